"""What comes after a time limit does not count, and a report says who overran."""

from dataclasses import replace

import pytest

import csplab
from csplab.config.reader import load_config
from csplab.engines.driver import slices
from csplab.engines.driver.anytime import AnytimeSearch, record_best
from csplab.engines.packing.prices import Prices
from csplab.model.budget import Budget
from csplab.model.outcome import Status, StopReason
from csplab.runner import executor_choice
from csplab.system import clock, machine
from tests.conftest import ROOT
from tests.report.stores import fill, outcome_with

LADDER = {"variables": {"x": list(range(10))}, "minimize": "x"}


@pytest.fixture
def now(monkeypatch):
    """A clock that moves only when a test says so."""
    time = [0.0]
    for module in (clock, slices):
        monkeypatch.setattr(module, "perf_counter", lambda: time[0])
    return time


def test_a_kernel_stops_within_a_step_and_keeps_its_last_timely_answer(now):
    class Slow(AnytimeSearch):
        def start(self):
            self.progress.tally.best = 9

        def advance(self, work):
            for _ in range(work):
                now[0] += 4
                self.progress.tally.effort += 1
                record_best(self.progress, self.progress.tally.best - 1)

        def best_assignment(self):
            return [int(self.progress.tally.best)]

    outcome = Slow(Prices.of_counts(9), Budget(seconds=10), "moves").run()
    assert (outcome.seconds, outcome.cost, outcome.assignment) == (12, 7, [7])


def test_a_plug_ins_late_answer_and_proof_are_dropped(now):
    def solve(problem, params, budget, seed):
        tracker = csplab.Tracker(problem, budget)
        tracker.offer(5, [5])
        now[0] += 11
        tracker.offer(1, [1])
        return tracker.outcome(proved=True)

    result = csplab.solve(
        csplab.build(LADDER), csplab.Algorithm(name="late", solve=solve), seconds=10
    )
    assert (result.status, result.stop_reason, result.cost) == ("stopped", "budget", 5)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([], [False, False]),
        (["algorithms=[tabu, walk]"], [True, True]),
        (["algorithms=[tabu, walk]", "budget.seconds=1"], [True, True]),
        (
            ["algorithms=[tabu, {name: walk, budget: {moves: 9}}]", "budget.include_setup=false"],
            [False, False],
        ),
        (
            ["algorithms=[tabu, {name: command, args: [echo], cost: (.)}]", "budget.seconds=1"],
            [True, True],
        ),
    ],
)
def test_the_setup_is_on_every_clock_beside_an_outsider(lab, changes, expected):
    arms = load_config(lab.config(), [f"plugins=[{ROOT}/examples/walk.py]", *changes]).arms
    assert [arm.setting.includes_setup for arm in arms] == expected


def test_without_a_time_limit_the_setup_is_added_to_the_stored_times(lab):
    plugins = f"plugins=[{ROOT}/examples/walk.py]"
    fill(lab, lambda run: replace(outcome_with(5), setup_seconds=0.5), plugins)
    assert lab.rows()[0]["seconds"] == "2"
    fill(lab, lambda run: "missing", plugins, "algorithms=[tabu, walk]")
    assert (lab.rows()[0]["seconds"], lab.rows()[0]["seconds_to_best"]) == ("2.5", "1.5")
    assert list(csplab.traces("out").seconds[:2]) == [0.5, 1.5]


def test_a_report_warns_of_overruns_and_of_waits_for_a_core(lab):
    def outcome_of(run):
        is_tabu = run.arm.label == "tabu"
        return replace(outcome_with(5), seconds=1.0 + is_tabu, waited_seconds=0.5 * (not is_tabu))

    fill(lab, outcome_of, "budget={seconds: 1}")
    said = " ".join(lab("report", "out").stdout.split())
    assert "6 of 12 runs overran: 6 of tabu" in said
    assert "6 of 12 runs did not get their core: 6 of annealing" in said


@pytest.mark.parametrize(
    ("reason", "seconds", "stars"), [("stalled", 0.1, 0), ("budget", 1.998, 0), ("target", 0.1, 1)]
)
def test_only_a_time_that_achieved_something_earns_a_star(lab, reason, seconds, stars):
    quick = replace(
        outcome_with(5), status=Status.STOPPED, stop_reason=StopReason(reason), seconds=seconds
    )
    changes = "budget={seconds: 2}", "instances.0.count=8", "report.table=times"
    fill(lab, lambda run: quick if run.arm.label == "annealing" else 5, *changes)
    (row,) = [line for line in lab("report", "out").stdout.split("\n") if line.startswith("20.10")]
    assert row.count("*") == stars


def test_timed_runs_get_a_physical_core_each(lab, monkeypatch):
    for cpu in range(4):
        (folder := lab.folder / f"cpu{cpu}/topology").mkdir(parents=True)
        (folder / "thread_siblings_list").write_text(f"{cpu % 2},{cpu % 2 + 2}")
    monkeypatch.setattr(machine, "_CPUS", lab.folder)
    monkeypatch.setattr(machine, "cpu_quota", lambda: None)
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda _: range(4), raising=False)
    experiments = (load_config(lab.config(), changes) for changes in ([], ["budget.seconds=1"]))
    assert list(map(executor_choice._default_jobs, experiments)) == [4, 2]
