"""One run on one problem, outside any experiment."""

import logging
from collections.abc import Callable, Sequence
from typing import Any

from csplab.algorithms import ALGORITHMS, default_for
from csplab.algorithms.base import Algorithm
from csplab.jit.compiling import cache
from csplab.model.budget import Budget
from csplab.model.network.objective import in_digits
from csplab.model.outcome import Outcome
from csplab.model.problem import Problem, objective_of
from csplab.model.stated_model import Model
from csplab.runner.compilers import gathering_for
from csplab.runner.verification import solve_and_verify, timed_preprocess
from csplab.system.errors import InputError
from csplab.system.machine import usable_cores
from csplab.system.watching import cost_listeners, given_start

_log = logging.getLogger(__name__)

_DEFAULT_SECONDS = 10


def default_algorithm(problem: Problem, budget: Budget, has_parameters: bool) -> str:
    name = default_for(problem, budget, has_parameters)
    if isinstance(problem, Model):
        _log.info(f"Using {name}.")
    return name


def solve_once(
    problem: Problem,
    algorithm: Algorithm[Any],
    params: Any,
    given: Budget,
    seed: int,
    reduce: bool,
    flag: str = "",
    on_cost: Callable[[int], None] | None = None,
    start: Sequence[int] | None = None,
) -> Outcome:
    """`flag` is what the user writes before the name of a limit.

    `on_cost` is told each better cost as it comes. Its caller ends the run, if no limit does.
    `start` is an allowed assignment to go on from.
    """
    if start is not None and not algorithm.takes_start:
        able = ", ".join(name for name, own in ALGORITHMS.items() if own.takes_start)
        raise InputError(f"{algorithm.name} cannot go on from a solution. These can: {able}.")
    if algorithm.require:
        algorithm.require(params)
    budget, units = given.restricted_to(algorithm.units), " and ".join(algorithm.units)
    for unit in sorted(given.limits().keys() - budget.limits()):
        _log.warning(f"{flag}{unit} has no effect: {algorithm.name} heeds {units}.")
    algorithm.require_suits(params, traits := algorithm.traits_in(params, problem))
    objective = objective_of(problem)
    if budget.in_costs(objective).target is None and budget.target is not None and objective:
        side = "below" if objective.sense == "minimize" else "above"
        _log.warning(
            f"{flag}target has no effect: the objective is never {side} "
            f"{in_digits(objective.exact(0))}."
        )
    if algorithm.needs_budget and not (budget.limits_any(algorithm.units) or on_cost):
        _log.info(f"Searching for up to {_DEFAULT_SECONDS} s. {flag}seconds changes that.")
        budget = budget.model_copy(update={"seconds": _DEFAULT_SECONDS})
    form = algorithm.preprocessing(params, problem, traits, reduce)
    reduced, preprocessing = timed_preprocess(problem, *form)
    if on_cost and reduced.unit == 1:  # Rounded costs are no true ones.
        cost_listeners.append(lambda cost: on_cost(cost - reduced.shift))
    given_start.set(None if start is None else reduced.reduce(start))
    try:
        with gathering_for(usable_cores()):
            outcome = solve_and_verify(algorithm, reduced, params, budget, seed, preprocessing)
    finally:
        cost_listeners.clear()
        given_start.set(None)
    cache.remove_unused()
    return outcome
