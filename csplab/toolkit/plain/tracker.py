"""The budget, the clock and the trace of a run in plain Python."""

from collections.abc import Sequence
from math import inf
from operator import index

from csplab.model.budget import EFFORTS, Budget, leeway
from csplab.model.network.network import Network
from csplab.model.outcome import Improvement, Outcome, StopReason, outcome_of
from csplab.system.clock import tracker_clock
from csplab.system.watching import announce, must_stop


class Tracker:
    """Keeps a run within its budget, remembers its best assignment, and makes its `Outcome`.

    Call `offer` with the first assignment, and then `next_step` before each step and `offer` after
    it. Return `outcome()` at the end. To count many steps at once, see `steps_allowed`.

    Its clock runs from when csplab called `solve`, or outside a run from when it is made. It leaves
    out compiling, and the time that csplab takes to lay the problem out.

    Args:
        problem: The network that `solve` was given.
        budget: The budget that `solve` was given.
        effort: What a step is: "moves", "generations" or "nodes", as in the `Algorithm`.

    Raises:
        ValueError: If `effort` is none of those.
    """

    def __init__(self, problem: Network, budget: Budget, effort: str = "moves") -> None:
        if effort not in EFFORTS:
            raise ValueError(f"`effort` should be one of {', '.join(EFFORTS)}")
        self._unit, self._most_effort, self._budget = effort, getattr(budget, effort) or inf, budget
        self._cost_to_beat, self._effort = problem.top, 0
        self._trace: list[Improvement] = []
        self._best: list[int] | None = None
        self._is_at_target = False
        self._elapsed, self._deadline, is_of_run = tracker_clock(budget.seconds)
        self._last_moment = self._deadline + leeway(budget.seconds or 0) if is_of_run else inf

    def next_step(self) -> bool:
        """Counts one unit of effort and returns True, or returns False if the run has to stop.

        It has to when its effort or time is used up, or when it has reached its target or cost 0.
        """
        if self._stop_reason():
            return False
        self._effort += 1
        return True

    def steps_allowed(self, most: int) -> int:
        """How many more steps the run may take, up to `most`, or 0 if it has to stop.

        It counts none. Take up to that many, and then call `count_steps` and `offer`. The clock is
        read only here, so choose a `most` that takes little time.

        Raises a `ValueError` if `most` is below 1.
        """
        if (most := index(most)) < 1:
            raise ValueError(f"`most` should be at least 1, and is {most}")
        return 0 if self._stop_reason() else int(min(most, self._most_effort - self._effort))

    def count_steps(self, steps: int) -> None:
        """Counts steps that have been taken, as `steps_allowed` let them be.

        Raises a `ValueError`, and counts none, if `steps` is below 0 or would pass the budget.
        """
        steps, left = index(steps), self._most_effort - self._effort
        if steps < 0:
            raise ValueError(f"`steps` should be at least 0, and is {steps}")
        if steps > left:
            raise ValueError(
                f"{steps} {self._unit} would pass the budget, which has {left} left. "
                "Ask `steps_allowed` first."
            )
        self._effort += steps

    def offer(self, cost: int, assignment: Sequence[int]) -> bool:
        """Keeps an assignment that is allowed, in time and the best so far, and says if it did.

        Args:
            cost: What the assignment costs. From the problem's `top` up, it is forbidden.
            assignment: The position of each variable's value. It is copied.
        """
        if cost >= self._cost_to_beat or (now := self._elapsed()) > self._last_moment:
            return False
        if self._trace and self._trace[-1].effort == self._effort:
            self._trace.pop()  # The trace keeps only the best of one step.
        self._cost_to_beat, self._best = cost, list(assignment)
        self._is_at_target = cost <= (self._budget.target or 0)
        self._trace.append(Improvement(self._effort, now, cost))
        announce(cost)
        return True

    def outcome(self, *, proved: bool = False, **counters: float) -> Outcome:
        """The run's result, with its best assignment, its trace and why it stopped.

        Args:
            proved: Whether nothing is better than the best that was offered. The status is then
                `optimal` or, if no allowed assignment was offered, `unsatisfiable`.
            **counters: Numbers to report beside the effort, by the names in the algorithm's
                `other_counters`.
        """
        reason = StopReason.PROOF if proved else self._stop_reason() or StopReason.STALLED
        counted = {self._unit: self._effort, **counters}
        return outcome_of(reason, list(self._trace), self._best, self._elapsed(), counted)

    def _stop_reason(self) -> StopReason | None:
        if self._is_at_target:
            return StopReason.TARGET if self._cost_to_beat else StopReason.PROOF
        is_late = self._deadline < inf and self._elapsed() >= self._deadline
        if is_late or must_stop.is_set() or self._effort >= self._most_effort:
            return StopReason.BUDGET
        return None
