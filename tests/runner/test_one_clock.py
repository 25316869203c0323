"""`include_setup`, on a clock that only the test moves, and in a report."""

import pytest

import csplab
from csplab.config.reader import load_config
from csplab.engines.driver import slices
from csplab.runner import verification
from csplab.system import clock
from tests.conftest import ROOT, SMALL

WALKING = SMALL.replace("tabu", "walk").replace("  - name: annealing\n", "")
WALKING += f"plugins: [{ROOT / 'examples/walk.py'}]"


@pytest.fixture
def spent(monkeypatch):
    """Preprocessing takes 1 s."""

    def preprocess(*arguments):
        spent.append(1)
        return real_preprocess(*arguments)

    spent, real_preprocess = [], verification.preprocess
    for module in (clock, slices):
        monkeypatch.setattr(module, "perf_counter", lambda: sum(spent))
    monkeypatch.setattr(verification, "preprocess", preprocess)
    return spent


@pytest.mark.parametrize(
    ("budget", "moves", "seconds", "to_best"),
    [
        ({"seconds": 10}, 8, 10, 2),
        ({"seconds": 10, "include_setup": True}, 7, 10, 3),
        ({"moves": 4, "include_setup": True}, 4, 7, 3),
        ({"seconds": 0.5, "include_setup": True}, 0, 3, None),
    ],
)
def test_setup_counts_toward_the_budget_and_every_time(spent, budget, moves, seconds, to_best):
    def solve(problem, params, budget, seed):
        spent.append(2)  # This is on the plug-in's own clock.
        with clock.counted_as_compiling():
            spent.append(100)
        own = csplab.Tracker(problem, budget)
        own.offer(1, [0, 0])
        while own.next_step():
            spent.append(1)
        return own.outcome()

    problem = csplab.generate("random", {"n": 2, "d": 2, "p1": 1, "p2": 1})
    result = csplab.solve(problem, csplab.Algorithm(name="slow", solve=solve), **budget)
    assert (result.counters["moves"], result.seconds) == (moves, seconds)
    assert (result.seconds_to_best, result.setup_seconds) == (to_best, 1)
    assert result.cost == (None if to_best is None else 1)


@pytest.mark.parametrize(("is_on_the_clock", "count"), [(False, 10), (True, 7)])
def test_a_kernel_gets_the_rest_of_the_time(spent, is_on_the_clock, count):
    with clock.timing_setup(is_on_the_clock):
        spent.append(3)
        assert len([spent.append(1) for _ in slices.Slices(10)]) == count


def test_only_true_makes_other_runs(lab):
    def key(more):
        return load_config(lab.config(WALKING.replace("300", f"300{more}"))).arms[0].setting.key

    assert key("") == key(", include_setup: false") != key(", include_setup: true")


def test_a_report_says_which_clock_it_has_and_replay_confirms_a_run(lab):
    lab.run("--set", "budget={moves: 20, seconds: 9, include_setup: true}", text=WALKING)
    assert "Times include preprocessing" in (lab.folder / "out/report/times.md").read_text()
    row = lab.rows()[0]
    assert float(row["seconds_to_best"]) >= float(row["setup_seconds"]) > 0
    assert "It is the same" in lab("replay", "out", row["run_id"]).stdout
    other = "{name: walk, label: other, budget: {moves: 300, include_setup: true}}"
    both = f"algorithms=[walk, {other}]"
    ran = lab.run("--set", both, "--set", "budget.include_setup=false", text=WALKING)
    assert "300 moves with setup on the clock for other" in " ".join(ran.stdout.split())
