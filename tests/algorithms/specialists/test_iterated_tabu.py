"""Tabu search in episodes, against brute force and the plain evaluator."""

import random
from itertools import combinations

import numpy as np
import pytest

import csplab
from csplab.algorithms.specialists import iterated_tabu as origins
from csplab.algorithms.specialists.iterated_tabu import IteratedTabuSearch, partition_crossover
from csplab.engines.moves.row_layout import row_form
from csplab.engines.moves.rows import positions
from csplab.jit.random import new_stream
from csplab.model.budget import Budget
from csplab.model.network.builder import Builder
from csplab.model.network.coloring import clash_table
from csplab.model.network.evaluate import evaluate
from csplab.model.network.tables import DenseTable
from tests.metered import assert_slices_do_not_matter, least_cost


def graph(seed, vertices, colors):
    draw, builder = random.Random(seed), Builder()
    builder.add_variables(range(vertices), vertices, range(colors))
    for x, y in combinations(range(vertices), 2):
        if draw.random() < 0.8:
            builder.add((x, y), clash_table(*builder.domains((x, y))))
    return builder.network()


def mixed(seed, variables):
    """Functions of one to three variables, of which some have a single value."""
    draw, builder = random.Random(seed), Builder()
    sizes = [1 + x % 4 for x in range(variables)]
    for x, size in enumerate(sizes):
        builder.add_variables([x], 1, range(size))
    for _ in range(3 * variables):
        scope = draw.sample(range(variables), draw.randint(1, 3))
        shape = [sizes[x] for x in scope]
        costs = [draw.choice((0, 0, 1, 3)) for _ in range(np.prod(shape))]
        builder.add(scope, DenseTable(np.reshape(costs, shape)))
    return builder.network()


@pytest.fixture(autouse=True)
def short_episodes(monkeypatch):
    for name, value in [("_LEAST_MOVES", 50), ("_MOVES_PER_VARIABLE", 2), ("_LEAST_PATIENCE", 3)]:
        monkeypatch.setattr(origins, name, value)


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_optimum(seed):
    for network in graph(seed, 6, 3), mixed(seed, 7):
        outcome = IteratedTabuSearch(network, Budget(moves=3000), seed).run()
        assert outcome.cost == evaluate(network, outcome.assignment) == least_cost(network)


@pytest.mark.parametrize("network", [graph(1, 30, 7), mixed(1, 40)], ids=["graph", "mixed"])
def test_its_state_stays_true_across_episodes(network):
    search = IteratedTabuSearch(network, Budget(), 1)
    search.start()
    for step in range(150):
        search.advance(1 + step * 37 % 200)
        state, constant = search.state, search.prices.constant
        assert state.tally.cost + constant == evaluate(
            network, positions(search.packed, state.held)
        )
        assert search.progress.tally.best + constant == evaluate(network, search.best_assignment())
        assert (state.floor[state.held] == state.shut).all()
        in_conflict = (state.costs[state.held] > 0) & (search.packed.domain_size > 1)
        assert set(np.flatnonzero(in_conflict)) <= set(state.candidates[: state.tally.listed])


@pytest.mark.parametrize("network", [graph(2, 40, 8), mixed(2, 60)], ids=["graph", "mixed"])
def test_slices_do_not_matter(network):
    assert_slices_do_not_matter(lambda seed: IteratedTabuSearch(network, Budget(moves=20000), seed))


def test_it_goes_on_from_a_suggestion():
    network = csplab.generate("random", {"n": 120, "d": 8, "p1": 0.1, "p2": 0.4})
    good = IteratedTabuSearch(network, Budget(moves=30000), 1).run()
    told, untold = (IteratedTabuSearch(network, Budget(moves=800), 2) for _ in range(2))
    told.suggested = good.assignment
    assert told.run().cost <= good.cost < untold.run().cost


def test_parents_take_turns_to_give_their_largest_class():
    parents = np.array([[2, 2, 2, 2, 0, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 2, 1, 0]])
    child = np.zeros(9, np.int64)
    partition_crossover(parents, np.zeros((2, 3), np.int64), new_stream(1), child)
    assert child[[0, 1, 2, 3, 4, 5, 7]].tolist() == [0, 0, 0, 0, 1, 1, 1]
    assert 2 in child[[6, 8]]


def test_only_a_graph_to_color_gets_a_population():
    networks = graph(1, 9, 3), graph(1, 9, 2), mixed(1, 9)
    assert [origins.suits_duet(row_form(n)[0]) for n in networks] == [True, False, False]
