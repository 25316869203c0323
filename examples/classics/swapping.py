"""Threshold accepting by swaps, for quadratic assignment and other permutations."""

import csplab


class Swapping(csplab.Parameters):
    threshold: float = 0.004  # The loss that is accepted at first, as a share of the best cost.


@csplab.compiled(name="swapping", parameters=Swapping, takes="permutation")
def swapping(search: csplab.Search, params: Swapping) -> None:
    while search.next_step():
        x, y = search.random_below(search.variables), search.random_below(search.variables)
        if search.swap_delta(x, y) <= params.threshold * search.best_cost * (1 - search.progress):
            search.swap(x, y)
