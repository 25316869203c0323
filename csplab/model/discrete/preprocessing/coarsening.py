"""Rounds costs down that have too many decimals to be searched, as plain floats often do."""

from dataclasses import replace

import numpy as np

from csplab.model.discrete.network import Network, arrays_of, least_top
from csplab.model.discrete.preprocessing.rebuilding import rebuilt
from csplab.model.discrete.ragged import Numbers
from csplab.model.discrete.tables import MAX_COST

_MOST_STEPS = 2**50  # Every peer adds so many exactly.


def coarsened(network: Network) -> tuple[Network, int]:
    """A network with the same allowed assignments, and how many old costs make one of its own."""
    arrays = arrays_of(network)
    functions, sums, objective = arrays.table_functions, arrays.sum_functions, arrays.objective
    if not objective or objective.scale == 1 or arrays.top < MAX_COST:
        return network, 1
    # A search prices each hard constraint above all the soft costs together.
    prices = 1 + int((functions.largest == MAX_COST).sum() + (sums.weight == MAX_COST).sum())
    if (total := least_top(network)) * prices < MAX_COST - 2:
        return network, 1
    unit = -(-total // min(_MOST_STEPS, 2**61 // prices))

    def rounded(costs: Numbers) -> Numbers:
        return np.where(costs == MAX_COST, costs, costs // unit)  # A dense table's -1 stays -1.

    tables = functions.tables
    tables = replace(tables, costs=rounded(tables.costs), default=rounded(tables.default)).tidied()
    scale, offset = max(1, objective.scale // unit), objective.offset // unit
    arrays = replace(arrays, objective=objective._replace(scale=scale, offset=offset))
    sums = replace(sums, weight=rounded(sums.weight))
    return rebuilt(arrays, replace(functions, tables=tables), sums), unit
