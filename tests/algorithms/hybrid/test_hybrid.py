import random

import numpy as np
import pytest

from csplab.algorithms.hybrid import turns as schedule
from csplab.algorithms.hybrid.enumeration import Enumeration
from csplab.algorithms.hybrid.hybrid import Hybrid, new_search
from csplab.algorithms.specialists.messages import MessagePassingSearch
from csplab.generators import GENERATORS
from csplab.model.budget import Budget
from csplab.model.network.evaluate import evaluate
from csplab.runner.verification import find_fault
from tests.networks import brute_force, network_of, random_network

ALL_BUT_MESSAGES = ["tabu", "weighting", "annealing", "elimination", "proof"]


def solve(network, seed=1, without=(), **limits):
    outcome = schedule.HybridSearch(network, Hybrid(without=without), Budget(**limits), seed).run()
    assert find_fault(network, outcome) is None
    return outcome


def draw(generator, **parameters):
    return GENERATORS[generator].draw(GENERATORS[generator].parameters(**parameters), 1)


def with_random_costs(rng, sizes, scopes):
    tables = [rng.integers(0, 1000, [sizes[x] for x in scope]).tolist() for scope in scopes]
    return network_of(sizes, list(zip(scopes, tables, strict=True)))


@pytest.mark.parametrize("nanoseconds", [200, 2000, 200_000])
def test_a_proof_below_the_others_cost_is_sound_wherever_the_turns_fall(monkeypatch, nanoseconds):
    monkeypatch.setattr(schedule, "_TURN_NANOSECONDS", nanoseconds)
    networks = [random_network(seed) for seed in range(80)]
    for seed in range(15):
        rng = np.random.default_rng(seed)
        scopes = [
            tuple(rng.choice(7, rng.integers(1, 4), replace=False).tolist()) for _ in range(15)
        ]
        networks.append(with_random_costs(rng, [3] * 7, scopes))
    for seed, network in enumerate(networks):
        outcome = solve(network, seed, moves=10**8)
        assert (outcome.cost, outcome.stop_reason) == (brute_force(network), "proof")


def test_a_small_problem_is_enumerated_unless_the_proof_is_left_out():
    network = random_network(1, hard=False)
    enumerated = new_search(network, Hybrid(), Budget(), 1)
    assert isinstance(enumerated, Enumeration)
    assert enumerated.run().cost == solve(network).cost == brute_force(network)
    searched = new_search(network, Hybrid(without="proof"), Budget(), 1)
    assert isinstance(searched, schedule.HybridSearch)


@pytest.mark.parametrize("seed", range(10))
def test_plain_messages_find_the_optimum_of_a_tree_in_one_pass(seed):
    rng = np.random.default_rng(seed)
    sizes, parents = rng.integers(2, 40, 30).tolist(), [int(rng.integers(x)) for x in range(1, 30)]
    network = with_random_costs(rng, sizes, [(parent, x) for x, parent in enumerate(parents, 1)])
    below = [np.zeros(size, int) for size in sizes]
    for (parent, x), table in reversed(network.functions):
        below[parent] += (table.dense().costs + below[x]).min(axis=1)
    params = Hybrid(reinforcement=0, noise=1e-4, sweeps=30)
    assert (
        MessagePassingSearch(network, params, Budget(moves=32 * 30), seed).run().cost
        == below[0].min()
    )


def test_crossover_takes_each_component_from_the_better_episode():
    """Forty frustrated triangles, on which no one episode is best everywhere."""
    rng = np.random.default_rng(1)
    triangles = [with_random_costs(rng, [4] * 3, [(0, 1), (1, 2), (0, 2)]) for _ in range(40)]
    functions = [
        ((3 * place + x, 3 * place + y), table.dense().costs.tolist())
        for place, triangle in enumerate(triangles)
        for (x, y), table in triangle.functions
    ]
    network, optimum = network_of([4] * 120, functions), sum(map(brute_force, triangles))

    def cost(*without):
        params = Hybrid(sweeps=1, noise=3, without=["regions", *without])
        return MessagePassingSearch(network, params, Budget(moves=500_000), 1).run().cost

    assert cost() == optimum < cost("crossover")


def test_the_trajectory_does_not_depend_on_the_slices():
    network, ends = draw("rlfap", links=60), []
    for seed in (1, 2):
        search, rng = new_search(network, Hybrid(), Budget(moves=60_000), 1), random.Random(seed)
        search.start()
        while not search.stop_reason():
            search.progress.tally.traced = 0
            search.advance(rng.randrange(1, 10 ** (seed + 2)))
        ends.append((search.progress.tally.effort, search.best_assignment()))
        assert evaluate(network, ends[-1][1]) == search.progress.tally.best
    assert ends[0] == ends[1]


@pytest.mark.parametrize("arity", [1, 3])
def test_messages_cope_with_no_arcs(arity):
    rng, scopes = (
        np.random.default_rng(1),
        [tuple(range(x, x + arity)) for x in range(0, 12, arity)],
    )
    network = with_random_costs(rng, [2] * 12, scopes)
    assert solve(network, without=ALL_BUT_MESSAGES, moves=10**5).cost == brute_force(network)


def test_leaving_out_every_search_is_refused():
    with pytest.raises(ValueError, match="leaves no search"):
        Hybrid(without=["messages", "tabu", "weighting", "proof"])


def test_tabu_search_stands_in_for_weighting():
    clause = np.arange(8).reshape(2, 2, 2) // 7
    network = network_of([2] * 30, [((x, x + 1, x + 2), clause) for x in range(28)])

    def searches(*without):
        search = schedule.HybridSearch(network, Hybrid(without=without), Budget(), 1)
        return [type(part.search).__name__ for part in search.parts]

    assert searches()[0] == "ClauseWeightingSearch"
    assert searches("weighting") == ["IteratedTabuSearch", *searches()[1:]]
