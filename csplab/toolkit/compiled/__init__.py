"""`csplab.compiled`: users' own local searches, on the built-in ones' incremental costs.

A `Search` is one pointer to all the arrays, and each of its methods is a step, which the checked
mode runs as plain Python. It stands on tabu search's rows or, for weights and sums, on the ledger.
"""
