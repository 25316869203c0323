"""The cost function network: tables, sums, their arrays, the plain evaluator and the hash."""
