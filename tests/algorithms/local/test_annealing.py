from collections import Counter
from fractions import Fraction
from itertools import product
from math import exp, floor

import numpy as np
import pytest
from scipy.stats import chisquare

from csplab.algorithms.local.annealing import AnnealingSearch
from csplab.algorithms.local.listing import ANNEALING, Annealing
from csplab.generators.model_b import ModelB, generate
from csplab.model.budget import Budget
from csplab.model.network.evaluate import evaluate
from csplab.model.network.network import CostFunction, Network
from csplab.model.network.tables import DenseTable
from tests.networks import changed, current, neighbors, network_of, trajectory


def scaled(network, factor):
    return [CostFunction(scope, DenseTable(t.costs * factor)) for scope, t in network.functions]


def test_the_schedule_is_the_papers():
    network = generate(ModelB(n=20, d=10, p1=0.5, p2=0.6), 1)
    run = AnnealingSearch(network, Annealing(t0=2.5, l0=2000, A=1000), Budget(), 1)
    run.start()
    temperature, length, proposals = 2.5, 2000, 0
    for _ in range(30):
        run.advance(length - 1)
        assert run.schedule.tally.temperature == pytest.approx(temperature)
        run.advance(1)
        proposals += length
        temperature *= 1 - 1000 / proposals
        length = floor(length * (1 + Fraction(1000, proposals)))
    assert run.schedule.tally.proposals == proposals


@pytest.mark.parametrize("neighborhood", ["N1", "N2"])
def test_proposals_are_uniform_and_pass_by_metropolis_rule(neighborhood):
    """Counts every transition at a fixed temperature, against its exact probability."""
    functions = [
        ((0, 1), [[0, 1, 0, 3], [2, 0, 0, 1]]),
        ((2,), [1, 2, 3]),
        ((0, 2), [[0, 1, 0], [0, 0, 1]]),
        ((1, 2), [[0, 1, 0], [0, 0, 1], [0, 1, 0], [1, 0, 0]]),
    ]
    network, temperature = network_of([2, 4, 3], functions), 1.5
    run = AnnealingSearch(
        network, Annealing(t0=temperature, A=0, neighborhood=neighborhood), Budget(), 1
    )
    run.start()
    seen, visits, before = Counter(), Counter(), tuple(current(run))
    for _ in range(40_000):
        run.advance(1)
        after = tuple(current(run))
        seen[before, after] += 1
        visits[before] += 1
        before = after

    expected = {}
    for state in product(range(2), range(4), range(3)):
        moves = neighbors(network, state, neighborhood)
        chances = {}
        for after in (tuple(changed(state, *move)) for move in moves):
            rise = evaluate(network, after) - evaluate(network, state)
            chances[after] = min(1, exp(-rise / temperature)) / len(moves)
        chances[state] = 1 - sum(chances.values())
        expected |= {(state, a): p * visits[state] for a, p in chances.items() if p > 1e-9}
    assert set(seen) <= set(expected)
    observed = [seen[transition] for transition in expected]
    assert chisquare(observed, list(expected.values()), ddof=len(visits) - 1).pvalue > 0.001


def test_a_frozen_search_ends():
    network = network_of([3], [((0,), [1, 50, 50])])
    outcome = ANNEALING.solve(network, Annealing(t0=0.01), Budget(moves=10**9), 1)
    assert (outcome.stop_reason, outcome.cost) == ("stalled", 1)


def test_a_temperature_that_underflows_still_allows_sideways_moves():
    network = network_of([3], [((0,), [1, 1, 50])])
    outcome = ANNEALING.solve(network, Annealing(t0=5e-324, l0=2, A=1.9), Budget(moves=1000), 1)
    assert (outcome.stop_reason, outcome.cost) == ("budget", 1)


def test_the_automatic_temperature_follows_the_scale_of_the_costs():
    plain = generate(ModelB(n=20, d=8, p1=0.5, p2=0.5), 1)
    heavy = Network(plain.variables, scaled(plain, 1024))
    light, weighted = (
        ANNEALING.solve(n, Annealing(), Budget(moves=5000), 1) for n in (plain, heavy)
    )
    assert (weighted.cost, weighted.counters) == (1024 * light.cost, light.counters)
    assert trajectory(light) == trajectory(
        ANNEALING.solve(plain, Annealing(t0=2), Budget(moves=5000), 1)
    )


def test_the_automatic_temperature_gets_past_hard_costs():
    hard = generate(ModelB(n=40, d=8, p1=0.2, p2=0.33), 1)
    rng = np.random.default_rng(1)
    soft = [CostFunction((x,), DenseTable(rng.integers(0, 5, 8))) for x in range(40)]
    network = Network(hard.variables, scaled(hard, 10**6) + soft, top=10**6)
    costs = [
        ANNEALING.solve(network, Annealing(), Budget(moves=50_000), seed).cost for seed in range(5)
    ]
    assert None not in costs


def test_a_first_plateau_that_would_freeze_is_refused():
    with pytest.raises(ValueError, match=r"l0 \(1000\) must be above A"):
        Annealing(l0=1000)
