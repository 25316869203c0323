"""Sorting and shuffling within a kernel, in place."""

from typing import Any

from numpy.typing import NDArray

from csplab.jit.compiler import step
from csplab.jit.random import Stream, below


@step
def sort_by(
    items: NDArray[Any], first: int, end: int, keys: NDArray[Any], sign: int, ties: bool = False
) -> None:
    """Sorts items[first:end] by sign * keys[item]. With `ties`, equal keys go by their items.

    It is Shell sort, which is quick on few items, and on items that were in order before.
    """
    gap = end - first
    while gap > 1:
        gap = gap // 3 + 1 if gap > 2 else 1
        for last in range(first + gap, end):
            item, position = items[last], last
            while position >= first + gap:
                other = items[position - gap]
                is_tied = ties and keys[other] == keys[item] and other > item
                if not (sign * keys[other] > sign * keys[item] or is_tied):
                    break
                items[position] = other
                position -= gap
            items[position] = item


@step
def shuffle_front(items: NDArray[Any], first: int, end: int, front: int, stream: Stream) -> None:
    """Makes the first `front` of the items a uniform sample, in a uniform order."""
    for position in range(first, first + front):
        other = position + below(stream, end - position)
        items[position], items[other] = items[other], items[position]
