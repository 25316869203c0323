"""Random networks in which some variables follow from others, for preprocessing to remove."""

import random
from itertools import product

import numpy as np

from csplab.model.network.builder import HARD, Builder
from csplab.model.network.sums import Term
from csplab.model.network.tables import DenseTable, SparseTable


class Model:
    """A builder that takes Python functions of the variables' values."""

    def __init__(self, sense=None):
        self.builder = Builder()
        self.builder.sense = sense

    def variable(self, values):
        self.builder.add_variables([f"x{len(self.builder.variables)}"], 1, values)
        return len(self.builder.variables) - 1

    def domain(self, x):
        return self.builder.variables[x].domain

    def table(self, scope, cost):
        def make():
            domains = self.builder.domains(scope)
            costs = np.array([cost(*values) for values in product(*domains)], np.int64)
            return DenseTable(costs.reshape([len(domain) for domain in domains]))

        return self.builder.shared_table(scope, cost, make)

    def cost(self, scope, cost, is_sparse=False):
        table = self.table(scope, cost)
        self.builder.add(scope, table.sparse() if is_sparse else table)

    def require(self, scope, holds, weight=HARD, is_sparse=False):
        self.cost(scope, lambda *values: 0 if holds(*values) else weight, is_sparse)

    def linear_cost(self, x, slope):
        least = min(slope * value for value in self.domain(x))
        self.cost([x], lambda value: slope * value - least)

    def linear(self, factors, low, high, weight=HARD, is_inverted=False, others=()):
        """`factors` are pairs of a variable and its factor, and `others` are more terms."""
        terms, constant = list(others), 0
        for x, factor in factors:
            values = np.array(self.domain(x))
            make = lambda values=values: DenseTable(values - values.min())  # noqa: E731
            terms.append(Term((x,), self.builder.shared_table([x], "value", make), factor))
            constant += factor * int(values.min())
        low, high = (None if bound is None else bound - constant for bound in (low, high))
        self.builder.add_sum(terms, low, high, weight, is_inverted)

    def network(self, top=HARD):
        return self.builder.network(top)


def network_with_names(seed):
    """Equations that define one or two variables, and every kind of use of those."""
    draw = random.Random(seed)
    model = Model(draw.choice([None, "minimize", "maximize", "maximize"]))
    free = [model.variable(draw.choice([(0, 1), (0, 1), (1, 0), (-1, 0, 1)])) for _ in range(4)]
    names = []
    for _ in range(draw.randint(1, 2)):
        scale = draw.choice([1, 1, 1, 2, 3])
        parts = draw.sample(free, 3) + names
        factors = [(x, scale * draw.choice([1, 1, 1, 2, -1])) for x in parts]
        middle = sum(factor * draw.choice(model.domain(x)) for x, factor in factors) // scale
        values = list(range(middle - draw.randint(1, 3), middle + draw.randint(1, 4)))
        if draw.random() < 0.3:
            del values[1]
        if draw.random() < 0.2:
            draw.shuffle(values)
        y, own = model.variable(values), -scale * draw.choice([1] * 9 + [2])
        pair = draw.sample(free, 2)
        others = [Term(tuple(pair), model.table(pair, lambda a, b: a == b), scale)]
        model.linear([*factors, (y, own)], 0, 0, others=others if draw.random() < 0.3 else ())
        names.append(y)
    for y in names:
        for _ in range(draw.randint(1, 3)):
            _use(draw, model, y, free + [z for z in names if z != y])
    for x in draw.sample(free, 2):
        model.linear_cost(x, draw.randint(-3, 3))
    return model.network(draw.choice([HARD, HARD, HARD, 14]))


def _use(draw, model, y, others):
    (a, b), bound = draw.sample(others, 2), draw.choice(model.domain(y))
    weight, kind = draw.choice([HARD, 2, 5]), draw.randrange(10)
    if kind < 4:
        model.linear_cost(y, draw.choice([1, 2, -1, -3]))
    elif kind < 6:
        factors = [(y, draw.choice([1, -1, 2])), (a, 1), (b, -2)]
        low, high = draw.choice([(bound, None), (None, bound), (bound, bound + 1)])
        model.linear(factors, low, high, weight, draw.random() < 0.2)
    elif kind == 6:
        model.require([y], draw.choice([bound.__le__, bound.__ne__, bound.__ge__]), weight)
    elif kind < 9:
        scope = draw.sample([y, a], 2)
        model.require(
            scope,
            draw.choice([int.__ne__, lambda u, v: u <= v + 1, lambda u, v: u + v > 0]),
            weight,
        )
    else:
        model.cost([y], lambda value: value * value)


def network_with_dependents(seed):
    """Tables, dense and sparse, that make variables functions of others."""
    draw = random.Random(seed)
    model = Model("minimize")
    variables = [model.variable(range(draw.randint(2, 4))) for _ in range(3)]
    while len(variables) < 6:
        parents = draw.sample(variables, draw.choice([1, 1, 2]))
        count = draw.choice([1, 1, 2]) if len(parents) == 1 else 1
        new = [model.variable(range(draw.randint(2, 3))) for _ in range(count)]
        scope = draw.sample(parents + new, len(parents) + count)
        rows = {}
        for values in product(*map(model.domain, parents)):
            value_of = dict(zip(parents, values, strict=True))
            value_of |= {y: draw.choice(model.domain(y)) for y in new}
            if draw.random() < 0.9:
                rows[tuple(map(value_of.get, scope))] = draw.choice([0, 0, 0, 3])
        table = SparseTable([len(model.domain(x)) for x in scope], HARD, rows)
        model.builder.add(scope, draw.choice([table, table.dense()]))
        variables += new
    for _ in range(draw.randint(1, 5)):
        scope, costs = draw.sample(variables, draw.choice([1, 1, 2, 3])), [0] * 9 + [1, 4, 4, HARD]
        model.cost(scope, lambda *_, costs=costs: draw.choice(costs), draw.random() < 0.5)
    if draw.random() < 0.5:
        model.linear([(x, draw.choice([1, 2, -1])) for x in draw.sample(variables, 4)], 1, 4, 2)
    return model.network()
