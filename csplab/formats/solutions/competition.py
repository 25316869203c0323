"""Prints as a competition's solver does. `solver_output` reads it back."""

from collections.abc import Iterator
from typing import Literal

from csplab.formats.solutions.assignment import is_boolean
from csplab.formats.solutions.writer import values_of
from csplab.model.network.network import Network
from csplab.model.network.objective import in_own_units
from csplab.model.outcome import Outcome, Status
from csplab.model.problem import Problem, objective_of
from csplab.system.errors import InputError

Competition = Literal["sat", "maxsat", "opb", "xcsp3"]

EXIT_CODES = {"UNKNOWN": 0, "SATISFIABLE": 10, "UNSATISFIABLE": 20, "OPTIMUM FOUND": 30}


class Competitor:
    """Without an objective, only MaxSAT minimizes a cost. The others ask whether it can be 0."""

    def __init__(self, competition: Competition, problem: Problem) -> None:
        if not isinstance(problem, Network) or not (competition == "xcsp3" or is_boolean(problem)):
            needs = "finite domains" if competition == "xcsp3" else "variables that are 0 or 1"
            raise InputError(f"--output {competition} needs a problem of {needs}.")
        self._competition, self._problem = competition, problem
        self._objective = objective_of(problem)
        if competition == "sat" and self._objective:
            raise InputError("--output sat cannot state this problem's objective. Use opb.")
        self._optimizes = competition == "maxsat" or self._objective is not None
        self.best: int | None = None

    def cost_lines(self, cost: int) -> Iterator[str]:
        """None for a cost that is no gain."""
        if self.best is None or cost < self.best:
            self.best = cost
            if self._optimizes:
                yield f"o {in_own_units(cost, self._objective)}"

    def verdict(self, outcome: Outcome) -> str:
        if outcome.status == Status.OPTIMAL and self._optimizes:
            return "OPTIMUM FOUND"
        if outcome.cost == 0 or (outcome.cost is not None and self._optimizes):
            return "SATISFIABLE"
        is_proved = outcome.status in (Status.OPTIMAL, Status.UNSATISFIABLE)
        return "UNSATISFIABLE" if is_proved else "UNKNOWN"

    def last_lines(self, outcome: Outcome) -> Iterator[str]:
        if outcome.cost is not None:
            yield from self.cost_lines(outcome.cost)
        yield f"s {(verdict := self.verdict(outcome))}"
        if outcome.assignment is not None and verdict in ("SATISFIABLE", "OPTIMUM FOUND"):
            yield f"v {self._spelled(values_of(self._problem, outcome.assignment))}"

    def _spelled(self, values: dict[str, object]) -> str:
        if self._competition == "xcsp3":
            lists = f"<list> {' '.join(values)} </list>"
            lists += f" <values> {' '.join(map(str, values.values()))} </values>"
            return f"<instantiation> {lists} </instantiation>"
        if self._competition == "maxsat":
            return "".join(map(str, values.values()))
        prefix, end = ("x", []) if self._competition == "opb" else ("", ["0"])
        bits = enumerate(values.values(), 1)
        return " ".join([*(f"{'' if bit else '-'}{prefix}{x}" for x, bit in bits), *end])
