"""Collects a peer's solutions into an outcome."""

from csplab.model.budget import Budget
from csplab.model.network.network import Assignment
from csplab.model.outcome import Improvement, Outcome, StopReason, outcome_of
from csplab.system.watching import announce


class Findings:
    def __init__(self, budget: Budget) -> None:
        self._goal = budget.target or 0
        self._trace: list[Improvement] = []
        self._assignment: Assignment | None = None

    @property
    def cost(self) -> int | None:
        return self._trace[-1].cost if self._trace else None

    @property
    def reach_target(self) -> bool:
        return self.cost is not None and self.cost <= self._goal

    def add(self, nodes: int, seconds: float, cost: int, assignment: Assignment | None) -> None:
        if self.cost is None or cost < self.cost:
            self._trace.append(Improvement(nodes, seconds, cost))
            self._assignment = assignment
            announce(cost)

    def outcome(self, seconds: float, proved: bool, out_of_time: bool, **counters: int) -> Outcome:
        reason = StopReason.BUDGET if out_of_time else StopReason.STALLED
        if proved or self.reach_target:
            reason = StopReason.PROOF if proved or self.cost == 0 else StopReason.TARGET
        return outcome_of(reason, self._trace, self._assignment, seconds, counters)
