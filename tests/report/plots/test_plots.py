from xml.etree import ElementTree

import pytest

from tests.report.plots.charts import chart, figures, stems
from tests.report.stores import FAILED, MISSING, fill


def plots(lab):
    return sorted(path.stem for path in (lab.folder / "out/report").glob("*.png"))


@pytest.mark.parametrize(("x", "drop"), [("moves", 100), ("seconds", 1)])
def test_convergence_averages_each_instances_min_mean_and_max(lab, x, drop):
    fill(lab, lambda run: 10 * run.instance + run.repetition)
    curve = chart(lab, kind="convergence", x=x).panels["20.10.50.60"]["tabu"]
    points = {at: list(costs) for at, *costs in zip(*curve[:4], strict=True)}
    assert points == {at: [15, 16, 17] if at < drop else [5, 6, 7] for at in points}
    assert max(points) == 2 * drop


def test_a_sweep_is_drawn_in_order_of_its_parameter(lab):
    def cost(run):
        return run.arm.setting.values.get("tenure", 0) + run.repetition

    fill(lab, cost, "algorithms.tabu.tenure=[20, 5]")
    (curves,) = chart(lab, kind="sweep", x="tenure").panels.values()
    assert [line.tolist() for line in curves["tabu"][:4]] == [[5, 20], [5, 20], [6, 21], [7, 22]]


@pytest.mark.plots
def test_a_logarithmic_sweep_has_a_place_for_0(lab):
    plots = "report={default_plots: false, plots: [{kind: sweep, x: tenure, scale: log}]}"
    fill(lab, lambda run: 1, "algorithms.tabu.tenure=[0, 10, 100, 1000]", plots)
    (axes,) = figures(lab)["sweep-tenure"].axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0", "10", "100", "1k"]


@pytest.mark.plots
def test_plots_are_saved_in_both_formats_with_labels_as_text(lab):
    label = "_$x^$ <b>"
    fill(lab, lambda run: run.repetition, f"algorithms.0.label={label}", "instances.0.n=[20, 30]")
    lab("report", "out")
    assert plots(lab) == [
        "box",
        "convergence-moves",
        "convergence-moves-primal_gap",
        "convergence-seconds",
        "ecdf",
        "profile",
        "sweep-n",
        "time-to-target",
    ]
    assert (lab.folder / "out/report/sweep-n.png").read_bytes().startswith(b"\x89PNG")
    assert label in ElementTree.parse("out/report/sweep-n.svg").getroot().itertext()

    (lab.folder / "out/report/sweep-mine.png").touch()
    fill(lab, lambda run: 1, "report.default_plots=false")
    lab("report", "out")
    assert plots(lab) == ["sweep-mine"]


@pytest.mark.plots
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("costs", [[0] * 3, [None] * 3, [None, 1, 2], [FAILED] * 3, [MISSING] * 3])
def test_degenerate_results_still_give_a_report(lab, costs):
    linear = "report.plots=[{kind: convergence, x: moves}]"
    fill(lab, lambda run: costs[run.repetition], "algorithms.tabu.tenure=[auto, 1, 2]", linear)
    assert "tabu tenure=auto" in lab("report", "out").stdout


@pytest.mark.plots
def test_parameters_that_are_lists_can_be_swept_adapted_and_plotted(lab):
    text = """
        runs: 1
        budget: {nodes: 3}
        instances:
          - {generator: queens, n: 6, with: {backtracking: {values: [2, 1]}}}
          - {generator: queens, n: 7}
        algorithms: [{name: backtracking, variable_order: [[domain, degree], [static]]}]
        report: {default_plots: false, plots: [{kind: sweep, x: variable_order, y: nodes}]}
    """
    table = lab.run(text=text).stdout
    assert all(
        part in table for part in ("variable_order=[domain,degree]", "[2,1]", "are censored")
    )
    assert (
        "hollow triangle" in (lab.folder / "out/report/sweep-variable_order-nodes.svg").read_text()
    )


def test_runs_without_a_cost_are_counted_where_they_are_left_out(lab):
    def cost(run):
        is_odd_one = run.arm.label == "tabu" and run.arm.instances.parameters["n"] == 30
        return [FAILED, None, 4][run.repetition] if is_odd_one else 6

    fill(lab, cost, "instances.0.n=[20, 30]")
    box, sweep = chart(lab, kind="box"), chart(lab, kind="sweep", x="n")
    assert box.panels["30.10.50.60"]["tabu"] == ([4, 4], " (2 of 6 runs)")
    (curves,) = sweep.panels.values()
    assert (curves["tabu"].mean.tolist(), curves["tabu"].incomplete) == ([6, 4], (1,))
    note = "Left out: 2 runs that failed and 2 runs without an answer, of tabu."
    assert box.notes[0] == sweep.notes[0] == note

    gaps = chart(lab, kind="box", y="primal_gap")
    assert gaps.panels["30.10.50.60"]["tabu"].values == pytest.approx([200 / 3] * 2)
    assert not gaps.notes


def test_time_to_target_states_the_target_and_has_no_empty_panel(lab):
    def cost(run):
        return 5 if run.arm.label == "tabu" and run.arm.instances.parameters["n"] == 20 else 9

    fill(lab, cost, "instances.0.n=[20, 30]", "report.target=5")
    drawn = chart(lab, kind="time-to-target")
    assert {title: list(lines) for title, lines in drawn.panels.items()} == {
        "20.10.50.60, target 5": ["tabu", "annealing"]
    }
    (lines,) = drawn.panels.values()
    assert [line.y[-1] for line in lines.values()] == [100, 0]
    assert drawn.notes == ["No run reached the target on 30.10.50.60."]


def test_a_property_of_the_instances_is_drawn_once(lab):
    fill(lab, lambda run: 1, "instances.0.p2=[0.2, 0.4]")
    drawn = chart(lab, kind="sweep", x="p2", y="kappa")
    assert [len(curves) for curves in drawn.panels.values()] == [1]
    assert (drawn.x_label, drawn.y_label) == ("constraint tightness p2", "constrainedness κ")


def test_a_plug_ins_names_stay_as_typed(lab):
    (lab.folder / "mine.py").write_text(
        "import csplab\n"
        "class Mine(csplab.Parameters):\n"
        "    t0: int = 1\n"
        "MINE = csplab.Algorithm(name='mine', summary='Mine.', parameters=Mine, solve=print)\n"
    )
    fill(lab, lambda run: 1, "plugins=mine.py", "algorithms=[{name: mine, t0: [1, 2]}]")
    drawn = chart(lab, kind="sweep", x="t0", y="seconds_to_best")
    assert (drawn.x_label, drawn.y_label) == ("t0", "time to the best cost (s)")


@pytest.mark.parametrize(
    ("algorithms", "sizes", "is_drawn"),
    [
        ("[{name: tabu, tenure: [1, 2, 3]}]", "[20, 30, 40]", True),
        ("[{name: tabu, tenure: [1, 2]}]", "[20, 30]", False),
        ("[{name: tabu, tenure: [1, 2, 3]}, annealing]", "[20, 30, 40]", False),
    ],
)
def test_only_a_grid_search_gets_a_heat_map_unasked(lab, algorithms, sizes, is_drawn):
    fill(lab, lambda run: 1, "runs=1", f"algorithms={algorithms}", f"instances.0.n={sizes}")
    assert ("heat-map-tenure-n" in stems(lab)) == is_drawn
