"""What every registered algorithm has to do."""

from itertools import pairwise

import pytest

from csplab.algorithms import ALGORITHMS
from csplab.experiment.verified import find_fault
from csplab.generators.model_b import ModelB, generate
from csplab.model.budget import Budget
from tests.networks import brute_force, installed, network_of, random_network, trajectory

DISCRETE = {name: entry for name, entry in ALGORITHMS.items() if not entry.numeric}

only_with_a_limit_on_effort = pytest.mark.parametrize(
    "algorithm", [name for name, entry in DISCRETE.items() if entry.limits_effort], indirect=True
)


@pytest.fixture(params=DISCRETE)
def algorithm(request):
    return installed(request.param)


@pytest.fixture
def solve(algorithm):
    def run(network, effort=None, seed=1, **limits):
        budget = Budget(**{algorithm.effort: effort}, **limits)
        outcome = algorithm.solve(network, algorithm.parameters(), budget, seed)
        assert find_fault(network, outcome) is None
        assert list(outcome.counters) == [algorithm.effort, *algorithm.other_counters]
        return outcome

    return run


@pytest.fixture(scope="module")
def overconstrained():
    return generate(ModelB(n=40, d=10, p1=0.5, p2=0.5), 1)


def test_answers_and_proofs_are_sound(solve):
    for seed in range(60):
        network = random_network(seed)
        outcome, optimum = solve(network, 200, seed), brute_force(network)
        assert outcome.cost is None or outcome.cost >= optimum
        if outcome.status != "stopped":
            assert (outcome.cost, outcome.stop_reason) == (optimum, "proof")


@only_with_a_limit_on_effort
def test_the_seed_alone_decides_the_run(solve, overconstrained):
    first, other, again = (solve(overconstrained, 3000, seed) for seed in (1, 2, 1))
    assert trajectory(first) == trajectory(again) != trajectory(other)


@only_with_a_limit_on_effort
def test_a_longer_run_extends_a_shorter_one(solve, overconstrained):
    *_, short = trajectory(solve(overconstrained, 100))
    *_, long = trajectory(solve(overconstrained, 20_000))
    assert short == [step for step in long if step[0] <= 100] != long


@only_with_a_limit_on_effort
def test_the_trace_improves_at_every_step(solve, overconstrained):
    outcome = solve(overconstrained, 5000)
    assert (outcome.stop_reason, next(iter(outcome.counters.values()))) == ("budget", 5000)
    for before, after in pairwise(outcome.trace):
        assert before.effort < after.effort
        assert before.seconds <= after.seconds <= outcome.seconds
        assert before.cost > after.cost


def test_a_run_stops_on_reaching_its_target(solve, overconstrained):
    outcome = solve(overconstrained, 10**9, target=150)
    assert outcome.stop_reason == "target"
    assert [step.cost for step in outcome.trace if step.cost <= 150] == [outcome.cost]


def test_a_time_limit_ends_a_run(solve, algorithm, overconstrained):
    outcome = solve(overconstrained, seconds=0.05)
    assert outcome.stop_reason == "budget"
    assert outcome.seconds >= 0.05 or algorithm.name == "cp-sat"  # It stops when it foresees it.


def test_cost_zero_is_optimal(solve):
    outcome = solve(generate(ModelB(n=20, d=10, p1=0.2, p2=0.2), 1), 10**6)
    assert (outcome.status, outcome.stop_reason, outcome.cost) == ("optimal", "proof", 0)


@pytest.mark.parametrize(
    ("sizes", "functions", "cost"),
    [([], [], 0), ([3], [], 0), ([1, 1], [((0, 1), [[4]])], 4), ([2], [((0,), [9, 9])], None)],
    ids=["no variables", "no functions", "no choice", "all forbidden"],
)
def test_degenerate_networks(solve, sizes, functions, cost):
    assert solve(network_of(sizes, functions, top=9), 100).cost == cost
