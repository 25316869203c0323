"""The plain evaluator. It shares no code with the kernels, so that it can vouch for them."""

import numpy as np

from csplab.model.network import ragged
from csplab.model.network.network import Assignment, Network, arrays_of
from csplab.model.network.ragged import Numbers
from csplab.model.network.sums import SumFunctions
from csplab.model.network.table_set import TableFunctions


def evaluate(network: Network, assignment: Assignment) -> int | None:
    """The cost of a complete assignment, or None if it is forbidden."""
    costs = function_costs(network, assignment)
    total = sum(costs[costs > 0].tolist())  # In Python's integers, which cannot overflow.
    return total if total < network.top else None


def violations(network: Network, assignment: Assignment) -> dict[int, int]:
    """The cost of each function that has one, by the function's position."""
    costs = function_costs(network, assignment)
    violated = np.flatnonzero(costs)
    return dict(zip(violated.tolist(), costs[violated].tolist(), strict=True))


def require_complete(network: Network, assignment: Assignment) -> Numbers:
    """Returns the assignment as an array."""
    names, sizes = arrays_of(network).names, arrays_of(network).sizes
    if len(assignment) != len(sizes):
        raise ValueError(f"{len(assignment)} values for {len(sizes)} variables")
    values = np.asarray(assignment)
    if (is_outside := (values < 0) | (values >= sizes)).any():
        x = int(is_outside.argmax())
        raise ValueError(f"variable {names[x]} has no value at position {assignment[x]}")
    return values.astype(np.int64)


def function_costs(network: Network, assignment: Assignment) -> Numbers:
    """What each function costs: the tables, and then the sums."""
    values, arrays = require_complete(network, assignment), arrays_of(network)
    sums = arrays.sum_functions
    totals = sum_totals(sums, values)
    is_within = (sums.low <= totals) & (totals <= sums.high)
    sum_costs = np.where(is_within == sums.is_inverted, sums.weight, 0)
    return np.concatenate([_entries(arrays.table_functions, values), sum_costs])


def sum_totals(sums: SumFunctions, values: Numbers) -> Numbers:
    return ragged.sums(sums.factor * _entries(sums.terms, values), sums.first_term)


def _entries(functions: TableFunctions, values: Numbers) -> Numbers:
    """What each function's table holds for an assignment."""
    costs = np.zeros(len(functions), np.int64)
    for batch in ragged.batches(functions.first_member):
        some = functions.take(np.arange(batch.start, batch.stop))
        costs[batch] = _costs(some, values[some.member])
    return costs


def _costs(functions: TableFunctions, values: Numbers) -> Numbers:
    """`values` are by member."""
    tables, table_of = functions.tables, functions.table_of
    cells = ragged.sums(values * tables.dense_strides[functions.axes()], functions.first_member)
    costs, is_dense = tables.default[table_of], tables.is_dense[table_of]
    costs[is_dense] = tables.costs[(tables.first_cost[table_of] + cells)[is_dense]]
    _look_up_listed(functions, np.flatnonzero(tables.rows[table_of]), values, costs)
    return costs


def _look_up_listed(
    functions: TableFunctions, searching: Numbers, values: Numbers, costs: Numbers
) -> None:
    """A binary search among the listed tuples of all these functions at once."""
    tables = functions.tables
    low, high = np.zeros_like(searching), tables.rows[functions.table_of[searching]]
    while len(searching):
        table, arity = functions.table_of[searching], functions.arity[searching]
        middle = (low + high) // 2
        first_position = tables.first_position[table] + middle * arity
        listed = tables.positions[ragged.ranges(first_position, arity)]
        excess = listed - values[ragged.ranges(functions.first_member[searching], arity)]
        deciding = _first_nonzero(excess, ragged.starts(arity))
        is_found = deciding == 0
        costs[searching[is_found]] = tables.costs[(tables.first_cost[table] + middle)[is_found]]
        low, high = np.where(deciding < 0, middle + 1, low), np.where(deciding < 0, high, middle)
        goes_on = ~is_found & (low < high)
        searching, low, high = searching[goes_on], low[goes_on], high[goes_on]


def _first_nonzero(values: Numbers, first: Numbers) -> Numbers:
    """Of each list, or 0 if it has none."""
    nonzero = np.append(np.flatnonzero(values), len(values))
    place = nonzero[nonzero.searchsorted(first[:-1])]
    return np.where(place < first[1:], np.append(values, 0)[place], 0)
