"""Chooses the variables to hold, and the order in which to eliminate the others.

It simulates the elimination on the graph: a variable leaves, and its neighbors are joined. When
even the best variable's table would be too large, one of its neighbors is held at its value.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.packing.constraints import Constraints
from csplab.engines.packing.neighbors import Neighbors, neighbors_of
from csplab.jit.compiler import Tally, step, subroutine
from csplab.jit.random import Stream, fraction, random_bits
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.ragged import Numbers

BIT = 16
"""A *span* is the logarithm of a number of cells, rounded up. Adding BIT doubles the cells."""


def domain_spans(network: Network) -> Numbers:
    """By variable."""
    arrays = arrays_of(network)
    spans = [(len(domain) ** BIT - 1).bit_length() for domain in arrays.domains]
    return np.array(spans, np.int64)[arrays.domain_of]


# A variable's `place` is its index in the order, or one of these.
HELD, WAITING = -1, -2

# An entry of the queue is a priority, then random bits that break ties, and then the variable.
VARIABLE_BITS, _TIE_BITS = 20, 10
EMPTY = 2**62
_TOO_LARGE = 2**20  # A priority after that of any table that fits.

_SPARE_NEIGHBORS = 128  # For each variable. Once they are used up, the remaining ones are held.
_JITTER = 0.3  # By what share chance may raise a variable's claim to be held.


class OrderTally(Tally):
    largest_span: int = 0  # of a table
    is_proof: int = 0  # if so, the fewest new edges go first, and not the smallest table
    ordered: int = 0  # how many variables have a place
    held: int = 0  # how many were held to make a table fit
    free_cells: int = 0  # left for tables
    used_neighbors: int = 0
    stamp: int = 0
    work: int = 0


class Ordering(NamedTuple):
    tally: OrderTally
    variables: int
    span: Numbers  # by variable: of its domain
    order: Numbers
    place: Numbers  # by variable
    readiness: NDArray[np.float64]  # by variable: a factor on its claim to be held
    queue: Numbers  # a tournament tree, with the variables as its leaves and the winner at 1

    # The graph that is left. A list may still name variables that have stopped waiting.
    table_span: Numbers  # by variable: of it and its waiting neighbors
    start: Numbers  # by variable: of its list
    end: Numbers
    room_end: Numbers  # by variable: how far its list can grow without moving
    neighbor: Numbers
    most_neighbors: int
    seen: Numbers  # by variable: a stamp


def new_ordering(span: Numbers, neighbors: Neighbors) -> Ordering:
    variables = len(span)
    most_neighbors = 8 * int(neighbors.most.sum()) + _SPARE_NEIGHBORS * variables
    order, place, table_span, start, end, room_end, seen = np.zeros((7, variables), np.int64)
    return Ordering(
        tally=OrderTally(),
        variables=variables,
        span=span,
        order=order,
        place=place,
        readiness=np.ones(variables),
        queue=np.full(2 * variables + 2, EMPTY),
        table_span=table_span,
        start=start,
        end=end,
        room_end=room_end,
        neighbor=np.empty(most_neighbors, np.int64),
        most_neighbors=most_neighbors,
        seen=seen,
    )


@step
def copy_neighbors(constraints: Constraints, graph: Neighbors, ordering: Ordering, x: int) -> None:
    """Gives a variable the list of its waiting neighbors, with room to grow."""
    tally, span = ordering.tally, ordering.span[x]
    start = end = tally.used_neighbors
    neighbor, first, last = neighbors_of(constraints, graph, x)
    for entry in range(first, last):
        y = neighbor[entry]
        if ordering.place[y] == WAITING:
            ordering.neighbor[end] = y
            end, span = end + 1, span + ordering.span[y]
    ordering.start[x], ordering.end[x], ordering.table_span[x] = start, end, span
    ordering.room_end[x] = tally.used_neighbors = end + 8
    tally.work += 10 + 2 * (last - first)


@subroutine
def requeue(ordering: Ordering, x: int, stream: Stream) -> None:
    """Brings a variable's entry up to date, or removes it if it has stopped waiting."""
    tally, queue, entry = ordering.tally, ordering.queue, EMPTY
    if ordering.place[x] == WAITING:
        priority = ordering.table_span[x]
        if priority > tally.largest_span:
            priority += _TOO_LARGE
        elif tally.is_proof:
            priority = _missing_edges(ordering, x)
        entry = (priority << _TIE_BITS | random_bits(stream, _TIE_BITS)) << VARIABLE_BITS | x
    node = ordering.variables + x
    while node > 0 and queue[node] != entry:
        queue[node] = entry
        entry, node = min(entry, queue[node ^ 1]), node >> 1
    tally.work += 25


@subroutine
def _stamp_neighbors(ordering: Ordering, x: int) -> int:
    """Stamps a variable's waiting neighbors and drops the others. Returns how many are left."""
    tally, start = ordering.tally, ordering.start[x]
    stamp, end = tally.stamp + 1, start
    for index in range(start, ordering.end[x]):
        y = ordering.neighbor[index]
        ordering.neighbor[end], ordering.seen[y] = y, stamp
        end += ordering.place[y] == WAITING  # A branch here would be hard to predict.
    tally.work += 10 + 2 * (ordering.end[x] - start)
    ordering.end[x], tally.stamp = end, stamp
    return int(end - start)


@step
def _missing_edges(ordering: Ordering, x: int) -> int:
    """Between the variable's neighbors, each counted from both ends."""
    degree = _stamp_neighbors(ordering, x)
    missing, stamp = degree * (degree - 1), ordering.tally.stamp
    for index in range(ordering.start[x], ordering.end[x]):
        y = ordering.neighbor[index]
        for other in range(ordering.start[y], ordering.end[y]):
            z = ordering.neighbor[other]
            missing -= (ordering.seen[z] == stamp) & (ordering.place[z] == WAITING)
        ordering.tally.work += 5 + ordering.end[y] - ordering.start[y]
    return missing


@step
def decide_next(ordering: Ordering, sizes: Numbers, stream: Stream) -> None:
    """Gives the first variable of the queue its place, or holds one to make its table smaller."""
    tally = ordering.tally
    x = ordering.queue[1] & (2**VARIABLE_BITS - 1)
    _stamp_neighbors(ordering, x)
    if _reserve(ordering, sizes, x):
        ordering.order[tally.ordered], ordering.place[x] = x, tally.ordered
        tally.ordered += 1
        if ordering.end[x] - ordering.start[x] > 1:
            for index in range(ordering.start[x], ordering.end[x]):
                _join(ordering, ordering.neighbor[index], x)
    else:
        x = _most_connected(ordering, x, stream)
        ordering.place[x] = HELD
        tally.held += 1
    requeue(ordering, x, stream)
    for index in range(ordering.start[x], ordering.end[x]):
        y = ordering.neighbor[index]
        if ordering.place[y] == WAITING:
            ordering.table_span[y] -= ordering.span[x]
            requeue(ordering, y, stream)


@step
def _reserve(ordering: Ordering, sizes: Numbers, x: int) -> bool:
    """Sets memory aside for eliminating a variable, and returns whether there was enough."""
    tally = ordering.tally
    if ordering.table_span[x] > tally.largest_span:
        return False
    rows, moved, degree = 1, 0, ordering.end[x] - ordering.start[x]
    for index in range(ordering.start[x], ordering.end[x]):
        y = ordering.neighbor[index]
        rows *= sizes[y]
        moved += 2 * (ordering.end[y] - ordering.start[y] + degree)
    # A sparse function is spelled out behind the table, and may be as large.
    if 2 * rows * sizes[x] > tally.free_cells:
        return False
    if tally.used_neighbors + moved > ordering.most_neighbors:
        return False
    tally.free_cells -= rows * (sizes[x] + 1)
    return True


@step
def _join(ordering: Ordering, y: int, x: int) -> None:
    """Gives y the other neighbors of x."""
    tally, neighbor = ordering.tally, ordering.neighbor
    degree, added = _stamp_neighbors(ordering, y), ordering.end[x] - ordering.start[x]
    if ordering.end[y] + added > ordering.room_end[y]:
        start = tally.used_neighbors
        for index in range(degree):
            neighbor[start + index] = neighbor[ordering.start[y] + index]
        ordering.start[y], ordering.end[y] = start, start + degree
        ordering.room_end[y] = tally.used_neighbors = start + 2 * (degree + added)
    for index in range(ordering.start[x], ordering.end[x]):
        z = neighbor[index]
        if z != y and ordering.seen[z] != tally.stamp:
            neighbor[ordering.end[y]] = z
            ordering.end[y] += 1
            ordering.table_span[y] += ordering.span[z]
    tally.work += 3 * added


@step
def _most_connected(ordering: Ordering, x: int, stream: Stream) -> int:
    """Of a variable and its neighbors, with some chance, and by their readiness."""
    chosen, strongest = x, ordering.table_span[x] * ordering.readiness[x]
    for index in range(ordering.start[x], ordering.end[x]):
        y = ordering.neighbor[index]
        luck = 1 + _JITTER * fraction(stream)
        claim = ordering.table_span[y] * ordering.readiness[y] * luck
        if claim > strongest:
            chosen, strongest = y, claim
    ordering.tally.work += 4 * (ordering.end[x] - ordering.start[x])
    return chosen
