"""`Search` against a recount. The checked mode lets a test stand inside the user's loop."""

import random
from itertools import combinations

import numpy as np
import pytest

import csplab
from csplab.algorithms import ALGORITHMS
from csplab.engines.packing.prices import price
from csplab.model.budget import Budget
from csplab.model.network.tables import MAX_COST
from csplab.plan.plugins.catalog import find_algorithm
from csplab.runner.conformance import overconstrained
from csplab.runner.verification import find_fault
from csplab.toolkit.compiled.builder import checked_mode
from csplab.toolkit.compiled.flow_engine import flow_form
from tests.conftest import ROOT
from tests.networks import changed, network_of, random_network
from tests.sums import knapsack, random_sum_network


def run_checked(function, network, moves=20):
    algorithm = csplab.compiled(name="test", checked=True)(function)
    outcome = algorithm.solve(network, csplab.Parameters(), Budget(moves=moves), 1)
    assert find_fault(network, outcome) is None
    return outcome


def values_of(search):
    return [search.value(x) for x in range(search.variables)]


def plain_costs(network, values):
    """With every hard cost at one more than all the soft ones."""
    penalty = price(network).penalty
    return [
        min(penalty, table.cost(tuple(values[x] for x in scope))) if scope else 0
        for scope, table in network.functions
    ]


def assert_is_recount(search, network, weights):
    def total(values):
        return sum(map(int.__mul__, weights, plain_costs(network, values)))

    values = values_of(search)
    costs = plain_costs(network, values)
    assert search.cost == sum(costs)
    scopes = [scope for (scope, _), cost in zip(network.functions, costs, strict=True) if cost]
    conflicts = {x for scope in scopes for x in scope if search.size(x) > 1}
    assert sorted(search.conflicts()) == sorted(conflicts)
    assert search.random_conflict() in (conflicts or {0})
    for x, size in enumerate(network.domain_sizes):
        for value in range(size):
            assert search.delta(x, value) == total(changed(values, x, value)) - total(values)


def move_at_random(search):
    x = search.random_below(search.variables)
    search.assign(x, search.random_below(search.size(x)))


@pytest.mark.parametrize("seed", range(15))
def test_costs_follow_moves(seed):
    network = random_network(seed, sizes=[3, 1, 4, 2, 3], weight=1, hard=False)

    def walk(search, params):
        while search.next_step():
            move_at_random(search)
            assert_is_recount(search, network, [1] * search.constraints)

    run_checked(walk, network)


@pytest.mark.parametrize("seed", range(20))
def test_costs_follow_moves_and_weights_however_large(seed):
    network, draw = random_network(seed, weight=[3, 2**50][seed % 2]), random.Random(seed)

    def walk(search, params):
        while search.next_step():
            move_at_random(search)
            constraint, weight = draw.randrange(search.constraints), draw.choice([0, 7, 2**62])
            search.set_weight(constraint, weight)
            assert min(weight, 7) <= search.weight(constraint) <= weight
            assert_is_recount(search, network, [*map(search.weight, range(search.constraints))])
            costs = plain_costs(network, values_of(search))
            assert sorted(search.violated()) == [c for c, cost in enumerate(costs) if cost]
            assert costs[search.random_violated()] or not any(costs)

    run_checked(walk, network)


@pytest.mark.parametrize("seed", range(20))
def test_with_sums_the_cost_is_true_when_allowed(seed):
    network = random_sum_network(seed)

    def walk(search, params):
        least = search.cost
        while search.next_step():
            move_at_random(search)
            least = min(least, search.cost)
            assert search.best_cost == least
            true = sum(t.cost(tuple(map(search.value, scope))) for scope, t in network.functions)
            constant = sum(
                t.largest for s, t in network.functions if not s and not hasattr(t, "terms")
            )
            assert true >= network.top or search.cost == true - constant

    run_checked(walk, network, moves=40)


def test_with_sums_tabu_search_as_a_plug_in_makes_the_moves_of_the_built_in_one():
    draw, names = random.Random(1), [f"x{i}" for i in range(40)]
    weight, profit = (" + ".join(f"{draw.randint(10, 99)}*{x}" for x in names) for _ in "wp")
    soft = {"expr": f"sum([{', '.join(names)}]) <= 9", "weight": 60}
    variables = {name: [0, 1] for name in names}
    network = csplab.build(
        {"variables": variables, "constraints": [f"{weight} <= 700", soft], "maximize": profit}
    )

    def tabu(search, params):
        while search.next_step():
            variable, value = search.best_move()
            left = search.value(variable)
            search.assign(variable, value)
            search.forbid(variable, left, 5)

    built_in = ALGORITHMS["tabu"]
    theirs = built_in.solve(network, built_in.parameters(tenure=5), Budget(moves=400), 1)
    ours = run_checked(tabu, network, moves=400)
    assert len(theirs.trace) > 3
    assert [step[::2] for step in ours.trace] == [step[::2] for step in theirs.trace]


def test_a_hard_sum_costs_more_the_further_off_it_is():
    variables = {name: {"from": 0, "to": 9} for name in "xyz"}
    network = csplab.build(
        {"variables": variables, "constraints": ["sum([x, y, z]) <= 2"], "maximize": "x + y + z"}
    )

    def look(search, params):
        for x in range(3):
            search.assign(x, 9)
        deltas = [search.delta(0, value) for value in range(10)]
        assert deltas == sorted(set(deltas))
        search.next_step()

    assert run_checked(look, network).stop_reason == "stalled"


def assert_best_move_obeys_bans(search, draw):
    banned_until = {}
    while search.next_step():
        x = draw.randrange(search.variables)
        move, tenure = (x, draw.randrange(search.size(x))), draw.choice([0, 1, 5, 1030])
        if tenure < 1000 or len(banned_until) < 9:
            search.forbid(*move, tenure)
            banned_until[move] = max(banned_until.get(move, 0), search.steps + tenure)
        aspiration, record = draw.random() < 0.5, search.best_cost - search.cost
        deltas = {
            (x, value): search.delta(x, value)
            for x in search.conflicts()
            for value in range(search.size(x))
            if value != search.value(x)
        }
        banned = {move for move in deltas if banned_until.get(move, -1) >= search.steps}
        assert banned == {move for move in deltas if search.is_forbidden(*move)}
        allowed = {
            m: d for m, d in deltas.items() if m not in banned or (aspiration and d < record)
        }
        best = search.best_move(aspiration)
        assert best in (allowed or deltas)
        assert not allowed or allowed[best] == min(allowed.values())
        search.assign(*best)


def test_the_best_move_obeys_bans_in_both_engines():
    network = csplab.generate("random", {"n": 8, "d": 3, "p1": 1, "p2": 0.5})

    def plain(search, params):
        assert_best_move_obeys_bans(search, random.Random(1))

    def weighted(search, params):
        search.weight(0)
        assert_best_move_obeys_bans(search, random.Random(1))

    for function in (plain, weighted):
        assert run_checked(function, network, moves=1200).counters["moves"] == 1200


def test_neighbors_and_scopes_are_those_of_the_functions():
    network = random_sum_network(3)
    scopes = [scope for scope, _ in network.functions]

    def look(search, params):
        assert [tuple(search.scope(c)) for c in range(search.constraints)] == scopes
        for x in range(search.variables):
            around = {y for scope in scopes if x in scope for y in scope}
            assert sorted(search.neighbors(x)) == sorted(around - {x})
        search.next_step()

    run_checked(look, network)


def test_one_step_may_improve_thousands_of_times_and_later_moves_do_not_count():
    network = network_of([2] * 3000, [((x,), [2, 1]) for x in range(3000)])

    def descend(search, params):
        while search.next_step():
            for x in range(2000):
                search.assign(x, 1)
        for x in range(3000):
            search.assign(x, 1)

    outcome = run_checked(descend, network, moves=2)
    assert [step.effort for step in outcome.trace] == [0, 1]
    assert outcome.cost > 3000


def assert_swaps_are_recounts(search, network):
    while search.next_step():
        x, y = (search.random_below(search.variables) for _ in "xy")
        before, change = search.cost, search.swap_delta(x, y)
        assert search.cost == before == sum(plain_costs(network, values_of(search)))
        if search.random() < 0.3:  # So that the swap is not always the one that was priced last.
            search.swap_delta(0, 1)
        old = search.value(x), search.value(y)
        search.swap(x, y)
        assert (search.value(y), search.value(x)) == old
        assert search.cost - before == change


@pytest.mark.parametrize("seed", range(12))
def test_swaps_follow_a_recount(seed):
    network = random_network(seed, sizes=[4] * 5, weight=1, hard=False)
    if seed % 2:  # On rows, with clashes too.
        narrow = [function for function in network.functions if len(function.scope) <= 2]
        network = network_of([4] * 5, [((0, 1), np.eye(4, dtype=int))])
        network = csplab.Network(network.variables, [*narrow, *network.functions])
    run_checked(lambda search, params: assert_swaps_are_recounts(search, network), network, 40)


def test_with_sums_a_swap_is_priced_as_its_two_moves():
    def swaps(search, params):
        while search.next_step():
            x, y = (search.random_below(search.variables) for _ in "xy")
            a, b, change = search.value(x), search.value(y), search.swap_delta(x, y)
            halves = search.delta(x, b)
            search.assign(x, b)
            assert abs(halves + search.delta(y, a) - change) <= 1  # Each is rounded.
            search.assign(y, a)

    run_checked(swaps, knapsack(12)[0], 40)


@pytest.mark.parametrize(
    ("variables", "size", "is_symmetric"), [(9, 9, True), (5, 8, True), (6, 6, False)]
)
def test_a_permutation_stays_one_and_follows_a_recount(variables, size, is_symmetric):
    draw, differ = np.random.default_rng(size), MAX_COST * np.eye(size, dtype=int)
    distances = np.triu(draw.integers(0, 9, (size, size)), 1)
    distances = distances + distances.T * (1 if is_symmetric else 2)
    pairs = [(p, draw.integers(4) * distances + differ) for p in combinations(range(variables), 2)]
    network = network_of([size] * variables, [*pairs, ((1,), draw.integers(0, 9, size))])
    assert (flow_form(network) is not None) == is_symmetric

    def swaps(search, params):
        assert len(set(values_of(search))) == variables
        assert_swaps_are_recounts(search, network)

    algorithm = csplab.compiled(name="test", checked=True, takes="permutation")(swaps)
    assert csplab.solve(network, algorithm, moves=60).error is None


def test_a_permutation_is_kept_from_preprocessing_and_any_other_problem_is_refused():
    algorithm = find_algorithm("swapping", [ROOT / "examples/classics/swapping.py"])
    variables, rules = {name: [1, 2, 3] for name in "abc"}, ["a != b", "b != c", "a == 2"]
    with checked_mode():
        problem = csplab.build({"variables": variables, "constraints": [*rules, "a > c"]})
        assert csplab.solve(problem, algorithm, moves=99).assignment == {"a": 2, "b": 3, "c": 1}
        problem = csplab.build({"variables": variables, "constraints": rules[:2]})
        with pytest.raises(csplab.InputError, match="no constraint that makes 'a' and 'c' differ"):
            csplab.solve(problem, algorithm, moves=99)


def test_each_constraint_has_its_cost_and_its_variables():
    network = random_network(4)

    def look(search, params):
        while search.next_step():
            move_at_random(search)
            costs = list(map(search.cost_of, range(search.constraints)))
            assert costs == plain_costs(network, values_of(search))
        for x in range(search.variables):
            own = [c for c, (scope, _) in enumerate(network.functions) if x in scope]
            assert list(search.constraints_of(x)) == own

    run_checked(look, network)


@pytest.mark.parametrize("budget", [{"moves": 4}, {"moves": 4, "seconds": 60}, {"seconds": 0.1}])
def test_progress_goes_by_moves_and_else_by_the_clock(budget):
    def look(search, params):
        while search.next_step():
            seen.append(search.progress)
        seen.append(search.progress)

    seen = []
    csplab.solve(overconstrained(()), csplab.compiled(name="look", checked=True)(look), **budget)
    assert seen == sorted(seen)
    assert 0 <= seen[0] < seen[-1] == 1
    assert seen == [0, 0.25, 0.5, 0.75, 1] if "moves" in budget else len(set(seen)) > 2
