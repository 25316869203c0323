"""A network laid out in flat arrays, in the order that a one-variable move reads them.

A *cell* is one value of one variable. Cells come in *rows* as wide as a vector, and a variable has
as many consecutive rows as its domain needs. The cells past the end of a domain are *padding*.
An *arc* leads from a variable to one row of a variable that shares a binary function with it.
A *clash* takes its place where the function costs only on equal positions, as an edge does in graph
coloring: a move then changes two of the neighbor's cells, however many it has.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.moves.ledger_layout import pack_listings
from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.graph import add_unary_costs, cells_of, graph_of
from csplab.engines.packing.prices import Costs, Prices, price
from csplab.jit.vectors import Lanes, aligned_zeros
from csplab.model.network import ragged
from csplab.model.network.coloring import clash_costs
from csplab.model.network.network import Network, NetworkArrays, arrays_of
from csplab.model.network.ragged import Numbers
from csplab.system.machine import require_memory

Indices = NDArray[np.uint32]

_COST_TYPES = (np.int8, np.int16, np.int32, np.int64)


class RowLayout(NamedTuple):
    """What no move changes. A `first_` array has one more entry, so that it bounds the last."""

    lanes: Lanes
    variables: int
    rows: int
    domain_size: Indices  # by variable
    first_row: Indices  # by variable
    variable_of: Indices  # by row
    unary_costs: Costs  # by cell

    # Binary functions, summed by scope.
    first_arc: Indices  # by variable
    arc_row: Indices  # by arc
    first_table: NDArray[np.int64]  # by variable
    tables: Costs  # [variable][value][arc][lane]
    first_clash: Indices  # by variable
    clash_row: Indices  # by clash: the neighbor's first row
    clash_cost: Costs  # by clash

    # Wider functions, as the tuples whose cost is not their function's default.
    tuples: int
    default_cost: int  # summed over the functions
    default_around: Costs  # by variable: summed over its functions
    tuple_cost: Costs  # by tuple, less the default
    first_member: Indices  # by tuple
    member_cell: Indices  # the cells that make up each tuple
    first_use: Indices  # by cell
    use_tuple: Indices  # the tuples that hold each cell


def narrowest_type(prices: Prices) -> type[np.signedinteger[Any]]:
    return next(kind for kind in _COST_TYPES if prices.heaviest_variable < np.iinfo(kind).max)


def row_width(domain_sizes: Numbers) -> int:
    """The width that makes moves cheapest, given that a row has a fixed cost of about 24 lanes."""
    return min((8, 16, 32), key=lambda width: (-(-domain_sizes // width)).sum() * (24 + width))


@packed_once
def row_form(network: Network) -> tuple[RowLayout, Prices]:
    arrays, prices = arrays_of(network), price(network)
    cost_type = narrowest_type(prices)
    functions, width = arrays.table_functions, row_width(arrays.sizes)
    first_row = ragged.starts(-(-arrays.sizes // width))
    layout = _Layout(arrays, width, first_row, prices.penalty, cost_type)
    unary_costs = np.zeros(first_row[-1] * width, cost_type)
    add_unary_costs(arrays, prices.penalty, first_row * width, unary_costs)
    binary = np.flatnonzero(functions.arity == 2)
    clash_cost = clash_costs(functions.tables)[functions.table_of[binary]]
    packed = RowLayout(
        lanes=(0,) * width,
        variables=len(arrays.sizes),
        rows=int(first_row[-1]),
        domain_size=_narrow(arrays.sizes),
        first_row=_narrow(first_row),
        variable_of=_narrow(ragged.owners(first_row)),
        unary_costs=unary_costs,
        **_pack_arcs(binary[clash_cost == 0], layout),
        **_pack_clashes(binary[clash_cost > 0], clash_cost[clash_cost > 0], layout),
        **_pack_tuples(np.flatnonzero(functions.arity > 2), layout),
    )
    return packed, prices


class _Layout(NamedTuple):
    network: NetworkArrays
    width: int
    first_row: Numbers
    penalty: int
    cost_type: type[np.signedinteger[Any]]

    def priced(self, costs: Numbers) -> Costs:
        return np.minimum(costs, self.penalty).astype(self.cost_type)


def _narrow(numbers: NDArray[Any]) -> Indices:
    return numbers.astype(np.uint32)


def _pack_clashes(clashes: Numbers, costs: Numbers, layout: _Layout) -> dict[str, Any]:
    ends = layout.network.table_functions.scopes(clashes, 2)
    first_clash, order = ragged.group_by(ends.ravel(), len(layout.network.sizes))
    return {
        "first_clash": _narrow(first_clash),
        "clash_row": _narrow(layout.first_row[ends[:, ::-1].ravel()[order]]),
        "clash_cost": layout.priced(costs.repeat(2)[order]),
    }


def _pack_arcs(binary: Numbers, layout: _Layout) -> dict[str, Any]:
    """Each of the graph's arcs becomes one for every row of its target."""
    network, graph = layout.network, graph_of(layout.network, binary)
    target_rows = np.diff(layout.first_row)[graph.target]
    rows_before = ragged.starts(target_rows)
    first_arc = rows_before[graph.first_arc]
    lanes_by_value = np.diff(first_arc) * layout.width
    first_table = ragged.starts(network.sizes * lanes_by_value)
    require_memory(int(first_table[-1]) * np.dtype(layout.cost_type).itemsize, "This instance")

    tables = aligned_zeros(int(first_table[-1]), layout.cost_type)
    column = (rows_before[:-1] - first_arc[graph.source]) * layout.width
    for terms, costs in graph.terms.blocks(network.table_functions.tables):
        arc = graph.terms.arc[terms]
        source = graph.source[arc]
        cells = cells_of(first_table[source] + column[arc], lanes_by_value[source], costs.shape)
        np.add.at(tables, cells, layout.priced(costs).ravel())
    return {
        "first_arc": _narrow(first_arc),
        "arc_row": _narrow(ragged.ranges(layout.first_row[graph.target], target_rows)),
        "first_table": first_table,
        "tables": tables,
    }


def _pack_tuples(wide: Numbers, layout: _Layout) -> dict[str, Any]:
    """They are listed as for the ledger, but their functions need not be told apart."""
    functions = layout.network.table_functions.take(wide).with_own_tables()
    tables, first_cell = functions.tables.made_sparse(), layout.first_row * layout.width
    listed = pack_listings(functions, tables, ~tables.is_dense, first_cell, layout.penalty)
    default = layout.priced(listed.default)
    default_around = np.zeros(len(layout.network.sizes), layout.cost_type)
    np.add.at(default_around, functions.member, default.repeat(functions.arity))
    return {
        "tuples": len(listed.cost),
        "default_cost": int(listed.default.sum()),
        "default_around": default_around,
        "tuple_cost": layout.priced(listed.cost) - default[listed.constraint],
        "first_member": _narrow(listed.first_cell),
        "member_cell": _narrow(listed.cell),
        "first_use": _narrow(listed.first_use),
        "use_tuple": _narrow(listed.use_tuple),
    }
