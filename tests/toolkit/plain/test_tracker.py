"""Many steps at once, and the tracker's time, on a clock that only the test moves."""

import pickle

import pytest

import csplab
from csplab.engines.packing import forms
from csplab.system import clock
from tests.networks import network_of

PROBLEM = network_of([2, 2], [((0, 1), [[3, 2], [1, 4]])])


@pytest.fixture
def spent(monkeypatch):
    spent = []
    for module in (clock, forms):
        monkeypatch.setattr(module, "perf_counter", lambda: sum(spent))
    return spent


def run(solve, **limits):
    algorithm = csplab.Algorithm(name="own", solve=lambda p, _, budget, seed: solve(p, budget))
    return csplab.solve(network_of([2, 2], [((0, 1), [[3, 2], [1, 4]])]), algorithm, **limits)


def test_many_steps_end_exactly_at_the_budget():
    tracker, allowed = csplab.Tracker(PROBLEM, csplab.Budget(moves=25)), []
    while steps := tracker.steps_allowed(10):
        allowed.append(steps)
        tracker.count_steps(min(steps, 9))
        tracker.offer(4 - len(allowed), [0, 0])
    outcome = tracker.outcome()
    assert (allowed, outcome.counters, outcome.stop_reason) == (
        [10, 10, 7],
        {"moves": 25},
        "budget",
    )
    assert [step.effort for step in outcome.trace] == [9, 18, 25]


def test_no_steps_are_allowed_past_a_target_or_the_time(spent):
    timed = csplab.Tracker(PROBLEM, csplab.Budget(seconds=2))
    aimed = csplab.Tracker(PROBLEM, csplab.Budget(target=2))
    assert (timed.steps_allowed(7), aimed.steps_allowed(7)) == (7, 7)
    spent.append(2)
    aimed.offer(2, [0, 1])
    assert (timed.steps_allowed(7), aimed.steps_allowed(7)) == (0, 0)


def test_a_wrong_count_is_refused():
    tracker = csplab.Tracker(PROBLEM, csplab.Budget(moves=5))
    with pytest.raises(ValueError, match="6 moves would pass the budget, which has 5 left"):
        tracker.count_steps(6)
    with pytest.raises(ValueError, match="at least 0"):
        tracker.count_steps(-1)
    with pytest.raises(ValueError, match="at least 1"):
        tracker.steps_allowed(0)
    with pytest.raises(TypeError):
        tracker.count_steps(1.5)
    assert tracker.outcome().counters == {"moves": 0}


def test_time_before_the_tracker_is_in_the_budget_and_compiling_is_not(spent):
    def solve(problem, budget):
        spent.append(2)
        with clock.counted_as_compiling():
            spent.append(100)
        tracker = csplab.Tracker(problem, budget)
        with clock.counted_as_compiling():
            spent.append(100)
        tracker.offer(3, [0, 0])
        while tracker.next_step():
            spent.append(1)
        return tracker.outcome()

    result = run(solve, seconds=5)
    assert (result.seconds, result.seconds_to_best, result.setup_seconds) == (5, 2, 0)
    assert result.counters == {"moves": 3}


def test_a_limit_of_the_plugins_own_counts_from_its_tracker(spent):
    def solve(problem, budget):
        spent.append(2)
        phase = csplab.Tracker(problem, csplab.Budget(seconds=1))
        while phase.next_step():
            spent.append(0.5)
        return csplab.Tracker(problem, budget).outcome()

    assert run(solve, seconds=5).seconds == 3


def test_laying_out_the_problem_is_setup_but_not_laying_out_ones_own(spent):
    @forms.packed_once
    def form(_):
        spent.append(10)

    def solve(problem, budget):
        tracker = csplab.Tracker(problem, budget)
        for network in (problem, network_of([2], [])):
            form(network)
            with clock.building_a_view("some"):
                spent.append(1)
        assert pickle.loads(pickle.dumps(tracker)).outcome().seconds == 11
        return tracker.outcome()

    result = run(solve, moves=1)
    assert (result.seconds, result.setup_seconds) == (11, 11)
