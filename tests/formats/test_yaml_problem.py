"""Our own format against the same rule in Python."""

from fractions import Fraction

import pytest

from csplab.system.errors import InputError
from tests.problems import costs_by_value, load_text

HEAD = "variables: {x: {from: -2, to: 3}, y: [0, 2, 5], c: [red, no]}\nconstraints:\n  - "


@pytest.mark.parametrize(
    ("constraint", "cost"),
    [
        ("x != y", lambda x, y, c: x == y),
        ("{expr: abs(x - y) > 2, weight: 5}", lambda x, y, c: 5 * (abs(x - y) <= 2)),
        ("{expr: x < y, weight: hard}", lambda x, y, c: 0 if x < y else None),
        ("-x^2 + y = 1", lambda x, y, c: -(x**2) + y != 1),
        ("0 <= x < y", lambda x, y, c: not 0 <= x < y),
        ("x / y ≥ 0.5", lambda x, y, c: not (y and Fraction(x, y) >= 0.5)),
        ("y == 0 or x % y == 1", lambda x, y, c: not (y == 0 or x % y == 1)),
        ("x // 2 in [-1, 1]", lambda x, y, c: x // 2 not in (-1, 1)),
        ("(x > 0) + (y > 0) == 1", lambda x, y, c: (x > 0) == (y > 0)),
        ("c == red and not max(x, y) > 2", lambda x, y, c: c != "red" or max(x, y) > 2),
        ("c != 'no'", lambda x, y, c: c == "no"),
        ("y * 10^18 * 10 > x * 10^18", lambda x, y, c: y * 10 <= x),
        ("{alldifferent: [x, y, x + 2], weight: 3}", lambda x, y, c: 3 * (y in (x, x + 2))),
        ("{scope: [y, c], allowed: [[0, red]]}", lambda x, y, c: (y, c) != (0, "red")),
        ("{scope: [y], forbidden: [2, 5], weight: 4}", lambda x, y, c: 4 * (y > 0)),
        (
            "{scope: [y], costs: [[0, 7], [2, hard]], default: 1}",
            lambda x, y, c: {0: 7, 2: None, 5: 1}[y],
        ),
        ("scope: [x, c]\n    costs: |\n      1 no 6", lambda x, y, c: 6 * ((x, c) == (1, "no"))),
    ],
)
def test_constraints(constraint, cost, tmp_path):
    costs = costs_by_value(load_text(tmp_path, "a.yaml", HEAD + constraint))
    assert costs == {values: cost(*values) for values in costs}


@pytest.mark.parametrize("symbol", ["red", "1"])
def test_a_number_in_a_tuple_matches_no_symbol(symbol, tmp_path):
    text = f"variables: {{x: ['{symbol}', 2, 1]}}\nconstraints: [{{scope: [x], allowed: [1]}}]"
    assert costs_by_value(load_text(tmp_path, "a.yaml", text)) == {(symbol,): 1, (2,): 1, (1,): 0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "x != z", "3: unknown .*'z'"),
        (HEAD + "x !=", "3: "),
        (HEAD + "x + y", "3: "),
        (HEAD + "c < 3", "3: "),
        (HEAD + "x.real == 1", "3: "),
        (HEAD + "open('made', 'w') == 1", "3: .*open"),
        (HEAD + "x < 9^9^9^9", "3: "),
        (HEAD + "{expr: x < y, wieght: 2}", "3: unknown key 'wieght'.*Did you mean 'weight'"),
        (HEAD + "{expr: x < y, weight: 0.5}", "3: a weight"),
        (HEAD + "{scope: [x], allowed: [[9]]}", "3: '9' is not in the domain of 'x'"),
        (HEAD + "scope: [x]\n    costs: |\n      1 1\n      2", "6: a tuple should have"),
        ("variables:\n  x: [1, 1]", "2: a domain repeats a value"),
        ("variables:\n  x: {from: 1, to: 1e12}", "2: a domain has 1,000,000,000,000 values"),
        ("constraints: []", "1: a problem needs the key 'variables'"),
        ("algorithms: [tabu]", "1: this is a config"),
        ("", "1: a problem needs"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_named_with_its_line(text, message, lab):
    with pytest.raises(InputError, match=f"a.yaml:{message}"):
        load_text(lab.folder, "a.yaml", text)
    assert [path.name for path in lab.folder.iterdir()] == ["a.yaml"]
