from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from csplab.algorithms.local import tabu as tabu_kernel
from csplab.algorithms.local.listing import Tabu
from csplab.algorithms.local.tabu import TabuSearch
from csplab.generators.model_b import ModelB, generate
from csplab.model.budget import Budget
from csplab.model.network.evaluate import evaluate
from tests.networks import changed, cost_around, current, neighbors, network_of, random_network


def make_move(run):
    """The assignment before the next move, and that move."""
    before = current(run)
    run.advance(1)
    (move,) = [(x, value) for x, value in enumerate(current(run)) if value != before[x]]
    return before, move


def follow_the_paper(network, params, seed, moves):
    """Holds each move against figure 2 of the paper. Counts which of its rules decided."""
    run, tabu_until, rules = TabuSearch(network, params, Budget(), seed), {}, Counter()
    run.start()
    best = evaluate(network, current(run))
    for number in range(1, moves + 1):
        if run.progress.tally.best == 0 or not neighbors(
            network, current(run), params.neighborhood
        ):
            break
        before, move = make_move(run)
        options = neighbors(network, before, params.neighborhood)
        cost = {option: evaluate(network, changed(before, *option)) for option in options}
        free = [option for option in options if tabu_until.get(option, 0) < number]
        allowed = free + [option for option in options if params.aspiration and cost[option] < best]
        if allowed:
            assert move in allowed
            assert cost[move] == min(map(cost.get, allowed))
        assert move in options
        rules["free" if move in free else "aspiration" if allowed else "all tabu"] += 1
        tabu_until[move[0], before[move[0]]] = number + params.tenure
        best = min(best, cost[move])
    return rules


@pytest.mark.parametrize("neighborhood", ["N1", "N2"])
@pytest.mark.parametrize("aspiration", [True, False])
def test_every_move_is_a_best_allowed_one(neighborhood, aspiration):
    rules = Counter()
    for seed in range(24):
        sizes = [[2, 3, 4, 3] * 3, [3, 2, 3], [16, 9, 40, 1, 12, 2]][seed % 3]
        network = random_network(seed, sizes, hard=False, count=25)
        tenure = [0, 1, 4, 7, 8, 15, 16, 60][seed % 8]
        params = Tabu(tenure=tenure, aspiration=aspiration, neighborhood=neighborhood)
        rules += follow_the_paper(network, params, seed, 70)
    assert set(rules) == {"free", "all tabu"} | ({"aspiration"} if aspiration else set())


def test_ties_are_broken_uniformly_over_moves():
    sizes = [2, 16, 9, 40, 12, 3]
    network = network_of(sizes, [((x,), [1] * size) for x, size in enumerate(sizes)])
    run = TabuSearch(network, Tabu(tenure=0), Budget(), 1)
    run.start()
    ranks = Counter()
    for _ in range(4000):
        before, (x, value) = make_move(run)
        ranks[x, value - (value > before[x])] += 1
    assert len(ranks) == sum(sizes) - len(sizes)
    assert chisquare(list(ranks.values())).pvalue > 0.001


@pytest.mark.parametrize(("d", "neighborhood"), [(10, "N2"), (10, "N1"), (40, "N2")])
def test_auto_tenure_is_a_random_part_plus_a_share_of_the_conflicts(d, neighborhood):
    network = generate(ModelB(n=20, d=d, p1=0.4, p2=0.75), 1)
    run = TabuSearch(network, Tabu(neighborhood=neighborhood), Budget(), 1)
    run.start()
    random_parts = set()
    for number in range(1, 300):
        before, (x, _) = make_move(run)
        conflicts = sum(cost_around(network, before, y) > 0 for y in range(20))
        left = int(run.packed.first_row[x]) * len(run.packed.lanes) + before[x]
        tenure = run.memory.forbidden.released_at[left] - number
        random_parts.add(tenure - int(tabu_kernel.TENURE_PER_CONFLICT * conflicts))
        # However the tenures overlap, exactly the cells whose time is up are open again.
        waiting = run.memory.forbidden.released_at > number
        assert np.all(run.state.floor[waiting] == run.state.shut)
        assert np.sum(run.state.floor == run.state.open) == 20 * (d - 1) - waiting.sum()
    assert random_parts == set(range(tabu_kernel.RANDOM_TENURES))


@pytest.mark.parametrize("tenure", [7, 1023, 1024, 1500])
def test_cells_open_on_time_over_several_turns_of_the_wheel(tenure):
    network = generate(ModelB(n=60, d=40, p1=0.4, p2=0.75), 1)
    run = TabuSearch(network, Tabu(tenure=tenure), Budget(), 1)
    run.start()
    for number in range(1, 4000):
        run.advance(1)
        waiting = run.memory.forbidden.released_at > number
        assert np.sum(run.state.floor == run.state.open) == 60 * 39 - waiting.sum()
