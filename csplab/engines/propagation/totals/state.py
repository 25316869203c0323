"""All that the engine keeps: the values that are left, the ranges, and the trail to undo both."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.packing.constraints import Constraints
from csplab.engines.propagation.domains import ARC, BITS, PROPAGATIONS
from csplab.engines.propagation.totals.layout import (
    UNARY,
    Conditions,
    Listings,
    Sums,
    Supports,
    TermForm,
    Terms,
)
from csplab.jit.compiler import Tally, step
from csplab.jit.pointers import items_between
from csplab.jit.random import Stream
from csplab.jit.vectors import count_bits, lowest_bit
from csplab.model.network import ragged
from csplab.model.network.ragged import Flags, Numbers


class TrailTally(Tally):
    length: int = 0
    epoch: int = 1  # A number is saved once in each. A new one begins at every mark and undo.


class Trail(NamedTuple):
    tally: TrailTally
    room: int  # the length up to which one more node is sure to fit
    numbers: Numbers  # all that can be restored, end to end
    saved_in: Numbers  # by number: an epoch
    rows: Numbers  # each is a number's place and its former value


def new_trail(*arrays: Numbers) -> tuple[Trail, list[Numbers]]:
    """Also gives a copy of each array, which `put` can change."""
    numbers = np.concatenate(arrays, dtype=np.int64)
    trail = Trail(TrailTally(), 0, numbers, np.zeros_like(numbers), numbers[:0])
    return lengthened(trail), np.split(numbers, ragged.starts(list(map(len, arrays)))[1:-1])


def lengthened(trail: Trail) -> Trail:
    """With room for more. A node spans two epochs: its own, and that of a refutation."""
    length, node = int(trail.tally.length), 2 * len(trail.numbers)
    room = 2 * length + node
    rows = np.empty(2 * (room + node), np.int64)
    rows[: 2 * length] = trail.rows[: 2 * length]
    return trail._replace(room=room, rows=rows)


@step
def put(trail: Trail, array: Numbers, index: int, value: int) -> None:
    """array[index] = value, until it is undone."""
    tally, place = trail.tally, items_between(trail.numbers, array) + index
    if trail.saved_in[place] != tally.epoch:
        trail.saved_in[place] = tally.epoch
        trail.rows[2 * tally.length], trail.rows[2 * tally.length + 1] = place, array[index]
        tally.length += 1
    array[index] = value


@step
def mark(trail: Trail) -> int:
    trail.tally.epoch += 1
    return trail.tally.length


@step
def undo(trail: Trail, marked: int) -> None:
    for row in range(trail.tally.length - 1, marked - 1, -1):
        trail.numbers[trail.rows[2 * row]] = trail.rows[2 * row + 1]
    trail.tally.length = marked
    trail.tally.epoch += 1


EMPTY = -1
_ABSENT = -2


class QueueTally(Tally):
    first: int
    last: int


class Queue(NamedTuple):
    tally: QueueTally
    following: Numbers  # by item: the next one, or EMPTY for the last, or _ABSENT


def full_queue(items: int) -> Queue:
    following = np.arange(1, items + 1)
    following[-1:] = EMPTY
    return Queue(QueueTally(first=0 if items else EMPTY, last=items - 1), following)


@step
def enqueue(queue: Queue, item: int) -> None:
    if queue.following[item] == _ABSENT:
        if queue.tally.first == EMPTY:
            queue.tally.first = item
        else:
            queue.following[queue.tally.last] = item
        queue.tally.last, queue.following[item] = item, EMPTY


@step
def dequeue(queue: Queue) -> int:
    item = queue.tally.first
    queue.tally.first, queue.following[item] = queue.following[item], _ABSENT
    return item


@step
def clear(queue: Queue) -> None:
    while queue.tally.first != EMPTY:
        dequeue(queue)


NO_VALUE = -1


class LiveTally(Tally):
    changes: int = 1  # how many there have been, which serves as a clock


class Live(NamedTuple):
    propagation: int  # NONE, FORWARD or ARC
    tally: LiveTally
    trail: Trail
    queue: Queue  # the variables whose losses have yet to be propagated
    first_word: Numbers  # by variable
    words: Numbers  # Value v is bit v % 64 of word v >> 6.
    size: Numbers  # by variable
    changed_at: Numbers  # by variable


@step
def is_live(live: Live, x: int, value: int) -> bool:
    return (live.words[live.first_word[x] + (value >> 6)] >> (value & (BITS - 1))) & 1 != 0


@step
def value_after(live: Live, x: int, value: int) -> int:
    """The next one that is left, or NO_VALUE. The first comes after NO_VALUE."""
    first, mask = live.first_word[x], -1 << ((value + 1) & (BITS - 1))
    for word in range(first + ((value + 1) >> 6), live.first_word[x + 1]):
        if live.words[word] & mask:
            return int((word - first) * BITS + lowest_bit(live.words[word] & mask))
        mask = -1
    return NO_VALUE


@step
def value_in_circle(live: Live, x: int, value: int) -> int:
    """The same, but the first comes after the last."""
    following = value_after(live, x, value)
    return value_after(live, x, NO_VALUE) if following == NO_VALUE else following


@step
def announce(live: Live, x: int) -> None:
    live.tally.changes += 1
    live.changed_at[x] = live.tally.changes
    enqueue(live.queue, x)


@step
def drop(live: Live, x: int, word: int, lost: int) -> bool:
    """Takes some live bits from one of a variable's words. Returns whether a value is left."""
    put(live.trail, live.words, word, live.words[word] ^ lost)
    put(live.trail, live.size, x, live.size[x] - count_bits(lost))
    if live.propagation == ARC:
        announce(live, x)
    return live.size[x] > 0


@step
def remove(live: Live, x: int, value: int) -> bool:
    return drop(live, x, live.first_word[x] + (value >> 6), 1 << (value & (BITS - 1)))


END = NO_VARIABLE = -1

# A term's standing. It is BINDING while its range may rule out live tuples, FITTING once they all
# lie within that range, and IDLE once they all have the same entry.
BINDING, FITTING, IDLE = range(3)

EMPTY_RANGE = (1, 0)
"""The least and the most entry of a term that has none left, which is a dead end."""

# If no more than a few variables have unary costs, this delay puts them last in the order.
_MOST_COST_VARIABLES = 4
_DELAY_TO_LAST = 2**50


class TotalsTally(Tally):
    upper: int = 1  # the cost to beat
    root: int = 0  # the lower bound at the root
    at_root: int = 0  # whether the present node is the root
    passes: int = 0
    has_solution: int = 0
    is_refuted: int = 0  # whether the root has failed
    culprit: int = -1  # the constraint that failed last
    conflict: int = NO_VARIABLE  # a variable that has failed, and has had no value since
    nanoseconds: int = 0  # an estimate of the time so far, from the work that was done
    pause_at: int = 0  # in those nanoseconds


class Ranges(NamedTuple):
    """What the terms and the sums can still come to. The trail restores all of it."""

    least: Numbers  # by term: an entry. Tuples with entries beyond these two are ruled out.
    most: Numbers
    lowest: Numbers  # by unary term: the ranks of its least and its most
    highest: Numbers
    standing: Numbers  # by term
    following: Numbers  # by term, and then by sum: a list of each sum's terms that may still vary
    least_total: Numbers  # by sum
    most_total: Numbers
    widest: Numbers  # by sum: no term's contribution can vary by more


class Totals(NamedTuple):
    """The state of the engine. `engine.py` says what each step of `steps.py` is for."""

    constraints: Constraints
    supports: Supports
    conditions: Conditions
    listings: Listings
    terms: Terms
    sums: Sums
    live: Live
    ranges: Ranges
    queue: Queue  # the sums whose totals have moved
    tally: TotalsTally
    first_head: int  # where the sums start in `following`
    revised_at: Numbers  # by term, on the clock of `live`
    scan_from: Numbers  # by term: the value at which its last scan ended early
    moved_by: Numbers  # by sum: the constraint of the term that moved it last
    first_cell: Numbers  # by variable
    rows_with: Numbers  # by cell: how many of one term's live rows have it
    least_with: Numbers  # by cell: the least entry that is not ruled out among those

    # For the branches.
    refutes: bool  # whether to propagate the loss of a value that has been tried
    adapts: bool  # see `BacktrackingSearch`
    stream: Stream
    delay: Numbers  # by variable: what the order adds to its number of values
    entered_at: Numbers  # by variable: the trail's mark from before its first value
    resumed_at: Numbers  # by depth: the mark from before the present value
    tried: Numbers  # by variable: its latest value
    suggested: Numbers  # by variable: the value to try first
    unary_cost: NDArray[np.float64]  # by cell


def new_totals(
    constraints: Constraints,
    form: TermForm,
    propagation: str,
    is_depth_first: bool,
    adapts: bool,
    stream: Stream,
) -> Totals:
    variables, sizes, terms = constraints.variables, constraints.domain_size, form.terms
    first_cell, first_word = ragged.starts(sizes), ragged.starts(-(-sizes // BITS))
    bits = np.zeros(first_word[-1] * BITS, np.bool_)
    bits[ragged.ranges(first_word[:-1] * BITS, sizes)] = form.is_allowed
    trail, (words, size, *ranges) = new_trail(
        np.packbits(bits, bitorder="little").view("<i8"),
        ragged.sums(form.is_allowed, first_cell),
        *_first_ranges(form),
    )
    queue, changed_at = full_queue(variables), np.ones(variables, np.int64)
    kind = PROPAGATIONS.index(propagation)
    return Totals(
        constraints=constraints,
        supports=form.supports,
        conditions=form.conditions,
        listings=form.listings,
        terms=terms,
        sums=form.sums,
        live=Live(kind, LiveTally(), trail, queue, first_word, words, size, changed_at),
        ranges=Ranges(*ranges),
        queue=full_queue(form.sums.relaxed + 1),
        tally=TotalsTally(is_refuted=not size.all()),
        first_head=len(terms.owner),
        revised_at=np.zeros_like(terms.owner),
        scan_from=np.zeros_like(terms.owner),
        moved_by=np.full(form.sums.relaxed + 1, -1),
        first_cell=first_cell,
        rows_with=np.zeros(first_cell[-1], np.int64),
        least_with=np.zeros(first_cell[-1], np.int64),
        refutes=propagation == "arc" and is_depth_first,
        adapts=adapts,
        stream=stream,
        delay=_DELAY_TO_LAST * _names_the_cost(form, first_cell),
        entered_at=np.zeros(variables, np.int64),
        resumed_at=np.zeros(variables, np.int64),
        tried=np.zeros(variables, np.int64),
        suggested=np.full(variables, NO_VALUE),
        unary_cost=form.unary_cost,
    )


def _names_the_cost(form: TermForm, first_cell: Numbers) -> Flags:
    """By variable: whether it is one of a few that the cost is read from, such as a makespan.

    Trying its cheapest value first would find no solution until all the lower ones are refuted.
    """
    terms = form.terms
    is_cost = (terms.owner == form.sums.cost) & (terms.kind == UNARY)
    has_cost = np.zeros(len(first_cell) - 1, np.bool_)
    has_cost[terms.member[terms.first_member[:-1][is_cost]]] = True
    return has_cost & (has_cost.sum() <= _MOST_COST_VARIABLES)


def _first_ranges(form: TermForm) -> Ranges:
    terms = form.terms
    first_term = ragged.starts(np.bincount(terms.owner, minlength=form.sums.relaxed + 1))
    has_terms, is_unary = np.diff(first_term) > 0, terms.kind == UNARY
    following, highest = np.arange(1, len(terms.owner) + 1), np.zeros_like(terms.owner)
    following[first_term[1:][has_terms] - 1] = END
    highest[is_unary] = np.diff(form.listings.first_entry)[terms.table[is_unary]] - 1
    ends = terms.factor * form.least, terms.factor * form.most
    return Ranges(
        least=form.least,
        most=form.most,
        lowest=np.zeros_like(highest),
        highest=highest,
        standing=np.where(form.all_fit, FITTING, BINDING),
        following=np.concatenate([following, np.where(has_terms, first_term[:-1], END)]),
        least_total=ragged.sums(np.minimum(*ends), first_term),
        most_total=ragged.sums(np.maximum(*ends), first_term),
        widest=ragged.reduce(np.maximum, terms.reach, first_term, np.int64(0)),
    )


def with_room(totals: Totals) -> Totals:
    """The same engine, whose trail can take another node."""
    trail = totals.live.trail
    if trail.tally.length <= trail.room:
        return totals
    return totals._replace(live=totals.live._replace(trail=lengthened(trail)))
