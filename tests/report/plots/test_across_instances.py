"""The curves' numbers, against plain computations that take one run at a time."""

from math import inf
from statistics import fmean

import numpy as np
import pytest

from tests.report.plots.charts import chart, random_outcome, traced
from tests.report.stores import FAILED, MISSING, fill

TWO_CLASSES = (
    "instances=[{generator: queens, n: 8, count: 4}, {generator: queens, n: 9}]",
    "algorithms.tabu.tenure=[1, 2]",
)
ACROSS = [
    {"kind": "convergence", "x": "moves", "y": "primal_gap"},
    {"kind": "ecdf"},
    {"kind": "profile"},
    {"kind": "cactus"},
]
LADDER = [0, 0.1, 0.158, 0.251, 0.398, 0.631, 1, 1.58, 2.51, 3.98, 6.31, 10, 15.8, 25.1, 39.8, 63.1]


def random_study(lab, seed, scale=1, folder="out"):
    """Returns the traces by setting, instance and repetition. `scale` is that of one instance."""
    study = {}

    def outcome_of(run):
        tenure = run.arm.setting.values.get("tenure")
        name = f"tabu tenure={tenure}" if tenure else "annealing"
        instance = run.arm.instances.parameters["n"], run.instance
        outcome = random_outcome(
            f"{seed} {name} {instance} {run.repetition}", scale if instance == (8, 1) else 1
        )
        study.setdefault(name, {}).setdefault(instance, []).append(outcome.trace)
        return outcome

    fill(lab, outcome_of, *TWO_CLASSES, folder=folder)
    return study


def least_cost(study, instance):
    return min(step.cost for own in study.values() for run in own[instance] for step in run)


def cost_at(run, move):
    return min((step.cost for step in run if step.effort <= move), default=inf)


def gap_at(run, move, least):
    cost = cost_at(run, move)
    return 100 if cost == inf else 0 if cost == least else 100 * (cost - least) / cost


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("plot", "score"),
    [
        (ACROSS[0], lambda gap: gap),
        (ACROSS[1], lambda gap: 100 * fmean(gap <= target for target in LADDER)),
    ],
)
def test_pooled_curves_average_runs_and_then_instances(lab, seed, plot, score):
    study = random_study(lab, seed)
    lines = chart(lab, **plot).panels[""]
    assert lines.keys() == study.keys()
    for name, (moves, heights) in lines.items():
        least = {instance: least_cost(study, instance) for instance in study[name]}
        expected = [
            fmean(
                fmean(score(gap_at(run, move, least[instance])) for run in runs)
                for instance, runs in study[name].items()
            )
            for move in moves
        ]
        assert heights.tolist() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_profile_follows_its_definition(lab, seed):
    study = random_study(lab, seed)

    def time(name, instance, repetition):
        least, run = least_cost(study, instance), study[name][instance][repetition]
        return min((max(1, step.effort) for step in run if step.cost <= least), default=inf)

    problems = [(instance, number) for instance in study["annealing"] for number in range(3)]
    lines = chart(lab, kind="profile").panels[""]
    for name, (taus, shares) in lines.items():
        ratios = [time(name, *p) / min(time(other, *p) for other in study) for p in problems]
        assert {ratio for ratio in ratios if ratio < inf} <= set(taus)
        expected = [100 * fmean(ratio <= tau for ratio in ratios) for tau in taus]
        assert shares.tolist() == pytest.approx(expected)


def test_a_profile_worked_by_hand(lab):
    """On the first instance tabu starts at the target, and on the last nobody finds anything."""
    moves = {"tabu": [0, 30, FAILED, None], "annealing": [4, 10, 50, None]}

    def outcome_of(run):
        move = moves[run.arm.label][run.instance]
        return move if move in (FAILED, None) else traced((move, 7))

    fill(lab, outcome_of, "runs=1", "instances.0.count=4")
    lines = chart(lab, kind="profile").panels[""]
    assert [values.tolist() for values in lines["tabu"]] == [[1, 3, 8], [25, 50, 50]]
    assert [values.tolist() for values in lines["annealing"]] == [[1, 4, 8], [50, 75, 75]]
    assert "out of 4" in chart(lab, kind="cactus").x_label


def test_no_curve_depends_on_an_instances_scale(lab):
    random_study(lab, 0)
    random_study(lab, 0, scale=10**6, folder="scaled")
    for plot in ACROSS[:3]:
        plain, scaled = (chart(lab, folder, **plot).panels for folder in ("out", "scaled"))
        np.testing.assert_equal(scaled, plain)


@pytest.mark.parametrize("plot", ACROSS)
def test_settings_are_compared_on_what_all_of_them_have_run(lab, plot):
    def outcome_of(run):
        if run.instance == 1:
            return MISSING if run.arm.label == "tabu" else FAILED
        return traced((10, 5))

    fill(lab, outcome_of)
    drawn = chart(lab, **plot)
    np.testing.assert_equal(*drawn.panels[""].values())
    assert "that some setting lacks" in drawn.notes[0]
    assert "lacks" not in " ".join(chart(lab, settings="annealing", **plot).notes)


def test_convergence_shows_the_runs_with_an_answer_and_counts_the_rest(lab):
    study = random_study(lab, 0)
    drawn = chart(lab, kind="convergence", x="moves")
    shown = sum(bool(run) for own in study.values() for i in range(4) for run in own[8, i])
    for name, curve in drawn.panels[f"queens n=8 ({shown} of 36 runs)"].items():
        answered = [[run for run in study[name][8, number] if run] for number in range(4)]
        for line, statistic in zip(curve[1:4], (min, fmean, max), strict=True):
            expected = [
                fmean(statistic([cost_at(run, move) for run in runs]) for runs in answered if runs)
                for move in curve.x
            ]
            assert line.tolist() == pytest.approx(expected)
            assert line[-1] < inf
    left_out = sum(not run for own in study.values() for runs in own.values() for run in runs)
    assert sum(int(word) for word in drawn.notes[0].split() if word.isdigit()) == left_out
