"""Which variables each constraint has, the other way round, and which variables share one.

A scope of k variables makes k * (k - 1) pairs. So where scopes are wide, a variable's neighbors are
not listed ahead, but gathered from its constraints whenever a kernel asks for them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.packing.constraints import Constraints, stated_form
from csplab.engines.packing.forms import packed_once
from csplab.jit.compiler import step, subroutine
from csplab.jit.vectors import lowest_bit
from csplab.model.network import ragged
from csplab.model.network.network import Network, NetworkArrays, arrays_of
from csplab.model.network.ragged import Flags, Numbers


class Incidence(NamedTuple):
    """Constraints are numbered as in `Network.functions`."""

    first_member: Numbers  # by constraint
    member: Numbers  # the variables of each scope
    first_use: Numbers  # by variable
    use: Numbers  # the constraints on each variable


NO_INCIDENCE = Incidence(*np.zeros((4, 1), np.int64))


@packed_once
def incidence_of(network: Network) -> Incidence:
    arrays = arrays_of(network)
    first_member, member = all_scopes(arrays)
    first_use, use = ragged.owners_by_value(first_member, member, len(arrays.sizes))
    return Incidence(first_member, member, first_use, use)


def all_scopes(arrays: NetworkArrays) -> tuple[Numbers, Numbers]:
    """Where each scope starts, and their variables: the tables' scopes, and then the sums'."""
    tables, (first_in_sum, in_sum) = arrays.table_functions, arrays.sum_functions.scopes
    first_member = np.append(tables.first_member[:-1], first_in_sum + len(tables.member))
    return first_member, np.concatenate([tables.member, in_sum])


Variables = NDArray[np.int32]

FEW_PAIRS = 2**25
"""So many are listed whatever the arities."""
WIDEST_LISTED = 32
"""Beyond that, the most that the mean arity of a listed variable's constraints can be."""


class Neighbors(NamedTuple):
    is_listed: NDArray[np.uint8]  # by variable
    most: Numbers  # by variable: how many neighbors it has or, if unlisted, can have
    first: Numbers  # by variable
    listed: Variables

    # Scratch space, which each search has for itself.
    words: int
    marks: Numbers  # a bit for each variable, and all 0 between uses
    gathered: Variables


def new_neighbors(network: Network) -> Neighbors:
    is_listed, most, first, listed = _neighbor_lists(network)
    words = -(-len(most) // 64)
    scratch = np.zeros(words, np.int64), np.zeros(len(most), np.int32)
    return Neighbors(is_listed.view(np.uint8), most, first, listed, words, *scratch)


@packed_once
def _neighbor_lists(network: Network) -> tuple[Flags, Numbers, Numbers, Variables]:
    constraints, _ = stated_form(network)
    variables, uses = constraints.variables, np.diff(constraints.first_use)
    arity = np.diff(constraints.first_member)
    members = ragged.sums(arity[constraints.use], constraints.first_use)  # Its own included.
    is_listed = (members <= WIDEST_LISTED * uses) | ((members - uses).sum() <= FEW_PAIRS)
    most = np.minimum(members - uses, variables - 1)

    wanted, end = np.flatnonzero(is_listed), 0
    listed = np.empty(most[wanted].sum(), np.int32)
    for batch in ragged.batches(ragged.starts(members[wanted])):
        own = wanted[batch]
        used = ragged.take(constraints.first_use, constraints.use, own)[1]
        others = ragged.take(constraints.first_member, constraints.member, used)[1]
        source = own.repeat(members[own])
        pairs = ragged.ascending_set((source << 32 | others)[source != others])
        most[own] = np.diff(pairs.searchsorted((own + 1) << 32), prepend=0)
        listed[end : end + len(pairs)] = pairs & (2**32 - 1)
        end += len(pairs)
    return is_listed, most, ragged.starts(np.where(is_listed, most, 0)), listed[:end]


@step
def neighbors_of(
    constraints: Constraints, neighbors: Neighbors, x: int
) -> tuple[Variables, int, int]:
    """An array, and where in it they start and end. The next call may overwrite them."""
    if neighbors.is_listed[x]:
        return neighbors.listed, neighbors.first[x], neighbors.first[x + 1]
    return neighbors.gathered, 0, _gather(constraints, neighbors, x)


@subroutine
def _gather(constraints: Constraints, neighbors: Neighbors, x: int) -> int:
    """Returns how many there are."""
    marks, count = neighbors.marks, 0
    for use in range(constraints.first_use[x], constraints.first_use[x + 1]):
        index = constraints.use[use]
        for member in range(constraints.first_member[index], constraints.first_member[index + 1]):
            y = constraints.member[member]
            marks[y >> 6] |= 1 << (y & 63)
    marks[x >> 6] &= ~(1 << (x & 63))
    for word in range(neighbors.words):
        bits, marks[word] = marks[word], 0
        while bits:
            neighbors.gathered[count] = 64 * word + lowest_bit(bits)
            bits ^= 1 << lowest_bit(bits)
            count += 1
    return count
