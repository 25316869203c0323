"""Finds the variables that only name a sum, in a network whose sums are tidy.

A *name* is a variable such as y in `y == a + b + c`. In a hard equation it has a term of factor 1
or -1, whose entries all differ. Its other terms and its costs are linear in that term, and its
other tables only compare it, as `_comparison` finds.
"""

from dataclasses import replace
from functools import cache, partial, reduce
from math import prod
from typing import NamedTuple

import numpy as np

from csplab.model.network import ragged
from csplab.model.network.evaluate import sum_totals
from csplab.model.network.network import Domain, Network, NetworkArrays
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.sums import StatedSum, SumFunctions, Term
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.model.network.tables import DenseTable, line_through
from csplab.model.preprocessing import arithmetic
from csplab.model.preprocessing.arithmetic import (
    are_equations,
    joined_sums,
    reach,
    rebuilt,
    totals_by,
    with_new_terms,
)

_MOST_HOLES = 8
_MOST_COMPARISONS = 8
"""Tree search is several times slower on a wide all-different as sums than on its tables."""
_MOST_COPIED_TERMS = 1000
"""For one name, unless its equation is copied at most twice."""
_LARGEST_NUMBER = 2.0**58
"""Leaves room for the few additions that substituting takes, and for rounding in the estimate."""


class Names(NamedTuple):
    """No name stands in the equation of another, so all can be substituted at once."""

    terms: Numbers  # each one's term in its equation
    comparisons: dict[int, StatedSum]  # by table function: the sum that takes its place
    holes: list[StatedSum]  # keep each name's sum out of the holes in its domain


def find_names(network: NetworkArrays, room: int, may_shift: bool) -> Names | None:
    """`room` is how many terms may be added. With `may_shift`, a constant may be below 0."""
    candidates = _candidates(network)
    if not len(candidates):
        return None
    uses, sums = _Uses(network), network.sum_functions
    candidates = candidates[uses.allow(candidates, may_shift)]
    first_member, member = sums.terms.first_member[sums.first_term].tolist(), sums.terms.member
    equations = ragged.owners(sums.first_term)[candidates]
    lengths = np.diff(sums.first_term)[equations] - 1
    variables = member[sums.terms.first_member[candidates]]

    chosen: list[int] = []
    comparisons: dict[int, StatedSum] = {}
    holes: list[StatedSum] = []
    names: set[int] = set()
    staying: set[int] = set()
    rows = np.column_stack([candidates, variables, equations, lengths]).tolist()
    for term, y, equation, length in rows:
        if y in staying:
            continue
        scope = member[first_member[equation] : first_member[equation + 1]].tolist()
        if not names.isdisjoint(scope):
            continue
        staying.add(y)  # Unless it goes now. A try for each of its equations would be quadratic.
        if (found := uses.restated(y, term)) is None:
            continue
        own_comparisons, own_holes = found
        copies = uses.term_count.item(y) - 1 + len(own_comparisons) + len(own_holes)
        growth = copies * length
        if growth > room or (copies > 2 and growth > _MOST_COPIED_TERMS):
            continue
        room -= growth
        chosen.append(term)
        names.add(y)
        staying.update(scope)
        comparisons.update(own_comparisons)
        holes += own_holes
    return Names(np.array(chosen), comparisons, holes) if chosen else None


def _candidates(network: NetworkArrays) -> Numbers:
    """The terms that stand out in their equations, the most likely names first.

    Any variable of `a + b + c == 1` follows from the others, but none names them.
    """
    sums = network.sum_functions
    terms, first, owner = sums.terms, sums.first_term, ragged.owners(sums.first_term)
    is_equation = are_equations(sums, network.top)
    span, is_positive = np.abs(sums.factor) * terms.largest, sums.factor > 0

    def count(flags: Flags) -> Numbers:
        return ragged.sums(flags, first)[owner]

    widest = ragged.reduce(np.maximum, span, first, np.int64(0))[owner]
    on_its_side = np.where(is_positive, count(is_positive), count(~is_positive))
    has_two_sides = on_its_side < np.diff(first)[owner]
    is_alone, is_wide = on_its_side == 1, 2 * span >= widest
    stands_out = is_alone | ((span == widest) & (count(span == widest) == 1))
    stands_out |= has_two_sides & is_wide & (count(is_wide) <= 3)
    is_plain = (terms.arity == 1) & (np.abs(sums.factor) == 1)
    found = np.flatnonzero(is_equation[owner] & is_plain & stands_out)

    variable = terms.member[terms.first_member[found]]
    equations = np.bincount(terms.member[is_equation[owner].repeat(terms.arity)])[variable]
    return found[np.lexsort((-variable, -span[found], ~is_alone[found], equations))]


class _Uses:
    """Where each variable stands, and whether a sum could stand there."""

    def __init__(self, network: NetworkArrays) -> None:
        self._network = network
        tables, terms = network.table_functions, network.sum_functions.terms
        count = len(network.sizes)
        self.term_count = np.bincount(terms.member, minlength=count)
        self._values = cache(lambda domain: _values_of(network.domains[domain]))
        self._term_table = cache(lambda table: terms.tables[table].dense())
        self._holes, self._is_plain = cache(_holes), cache(_is_plain)
        self._comparison = cache(partial(_comparison, tables.tables))

        # `_lines` has the terms first, and then the soft tables that are on one variable.
        self._costs = np.flatnonzero((tables.arity == 1) & (tables.largest < network.top))
        costs = arithmetic.densified(tables.take(self._costs))
        self._lines = arithmetic.as_lines(terms.followed_by(costs))
        lines = self._lines.functions
        self._variable = lines.member[lines.first_member[:-1]]
        line_of = np.full(count, -1)
        line_of[self._variable[: len(terms)]] = lines.table_of[: len(terms)]
        self._is_linear = (lines.table_of == line_of[self._variable]) | (self._lines.factor == 0)

        self._is_barred = np.zeros(count, np.bool_)
        is_curved = ~self._is_linear[: len(terms)] | (terms.arity > 1)
        self._is_barred[terms.member[is_curved.repeat(terms.arity)]] = True
        self._is_barred[tables.member[(tables.arity > 2).repeat(tables.arity)]] = True
        self._others = np.delete(np.arange(len(tables)), self._costs[self._is_linear[len(terms) :]])
        others = tables.take(self._others)
        self._first_other, self._other = ragged.owners_by_value(
            others.first_member, others.member, count
        )
        self._is_barred |= np.diff(self._first_other) > _MOST_COMPARISONS

    def allow(self, candidates: Numbers, may_shift: bool) -> Flags:
        """What can be checked for all the candidate terms at once."""
        sums, count = self._network.sum_functions, len(self._network.sizes)
        owner, (least, most) = ragged.owners(sums.first_term), reach(sums)
        y, equation = self._variable[candidates], owner[candidates]
        own_span = sums.terms.largest[candidates]

        costs = len(sums.terms) + np.flatnonzero(self._is_linear[len(sums.terms) :])
        largest = np.zeros(count)
        np.maximum.at(largest, self._variable[: len(owner)], (most - least)[owner].astype(float))
        largest[self._variable[costs]] += float(self._network.soft_total)
        stretch = (most - least)[equation] / own_span
        is_allowed: Flags = ~self._is_barred[y]
        is_allowed &= np.maximum(largest[y], 2.0**33) * stretch < _LARGEST_NUMBER
        if not may_shift:
            # The rest of the equation must not reach past the end where the name costs least.
            slope = np.bincount(self._variable[costs], np.sign(self._lines.factor[costs]), count)
            uses = np.bincount(self._variable[costs], minlength=count)
            rises = slope[y] * self._lines.factor[candidates] * sums.factor[candidates] > 0
            total = sums.low[equation]
            slack = np.where(rises, most[equation] - total, total - least[equation])
            is_within = (np.abs(slope[y]) == uses[y]) & (slack <= own_span)
            is_allowed &= (uses[y] == 0) | is_within
        return is_allowed

    def restated(self, y: int, term: int) -> tuple[dict[int, StatedSum], list[StatedSum]] | None:
        """A candidate's comparisons and holes, as sums. None if it has anything else."""
        network, tables = self._network, self._network.table_functions
        own = self._term_table(network.sum_functions.terms.table_of.item(term))
        if (holes := self._holes(own)) is None:
            return None
        comparisons = {}
        for place in range(self._first_other.item(y), self._first_other.item(y + 1)):
            function = self._others.item(self._other.item(place))
            first, end = tables.first_member[function : function + 2]
            scope = tables.member[first:end].tolist()
            values = tuple(filter(None, map(self._values, network.domain_of[scope].tolist())))
            if len(values) < len(scope) or not self._is_plain(values[scope.index(y)], own):
                return None
            if (found := self._comparison(tables.table_of.item(function), values)) is None:
                return None
            signs, rule = found
            comparisons[function] = StatedSum(list(map(Term, zip(scope), values, signs)), *rule)
        terms = [Term((y,), own)]
        return comparisons, [StatedSum(terms, *hole, network.top, True) for hole in holes]


def _holes(table: DenseTable) -> list[tuple[int, int]] | None:
    """The ranges that its entries skip. None if there are many, or if an entry comes twice."""
    entries = np.sort(table.costs)
    steps = np.diff(entries)
    wide = np.flatnonzero(steps > 1)
    if not steps.all() or len(wide) > _MOST_HOLES:
        return None
    return list(zip((entries[wide] + 1).tolist(), (entries[wide + 1] - 1).tolist(), strict=True))


_LARGEST_TABLE = 2**21
_LARGEST_VALUE = 2**31
_SIGNS: dict[int, list[tuple[int, ...]]] = {1: [(1,)], 2: [(1, -1), (1, 1)]}


_Rule = tuple[int, int, int, bool]
"""A sum's bounds, its weight, and whether it is inverted."""


def _values_of(domain: Domain) -> DenseTable | None:
    """Its values less the least, if they are numbers of a modest size."""
    if not all(isinstance(value, int) and abs(value) < _LARGEST_VALUE for value in domain):
        return None
    values = np.array(domain)
    return DenseTable(values - values.min())


def _is_plain(values: DenseTable, term: DenseTable) -> bool:
    """Whether a variable's values are linear in a term's table."""
    return line_through(values.costs, term.costs) is not None


def _comparison(
    tables: TableSet, table: int, values: tuple[DenseTable, ...]
) -> tuple[tuple[int, ...], _Rule] | None:
    """The signs of one or two variables and the rule for their total, if a table has such."""
    if prod(tables.shape(table)) > _LARGEST_TABLE:
        return None
    for signs in _SIGNS[len(values)]:
        parts = [sign * own.costs for sign, own in zip(signs, values, strict=True)]
        if rule := _rule(tables[table].dense(), reduce(np.add.outer, parts)):
            return signs, rule
    return None


def _rule(table: DenseTable, totals: Numbers) -> _Rule | None:
    is_free, is_paid = table.costs == 0, table.costs == table.largest
    if (is_free == is_paid).any():
        return None
    for is_inverted, is_within in ((False, is_free), (True, is_paid)):
        if len(within := totals[is_within]):
            low, high = int(within.min()), int(within.max())
            if np.count_nonzero((low <= totals) & (totals <= high)) == len(within):
                return low, high, table.largest, is_inverted
    return None


class Expansion(NamedTuple):
    """For each name, its `own` table's entry is its `constant` plus the total of its `rest`."""

    own: TableFunctions
    constant: Numbers
    rest: SumFunctions
    kept: Numbers  # the other variables

    def old_values(self, new_values: Numbers) -> Numbers:
        values = np.zeros(len(self.kept) + len(self.own), np.int64)
        values[self.kept] = new_values
        entry = self.constant + sum_totals(self.rest, values)
        tables = self.own.tables
        first, entries = ragged.take(tables.first_cost, tables.costs, self.own.table_of)
        is_match = entries == entry.repeat(np.diff(first))
        values[self.own.member] = ragged.sums(ragged.places(first) * is_match, first)
        return values


def expanded(network: NetworkArrays, names: Names, shift: int) -> tuple[Network, Expansion, int]:
    """`shift` is by how much the network's costs exceed the true ones. Returns the new shift."""
    expansion = _solved(network, names.terms)
    name_of = np.full(len(network.sizes), -1)
    name_of[expansion.own.member] = np.arange(len(names.terms))

    stated = SumFunctions.of([*names.comparisons.values(), *names.holes])
    sums = _expanded_sums(joined_sums(network.sum_functions, stated), names, expansion, name_of)
    tables = network.table_functions
    tables = tables.take(np.delete(np.arange(len(tables)), list(names.comparisons)))
    tables, constant = _expanded_costs(network, tables, expansion, name_of)
    shift -= constant
    tables = tables.followed_by(arithmetic.constants(np.array([max(-shift, 0)])))
    return rebuilt(network, tables, sums, expansion.kept), expansion, max(shift, 0)


def _solved(network: NetworkArrays, terms: Numbers) -> Expansion:
    """Solves each equation for its name."""
    sums = network.sum_functions
    own, sign = sums.terms.take(terms).with_own_tables(), sums.factor[terms]
    factor = sums.factor.copy()
    factor[terms] = 0
    equations = replace(sums, factor=factor).take(ragged.owners(sums.first_term)[terms])
    owner = ragged.owners(equations.first_term)
    factor = -sign[owner] * equations.factor
    rest = with_new_terms(equations, equations.terms, factor, owner, np.zeros_like(sign))
    kept = np.delete(np.arange(len(network.sizes)), own.member)
    return Expansion(own, sign * equations.low, rest, kept)


def _copies(
    functions: TableFunctions, name: Numbers, expansion: Expansion
) -> tuple[Numbers, SumFunctions]:
    """Each function as a constant plus a sum's total. It is linear in the own table of its name."""
    _, base, slope = arithmetic.as_lines(functions.with_own_tables())
    _, own_base, own_sign = arithmetic.as_lines(expansion.own)
    slope *= own_sign[name]
    rest = expansion.rest.take(name)
    factor = slope[ragged.owners(rest.first_term)] * rest.factor
    return base + slope * (expansion.constant - own_base)[name], replace(rest, factor=factor)


def _expanded_sums(
    sums: SumFunctions, names: Names, expansion: Expansion, name_of: Numbers
) -> SumFunctions:
    # All that is left of an equation is that its name has a value.
    owner, factor = ragged.owners(sums.first_term), sums.factor.copy()
    equations, low, high = owner[names.terms], sums.low.copy(), sums.high.copy()
    factor[np.isin(owner, equations)] = 0
    factor[names.terms], low[equations], high[equations] = 1, 0, expansion.own.largest

    name = name_of[sums.terms.member[sums.terms.first_member[:-1]]]
    named = np.flatnonzero(name >= 0)
    constant, copies = _copies(sums.terms.take(named), name[named], expansion)
    source = named[ragged.owners(copies.first_term)]
    return with_new_terms(
        replace(sums, low=low, high=high),
        sums.terms.followed_by(copies.terms),
        np.append(np.where(name >= 0, 0, factor), factor[source] * copies.factor),
        np.append(owner, owner[source]),
        totals_by(owner[named], factor[named] * constant, len(sums)),
    )


def _expanded_costs(
    network: NetworkArrays, tables: TableFunctions, expansion: Expansion, name_of: Numbers
) -> tuple[TableFunctions, int]:
    """The new tables, and a constant that they leave out, which may be negative."""
    unary = np.flatnonzero((tables.arity == 1) & (tables.largest < network.top))
    variable = tables.member[tables.first_member[unary]]
    is_named = name_of[variable] >= 0
    if not is_named.any():
        return tables, 0
    name = name_of[variable[is_named]]
    named = arithmetic.densified(tables.take(unary[is_named]))
    example, group = ragged.distinct_keys(name)
    named, named_least = arithmetic.added(named, np.ones_like(name), group, network.sizes)
    base, copies = _copies(named, name[example], expansion)

    # A variable's old costs join its new ones, since they may cancel out.
    joins = np.isin(variable, copies.terms.member)
    parts = copies.terms.followed_by(arithmetic.densified(tables.take(unary[joins])))
    factor = np.append(copies.factor, np.ones_like(unary[joins]))
    scope = arithmetic.scope_numbers(parts, np.zeros_like(factor)).number
    costs, least = arithmetic.added(parts, factor, scope, network.sizes)

    fixed = np.flatnonzero((tables.arity == 0) & (tables.largest < network.top))
    constant = np.concatenate([named_least, base, least, tables.largest[fixed]])
    others = np.delete(np.arange(len(tables)), np.append(unary[is_named | joins], fixed))
    return tables.take(others).followed_by(costs), sum(constant.tolist())
