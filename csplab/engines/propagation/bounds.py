"""The engine for costs: the whole network as one subproblem, with its lower bounds."""

from typing import NamedTuple

import numpy as np

from csplab.engines.packing.constraints import Constraints
from csplab.engines.packing.graph import LANES, WIDTH, tree_form
from csplab.engines.propagation import soft_arcs
from csplab.engines.propagation.subproblem import (
    Subproblem,
    SubproblemTally,
    branch_on,
    ceiling,
    count_below,
    go_back,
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


class Bounds(NamedTuple):
    """The state of branch and bound. `engine.py` says what each of the steps below is for."""

    constraints: Constraints
    sub: Subproblem
    tally: SubproblemTally


def new_bounds(network: Network, soft_arcs: bool) -> Bounds:
    """Costs flow toward the variables of highest degree, which tend to be assigned first."""
    arcs, constraints, _ = tree_form(network)
    count = constraints.variables
    fits = stack_bytes(arcs, constraints, count, soft_arcs) <= LARGEST_STACK
    sub = new_subproblem(arcs, constraints, count, soft_arcs and fits)
    sub.variable[:] = np.argsort(-np.diff(constraints.first_use), kind="stable")
    sub.free_index[sub.variable], sub.tally.variables = np.arange(count), count
    sub.unassigned_members[:] = np.diff(constraints.first_member)
    return Bounds(constraints, sub, sub.tally)


@step
def open_root(bounds: Bounds) -> bool:
    set_up(bounds.sub)
    return True


@step
def assign(bounds: Bounds, x: int, value: int) -> bool:
    soft_arcs.assign(bounds.sub, bounds.sub.free_index[x], value)
    return True


@step
def propagate(bounds: Bounds, weights: ConflictWeights) -> bool:
    tally, is_open = bounds.sub.tally, soft_arcs.tighten(bounds.sub)
    if tally.fresh == 0:  # This is the root.
        tally.root = min(tally.lower, tally.upper)
    return is_open


@step
def save(bounds: Bounds, depth: int, x: int) -> None:
    branch_on(bounds.sub, depth, bounds.sub.free_index[x])


@step
def restore(bounds: Bounds, depth: int) -> None:
    go_back(bounds.sub, depth)


@step
def leave(bounds: Bounds, x: int) -> None:
    mark_assigned(bounds.sub, bounds.sub.free_index[x], 0)


@step
def has_value(bounds: Bounds, x: int, value: int) -> bool:
    sub, i = bounds.sub, bounds.sub.free_index[x]
    return bool(sub.stack[sub.where[i] + value] < ceiling(sub, i))


@step
def size_of(bounds: Bounds, x: int) -> int:
    i = bounds.sub.free_index[x]
    return count_below(bounds.sub, i, ceiling(bounds.sub, i))


@step
def rate_values(bounds: Bounds, x: int, counts: Numbers, costs: Array) -> None:
    """For each live value, the neighbors' live values with which it has a cost, and its own."""
    sub, i = bounds.sub, bounds.sub.free_index[x]
    start, limit = sub.where[i], ceiling(sub, i)
    for value in range(bounds.constraints.domain_size[x]):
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
def take_solution(bounds: Bounds, values: Numbers) -> int:
    """Copies the leaf's values, and makes its cost the one to beat."""
    for x in range(bounds.constraints.variables):
        values[x] = bounds.sub.values[x]
    bounds.sub.tally.upper = bounds.sub.tally.lower
    return bounds.sub.tally.upper


@step
def culprit(bounds: Bounds, x: int) -> int:
    """A constraint between the assigned variable and the one whose cost rose last, if any."""
    constraints, last = bounds.constraints, bounds.sub.variable[bounds.sub.tally.raised]
    if last == x:
        return NO_CONSTRAINT
    for use in range(constraints.first_use[x], constraints.first_use[x + 1]):
        index = constraints.use[use]
        for member in range(constraints.first_member[index], constraints.first_member[index + 1]):
            if constraints.member[member] == last:
                return index
    return NO_CONSTRAINT
