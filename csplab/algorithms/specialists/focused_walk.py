"""One run of the focused walk, which is probSAT with its authors' settings, in rounds.

The first round starts at random. Each later one starts where survey propagation points, and is
longer. On a large random formula, that saves nearly all the flips.

It takes the clause that has been violated longest, and flips one of its variables at random. The
more clauses a flip would break, the smaller its chance. A queue of clauses solves random formulas
in fewer flips than a draw does, and tells which memory the next flips will need.

A clause's *survey* to one of its literals is the chance that its other literals are all forced to
be false, so that it needs this one. A sweep updates each variable and then each clause. Each
variable is pushed the way that it leans, harder with every sweep, until most have settled.
"""

from decimal import Context, Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.driver.anytime import NEVER, Progress, may_continue
from csplab.engines.moves.clauses import (
    COUNT_MASK,
    XOR_SHIFT,
    Clauses,
    ClauseSearch,
    ClauseState,
    Indices,
    clause_form,
    count_flip,
    count_truth,
    flip_value,
    is_clausal,
    widened,
)
from csplab.jit.compiler import Kernel, Tally, step
from csplab.jit.pointers import prefetch
from csplab.jit.random import fraction
from csplab.model.budget import Budget
from csplab.model.network import ragged
from csplab.model.network.network import Network

Chances = NDArray[np.float64]

_FIRST_SURVEY = 0.15
_MOST_SURVEY = 1 - 1e-6
_LEAST_CHANCE = 1e-100  # Keeps products from underflowing.
_WORK_PER_LITERAL = 12
_WORK_PER_VARIABLE = 10


class SurveyTally(Tally):
    sweep: int = 0  # the present one. After the last, the variables are updated once more.
    place: int = 0  # within it: a variable, or the number of variables plus a clause


class Surveys(NamedTuple):
    tally: SurveyTally
    sweeps: int  # in all
    last_push: float  # the reinforcement in the last sweep
    freedom: float  # 1 lets a variable be forced neither way, and 0 is belief propagation
    survey: Chances  # by literal of each clause
    unneeded: Chances  # by literal: the chance that no clause needs it, nor the reinforcement
    fresh: Chances  # by literal: the same for the clauses of this sweep so far
    forced: Chances  # by literal of the present clause: the chance that it has to be false
    before: Chances  # the product of those before it


def new_surveys(clauses: Clauses, sweeps: int, last_push: float, freedom: float) -> Surveys:
    return Surveys(
        SurveyTally(),
        sweeps,
        last_push,
        freedom,
        np.zeros(len(clauses.literal)),
        *np.ones((2, 2 * clauses.variables)),
        *np.ones((2, np.diff(clauses.first_literal).max())),
    )


@Kernel
def propagate_surveys(
    clauses: Clauses, state: ClauseState, surveys: Surveys, progress: Progress, work: int
) -> None:
    """Makes up to `work` updates. The last of all leave the state with values to be recounted."""
    tally = surveys.tally
    for _ in range(work):
        if not may_continue(progress) or state.tally.work >= state.tally.pause_at:
            break
        if tally.sweep > surveys.sweeps:
            break
        if tally.place < clauses.variables:
            _update_variable(state, surveys, tally.place)
        else:
            _update_clause(clauses, state, surveys, tally.place - clauses.variables)
        tally.place += 1
        progress.tally.effort += 1
        clauses_to_update = clauses.clauses if tally.sweep < surveys.sweeps else 0
        if tally.place == clauses.variables + clauses_to_update:
            tally.sweep, tally.place = tally.sweep + 1, 0


@step
def _update_variable(state: ClauseState, surveys: Surveys, x: int) -> None:
    """Also starts its products afresh, so that rounding errors do not pile up."""
    tally, zero, one = surveys.tally, surveys.unneeded[2 * x], surveys.unneeded[2 * x + 1]
    leaning = (zero - one) / (zero + one - surveys.freedom * zero * one)  # From -1 to 1.
    push = leaning * surveys.last_push * tally.sweep / surveys.sweeps
    surveys.unneeded[2 * x] = surveys.fresh[2 * x] * (1 - max(-push, 0.0))
    surveys.unneeded[2 * x + 1] = surveys.fresh[2 * x + 1] * (1 - max(push, 0.0))
    surveys.fresh[2 * x] = surveys.fresh[2 * x + 1] = 1.0
    if tally.sweep == surveys.sweeps:
        state.values[x] = 2 * fraction(state.stream) - 1 < leaning
    state.tally.work += _WORK_PER_VARIABLE


@step
def _update_clause(clauses: Clauses, state: ClauseState, surveys: Surveys, clause: int) -> None:
    first, freedom, product = clauses.first_literal[clause], surveys.freedom, 1.0
    length = clauses.first_literal[clause + 1] - first
    for index in range(length):
        literal = clauses.literal[first + index]
        own = min(1.0, surveys.unneeded[literal] / (1 - surveys.survey[first + index]))
        other = surveys.unneeded[literal ^ 1]
        forced = own * (1 - freedom * other) / (own + other - freedom * own * other)
        surveys.forced[index], surveys.before[index] = forced, product
        product *= forced
    product = 1.0
    for index in range(length - 1, -1, -1):
        literal, old = clauses.literal[first + index], surveys.survey[first + index]
        new = min(surveys.before[index] * product, _MOST_SURVEY)
        if surveys.tally.sweep == 0:
            new = 2 * _FIRST_SURVEY * fraction(state.stream)
        product *= surveys.forced[index]
        surveys.survey[first + index] = new
        unneeded = surveys.unneeded[literal] * (1 - new) / (1 - old)
        surveys.unneeded[literal] = min(1.0, max(unneeded, _LEAST_CHANCE))
        surveys.fresh[literal] = max(surveys.fresh[literal] * (1 - new), _LEAST_CHANCE)
    state.tally.work += _WORK_PER_LITERAL * length


MOST_BREAKS = 63  # A flip that breaks more clauses has the same chance.
_NEAR, _FAR = 2, 6  # How far ahead in the queue uses, and literals, are prefetched.
_WORK_PER_FLIP = 45
_WORK_PER_USE = 3


class WalkTally(Tally):
    taken: int = 0  # how many clauses have left the queue
    queued: int = 0  # how many have joined it


class WalkMemory(NamedTuple):
    tally: WalkTally
    chance: NDArray[np.float64]  # by number of breaks
    # By variable: how many clauses only it satisfies. Updates add 0 at the XOR of several
    # variables, so the length is a power of two.
    breaks: Indices
    queue: Indices  # a ring of every violated clause, and of some that have been satisfied since
    last_place: int  # in that ring, whose length is a power of two
    most_waiting: int  # with more in the queue, one flip could overfill it
    totals: NDArray[np.float64]  # by literal of the present clause: the chances up to its own


@Kernel
def count_breaks(clauses: Clauses, state: ClauseState, memory: WalkMemory, at_random: bool) -> None:
    count_truth(clauses, state, at_random)
    for x in range(clauses.variables):
        memory.breaks[x] = 0
    memory.tally.taken = memory.tally.queued = 0
    for clause in range(clauses.clauses):
        truth = state.truth[clause]
        if truth == 0:
            state.tally.cost += clauses.cost[clause]
            memory.queue[memory.tally.queued] = clause
            memory.tally.queued += 1
        elif truth & COUNT_MASK == 1:
            memory.breaks[truth >> XOR_SHIFT] += 1


@Kernel
def walk(
    clauses: Clauses, state: ClauseState, memory: WalkMemory, progress: Progress, work: int
) -> None:
    """Makes up to `work` flips."""
    for _ in range(work):
        if not may_continue(progress) or state.tally.work >= state.tally.pause_at:
            break
        if memory.tally.queued - memory.tally.taken > memory.most_waiting:
            break
        if state.tally.cost > 0:  # A round may start at 0, which only has to be recorded.
            x = _draw_variable(clauses, state, memory, _next_violated(clauses, state, memory))
            literal = flip_value(clauses, state, x)
            _make_true(clauses, state, memory, literal)
            _make_false(clauses, state, memory, literal ^ 1)
            uses = clauses.first_use[2 * x + 2] - clauses.first_use[2 * x]
            state.tally.work += _WORK_PER_FLIP + _WORK_PER_USE * uses
        count_flip(clauses, state, progress)


@step
def _next_violated(clauses: Clauses, state: ClauseState, memory: WalkMemory) -> int:
    while True:
        taken = memory.tally.taken
        memory.tally.taken += 1
        far = memory.queue[taken + _FAR & memory.last_place]
        prefetch(clauses.literal, clauses.first_literal[far])
        near = memory.queue[taken + _NEAR & memory.last_place]
        for index in range(clauses.first_literal[near], clauses.first_literal[near + 1]):
            literal = clauses.literal[index]
            prefetch(clauses.use_clause, clauses.first_use[literal & ~1])
            prefetch(clauses.use_clause, clauses.first_use[(literal | 1) + 1] - 1)
        clause = widened(memory.queue, taken & memory.last_place)
        if state.truth[clause] == 0:
            return clause


# No processor can predict the tests in these loops, so their results are used as numbers.


@step
def _draw_variable(clauses: Clauses, state: ClauseState, memory: WalkMemory, clause: int) -> int:
    first = widened(clauses.first_literal, clause)
    length, total = clauses.first_literal[clause + 1] - first, 0.0
    for index in range(length):
        breaks = memory.breaks[clauses.literal[first + index] >> 1]
        total += memory.chance[min(breaks, MOST_BREAKS)]
        memory.totals[index] = total
    drawn, place = fraction(state.stream) * total, 0
    for index in range(length - 1):
        place += memory.totals[index] <= drawn
    state.tally.work += _WORK_PER_USE * length
    return widened(clauses.literal, first + place) >> 1


@step
def _make_true(clauses: Clauses, state: ClauseState, memory: WalkMemory, literal: int) -> None:
    x, mended, cost = literal >> 1, 0, state.tally.cost
    for use in range(clauses.first_use[literal], clauses.first_use[literal + 1]):
        clause = clauses.use_clause[use]
        truth = state.truth[clause]
        state.truth[clause] = (truth + 1) ^ (x << XOR_SHIFT)
        memory.breaks[truth >> XOR_SHIFT] -= truth & COUNT_MASK == 1
        mended += truth == 0
        cost -= _cost_if(clauses, clause, truth == 0)
    memory.breaks[x], state.tally.cost = mended, cost


@step
def _make_false(clauses: Clauses, state: ClauseState, memory: WalkMemory, literal: int) -> None:
    x, queued, cost = literal >> 1, memory.tally.queued, state.tally.cost
    for use in range(clauses.first_use[literal], clauses.first_use[literal + 1]):
        clause = clauses.use_clause[use]
        truth = (state.truth[clause] - 1) ^ (x << XOR_SHIFT)
        state.truth[clause] = truth
        memory.breaks[truth >> XOR_SHIFT] += truth & COUNT_MASK == 1
        memory.queue[queued & memory.last_place] = clause
        queued += truth == 0
        cost += _cost_if(clauses, clause, truth == 0)
    memory.tally.queued, state.tally.cost = queued, cost


@step
def _cost_if(clauses: Clauses, clause: int, is_due: bool) -> int:
    """A cost that is not due is read from the first clause, which stays in the cache."""
    return int(clauses.cost[clause * is_due] * is_due)


# A flip's chance falls as a power of its breaks in short clauses, and exponentially in long ones.
_OFFSET, _EXPONENT = "0.9", "2.06"
_BASES = {4: "2.85", 5: "3.7", 6: "5.1", 7: "5.4"}  # By the mean length of a clause.

_FEWEST_CLAUSES = 500
_LEAST_MEAN_LENGTH = 2.5
_MOST_MEAN_COST = 1.1  # In least costs. A clause that was given twice may cost double.

_FIRST_WALK = 500  # In units of work for each literal.
_LATER_WALK = 3000
_SWEEPS = 150
_GROWTH = 1.5  # Of the walks from round to round.
_SURVEYS = ((0.15, 0.95), (0.1, 1.0), (0.15, 0.85))  # The last push and the freedom, in turn.
# After its trial, the walk gives up if it is too many violated clauses behind another search.
_ROUNDS_ON_TRIAL = 3
_MOST_BEHIND = 2


def suits_walk(network: Network) -> bool:
    """Whether it is many clauses of about equal cost, most of them with three literals or more."""
    if not is_clausal(network):
        return False
    clauses = clause_form(network)
    return bool(
        clauses.clauses >= _FEWEST_CLAUSES
        and len(clauses.literal) >= _LEAST_MEAN_LENGTH * clauses.clauses
        and clauses.cost.mean() <= _MOST_MEAN_COST * clauses.cost.min()
    )


class WalkSearch(ClauseSearch):
    def __init__(self, network: Network, budget: Budget, seed: int) -> None:
        super().__init__(network, budget, seed)
        self.memory = _new_walk(self.clauses)
        self.use_both(count_breaks, walk, self.memory)
        self._surveys: Surveys | None = None  # Only while they are being propagated.
        sample = self.clauses, self.state, new_surveys(self.clauses, 0, 0.0, 0.0), self.progress
        self._propagate = propagate_surveys.compiled_for(*sample, 0)
        self._rounds = 0
        self._walk_length = _LATER_WALK * len(self.clauses.literal)
        self._ends_at = _FIRST_WALK * len(self.clauses.literal)

    def advance(self, work: int, until: int = NEVER) -> None:
        """A step is a flip, or the update of one variable's or one clause's surveys."""
        if not may_continue(self.progress) or self.nanoseconds >= until:
            return
        if self.nanoseconds >= self._ends_at:
            self._next_round()
        if self.progress.tally.stalled:
            return
        if self._surveys:
            self.state.tally.pause_at = until
            self._propagate(self.clauses, self.state, self._surveys, self.progress, work)
            if self._surveys.tally.sweep > self._surveys.sweeps:
                self.recount(at_random=False)
                self._surveys, self._ends_at = None, self.nanoseconds + self._walk_length
            return
        if self.memory.tally.queued - self.memory.tally.taken > self.memory.most_waiting:
            self.recount(at_random=False)
        super().advance(work, min(until, self._ends_at))

    def _next_round(self) -> None:
        self._rounds += 1
        if self._rounds >= _ROUNDS_ON_TRIAL and self._is_behind():
            self.progress.tally.stalled = 1
            return
        cycle, turn = divmod(self._rounds - 1, len(_SURVEYS))
        self._surveys = new_surveys(self.clauses, _SWEEPS << cycle, *_SURVEYS[turn])
        self._walk_length = min(int(self._walk_length * _GROWTH), NEVER // 2)
        self._ends_at = NEVER

    def _is_behind(self) -> bool:
        """Whether another search does much better, as it will where many clauses have to fail."""
        if self.suggested is None:
            return False
        clauses = self.clauses
        is_true = np.asarray(self.suggested)[clauses.literal >> 1] == clauses.literal & 1
        cost = clauses.cost[ragged.sums(is_true, clauses.first_literal.astype(np.int64)) == 0].sum()
        return bool(self.progress.tally.best - cost > _MOST_BEHIND * int(clauses.cost.min()))


def _new_walk(clauses: Clauses) -> WalkMemory:
    most_uses = int(np.diff(clauses.first_use).max())
    places = 2 ** (2 * clauses.clauses + most_uses).bit_length()
    return WalkMemory(
        WalkTally(),
        chance=_chances(round(len(clauses.literal) / clauses.clauses)),
        breaks=np.zeros(2 ** clauses.variables.bit_length(), np.int32),
        queue=np.zeros(places, np.int32),
        last_place=places - 1,
        most_waiting=places - 1 - most_uses,
        totals=np.zeros(np.diff(clauses.first_literal).max()),
    )


def _chances(length: int) -> NDArray[np.float64]:
    """By number of breaks. Decimals give the same powers on every machine."""
    power, breaks = Context(prec=20).power, range(MOST_BREAKS + 1)
    if length < min(_BASES):
        return np.array([power(Decimal(_OFFSET) + b, -Decimal(_EXPONENT)) for b in breaks], float)
    return np.array([power(Decimal(_BASES[min(length, max(_BASES))]), -b) for b in breaks], float)
