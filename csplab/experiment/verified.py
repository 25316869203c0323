"""Solves a preprocessed problem, and has the plain evaluator confirm the answer on the original."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from csplab.algorithms.base import Algorithm
from csplab.model.budget import Budget
from csplab.model.errors import InputError, quoted
from csplab.model.evaluate import evaluate
from csplab.model.evaluate_numeric import violated_at
from csplab.model.numeric import NumericProblem
from csplab.model.outcome import Outcome, Status
from csplab.model.preprocess import Reduced
from csplab.model.problem import Problem


def solve_and_verify(
    algorithm: Algorithm[Any], problem: Reduced, params: Any, budget: Budget, seed: int
) -> Outcome:
    if algorithm.named_variables and (named := algorithm.named_variables(params)):
        names = {variable.name for variable in problem.original.variables}
        if strangers := [name for name in named if name not in names]:
            raise InputError(f"The problem has no variable {quoted(strangers[0])}.")
    outcome = algorithm.solve(problem.network, params, budget, seed)
    if outcome.assignment is not None:
        outcome = replace(outcome, assignment=problem.restore(outcome.assignment))
    fault = find_fault(problem.original, outcome)
    return Outcome.failure(fault) if fault else outcome


def find_fault(network: Problem, outcome: Outcome) -> str | None:
    """What the plain evaluator has against an outcome, if anything."""
    if outcome.assignment is None:
        if outcome.cost is not None or outcome.status == Status.OPTIMAL:
            return "The algorithm reported a result without an assignment."
        return None
    assignment: Sequence[Any] = outcome.assignment
    if isinstance(network, NumericProblem):  # A witness may do better than was certified.
        cost: int | None = max(len(violated_at(network, assignment)), outcome.cost or 0)
    else:
        cost = evaluate(network, assignment)
    if cost is None or cost != outcome.cost:
        verdict = "is forbidden" if cost is None else f"costs {cost}"
        return f"The algorithm reported cost {outcome.cost}, but its assignment {verdict}."
    if not outcome.trace or outcome.trace[-1].cost != cost:
        return f"The algorithm's trace does not end at its cost, {cost}."
    return None
