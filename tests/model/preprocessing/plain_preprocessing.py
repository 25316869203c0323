"""Preprocessing one constraint at a time, against which the flat one is held."""

from collections import Counter, deque
from collections.abc import Sequence
from functools import cache, partial
from math import prod
from typing import NamedTuple

import numpy as np

from csplab.model.network.network import CostFunction, Network, Variable
from csplab.model.network.tables import DenseTable, SparseTable, Table

Positions = tuple[int, ...]


class _Follower(NamedTuple):
    """A variable as a function of one that remains, or as a constant."""

    leader: int | None
    positions: Positions
    """Its value for each of the leader's, or its only value."""


def preprocess(network):
    """The reduced network, and what turns its assignments into the original's."""
    rounds = []

    def restore(assignment):
        for followers in reversed(rounds):
            assignment = [values[0 if x is None else assignment[x]] for x, values in followers]
        return assignment

    while (live := live_values(network)) is not None:
        variables, followers = _choose_leaders(network, live)
        if [len(variable.domain) for variable in variables] == network.domain_sizes:
            return network, restore
        network = Network(variables, _restate(network, followers), network.top)
        rounds.append(followers)
    return Network([], [CostFunction((), DenseTable(network.top))], network.top), None


def _choose_leaders(
    network: Network, live: list[Positions]
) -> tuple[list[Variable], list[_Follower]]:
    ties = _ties(network, live)
    variables: list[Variable] = []
    followers: dict[int, _Follower] = {}
    for first, (name, domain) in enumerate(network.variables):
        if len(live[first]) == 1:
            followers[first] = _Follower(None, live[first])
        elif first not in followers:
            followers[first], reached = _Follower(len(variables), live[first]), [first]
            for x in reached:
                for y, partner in ties.get(x, ()):
                    if y not in followers:  # Else the tie closes a cycle, and becomes unary.
                        values = tuple(partner[value] for value in followers[x].positions)
                        followers[y] = _Follower(len(variables), values)
                        reached.append(y)
            if len(live[first]) < len(domain):
                domain = tuple(domain[position] for position in live[first])
            variables.append(Variable(name, domain))
    return variables, [followers[x] for x in range(len(live))]


def _ties(network: Network, live: list[Positions]) -> dict[int, list[tuple[int, dict[int, int]]]]:
    """For each variable, those tied to it, with their value for each of its own."""
    pairing = cache(partial(_pairing, top=network.top))
    ties: dict[int, list[tuple[int, dict[int, int]]]] = {}
    for scope, table in network.functions:
        if len(scope) == 2 and table.largest >= network.top:
            x, y = scope
            if len(live[x]) == len(live[y]) > 1 and (pairs := pairing(table, live[x], live[y])):
                ties.setdefault(x, []).append((y, dict(pairs)))
                ties.setdefault(y, []).append((x, {b: a for a, b in pairs}))
    return ties


def _pairing(table: Table, left: Positions, right: Positions, top: int) -> list[tuple[int, int]]:
    """Every live value has a partner, so as many allowed pairs as values means one each."""
    allowed = table.dense().costs[np.ix_(left, right)] < top
    if allowed.sum() != len(left):
        return []
    return [(left[row], right[column]) for row, column in np.argwhere(allowed).tolist()]


def _restate(network: Network, followers: list[_Follower]) -> list[CostFunction]:
    """One function for each that was stated, less those that have nothing left to say."""
    reindex, functions = cache(reindexed), []
    for scope, table in network.functions:
        leaders = [followers[x].leader for x in scope]
        remaining = tuple(dict.fromkeys(x for x in leaders if x is not None))
        axes = tuple(None if x is None else remaining.index(x) for x in leaders)
        restated = reindex(table, axes, tuple(followers[x].positions for x in scope))
        if restated.largest or len(remaining) > 1:
            functions.append(CostFunction(remaining, restated))
    return functions


def live_values(network: Network) -> list[Positions] | None:
    """For each variable, the values that every function allows. None if one is left with none."""
    whole = cache(lambda size: tuple(range(size)))
    live: list[Positions] = list(map(whole, network.domain_sizes))
    hard = [function for function in network.functions if function.table.largest >= network.top]
    around: dict[int, list[int]] = {}
    for index, (scope, _) in enumerate(hard):
        for x in scope:
            around.setdefault(x, []).append(index)

    supported = cache(partial(_supported, top=network.top))  # Many functions are alike.
    queue, queued = deque(range(len(hard))), set(range(len(hard)))
    while queue:
        queued.remove(index := queue.popleft())
        scope, table = hard[index]
        kept = supported(table, tuple(live[x] for x in scope))
        if not (scope and all(kept)):
            return None
        for x, values in zip(scope, kept, strict=True):
            if len(values) < len(live[x]):
                live[x] = values
                queue.extend(other for other in around[x] if other not in queued)
                queued.update(around[x])
    return live


def _supported(table: Table, live: tuple[Positions, ...], top: int) -> list[Positions]:
    """The live values that take part in an allowed tuple of live values."""
    if isinstance(table, SparseTable):
        return _supported_by_exceptions(table, live, top)
    allowed = table.costs[np.ix_(*live)] < top
    axes = set(range(len(live)))
    return [
        tuple(np.compress(allowed.any(axis=tuple(axes - {axis})), values).tolist())
        for axis, values in enumerate(live)
    ]


def _supported_by_exceptions(
    table: SparseTable, live: tuple[Positions, ...], top: int
) -> list[Positions]:
    sets, default_is_hard = list(map(set, live)), table.default >= top
    unlike_default = [
        row
        for row, cost in table.exceptions.items()
        if (cost >= top) != default_is_hard and all(map(set.__contains__, sets, row))
    ]
    tuples, kept = prod(map(len, live)), []
    for axis, values in enumerate(live):
        counts = Counter(row[axis] for row in unlike_default)
        when_unsupported = 0 if default_is_hard else tuples // len(values)
        kept.append(tuple(value for value in values if counts[value] != when_unsupported))
    return kept


def reindexed(
    table: Table, axes: Sequence[int | None], positions: Sequence[Sequence[int]]
) -> Table:
    """The table over new axes, which its own axes follow.

    Axis i takes the value `positions[i][v]` where new axis `axes[i]` has v. If `axes[i]` is None,
    it is fixed at its one position. Several axes may follow the same new one.
    """
    sizes = {axis: len(p) for axis, p in zip(axes, positions, strict=True) if axis is not None}
    shape = [sizes[axis] for axis in range(len(sizes))]
    if isinstance(table, DenseTable):
        grid = np.indices(shape, sparse=True)
        index = tuple(
            values[0] if axis is None else np.asarray(values)[grid[axis]]
            for axis, values in zip(axes, positions, strict=True)
        )
        return DenseTable(table.costs[index])

    inverses = [{old: new for new, old in enumerate(values)} for values in positions]
    exceptions = {}
    for row, cost in table.exceptions.items():
        taken: dict[int | None, int] = {}
        if all(
            old in inverse and taken.setdefault(axis, inverse[old]) == inverse[old]
            for axis, inverse, old in zip(axes, inverses, row, strict=True)
        ):
            exceptions[tuple(taken[axis] for axis in range(len(shape)))] = cost
    return SparseTable(shape, table.default, exceptions)
