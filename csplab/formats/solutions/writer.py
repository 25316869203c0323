"""What `solve` prints. `reader` reads it back."""

import json
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from csplab.formats.solutions.assignment import declared_variables
from csplab.formats.yaml.document import flow
from csplab.model.network.objective import in_digits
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
