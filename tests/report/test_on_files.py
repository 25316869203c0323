"""Reports and verdicts on instance files."""

import shutil

import pytest

from csplab.report.results import Results
from csplab.store.database import read_store
from tests.conftest import config_with_files
from tests.problems import INSTANCES


@pytest.fixture(autouse=True)
def instances(lab, monkeypatch):
    monkeypatch.setenv("CSPLAB_DATA", str(lab.folder / "data"))
    return shutil.copytree(INSTANCES, lab.folder / "mine")


@pytest.mark.plots
def test_swept_colors_are_plotted(lab):
    lab.run(text=config_with_files("{file: mine/wheel.col, colors: [2, 3]}", "file: mine/relays"))
    assert (lab.folder / "out/report/sweep-colors.png").exists()


@pytest.mark.parametrize(
    ("figure", "verdict", "code"),
    [
        ("min: 2", "reproduced", 0),
        ("min: 3", "differs", 1),
        ("min: 3", "better", 0),
        ("min: 1", "differs", 1),
        ("mean: 1.5", "differs", 1),
    ],
)
def test_a_figure_on_a_file_is_judged_by_its_runs(lab, figure, verdict, code):
    source = f"source: Us, bound: {verdict == 'better'}"
    published = f"published: [{{{source}, figures: [{{algorithm: tabu, {figure}}}]}}]"
    lab.run(text=config_with_files("file: mine/meetings.yaml", more=published))
    assert f"1 {verdict}." in lab("check", "out", code=code).stdout


def test_gaps_and_targets_follow_the_best_known_cost(lab):
    entries = "{file: mine/cover.wcnf, best_known: 8}", "{file: mine/depots.wcsp, best_known: 18}"
    text = config_with_files(*entries, more="report: {table: gaps}")
    lab.run("--set", "budget.target=best_known", text=text)
    assert {(r["budget_target"], r["stop_reason"]) for r in lab.rows()} == {
        ("8", "budget"),
        ("18", "target"),
    }
    rows = lab("report", "out", "--format", "csv").stdout.splitlines()[1:]
    assert rows == ["cover,8,12.5", "depots,18,0", "mean,,6.25"]
    with read_store(lab.folder / "out") as store:
        cover = Results.load(store).samples[0]
    assert cover.measure(cover.finished[0], "primal_gap") == 100 / 9
    assert cover.measure(cover.finished[0]._replace(cost=None), "primal_gap") == 100


def test_a_run_that_beats_the_best_known_cost_is_pointed_out(lab):
    text = lab.run(text=config_with_files("{file: mine/depots.wcsp, best_known: 20}")).stdout
    assert "-10.0" in text
    assert "Runs beat best_known: 18 on depots, against 20." in text


@pytest.mark.parametrize(
    ("factor", "instance", "code"),
    [(1, "[cover]", 1), (1.5, "[cover, depots]", 0), (1.5, "depots", 1)],
)
def test_a_claim_on_files_is_judged_by_the_repetitions(lab, factor, instance, code):
    sides = "lower: {algorithm: tabu}, higher: {algorithm: tabu}"
    claim = f"claim: Near, {sides}, metric: gap, factor: {factor}, instance: {instance}"
    entries = "{file: mine/cover.wcnf, best_known: 8}", "{file: mine/depots.wcsp, best_known: 18}"
    lab.run(
        text=config_with_files(*entries, more=f"published: [{{source: Us, claims: [{{{claim}}}]}}]")
    )
    assert ("-3.125" in lab("check", "out", code=code).stdout) == (code == 0)
