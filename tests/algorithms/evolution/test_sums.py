"""Evolution on problems with sums, against brute force and dynamic programming."""

import pytest

import csplab
from tests.sums import allowed_costs, knapsack, random_sum_network


@pytest.mark.parametrize("crossover", ["cda", "uniform", "asexual"])
def test_it_finds_the_optimum_of_a_small_problem(crossover):
    parameters = {"crossover": crossover, "pm": 0.3, "mutation": "random"}
    for seed in range(30):
        network = random_sum_network(seed, variables=4, largest_domain=3)
        result = csplab.solve(network, "evolution", parameters, preprocess=False, generations=500)
        assert result.error is None
        assert result.cost == min(allowed_costs(network).values(), default=None), seed


def test_it_finds_its_way_from_overfull_knapsacks_to_a_good_one():
    network, optimum = knapsack(200)
    parameters = {"crossover": "uniform", "pm": 0.005, "elitism": True}
    assert csplab.solve(network, "evolution", parameters, generations=3000).cost <= 1.2 * optimum
