"""`Search` against a recount. The checked mode lets a test stand inside the user's loop."""

import random

import pytest

import csplab
from csplab.algorithms import ALGORITHMS
from csplab.engines.packing.prices import price
from csplab.model.budget import Budget
from csplab.runner.verification import find_fault
from tests.networks import changed, network_of, random_network
from tests.sums import random_sum_network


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
