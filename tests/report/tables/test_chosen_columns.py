"""The paper's main table: the user's columns and settings, bold for the best, and daggers."""

import random
import statistics

import pytest

from csplab.report.analysis import analyze
from csplab.report.results import Results
from csplab.report.tables.table import shown_rows
from csplab.store.database import read_store
from tests.report.stores import FAILED, fill
from tests.report.tables.marks import cells_with, values_of
from tests.report.tables.test_latex import faults_in, needs_tex

THREE = "algorithms=[tabu, annealing, min-conflicts]", "runs=8"
PAPER = "report.columns=[best, mean, sd, seconds_to_best]"


def main_table(lab):
    with read_store(lab.folder / "out") as store:
        return analyze(Results.load(store)).tables["instances"]


def headings(table, cells):
    return {(row, table.columns[c].group, table.columns[c].name) for row, c in cells}


def drawn_cost(run):
    return random.Random(run.id).randrange(100, 200)


def test_the_columns_are_what_the_exported_runs_give_in_the_order_asked_for(lab):
    chosen = "report.columns=[sd, worst, median, mean, best]", "report.settings=[annealing, tabu]"
    fill(lab, drawn_cost, *THREE, *chosen)
    table, runs = main_table(lab), lab.rows()
    assert [c.group for c in table.columns if c.group] == ["annealing"] * 5 + ["tabu"] * 5
    summaries = statistics.stdev, max, statistics.median, statistics.mean, min
    for instance, row in enumerate(table.rows):
        expected = [
            summary([int(r["cost"]) for r in runs if (r["algorithm"], r["instance"][-1]) == own])
            for own in (("annealing", str(instance)), ("tabu", str(instance)))
            for summary in summaries
        ]
        assert list(map(float, values_of(row)[-10:])) == pytest.approx(expected)
    assert "min-conflicts" not in lab("report", "out").stdout


def test_bold_follows_the_figure_and_the_dagger_follows_the_test(lab):
    def cost_of(run):  # Tabu wins seven runs of eight, and has the worst mean.
        own = {"tabu": 1000 if run.repetition == 0 else 1, "annealing": 10, "min-conflicts": 20}
        return own[run.arm.label] + run.repetition % 2

    fill(lab, cost_of, *THREE, PAPER, "runs=16", "instances.0.count=1")
    table = main_table(lab)
    assert headings(table, cells_with("is_bold", table)) == {
        (0, "tabu", "best"),
        (0, "annealing", "mean"),
    }
    assert {own[1] for own in headings(table, cells_with("is_beaten", table))} == {
        "annealing",
        "min-conflicts",
    }


def test_a_mean_that_leaves_out_failures_is_not_the_best(lab):
    def cost_of(run):
        return (FAILED if run.repetition else 1) if run.arm.label == "tabu" else 5

    fill(lab, cost_of, "report.columns=mean", "instances.0.count=1")
    table = main_table(lab)
    assert headings(table, cells_with("is_bold", table)) == {(0, "annealing", "mean")}


def test_a_file_with_decimals_leaves_the_other_rows_alone_and_the_greatest_is_bold(lab):
    lab.config("variables: {x: [0, 1, 2, 3]}\nmaximize: 0.0000001 * x", "fine.yaml")
    lab.config("variables: {x: [0, 1, 2, 3]}\nmaximize: 7 * x", "whole.yaml")
    files = "instances=[{file: [fine.yaml, whole.yaml]}]"
    fill(lab, lambda run: int(run.arm.label == "tabu"), files, "report.columns=mean")
    table = main_table(lab)
    assert [row[-2:] for row in shown_rows(table)] == [
        ["0.0000002", "0.0000003"],
        ["20.0", "21.0"],
    ]
    assert {own[1] for own in headings(table, cells_with("is_bold", table))} == {"annealing"}


@needs_tex
@pytest.mark.parametrize(("options", "place"), [("10pt", "table"), ("twocolumn", "table*")])
def test_three_algorithms_with_four_columns_are_one_table_on_a_page(lab, options, place):
    fill(lab, drawn_cost, *THREE, PAPER, "instances.0.count=24")
    latex = lab("report", "out", "--format", "latex").stdout
    assert (latex.count(r"\toprule"), latex.count("& sd")) == (1, 3)
    assert faults_in(lab.folder, [f"\\begin{{{place}}}\n{latex}\\end{{{place}}}"], options) == []
    assert "(1 page" in (lab.folder / "paper.log").read_text("latin-1")


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("report.columns=[best, mena]", "Did you mean 'mean'"),
        ("report.settings=[tabuu]", "Did you mean 'tabu'"),
        ("report={table: times, columns: mean}", "only the tables instances and classes"),
        ("report.plots=[{kind: scatter, settings: [tabu]}]", "needs two settings"),
        ("report.plots=[{kind: box, instances: nowhere}]", "class or file"),
    ],
)
def test_a_wrong_choice_is_named(lab, override, message):
    assert message in lab.run("--set", override, code=2).stderr
