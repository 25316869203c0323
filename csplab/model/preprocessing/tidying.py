"""Brings sums to their simplest form, and turns what a table can say of them into tables.

A tidy sum has at most one term on a scope. Its terms' tables start at 0, neither a table's entries
nor the factors have a common divisor, and its bounds are within its totals' reach.
"""

from dataclasses import replace

import numpy as np

from csplab.model.network import ragged
from csplab.model.network.network import Network, NetworkArrays, arrays_of
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.sums import NO_SUMS, SumFunctions
from csplab.model.network.table_set import TableFunctions
from csplab.model.preprocessing import arithmetic
from csplab.model.preprocessing.arithmetic import (
    are_equations,
    reach,
    rebuilt,
    totals_by,
    with_new_terms,
)

_ALWAYS_TABULATED = 256
_LARGEST_TABLE = 2**16
_ROOM_FOR_TABLES = 2**23
"""Sums between those two sizes become tables while the network holds fewer costs than this."""
_ROOM_FOR_PRUNING = 2**21


def tidied(network: NetworkArrays, prunes: bool, spares_names: bool) -> tuple[Network, bool]:
    """Also says whether there is a new hard table, which may rule out values.

    With `prunes`, a value that a hard sum's bounds rule out is forbidden by such a table. With
    `spares_names`, a sum stays one if it has a variable that a wider equation may yet replace.
    """
    sums, broken = _simplest(network)
    is_small = _are_small(sums, network, spares_names)
    new = [broken, _tabulated(sums.take(np.flatnonzero(is_small)), network.sizes)]
    sums = sums.take(np.flatnonzero(~is_small))
    if prunes:
        new.append(_ruled_out(sums, network))
    has_hard_table = any((functions.largest >= network.top).any() for functions in new)
    return rebuilt(network, network.table_functions.followed_by(*new), sums), has_hard_table


def with_sums_as_tables(network: Network) -> Network:
    """The sums have to be small. Every assignment keeps its cost."""
    arrays = arrays_of(network)
    sums, broken = _simplest(arrays)
    tables = arrays.table_functions.followed_by(broken, _tabulated(sums, arrays.sizes))
    return rebuilt(arrays, tables, NO_SUMS)


def _simplest(network: NetworkArrays) -> tuple[SumFunctions, TableFunctions]:
    """The sums that may hold or fail, and a constant for each that always fails."""
    sums = _merged(_in_lowest_terms(network.sum_functions), network.sizes)
    sums, broken_weights = _without_settled(_divided(sums))
    return sums, arithmetic.constants(broken_weights)


def _in_lowest_terms(sums: SumFunctions) -> SumFunctions:
    terms, base, scale = arithmetic.in_lowest_terms(sums.terms)
    constant = ragged.sums(sums.factor * base, sums.first_term)
    owner = ragged.owners(sums.first_term)
    return with_new_terms(sums, terms, sums.factor * scale, owner, constant)


def _merged(sums: SumFunctions, sizes: Numbers) -> SumFunctions:
    """With one term for those on one scope."""
    # Terms that differ only in their factors need no new table.
    terms, owner = sums.terms, ragged.owners(sums.first_term)
    example, number = ragged.distinct(
        terms.first_member, terms.member, ragged.singles(owner), ragged.singles(terms.table_of)
    )
    factor = totals_by(number, sums.factor, len(example))
    terms, owner = terms.take(example), owner[example]

    scope = arithmetic.scope_numbers(terms, owner).number
    is_shared = np.bincount(scope)[scope] > 1
    alone, shared = np.flatnonzero(~is_shared), np.flatnonzero(is_shared)
    first, group = ragged.distinct_keys(scope[shared])
    totals, least = arithmetic.added(terms.take(shared), factor[shared], group, sizes)
    totals, _, scale = arithmetic.in_lowest_terms(totals)
    return with_new_terms(
        sums,
        terms.take(alone).followed_by(totals),
        np.append(factor[alone], scale),
        np.append(owner[alone], owner[shared[first]]),
        totals_by(owner[shared[first]], least, len(sums)),
    )


def _divided(sums: SumFunctions) -> SumFunctions:
    """By the common divisor of each one's factors. The bounds are rounded inward."""
    divisor = ragged.reduce(np.gcd, np.abs(sums.factor), sums.first_term, np.int64(1))
    factor = sums.factor // divisor.repeat(np.diff(sums.first_term))
    return replace(sums, factor=factor, low=-(-sums.low // divisor), high=sums.high // divisor)


def _without_settled(sums: SumFunctions) -> tuple[SumFunctions, Numbers]:
    """The sums that their bounds do not settle, and the weights of those that never hold."""
    least, most = reach(sums)
    low, high = np.maximum(sums.low, least), np.minimum(sums.high, most)
    is_always_within, is_never_within = (low == least) & (high == most), low > high
    is_broken = np.where(sums.is_inverted, is_always_within, is_never_within)
    is_open = ~is_always_within & ~is_never_within & (sums.weight > 0)

    # To stay out of a range at one end is to stay within the rest.
    is_above, is_below = sums.is_inverted & (low == least), sums.is_inverted & (high == most)
    upright = replace(
        sums,
        low=np.select([is_above, is_below], [high + 1, least], low),
        high=np.select([is_above, is_below], [most, low - 1], high),
        is_inverted=sums.is_inverted & ~is_above & ~is_below,
    )
    return upright.take(np.flatnonzero(is_open)), sums.weight[is_broken]


def _are_small(sums: SumFunctions, network: NetworkArrays, spares_names: bool) -> Flags:
    """By sum: whether it becomes a table."""
    first, variable = sums.scopes
    width = np.diff(first)
    is_narrow = width <= 2
    if spares_names:
        defines = ~is_narrow & are_equations(sums, network.top)
        may_go = np.isin(variable, variable[defines.repeat(width)])
        is_narrow &= (width == 1) | (ragged.sums(may_go, first) == 0)
    narrow = np.flatnonzero(is_narrow)
    first, variable = ragged.take(first, variable, narrow)
    cells = ragged.reduce(np.multiply, network.sizes[variable], first, np.int64(1))
    order = cells.argsort(kind="stable")
    narrow, cells = narrow[order], cells[order]
    room = _ROOM_FOR_TABLES - len(network.table_functions.tables.costs)
    fits = (cells <= _LARGEST_TABLE) & (cells.cumsum() <= room)
    is_small = np.zeros(len(sums), np.bool_)
    is_small[narrow] = fits | (cells <= _ALWAYS_TABULATED)
    return is_small


def _tabulated(sums: SumFunctions, sizes: Numbers) -> TableFunctions:
    totals, least = arithmetic.added(sums.terms, sums.factor, ragged.owners(sums.first_term), sizes)
    low, high = sums.low - least, sums.high - least
    return arithmetic.bounded(totals, low, high, sums.weight, sums.is_inverted)


def _ruled_out(sums: SumFunctions, network: NetworkArrays) -> TableFunctions:
    """Forbids the values at which a term is too high or too low, whatever the other terms add."""
    top, (least, most) = network.top, reach(sums)
    owner, (term_least, term_most) = ragged.owners(sums.first_term), sums.term_range
    floor = term_most - (most - sums.low)[owner]
    ceiling = term_least + (sums.high - least)[owner]
    is_binding = ((sums.weight >= top) & ~sums.is_inverted)[owner] & (sums.terms.arity == 1)
    cut = np.flatnonzero(is_binding & ((floor > term_least) | (ceiling < term_most)))
    cut = cut[_can_afford(network, sums.terms.member[sums.terms.first_member[cut]])]

    # The same bounds on the table's entry.
    factor, terms = sums.factor[cut], sums.terms.take(cut)
    low = np.where(factor > 0, floor[cut], ceiling[cut])
    high = np.where(factor > 0, ceiling[cut], floor[cut])
    low, high = np.maximum(-(-low // factor), 0), np.minimum(high // factor, terms.largest)
    return arithmetic.bounded(terms, low, high, np.full(len(cut), top), np.zeros(len(cut), bool))


def _can_afford(network: NetworkArrays, variables: Numbers) -> Flags:
    """Whether each may lose values. Its functions may then need tables of their own."""
    load = np.zeros(len(network.sizes))
    for functions in (network.table_functions, network.sum_functions.terms):
        held = np.diff(functions.tables.first_cost)[functions.table_of]
        load += np.bincount(functions.member, held.repeat(functions.arity), len(load))
    wanted = ragged.ascending_set(variables)
    wanted = wanted[load[wanted].argsort(kind="stable")]
    return np.isin(variables, wanted[load[wanted].cumsum() <= _ROOM_FOR_PRUNING])
