"""The default solver, in which the searches that suit a problem take turns."""
