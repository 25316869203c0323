"""Raises a subproblem's lower bound, by forward checking or by full directional arc consistency.

Larrosa and Schiex, "In the Quest of the Best Form of Local Consistency for Weighted CSP".

Tables never change: a pair of values costs its table's entry, less what the table has given to each
of the two. Those amounts may wrap around the integer type. What is left of a pair of live values is
still exact, since no move changes the cost of an assignment or makes a live cost negative.

Forward checking charges each constraint to the last of its variables that is left.

The lower bound is then the cost so far, plus each unassigned variable's cheapest value.
"""

from typing import Any, NamedTuple

import numpy as np

from csplab.engines.packing.constraints import Constraints
from csplab.engines.packing.graph import LANES, WIDTH, Arcs
from csplab.engines.packing.prices import Costs
from csplab.engines.propagation.subproblem import (
    FIXED,
    Subproblem,
    add_constraint,
    add_costs,
    ceiling,
    count_below,
    move_to_top,
)
from csplab.jit.compiler import step
from csplab.jit.vectors import (
    aligned_zeros,
    filled,
    lanes_below,
    load,
    lowest_bit,
    minimum,
    store,
    where_below,
)
from csplab.model.network.ragged import Numbers

# What has happened to a variable since its arcs were last revised.
_UNCHANGED, _RAISED, _SHRUNK = range(3)


class Revision(NamedTuple):
    """Scratch space for revising arcs."""

    pending: Numbers  # by free variable: _UNCHANGED, _RAISED or _SHRUNK

    # The values of an arc's source that count, each as its row and what to add to that.
    rows: Numbers
    extras: Costs

    projection: Costs  # by value of the target: what it takes from the table
    extension: Costs  # by value of the source: what it puts into the table, as a negative number


def new_revision(arcs: Arcs, capacity: int) -> Revision:
    cells = int(np.diff(arcs.first_cell).max(initial=0))
    pending = np.zeros(capacity, np.int64)
    vectors = (aligned_zeros(cells, arcs.tables.dtype) for _ in range(3))
    return Revision(pending, np.zeros(cells, np.int64), *vectors)


@step
def condition_arcs(arcs: Arcs, sub: Subproblem, revision: Revision, i: int, value: int) -> None:
    """Forward checking, on what is left in the tables."""
    for arc in range(sub.first_arc[i], sub.first_arc[i + 1]):
        j = sub.target[arc]
        if not sub.assigned[j] and sub.tally.lower < sub.tally.upper:
            _list_value(sub, revision, arc, 0, value, 0)
            _cheapest(arcs, sub, revision, arc, 1, revision.projection)
            add_costs(sub, j, revision.projection, 0)
            sub.degree[j] -= 1


@step
def enforce(arcs: Arcs, sub: Subproblem, revision: Revision) -> None:
    """Prunes values and moves costs until nothing changes, or until the bounds meet.

    Costs flow toward the variables that were freed first.
    """
    tally, pending = sub.tally, revision.pending
    for i in range(tally.variables):
        is_new = sub.where[i] >= tally.fresh and not sub.assigned[i]
        event = _SHRUNK if tally.fresh == 0 else _RAISED  # At the root, every arc is due.
        pending[i] = event if is_new else _UNCHANGED
    busy = True
    while busy:
        busy = False
        for i in range(tally.variables - 1, -1, -1):
            if tally.lower >= tally.upper:
                return
            if not sub.assigned[i]:
                event, pending[i] = _SHRUNK if _prune(sub, i) else pending[i], _UNCHANGED
                if event == _UNCHANGED:
                    continue
                for arc in range(sub.first_arc[i], sub.first_arc[i + 1]):
                    j = sub.target[arc]
                    due = (j < i or event == _SHRUNK) and not sub.assigned[j]
                    if due and _support(arcs, sub, revision, arc, i, j < i):
                        pending[j], busy = max(pending[j], _RAISED), True
                        if tally.lower >= tally.upper:
                            return


@step
def _prune(sub: Subproblem, i: int) -> bool:
    """Marks the values that reach a variable's ceiling as dead. Returns whether there were any."""
    limit = ceiling(sub, i)
    if count_below(sub, i, limit) == count_below(sub, i, sub.dead):
        return False
    old, new = sub.where[i], move_to_top(sub, i)
    for cell in range(0, sub.cells[i], WIDTH):
        costs = load(sub.stack, old + cell, LANES)
        kept = where_below(costs, filled(costs, limit), costs, filled(costs, sub.dead))
        store(sub.stack, new + cell, kept)
    return True


@step
def _support(
    arcs: Arcs, sub: Subproblem, revision: Revision, arc: int, i: int, is_full: bool
) -> bool:
    """Gives each value of the target the least that it costs with any value of the source.

    A full support counts the source's own costs too, and borrows from them what the table lacks.
    Returns whether any cost moved.
    """
    j, back, listed = sub.target[arc], sub.back[arc], 0
    for cell in range(0, sub.cells[i], WIDTH):
        costs = load(sub.stack, sub.where[i] + cell, LANES)
        live = lanes_below(costs, filled(costs, sub.dead))
        while live:
            value = cell + lowest_bit(live)
            own_cost = sub.stack[sub.where[i] + value] - sub.least[i] if is_full else 0
            _list_value(sub, revision, arc, listed, value, own_cost)
            listed, live = listed + 1, live & (live - 1)
    if not _cheapest(arcs, sub, revision, arc, listed, revision.projection):
        return False

    if is_full:
        listed = 0
        for value in range(sub.cells[j]):
            _list_value(sub, revision, back, listed, value, -revision.projection[value])
            # Each value is written, and kept only if it gains a cost: that needs no branch.
            listed += revision.projection[value] > 0
        _cheapest(arcs, sub, revision, back, listed, revision.extension)
        for cell in range(0, sub.cells[i], WIDTH):
            shortfall = load(revision.extension, cell, LANES)
            store(revision.extension, cell, minimum(shortfall, filled(shortfall, 0)))
        _give(sub, back, revision.extension)
    _give(sub, arc, revision.projection)
    return True


@step
def _list_value(
    sub: Subproblem, revision: Revision, arc: int, place: int, value: int, extra: Any
) -> None:
    """Lists a value of an arc's source for `_cheapest`, with `extra` added to its row."""
    revision.rows[place] = sub.table_start[arc] + value * sub.cells[sub.target[arc]]
    revision.extras[place] = extra - sub.stack[sub.where[sub.capacity + sub.back[arc]] + value]


@step
def _cheapest(
    arcs: Arcs, sub: Subproblem, revision: Revision, arc: int, listed: int, result: Costs
) -> bool:
    """For each live value of the target, its least cost over the listed rows. Is any above 0?"""
    j, positive = sub.target[arc], 0
    for cell in range(0, sub.cells[j], WIDTH):
        given = load(sub.stack, sub.where[sub.capacity + arc] + cell, LANES)
        lowest, zeros = filled(given, sub.dead), filled(given, 0)
        costs = load(sub.stack, sub.where[j] + cell, LANES)
        if lanes_below(costs, lowest) != 0:  # Some of these values are live.
            for place in range(listed):
                row = load(arcs.tables, revision.rows[place] + cell, LANES)
                lowest = minimum(lowest, row - given + filled(row, revision.extras[place]))
        lowest = where_below(costs, filled(costs, sub.dead), lowest, zeros)
        store(result, cell, lowest)
        positive |= lanes_below(zeros, lowest)
    return positive != 0


@step
def _give(sub: Subproblem, arc: int, amounts: Costs) -> None:
    """Moves costs from a table to the values of its target, or back where they are negative."""
    slot = sub.capacity + arc
    old, new = sub.where[slot], move_to_top(sub, slot)
    for cell in range(0, sub.cells[slot], WIDTH):
        given = load(sub.stack, old + cell, LANES) + load(amounts, cell, LANES)
        store(sub.stack, new + cell, given)
    add_costs(sub, sub.target[arc], amounts, 0)


@step
def mark_assigned(constraints: Constraints, sub: Subproblem, i: int, assigned: int) -> None:
    """Marks a free variable as assigned (1) or as unassigned again (0), once for all its values."""
    x, sub.assigned[i] = sub.variable[i], assigned
    for use in range(constraints.first_wide_use[x], constraints.first_use[x + 1]):
        sub.unassigned_members[constraints.use[use]] += 1 - 2 * assigned


@step
def check_arcs(arcs: Arcs, sub: Subproblem, i: int, value: int) -> None:
    """Adds a value's binary costs to the unassigned neighbors. Stops as soon as the bounds meet."""
    for arc in range(sub.first_arc[i], sub.first_arc[i + 1]):
        j = sub.target[arc]
        if not sub.assigned[j]:
            add_costs(sub, j, arcs.tables, sub.table_start[arc] + value * sub.cells[j])
            sub.degree[j] -= 1
            if sub.tally.lower >= sub.tally.upper:
                return


@step
def check_wide_constraints(constraints: Constraints, sub: Subproblem, i: int) -> None:
    """Charges each of a variable's wide constraints that has one variable left to that one."""
    x = sub.variable[i]
    for use in range(constraints.first_wide_use[x], constraints.first_use[x + 1]):
        index = constraints.use[use]
        if sub.unassigned_members[index] == 1 and sub.tally.lower < sub.tally.upper:
            add_constraint(constraints, sub, index, _last_member(constraints, sub, index))


@step
def _last_member(constraints: Constraints, sub: Subproblem, index: int) -> int:
    member = constraints.first_member[index]
    while True:
        j = sub.free_index[constraints.member[member]]
        if j != FIXED and not sub.assigned[j]:
            return j
        member += 1


@step
def assign(
    arcs: Arcs, constraints: Constraints, sub: Subproblem, revision: Revision, i: int, value: int
) -> None:
    """Gives free variable i a value, and passes the costs that follow to its neighbors."""
    sub.values[sub.variable[i]] = value
    sub.tally.lower += sub.stack[sub.where[i] + value] - sub.least[i]
    if sub.soft_arcs:
        condition_arcs(arcs, sub, revision, i, value)
    else:
        check_arcs(arcs, sub, i, value)
    check_wide_constraints(constraints, sub, i)


@step
def tighten(arcs: Arcs, sub: Subproblem, revision: Revision) -> bool:
    """Raises the lower bound. Returns whether the node may still lead to a better assignment."""
    if sub.soft_arcs:
        enforce(arcs, sub, revision)
    return sub.tally.lower < sub.tally.upper
