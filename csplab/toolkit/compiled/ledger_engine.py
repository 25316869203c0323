"""The engine for a search that uses weights or constraints, and for any problem with sums.

With sums, moves have the scores of the built-in searches, and hard constraints their moving price.
"""

from typing import NamedTuple

import numpy as np

from csplab.engines.moves.ledger import Ledger, LedgerSearch, add_weight, apply_move, save_best
from csplab.engines.moves.scores import best_scored_cell, change_of_cost, oscillate, score_move
from csplab.jit.compiler import step
from csplab.jit.handles import InKernel
from csplab.jit.index_set import draw_item, item_at
from csplab.jit.random import below
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.toolkit.compiled.basics import Workspace

_LARGEST = 2**62  # No variable's weighted costs pass this, so their differences fit 64 bits.
_NO_MOVE_YET = 2**63 - 1


class LedgerEngine(NamedTuple):
    state: Ledger
    most_weight: int


class LedgerSetup(LedgerSearch):
    """What Python does with the engine, before and after the search."""

    def __init__(self, network: Network, budget: Budget, seed: int) -> None:
        super().__init__(network, budget, seed)
        most_weight = max(1, _LARGEST // max(1, self.prices.heaviest_variable))
        self.engine = LedgerEngine(self.state, most_weight)
        self.cells, self.first_cell = len(self.layout.variable_of), self.layout.first_cell
        self.values = self.state.values


@step
def _has_sums(engine: LedgerEngine) -> bool:
    return bool(engine.state.layout.first_sum < engine.state.layout.constraints)


@step
def delta(engine: LedgerEngine, workspace: Workspace, x: int, value: int) -> int:
    if not _has_sums(engine):
        return change_of_cost(engine.state, x, value)
    return _rounded(score_move(engine.state, x, value))


@step
def _rounded(score: float) -> int:
    """Away from 0, so that a gentle slope still shows."""
    size = int(np.ceil(min(abs(score), float(_LARGEST))))
    return size if score > 0 else -size


@step
def swap_delta(engine: LedgerEngine, workspace: Workspace, x: int, y: int) -> int:
    """It makes the first half of the swap, prices the second, and goes back."""
    state, a, b = engine.state, workspace.values[x], workspace.values[y]
    change, score = 0, 0.0
    for priced, value in ((x, b), (y, a)):
        change += change_of_cost(state, priced, value)
        score += score_move(state, priced, value)
        apply_move(state, x, value)
    return _rounded(score) if _has_sums(engine) else change


@step
def move(engine: LedgerEngine, workspace: Workspace, x: int, value: int) -> None:
    apply_move(engine.state, x, value)


@step
def keep_as_best(engine: LedgerEngine) -> None:
    save_best(engine.state)


@step
def best_cell(engine: LedgerEngine, workspace: Workspace, record_change: int) -> int:
    """A random one if all are forbidden, and -1 if no variable in conflict has a choice."""
    state, now = engine.state, workspace.progress.tally.effort
    if _has_sums(engine):
        return best_scored_cell(state, workspace.released_at, now, record_change)
    least, best, ties = _NO_MOVE_YET, -1, 0
    for place in range(state.conflicts.tally.count):
        x = item_at(state.conflicts, place)
        for value in range(workspace.basics.size[x]):
            cell, change = workspace.first_cell[x] + value, change_of_cost(state, x, value)
            if change > least or value == workspace.values[x]:
                continue
            if workspace.released_at[cell] > now and change >= record_change:
                change = _NO_MOVE_YET
            if change <= least:
                ties = ties + 1 if change == least else 1
                if ties == 1 or below(workspace.basics.stream, ties) == 0:
                    least, best = change, cell
    return best


@step
def variable_of(engine: LedgerEngine, cell: int) -> int:
    return int(np.int64(engine.state.layout.variable_of[cell]))


@step
def release(engine: LedgerEngine, workspace: Workspace) -> None:
    """Nothing was shut. The price of hard constraints answers the last step."""
    if _has_sums(engine) and workspace.progress.tally.effort > 1:
        oscillate(engine.state)


@step
def list_conflicts(engine: LedgerEngine, workspace: Workspace) -> int:
    """Puts them in the scratch space, and returns how many there are."""
    conflicts, count = engine.state.conflicts, 0
    for place in range(conflicts.tally.count):
        workspace.basics.scratch[count] = x = item_at(conflicts, place)
        if workspace.basics.size[x] > 1:
            count += 1
    return count


@step
def draw_conflict(engine: LedgerEngine, workspace: Workspace) -> int:
    """-1 if there is none."""
    conflicts = engine.state.conflicts
    if conflicts.tally.count:
        x = draw_item(conflicts, workspace.basics.stream)
        if workspace.basics.size[x] > 1:
            return x
    count = list_conflicts(engine, workspace)
    return workspace.basics.scratch[below(workspace.basics.stream, count)] if count else -1


@step
def list_violated(engine: LedgerEngine, workspace: Workspace) -> int:
    """Puts them in the scratch space, the hard ones first, and returns how many there are."""
    hard, soft = engine.state.hard_violated, engine.state.soft_violated
    for place in range(hard.tally.count):
        workspace.basics.scratch[place] = hard.items[place]
    for place in range(soft.tally.count):
        workspace.basics.scratch[hard.tally.count + place] = soft.items[place]
    return hard.tally.count + soft.tally.count


@InKernel
def set_weight(engine: LedgerEngine, constraint: int, weight: int) -> None:
    change = min(weight, engine.most_weight) - engine.state.soft_weight[constraint]
    if change:
        add_weight(engine.state, constraint, change, change)
