"""Tabu search, as in figure 2 of Hao and Pannier.

The loop comes twice: on rows of costs for a problem of tables, and on the ledger for one with sums.
"""

from typing import NamedTuple

import numpy as np

from csplab.algorithms.local.listing import Tabu
from csplab.engines.driver.anytime import Progress, may_continue
from csplab.engines.moves import ledger
from csplab.engines.moves.best_move import (
    NO_ASPIRATION,
    TabuList,
    best_tabu_move,
    make_tabu,
    new_tabu_list,
    release_expired,
    withdraw,
)
from csplab.engines.moves.ledger import Ledger, LedgerSearch
from csplab.engines.moves.row_layout import RowLayout
from csplab.engines.moves.rows import (
    Rows,
    RowSearch,
    apply_move,
    count_move,
    row_of,
    save_best,
)
from csplab.engines.moves.scores import best_scored_cell, oscillate
from csplab.jit.compiler import Kernel, step
from csplab.jit.random import below
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.model.network.ragged import Numbers

AUTO = -1  # As a tenure: draw one at each move.
# The 10 and 0.6 that are usual in graph coloring forbid too much on dense Max-CSP.
RANDOM_TENURES = 15
TENURE_PER_CONFLICT = 0.4


class TabuRules(NamedTuple):
    tenure: int
    aspiration: bool
    forbidden: TabuList


@Kernel
def tabu_search(
    packed: RowLayout, state: Rows, progress: Progress, rules: TabuRules, work: int
) -> None:
    """Makes up to `work` moves, each the best that is not tabu, and makes the way back tabu."""
    tally, tabu = progress.tally, rules.forbidden
    for _ in range(work):
        if not may_continue(progress):
            break
        record_change = tally.best - state.tally.cost if rules.aspiration else NO_ASPIRATION
        cell = best_tabu_move(packed, state, tabu, record_change)
        if cell < 0:
            tally.stalled = 1
            break
        tenure = _draw_tenure(packed, state) if rules.tenure == AUTO else rules.tenure
        save_best(packed, state, state.costs[cell] - state.costs[state.held[row_of(packed, cell)]])
        left = apply_move(packed, state, cell)
        count_move(state, progress)
        withdraw(tabu, cell)
        make_tabu(tabu, left, tally.effort + tenure)
        release_expired(packed, state, tabu, tally.effort)


@step
def _draw_tenure(packed: RowLayout, state: Rows) -> int:
    """The `auto` tenure: a random part, plus a share of the variables in conflict."""
    conflicts = 0
    if state.idle_cost == 0 and packed.rows == packed.variables:
        conflicts = state.tally.listed
    else:
        for index in range(state.tally.listed):
            row = state.candidates[index]
            cell = state.held[row]
            # A variable counts in the row of its held cell. A sum needs no branch for each row.
            conflicts += (state.costs[cell] > 0) & (row_of(packed, cell) == row)
    return below(state.stream, RANDOM_TENURES) + int(TENURE_PER_CONFLICT * conflicts)


class TabuSearch(RowSearch):
    def __init__(self, network: Network, params: Tabu, budget: Budget, seed: int) -> None:
        super().__init__(network, params.neighborhood, budget, seed)
        tenure = AUTO if params.tenure == "auto" else params.tenure
        self.memory = TabuRules(tenure, params.aspiration, new_tabu_list(self.packed))
        self.use(tabu_search, self.packed, self.state, self.progress, self.memory)


# Beside an objective most variables are in conflict, so each adds less than it does without sums.
_TENURE_PER_CONFLICT = 0.04


class TabuMemory(NamedTuple):
    tenure: int
    aspiration: bool
    released_at: Numbers  # by cell: the move after which it opens


@Kernel
def tabu_with_sums(state: Ledger, progress: Progress, tabu: TabuMemory, work: int) -> None:
    """Makes up to `work` moves, each the best that is not tabu, and makes the way back tabu."""
    for _ in range(work):
        if not may_continue(progress):
            break
        now, record_change = progress.tally.effort, progress.tally.best - state.tally.cost
        aspired = record_change if tabu.aspiration else NO_ASPIRATION
        cell = best_scored_cell(state, tabu.released_at, now, aspired)
        if cell < 0:
            progress.tally.stalled = 1
            break
        x = state.layout.variable_of[cell]
        left, tenure = state.layout.first_cell[x] + state.values[x], tabu.tenure
        if tenure == AUTO:
            share = _TENURE_PER_CONFLICT * state.conflicts.tally.count
            tenure = below(state.stream, RANDOM_TENURES) + int(share)
        ledger.apply_move(state, x, cell - state.layout.first_cell[x])
        ledger.count_move(state, progress)
        tabu.released_at[left] = progress.tally.effort + tenure
        oscillate(state)


class TabuSearchWithSums(LedgerSearch):
    def __init__(self, network: Network, params: Tabu, budget: Budget, seed: int) -> None:
        super().__init__(network, budget, seed)
        self.state.tally.moves_any = params.neighborhood == "N1"
        tenure = AUTO if params.tenure == "auto" else params.tenure
        released_at = np.zeros(len(self.layout.variable_of), np.int64)
        memory = TabuMemory(tenure, params.aspiration, released_at)
        self.use(tabu_with_sums, self.state, self.progress, memory)
