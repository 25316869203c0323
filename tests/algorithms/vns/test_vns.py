"""Rebuilding against brute force and a plain LDS, and the schedule of k."""

import random
from itertools import combinations, product
from typing import get_args

import numpy as np
import pytest
from pydantic import ValidationError

import csplab
from csplab.algorithms.vns.vns import VNS, Heuristic, Vns
from csplab.algorithms.vns.vns_search import VariableNeighborhoodSearch
from csplab.engines.driver.slices import Slices
from csplab.engines.packing import graph as arcs
from csplab.generators.model_b import ModelB, generate
from csplab.model.budget import Budget
from csplab.runner.verification import find_fault
from tests.networks import brute_force, network_of, random_network, trajectory

both_bounds = pytest.mark.parametrize("propagation", ["forward", "arc"])


def weighted_graph(seed, sizes, weight=9):
    """Dense soft costs, between which arc consistency has much to move."""
    rng = np.random.default_rng(seed)
    scopes = combinations(range(len(sizes)), 2)
    return network_of(sizes, [(s, rng.integers(0, weight, [sizes[x] for x in s])) for s in scopes])


def networks(count):
    for seed in range(count):
        yield random_network(seed, weight=[3, 1000, 2**50][seed % 3])
        yield random_network(seed, [3, 2, 4, 3, 2, 3], weight=20, hard=seed % 2 > 0, count=16)
        yield weighted_graph(seed, [3, 4, 2, 3, 3], [9, 2**31 // 10][seed % 2])
    for seed in range(4):
        yield weighted_graph(seed, [18, 35, 5])
        yield random_network(seed, [7, 8, 6, 9], count=12)  # With sparse tables that stay sparse.


def priced(network, search, assignment):
    costs = (table.cost(tuple(assignment[x] for x in s)) for s, table in network.functions if s)
    return sum(min(cost, search.prices.penalty) for cost in costs)


@both_bounds
def test_without_limits_it_proves_the_brute_force_optimum(propagation):
    params = Vns(k_min=99, k_max=99, discrepancies="unlimited", propagation=propagation)
    statuses = set()
    for seed, network in enumerate(networks(80)):
        outcome = VNS.solve(network, params, Budget(nodes=10**6), seed)
        assert (outcome.cost, outcome.stop_reason) == (brute_force(network), "proof")
        assert find_fault(network, outcome) is None
        statuses.add(outcome.status)
    assert statuses == {"optimal", "unsatisfiable"}


@both_bounds
def test_no_bound_exceeds_the_best_completion(propagation):
    """At every open node, for the node and for each value of its variable."""
    checked = 0
    for seed, network in enumerate(networks(15)):
        search = VariableNeighborhoodSearch(
            network, Vns(k_min=3, k_max=5, propagation=propagation), Budget(), seed
        )
        search.start()
        sub, branch = search.sub, search.branch
        for _ in range(30):
            search.advance(1)
            if not (depth := int(branch.tally.depth)):
                continue
            *assigned, next_up = sub.variable[branch.variable[:depth]].tolist()
            domains = [
                range(size) if sub.free_index[x] >= 0 and x not in assigned else [sub.values[x]]
                for x, size in enumerate(network.domain_sizes)
            ]
            domains[next_up] = [value := branch.value[depth - 1]]
            best = min(priced(network, search, a) for a in product(*domains))
            i = branch.variable[depth - 1]
            bound = int(sub.tally.lower - sub.least[i] + sub.stack[sub.where[i] + value])
            # Pruning has removed only completions that do not beat the upper bound.
            assert bound <= min(best - search.tally.outside, sub.tally.upper)
            checked += 1
    assert checked > 200


def test_arc_consistency_visits_fewer_nodes_and_solves_a_chain_at_once():
    def nodes(network, propagation):
        params = Vns(k_min=99, k_max=99, discrepancies="unlimited", propagation=propagation)
        return VNS.solve(network, params, Budget(nodes=10**7), 1).counters["nodes"]

    dense = weighted_graph(1, [5] * 9)
    assert nodes(dense, "arc") < nodes(dense, "forward") / 3
    costs = np.random.default_rng(1).integers(1, 99, (11, 4, 4))
    chain = network_of([4] * 12, [((x, x + 1), costs[x]) for x in range(11)])
    assert nodes(chain, "arc") < 40 < nodes(chain, "forward")


def plain_lds(network, order, upper, allowance):
    """Algorithm 3 with forward checking. Returns its nodes and each better cost."""
    nodes, found = 1, [upper]

    def added(x, value, values):
        known = values | {x: value}
        closed = (f for f in network.functions if x in f.scope and known.keys() >= set(f.scope))
        return sum(table.cost(tuple(known[y] for y in scope)) for scope, table in closed)

    def search(values, spent, allowance):
        nonlocal nodes
        future = [x for x in order if x not in values]
        costs = {x: [added(x, v, values) for v in range(network.domain_sizes[x])] for x in future}
        lower = spent + sum(map(min, costs.values()))

        def is_live(x, value):
            return lower - min(costs[x]) + costs[x][value] < found[-1]

        if lower < found[-1] and not future:
            found.append(lower)
        elif lower < found[-1]:
            # The graph is complete, so all have the same degree.
            x = min(future, key=lambda x: sum(is_live(x, v) for v in range(len(costs[x]))))
            for j, value in enumerate(sorted(range(len(costs[x])), key=costs[x].__getitem__)):
                if j <= allowance and is_live(x, value):
                    nodes += 1
                    search(values | {x: value}, spent + costs[x][value], allowance - j)

    search({}, 0, allowance)
    return nodes, found


@pytest.mark.parametrize("discrepancies", [0, 1, 2, 4])
def test_the_tree_is_that_of_a_plain_lds(discrepancies):
    params = Vns(k_min=6, k_max=6, discrepancies=discrepancies)
    for seed in range(10):
        network = weighted_graph(seed, [4, 5, 3, 18, 4, 4])
        search = VariableNeighborhoodSearch(network, params, Budget(), seed)
        search.start()
        start, tally = int(search.solution.tally.cost), search.progress.tally
        search.advance(1)
        while search.branch.tally.depth:
            search.advance(1)
        costs = [start, *search.progress.trace_cost[: tally.traced].tolist()]
        order = search.sub.variable.tolist()
        assert (tally.effort, costs) == plain_lds(network, order, start, discrepancies)


@both_bounds
@pytest.mark.parametrize("heuristic", get_args(Heuristic))
def test_the_solution_stays_exact_and_k_follows_the_gains(heuristic, propagation):
    params = Vns(heuristic=heuristic, k_min=2, k_max=5, propagation=propagation)
    for seed in range(5):
        sizes = random.Random(seed).choices([1, 2, 3, 5], k=14)
        network = random_network(seed, sizes, weight=50, count=18)
        search = VariableNeighborhoodSearch(network, params, Budget(), seed)
        search.start()
        solution = search.solution
        while search.counter("neighborhoods") < 25 and solution.tally.cost:
            k, cost = int(search.tally.k), int(solution.tally.cost)
            search.advance(1)
            while search.branch.tally.depth and search.progress.tally.best:
                search.advance(1)
            values = solution.values.tolist()
            assert search.progress.tally.best == priced(network, search, values) <= cost
            if not search.progress.tally.best:
                break
            assert search.tally.k == (2 if solution.tally.cost < cost or k == 5 else k + 1)
            violated = (s for s, t in network.functions if t.cost(tuple(values[x] for x in s)))
            assert set(solution.order[: solution.tally.conflicts]) == set().union(*violated)


def test_a_start_that_breaks_hard_constraints_is_repaired():
    ties = [((x, x + 1), 99 * (1 - np.eye(4, dtype=int))) for x in range(0, 40, 2)]
    network = network_of([4] * 40, [*ties, *(((x,), [3, 1, 2, 4]) for x in range(40))], top=99)
    outcome = VNS.solve(network, Vns(), Budget(nodes=5000), 1)
    assert (outcome.cost, outcome.trace[0].effort > 0) == (40, True)


def test_without_cycling_it_stops_after_k_max():
    network = generate(ModelB(n=40, d=5, p1=0.5, p2=0.5), 1)
    outcome = VNS.solve(network, Vns(k_max=8, cycle=False), Budget(nodes=10**8), 1)
    assert (outcome.status, outcome.stop_reason) == ("stopped", "stalled")


def test_a_tree_that_was_cut_proves_nothing():
    params = Vns(k_min=99, k_max=99, discrepancies=0)
    assert VNS.solve(weighted_graph(1, [5] * 9), params, Budget(nodes=999), 1).status == "stopped"


@both_bounds
def test_neither_slices_nor_the_integer_type_change_the_trajectory(propagation, monkeypatch):
    def searched():
        network = random_network(3, sizes=[5, 20, 3, 7] * 5, hard=False, count=80)
        return trajectory(VNS.solve(network, Vns(propagation=propagation), Budget(nodes=3000), 1))

    whole = searched()
    monkeypatch.setattr(Slices, "__iter__", lambda self: iter(lambda: 7, None))
    monkeypatch.setattr(arcs, "narrowest_type", lambda prices: np.int64)
    assert searched() == whole


def test_k_has_to_ascend():
    with pytest.raises(ValidationError, match="Raise k_max"):
        Vns(k_min=30)


@pytest.mark.parametrize("limit", [1, 7, 300])
def test_a_limit_on_neighborhoods_cuts_the_same_run_short(limit):
    network = generate(ModelB(n=40, d=8, p1=0.4, p2=0.5), 1)
    short, long = (csplab.solve(network, "vns", neighborhoods=n, seed=3) for n in (limit, 400))
    assert (short.counters["neighborhoods"], short.stop_reason) == (limit, "budget")
    steps, later_steps = ([(s.effort, s.cost) for s in run.trace] for run in (short, long))
    assert steps == later_steps[: len(steps)]
