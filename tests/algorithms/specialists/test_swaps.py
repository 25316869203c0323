"""Tabu search by swaps, against brute force and the plain evaluator."""

import random
from itertools import combinations, permutations

import numpy as np
import pytest

from csplab.algorithms.specialists.swaps import SwapSearch, suits_swaps
from csplab.model.budget import Budget
from csplab.model.network.builder import Builder
from csplab.model.network.evaluate import evaluate
from csplab.model.network.tables import DenseTable
from tests.metered import assert_slices_do_not_matter, least_cost, trace_of

TOP = 10**15


def assignment_problem(seed, variables, values, *, is_plain=False, unit=1, spoil=None):
    """Unless it is plain, its domains differ, and it has further hard costs."""
    draw, builder = random.Random(seed), Builder()
    domains = [
        list(range(values)) if is_plain else draw.sample(range(values), values - x % 2)
        for x in range(variables)
    ]

    def costs(*shape):
        hard = 0 if is_plain else 0.05
        cells = [
            TOP if draw.random() < hard else unit * draw.randrange(50)
            for _ in range(np.prod(shape))
        ]
        return DenseTable(np.reshape(cells, shape))

    for x, domain in enumerate(domains):
        builder.add_variables([x], 1, domain)
        builder.add([x], costs(len(domain)))
    for x, y in combinations(range(variables), 2):
        builder.add([x, y], DenseTable(TOP * np.equal.outer(domains[x], domains[y])))
        if draw.random() < 0.7:
            builder.add([y, x], costs(len(domains[y]), len(domains[x])))
    if spoil:
        spoil(builder)
    return builder.network(TOP)


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_optimum(seed):
    variables = 2 + seed % 3
    network = assignment_problem(seed, variables, variables + seed % 4, unit=10 ** (seed % 2 * 9))
    outcome, least = SwapSearch(network, Budget(moves=2000), seed).run(), least_cost(network)
    assert outcome.cost == least
    assert outcome.cost is None or evaluate(network, outcome.assignment) == least


@pytest.mark.parametrize(("variables", "values", "unit"), [(9, 9, 1), (6, 17, 1), (9, 11, 10**9)])
def test_a_move_is_the_best_that_is_allowed_and_its_cost_is_true(variables, values, unit):
    network = assignment_problem(1, variables, values, is_plain=True, unit=unit)
    search = SwapSearch(network, Budget(), 1)
    search.start()
    search.advance(100 * variables + 20)  # Into the second episode, and past its random swaps.
    state = search.state

    def cost_after(a, b):
        holder = state.holder.copy()
        holder[[a, b]] = holder[[b, a]]
        return evaluate(network, np.argsort(holder)[:variables].tolist())

    for _ in range(8):
        released = state.released_at.reshape(values, values) <= search.progress.tally.effort
        allowed = [
            cost
            for a, b in combinations(range(values), 2)
            if min(state.holder[[a, b]]) < variables
            for cost in [cost_after(a, b)]
            if released[state.holder[[a, b]], [b, a]].any() or cost < state.tally.episode_best
        ]
        search.advance(1)
        assert state.tally.cost == cost_after(0, 0) == min(allowed)


def test_slices_do_not_matter():
    network = assignment_problem(3, 14, 16)
    assert_slices_do_not_matter(lambda seed: SwapSearch(network, Budget(moves=9000), seed))


def test_it_reports_nothing_if_no_matching_is_allowed():
    def forbid_the_last_value(builder):
        for x in range(4):
            builder.add([x], DenseTable([0, 0, 0, TOP]))

    network = assignment_problem(1, 4, 4, is_plain=True, spoil=forbid_the_last_value)
    trace, _, _, values = trace_of(SwapSearch(network, Budget(moves=900), 1))
    assert not trace
    assert tuple(values) in permutations(range(4))


def pairs_network(domains, pairs, cost=TOP):
    builder = Builder()
    for x, domain in enumerate(domains):
        builder.add_variables([x], 1, domain)
    for x, y in pairs:
        builder.add([x, y], DenseTable(cost * np.equal.outer(domains[x], domains[y])))
    return builder.network(TOP)


def test_it_suits_only_variables_that_must_all_differ():
    triangle, same = list(combinations(range(3), 2)), [[0, 1, 2]] * 3
    assert suits_swaps(pairs_network(same, triangle))
    assert suits_swaps(pairs_network([[0, 1], [1, 2], [2, 3]], [(0, 1), (1, 2)]))
    assert not suits_swaps(pairs_network(same, triangle[1:]))
    assert not suits_swaps(pairs_network(same, triangle, cost=5))
    assert not suits_swaps(pairs_network([[0, 1]] * 3, triangle))
    wide = DenseTable(np.arange(27).reshape(3, 3, 3))
    network = assignment_problem(1, 3, 3, is_plain=True, spoil=lambda b: b.add([0, 1, 2], wide))
    assert not suits_swaps(network)
