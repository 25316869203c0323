"""A network as sums of terms, whose bounds a search propagates.

The cost is one more sum. Its terms are the soft tables, and for each stated sum a *flag*: a term
without variables, which is 1 if that sum is violated. A hard table of three variables or more is a
term of the cost too, and is held to 0. The last sum is that of the reduced costs of `relaxation`.

An *arc* is one function, seen from one of its variables. For each word of the target's domain,
and each value of the source, it has the bits of the values that go with that one.

Where a sum holds, its excess over a bound is 0 or less, so adding a multiple of that to the cost
cannot raise it. Each variable then has *reduced costs*, which know of the sums: an item of a
knapsack earns its profit less the price of its weight. Any multipliers give a true bound, and the
best ones give that of the linear program.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.packing.constraints import Constraints, without_costs
from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.graph import add_unary_costs
from csplab.engines.packing.prices import price
from csplab.engines.propagation.domains import to_words
from csplab.engines.propagation.weights import NO_CONSTRAINT
from csplab.model.network import ragged
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.sums import SumFunctions
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.model.preprocessing.arithmetic import constants


class Supports(NamedTuple):
    """Hard constraints."""

    first_arc: Numbers  # by variable. Its arcs come in descending order of `conflicts`.
    target: Numbers  # by arc
    constraint: Numbers  # by arc
    conflicts: Numbers  # by arc: while the source has more values, it can rule nothing out
    start: Numbers  # by arc
    bits: Numbers  # [table and direction][word of the target][value of the source]


class Conditions(NamedTuple):
    """Tables with two different entries at most, such as that of x < y. A bit marks the smaller."""

    smaller: Numbers  # by table
    larger: Numbers  # by table
    start: Numbers  # [table][direction]
    bits: Numbers


class _BitRows:
    """Gathers the bits of tables, in both directions."""

    def __init__(self, tables: int) -> None:
        self.start = np.zeros((tables, 2), np.int64)
        self._pieces, self._length = [np.zeros(0, np.int64)], 0

    def add(self, tables: Numbers, flags: Flags) -> None:
        for direction, by_source in enumerate([flags, flags.transpose(0, 2, 1)]):
            words = to_words(by_source).transpose(0, 2, 1)
            size = words.shape[1] * words.shape[2]
            self.start[tables, direction] = self._length + size * np.arange(len(tables))
            self._pieces.append(words.ravel())
            self._length += words.size

    def bits(self) -> Numbers:
        return np.concatenate(self._pieces)


def pack_supports(functions: TableFunctions, binary: Numbers, variables: int) -> Supports:
    """Of some of the functions, in which any cost is forbidden."""
    example, table_of = ragged.distinct_keys(functions.table_of[binary])
    rows, conflicts = _BitRows(len(example)), np.zeros((len(example), 2), np.int64)
    for places, costs in functions.tables.blocks(functions.table_of[binary[example]]):
        rows.add(places, costs == 0)
        for direction in range(2):
            conflicts[places, direction] = (costs > 0).sum(axis=1 + direction).max(axis=1)

    ends, by_arc = functions.scopes(binary, 2), conflicts[table_of].ravel()
    order = np.lexsort((-by_arc, ends.ravel()))
    return Supports(
        first_arc=ragged.starts(np.bincount(ends.ravel(), minlength=variables)),
        target=ends[:, ::-1].ravel()[order],
        constraint=binary.repeat(2)[order],
        conflicts=by_arc[order],
        start=rows.start[table_of].ravel()[order],
        bits=rows.bits(),
    )


def pack_conditions(tables: TableSet) -> tuple[Conditions, Flags]:
    """Also says which of the tables are conditions. They keep their numbers."""
    binary, rows = np.flatnonzero(tables.arity == 2), _BitRows(len(tables))
    smaller, larger = np.zeros((2, len(tables)), np.int64)
    is_condition = np.zeros(len(tables), np.bool_)
    for places, entries in tables.blocks(binary):
        least, most = (end(axis=(1, 2), keepdims=True) for end in (entries.min, entries.max))
        has_two = ((entries == least) | (entries == most)).all(axis=(1, 2))
        which = binary[places]
        smaller[which], larger[which], is_condition[which] = least.ravel(), most.ravel(), has_two
        rows.add(which[has_two], (entries == least)[has_two])
    return Conditions(smaller, larger, rows.start.ravel(), rows.bits()), is_condition


_RESOLUTION = 2**40  # The highest cost is scaled up to this, so that multipliers can be whole.
_LARGEST_SHIFT = 2**60  # of all the reduced costs together
_MOST_STEPS, _FEWEST_STEPS = 200, 25
_MOST_WORK = 2 * 10**7  # Cells and entries, over all the steps.
_HALVINGS = 12  # of the step, from the first to the last


class Relaxation(NamedTuple):
    """An allowed assignment's cost, times `scale`, is at least `offset` plus its reduced costs."""

    reduced: Numbers  # by cell, from 0 up
    scale: int
    offset: int


def relax(
    sums: SumFunctions, first_cell: Numbers, costs: Numbers, is_allowed: Flags, limit: int
) -> Relaxation | None:
    """None if it is no better than the least unary costs. `limit` is the least forbidden cost."""
    is_linear = ragged.sums(sums.terms.arity != 1, sums.first_term) == 0
    sums = sums.take(np.flatnonzero(is_linear & (sums.weight >= limit) & ~sums.is_inverted))
    work = len(costs) + int(np.diff(first_cell)[sums.terms.member].sum())
    steps = min(_MOST_STEPS, _MOST_WORK // max(1, work))
    is_possible = ragged.sums(is_allowed, first_cell).all() and limit <= _RESOLUTION
    if not (len(sums.terms) and costs.any() and is_possible and steps >= _FEWEST_STEPS):
        return None

    dual = _Dual(sums, first_cell, costs, is_allowed, _RESOLUTION // limit)
    multipliers = np.zeros(len(sums), np.int64)
    best, excess = plain, _ = dual.at(multipliers)
    for number in range(steps):  # Subgradient steps. Their arithmetic is the same on any machine.
        if not excess.any():
            break
        slope = excess / dual.term_size
        length = 0.5 ** (number * _HALVINGS // steps) * dual.cost_size / abs(slope).max()
        moved = multipliers + np.rint(length * slope / dual.term_size)
        multipliers = np.clip(moved, dual.least_multiplier, dual.most_multiplier).astype(np.int64)
        found, excess = dual.at(multipliers)
        best = found if found.offset > best.offset else best
    return None if best is plain else best


class _Dual:
    """The bound as a function of the multipliers. One above 0 prices a sum's upper bound."""

    def __init__(
        self, sums: SumFunctions, first_cell: Numbers, costs: Numbers, is_allowed: Flags, scale: int
    ) -> None:
        self._sums, self._first_cell, self._scale = sums, first_cell, scale
        self._costs, self._is_allowed = scale * costs, is_allowed
        terms, tables = sums.terms, sums.terms.tables
        first, entries = ragged.take(tables.first_cost, tables.costs, terms.table_of)
        self._first_of_term, self._first_of_sum = first[:-1], first[sums.first_term]
        self._entries = entries * sums.factor.repeat(np.diff(first))
        self._cell = ragged.ranges(first_cell[terms.member], np.diff(first))
        self._value_of = ragged.places(first_cell)

        least, most = (ragged.sums(end, sums.first_term) for end in sums.term_range)
        span = 1 + ragged.sums(abs(sums.factor) * terms.largest, sums.first_term)
        largest = _LARGEST_SHIFT // len(sums) // span
        self.least_multiplier = np.where(sums.low > least, -largest, 0)
        self.most_multiplier = np.where(sums.high < most, largest, 0)
        self.term_size = span / np.maximum(1, np.diff(sums.first_term))
        dearest = ragged.reduce(np.maximum, self._costs, first_cell, np.int64(0))
        self.cost_size = int(dearest.sum()) / np.count_nonzero(dearest)

    def at(self, multipliers: Numbers) -> tuple[Relaxation, Numbers]:
        """Also by how much each sum misses its bound, when each variable takes its cheapest."""
        sums, starts, sizes = self._sums, self._first_cell[:-1], np.diff(self._first_cell)
        reduced = self._costs.copy()
        shifts = multipliers.repeat(np.diff(self._first_of_sum)) * self._entries
        np.add.at(reduced, self._cell, shifts)
        least = np.minimum.reduceat(np.where(self._is_allowed, reduced, 2**62), starts)
        reduced = np.where(self._is_allowed, reduced - least.repeat(sizes), 0)
        is_cheapest = self._is_allowed & (reduced == 0)
        cheapest = np.maximum.reduceat(np.where(is_cheapest, self._value_of, 0), starts)
        added = self._entries[self._first_of_term + cheapest[sums.terms.member]]
        totals = ragged.sums(added, sums.first_term)
        nearest = np.clip(totals, sums.low, sums.high)
        bound = np.select([multipliers > 0, multipliers < 0], [sums.high, sums.low], nearest)
        offset = int(least.sum()) - int((multipliers * bound).sum())
        return Relaxation(reduced, self._scale, offset), totals - bound


_TERMS_IN_A_PIECE = 256


class Scopes(NamedTuple):
    """The tables come first. A wide sum comes in pieces, so that weighing one is quick."""

    constraints: Constraints  # without their costs
    of_term: Numbers  # by term of the network's sums: its piece


@packed_once
def weighed_scopes(network: Network) -> Scopes:
    arrays = arrays_of(network)
    tables, sums = arrays.table_functions, arrays.sum_functions
    begins_piece = ragged.places(sums.first_term) % _TERMS_IN_A_PIECE == 0
    piece = begins_piece.cumsum() - 1
    pairs = ragged.ascending_set(piece.repeat(sums.terms.arity) << 32 | sums.terms.member)
    widths = np.bincount(pairs >> 32, minlength=int(begins_piece.sum()))
    first_member = ragged.starts(np.concatenate([tables.arity, widths]))
    member = np.concatenate([tables.member, pairs & (2**32 - 1)])
    return Scopes(without_costs(first_member, member, arrays.sizes), len(tables) + piece)


def count_pieces(network: Network) -> Numbers:
    """By function of the network: how many of `weighed_scopes` stand for it."""
    arrays = arrays_of(network)
    of_sums = -(-np.diff(arrays.sum_functions.first_term) // _TERMS_IN_A_PIECE)
    return np.append(np.ones(len(arrays.table_functions), np.int64), of_sums)


class Listings(NamedTuple):
    """A unary table has an entry for each value. A wider one has a default, and *rows* that differ.

    A *key* is one value on one axis of a wider table.
    """

    first_entry: Numbers  # by table
    entries: Numbers  # by value, or by row
    ranked: Numbers  # beside a unary table's entries: its values, from the least entry up
    default: Numbers  # by table
    first_position: Numbers  # by table
    positions: NDArray[np.int32]  # the rows' tuples
    first_key: Numbers  # by table
    first_row: Numbers  # by key
    row: NDArray[np.int32]  # the rows that have each key, numbered within their table
    busiest: Numbers  # by table: the most rows that share a key


def pack_listings(tables: TableSet, table_of: Numbers) -> tuple[Listings, Numbers]:
    """Of the tables that are used. Also gives the new number of each of `table_of`."""
    used = ragged.ascending_set(table_of)
    narrow, wide = used[tables.arity[used] <= 1], used[tables.arity[used] > 1]
    number = np.zeros(len(tables), np.int64)
    number[np.concatenate([narrow, wide])] = np.arange(len(used))
    unary = tables.take(narrow).made_dense(np.ones(len(narrow), np.bool_))
    listed = tables.take(wide).made_sparse()
    owner = ragged.owners(unary.first_cost)
    ranked = np.lexsort((unary.costs, owner)) - unary.first_cost[owner]

    first_key_of_axis = ragged.starts(listed.axis_size)
    row_table = ragged.owners(listed.first_cost)
    row_arity = listed.arity[row_table]
    keys = first_key_of_axis[ragged.ranges(listed.first_axis[row_table], row_arity)]
    keys += listed.positions
    first_row, row = ragged.owners_by_value(ragged.starts(row_arity), keys, first_key_of_axis[-1])
    first_key = first_key_of_axis[listed.first_axis]
    busiest = ragged.reduce(np.maximum, np.diff(first_row), first_key, np.int64(0))
    both, unused = unary.followed_by(listed), np.zeros(len(unary), np.int64)
    listings = Listings(
        first_entry=both.first_cost,
        entries=both.costs,
        ranked=ranked,
        default=both.default,
        first_position=both.first_position,
        positions=both.positions,
        first_key=np.concatenate([unused, first_key]),
        first_row=first_row,
        row=ragged.places(listed.first_cost).astype(np.int32)[row],
        busiest=np.concatenate([unused, busiest]),
    )
    return listings, number[table_of]


CONSTANT, UNARY, LISTED, CONDITION = range(4)
"""The kinds of term. A flag counts as a constant."""


class Terms(NamedTuple):
    """A term adds `factor` times its table's entry."""

    first_member: Numbers  # by term
    member: Numbers
    first_use: Numbers  # by variable
    use: Numbers  # the terms on each variable
    kind: Numbers  # by term
    table: Numbers  # by term, in `Conditions` or in `Listings`. A flag has the number of its sum.
    factor: Numbers  # by term
    owner: Numbers  # by term: its sum
    reach: Numbers  # by term: how far its contribution can vary. A sum's terms descend by this.
    constraint: Numbers  # by term: what it is weighed as, in `weighed_scopes`


class Sums(NamedTuple):
    """The arrays are by stated sum."""

    cost: int  # the number of the sum that is the cost
    relaxed: int  # the number of the sum of the reduced costs
    scale: int  # this and `offset` are the `Relaxation`'s
    offset: int
    low: Numbers
    high: Numbers
    is_inverted: Numbers
    flag: Numbers  # the term that is 1 if the sum is violated


class TermForm(NamedTuple):
    supports: Supports
    conditions: Conditions
    listings: Listings
    terms: Terms
    sums: Sums
    least: Numbers  # by term: the least entry that it may take
    most: Numbers
    all_fit: Flags  # by term: whether every entry of its table lies between those
    is_allowed: Flags  # by cell, which is one value of one variable
    unary_cost: NDArray[np.float64]  # by cell: its cost, or its reduced cost if it has one


class _Group(NamedTuple):
    """Terms of one origin. Each of the rest is by term, or one number for them all."""

    functions: TableFunctions
    owner: Numbers | int
    most: Numbers
    least: Numbers | int = 0
    factor: Numbers | int = 1
    constraint: Numbers | int = NO_CONSTRAINT


@packed_once
def priced_terms(network: Network) -> TermForm:
    """For the least cost."""
    return _pack(network, price(network).penalty)


@packed_once
def hard_terms(network: Network) -> TermForm:
    """In which any cost is a violation."""
    return _pack(network, 1)


def _pack(network: Network, limit: int) -> TermForm:
    """A cost of `limit` or more is forbidden."""
    arrays = arrays_of(network)
    stated, sums, sizes = arrays.table_functions, arrays.sum_functions, arrays.sizes
    first_cell, cost = ragged.starts(sizes), len(sums)
    unary_cost = np.zeros(first_cell[-1], np.int64)
    add_unary_costs(arrays, limit, first_cell, unary_cost)
    is_allowed = unary_cost < limit
    unary_cost[~is_allowed] = 0
    relaxation = relax(sums, first_cell, unary_cost, is_allowed, limit)
    reduced, scale, offset = relaxation or (np.zeros_like(unary_cost), 1, 0)

    soft = stated.tables.largest_below(limit)[stated.table_of]
    is_binary = (stated.arity == 2) & (soft == 0)
    others = np.flatnonzero((stated.arity > 1) & ~is_binary)
    groups = [
        _flags(sums.weight, limit, cost),
        _unary_terms(first_cell, unary_cost, cost),
        _table_terms(stated, others, soft[others], limit, cost),
        _sum_terms(network),
        _unary_terms(first_cell, reduced, cost + 1),
    ]
    functions = TableFunctions.followed_by(*(group.functions for group in groups))
    columns = [[np.full(len(group.functions), own) for own in group[1:]] for group in groups]
    owner, most, least, factor, constraint = np.concatenate(columns, axis=1)
    reach = abs(factor) * (most - least)
    order = np.lexsort((-reach, owner))
    functions, is_flag = functions.take(order), order < len(sums)
    conditions, is_condition = pack_conditions(functions.tables)
    table = functions.table_of.copy()
    kind = np.where(is_condition[table], CONDITION, np.minimum(functions.arity, LISTED))
    listings, table[kind != CONDITION] = pack_listings(functions.tables, table[kind != CONDITION])
    table[is_flag] = order[is_flag]
    terms = Terms(
        functions.first_member,
        functions.member,
        *ragged.owners_by_value(functions.first_member, functions.member, len(sizes)),
        kind,
        table,
        *(by_term[order] for by_term in (factor, owner, reach, constraint)),
    )
    flag = np.flatnonzero(is_flag)[order[is_flag].argsort()]
    return TermForm(
        supports=pack_supports(stated, np.flatnonzero(is_binary), len(sizes)),
        conditions=conditions,
        listings=listings,
        terms=terms,
        sums=Sums(cost, cost + 1, scale, offset, sums.low, sums.high, 1 * sums.is_inverted, flag),
        least=least[order],
        most=most[order],
        all_fit=functions.largest <= most[order],
        is_allowed=is_allowed,
        unary_cost=(reduced if relaxation else unary_cost) / scale,
    )


def _flags(weight: Numbers, limit: int, owner: int) -> _Group:
    functions = constants(np.zeros(1, np.int64)).take(np.zeros_like(weight))
    is_soft = weight < limit
    return _Group(functions, owner, is_soft.astype(np.int64), factor=np.where(is_soft, weight, 0))


def _unary_terms(first_cell: Numbers, by_cell: Numbers, owner: int) -> _Group:
    """One for each variable that has an entry above 0."""
    most = ragged.reduce(np.maximum, by_cell, first_cell, np.int64(0))
    variables = np.flatnonzero(most)
    first = np.arange(len(variables) + 1)
    first_cost, costs = ragged.take(first_cell, by_cell, variables)
    tables = replace(TableSet.of_shapes(first, np.diff(first_cost)), costs=costs)
    return _Group(TableFunctions(first, variables, first[:-1], tables), owner, most[variables])


def _table_terms(
    stated: TableFunctions, which: Numbers, soft: Numbers, limit: int, owner: int
) -> _Group:
    functions = stated.take(which).with_own_tables()
    costs = np.minimum(functions.tables.costs, limit)
    default = np.minimum(functions.tables.default, limit)
    functions = replace(functions, tables=replace(functions.tables, costs=costs, default=default))
    return _Group(functions, owner, soft, factor=np.sign(soft), constraint=which)


def _sum_terms(network: Network) -> _Group:
    sums = arrays_of(network).sum_functions
    terms, tables = sums.terms, sums.terms.tables
    least = ragged.reduce(np.minimum, tables.costs, tables.first_cost, np.int64(0))
    owner, constraint = ragged.owners(sums.first_term), weighed_scopes(network).of_term
    return _Group(terms, owner, terms.largest, least[terms.table_of], sums.factor, constraint)
