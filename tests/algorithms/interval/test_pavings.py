"""What a paving guarantees, held against exact arithmetic and known areas."""

import random
from itertools import product
from math import acos, pi, sqrt

import numpy as np
import pytest

from csplab.algorithms.interval.max_ncsp import MAX_NCSP, MaxNcsp
from csplab.generators.balls import Balls, generate
from csplab.model.budget import Budget
from csplab.model.numeric.evaluate import violated_at
from csplab.runner.verification import find_fault
from tests.networks import trajectory
from tests.problems import numeric_problem

PAPERS = {"draws": "boxes", "sequence": "extend-first", "order": "depth-first"}
METHODS = {
    **{method: {"method": method} for method in ("split-eval", "mid", "cls")},
    "paper's mid": {"method": "mid", **PAPERS},
    "paper's cls": {"method": "cls", **PAPERS},
    "boxes, breadth-first": {"method": "cls", "draws": "boxes", "order": "breadth-first"},
}
every_method = pytest.mark.parametrize("method", METHODS)


def pave(problem, method="mid", epsilon=0.05, budget=None, seed=1, **params):
    params = MaxNcsp(epsilon=epsilon, **METHODS[method] | params)
    outcome = MAX_NCSP.solve(problem, params, budget or Budget(), seed)
    assert find_fault(problem, outcome) is None
    assert outcome.cost == len(problem.constraints) - outcome.counters["satisfied"]
    assert outcome.counters["nodes_to_best"] <= outcome.counters["nodes"]
    is_closed = outcome.counters["satisfied"] == outcome.counters["upper_bound"]
    assert (outcome.status == "optimal") == is_closed
    return outcome


def random_term(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(["x", "y", "x", "y", "0.3", "2", "pi"])
    a, b = random_term(rng, depth - 1), random_term(rng, depth - 1)
    return rng.choice(
        [f"({a} {sign} {b})" for sign in "++--*"]
        + [f"({a} / ({b} + x))", f"min({a}, {b})", f"max({a}, {b})", f"(-{a})"]
        + [f"({a} - y)^{rng.choice([-2, -1, 0, 2, 3, 4])}"]
        + [f"{name}({a})" for name in ("sqrt", "abs", "exp", "log", "sin", "cos")]
    )


def assert_guarantees(problem, outcome, rng):
    paving, counters, total = outcome.paving, outcome.counters, len(problem.constraints)
    for box in rng.choices(paving.bounds[paving.inner].tolist() or [None], k=12):
        for point in [*product(*box), [rng.uniform(*side) for side in box]] if box else []:
            assert total - len(violated_at(problem, point)) >= counters["satisfied"], point
    # Round points are where bisection cuts, and where expressions are undefined.
    near = rng.choices(paving.bounds.tolist(), k=30)
    points = [[rng.uniform(low - 0.05, high + 0.05) for low, high in box] for box in near]
    points += [[rng.uniform(-2, 2) for _ in problem.variables] for _ in range(30)]
    points += [[rng.randint(-4, 4) / 2 for _ in problem.variables] for _ in range(20)]
    for point in np.clip([*points, outcome.assignment], *problem.variables[0][1:]):
        holding = total - len(violated_at(problem, point.tolist()))
        assert holding <= counters["upper_bound"]
        covered = ((paving.bounds[..., 0] <= point) & (point <= paving.bounds[..., 1])).all(1).any()
        assert covered or holding < counters["satisfied"], point


@every_method
def test_the_guarantees_hold_on_random_expressions(method):
    for seed in range(40):
        rng = random.Random(seed)
        texts = [
            f"{random_term(rng, 3)} {rng.choice(['<', '<=', '>', '>='])} {random_term(rng, 1)}"
            for _ in range(rng.randint(1, 4))
        ]
        problem = numeric_problem(texts)
        assert_guarantees(problem, pave(problem, method, 0.1), rng)


@every_method
@pytest.mark.parametrize(
    ("limits", "reason"),
    [({"max_boxes": 60}, "limit"), ({"budget": Budget(nodes=25)}, "budget")],
    ids=["boxes", "nodes"],
)
def test_a_run_that_is_cut_off_keeps_its_guarantees(method, limits, reason):
    problem = generate(Balls(n=8, dimension=3), 3)
    outcome = pave(problem, method, 1e-4, **limits)
    assert outcome.stop_reason == reason
    assert outcome.counters["boxes"] <= limits.get("max_boxes", 100)
    assert_guarantees(problem, outcome, random.Random(1))


@every_method
def test_a_lens_is_bracketed_ever_more_closely(method):
    problem = numeric_problem(["x^2 + y^2 <= 1", "sqrt((x - 1)^2 + y^2) <= 1"])
    area, gaps = 2 * acos(0.5) - sqrt(3) / 2, []
    for epsilon in (0.1, 0.01, 0.001):
        found = pave(problem, method, epsilon).counters
        assert found["inner_volume"] <= area <= found["inner_volume"] + found["boundary_volume"]
        gaps.append(found["boundary_volume"])
    assert gaps[0] > 5 * gaps[1] > 25 * gaps[2] > 0


@every_method
def test_two_separate_regions_are_both_found(method):
    problem = numeric_problem(["(x + 1)^2 + y^2 <= 0.25", "(x - 1.3)^2 + (y - 1)^2 <= 0.04"])
    outcome = pave(problem, method, 0.005)
    inner = outcome.paving.bounds[outcome.paving.inner]
    areas, is_left = np.diff(inner).prod(axis=1).ravel(), inner[:, 0, 0] < 0
    assert (outcome.status, outcome.stop_reason, outcome.cost) == ("optimal", "proof", 1)
    assert areas[is_left].sum() == pytest.approx(pi * 0.25, rel=0.03)
    assert areas[~is_left].sum() == pytest.approx(pi * 0.04, rel=0.08)


@pytest.mark.parametrize("seed", range(6))
def test_the_methods_agree(seed):
    problem = generate(Balls(n=70), seed)
    found = [pave(problem, method, 0.004).counters for method in ("split-eval", "mid", "cls")]
    assert len({counters["satisfied"] for counters in found}) == 1
    least_outer = min(c["inner_volume"] + c["boundary_volume"] for c in found)
    assert max(c["inner_volume"] for c in found) <= least_outer
    assert found[0]["nodes"] > 10 * found[1]["nodes"]


@every_method
@pytest.mark.parametrize(
    ("text", "inner", "outer"),
    [
        ("sqrt(x) >= -1", 2, 2),
        ("log(x) <= 5", 2, 2),
        ("abs(1 / x) >= 0", 4, 4),
        ("min(sqrt(x), 1) * 0 <= 1", 2, 2),
        ("x^-2 >= 0", 4, 4),
    ],
)
def test_no_box_is_inner_where_a_constraint_is_undefined(method, text, inner, outer):
    problem = numeric_problem([text], names="x")
    outcome = pave(problem, method, 0.001)
    for box in outcome.paving.bounds[outcome.paving.inner][:, 0].tolist():
        assert not any(violated_at(problem, [x]) for x in (*box, min(max(0, box[0]), box[1])))
    assert inner - 0.003 <= outcome.counters["inner_volume"] <= outer


def test_bounds_that_do_not_meet_prove_nothing():
    outcome = pave(numeric_problem(["(x - 0.1)^2 + y^2 <= 1", "(x - 2.1)^2 + y^2 <= 1"]))
    assert (outcome.status, outcome.stop_reason) == ("stopped", "stalled")
    assert (outcome.counters["satisfied"], outcome.counters["upper_bound"]) == (1, 2)


@every_method
@pytest.mark.parametrize(
    ("texts", "interval", "satisfied", "volume"),
    [
        ([], "[0, 2]", 0, 4),
        (["x < x - 9"], "[0, 2]", 0, 4),
        (["x >= 0", "1 <= 2", "x < 0"], "[0, 2]", 2, 4),
        (["x * y >= 1"], "[1, 1]", 1, 1),
        (["x <= 0"], "[-1e308, 1e308]", 1, 1.7976931348623157e308),
    ],
)
def test_degenerate_problems(method, texts, interval, satisfied, volume):
    found = pave(numeric_problem(texts, interval=interval), method).counters
    assert (found["satisfied"], found["inner_volume"]) == (satisfied, volume)


@every_method
def test_an_epsilon_below_the_floats_ends(method):
    found = pave(numeric_problem(["x^2 <= 2"], names="x"), method, 1e-300).counters
    assert found["inner_volume"] == pytest.approx(2 * sqrt(2), abs=1e-13)


@pytest.mark.parametrize("method", ["mid", "paper's cls"])
def test_many_variables_and_a_long_sum(method):
    names = [f"v{i}" for i in range(300)]
    outcome = pave(numeric_problem([f"{' + '.join(names)} <= 700", "v7 >= 1"], names), method)
    assert (outcome.status, outcome.cost, outcome.counters["boxes"] < 10) == ("optimal", 0, True)


def test_a_longer_run_extends_a_shorter_one_and_a_target_ends_it():
    problem = generate(Balls(n=100), 1)
    short, long = (pave(problem, "cls", 0.01, Budget(nodes=nodes)) for nodes in (3, 1000))
    assert trajectory(short)[-1] == [step for step in trajectory(long)[-1] if step[0] <= 3]
    assert pave(problem, budget=Budget(target=95)).stop_reason == "target"
