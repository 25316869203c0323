"""A YAML file is a stated model, with XCSP3's global constraints."""

import random
from fractions import Fraction
from itertools import product

import pytest

import csplab
from csplab.model.network.network import Network
from csplab.model.problem import cost_of, objective_of, whole_assignment
from csplab.model.stated_model import Model
from tests.problems import load_text

ABC = dict.fromkeys("abc", (0, 1, 2))
ODD = [["even", 1, "odd"], ["odd", 1, "even"], ["even", 0, "even"], ["odd", 0, "odd"]]
MEANINGS = [
    (
        {"circuit": ["a", "b", "c"]},
        lambda *all: all in [(1, 2, 0), (2, 0, 1), (1, 0, 2), (2, 1, 0), (0, 2, 1)],
    ),
    (
        {"nooverlap": {"origins": ["a", "b"], "lengths": [2, "c"]}},
        lambda a, b, c: not c or a + 2 <= b or b + c <= a,
    ),
    (
        {"nooverlap": {"origins": [["a", 0], ["b", "c"]], "lengths": [[1, 2], [1, 1]]}},
        lambda a, b, c: a != b or c == 2,
    ),
    (
        {
            "cumulative": {
                "origins": ["a", "b"],
                "lengths": [1, 1],
                "heights": [1, 2],
                "condition": "<= c + 1",
            }
        },
        lambda a, b, c: c + 1 >= (3 if a == b else 2),
    ),
    ({"lex": {"list": [["a", "b"], ["b", "c"]], "operator": "<"}}, lambda a, b, c: (a, b) < (b, c)),
    (
        {
            "regular": {
                "list": ["a", "b", "c"],
                "transitions": ODD,
                "start": "even",
                "final": ["odd"],
            }
        },
        lambda *all: 2 not in all and sum(all) % 2 == 1,
    ),
    (
        {"mdd": {"list": ["a", "b"], "transitions": [[0, 1, "n"], ["n", 2, "t"]]}},
        lambda a, b, c: (a, b) == (1, 2),
    ),
    (
        {"binpacking": {"list": ["a", "b", "c"], "sizes": [2, 1, 1], "limits": [2, 2, 0]}},
        lambda a, b, c: b == c == 1 - a and a < 2,
    ),
    (
        {
            "knapsack": {
                "list": ["a", "b"],
                "weights": [2, 3],
                "profits": [1, 2],
                "condition": ["<= 5", ">= 2"],
            }
        },
        lambda a, b, c: 2 * a + 3 * b <= 5 and a + 2 * b >= 2,
    ),
    (
        {"nvalues": {"list": ["a", "b", "c"], "condition": {"from": 1, "to": 2}}},
        lambda *all: len({*all}) < 3,
    ),
    (
        {"precedence": {"list": ["a", "b"], "values": [1, 2]}},
        lambda a, b, c: a != 2 and (b != 2 or a == 1),
    ),
    (
        {"element": {"list": [2, "b + 1"], "index": "a", "value": "c"}},
        lambda a, b, c: a < 2 and [2, b + 1][a] == c,
    ),
    (
        {"element": {"matrix": [[0, 1], [2, 0]], "index": ["a", "b"], "value": "c"}},
        lambda a, b, c: (a, b, c) in [(0, 0, 0), (0, 1, 1), (1, 0, 2), (1, 1, 0)],
    ),
    ({"channel": ["a", "b", "c"]}, lambda *all: [all[own] for own in all] == [0, 1, 2]),
    (
        {"cardinality": {"list": ["a", "b"], "values": [1], "occurs": ["c"]}},
        lambda a, b, c: [a, b].count(1) == c,
    ),
    ({"scope": ["a", "b"], "allowed": [[0, "*"], ["*", 2]]}, lambda a, b, c: a == 0 or b == 2),
]


def objectives(problem):
    """By the values of a, b and c."""
    costs = {
        own: cost_of(problem, whole_assignment(problem, own)) for own in product(*ABC.values())
    }
    return {
        own: objective_of(problem).exact(cost) for own, cost in costs.items() if cost is not None
    }


@pytest.mark.parametrize(("constraint", "holds"), MEANINGS, ids=lambda own: str(own)[2:12])
@pytest.mark.parametrize("as_network", [False, True])
def test_each_global_constraint(constraint, holds, as_network):
    extra = {"top": 99} if as_network else {}
    problem = csplab.build(
        {"variables": ABC, "constraints": [constraint], "minimize": "a", **extra}
    )
    assert type(problem) is (Network if as_network else Model)
    assert objectives(problem) == {own: own[0] for own in product(*ABC.values()) if holds(*own)}


@pytest.mark.parametrize("constraint", [MEANINGS[1][0], MEANINGS[5][0], MEANINGS[-1][0]])
@pytest.mark.parametrize("extra", [{}, {"top": 99}])
def test_a_global_constraint_can_have_a_decimal_weight(constraint, extra):
    holds = next(meaning for own, meaning in MEANINGS if own is constraint)
    rules = [constraint | {"weight": 2.5}]
    problem = csplab.build({"variables": ABC, "constraints": rules, "minimize": "a", **extra})
    assert objectives(problem) == {
        own: own[0] + 2.5 * (not holds(*own)) for own in product(*ABC.values())
    }


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        ("cumulative: {starts: [a]}", "unknown key 'starts' in cumulative. Choose from: origins"),
        ("nooverlap: {origins: [a, b], lengths: [1]}", "'lengths' in 'nooverlap' needs 2 items"),
        ("nooverlap: {origins: [a, b]}", "needs exactly one 'lengths'"),
        ("nooverlap: {origins: [a, d], lengths: [1, 1]}", "unknown variable 'd'"),
        ("nooverlap: {origins: [a, b], lengths: [1, 0.5]}", "takes whole numbers, and has '0.5'"),
        ("nvalues: {list: [a, b], condition: 2}", "'condition' should be like \"<= 5\""),
        ("circuit: [a, b + 1]", "takes only variables"),
        ("circuit:", "is empty"),
        ("mdd: {list: [a], transitions: [[r, t]]}", "a state, a number and a state"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, constraint, cause):
    text = f"variables: {{a: [0, 1], b: [0, 1]}}\nconstraints:\n  - a < b\n  - {constraint}"
    with pytest.raises(csplab.InputError, match=rf"a\.yaml:4: .*{cause}"):
        load_text(tmp_path, "a.yaml", text)


def number(draw, depth):
    if not depth:
        return draw.choice(["a", "b", "c", "(-2)", "0.5", "1.25", "3"])
    forms = ["({} + {})", "({} - {})", "({} * {})", "max({}, {})", "abs({})", "({} / -3)"]
    forms += ["({} // 0.75)", "({} % -1.5)", "({} // (c - 3))", "({})^2", "({} if {} < b else c)"]
    return draw.choice(forms).format(number(draw, depth - 1), number(draw, depth - 1))


def exactly(text, values):
    for decimal in ("0.5", "1.25", "0.75", "1.5", "3", "-2"):
        text = text.replace(decimal, f"Fraction('{decimal}')")
    names = dict(zip("abc", map(Fraction, values), strict=True))
    return eval(text.replace("^", "**"), names | {"Fraction": Fraction})


@pytest.mark.parametrize("algorithm", ["hybrid", "cp-sat"])
def test_decimals_and_quotients_stay_exact(algorithm):
    pytest.importorskip("ortools")
    for seed in range(60):
        draw = random.Random(seed)
        goal, rule = number(draw, 2), f"{number(draw, 2)} <= {number(draw, 1)}"
        rules = [{"expr": rule, "weight": "1/3"}]
        problem = csplab.build({"variables": ABC, "constraints": rules, "maximize": goal})
        every = product(*ABC.values())
        right = {own: exactly(goal, own) - Fraction(not exactly(rule, own), 3) for own in every}
        assert (type(problem), objectives(problem)) == (Model, right), seed
        result = csplab.solve(problem, algorithm, seconds=60)
        assert (result.status, result.objective) == ("optimal", float(max(right.values()))), seed


def test_wide_domains_cost_nothing_until_a_network_is_needed():
    variables = {f"x{i}": {"from": i, "to": i + 10**8} for i in range(1001)}
    problem = csplab.build({"variables": variables, "constraints": ["x1 < x0"]})
    with pytest.raises(csplab.InputError, match="cp-sat takes the model"):
        csplab.solve(problem, "tabu", moves=1)
    pytest.importorskip("ortools")
    found = csplab.solve(problem, seconds=60).assignment
    assert found["x1"] < found["x0"]
