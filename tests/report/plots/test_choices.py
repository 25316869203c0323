"""Scatter plots, chosen instances, the best known cost, and plots that are not drawn again."""

from math import inf

import pytest

from csplab.model.outcome import Improvement, Outcome, Status, StopReason
from csplab.report.plots import canvas
from tests.report.plots.charts import chart, figures, stems
from tests.report.plots.test_figures import words
from tests.report.stores import fill

SIDES = "tabu", "annealing"
ONLY = "report.default_plots=false"


def cost_of(run):
    is_tabu = run.arm.label == "tabu"
    return None if is_tabu and run.instance == 2 else 10 * run.instance + run.repetition + is_tabu


@pytest.mark.plots
@pytest.mark.parametrize("scale", [1, 10**6])
def test_a_scatter_has_each_instances_medians_and_no_answer_on_the_border(lab, scale):
    plots = "report.plots=[{kind: scatter, settings: [tabu, annealing]}]"
    fill(lab, lambda r: cost_of(r) and cost_of(r) * scale, "instances.0.count=3", ONLY, plots)
    points = chart(lab, kind="scatter", settings=SIDES).panels[""][""] / scale
    assert points.tolist() == [[2, 12, inf], [1, 11, 21]]
    (axes,) = (figure := figures(lab)["scatter"]).axes
    (border,) = {max(own.get_xdata()) for own in axes.lines if own.get_linestyle() == "--"} - {1}
    assert 21 * scale < axes.lines[-1].get_xdata()[2] == border < axes.get_xlim()[1]
    assert "dashed border" in words(figure)


@pytest.mark.plots
def test_a_scatter_of_times_puts_a_run_that_fell_short_on_the_border(lab):
    plots = "report.plots=[{kind: scatter, settings: [annealing, tabu], y: seconds_to_best}]"
    fill(lab, lambda run: int(run.arm.label == "tabu") * run.instance, ONLY, plots)
    found = chart(lab, kind="scatter", settings=SIDES[::-1], y="seconds_to_best")
    assert found.panels[""][""].tolist() == [[1, 1], [1, inf]]
    assert found.x_label.startswith("annealing")


@pytest.mark.plots
def test_convergence_has_the_chosen_class_its_best_known_line_and_goes_on_after_a_proof(lab):
    def outcome(run):
        proof = Status.OPTIMAL, StopReason.PROOF, 4, [], 0.1, {"moves": 10}
        return Outcome(*proof, [Improvement(1, 0.01, 4)]) if run.arm.label == "tabu" else 6

    for name in "ab":
        lab.config(f"variables: {{{name}: [0, 1]}}", f"{name}.yaml")
    files = "instances=[{file: a.yaml}, {file: b.yaml, best_known: 3}]"
    fill(lab, outcome, files, ONLY, "report.plots=[{kind: convergence, x: moves, instances: b}]")
    (axes,) = figures(lab)["convergence-moves"].axes
    ends = {(round(line.get_xdata()[-1]), line.get_ydata()[-1]) for line in axes.lines}
    assert ends >= {(200, 4), (200, 6), (1, 3)}  # A horizontal line ends at 1, its panel's edge.
    assert axes.get_ylim()[0] < 3


def test_a_timed_study_never_sets_the_nodes_of_two_solvers_against_each_other(lab):
    fill(lab, lambda _: 5, "budget={seconds: 2}", "algorithms=[vns, backtracking]")
    assert [stem for stem in stems(lab) if "convergence" in stem] == ["convergence-seconds"]


@pytest.mark.plots
def test_a_plot_is_drawn_again_only_if_it_would_differ(lab, monkeypatch):
    def drawn_by(*overrides):
        drawn.clear()
        lab("report", "out", *(word for own in overrides for word in ("--set", own)))
        assert (lab.folder / "out/report/report.html").read_text().count("<img") == 1
        return len(drawn)

    save, drawn, picture = canvas.save, [], lab.folder / "out/report/box.png"
    monkeypatch.setattr(canvas, "save", lambda *both: drawn.append(both) or save(*both))
    box = ONLY, "report.plots=[{kind: box}]"
    fill(lab, lambda run: "missing" if run.repetition == 2 else cost_of(run), *box)
    assert [drawn_by(), drawn_by(), drawn_by("report.columns=sd")] == [1, 0, 0]
    fill(lab, lambda run: 99 if run.repetition == 2 else "missing", *box)
    assert [drawn_by(), drawn_by()] == [1, 0]
    whole = picture.read_bytes()
    picture.write_bytes(b"spoiled")
    assert (drawn_by(), picture.read_bytes()) == (1, whole)
    (lab.folder / "matplotlibrc").write_text("font.size: 14")
    assert [drawn_by(), drawn_by()] == [1, 0]
    assert [drawn_by("report.settings=tabu"), drawn_by("report.plot_title=Mine")] == [1, 1]
