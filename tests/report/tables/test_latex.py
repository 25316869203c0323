"""TeX itself judges whether the tables fit a page."""

import random
import re
import shutil
import subprocess

import pytest

from csplab.report.tables.latex import as_latex
from csplab.report.tables.table import Column, Marked, Table, marks_on
from tests.report.stores import FAILED, fill

needs_tex = pytest.mark.skipif(
    not shutil.which("pdflatex"), reason="needs pdflatex, as from texlive-latex-recommended"
)

MIXED = (
    "runs=6",
    "algorithms=[{name: tabu, tenure: [5, 10, auto]}, annealing, min-conflicts,"
    " {name: tabu, label: my_walk}, {name: annealing, label: Slow & cold annealing, t0: 0.1}]",
    "instances=[{generator: random, n: [20, 30, 40], d: 10, p1: 0.5, p2: [0.3, 0.4, 0.5, 0.6]},"
    " {generator: coloring, n: 100, degree: 4, count: 5}]",
)
LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.=,:&%$#{}[]*<>|\\~^@é"


def mixed_cost(run):
    """Scales from 1 to a billion, best costs of 0, and some runs without an answer."""
    draw = random.Random(run.id)
    if run.arm.label == "my_walk" and draw.random() < 0.3:
        return draw.choice([FAILED, None])
    scale = 10 ** random.Random(run.arm.instances.name).randrange(9)
    least = 0 if run.arm.instances.generator == "coloring" else scale
    return least + draw.randrange(scale * len(run.arm.label))


def faults_in(folder, tables, options="10pt"):
    """Compiles them in an article that has only the packages which they ask for."""
    needs = [line for text in tables for line in text.splitlines() if line.startswith("% Needs")]
    packages = sorted(set(re.findall(r"\\usepackage\{\w+\}", "".join(needs))))
    preamble = [rf"\documentclass[{options}]{{article}}", *packages, r"\begin{document}"]
    document = "\n".join([*preamble, "\n\\clearpage\n".join(tables), r"\end{document}"])
    (folder / "paper.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "paper.tex"]
    ended = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    log = (folder / "paper.log").read_text(encoding="latin-1")
    assert ended.returncode == 0, log[-2000:]
    return re.findall(r"Overfull \\[hv]box.*", log)


def odd_table(draw):
    def words(most):
        sizes = [draw.choice([2, 5, 9, 45]) for _ in range(draw.randint(1, most))]
        return " ".join("".join(draw.choices(LETTERS, k=size)) for size in sizes)

    columns = [Column(words(2), is_text=True) for _ in range(draw.randint(1, 3))]
    texts = len(columns)
    for _ in range(draw.choice([1, 3, 8])):
        group = draw.choice(["", words(3)])
        columns += [Column(words(1), group) for _ in range(draw.randint(1, 4))]
    largest = [draw.choice([9, 10**5, 2**63]) for _ in columns[texts:]]
    rows = []
    for _ in range(draw.choice([1, 4, 9])):
        name = words(3)
        for _ in range(draw.choice([1, 4])):
            figures = [Marked(draw.randint(-most, most), 10) for most in largest]
            rows.append([name, *(words(6) for _ in range(texts - 1)), *figures])
    for row in rows:
        column = draw.randrange(len(columns))
        row[column] = marks_on(row[column])._replace(is_bold=True)
    return Table(words(3), columns, rows, [words(9)])


@needs_tex
def test_every_table_of_a_mixed_study_fits_the_page(lab):
    fill(lab, mixed_cost, *MIXED)
    lab("report", "out")
    tables = {path.stem: path.read_text() for path in (lab.folder / "out/report").glob("*.tex")}
    assert tables.keys() >= {"summary", "instances", "gaps", "comparisons", "solved"}
    for options in ("10pt", "12pt"):
        assert faults_in(lab.folder, list(tables.values()), options) == []
    assert tables["instances"].count(r"\toprule") > 1
    assert "30.10.50.40.0" in tables["instances"]


@needs_tex
def test_odd_tables_fit_the_page(tmp_path):
    tables = [as_latex(odd_table(random.Random(seed))) for seed in range(12)]
    assert faults_in(tmp_path, tables, "11pt") == []


@needs_tex
@pytest.mark.parametrize(("body", "fault"), [("x" * 99, "hbox"), ("x\\\\" * 99, "vbox")])
def test_a_table_that_does_not_fit_is_noticed(tmp_path, body, fault):
    (found,) = faults_in(tmp_path, [rf"\begin{{tabular}}{{l}}{body}\end{{tabular}}"])
    assert fault in found


@needs_tex
def test_a_short_table_goes_in_a_float(lab):
    fill(lab, lambda run: 10**6 + run.repetition, "instances.0.count=10")
    latex = lab("report", "out", "--format", "latex").stdout
    assert re.findall(r"\\usepackage\{(\w+)\}", latex) == ["booktabs", "graphicx"]
    assert faults_in(lab.folder, [f"\\begin{{table}}\\centering\n{latex}\\end{{table}}"]) == []


@pytest.mark.parametrize("groups", [1, 20])
def test_no_cell_is_lost_when_a_table_comes_in_parts(groups):
    columns = [Column("instance", is_text=True), Column("size")]
    columns += [Column("mean", f"algorithm {number}") for number in range(groups)]
    figures = list(range(700, 701 + groups))
    latex = as_latex(Table("title", columns, [["first", *figures]], []))
    assert all(str(figure) in latex for figure in figures)
    assert latex.count("first & 700") == latex.count(r"\toprule")
