"""The `published` tables, on stores whose costs are made up."""

import csv
import json
import re

import pytest
from markdown_it import MarkdownIt

from tests.report.stores import FAILED, MISSING, fill
from tests.report.tables.test_latex import faults_in, needs_tex

TABU, ANNEALING = {"algorithm": "tabu"}, {"algorithm": "annealing"}
CLAIM = {"claim": "tabu's cost is below annealing's", "lower": TABU, "higher": ANNEALING}
PAPER = {
    "source": "Paper, Table 1",
    "note": "Read off a scan.",
    "bound": True,
    "figures": [
        TABU | {"mean": 102.5, "row": "small", "column": "TS"},
        ANNEALING | {"mean": 200, "row": "small", "column": "SA", "note": "Our guess."},
        TABU
        | {"mean": 50, "row": "large", "column": "TS"}
        | {"known": {"reason": "It ran for longer.", "range": [100, 104]}},
    ],
    "claims": [CLAIM | {"note": "Said in passing."}],
}
TIMES = "\N{MULTIPLICATION SIGN}"
ODD = '1. <b>x</b> | *y* _z_ [a](b) \\input{c} $5 & 10% #1 ~^ κ ≤ "d"'


def cost(run):
    """Tabu search's mean is 102, and annealing's 122."""
    return 100 + run.instance + (20 if run.arm.label == "annealing" else 0)


def report(lab, *sources, costs=cost, more=(), folder="out"):
    section = f"published={json.dumps(sources, ensure_ascii=False)}"
    fill(lab, costs, "instances.0.count=5", section, *more, folder=folder)
    return lab("report", folder).stdout


def written(lab, name):
    return (lab.folder / "out/report" / name).read_text("utf-8")


def rows_of(lab, name="published.csv"):
    return list(csv.DictReader(written(lab, name).splitlines()))


def squeezed(text):
    return " ".join(text.split())


def test_ours_stands_beside_the_papers_under_the_main_table(lab):
    printed = report(lab, PAPER)
    assert printed.index("best cost, by instance") < printed.index("small: Paper, Table 1")
    lines = list(map(squeezed, printed.splitlines()))
    assert {"small 102.5 102.0 = 200 122 + [1]", f"large 50 102.0 ! {TIMES}2.0 [2]"} <= set(lines)
    assert {"- [1] Our guess.", "- [2] It ran for longer."} <= set(lines)
    assert "Marks: = reproduced, + better, ! differs." in printed
    assert "1 reproduced, 1 better, 1 differs. The table as a whole: differs." in printed
    assert "Read off a scan." in squeezed(printed)
    assert f"| large | 50 | **102.0 ! {TIMES}2.0 \\[2\\]** |" in squeezed(
        written(lab, "published.md")
    )


@pytest.mark.parametrize("name", ["published.txt", "published.md", "published.tex", "report.html"])
@pytest.mark.parametrize("source", [PAPER, {"source": "Paper", "claims": PAPER["claims"]}])
def test_a_claim_is_a_sentence_in_every_format(lab, source, name):
    report(lab, source)
    text = re.sub(r"^%.*|</?b>|\*\*|\\textbf|[{}]", "", written(lab, name), flags=re.M)
    assert (
        "Tabu's cost is below annealing's: tabu 102, annealing 122 (mean cost). Reproduced. "
        "Said in passing."
    ) in squeezed(text).replace("&#39;", "'")


def test_close_sides_get_the_digits_that_tell_them_apart(lab):
    def close(run):
        return 1000 + (run.arm.label == "annealing" and run.instance == run.repetition == 0)

    sides = {"lower": TABU | {"name": "tenure 5"}, "higher": ANNEALING}
    printed = squeezed(report(lab, {"source": "Paper", "claims": [CLAIM | sides]}, costs=close))
    assert "1,000 for tenure 5, against 1,000.1 for annealing (mean cost). Inconclusive." in printed


def test_each_claim_has_its_own_remark(lab):
    noted = CLAIM | {"note": "Our guess, " + "which is long, " * 9 + "stands."}
    printed = squeezed(report(lab, {"source": "Paper", "claims": [noted, noted, CLAIM, noted]}))
    assert printed.count(noted["note"]) == 3
    assert [row["notes"] for row in rows_of(lab)].count(noted["note"]) == 3


def test_the_csv_has_one_number_to_a_field_and_verdicts_in_words(lab):
    report(lab, PAPER)
    *figures, whole, claim = rows_of(lab)
    assert [[row[k] for k in ("row", "column", "paper", "ours", "verdict")] for row in figures] == [
        ["small", "TS", "102.5", "102", "reproduced"],
        ["small", "SA", "200", "122", "better"],
        ["large", "TS", "50", "102", "differs"],
    ]
    assert (whole["kind"], whole["verdict"]) == ("table", "differs")
    sides = [claim[f"{which} {key}"] for which in ("first", "second") for key in ("side", "value")]
    assert (sides, claim["notes"]) == (["tabu", "102", "annealing", "122"], "Said in passing.")


def test_each_source_with_figures_gets_its_own_files(lab):
    other = {"source": "Table 2", "figures": [TABU | {"mean": 101}], "note": "Alone."}
    printed = report(lab, {"source": "Section 3", "claims": [CLAIM]}, PAPER, {"source": "-"}, other)
    assert {row["source"] for row in rows_of(lab)} == {"Section 3", "Paper, Table 1"}
    assert [(row["paper"], row["notes"]) for row in rows_of(lab, "published-2.csv")] == [
        ("101", "Alone.")
    ]
    assert all(text in printed for text in ("Claims of Section 3:", "small: Table 2", "Alone."))
    report(lab, PAPER)
    assert not list(lab.folder.glob("out/report/published-*"))


def test_it_can_be_the_main_table(lab):
    printed = report(lab, PAPER, more=["report.table=published"])
    assert printed.startswith("small: Paper, Table 1")
    assert printed.count("Marks:") == 1
    assert lab("report", "out", "--format", "csv").stdout == written(lab, "published.csv")


def test_it_cannot_be_the_main_table_without_a_published_section(lab):
    message = "needs a `published:` section"
    assert message in lab.run("--set", "report.table=published", code=2).stderr
    fill(lab, cost)
    assert message in lab("report", "out", "--set", "report.table=published", code=2).stderr


@pytest.mark.parametrize("outcome", [MISSING, FAILED])
def test_figures_without_their_runs_keep_their_place(lab, outcome):
    printed = report(lab, PAPER, costs=lambda run: outcome if run.arm.label == "tabu" else 122)
    assert "large 50 - [1]" in map(squeezed, printed.splitlines())
    assert "Tabu's cost is below annealing's. Untested. Some runs are missing" in printed
    assert [row["ours"] for row in rows_of(lab)[:3]] == ["", "122", ""]


def test_runs_without_an_answer_have_no_figure(lab):
    report(lab, PAPER, costs=lambda run: None)
    assert {row["ours"] for row in rows_of(lab)} == {""}


def test_merged_experiments_are_each_judged_on_their_own_runs(lab):
    fill(lab, cost, folder="plain")
    report(lab, PAPER)
    report(lab, PAPER, costs=lambda run: cost(run) + 1, folder="later")
    printed = lab("report", "plain", "out", "later", "--set", "report.table=published").stdout
    assert printed.startswith("out: Paper, Table 1")
    assert re.findall(r"tabu (\d+), annealing", printed) == ["102", "103"]


def odd_source():
    figure = TABU | {"mean": 102, "row": f"={ODD}", "column": ODD, "note": f"{ODD}\n\n# x"}
    claim = CLAIM | {"claim": ODD, "lower": TABU | {"name": ODD}, "note": "x" * 200}
    return {"source": ODD, "figures": [figure, figure], "claims": [claim]}


def test_users_text_stays_text(lab):
    report(lab, odd_source())
    page = MarkdownIt().enable("table").render(written(lab, "published.md"))
    tags = "h2 table thead tbody tr th td p ul li strong"
    assert set(re.findall(r"<(\w+)", page)) == set(tags.split())
    assert page.count("<ul>") == 2
    assert "<b>x" not in written(lab, "report.html")
    assert rows_of(lab)[0]["row"].startswith("'=")


def wide_source(rows, columns, largest):
    figures = [
        TABU | {"mean": largest - row, "row": f"graph{row:02}", "column": f"max-degree {column}"}
        for row in range(rows)
        for column in range(columns)
    ]
    return {"source": "Paper", "bound": True, "figures": figures, "claims": [CLAIM]}


def test_a_wide_table_stays_narrow_in_a_terminal_and_in_markdown(lab):
    report(lab, wide_source(11, 7, 343_592))
    text = written(lab, "published.txt")
    assert max(map(len, text.splitlines())) <= 100
    assert len(re.findall(r"3435\d\d +102 +\+", text)) == 77
    markdown = written(lab, "published.md")
    assert len(re.findall(r"3435\d\d \| 102\s\+ ", markdown)) == 77
    assert [line.count("ours") for line in markdown.splitlines() if ": paper" in line] == [3, 2, 2]


@needs_tex
def test_the_papers_tables_and_odd_text_fit_a_page(lab):
    tables = []
    for source, more in (
        (wide_source(11, 7, 2_599_275), 2_000_000),
        (wide_source(15, 6, 126.4), 0),
        (odd_source(), 0),
        ({"source": "Paper", "claims": [CLAIM]}, 0),
    ):
        report(lab, source, costs=lambda run, more=more: cost(run) + more)
        tables.append(written(lab, "published.tex"))
    assert faults_in(lab.folder, tables) == []
    assert "(4 pages" in (lab.folder / "paper.log").read_text("latin-1")
