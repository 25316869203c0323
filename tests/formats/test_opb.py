"""The `.opb` reader. The races with clasp check its optima."""

import pytest

import csplab
from csplab.model.digest import digest

CLEAN = "* #variable= 3 #constraint= 1\nmin: +2 x1 -3 x2 x3 ;\n+1 x1 +1 ~x2 >= 1 ;\n"


def load(folder, text):
    (folder / "own.opb").write_text(text)
    return csplab.load(folder / "own.opb")


def test_spacing_signs_and_the_header_make_no_difference(tmp_path):
    loose = "* a comment\nmin:2 x1\n - 3 x2 x3;1 x1 +1 ~x2>=+1;"
    assert digest(load(tmp_path, loose)) == digest(load(tmp_path, CLEAN))
    assert csplab.solve(load(tmp_path, CLEAN), "backtracking").objective == -1
    assert csplab.solve(load(tmp_path, CLEAN.replace("min", "max")), "backtracking").objective == 2


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (">= 1 ;", ">= 1", ":3: the last statement does not end"),
        (">= 1", "1", ":3: a constraint should end with"),
        ("+1 x1 +1", "x1 +1", ":3: a coefficient should be a whole number"),
        ("+2 x1", "+2.5 x1", ":2: a coefficient should be a whole number"),
        ("+2 x1", "+2 y", ":2: a variable, such as x1 or ~x1, should follow 2, not 'y'"),
        ("+2 x1", "+2 x99999999999", ":2: .* variables"),
        ("#constraint= 1", "#constraint= 2", ":3: the file ends after 1 of its 2"),
        ("+1 x1 +1", "[4] +1 x1 +1", ":3: soft constraints"),
        ("+1 x1 +1 ~x2 >= 1", "min: 1 x1", ":3: this is a second objective"),
    ],
)
def test_a_mistake_has_its_line(tmp_path, right, wrong, message):
    with pytest.raises(csplab.InputError, match=f"own.opb{message}"):
        load(tmp_path, CLEAN.replace(right, wrong))
