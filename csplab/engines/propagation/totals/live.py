"""The values that are left, as bit sets, with the trail that restores them and their queue."""

from typing import NamedTuple

import numpy as np

from csplab.engines.propagation.domains import ARC, BITS
from csplab.jit.compiler import step
from csplab.jit.pointers import items_between
from csplab.jit.tally import Tally
from csplab.jit.vectors import count_bits, lowest_bit
from csplab.model.network import ragged
from csplab.model.network.ragged import Numbers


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
