"""What a search makes of a move.

A violated sum costs the same however far off it is, which leaves a search no slope to follow. So a
move is chosen by its *score*, in which such a sum counts for more the further off it is.

Hard constraints have a *price*. One above all the soft costs would pin a search to the edge of a
hard sum: nothing more fits a full knapsack, and nothing is worth taking out. So the price rises
while the assignment is forbidden and falls while it is allowed, and the search keeps crossing.
"""

import numpy as np

from csplab.engines.moves.ledger import Ledger, excess, size_of
from csplab.engines.moves.ledger_layout import LedgerLayout, Sums
from csplab.jit.compiler import step
from csplab.jit.index_set import item_at
from csplab.jit.random import below
from csplab.model.network.ragged import Numbers

# The share of a violated sum's price that is due at once. The rest is due for each step of excess.
_HARD_FLAT = 0.1
_SOFT_FLAT = 0.5


@step
def _sum_prices(state: Ledger, index: int) -> tuple[float, float]:
    """The score of violating a sum at all, and that of each unit of excess."""
    sums, constraint = state.layout.sums, state.layout.first_sum + index
    if sums.cost[index] == state.layout.penalty:
        whole, flat = state.tally.hard_price * state.hard_weight[constraint], _HARD_FLAT
    else:
        weight = state.tally.soft_price * state.soft_weight[constraint]
        whole, flat = weight * sums.cost[index], _SOFT_FLAT
    return whole * flat, whole * (1 - flat) / sums.step[index]


@step
def _sum_score(sums: Sums, index: int, total: int, flat: float, slope: float) -> float:
    distance = excess(sums, index, total)
    return flat + slope * distance if distance > 0 else 0.0


@step
def _table_score(state: Ledger, cell: int, held: int) -> float:
    soft, hard = state.soft[cell] - state.soft[held], state.hard[cell] - state.hard[held]
    return state.tally.soft_price * soft + state.tally.hard_price * hard


@step
def score_values(state: Ledger, x: int) -> None:
    """Fills `scores` with the change of score for each of a variable's values."""
    sums, first = state.layout.sums, state.layout.first_cell[x]
    size, held = size_of(state, x), state.values[x]
    for value in range(size):
        state.scores[value] = _table_score(state, first + value, first + held)
    for use in range(sums.first_use[x], sums.first_use[x + 1]):
        index, share = sums.use_sum[use], sums.use_share[use]
        if excess(sums, index, state.totals[index]) <= -sums.reach[index]:
            continue  # No move can violate it.
        state.tally.work += size + 2
        flat, slope = _sum_prices(state, index)
        now = _sum_score(sums, index, state.totals[index], flat, slope)
        rest = state.totals[index] - state.shares[share + held]
        for value in range(size):
            total = rest + state.shares[share + value]
            state.scores[value] += _sum_score(sums, index, total, flat, slope) - now
    state.tally.work += 2 * size + 4 + sums.first_use[x + 1] - sums.first_use[x]


@step
def score_move(state: Ledger, x: int, value: int) -> float:
    """The same change for one value."""
    sums, first, held = state.layout.sums, state.layout.first_cell[x], state.values[x]
    score = _table_score(state, first + value, first + held)
    for use in range(sums.first_use[x], sums.first_use[x + 1]):
        index, share = sums.use_sum[use], sums.use_share[use]
        flat, slope = _sum_prices(state, index)
        now = _sum_score(sums, index, state.totals[index], flat, slope)
        total = state.totals[index] + state.shares[share + value] - state.shares[share + held]
        score += _sum_score(sums, index, total, flat, slope) - now
    return score


@step
def change_of_cost(state: Ledger, x: int, value: int) -> int:
    """The exact change of the weighted costs, in which a sum is violated or it is not."""
    soft, hard = soft_and_hard_change(state, x, value)
    return soft + state.layout.penalty * hard


@step
def soft_and_hard_change(state: Ledger, x: int, value: int) -> tuple[int, int]:
    """That of the soft costs, and that of the violated hard constraints' weights."""
    sums, held = state.layout.sums, state.values[x]
    new, old = state.layout.first_cell[x] + value, state.layout.first_cell[x] + held
    soft, hard = state.soft[new] - state.soft[old], state.hard[new] - state.hard[old]
    for use in range(sums.first_use[x], sums.first_use[x + 1]):
        index, share = sums.use_sum[use], sums.use_share[use]
        total = state.totals[index] + state.shares[share + value] - state.shares[share + held]
        constraint = state.layout.first_sum + index
        broken = int(excess(sums, index, total) > 0) - int(state.costs[constraint] > 0)
        if sums.cost[index] < state.layout.penalty:
            soft += broken * state.soft_weight[constraint] * sums.cost[index]
        else:
            hard += broken * state.hard_weight[constraint]
    return soft, hard


@step
def best_scored_cell(state: Ledger, released_at: Numbers, now: int, record_change: int) -> int:
    """Tabu search's move: a random one if all are tabu, and -1 if no variable may move.

    A tabu move counts too if it changes the cost by less than `record_change`.
    """
    least, best, ties, moves_any = np.inf, -1, 0, state.tally.moves_any
    for index in range(state.layout.variables if moves_any else state.conflicts.tally.count):
        x = index if moves_any else item_at(state.conflicts, index)
        score_values(state, x)
        for value in range(size_of(state, x)):
            score, cell = state.scores[value], state.layout.first_cell[x] + value
            if score > least or value == state.values[x]:
                continue
            if released_at[cell] > now and change_of_cost(state, x, value) >= record_change:
                score = np.inf
            if score <= least:
                ties = ties + 1 if score == least else 1
                if ties == 1 or below(state.stream, ties) == 0:
                    least, best = score, cell
    return best


_RANGE_BELOW = 1e6  # How far below a typical soft cost the price may fall.


@step
def highest_price(layout: LedgerLayout) -> float:
    """No gain in soft costs is worth a violation at this price."""
    return layout.penalty / _HARD_FLAT


@step
def oscillate(state: Ledger) -> None:
    """A price that has risen in vain starts over, which lets a trapped search out."""
    # It is slower on larger problems, which take more moves to answer a change.
    tally, factor = state.tally, 1 + 1 / (20 + state.layout.variables / 10)
    if state.hard_violated.tally.count == 0:
        tally.hard_price = max(tally.hard_price / factor, tally.typical_cost / _RANGE_BELOW)
    elif tally.hard_price < highest_price(state.layout):
        tally.hard_price *= factor
    else:
        tally.hard_price = tally.typical_cost
