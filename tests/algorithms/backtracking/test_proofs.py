"""Every kind of strategy against brute force, and known answers."""

import random

import numpy as np
import pytest

from csplab.algorithms.backtracking.backtracking import BACKTRACKING, Backtracking
from csplab.engines.driver.slices import Slices
from csplab.engines.propagation import bounds
from csplab.generators.puzzles import QUEENS, ZEBRA, Queens
from csplab.model.budget import Budget
from csplab.model.network.tables import SparseTable
from csplab.model.preprocessing.preprocess import preprocess
from csplab.runner.verification import find_fault, solve_and_verify
from tests.algorithms.backtracking.combinations import every_combination
from tests.networks import network_of, random_network, trajectory
from tests.problems import DATA, INSTANCES, PUBLIC, all_costs, load, needs_data


@pytest.fixture(scope="module")
def cases():
    """Networks with all their costs. Some domains take two or three words."""
    networks = [random_network(seed, count=2 + seed % 8) for seed in range(90)]
    networks += [random_network(s, [3, 2, 3, 2, 3, 3], hard=s % 2, count=s) for s in range(3, 16)]
    networks += [random_network(s, [64, 3, 70][:: 1 - s % 2 * 2], count=4) for s in range(4)]
    networks += [random_network(s, [130, 9], count=9, hard=False) for s in range(3)]
    return [(network, list(all_costs(network).values())) for network in networks]


@pytest.mark.parametrize("goal", ["satisfy", "count", "optimize"])
def test_every_combination_agrees_with_brute_force(goal, cases):
    rng, statuses = random.Random(1), set()
    for params, (network, costs) in every_combination(goal, cases, 14, rng):
        outcome = BACKTRACKING.solve(network, params, Budget(nodes=10**7), rng.randrange(99))
        allowed = [c for c in costs if c == 0 or (c is not None and goal == "optimize")]
        assert (outcome.cost, outcome.stop_reason) == (min(allowed, default=None), "proof"), params
        assert outcome.status == ("optimal" if allowed else "unsatisfiable")
        assert find_fault(network, outcome) is None
        assert goal != "count" or outcome.counters["solutions"] == len(allowed), params
        assert outcome.cost in (None, outcome.counters["lower_bound"])
        statuses.add(outcome.status)
    assert len(statuses) == 2


@pytest.mark.parametrize("goal", ["satisfy", "count", "optimize"])
def test_a_run_that_is_cut_off_proves_nothing_false(goal, cases):
    stopped = 0
    for seed, (network, costs) in enumerate(cases):
        params = Backtracking(goal=goal, search=["dfs", "lds"][seed % 2], propagation="forward")
        whole = BACKTRACKING.solve(network, params, Budget(), seed).counters["nodes"]
        for nodes in {1, whole // 2, whole - 1} - {-1, 0, whole} if whole else ():
            outcome = BACKTRACKING.solve(network, params, Budget(nodes=nodes), seed)
            assert (outcome.status, outcome.stop_reason) == ("stopped", "budget")
            assert all(c is None or c >= outcome.counters["lower_bound"] for c in costs)
            assert goal != "count" or outcome.counters["solutions"] <= costs.count(0)
            stopped += 1
    assert stopped > 50


@pytest.mark.parametrize("propagation", ["none", "forward", "arc"])
@pytest.mark.parametrize(
    "more",
    [{}, {"search": "lds"}, {"search": "lds", "variable_order": "domain"}, {"restarts": "luby"}],
)
def test_eight_queens_have_92_solutions_and_the_zebra_one(propagation, more):
    params = Backtracking(goal="count", propagation=propagation, **more)
    for network, count in (
        (QUEENS.draw(Queens(n=8), 1), 92),
        (ZEBRA.draw(None, 1), 1),
    ):
        if count > 1 or propagation != "none":
            assert BACKTRACKING.solve(network, params, Budget(), 1).counters["solutions"] == count


@pytest.mark.parametrize("goal", ["satisfy", "optimize"])
def test_a_search_100_000_variables_deep(goal):
    differ = SparseTable([2, 2], 0, {(0, 0): 1, (1, 1): 1})
    network = network_of([2] * 100_000, [((x, x + 1), differ) for x in range(99_999)])
    params = Backtracking(
        goal=goal, propagation="forward", variable_order="static", value_order="smallest"
    )
    outcome = BACKTRACKING.solve(network, params, Budget(), 1)
    assert (outcome.cost, outcome.counters["nodes"] > 100_000) == (0, True)


def test_a_wide_clause_is_propagated_without_its_tuples():
    clause = SparseTable([2] * 200, 0, {(0,) * 200: 1})
    network = network_of([2] * 200, [(range(200), clause), *(((x,), [0, 1]) for x in range(199))])
    outcome = BACKTRACKING.solve(network, Backtracking(goal="satisfy"), Budget(), 1)
    assert (outcome.assignment[-1], outcome.counters["nodes"]) == (1, 1)


def test_too_large_a_stack_falls_back_to_forward_checking(monkeypatch):
    network = random_network(3, sizes=[3, 4] * 5, hard=False, count=40)
    strong = BACKTRACKING.solve(network, Backtracking(), Budget(), 1)
    monkeypatch.setattr(bounds, "LARGEST_STACK", 0)
    weak = BACKTRACKING.solve(network, Backtracking(), Budget(), 1)
    assert (weak.cost, weak.counters["nodes"] > strong.counters["nodes"]) == (strong.cost, True)


def test_slices_do_not_change_the_trajectory(monkeypatch):
    rng = np.random.default_rng(1)
    network = network_of(
        [4] * 12, [((x, y), rng.random((4, 4)) < 0.3) for x in range(12) for y in range(x)]
    )
    params = Backtracking(restarts="luby", restart_unit=5, probes=2)
    whole = trajectory(BACKTRACKING.solve(network, params, Budget(), 1))
    monkeypatch.setattr(Slices, "__iter__", lambda self: iter(lambda: 3, None))
    assert trajectory(BACKTRACKING.solve(network, params, Budget(), 1)) == whole


def test_an_unknown_name_is_an_error_and_a_merged_one_is_not(lab):
    command = (
        "solve",
        INSTANCES / "relays",
        "-a",
        "backtracking",
        "-p",
        "variable_order=named,domain",
    )
    assert "status: optimal" in lab(*command, "-p", "variables=2,9").stdout
    assert "no variable '7'" in lab(*command, "-p", "variables=7", code=2).stderr
    assert "needs names" in lab(*command, code=2).stderr


@needs_data
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("wcsp/example.wcsp", 27), ("wcsp/warehouse.wcsp", 328), ("celar/CELAR6-SUB0", 159)],
)
def test_it_proves_the_known_optima(name, optimum):
    problem = preprocess(load(DATA / name))
    outcome = solve_and_verify(BACKTRACKING, problem, Backtracking(), Budget(), 1)
    assert (outcome.status, outcome.cost, outcome.counters["lower_bound"]) == (
        "optimal",
        optimum,
        optimum,
    )


@needs_data
@pytest.mark.parametrize(
    "row", [row for row in PUBLIC if row["expected"] == "unsatisfiable"], ids=str
)
def test_it_proves_the_unsatisfiable_ones(row):
    problem = preprocess(load(DATA / row["file"], int(row["colors"] or 0)))
    outcome = solve_and_verify(BACKTRACKING, problem, Backtracking(goal="satisfy"), Budget(), 1)
    assert outcome.status == "unsatisfiable"
