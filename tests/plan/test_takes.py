"""Algorithms that take only some problems."""

from itertools import combinations, product
from math import comb

import pytest

import csplab
from csplab.model.network.kinds import KINDS, misfit
from csplab.model.network.sums import Sum
from csplab.model.preprocessing.preprocess import preprocess
from csplab.plan.suitability import _keeps_its_kinds
from csplab.runner.conformance import overconstrained, small_network
from tests.conftest import ROOT
from tests.sums import random_sum_network

WALK = (ROOT / "examples/walk.py").read_text()
COMPATIBLE = [kind for kind in KINDS if kind != "permutation"]
CHOICES = [kinds for count in range(3) for kinds in combinations(COMPATIBLE, count)]
CHOICES += [("permutation",), ("permutation", "unweighted")]
TRIPLE = "variables: {x: [0, 1], y: [0, 1], z: %s}\nconstraints: ['max(x, y, z) == 1']\n"


def plain_kinds(network):
    functions, domains = network.functions, {variable.domain for variable in network.variables}
    costs = [{at: t.cost(at) for at in product(*map(range, t.shape))} for _, t in functions]
    largest = max((max(table.values()) for table in costs), default=0)
    no_sums = not any(isinstance(table, Sum) for _, table in functions)
    is_soft = largest < network.top
    are_edges = all(
        len(scope) == 2
        and table[0, 0] > 0
        and all(cost == table[0, 0] * (a == b) for (a, b), cost in table.items())
        for (scope, _), table in zip(functions, costs, strict=True)
    )
    size = len(network.variables[0].domain)
    differing = {
        frozenset(scope)
        for (scope, _), table in zip(functions, costs, strict=True)
        if len(scope) == len(domains) + 1 == 2 and all(table[a, a] for a in range(size))
    }
    count = len(network.variables)
    return {
        "permutation": len(domains) == 1 and size >= count and len(differing) == comb(count, 2),
        "binary": no_sums and all(len(scope) <= 2 for scope, _ in functions),
        "boolean": all(len(domain) == 2 for domain in domains),
        "coloring": no_sums and is_soft and len(domains) == 1 and are_edges,
        "unweighted": is_soft and largest <= 1,
        "no hard constraints": is_soft,
        "no sums": no_sums,
        "exact in floats": True,
    }


def test_the_kinds_are_what_they_say_and_the_samples_have_them():
    for kinds, seed in product(CHOICES, range(8)):
        network = small_network(seed, kinds)
        plain = plain_kinds(network)
        assert {kind: not misfit(network, [kind]) for kind in KINDS} == plain
        assert all(plain[kind] for kind in kinds)
        if _keeps_its_kinds(network):
            assert not misfit(preprocess(network).network, filter(plain.get, KINDS))
    for kinds in (("boolean", "binary", "unweighted"), ("coloring",), tuple(COMPATIBLE)):
        assert not misfit(overconstrained(kinds), kinds)
    for network in map(random_sum_network, range(10)):
        assert misfit(network, ["no sums"])
        assert misfit(network, ["binary"])


def plug(lab, takes, more=""):
    lab.config(WALK.replace("solve=solve", f"solve=solve, takes={takes!r}") + more, "walk.py")


def config(instance, more=""):
    head = "plugins: [walk.py]\nruns: 1\nbudget: {moves: 9}\nalgorithms: [walk]\n"
    return f"{head}instances: [{instance}]\n{more}"


def test_every_command_refuses_by_name(lab):
    plug(lab, ["Boolean", "no_sums"])
    path = lab.config(config("{generator: queens, n: 5}", "tune: {ranges: {walk: {noise: [0]}}}"))
    for command in (["run"], ["run", "--dry-run"], ["tune"]):
        message = lab(*command, path, "-o", "out", code=2).stderr
        assert "small.yaml:4: " in message
        assert "walk takes only variables with two values, but queens" in message
    assert not (lab.folder / "out").exists()
    lab.config(TRIPLE % "[0, 1, 2]", "triple.yaml")
    message = lab("solve", "triple.yaml", "--plugin", "walk.py", "-a", "walk", code=2).stderr
    assert "has the variable 'z', with 3 values" in message
    assert "only problems without sums" in lab("list", "walk", "--plugin", "walk.py").stdout


def test_the_preprocessed_problem_is_judged(lab):
    plug(lab, "binary")
    lab.config(TRIPLE % "[0]", "triple.yaml")
    lab.run("--dry-run", text=config("{file: triple.yaml}"))
    refused = lab.run(text=config("{file: triple.yaml}", "preprocess: false"), code=2)
    assert "triple has a constraint on 3 variables" in refused.stderr


@pytest.mark.parametrize("takes", [("boolean", "binary"), ("coloring", "unweighted")])
def test_conform_tries_only_what_it_takes(lab, takes):
    plug(lab, takes)
    assert lab("conform", "walk", "--plugin", "walk.py").stdout.count("ok ") == 7


def test_an_unknown_word_is_refused():
    with pytest.raises(ValueError, match="Did you mean 'coloring'"):
        csplab.Algorithm(name="a", solve=print, takes="colouring")
