"""What `setup_seconds` counts, on a clock that only the test moves, and where it is shown."""

import json

import pytest

import csplab
from csplab.config.reader import load_config
from csplab.engines.packing import forms
from csplab.plan.runs import Run
from csplab.runner import verification, worker
from csplab.system import clock
from tests.conftest import ROOT, SMALL

PROBLEM = {"variables": {"x": [1, 2], "y": [1, 2]}, "constraints": ["x <= y"]}
COUNTING = """
import csplab

def solve(problem, params, budget, seed):
    tracker, values = csplab.Tracker(problem, budget), [0] * len(problem.variables)
    tracker.offer(csplab.Evaluator(problem, values).cost, values)
    return tracker.outcome(setup_seconds=7)

OWN = csplab.Algorithm(name="own", solve=solve, other_counters=("setup_seconds",))
"""


def test_it_has_preprocessing_but_no_compiling_and_nothing_of_the_plugins(monkeypatch):
    def preprocess(*arguments):
        spent.append(1)
        return real_preprocess(*arguments)

    def solve(problem, params, budget, seed):
        clock.charge_setup("a packed form", 2, built_now=False)
        spent.append(4)
        with clock.counted_as_compiling():
            spent.append(8)
        tracker = csplab.Tracker(problem, budget)
        spent.append(16)
        return tracker.outcome()

    spent, real_preprocess = [], verification.preprocess
    monkeypatch.setattr(clock, "perf_counter", lambda: sum(spent))
    monkeypatch.setattr(verification, "preprocess", preprocess)
    result = csplab.solve(csplab.build(PROBLEM), csplab.Algorithm(name="slow", solve=solve))
    assert (result.setup_seconds, result.seconds) == pytest.approx((1 + 2, 4 + 16))


def test_every_run_on_an_instance_pays_for_its_one_preprocessing(lab, monkeypatch):
    def preprocess(*arguments):
        spent.append(5)
        return real_preprocess(*arguments)

    spent, real_preprocess = [], verification.preprocess
    monkeypatch.setattr(clock, "perf_counter", lambda: sum(spent))
    monkeypatch.setattr(verification, "preprocess", preprocess)
    monkeypatch.setattr(forms, "perf_counter", lambda: sum(spent))
    monkeypatch.setattr(worker, "_latest", {})
    config = SMALL.replace("tabu", "walk") + f"plugins: [{ROOT / 'examples/walk.py'}]"
    arm = load_config(lab.config(config)).arms[0]
    times = [worker.execute(Run(arm, 0, repetition)).setup_seconds for repetition in range(3)]
    assert (times, spent) == (pytest.approx([5, 5, 5]), [5])


def test_solve_prints_it_and_verify_reads_that(lab):
    problem = lab.config(json.dumps(PROBLEM), "problem.yaml")
    command = ("solve", problem, "--plugin", ROOT / "examples/walk.py", "-a", "walk")
    assert json.loads(lab(*command, "--json").stdout)["setup_seconds"] > 0
    printed = lab(*command).stdout
    assert "\nsetup_seconds: " in printed
    assert "cost: 0" in lab("verify", problem, lab.config(printed, "found.yaml")).stdout


def test_a_counter_with_its_name_keeps_that_name(lab):
    plugin, problem = lab.config(COUNTING, "own.py"), lab.config(json.dumps(PROBLEM), "two.yaml")
    printed = lab("solve", problem, "--plugin", plugin, "-a", "own", "--json").stdout
    config = {"plugins": ["own.py"], "instances": [{"file": "two.yaml"}], "algorithms": ["own"]}
    lab.run(text=json.dumps(config | {"runs": 1, "budget": {"moves": 1}}))
    for record in (json.loads(printed), *lab.rows()):
        assert str(record["setup_seconds"]) == "7"
        assert float(record["run_setup_seconds"]) not in (0, 7)
