"""Public instances against their known answers."""

import pytest

from csplab.algorithms import ALGORITHMS
from csplab.algorithms.specialists.listing import SPECIALISTS
from csplab.model.budget import Budget
from csplab.model.digest import digest
from csplab.model.preprocessing.preprocess import preprocess
from csplab.runner.verification import solve_and_verify
from csplab.system.errors import InputError
from tests.problems import DATA, PUBLIC, load, needs_data

pytestmark = needs_data

LOADING = [row for row in PUBLIC if row["expected"] != "refused"]
SUPERSEDED = ("Knapsack-30-100-00.xml", "LangfordBin-08.xml")
"""Their answers are those of models/expected.csv, which test_xcsp3_globals.py holds them to."""
REFUSED = [
    row for row in PUBLIC if row["expected"] == "refused" and not row["file"].endswith(SUPERSEDED)
]
CAUSES = {
    "golomb4.wcsp": "salldiff",
    "10_1.wcsp": "interval variables",
    "GEOM20.col": "p band",
    "myciel5g.col": "n lines",
}
EFFORTS = {"evolution": 10, "backtracking": 1000, "hybrid": 3000}
EASY = ("cnf/", "SUB0", "example", "queens", "oconnell", "myciel4", "anna", "Zebra", "Ext")


def load_row(row):
    return load(DATA / row["file"], int(row["colors"] or 0))


@pytest.mark.parametrize("row", REFUSED, ids=lambda row: row["file"])
def test_an_unsupported_construct_is_named_with_its_line(row):
    name = row["file"].split("/")[1]
    with pytest.raises(InputError, match=rf"{name}:\d+: .*{CAUSES[name]}"):
        load_row(row)


@pytest.mark.parametrize("row", LOADING, ids=lambda row: row["file"] + row["colors"])
def test_no_algorithm_goes_below_a_known_optimum(row):
    problem = preprocess(load_row(row))
    least = 1 if row["expected"] == "unsatisfiable" else int(row["expected"])
    costs = []
    for algorithm in (a for a in ALGORITHMS.values() if a.limits_effort and not a.numeric):
        if algorithm in SPECIALISTS:  # Each runs within the hybrid, on the problems that it suits.
            continue
        budget = Budget(**{algorithm.effort: EFFORTS.get(algorithm.name, 50_000)})
        outcome = solve_and_verify(algorithm, problem, algorithm.parameters(), budget, 1)
        assert outcome.error is None
        assert outcome.status != "unsatisfiable"
        costs += [outcome.cost] * (outcome.cost is not None)
    assert all(cost >= least for cost in costs)
    if any(part in row["file"] for part in EASY) and row["expected"].isdigit():
        assert min(costs) == least  # So the reader has added no cost either.


def test_an_edge_that_is_listed_twice_costs_once():
    assert len(load(DATA / "col/anna.col").functions) == 493


def test_duplex_pairs_are_merged():
    assert len(preprocess(load(DATA / "celar/scen06")).network.variables) == 100


@pytest.mark.parametrize("name", ["scen06", "scen09", "graph07"])
def test_celar_folders_survive_writing(name, lab):
    lab("convert", DATA / "celar" / name, "copy")
    assert digest(load(lab.folder / "copy")) == digest(load(DATA / "celar" / name))
