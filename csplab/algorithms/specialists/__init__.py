"""Searches for one kind of problem. The hybrid chooses among them, and each also runs alone."""
