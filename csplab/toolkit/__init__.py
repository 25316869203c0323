"""What users write their own algorithms with."""
