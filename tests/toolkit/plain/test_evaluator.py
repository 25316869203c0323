import random

import pytest

import csplab
from csplab.model.network.evaluate import violations
from tests.networks import changed, network_of, random_network


def test_it_agrees_with_the_plain_evaluator():
    for seed in range(40):
        network, rng = random_network(seed), random.Random(seed)
        sizes = network.domain_sizes

        def cost(values, network=network):
            return sum(min(network.top, paid) for paid in violations(network, values).values())

        state = csplab.Evaluator(network, [0] * len(sizes))
        for _ in range(20):
            x, before = rng.randrange(len(sizes)), state.assignment
            after = changed(before, x, value := rng.randrange(sizes[x]))
            assert (state.delta(x, value), state.assignment) == (cost(after) - cost(before), before)
            state.assign(x, value)
            scopes = (network.functions[index].scope for index in violations(network, after))
            assert (state.cost, set(state.conflicts)) == (cost(after), set().union(*scopes))


def test_a_value_outside_the_domain_is_refused():
    state = csplab.Evaluator(network_of([2], [((0,), [1, 2])]), [0])
    with pytest.raises(IndexError, match="no value at position -1"):
        state.assign(0, -1)
