"""The current assignment, and what every move from it would cost, in rows of vectors.

After every move, a cell holds what its variable's functions would cost with that value, while the
other variables keep theirs. A move adds one row and subtracts another for each neighbor.

`row_layout` explains cells, rows, arcs and clashes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.driver.anytime import AnytimeSearch, Progress, record_best
from csplab.engines.moves.row_layout import Indices, RowLayout, row_form
from csplab.engines.packing.prices import Costs
from csplab.jit.compiler import Kernel, Tally, copy_items, step
from csplab.jit.random import Stream, below, new_stream
from csplab.jit.vectors import aligned_zeros, load, store
from csplab.model.budget import Budget
from csplab.model.network.network import Assignment, Network


class RowTally(Tally):
    cost: int = 0  # of the current assignment
    listed: int = 0  # how many rows `candidates` has
    unsaved: int = 1  # whether the current assignment is the best, and `best_held` is out of date


class Rows(NamedTuple):
    """The current assignment, the cost of every move from it, and the rows that may move.

    A move to a cell changes the cost by the cell's cost less that of its row's held cell.
    """

    stream: Stream
    tally: RowTally
    held: Indices  # by row: the cell that the row's variable has now
    best_held: Indices  # the same at the best cost, unless the tally says `unsaved`
    costs: Costs  # by cell: what the functions on its variable would cost with that value

    # A move's change of cost is raised to its cell's floor, which rules it out without a test.
    floor: Costs  # by cell: `shut` for padding, held and tabu cells, else `open`
    open: Any  # the least integer of the cost type
    shut: Any  # the greatest, above any real change

    # Every row that may move, and some that no longer may: whoever meets those drops them.
    candidates: Indices
    unlisted: NDArray[np.uint8]  # by row: 1 if it has to be listed when it comes into conflict
    idle_cost: int  # a row is dropped when its held cell costs this: 0 in N2, -1 (never) in N1

    misses: Indices  # by tuple: how many of its cells are not held
    missed: Indices  # by tuple: the XOR of those cells, which is the cell when only one is left


def new_rows(packed: RowLayout, neighborhood: str, seed: int) -> Rows:
    """Allocates the arrays of one search. They hold no assignment until `draw_start` fills them."""
    rows, tuples, kind = packed.rows, packed.tuples, packed.tables.dtype
    return Rows(
        stream=new_stream(seed),
        tally=RowTally(),
        held=np.zeros(rows, np.uint32),
        best_held=np.zeros(rows, np.uint32),
        costs=aligned_zeros(len(packed.unary_costs), kind),
        floor=aligned_zeros(len(packed.unary_costs), kind),
        open=kind.type(np.iinfo(kind).min),
        shut=kind.type(np.iinfo(kind).max),
        candidates=np.zeros(2 * rows + 1, np.uint32),  # A move may append each row again.
        unlisted=np.zeros(rows, np.uint8),
        idle_cost=0 if neighborhood == "N2" else -1,
        misses=np.zeros(tuples, np.uint32),
        missed=np.zeros(tuples, np.uint32),
    )


def positions(packed: RowLayout, held: Indices) -> list[int]:
    """The assignment that some held cells stand for."""
    first_rows = packed.first_row[:-1]
    return list((held[first_rows] - first_rows * len(packed.lanes)).tolist())


def best_positions(packed: RowLayout, state: Rows) -> list[int]:
    return positions(packed, state.held if state.tally.unsaved else state.best_held)


@step
def first_cell(packed: RowLayout, variable: int) -> int:
    return int(np.int64(packed.first_row[variable]) * len(packed.lanes))


@step
def row_of(packed: RowLayout, cell: int) -> int:
    return np.uint32(cell) // np.uint32(len(packed.lanes))  # type: ignore[return-value]


@step
def _table_of(packed: RowLayout, variable: int, cell: int) -> int:
    """Where, in `tables`, the rows start that a cell adds to its variable's neighbors."""
    arcs = np.int64(packed.first_arc[variable + 1]) - packed.first_arc[variable]
    position = cell - first_cell(packed, variable)
    return packed.first_table[variable] + position * arcs * len(packed.lanes)


@step
def _hold(packed: RowLayout, state: Rows, variable: int, cell: int) -> None:
    """Makes a cell its variable's value, and rules out a move to it."""
    for row in range(packed.first_row[variable], packed.first_row[variable + 1]):
        state.held[row] = cell
    state.floor[cell] = state.shut


@step
def list_variable(packed: RowLayout, state: Rows, variable: int) -> None:
    """Makes a variable's rows candidates.

    Each row is written, and kept only if it was unlisted: that needs no branch.
    """
    tally = state.tally
    for row in range(packed.first_row[variable], packed.first_row[variable + 1]):
        state.candidates[tally.listed] = row
        tally.listed += state.unlisted[row]
        state.unlisted[row] = 0


@step
def drop_candidate(state: Rows, index: int, listed: int) -> int:
    """Puts the last of `listed` candidates in the place of an idle one. Returns the new count."""
    state.unlisted[state.candidates[index]] = 1
    state.candidates[index] = state.candidates[listed - 1]
    return listed - 1


@Kernel
def draw_start(packed: RowLayout, state: Rows, at_random: bool) -> None:
    """Sets up a uniformly random assignment, or the one that the variables' first rows hold."""
    lanes, costs, tally = packed.lanes, state.costs, state.tally
    tally.cost, tally.listed = packed.default_cost, 0
    for x in range(packed.variables):
        first, size = first_cell(packed, x), packed.domain_size[x]
        for cell in range(first, first_cell(packed, x + 1)):
            padding = cell >= first + size
            # Padding costs as much as a cell can, so it never looks like an improvement.
            costs[cell] = (
                state.shut - 1 if padding else packed.unary_costs[cell] + packed.default_around[x]
            )
            state.floor[cell] = state.shut if padding else state.open
        given = int(np.int64(state.held[packed.first_row[x]]))
        _hold(packed, state, x, first + below(state.stream, size) if at_random else given)
        if size > 1:  # A variable without a choice is never listed.
            for row in range(packed.first_row[x], packed.first_row[x + 1]):
                state.unlisted[row] = 1
            list_variable(packed, state, x)

    for index in range(packed.tuples):  # To them, no cell is held yet.
        state.misses[index] = state.missed[index] = 0
        for member in range(packed.first_member[index], packed.first_member[index + 1]):
            state.misses[index] += 1
            state.missed[index] ^= packed.member_cell[member]

    # A variable's turn counts the functions of which it is the last variable.
    for x in range(packed.variables):
        cell = state.held[packed.first_row[x]]
        tally.cost += costs[cell] - packed.default_around[x]
        table = _table_of(packed, x, cell)
        for arc in range(packed.first_arc[x], packed.first_arc[x + 1]):
            start = packed.arc_row[arc] * len(lanes)
            store(costs, start, load(costs, start, lanes) + load(packed.tables, table, lanes))
            table += len(lanes)
        position = cell - first_cell(packed, x)
        for clash in range(packed.first_clash[x], packed.first_clash[x + 1]):
            costs[packed.clash_row[clash] * len(lanes) + position] += packed.clash_cost[clash]
        _update_tuples(packed, state, cell, -1)


@step
def apply_move(packed: RowLayout, state: Rows, cell: int) -> int:
    """Gives a variable the value of `cell`. Returns the cell that it left, which is still shut."""
    row = row_of(packed, cell)
    variable, left = packed.variable_of[row], state.held[row]
    state.tally.cost += state.costs[cell] - state.costs[left]
    _hold(packed, state, variable, cell)
    _update_neighbors(packed, state, variable, left, cell)
    _update_clashes(packed, state, variable, left, cell)
    if packed.tuples:
        _update_tuples(packed, state, left, 1)
        _update_tuples(packed, state, cell, -1)
    return left


@step
def shared_change(packed: RowLayout, x: int, y: int, a: int, b: int) -> int:
    """What the moves of x from a to b, and of y from b to a, change beyond the sum of the two.

    It counts the binary functions on both, so the network can have no wider ones.
    """
    row, change = packed.first_row[y], np.int64(0)
    for clash in range(packed.first_clash[x], packed.first_clash[x + 1]):
        change -= 2 * np.int64(packed.clash_cost[clash]) * (packed.clash_row[clash] == row)
    first, end = int(np.int64(packed.first_arc[x])), int(np.int64(packed.first_arc[x + 1]))
    arc, last = first, end
    while arc < last:  # A variable's arcs are in the order of their rows.
        middle = (arc + last) // 2
        arc, last = (middle + 1, last) if packed.arc_row[middle] < row else (arc, middle)
    if arc < end and packed.arc_row[arc] == row:
        for own, sign in ((b, 1), (a, -1)):
            start = _table_of(packed, x, first_cell(packed, x) + own)
            start += (arc - first) * len(packed.lanes)
            change += sign * (np.int64(packed.tables[start + a]) - packed.tables[start + b])
    return int(change)


@step
def count_move(state: Rows, progress: Progress) -> None:
    """Counts a move that has been made, and records its cost if that is the best so far."""
    progress.tally.effort += 1
    if state.tally.cost < progress.tally.best:
        record_best(progress, state.tally.cost)
        state.tally.unsaved = 1


@step
def save_best(packed: RowLayout, state: Rows, next_change: int) -> None:
    """Copies the best assignment only when a descent ends, not at each of its steps."""
    if state.tally.unsaved and next_change >= 0:
        state.tally.unsaved = 0
        copy_items(state.held, state.best_held, packed.rows)


@step
def _update_neighbors(packed: RowLayout, state: Rows, variable: int, left: int, cell: int) -> None:
    """Swaps the left cell's binary costs for the new cell's, in the rows of every neighbor."""
    lanes, tables, costs = packed.lanes, packed.tables, state.costs
    gain, loss = _table_of(packed, variable, cell), _table_of(packed, variable, left)
    listed = state.tally.listed
    for arc in range(packed.first_arc[variable], packed.first_arc[variable + 1]):
        row = packed.arc_row[arc]
        start = row * len(lanes)
        change = load(tables, gain, lanes) - load(tables, loss, lanes)
        store(costs, start, load(costs, start, lanes) + change)
        # Branches here would be mispredicted, so rows are appended now and sifted afterwards.
        state.candidates[listed] = row
        listed += tables[gain + state.held[row] - start] != 0
        gain += len(lanes)
        loss += len(lanes)
    _drop_repeats(state, listed)


@step
def _update_clashes(packed: RowLayout, state: Rows, variable: int, left: int, cell: int) -> None:
    """The same for functions that cost only on equal values: two cells of a neighbor change."""
    old, new = left - first_cell(packed, variable), cell - first_cell(packed, variable)
    for clash in range(packed.first_clash[variable], packed.first_clash[variable + 1]):
        row, cost = packed.clash_row[clash], packed.clash_cost[clash]
        start = row * len(packed.lanes)
        state.costs[start + old] -= cost
        state.costs[start + new] += cost
        if state.held[row] == start + new:
            list_variable(packed, state, packed.variable_of[row])


@step
def _drop_repeats(state: Rows, listed: int) -> None:
    """Lists the rows that were appended to the candidates, unless they are listed already."""
    kept = state.tally.listed
    for index in range(kept, listed):
        row = state.candidates[index]
        state.candidates[kept] = row
        kept += state.unlisted[row]
        state.unlisted[row] = 0
    state.tally.listed = kept


@step
def _update_tuples(packed: RowLayout, state: Rows, cell: int, more_misses: int) -> None:
    """Follows a cell that is left (+1) or taken (-1).

    A tuple's cost counts in one of its cells exactly while all its other cells are held.
    """
    for use in range(packed.first_use[cell], packed.first_use[cell + 1]):
        index = packed.use_tuple[use]
        before, missed_before = state.misses[index], state.missed[index]
        after, missed_after = before + more_misses, missed_before ^ np.uint32(cell)
        state.misses[index], state.missed[index] = after, missed_after
        change = -more_misses * packed.tuple_cost[index]
        other_misses = min(before, after)
        if other_misses == 1:
            state.costs[missed_before if before == 1 else missed_after] += change
        elif other_misses == 0:
            for member in range(packed.first_member[index], packed.first_member[index + 1]):
                other = packed.member_cell[member]
                if other != cell:
                    state.costs[other] += change
                    list_variable(packed, state, packed.variable_of[row_of(packed, other)])


class RowSearch(AnytimeSearch):
    """A search by one-variable moves."""

    def __init__(self, network: Network, neighborhood: str, budget: Budget, seed: int) -> None:
        self.packed, prices = row_form(network)
        super().__init__(prices, budget, "moves")
        self.state = new_rows(self.packed, neighborhood, seed)
        self._draw_start = draw_start.compiled_for(self.packed, self.state, True)

    def start(self) -> None:
        if self.given is not None:
            first_rows = self.packed.first_row[:-1]
            self.state.held[first_rows] = first_rows * len(self.packed.lanes) + self.given
        self._draw_start(self.packed, self.state, self.given is None)
        self.progress.tally.best = self.state.tally.cost

    def start_again(self) -> None:
        """Draws a new assignment, and keeps it if it is the best so far."""
        state = self.state
        if state.tally.unsaved:
            state.best_held[:], state.tally.unsaved = state.held, 0
        self._draw_start(self.packed, state, True)
        if state.tally.cost < self.progress.tally.best:
            record_best(self.progress, state.tally.cost)
            state.tally.unsaved = 1

    def best_assignment(self) -> Assignment:
        return best_positions(self.packed, self.state)
