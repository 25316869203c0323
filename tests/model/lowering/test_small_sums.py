"""A problem has one lowering, and an algorithm that takes no sums gets small ones as tables."""

import random

import pytest

import csplab
from csplab.model.digest import digest
from csplab.model.preprocessing.tidying import with_sums_as_tables
from csplab.runner.conformance import all_costs, network_with_sums
from tests.networks import installed

DIGITS = {name: list(range(1, 10)) for name in "abc"}


def fifteen(**more):
    rules = ["a + b + c == 15", {"expr": "a > 7", **more}]
    return csplab.build({"variables": DIGITS, "constraints": rules})


def test_a_name_changes_nothing():
    assert digest(fifteen()) == digest(fifteen(name="large"))


def test_every_assignment_keeps_its_cost():
    for seed in range(60):
        network = network_with_sums(seed)
        assert all_costs(with_sums_as_tables(network)) == all_costs(network)


@pytest.mark.parametrize("name", ["toulbar2", "messages", "elimination"])
@pytest.mark.parametrize("preprocess", [True, False])
def test_an_algorithm_without_sums_solves_it(name, preprocess):
    installed(name)
    found = csplab.solve(fifteen(name="large"), name, seconds=20, preprocess=preprocess).assignment
    assert sum(found.values()) == 15
    assert found["a"] > 7


def test_an_experiment_gives_each_algorithm_its_own_form(lab):
    csplab.save(fifteen(), lab.folder / "fifteen.yaml")
    config = {"budget": {"seconds": 20}, "instances": [{"file": "fifteen.yaml"}], "runs": 1}
    runs = csplab.run(config | {"algorithms": ["messages", "tabu"]}, "out", jobs=1)
    assert list(runs.cost) == [0, 0]


def test_a_format_of_tables_takes_it(lab):
    csplab.save(fifteen(), "fifteen.wcsp")
    assert all_costs(csplab.load("fifteen.wcsp")) == all_costs(fifteen())


def test_many_sums_stay_sums_and_are_refused_as_tables():
    draw, names = random.Random(1), [f"x{x}" for x in range(30)]
    sums = [f"{' + '.join(draw.sample(names, 7))} == {bound}" for bound in range(10, 50)]
    problem = csplab.build({"variables": dict.fromkeys(names, range(10)), "constraints": sums})
    assert all(hasattr(table, "terms") for _, table in problem.functions)
    with pytest.raises(csplab.InputError, match="only problems without sums"):
        csplab.solve(problem, "messages", moves=10)
