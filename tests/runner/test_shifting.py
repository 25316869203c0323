"""A run reports true costs, although its algorithm saw shifted ones."""

from itertools import product

import pytest

import csplab
from csplab.model.budget import Budget
from csplab.model.network.evaluate import evaluate
from csplab.model.outcome import Improvement, Outcome, Status, StopReason
from csplab.model.preprocessing.preprocess import preprocess
from csplab.runner.verification import solve_and_verify
from tests.model.preprocessing.defined_networks import Model


def at_most_three_of_five(most):
    """Maximizes a variable that names their count. Cost 0 is an objective of 3."""
    model = Model("maximize")
    items, count = [model.variable((0, 1)) for _ in range(5)], model.variable(range(4))
    model.linear([*((x, 1) for x in items), (count, -1)], 0, 0)
    model.linear([(x, 1) for x in items], None, most)
    model.linear_cost(count, -1)
    model.builder.offset -= 3
    network = model.network()
    assert preprocess(network).shift == 2
    return network


def try_all(network, params, budget, seed):
    tracker = csplab.Tracker(network, budget)
    for values in product(*map(range, network.domain_sizes)):
        if not tracker.next_step():
            break
        if (cost := evaluate(network, values)) is not None:
            tracker.offer(cost, values)
    return tracker.outcome()


@pytest.mark.parametrize(
    ("target", "costs", "reason"), [(None, [3, 2, 1, 0], "proof"), (2, [3, 2, 1], "target")]
)
def test_targets_traces_and_the_proof_at_cost_0(target, costs, reason):
    algorithm = csplab.Algorithm(name="all", solve=try_all)
    problem, budget = preprocess(at_most_three_of_five(5)), Budget(moves=20, target=target)
    outcome = solve_and_verify(algorithm, problem, None, budget, 0)
    assert [step.cost for step in outcome.trace] == costs
    assert (outcome.cost, outcome.stop_reason) == (costs[-1], reason)
    assert (outcome.status == "optimal") == (reason == "proof")
    assert outcome.counters["moves"] < 20


def test_a_cost_below_the_shift_fails_the_run():
    trace, counters = [Improvement(0, 0, 1)], {"moves": 0, "unverified": 1}
    claim = Outcome(Status.STOPPED, StopReason.BUDGET, 1, None, 0, counters, trace)
    liar = csplab.Algorithm(name="liar", solve=lambda *_: claim, other_counters=("unverified",))
    outcome = solve_and_verify(liar, preprocess(at_most_three_of_five(5)), None, Budget(), 0)
    assert "none is below 2" in outcome.error


def test_backtracking_has_true_bounds():
    result = csplab.solve(at_most_three_of_five(2), "backtracking")
    assert (result.status, result.objective, result.counters["objective_bound"]) == (
        "optimal",
        2,
        2,
    )


@pytest.mark.parametrize("goal", ["satisfy", "count"])
def test_a_search_for_cost_zero_refuses_an_objective_that_it_would_call_unsatisfiable(goal):
    with pytest.raises(csplab.InputError, match="take the objective out"):
        csplab.solve(at_most_three_of_five(2), "backtracking", {"goal": goal})
