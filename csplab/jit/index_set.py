"""A set of small whole numbers that a kernel can change, and draw from, in constant time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.jit.compiler import Tally, step
from csplab.jit.random import Stream, below

_ABSENT = -1


class SetTally(Tally):
    count: int = 0


class IndexSet(NamedTuple):
    tally: SetTally
    items: NDArray[np.int32]  # the first `count` are in the set, in no order
    place: NDArray[np.int32]  # by number: where it stands among the items


def new_index_set(bound: int) -> IndexSet:
    """An empty set, for the numbers below a bound."""
    return IndexSet(SetTally(), np.zeros(bound, np.int32), np.full(bound, _ABSENT, np.int32))


@step
def contains(numbers: IndexSet, number: int) -> bool:
    return bool(numbers.place[number] != _ABSENT)


@step
def include(numbers: IndexSet, number: int) -> None:
    if numbers.place[number] == _ABSENT:
        numbers.items[numbers.tally.count], numbers.place[number] = number, numbers.tally.count
        numbers.tally.count += 1


@step
def exclude(numbers: IndexSet, number: int) -> None:
    """The last item takes its place. The number has to be in the set."""
    numbers.tally.count -= 1
    last, place = numbers.items[numbers.tally.count], numbers.place[number]
    numbers.items[place], numbers.place[last] = last, place
    numbers.place[number] = _ABSENT


@step
def empty(numbers: IndexSet) -> None:
    for index in range(numbers.tally.count):
        numbers.place[numbers.items[index]] = _ABSENT
    numbers.tally.count = 0


@step
def item_at(numbers: IndexSet, index: int) -> int:
    """In 64 bits, so that the steps that it is passed to are compiled for only one type."""
    return int(np.int64(numbers.items[index]))


@step
def draw_item(numbers: IndexSet, stream: Stream) -> int:
    return item_at(numbers, below(stream, numbers.tally.count))
