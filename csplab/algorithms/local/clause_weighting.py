"""Constraint weighting, in episodes, on clauses, whose flips are much quicker than other moves.

It flips a variable that lowers the weight of the violated clauses. Where there is none, it raises
those weights, and flips the best variable of a violated clause.

The episodes take some styles in turn. Each starts with fresh weights, and lasts for as long as it
keeps gaining. A style that finds a new best assignment gets longer episodes.
"""

from typing import NamedTuple

import numpy as np

from csplab.engines.driver.anytime import NEVER, Progress, may_continue
from csplab.engines.moves.clauses import (
    COUNT_MASK,
    XOR_SHIFT,
    Clauses,
    ClauseSearch,
    ClauseState,
    count_flip,
    count_truth,
    flip_value,
    widened,
)
from csplab.jit.compiler import Kernel, Tally, step
from csplab.jit.index_set import (
    IndexSet,
    draw_item,
    empty,
    exclude,
    include,
    item_at,
    new_index_set,
)
from csplab.jit.random import below, fraction
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.model.network.ragged import Numbers

_NONE = -1
_SAMPLE = 50  # How many gaining variables are compared where there are more.
_WORK_PER_FLIP = 60
_WORK_PER_USE = 3
_WORK_PER_LOOK = 4
_WORK_PER_CHANGE = 15


class ClauseWeightingTally(Tally):
    # The present episode's settings.
    hard_from: int = 0  # the cost from which a clause counts as hard
    most_steps: int = 0  # a soft clause's greatest weight, in its own steps
    noise: float = 0.0  # the chance of a random flip at a local minimum
    tenure: int = 0  # for how many flips a flipped variable rests
    repairs: int = 1  # how many violated soft clauses offer flips at a local minimum
    patience: int = 0  # the work after its last gain at which it ends
    ends_at: int = 0  # the work at which it ends, unless it has just found the best assignment

    raised: int = 0  # by how much the weights have risen, in all
    fades_at: int = 0  # the rise at which the kernel hands control back
    episode_best: int = 0
    gained_at: int = 0  # the work at which the episode reached that


class ClauseWeightingMemory(NamedTuple):
    tally: ClauseWeightingTally
    weight: Numbers  # by clause
    rise: Numbers  # by clause: the step of its weight
    gain: Numbers  # by variable: by how much its flip lowers the weight of the violated clauses
    flipped_at: Numbers  # by variable
    gainers: IndexSet  # every variable with a gain, and some that have lost theirs
    hard_violated: IndexSet
    soft_violated: IndexSet


@Kernel
def count_gains(
    clauses: Clauses, state: ClauseState, memory: ClauseWeightingMemory, at_random: bool
) -> None:
    count_truth(clauses, state, at_random)
    empty(memory.hard_violated)
    empty(memory.soft_violated)
    for x in range(clauses.variables):
        memory.gain[x] = 0
    for clause in range(clauses.clauses):
        _count_clause(clauses, state, memory, clause)


@Kernel
def clause_weighting(
    clauses: Clauses,
    state: ClauseState,
    memory: ClauseWeightingMemory,
    progress: Progress,
    work: int,
) -> None:
    """Makes up to `work` flips."""
    tally = memory.tally
    for _ in range(work):
        pause_at = min(state.tally.pause_at, tally.gained_at + tally.patience, tally.ends_at)
        if not may_continue(progress) or state.tally.work >= pause_at:
            break
        if tally.raised >= tally.fades_at:
            break
        now = progress.tally.effort
        if state.tally.cost > 0:  # An episode may start at 0, which only has to be recorded.
            x = _best_gainer(state, memory, now)
            if x == _NONE:
                _raise_weights(clauses, state, memory)
                x = _best_repair(clauses, state, memory, now)
            _flip(clauses, state, memory, x)
            memory.flipped_at[x] = now
        state.tally.work += _WORK_PER_FLIP
        if state.tally.cost < progress.tally.best:
            tally.ends_at = max(tally.ends_at, state.tally.work + tally.patience)
        count_flip(clauses, state, progress)
        if state.tally.cost < tally.episode_best:
            tally.episode_best, tally.gained_at = state.tally.cost, state.tally.work


@step
def _better(memory: ClauseWeightingMemory, x: int, best: int) -> int:
    """Of equal gains, that of the variable that has rested longer wins."""
    if best == _NONE or memory.gain[x] > memory.gain[best]:
        return x
    is_older = memory.flipped_at[x] < memory.flipped_at[best]
    return x if memory.gain[x] == memory.gain[best] and is_older else best


@step
def _best_gainer(state: ClauseState, memory: ClauseWeightingMemory, now: int) -> int:
    gainers, best, seen = memory.gainers, _NONE, 0
    while seen < min(_SAMPLE, gainers.tally.count):
        is_sampled = gainers.tally.count > _SAMPLE
        x = draw_item(gainers, state.stream) if is_sampled else item_at(gainers, seen)
        state.tally.work += _WORK_PER_LOOK
        if memory.gain[x] <= 0:
            exclude(gainers, x)
            continue
        seen += 1
        if now - memory.flipped_at[x] > memory.tally.tenure:
            best = _better(memory, x, best)
    return best


@step
def _raise_weights(clauses: Clauses, state: ClauseState, memory: ClauseWeightingMemory) -> None:
    """Those of the violated hard clauses or, if there are none, those of the soft ones."""
    tally, is_allowed = memory.tally, memory.hard_violated.tally.count == 0
    violated = memory.soft_violated if is_allowed else memory.hard_violated
    for index in range(violated.tally.count):
        clause = item_at(violated, index)
        rise = memory.rise[clause]
        if not is_allowed or memory.weight[clause] < rise * tally.most_steps:
            memory.weight[clause] += rise
            tally.raised += rise
            _add_gain(clauses, state, memory, clause, rise)
    state.tally.work += _WORK_PER_USE * violated.tally.count


@step
def _best_repair(
    clauses: Clauses, state: ClauseState, memory: ClauseWeightingMemory, now: int
) -> int:
    """The best variable of some violated clauses, hard ones first, or now and then a random one."""
    tally, is_allowed = memory.tally, memory.hard_violated.tally.count == 0
    violated = memory.soft_violated if is_allowed else memory.hard_violated
    is_random, best, first, end = fraction(state.stream) < tally.noise, _NONE, 0, 0
    for _ in range(min(tally.repairs, violated.tally.count) if is_allowed else 1):
        clause = draw_item(violated, state.stream)
        first, end = (
            widened(clauses.first_literal, clause),
            widened(clauses.first_literal, clause + 1),
        )
        if is_random:
            break
        for index in range(first, end):
            x = widened(clauses.literal, index) >> 1
            if now - memory.flipped_at[x] > tally.tenure:
                best = _better(memory, x, best)
        state.tally.work += _WORK_PER_CHANGE + _WORK_PER_USE * (end - first)
    if best == _NONE:
        return widened(clauses.literal, first + below(state.stream, end - first)) >> 1
    return best


@step
def _flip(clauses: Clauses, state: ClauseState, memory: ClauseWeightingMemory, x: int) -> None:
    true, gain = flip_value(clauses, state, x), memory.gain[x]
    for use in range(clauses.first_use[true], clauses.first_use[true + 1]):
        clause = widened(clauses.use_clause, use)
        truth = state.truth[clause]
        state.truth[clause] = (truth + 1) ^ (x << XOR_SHIFT)
        if truth == 0:
            state.tally.cost -= clauses.cost[clause]
            is_hard = clauses.cost[clause] >= memory.tally.hard_from
            exclude(memory.hard_violated if is_hard else memory.soft_violated, clause)
            _add_gain(clauses, state, memory, clause, -memory.weight[clause])
        elif truth & COUNT_MASK == 1:
            _add_to_variable(memory, truth >> XOR_SHIFT, memory.weight[clause])
    for use in range(clauses.first_use[true ^ 1], clauses.first_use[(true ^ 1) + 1]):
        clause = widened(clauses.use_clause, use)
        state.truth[clause] = (state.truth[clause] - 1) ^ (x << XOR_SHIFT)
        _count_clause(clauses, state, memory, clause)
    memory.gain[x] = 0  # Flipping it back undoes just what this flip has done.
    _add_to_variable(memory, x, -gain)
    state.tally.work += _WORK_PER_USE * (clauses.first_use[2 * x + 2] - clauses.first_use[2 * x])


@step
def _count_clause(
    clauses: Clauses, state: ClauseState, memory: ClauseWeightingMemory, clause: int
) -> None:
    """Enters a clause in the cost and the gains, if it is violated or hangs on one literal."""
    truth = state.truth[clause]
    if truth == 0:
        state.tally.cost += clauses.cost[clause]
        is_hard = clauses.cost[clause] >= memory.tally.hard_from
        include(memory.hard_violated if is_hard else memory.soft_violated, clause)
        _add_gain(clauses, state, memory, clause, memory.weight[clause])
    elif truth & COUNT_MASK == 1:
        memory.gain[truth >> XOR_SHIFT] -= memory.weight[clause]


@step
def _add_gain(
    clauses: Clauses, state: ClauseState, memory: ClauseWeightingMemory, clause: int, gain: int
) -> None:
    """To each variable of a clause."""
    first, end = clauses.first_literal[clause], clauses.first_literal[clause + 1]
    for index in range(first, end):
        _add_to_variable(memory, widened(clauses.literal, index) >> 1, gain)
    state.tally.work += _WORK_PER_CHANGE + _WORK_PER_USE * (end - first)


@step
def _add_to_variable(memory: ClauseWeightingMemory, x: int, gain: int) -> None:
    memory.gain[x] += gain
    if memory.gain[x] > 0:
        include(memory.gainers, x)


_UNIT = 256  # Weights are whole numbers, and this stands for the mean soft cost.
_LEAST_PATIENCE = 4_000_000  # In units of work.
_PATIENCE_PER_LITERAL = 40
_LONGEST_EPISODE = 8  # In patiences, so that slow gains keep no style from its turn.
# What a style's patience is multiplied by after each of its episodes.
_GROWTH, _GROWTH_ON_GAIN, _GROWTH_ON_FAILURE = 1.2, 2.0, 0.5
_LEAST_SHARE = 0.25  # Of its first patience.
_WORK_PER_CLAUSE = 10  # For setting its weight.


class Style(NamedTuple):
    """`ClauseWeightingTally` explains the others. Weights are in mean soft costs."""

    hard_step: float  # what a violated hard clause's weight gains at a local minimum
    # A soft clause's weight rises in steps, which are in proportion to its cost.
    first_steps: int = 0  # its first weight, in those steps
    most_steps: int = 1000
    fades_after: float = 10**6  # the mean rise at which each weight loses half of its rise
    noise: float = 0
    tenure: int = 0
    repairs: int = 1


_STYLES = (
    # With no weight on the soft clauses at first, this one also finds an allowed assignment.
    Style(hard_step=1, noise=0.03),
    Style(hard_step=1, first_steps=1, most_steps=100, noise=0.01, tenure=1),
    # This one keeps the soft weights in proportion to their costs, as set covering needs.
    Style(hard_step=0.1, first_steps=1, most_steps=1, fades_after=1, tenure=3, repairs=32),
    Style(hard_step=3, noise=0.002, tenure=1, repairs=8),
    Style(hard_step=3, fades_after=10, noise=0.05),
)


class ClauseWeightingSearch(ClauseSearch):
    """`patience` multiplies the episodes' lengths. `settings` replace those of every style."""

    def __init__(
        self, network: Network, budget: Budget, seed: int, patience: float = 1, **settings: float
    ) -> None:
        super().__init__(network, budget, seed)
        variables, clauses = self.clauses.variables, self.clauses.clauses
        self._styles = [style._replace(**settings) for style in _STYLES]  # type: ignore[arg-type]
        usual = _LEAST_PATIENCE + _PATIENCE_PER_LITERAL * len(self.clauses.literal)
        self._first_patience = patience * usual
        self._patiences = [self._first_patience] * len(self._styles)
        self._episodes = 0
        self._best_before = 0  # The best cost when the episode began.
        self.memory = ClauseWeightingMemory(
            ClauseWeightingTally(),
            weight=np.zeros(clauses, np.int64),
            rise=np.zeros(clauses, np.int64),
            gain=np.zeros(variables, np.int64),
            flipped_at=np.full(variables, -NEVER, np.int64),
            gainers=new_index_set(variables),
            hard_violated=new_index_set(clauses),
            soft_violated=new_index_set(clauses),
        )
        self.use_both(count_gains, clause_weighting, self.memory)

    def start(self) -> None:
        self._set_style(self.prices.penalty)
        super().start()
        self._begin_clock()

    def advance(self, work: int, until: int = NEVER) -> None:
        tally = self.memory.tally
        if not may_continue(self.progress) or self.nanoseconds >= until:
            return
        if self.nanoseconds >= min(tally.gained_at + tally.patience, tally.ends_at):
            self._next_episode()
        elif tally.raised >= tally.fades_at:
            self.memory.weight[:] -= (self.memory.weight - self._first_weight) >> 1
            tally.raised = 0
            self.recount(at_random=False)
        super().advance(work, until)

    def _next_episode(self) -> None:
        """It starts from the best assignment, the present one or a random one."""
        style = self._episodes % len(self._styles)
        patience = self._patiences[style] * self._growth()
        self._patiences[style] = max(patience, _LEAST_SHARE * self._first_patience)
        self._episodes += 1
        # No better assignment violates a clause that costs as much as the best one.
        self._set_style(hard_from=min(int(self.progress.tally.best), self.prices.penalty))
        origin = ("random", "best", "present")[self._episodes % 3]
        if origin == "best":
            self.state.values[:] = self.suggested or self.state.best_values
        self.recount(at_random=origin == "random")
        self._begin_clock()

    def _growth(self) -> float:
        best = self.progress.tally.best
        if best < self._best_before and self._episodes > 0:  # The first always gains.
            return _GROWTH_ON_GAIN
        # A style fails if it meets no allowed assignment where another has.
        has_failed = best < self.prices.forbidden_from <= self.memory.tally.episode_best
        return _GROWTH_ON_FAILURE if has_failed else _GROWTH

    def _set_style(self, hard_from: int) -> None:
        style = self._styles[self._episodes % len(self._styles)]
        memory, tally, cost = self.memory, self.memory.tally, self.clauses.cost
        is_hard = cost >= hard_from
        mean = 1 if is_hard.all() else cost[~is_hard].mean()
        memory.rise[:] = np.ceil(_UNIT * np.where(is_hard, style.hard_step, cost / mean))
        self._first_weight = np.where(is_hard, _UNIT, style.first_steps * memory.rise)
        memory.weight[:] = self._first_weight
        rising = len(cost) if style.most_steps > style.first_steps else int(is_hard.sum())
        tally.hard_from, tally.most_steps = hard_from, style.most_steps
        tally.noise, tally.tenure, tally.repairs = style.noise, style.tenure, style.repairs
        tally.raised, tally.fades_at = 0, int(style.fades_after * _UNIT * max(1, rising))
        self.state.tally.work += _WORK_PER_CLAUSE * len(cost)

    def _begin_clock(self) -> None:
        tally, patience = self.memory.tally, self._patiences[self._episodes % len(self._styles)]
        tally.episode_best, tally.gained_at = np.iinfo(np.int64).max, self.nanoseconds
        tally.patience = 1 + int(min(patience, NEVER // _LONGEST_EPISODE))
        tally.ends_at = self.nanoseconds + _LONGEST_EPISODE * tally.patience
        self._best_before = int(self.progress.tally.best)
