"""`Network.arrays` and `table.cost`, as a plug-in uses them."""

import random

import numpy as np
import pytest

from csplab.model.network.evaluate import function_costs
from csplab.model.network.sums import Sum, Term
from csplab.model.network.tables import DenseTable
from tests.toolkit.plain.cases import networks

DENSE = DenseTable([[0, 1, 2], [3, 0, 5]])
TABLES = [DENSE, DENSE.sparse(), Sum((2, 3), (Term((0, 1), DENSE, 2),), 0, 9, weight=5)]


def entry(arrays, table, values):
    """As the docstring of the arrays has it."""
    members = slice(*arrays.scope_start[table : table + 2])
    held, start = values[arrays.scopes[members]], arrays.entry_start[table]
    if arrays.default[table] < 0:
        return arrays.entries[start + held @ arrays.strides[members]]
    count, first = arrays.tuple_count[table], arrays.tuple_start[table]
    rows = arrays.tuples[first : first + count * len(held)].reshape(count, len(held)).tolist()
    assert rows == sorted(rows)
    assert not arrays.strides[members].any()
    if held.tolist() in rows:
        return arrays.entries[start + rows.index(held.tolist())]
    return arrays.default[table]


def test_the_arrays_give_every_functions_cost():
    for seed, network in enumerate(networks(40)):
        rng, arrays = random.Random(seed), network.arrays
        values = np.array([rng.randrange(min(size, 3)) for size in arrays.sizes])
        entries = arrays.factor * [entry(arrays, t, values) for t in range(len(arrays.factor))]
        costs, *terms = np.split(entries, arrays.term_start[:-1])
        totals = np.array([own.sum() for own in terms])
        is_within = (arrays.low <= totals) & (totals <= arrays.high)
        costs = [*costs, *np.where(is_within == arrays.is_inverted, arrays.weight, 0)]
        assert costs == [table.cost(values[list(scope)]) for scope, table in network.functions]
        assert costs == function_costs(network, values).tolist()
        assert not any(array.flags.writeable for array in arrays)


@pytest.mark.parametrize("table", TABLES)
def test_cost_takes_any_sequence(table):
    arrays = (np.array([1, 2], kind) for kind in (np.int8, np.uint64, np.float64))
    for values in [(1, 2), [1, 2], range(1, 3), (True, np.int32(2)), (np.True_, 2), *arrays]:
        assert (type(table.cost(values)), table.cost(values)) == (int, 5)


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        ([1], ValueError, "1 values for a scope of 2 variables"),
        ((0, 0, 0), ValueError, "3 values for a scope of 2 variables"),
        ((2, 0), IndexError, "place 0 of the scope has no value at position 2"),
        (np.array([0, -1]), IndexError, "position -1: its positions are 0 to 2"),
        ((0, 2**70), IndexError, "place 1 of the scope"),
        ((0, 0.5), TypeError, "a whole number, and not 0.5"),
        (("red", 0), TypeError, "a whole number, and not 'red'"),
    ],
)
def test_cost_refuses_what_is_no_tuple_of_the_table(table, values, error, message):
    with pytest.raises(error, match=message):
        table.cost(values)
