"""Many lists of different lengths, laid end to end in one array.

List i is `values[first[i] : first[i + 1]]`, so `first` has one more entry than there are lists.
These functions work on all the lists at once, with no Python work for each.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import ArrayLike, NDArray

Numbers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Array = NDArray[Any]

BATCH_ITEMS = 2**19
"""Large work is done this many items at a time, which bounds the memory of its temporaries."""

_MIXERS = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], np.uint64)


def starts(lengths: ArrayLike) -> Numbers:
    """The `first` array of lists with these lengths."""
    given = np.asarray(lengths, np.int64)
    first = np.zeros(len(given) + 1, np.int64)
    given.cumsum(out=first[1:])
    return first


def ranges(firsts: Array, lengths: Array) -> Numbers:
    """`range(first, first + length)` for each pair, end to end."""
    ends = lengths.cumsum()
    result: Numbers = (firsts - ends + lengths).repeat(lengths)
    result += np.arange(len(result))
    return result


def owners(first: Numbers) -> Numbers:
    """For each item, the number of its list."""
    return np.arange(len(first) - 1).repeat(np.diff(first))


def places(first: Numbers) -> Numbers:
    """For each item, its place within its list."""
    return np.arange(first[0], first[-1]) - first[:-1].repeat(np.diff(first))


def sums(values: Array, first: Numbers) -> Numbers:
    """Of each list of integers or flags."""
    return reduce(np.add, values, first, np.int64(0))


def reduce(operation: np.ufunc, values: Array, first: Numbers, of_empty: np.generic) -> Array:
    """Combines the items of each list. The results have the type of `of_empty`."""
    result = np.full(len(first) - 1, of_empty)
    filled = first[:-1] < first[1:]
    result[filled] = operation.reduceat(values, first[:-1][filled], dtype=result.dtype)
    return result


def batches(first: Numbers) -> Iterator[slice]:
    """Consecutive lists with about `BATCH_ITEMS` items in all. A longer list comes by itself."""
    start = 0
    while start < len(first) - 1:
        fitting = int(first.searchsorted(first[start] + BATCH_ITEMS, "right")) - 1
        stop = max(fitting, start + 1)
        yield slice(start, stop)
        start = stop


def take(first: Numbers, values: Array, which: Numbers) -> tuple[Numbers, Array]:
    """The `first` and the values of some of the lists, in the order of `which`."""
    lengths = first[which + 1] - first[which]
    taken_first = starts(lengths)
    taken = np.empty(taken_first[-1], values.dtype)
    for batch in batches(taken_first):
        items = ranges(first[which[batch]], lengths[batch])
        taken[taken_first[batch.start] : taken_first[batch.stop]] = values[items]
    return taken_first, taken


def windows(values: Array, length: int) -> Array:
    """A view in which row i is `values[i : i + length]`, to read or write lists of one length."""
    return as_strided(values, (max(0, len(values) - length + 1), length), values.strides * 2)


def group_by(keys: Numbers, key_count: int) -> tuple[Numbers, Numbers]:
    """For each key, the list of the places where it stands, in ascending order."""
    return owners_by_value(*singles(keys), key_count)


def owners_by_value(first: Numbers, values: Array, value_count: int) -> tuple[Numbers, Numbers]:
    """Turns the lists inside out: for each value, the lists that hold it, in ascending order."""
    # Sorting a value and its owner as one number is several times as fast as a stable argsort.
    shift = len(first).bit_length()
    pairs = values.astype(np.int64)
    first_of_value = starts(np.bincount(pairs, minlength=value_count))
    pairs <<= shift
    for batch in batches(first):
        bounds = first[batch.start : batch.stop + 1]
        pairs[bounds[0] : bounds[-1]] |= batch.start + owners(bounds)
    pairs.sort()
    pairs &= (1 << shift) - 1
    return first_of_value, pairs


def groups(keys: Array) -> list[Numbers]:
    """The places of equal keys, for a loop over the few keys that there are."""
    if len(keys) <= 1:
        return [np.zeros(1, np.int64)] if len(keys) else []
    order = keys.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def ascending_set(numbers: Numbers) -> Numbers:
    """As `np.unique`, which is many times slower."""
    ordered = np.sort(numbers)
    is_new = np.ones(len(ordered), np.bool_)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]


class Distinct(NamedTuple):
    """Things numbered so that equal ones share a number, in order of first appearance."""

    example: Numbers  # by number: where it first appears
    number: Numbers  # by thing


def distinct_keys(keys: Array) -> Distinct:
    if not len(keys):
        return Distinct(*np.zeros((2, 0), np.int64))
    order = keys.argsort()
    ordered = keys[order]
    first = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    earliest = np.empty_like(order)
    earliest[order] = np.minimum.reduceat(order, first[:-1]).repeat(np.diff(first))
    is_example = earliest == np.arange(len(keys))
    return Distinct(np.flatnonzero(is_example), (is_example.cumsum() - 1)[earliest])


def distinct(first: Numbers, values: Array, *others: tuple[Numbers, Array]) -> Distinct:
    """Numbers lists of integers. With `others`, equal things also have equal lists in those."""
    parts = [(first, values), *others]
    for salt in count():  # Two lists share a hash very rarely, and never under every salt.
        hashes = np.zeros(len(first) - 1, np.uint64)
        for part in parts:
            hashes = _mixed(hashes + _hashes(*part, salt))
        found = distinct_keys(hashes)
        examples = found.example[found.number]
        copies = np.flatnonzero(examples != np.arange(len(examples)))
        if all(_are_equal(*part, copies, examples[copies]) for part in parts):
            break
    return found


def singles(values: Array) -> tuple[Numbers, Array]:
    """Each value as a list of its own."""
    return np.arange(len(values) + 1), values


def _hashes(first: Numbers, values: Array, salt: int) -> NDArray[np.uint64]:
    hashes = np.zeros(len(first) - 1, np.uint64)
    for batch in batches(first):
        bounds = first[batch.start : batch.stop + 1]
        words = (places(bounds) + (1 + (salt << 32))).view(np.uint64) * _MIXERS[0]
        words += values[bounds[0] : bounds[-1]].astype(np.uint64)
        hashes[batch] = reduce(np.add, _mixed(words), bounds - bounds[0], np.uint64(0))
    return hashes


def _mixed(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Lets every bit of a word sway all the others, in place."""
    for mixer in _MIXERS[1:]:
        words *= mixer
        words ^= words >> np.uint64(31)
    return words


def _are_equal(first: Numbers, values: Array, these: Numbers, those: Numbers) -> bool:
    lengths = first[these + 1] - first[these]
    return np.array_equal(lengths, first[those + 1] - first[those]) and all(
        np.array_equal(
            values[ranges(first[these[batch]], lengths[batch])],
            values[ranges(first[those[batch]], lengths[batch])],
        )
        for batch in batches(starts(lengths))
    )
