"""Simulated annealing, as in figure 1 of Hao and Pannier.

The figure leaves its counters open to doubt. Here a plateau's length and the i of the cooling
formulas count proposals, and the budget counts the moves that are accepted.

The loop comes twice: on rows of costs for a problem of tables, and on the ledger for one with sums.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.local.listing import Annealing
from csplab.engines.driver.anytime import Progress, may_continue
from csplab.engines.moves import ledger
from csplab.engines.moves.ledger import Ledger, LedgerSearch, draw_other_value, size_of
from csplab.engines.moves.row_layout import RowLayout
from csplab.engines.moves.rows import (
    Rows,
    RowSearch,
    apply_move,
    count_move,
    drop_candidate,
    save_best,
)
from csplab.engines.moves.scores import oscillate, score_move
from csplab.engines.packing.prices import Prices
from csplab.jit.compiler import Kernel, Tally, step
from csplab.jit.index_set import draw_item
from csplab.jit.random import below, fraction, next_word
from csplab.model.budget import Budget
from csplab.model.network.network import Network

# The search is frozen after this many rejections in a row, or that many for each value.
LEAST_PATIENCE = 1_000_000
PATIENCE_PER_VALUE = 100

HEAT_PER_COST = 2.0  # The paper's best start temperature, where a violated constraint costs 1.
COLDEST = 1e-100  # At 0, a move that changes nothing would have no defined chance.


class CoolingTally(Tally):
    temperature: float
    proposals: int = 0  # so far, accepted or not
    plateau_length: int  # how many proposals the present temperature gets
    plateau_end: int  # the proposal after which it falls
    frozen_at: int  # the proposal at which the search stalls, unless one is accepted before


class CoolingSchedule(NamedTuple):
    tally: CoolingTally
    cooling_rate: float  # the paper's A
    extra_heat: float  # multiplies the temperature as long as the best cost is `penalty` or more
    penalty: int  # what a violated hard constraint costs
    patience: int  # how many rejections in a row freeze the search
    used_lanes: int  # no row has a value past these


def new_schedule(
    params: Annealing, prices: Prices, sizes: NDArray[Any], lanes: int
) -> CoolingSchedule:
    """`sizes` are the domains', and `lanes` is the width of a row."""
    t0 = HEAT_PER_COST * prices.typical_cost if params.t0 == "auto" else params.t0
    # At the heat that suits soft costs, no move would ever cross a hard one.
    is_heated = params.t0 == "auto" and prices.has_hard_costs
    extra_heat = prices.penalty / prices.typical_cost if is_heated else 1.0
    patience, l0 = max(LEAST_PATIENCE, PATIENCE_PER_VALUE * int(sizes.sum())), params.l0
    used_lanes = min(lanes, int(sizes.max(initial=1)))
    tally = CoolingTally(temperature=t0, plateau_length=l0, plateau_end=l0, frozen_at=patience)
    return CoolingSchedule(tally, float(params.A), extra_heat, prices.penalty, patience, used_lanes)


@Kernel
def annealing(
    packed: RowLayout, state: Rows, progress: Progress, schedule: CoolingSchedule, work: int
) -> None:
    """Makes up to `work` proposals, takes those that are accepted, and cools after each plateau."""
    tally = schedule.tally
    slice_end = tally.proposals + work
    while tally.proposals < slice_end and may_continue(progress):
        if state.tally.listed == 0 or tally.proposals >= tally.frozen_at:
            progress.tally.stalled = 1
            break
        heat = schedule.extra_heat if progress.tally.best >= schedule.penalty else 1.0
        last = min(slice_end, tally.plateau_end, tally.frozen_at)
        cell, change = _propose_until_accepted(packed, state, schedule, heat, last)
        if cell >= 0:
            save_best(packed, state, change)
            state.floor[apply_move(packed, state, cell)] = state.open
            count_move(state, progress)
            tally.frozen_at = tally.proposals + schedule.patience
        if tally.proposals == tally.plateau_end:
            cool(schedule)


@step
def _propose_until_accepted(
    packed: RowLayout, state: Rows, schedule: CoolingSchedule, heat: float, last: int
) -> tuple[int, int]:
    """Returns a cell and its change of cost, or -1 if proposal number `last` is rejected too.

    A draw that is no move (padding, a held cell, an idle row) is no proposal, so proposals are
    uniform over the neighborhood.
    """
    tally = schedule.tally
    coldness = 1.0 / max(tally.temperature * heat, COLDEST)
    proposals, listed = tally.proposals, state.tally.listed
    accepted, change = -1, 0
    while proposals < last and listed > 0:
        index, lane, uniform = _draw(state, listed, schedule.used_lanes)
        row = state.candidates[index]
        now = state.costs[state.held[row]]
        if now == state.idle_cost:
            listed = drop_candidate(state, index, listed)
            continue
        cell = row * len(packed.lanes) + lane
        # Counted without a branch, since this is the innermost loop and the draw is random.
        proposals += state.floor[cell] == state.open
        change = max(state.costs[cell] - now, state.floor[cell])
        if is_accepted(change * coldness, uniform) and change != state.shut:
            accepted = cell
            break
    tally.proposals, state.tally.listed = proposals, listed
    return accepted, change


@step
def _draw(state: Rows, rows: int, lanes: int) -> tuple[Any, Any, float]:
    """A candidate, a lane and a number between 0 and 1, all from one random word."""
    word = next_word(state.stream)
    scaled = np.int64(word >> np.uint64(32)) * rows
    lane = ((scaled & 0xFFFFFFFF) * lanes) >> 32
    return scaled >> 32, lane, (np.uint32(word) + 0.5) * 2.0**-32


@step
def is_accepted(barrier: float, uniform: float) -> bool:
    """Metropolis's rule: uniform < exp(-barrier), where the barrier is change / temperature.

    The first four terms of exp's series never exceed it, so they reject most moves without a call.
    """
    if uniform * (1 + barrier * (1 + barrier * (1 / 2 + barrier * (1 / 6)))) >= 1:
        return False
    return barrier <= 0 or uniform < math.exp(-barrier)


@step
def cool(schedule: CoolingSchedule) -> None:
    """The paper's cooling at proposal i: t becomes t (1 - A/i), and l becomes l (1 + A/i)."""
    tally = schedule.tally
    share = schedule.cooling_rate / tally.proposals
    tally.temperature *= 1 - share
    tally.plateau_length += int(tally.plateau_length * schedule.cooling_rate / tally.proposals)
    tally.plateau_end += tally.plateau_length


class AnnealingSearch(RowSearch):
    def __init__(self, network: Network, params: Annealing, budget: Budget, seed: int) -> None:
        super().__init__(network, params.neighborhood, budget, seed)
        packed = self.packed
        self.schedule = new_schedule(params, self.prices, packed.domain_size, len(packed.lanes))
        self.use(annealing, packed, self.state, self.progress, self.schedule)

    def counter(self, name: str) -> int:
        return int(self.schedule.tally.proposals)


_PROPOSALS_PER_OSCILLATION = 16


@Kernel
def annealing_with_sums(
    state: Ledger, progress: Progress, schedule: CoolingSchedule, work: int
) -> None:
    """Makes up to `work` proposals, takes those that are accepted, and cools after each plateau."""
    tally = schedule.tally
    for _ in range(work):
        if not may_continue(progress):
            break
        if tally.proposals >= tally.frozen_at:
            progress.tally.stalled = 1
            break
        tally.proposals += 1
        x = _draw_variable(state)
        if size_of(state, x) > 1:
            value = draw_other_value(state, x)
            barrier = score_move(state, x, value) / max(tally.temperature, COLDEST)
            if barrier <= 0 or is_accepted(barrier, fraction(state.stream)):
                ledger.apply_move(state, x, value)
                ledger.count_move(state, progress)
                tally.frozen_at = tally.proposals + schedule.patience
        if tally.proposals % _PROPOSALS_PER_OSCILLATION == 0:
            oscillate(state)
        if tally.proposals == tally.plateau_end:
            cool(schedule)


@step
def _draw_variable(state: Ledger) -> int:
    """One that is in conflict, unless any may move."""
    if state.tally.moves_any or state.conflicts.tally.count == 0:
        return below(state.stream, state.layout.variables)
    return draw_item(state.conflicts, state.stream)


class AnnealingSearchWithSums(LedgerSearch):
    def __init__(self, network: Network, params: Annealing, budget: Budget, seed: int) -> None:
        super().__init__(network, budget, seed)
        self.schedule = new_schedule(params, self.prices, np.diff(self.layout.first_cell), 0)
        self.state.tally.moves_any = params.neighborhood == "N1"
        self.use(annealing_with_sums, self.state, self.progress, self.schedule)

    def counter(self, name: str) -> int:
        return int(self.schedule.tally.proposals)
