"""The constraints as they were stated, in flat arrays, for the kernels that count or rank them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.prices import LARGEST_TOTAL, Prices, price
from csplab.jit.compiler import step, subroutine
from csplab.model.network import ragged
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.ragged import Numbers
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.model.network.tables import MAX_COST

DENSE, _SUM = -1, -2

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
    exceptions: Numbers  # by constraint: how many rows, or DENSE or _SUM
    tables: Numbers
    sums: "Sums | None" = None  # Without any, a kernel has no code for them.


class Sums(NamedTuple):
    """A violated hard sum costs more the further off it is, which shows a search the way back."""

    first: int  # the constraints from this one on are sums
    first_term: Numbers  # by sum
    low: Numbers
    high: Numbers
    is_inverted: Numbers
    weight: Numbers  # by sum: what violating it costs
    slope: NDArray[np.float64]  # by sum: what each unit of excess adds to that
    terms: Constraints
    factor: Numbers  # by term


@packed_once
def table_form(network: Network) -> tuple[Constraints, Prices]:
    """Without the sums. Its costs always have 64 bits, so that a kernel on it compiles once."""
    arrays, prices = arrays_of(network), price(network)
    functions = arrays.table_functions.take(np.flatnonzero(arrays.table_functions.arity))
    return _pack(functions, arrays.sizes, prices.penalty), prices


@packed_once
def stated_form(network: Network) -> tuple[Constraints, Prices]:
    """The tables, and then the sums."""
    (tables, prices), arrays = table_form(network), arrays_of(network)
    stated, (first_member, member) = arrays.sum_functions, arrays.sum_functions.scopes
    if not len(stated):
        return tables, prices
    least, most = (ragged.sums(ends, stated.first_term) for ends in stated.term_range)
    farthest = np.max([stated.low - least, most - stated.high, stated.high - stated.low], 0) + 1.0
    # A typical step weighs as much as a violation, as far as half of the room in 64 bits allows.
    room = (LARGEST_TOTAL - prices.heaviest_total) // (2 * len(stated))
    slope = np.minimum(prices.penalty / stated.typical_steps, room / np.maximum(1, farthest))
    sums = Sums(
        first=tables.functions,
        first_term=stated.first_term,
        low=stated.low,
        high=stated.high,
        is_inverted=stated.is_inverted.astype(np.int64),
        weight=np.minimum(stated.weight, prices.penalty),
        slope=slope * (stated.weight >= prices.penalty),
        terms=_pack(stated.terms, arrays.sizes, MAX_COST),
        factor=stated.factor,
    )
    first_member = np.append(tables.first_member[:-1], len(tables.member) + first_member)
    scopes = without_costs(first_member, np.append(tables.member, member), arrays.sizes)
    constraints = scopes._replace(
        largest=np.append(tables.largest, sums.weight + (sums.slope * farthest).astype(np.int64)),
        table_start=np.append(tables.table_start, np.zeros_like(sums.weight)),
        exceptions=np.append(tables.exceptions, np.full_like(sums.weight, _SUM)),
        tables=tables.tables,
        sums=sums,
    )
    return constraints, prices


def _pack(functions: TableFunctions, sizes: Numbers, penalty: int) -> Constraints:
    exceptions, first_cost, costs = _pack_tables(functions.tables, penalty)
    return without_costs(functions.first_member, functions.member, sizes)._replace(
        largest=np.minimum(functions.largest, penalty),
        table_start=first_cost[functions.table_of],
        exceptions=exceptions[functions.table_of],
        tables=costs,
    )


def without_costs(first_member: Numbers, member: Numbers, sizes: Numbers) -> Constraints:
    """Constraints that have only these scopes."""
    arity = np.diff(first_member)
    kind = 2 * member + (arity > 2).repeat(arity)  # Wide ones last.
    first_of_kind, use = ragged.owners_by_value(first_member, kind, 2 * len(sizes))
    uses = first_of_kind[::2].copy(), first_of_kind[1::2].copy(), use
    no_costs = np.zeros((4, 0), np.int64)
    return Constraints(len(sizes), len(arity), sizes, first_member, member, *uses, *no_costs)


def _pack_tables(tables: TableSet, penalty: int) -> tuple[Numbers, Numbers, Numbers]:
    """By table, its number of exceptions and where it starts. Then all the tables."""
    is_small = ~tables.is_dense & (tables.cells <= _LARGEST_EXPANDED)
    if tables.cells[is_small].sum() <= _MOST_EXPANDED:
        tables = tables.made_dense(is_small)
    exceptions = np.where(tables.is_dense, DENSE, tables.rows)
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
    is_plain = end - first == 2 and constraints.exceptions[index] == DENSE
    return x, y, constraints.table_start[index], constraints.domain_size[y] * is_plain


@step
def cost_of(constraints: Constraints, index: int, values: Numbers, origin: int = 0) -> int:
    """What one constraint costs, when variable x has the value at `origin + x`."""
    if constraints.exceptions[index] == DENSE:
        return dense_entry(constraints, index, values, origin)
    if constraints.exceptions[index] == _SUM:
        return _cost_of_sum(constraints.sums, index, values, origin)

    first, end = constraints.first_member[index], constraints.first_member[index + 1]
    tables, start = constraints.tables, constraints.table_start[index]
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


@step
def dense_entry(constraints: Constraints, index: int, values: Numbers, origin: int = 0) -> int:
    first, end = constraints.first_member[index], constraints.first_member[index + 1]
    tables, start = constraints.tables, constraints.table_start[index]
    if end - first == 2:  # The common case is faster without a loop.
        x, y = constraints.member[first], constraints.member[first + 1]
        return tables[start + values[origin + x] * constraints.domain_size[y] + values[origin + y]]
    offset = 0
    for member in range(first, end):
        x = constraints.member[member]
        offset = offset * constraints.domain_size[x] + values[origin + x]
    return tables[start + offset]


@subroutine
def _cost_of_sum(sums: Sums | None, constraint: int, values: Numbers, origin: int) -> int:
    if sums is None:
        return 0
    index, total = constraint - sums.first, 0
    for term in range(sums.first_term[index], sums.first_term[index + 1]):
        total += sums.factor[term] * dense_entry(sums.terms, term, values, origin)
    return least_cost_of_sum(sums, index, total, total)


@step
def least_cost_of_sum(sums: Sums, index: int, least: int, most: int) -> int:
    """Of one whose total is known to lie from `least` to `most`."""
    distance = least_excess(sums, index, least, most)
    return sums.weight[index] + int(sums.slope[index] * distance) if distance > 0 else 0


@step
def least_excess(sums: Any, index: int, least: int, most: int) -> int:
    """How far a total within this range is at least from satisfying a sum. At 0 it may."""
    if sums.is_inverted[index]:
        return int(1 + min(least - sums.low[index], sums.high[index] - most))
    return int(max(sums.low[index] - most, least - sums.high[index]))


Weights = NDArray[np.float64]
"""Floats, since a weight times a cost may not fit an integer. They are exact up to 2^53."""


def contributions(constraints: Constraints) -> Weights:
    """Riff-Rojas's definitions 3.2.3 and 3.5.2: by constraint, its variables' total degree."""
    degrees = np.diff(constraints.first_use)[constraints.member]
    totals = np.concatenate([[0], np.cumsum(degrees)])[constraints.first_member]
    return np.diff(totals).astype(np.float64)


@step
def weigh_variable(
    constraints: Constraints, weights: Weights, values: Numbers, start: int, x: int
) -> float:
    """The weighted cost of a variable's constraints, when variable y has `values[start + y]`.

    This is her thesis's mff and nc or, with weights of 1, its mc.
    """
    total = 0.0
    for use in range(constraints.first_use[x], constraints.first_use[x + 1]):
        index = constraints.use[use]
        total += weights[index] * cost_of(constraints, index, values, start)
    return total


@step
def degree_of(constraints: Constraints, x: int) -> int:
    return constraints.first_use[x + 1] - constraints.first_use[x]
