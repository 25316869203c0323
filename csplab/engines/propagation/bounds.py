"""The engine for costs: the whole network as one subproblem of `tree`, with its lower bounds."""

from typing import NamedTuple

import numpy as np

from csplab.engines.packing.constraints import Constraints
from csplab.engines.packing.graph import LANES, WIDTH, Arcs, tree_form
from csplab.engines.propagation import soft_arcs
from csplab.engines.propagation.soft_arcs import Revision, mark_assigned, new_revision
from csplab.engines.propagation.subproblem import (
    Subproblem,
    ceiling,
    count_below,
    go_back,
    new_subproblem,
    set_up,
    stack_bytes,
)
from csplab.engines.propagation.weights import NO_CONSTRAINT, ConflictWeights
from csplab.jit.compiler import Tally, step
from csplab.jit.vectors import count_bits, filled, lanes_below, load
from csplab.model.network.network import Network
from csplab.model.network.ragged import Numbers

LARGEST_STACK = 10**9  # Bytes, at worst. It is fixed, so that a run is the same on any machine.


class BoundsTally(Tally):
    root: int = 0  # the lower bound at the root, or -1 while that is being found


class Bounds(NamedTuple):
    """The state of branch and bound. `engine.py` says what each of the steps below is for."""

    constraints: Constraints
    arcs: Arcs
    sub: Subproblem
    revision: Revision
    tally: BoundsTally
    saved: Numbers  # by depth: the subproblem's `trailed`, `top` and `lower`


def new_bounds(network: Network, soft_arcs: bool) -> Bounds:
    """Costs flow toward the variables of highest degree, which tend to be assigned first."""
    arcs, constraints, _ = tree_form(network)
    count = constraints.variables
    fits = stack_bytes(arcs, constraints, count, soft_arcs) <= LARGEST_STACK
    sub = new_subproblem(arcs, constraints, count, soft_arcs and fits)
    sub.variable[:] = np.argsort(-np.diff(constraints.first_use), kind="stable")
    sub.free_index[sub.variable], sub.tally.variables = np.arange(count), count
    saved = np.zeros(3 * count, np.int64)
    return Bounds(constraints, arcs, sub, new_revision(arcs, count), BoundsTally(), saved)


@step
def open_root(bounds: Bounds) -> bool:
    for index in range(bounds.constraints.functions):
        bounds.sub.unassigned_members[index] = 0
    set_up(bounds.arcs, bounds.constraints, bounds.sub)
    bounds.tally.root = -1
    return True


@step
def assign(bounds: Bounds, x: int, value: int) -> bool:
    sub = bounds.sub
    soft_arcs.assign(
        bounds.arcs, bounds.constraints, sub, bounds.revision, sub.free_index[x], value
    )
    return True


@step
def propagate(bounds: Bounds, weights: ConflictWeights) -> bool:
    is_open = soft_arcs.tighten(bounds.arcs, bounds.sub, bounds.revision)
    if bounds.tally.root < 0:
        bounds.tally.root = min(bounds.sub.tally.lower, bounds.sub.tally.upper)
    return is_open


@step
def save(bounds: Bounds, depth: int, x: int) -> None:
    tally, row = bounds.sub.tally, 3 * depth
    bounds.saved[row], bounds.saved[row + 1], bounds.saved[row + 2] = (
        tally.trailed,
        tally.top,
        tally.lower,
    )
    mark_assigned(bounds.constraints, bounds.sub, bounds.sub.free_index[x], 1)


@step
def restore(bounds: Bounds, depth: int) -> None:
    row = 3 * depth
    go_back(bounds.sub, bounds.saved[row], bounds.saved[row + 1], bounds.saved[row + 2])


@step
def leave(bounds: Bounds, x: int) -> None:
    mark_assigned(bounds.constraints, bounds.sub, bounds.sub.free_index[x], 0)


@step
def cost_of_value(bounds: Bounds, x: int, value: int) -> int:
    return bounds.sub.stack[bounds.sub.where[bounds.sub.free_index[x]] + value]


@step
def has_value(bounds: Bounds, x: int, value: int) -> bool:
    return cost_of_value(bounds, x, value) < ceiling(bounds.sub, bounds.sub.free_index[x])


@step
def size_of(bounds: Bounds, x: int) -> int:
    i = bounds.sub.free_index[x]
    return count_below(bounds.sub, i, ceiling(bounds.sub, i))


@step
def count_ruled_out(bounds: Bounds, x: int, counts: Numbers) -> None:
    """For each live value, the neighbors' live values with which it has a cost."""
    sub, i = bounds.sub, bounds.sub.free_index[x]
    for value in range(bounds.constraints.domain_size[x]):
        count = counts[value] = 0
        if not has_value(bounds, x, value):
            continue
        for arc in range(sub.first_arc[i], sub.first_arc[i + 1]):
            j = sub.target[arc]
            if sub.assigned[j]:
                continue
            for cell in range(0, sub.cells[j], WIDTH):
                costs = load(sub.stack, sub.where[j] + cell, LANES)
                row = load(
                    bounds.arcs.tables, sub.table_start[arc] + value * sub.cells[j] + cell, LANES
                )
                live = lanes_below(costs, filled(costs, ceiling(sub, j)))
                count += count_bits(live & lanes_below(filled(row, 0), row))
        counts[value] = count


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
