"""The constraints as they were stated, in flat arrays, for the kernels that count or rank them."""

from typing import NamedTuple

import numpy as np

from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.prices import Prices, price
from csplab.jit.compiler import step
from csplab.model.network import ragged
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.ragged import Numbers
from csplab.model.network.table_set import TableSet

_DENSE = -1

# A small sparse table is quicker to read in dense form, as long as all of them fit a cache.
_LARGEST_EXPANDED = 256
_MOST_EXPANDED = 2**22


class Constraints(NamedTuple):
    """Those with a variable. A `first_` array has one more entry, so that it bounds the last."""

    variables: int
    functions: int
    domain_size: Numbers  # by variable
    first_member: Numbers  # by constraint
    member: Numbers  # the variables of each scope
    first_use: Numbers  # by variable
    first_wide_use: Numbers  # by variable: its uses from here on have three variables or more
    use: Numbers  # the constraints on each variable

    # A table is every tuple's cost, or a default and then sorted rows of a tuple and its cost.
    largest: Numbers  # by constraint
    table_start: Numbers  # by constraint
    exceptions: Numbers  # by constraint: how many rows, or -1 for a dense table
    tables: Numbers


@packed_once
def stated_form(network: Network) -> tuple[Constraints, Prices]:
    """Its costs always have 64 bits, so that a kernel on it compiles once."""
    arrays, prices = arrays_of(network), price(network)
    functions = arrays.table_functions.take(np.flatnonzero(arrays.table_functions.arity))
    variables, tables = len(arrays.sizes), functions.tables
    kind = 2 * functions.member + (functions.arity > 2).repeat(functions.arity)  # Wide ones last.
    first_of_kind, use = ragged.owners_by_value(functions.first_member, kind, 2 * variables)
    exceptions, first_cost, costs = _pack_tables(tables, prices.penalty)
    constraints = Constraints(
        variables=variables,
        functions=len(functions),
        domain_size=arrays.sizes,
        first_member=functions.first_member,
        member=functions.member,
        first_use=first_of_kind[::2].copy(),
        first_wide_use=first_of_kind[1::2].copy(),
        use=use,
        largest=np.minimum(functions.largest, prices.penalty),
        table_start=first_cost[functions.table_of],
        exceptions=exceptions[functions.table_of],
        tables=costs,
    )
    return constraints, prices


def _pack_tables(tables: TableSet, penalty: int) -> tuple[Numbers, Numbers, Numbers]:
    """By table, its number of exceptions and where it starts. Then all the tables."""
    is_small = ~tables.is_dense & (tables.cells <= _LARGEST_EXPANDED)
    if tables.cells[is_small].sum() <= _MOST_EXPANDED:
        tables = tables.made_dense(is_small)
    exceptions = np.where(tables.is_dense, _DENSE, tables.rows)
    if tables.is_dense.all() and tables.largest.max(initial=0) <= penalty:
        return exceptions, tables.first_cost, tables.costs  # The network's own will do.
    sparse = np.flatnonzero(~tables.is_dense)
    first = tables.first_cost + tables.first_position + ragged.starts(~tables.is_dense)
    rows, arity = tables.rows[sparse], tables.arity[sparse]
    row_arity = arity.repeat(rows)
    place_in_table = ragged.places(ragged.starts(rows))
    row_start = (first[sparse] + 1).repeat(rows) + place_in_table * (row_arity + 1)
    at_position = ragged.ranges(row_start, row_arity)

    packed, is_cost = np.empty(first[-1], np.int64), np.ones(first[-1], np.bool_)
    is_cost[first[sparse]] = is_cost[at_position] = False
    packed[is_cost], packed[first[sparse]] = tables.costs, tables.default[sparse]
    np.minimum(packed, penalty, out=packed)
    packed[at_position] = tables.positions
    return exceptions, first, packed


@step
def binary_layout(constraints: Constraints, index: int) -> tuple[int, int, int, int]:
    """A dense binary constraint's variables, table and row length. Any other has the length 0."""
    first, end = constraints.first_member[index], constraints.first_member[index + 1]
    x, y = constraints.member[first], constraints.member[end - 1]
    is_plain = end - first == 2 and constraints.exceptions[index] == _DENSE
    return x, y, constraints.table_start[index], constraints.domain_size[y] * is_plain


@step
def cost_of(constraints: Constraints, index: int, values: Numbers, origin: int = 0) -> int:
    """What one constraint costs, when variable x has the value at `origin + x`."""
    first, end = constraints.first_member[index], constraints.first_member[index + 1]
    tables, start = constraints.tables, constraints.table_start[index]
    if constraints.exceptions[index] == _DENSE:
        if end - first == 2:  # The common case is faster without a loop.
            x, y = constraints.member[first], constraints.member[first + 1]
            row = values[origin + x] * constraints.domain_size[y]
            return tables[start + row + values[origin + y]]
        offset = 0
        for member in range(first, end):
            x = constraints.member[member]
            offset = offset * constraints.domain_size[x] + values[origin + x]
        return tables[start + offset]

    low, high, arity = 0, constraints.exceptions[index], end - first
    while low < high:
        middle = (low + high) // 2
        row, place = start + 1 + middle * (arity + 1), 0
        excess = 0
        while place < arity and excess == 0:
            excess = tables[row + place] - values[origin + constraints.member[first + place]]
            place += 1
        if excess == 0:
            return tables[row + arity]
        if excess < 0:
            low = middle + 1
        else:
            high = middle
    return tables[start]
