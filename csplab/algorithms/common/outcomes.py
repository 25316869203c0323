"""From a budget to a kernel's progress, and from that progress to an outcome."""

from collections.abc import Callable, Iterable, Mapping
from math import inf

from csplab.algorithms.common.progress import Progress, new_progress
from csplab.kernels.layouts.penalties import Prices
from csplab.kernels.slices import Slices
from csplab.model.budget import Budget
from csplab.model.discrete.network import Assignment
from csplab.model.numeric.problem import Point
from csplab.model.outcome import Improvement, Outcome, Status, StopReason

_UNLIMITED = 2**62
_SHARE_FOR_COPIES = 0.02  # Of a run's time.


def progress_within(budget: Budget, prices: Prices, effort: str) -> Progress:
    # Kernels leave out the constant cost, and a forbidden assignment reaches no target.
    target = 0 if budget.target is None else budget.target - prices.constant
    goal = max(0, min(target, prices.forbidden_from - 1))
    return new_progress(getattr(budget, effort) or _UNLIMITED, goal)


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
        self._trace = [Improvement(0, slices.elapsed(), first_cost)]
        self._timely: tuple[Improvement, Assignment | Point] | None = None
        self._next_copy = 0.0 if slices.last_moment < inf else inf
        self.add([])

    def add(self, found: list[Improvement]) -> None:
        """Takes those of one slice."""
        self._trace += found
        last, now = self._trace[-1], self._slices.elapsed()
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
        proved = Status.OPTIMAL if trace else Status.UNSATISFIABLE
        return Outcome(
            status=proved if reason == StopReason.PROOF else Status.STOPPED,
            stop_reason=reason,
            cost=trace[-1].cost if trace else None,
            assignment=assignment,
            seconds=seconds,
            counters=counters,
            trace=trace,
        )
