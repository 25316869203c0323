"""Large neighborhood search, with CP-SAT to rebuild what is freed."""
