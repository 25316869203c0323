"""Turns what a solver says into an outcome, and holds its statements against each other."""

from dataclasses import replace

from csplab.algorithms.external.findings import Findings
from csplab.algorithms.external.handover import AsClauses, Handover
from csplab.formats.solutions.solver_output import Kind, Statement
from csplab.model.budget import Budget
from csplab.model.network.evaluate import violations
from csplab.model.network.network import Assignment
from csplab.model.network.objective import in_own_units
from csplab.model.network.tables import MAX_COST
from csplab.model.outcome import UNVERIFIED, Outcome
from csplab.model.problem import cost_of
from csplab.system.errors import Refusal, quoted


class Transcript:
    """A `Refusal` from it fails the run. If the solver `decides`, its answers have to cost 0."""

    def __init__(self, handover: Handover, budget: Budget, has_values: bool, decides: bool) -> None:
        self._handover, self._budget = handover, budget
        self._has_values, self._decides = has_values, decides
        self._announced: dict[int, float] = {}
        """When each ever better cost was first given, by itself or through its values."""
        self._least = MAX_COST
        self._reported: int | None = None
        """The least cost that was given by itself."""
        self._priced: set[int] = set()
        """The costs of its assignments."""
        self._best: tuple[int, Assignment] | None = None
        self.said: set[Kind] = set()
        self._reached_top = False
        """Whether soft costs have added up to the top, which clauses cannot rule out."""
        self.takes_only_values = False
        """Whether time is up for all but the values of a cost that it has already given."""

    @property
    def lacks_values(self) -> bool:
        """Whether it has given its least cost, and not yet the values."""
        is_due = self._has_values and self._announced
        return bool(is_due and self._least not in self._priced)

    @property
    def is_complete(self) -> bool:
        return bool(self._announced) and not self.lacks_values

    @property
    def is_enough(self) -> bool:
        """Whether the target or the time limit is reached, with all that it has to say about it."""
        if (target := self._budget.target) is None and not self.takes_only_values:
            return False
        return self.is_complete and (self.takes_only_values or self._least <= (target or 0))

    def add(self, statement: Statement, seconds: float) -> None:
        kind, text, _ = statement
        if kind == "assignment":
            self._note_values(self._handover.assignment(text), text, seconds)
        elif self.takes_only_values:
            return
        elif kind == "cost" or (self._decides and kind == "satisfiable"):
            cost = self._handover.cost(text) if kind == "cost" else 0
            if cost is not None and self._is_allowed(cost):
                self._reported = cost if self._reported is None else min(cost, self._reported)
                self._note(cost, seconds)
        self.said.add(kind)

    def _is_allowed(self, cost: int) -> bool:
        is_beyond = isinstance(self._handover, AsClauses) and cost >= self._handover.network.top
        self._reached_top |= is_beyond
        return not is_beyond

    def _note(self, cost: int, seconds: float) -> None:
        if cost < self._least:
            self._announced[cost], self._least = seconds, cost

    def _note_values(self, values: Assignment, text: str, seconds: float) -> None:
        network = self._handover.network
        if (cost := cost_of(network, values)) is None:
            is_in_clauses = isinstance(self._handover, AsClauses)
            if not is_in_clauses or max(violations(network, values).values()) >= network.top:
                raise Refusal(f"the assignment {quoted(text)} is forbidden.")
            self._reached_top = True
            return
        if cost and self._decides:
            raise Refusal(f"the assignment {quoted(text)} is no solution: it costs {cost}.")
        if self.takes_only_values and cost not in self._announced:
            return
        self._priced.add(cost)
        self._note(cost, seconds)
        if self._best is None or cost < self._best[0]:
            self._best = cost, values

    def _disagreement(self, actual: int) -> str:
        if not (objective := self._handover.objective):
            return f"it reported cost {self._reported}, but its best assignment costs {actual}."
        reported, true = (in_own_units(cost, objective) for cost in (self._reported, actual))
        return f"it reported the objective {reported}, but its best assignment has {true}."

    def outcome(self, seconds: float, limit: float, out_of_time: bool) -> Outcome:
        costs, values = self._announced, None
        if self._best:
            least, values = self._best
            is_borne_out = self._reported is None or self._reported in self._priced
            # Cut off, it may have given a cost and not yet its values, or the other way around.
            if not (is_borne_out or (out_of_time and least in costs)):
                raise Refusal(self._disagreement(least))
            costs = {cost: time for cost, time in costs.items() if cost >= least}
        if "unsatisfiable" in self.said and costs:
            raise Refusal("it reported both a solution and that there is none.")
        if "optimal" in self.said and not (costs or self._reached_top):
            raise Refusal("it reported an optimum, but no line has a cost.")
        findings = Findings(self._budget)
        for number, (cost, time) in enumerate(costs.items(), 1):
            findings.add(number, min(time, limit), cost, values)
        proved = not self.said.isdisjoint(("optimal", "unsatisfiable"))
        proved = proved and not (self._best and self.lacks_values)
        counters = {"solutions": len(costs), UNVERIFIED: int(bool(costs) and values is None)}
        return replace(findings.outcome(0, seconds, proved, out_of_time), counters=counters)
