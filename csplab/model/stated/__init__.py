"""What a problem says as its author wrote it: expressions, and the ranges of their values."""
