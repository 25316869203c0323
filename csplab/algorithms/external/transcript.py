"""Reads costs, assignments and proofs from the lines that a solver prints."""

import re
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import NamedTuple

from csplab.algorithms.external.findings import Findings
from csplab.model.budget import Budget
from csplab.model.network.evaluate import evaluate
from csplab.model.network.network import Assignment, Network, arrays_of
from csplab.model.network.objective import Objective
from csplab.model.network.tables import MAX_COST
from csplab.model.outcome import UNVERIFIED, Outcome
from csplab.system.errors import quoted

_GIVES_UP = re.compile(r"No solution found in \d+ backtracks")
"""toulbar2 at one of its own limits. A pattern for its proof, "No solution in", may match this."""


class UnreadableError(Exception):
    """The solver's output fails the run."""


class Patterns(NamedTuple):
    cost: str | None
    assignment: str | None
    optimal: str | None
    unsatisfiable: str | None
    unknown: str | None


class Transcript:
    """A `.wcsp` file has only positions and costs. The others have values, and any objective."""

    def __init__(self, network: Network, patterns: Patterns, budget: Budget, format: str) -> None:
        self._network, self._patterns, self._budget = network, patterns, budget
        is_wcsp = format == "wcsp"
        self._objective = None if is_wcsp else arrays_of(network).objective
        self._positions = [
            {str(place if is_wcsp else value): place for place, value in enumerate(domain)}
            for _, domain in network.variables
        ]
        for known, (_, domain) in zip(self._positions, network.variables, strict=True):
            if all(isinstance(value, str) for value in domain):  # XCSP3 may have numbered them.
                for place in range(len(domain)):
                    known.setdefault(str(place), place)
            known.setdefault("*", 0)  # Any value, for a variable that nothing constrains.
        self._announced: dict[int, float] = {}
        """When each ever better cost was first given, by itself or through its values."""
        self._least = MAX_COST
        self._reported: int | None = None
        """The least cost that was given by itself."""
        self._priced: set[int] = set()
        """The costs of its assignments."""
        self._best: tuple[int, Assignment] | None = None
        self._matched: set[str] = set()
        self.takes_only_values = False
        """Whether time is up for all but the values of a cost that it has already given."""

    @property
    def has_answer(self) -> bool:
        return bool(self._matched)

    @property
    def lacks_values(self) -> bool:
        """Whether it has given its least cost, and not yet the values."""
        is_due = self._patterns.assignment and self._announced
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

    def read(self, line: str, seconds: float) -> None:
        for name, pattern in self._patterns._asdict().items():
            if not (pattern and (found := re.search(pattern, line))):
                continue
            if name == "assignment":
                self._note_values(*self._as_solution(found[1] or ""), seconds)
            elif self.takes_only_values:
                continue
            elif name == "cost":
                text, objective = found[1], self._objective
                cost = _cost_at(text, objective) if objective else _as_cost(text)
                self._reported = cost if self._reported is None else min(cost, self._reported)
                self._note(cost, seconds)
            self._matched.add("unknown" if _GIVES_UP.match(line) else name)

    def _note(self, cost: int, seconds: float) -> None:
        if cost < self._least:
            self._announced[cost], self._least = seconds, cost

    def _note_values(self, cost: int, values: Assignment, seconds: float) -> None:
        if self.takes_only_values and cost not in self._announced:
            return
        self._priced.add(cost)
        self._note(cost, seconds)
        if self._best is None or cost < self._best[0]:
            self._best = cost, values

    def _as_solution(self, text: str) -> tuple[int, Assignment]:
        words, count = text.replace(",", " ").split(), len(self._positions)
        if len(words) != count:
            raise UnreadableError(f"{quoted(text)} has {len(words)} values for {count} variables.")
        values = []
        for word, known, variable in zip(
            words, self._positions, self._network.variables, strict=True
        ):
            if word not in known:
                raise UnreadableError(f"{quoted(word)} is no value of {quoted(variable.name)}.")
            values.append(known[word])
        if (cost := evaluate(self._network, values)) is None:
            raise UnreadableError(f"the assignment {quoted(text)} is forbidden.")
        return cost, values

    def _disagreement(self, actual: int) -> str:
        reported = self._reported
        if (objective := self._objective) and reported is not None:
            return (
                f"it reported the objective {objective.of(reported)}, "
                f"but its best assignment has {objective.of(actual)}."
            )
        return f"it reported cost {reported}, but its best assignment costs {actual}."

    def outcome(self, seconds: float, limit: float, out_of_time: bool) -> Outcome:
        costs, values = self._announced, None
        if self._best:
            least, values = self._best
            is_borne_out = self._reported is None or self._reported in self._priced
            # Cut off, it may have given a cost and not yet its values, or the other way around.
            if not (is_borne_out or (out_of_time and least in costs)):
                raise UnreadableError(self._disagreement(least))
            costs = {cost: time for cost, time in costs.items() if cost >= least}
        if "unsatisfiable" in self._matched and costs:
            raise UnreadableError("it reported both a solution and that there is none.")
        if "optimal" in self._matched and not costs:
            raise UnreadableError("it reported an optimum, but no line has a cost.")
        findings = Findings(self._budget)
        for number, (cost, time) in enumerate(costs.items(), 1):
            findings.add(number, min(time, limit), cost, values)
        proved = not self._matched.isdisjoint(("optimal", "unsatisfiable"))
        proved = proved and not (self._best and self.lacks_values)
        counters = {"solutions": len(costs), UNVERIFIED: int(bool(costs) and values is None)}
        return replace(findings.outcome(0, seconds, proved, out_of_time), counters=counters)


def _cost_at(text: str | None, objective: Objective) -> int:
    """The nearest, since a solver may print its objective through a float."""
    with suppress(InvalidOperation):
        if (number := Decimal(text or "")).is_finite() and abs(number.adjusted()) < 400:
            steps = objective.sign * Fraction(number) * objective.scale - objective.offset
            if 0 <= round(steps) < MAX_COST and abs(steps - round(steps)) < Fraction(1, 100):
                return round(steps)
    raise UnreadableError(f"{quoted(text)} is no value that the objective can have.")


def _as_cost(text: str | None) -> int:
    try:
        number = Decimal(text or "")
        if 0 <= number < MAX_COST and number == int(number):
            return int(number)
    except InvalidOperation:
        pass
    raise UnreadableError(f"the cost {quoted(text)} is not a whole number of 0 or more.")
