"""VNS on problems with sums, against brute force and dynamic programming."""

import pytest

import csplab
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.sums import Term
from csplab.model.network.tables import DenseTable
from tests.sums import allowed_costs, knapsack, random_sum_network


@pytest.mark.parametrize("propagation", ["forward", "arc"])
def test_a_neighborhood_of_all_variables_proves_the_optimum(propagation):
    parameters = {"k_min": 1, "discrepancies": "unlimited", "propagation": propagation}
    for seed in range(80):
        network = random_sum_network(seed, variables=5)
        result = csplab.solve(network, "vns", parameters, seed=seed, preprocess=False, nodes=10**6)
        optimum = min(allowed_costs(network).values(), default=None)
        status = "unsatisfiable" if optimum is None else "optimal"
        assert (result.status, result.cost) == (status, optimum), seed


def test_it_finds_its_way_from_an_overfull_knapsack_to_the_optimum():
    network, optimum = knapsack(200)
    assert csplab.solve(network, "vns", nodes=1_000_000).cost <= 1.01 * optimum


def test_the_slope_of_a_sum_cannot_overflow():
    builder = Builder()
    builder.add_variables(range(6), 6, [0, 1])
    for x in range(6):
        builder.add([x], DenseTable([2**57, 0]))
    builder.add_sum([Term((x,), DenseTable([0, 1]), 1000**x) for x in range(6)], None, 1001, HARD)
    for seed in range(8):
        result = csplab.solve(builder.network(), "vns", seed=seed, preprocess=False, nodes=9999)
        assert result.cost == 4 * 2**57
