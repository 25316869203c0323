"""Random networks with sums, and their costs by plain Python."""

import random
from itertools import product

import numpy as np

from csplab.model.network.builder import HARD, Builder
from csplab.model.network.sums import Term
from csplab.model.network.tables import DenseTable


def random_sum_network(seed, variables=6, largest_domain=4):
    """Tables and sums of every kind: hard, weighted, inverted, and with terms that overlap."""
    draw, builder = random.Random(seed), Builder()
    sizes = [
        draw.randint(1 if draw.random() < 0.2 else 2, largest_domain) for _ in range(variables)
    ]
    for x, size in enumerate(sizes):
        builder.add_variables([f"x{x}"], 1, range(size))

    def table(arities, entries):
        scope = tuple(draw.sample(range(variables), min(variables, draw.choice(arities))))
        shape = [sizes[x] for x in scope]
        costs = [draw.choice(entries) for _ in product(*map(range, shape))]
        return scope, DenseTable(np.array(costs, np.int64).reshape(shape))

    for _ in range(draw.randint(0, variables)):
        builder.add(*table([1, 1, 2, 2, 3], draw.choice([[0, 0, 1, 3, 7], [0, 0, 0, 0, 2, HARD]])))
    for _ in range(draw.randint(1, 4)):
        terms = [
            Term(*table([1, 1, 1, 1, 2, 2, 3, 0], [0, 1, 2, 5]), draw.choice([1, 1, 2, -1, -3]))
            for _ in range(draw.randint(1, variables + 2))
        ]
        values = [draw.randrange(size) for size in sizes]
        total = sum(f * t.cost(tuple(values[x] for x in scope)) for scope, t, f in terms)
        low, high = draw.choice([(total, total), (None, total), (total, None), (total - 2, total)])
        builder.add_sum(terms, low, high, draw.choice([HARD, 1, 4]), draw.random() < 0.15)
    return builder.network()


def plain_cost(network, assignment):
    """None if it is forbidden."""
    cost = sum(
        table.cost(tuple(assignment[x] for x in scope)) for scope, table in network.functions
    )
    return cost if cost < network.top else None


def allowed_costs(network):
    """The cost of each allowed assignment."""
    every = product(*map(range, network.domain_sizes))
    return {values: cost for values in every if (cost := plain_cost(network, values)) is not None}


def knapsack(items, seed=1):
    """The network, whose cost is the value left out, and its optimum by dynamic programming."""
    draw, builder = random.Random(seed), Builder()
    weights, values = ([draw.randint(1, 100) for _ in range(items)] for _ in range(2))
    builder.add_variables(range(items), items, [0, 1])
    for item, value in enumerate(values):
        builder.add([item], DenseTable([value, 0]))
    capacity = sum(weights) // 3
    builder.add_sum(
        [Term((x,), DenseTable([0, 1]), w) for x, w in enumerate(weights)], None, capacity, HARD
    )
    most = np.zeros(capacity + 1, int)
    for weight, value in zip(weights, values, strict=True):
        most[weight:] = np.maximum(most[weight:], most[:-weight] + value)
    return builder.network(), sum(values) - most[-1]
