import csv
import io

import pytest

from tests.report.stores import FAILED, MISSING, fill


def fill_with(lab, tabu, annealing, *overrides):
    costs = {"tabu": tabu, "annealing": annealing}
    fill(
        lab, lambda run: costs[run.arm.setting.algorithm][run.instance][run.repetition], *overrides
    )


def rows(lab, table_format="csv"):
    return list(csv.DictReader(io.StringIO(lab("report", "out", "--format", table_format).stdout)))


def test_the_papers_table_in_every_format(lab):
    fill_with(lab, [[4, 4, 6], [1, 2, 2]], [[5, 7, 7], [0, 0, 0]])
    cells = ["20.10.50.60.0", "1.89", "4 (2)", "4.67", "6 (1)", "5 (1)", "6.33", "7 (2)"]
    text, markdown, latex = (
        " ".join(lab("report", "out", "--format", name).stdout.split())
        for name in ("text", "markdown", "latex")
    )
    row = " ".join([*cells, "-1", "-1.67"]).replace("4.67", "{}")
    assert row.format("*4.67") in text
    assert " | ".join([*cells, "-1", "-1.67"]).replace("4.67", "**4.67**") in markdown
    assert " & ".join([*cells, "$-1$", "$-1.67$"]).replace("4.67", r"\textbf{4.67}") in latex
    expected = {"tabu max": "2", "tabu max runs": "2", "tabu - annealing mean": "1.666667"}
    assert rows(lab)[1].items() >= expected.items()
    assert (lab.folder / "out/report/classes.tex").is_file()


def test_an_unfinished_experiment_says_what_is_missing(lab):
    fill_with(lab, [[4, MISSING, 6], [MISSING] * 3], [[5, 7, 7], [FAILED, 1, 1]])
    text = " ".join(lab("report", "out").stdout.split())
    assert "4 of 12 runs are missing: 4 of tabu." in text
    assert "1 of 12 runs failed: 1 of annealing." in text
    assert "The first is annealing on 20.10.50.60.1, repetition 0" in text
    shown = [(r["tabu runs"], r["tabu mean"], r["tabu - annealing mean"]) for r in rows(lab)]
    assert shown == [("2", "5", ""), ("0", "", "")]
    assert "runs are missing" in lab("report", "out", "--format", "csv").stderr


@pytest.mark.parametrize("lacking", [None, FAILED])
def test_a_mean_says_how_many_runs_it_leaves_out(lab, lacking):
    fill_with(lab, [[4, 6, lacking], [lacking] * 3], [[5, 7, 7], [1, 1, 1]])
    text = " ".join(lab("report", "out").stdout.split())
    assert "4 (1) 5.00 [1] 6 (1)" in text
    assert "none [3]" in text
    assert "In brackets: how many runs failed or found no allowed assignment." in text
    first = rows(lab)[0]
    assert (first["tabu mean"], first["tabu mean runs without an answer"]) == ("5", "1")
    assert (first["tabu - annealing min"], first["tabu - annealing mean"]) == ("", "")


def test_failed_runs_count_as_unsolved(lab):
    fill_with(lab, [[0, 0, FAILED], [FAILED] * 3], [[0] * 3] * 2, "report.table=solved")
    (row,) = rows(lab)
    assert float(row["tabu % solved"]) == pytest.approx(100 / 3)
    assert (row["tabu runs"], row["tabu moves"]) == ("6", "200")


def gaps(lab):
    return [list(row.values()) for row in rows(lab)]


def test_gaps_have_one_figure_for_each_setting_and_a_mean(lab):
    tabu, annealing = [[4, 5, 6], [2000] * 3, [0, 0, 0]], [[4] * 3, [1000] * 3, [31, 32, 0]]
    fill_with(lab, tabu, annealing, "report.table=gaps", "instances.0.count=3")
    assert gaps(lab) == [
        ["20.10.50.60.0", "4", "25", "0"],
        ["20.10.50.60.1", "1000", "100", "0"],
        ["20.10.50.60.2", "0", "0", ""],
        ["mean", "", "62.5", "0"],
    ]
    text = " ".join(lab("report", "out").stdout.split())
    assert "20.10.50.60.2 0 *0.0 n/a" in text
    assert "the least cost that any run found" in text
    assert "The best cost is 0 on 20.10.50.60.2." in text


def test_the_mean_gap_is_over_the_instances_that_every_setting_has(lab):
    fill_with(lab, [[5] * 3, [MISSING] * 3], [[6, 6, FAILED], [1, 9, 9]], "report.table=gaps")
    assert gaps(lab)[-1] == ["mean", "", "0", "20", "1"]


def test_the_gaps_of_many_settings_get_a_row_each(lab):
    sweep = "algorithms=[{name: tabu, tenure: {from: 1, to: 13}}]"
    fill(lab, lambda run: run.arm.setting.parameters["tenure"], sweep, "report.table=gaps")
    assert gaps(lab)[-1] == ["mean", "", "tabu tenure=13", "1200"]


def test_means_of_huge_costs_are_exact(lab):
    fill(lab, lambda run: 2**60 + run.repetition)
    assert rows(lab)[0]["tabu mean"] == str(2**60 + 1)


def test_a_sweep_gets_a_row_for_each_setting(lab):
    fill(lab, lambda run: 1, "algorithms.tabu.tenure=[1, 2, 3]", "instances.0.count=1")
    names = [row["algorithm"] for row in rows(lab)]
    assert names == ["tabu tenure=1", "tabu tenure=2", "tabu tenure=3", "annealing"]


def test_settings_that_differ_by_class_get_a_column(lab):
    entry = "{{generator: random, n: {0}, d: 2, p1: 1, p2: 0.5, with: {{tabu: {{tenure: {0}}}}}}}"
    fill(lab, lambda run: 1, f"instances=[{entry.format(5)}, {entry.format(8)}]")
    assert [row["tabu tenure"] for row in rows(lab)] == ["5", "8"]


@pytest.mark.parametrize(
    ("label", "table_format", "written"),
    [
        ("a_b & 50%", "latex", r"a\_b \& 50\%"),
        (r"\input{x}", "latex", r"\textbackslash{}input\{x\}"),
        ("<b>|*", "markdown", r"\<b\>\|\*"),
        ("=1+1", "csv", ",'=1+1 min,"),
        ("two\nlines", "text", "two lines"),
    ],
)
def test_a_label_stays_text(lab, label, table_format, written):
    fill(lab, lambda run: 1, f"algorithms.0.label={label}")
    assert written in lab("report", "out", "--format", table_format).stdout


def test_a_label_is_no_formula_in_an_export(lab):
    fill(lab, lambda run: 1, "algorithms.0.label==1+1")
    assert lab.rows()[0]["algorithm"] == "'=1+1"
