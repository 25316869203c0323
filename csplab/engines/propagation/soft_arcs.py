"""Raises a subproblem's lower bound, by forward checking or by full directional arc consistency.

Larrosa and Schiex, "In the Quest of the Best Form of Local Consistency for Weighted CSP".

Tables never change: a pair of values costs its table's entry, less what the table has given to each
of the two. Those amounts may wrap around the integer type. What is left of a pair of live values is
still exact, since no move changes the cost of an assignment or makes a live cost negative.

Forward checking charges each constraint to the last of its variables that is left.

The lower bound is then the cost so far, plus each unassigned variable's cheapest value.
"""

from typing import Any

from csplab.engines.packing.graph import LANES, WIDTH
from csplab.engines.packing.prices import Costs
from csplab.engines.propagation.subproblem import (
    Subproblem,
    add_costs,
    ceiling,
    check_wide_constraints,
    count_below,
    move_to_top,
)
from csplab.jit.compiler import step
from csplab.jit.vectors import filled, lanes_below, load, lowest_bit, minimum, store, where_below

# What has happened to a variable since its arcs were last revised.
_UNCHANGED, _RAISED, _SHRUNK = range(3)


@step
def tighten(sub: Subproblem) -> bool:
    """Prunes values and moves costs until nothing changes. Returns False if the bounds meet.

    Costs flow toward the variables that were freed first.
    """
    tally, pending = sub.tally, sub.pending
    if not sub.soft_arcs:
        return tally.lower < tally.upper
    for i in range(tally.variables):
        is_new = sub.where[i] >= tally.fresh and not sub.assigned[i]
        event = _SHRUNK if tally.fresh == 0 else _RAISED  # At the root, every arc is due.
        pending[i] = event if is_new else _UNCHANGED
    busy = True
    while busy:
        busy = False
        for i in range(tally.variables - 1, -1, -1):
            if tally.lower >= tally.upper:
                return False
            if not sub.assigned[i]:
                event, pending[i] = _SHRUNK if _prune(sub, i) else pending[i], _UNCHANGED
                if event == _UNCHANGED:
                    continue
                for arc in range(sub.first_arc[i], sub.first_arc[i + 1]):
                    j = sub.target[arc]
                    due = (j < i or event == _SHRUNK) and not sub.assigned[j]
                    if due and _support(sub, arc, i, j < i):
                        pending[j], busy = max(pending[j], _RAISED), True
                        if tally.lower >= tally.upper:
                            return False
    return tally.lower < tally.upper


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
def _support(sub: Subproblem, arc: int, i: int, is_full: bool) -> bool:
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
            _list_value(sub, arc, listed, value, own_cost)
            listed, live = listed + 1, live & (live - 1)
    if not _cheapest(sub, arc, listed, sub.projection):
        return False

    if is_full:
        listed = 0
        for value in range(sub.cells[j]):
            _list_value(sub, back, listed, value, -sub.projection[value])
            # Each value is written, and kept only if it gains a cost: that needs no branch.
            listed += sub.projection[value] > 0
        _cheapest(sub, back, listed, sub.extension)
        for cell in range(0, sub.cells[i], WIDTH):
            shortfall = load(sub.extension, cell, LANES)
            store(sub.extension, cell, minimum(shortfall, filled(shortfall, 0)))
        _give(sub, back, sub.extension)
    _give(sub, arc, sub.projection)
    return True


@step
def _list_value(sub: Subproblem, arc: int, place: int, value: int, extra: Any) -> None:
    """Lists a value of an arc's source for `_cheapest`, with `extra` added to its row."""
    sub.rows[place] = sub.table_start[arc] + value * sub.cells[sub.target[arc]]
    sub.extras[place] = extra - sub.stack[sub.where[sub.capacity + sub.back[arc]] + value]


@step
def _cheapest(sub: Subproblem, arc: int, listed: int, result: Costs) -> bool:
    """For each live value of the target, its least cost over the listed rows. Is any above 0?"""
    j, positive = sub.target[arc], 0
    for cell in range(0, sub.cells[j], WIDTH):
        given = load(sub.stack, sub.where[sub.capacity + arc] + cell, LANES)
        lowest, zeros = filled(given, sub.dead), filled(given, 0)
        costs = load(sub.stack, sub.where[j] + cell, LANES)
        if lanes_below(costs, lowest) != 0:  # Some of these values are live.
            for place in range(listed):
                row = load(sub.arcs.tables, sub.rows[place] + cell, LANES)
                lowest = minimum(lowest, row - given + filled(row, sub.extras[place]))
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
def assign(sub: Subproblem, i: int, value: int) -> None:
    """Gives free variable i a value, and checks forward until the bounds meet."""
    sub.values[sub.variable[i]] = value
    sub.tally.lower += sub.stack[sub.where[i] + value] - sub.least[i]
    for arc in range(sub.first_arc[i], sub.first_arc[i + 1]):
        if sub.tally.lower >= sub.tally.upper:
            return
        j = sub.target[arc]
        if not sub.assigned[j]:
            if sub.soft_arcs:  # Only what is left in the table counts.
                _list_value(sub, arc, 0, value, 0)
                _cheapest(sub, arc, 1, sub.projection)
                add_costs(sub, j, sub.projection, 0)
            else:
                add_costs(sub, j, sub.arcs.tables, sub.table_start[arc] + value * sub.cells[j])
            sub.degree[j] -= 1
    check_wide_constraints(sub, i)
