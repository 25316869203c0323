"""Bucket elimination in a given order, with the other variables held at their values.

A variable's *table* adds up the functions and the messages in which it is the first to go. Its
*message* is the least of that over its own values, and goes to the next variable of the table.
The table's first axis is the variable itself, and its cells are adjacent. It gains an axis only
when something that is added needs one, so the small functions, which come first, cost little.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.specialists.elimination.ordering import HELD, Ordering
from csplab.engines.packing.constraints import Constraints
from csplab.jit.compiler import Tally, step, subroutine
from csplab.jit.random import Stream, below
from csplab.model.network.ragged import Numbers

MOST_AXES = 22
"""Each has two values or more, so this is also the most bits of a table's size."""

NONE = -1
_SHORTEST_RUN = 32  # Of cells that are added in one inner loop.


class BucketTally(Tally):
    noise: int = 0  # each value costs up to this much more
    shift: int = 0  # costs are shifted left by this, so that noise can be less than one of them
    used_cells: int = 0  # by the finished tables and messages
    cells: int = 0  # of the table that is being built
    next_use: int = 0  # of its variable
    work: int = 0


class Buckets(NamedTuple):
    tally: BucketTally
    memory: Numbers  # the tables and the messages
    is_added: NDArray[np.int8]  # by function
    table_start: Numbers  # by variable
    message_start: Numbers  # by variable
    axes: Numbers  # by variable: how many its table has
    axis: Numbers  # the variables of each table, in rows of MOST_AXES
    first_sender: Numbers  # by variable: one whose message it has yet to add, or NONE
    next_sender: Numbers  # by variable: another with the same receiver, or NONE

    # Scratch space for what is being added.
    in_table: Numbers  # by variable: the last variable whose table has it, or NONE
    stride: Numbers  # by variable: how far apart its values lie, or 0
    offsets: Numbers


def new_buckets(constraints: Constraints, cells: int) -> Buckets:
    def by_variable() -> Numbers:
        return np.zeros(constraints.variables, np.int64)

    widest = int(constraints.domain_size.max(initial=1))
    return Buckets(
        tally=BucketTally(),
        memory=np.empty(cells, np.int64),
        is_added=np.zeros(constraints.functions, np.int8),
        table_start=by_variable(),
        message_start=by_variable(),
        axes=by_variable(),
        axis=np.zeros(MOST_AXES * constraints.variables, np.int64),
        first_sender=by_variable(),
        next_sender=by_variable(),
        in_table=by_variable(),
        stride=by_variable(),
        offsets=np.empty(_SHORTEST_RUN * widest + 2**MOST_AXES // _SHORTEST_RUN + 1, np.int64),
    )


@step
def open_table(constraints: Constraints, buckets: Buckets, x: int, stream: Stream) -> None:
    tally = buckets.tally
    tally.cells, tally.next_use = constraints.domain_size[x], constraints.first_use[x]
    buckets.table_start[x], buckets.in_table[x] = tally.used_cells, x
    buckets.axis[MOST_AXES * x], buckets.axes[x] = x, 1
    for value in range(tally.cells):
        buckets.memory[tally.used_cells + value] = below(stream, tally.noise)
    tally.work += 20 + 2 * tally.cells


@step
def add_function(
    constraints: Constraints, ordering: Ordering, buckets: Buckets, values: Numbers, x: int, f: int
) -> None:
    """Adds a function to a variable's table."""
    is_dense = constraints.exceptions[f] < 0
    start, cells = constraints.table_start[f], 1
    for member in range(constraints.first_member[f + 1] - 1, constraints.first_member[f] - 1, -1):
        y = constraints.member[member]
        if ordering.place[y] != HELD:
            _include(constraints, buckets, x, y, cells)
            cells *= constraints.domain_size[y]
        elif is_dense:
            start += cells * values[y]
            cells *= constraints.domain_size[y]
    source = constraints.tables
    if not is_dense:
        source, start = buckets.memory, buckets.table_start[x] + buckets.tally.cells
        _spell_out(constraints, ordering, buckets, values, f, start, cells)
    _add(constraints, buckets, x, source, start, buckets.tally.shift)


@step
def _spell_out(
    constraints: Constraints,
    ordering: Ordering,
    buckets: Buckets,
    values: Numbers,
    f: int,
    start: int,
    cells: int,
) -> None:
    """Writes a sparse function as a dense one of the variables that are not held."""
    tables, first = constraints.tables, constraints.first_member[f]
    arity, row = constraints.first_member[f + 1] - first, constraints.table_start[f] + 1
    for cell in range(start, start + cells):
        buckets.memory[cell] = tables[row - 1]
    for _ in range(constraints.exceptions[f]):
        cell, applies = start, True
        for index in range(arity):
            y = constraints.member[first + index]
            cell += buckets.stride[y] * tables[row + index]
            if ordering.place[y] == HELD and values[y] != tables[row + index]:
                applies = False
        if applies:
            buckets.memory[cell] = tables[row + arity]
        row += arity + 1
    buckets.tally.work += cells // 2 + 2 * arity * constraints.exceptions[f]


@step
def add_message(constraints: Constraints, buckets: Buckets, x: int, sender: int) -> None:
    stride = 1
    for index in range(1, buckets.axes[sender]):
        y = buckets.axis[MOST_AXES * sender + index]
        _include(constraints, buckets, x, y, stride)
        stride *= constraints.domain_size[y]
    _add(constraints, buckets, x, buckets.memory, buckets.message_start[sender], 0)


@subroutine
def _include(constraints: Constraints, buckets: Buckets, x: int, y: int, stride: int) -> None:
    """Notes y's stride in what is to be added. If x's table lacks y, repeats it for each value."""
    buckets.stride[y] = stride
    if buckets.in_table[y] != x:
        buckets.in_table[y], buckets.axis[MOST_AXES * x + buckets.axes[x]] = x, y
        buckets.axes[x] += 1
        start, cells = buckets.table_start[x], buckets.tally.cells
        for value in range(1, constraints.domain_size[y]):
            for cell in range(start, start + cells):
                buckets.memory[cell + value * cells] = buckets.memory[cell]
        buckets.tally.cells = cells * constraints.domain_size[y]


@subroutine
def _add(
    constraints: Constraints, buckets: Buckets, x: int, source: Numbers, start: int, shift: int
) -> None:
    """Adds costs that lie at the noted strides, and clears those.

    One list has the offsets along the first few axes, and a second those along the rest.
    """
    offsets, memory = buckets.offsets, buckets.memory
    run, length, offsets[0] = 0, 1, 0
    for index in range(buckets.axes[x]):
        y = buckets.axis[MOST_AXES * x + index]
        if run == 0 and length >= _SHORTEST_RUN:
            run, length = length, 1
            offsets[run] = 0
        stride, buckets.stride[y] = buckets.stride[y], 0
        for value in range(1, constraints.domain_size[y]):
            for entry in range(run, run + length):
                offsets[entry + value * length] = offsets[entry] + value * stride
        length *= constraints.domain_size[y]
    if run == 0:
        run, length = length, 1
        offsets[run] = 0
    cell = buckets.table_start[x]
    for outer in range(run, run + length):
        base = start + offsets[outer]
        for inner in range(run):
            memory[cell + inner] += source[base + offsets[inner]] << shift
        cell += run
    buckets.tally.work += 30 + 5 * buckets.axes[x] + buckets.tally.cells


@step
def send_message(constraints: Constraints, ordering: Ordering, buckets: Buckets, x: int) -> None:
    tally, memory, size = buckets.tally, buckets.memory, constraints.domain_size[x]
    start, rows = buckets.table_start[x], tally.cells // size
    message = buckets.message_start[x] = start + tally.cells
    for row in range(rows):
        memory[message + row] = memory[start + row * size]
    for value in range(1, size):
        for row in range(rows):
            memory[message + row] = min(memory[message + row], memory[start + row * size + value])
    tally.used_cells = message + rows
    tally.work += 20 + tally.cells
    if buckets.axes[x] > 1:
        place = ordering.variables
        for index in range(1, buckets.axes[x]):
            place = min(place, ordering.place[buckets.axis[MOST_AXES * x + index]])
        receiver = ordering.order[place]
        buckets.next_sender[x], buckets.first_sender[receiver] = buckets.first_sender[receiver], x


@step
def choose_value(
    constraints: Constraints, buckets: Buckets, values: Numbers, x: int, stream: Stream
) -> None:
    """Gives x a best value, once the later variables have theirs. Ties are broken at random."""
    row, size = 0, constraints.domain_size[x]
    for index in range(buckets.axes[x] - 1, 0, -1):
        y = buckets.axis[MOST_AXES * x + index]
        row = row * constraints.domain_size[y] + values[y]
    start, best, ties = buckets.table_start[x] + row * size, 0, 1
    for value in range(1, size):
        excess = buckets.memory[start + value] - buckets.memory[start + best]
        if excess < 0:
            best, ties = value, 1
        elif excess == 0:
            ties += 1
            if below(stream, ties) == 0:
                best = value
    values[x] = best
    buckets.tally.work += 30 + 2 * size
