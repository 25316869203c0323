"""Random networks with every kind of function, and with costs up to the largest."""

import random
from math import prod

import numpy as np

from csplab.model.network.network import CostFunction, Network, Variable
from csplab.model.network.tables import MAX_COST, DenseTable, SparseTable
from tests.networks import random_network
from tests.sums import random_sum_network


def extreme_network(seed):
    """Its costs pass `top` and, together, 64 bits. Some of its domains are long."""
    rng = random.Random(seed)
    sizes = [rng.choice([1, 2, 2, 2, 3, 3, 5, 70, 300]) for _ in range(rng.randint(1, 9))]
    costs = [
        0,
        0,
        0,
        1,
        *rng.sample([7, 2**32 - 1, 2**32, 2**61, 2**62, MAX_COST - 1, MAX_COST], 2),
    ]
    functions = []
    for _ in range(rng.randint(0, 25)):
        scope = rng.sample(range(len(sizes)), min(len(sizes), rng.choice([0, 1, 2, 2, 2, 3, 8])))
        shape = [sizes[x] for x in scope]
        if prod(shape) < 1000 and rng.random() < 0.6:
            table = DenseTable(np.array(rng.choices(costs, k=prod(shape))).reshape(shape))
        else:
            rows = [
                tuple(rng.randrange(min(n, 3)) for n in shape) for _ in range(rng.randrange(30))
            ]
            table = SparseTable(shape, rng.choice(costs), {row: rng.choice(costs) for row in rows})
        functions.append(CostFunction(tuple(scope), table))
    variables = [Variable(f"x{x}", tuple(range(size))) for x, size in enumerate(sizes)]
    return Network(variables, functions, rng.choice([1, 5, 2**40, MAX_COST, MAX_COST]))


def networks(count):
    for seed in range(count):
        yield from (random_network(seed), random_sum_network(seed), extreme_network(seed))
