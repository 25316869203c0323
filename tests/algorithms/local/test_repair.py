"""Each move of min-conflicts and GSAT against their rules."""

import numpy as np
import pytest

from csplab.algorithms.local.listing import GSAT, MIN_CONFLICTS, Gsat, MinConflicts
from csplab.engines.driver.slices import Slices
from csplab.generators import coloring
from csplab.model.budget import Budget
from csplab.model.network.coloring import brelaz
from csplab.model.network.evaluate import evaluate
from csplab.runner.verification import find_fault
from tests.networks import changed, current, neighbors, network_of, random_network, trajectory


def overconstrained(seed):
    return random_network(seed, [3, 4, 2, 5, 3, 4], hard=False, count=24)


def scores(network, assignment, x, by_network):
    def weight(scope):
        return sum(y in other for y in scope for other, _ in network.functions) if by_network else 1

    return [
        sum(
            weight(scope) * table.cost(tuple(changed(assignment, x, value)[y] for y in scope))
            for scope, table in network.functions
            if x in scope
        )
        for value in range(network.domain_sizes[x])
    ]


@pytest.mark.parametrize("ties", ["random", "keep", "first"])
@pytest.mark.parametrize("count", ["plain", "network", "two-stage"])
def test_min_conflicts_gives_a_variable_in_conflict_its_best_value(count, ties):
    params, sideways = MinConflicts(count=count, ties=ties, switch=4), 0
    for seed in range(25):
        network = overconstrained(seed)
        search = MIN_CONFLICTS.prepare(network, params, Budget(), seed)
        search.start()
        for move in range(15):
            before = search.solution.values.tolist()
            search.advance(1)
            for x in np.flatnonzero(search.solution.values != before):
                by_network = count == "network" or (count == "two-stage" and move >= 4)
                costs, value = scores(network, before, x, by_network), search.solution.values[x]
                assert costs[before[x]] > 0
                assert costs[value] == min(costs)
                assert ties != "first" or value == costs.index(min(costs))
                sideways += costs[value] == costs[before[x]]
        assert (
            find_fault(network, MIN_CONFLICTS.solve(network, params, Budget(moves=50), seed))
            is None
        )
    assert (sideways == 0) == (ties == "keep")


def test_min_conflicts_can_start_from_brelaz():
    network = coloring.generate(coloring.Coloring(n=30, degree=4, brelaz_fails=True), 1)
    params = MinConflicts(start="brelaz")
    search = MIN_CONFLICTS.prepare(network, params, Budget(), 1)
    search.start()
    assert search.best_assignment() == brelaz(30, [scope for scope, _ in network.functions], 3)


def test_gsat_makes_the_best_move_until_its_try_ends():
    for seed in range(10):
        network, jumps = overconstrained(seed), 0
        search = GSAT.prepare(network, Gsat(flips=5), Budget(), seed)
        search.start()
        for move in range(1, 31):
            before = current(search.tabu)
            search.advance(1)
            options = [changed(before, *pair) for pair in neighbors(network, before, "N1")]
            assert search.tabu.state.tally.cost + search.prices.constant == evaluate(
                network, current(search.tabu)
            )
            if move % 6:
                assert current(search.tabu) in options
                assert evaluate(network, current(search.tabu)) == min(
                    evaluate(network, a) for a in options
                )
            else:
                jumps += current(search.tabu) not in options
        assert (search.counter("tries"), jumps > 0) == (6, True)


def test_gsat_stops_after_its_tries_with_the_best_of_them(monkeypatch):
    params = Gsat(flips=1, tries=40)
    for seed in range(10):
        outcome = GSAT.solve(overconstrained(seed), params, Budget(moves=999), seed)
        assert (outcome.stop_reason, outcome.counters) == ("stalled", {"moves": 79, "tries": 40})
        assert find_fault(overconstrained(seed), outcome) is None
    monkeypatch.setattr(Slices, "__iter__", lambda self: iter(lambda: 3, None))
    assert trajectory(GSAT.solve(overconstrained(9), params, Budget(moves=999), 9)) == trajectory(
        outcome
    )


def test_restarts_leave_a_local_optimum():
    trap = network_of([5] * 2, [((0, 1), np.where(np.eye(5), np.arange(5), 9))])
    assert {GSAT.solve(trap, Gsat(), Budget(moves=999), seed).cost for seed in range(9)} == {0}
