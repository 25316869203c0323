"""Seeded networks with every feature that flat code might get wrong."""

import os
import random
from itertools import product
from math import prod

import numpy as np

from csplab.model.network.network import Network, Variable
from csplab.model.network.tables import MAX_COST, DenseTable, SparseTable

SEEDS = range(int(os.environ.get("CSPLAB_SEEDS", 60)))


def varied_network(seed):
    """It has ties, edges, clauses, shared tables and scopes, and sometimes no variable at all."""
    rng = random.Random(seed)
    choices = rng.choice([[2], [3], [1, 2, 3], [2, 3, 4], [2, 9], [2, 2, 2, 17, 70]])
    sizes = [rng.choice(choices) for _ in range(rng.choice([0, 2, 5, 9, 12, 24, 24]))]
    top, weight = rng.choice([(50, 7), (MAX_COST, 3), (MAX_COST, 2**52), (1, 1)])
    costs = [0] * 10 + [1, weight, rng.randint(1, weight)] + [top] * rng.choice([0, 1, 1, 3])
    functions = []
    for _ in range(rng.randint(0, 2 + len(sizes))):
        arity = min(len(sizes), rng.choice([0, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 4, 7, 20]))
        scope = rng.sample(range(len(sizes)), arity)
        if functions and rng.random() < 0.15:
            scope = list(rng.choice(functions)[0])[:: rng.choice([1, -1])]
        shape = tuple(sizes[x] for x in scope)
        alike = [table for _, table in functions if table.shape == shape]
        is_shared = alike and rng.random() < 0.4
        table = rng.choice(alike) if is_shared else _table(rng, shape, costs, top)
        functions.append((scope, table))
    variables = [Variable(f"x{x}", tuple(rng.sample(range(d), d))) for x, d in enumerate(sizes)]
    return Network(variables, functions, top)


def _table(rng, shape, costs, top):
    if len(shape) == 2 and shape[0] == shape[1] and rng.random() < 0.6:
        equal = np.eye(shape[0], dtype=bool)
        tie = np.where(equal[rng.sample(range(shape[0]), shape[0])], rng.choice([0, 0, 1]), top)
        table = DenseTable(rng.choice([tie, equal * max(costs)]))
        return rng.choice([table, table, table.sparse()])
    if prod(shape) <= 400 and rng.random() < 0.6:
        return DenseTable(np.reshape(rng.choices(costs, k=prod(shape)), shape))
    rows = [tuple(map(rng.randrange, shape)) for _ in range(rng.choice([0, 1, 1, 4, 12]))]
    if prod(shape) <= 30 and rng.random() < 0.3:
        rows = product(*map(range, shape))
    return SparseTable(shape, rng.choice(costs), {row: rng.choice(costs[8:]) for row in rows})
