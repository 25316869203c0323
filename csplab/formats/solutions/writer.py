"""What `solve` prints, in its own form or as a competition's solver. `reader` reads both back."""

import json
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any, Literal, TextIO

from csplab.formats.solutions.assignment import declared_variables, is_boolean
from csplab.formats.yaml.document import flow
from csplab.model.network.network import Network
from csplab.model.network.objective import in_digits, in_own_units
from csplab.model.numeric.problem import NumericProblem
from csplab.model.outcome import (
    LOWER_BOUND,
    OBJECTIVE,
    OBJECTIVE_BOUND,
    SETUP_SECONDS,
    Outcome,
    Status,
    free_name,
    has_bound,
)
from csplab.model.problem import Problem, objective_of
from csplab.system.errors import InputError


def values_of(problem: Problem, assignment: Sequence[Any]) -> dict[str, Any]:
    """By name, for the variables that the user declared."""
    if isinstance(problem, NumericProblem):
        return {v.name: value for v, value in zip(problem.variables, assignment, strict=True)}
    pairs: Iterator[Any] = zip(declared_variables(problem), assignment, strict=False)
    return {name: domain[position] for (name, domain), position in pairs}


def counters_of(problem: Problem, outcome: Outcome) -> dict[str, Any]:
    """Beside an objective, a bound on the cost would mislead, so it becomes one on that."""
    counters: dict[str, Any] = dict(outcome.counters)
    if (objective := objective_of(problem)) and has_bound(counters):
        bound = counters.pop(LOWER_BOUND)
        if outcome.status != Status.UNSATISFIABLE:
            counters[OBJECTIVE_BOUND] = objective.exact(int(bound))
    return counters


def record_of(problem: Problem, outcome: Outcome, seed: int) -> dict[str, Any]:
    values = None if outcome.assignment is None else values_of(problem, outcome.assignment)
    objective_field = {}
    if objective := objective_of(problem):
        value = None if outcome.cost is None else objective.exact(outcome.cost)
        objective_field[free_name(OBJECTIVE, outcome.counters)] = value
    return {
        "status": outcome.status.value,
        "stop_reason": outcome.stop_reason.value,
        "cost": outcome.cost,
        **objective_field,
        "seed": seed,
        "seconds": outcome.seconds,
        "seconds_to_best": outcome.seconds_to_best,
        free_name(SETUP_SECONDS, outcome.counters): outcome.setup_seconds,
        **counters_of(problem, outcome),
        **({"error": outcome.error} if outcome.error else {}),
        "assignment": values,
    }


def as_json_line(record: dict[str, Any]) -> str:
    """With every digit of the objective, which a float may not have."""

    def written(value: Any) -> str:
        return in_digits(value) if isinstance(value, Fraction) else json.dumps(value)

    return "{" + ", ".join(f"{json.dumps(k)}: {written(v)}" for k, v in record.items()) + "}"


def as_lines(record: dict[str, Any]) -> Iterator[str]:
    """YAML. The assignment comes first, so that a long one does not push the cost off screen."""
    yield "assignment:" if record["assignment"] != {} else "assignment: {}"
    for name, value in (record["assignment"] or {}).items():
        key = name if re.fullmatch(r"\w[\w.\[\]]*", name) else flow(name)
        yield f"  {key}: {_scalar(value)}"
    for key, value in record.items():
        if (key.startswith("seconds") or key.endswith(SETUP_SECONDS)) and isinstance(value, float):
            yield f"{key}: {value:.4f}"
        elif key != "assignment":
            yield f"{key}: {_scalar(value)}"


def _scalar(value: Any) -> str:
    if isinstance(value, Fraction):
        return in_digits(value)
    is_word = isinstance(value, str) and re.fullmatch(r"[^\W\d]\w*", value)
    if is_word and value.lower() not in ("true", "false", "null"):
        return str(value)
    return flow(value)


Competition = Literal["sat", "maxsat", "opb", "xcsp3"]

_EXIT_CODES = {"UNKNOWN": 0, "SATISFIABLE": 10, "UNSATISFIABLE": 20, "OPTIMUM FOUND": 30}


class Competitor:
    """Without an objective, only MaxSAT minimizes a cost. The others ask whether it can be 0."""

    def __init__(self, competition: Competition, problem: Problem, file: TextIO) -> None:
        if not isinstance(problem, Network) or not (competition == "xcsp3" or is_boolean(problem)):
            needs = "finite domains" if competition == "xcsp3" else "variables that are 0 or 1"
            raise InputError(f"--output {competition} needs a problem of {needs}.")
        self._competition, self._problem = competition, problem
        self._objective = objective_of(problem)
        if competition == "sat" and self._objective:
            raise InputError("--output sat cannot state this problem's objective. Use opb.")
        self._optimizes = competition == "maxsat" or self._objective is not None
        self._best, self._say = inf, partial(print, file=file, flush=True)

    def show_cost(self, cost: int) -> None:
        if self._optimizes and cost < self._best:
            self._best = cost
            self._say(f"o {in_own_units(cost, self._objective)}")

    def _verdict(self, outcome: Outcome) -> str:
        if outcome.status == Status.OPTIMAL and self._optimizes:
            return "OPTIMUM FOUND"
        if outcome.cost == 0 or (outcome.cost is not None and self._optimizes):
            return "SATISFIABLE"
        is_proved = outcome.status in (Status.OPTIMAL, Status.UNSATISFIABLE)
        return "UNSATISFIABLE" if is_proved else "UNKNOWN"

    def show_answer(self, outcome: Outcome) -> int:
        """Returns the exit code."""
        if outcome.cost is not None:
            self.show_cost(outcome.cost)
        self._say(f"s {(verdict := self._verdict(outcome))}")
        if outcome.assignment is not None and verdict in ("SATISFIABLE", "OPTIMUM FOUND"):
            self._say(f"v {self._spelled(values_of(self._problem, outcome.assignment))}")
        return _EXIT_CODES[verdict]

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
