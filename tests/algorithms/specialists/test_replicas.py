"""Annealing in sweeps, against brute force, the plain evaluator and Boltzmann's law."""

import math
import random
from itertools import product

import numpy as np
import pytest

from csplab.algorithms.specialists import replicas as kernels
from csplab.algorithms.specialists.replicas import ReplicaSearch, quadratic_form, suits_replicas
from csplab.model.budget import Budget
from csplab.model.network.builder import Builder
from csplab.model.network.evaluate import evaluate
from csplab.model.network.tables import DenseTable
from tests.metered import assert_slices_do_not_matter, least_cost

TOP = 10**17


def spin_glass(seed, variables, largest=9, more=None):
    draw, builder = random.Random(seed), Builder()
    builder.add_variables(range(variables), variables, [0, 1])
    for arity in [0, *[1] * (variables // 2), *[2] * (2 * variables)]:
        costs = np.reshape([draw.randint(0, largest) for _ in range(2**arity)], [2] * arity)
        builder.add(draw.sample(range(variables), arity), DenseTable(costs))
    if more:
        more(builder)
    return builder.network(TOP)


@pytest.mark.parametrize("largest", [1, 9, 10**5, 10**14])
@pytest.mark.parametrize("variables", [2, 8])
def test_it_finds_the_optimum(variables, largest):
    network = spin_glass(largest, variables, largest)
    outcome = ReplicaSearch(network, Budget(moves=150), 1).run()
    assert outcome.cost == evaluate(network, outcome.assignment) == least_cost(network)


def test_replicas_follow_boltzmanns_law():
    network, temperature = spin_glass(4, 3), 6
    form, replicas = quadratic_form(network), kernels.new_replicas(3, 1)
    scale = form.short_coupling[0] / form.coupling[0]
    counts = np.zeros(8)
    kernels.shuffle(replicas, True)
    for _ in range(1500):
        kernels.sweep(form, replicas, temperature * float(scale), 3)
        counts += np.bincount([4, 2, 1] @ replicas.values.reshape(3, -1)[form.place], minlength=8)
    weights = [math.exp(-evaluate(network, v) / temperature) for v in product((0, 1), repeat=3)]
    assert counts / counts.sum() == pytest.approx(np.divide(weights, sum(weights)), abs=0.015)


def test_slices_do_not_matter():
    network = spin_glass(1, 400)
    assert_slices_do_not_matter(lambda seed: ReplicaSearch(network, Budget(moves=250), seed))


def test_it_takes_what_is_better_in_a_suggestion():
    network = spin_glass(2, 300, 10**6)
    good = ReplicaSearch(network, Budget(moves=300), 1).run()
    search = ReplicaSearch(network, Budget(), 2)
    search.start()
    search.replicas.draws[:] = 100  # So hot that its own replicas find little.
    search.advance(51)
    assert search.progress.tally.best + search.prices.constant > good.cost
    search.suggested = good.assignment
    search.advance(1)
    cost = search.progress.tally.best + search.prices.constant
    assert cost == evaluate(network, search.best_assignment()) <= good.cost


@pytest.mark.parametrize(
    "more",
    [
        lambda builder: builder.add_variables(["three"], 1, [0, 1, 2]),
        lambda builder: builder.add([0, 1], DenseTable([[0, TOP], [0, 0]])),
        lambda builder: builder.add([0, 1, 2], DenseTable(np.arange(8).reshape(2, 2, 2))),
    ],
)
def test_it_suits_only_soft_pairs_of_variables_with_two_values(more):
    assert suits_replicas(spin_glass(1, 5))
    assert not suits_replicas(spin_glass(1, 5, more=more))


def test_one_huge_cost_does_not_hide_the_others():
    def with_one(cost):
        network = spin_glass(3, 200, more=lambda b: b.add([0, 1], DenseTable([[cost, 0], [0, 0]])))
        return ReplicaSearch(network, Budget(moves=250), 1).run().cost

    assert with_one(10**12) == with_one(100)
