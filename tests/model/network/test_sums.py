from fractions import Fraction
from itertools import product

import pytest

from csplab.model.digest import network_digest
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.evaluate import evaluate
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.sums import Term
from csplab.model.network.tables import DenseTable
from csplab.model.preprocessing.preprocess import preprocess
from csplab.system.errors import Refusal
from tests.sums import allowed_costs, plain_cost, random_sum_network

BIT = DenseTable([0, 1])


def bits(count):
    builder = Builder()
    builder.add_variables(range(count), count, [0, 1])
    return builder


@pytest.mark.parametrize("seed", range(30))
def test_the_evaluator_agrees_with_each_function(seed):
    network = random_sum_network(seed, variables=4)
    for values in product(*map(range, network.domain_sizes)):
        assert evaluate(network, values) == plain_cost(network, values)


@pytest.mark.parametrize("seed", range(30))
def test_a_network_is_rebuilt_from_its_views(seed):
    network = random_sum_network(seed)
    assert network_digest(Network(network.variables, network.functions)) == network_digest(network)


@pytest.mark.parametrize("seed", range(60))
def test_preprocessing_keeps_the_allowed_assignments(seed):
    network = random_sum_network(seed, variables=4)
    reduced = preprocess(network)
    kept = allowed_costs(reduced.network)
    assert {tuple(reduced.restore(v)): cost for v, cost in kept.items()} == allowed_costs(network)


def test_a_sum_counts_its_terms():
    builder = bits(3)
    builder.add_sum([Term((0,), BIT, 5), Term((1,), BIT, -2), Term((2,), BIT, 4)], 2, 5, 7)
    costs = [evaluate(builder.network(), values) for values in product([0, 1], repeat=3)]
    assert costs == [0 if 2 <= total <= 5 else 7 for total in (0, 4, -2, 2, 5, 9, 3, 7)]


def test_decimals_are_held_exactly():
    builder = bits(2)
    builder.sense, builder.offset = "maximize", Fraction(-3, 10)
    builder.add([0], DenseTable([1, 0]), Fraction(1, 10))
    builder.add([1], DenseTable([1, 0]), Fraction(2, 10))
    builder.add_sum([Term((0,), BIT), Term((1,), BIT)], None, 1, Fraction(1, 4))
    network = builder.network()
    objective = arrays_of(network).objective
    found = [objective.of(evaluate(network, values)) for values in product([0, 1], repeat=2)]
    assert found == [0, 0.2, 0.1, 0.05]
    assert objective.exact(objective.cost_reaching(Fraction("0.16"))) == Fraction("0.2")


def test_totals_beyond_64_bits_are_refused():
    with pytest.raises(Refusal, match="64 bits"):
        bits(2).add_sum([Term((0,), BIT, 2**62), Term((1,), BIT, -(2**62))], 0, 0, HARD)
    builder = bits(2)
    builder.sense = "minimize"
    builder.add([0], BIT, 2**62)
    builder.add([1], BIT, 2**62)
    with pytest.raises(Refusal, match="64 bits"):
        builder.network()
