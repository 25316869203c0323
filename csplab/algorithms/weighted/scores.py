"""What a search makes of a move.

A violated sum costs the same however far off it is, which leaves a search no slope to follow. So a
move is chosen by its *score*, in which such a sum counts for more the further off it is.
"""

import numpy as np

from csplab.algorithms.weighted.moves import excess
from csplab.algorithms.weighted.state import WeightedState, size_of
from csplab.kernels.compiler import step
from csplab.kernels.index_set import item_at
from csplab.kernels.layouts.weighted import WeightedLayout
from csplab.kernels.random import below
from csplab.model.discrete.ragged import Numbers

NO_ASPIRATION = -(2**63) + 1

# The share of a violated sum's price that is due at once. The rest is due for each step of excess.
HARD_FLAT = 0.1
_SOFT_FLAT = 0.5


@step
def _sum_prices(layout: WeightedLayout, state: WeightedState, index: int) -> tuple[float, float]:
    """The score of violating a sum at all, and that of each unit of excess."""
    sums, constraint = layout.sums, layout.first_sum + index
    if sums.cost[index] == layout.penalty:
        whole, flat = state.tally.hard_price * state.hard_weight[constraint], HARD_FLAT
    else:
        weight = state.tally.soft_price * state.soft_weight[constraint]
        whole, flat = weight * sums.cost[index], _SOFT_FLAT
    return whole * flat, whole * (1 - flat) / sums.step[index]


@step
def _sum_score(layout: WeightedLayout, index: int, total: int, flat: float, slope: float) -> float:
    distance = excess(layout.sums, index, total)
    return flat + slope * distance if distance > 0 else 0.0


@step
def _table_score(state: WeightedState, cell: int, held: int) -> float:
    soft, hard = state.soft[cell] - state.soft[held], state.hard[cell] - state.hard[held]
    return state.tally.soft_price * soft + state.tally.hard_price * hard


@step
def score_values(layout: WeightedLayout, state: WeightedState, x: int) -> None:
    """Fills `scores` with the change of score for each of a variable's values."""
    sums, first, size, held = layout.sums, layout.first_cell[x], size_of(layout, x), state.values[x]
    for value in range(size):
        state.scores[value] = _table_score(state, first + value, first + held)
    for use in range(sums.first_use[x], sums.first_use[x + 1]):
        index, share = sums.use_sum[use], sums.use_share[use]
        if excess(sums, index, state.totals[index]) <= -sums.reach[index]:
            continue  # No move can violate it.
        state.tally.work += size + 2
        flat, slope = _sum_prices(layout, state, index)
        now = _sum_score(layout, index, state.totals[index], flat, slope)
        rest = state.totals[index] - state.shares[share + held]
        for value in range(size):
            total = rest + state.shares[share + value]
            state.scores[value] += _sum_score(layout, index, total, flat, slope) - now
    state.tally.work += 2 * size + 4 + sums.first_use[x + 1] - sums.first_use[x]


@step
def score_move(layout: WeightedLayout, state: WeightedState, x: int, value: int) -> float:
    """The same change for one value."""
    sums, first, held = layout.sums, layout.first_cell[x], state.values[x]
    score = _table_score(state, first + value, first + held)
    for use in range(sums.first_use[x], sums.first_use[x + 1]):
        index, share = sums.use_sum[use], sums.use_share[use]
        flat, slope = _sum_prices(layout, state, index)
        now = _sum_score(layout, index, state.totals[index], flat, slope)
        total = state.totals[index] + state.shares[share + value] - state.shares[share + held]
        score += _sum_score(layout, index, total, flat, slope) - now
    return score


@step
def change_of_cost(layout: WeightedLayout, state: WeightedState, x: int, value: int) -> int:
    """The exact change of the weighted costs, in which a sum is violated or it is not."""
    sums, held = layout.sums, state.values[x]
    new, old = layout.first_cell[x] + value, layout.first_cell[x] + held
    change = (
        state.soft[new] - state.soft[old] + layout.penalty * (state.hard[new] - state.hard[old])
    )
    for use in range(sums.first_use[x], sums.first_use[x + 1]):
        index, share = sums.use_sum[use], sums.use_share[use]
        total = state.totals[index] + state.shares[share + value] - state.shares[share + held]
        cost, constraint = sums.cost[index], layout.first_sum + index
        weights = state.hard_weight if cost == layout.penalty else state.soft_weight
        after = cost if excess(sums, index, total) > 0 else 0
        change += weights[constraint] * (after - state.costs[constraint])
    return change


@step
def best_scored_cell(
    layout: WeightedLayout,
    state: WeightedState,
    released_at: Numbers,
    now: int,
    record_change: int,
    moves_any: bool,
) -> int:
    """Tabu search's move: a random one if all are tabu, and -1 if no variable may move.

    A tabu move counts too if it changes the cost by less than `record_change`.
    """
    least, best, ties = np.inf, -1, 0
    for index in range(layout.variables if moves_any else state.conflicts.tally.count):
        x = index if moves_any else item_at(state.conflicts, index)
        score_values(layout, state, x)
        for value in range(size_of(layout, x)):
            score, cell = state.scores[value], layout.first_cell[x] + value
            if score > least or value == state.values[x]:
                continue
            if released_at[cell] > now and change_of_cost(layout, state, x, value) >= record_change:
                score = np.inf
            if score <= least:
                ties = ties + 1 if score == least else 1
                if ties == 1 or below(state.stream, ties) == 0:
                    least, best = score, cell
    return best
