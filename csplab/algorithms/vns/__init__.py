"""Variable neighborhood search, after Levasseur, Boizumault and Loudni."""
