"""Tabu search on a problem with sums. Its rules are those of `tabu_kernel`, applied to scores."""

from typing import NamedTuple

import numpy as np

from csplab.algorithms.common.progress import Progress, may_continue
from csplab.algorithms.local.parameters import Tabu
from csplab.algorithms.local.tabu_kernel import AUTO, RANDOM_TENURES
from csplab.algorithms.weighted.moves import apply_move
from csplab.algorithms.weighted.oscillation import Oscillation, new_oscillation, oscillate
from csplab.algorithms.weighted.scores import NO_ASPIRATION, best_scored_cell
from csplab.algorithms.weighted.search import WeightedSearch
from csplab.algorithms.weighted.state import WeightedState, count_move
from csplab.kernels.compiler import Kernel, step
from csplab.kernels.layouts.weighted import WeightedLayout
from csplab.kernels.pointers import pointers
from csplab.kernels.random import below
from csplab.model.budget import Budget
from csplab.model.discrete.network import Network
from csplab.model.discrete.ragged import Numbers

# Beside an objective most variables are in conflict, so each adds less than it does without sums.
_TENURE_PER_CONFLICT = 0.04


class TabuMemory(NamedTuple):
    tenure: int
    aspiration: bool
    moves_any: bool  # whether variables that are not in conflict may move too
    oscillation: Oscillation
    released_at: Numbers  # by cell: the move after which it opens


@Kernel
def tabu_with_sums(
    layout: WeightedLayout, state: WeightedState, tabu: TabuMemory, progress: Progress, work: int
) -> None:
    """Makes up to `work` moves, each the best that is not tabu, and makes the way back tabu."""
    layout, state = pointers(layout), pointers(state)
    tabu, progress = pointers(tabu), pointers(progress)
    for _ in range(work):
        if not may_continue(progress):
            break
        now, record_change = progress.tally.effort, progress.tally.best - state.tally.cost
        aspired = record_change if tabu.aspiration else NO_ASPIRATION
        cell = best_scored_cell(layout, state, tabu.released_at, now, aspired, tabu.moves_any)
        if cell < 0:
            progress.tally.stalled = 1
            break
        x = layout.variable_of[cell]
        left, tenure = layout.first_cell[x] + state.values[x], tabu.tenure
        if tenure == AUTO:
            tenure = _draw_tenure(state)
        apply_move(layout, state, x, cell - layout.first_cell[x])
        count_move(state, progress)
        tabu.released_at[left] = progress.tally.effort + tenure
        oscillate(tabu.oscillation, state)


@step
def _draw_tenure(state: WeightedState) -> int:
    share = _TENURE_PER_CONFLICT * state.conflicts.tally.count
    return below(state.stream, RANDOM_TENURES) + int(share)


class TabuSearchWithSums(WeightedSearch):
    def __init__(self, network: Network, params: Tabu, budget: Budget, seed: int) -> None:
        super().__init__(network, budget, seed)
        memory = TabuMemory(
            tenure=AUTO if params.tenure == "auto" else params.tenure,
            aspiration=params.aspiration,
            moves_any=params.neighborhood == "N1",
            oscillation=new_oscillation(self.prices, self.layout.variables),
            released_at=np.zeros(len(self.layout.variable_of), np.int64),
        )
        self.use(tabu_with_sums, memory)
