"""The order in which the tree is visited."""

import random
from itertools import groupby, product

import numpy as np
import pytest

from csplab.algorithms.backtracking import tree as restarts
from csplab.algorithms.backtracking.backtracking import BACKTRACKING, Backtracking
from csplab.algorithms.backtracking.orders import cycle_cutset
from csplab.algorithms.backtracking.phases import BacktrackingSearch
from csplab.generators.model_b import ModelB, generate
from csplab.model.budget import Budget
from tests.networks import network_of, random_network
from tests.problems import load_text

OVERCONSTRAINED = generate(ModelB(n=15, d=5, p1=0.6, p2=0.4), 1)


def started(network, goal="satisfy", seed=1, **params):
    search = BacktrackingSearch(network, Backtracking(goal=goal, **params), Budget(), seed)
    search.start()
    return search


def branch(search):
    """The variables on the branch, each with the value that it has or is about to get."""
    tree, depth = search.tree, search.tree.tally.depth
    cells = tree.next_cell[:depth] - (np.arange(depth) < depth - 1)
    return list(
        zip(tree.variable[:depth].tolist(), search.values.listed[cells].tolist(), strict=True)
    )


@pytest.mark.parametrize("sizes", [[2, 2, 2, 2], [3, 2, 4]])
def test_pass_k_visits_exactly_the_leaves_with_k_discrepancies(sizes):
    params = {"search": "lds", "propagation": "forward", "variable_order": "static"}
    search, visits = started(network_of(sizes, []), "count", **params), []
    while not search.progress.tally.proved:
        if len(path := branch(search)) == len(sizes):
            visits.append((search.tree.tally.allowance, tuple(value for _, value in path)))
        search.advance(1)
    leaves = product(*map(range, sizes))
    assert visits == sorted((np.count_nonzero(leaf), leaf) for leaf in leaves)


@pytest.mark.parametrize(
    ("kind", "terms"),
    [("luby", [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8, 1]), ("geometric", [1, 2, 4, 8, 16])],
)
def test_restarts_follow_their_sequence_in_backtracks(kind, terms):
    params = {"restarts": kind, "restart_unit": 3, "restart_factor": 2, "propagation": "none"}
    search, seen = started(OVERCONSTRAINED, **params), []
    while (tally := search.tree.tally).restarts < len(terms):
        search.advance(1)
        seen.append(int(tally.restarted_at))
    assert np.diff([at for at, _ in groupby(seen)]).tolist() == [3 * term for term in terms]
    assert (search.weights.weight - 1).sum() == tally.backtracks  # The weights were kept.


def test_the_luby_sequence_goes_on_by_its_definition():
    expected = [1]
    for power in range(1, 9):
        expected = [*expected, *expected, 2**power]
    schedule = restarts.new_schedule(Backtracking(restarts="luby", restart_unit=1))
    for term in expected:
        assert restarts.cutoff(schedule) == term
        restarts.next_term(schedule)


@pytest.mark.parametrize(
    "chain", [["domain", "degree"], ["named", "failures"], ["dom/wdeg"], ["cutset", "static"]]
)
def test_each_criterion_breaks_the_ties_of_the_one_before(chain):
    network, named = OVERCONSTRAINED, [9, 4]
    scopes, cutset = [scope for scope, _ in network.functions], cycle_cutset(network)
    search = started(
        network, variable_order=chain, variables=named, propagation="forward", probes=2
    )
    static, weight, checked = list(dict.fromkeys([*named, *range(15)])), search.weights.weight, 0
    while not search.progress.tally.proved:
        before, is_probe = search.tree.tally.backtracks, search.tree.tally.probes
        search.advance(1)
        if search.tree.tally.backtracks > before or is_probe:
            continue
        *assigned, chosen = (x for x, _ in branch(search))

        def keys(x, assigned=assigned):
            own = [index for index, scope in enumerate(scopes) if x in scope]
            wdeg = sum(weight[index] for index in own if not set(scopes[index]) & set(assigned))
            by_name = {
                "domain": search.domains.size[x],
                "degree": -len(own),
                "named": x not in named,
                "failures": -sum(weight[index] - 1 for index in own),
                "dom/wdeg": search.domains.size[x] / max(1e-9, wdeg),
                "cutset": x not in cutset,
                "static": static.index(x),
            }
            return [by_name[criterion] for criterion in (*chain, "static")]

        assert chosen == min(set(range(15)) - set(assigned), key=keys)
        checked += 1
    assert checked > 10


@pytest.mark.parametrize(
    ("goal", "order", "first"),
    [
        ("satisfy", "smallest", 1),
        ("satisfy", "largest", 9),
        ("satisfy", "given", 7),
        ("satisfy", "least-constraining", 5),
        ("satisfy", "cheapest", 5),
        ("optimize", "least-constraining", 5),
        ("optimize", "cheapest", 7),
    ],
)
def test_value_orders(tmp_path, goal, order, first):
    costs = "{scope: [x], costs: [[5, 1], [3, 1]]}," * (goal == "optimize")
    text = f"""
        variables: {{x: [3, 9, 5, 1, 7], y: {{from: 1, to: 9}}}}
        constraints: [{costs} abs(x - y) <= 4]
    """
    network = load_text(tmp_path, "a.yaml", text)
    search = started(network, goal, variable_order="static", value_order=order, values=[8, 7, 3])
    search.advance(1)
    assert network.variables[0].domain[branch(search)[0][1]] == first


def test_random_choices_and_probes_follow_the_seed():
    def first_choices(**params):
        searches = [started(network_of([3] * 3, []), seed=seed, **params) for seed in range(70)]
        return {search.advance(1) or branch(search)[0] for search in searches}

    assert len(first_choices(variable_order="random", value_order="random")) == 9
    assert len(first_choices(variable_order="static", probes=1)) == 9
    assert len(first_choices(variable_order="static")) == 1


def test_stronger_propagation_visits_fewer_nodes():
    def nodes(propagation):
        params = Backtracking(goal="satisfy", propagation=propagation, variable_order="static")
        return BACKTRACKING.solve(OVERCONSTRAINED, params, Budget(), 1).counters["nodes"]

    assert nodes("none") > nodes("forward") > nodes("arc")


def test_arc_consistency_keeps_exactly_the_supported_values():
    for seed in range(150):
        network = random_network(seed, [3, 4, 2, 3, 4], hard=False, count=4)
        functions = list({frozenset(f.scope): f for f in network.functions if f.scope}.values())
        live = [set(range(size)) for size in network.domain_sizes]
        for scope, table in functions * 16:
            rows = [row for row in product(*(live[x] for x in scope)) if table.cost(row) == 0]
            for place, x in enumerate(scope):
                live[x] = {row[place] for row in rows}
        search = started(network_of(network.domain_sizes, [(s, t.sparse()) for s, t in functions]))
        search.advance(1)
        if all(live):
            assert search.domains.words.tolist() == [sum(1 << v for v in values) for values in live]
        else:
            assert search.progress.tally.proved


def test_below_a_cycle_cutset_nothing_backtracks():
    deep_enough = 0
    for seed in range(60):
        network = generate(
            ModelB(n=25, d=4, p1=random.Random(seed).uniform(0.08, 0.14), p2=0.35), seed
        )
        cutset = cycle_cutset(network)
        search = started(network, variable_order=["cutset", "random"], value_order="random")
        while not search.stop_reason():
            path, before = branch(search), search.tree.tally.backtracks
            search.advance(1)
            if path and path[-1][0] not in cutset:
                assert search.tree.tally.backtracks == before
                deep_enough += 1
    assert deep_enough > 100


@pytest.mark.parametrize(
    ("scopes", "size"),
    [
        ([(0, 1), (1, 0), (1, 2, 3)], 0),
        ([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 2)], 1),
        ([(0, 1, 2), (0, 1)], 1),
    ],
)
def test_a_cutset_is_small(scopes, size):
    network = network_of([2] * 5, [(scope, np.ones([2] * len(scope), int)) for scope in scopes])
    assert len(cycle_cutset(network)) == size
