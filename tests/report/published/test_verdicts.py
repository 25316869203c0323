import csv
import io
import re
from dataclasses import replace
from math import inf

import pytest
from scipy import stats

from csplab.report.statistics.intervals import (
    confidence_interval,
    difference_interval,
    ratio_interval,
    share_interval,
)
from csplab.report.statistics.predictions import MeanPrediction, Scale, SharePrediction
from tests.report.stores import MISSING, fill, outcome_with


def check(lab, code):
    printed = lab("check", "out", "--format", "csv", code=code).stdout
    return list(csv.DictReader(io.StringIO(printed)))


def fill_for(lab, section, cost=lambda run: 10 + run.instance, count=5):
    fill(lab, cost, f"instances.0.count={count}", f"published=[{{source: Paper, {section}}}]")


def test_intervals_follow_students_table():
    # The mean is 12 and the variance 2.5. With 4 degrees of freedom, t at 99% is 4.604.
    values = [10, 11, 12, 13, 14]
    assert confidence_interval(values) == pytest.approx((8.744, 15.256), abs=1e-3)
    predicted = MeanPrediction(values, 1, Scale()).interval()
    assert predicted == pytest.approx((4.025, 19.975), abs=1e-3)


@pytest.mark.parametrize(
    ("figure", "verdict", "code"),
    [
        ("mean: 19.9", "reproduced", 0),
        ("mean: 20", "differs", 1),
        ("mean: 20, fitted: true", "shown", 0),
        ("metric: seconds, mean: 2", "shown", 0),
        ("metric: seconds, mean: 2000", "shown", 0),
        ("mean: 4", "differs", 1),
        ("min: 4", "reproduced", 0),
        ("min: 3", "differs", 1),
        ("metric: cost/moves, mean: 1", "differs", 1),
        ("mean: 4, known: {reason: why, range: [11, 13]}", "differs", 0),
        ("mean: 4, known: {reason: why, range: [10, 11]}", "differs", 1),
        ("mean: 12, known: {reason: why, range: [20, 30]}", "reproduced", 1),
    ],
)
def test_the_verdict_on_a_figure(lab, figure, verdict, code):
    fill_for(lab, f"figures: [{{algorithm: tabu, {figure}}}]")
    assert [row["verdict"] for row in check(lab, code)] == [verdict]


@pytest.mark.parametrize(("mean", "verdict", "code"), [(24, "better", 0), (4, "differs", 1)])
def test_only_a_bound_can_be_bettered(lab, mean, verdict, code):
    fill_for(lab, f"bound: true, figures: [{{algorithm: tabu, mean: {mean}}}]")
    (row,) = check(lab, code)
    assert row["verdict"] == verdict
    assert ("\N{MULTIPLICATION SIGN}3 " in row["notes"]) == (verdict == "differs")


@pytest.mark.parametrize(("ratio", "verdict"), [(3, "reproduced"), (2, "differs"), (4, "differs")])
def test_times_are_judged_by_their_ratio_on_each_instance(lab, ratio, verdict):
    def timed(run):
        factor = [2.9, 3.1, 3, 2.95, 3.05][run.instance] if run.arm.label == "annealing" else 1
        return replace(outcome_with(5), seconds=10.0**run.instance * factor)

    figure = f"algorithm: annealing, metric: seconds, per: {{algorithm: tabu}}, mean: {ratio}"
    fill_for(lab, f"figures: [{{{figure}}}]", timed)
    (row,) = check(lab, int(verdict == "differs"))
    assert (row["verdict"], float(row["ours"])) == (verdict, pytest.approx(3, abs=0.01))


@pytest.mark.parametrize(
    ("leads", "keys", "verdict", "code"),
    [
        ([50, 50, -2], "", "reproduced", 0),
        ([50, 50, -2], "each: all", "differs", 1),
        ([50, 50, -2], "each: most", "reproduced", 0),
        ([50, -2, -2], "each: most", "differs", 1),
        ([50, 50, 0], "each: all", "inconclusive", 1),
        ([50, 0, -2], "each: all, tie: 3", "reproduced", 0),
        ([50, 50, -2], "each: all, known: {reason: why, classes: 22.10.50.60}", "differs", 0),
        ([50, -2, -2], "each: all, known: {reason: why, classes: 22.10.50.60}", "differs", 1),
    ],
)
def test_a_claim_on_each_class_cannot_hide_one_in_the_mean(lab, leads, keys, verdict, code):
    def cost(run):
        lead = leads[run.arm.instances.parameters["n"] - 20]
        return 100 + run.instance + lead * (run.arm.label == "annealing")

    claim = f"{{claim: As stated, {TABU_WINS}, {keys}}}"
    sizes = "instances.0.n=[20, 21, 22]", "instances.0.count=5"
    fill(lab, cost, *sizes, f"published=[{{source: A, claims: [{claim}]}}]")
    whole, *parts = check(lab, code)
    assert (whole["verdict"], len(parts)) == (verdict, 3 if keys else 0)


def fill_for_claim(lab, leads, keys):
    """Annealing's cost is so much above tabu's, which is 100, 200 and so on."""

    def cost(run):
        return 100 + 100 * run.instance + (run.arm.label == "annealing") * leads[run.instance]

    fill_for(lab, f"claims: [{{claim: As stated, {keys}}}]", cost)


TABU_WINS = "lower: {algorithm: tabu}, higher: {algorithm: annealing}"
ALIKE = "alike: [{algorithm: annealing}, {algorithm: tabu}]"
AHEAD, BEHIND, UNSTEADY = [2, 2, 3, 2, 3], [-2, -2, -3, -2, -3], [9, 0, 1, 0, 0]
DOUBLE = [100, 210, 290, 400, 500]


@pytest.mark.parametrize(
    ("leads", "keys", "verdict"),
    [
        (AHEAD, TABU_WINS, "reproduced"),
        (BEHIND, TABU_WINS, "differs"),
        (UNSTEADY, TABU_WINS, "inconclusive"),
        ([0] * 5, TABU_WINS, "inconclusive"),
        (AHEAD, f"{ALIKE}, margin: 4", "reproduced"),
        (AHEAD, f"{ALIKE}, margin: 3", "inconclusive"),
        (AHEAD, f"{ALIKE}, margin: 1", "differs"),
        (BEHIND, f"{ALIKE}, margin: 1", "differs"),
        ([0] * 5, f"{ALIKE}, margin: 0.5", "reproduced"),
        (AHEAD, f"{ALIKE}, ratio: 1.25", "reproduced"),
        (DOUBLE, f"{ALIKE}, ratio: 1.25", "differs"),
        (DOUBLE, f"{ALIKE}, ratio: 2", "inconclusive"),
        (DOUBLE, f"{ALIKE}, ratio: [1.5, 3]", "reproduced"),
        (DOUBLE, f"{ALIKE}, ratio: [0.3, 0.7]", "differs"),
    ],
)
def test_the_verdict_on_a_claim(lab, leads, keys, verdict):
    fill_for_claim(lab, leads, keys)
    (row,) = check(lab, int(verdict != "reproduced"))
    assert row["verdict"] == verdict
    assert ("REGRESSION" in row["notes"]) == (verdict == "differs")
    assert "tabu 300" in row["notes"]


@pytest.mark.parametrize(
    ("leads", "known", "code", "regression"),
    [
        (UNSTEADY, "", 0, False),
        (AHEAD, "", 0, False),
        (BEHIND, "", 1, True),
        (BEHIND, "range: [1, 4]", 0, False),
        (BEHIND, "range: [3, 4]", 1, True),
        (UNSTEADY, "range: [1, 4]", 1, False),
        # Such a range was once the way to say that a lead is too small to tell.
        (UNSTEADY, "range: [-9, 9]", 0, False),
        (BEHIND, "range: [-9, 9]", 1, True),
    ],
)
def test_a_known_claim_never_lets_a_reversed_result_pass(lab, leads, known, code, regression):
    fill_for_claim(lab, leads, f"{TABU_WINS}, known: {{reason: Looked into, {known}}}")
    (row,) = check(lab, code)
    assert ("REGRESSION" in row["notes"]) == regression
    text = lab("check", "out", code=code).stdout
    assert ("reversed result" in text) == ("-9" in known)
    assert ("Looked into" in text) == (code == 0 and leads != AHEAD)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("lower: {algorithm: tabu}", "'higher' is missing"),
        (ALIKE, "either margin or ratio"),
        (f"{ALIKE}, margin: 1, ratio: 2", "either margin or ratio"),
        (f"{ALIKE}, ratio: 0.8", "a number above 1"),
        (f"{ALIKE}, ratio: [2, 1]", "from low to high"),
        (f"{ALIKE}, {TABU_WINS}, margin: 1", "no lower, higher, factor or tie"),
        (f"{TABU_WINS}, margin: 1", "go with 'alike'"),
        ("alike: [{algorithm: tabu}, {algorithm: tabo}], margin: 1", "tabo"),
    ],
)
def test_a_claim_of_no_clear_kind_is_refused(lab, keys, message):
    published = f"published=[{{source: A, claims: [{{claim: B, {keys}}}]}}]"
    assert message in lab("run", lab.config(), "--dry-run", "--set", published, code=2).stderr


def test_a_primal_integral_is_not_predicted_beyond_100_percent(lab):
    figure = "figures: [{algorithm: tabu, metric: primal_integral, mean: 101}]"
    fill_for(lab, figure, lambda run: 1 + run.repetition * 10**run.instance)
    assert [(row["99% interval to"], row["verdict"]) for row in check(lab, 1)] == [
        ("100", "differs")
    ]


def test_an_interval_that_rules_little_out_is_inconclusive(lab):
    fill_for(lab, "figures: [{algorithm: tabu, mean: 250}]", lambda run: 100 + 100 * run.instance)
    text = lab("check", "out", code=1).stdout
    assert "1 inconclusive." in text
    assert "its top is over 10 times its bottom" in text
    assert "REGRESSION" not in text


@pytest.mark.parametrize(
    ("published", "over", "verdict"),
    [(13, 1, "differs"), (1300, 1, "inconclusive"), (13, 100, "differs"), (900, 100, "reproduced")],
)
def test_skewed_effort_is_judged_by_its_logarithm(lab, published, over, verdict):
    def outcome(run):  # They rise from 100 to 4,700, and their mean is 1,300.
        return replace(outcome_with(1), counters={"moves": round(100 * 1.225**run.instance)})

    figure = f"algorithm: tabu, metric: moves, mean: {published}, over: {over}"
    fill_for(lab, f"figures: [{{{figure}}}]", outcome, 20)
    assert [row["verdict"] for row in check(lab, int(verdict != "reproduced"))] == [verdict]


@pytest.mark.parametrize(
    ("runs", "published", "verdict"),
    [(20, 10, "reproduced"), (20, 90, "differs"), (1, 100, "inconclusive")],
)
def test_the_share_solved_on_one_instance_rests_on_its_runs(lab, runs, published, verdict):
    section = f"figures: [{{algorithm: tabu, metric: solved, mean: {published}}}]"
    overrides = f"runs={runs}", "instances.0.count=20", f"published=[{{source: A, {section}}}]"
    fill(lab, lambda run: (run.instance + run.repetition) % 10, *overrides)
    assert [row["verdict"] for row in check(lab, int(verdict != "reproduced"))] == [verdict]


@pytest.mark.parametrize(("cost", "published"), [(1, 90), (0, 10)])
def test_runs_that_all_end_alike_rule_out_the_opposite_share(lab, cost, published):
    section = f"figures: [{{algorithm: tabu, metric: solved, mean: {published}}}]"
    overrides = "runs=10", "instances.0.count=5", f"published=[{{source: A, {section}}}]"
    fill(lab, lambda run: cost, *overrides)
    assert [row["verdict"] for row in check(lab, 1)] == ["differs"]


def test_a_count_of_constraints_has_a_ceiling(lab):
    text = """
        runs: 1
        instances: [{generator: balls, n: 5, count: 5}]
        algorithms: [{name: max-ncsp, epsilon: 0.1}]
        published: [{source: A, figures: [{algorithm: max-ncsp, metric: satisfied, mean: 2}]}]
    """
    lab.run(text=text)
    (row,) = check(lab, 1)
    assert row["verdict"] == "inconclusive"
    assert float(row["99% interval to"]) <= 5


@pytest.mark.parametrize(("count", "last"), [(4, 12), (6, MISSING)])
def test_too_little_evidence_never_passes(lab, count, last):
    def cost(run):
        return last if run.instance == count - 1 else 12

    fill_for(lab, "figures: [{algorithm: tabu, mean: 12}]", cost, count)
    assert [row["verdict"] for row in check(lab, 1)] == ["untested"]


def test_nothing_to_check_is_an_error(lab):
    fill(lab, lambda run: 1)
    assert "nothing to check" in lab("check", "out", code=2).stderr


def test_shares_and_unpaired_differences_agree_with_scipy():
    shares = [100] * 6 + [0] * 94
    wilson = stats.binomtest(6, 100).proportion_ci(0.99, "wilson")
    assert share_interval(shares) == pytest.approx((100 * wilson.low, 100 * wilson.high))
    exact = stats.betabinom(50, 6.5, 94.5).cdf(range(51))
    assert SharePrediction(shares, 1, 50).at_most == pytest.approx(exact)
    left, right = [1, 5, 2, 8], [9, 30, 12, 4, 7]
    welch = stats.ttest_ind(left, right, equal_var=False).confidence_interval(0.99)
    assert difference_interval(left, right, paired=False) == pytest.approx(tuple(welch))


def test_a_ratio_of_paired_sides_is_as_sure_as_their_pairs_agree():
    right = [2, 30, 11, 400, 7]
    assert ratio_interval([3 * value for value in right], right, True) == pytest.approx((3, 3))
    assert ratio_interval([0, 0, 0, 0, 9], [0] * 5, paired=True) == (0, inf)
    assert ratio_interval([5, 6, 5, 6, 5], [0] * 5, paired=True) == (inf, inf)


@pytest.mark.parametrize(
    ("figure", "verdict"),
    [
        ("where: {n: 20}, mean: 95", "reproduced"),
        ("where: {n: 20}, mean: 50", "better"),
        ("worst: true, mean: 50", "reproduced"),
        ("worst: true, mean: 95", "differs"),
    ],
)
def test_a_larger_share_solved_is_better(lab, figure, verdict):
    section = f"figures: [{{algorithm: tabu, metric: solved, over: 100, {figure}}}]"
    overrides = (
        "instances.0.count=40",
        "instances.0.n=[20, 30]",
        f"published=[{{source: A, bound: true, {section}}}]",
    )
    fill(lab, lambda run: (run.arm.instances.parameters["n"] == 30) * run.instance % 2, *overrides)
    assert [row["verdict"] for row in check(lab, int(verdict == "differs"))] == [verdict]
    lab("report", "out")
    solved = (lab.folder / "out/report/solved.csv").read_text().splitlines()
    assert [row.split(",")[3] for row in solved] == ["tabu % solved", "100", "50"]


def test_a_mean_over_many_instances_has_a_narrower_interval(lab):
    fill_for(lab, "figures: [{algorithm: tabu, mean: 5, over: 100}]")
    assert [row["verdict"] for row in check(lab, 1)] == ["differs"]


@pytest.mark.parametrize(("kappa", "code"), [(1.9, 0), (1.89, 0), (1.88, 1)])
def test_a_formula_is_held_to_its_printed_digits(lab, kappa, code):
    fill_for(lab, f"figures: [{{algorithm: tabu, metric: kappa, mean: {kappa}}}]")
    assert len(check(lab, code)) == 1


@pytest.mark.parametrize(("lead", "code"), [(20, 0), (1, 1)])
def test_a_claim_may_compare_two_classes(lab, lead, code):
    sides = "lower: {algorithm: tabu, where: {n: 20}}, higher: {algorithm: tabu, where: {n: 30}}"
    published = f"published=[{{source: A, claims: [{{claim: Smaller is easier, {sides}}}]}}]"

    def cost(run):
        return 1 + run.instance + lead * (run.arm.instances.parameters["n"] == 30)

    fill(lab, cost, "instances.0.count=5", "instances.0.n=[20, 30]", published)
    assert [float(row["ours"]) for row in check(lab, code)] == [-lead]


@pytest.mark.parametrize(("cut_side", "verdict"), [("higher", "reproduced"), ("lower", "untested")])
def test_a_censored_run_never_counts_as_finished(lab, cut_side, verdict):
    propagation = "none" if cut_side == "lower" else "arc"
    text = f"""
        runs: 3
        instances: [{{generator: random, n: 20, d: 10, p1: 0.5, p2: 0.7, count: 5}}]
        algorithms:
          - {{name: backtracking, label: higher, budget: {{nodes: 200}}}}
          - {{name: backtracking, label: lower, goal: satisfy, propagation: {propagation},
             budget: {{nodes: 20}}}}
        published:
          - source: Us
            claims:
              - {{claim: Less, lower: {{algorithm: lower}}, higher: {{algorithm: higher}},
                 metric: nodes}}
    """
    lab.run(text=text)
    assert [row["verdict"] for row in check(lab, int(verdict == "untested"))] == [verdict]
    assert re.search(rf"censored: [^.]*15 of {cut_side}\b", lab("report", "out").stdout)
