"""Objectives, sums and names in our own format, against the same rules in Python."""

import random
from decimal import Decimal
from fractions import Fraction as F  # noqa: N817
from itertools import permutations, product

import numpy as np
import pytest

import csplab
from csplab.model.digest import digest
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.network import IN_OBJECTIVE, arrays_of
from csplab.model.network.sums import Term
from csplab.model.network.tables import DenseTable
from csplab.system.errors import InputError
from tests.problems import INSTANCES, load_text
from tests.sums import allowed_costs, plain_cost, random_sum_network

HEAD = "variables: {x: {from: -1, to: 2}, sum: [0, 2, 5], count: [0, 1], c: [red, blue]}\n"
DOMAINS = range(-1, 3), (0, 2, 5), (0, 1), ("red", "blue")


def objectives(network):
    """By the values of each allowed assignment: its objective, or else its cost."""
    objective, domains = arrays_of(network).objective, [v.domain for v in network.variables]
    return {
        tuple(map(tuple.__getitem__, domains, at)): objective.exact(cost) if objective else cost
        for at, cost in allowed_costs(network).items()
    }


def names_of(network):
    labels = arrays_of(network).labels
    return sorted(labels.names[n] for n in labels.name_of if n >= 0) if labels else []


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("minimize: 0.1*x - 2.5*sum + 7", lambda x, s, n, c: F(x, 10) - F(5 * s, 2) + 7),
        ("maximize: sum([x, sum, count]) / 3", lambda x, s, n, c: F(x + s + n, 3)),
        ("maximize: count([x, sum, count], 0)", lambda x, s, n, c: [x, s, n].count(0)),
        ("maximize: (c == red)", lambda x, s, n, c: c == "red"),
        ("minimize: sum", lambda x, s, n, c: s),
        ("maximize: -0.5", lambda x, s, n, c: F(-1, 2)),
        ("minimize: max([x, sum]) + sum([])", lambda x, s, n, c: max(x, s)),
        ("maximize: x\nconstraints: [x < sum]", lambda x, s, n, c: x if x < s else None),
        (
            "maximize: x\nconstraints: [{expr: x < sum, weight: 0.25}]",
            lambda x, s, n, c: x - F(x >= s, 4),
        ),
        (
            "minimize: x\nconstraints: [{expr: x < 0, weight: 0.123456789012345678}]",
            lambda x, s, n, c: x + (x >= 0) * F("0.123456789012345678"),
        ),
        (
            "minimize: 0\nconstraints: [{alldifferent: [x, sum, count], weight: 1/3}]",
            lambda x, s, n, c: F((x == s) + (x == n) + (s == n), 3),
        ),
        (
            "maximize: x\nconstraints: [{scope: [sum], costs: [[0, -1.5], [2, hard]], default: 2}]",
            lambda x, s, n, c: {0: x + F(3, 2), 2: None, 5: x - 2}[s],
        ),
        (
            "maximize: {terms: [x, 1.5, {scope: [c], costs: [[red, 0.2]], default: -1}]}",
            lambda x, s, n, c: x + F(3, 2) + (F(1, 5) if c == "red" else -1),
        ),
        (
            "maximize: x\nconstraints: [{scope: [c], allowed: [red]},"
            " {scope: [count], forbidden: [1], weight: 0.5}]",
            lambda x, s, n, c: x - F(n, 2) if c == "red" else None,
        ),
        ("minimize: x/2\ntop: 0.5", lambda x, s, n, c: F(x, 2) if x < 1 else None),
        ("maximize: x\ntop: 0.5", lambda x, s, n, c: x if x >= 1 else None),
        ("maximize: x\ntop: 2", lambda x, s, n, c: None),
        (
            "constraints:\n  - {name: a, expr: x + sum + count <= 2, weight: 3}",
            lambda x, s, n, c: 3 * (x + s + n > 2),
        ),
        (
            "constraints:\n  - to: -2\n    outside: true\n    terms:\n"
            "      - {scope: [c, count], costs: [[red, 1, 4]]}\n"
            "      - {scope: [x], costs: [[0, 0]], default: 1, factor: -3}",
            lambda x, s, n, c: 4 * ((c, n) == ("red", 1)) - 3 * (x != 0) <= -2,
        ),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_a_file_and_its_copy_mean_what_python_does(text, rule, tmp_path):
    expected = {row: rule(*row) for row in product(*DOMAINS) if rule(*row) is not None}
    network = load_text(tmp_path, "a.yaml", HEAD + text)
    assert objectives(network) == expected
    csplab.save(network, tmp_path / "b.yaml")
    assert objectives(csplab.load(tmp_path / "b.yaml")) == expected


def test_build_takes_an_objective_and_any_kind_of_number():
    def build(weight, costs):
        constraints = [{"expr": "x == 1", "weight": weight}, {"scope": ["x"], "costs": costs}]
        return csplab.build({"variables": {"x": [0, 1]}, "constraints": constraints}, maximize="x")

    for weight in (0.1, np.float32(0.1), np.float64(0.1), F(1, 10), Decimal("0.1")):
        for kind in (np.float16, np.float32, float):
            network = build(weight, np.array([[1, 0.3]], kind))
            assert objectives(network) == {(0,): F(-1, 10), (1,): F(7, 10)}
    with pytest.raises(InputError, match="both a key and an argument"):
        csplab.build({"variables": {"x": [0]}, "minimize": "x"}, minimize="x")


def test_a_long_sum_loads_from_a_file_as_it_does_from_python(tmp_path):
    count = 4000
    terms = [f"{1 + x % 7}*x{x}" for x in range(count)]
    objective, constraint = " - ".join(terms), f"sum([{', '.join(terms)}]) <= 3"
    variables = {f"x{x}": [0, 1] for x in range(count)}
    text = f"variables: {variables}\nmaximize: {objective}\nconstraints:\n  - {constraint}"
    network = load_text(tmp_path, "a.yaml", text)
    built = csplab.build({"variables": variables, "constraints": [constraint]}, maximize=objective)
    assert digest(network) == digest(built)
    assert arrays_of(network).objective.of(plain_cost(network, [1, 1] + [0] * (count - 2))) == -1
    assert plain_cost(network, [1, 1, 1] + [0] * (count - 3)) is None
    with pytest.raises(InputError, match="levels deep"):
        load_text(tmp_path, "b.yaml", "[" * 60_000)


def random_model(seed):
    """With an objective, names, and sums that are mostly as plain as people type them."""
    draw, builder = random.Random(seed), Builder()
    builder.sense = draw.choice(["minimize", "maximize"])
    builder.offset = F(draw.randint(-99, 99), draw.choice([1, 10, 3]))
    for name in draw.sample(["a", "b[0]", "sum", "µ", "e", "f", "g", draw.choice(["7", "in"])], 4):
        builder.add_variables([name], 1, draw.choice([(0, 1), (-2, 0, 4), ("it's", "1", 2)]))

    def table(scope, largest):
        shape = [len(domain) for domain in builder.domains(scope)]
        costs = np.arange(np.prod(shape)) == 1  # As for x == value.
        if len(scope) > 1 or draw.random() < 0.1:
            costs = [draw.choice([0, 1, 7, largest]) for _ in costs]
        elif builder.domains(scope) == ((-2, 0, 4),):
            costs = [0, 1, 3]
        return DenseTable(np.array(costs, np.int64).reshape(shape))

    def scopes():
        wide = [tuple(draw.sample(range(4), 2))] if draw.random() < 0.3 else []
        return [(x,) for x in draw.sample(range(4), draw.choice([1, 3, 4, 4]))] + wide

    builder.label = IN_OBJECTIVE
    for scope in scopes():
        builder.add(scope, table(scope, HARD), F(draw.randint(1, 30), draw.choice([1, 100])))
    for _ in range(2):
        builder.name_next(draw.choice([None, "no", "a, b: c", "1.10"]))
        scope = draw.choice(scopes())
        builder.add(scope, table(scope, HARD), F(1, 4))
        terms = [Term(scope, table(scope, 2), draw.choice([1, 2, -3])) for scope in scopes()]
        at = draw.randint(-2, 3)
        low, high = draw.choice([(at, at), (None, at), (at, None), (at - 2, at)])
        builder.add_sum(terms, low, high, draw.choice([HARD, F(1, 8), 2]), draw.random() < 0.3)
    return builder.network(draw.choice([HARD, HARD, 5000]))


@pytest.mark.parametrize("make", [lambda seed: random_sum_network(seed, 4), random_model])
def test_a_written_network_reads_back_with_its_costs_its_sums_and_its_names(make, tmp_path):
    for seed in range(40):
        csplab.save(network := make(seed), tmp_path / "a.yaml")
        copy = csplab.load(tmp_path / "a.yaml")
        assert objectives(copy) == objectives(network), seed
        assert len(arrays_of(copy).sum_functions) == len(arrays_of(network).sum_functions), seed
        assert names_of(copy) == names_of(network)
        # A scale that was larger than its numbers need comes back smaller.
        first, second = (arrays_of(n).objective for n in (network, copy))
        ratio = F(first.scale, second.scale) if first else 1
        assert {at: c * ratio for at, c in allowed_costs(copy).items()} == allowed_costs(network)


def test_the_knapsack_has_its_stated_optimum():
    def worth(*packed):
        tent, stove, _, _, camera, book, _ = packed
        if np.dot(packed, [9, 5, 4, 0.5, 1.5, 1, 1]) > 15 or not (tent or stove):
            return 0
        return np.dot(packed, [21, 18.5, 12, 9, 7.5, 2, 6]) - 2.5 * (camera + book == 0)

    best = max(worth(*packed) for packed in product(*[(0, 1)] * 6, range(4)))
    assert max(objectives(csplab.load(INSTANCES / "knapsack.yaml")).values()) == best
    assert f"objective is {best:g}." in (INSTANCES / "knapsack.yaml").read_text()


def test_the_exam_timetable_has_its_stated_optimum():
    network, slots = csplab.load(INSTANCES / "exams.yaml"), range(1, 5)
    sizes, found = [9, 6, 5, 1, 10, 4, 3, 7, 1, 2, 5, 4], []
    for (a, b, c, p), (e, f, la, s) in product(permutations(slots), repeat=2):
        for (g, h), (d, m) in product(permutations(slots, 2), repeat=2):
            plan = [a, b, c, d, e, f, g, h, la, m, p, s]
            if e not in (g, h) and plan.count(1) <= 3 and plan.count(2) <= 3:
                found.append((sum(map(int.__mul__, sizes, plan)) + 12 * (abs(a - e) < 2), plan))
    for value, plan in [min(found), *found[::200]]:
        assert arrays_of(network).objective.of(plain_cost(network, [x - 1 for x in plan])) == value
    assert plain_cost(network, [0, 1, 2, 0, 0, 1, 2, 3, 2, 2, 3, 3]) is not None
    assert plain_cost(network, [0, 1, 2, 0, 1, 0, 0, 3, 2, 2, 3, 3]) is None
    assert f"objective is {min(found)[0]}." in (INSTANCES / "exams.yaml").read_text()
