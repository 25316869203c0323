"""Carries costs between a problem and its searched form, whose costs may be shifted or rounded."""

import logging
from dataclasses import replace

from csplab.model.budget import Budget
from csplab.model.discrete.evaluate import evaluate
from csplab.model.discrete.network import Network, arrays_of
from csplab.model.discrete.preprocess import Reduced
from csplab.model.discrete.tables import MAX_COST
from csplab.model.outcome import LOWER_BOUND, Outcome, Status, StopReason
from csplab.model.problem import objective_of

_log = logging.getLogger(__name__)
_said: set[str] = set()


def budget_as_searched(problem: Reduced, budget: Budget) -> Budget:
    """With its target as a cost of the preprocessed problem."""
    budget = budget.in_costs(objective_of(problem.original))
    # Nothing costs less than the shift, so a search can always stop there.
    if problem.shift or (problem.unit > 1 and budget.target):
        target = min(problem.shift + (budget.target or 0), MAX_COST) // problem.unit
        budget = budget.model_copy(update={"target": target})
    return budget


def in_true_costs(outcome: Outcome, problem: Reduced) -> Outcome:
    """Its assignment is the original's. Raises a `ValueError` for a cost that none can have."""
    if problem.unit > 1:
        outcome = _unrounded(outcome, problem)
    if problem.shift:
        outcome = _unshifted(outcome, problem.shift)
    is_rounded = isinstance(problem.original, Network) and arrays_of(problem.original).is_rounded
    is_proof_lost = is_rounded or (problem.unit > 1 and outcome.cost != 0)
    if is_proof_lost and outcome.status == Status.OPTIMAL:
        return replace(outcome, status=Status.STOPPED, stop_reason=StopReason.STALLED)
    return outcome


def _unrounded(outcome: Outcome, problem: Reduced) -> Outcome:
    """Only the last cost of the trace can be made exact. The others are a little low."""
    original, unit = problem.original, problem.unit
    assert isinstance(original, Network)
    arrays, counters = arrays_of(original), dict(outcome.counters)
    assert arrays.objective
    message = (
        f"The search rounds costs to steps of {unit / arrays.objective.scale:.1g}, since their "
        "digits pass 64 bits. Its answer is priced exactly, but it claims no optimum."
    )
    if message not in _said:
        _said.add(message)
        _log.warning(message)
    if LOWER_BOUND in counters:
        counters[LOWER_BOUND] *= unit
    trace = [step._replace(cost=max(problem.shift, step.cost * unit)) for step in outcome.trace]
    exact = (
        None
        if outcome.assignment is None
        else evaluate(original, list(map(int, outcome.assignment)))
    )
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
