import random

import pytest

import csplab
from csplab.algorithms import ALGORITHMS
from csplab.algorithms.hybrid import turns as schedule
from csplab.algorithms.hybrid.hybrid import Hybrid
from csplab.algorithms.local import weighting
from csplab.algorithms.local.weighting import WeightingSearch
from csplab.model.budget import Budget
from csplab.model.network.tables import DenseTable
from csplab.runner.verification import find_fault
from tests.networks import brute_force, random_network
from tests.sums import knapsack, random_sum_network

BIT = DenseTable([0, 1])


def new_search(name, network, budget, seed=1, **parameters):
    if name == "weighting":
        return WeightingSearch(network, budget, seed)
    if name == "hybrid":  # Without enumeration.
        return schedule.HybridSearch(network, Hybrid(**parameters), budget, seed)
    algorithm = ALGORITHMS[name]
    return algorithm.prepare(network, algorithm.parameters(**parameters), budget, seed)


@pytest.fixture
def short_episodes(monkeypatch):
    monkeypatch.setattr(weighting, "_LEAST_PATIENCE", 2000)
    monkeypatch.setattr(weighting, "_PATIENCE_PER_MEMBER", 1)
    monkeypatch.setattr(weighting, "_MOST_HARD_WEIGHT", 2**12)


@pytest.mark.parametrize("name", ["weighting", "tabu", "annealing", "gsat", "min-conflicts"])
def test_local_searches_report_true_costs_and_mostly_the_least(name, short_episodes):
    optimal = 0
    for seed in range(40):
        network = random_sum_network(seed, variables=5)
        outcome = new_search(name, network, Budget(moves=3000), seed).run()
        assert find_fault(network, outcome) is None
        optimal += outcome.cost == brute_force(network)
    assert optimal >= (20 if name == "min-conflicts" else 36)  # It stops at a local minimum.


def test_weighting_takes_networks_without_sums_and_with_huge_costs(short_episodes):
    for seed in range(30):
        network = random_network(seed, weight=[3, 2**52][seed % 2])
        outcome = WeightingSearch(network, Budget(moves=3000), seed).run()
        assert find_fault(network, outcome) is None
        assert outcome.cost == brute_force(network)


@pytest.mark.parametrize("nanoseconds", [200, 2_000_000])
def test_the_hybrid_proves_what_brute_force_finds(monkeypatch, nanoseconds):
    monkeypatch.setattr(schedule, "_TURN_NANOSECONDS", nanoseconds)
    for seed in range(40):
        network = random_sum_network(seed, variables=5)
        outcome = new_search("hybrid", network, Budget(moves=10**8), seed).run()
        assert find_fault(network, outcome) is None
        assert (outcome.cost, outcome.stop_reason) == (brute_force(network), "proof")


@pytest.mark.parametrize("name", ["hybrid", "weighting", "tabu"])
def test_a_knapsack_is_filled_as_dynamic_programming_fills_it(name):
    network, optimum = knapsack(50)
    assert (
        new_search(name, network, Budget(moves=500_000, target=int(optimum))).run().cost == optimum
    )


@pytest.mark.parametrize("name", ["hybrid", "weighting", "tabu", "annealing", "gsat"])
def test_the_trajectory_does_not_depend_on_the_slices(name, short_episodes, monkeypatch):
    monkeypatch.setattr(schedule, "_TURN_NANOSECONDS", 20_000)
    (network, _), ends = knapsack(200), []
    for longest in (10, 3000):
        search, draw, trace = new_search(name, network, Budget(moves=5000)), random.Random(1), []
        search.start()
        while not search.stop_reason():
            tally, tally.traced = search.progress.tally, 0
            search.advance(draw.randrange(1, longest))
            trace += search.progress.trace_effort[: tally.traced].tolist()
        ends.append((trace, search.best_assignment()))
    assert ends[0] == ends[1]


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("min-conflicts", {"count": "network"}),
        ("hybrid", {"without": ["weighting", "proof"]}),
    ],
)
def test_the_others_refuse_sums_by_name(name, parameters):
    with pytest.raises(csplab.InputError, match=f"^{name}.* cannot work on a problem with sums"):
        csplab.solve(knapsack(30)[0], name, parameters, seconds=1)
