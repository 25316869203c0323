"""What compiled code is made with. No other package imports Numba's internals."""
