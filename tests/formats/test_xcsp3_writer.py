"""Sums and objectives survive being written as XCSP3, and the format's own checker agrees."""

import random
import runpy
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from csplab.formats.registry import writer_for
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.network import CostFunction, Network, Variable, arrays_of
from csplab.model.network.sums import Term
from csplab.model.network.tables import DenseTable
from csplab.system.errors import InputError
from tests.formats.test_xcsp3 import instance
from tests.formats.test_xcsp3_globals import outcome
from tests.formats.xcsp3_forms import tag
from tests.networks import random_network
from tests.problems import load, load_text
from tests.sums import plain_cost, random_sum_network

CHECKER = runpy.run_path(str(Path(__file__).parents[2] / "scripts/benchmarks/xcsp3_checker.py"))
DOMAINS = [(0, 1), (5, -2, 3), (1, 2, 3), (7,), ("red", "blue")]


def random_problem(seed):
    """Of either sense or none, with an offset, names, symbols, and variables named as operators."""
    draw, builder = random.Random(seed), Builder()
    source = random_sum_network(seed, variables=4, largest_domain=3)
    builder.sense = draw.choice([None, "minimize", "maximize"])
    builder.offset = Fraction(draw.randint(-9, 9) if builder.sense else 0)
    weights = draw.choice([[1], [HARD], [1, 3, HARD]])
    for name, size in zip(["add", "x[0]", "é", "c"], source.domain_sizes, strict=True):
        builder.add_variables([name], 1, draw.choice([d for d in DOMAINS if len(d) == size]))
    for scope, table in source.functions:
        builder.name_next(draw.choice([None, "c", "no overlap"]))
        if isinstance(table, DenseTable):
            costs = table.costs if len(weights) > 1 else np.where(table.costs, weights[0], 0)
            builder.add(scope, DenseTable(costs))
        else:
            terms = [Term(tuple(scope[p] for p in t.scope), *t[1:]) for t in table.terms]
            builder.add_sum(terms, table.low, table.high, draw.choice(weights), table.is_inverted)
    return builder.network(top=HARD if builder.sense else draw.choice([HARD, HARD, 6]))


def expectations(network, copy):
    """Each assignment in the copy's words, with the original's objective or cost."""
    objective = arrays_of(network).objective
    for positions in product(*map(range, network.domain_sizes)):
        values = {}
        for x, p in enumerate(positions):
            (_, old), (name, new) = network.variables[x], copy.variables[x]
            values[name] = old[p] if old[p] in new else p
        cost = plain_cost(network, positions)
        yield values, objective.of(cost) if objective and cost is not None else cost


def copied(network, path):
    writer_for(path)(network)
    return load(path)


@pytest.mark.parametrize("make", [random_problem, random_network])
def test_every_assignment_keeps_its_objective(make, tmp_path):
    for seed in range(40):
        network = make(seed)
        copy = copied(network, tmp_path / "a.xml")
        for values, expected in expectations(network, copy):
            found = outcome(copy, values)
            if expected is None and not arrays_of(copy).objective:
                assert found > 0, seed  # A CSP has no hard costs.
            else:
                assert found == expected, seed


@pytest.mark.parametrize(
    "item", ["lt(a,b)", "ge(a,add(b,3))", "ne(a,b)", "eq(sub(a,b),2)", "mul(a,b)", "gt(a,7)"]
)
def test_a_comparison_or_a_product_stays_short(item, tmp_path):
    variables = tag("var", "-3..20", id="a") + tag("var", "-9..9", id="b")
    text = instance(tag("intension", "ne(a,add(b,1))"), variables).replace('CSP"', 'COP"')
    goal = tag("objectives", tag("maximize", item))
    network = load_text(tmp_path, "b.xml", text.replace("</instance>", f"{goal}</instance>"))
    copy = copied(network, tmp_path / "a.xml")
    assert len((tmp_path / "a.xml").read_text()) < 550
    for values, expected in list(expectations(network, copy))[::5]:
        assert outcome(copy, values) == expected


def test_names_become_ids(tmp_path):
    builder = Builder()
    builder.add_variables(["a", "b"], 2, [0, 1])
    for name, scopes in [("not both", [0]), ("a", [1]), ("each", [0, 1])]:
        builder.name_next(name)
        for x in scopes:
            builder.add([x], DenseTable([0, 1]))
    names, name_of = arrays_of(copied(builder.network(), tmp_path / "a.xml")).labels
    assert [names[number] for number in name_of] == ["not_both", "a_2", "each", "each"]


@pytest.mark.parametrize(("unit", "cause"), [(Fraction(1, 4), "decimals"), (2**31, "32 bits")])
def test_what_does_not_fit_is_refused(unit, cause, tmp_path):
    builder = Builder()
    builder.sense = "minimize"
    builder.add_variables(["a"], 1, [0, 1])
    builder.add([0], DenseTable([0, 1]), unit)
    with pytest.raises(InputError, match=cause):
        writer_for(tmp_path / "a.xml")(builder.network())
    assert not list(tmp_path.iterdir())


def test_unweighted_tables_stay_a_csp_of_tables(tmp_path):
    variables = [Variable("x[0]", (1, 0)), Variable("max", ("a", "b"))]
    writer_for(tmp_path / "a.xml")(Network(variables, [CostFunction((0,), DenseTable([1, 0]))]))
    assert " ".join((tmp_path / "a.xml").read_text().split()) == (
        '<instance format="XCSP3" type="CSP"> <variables> <var id="x_0"> 0 1 </var> '
        '<var id="max" type="symbolic"> a b </var> </variables> <constraints> <extension> '
        "<list> x_0 </list> <conflicts> 1 </conflicts> </extension> </constraints> </instance>"
    )


@pytest.mark.skipif(not CHECKER["is_available"](), reason="pycsp3 or Java is missing")
def test_the_checker_agrees(tmp_path):
    verdicts = set()
    for seed in range(6):
        network = random_problem(seed)
        copy = copied(network, tmp_path / "a.xml")
        cases = sorted(expectations(network, copy), key=lambda case: case[1] is None)
        values, expected = cases[-(seed % 2)]
        if arrays_of(copy).objective:
            verdict = expected is not None, expected
        else:
            verdict = expected == 0, None
        assert CHECKER["check"](tmp_path / "a.xml", values) == verdict, seed
        verdicts.add(verdict[0])
    assert verdicts == {False, True}


def test_names_with_the_same_id_are_numbered(tmp_path):
    variables = [Variable(name, (0, 1)) for name in ("x[0]", "x_0", "y")]
    copy = copied(Network(variables, [CostFunction((1,), DenseTable([1, 0]))]), tmp_path / "a.xml")
    assert [name for name, _ in copy.variables] == ["x_0", "x_0_2", "y"]
