"""Runs a kernel in short slices, so that time limits and interruptions work."""

from collections.abc import Generator
from time import perf_counter

from csplab.jit.compiling.batch import compile_gathered
from csplab.model.budget import last_moment
from csplab.system.clock import compile_seconds, end_setup
from csplab.system.watching import is_searching, must_stop

_SLICE_SECONDS = 0.05
_SHORTEST_SECONDS = 0.0005  # Below that, handing control back would take a good part of the time.
_LARGEST_SLICE = 2**40  # For a search that does less than it is asked to.


class Slices:
    """The clock of one run. Iterating gives the amount of work to ask of each slice in turn.

    It ends when the time is up. Slices start small and grow, which keeps the times that are
    interpolated within them accurate early in a run, when improvements come fast.
    """

    def __init__(self, seconds: float | None, least_slices: int = 1) -> None:
        compile_gathered()
        spent = end_setup()
        self._limit = (seconds or float("inf")) - spent
        self.last_moment = last_moment(seconds) - spent
        self._longest = min(_SLICE_SECONDS, max(_SHORTEST_SECONDS, self._limit / least_slices))
        self._starts_over = False
        self._start = perf_counter() - compile_seconds()

    def start_over(self) -> None:
        """Says that the next steps are of another kind, whose pace is unknown."""
        self._starts_over = True

    def elapsed(self) -> float:
        """Only a plug-in's checked mode compiles within a run, and that does not count."""
        return perf_counter() - compile_seconds() - self._start

    def share_at(self, seconds: float) -> float:
        """Of the time that the search has, for a moment within it."""
        return seconds / self._limit

    def __iter__(self) -> Generator[int, None, None]:
        work, began = 1, self.elapsed()
        is_searching.set()
        while True:
            yield work
            now = self.elapsed()
            if now >= self._limit or must_stop.is_set():
                return
            rate = work / max(now - began, 1e-9)
            wanted = min(self._longest, self._limit - now)
            work, began = max(1, min(4 * work, int(rate * wanted), _LARGEST_SLICE)), now
            if self._starts_over:
                work, self._starts_over = 1, False
