"""The planted, coloring, frequency and puzzle generators."""

from itertools import combinations, permutations, product
from statistics import fmean

import pytest
from pydantic import ValidationError

from csplab.formats.celar import recognize
from csplab.generators import GENERATORS
from csplab.generators.model_b import Planted, expected_solutions
from csplab.model.digest import digest
from csplab.model.network.coloring import brelaz
from csplab.model.preprocessing.preprocess import preprocess
from csplab.system.errors import InputError
from tests.networks import brute_force

EXAMPLES = {
    "random": {"n": 9, "d": 3, "p1": 0.5, "p2": 0.5},
    "planted": {"n": 9, "d": 3, "p1": 0.1, "p2": 0.5},
    "coloring": {"n": 20, "degree": 4.5, "brelaz_fails": True},
    "rlfap": {"links": 20, "mobility": 0.5},
    "queens": {"n": 5},
    "zebra": {},
    "balls": {"n": 5},
}
PINNED = {
    "random": "be6533e2575d",
    "planted": "b8a4503a0995",
    "coloring": "9f6f296d1084",
    "rlfap": "828908daf4a8",
    "queens": "601a89bcaa97",
    "zebra": "d268139773b5",
    "balls": "14b6e59211f9",
}


def draw(name, seed=1, **params):
    generator = GENERATORS[name]
    return generator.generate(generator.parameters(**params), seed)


def solutions(network):
    """By plain backtracking."""
    partial = [()]
    for x, size in enumerate(network.domain_sizes):
        closed = [(scope, table) for scope, table in network.functions if max(scope) == x]
        partial = [
            a
            for a in (start + (value,) for start in partial for value in range(size))  # noqa: RUF005
            if not any(table.cost(tuple(a[y] for y in scope)) for scope, table in closed)
        ]
    return partial


def edges_of(network):
    return [scope for scope, _ in network.functions]


@pytest.mark.parametrize("name", GENERATORS)
def test_a_seed_keeps_its_instance(name):
    """If this has to change, raise the generator's revision."""
    assert digest(draw(name, **EXAMPLES[name]))[:12] == PINNED[name]


def test_planted_networks_have_a_solution_and_no_lonely_variable():
    for seed, (p1, p2) in enumerate(product([0.1, 0.5, 1], [0, 0.6, 1])):
        network = draw("planted", seed, n=7, d=3, p1=p1, p2=p2)
        assert brute_force(network) == 0
        assert {x for scope in edges_of(network) for x in scope} == set(range(7))
        forbidden = {table.costs.sum() for _, table in network.functions}
        assert forbidden == {{0: 0, 0.6: 5, 1: 8}[p2]}


def test_the_expected_number_of_solutions_is_near_the_counted_one():
    params = {"n": 6, "d": 4, "p1": 0.6, "p2": 0.25}
    counted = fmean(len(solutions(draw("planted", seed, **params))) for seed in range(40))
    assert expected_solutions(Planted(**params)) == pytest.approx(counted, rel=0.1)
    assert expected_solutions(Planted(n=50, d=10, p1=1, p2=0.9)) == 1
    assert expected_solutions(Planted(n=5000, d=10, p1=0.1, p2=0)) is None


def test_planted_graphs_can_be_colored_and_unplanted_ones_need_not():
    for seed in range(10):
        planted = draw("coloring", seed, n=8, edges=21)
        assert len(set(edges_of(planted))) == 21
        assert solutions(planted)
    assert not solutions(draw("coloring", n=8, edges=22, planted=False))


@pytest.mark.parametrize("planted", [True, False])
def test_joining_adds_one_edge_for_each_isolated_vertex(planted):
    for seed in range(30):
        params = {"n": 10, "edges": 1 + seed % 8, "planted": planted}
        drawn = edges_of(draw("coloring", seed, **params))
        joined = edges_of(draw("coloring", seed, join_isolated=True, **params))
        isolated = set(range(10)).difference(*drawn)
        assert set(drawn) <= set(joined)
        assert len(set(joined)) == len(joined) == len(drawn) + len(isolated)
        assert set().union(*joined) == set(range(10))


def test_joining_keeps_the_hidden_groups_apart():
    # Any pendant vertex can be colored, but only the hidden coloring has two equal groups.
    for seed in range(30):
        edges = edges_of(draw("coloring", seed, n=8, edges=1, colors=2, join_isolated=True))
        assert any(
            all((x in group) != (y in group) for x, y in edges)
            for group in combinations(range(8), 4)
        )


def test_a_degree_gives_the_edges():
    assert len(draw("coloring", n=30, degree=4.5).functions) == 68


def test_brelaz_colors_bipartite_graphs_and_fails_on_the_kept_ones():
    for seed in range(10):
        edges = edges_of(draw("coloring", seed, n=30, edges=45, colors=2))
        color = brelaz(30, edges, 2)
        assert all(color[x] != color[y] for x, y in edges)
        edges = edges_of(draw("coloring", seed, n=30, edges=65, brelaz_fails=True))
        color = brelaz(30, edges, 3)
        assert any(color[x] == color[y] for x, y in edges)


def test_graphs_that_brelaz_always_colors_are_an_error(monkeypatch):
    monkeypatch.setattr("csplab.generators.coloring._EDGES_IN_ALL_ATTEMPTS", 0)
    with pytest.raises(InputError, match="colored all of 100"):
        draw("coloring", n=5, edges=2, brelaz_fails=True)


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("coloring", {"n": 8}, "either edges or degree"),
        ("coloring", {"n": 8, "edges": 22}, "21 at most"),
        ("coloring", {"n": 10**9, "edges": 1}, "the limit is"),
        ("coloring", {"n": 8, "edges": 0, "join_isolated": True}, "no edge to join"),
        ("planted", {"n": 3, "d": 2, "p1": 0, "p2": 0.5}, "no constraint"),
        ("rlfap", {"links": 7}, "odd"),
        ("rlfap", {"links": 8, "weights": [1, 2]}, "four whole numbers"),
    ],
)
def test_impossible_parameters(name, params, message):
    with pytest.raises(ValidationError, match=message):
        draw(name, **params)


def test_links_come_in_duplex_pairs_with_four_classes():
    network = draw("rlfap", links=200, mobility=0.25, weights=[8, 4, 2, 1])
    separations, mobilities = recognize(network)
    duplex = {scope: rule.distance for scope, rule in separations if rule.relation == "="}
    assert duplex == {(x, x + 1): 238 for x in range(0, 200, 2)}
    assert {rule.weight for _, rule in separations if rule.relation == ">"} == {8, 4, 2, 1}
    assert len(mobilities) == 50
    assert all(
        abs(rule.initial - mobilities[x ^ 1].initial) == 238 for x, rule in mobilities.items()
    )
    assert set(preprocess(network).network.domain_sizes) == {36, 44}
    assert len(preprocess(network).network.variables) == 100


def test_the_pairs_at_a_site_form_a_clique():
    network = draw("rlfap", links=20, site_size=10)  # Two sites, so every pair ends at both.
    assert {(x // 2, y // 2) for x, y in edges_of(network)} >= set(combinations(range(10), 2))


def test_queens_has_the_known_solutions():
    assert [len(solutions(draw("queens", n=n))) for n in range(1, 9)] == [1, 0, 0, 2, 10, 4, 40, 92]
    for columns in solutions(draw("queens", n=6)):
        assert all(b - a != y - x for (x, a), (y, b) in permutations(enumerate(columns), 2))


def test_the_zebra_has_one_owner():
    network = draw("zebra")
    (solution,) = solutions(network)
    house = {
        variable.name: value for variable, value in zip(network.variables, solution, strict=True)
    }
    assert house["zebra"] == house["japanese"]
