"""Variants against their hosts, against plain costs, and as ordinary algorithms."""

import inspect
import runpy

import pydantic
import pytest

import csplab
from csplab.algorithms import ALGORITHMS
from csplab.engines.packing.prices import price
from csplab.model.budget import Budget
from csplab.plan.plugins.catalog import find_algorithm
from csplab.runner.conformance import all_costs, overconstrained, trajectory
from csplab.toolkit.compiled.builder import checked_mode
from csplab.toolkit.variants.parts import ROLES
from tests.conftest import ROOT
from tests.networks import random_network
from tests.sums import random_sum_network

COPIES = runpy.run_path(str(ROOT / "scripts/benchmarks/copied_parts.py"))
EXAMPLES = ROOT / "examples/variants"
NETWORKS = [*map(random_network, range(12)), *map(random_sum_network, range(12))]


def solve(algorithm, network, parameters=(), seed=1, **budget):
    params = algorithm.parameters(**dict(parameters))
    return algorithm.solve(network, params, Budget(**budget), seed)


def checked(host, **keywords):
    return csplab.variant(host, name="test", checked=True, **keywords)


def plain_costs(network, values):
    """As a view has them, but for the slope of a hard sum."""
    penalty = price(network).penalty
    return [
        min(penalty, table.cost([values[x] for x in scope]))
        if scope or hasattr(table, "terms")
        else 0
        for scope, table in network.functions
    ]


@pytest.mark.parametrize(
    ("host", "part", "name", "others"),
    [
        ("evolution", "mutation", "random", {"pm": 0.5, "pm_final": 0.1, "horizon": 3}),
        ("backtracking", "variable_order", "degree", {"propagation": "none"}),
        ("backtracking", "variable_order", "domain", {"goal": "count"}),
        ("backtracking", "variable_order", "dom/wdeg", {"restarts": "luby", "restart_unit": 1}),
        ("backtracking", "value_order", "largest", {"propagation": "forward"}),
    ],
)
def test_a_copy_of_a_part_makes_the_same_run(host, part, name, others):
    copy = checked(host, **{part: COPIES[name.replace("/", "_")]})
    for network in NETWORKS:
        limits = {"generations": 5, "nodes": 300}
        theirs = solve(ALGORITHMS[host], network, others | {part: name}, **limits)
        assert trajectory(solve(copy, network, others, **limits)) == trajectory(theirs)


@pytest.mark.parametrize("search", ["dfs", "lds"])
def test_no_order_can_make_a_false_proof_or_a_false_count(search):
    fickle = checked(
        "backtracking",
        variable_order=lambda view, x, params: view.random(),
        value_order=lambda view, x, value, params: view.random(),
    )
    for network in NETWORKS:
        costs = [cost for cost in all_costs(network).values() if cost is not None]
        outcome = solve(fickle, network, {"search": search})
        assert (outcome.stop_reason, outcome.cost) == ("proof", min(costs, default=None))
        counted = solve(fickle, network, {"search": search, "goal": "count"})
        assert counted.counters["solutions"] == costs.count(0)


def test_ties_go_by_the_static_order_and_to_the_first_value():
    def variable_order(view, x, params):
        return 0

    def value_order(view, x, value, params):
        branched.append(x)
        return value < 3

    branched, variables = [], {name: list(range(40, 0, -1)) for name in "abc"}
    problem = csplab.build({"variables": variables, "constraints": []})
    mine = checked("backtracking", variable_order=variable_order, value_order=value_order)
    result = csplab.solve(problem, mine, {"variables": ["c"]}, preprocess=False)
    assert list(dict.fromkeys(branched)) == [2, 0, 1]
    assert result.assignment == dict.fromkeys("abc", 37)


def test_a_tree_view_agrees_with_itself_and_with_the_counters():
    def look(view, x, params):
        every = range(view.variables)
        assert not view.is_assigned(x)
        assert view.depth == sum(map(view.is_assigned, every))
        for y in every:
            live = sum(view.is_live(y, value) for value in range(view.size(y)))
            assert view.live_count(y) == live == (1 if view.is_assigned(y) else live)
            assert view.is_live(y, view.value(y))
            still_open = [
                c
                for c in view.constraints_of(y)
                if sum(not view.is_assigned(z) for z in view.scope(c)) > 1
            ]
            assert view.weighted_degree(y) == sum(1 + view.failures(c) for c in still_open)
        view.counters.failures = sum(map(view.failures, range(view.constraints)))
        return 0

    mine = checked("backtracking", variable_order=look, counters=["failures"])
    counters = [solve(mine, network, {"propagation": "forward"}).counters for network in NETWORKS]
    assert all(c["failures"] <= c["backtracks"] for c in counters)
    assert any(c["failures"] for c in counters)


@pytest.mark.parametrize("network", NETWORKS[::2])
def test_a_neighborhood_view_has_the_plain_costs(network):
    def look(view, params):
        every, penalty = range(view.variables), price(network).penalty
        costs = plain_costs(network, list(map(view.value, every)))
        assert [min(penalty, view.cost_of(c)) for c in range(view.constraints)] == costs
        conflicts = {x for x in every if any(costs[c] for c in view.constraints_of(x))}
        assert set(filter(view.is_in_conflict, every)) == conflicts
        assert view.conflict_count == len(conflicts)
        assert view.random_conflict() in (conflicts or every)
        assert view.memory[0] == view.memory_of(0)[3] == view.counters.calls
        view.memory[0] = view.memory_of(0)[3] = view.counters.calls = view.counters.calls + 1
        first = view.random_below(view.variables)
        for x in (first, first, *every):
            view.free(x)
        assert view.is_free(first)
        assert view.freed == view.k == sum(map(view.is_free, every))

    mine = checked("vns", heuristic=look, counters=["calls"])
    counters = solve(mine, network, {"k_min": 1}, neighborhoods=8).counters
    assert counters["calls"] == counters["neighborhoods"]


def test_the_host_draws_what_a_heuristic_leaves():
    idle, network = checked("vns", heuristic=lambda view, params: None), overconstrained(())
    theirs = solve(ALGORITHMS["vns"], network, {"heuristic": "random"}, nodes=2000)
    assert trajectory(solve(idle, network, nodes=2000)) == trajectory(theirs)


@pytest.mark.parametrize("network", NETWORKS[::2])
def test_the_parts_of_evolution_hand_a_child_on(network):
    def selection(view, fitnesses, params):
        assert len(fitnesses) == params.population
        return view.random_below(len(fitnesses))

    def crossover(view, first, second, child, params):
        assert list(child) == list(first)
        child[0] = second[0]
        view.memory[:] = child
        first[:] = second[:] = -1  # They are copies.

    def mutation(view, child, params):
        assert list(child) == list(view.memory)
        costs = [view.cost_of(c, child) for c in range(view.constraints)]
        assert [min(price(network).penalty, cost) for cost in costs] == plain_costs(network, child)

    mine = checked("evolution", selection=selection, crossover=crossover, mutation=mutation)
    assert csplab.solve(network, mine, {"pc": 1}, preprocess=False, generations=3).error is None


@pytest.mark.parametrize(
    ("file", "name", "budget"),
    [
        ("costliest", "costliest", {"nodes": 2000}),
        ("partition_crossover", "gpx", {"generations": 3}),
        ("conflict_history", "chs", {"nodes": 60}),
    ],
)
def test_an_example_is_short_and_the_same_in_both_modes(file, name, budget):
    path, network = EXAMPLES / f"{file}.py", overconstrained(("coloring",))
    assert len(path.read_text().splitlines()) < 30
    algorithm = find_algorithm(name, [path])
    compiled = solve(algorithm, network, **budget)
    with checked_mode():
        assert trajectory(solve(algorithm, network, **budget)) == trajectory(compiled)


def test_a_variant_is_swept_stored_and_replayed(lab):
    (lab.folder / "mine.py").write_text((EXAMPLES / "costliest.py").read_text())
    config = """
        plugins: [mine.py]
        runs: 1
        budget: {neighborhoods: 20}
        instances: [{generator: random, n: 20, d: 5, p1: 0.5, p2: 0.5}]
        algorithms: [{name: costliest, draws: [1, 5], discrepancies: [2, unlimited]}]
    """
    assert "4 computed" in lab.run(text=config).stderr
    assert "4 already done" in lab.run(text=config).stderr
    assert "It is the same" in lab("replay", "out", lab.rows()[0]["run_id"]).stdout
    refused = lab.run(text=config.replace("draws", "heuristic"), code=2)
    assert "unknown key 'heuristic'" in refused.stderr


def test_a_variant_has_its_hosts_limits_and_revision():
    mine = checked("vns", heuristic=lambda view, params: None, revision=3)
    assert mine.revision == ALGORITHMS["vns"].revision + 2
    assert mine.units == ALGORITHMS["vns"].units
    with pytest.raises(pydantic.ValidationError, match="above k_max"):
        mine.parameters(k_min=99)


def test_the_manual_has_every_member_of_a_view():
    pages = "".join(
        (ROOT / f"docs/{n}.md").read_text("utf-8") for n in ("variants", "own-algorithm")
    )
    for role in ROLES.values():
        for name, method in role.members.items():
            arguments = ", ".join(list(inspect.signature(method).parameters)[1:])
            is_property = isinstance(getattr(role.owner, name), property)
            assert (f"`{name}`" if is_property else f"`{name}({arguments})`") in pages
