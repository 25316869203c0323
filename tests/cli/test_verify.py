"""The forms of a solution that `verify` reads, and what it says of objectives."""

import csv
import json
import os
from pathlib import Path

import pytest

from csplab.formats.solutions import reader as mapping
from csplab.model.network.network import Network

KNAPSACK = """\
variables: {tent: [0, 1], stove: [0, 1], rope: [0, 1], map: [0, 1]}
maximize: 21*tent + 18.5*stove + 12*rope + 9*map
constraints:
  - {name: weight, expr: 9*tent + 5*stove + 4*rope + map <= 11}
  - {name: light, expr: rope + map <= 1, weight: 0.25}
"""
CLAUSES = "p wcnf 4 4 100\n100 1 2 0\n3 -1 0\n5 -2 0\n7 3 0\n"  # Nothing depends on the fourth.
SHIFTED = "variables: {a: [1, 2, 3], b: [1, 2, 3]}\nminimize: 10*a + b\n"
TRIANGLE = """\
<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[3][3]"> <domain for="x[1][0] x[2][0..1]"> 0..9 </domain> </array>
    <array id="y" size="[4]"> 0..9 </array>
    <var id="unused"> 5 6 </var>
  </variables>
  <constraints> <intension> lt(x[1][0],x[2][1]) </intension> </constraints>
  <objectives> <maximize type="sum"> x[1][0] x[2][0] x[2][1] y[] </maximize> </objectives>
</instance>
"""


def verify(lab, problem, name, solution, *options, code=0):
    return lab("verify", lab.config(problem, name), lab.config(solution, "s"), *options, code=code)


def instantiation(names, values, cost=""):
    body = f"<list> {names} </list> <values> {values} </values>"
    return f"<instantiation{cost}> {body} </instantiation>"


def test_constraints_have_their_names_and_the_objective_is_none_of_them(lab):
    lines = verify(lab, KNAPSACK, "k.yaml", "0 1 1 1").stdout.splitlines()
    assert lines[0].endswith("(light) costs 0.25: rope=1, map=1")
    assert [lines[1], lines[3]] == ["violated: 1 of 2", "objective: 39.25"]
    printed = verify(lab, KNAPSACK, "k.yaml", "1 1 0 0", code=1).stdout
    assert "(weight) is hard: tent=1, stove=1" in printed
    assert printed.endswith("violated: 1 of 2\ncost: forbidden\n")


@pytest.mark.parametrize(
    ("stated", "code"), [(39.25, 0), ("39.250", 0), (None, 0), (39.5, 1), (-39.25, 1), ("much", 2)]
)
def test_a_stated_objective_is_checked(lab, stated, code):
    record = {"objective": stated, "assignment": {"tent": 0, "stove": 1, "rope": 1, "map": 1}}
    verify(lab, KNAPSACK, "k.yaml", json.dumps(record), code=code)


@pytest.mark.parametrize(
    ("value", "cost", "code"),
    [("1", "1", 0), ("1.0", 1.0, 0), (1.0, "1e0", 0), ("+1", "2", 1), (1, True, 2), ("1.5", 1, 2)],
)
def test_quotes_around_a_number_make_no_difference(lab, value, cost, code):
    record = json.dumps({"assignment": {"a": value}, "cost": cost})
    verify(lab, "variables: {a: [1]}\nconstraints: [a == 2]\n", "one.yaml", record, code=code)


@pytest.mark.parametrize(
    "solution",
    [
        "c note: a solver\no 12\no 3\ns OPTIMUM FOUND\nv 1 -2 3 -4 0\n",
        "o 12\nv 0100\no 3\nv 1010\ns OPTIMUM FOUND\n",
        "s SATISFIABLE\r\nv -2 1\r\nc between\r\nv 3 0\r\n",
        "SAT\n1 -2 3 0\n",
        "1 0 1 0",
        "[1, 0, 1, 1]",
        "1=1 2=0 3=1",
    ],
)
def test_the_forms_of_sat_solvers(lab, solution):
    assert verify(lab, CLAUSES, "f.wcnf", solution).stdout.endswith("cost: 3\n")


@pytest.mark.parametrize(
    ("solution", "code", "message"),
    [
        ("o 2\nv 1010", 1, "states the cost 2, which is wrong"),
        ("c\nv 101", 2, "s:2: it has 3 bits for 4 variables"),
        ("v 1 -2 0", 2, "variable '3' has no value"),
        ("v 1 -1 2 3", 2, "both 1 and -1"),
        ("v 1 -2 3 9", 2, "'9' is no literal"),
        ("s UNSATISFIABLE", 2, "Its solver says 'UNSATISFIABLE'"),
        ("", 2, "holds no assignment"),
    ],
)
def test_their_mistakes(lab, solution, code, message):
    assert message in verify(lab, CLAUSES, "f.wcnf", solution, code=code).stderr


@pytest.mark.parametrize(
    ("line", "options", "objective", "remark"),
    [
        ("3 1", [], 31, ""),
        ("1 2", [], 12, "read as values"),
        ("1 2", ["--positions"], 23, ""),
        ("0 2", [], 13, "read as positions"),
        ("3 3\n3 2\n", [], 32, "This is the last"),
    ],
)
def test_values_and_positions_are_never_mistaken_in_silence(
    lab, caplog, line, options, objective, remark
):
    result = verify(lab, SHIFTED, "p.yaml", line, *options)
    assert result.stdout.endswith(f"objective: {objective}\n")
    assert remark in caplog.text
    assert bool(caplog.text) == bool(remark)


def test_symbols_that_look_like_a_solvers_tags(lab):
    problem = "variables: {a: [v, o], b: [v, s]}\nconstraints: [a != b]\n"
    assert verify(lab, problem, "p.yaml", "v v").stdout.endswith("cost: 1\n")
    assert verify(lab, problem, "p.yaml", "v o s").stdout.endswith("cost: 0\n")


@pytest.mark.parametrize(
    "solution",
    [
        instantiation("x[][] y[] unused", "*x3 1 * * 2 3 * 0x3 4 *", " cost='10'"),
        instantiation("x[][] y[]", "1 2 3 0x3 4"),
        instantiation("y[3] y[0..2] x[2][0..1] x[1][0]", "4 0x3 2 3 1"),
        "o 1\nv " + instantiation("x[][] y[]", "0 0 1 0x4") + "\no 10 0.3s\ns OPTIMUM FOUND\n"
        "v <instantiation>\nv <list> x[][] y[] </list>\nc note\nv <values> 1 2 3 0x3 4 </values>\n"
        "v </instantiation>\nd TIME 1\n",
    ],
)
def test_instantiations(lab, solution):
    assert verify(lab, TRIANGLE, "t.xml", solution).stdout.endswith("objective: 10\n")


@pytest.mark.parametrize(
    ("solution", "code", "message"),
    [
        (instantiation("x[][] y[]", "1 2 3 0x3 4", ' cost="11"'), 1, "states the objective 11"),
        (instantiation("x[][] y[]", "1 2 3 0x3 *"), 2, "variable 'y[3]' has no value"),
        (instantiation("x[][] y[]", "1 2 3"), 2, "3 values for the 13 variables"),
        (instantiation("z[]", "1"), 2, "no array like 'z[]'"),
        (instantiation("y[]", "0x999999999"), 2, "the list of values"),
        ("<instantiation> <list> y[]", 2, "cut off"),
    ],
)
def test_mistakes_in_instantiations(lab, solution, code, message):
    assert message in verify(lab, TRIANGLE, "t.xml", solution, code=code).stderr


def test_a_wide_sum_is_short_and_takes_no_slow_way(lab, monkeypatch):
    names = [f"x{i}" for i in range(300)]
    problem = f"variables: {{{', '.join(f'{n}: [0, 1]' for n in names)}}}\n"
    problem += f"constraints: [{' + '.join(names)} <= 3]\n"
    parsed, parse = [], mapping.parse
    monkeypatch.setattr(mapping, "parse", lambda *given: parsed.append(given[0]) or parse(*given))
    monkeypatch.delattr(Network, "functions")
    solution = "assignment:\n" + "".join(f"  {name}: 1\n" for name in names) + "cost: 1\n"
    assert "x11=1, and 288 more\n" in verify(lab, problem, "p.yaml", solution).stdout
    assert parsed == ["assignment:\ncost: 1\n"]


def test_public_solutions_have_their_objectives(lab):
    folder = Path(os.environ.get("CSPLAB_DATA", "")) / "models"
    if not (folder / "expected.csv").is_file():
        pytest.skip("the public models are missing")
    rows = csv.DictReader((folder / "expected.csv").read_text().splitlines())
    known = {row["file"]: row["objective"] for row in rows if row["file"].startswith("xcsp3/")}
    assert known
    for file, value in known.items():
        printed = lab("verify", folder / file, folder / file.replace(".xml.xz", ".sol")).stdout
        assert printed.endswith("cost: 0\n" if value == "satisfiable" else f"objective: {value}\n")
