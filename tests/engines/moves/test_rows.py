"""The incremental state that tabu search and annealing share."""

import numpy as np
import pytest

from csplab.algorithms.local.listing import ANNEALING, TABU, Annealing, Tabu
from csplab.engines.driver.slices import Slices
from csplab.engines.moves import row_layout as packing
from csplab.model.budget import Budget
from tests.networks import (
    brute_force,
    changed,
    cost_around,
    current,
    network_of,
    random_network,
    trajectory,
)

SEARCHES = {"tabu": (TABU, Tabu), "annealing": (ANNEALING, Annealing)}

pytestmark = pytest.mark.parametrize(("algorithm", "parameters"), SEARCHES.values(), ids=SEARCHES)


def assert_state_is_exact(network, run):
    assignment, penalty, width = current(run), run.prices.penalty, len(run.packed.lanes)
    listed = run.state.candidates[: run.state.tally.listed].tolist()
    assert len(listed) == len(set(listed))
    for x, size in enumerate(network.domain_sizes):
        first, end = run.packed.first_row[x : x + 2].tolist()
        costs = [cost_around(network, changed(assignment, x, v), x, penalty) for v in range(size)]
        assert run.state.costs[first * width :][:size].tolist() == costs
        if size > 1 and costs[assignment[x]]:
            assert set(range(first, end)) <= set(listed)
    assert run.state.tally.cost == sum(
        min(penalty, table.cost(tuple(assignment[x] for x in scope)))
        for scope, table in network.functions
        if scope
    )


@pytest.mark.parametrize(
    ("sizes", "weight", "hard", "seeds"),
    [
        (None, 3, True, 40),
        (None, 500, True, 10),
        (None, 10**6, True, 10),
        (None, 2**50, True, 10),
        ([16, 9, 40, 1, 12, 2], 3, False, 4),
        ([30, 70, 32, 25], 2**50, True, 4),
    ],
)
def test_the_state_matches_the_plain_costs(algorithm, parameters, sizes, weight, hard, seeds):
    for seed in range(seeds):
        network = random_network(seed, sizes, weight, hard)
        params = parameters(neighborhood=["N1", "N2"][seed % 2])
        run = algorithm.prepare(network, params, Budget(), seed)
        run.start()
        for work in (0, 1, 1, 2, 5, 30, 200):
            run.advance(work)
            assert_state_is_exact(network, run)


@pytest.mark.parametrize("colors", [3, 40])
def test_clashes_keep_the_state_exact_beside_tables(algorithm, parameters, colors):
    edges = [((x, y), np.eye(colors, dtype=int) * (1 + x)) for x in range(5) for y in range(x)]
    for seed in range(6):
        others = random_network(seed, [colors] * 5, hard=False, count=3).functions
        network = network_of(
            [colors] * 5, [*edges, edges[0], *((s, t.sparse()) for s, t in others)]
        )
        run = algorithm.prepare(network, parameters(), Budget(), seed)
        assert len(run.packed.clash_row) >= 2 * len(edges)
        run.start()
        for work in (0, 1, 1, 2, 30):
            run.advance(work)
            assert_state_is_exact(network, run)


@pytest.mark.parametrize("neighborhood", ["N1", "N2"])
@pytest.mark.parametrize("weight", [3, 2**50])
def test_the_defaults_find_the_brute_force_optimum(algorithm, parameters, neighborhood, weight):
    params = parameters(neighborhood=neighborhood)
    for seed in range(60):
        network = random_network(seed, weight=weight)
        costs = [algorithm.solve(network, params, Budget(moves=1000), run).cost for run in range(3)]
        assert brute_force(network) in costs


def test_every_integer_type_takes_the_same_trajectory(algorithm, parameters, monkeypatch):
    def searched(kind):
        monkeypatch.setattr(packing, "narrowest_type", lambda prices: kind)
        network = random_network(3, sizes=[5, 8, 3, 7] * 5, hard=False, count=80)
        return trajectory(algorithm.solve(network, parameters(), Budget(moves=3000), 1))

    narrow, *wider = map(searched, [np.int8, np.int16, np.int32, np.int64])
    assert wider == [narrow] * 3


def test_the_narrowest_type_holds_at_its_limit(algorithm, parameters):
    network = network_of([2, 2], [((0, 1), [[126, 1], [126, 126]])])
    assert packing.row_form(network)[0].tables.dtype == np.int8
    costs = {
        algorithm.solve(network, parameters(), Budget(moves=99), seed).cost for seed in range(9)
    }
    assert costs == {1}


@pytest.mark.parametrize("work", [1, 7])
def test_slices_do_not_change_the_trajectory(algorithm, parameters, monkeypatch, work):
    network = random_network(3, sizes=[5, 8, 3, 7] * 5, hard=False, count=80)
    whole = algorithm.solve(network, parameters(), Budget(moves=2000), 1)
    monkeypatch.setattr(Slices, "__iter__", lambda self: iter(lambda: work, None))
    assert trajectory(algorithm.solve(network, parameters(), Budget(moves=2000), 1)) == trajectory(
        whole
    )


def test_more_improvements_than_one_slice_holds_are_all_traced(algorithm, parameters, monkeypatch):
    monkeypatch.setattr(Slices, "__iter__", lambda self: iter(lambda: 10**6, None))
    network = network_of([2] * 3000, [((x,), [0, 1]) for x in range(3000)])
    costs = [
        step.cost for step in algorithm.solve(network, parameters(), Budget(moves=9999), 1).trace
    ]
    assert costs[0] > 1024
    assert costs == list(range(costs[0], -1, -1))
