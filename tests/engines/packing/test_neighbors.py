import pytest

from csplab.algorithms import ALGORITHMS
from csplab.algorithms.specialists.elimination import episodes
from csplab.engines.packing import neighbors
from csplab.model.budget import Budget
from tests.model.network.varied_networks import SEEDS, varied_network
from tests.networks import random_network, trajectory


def test_the_lists_have_every_variable_that_shares_a_scope():
    for seed in SEEDS:
        network = varied_network(seed)
        lists = neighbors.new_neighbors(network)
        for x in range(len(network.variables)):
            around = {y for scope, _ in network.functions if x in scope for y in scope}
            listed = lists.listed[lists.first[x] : lists.first[x + 1]]
            assert listed.tolist() == sorted(around - {x}), seed


def test_all_pairs_are_listed_where_elimination_is_considered():
    assert episodes._MOST_PAIRS <= neighbors.FEW_PAIRS


@pytest.mark.parametrize("widest", [0, 2])
@pytest.mark.parametrize(
    ("name", "values"),
    [("hybrid", {"without": ["tabu", "proof"], "sweeps": 3}), ("vns", {}), ("elimination", {})],
)
def test_gathering_neighbors_gives_the_same_run_as_listing_them(monkeypatch, name, values, widest):
    def solve():
        algorithm, network = ALGORITHMS[name], random_network(3, [3] * 150, hard=False, count=600)
        budget = Budget(**{algorithm.effort: 30_000})
        outcome = algorithm.solve(network, algorithm.parameters(**values), budget, 1)
        return neighbors.new_neighbors(network).is_listed.all(), trajectory(outcome)

    # The hybrid asks this only where all pairs are listed, which the patches below would undo.
    suits = episodes.suits_elimination(random_network(3, [3] * 150, hard=False, count=600))
    monkeypatch.setattr("csplab.algorithms.hybrid.turns.suits_elimination", lambda _: suits)
    is_all_listed, expected = solve()
    monkeypatch.setattr(neighbors, "FEW_PAIRS", 0)
    monkeypatch.setattr(neighbors, "WIDEST_LISTED", widest)
    assert is_all_listed
    assert solve() == (False, expected)
