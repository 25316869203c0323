"""Random draws for the generators. Samples without replacement follow Floyd's algorithm."""

from bisect import bisect
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from csplab.jit.compiler import Kernel
from csplab.jit.random import Stream, below, new_stream

T = TypeVar("T")

_BATCH = 1024
_GRAIN = 2**53


class Draws:
    """Random choices for Python code. They come from the stream in batches, which is faster."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._waiting: list[float] = []

    def fraction(self) -> float:
        """A uniform number that is at least 0, and below 1."""
        if not self._waiting:
            draws = np.empty(_BATCH, np.int64)
            _random_draws(self._stream, np.full(_BATCH, _GRAIN), draws)
            self._waiting = (draws / _GRAIN).tolist()
        return self._waiting.pop()

    def below(self, bound: int) -> int:
        return int(self.fraction() * bound)

    def choice(self, items: Sequence[T]) -> T:
        return items[self.below(len(items))]

    def weighted(self, weights: Iterable[int]) -> int:
        """A position, with a chance in proportion to its weight."""
        totals = list(accumulate(weights))
        return bisect(totals, self.below(totals[-1]))

    def shuffled(self, items: Iterable[T]) -> list[T]:
        return sorted(items, key=lambda _: self.fraction())

    def sample(self, population: int, size: int) -> list[int]:
        """`size` different numbers below `population`, in ascending order."""
        bounds = np.arange(population - size, population) + 1
        draws = np.empty_like(bounds)
        _random_draws(self._stream, bounds, draws)
        chosen: set[int] = set()
        for bound, draw in zip(bounds.tolist(), draws.tolist(), strict=True):
            chosen.add(bound - 1 if draw in chosen else draw)
        return sorted(chosen)

    def subsets(self, count: int, population: int, size: int) -> NDArray[np.bool_]:
        """`count` rows of `population` flags, each with exactly `size` of them set."""
        flags = np.zeros((count, population), np.bool_)
        _random_subsets(self._stream, flags, size)
        return flags


def compile_sampling() -> None:
    """For the types of arguments that `Draws` passes."""
    stream, numbers = new_stream(0), np.zeros(0, np.int64)
    _random_draws.compiled_for(stream, numbers, numbers)
    _random_subsets.compiled_for(stream, np.zeros((0, 0), np.bool_), 0)


@Kernel
def _random_draws(stream: Stream, bounds: NDArray[np.int64], draws: NDArray[np.int64]) -> None:
    for i in range(len(bounds)):
        draws[i] = below(stream, bounds[i])


@Kernel
def _random_subsets(stream: Stream, flags: NDArray[np.bool_], size: int) -> None:
    count, population = flags.shape
    for row in range(count):
        for last in range(population - size, population):
            draw = below(stream, last + 1)
            flags[row, last if flags[row, draw] else draw] = True
