"""Which pairs of variables share a binary function, and their costs summed by pair, as *arcs*.

An *arc* leads from a variable to such a neighbor, and a *term* is one binary function on one arc.
An arc's table has a row over the neighbor's values for each of its own, padded to whole vectors.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.packing.constraints import Constraints, table_form
from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.prices import Costs, Prices
from csplab.jit.vectors import aligned_zeros
from csplab.model.network import ragged
from csplab.model.network.network import Network, NetworkArrays, arrays_of
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.table_set import TableSet
from csplab.system.machine import require_memory


class Terms(NamedTuple):
    """Each function has two in a row: as it is stated, and then the other way round."""

    arc: Numbers
    table: Numbers
    is_reversed: Flags

    def take(self, which: Numbers) -> "Terms":
        return Terms(self.arc[which], self.table[which], self.is_reversed[which])

    def blocks(self, tables: TableSet) -> Iterator[tuple[Numbers, Numbers]]:
        """Batches of terms, with their costs by term, source's value and target's value."""
        for is_reversed in (False, True):
            terms = np.flatnonzero(self.is_reversed == is_reversed)
            for places, costs in tables.blocks(self.table[terms]):
                yield terms[places], costs.transpose(0, 2, 1) if is_reversed else costs


class Graph(NamedTuple):
    """The arcs are in ascending order of their source, and then of their target."""

    first_arc: Numbers  # by variable
    source: Numbers  # by arc
    target: Numbers  # by arc
    back: Numbers  # by arc: the one the other way
    terms: Terms

    def distinct_arcs(self, *keys: Numbers) -> tuple[Numbers, Numbers, Terms]:
        """The `ragged.Distinct` of the arcs by their terms and keys, and its examples' terms."""
        first_term, term = ragged.group_by(self.terms.arc, len(self.target))
        oriented_table = (2 * self.terms.table + self.terms.is_reversed)[term]
        example, number = ragged.distinct(first_term, oriented_table, *map(ragged.singles, keys))
        return example, number, self.terms.take(ragged.take(first_term, term, example)[1])


@packed_once
def binary_graph(network: Network) -> Graph:
    arrays = arrays_of(network)
    return graph_of(arrays, np.flatnonzero(arrays.table_functions.arity == 2))


def graph_of(network: NetworkArrays, binary: Numbers) -> Graph:
    """Of some of the binary functions."""
    functions, variables = network.table_functions, len(network.sizes)
    ends = functions.scopes(binary, 2)
    pairs, arc = np.unique((ends * variables + ends[:, ::-1]).ravel(), return_inverse=True)
    source, target = np.divmod(pairs, max(1, variables))
    back = np.empty_like(pairs)
    back[arc] = arc.reshape(-1, 2)[:, ::-1].ravel()
    terms = Terms(arc, functions.table_of[binary].repeat(2), np.tile([False, True], len(binary)))
    first_arc = ragged.starts(np.bincount(source, minlength=variables))
    return Graph(first_arc, source, target, back, terms)


def cells_of(first: Numbers, row_length: Numbers, shape: tuple[int, ...]) -> NDArray[Any]:
    """Where the entries of some matrices lie in a flat array, one matrix after another."""
    _, rows, columns = shape
    row_starts = first[:, None] + row_length[:, None] * np.arange(rows)
    return (row_starts[:, :, None] + np.arange(columns)).ravel()


def add_unary_costs(
    network: NetworkArrays, penalty: int, first_cell: Numbers, costs: NDArray[Any]
) -> None:
    """To an array with each variable's values from its first cell on."""
    functions = network.table_functions
    unary = np.flatnonzero(functions.arity == 1)
    for places, block in functions.tables.blocks(functions.table_of[unary]):
        cells = first_cell[functions.scopes(unary[places], 1)] + np.arange(block.shape[1])
        np.add.at(costs, cells.ravel(), np.minimum(block, penalty).astype(costs.dtype).ravel())


WIDTH = 16
LANES = (0,) * WIDTH


class Arcs(NamedTuple):
    dead: Any  # the greatest integer of the cost type, which marks padding and pruned values
    first_cell: Numbers  # by variable
    unary_costs: Costs  # by cell
    first_arc: Numbers  # by variable
    target: Numbers  # by arc
    back: Numbers  # by arc: the one the other way
    table_start: Numbers  # by arc
    tables: Costs


@packed_once
def tree_form(network: Network) -> tuple[Arcs, Constraints, Prices]:
    constraints, prices = table_form(network)
    arrays, graph, cost_type = arrays_of(network), binary_graph(network), narrowest_type(prices)
    if len(arrays.sum_functions):  # Their costs grow with their excess.
        cost_type = np.int64
    first_cell = ragged.starts(padded(arrays.sizes))
    dead = cost_type(np.iinfo(cost_type).max)
    unary_costs = aligned_zeros(first_cell[-1], cost_type)
    padding = np.diff(first_cell) - arrays.sizes
    unary_costs[ragged.ranges(first_cell[1:] - padding, padding)] = dead
    add_unary_costs(arrays, prices.penalty, first_cell, unary_costs)
    table_start, tables = _sum_tables(arrays, graph, prices.penalty, cost_type)
    links = graph.first_arc, graph.target, graph.back
    return Arcs(dead, first_cell, unary_costs, *links, table_start, tables), constraints, prices


def narrowest_type(prices: Prices) -> type[Any]:
    """Soft arc consistency can gather the whole network's cost on one value."""
    return np.int32 if prices.heaviest_total < np.iinfo(np.int32).max else np.int64


def padded(sizes: Numbers) -> Numbers:
    """How many cells domains of these sizes take."""
    return -(-sizes // WIDTH) * WIDTH


def _sum_tables(
    network: NetworkArrays, graph: Graph, penalty: int, cost_type: type[Any]
) -> tuple[Numbers, Costs]:
    """Where each arc's table starts, and the tables. Arcs with the same terms share one."""
    example, sum_of, needed = graph.distinct_arcs()
    row_length = padded(network.sizes[graph.target[example]])
    first_cost = ragged.starts(network.sizes[graph.source[example]] * row_length)
    require_memory(int(first_cost[-1]) * np.dtype(cost_type).itemsize, "This instance")

    tables = aligned_zeros(first_cost[-1], cost_type)
    for terms, costs in needed.blocks(network.table_functions.tables):
        total = sum_of[needed.arc[terms]]
        cells = cells_of(first_cost[total], row_length[total], costs.shape)
        np.add.at(tables, cells, np.minimum(costs, penalty).astype(cost_type).ravel())
    return first_cost[sum_of], tables
