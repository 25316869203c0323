from dataclasses import replace

import numpy as np
import pytest

from csplab.config.published import Figure, Source
from csplab.report.published.figures import JudgedFigure
from csplab.report.published.finding import Verdict
from csplab.report.published.verdicts import SUBJECT, judge_table
from csplab.report.statistics.predictions import MeanPrediction, Scale
from tests.report.published.test_verdicts import check
from tests.report.stores import fill

SIZES = range(20, 32)


def table_verdict(lab, figures, code, more=""):
    """On each class, tabu's costs have the mean 104.5 and a standard deviation of 3."""
    entries = ", ".join(f"{{algorithm: tabu, where: {{n: {n}}}, {keys}}}" for n, keys in figures)
    published = f"published=[{{source: A, figures: [{entries}], {more}}}]"
    sizes = f"instances.0.n={list(SIZES)}"
    fill(lab, lambda run: 100 + run.instance, "runs=1", "instances.0.count=10", sizes, published)
    *singles, whole = check(lab, code)
    assert whole["figure or claim"] == SUBJECT
    return {row["verdict"] for row in singles}, whole["verdict"]


@pytest.mark.parametrize(
    ("mean", "more", "verdict"),
    [
        (104, "", "reproduced"),
        (99, "", "differs"),
        (110, "", "differs"),
        (99, "bound: true", "differs"),
        (110, "bound: true", "better"),
    ],
)
def test_figures_that_each_pass_may_lean_one_way_together(lab, mean, more, verdict):
    figures, code = [(n, f"mean: {mean}") for n in SIZES], int(verdict == "differs")
    assert table_verdict(lab, figures, code, more) == ({"reproduced"}, verdict)


def test_the_figures_of_one_class_count_once(lab):
    assert table_verdict(lab, [(20, "mean: 99")] * 12, 0) == ({"reproduced"}, "reproduced")


def test_opposite_misses_do_not_cancel(lab):
    assert table_verdict(lab, [(20, "mean: 50"), (21, "mean: 159")], 1)[1] == "differs"


def test_a_table_is_reproduced_only_if_most_of_its_figures_are(lab):
    figures = [(20, "mean: 93"), (21, "mean: 108")]
    assert table_verdict(lab, figures, 1) == ({"differs", "reproduced"}, "inconclusive")


def test_known_figures_explain_their_table(lab):
    figures = [(20, "mean: 50, known: {reason: Why, range: [100, 110]}"), (21, "mean: 104")]
    assert table_verdict(lab, figures, 0)[1] == "differs"


def test_a_known_figure_hides_no_lean_of_the_others(lab):
    figures = [(20, "mean: 50, known: {reason: Why, range: [100, 110]}")]
    figures += [(n, "mean: 99") for n in SIZES[1:]]
    assert table_verdict(lab, figures, 1)[1] == "differs"


@pytest.mark.parametrize(("measured", "code"), [([1, 2], 0), ([0.5, 1], 1), ([-2, 2], 1)])
def test_a_table_can_be_known_to_lean(lab, measured, code):
    figures = [(n, "mean: 99") for n in SIZES]
    known = f"known: {{reason: Why, range: {measured}}}"
    assert table_verdict(lab, figures, code, known)[1] == "differs"


def simulated_verdict(random, shift):
    """Eight classes, on which an instance's hardness moves both algorithms' figures."""
    source, judged = Source(source="A"), []
    for number in range(8):
        hardness = random.normal(50, 2, 13)
        for algorithm in "ab":
            published, *ours = (hardness + random.normal(0, 1, 13)).tolist()
            published -= shift * (algorithm == "a")
            figure = Figure(algorithm=algorithm, mean=published)
            prediction = MeanPrediction(ours, 1, Scale())
            low, high = prediction.interval()
            verdict = Verdict.REPRODUCED if low <= published <= high else Verdict.DIFFERS
            own = JudgedFigure(source, figure, "", verdict, 50, published=published, better_side=-1)
            judged.append(replace(own, prediction=prediction, class_key=str(number)))
    return judge_table(source, judged).verdict


@pytest.mark.parametrize(("shift", "least", "most"), [(0, 0, 2), (4, 90, 100)])
def test_how_often_a_table_is_rejected(shift, least, most):
    random = np.random.default_rng(1)
    rejected = sum(simulated_verdict(random, shift) != Verdict.REPRODUCED for _ in range(400))
    assert least <= rejected / 4 <= most
