"""Drives a kernel from its start to its outcome, slice by slice."""

from abc import ABC, abstractmethod

from csplab.algorithms.common.outcomes import (
    Improvements,
    progress_within,
    reason_to_stop,
    timed_trace,
    without_search,
)
from csplab.kernels.layouts.penalties import Prices
from csplab.kernels.slices import Slices
from csplab.model.budget import Budget
from csplab.model.discrete.network import Assignment
from csplab.model.numeric.problem import Point
from csplab.model.outcome import Improvement, Outcome, StopReason


class AnytimeSearch(ABC):
    """One run of a kernel, which can stop after any slice and give its best assignment so far.

    A subclass packs the problem and compiles its kernels as it is made, which no run's time
    includes. `effort` names the unit of the budget that it counts.
    """

    def __init__(self, prices: Prices, budget: Budget, effort: str) -> None:
        self.prices, self._effort, self._seconds = prices, effort, budget.seconds
        self.progress = progress_within(budget, prices, effort)
        self.slices: Slices | None = None  # None too while it takes its turns in another search.

    @abstractmethod
    def start(self) -> None:
        """Draws the first assignment, and makes its cost the progress's best."""

    @abstractmethod
    def advance(self, work: int) -> None:
        """Searches for about `work` more steps, or until `progress` says to stop."""

    @abstractmethod
    def best_assignment(self) -> Assignment | Point: ...

    def counter(self, name: str) -> int:
        """The present value of one of the algorithm's `other_counters`."""
        raise KeyError(name)

    def run(self, counters: tuple[str, ...] = ()) -> Outcome:
        """Starts the clock, and searches to the end. `counters` are reported beside the effort."""
        if self.prices.forbidden_from == 0:
            return without_search((self._effort, *counters))
        tally = self.progress.tally
        self.slices = slices = Slices(self._seconds)
        self.start()
        found = Improvements(slices, self.prices, int(tally.best), self.best_assignment)
        for work in slices:
            found.add(self._run_slice(slices, work))
            if self.stop_reason():
                break
        return found.outcome(
            self.stop_reason() or StopReason.BUDGET,
            {self._effort: int(tally.effort)} | {c: self.counter(c) for c in counters},
        )

    def _run_slice(self, slices: Slices, work: int) -> list[Improvement]:
        tally = self.progress.tally
        first, began, tally.traced = int(tally.effort), slices.elapsed(), 0
        self.advance(work)
        return timed_trace(self.progress, first, began, slices.elapsed())

    def stop_reason(self) -> StopReason | None:
        """Why the search has to end, time apart, or None if it can go on."""
        return reason_to_stop(self.progress)
