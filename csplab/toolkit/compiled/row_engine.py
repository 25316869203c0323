"""The engine for a search without weights, on a problem without sums: that of tabu search."""

from typing import NamedTuple

import numpy as np

from csplab.engines.moves.best_move import (
    TabuList,
    best_tabu_move,
    make_tabu,
    new_tabu_list,
    release_expired,
)
from csplab.engines.moves.row_layout import RowLayout
from csplab.engines.moves.rows import (
    Rows,
    RowSearch,
    apply_move,
    drop_candidate,
    list_variable,
    positions,
    row_of,
    save_best,
    shared_change,
)
from csplab.jit.compiler import step
from csplab.jit.pointers import constant_at
from csplab.jit.random import below
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.toolkit.compiled.basics import Workspace


class RowEngine(NamedTuple):
    packed: RowLayout
    state: Rows
    tabu: TabuList


class RowSetup(RowSearch):
    """What Python does with the engine, before and after the search."""

    def __init__(self, network: Network, budget: Budget, seed: int) -> None:
        super().__init__(network, "N2", budget, seed)
        packed = self.packed
        self.engine = RowEngine(packed, self.state, new_tabu_list(packed))
        self.cells = len(packed.unary_costs)
        self.first_cell = packed.first_row.astype(np.int64) * len(packed.lanes)
        self.values = np.zeros(packed.variables, np.int64)

    def start(self) -> None:
        super().start()
        self.values[:] = positions(self.packed, self.state.held)


@step
def delta(engine: RowEngine, workspace: Workspace, x: int, value: int) -> int:
    costs, first = engine.state.costs, constant_at(workspace.first_cell, x)
    return int(np.int64(costs[first + value]) - costs[first + workspace.values[x]])


@step
def swap_delta(engine: RowEngine, workspace: Workspace, x: int, y: int) -> int:
    a, b = workspace.values[x], workspace.values[y]
    apart = delta(engine, workspace, x, b) + delta(engine, workspace, y, a)
    return apart + shared_change(engine.packed, x, y, a, b)


@step
def move(engine: RowEngine, workspace: Workspace, x: int, value: int) -> None:
    state = engine.state
    save_best(engine.packed, state, delta(engine, workspace, x, value))
    left = apply_move(engine.packed, state, workspace.first_cell[x] + value)
    list_variable(engine.packed, state, x)  # It need not have been in conflict.
    workspace.values[x] = value
    if workspace.released_at[left] <= workspace.progress.tally.effort:
        state.floor[left] = state.open


@step
def keep_as_best(engine: RowEngine) -> None:
    engine.state.tally.unsaved = 1


@step
def secure_best(engine: RowEngine, workspace: Workspace) -> None:
    """Copies the best assignment, so that later moves cannot replace it."""
    save_best(engine.packed, engine.state, 0)


@step
def best_cell(engine: RowEngine, workspace: Workspace, record_change: int) -> int:
    return best_tabu_move(engine.packed, engine.state, engine.tabu, record_change)


@step
def variable_of(engine: RowEngine, cell: int) -> int:
    return int(np.int64(engine.packed.variable_of[row_of(engine.packed, cell)]))


@step
def shut(engine: RowEngine, workspace: Workspace, cell: int) -> None:
    engine.state.floor[cell] = engine.state.shut
    make_tabu(engine.tabu, cell, workspace.released_at[cell])


@step
def release(engine: RowEngine, workspace: Workspace) -> None:
    release_expired(engine.packed, engine.state, engine.tabu, workspace.progress.tally.effort)


@step
def list_conflicts(engine: RowEngine, workspace: Workspace) -> int:
    """Puts them in the scratch space, and returns how many there are."""
    packed, state, index, count = engine.packed, engine.state, 0, 0
    while index < state.tally.listed:
        row = state.candidates[index]
        if state.costs[state.held[row]] == 0:
            state.tally.listed = drop_candidate(state, index, state.tally.listed)
        else:
            workspace.basics.scratch[count] = x = packed.variable_of[row]
            if row == packed.first_row[x]:
                count += 1
            index += 1
    return count


@step
def draw_conflict(engine: RowEngine, workspace: Workspace) -> int:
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
