"""What a tree search knows at a node: the values that are left, and a lower bound.

`domains` is for hard constraints, `bounds` and its `subproblem` for costs, and `totals` for sums
and objectives. `engine` lists what a search asks of all three.
"""
