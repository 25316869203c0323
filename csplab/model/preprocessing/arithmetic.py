"""Arithmetic on many dense functions at once. Those that are treated alike share a new table."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from csplab.model.network import ragged
from csplab.model.network.network import Network, NetworkArrays, network_from_arrays
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.sums import SumFunctions
from csplab.model.network.table_set import TableFunctions, TableSet


def constants(costs: Numbers) -> TableFunctions:
    """Functions of no variable."""
    first, none = np.zeros(len(costs) + 1, np.int64), np.zeros(0, np.int64)
    tables = replace(TableSet.of_shapes(first, none), costs=costs)
    return TableFunctions(first, none, np.arange(len(costs)), tables)


def densified(functions: TableFunctions) -> TableFunctions:
    own = functions.with_own_tables()
    return replace(own, tables=own.tables.made_dense())


class Scaled(NamedTuple):
    """Each old function is `base + factor * new`."""

    functions: TableFunctions
    base: Numbers
    factor: Numbers  # 0 for a constant function


def in_lowest_terms(functions: TableFunctions) -> Scaled:
    """The new tables start at 0, and their entries have no common divisor."""
    tables = functions.tables
    least = ragged.reduce(np.minimum, tables.costs, tables.first_cost, np.int64(0))
    excess = tables.costs - least.repeat(np.diff(tables.first_cost))
    return _divided(functions, least, excess, _divisors(excess, tables.first_cost))


def as_lines(functions: TableFunctions) -> Scaled:
    """Two functions get the same table exactly if one is a constant plus a multiple of the other.

    That table starts with 0, and may have negative entries.
    """
    tables = functions.tables
    start = tables.costs[tables.first_cost[:-1]]
    rise = tables.costs - start.repeat(np.diff(tables.first_cost))
    changes = np.append(np.flatnonzero(rise), 0)
    first_rise = rise[changes[changes[:-1].searchsorted(tables.first_cost[:-1])]]
    divisors = _divisors(rise, tables.first_cost) * np.sign(first_rise)
    return _divided(functions, start, rise, divisors)


def _divisors(numbers: Numbers, first: Numbers) -> Numbers:
    return ragged.reduce(np.gcd, np.abs(numbers), first, np.int64(0))


def _divided(functions: TableFunctions, base: Numbers, rest: Numbers, divisor: Numbers) -> Scaled:
    tables, table_of = functions.tables, functions.table_of
    costs = rest // np.where(divisor, divisor, 1).repeat(np.diff(tables.first_cost))
    divided = replace(functions, tables=replace(tables, costs=costs)).with_distinct_tables()
    return Scaled(divided, base[table_of], divisor[table_of])


def scope_numbers(functions: TableFunctions, owner: Numbers) -> ragged.Distinct:
    """Functions share a number if they have one owner and the same variables, in any order."""
    keys = np.sort(ragged.owners(functions.first_member) << 32 | functions.member)
    return ragged.distinct(functions.first_member, keys & 0xFFFFFFFF, ragged.singles(owner))


def added(
    parts: TableFunctions, factor: Numbers, group: Numbers, sizes: Numbers
) -> tuple[TableFunctions, Numbers]:
    """Adds up the parts of each group. Returns the totals, lowered to 0, and by how much.

    Each part has a variable, and counts `factor` times.
    """
    count = int(group.max(initial=-1)) + 1
    first_part, order = ragged.group_by(group, count)
    parts, factor = parts.take(order), factor[order]
    owner = group[order].repeat(parts.arity)
    keys = owner << 32 | parts.member
    scope_keys = ragged.ascending_set(keys)
    first_member = ragged.starts(np.bincount(scope_keys >> 32, minlength=count))
    member = scope_keys & 0xFFFFFFFF
    axis = scope_keys.searchsorted(keys) - first_member[owner]

    example, case = ragged.distinct(
        first_part, parts.table_of, (first_part, factor), (parts.first_member[first_part], axis)
    )
    new = TableSet.of_shapes(*ragged.take(first_member, sizes[member], example))
    first_own, own = ragged.take(first_part, np.arange(len(parts)), example)
    own_axes = ragged.take(parts.first_member, axis, own)[1]
    _add_into(new, ragged.owners(first_own), parts.take(own), factor[own], own_axes)
    least = ragged.reduce(np.minimum, new.costs, new.first_cost, np.int64(0))
    new = replace(new, costs=new.costs - least.repeat(np.diff(new.first_cost)))
    return TableFunctions(first_member, member, case, new), least[case]


def _add_into(
    new: TableSet, target: Numbers, parts: TableFunctions, factor: Numbers, axis: Numbers
) -> None:
    """`target` is by part, and `axis` by member: its place in the target's scope."""
    old, cells = parts.tables, np.diff(new.first_cost)[target]
    new_stride, old_stride = new.dense_strides, old.dense_strides[parts.axes()]
    for batch in ragged.batches(ragged.starts(cells)):
        lengths, arity = cells[batch], parts.arity[batch]
        cell = ragged.places(ragged.starts(lengths))
        source = old.first_cost[parts.table_of[batch]].repeat(lengths)
        for place in range(arity.max()):
            member = parts.first_member[batch] + np.minimum(place, arity - 1)
            new_axis = new.first_axis[target[batch]] + axis[member]
            value = cell // new_stride[new_axis].repeat(lengths)
            value %= new.axis_size[new_axis].repeat(lengths)
            source += value * np.where(place < arity, old_stride[member], 0).repeat(lengths)
        cell += new.first_cost[target[batch]].repeat(lengths)
        np.add.at(new.costs, cell, old.costs[source] * factor[batch].repeat(lengths))


def bounded(
    functions: TableFunctions, low: Numbers, high: Numbers, weight: Numbers, is_inverted: Flags
) -> TableFunctions:
    """Each costs `weight` where it was out of bounds, or within them if it is inverted."""
    rule = (low, high, weight, is_inverted.astype(np.int64))
    example, case = ragged.distinct(*ragged.singles(functions.table_of), *map(ragged.singles, rule))
    tables = functions.tables.take(functions.table_of[example])
    owner = example[ragged.owners(tables.first_cost)]
    is_within = (low[owner] <= tables.costs) & (tables.costs <= high[owner])
    costs = np.where(is_within == is_inverted[owner], weight[owner], 0)
    return replace(functions, table_of=case, tables=replace(tables, costs=costs))


def rebuilt(
    old: NetworkArrays, tables: TableFunctions, sums: SumFunctions, kept: Numbers | None = None
) -> Network:
    """With other functions, which are on the `kept` variables. Tables that cost nothing go."""
    names, domain_of = old.names, old.domain_of
    tables = tables.take(np.flatnonzero(tables.largest))
    terms = sums.terms
    if kept is not None:
        names, domain_of = list(map(names.__getitem__, kept.tolist())), domain_of[kept]
        tables = replace(tables, member=kept.searchsorted(tables.member))
        terms = replace(terms, member=kept.searchsorted(terms.member))
    parts = names, old.domains, domain_of, tables, old.top, sums.with_terms(terms)
    return network_from_arrays(*parts, objective=old.objective)


def joined_sums(sums: SumFunctions, others: SumFunctions) -> SumFunctions:
    return SumFunctions(
        first_term=ragged.starts(np.append(np.diff(sums.first_term), np.diff(others.first_term))),
        terms=sums.terms.followed_by(others.terms),
        factor=np.append(sums.factor, others.factor),
        low=np.append(sums.low, others.low),
        high=np.append(sums.high, others.high),
        weight=np.append(sums.weight, others.weight),
        is_inverted=np.append(sums.is_inverted, others.is_inverted),
    )


def with_new_terms(
    sums: SumFunctions, terms: TableFunctions, factor: Numbers, owner: Numbers, constant: Numbers
) -> SumFunctions:
    """Each sum's total is that of the terms it owns, and its `constant`. Those of factor 0 go."""
    counted = np.flatnonzero(factor)
    first_term, order = ragged.group_by(owner[counted], len(sums))
    return replace(
        sums,
        first_term=first_term,
        terms=terms.take(counted[order]),
        factor=factor[counted[order]],
        low=sums.low - constant,
        high=sums.high - constant,
    )


def totals_by(owner: Numbers, numbers: Numbers, count: int) -> Numbers:
    """Exact, which `np.bincount` with weights is not."""
    totals = np.zeros(count, np.int64)
    np.add.at(totals, owner, numbers)
    return totals


def are_equations(sums: SumFunctions, top: int) -> Flags:
    """By sum: whether it is hard, and allows just one total."""
    is_equation: Flags = (sums.weight >= top) & ~sums.is_inverted & (sums.low == sums.high)
    return is_equation


def reach(sums: SumFunctions) -> tuple[Numbers, Numbers]:
    """By sum: no total is less than the first, and none is more than the second."""
    least, most = sums.term_range
    return ragged.sums(least, sums.first_term), ragged.sums(most, sums.first_term)
