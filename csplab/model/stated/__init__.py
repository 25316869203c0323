"""What a problem says as its author wrote it: expressions, and the names of variables."""
