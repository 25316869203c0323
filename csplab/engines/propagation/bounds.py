"""The engine for costs: the whole network as one subproblem, with its lower bounds.

`engine.py` says what each step is for.
"""

import numpy as np

from csplab.engines.packing.graph import LANES, WIDTH, tree_form
from csplab.engines.propagation import soft_arcs
from csplab.engines.propagation.subproblem import (
    Subproblem,
    branch_on,
    ceiling,
    count_below,
    mark_assigned,
    new_subproblem,
    set_up,
    stack_bytes,
)
from csplab.engines.propagation.weights import NO_CONSTRAINT, ConflictWeights
from csplab.jit.compiler import step
from csplab.jit.vectors import count_bits, filled, lanes_below, load
from csplab.model.network.network import Network
from csplab.model.network.ragged import Array, Numbers

LARGEST_STACK = 10**9  # Bytes, at worst. It is fixed, so that a run is the same on any machine.


def new_bounds(network: Network, soft_arcs: bool) -> Subproblem:
    """Costs flow toward the variables of highest degree, which tend to be assigned first."""
    arcs, constraints, _ = tree_form(network)
    count = constraints.variables
    fits = stack_bytes(arcs, constraints, count, soft_arcs) <= LARGEST_STACK
    sub = new_subproblem(arcs, constraints, count, soft_arcs and fits)
    sub.variable[:] = np.argsort(-np.diff(constraints.first_use), kind="stable")
    sub.free_index[sub.variable], sub.tally.variables = np.arange(count), count
    sub.unassigned_members[:] = np.diff(constraints.first_member)
    return sub


@step
def open_root(sub: Subproblem) -> bool:
    set_up(sub)
    return True


@step
def assign(sub: Subproblem, x: int, value: int) -> bool:
    soft_arcs.assign(sub, sub.free_index[x], value)
    return True


@step
def propagate(sub: Subproblem, weights: ConflictWeights) -> bool:
    tally, is_open = sub.tally, soft_arcs.tighten(sub)
    if tally.fresh == 0:  # This is the root.
        tally.root = min(tally.lower, tally.upper)
    return is_open


@step
def save(sub: Subproblem, depth: int, x: int) -> None:
    branch_on(sub, depth, sub.free_index[x])


@step
def leave(sub: Subproblem, x: int) -> None:
    mark_assigned(sub, sub.free_index[x], 0)


@step
def has_value(sub: Subproblem, x: int, value: int) -> bool:
    i = sub.free_index[x]
    return bool(sub.stack[sub.where[i] + value] < ceiling(sub, i))


@step
def size_of(sub: Subproblem, x: int) -> int:
    i = sub.free_index[x]
    return count_below(sub, i, ceiling(sub, i))


@step
def rate_values(sub: Subproblem, x: int, counts: Numbers, costs: Array) -> None:
    """For each live value, the neighbors' live values with which it has a cost, and its own."""
    i = sub.free_index[x]
    start, limit = sub.where[i], ceiling(sub, i)
    for value in range(sub.constraints.domain_size[x]):
        if sub.stack[start + value] < limit:
            counts[value], costs[value] = _count_conflicts(sub, i, value), sub.stack[start + value]


@step
def _count_conflicts(sub: Subproblem, i: int, value: int) -> int:
    count = 0
    for arc in range(sub.first_arc[i], sub.first_arc[i + 1]):
        j = sub.target[arc]
        if not sub.assigned[j]:
            start, limit = sub.table_start[arc] + value * sub.cells[j], ceiling(sub, j)
            for cell in range(0, sub.cells[j], WIDTH):
                costs = load(sub.stack, sub.where[j] + cell, LANES)
                row = load(sub.arcs.tables, start + cell, LANES)
                live = lanes_below(costs, filled(costs, limit))
                count += count_bits(live & lanes_below(filled(row, 0), row))
    return count


@step
def take_solution(sub: Subproblem, values: Numbers) -> int:
    """Copies the leaf's values, and makes its cost the one to beat."""
    for x in range(sub.constraints.variables):
        values[x] = sub.values[x]
    sub.tally.upper = sub.tally.lower
    return sub.tally.upper


@step
def culprit(sub: Subproblem, x: int) -> int:
    """A constraint between the assigned variable and the one whose cost rose last, if any."""
    constraints, last = sub.constraints, sub.variable[sub.tally.raised]
    if last == x:
        return NO_CONSTRAINT
    for use in range(constraints.first_use[x], constraints.first_use[x + 1]):
        index = constraints.use[use]
        for member in range(constraints.first_member[index], constraints.first_member[index + 1]):
            if constraints.member[member] == last:
                return index
    return NO_CONSTRAINT
