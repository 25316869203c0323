"""Preprocessing keeps exactly the allowed assignments, each at its cost."""

import random

import numpy as np

from csplab.model.network.network import CostFunction, Network
from csplab.model.network.tables import DenseTable
from csplab.model.preprocessing.preprocess import preprocess
from tests.networks import network_of, random_network
from tests.problems import INSTANCES, all_costs, load


def with_ties(seed):
    """Adds one-to-one hard functions, which may form chains and cycles."""
    rng = random.Random(seed)
    network = random_network(seed, sizes=[3, 3, 3, 3, 4], count=5)
    ties = []
    for _ in range(rng.randint(0, 4)):
        scope = tuple(rng.sample(range(5), 2))
        costs = np.full([network.domain_sizes[x] for x in scope], network.top)
        costs[rng.sample(range(len(costs)), 3), rng.sample(range(3), 3)] = rng.choices([0, 1], k=3)
        table = DenseTable(costs)
        ties.append(CostFunction(scope, table.sparse() if rng.random() < 0.5 else table))
    return Network(network.variables, [*network.functions, *ties], network.top)


def allowed(network):
    return {a: cost for a, cost in all_costs(network).items() if cost is not None}


def test_allowed_assignments_correspond_one_to_one():
    sizes = set()
    for seed in range(300):
        network = with_ties(seed) if seed % 3 else random_network(seed)
        reduced = preprocess(network)
        kept = allowed(reduced.network)
        assert {tuple(reduced.restore(a)): cost for a, cost in kept.items()} == allowed(network)
        assert len(kept) == len(allowed(network))
        sizes.add(len(reduced.network.variables))
    assert sizes >= {0, 1, 2, 3, 4, 5}


def test_duplex_pairs_merge_and_their_constraints_stay_distinct():
    network = preprocess(load(INSTANCES / "relays")).network
    assert [variable.name for variable in network.variables] == ["1", "5", "9"]
    scopes = sorted(scope for scope, _ in network.functions if len(scope) == 2)
    assert scopes == [(0, 1), (0, 1), (0, 2), (0, 2), (1, 2), (1, 2)]


def test_forbidden_values_and_fixed_variables_go():
    less = np.where(np.arange(3)[:, None] < np.arange(3), 0, 9)
    reduced = preprocess(network_of([3, 3, 3], [((0,), [9, 0, 0]), ((0, 1), less)], top=9))
    assert (reduced.network.domain_sizes, reduced.restore([0])) == ([3], [1, 2, 0])


def test_a_network_without_hard_costs_is_left_alone():
    network = load(INSTANCES / "wheel.col")
    assert preprocess(network).network is network
