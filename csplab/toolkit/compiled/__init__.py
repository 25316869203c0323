"""`csplab.compiled`: users' own local searches, on the built-in ones' incremental costs.

A `Search` is one pointer to all the arrays, and each of its methods is a step, which the checked
mode runs as plain Python. It stands on tabu search's rows, on the ledger for weights and sums, or
on flows for swaps alone. Variants share `basics`, `builder`, `plug_in`, `program` and `usage`.
"""
