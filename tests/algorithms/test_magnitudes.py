"""Every solver against brute force, with costs of every size. Each is right, or refuses."""

import random
from fractions import Fraction
from itertools import product

import pytest

import csplab
from csplab.algorithms import ALGORITHMS
from tests.networks import brute_force, installed, random_network

PROVERS = ["cp-sat", "toulbar2", "backtracking", "hybrid"]
TERMS = ["x", "z", "x*y", "y*z", "max(x, y, z)", "abs(x - z)", "(x + y + z >= 3)", "x*(y + z)"]
XYZ = {"x": [0, 1, 2, 3], "y": [0, 1, 2], "z": [0, 1, 2]}


def solved(problem, name, bits):
    """None for a refusal, which only large costs may get."""
    algorithm = installed(name)
    limit = {algorithm.effort: 2000} if algorithm.limits_effort else {"seconds": 60}
    try:
        result = csplab.solve(problem, name, preprocess=bits % 2 == 0, **limit)
    except csplab.InputError:
        if bits <= 45:
            raise
        return None
    assert result.error is None
    return result


@pytest.mark.parametrize(
    "name",
    [
        n
        for n, own in ALGORITHMS.items()
        if not (own.numeric or own.lacking) and n not in ("command", "lns", "recorded", "gsat")
    ],
)
def test_tables(name):
    for bits in range(1, 60, 1 if name in PROVERS else 6):
        network = random_network(bits, weight=2**bits - 1, hard=bits < 52 and bits % 3 > 0)
        if result := solved(network, name, bits):
            optimum, is_proof = brute_force(network), result.stop_reason == "proof"
            assert is_proof or name not in PROVERS
            assert result.cost == optimum or (not is_proof and (result.cost or 2**63) > optimum)


@pytest.mark.parametrize("name", PROVERS)
def test_objectives(name):
    for bits in range(20, 58):
        draw = random.Random(bits)
        terms = [f"{draw.randint(-(2**bits), 2**bits)}*{t}" for t in draw.sample(TERMS, 4)]
        text = " + ".join(terms)
        values = (dict(zip(XYZ, row, strict=True)) for row in product(*XYZ.values()))
        if result := solved(csplab.build({"variables": XYZ, "minimize": text}), name, bits):
            assert (result.status, result.objective) == (
                "optimal",
                min(eval(text, v) for v in values),
            )


@pytest.mark.parametrize(
    ("objective", "optimum"),
    [
        ("481491332*max(x,y,z) + 947314481*abs(x-z) + 416271550*x*y", 0),
        ("-542259202081*y*z - 242010693588*x*y - 899848445421*x", -6320646306115),
        ("9921106574*z - 4333792198*z + 2312640271*(x*(y+z)) + 1887943917*(x*(y+z))", 0),
        (
            "2.113718599*(x+y+z>=3) + 2.415911638*x*y - 1.585662158*max(x,y,z) - 9.026585015*y*z",
            -37.163945777,
        ),
    ],
)
def test_cp_sat_on_objectives_that_it_gets_wrong_unaided(objective, optimum):
    result = solved(csplab.build({"variables": XYZ, "minimize": objective}), "cp-sat", 0)
    assert (result.status, result.objective) == ("optimal", optimum)


def test_cp_sat_on_soft_sums_past_32_bits():
    sums = [
        "2800000001*a + 1600000001*b + 700000001*c + 1100000001*d <= 3400000000",
        "1200000001*a + 700000001*b + 2900000001*c + 1100000001*d <= 2700000000",
    ]
    problem = {
        "variables": {name: [0, 1] for name in "abcd"},
        "minimize": "-9*a - 3*b - 7*c - 6*d",
        "constraints": [*({"expr": text, "weight": 1} for text in sums), "a + b <= 1"],
    }
    assert solved(csplab.build(problem), "cp-sat", 0).objective == -20


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.wcnf", f"{2**62} 1 0\n{2**62} 2 0\nh -1 0\nh -2 0\n"),
        ("b.wcnf", f"p wcnf 2 2 {2**64}\n{2**62} 1 0\n{2**62} 2 0\n"),
        (
            "c.yaml",
            f"variables: {{x: [0]}}\nconstraints: [&c {{expr: x > 0, weight: {2**62}}}, *c]",
        ),
    ],
)
def test_soft_weights_that_would_turn_hard_are_refused(lab, name, text):
    with pytest.raises(csplab.InputError, match="64 bits cannot hold"):
        csplab.load(lab.config(text, name))


@pytest.mark.parametrize(("count", "size"), [(30, 1), (60, 1000), (12, 1e-4)])
@pytest.mark.parametrize("name", ["hybrid", "cp-sat"])
def test_plain_floats_get_the_best_answer_and_no_proof(name, count, size, caplog):
    draw = random.Random(count)
    profits = {f"b{i}": draw.random() * size for i in range(count)}
    problem = csplab.build(
        {
            "variables": {item: [0, 1] for item in profits},
            "maximize": " + ".join(f"{profit!r}*{item}" for item, profit in profits.items()),
            "constraints": [f"sum([{', '.join(profits)}]) <= 2"],
        }
    )
    result, best = solved(problem, name, 0), sorted(profits, key=profits.get)[-2:]
    assert {item for item, value in result.assignment.items() if value} == set(best)
    exact = float(sum(Fraction(repr(profits[item])) for item in best))
    assert (result.status, result.objective) == ("stopped", pytest.approx(exact, rel=1e-13))
