"""The search among boxes, the sequence and the order: each is sound, and does what it says."""

import random
from itertools import product

import numpy as np
import pytest

import csplab
from csplab.algorithms.interval.boxes import NONE
from csplab.algorithms.interval.max_ncsp import MaxNcsp
from csplab.algorithms.interval.paving_search import PavingSearch
from csplab.generators.balls import Balls, generate
from csplab.model.budget import Budget
from csplab.model.numeric.evaluate import violated_at
from tests.algorithms.interval.test_pavings import assert_guarantees, pave, random_term
from tests.problems import INSTANCES, numeric_problem

ANTENNA = INSTANCES / "antenna.yaml"
SETTINGS = [
    {**chooser, "sequence": sequence, "order": order}
    for chooser in ({}, {"method": "cls"}, {"method": "cls", "draws": "boxes"})
    for sequence in ("contract-first", "extend-first")
    for order in ("best-first", "depth-first", "breadth-first")
] + [
    {**chooser, "sequence": "extend-first", "order": "depth-first", "shortcuts": False}
    for chooser in ({}, {"method": "cls", "draws": "boxes", "tries": 2, "steps": 2})
]


def pave_with(problem, setting, epsilon, **others):
    params = {**setting, **others}
    return pave(problem, params.pop("method", "mid"), epsilon, **params)


def wishes(x, y):
    """The antenna's constraints, in NumPy."""
    return [
        np.hypot(x + 1, y) <= 2,
        np.hypot(x - 1, y - 1) <= 2,
        np.hypot(x - 3, y + 3) <= 1,
        abs(y - np.sin(2 * x) / 2) >= 0.3,
        (x + y >= -3) & (x + y <= 1.5),
    ]


def random_waves(seed):
    """Bands between waves and hyperbolas, which tie in many separate places. Also in NumPy."""
    rng = random.Random(seed)
    terms = [[round(rng.uniform(1, 3), 2) for _ in range(3)] for _ in range(4)]
    texts = [f"sin({a} * x + {b} * y + {c}) >= 0.6" for a, b, c in terms[:2]]
    texts += [f"abs(x * y - {a} + 2) <= {b} / 9" for a, b, _ in terms[2:]]

    def holding(x, y):
        waves = [np.sin(a * x + b * y + c) >= 0.6 for a, b, c in terms[:2]]
        return waves + [abs(x * y - a + 2) <= b / 9 for a, b, _ in terms[2:]]

    return numeric_problem(texts), holding


@pytest.mark.parametrize("seed", ["antenna", 0, 1, 2])
def test_every_setting_finds_what_a_dense_sample_does(seed):
    problem, holding = (csplab.load(ANTENNA), wishes) if seed == "antenna" else random_waves(seed)
    points = np.random.default_rng(1).uniform(*problem.variables[0][1:], (200_000, 2))
    counts = np.sum(holding(*points.T), axis=0)
    best = points[counts == counts.max()][:200, None]
    for setting in SETTINGS:
        paving = pave_with(problem, setting, 0.02).paving
        assert paving.satisfied == counts.max(), setting
        low, high = paving.bounds[..., 0], paving.bounds[..., 1]
        assert ((low <= best) & (best <= high)).all(2).any(1).all(), setting
        for shares in product((1e-6, 0.5, 1 - 1e-6), repeat=2):
            inside = (low + shares * (high - low))[paving.inner]
            assert (np.sum(holding(*inside.T), axis=0) == counts.max()).all(), setting


def test_every_setting_keeps_the_guarantees_on_random_expressions():
    for seed in range(9):
        rng = random.Random(f"options {seed}")
        texts = [f"{random_term(rng, 3)} <= {random_term(rng, 1)}" for _ in range(5)]
        problem = numeric_problem(texts)
        outcomes = [pave_with(problem, setting, 0.1, tries=2, steps=3) for setting in SETTINGS]
        for outcome in outcomes[seed::9]:
            assert_guarantees(problem, outcome, rng)
        found = [outcome.counters for outcome in outcomes]
        assert max(c["satisfied"] for c in found) <= min(c["upper_bound"] for c in found)


@pytest.mark.parametrize("size", [1, 2, 1000])
@pytest.mark.parametrize("name", ["tries", "steps", "neighbors"])
def test_the_search_among_boxes_takes_any_sizes(name, size):
    problem = generate(Balls(n=12), 2)
    outcome = pave(problem, "paper's cls", 0.02, **{name: size})
    assert outcome.cost == pave(problem, "mid", 0.02).cost
    assert_guarantees(problem, outcome, random.Random(1))


def test_the_search_ends_on_a_box_where_its_count_holds():
    for seed in range(10):
        problem = generate(Balls(n=40), seed)
        search = PavingSearch(problem, MaxNcsp(method="cls", draws="boxes"), Budget(nodes=1), seed)
        cost, chosen = search.run().cost, search.paver.chosen.reshape(2, 2).tolist()
        assert all(low < high for low, high in chosen)
        assert all(len(violated_at(problem, corner)) <= cost for corner in product(*chosen))


def test_the_moves_beat_as_many_random_starts():
    def found(**sizes):
        problems = (generate(Balls(n=100, dimension=3), seed) for seed in range(20))
        return sum(pave(p, "paper's cls", budget=Budget(nodes=1), **sizes).cost for p in problems)

    assert found() <= found(tries=500, steps=1, neighbors=1) - 5


def waiting_after(nodes, **params):
    """The boxes that wait, in the order of their visits, with the ceiling of each."""
    problem = generate(Balls(n=30), 1)
    search = PavingSearch(problem, MaxNcsp(epsilon=1e-3, **params), Budget(nodes=nodes), 1)
    search.run()
    boxes, waiting = search.paver.boxes, []
    for box in boxes.waiting[::-1]:
        while box != NONE:
            waiting.append((*boxes.bounds[4 * box : 4 * box + 4], boxes.ceiling[box]))
            box = boxes.link[box]
    return waiting


@pytest.mark.parametrize("nodes", [3, 8, 20])
def test_the_orders_are_a_priority_queue_a_stack_and_a_queue(nodes):
    ceilings = [box[-1] for box in waiting_after(nodes)]
    assert ceilings == sorted(ceilings, reverse=True)
    (_, *rest), after = (waiting_after(n, order="depth-first") for n in (nodes, nodes + 1))
    assert after[len(after) - len(rest) :] == rest != []
    (_, *rest), after = (waiting_after(n, order="breadth-first") for n in (nodes, nodes + 1))
    assert after[: len(rest)] == rest != []


@pytest.mark.parametrize(("sequence", "point"), [("contract-first", 1), ("extend-first", 0)])
def test_the_first_point_is_chosen_after_or_before_contracting(sequence, point):
    problem = numeric_problem(["x >= 0"], names="x", interval="[-2, 2]")
    assert pave(problem, budget=Budget(nodes=1), sequence=sequence).assignment == [point]


@pytest.mark.parametrize("method", ["paper's mid", "paper's cls"])
def test_a_single_best_point_is_found_after_contracting(method):
    outcome = pave(numeric_problem(["x >= 0.75", "x <= 0.75"], names="x"), method)
    assert (outcome.cost, outcome.assignment) == (0, [0.75])


@pytest.mark.parametrize("method", ["mid", "paper's mid", "paper's cls"])
def test_nodes_to_best_is_the_least_budget_that_reaches_the_best(method):
    problem = generate(Balls(n=100, dimension=3), 4)
    params = {"tries": 1, "steps": 2} if "cls" in method else {}
    whole = pave(problem, method, 0.1, **params)
    nodes = whole.counters["nodes_to_best"]
    short, enough = (
        pave(problem, method, 0.1, Budget(nodes=n), **params) for n in (nodes - 1, nodes)
    )
    assert short.cost > enough.cost == whole.cost
