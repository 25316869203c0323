"""Solves a preprocessed problem, and has the plain evaluator confirm the answer on the original."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from operator import index
from typing import Any

from csplab.algorithms.base import Algorithm
from csplab.formats.solutions.assignment import declared_variables
from csplab.jit.compiling import user_functions
from csplab.model.budget import Budget, last_moment
from csplab.model.network.evaluate import require_complete
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.tables import MAX_COST
from csplab.model.numeric.evaluate import violated_at
from csplab.model.numeric.problem import NumericProblem
from csplab.model.outcome import LOWER_BOUND, UNVERIFIED, Improvement, Outcome, Status, StopReason
from csplab.model.preprocessing.preprocess import Reduced, preprocess
from csplab.model.problem import Problem, cost_of, objective_of
from csplab.system.clock import timing_setup
from csplab.system.errors import InputError, printable, quoted


def timed_preprocess(original: Problem, *form: bool) -> tuple[Reduced, float]:
    with timing_setup() as timer:
        problem = preprocess(original, *form)
        timer.stop()
    return problem, timer.seconds


def solve_and_verify(
    algorithm: Algorithm[Any],
    problem: Reduced,
    params: Any,
    budget: Budget,
    seed: int,
    preprocessing: float = 0.0,
) -> Outcome:
    """A wrong answer comes back as a failed run. The seconds of `preprocessing` count as setup.

    The budget's target is in the problem's own units.
    """
    if algorithm.named_variables and (named := algorithm.named_variables(params)):
        names = {variable.name for variable in declared_variables(problem.original)}
        if unknown := [name for name in named if name not in names]:
            raise InputError(f"The problem has no variable {quoted(unknown[0])}.")
    user_functions.watch()
    with timing_setup(budget.include_setup) as setup:
        setup.charge("preprocessing", preprocessing, built_now=False)
        budget = budget_as_searched(problem, budget)
        algorithm.require_takes(problem.network)
        setup.enter_solve(budget.seconds)
        outcome = algorithm.solve(problem.network, params, budget, seed)
    if not isinstance(outcome, Outcome):
        return Outcome.failure(f"{algorithm.name} returned no outcome. Use Tracker.outcome().")
    version = None if outcome.solver_version is None else printable(outcome.solver_version)
    attachments = {printable(name): bytes(own) for name, own in outcome.attachments.items()}
    outcome = replace(outcome, solver_version=version, attachments=attachments)
    if outcome.status in (Status.FAILED, Status.UNSUPPORTED):
        cause = str(outcome.error or "No cause was given.")
        failure = Outcome(Status(outcome.status), StopReason.ERROR, error=cause)
        return replace(failure, attachments=attachments, solver_version=version)
    try:
        outcome = _with_plain_types(outcome, algorithm, params)
        outcome = replace(outcome, setup_seconds=setup.seconds)
        assignment: Sequence[Any] | None = outcome.assignment
        if assignment is not None:
            if type(problem.network) is Network:
                require_complete(problem.network, assignment)
            outcome = replace(outcome, assignment=problem.restore(assignment))
        outcome = in_true_costs(outcome, problem)
        fault = find_fault(problem.original, outcome)
    except (TypeError, ValueError, OverflowError) as error:
        fault = f"The algorithm's outcome is malformed: {error}."
    if fault:
        failure = Outcome.failure(fault)
        return replace(failure, attachments=outcome.attachments, solver_version=version)
    if budget.include_setup:
        outcome = _with_setup_on_the_clock(outcome)
    return _within_time(outcome, budget) if budget.seconds else outcome


def _with_setup_on_the_clock(outcome: Outcome) -> Outcome:
    setup = outcome.setup_seconds or 0.0
    return replace(
        outcome,
        seconds=setup + (outcome.seconds or 0.0),
        trace=[step._replace(seconds=setup + step.seconds) for step in outcome.trace],
    )


def _within_time(outcome: Outcome, budget: Budget) -> Outcome:
    """Drops a late proof and a late answer. An answer within the leeway counts as at the limit."""
    limit, latest = budget.seconds or 0.0, last_moment(budget.seconds)
    never_began = budget.include_setup and (outcome.setup_seconds or 0.0) >= limit
    is_late = never_began or (outcome.seconds_to_best or 0.0) > latest
    if is_late:
        outcome = replace(outcome, cost=None, assignment=None, trace=[], paving=None)
    if is_late or ((outcome.seconds or 0.0) > latest and not _is_enough(outcome)):
        outcome = replace(outcome, status=Status.STOPPED, stop_reason=StopReason.BUDGET)
    trace = [
        step._replace(seconds=limit) if step.seconds > limit else step for step in outcome.trace
    ]
    return replace(outcome, trace=trace)


def _is_enough(outcome: Outcome) -> bool:
    """Whether the answer alone settles the run, however long the algorithm took to end."""
    return outcome.stop_reason == StopReason.TARGET or (outcome.cost == 0 and not outcome.paving)


def _with_plain_types(outcome: Outcome, algorithm: Algorithm[Any], params: Any) -> Outcome:
    """With Python's own types, which the store and the parent can take from any plug-in."""
    expected, needed = algorithm.counters(params), {algorithm.effort, *algorithm.other_counters}
    if not needed <= set(outcome.counters) <= set(expected):
        raise ValueError(f"its counters are {list(outcome.counters)}, and not {expected}")
    counters = {name: outcome.counters[name] for name in expected if name in outcome.counters}
    item: Any = float if algorithm.numeric else index
    return replace(
        outcome,
        status=Status(outcome.status),
        stop_reason=StopReason(outcome.stop_reason),
        cost=None if outcome.cost is None else _in_64_bits(outcome.cost),
        assignment=None if outcome.assignment is None else list(map(item, outcome.assignment)),
        seconds=float(outcome.seconds or 0),
        counters={
            k: index(v) if hasattr(v, "__index__") else float(v) for k, v in counters.items()
        },
        trace=[Improvement(_in_64_bits(e), float(s), _in_64_bits(c)) for e, s, c in outcome.trace],
    )


def _in_64_bits(number: int) -> int:
    if index(number).bit_length() > 63:
        raise OverflowError("it has a number that 64 bits cannot hold")
    return index(number)


def find_fault(network: Problem, outcome: Outcome) -> str | None:
    """Why the plain evaluator rejects an outcome, or None if it confirms it."""
    if outcome.assignment is None:
        is_claim = outcome.cost is not None or outcome.status == Status.OPTIMAL
        if is_claim and not outcome.counters.get(UNVERIFIED):
            return "The algorithm reported a result without an assignment."
        return None
    cost = verified_cost(network, outcome.assignment, outcome.cost)
    if cost is None or cost != outcome.cost:
        verdict = "is forbidden" if cost is None else f"costs {cost}"
        return f"The algorithm reported cost {outcome.cost}, but its assignment {verdict}."
    if not outcome.trace or outcome.trace[-1].cost != cost:
        return f"The algorithm's trace does not end at its cost, {cost}."
    return None


def verified_cost(problem: Problem, assignment: Sequence[Any], claimed: int | None) -> int | None:
    """Raises a `ValueError` if the assignment does not fit the problem."""
    if isinstance(problem, NumericProblem):  # A witness may do better than was certified.
        return max(len(violated_at(problem, assignment)), claimed or 0)
    return cost_of(problem, assignment)


_warn_once = cache(logging.getLogger(__name__).warning)


def budget_as_searched(problem: Reduced, budget: Budget) -> Budget:
    """With its target as a cost of the preprocessed problem."""
    budget = budget.in_costs(objective_of(problem.original))
    # Nothing costs less than the shift, so a search can always stop there.
    if problem.shift > 0 or budget.target:
        target = min(max(0, problem.shift + (budget.target or 0)), MAX_COST) // problem.unit
        budget = budget.model_copy(update={"target": target})
    return budget


def in_true_costs(outcome: Outcome, problem: Reduced) -> Outcome:
    """Its assignment is the original's. Raises a `ValueError` for a cost that none can have."""
    if problem.unit > 1:
        outcome = _unrounded(outcome, problem)
    if problem.shift:
        outcome = _unshifted(outcome, problem.shift)
    is_rounded = type(problem.original) is Network and arrays_of(problem.original).is_rounded
    is_proof_lost = is_rounded or (problem.unit > 1 and outcome.cost != 0)
    if is_proof_lost and outcome.status == Status.OPTIMAL:
        return replace(outcome, status=Status.STOPPED, stop_reason=StopReason.STALLED)
    return outcome


def _unrounded(outcome: Outcome, problem: Reduced) -> Outcome:
    """Only the last cost of the trace can be made exact. The others are a little low."""
    original, unit = problem.original, problem.unit
    assert isinstance(original, Network)
    objective, counters = objective_of(original), dict(outcome.counters)
    assert objective
    _warn_once(
        f"The search rounds costs to steps of {unit / objective.scale:.1g}, since their "
        "digits pass 64 bits. Its answer is priced exactly, but it claims no optimum."
    )
    if LOWER_BOUND in counters:
        counters[LOWER_BOUND] *= unit
    trace = [step._replace(cost=max(problem.shift, step.cost * unit)) for step in outcome.trace]
    values = outcome.assignment
    exact = None if values is None else cost_of(original, list(map(int, values)))
    if exact is not None and trace:
        cost = exact + problem.shift
        trace = [*(step for step in trace[:-1] if step.cost > cost), trace[-1]._replace(cost=cost)]
    return replace(outcome, cost=trace[-1].cost if trace else None, counters=counters, trace=trace)


def _unshifted(outcome: Outcome, shift: int) -> Outcome:
    counters = dict(outcome.counters)
    if LOWER_BOUND in counters:
        counters[LOWER_BOUND] = max(counters[LOWER_BOUND] - shift, 0)
    cost = None if outcome.cost is None else outcome.cost - shift
    if cost is not None and cost < 0:
        raise ValueError(f"its cost is {outcome.cost}, and none is below {shift}")
    trace = [step._replace(cost=step.cost - shift) for step in outcome.trace]
    outcome = replace(outcome, cost=cost, counters=counters, trace=trace)
    if cost == 0 and outcome.assignment is not None:
        return replace(outcome, status=Status.OPTIMAL, stop_reason=StopReason.PROOF)
    return outcome
