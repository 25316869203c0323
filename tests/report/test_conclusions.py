import csv
import shutil
import subprocess
from dataclasses import replace
from math import inf

import numpy as np
import pytest

from csplab.model.outcome import Outcome, Status, StopReason
from csplab.report.plots.canvas import styles_of
from csplab.report.results import Results
from csplab.report.statistics.targets import Attempts, attempts_of
from csplab.store.database import read_store
from tests.report import stores
from tests.report.stores import FAILED, fill

HOSTILE = ["<script>alert(1)</script>", "a_b & 50%", "$x", "=1+1", "../x"]


def said(lab, *args):
    return " ".join(lab("report", "out", *args).stdout.split())


def table(lab, name, folder="out/report"):
    return list(csv.DictReader((lab.folder / folder / f"{name}.csv").read_text().splitlines()))


def tabu_wins(run):
    return 1 + run.repetition + 20 * (run.arm.label != "tabu")


def test_runs_on_few_instances_say_nothing_of_their_class(lab):
    fill(lab, tabu_wins, "runs=10")
    assert "to tell tabu from annealing: there are 2, and a test needs 6." in said(lab)
    assert "| **5.50** | 10 (1) | 21 (1) | †25.50 |" in said(lab, "--format", "markdown")
    assert r"25.50\rlap{$^\dagger$}" in said(lab, "--format", "latex")
    assert "†" not in (lab.folder / "out/report/classes.txt").read_text()


def test_a_class_is_compared_by_its_instances(lab):
    fill(lab, tabu_wins, "instances.0.count=6")
    assert (
        "tabu beats annealing on cost, in 100% of pairs of runs (p = 0.031, 6 instances)"
        in said(lab)
    )


def test_all_are_bold_when_they_tie(lab):
    fill(lab, lambda run: 7, "runs=5", "instances.0.count=1")
    assert said(lab).count("*7.00") == 2
    assert "tie on cost in every run" in said(lab)


def test_settings_that_all_solve_are_compared_by_effort(lab):
    text = "{runs: 6, instances: [{generator: queens, n: 14}], algorithms: [backtracking, "
    text += "{name: backtracking, label: blind, propagation: none, variable_order: [static]}]}"
    assert "backtracking beats blind on nodes to solve" in " ".join(
        lab.run(text=text).stdout.split()
    )


def test_the_expected_running_time_counts_what_failures_spent(lab):
    fill(lab, lambda run: 5 + run.repetition, "report.target=5")
    lab("report", "out")
    row = table(lab, "targets")[0]
    assert float(row["% reached"]) == pytest.approx(100 / 3)
    assert (row["expected seconds"], row["expected effort"]) == ("5", "500")


def test_the_default_target_is_each_instances_least_cost(lab):
    fill(lab, lambda run: 10 * run.instance + tabu_wins(run))
    with read_store(lab.folder / "out") as store:
        tabu, annealing = attempts_of(Results.load(store))
    assert tabu.reached.tolist() == [True, False, False] * 2
    assert annealing.expected("seconds") == inf


def test_a_setting_that_is_left_out_still_sets_the_default_target(lab):
    fill(lab, tabu_wins, "report.settings=annealing")
    lab("report", "out")
    assert [row["% reached"] for row in table(lab, "targets")] == ["0"]


@pytest.mark.parametrize(("cut_off", "last"), [(True, 1), (False, 0.75)])
def test_a_run_that_was_cut_off_is_censored_and_one_that_gave_up_is_not(cut_off, last):
    reached, times = np.array([True, False, True, True]), np.array([1.0, 2, 3, 4])
    attempts = Attempts(None, None, reached, ~reached & cut_off, times, times)
    _, shares = attempts.distribution("seconds")
    assert (shares[0], shares[-1]) == (0.25, last)


def test_an_algorithm_keeps_its_color(lab):
    fill(lab, tabu_wins, "algorithms.tabu.tenure=[1, 2, 3]")
    with read_store(lab.folder / "out") as store:
        results = Results.load(store)
    assert styles_of(results)["annealing"] == styles_of(results, axis="tenure")["annealing"]


def test_two_experiments_are_compared_with_their_machines_and_contradictions(lab, monkeypatch):
    fill(
        lab, lambda run: 5, "instances.0.count=6", "algorithms=[tabu]", folder="after", cpu="abacus"
    )
    plain = stores.outcome_with
    proof = {"status": Status.OPTIMAL, "stop_reason": StopReason.PROOF}
    monkeypatch.setattr(stores, "outcome_with", lambda cost: replace(plain(cost), **proof))
    fill(lab, lambda run: 6, "instances.0.count=6", "algorithms=[tabu]", "preprocess=false")
    result = lab("report", "out", "after")
    assert "18 of 36 runs failed: 18 of out: tabu" in " ".join(result.stdout.split())
    assert "has cost 5, but out: tabu proved the optimum 6" in result.stderr
    assert "different machines" in result.stderr
    assert len(table(lab, "instances", "out/report/vs-after")) == 6
    assert lab("report", "out").stderr.count("\n") == 2


def test_experiments_on_other_instances_are_not_compared(lab):
    fill(lab, tabu_wins)
    fill(lab, tabu_wins, "seed=2", folder="other")
    assert "share no instance" in lab("report", "out", "other").stderr
    assert "named twice" in lab("report", "out", "./out", code=2).stderr


@pytest.mark.parametrize(("goal", "is_flagged"), [("satisfy", False), ("optimize", True)])
def test_no_solution_contradicts_a_cost_only_if_costs_were_allowed(
    lab, monkeypatch, goal, is_flagged
):
    plain = stores.outcome_with
    refuted = Outcome(Status.UNSATISFIABLE, StopReason.PROOF, seconds=1, counters={"nodes": 1})
    monkeypatch.setattr(stores, "outcome_with", lambda cost: plain(cost) if cost else refuted)
    algorithms = f"algorithms=[tabu, {{name: backtracking, goal: {goal}}}]"
    fill(lab, lambda run: 3 * (run.arm.label == "tabu"), algorithms)
    assert ("CONTRADICTION" in lab("report", "out").stderr) == is_flagged


def fill_hostile(lab):
    entries = (
        f"{{name: tabu, tenure: {i + 1}, label: '{text}'}}" for i, text in enumerate(HOSTILE)
    )
    algorithms = f"algorithms=[{', '.join(entries)}]"
    fill(
        lab,
        lambda run: (
            FAILED if run.seed % 17 == 0 else run.arm.setting.values["tenure"] * 3 + run.repetition
        ),
        *(algorithms, "instances.0.count=9", f"name={HOSTILE[0]}"),
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
def test_the_latex_compiles(lab):
    fill_hostile(lab)
    lab("report", "out")
    tables = "\n\n".join(path.read_text() for path in lab.folder.glob("out/report/*.tex"))
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (lab.folder / "all.tex").write_text(f"{preamble}\n{tables}\\end{{document}}")
    subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], check=True, capture_output=True)
    assert (lab.folder / "all.pdf").is_file()


@pytest.mark.plots
@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_in_a_browser(lab):
    api = pytest.importorskip("playwright.sync_api")
    fill_hostile(lab)
    path = lab.folder / lab("report", "out", "--format", "html").stdout.strip()
    assert {file.parent for file in lab.folder.rglob("*.png")} == {path.parent}
    alone, events = shutil.copy(path, lab.folder / "alone.html"), []
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        context = browser.new_context(
            offline=True, permissions=["clipboard-read", "clipboard-write"]
        )
        page = context.new_page()
        for event in ("dialog", "pageerror", "requestfailed", "console"):
            page.on(event, lambda what: events.append(what))
        page.set_viewport_size({"width": 360, "height": 700})
        page.goto(alone.as_uri())
        assert page.title() == page.inner_text("h1") == HOSTILE[0]
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") >= 4
        assert "It broke." in page.inner_text("#failures")

        main = page.locator("#tables details").first
        main.get_by_role("button", name="mean").dblclick()
        cells = main.locator("tbody td:nth-last-child(2)").all_inner_texts()
        means = [float(cell.split()[0]) for cell in cells]
        assert means == sorted(means, reverse=True) != sorted(means)
        main.get_by_role("searchbox").fill("A_B")
        assert (
            main.locator("tbody tr:visible td:nth-child(3)").all_inner_texts() == [HOSTILE[1]] * 9
        )
        main.get_by_role("button", name="Copy as LaTeX").click()
        copied = page.evaluate("navigator.clipboard.readText()")
        assert copied == (path.parent / "instances.tex").read_text()

        four = (
            "algorithms=[tabu, annealing, min-conflicts, weighting]",
            "report.default_plots=false",
        )
        fill(lab, lambda run: 10**7 + hash(run.id) % 10**6, *four, folder="wide")
        page.set_viewport_size({"width": 1280, "height": 700})
        page.goto((lab.folder / lab("report", "wide", "--format", "html").stdout.strip()).as_uri())
        box = main.locator("table").bounding_box()
        assert box["x"] + box["width"] <= 1280
        assert main.locator("table").evaluate("t => t.offsetWidth <= t.parentNode.clientWidth")
    assert not events


@pytest.mark.plots
@pytest.mark.filterwarnings("error")
def test_forty_settings_with_every_kind_of_plot(lab):
    kinds = "box}, {kind: cactus}, {kind: time-to-target}, {kind: critical-difference"
    fill(
        lab,
        lambda run: int(run.arm.setting.values["t0"]) * 2 + run.repetition + run.instance % 3,
        "algorithms=[{name: annealing, t0: {from: 1, to: 8}, A: [1, 2, 3, 4, 5]}]",
        "instances.0.count=16",
        "report.default_plots=false",
        "report.target=9",
        f"report.plots=[{{kind: heat-map, x: t0, by: A}}, {{kind: {kinds}}}]",
    )
    assert "annealing t0=1 A=5 share the lead on cost" in said(lab)
    assert len(table(lab, "comparisons")) == 39
    assert len(list(lab.folder.glob("out/report/*.png"))) == 5


def test_a_single_run_compares_nothing(lab):
    fill(lab, lambda run: 1, "runs=1", "instances.0.count=1", "algorithms=[tabu]")
    lab("report", "out")
    assert "Nothing is compared" in (lab.folder / "out/report/report.html").read_text()


@pytest.mark.parametrize(
    ("plot", "message"),
    [
        ("{kind: heat-map, x: n}", "'by' is missing"),
        ("{kind: heat-map, x: n, by: tenur}", "Did you mean 'tenure'"),
        ("{kind: box, x: n}", "a box plot has no 'x'"),
        ("{kind: cactus, x: nodes}", "unknown axis 'nodes'"),
    ],
)
def test_a_plot_that_cannot_be_drawn_is_refused(lab, plot, message):
    assert message in lab.run("--set", f"report.plots=[{plot}]", code=2).stderr
