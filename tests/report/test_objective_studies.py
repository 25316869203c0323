"""Studies with objectives. The stores are made up, and the expected figures worked out by hand."""

import csv
import io
from fractions import Fraction
from math import inf

import numpy as np
import pytest

import csplab
from csplab.config.reader import load_config
from csplab.config.report_options import Plot
from csplab.model.network.objective import Objective
from csplab.model.outcome import Improvement, Outcome, Status, StopReason
from csplab.plan.runs import Run
from csplab.report.analysis import analyze
from csplab.report.gaps import Reference, primal_gaps
from csplab.report.merge import open_results
from csplab.report.plots.charts import chart_of
from csplab.report.published.verdicts import judge
from csplab.report.tables.render import as_csv
from csplab.store.database import read_store
from csplab.store.writer import write_store
from csplab.tuning.trials import Trials
from tests.report.tables.marks import cells_with

PROBLEMS = {
    "profit": "maximize: 0.5*x + 10",
    "energy": "minimize: 0.25*x - 30",
    "plain": "constraints: [x < 0]",
}
STUDY = """\
runs: 6
budget: {moves: 200}
instances: [{file: [profit.yaml, energy.yaml, plain.yaml]}]
algorithms: [tabu, annealing]
"""
VALUES = {  # In the first repetition. Each later one is worse by a step.
    ("profit", "tabu"): 50,
    ("profit", "annealing"): 40,
    ("energy", "tabu"): -10,
    ("energy", "annealing"): -20,
    ("plain", "tabu"): 4,
    ("plain", "annealing"): 10,
}


def planned(lab, *overrides):
    for name, text in PROBLEMS.items():
        lab.config(f"variables: {{x: {{from: 0, to: 100}}}}\n{text}\n", f"{name}.yaml")
    return load_config(lab.config(STUDY), overrides)


def fill(lab, *overrides):
    """Each run starts ten steps worse than it ends. The instance files are gone afterward."""
    experiment = planned(lab, *overrides)
    with write_store(lab.folder / "out") as store:
        store.begin(experiment, {})
        for arm in experiment.arms:
            value, objective = VALUES[arm.instances.name, arm.label], arm.instances.objective
            for repetition in range(arm.runs):
                cost = repetition + (
                    objective.cost_reaching(Fraction(value)) if objective else value
                )
                trace = [Improvement(0, 0.0, cost + 10), Improvement(100, 1.0, cost)]
                ending = Status.STOPPED, StopReason.BUDGET, cost, [], 2.0, {"moves": 200}, trace
                store.add(Run(arm, 0, repetition), Outcome(*ending))
    for name in PROBLEMS:
        (lab.folder / f"{name}.yaml").unlink()
    return experiment


def analyzed(lab, *overrides):
    with open_results([lab.folder / "out"], overrides) as results:
        return analyze(results)


def rows_of(table):
    return list(csv.DictReader(io.StringIO(as_csv(table))))


def test_better_follows_the_sense_in_tables_and_conclusions(lab):
    fill(lab)
    analysis = analyzed(lab)
    columns = ("sense", "tabu best", "tabu mean", "tabu worst")
    assert [[row[name] for name in columns] for row in rows_of(analysis.main_table)] == [
        ["maximize", "50", "48.75", "47.5"],
        ["minimize", "-10", "-9.375", "-8.75"],
        ["cost", "4", "6.5", "9"],
    ]
    bold = sorted(cells_with("is_bold", analysis.main_table))
    assert [analysis.main_table.columns[c].group for _, c in bold] == ["tabu", "annealing", "tabu"]
    assert [text.split(",")[0] for text in analysis.conclusions] == [
        "On profit: tabu beats annealing on objective",
        "On energy: annealing beats tabu on objective",
        "On plain: tabu beats annealing on cost",
    ]
    gaps = [(float(r["tabu"]), float(r["annealing"])) for r in rows_of(analysis.tables["gaps"])]
    assert gaps[:2] == [(2.5, 22.5), (53.125, 3.125)]


def test_export_status_and_frames(lab):
    fill(lab)
    rows = lab.rows()
    assert list(rows[0])[-1] == "objective"
    assert [row["objective"] for row in rows[1::12]] == ["49.5", "-9.75", ""]
    assert [row["objective"] for row in lab.rows("out", "--traces")[:2]] == ["45", "50"]
    assert csplab.results("out").objective[13] == -9.75
    assert list(csplab.traces("out").objective[:2]) == [45, 50]
    assert "50 on profit (maximized); -20 on energy" in lab("status", "out").stdout


@pytest.mark.parametrize(
    ("sense", "best", "value", "gap", "primal_gap"),
    [
        ("maximize", 50, 40, 20, 20),
        ("maximize", -40, -50, 25, 20),
        ("minimize", -50, -40, 20, 20),
        ("minimize", 40, 50, 25, 20),
        ("minimize", -10, 30, 400, 100),
        ("maximize", 0, -3, inf, 100),
        ("maximize", 0, 0, 0, 0),
    ],
)
@pytest.mark.parametrize("offset", [-1000, -(2**61)])
def test_gaps_are_of_the_objective_whatever_its_offset(sense, best, value, gap, primal_gap, offset):
    objective = Objective(sense, 4, offset)
    least, cost = (objective.cost_reaching(Fraction(number)) for number in (best, value))
    reference = Reference(None, least, objective)
    assert (reference.gap(cost), reference.primal_gap(cost)) == (gap, primal_gap)
    assert primal_gaps(np.array([cost]), [reference], [0])[0] == pytest.approx(primal_gap)


def test_best_known_values_become_each_files_target(lab):
    lab.config("file,objective\nprofit,62.5\nenergy,-19.6\nplain,5\n", "best.csv")
    experiment = fill(lab, "instances.0.best_known=best.csv", "budget.target=best_known")
    assert [arm.setting.budget["target"] for arm in experiment.arms[::2]] == [62.5, -19.6, 5]
    analysis = analyzed(lab)
    assert [int(own.reached.sum()) for own in analysis.attempts] == [0, 0, 0, 2, 2, 0]
    assert float(lab.rows()[0]["gap"]) == 20  # No assignment of it gets beyond 60.
    assert any("-20 on energy, against -19.6" in text for text in analysis.warnings)


@pytest.mark.parametrize(
    ("separator", "written", "value"),
    [
        (",", "-33.729920", -33.72992),
        (",", "282.997", 282.997),
        (",", '"1,250"', 1250),
        (";", "\N{MINUS SIGN}39,5*", -39.5),
        (";", "1.250", None),
        (",", "2.27816E+07", None),
        (",", "0.12345678901234567891", None),
    ],
)
def test_how_a_best_known_objective_is_written(lab, separator, written, value):
    lab.config(f"file{separator}best\nprofit{separator}{written}\n", "best.csv")
    if value is None:
        with pytest.raises(csplab.InputError, match="the objective of 'profit'"):
            planned(lab, "instances.0.best_known=best.csv")
    else:
        assert planned(lab, "instances.0.best_known=best.csv").arms[0].instances.best_known == value


@pytest.mark.parametrize(
    "override",
    [
        "budget.target=-1",
        "report.target=2.5",
        "tune.budget={moves: 9, target: 0.5}",
        "instances.0={file: plain.yaml, best_known: -2}",
    ],
)
def test_a_plain_instance_takes_only_costs(lab, override):
    with pytest.raises(csplab.InputError, match="since plain has no objective"):
        planned(lab, override)


def test_one_target_for_both_senses_gets_a_warning(lab, caplog):
    planned(lab, "budget.target=70")
    assert "stops no run on profit" in caplog.text
    assert "at that or more on profit" in caplog.text


def test_plots_show_the_objective(lab):
    fill(lab)
    with open_results([lab.folder / "out"]) as results:
        analysis = analyze(results)
        chart = chart_of(analysis, Plot(kind="convergence", x="moves"))
        boxes = chart_of(analysis, Plot(kind="box", y="objective")).panels
    ends = {
        title: [own[index] for own in panel["tabu"][1:4] for index in (0, -1)]
        for title, panel in chart.panels.items()
    }
    assert ends["profit (maximized)"] == [42.5, 47.5, 43.75, 48.75, 45, 50]
    assert ends["energy (minimized)"] == [-7.5, -10, -6.875, -9.375, -6.25, -8.75]
    assert boxes["energy (minimized)"]["annealing"].values[:2] == [-20, -19.75]


@pytest.mark.parametrize(
    ("instance", "figure", "verdict"),
    [
        ("profit", "mean: 48.5", "reproduced"),
        ("profit", "mean: 30", "differs"),
        ("profit", "mean: 30", "better"),
        ("profit", "max: 59", "differs"),
        ("energy", "mean: -9.4", "reproduced"),
        ("energy", "mean: -2", "better"),
        ("energy", "min: -25", "differs"),
    ],
)
def test_published_figures_are_objectives(lab, instance, figure, verdict):
    entry = f"{{algorithm: tabu, instance: {instance}, {figure}}}"
    fill(lab, f"published=[{{source: S, bound: {verdict == 'better'}, figures: [{entry}]}}]")
    with open_results([lab.folder / "out"]) as results:
        assert next(iter(judge(results))).verdict == verdict


@pytest.mark.parametrize(
    ("instance", "verdict"),
    [("profit", "differs"), ("energy", "differs"), ("[profit, energy]", "untested")],
)
def test_a_claim_is_about_the_objectives_value(lab, instance, verdict):
    sides = "lower: {algorithm: tabu}, higher: {algorithm: annealing}"
    claim = f"{{claim: C, instance: {instance}, {sides}}}"
    fill(lab, f"published=[{{source: S, claims: [{claim}]}}]")
    with open_results([lab.folder / "out"]) as results:
        assert next(iter(judge(results))).verdict == verdict


@pytest.mark.parametrize(
    ("name", "score"), [("profit", 1 + 10 / 48.75), ("energy", 1 - 10 / 9.375)]
)
def test_a_trials_score_is_relative_to_the_defaults_objective(lab, name, score):
    experiment = fill(lab)
    tabu, annealing = (arm for arm in experiment.arms if arm.instances.name == name)

    def stored(arms):
        """Any other parameters do as annealing did."""
        with read_store(lab.folder / "out") as store:
            return [list(store.records(tabu if arm == tabu else annealing)) for arm in arms]

    trials = Trials([tabu], experiment.catalog, "cost", stored)
    assert trials({}).mean == 1
    assert trials({"tenure": 7}).mean == pytest.approx(score)


def test_drawn_objectives_and_a_counter_of_that_name(lab):
    plugin = """\
        import csplab
        def draw(params, seed):
            return csplab.build({"variables": {"x": [0, 1]}, "maximize": f"x - {seed % 1000}.5"})
        def solve(problem, params, budget, seed):
            tracker = csplab.Tracker(problem, budget)
            tracker.offer(csplab.Evaluator(problem, [0]).cost, [0])
            return tracker.outcome(objective=7)
        DRAWN = csplab.Generator(name="drawn", generate=draw)
        FIRST = csplab.Algorithm(name="first", solve=solve, other_counters=("objective",))
    """
    lab.config(plugin, "own.py")
    config = {"plugins": ["own.py"], "algorithms": ["first"], "runs": 1, "budget": {"moves": 1}}
    runs = csplab.run(config | {"instances": [{"generator": "drawn", "count": 3}]}, "out", jobs=1)
    values = [-(seed % 1000) - 0.5 for seed in runs.instance_seed]
    assert (list(runs.objective), list(runs.run_objective)) == ([7] * 3, values)
    analysis = analyzed(lab, "report.compare=[objective, run_objective]")
    (row,) = rows_of(analysis.tables["classes"])
    assert (float(row["first best"]), float(row["first worst"])) == (max(values), min(values))
    sample = analysis.results.samples[0]
    assert sample.measure(sample.finished[0], "objective") == 7
    assert sample.measure(sample.finished[0], "run_objective") == values[0]


@pytest.mark.parametrize(
    "setting",
    ["budget.target=N", "budget={moves: 9, target: [1, N]}", "instances.0.best_known=N"],
)
def test_digits_that_a_float_would_lose_are_refused(lab, setting):
    long, one_file = "10.50000000000000000001", "instances.0.file=profit.yaml"
    assert planned(lab, one_file, setting.replace("N", "10.5000000000000000000")).arms
    assert planned(lab, one_file, setting.replace("N", long), setting.replace("N", "10.5")).arms
    with pytest.raises(csplab.InputError, match="up to 15 digits"):
        planned(lab, one_file, setting.replace("N", long))
    with pytest.raises(csplab.InputError, match=r":2: .*up to 15 digits"):
        load_config(lab.config(STUDY.replace("moves: 200", f"moves: 200, target: {long}")))
    assert "15 digits" in lab("solve", "profit.yaml", "--target", long, code=2).stderr


def test_too_few_runs_are_mentioned_once(lab):
    lab.config("variables: {x: [0, 1]}\nconstraints: [x > 0]", "easy.yaml")
    study = "runs: 2\nbudget: {moves: 9}\ninstances: [{file: easy.yaml}]\n"
    printed = lab("run", lab.config(f"{study}algorithms: [tabu, annealing]"), "-j", "1").stdout
    assert printed.count("Too few runs to tell") == 1
