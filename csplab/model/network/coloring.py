"""Graph coloring: its constraint, how to recognize it, and Brélaz's greedy coloring."""

import heapq
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from csplab.model.network.network import Domain, Network, arrays_of
from csplab.model.network.ragged import Numbers
from csplab.model.network.table_set import TableSet
from csplab.model.network.tables import DenseTable
from csplab.system.errors import InputError

COLORING = "coloring"


def clash_table(left: Domain, right: Domain) -> DenseTable:
    """1 where two values are equal."""
    return DenseTable(np.array(left, object)[:, None] == np.array(right, object))


def clash_costs(tables: TableSet) -> Numbers:
    """What each table costs on equal positions, if it is binary and costs nothing else. Else 0."""
    binary = np.flatnonzero(tables.arity == 2)
    first_axis = tables.first_axis[binary]
    square = binary[tables.axis_size[first_axis] == tables.axis_size[first_axis + 1]]
    clashes = np.zeros(len(tables), np.int64)
    for places, costs in tables.blocks(square):
        diagonal = costs.diagonal(axis1=1, axis2=2)
        is_even = (diagonal == diagonal[:, :1]).all(axis=1)
        is_all = np.count_nonzero(costs, axis=(1, 2)) == costs.shape[1]
        clashes[square[places]] = np.where(is_even & is_all, diagonal[:, 0], 0)
    return clashes


def is_coloring(network: Network) -> bool:
    """A graph to color has one domain, and only edges."""
    arrays = arrays_of(network)
    has_only_pairs = (arrays.table_functions.arity == 2).all() and not len(arrays.sum_functions)
    if len(arrays.domains) != 1 or not has_only_pairs:
        return False
    costs = clash_costs(arrays.table_functions.tables)
    return bool(((costs > 0) & (costs < network.top)).all())


def require_coloring(traits: Collection[str], subject: str) -> None:
    if COLORING not in traits:
        raise InputError(
            f"{subject} works only on graph coloring, where all variables have the same values, "
            "and each constraint is a soft one that two of them differ."
        )


def brelaz(vertices: int, edges: Iterable[Sequence[int]], colors: int) -> list[int]:
    """A color from 0 for each vertex. Where none is free, it takes the one that clashes least.

    Next comes the vertex with the fewest free colors, then with the most uncolored neighbors.
    Remaining ties go to the lowest vertex and the lowest color.
    """
    uncolored: list[set[int]] = [set() for _ in range(vertices)]
    for x, y in edges:
        uncolored[x].add(y)
        uncolored[y].add(x)
    taken: list[Counter[int]] = [Counter() for _ in range(vertices)]

    def priority(x: int) -> tuple[int, int, int]:
        return -len(taken[x]), -len(uncolored[x]), x

    coloring, queue = [-1] * vertices, sorted(map(priority, range(vertices)))
    while queue:
        entry = heapq.heappop(queue)
        if coloring[x := entry[-1]] < 0 and entry == priority(x):  # Else a newer entry replaced it.
            coloring[x] = min(range(colors), key=taken[x].__getitem__)
            for y in uncolored[x]:
                uncolored[y].remove(x)
                taken[y][coloring[x]] += 1
                heapq.heappush(queue, priority(y))
    return coloring
