import itertools
import random

import numpy as np
import pytest

from csplab.algorithms import ALGORITHMS
from csplab.algorithms.local import clause_weighting
from csplab.algorithms.local.clause_weighting import ClauseWeightingSearch
from csplab.algorithms.specialists import focused_walk as walk_search
from csplab.algorithms.specialists.focused_walk import (
    WalkSearch,
    new_surveys,
    propagate_surveys,
    suits_walk,
)
from csplab.engines.moves.clauses import clause_form, is_clausal
from csplab.model.budget import Budget
from csplab.model.network.evaluate import evaluate
from csplab.model.network.tables import SparseTable
from csplab.runner.conformance import network_of
from csplab.runner.verification import find_fault
from tests.networks import brute_force

SEARCHES = [ClauseWeightingSearch, WalkSearch]


def clause(draw, variables, length, cost=1):
    costly = tuple(draw.randrange(2) for _ in range(length))
    return draw.sample(range(variables), length), SparseTable((2,) * length, 0, {costly: cost})


def formula(variables, clauses, length=3, seed=1):
    draw = random.Random(seed)
    return network_of([2] * variables, [clause(draw, variables, length) for _ in range(clauses)])


def mixed(seed):
    """Hard and soft clauses, full tables, a listing with a default cost, and a constant."""
    draw, unit = random.Random(seed), [1, 2**48][seed % 2]
    costs, top = [unit * cost for cost in (0, 0, 1, 2, 9, 50, 1000)], 1000 * unit
    functions = [clause(draw, 7, draw.randint(1, 6), draw.choice(costs[2:])) for _ in range(25)]
    for arity in range(4):
        table = np.reshape(draw.choices(costs[: 7 if arity else 5], k=2**arity), (2,) * arity)
        functions.append((draw.sample(range(7), arity), table))
    functions.append(([5, 2], SparseTable((2, 2), unit, {(0, 1): 0, (1, 1): 3 * unit})))
    return network_of([2] * 8, functions, top)


def violated(clauses, values):
    lists = np.split(clauses.literal, clauses.first_literal[1:-1])
    return np.array([all(values[x // 2] != x % 2 for x in literals) for literals in lists])


@pytest.fixture
def short_rounds(monkeypatch):
    monkeypatch.setattr(clause_weighting, "_LEAST_PATIENCE", 5000)
    monkeypatch.setattr(clause_weighting, "_PATIENCE_PER_LITERAL", 1)
    styles = [style._replace(fades_after=1) for style in clause_weighting._STYLES]
    monkeypatch.setattr(clause_weighting, "_STYLES", styles)
    for name, value in {"_FIRST_WALK": 20, "_LATER_WALK": 50, "_SWEEPS": 2}.items():
        monkeypatch.setattr(walk_search, name, value)


def test_the_clauses_cost_what_the_tables_do():
    for seed in range(6):
        network = mixed(seed)
        search = WalkSearch(network, Budget(), 1)
        for values in itertools.product(range(2), repeat=8):
            cost = search.clauses.cost[violated(search.clauses, values)].sum()
            is_allowed = cost < search.prices.forbidden_from
            expected = cost + search.prices.constant if is_allowed else None
            assert evaluate(network, values) == expected


@pytest.mark.parametrize("kind", SEARCHES)
def test_they_find_what_brute_force_does(kind, short_rounds):
    for seed in range(12):
        network = mixed(seed) if kind is ClauseWeightingSearch else formula(8, 50, seed=seed)
        outcome = kind(network, Budget(moves=2000), seed).run()
        assert find_fault(network, outcome) is None
        assert outcome.cost == brute_force(network)


def test_the_gains_match_a_recount(short_rounds):
    search = ClauseWeightingSearch(mixed(2), Budget(), 1)
    search.start()
    for _ in range(100):
        search.advance(7)
        values, weight = search.state.values, search.memory.weight
        now = violated(search.clauses, values)
        assert search.state.tally.cost == search.clauses.cost[now].sum()
        for x, change in enumerate(np.eye(8, dtype=int)):
            gain = weight[now].sum() - weight[violated(search.clauses, values ^ change)].sum()
            assert search.memory.gain[x] == gain
            assert gain <= 0 or search.memory.gainers.place[x] >= 0


def test_the_breaks_match_a_recount_even_if_the_queue_fills():
    search = WalkSearch(mixed(2), Budget(), 1)
    search.memory = search.memory._replace(most_waiting=12)
    search.use_both(walk_search.count_breaks, walk_search.walk, search.memory)
    search.start()
    for _ in range(60):
        search.advance(7)
        now = violated(search.clauses, search.state.values)
        assert search.state.tally.cost == search.clauses.cost[now].sum()
        for x, change in enumerate(np.eye(8, dtype=int)):
            after = violated(search.clauses, search.state.values ^ change)
            assert search.memory.breaks[x] == (after & ~now).sum()
    assert search.progress.tally.effort > 300


def test_without_freedom_the_surveys_give_the_chances_in_a_tree():
    costly = {(0, 1, 2): (0, 1, 0), (2, 3): (1, 1), (1, 4, 5, 6): (0, 0, 1, 0)}
    functions = [(s, SparseTable((2,) * len(s), 0, {t: 1})) for s, t in costly.items()]
    network = network_of([2] * 7, functions)
    search = WalkSearch(network, Budget(), 1)
    search.progress.tally.best, search.state.tally.pause_at = 1, 10**9
    surveys = new_surveys(clause_form(network), sweeps=8, last_push=0.0, freedom=0.0)
    propagate_surveys(search.clauses, search.state, surveys, search.progress, 1000)
    solutions = [v for v in itertools.product(range(2), repeat=7) if evaluate(network, v) == 0]
    zero, one = surveys.unneeded.reshape(-1, 2).T
    assert zero / (zero + one) == pytest.approx(np.mean(solutions, axis=0))


@pytest.mark.parametrize("kind", SEARCHES)
def test_slices_do_not_matter(kind, short_rounds):
    def ending(work, turn):
        search = kind(formula(40, 260), Budget(moves=9000), 3)
        search.start()
        while not search.stop_reason():
            search.advance(work, search.nanoseconds + turn)
        return search.state.values.tolist(), search.best_assignment(), search.nanoseconds

    assert ending(10**6, 10**12) == ending(7, 10**12) == ending(10**6, 900)


@pytest.mark.parametrize("shape", [(3000, 12_400, 3), (500, 4500, 4), (150, 2700, 5)])
def test_the_walk_satisfies_hard_random_formulas(shape):
    network = formula(*shape)
    outcome = WalkSearch(network, Budget(moves=10**7), 1).run()
    assert evaluate(network, outcome.assignment) == 0


def test_the_walk_gives_up_only_behind_another_search():
    network = formula(100, 1000)
    better = ClauseWeightingSearch(network, Budget(moves=5000), 1).run().assignment
    for suggestion, reason in (better, "stalled"), ([0] * 100, "budget"):
        search = WalkSearch(network, Budget(moves=10**6), 1)
        search.suggested = suggestion
        assert search.run().stop_reason == reason


def test_which_networks_suit():
    assert suits_walk(formula(200, 600))
    assert not any(map(suits_walk, [formula(200, 600, length=2), formula(20, 60), mixed(0)]))
    one_tuple_allowed = SparseTable((2,) * 2000, 1, {(0,) * 2000: 0})
    assert not is_clausal(network_of([2] * 2000, [(range(2000), one_tuple_allowed)]))
    assert not is_clausal(network_of([2, 3], [([0, 1], np.eye(2, 3, dtype=int))]))
    assert not is_clausal(network_of([2], [([0], [0, 0])]))


@pytest.mark.parametrize("size", [2, 3])
@pytest.mark.parametrize("setting", [{"patience": 0.01}, {"hard_step": 50}, {"noise": 0.5}])
def test_each_parameter_of_weighting_changes_its_run(size, setting):
    draw, weighting = np.random.default_rng(1), ALGORITHMS["weighting"]
    tables = draw.integers(0, 9, (200, size, size))
    tables[::4, 0, 0] = 10**6
    pairs = [(draw.choice(60, 2, replace=False).tolist(), table) for table in tables]
    network, endings = network_of([size] * 60, pairs, 10**6), []
    for given in {}, setting:
        search = weighting.prepare(network, weighting.parameters(**given), Budget(moves=5000), 1)
        assert find_fault(network, search.run()) is None
        endings.append((search.state.values.tolist(), search.nanoseconds))
    assert endings[0] != endings[1]
