"""Objectives and targets in one run."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest

import csplab
from csplab.model.network.network import arrays_of
from csplab.model.network.objective import Objective, cost_reaching, in_digits

DIGITS = "variables: {a: {from: 0, to: 9}, b: {from: 0, to: 9}}\n"


class Counting:
    """Tries every assignment in order, and keeps the target that it was given."""

    def __init__(self, **counters):
        self.counters = counters
        self.algorithm = csplab.Algorithm(
            name="counting", solve=self.solve, other_counters=tuple(counters)
        )

    def solve(self, problem, params, budget, seed):
        self.target, tracker = budget.target, csplab.Tracker(problem, budget)
        for number in range(100):
            if tracker.next_step():
                values = list(divmod(number, 10))
                tracker.offer(csplab.Evaluator(problem, values).cost, values)
        return tracker.outcome(**self.counters)


@pytest.mark.parametrize(
    ("objective", "printed"),
    [
        ("maximize: 0.1*a + 0.2*b", "2.7"),
        ("minimize: 0.0000001*a - 0.0000001*b", "-0.0000009"),
        ("maximize: 1000000000000*a + 0.000001", "9000000000000.000001"),
        ("minimize: 2*a - b - 100", "-109"),
    ],
)
def test_solve_prints_every_digit_and_verify_agrees(lab, objective, printed):
    problem = lab.config(f"{DIGITS}{objective}\n", "p.yaml")
    for form, expected in (
        ([], f"\nobjective: {printed}\n"),
        (["--json"], f'"objective": {printed},'),
    ):
        text = lab("solve", problem, *form).stdout
        assert expected in text
        assert lab("verify", problem, lab.config(text, "s")).stdout.endswith(f": {printed}\n")
    assert csplab.solve(problem).objective == json.loads(printed)


@pytest.mark.parametrize(
    ("objective", "target", "reached"),
    [
        ("maximize: a + 0.1*b", 0.3, 0.3),
        ("maximize: a + 0.1*b", Decimal("0.31"), 0.4),
        ("maximize: a + 0.1*b - 5", -1e30, -5),
        ("minimize: -a - 0.1*b", Fraction(-7, 10), -0.7),
        ("minimize: -a - 0.1*b", -0.701, -0.8),
    ],
)
def test_a_run_stops_at_the_first_objective_that_reaches_its_target(
    lab, objective, target, reached
):
    counting = Counting()
    result = csplab.solve(lab.config(DIGITS + objective), counting.algorithm, target=target)
    assert (result.objective, result.stop_reason, type(counting.target)) == (reached, "target", int)


def test_a_target_out_of_reach_stops_nothing(lab, caplog):
    problem = lab.config(f"{DIGITS}maximize: a + b")
    result = lab("solve", problem, "--target", 18.5, "--json")
    assert "never above 18" in caplog.text
    assert json.loads(result.stdout)["stop_reason"] == "proof"


@pytest.mark.parametrize("target", ["-1", "2.5"])
def test_without_an_objective_a_target_is_a_cost(lab, target):
    problem = lab.config(f"{DIGITS}constraints: [a < b]")
    assert "has no objective" in lab("solve", problem, "--target", target, code=2).stderr
    assert "objective" not in lab("solve", problem).stdout
    assert csplab.solve(problem).objective is None


def test_a_printed_third_reaches_itself():
    thirds = Objective("maximize", 3, -10)
    assert [cost_reaching(float(in_digits(thirds.exact(c))), thirds) for c in range(20)] == [
        *range(20)
    ]


def test_a_bound_is_in_the_objectives_units(lab):
    problem = lab.config(f"{DIGITS}maximize: 1.5*a + b\nconstraints: [a + b <= 10]")
    counting = Counting(lower_bound=3)
    result = csplab.solve(problem, counting.algorithm, preprocess=False, moves=1)
    assert result.counters == {"moves": 1, "objective_bound": 22.5 - 3 / 2}


def test_auxiliary_variables_stay_hidden(lab):
    names = [f"x{i}" for i in range(40)]
    domains = ", ".join(f"{name}: [1, 2, 3]" for name in names)
    problem = lab.config(f"variables: {{{domains}}}\nminimize: max({', '.join(names)})\n", "p.yaml")
    assert arrays_of(csplab.load(problem)).definitions
    plugin = """\
        import csplab
        def solve(problem, params, budget, seed):
            tracker, values = csplab.Tracker(problem, budget), [0] * len(problem.variables)
            tracker.offer(csplab.Evaluator(problem, values).cost, values)
            return tracker.outcome()
        FIRST = csplab.Algorithm(name="first", solve=solve)
    """
    text = lab(
        "solve", problem, "-a", "first", "--plugin", lab.config(plugin, "f.py"), "--json"
    ).stdout
    assert list(json.loads(text)["assignment"]) == names
    assert lab("verify", problem, lab.config("1 " * 39 + "3", "s")).stdout.endswith(
        "objective: 3\n"
    )
    config = {"plugins": ["f.py"], "algorithms": ["first"], "instances": [{"file": "p.yaml"}]}
    csplab.run(config | {"runs": 1, "budget": {"moves": 1}}, "out", jobs=1)
    assert list(csplab.assignments("out").variable) == names
