"""Exact repairs, against brute force and a plain recount."""

import os
import random
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest

import csplab
from csplab.algorithms.specialists.elimination import repairer as repairer_module
from csplab.algorithms.specialists.elimination.episodes import EliminationSearch, suits_elimination
from csplab.algorithms.specialists.elimination.ordering import HELD
from csplab.algorithms.specialists.elimination.repairer import Repairer
from csplab.engines.packing.prices import price
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.model.network.tables import MAX_COST, DenseTable, SparseTable
from csplab.model.outcome import Status
from tests.sums import allowed_costs, plain_cost, random_sum_network

NEVER = 2**62


def network_of(sizes, functions, top=MAX_COST):
    variables = [(f"x{x}", tuple(range(size))) for x, size in enumerate(sizes)]
    return Network(variables, functions, top)


def random_network(seed, variables=7, functions=9, unit=1):
    """Dense and sparse tables of any arity, with hard costs and often a low top."""
    draw = random.Random(seed)
    sizes = [draw.choice([1, 2, 2, 3, 3, 4]) for _ in range(variables)]
    top = unit * draw.choice([12, 1000, 1000])
    costs = [0, 0, unit, 2 * unit, 3 * unit + 1, top]
    tables = []
    for _ in range(functions):
        scope = tuple(draw.sample(range(variables), draw.choice([0, 1, 2, 2, 2, 3, 4, 6, 7])))
        shape = tuple(sizes[x] for x in scope)
        if len(scope) > 4:
            listed = {tuple(map(draw.randrange, shape)): draw.choice(costs) for _ in range(12)}
            tables.append((scope, SparseTable(shape, draw.choice([0, 2 * unit]), listed)))
        else:
            cells = [draw.choice(costs) for _ in product(*map(range, shape))]
            tables.append((scope, DenseTable(np.array(cells, np.int64).reshape(shape))))
    return network_of(sizes, tables, top)


def planted_torus(side, seed=1):
    """Far too wide for a proof. The hidden values cost 1 for each edge, which is the least."""
    draw = random.Random(seed)
    hidden = [draw.randrange(2) for _ in range(side**2)]
    tables = [DenseTable([[1, 3], [3, 1]]), DenseTable([[3, 1], [1, 3]])]
    edges = [
        (x, y)
        for x in range(side**2)
        for y in (x - x % side + (x + 1) % side, (x + side) % side**2)
    ]
    functions = [((x, y), tables[hidden[x] != hidden[y]]) for x, y in edges]
    return network_of([2] * side**2, functions)


def penalized_cost(network, values):
    penalty = price(network).penalty
    return sum(
        min(penalty, table.cost(tuple(values[x] for x in scope)))
        for scope, table in network.functions
        if scope
    )


@pytest.mark.parametrize("unit", [1, 2**49 + 1])
def test_it_proves_what_brute_force_finds(unit):
    statuses = set()
    for seed in range(30):
        network = random_network(seed, unit=unit)
        outcome = EliminationSearch(network, Budget(moves=10**5), seed).run()
        least = min(allowed_costs(network).values(), default=None)
        assert outcome.cost == least
        assert outcome.status == (Status.UNSATISFIABLE if least is None else Status.OPTIMAL)
        assert least is None or plain_cost(network, outcome.assignment) == least
        statuses.add(outcome.status)
    assert len(statuses) == 2


@pytest.mark.parametrize(("bits", "cells"), [(4, 2**16), (9, 2**16), (12, 60)])
def test_a_repair_is_the_best_for_the_values_that_it_holds(bits, cells, monkeypatch):
    monkeypatch.setattr(repairer_module, "_CELLS", cells)
    holds = 0
    for seed in range(25):
        network, draw = random_network(seed, variables=8), random.Random(seed)
        repairer = Repairer(network, seed)
        repairer.values[:] = before = list(map(draw.randrange, network.domain_sizes))
        repairer.begin_repair(bits)
        repairer.advance(NEVER, NEVER)
        is_held = (repairer._ordering.place == HELD) & (repairer.sizes > 1)
        choices = [[before[x]] if is_held[x] else range(n) for x, n in enumerate(repairer.sizes)]
        least = min(penalized_cost(network, values) for values in product(*choices))
        assert repairer.tally.cost == penalized_cost(network, repairer.values.tolist()) == least
        assert repairer.is_optimal == (not is_held.any())
        assert repairer._buckets.tally.used_cells <= cells
        holds += is_held.sum()
    assert holds


def test_noise_proves_nothing_and_cannot_overflow():
    network = network_of([2, 2], [((x,), DenseTable([2**61, 0])) for x in (0, 1)])
    repairer = Repairer(network, 1)
    for _ in range(20):
        repairer.begin_repair(10, noise=6)
        repairer.advance(NEVER, NEVER)
        assert (repairer.tally.cost, repairer.is_optimal) == (0, False)


def test_a_proof_takes_larger_tables_than_a_repair():
    draw = random.Random(1)
    pairs = list(combinations(range(17), 2))
    tables = [np.array([[draw.randint(1, 9) for _ in "ab"] for _ in "ab"]) for _ in pairs]
    network = network_of([2] * 17, zip(pairs, map(DenseTable, tables), strict=True))
    bits = np.arange(2**17) >> np.arange(17)[:, None] & 1
    totals = sum(table[bits[x], bits[y]] for (x, y), table in zip(pairs, tables, strict=True))
    outcome = EliminationSearch(network, Budget(moves=10**4), 1).run()
    assert (outcome.status, outcome.cost) == (Status.OPTIMAL, totals.min())


def test_it_finds_a_planted_optimum_but_claims_no_proof():
    network = planted_torus(24)
    outcome = EliminationSearch(network, Budget(moves=10**6), 1).run()
    assert outcome.cost == plain_cost(network, outcome.assignment) == len(network.functions)
    assert outcome.status == Status.STOPPED


def test_slices_do_not_matter():
    network = random_network(3, variables=60, functions=150)

    def after(work, turn):
        search = EliminationSearch(network, Budget(moves=50_000), 5)
        search.start()
        while not search.stop_reason():
            search.advance(work, until=search.nanoseconds + turn)
        progress = search.progress
        assert progress.tally.best == penalized_cost(network, search.best_assignment())
        trace = progress.trace_effort.tolist(), progress.trace_cost.tolist()
        return trace, search.best_assignment(), search.nanoseconds

    assert after(10**9, 10**12) == after(37, 10**12) == after(10**9, 40_000)


def test_it_takes_up_a_suggestion():
    """No repair can find the one free tuple of a function that is wider than any table."""
    hidden = [x % 2 for x in range(60)]
    network = network_of([2] * 60, [(range(60), SparseTable((2,) * 60, 5, {tuple(hidden): 1}))])
    search = EliminationSearch(network, Budget(), 1)
    search.start()
    search.advance(5000)
    assert search.progress.tally.best == 5
    search.suggested = hidden
    search.advance(5000)
    assert search.best_assignment() == hidden


def test_it_suits_sparse_tables_only():
    differ = DenseTable(np.eye(5, dtype=np.int64))
    clique = network_of([5] * 30, [(pair, differ) for pair in combinations(range(30), 2)])
    assert suits_elimination(planted_torus(10))
    assert not any(map(suits_elimination, [clique, random_sum_network(1), network_of([], [])]))


def test_hard_constraints_among_soft_ones_make_a_denser_network_suit():
    def packing(clash):
        clashes = [(pair, DenseTable([[0, 0], [0, clash]])) for pair in combinations(range(30), 2)]
        return network_of([2] * 30, clashes + [((x,), DenseTable([1, 0])) for x in range(30)], 99)

    assert suits_elimination(packing(99))
    assert not suits_elimination(packing(2))


def test_it_proves_a_public_pedigree():
    path = Path(os.environ.get("CSPLAB_DATA", ""), "wcsp", "pedigree1.wcsp")
    if not path.exists():
        pytest.skip("the public instances are missing")
    outcome = EliminationSearch(csplab.load(path), Budget(moves=10**5), 1).run()
    assert (outcome.status, outcome.cost) == (Status.OPTIMAL, 76911689)
