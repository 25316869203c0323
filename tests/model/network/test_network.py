from itertools import product

import numpy as np
import pytest

from csplab.model.network.evaluate import evaluate
from csplab.model.network.tables import DenseTable, SparseTable
from csplab.model.parameters import Parameters
from tests.networks import network_of, random_network


def test_costs_add_up_over_every_arity():
    clause = SparseTable((2, 3, 2), 0, {(1, 2, 0): 100})
    functions = [((), 7), ((1,), [0, 1, 2]), ((2, 0), [[0, 10], [20, 30]]), ((0, 1, 2), clause)]
    network = network_of([2, 3, 2], functions)
    assert evaluate(network, [1, 2, 0]) == 7 + 2 + 10 + 100
    assert evaluate(network, [0, 1, 1]) == 7 + 1 + 20


def test_a_total_that_reaches_top_is_forbidden():
    network = network_of([2], [((0,), [2, 3]), ((0,), [2, 2])], top=5)
    assert [evaluate(network, [0]), evaluate(network, [1])] == [4, None]


def test_large_costs_are_exact_and_never_wrap():
    network = network_of([2], [((0,), [2**60 + 1, 2**62])] * 3)
    assert [evaluate(network, [0]), evaluate(network, [1])] == [3 * 2**60 + 3, None]


@pytest.mark.parametrize("assignment", [[0], [0, 2], [0, -1]])
def test_an_assignment_must_be_complete_and_inside_the_domains(assignment):
    with pytest.raises(ValueError, match="variable"):
        evaluate(network_of([2, 2], []), assignment)


def test_equal_tables_are_stored_once_and_constraints_stay_distinct():
    network = network_of([2, 2], [((0, 1), np.eye(2, dtype=kind)) for kind in (int, bool)])
    first, second = network.functions
    assert first.table is second.table


def test_a_table_cannot_be_changed_afterwards():
    costs = np.zeros(2, np.int64)
    table = DenseTable(costs)
    costs[0] = 5
    assert table.cost((0,)) == 0
    with pytest.raises(ValueError, match="read-only"):
        table.costs[0] = 5


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (((0, 0), np.eye(2, dtype=int)), "repeats a variable"),
        (((2,), [0, 1]), "unknown one"),
        (((0,), [0, 1, 2]), "does not fit"),
        (((0,), [0, -1]), "between 0"),
        (((0,), [0, 0.5]), "whole numbers"),
    ],
)
def test_a_malformed_function_is_refused(function, cause):
    with pytest.raises(ValueError, match=cause):
        network_of([2, 2], [function])


@pytest.mark.parametrize("seed", range(10))
def test_dense_and_sparse_forms_agree(seed):
    for _, table in random_network(seed).functions:
        for row in product(*map(range, table.shape)):
            assert table.dense().cost(row) == table.sparse().cost(row) == table.cost(row)


def test_a_parameter_added_later_stays_out_of_the_identity_at_its_old_value():
    class Upgraded(Parameters):
        added_later = {"restarts": 0}  # noqa: RUF012
        tenure: int = 5
        restarts: int = 3

    assert Upgraded(restarts=0).identity() == {"tenure": 5}
    assert Upgraded().identity() == {"tenure": 5, "restarts": 3}
