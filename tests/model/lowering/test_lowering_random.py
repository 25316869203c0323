"""Random expressions, taken apart as far as they go, against plain Python on every assignment."""

import random
from fractions import Fraction
from itertools import product

import pytest

from csplab.model import limits
from csplab.model.lowering import arithmetic, constraints, logic, shapes
from csplab.model.lowering import arithmetic as products
from csplab.model.lowering.constraints import add_constraint, add_objective
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.network import arrays_of
from csplab.model.problem import whole_assignment
from csplab.system.errors import Refusal
from tests.expressions import RandomExpressions, plain_value

SEEDS = range(120)


def start(seed, monkeypatch):
    draw = random.Random(seed)
    monkeypatch.setattr(shapes, "SMALL_TUPLES", draw.choice([1, 1, 6, 12]))
    monkeypatch.setattr(shapes, "BINARY_TUPLES", draw.choice([1, 9]))
    monkeypatch.setattr(products, "MODERATE_PRODUCTS", draw.choice([1, 100]))
    monkeypatch.setattr(arithmetic, "WIDEST_CHOICE", draw.choice([1, 100]))
    monkeypatch.setattr(logic, "MOST_GAPS", draw.choice([0, 8]))
    monkeypatch.setattr(arithmetic, "DIGIT", 4)
    monkeypatch.setattr(limits, "DOMAIN", limits.Limit(draw.choice([12, 300, 300]), "values"))
    monkeypatch.setattr(constraints, "_add_if_it_fits", lambda *_: 0)
    source, builder = RandomExpressions(draw), Builder()
    for x, domain in enumerate(source.domains):
        builder.add_variables([f"x{x}"], 1, domain)
    return draw, source, builder


def assignments(domains):
    for positions in product(*(range(len(domain)) for domain in domains)):
        yield positions, [domain[p] for domain, p in zip(domains, positions, strict=True)]


def extensions(network, declared):
    """Every allowed way to give the auxiliary variables values, with its cost."""
    sizes, due = network.domain_sizes, {}
    for scope, table in network.functions:
        due.setdefault(max([len(declared) - 1, *scope]) + 1, []).append((scope, table))

    def extend(positions, cost):
        for scope, table in due.get(len(positions), []):
            cost += table.cost(tuple(positions[x] for x in scope))
            if cost >= HARD:
                return
        if len(positions) == len(sizes):
            yield positions, cost
        else:
            for position in range(sizes[len(positions)]):
                yield from extend([*positions, position], cost)

    return list(extend(list(declared), 0))


def only_cost(network, declared):
    """None if it is forbidden. Otherwise it has one extension, which `whole_assignment` finds."""
    found = extensions(network, declared)
    if not found:
        return None
    ((positions, cost),) = found
    assert whole_assignment(network, declared) == positions
    return cost


def expect_cause(refusal, *causes):
    assert any(cause in str(refusal) for cause in causes), refusal


def check_constraint(seed, monkeypatch, weight):
    """Whether it was taken."""
    draw, source, builder = start(seed, monkeypatch)
    expression = source.condition(draw.choice([1, 2, 2, 3]))
    if isinstance(weight, Fraction):
        builder.sense = "minimize"
    try:
        add_constraint(builder, expression, weight, "it")
    except Refusal as refusal:
        expect_cause(refusal, "not linear here", "64 bits")
        return False
    network = builder.network()
    objective = arrays_of(network).objective
    for positions, values in assignments(source.domains):
        cost = only_cost(network, positions)
        found = HARD if cost is None else objective.exact(cost) if objective else cost
        assert found == (0 if plain_value(expression, values) else weight), (seed, values)
    return True


def check_objective(seed, monkeypatch):
    draw, source, builder = start(seed, monkeypatch)
    expression = source.number(draw.choice([1, 2, 2, 3]))
    builder.sense = draw.choice(["minimize", "maximize"])
    try:
        add_objective(builder, expression, "it")
    except Refusal as refusal:
        expect_cause(refusal, "not linear here", "64 bits", "a divisor can be 0")
        return False
    network = builder.network()
    for positions, values in assignments(source.domains):
        found = arrays_of(network).objective.exact(only_cost(network, positions))
        assert found == plain_value(expression, values), (seed, values)
    return True


@pytest.mark.parametrize("weight", [HARD, 3, Fraction(5, 2)])
def test_a_constraint_costs_its_weight_exactly_where_it_is_false(monkeypatch, weight):
    first = 1000 * (int(weight) % 5)
    taken = [check_constraint(first + seed, monkeypatch, weight) for seed in SEEDS]
    assert sum(taken) > 0.8 * len(SEEDS)


def test_an_objective_has_its_expression_s_value(monkeypatch):
    taken = [check_objective(seed, monkeypatch) for seed in SEEDS]
    assert sum(taken) > 0.7 * len(SEEDS)
