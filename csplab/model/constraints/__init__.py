"""The global constraints. Each file says how one is checked, given to CP-SAT, and lowered."""
