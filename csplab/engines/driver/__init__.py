"""Runs a kernel in slices, and turns its progress into an outcome."""
