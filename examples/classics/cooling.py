"""Annealing that cools over its budget, however long that is."""

import math

import csplab


class Cooling(csplab.Parameters):
    hot: float = 1.0
    cold: float = 0.1


@csplab.compiled(name="cooling", parameters=Cooling)
def cooling(search: csplab.Search, params: Cooling) -> None:
    while search.next_step():
        temperature = params.hot * (params.cold / params.hot) ** search.progress
        variable = search.random_below(search.variables)
        value = search.random_below(search.size(variable))
        if search.delta(variable, value) <= -temperature * math.log(1 - search.random()):
            search.assign(variable, value)
