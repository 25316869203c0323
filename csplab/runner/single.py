"""One run on one problem, outside any experiment."""

import logging
from typing import Any

from csplab.algorithms import DEFAULT_DISCRETE, DEFAULT_NUMERIC
from csplab.algorithms.base import Algorithm
from csplab.jit.compiling import cache
from csplab.jit.compiling.batch import gathering
from csplab.model.amounts import in_digits
from csplab.model.budget import Budget
from csplab.model.numeric.problem import NumericProblem
from csplab.model.outcome import Outcome
from csplab.model.problem import Problem, objective_of, traits_of
from csplab.runner.environment import usable_cores
from csplab.runner.verification import solve_and_verify, timed_preprocess

_log = logging.getLogger(__name__)

_DEFAULT_SECONDS = 10


def default_algorithm(problem: Problem) -> str:
    return DEFAULT_NUMERIC if isinstance(problem, NumericProblem) else DEFAULT_DISCRETE


def solve_once(
    problem: Problem,
    algorithm: Algorithm[Any],
    params: Any,
    given: Budget,
    seed: int,
    reduce: bool,
    flag: str = "",
) -> Outcome:
    """`flag` is what the user writes before the name of a limit."""
    if algorithm.require:
        algorithm.require(params)
    budget, units = given.restricted_to(algorithm.units), " and ".join(algorithm.units)
    for unit in sorted(given.limits().keys() - budget.limits()):
        _log.warning(f"{flag}{unit} has no effect: {algorithm.name} heeds {units}.")
    algorithm.require_suits(params, traits := traits_of(problem))
    objective = objective_of(problem)
    if budget.in_costs(objective).target is None and budget.target is not None and objective:
        side = "below" if objective.sense == "minimize" else "above"
        _log.warning(
            f"{flag}target has no effect: the objective is never {side} "
            f"{in_digits(objective.exact(0))}."
        )
    if algorithm.needs_budget and not budget.limits_any(algorithm.units):
        _log.info(f"Searching for up to {_DEFAULT_SECONDS} s. {flag}seconds changes that.")
        budget = budget.model_copy(update={"seconds": _DEFAULT_SECONDS})
    reduced, preprocessing = timed_preprocess(
        problem,
        reduce and algorithm.allows_reducing(problem),
        algorithm.needs_tables(params, traits),
    )
    with gathering(usable_cores()):
        outcome = solve_and_verify(algorithm, reduced, params, budget, seed, preprocessing)
    cache.remove_unused()
    return outcome
