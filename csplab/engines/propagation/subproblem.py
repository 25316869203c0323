"""Some free variables, while the rest keep their values, and what each of their values would cost.

The free variables are numbered from 0, and have arcs of their own. Each variable and each arc has a
*slot* with a vector of costs. Vectors are copied onto a stack before their first change at a node,
so that going back only restores where they were.
"""

from typing import NamedTuple

import numpy as np

from csplab.engines.packing.constraints import Constraints, cost_of
from csplab.engines.packing.graph import LANES, WIDTH, Arcs
from csplab.engines.packing.prices import Costs
from csplab.jit.compiler import Tally, step
from csplab.jit.vectors import (
    aligned_zeros,
    count_bits,
    filled,
    lanes_below,
    load,
    minimum,
    smallest,
    store,
    where_below,
)
from csplab.model.network.ragged import Numbers
from csplab.system.machine import require_memory

FIXED = -1


class SubproblemTally(Tally):
    variables: int = 0  # how many are free
    lower: int = 0  # the lower bound at this node
    upper: int = 0  # the cost to beat
    root: int = 0  # the lower bound at the root, if `bounds` keeps it
    top: int = 0  # where the stack ends
    fresh: int = 0  # where this node's own vectors start on the stack
    trailed: int = 0  # how many rows the trail has
    raised: int = 0  # the free variable whose costs changed last


class Subproblem(NamedTuple):
    """The free variables and their costs. Only the constraints on a free variable count."""

    arcs: Arcs
    constraints: Constraints  # without the sums
    dead: int  # the cost that marks padding and pruned values
    capacity: int  # the most free variables, and the first slot of an arc
    soft_arcs: bool  # whether costs move along the arcs, beyond forward checking
    tally: SubproblemTally

    # By variable of the network, and by its constraint.
    values: Numbers  # the fixed values, and those of this branch
    free_index: Numbers  # or FIXED
    unassigned_members: Numbers  # kept up to date only for three variables or more

    # By free variable.
    variable: Numbers  # its number in the network
    assigned: Numbers
    first_arc: Numbers

    # By arc between free variables.
    target: Numbers  # the free variable that it leads to
    back: Numbers  # the arc the other way
    table_start: Numbers
    arc_index: Numbers  # by arc of the network: its number here

    # By slot. A variable's vector is what each value costs, and an arc's is how much of that its
    # table has given to each value of its target.
    cells: Numbers  # its vector's length
    where: Numbers  # its vector's start on the stack
    least: Numbers  # of a variable's vector. The lower bound includes it.
    degree: Numbers  # how many of a variable's arcs lead to unassigned ones
    stack: Costs
    trail: Numbers  # rows of a slot, and its former `where`, `least` and `degree`
    saved: Numbers  # by depth: rows of the tally's `trailed`, `top` and `lower`

    # Scratch space for `soft_arcs`.
    pending: Numbers  # by free variable: what has happened to it since its arcs were revised
    rows: Numbers  # the values of an arc's source that count, each as its row
    extras: Costs  # and what to add to that
    projection: Costs  # by value of the target: what it takes from the table
    extension: Costs  # by value of the source: what it puts into the table, as a negative number


def _most_needed(
    arcs: Arcs, constraints: Constraints, capacity: int, soft_arcs: bool
) -> tuple[int, int, int]:
    """The most that a search can need: arcs, rows of the trail, and cells of the stack."""

    def most(by_variable: Numbers) -> int:
        return int(np.sort(by_variable)[::-1][:capacity].sum())

    cells, degrees = np.diff(arcs.first_cell), np.minimum(np.diff(arcs.first_arc), capacity)
    if soft_arcs:  # Any vector may change at any depth.
        copies = capacity * (capacity + most(degrees))
        return most(degrees), copies, (capacity + 1) * most(cells * (1 + degrees))
    # A vector changes at most once for each arc, and once for each wide constraint.
    wide_uses = constraints.first_use[1:] - constraints.first_wide_use
    changes = np.minimum(degrees + wide_uses, capacity)
    return most(degrees), most(changes), most(cells * (1 + changes))


def stack_bytes(arcs: Arcs, constraints: Constraints, capacity: int, soft_arcs: bool) -> int:
    """The size of the stack and the trail at worst. What a search never reaches takes no memory."""
    _, copies, room = _most_needed(arcs, constraints, capacity, soft_arcs)
    return room * arcs.tables.itemsize + 32 * copies


def new_subproblem(
    arcs: Arcs, constraints: Constraints, capacity: int, soft_arcs: bool
) -> Subproblem:
    size = stack_bytes(arcs, constraints, capacity, soft_arcs)
    require_memory(size, f"A tree of {capacity:,} variables")
    inner_arcs, copies, room = _most_needed(arcs, constraints, capacity, soft_arcs)
    slots, widest = capacity + inner_arcs, int(np.diff(arcs.first_cell).max(initial=0))
    return Subproblem(
        arcs=arcs,
        constraints=constraints,
        dead=int(arcs.dead),
        capacity=capacity,
        soft_arcs=soft_arcs,
        tally=SubproblemTally(),
        values=np.zeros(constraints.variables, np.int64),
        free_index=np.full(constraints.variables, FIXED, np.int64),
        unassigned_members=np.zeros(constraints.functions, np.int64),
        variable=np.zeros(capacity, np.int64),
        assigned=np.zeros(capacity, np.int64),
        first_arc=np.zeros(capacity + 1, np.int64),
        target=np.zeros(inner_arcs, np.int64),
        back=np.zeros(inner_arcs, np.int64),
        table_start=np.zeros(inner_arcs, np.int64),
        arc_index=np.zeros(len(arcs.target), np.int64),
        cells=np.zeros(slots, np.int64),
        where=np.zeros(slots, np.int64),
        least=np.zeros(slots, np.int64),
        degree=np.zeros(slots, np.int64),
        stack=aligned_zeros(room, arcs.tables.dtype),
        trail=np.zeros(4 * copies, np.int64),
        saved=np.zeros(3 * capacity, np.int64),
        pending=np.zeros(capacity, np.int64),
        rows=np.zeros(widest, np.int64),
        extras=aligned_zeros(widest, arcs.tables.dtype),
        projection=aligned_zeros(widest, arcs.tables.dtype),
        extension=aligned_zeros(widest, arcs.tables.dtype),
    )


@step
def free(sub: Subproblem, x: int) -> None:
    """Makes a variable of the network the next free variable."""
    sub.free_index[x], sub.variable[sub.tally.variables] = sub.tally.variables, x
    sub.tally.variables += 1


@step
def mark_assigned(sub: Subproblem, i: int, assigned: int) -> None:
    """Marks a free variable as assigned (1) or as unassigned (0), once for all its values."""
    constraints, x, sub.assigned[i] = sub.constraints, sub.variable[i], assigned
    for use in range(constraints.first_wide_use[x], constraints.first_use[x + 1]):
        sub.unassigned_members[constraints.use[use]] += 1 - 2 * assigned


@step
def set_up(sub: Subproblem) -> None:
    """Makes the root, once the free variables are marked as unassigned and `upper` has been set."""
    tally = sub.tally
    tally.lower = tally.top = tally.fresh = tally.trailed = 0
    for i in range(tally.variables):
        _set_up_variable(sub, i)
        check_wide_constraints(sub, i)


@step
def _set_up_variable(sub: Subproblem, i: int) -> None:
    """Sums a free variable's unary costs and those with fixed neighbors, and lists its arcs."""
    arcs, x, inner = sub.arcs, sub.variable[i], sub.first_arc[i]
    cells = arcs.first_cell[x + 1] - arcs.first_cell[x]
    start = _push(sub, i, cells)
    for cell in range(0, cells, WIDTH):
        store(sub.stack, start + cell, load(arcs.unary_costs, arcs.first_cell[x] + cell, LANES))
    for arc in range(arcs.first_arc[x], arcs.first_arc[x + 1]):
        y = arcs.target[arc]
        if sub.free_index[y] == FIXED:
            row = arcs.table_start[arcs.back[arc]] + sub.values[y] * cells
            for cell in range(0, cells, WIDTH):  # A table's padding is 0, so this keeps ours.
                costs = load(sub.stack, start + cell, LANES) + load(arcs.tables, row + cell, LANES)
                store(sub.stack, start + cell, costs)
        else:
            _set_up_arc(sub, arc, inner, i)
            inner += 1
    sub.first_arc[i + 1] = inner
    sub.least[i], sub.degree[i] = 0, inner - sub.first_arc[i]
    _update_least(sub, i)


@step
def _set_up_arc(sub: Subproblem, arc: int, inner: int, source: int) -> None:
    arcs, y = sub.arcs, sub.arcs.target[arc]
    sub.arc_index[arc], sub.target[inner] = inner, sub.free_index[y]
    sub.table_start[inner] = arcs.table_start[arc]
    if sub.free_index[y] < source:
        back = sub.arc_index[arcs.back[arc]]
        sub.back[inner], sub.back[back] = back, inner
    if sub.soft_arcs:
        cells = arcs.first_cell[y + 1] - arcs.first_cell[y]
        start = _push(sub, sub.capacity + inner, cells)
        for cell in range(cells):
            sub.stack[start + cell] = 0


@step
def _push(sub: Subproblem, slot: int, cells: int) -> int:
    """Reserves a vector for a slot on top of the stack, and returns where it starts."""
    sub.where[slot], sub.cells[slot] = sub.tally.top, cells
    sub.tally.top += cells
    return sub.where[slot]


@step
def move_to_top(sub: Subproblem, slot: int) -> int:
    """Gives a slot a vector of this node's own, which the caller fills. Returns where it is."""
    if sub.where[slot] < sub.tally.fresh:
        row = 4 * sub.tally.trailed
        sub.trail[row], sub.trail[row + 1] = slot, sub.where[slot]
        sub.trail[row + 2], sub.trail[row + 3] = sub.least[slot], sub.degree[slot]
        sub.tally.trailed += 1
        _push(sub, slot, sub.cells[slot])
    return sub.where[slot]


@step
def branch_on(sub: Subproblem, depth: int, i: int) -> None:
    """Marks a free variable as assigned, and notes what it takes to come back to this node."""
    saved, row, tally = sub.saved, 3 * depth, sub.tally
    saved[row], saved[row + 1], saved[row + 2] = tally.trailed, tally.top, tally.lower
    mark_assigned(sub, i, 1)


@step
def go_back(sub: Subproblem, depth: int) -> None:
    """Returns to the branch's node at this depth, ready for a new child."""
    trailed, top, lower = sub.saved[3 * depth], sub.saved[3 * depth + 1], sub.saved[3 * depth + 2]
    for index in range(sub.tally.trailed - 1, trailed - 1, -1):
        row = 4 * index
        slot = sub.trail[row]
        sub.where[slot], sub.least[slot] = sub.trail[row + 1], sub.trail[row + 2]
        sub.degree[slot] = sub.trail[row + 3]
    sub.tally.trailed, sub.tally.top, sub.tally.fresh, sub.tally.lower = trailed, top, top, lower


@step
def add_costs(sub: Subproblem, i: int, source: Costs, start: int) -> None:
    """Adds a vector of `source` to a variable's live values."""
    old, new = sub.where[i], move_to_top(sub, i)
    lowest = dead = filled(load(source, start, LANES), sub.dead)
    for cell in range(0, sub.cells[i], WIDTH):
        costs = load(sub.stack, old + cell, LANES)
        costs = where_below(costs, dead, costs + load(source, start + cell, LANES), dead)
        store(sub.stack, new + cell, costs)
        lowest = minimum(lowest, costs)
    _set_least(sub, i, smallest(lowest))


@step
def check_wide_constraints(sub: Subproblem, i: int) -> None:
    """Charges each of a variable's wide constraints that has one variable left to that one."""
    constraints, x = sub.constraints, sub.variable[i]
    for use in range(constraints.first_wide_use[x], constraints.first_use[x + 1]):
        index = constraints.use[use]
        if sub.unassigned_members[index] == 1 and sub.tally.lower < sub.tally.upper:
            _add_constraint(sub, index, _last_member(sub, index))


@step
def _last_member(sub: Subproblem, index: int) -> int:
    member = sub.constraints.first_member[index]
    while True:
        j = sub.free_index[sub.constraints.member[member]]
        if j != FIXED and not sub.assigned[j]:
            return j
        member += 1


@step
def _add_constraint(sub: Subproblem, index: int, i: int) -> None:
    """Adds a constraint to the one variable of it that is unassigned."""
    x, old, new = sub.variable[i], sub.where[i], move_to_top(sub, i)
    for value in range(sub.cells[i]):
        sub.stack[new + value] = sub.stack[old + value]
        if sub.stack[new + value] != sub.dead:
            sub.values[x] = value
            sub.stack[new + value] += cost_of(sub.constraints, index, sub.values)
    _update_least(sub, i)


@step
def _update_least(sub: Subproblem, i: int) -> None:
    _set_least(sub, i, least_of(sub.stack, sub.where[i], sub.cells[i]))


@step
def _set_least(sub: Subproblem, i: int, least: int) -> None:
    sub.tally.lower += least - sub.least[i]
    sub.tally.raised = i
    sub.least[i] = least


@step
def least_of(costs: Costs, start: int, cells: int) -> int:
    """The least cost in the vector at `start`."""
    lowest = load(costs, start, LANES)
    for cell in range(WIDTH, cells, WIDTH):
        lowest = minimum(lowest, load(costs, start + cell, LANES))
    return smallest(lowest)


@step
def ceiling(sub: Subproblem, i: int) -> int:
    """A value that costs this much is pruned: with it, the lower bound would reach the upper."""
    return sub.tally.upper - sub.tally.lower + sub.least[i]


@step
def count_below(sub: Subproblem, i: int, limit: int) -> int:
    """How many of a free variable's values cost less than `limit`."""
    count = 0
    for cell in range(sub.where[i], sub.where[i] + sub.cells[i], WIDTH):
        costs = load(sub.stack, cell, LANES)
        count += count_bits(lanes_below(costs, filled(costs, limit)))
    return count
