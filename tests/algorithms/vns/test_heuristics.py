"""What each heuristic may choose at each step, against the paper's rules written with sets."""

from collections import defaultdict

import numpy as np
import pytest

from csplab.algorithms.vns.vns import Vns
from csplab.algorithms.vns.vns_search import VariableNeighborhoodSearch
from csplab.model.budget import Budget
from tests.networks import network_of

# Costs that no value changes. 7 is alone, and 5-6 is apart from the rest.
GRAPH = {(0, 1): 9, (1, 2): 3, (0, 3): 0, (1, 3): 0, (2, 4): 1, (3, 4): 0, (5, 6): 3, (0, 8): 0}
VARIABLES = set(range(9))


def around(graph, *variables):
    return {y for scope in graph for y in scope if set(scope) - {y} & set(variables)}


def in_conflict(graph, least=1):
    return {x for scope, cost in graph.items() if cost >= least for x in scope}


def sets_by_cost(graph, sets):
    ranked = sorted(graph.values(), reverse=True)
    return [in_conflict(graph, ranked[i * len(ranked) // sets - 1]) for i in range(1, sets + 1)]


def allowed(heuristic, graph, chosen, levels):
    """The first set, in order of preference, that has a variable left."""
    center, pools = None, []
    for step in range(len(chosen) + 1):
        taken = set(chosen[:step])
        conflicted = next((level - taken for level in levels if level - taken), set())
        frontier, beside = around(graph, *taken) - taken, around(graph, center) - taken
        counts = {x: len(around(graph, x) & taken) for x in frontier}
        pools = {
            "connected": [frontier & conflicted],
            "max-degree": [{x for x in frontier if counts[x] == max(counts.values())}],
            "star": [beside & conflicted, frontier & conflicted],
            "sat-star": [beside & conflicted, beside, frontier & conflicted, frontier],
        }.get(heuristic.removesuffix("-cost"), [])
        pools += [conflicted, VARIABLES - taken]
        stays = beside if heuristic == "sat-star" else beside & conflicted
        if step < len(chosen) and chosen[step] not in stays:
            center = chosen[step]
    return next(filter(None, pools))


def choices(graph, params, count=2500):
    """Arc consistency sees that nothing can improve, so each node is a new neighborhood."""
    network = network_of([2] * 9, [(scope, np.full((2, 2), cost)) for scope, cost in graph.items()])
    search = VariableNeighborhoodSearch(
        network, params.model_copy(update={"propagation": "arc"}), Budget(), 1
    )
    search.start()
    for _ in range(count):
        search.progress.tally.best, search.progress.tally.proved = 99, 0  # So that it goes on.
        k = int(search.tally.k)
        search.advance(1)
        yield tuple(search.sub.variable[:k].tolist())


def assert_follows(heuristic, graph, sequences, levels):
    seen = defaultdict(list)
    for sequence in sequences:
        for step, x in enumerate(sequence):
            seen[sequence[:step]].append(x)
    for chosen, picks in seen.items():
        expected = allowed(heuristic, graph, chosen, levels)
        assert set(picks) <= expected, chosen
        if len(picks) >= 200:
            assert min(map(picks.count, expected)) > 0.4 * len(picks) / len(expected), chosen


@pytest.mark.parametrize("graph", [GRAPH, dict.fromkeys(GRAPH, 0)], ids=["conflicts", "none"])
@pytest.mark.parametrize("heuristic", ["conflict", "connected", "max-degree", "star", "sat-star"])
def test_each_step_draws_evenly_from_the_allowed_set(heuristic, graph):
    sequences = list(choices(graph, Vns(heuristic=heuristic, k_min=20)))
    assert all(set(sequence) == VARIABLES for sequence in sequences)
    assert_follows(heuristic, graph, sequences, [in_conflict(graph)])


@pytest.mark.parametrize("heuristic", ["cost", "star-cost"])
def test_costlier_constraints_come_first_while_k_is_small(heuristic):
    levels = sets_by_cost(GRAPH, 8)
    assert (levels[0], levels[1], levels[-1]) == ({0, 1}, {0, 1, 2, 5, 6}, VARIABLES - {7})
    sequences = list(choices(GRAPH, Vns(heuristic=heuristic, k_min=4, k_max=9, sets=8), 9000))
    for k, first in {4: 0, 5: 1, 6: 2, 7: 4, 8: 5, 9: 7}.items():
        assert_follows(heuristic, GRAPH, [s for s in sequences if len(s) == k], levels[first:])


def test_random_draws_evenly_from_all_the_variables():
    sequences = list(choices(GRAPH, Vns(heuristic="random", k_min=20)))
    assert all(set(sequence) == VARIABLES for sequence in sequences)
    assert_follows("random", GRAPH, sequences, [])


@pytest.mark.parametrize(("violated", "first_set"), [(1, VARIABLES), (2, {0, 1, 2})])
def test_costs_play_no_part_once_under_a_fifth_are_violated(violated, first_set):
    scopes = [*((x, x + 1) for x in range(8)), (0, 8), (0, 4)]
    graph = {scope: 7 if index < violated else 0 for index, scope in enumerate(scopes)}
    sequences = choices(graph, Vns(heuristic="cost", k_min=1, k_max=2), 600)
    assert {sequence[0] for sequence in sequences if len(sequence) == 1} == first_set


def test_with_one_size_every_constraint_counts():
    params = Vns(heuristic="cost", k_min=1, k_max=1)
    assert set(choices(GRAPH, params, 300)) == {(x,) for x in VARIABLES - {7}}


def test_the_sets_by_hand():
    def after(heuristic, *chosen):
        return allowed(heuristic, GRAPH, chosen, [in_conflict(GRAPH)])

    assert after("conflict", 0) == {1, 2, 4, 5, 6}
    assert after("connected", 1, 2) == {0, 4}
    assert after("star", 1, 2) == {0}
    assert after("sat-star", 1, 2, 0) == {3}
    assert after("max-degree", 0, 1) == {3}
    assert after("max-degree", 5, 6) == {0, 1, 2, 4}
