"""The best move that is not tabu, by one scan of the rows, and the list of the tabu cells."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.moves.row_layout import RowLayout
from csplab.engines.moves.rows import Rows, drop_candidate, first_cell, row_of
from csplab.engines.packing.prices import Costs
from csplab.jit.compiler import step
from csplab.jit.random import below
from csplab.jit.vectors import (
    Lanes,
    aligned_zeros,
    count_bits,
    equal_lanes,
    load,
    lowest_bit,
    maximum,
    minimum,
    smallest,
    spread,
    store,
)

NO_ASPIRATION = -(2**63) + 1

_BLOCK = 64  # Changes are compared so many at a time, which gives one word of ties.
_SLOTS = 1024
_END, _NOT_WAITING = -1, -2


class TabuList(NamedTuple):
    """The tabu cells, and scratch space for choosing a move.

    A tabu cell waits on a wheel, in the slot of the move that releases it, so releasing needs no
    search. One that is tabu for longer than a turn of the wheel stays on for another.
    """

    released_at: NDArray[np.int64]  # by cell: the move after which it opens
    first_waiting: NDArray[np.int32]  # by slot
    next_waiting: NDArray[np.int32]  # by cell

    block: Lanes  # as many changes as one word has bits
    changes: Costs  # [candidate][lane]: each move's change of cost, raised to its floor
    ties: NDArray[np.int64]  # by block: a bit for each best move
    ties_before: NDArray[np.int64]  # by block: how many best moves earlier blocks hold


def new_tabu_list(packed: RowLayout) -> TabuList:
    cells = len(packed.unary_costs)
    blocks = cells // _BLOCK + 2
    return TabuList(
        released_at=np.zeros(cells, np.int64),
        first_waiting=np.full(_SLOTS, _END, np.int32),
        next_waiting=np.full(cells, _NOT_WAITING, np.int32),
        block=(0,) * _BLOCK,
        changes=aligned_zeros(blocks * _BLOCK, packed.tables.dtype),
        ties=np.zeros(blocks, np.int64),
        ties_before=np.zeros(blocks, np.int64),
    )


def empty_list(tabu: TabuList) -> None:
    tabu.released_at[:], tabu.first_waiting[:], tabu.next_waiting[:] = 0, _END, _NOT_WAITING


@step
def make_tabu(tabu: TabuList, cell: int, until: int) -> None:
    """For a cell that is shut. If it is waiting already, its wait can only grow longer."""
    tabu.released_at[cell] = until
    if tabu.next_waiting[cell] == _NOT_WAITING:
        _wait(tabu, cell)


@step
def _wait(tabu: TabuList, cell: int) -> None:
    slot = tabu.released_at[cell] % _SLOTS
    tabu.next_waiting[cell], tabu.first_waiting[slot] = tabu.first_waiting[slot], cell


@step
def withdraw(tabu: TabuList, cell: int) -> None:
    """For a cell that is taken, perhaps before its time. Its wait must never have grown."""
    if tabu.next_waiting[cell] != _NOT_WAITING:
        slot = tabu.released_at[cell] % _SLOTS
        before = tabu.first_waiting[slot]
        if before == cell:
            tabu.first_waiting[slot] = tabu.next_waiting[cell]
        else:
            while tabu.next_waiting[before] != cell:
                before = tabu.next_waiting[before]
            tabu.next_waiting[before] = tabu.next_waiting[cell]
        tabu.next_waiting[cell] = _NOT_WAITING
    tabu.released_at[cell] = 0


@step
def release_expired(packed: RowLayout, state: Rows, tabu: TabuList, now: int) -> None:
    cell = int(np.int64(tabu.first_waiting[now % _SLOTS]))
    tabu.first_waiting[now % _SLOTS] = _END
    while cell != _END:
        following = int(np.int64(tabu.next_waiting[cell]))
        if tabu.released_at[cell] > now:
            _wait(tabu, cell)
        else:
            tabu.next_waiting[cell] = _NOT_WAITING
            if state.held[row_of(packed, cell)] != cell:
                state.floor[cell] = state.open
        cell = following


@step
def best_tabu_move(packed: RowLayout, state: Rows, tabu: TabuList, record_change: int) -> int:
    """The cell to move to, or -1 if no variable may move.

    A change below `record_change` gives a new best cost, so aspiration allows it even if it is
    tabu. Give NO_ASPIRATION to allow none.
    """
    best_open, best_of_all = _scan_candidates(packed, state, tabu, heeds_floors=True)
    if state.tally.listed == 0:
        return -1
    if best_of_all < record_change:
        # Held cells and padding never improve, so they cannot win even without their floors.
        _scan_candidates(packed, state, tabu, heeds_floors=False)
        return _draw_among(packed, state, tabu, best_of_all)
    if best_open == state.shut:
        return _any_move(packed, state)
    return _draw_among(packed, state, tabu, best_open)


@step
def _scan_candidates(
    packed: RowLayout, state: Rows, tabu: TabuList, heeds_floors: bool
) -> tuple[Any, Any]:
    """Drops the idle rows and fills `changes`. Returns their least, and that without floors."""
    lanes = packed.lanes
    best_open = best_of_all = spread(state.shut, lanes)
    index, listed = 0, state.tally.listed
    while index < listed:
        row = state.candidates[index]
        now = state.costs[state.held[row]]
        if now == state.idle_cost:
            listed = drop_candidate(state, index, listed)
            continue
        allowed = changes = load(state.costs, row * len(lanes), lanes) - spread(now, lanes)
        if heeds_floors:
            allowed = maximum(changes, load(state.floor, row * len(lanes), lanes))
        best_of_all, best_open = minimum(best_of_all, changes), minimum(best_open, allowed)
        store(tabu.changes, index * len(lanes), allowed)
        index += 1
    state.tally.listed = listed
    return smallest(best_open), smallest(best_of_all)


@step
def _draw_among(packed: RowLayout, state: Rows, tabu: TabuList, change: Any) -> int:
    """Draws uniformly among the entries of `changes` that equal `change`."""
    width = len(packed.lanes)
    end = state.tally.listed * width
    blocks = (end + _BLOCK - 1) // _BLOCK
    wanted = spread(change, tabu.block)
    total = ties = 0
    for block in range(blocks):
        ties = equal_lanes(load(tabu.changes, block * _BLOCK, tabu.block), wanted)
        tabu.ties[block], tabu.ties_before[block] = ties, total
        total += count_bits(ties)
    stale = -2 << ((end - 1) % _BLOCK)  # The last block's entries past the end.
    total -= count_bits(ties & stale)

    rank = below(state.stream, total)
    # This runs at every move, on random ranks. So comparisons are added up, and not branched on.
    block = -1
    for index in range(blocks):
        block += tabu.ties_before[index] <= rank
    ties = tabu.ties[block]
    rank -= tabu.ties_before[block]
    for skipped in range(3):  # The usual ranks need no branch.
        ties &= ties - (skipped < rank)
    for _ in range(3, rank):
        ties &= ties - 1
    entry = block * _BLOCK + lowest_bit(ties)
    return state.candidates[row_of(packed, entry)] * width + entry % width


@step
def _any_move(packed: RowLayout, state: Rows) -> int:
    """A uniformly random move, for when all are tabu. The best of them would tend to cycle."""
    width = len(packed.lanes)
    while True:
        entry = below(state.stream, state.tally.listed * width)
        row = state.candidates[entry // width]
        cell, variable = row * width + entry % width, packed.variable_of[row]
        in_domain = cell < first_cell(packed, variable) + packed.domain_size[variable]
        if in_domain and cell != state.held[row]:
            return int(cell)
