"""With sums or an objective too, preprocessing keeps each allowed assignment once, at its cost."""

from collections import Counter
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from csplab.model.network.builder import HARD
from csplab.model.network.evaluate import evaluate
from csplab.model.network.network import arrays_of
from csplab.model.network.sums import Sum
from csplab.model.preprocessing import preprocess as module
from csplab.model.preprocessing.preprocess import preprocess
from tests.model.network.varied_networks import SEEDS
from tests.model.preprocessing.defined_networks import (
    Model,
    network_with_dependents,
    network_with_names,
)
from tests.sums import allowed_costs, random_sum_network


def assert_same(reduced, expected):
    kept = allowed_costs(reduced.network)
    assert len(kept) == len(expected)
    assert {tuple(reduced.restore(v)): cost - reduced.shift for v, cost in kept.items()} == expected
    if kept and (objective := arrays_of(reduced.original).objective):
        assert arrays_of(reduced.network).objective.of(reduced.shift) == objective.of(0)
    assert arrays_of(reduced.network).table_functions.tables.costs.min(initial=0) >= 0


def checked(model):
    network = model.network()
    reduced = preprocess(network)
    assert_same(reduced, allowed_costs(network))
    return reduced


def sums_of(reduced):
    return [table for _, table in reduced.network.functions if isinstance(table, Sum)]


def names_of(reduced):
    return [variable.name for variable in reduced.network.variables]


def test_random_sums():
    for seed in SEEDS:
        network = random_sum_network(seed, variables=5)
        reduced = preprocess(network)
        assert_same(reduced, allowed_costs(network))
        for total in sums_of(reduced):
            assert len({frozenset(term.scope) for term in total.terms}) == len(total.terms)
            assert np.gcd.reduce([term.factor for term in total.terms]) in (1, -1)
            assert len(total.shape) > 2


def test_random_names(monkeypatch):
    seen, find_names = Counter(), module.find_names

    def watched(*arguments):
        if names := find_names(*arguments):
            seen.update(names=1, comparisons=bool(names.comparisons), holes=bool(names.holes))
        return names

    monkeypatch.setattr(module, "find_names", watched)
    for seed in SEEDS:
        network = network_with_names(seed)
        reduced, expected = preprocess(network), allowed_costs(network)
        assert_same(reduced, expected)
        if reduced.shift:
            seen.update(["shifts"])
    assert min(seen[rule] for rule in ("names", "comparisons", "holes", "shifts")) >= 3, seen


def test_random_dependents():
    removed = 0
    for seed in SEEDS:
        network = network_with_dependents(seed)
        reduced = preprocess(network)
        assert_same(reduced, allowed_costs(network))
        assert len(sums_of(reduced)) <= len(arrays_of(network).sum_functions)
        removed += len(network.variables) - len(reduced.network.variables)
        removed -= len(network.variables) - len(module.narrowed(network)[0].variables)
    assert removed > len(SEEDS)


@pytest.mark.parametrize(
    ("low", "high", "weight", "sizes", "constants"),
    [
        (0, 18, HARD, [4, 4, 4], []),  # It always holds.
        (3, 3, 5, [4, 4, 4], [5]),  # Its totals are even.
        (3, 3, HARD, [], [HARD]),
        (18, None, HARD, [], []),
    ],
)
def test_a_sum_that_its_bounds_settle(low, high, weight, sizes, constants):
    model = Model()
    model.linear([(model.variable(range(4)), 2) for _ in range(3)], low, high, weight)
    network = checked(model).network
    assert network.domain_sizes == sizes
    assert [table.cost(()) for _, table in network.functions] == constants


def test_bounds_rule_out_values():
    model = Model()
    a, b, c = (model.variable(range(6)) for _ in range(3))
    model.linear([(a, 4), (b, 6), (c, -2), (a, 4)], None, 7)
    reduced = checked(model)
    assert reduced.network.domain_sizes == [3, 3, 6]
    assert sorted(term.factor for term in sums_of(reduced)[0].terms) == [-1, 3, 4]


def test_pruning_does_not_multiply_a_large_shared_table():
    model = Model()
    variables = [model.variable(range(200)) for _ in range(40)]
    for pair in combinations(variables, 2):
        model.cost(pair, int.__eq__)
    model.linear([(x, 20 + x) for x in variables], None, 3000)
    reduced = preprocess(model.network())
    assert len(arrays_of(reduced.network).table_functions.tables.costs) < 20 * 200**2


def test_a_knapsack_loses_its_totals():
    model = Model("maximize")
    items = [model.variable((0, 1)) for _ in range(4)]
    weight, value = model.variable(range(8)), model.variable(range(19))
    model.linear([*zip(items, (2, 3, 4, 5), strict=True), (weight, -1)], 0, 0)
    model.linear([*zip(items, (3, 4, 5, 6), strict=True), (value, -1)], 0, 0)
    model.linear_cost(value, -1)
    reduced = checked(model)
    assert (names_of(reduced), len(sums_of(reduced))) == (["x0", "x1", "x2", "x3"], 1)


def test_domains_too_large_for_a_table():
    model = Model("maximize")
    a, b, c = (model.variable(range(70_000)) for _ in range(3))
    model.linear([(a, 1)], 123, 123)
    model.linear([(a, 1), (b, 2), (c, -1)], 0, 0)
    model.linear_cost(c, -1)
    reduced = preprocess(model.network())
    assert reduced.network.domain_sizes == [34_939]
    assert reduced.restore([34_938]) == [123, 34_938, 69_999]
    assert evaluate(reduced.network, [34_938]) == reduced.shift


def test_no_variable_of_a_choice_names_the_others():
    model = Model("minimize")
    model.linear([(model.variable((0, 1)), 1) for _ in range(4)], 1, 1)
    assert len(names_of(checked(model))) == 4


def test_a_name_stays_if_its_costs_would_pass_64_bits():
    model = Model("minimize")
    parts, y = [model.variable((0, 1)) for _ in range(4)], model.variable(range(3))
    model.linear([*zip(parts, (1, 1, 2**30, -(2**30)), strict=True), (y, -1)], 0, 0)
    model.linear_cost(y, 2**40)
    assert "x4" in names_of(checked(model))


def test_a_distance_becomes_a_cost_of_its_ends_unless_a_table_would_widen():
    model = Model("minimize")
    a, b, c, near, far = (model.variable(range(4)) for _ in range(5))
    for distance, end in ((near, b), (far, c)):
        model.require([a, end, distance], lambda u, v, d: abs(u - v) == d)
        model.linear_cost(distance, 2)
    model.cost([far, b], lambda d, v: d * v % 3)
    assert names_of(checked(model)) == ["x0", "x1", "x2", "x4"]


def test_a_long_chain_of_running_totals_stays_linear_in_size():
    model, length = Model("maximize"), 600
    steps = [model.variable((0, 1)) for _ in range(length)]
    totals = [model.variable(range(21)) for _ in range(length + 1)]
    model.require([totals[0]], lambda value: value == 0)
    for step, (before, after) in zip(steps, pairwise(totals), strict=True):
        model.linear([(before, 1), (step, 1), (after, -1)], 0, 0)
    model.linear_cost(totals[-1], -1)
    network = model.network()
    reduced = preprocess(network)
    assert len(reduced.network.variables) < 1.2 * length
    assert len(arrays_of(reduced.network).sum_functions.terms) < 30 * length
    nothing = [0] * len(reduced.network.variables)
    assert evaluate(reduced.network, nothing) - reduced.shift == 20
    assert reduced.restore(nothing) == [0] * len(network.variables)


def test_a_wide_sparse_table_is_restated_over_parents():
    model = Model("minimize")
    parents = [model.variable(range(5)) for _ in range(4)]
    flags = [model.variable((0, 1)) for _ in parents]
    for parent, flag in zip(parents, flags, strict=True):
        model.require([parent, flag], lambda value, is_low: is_low == (value < 2))
    model.require(flags, lambda *values: not all(values), is_sparse=True)
    network = preprocess(model.network()).network
    assert set(allowed_costs(network)) == {v for v in product(range(5), repeat=4) if max(v) >= 2}
