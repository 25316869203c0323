"""Constraint weighting, in episodes, on any problem.

It descends on the weighted costs. At a local minimum it raises the weights of what is violated,
which fills that minimum, and makes the best move that it finds on a violated constraint.

No one way of raising weights suits every problem. So the episodes take some styles in turn, and
each starts with fresh weights and lasts for as long as it keeps gaining.
"""

from typing import NamedTuple

import numpy as np

from csplab.algorithms.local.clause_weighting import ClauseWeightingSearch
from csplab.algorithms.local.listing import Weighting
from csplab.engines.driver.anytime import NEVER, MeteredSearch, Progress, may_continue
from csplab.engines.moves.clauses import is_clausal
from csplab.engines.moves.ledger import (
    Ledger,
    LedgerSearch,
    add_weight,
    apply_move,
    count_move,
    draw_other_value,
    excess,
    size_of,
)
from csplab.engines.moves.scores import score_values
from csplab.jit.compiler import Kernel, Tally, step
from csplab.jit.index_set import IndexSet, draw_item, exclude, include, item_at
from csplab.jit.random import below, fraction
from csplab.model.budget import Budget
from csplab.model.network.network import Network, arrays_of, has_sums
from csplab.model.network.ragged import Numbers

NO_MOVE = -1
_SAMPLE = 32  # How many variables, or violated constraints, are looked at where there are more.
_WORK_PER_MOVE = 20
_WORK_PER_SKIP = 3


class WeightingTally(Tally):
    # The present episode's settings.
    hard_step: float = 1.0  # the score that a violated hard constraint gains at a local minimum
    relief: float = 0.0  # the steps that all hard ones lose together at an allowed minimum
    most_soft_weight: int = 1
    noise: float = 0.0  # the chance of a random move at a local minimum
    tenure: int = 1  # a variable may not take a value back for up to so many moves
    repairs: int = 1  # how many violated soft constraints offer moves at a local minimum
    patience: int = 0  # the work after its last gain at which it ends
    ends_at: int = 0  # the work at which it ends in any case
    ends_when_allowed: int = 0  # whether it ends at its first allowed local minimum

    pause_at: int = 0  # the work at which the kernel hands control back
    hard_weights: float = 0.0  # their total
    must_rescale: int = 0  # whether some weight has grown as far as it may
    episode_best: int = 0
    gained_at: int = 0  # the work at which the episode reached that

    # The best move that has been offered.
    x: int = NO_MOVE
    value: int = 0
    score: float = 0.0


class WeightingMemory(NamedTuple):
    tally: WeightingTally
    most_hard_weight: int
    moved_at: Numbers  # by variable
    released_at: Numbers  # by cell: the move from which its variable may take it again


@Kernel
def weighting(state: Ledger, memory: WeightingMemory, progress: Progress, work: int) -> None:
    """Makes up to `work` moves."""
    tally = memory.tally
    for _ in range(work):
        pause_at = min(tally.pause_at, tally.gained_at + tally.patience, tally.ends_at)
        if not may_continue(progress) or tally.must_rescale or state.tally.work >= pause_at:
            break
        now = progress.tally.effort
        if state.tally.cost > 0:  # An episode may start at 0, which only has to be recorded.
            _offer_gains(state, memory, now)
            if tally.x == NO_MOVE:
                _raise_weights(state, memory)
                _offer_repairs(state, memory, now)
            if tally.x != NO_MOVE:
                _move(state, memory, now)
        state.tally.work += _WORK_PER_MOVE
        count_move(state, progress)
        if state.tally.cost < tally.episode_best:
            tally.episode_best, tally.gained_at = state.tally.cost, state.tally.work


@step
def _offer(state: Ledger, memory: WeightingMemory, x: int, now: int) -> float:
    """Keeps a variable's best move if it beats the best so far, and returns its score.

    Of equal moves, that of the variable that has rested longest wins.
    """
    score_values(state, x)
    least, best, ties, first = np.inf, NO_MOVE, 0, state.layout.first_cell[x]
    for value in range(size_of(state, x)):
        score = state.scores[value]
        if score > least or value == state.values[x] or memory.released_at[first + value] > now:
            continue
        ties = ties + 1 if score == least else 1
        if ties == 1 or below(state.stream, ties) == 0:
            least, best = score, value
    tally = memory.tally
    is_older = tally.x != NO_MOVE and memory.moved_at[x] < memory.moved_at[tally.x]
    if best != NO_MOVE and (least < tally.score or (least == tally.score and is_older)):
        tally.x, tally.value, tally.score = x, best, least
    return least


@step
def _offer_gains(state: Ledger, memory: WeightingMemory, now: int) -> None:
    """Looks for moves that lower the score, among the variables whose costs have changed."""
    touched, gainers = state.touched, 0
    memory.tally.x, memory.tally.score = NO_MOVE, 0.0
    while gainers < min(_SAMPLE, touched.tally.count):
        is_sampled = touched.tally.count > _SAMPLE
        x = draw_item(touched, state.stream) if is_sampled else item_at(touched, gainers)
        if state.follows_conflicts and state.violations[x] == 0:
            exclude(touched, x)
            state.tally.work += _WORK_PER_SKIP
        elif _offer(state, memory, x, now) < 0:
            gainers += 1
        else:
            exclude(touched, x)


@step
def _raise_weights(state: Ledger, memory: WeightingMemory) -> None:
    """Those of the violated hard constraints or, if there are none, those of the soft ones."""
    tally, is_allowed = memory.tally, state.hard_violated.tally.count == 0
    hard = 0 if is_allowed else 1 + int(tally.hard_step / state.tally.hard_price)
    violated = state.soft_violated if is_allowed else state.hard_violated
    if is_allowed and tally.ends_when_allowed:
        tally.ends_at = 0
    if is_allowed and tally.relief > 0 and tally.hard_weights > 0:
        # Cheaper hard constraints let the soft ones pull, without changing their proportions.
        share = tally.relief * tally.hard_step / (state.tally.hard_price * tally.hard_weights)
        state.tally.hard_price /= 1 + min(share, 1.0)
        if tally.hard_step > state.tally.hard_price * memory.most_hard_weight:
            tally.must_rescale = 1
    if is_allowed and tally.most_soft_weight == 1:
        return
    for index in range(violated.tally.count):
        constraint = item_at(violated, index)
        if not is_allowed:
            add_weight(state, constraint, 0, hard)
            tally.hard_weights += hard
            if state.hard_weight[constraint] > memory.most_hard_weight:
                tally.must_rescale = 1
        elif state.soft_weight[constraint] < tally.most_soft_weight:
            add_weight(state, constraint, 1, 0)
        if constraint >= state.layout.first_sum:
            _touch_some(state, constraint)
    state.tally.work += violated.tally.count


@step
def _offer_repairs(state: Ledger, memory: WeightingMemory, now: int) -> None:
    """Looks for the best move on a violated constraint, or now and then takes a random one."""
    tally, is_allowed = memory.tally, state.hard_violated.tally.count == 0
    violated: IndexSet = state.soft_violated if is_allowed else state.hard_violated
    is_random = fraction(state.stream) < tally.noise
    tally.score = np.inf
    for _ in range(tally.repairs if is_allowed else 1):
        constraint = draw_item(violated, state.stream)
        first, width = _scope_of(state, constraint)
        if is_random and width:
            x = state.layout.member[first + below(state.stream, width)]
            if size_of(state, x) > 1:
                tally.x, tally.value = x, draw_other_value(state, x)
            return
        for index in range(min(width, _SAMPLE)):
            place = index if width <= _SAMPLE else below(state.stream, width)
            _offer(state, memory, int(np.int64(state.layout.member[first + place])), now)


@step
def _scope_of(state: Ledger, constraint: int) -> tuple[int, int]:
    """Its first member, and how many it has."""
    first = state.layout.first_member[constraint]
    return first, state.layout.first_member[constraint + 1] - first


@step
def _move(state: Ledger, memory: WeightingMemory, now: int) -> None:
    sums, x, value = state.layout.sums, memory.tally.x, memory.tally.value
    left = state.values[x]
    apply_move(state, x, value)
    memory.moved_at[x] = now
    tenure = 1 + below(state.stream, memory.tally.tenure)
    memory.released_at[state.layout.first_cell[x] + left] = now + 1 + tenure
    for use in range(sums.first_use[x], sums.first_use[x + 1]):
        index, share = sums.use_sum[use], sums.use_share[use]
        total = state.totals[index]
        before = total - state.shares[share + value] + state.shares[share + left]
        tightest = max(excess(sums, index, before), excess(sums, index, total))
        if total != before and tightest > -sums.reach[index]:
            _touch_some(state, state.layout.first_sum + index)


@step
def _touch_some(state: Ledger, constraint: int) -> None:
    """Marks a sum's variables as worth a look. A wide sum gives only a sample of them."""
    first, width = _scope_of(state, constraint)
    for index in range(min(width, _SAMPLE)):
        place = index if width <= _SAMPLE else below(state.stream, width)
        include(state.touched, state.layout.member[first + place])
    state.tally.work += min(width, _SAMPLE)


_NANOSECONDS_PER_WORK = 2
_LEAST_PATIENCE = 3_000_000  # In units of work.
_PATIENCE_PER_MEMBER = 300
_LONGEST_EPISODE = 8  # In patiences, so that slow gains keep no style from its turn.
_PATIENCE_GROWTH = 1.3  # After each round of the styles.

# Hard weights are whole numbers. They start high enough for a step to be a small part of one.
_FIRST_HARD_WEIGHT = 256
_MOST_HARD_WEIGHT = 2**30
_RESCALING_BITS = 14
_LARGEST_LOAD = 2**62  # Of one variable's weighted soft costs, so that differences fit 64 bits.


class Style(NamedTuple):
    """`WeightingTally` explains the fields. Prices and steps are in typical soft costs."""

    hard_step: float
    hard_price: float = 1  # of a violated hard constraint, at first
    relief: float = 0
    most_soft_weight: int = 1
    noise: float = 0
    tenure: int = 3
    repairs: int = 1


# These raise the weights of soft constraints. The first also looks for an allowed assignment.
_SOFT_STYLES = (
    Style(hard_step=3, hard_price=100, most_soft_weight=1000, noise=0.05),
    Style(hard_step=1, most_soft_weight=100, tenure=1),
)
# These keep the soft costs in proportion, as a linear objective needs.
_RELIEF_STYLES = (
    Style(hard_step=0.05, relief=20, repairs=8),
    Style(hard_step=0.3, relief=5, noise=0.01, repairs=8),
    Style(hard_step=0.01, relief=4, repairs=32),
)


class WeightingSearch(LedgerSearch, MeteredSearch):
    """`patience` multiplies the episodes' lengths. `settings` replace those of every style."""

    def __init__(
        self, network: Network, budget: Budget, seed: int, patience: float = 1, **settings: float
    ) -> None:
        # Only a variable in conflict can gain, but on wide sums it takes too long to know which.
        super().__init__(network, budget, seed, follows_conflicts=not has_sums(network))
        arrays, layout = arrays_of(network), self.layout
        largest = np.concatenate([arrays.table_functions.largest, arrays.sum_functions.weight])
        self._is_hard = largest >= arrays.top
        self._has_both_kinds = bool(self._is_hard.any() and layout.penalty > 1)
        relieving = _RELIEF_STYLES if self._has_both_kinds else ()
        styles = (_SOFT_STYLES[0], *relieving, _SOFT_STYLES[1])
        self._styles = [style._replace(**settings) for style in styles]  # type: ignore[arg-type]
        usual = _LEAST_PATIENCE + _PATIENCE_PER_MEMBER * len(layout.member)
        self._patience = int(patience * usual)
        self._episodes = 0
        self._tally = WeightingTally()
        memory = WeightingMemory(
            self._tally,
            most_hard_weight=_MOST_HARD_WEIGHT,
            moved_at=np.zeros(layout.variables, np.int64),
            released_at=np.zeros(len(layout.variable_of), np.int64),
        )
        self.use(weighting, self.state, memory, self.progress)

    @property
    def nanoseconds(self) -> int:
        return _NANOSECONDS_PER_WORK * int(self.state.tally.work)

    def start(self) -> None:
        self._set_style()
        super().start()

    def advance(self, work: int, until: int = NEVER) -> None:
        tally = self._tally
        if not may_continue(self.progress):
            return
        is_stuck = self.state.tally.work >= tally.gained_at + tally.patience
        if is_stuck or self.state.tally.work >= tally.ends_at:
            self._next_episode(is_stuck)
        elif tally.must_rescale:
            self._set_hard_weights((self.state.hard_weight >> _RESCALING_BITS) + 1)
            self.state.tally.hard_price *= 2**_RESCALING_BITS
            self.recount(at_random=False)
        tally.pause_at = -(-until // _NANOSECONDS_PER_WORK)
        self._advance(work)

    def _next_episode(self, is_stuck: bool) -> None:
        """It starts from the best assignment, the present one or, if stuck, a random one."""
        self._episodes += 1
        if self._episodes % len(self._styles) == 0:
            self._patience = int(self._patience * _PATIENCE_GROWTH)
        self._set_style()
        origin = ("random", "best", "present")[self._episodes % 3]
        if origin == "best":
            self.state.values[:] = self.suggested or self.state.best_values
        self.recount(at_random=origin == "random" and is_stuck)

    def _set_style(self) -> None:
        style = self._styles[self._episodes % len(self._styles)]
        state, tally, typical = self.state, self._tally, self.prices.typical_cost
        state.soft_weight[:] = 1
        self._set_hard_weights(_FIRST_HARD_WEIGHT)
        state.tally.hard_price = style.hard_price * typical / _FIRST_HARD_WEIGHT
        tally.hard_step, tally.relief = style.hard_step * typical, style.relief
        room = max(1, _LARGEST_LOAD // max(1, self.prices.heaviest_variable))
        tally.most_soft_weight = min(style.most_soft_weight, room)
        tally.noise, tally.tenure, tally.repairs = style.noise, style.tenure, style.repairs
        tally.episode_best, tally.gained_at = np.iinfo(np.int64).max, state.tally.work
        tally.patience = self._patience
        tally.ends_at = state.tally.work + _LONGEST_EPISODE * self._patience
        tally.ends_when_allowed = self._episodes == 0 and self._has_both_kinds

    def _set_hard_weights(self, weights: int | np.ndarray) -> None:
        self.state.hard_weight[:] = weights
        self._tally.hard_weights = float(self.state.hard_weight[self._is_hard].sum())
        self._tally.must_rescale = 0


def new_search(network: Network, params: Weighting, budget: Budget, seed: int) -> MeteredSearch:
    search = ClauseWeightingSearch if is_clausal(network) else WeightingSearch
    given = {name: value for name, value in params if value != "auto"}
    return search(network, budget, seed, **given)
