"""Max-NCSP by interval methods: the points that satisfy the most inequalities, with proof."""
