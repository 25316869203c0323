import random
from fractions import Fraction
from math import inf

import numpy as np
import pytest

from csplab.report.gaps import Reference, primal_gaps
from csplab.report.merge import open_results
from tests.report.stores import FAILED, fill


def measured(lab, metric, *folders):
    """By setting, the metric of every run."""
    with open_results([lab.folder / folder for folder in folders or ["out"]]) as results:
        return {
            s.name: [s.measure(r, metric) for r in s.finished + s.failed] for s in results.samples
        }


def test_each_instance_is_measured_from_its_own_least_cost(lab):
    costs = {"tabu": [4, 100], "annealing": [5, 50]}
    fill(lab, lambda run: costs[run.arm.label][run.instance], "runs=1")
    assert measured(lab, "gap") == {"tabu": [0, 100], "annealing": [25, 0]}
    assert measured(lab, "primal_gap") == {"tabu": [0, 50], "annealing": [20, 0]}


def test_merged_experiments_share_their_references(lab):
    fill(lab, lambda run: 10, "runs=1", "algorithms=[tabu]", folder="a")
    fill(lab, lambda run: 8, "runs=1", "algorithms=[annealing]", "preprocess=false", folder="b")
    assert measured(lab, "gap", "a") == {"tabu": [0, 0]}
    assert measured(lab, "gap", "a", "b") == {"tabu": [25, 25], "annealing": [0, 0]}


def test_a_run_without_an_answer_has_the_whole_primal_gap(lab):
    fill(lab, lambda run: [7, None, FAILED][run.repetition], "instances.0.count=1")
    assert measured(lab, "primal_gap")["tabu"] == [0, 100, 100]


def test_a_best_cost_of_zero_has_only_a_primal_gap():
    reference = Reference(least_found=0)
    assert [reference.gap(cost) for cost in (0, 31)] == [0, inf]
    assert [reference.primal_gap(cost) for cost in (0, 31)] == [0, 100]
    assert [reference.gap(31), reference.gap(0)] == [inf, 0]
    assert primal_gaps(np.array([31, 0]), [reference], [0, 0]).tolist() == [100, 0]


def test_a_new_record_has_a_negative_gap_and_no_primal_gap():
    reference = Reference(best_known=10, least_found=8)
    assert (reference.gap(8), reference.primal_gap(8), reference.primal_gap(10)) == (-20, 0, 20)


@pytest.mark.parametrize("largest", [100, 2**40, 2**63 - 1])
def test_gaps_agree_with_exact_fractions(largest):
    draw = random.Random(largest)
    for _ in range(50):
        least = largest - draw.randrange(1, 90)
        cost = draw.randint(least, largest)
        reference, trace = Reference(least_found=least), np.array([cost])
        gap, primal = (float(Fraction(100 * (cost - least), by)) for by in (least, cost))
        assert (reference.gap(cost), reference.primal_gap(cost)) == (gap, primal)
        assert reference.gap(int(trace[0])) == pytest.approx(gap, rel=1e-14, abs=0)
        assert primal_gaps(trace, [reference], [0])[0] == pytest.approx(primal, rel=1e-14, abs=0)
        scaled = Reference(least_found=least * 10**6)
        assert (scaled.gap(cost * 10**6), scaled.primal_gap(cost * 10**6)) == (gap, primal)


def test_the_primal_integral_can_be_compared_and_claimed(lab):
    sides = "lower: {algorithm: tabu}, higher: {algorithm: annealing}"
    claim = f"{{claim: Tabu leads., {sides}, metric: primal_integral}}"
    overrides = (
        "instances.0.count=6",
        f"published=[{{source: A paper, claims: [{claim}]}}]",
        "report.compare=primal_integral",
    )
    fill(lab, lambda run: 5 if run.arm.label == "tabu" else 20 + run.instance, *overrides)
    assert "reproduced" in lab("check", "out").stdout
    lab("report", "out")
    report = lab.folder / "out" / "report"
    assert "primal_integral" in (report / "comparisons.md").read_text().replace("\\", "")
