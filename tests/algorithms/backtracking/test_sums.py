"""Backtracking on sums and objectives, against brute force."""

import random
from dataclasses import replace

import pytest

from csplab.algorithms.backtracking.backtracking import BACKTRACKING, Backtracking
from csplab.algorithms.backtracking.phases import BacktrackingSearch, guided_search
from csplab.model.budget import Budget
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.objective import Objective
from csplab.model.network.sums import Sum, Term
from csplab.model.network.tables import DenseTable
from tests.algorithms.backtracking.combinations import every_combination
from tests.networks import random_network
from tests.sums import allowed_costs, plain_cost, random_sum_network


def with_objective(network):
    arrays = replace(arrays_of(network), objective=Objective("minimize", 1, 0))
    twin = object.__new__(Network)
    object.__setattr__(twin, "_arrays", arrays)
    return twin


def with_a_sum(network, seed):
    """Sparse and wide tables, or a low top, beside a sum of the first two variables."""
    draw, sizes = random.Random(seed), network.domain_sizes[:2]
    terms = [Term((x,), DenseTable(range(n)), draw.choice([1, -2])) for x, n in enumerate(sizes)]
    low, high = sorted(draw.randint(-sizes[0], sizes[1]) for _ in range(2))
    weight = draw.choice([0, 2, network.top])
    total = Sum(tuple(sizes), tuple(terms), low, high, weight, draw.random() < 0.5)
    return Network(network.variables, [*network.functions, ((0, 1), total)], network.top)


@pytest.fixture(scope="module")
def cases():
    """Networks with the cost of each allowed assignment. Some domains take two or three words."""
    networks = [random_sum_network(seed, 2 + seed % 5) for seed in range(120)]
    networks += [random_sum_network(seed, 2, largest_domain=90) for seed in range(6)]
    networks += [with_a_sum(random_network(s, count=2 + s % 8), s) for s in range(50)]
    networks += [with_a_sum(random_network(s, [130, 9], count=5), s) for s in range(4)]
    networks[::2] = map(with_objective, networks[::2])
    return [(network, allowed_costs(network)) for network in networks]


@pytest.mark.parametrize("goal", ["satisfy", "count", "optimize"])
def test_every_combination_agrees_with_brute_force(goal, cases):
    rng, statuses = random.Random(1), set()
    for params, (network, costs) in every_combination(goal, cases, 6, rng):
        outcome = BACKTRACKING.solve(network, params, Budget(nodes=10**7), rng.randrange(99))
        allowed = [cost for cost in costs.values() if cost == 0 or goal == "optimize"]
        assert outcome.cost == min(allowed, default=None), params
        assert outcome.status == ("optimal" if allowed else "unsatisfiable")
        assert not allowed or plain_cost(network, outcome.assignment) == outcome.cost
        assert goal != "count" or outcome.counters["solutions"] == len(allowed), params
        assert outcome.cost in (None, outcome.counters["lower_bound"])
        statuses.add(outcome.status)
    assert len(statuses) == 2


def test_the_guided_search_proves_the_optimum_whatever_it_is_told(cases):
    for seed, (network, costs) in enumerate(cases):
        draw, search = random.Random(seed), guided_search(network, Budget(), seed)
        if search.prices.forbidden_from == 0:
            continue
        search.start()
        while not search.stop_reason():
            search.suggested = [draw.randrange(size) for size in network.domain_sizes]
            if costs and draw.random() < 0.2:
                search.look_below(draw.choice(list(costs.values())) - search.prices.constant)
            search.advance(2)
        least = min(costs.values(), default=search.prices.forbidden_from + search.prices.constant)
        assert search.progress.tally.best + search.prices.constant == least


@pytest.mark.parametrize("goal", ["count", "optimize"])
def test_a_run_that_is_cut_off_proves_nothing_false(goal, cases):
    stopped = 0
    for seed, (network, costs) in enumerate(cases[:90]):
        params = Backtracking(goal=goal, restarts="luby", restart_unit=1)
        whole = BACKTRACKING.solve(network, params, Budget(), seed).counters["nodes"]
        if whole > 1:
            outcome = BACKTRACKING.solve(network, params, Budget(nodes=whole - 1), seed)
            assert (outcome.status, outcome.stop_reason) == ("stopped", "budget")
            assert all(cost >= outcome.counters["lower_bound"] for cost in costs.values())
            stopped += 1
    assert stopped > 20


def test_slices_do_not_change_a_run():
    def run(network, advance):
        params = Backtracking(restarts="luby", restart_unit=2)
        search = BacktrackingSearch(network, params, Budget(), 1, adapts=True)
        search.start()
        while not search.stop_reason():
            advance(search)
        traced = search.progress.tally.traced
        efforts = search.progress.trace_effort[:traced].tolist()
        return efforts, search.best_assignment(), search.progress.tally.effort, search.nanoseconds

    for seed in range(20):
        network = random_sum_network(seed, 14, largest_domain=5)
        whole = run(network, lambda search: search.advance(10**9))
        assert run(network, lambda search: search.advance(1)) == whole
        assert run(network, lambda search: search.advance(99, search.nanoseconds + 2000)) == whole
