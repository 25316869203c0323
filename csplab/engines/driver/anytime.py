"""Drives a kernel from its start to its outcome, slice by slice, and notes its progress."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.driver.slices import Slices
from csplab.engines.packing.prices import Prices
from csplab.jit.compiler import Kernel, Tally, step
from csplab.model.budget import Budget
from csplab.model.network.network import Assignment
from csplab.model.network.ragged import Array
from csplab.model.numeric.problem import Point
from csplab.model.outcome import Improvement, Outcome, Status, StopReason, outcome_of
from csplab.system.watching import announce, cost_listeners, given_start

TRACE_LENGTH = 1024


class ProgressTally(Tally):
    effort: int = 0  # the moves, generations or nodes so far
    best: int = 0  # the least cost so far
    traced: int = 0  # how many improvements this slice has put in the trace
    stalled: int = 0  # whether the search has nothing left to try
    proved: int = 0  # whether nothing can cost less than `best`


class Progress(NamedTuple):
    max_effort: int
    goal: int  # the search ends at this cost or less
    tally: ProgressTally
    trace_effort: NDArray[np.int64]  # by improvement in this slice
    trace_cost: NDArray[np.int64]


def new_progress(max_effort: int, goal: int) -> Progress:
    tally = ProgressTally()
    return Progress(max_effort, goal, tally, *np.zeros((2, TRACE_LENGTH), np.int64))


@step
def may_continue(progress: Progress) -> bool:
    """Whether effort is left, the goal is not yet reached, and the trace can take another entry."""
    tally = progress.tally
    has_room = tally.traced < TRACE_LENGTH
    # Every step of every kernel asks, so the tests are joined by `&`, which needs no branches.
    return bool((tally.effort < progress.max_effort) & (tally.best > progress.goal) & has_room)


@step
def record_best(progress: Progress, cost: int) -> None:
    """Notes a new best cost, at the present effort."""
    tally = progress.tally
    tally.best = cost
    progress.trace_effort[tally.traced] = tally.effort
    progress.trace_cost[tally.traced] = cost
    tally.traced += 1


@contextmanager
def following(progress: Progress, inner: Progress) -> Iterator[None]:
    """Takes over the effort that an inner search makes meanwhile, and its costs that are new."""
    ours, theirs = progress.tally, inner.tally
    offset, first = int(ours.effort - theirs.effort), int(ours.traced)
    theirs.traced = first  # So it stops before our trace is full.
    yield
    ours.effort = offset + theirs.effort
    if theirs.best < ours.best:  # A first descent may gain at every move, so there is no loop.
        gains = first + np.flatnonzero(inner.trace_cost[first : theirs.traced] < ours.best)
        ours.best, ours.traced = theirs.best, first + len(gains)
        progress.trace_cost[first : ours.traced] = inner.trace_cost[gains]
        progress.trace_effort[first : ours.traced] = offset + inner.trace_effort[gains]


NEVER = 2**62
"""A time or a count that no run reaches."""

_SHARE_FOR_COPIES = 0.02  # Of a run's time.


def progress_within(budget: Budget, prices: Prices, effort: str) -> Progress:
    # Kernels leave out the constant cost, and a forbidden assignment reaches no target.
    target = 0 if budget.target is None else budget.target - prices.constant
    goal = max(0, min(target, prices.forbidden_from - 1))
    return new_progress(getattr(budget, effort) or NEVER, goal)


def timed_trace(progress: Progress, first: int, began: float, ended: float) -> list[Improvement]:
    """The improvements of a slice that began at the effort `first`.

    Kernels read no clock, so a slice's time is shared evenly among its effort.
    """
    pace = (ended - began) / max(1, int(progress.tally.effort) - first)
    efforts = progress.trace_effort[: progress.tally.traced]
    times, costs = began + (efforts - first) * pace, progress.trace_cost[: len(efforts)]
    return list(map(Improvement, efforts.tolist(), times.tolist(), costs.tolist()))


def reason_to_stop(progress: Progress) -> StopReason | None:
    """Why a search has to end, time apart, or None if it can go on."""
    tally = progress.tally
    if tally.best == 0 or tally.proved:
        return StopReason.PROOF
    if tally.best <= progress.goal:
        return StopReason.TARGET
    if tally.effort >= progress.max_effort:
        return StopReason.BUDGET
    return StopReason.STALLED if tally.stalled else None


def without_search(counters: Iterable[str]) -> Outcome:
    """For a problem whose constant cost alone reaches top."""
    zeros = dict.fromkeys(counters, 0)
    return Outcome(Status.UNSATISFIABLE, StopReason.PROOF, seconds=0.0, counters=zeros)


class Improvements:
    """A kernel's improvements, in its own costs, and the outcome that they lead to.

    A long step can end well past the time limit. The run then gives an earlier best assignment.
    """

    def __init__(
        self,
        slices: Slices,
        prices: Prices,
        first_cost: int,
        best: Callable[[], Assignment | Point],
    ) -> None:
        self._slices, self._prices, self._best = slices, prices, best
        self._trace: list[Improvement] = []
        self._timely: tuple[Improvement, Assignment | Point] | None = None
        self._next_copy = 0.0 if slices.last_moment < inf else inf
        self.add([Improvement(0, slices.elapsed(), first_cost)])

    def add(self, found: list[Improvement]) -> None:
        """Takes those of one slice."""
        self._trace += found
        last, now = self._trace[-1], self._slices.elapsed()
        for _, seconds, cost in found if cost_listeners else ():
            if cost < self._prices.forbidden_from and seconds <= self._slices.last_moment:
                announce(cost + self._prices.constant)
        is_new = last.cost < (self._timely[0].cost if self._timely else self._prices.forbidden_from)
        if is_new and self._next_copy <= now <= self._slices.last_moment:
            self._timely = last, self._best()
            self._next_copy = now + (self._slices.elapsed() - now) / _SHARE_FOR_COPIES

    def outcome(self, reason: StopReason, counters: Mapping[str, float]) -> Outcome:
        seconds, prices, found = self._slices.elapsed(), self._prices, self._trace
        assignment = self._best() if found[-1].cost < prices.forbidden_from else None
        if seconds > self._slices.last_moment:
            reason = StopReason.BUDGET
        if found[-1].seconds > self._slices.last_moment:
            found = found[: found.index(self._timely[0]) + 1] if self._timely else []
            assignment = self._timely[1] if self._timely else None
        trace = [
            Improvement(effort, time, cost + prices.constant)
            for effort, time, cost in found
            if cost < prices.forbidden_from
        ]
        return outcome_of(reason, trace, assignment, seconds, counters)


class AnytimeSearch(ABC):
    """One run of a kernel, which can stop after any slice and give its best assignment so far.

    A subclass packs the problem and compiles its kernels as it is made, which no run's time
    includes. `effort` names the unit of the budget that it counts.
    """

    best_values: Array
    """Where the kernel keeps its best assignment, unless `best_assignment` works that out."""

    agenda: Iterator[Any]
    """A generator of its own that sets up what comes next, if it has one."""

    def __init__(self, prices: Prices, budget: Budget, effort: str) -> None:
        self.prices, self._effort, self._seconds = prices, effort, budget.seconds
        self.progress = progress_within(budget, prices, effort)
        self.given = given_start.get()
        self.slices: Slices | None = None  # None too while it takes its turns in another search.

    @abstractmethod
    def start(self) -> None:
        """Takes the `given` assignment or draws one, and makes its cost the progress's best."""

    def use(self, kernel: Kernel[..., None], *arguments: Any) -> None:
        """Names the kernel that `advance` calls, and its arguments but the last, the work."""
        self._advance = partial(kernel.compiled_for(*arguments, 0), *arguments)

    def advance(self, work: int) -> None:
        """Searches for about `work` more steps, or until `progress` says to stop."""
        self._advance(work)

    def best_assignment(self) -> Assignment | Point:
        return list(self.best_values.tolist())

    def draws_unless_given(self, values: Array) -> bool:
        """Whether the first assignment is to be drawn. If not, it has put that in `values`."""
        if self.given is not None:
            values[:] = self.given
        return self.given is None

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
            first, began, tally.traced = int(tally.effort), slices.elapsed(), 0
            self.advance(work)
            found.add(timed_trace(self.progress, first, began, slices.elapsed()))
            if self.stop_reason():
                break
        self.close()
        return found.outcome(
            self.stop_reason() or StopReason.BUDGET,
            {self._effort: int(tally.effort)} | {c: self.counter(c) for c in counters},
        )

    def close(self) -> None:
        """Drops the agenda, whose reference to the search would keep its arrays in memory."""
        self.agenda = iter(())

    def stop_reason(self) -> StopReason | None:
        """Why the search has to end, time apart, or None if it can go on."""
        return reason_to_stop(self.progress)


class MeteredSearch(AnytimeSearch):
    """It estimates its own time from a count of its work, which is the same on any machine."""

    suggested: Sequence[int] | None = None
    """Another search's best assignment, which may be forbidden. The search takes it when it can."""

    estimated = 0
    """Where it adds up its estimate, unless `nanoseconds` works that out."""

    @property
    def nanoseconds(self) -> int:
        """The estimate so far."""
        return self.estimated

    @abstractmethod
    def advance(self, work: int, until: int = NEVER) -> None:
        """Takes up to `work` steps, but starts none once `nanoseconds` has reached `until`."""

    def steps_left(self, work: int, until: int) -> Iterator[int]:
        """For a loop in `advance`: gives the steps that are left, as long as one may start."""
        tally = self.progress.tally
        end = min(int(tally.effort) + work, self.progress.max_effort)
        while tally.effort < end and self.nanoseconds < until:
            if tally.stalled or tally.proved or not may_continue(self.progress):
                return
            yield end - int(tally.effort)
