"""Finds plain arithmetic in tables. Each guess is kept only if it gives every entry."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from csplab.model.network import ragged
from csplab.model.network.ragged import Array, Flags, Numbers
from csplab.model.network.tables import line_through

LARGEST_PLAIN = 2**30
"""Values and entries up to this can be multiplied in pairs, within 64 bits."""

_MOST_RANGES = 4
_STEEPEST = 1000


class LinearRelation(NamedTuple):
    """a·x + b·y lies in one of the ranges."""

    a: int
    b: int
    ranges: list[list[int]]
    is_not_equal: bool


def affine(entries: Numbers, values: Numbers) -> tuple[int, int] | None:
    """The whole slope and the constant that turn the values into the entries."""
    line = line_through(values, entries)
    if not line or line[0].denominator > 1 or abs(line[0]) * int(np.abs(values).max()) > 2**60:
        return None
    return int(line[0]), int(line[1])


def linear_relation(allowed: Flags, x: Numbers, y: Numbers) -> LinearRelation | None:
    for a, b in _directions(allowed, x, y):
        totals = a * x[:, None] + b * y
        good, bad = ragged.ascending_set(totals[allowed]), ragged.ascending_set(totals[~allowed])
        bad_below = bad.searchsorted(good)
        breaks = np.flatnonzero(np.diff(bad_below)) + 1
        if len(breaks) < _MOST_RANGES and not np.isin(good, bad).any():
            ranges = [[int(run[0]), int(run[-1])] for run in np.split(good, breaks)]
            return LinearRelation(a, b, ranges, (a, b, bad.tolist()) == (1, -1, [0]))
    return None


def _directions(allowed: Flags, x: Numbers, y: Numbers) -> Iterator[tuple[int, int]]:
    """A difference, a sum, and then slopes near that of the border of what is allowed."""
    yield from [(1, -1), (1, 1)]
    changes = allowed[:, 1:] != allowed[:, :-1]
    rows = np.flatnonzero(changes.any(axis=1))
    if len(rows) < 4:
        return
    first, last = rows[1], rows[-2]  # The outermost may be cut off by the domain.
    rise = y[changes[last].argmax()] - y[changes[first].argmax()]
    slope = Fraction(int(rise), int(x[last] - x[first]))
    for near in dict.fromkeys(slope.limit_denominator(most) for most in (1, 2, 3, 5, 10, 100)):
        if 0 < abs(near.numerator) <= _STEEPEST:
            yield near.numerator, -near.denominator


def edges_and_rest(entries: Numbers) -> tuple[list[Numbers], Numbers]:
    """What each variable adds by itself while the others have their first values, and the rest."""
    edges, rest = [], entries - entries.flat[0]
    for axis in range(entries.ndim):
        edge = rest[tuple(slice(None if other == axis else 1) for other in range(entries.ndim))]
        edges.append(edge.ravel())
        rest = rest - edge
    return edges, rest


def factors(entries: Numbers) -> tuple[Numbers, Numbers] | None:
    """A column and a row whose product is the table, which has an entry that is not 0."""
    if np.abs(entries).max() > LARGEST_PLAIN:
        return None
    i, j = np.unravel_index(np.abs(entries).argmax(), entries.shape)
    row = entries[i] // np.gcd.reduce(entries[i])
    column = entries[:, j] // row[j]
    return (column, row) if np.array_equal(np.outer(column, row), entries) else None


def cases(entries: Array, axis: int) -> list[tuple[Flags, Array]]:
    """The different slices along an axis, each with the positions that give it."""
    found: dict[bytes, tuple[Flags, Array]] = {}
    for position, part in enumerate(np.moveaxis(entries, axis, 0)):
        if (key := part.tobytes()) not in found:
            found[key] = np.zeros(entries.shape[axis], np.bool_), part
        found[key][0][position] = True
    return list(found.values())


def without_idle(scope: tuple[int, ...], entries: Array) -> tuple[tuple[int, ...], Array]:
    """The same table without the variables that make no difference to it."""
    for axis in reversed(range(len(scope))):
        first = entries.take([0], axis)
        if (entries == first).all():
            scope, entries = scope[:axis] + scope[axis + 1 :], first.squeeze(axis)
    return scope, entries


def cliques(pairs: list[tuple[int, int]]) -> Iterator[list[int]]:
    """Covers a graph's edges greedily, which finds an allDifferent in its pairs."""
    neighbors: dict[int, set[int]] = {}
    for x, y in pairs:
        neighbors.setdefault(x, set()).add(y)
        neighbors.setdefault(y, set()).add(x)
    uncovered = {x: set(others) for x, others in neighbors.items()}
    for x, y in pairs:
        if y not in uncovered[x]:
            continue
        clique, candidates = [x, y], neighbors[x] & neighbors[y]
        for z in sorted(candidates, key=lambda z: (z not in uncovered[x], z)):
            if z in candidates:
                clique.append(z)
                candidates &= neighbors[z]
        for z in clique:
            uncovered[z].difference_update(clique)
        yield clique
