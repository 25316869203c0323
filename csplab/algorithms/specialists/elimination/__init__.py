"""Exact repair by variable elimination."""
