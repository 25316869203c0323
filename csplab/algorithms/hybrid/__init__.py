"""The default solver: message passing, tabu search and backtracking, in turns."""
