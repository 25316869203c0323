"""The engine for a search without weights, on a problem without sums: that of tabu search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.compiled.parts import Parts
from csplab.algorithms.local.state import (
    State,
    apply_move,
    draw_start,
    drop_candidate,
    list_variable,
    new_state,
    positions,
    row_of,
    save_best,
)
from csplab.algorithms.local.tabu_kernel import TabuList, best_tabu_move, new_tabu_list
from csplab.kernels.compiler import step
from csplab.kernels.handles import constant_at
from csplab.kernels.layouts.moves import MoveLayout, packed_form
from csplab.kernels.random import below
from csplab.model.discrete.network import Network

_SLOTS = 1024  # A cell that is forbidden for longer comes round more than once.
_END, _UNQUEUED = -1, -2


class PlainEngine(NamedTuple):
    """A forbidden cell is shut for the scan, and waits in the slot of the step that releases it."""

    packed: MoveLayout
    state: State
    scan: TabuList  # only for its scratch space
    first_waiting: NDArray[np.int32]  # by slot
    next_waiting: NDArray[np.int32]  # by cell


class PlainSetup:
    """What Python does with the engine, before and after the search."""

    def __init__(self, network: Network, seed: int) -> None:
        packed, self.prices = packed_form(network)
        self.cells = len(packed.unary_costs)
        self.engine = PlainEngine(
            packed,
            new_state(packed, "N2", seed),
            new_tabu_list(packed, tenure=0, aspiration=True),
            first_waiting=np.full(_SLOTS, _END, np.int32),
            next_waiting=np.full(self.cells, _UNQUEUED, np.int32),
        )
        self.first_cell = packed.first_row.astype(np.int64) * len(packed.lanes)
        self.values = np.zeros(packed.variables, np.int64)
        self._draw_start = draw_start.compiled_for(packed, self.engine.state)

    def start(self) -> None:
        packed, state = self.engine.packed, self.engine.state
        self._draw_start(packed, state)
        self.values[:] = positions(packed, state.held)

    def best_values(self) -> list[int]:
        packed, state = self.engine.packed, self.engine.state
        return positions(packed, state.held if state.tally.unsaved else state.best_held)


@step
def delta(engine: PlainEngine, parts: Parts, x: int, value: int) -> int:
    costs, first = engine.state.costs, constant_at(parts.first_cell, x)
    return int(np.int64(costs[first + value]) - costs[first + parts.values[x]])


@step
def move(engine: PlainEngine, parts: Parts, x: int, value: int) -> None:
    state = engine.state
    save_best(engine.packed, state, delta(engine, parts, x, value))
    left = apply_move(engine.packed, state, parts.first_cell[x] + value)
    list_variable(engine.packed, state, x)  # It need not have been in conflict.
    parts.values[x] = value
    if parts.released_at[left] <= parts.progress.tally.effort:
        state.floor[left] = state.open


@step
def keep_as_best(engine: PlainEngine) -> None:
    engine.state.tally.unsaved = 1


@step
def secure_best(engine: PlainEngine) -> None:
    """Copies the best assignment, so that later moves cannot replace it."""
    save_best(engine.packed, engine.state, 0)


@step
def best_cell(engine: PlainEngine, parts: Parts, record_change: int) -> int:
    return best_tabu_move(engine.packed, engine.state, engine.scan, record_change)


@step
def variable_of(engine: PlainEngine, cell: int) -> int:
    return int(np.int64(engine.packed.variable_of[row_of(engine.packed, cell)]))


@step
def shut(engine: PlainEngine, parts: Parts, cell: int) -> None:
    engine.state.floor[cell] = engine.state.shut
    if engine.next_waiting[cell] == _UNQUEUED:
        _enqueue(engine, cell, parts.released_at[cell])


@step
def _enqueue(engine: PlainEngine, cell: int, released_at: int) -> None:
    slot = released_at & (_SLOTS - 1)
    engine.next_waiting[cell], engine.first_waiting[slot] = engine.first_waiting[slot], cell


@step
def release(engine: PlainEngine, parts: Parts) -> None:
    """Opens the cells whose time has come."""
    state, now = engine.state, parts.progress.tally.effort
    cell = int(np.int64(engine.first_waiting[now & (_SLOTS - 1)]))
    engine.first_waiting[now & (_SLOTS - 1)] = _END
    while cell != _END:
        following = int(np.int64(engine.next_waiting[cell]))
        if parts.released_at[cell] > now:
            _enqueue(engine, cell, parts.released_at[cell])
        else:
            engine.next_waiting[cell] = _UNQUEUED
            if state.held[row_of(engine.packed, cell)] != cell:
                state.floor[cell] = state.open
        cell = following


@step
def list_conflicts(engine: PlainEngine, parts: Parts) -> int:
    """Puts them in the scratch space, and returns how many there are."""
    packed, state, index, count = engine.packed, engine.state, 0, 0
    while index < state.tally.listed:
        row = state.candidates[index]
        if state.costs[state.held[row]] == 0:
            state.tally.listed = drop_candidate(state, index, state.tally.listed)
        else:
            parts.scratch[count] = x = packed.variable_of[row]
            if row == packed.first_row[x]:
                count += 1
            index += 1
    return count


@step
def draw_conflict(engine: PlainEngine, parts: Parts) -> int:
    """-1 if there is none. Only a variable's first row counts, so that all have one chance."""
    packed, state = engine.packed, engine.state
    while state.tally.listed:
        index = below(state.stream, state.tally.listed)
        row = state.candidates[index]
        if state.costs[state.held[row]] == 0:
            state.tally.listed = drop_candidate(state, index, state.tally.listed)
        elif row == packed.first_row[packed.variable_of[row]]:
            return int(np.int64(packed.variable_of[row]))
    return -1
