"""One run of tabu search in episodes.

The main episodes have the automatic tenure. Now and then, a *trial* takes an episode's best
assignment further in another style. It is repeated while it gains, and is dropped if it does not.
"""

from collections.abc import Generator
from itertools import cycle
from math import inf
from typing import NamedTuple

import numpy as np

from csplab.algorithms.local.tabu import AUTO, TabuRules, tabu_search
from csplab.engines.driver.anytime import NEVER, MeteredSearch, following, new_progress, record_best
from csplab.engines.moves.best_move import empty_list, new_tabu_list
from csplab.engines.moves.row_layout import RowLayout
from csplab.engines.moves.rows import (
    Rows,
    RowSearch,
    apply_move,
    best_positions,
    first_cell,
    list_variable,
    positions,
)
from csplab.jit.compiler import Kernel
from csplab.jit.random import Stream, below
from csplab.model.budget import Budget
from csplab.model.network.network import Assignment, Network
from csplab.model.network.ragged import Numbers


@Kernel
def move_to(packed: RowLayout, state: Rows, values: Numbers) -> None:
    """Makes these values the current assignment, and every variable a candidate."""
    for x in range(packed.variables):
        cell = first_cell(packed, x) + values[x]
        if state.held[packed.first_row[x]] != cell:
            state.floor[apply_move(packed, state, cell)] = state.open
        list_variable(packed, state, x)


@Kernel
def partition_crossover(parents: Numbers, sizes: Numbers, stream: Stream, child: Numbers) -> None:
    """Two colorings take turns to give the child their largest class, less what it has already.

    Galinier and Hao, "Hybrid evolutionary algorithms for graph coloring". `parents` is by parent
    and variable. `sizes` is by parent and color, and is all 0 at first.
    """
    variables, colors = parents.shape[1], sizes.shape[1]
    for x in range(variables):
        child[x] = -1
        for parent in range(2):
            sizes[parent, parents[parent, x]] += 1
    for color in range(colors):
        giver, largest, ties = color % 2, 0, 0
        for other in range(colors):
            if sizes[giver, other] > sizes[giver, largest]:
                largest, ties = other, 1
            elif sizes[giver, other] == sizes[giver, largest]:
                ties += 1
                if below(stream, ties) == 0:
                    largest = other
        for x in range(variables):
            if parents[giver, x] == largest and child[x] < 0:
                child[x] = color
                for parent in range(2):
                    sizes[parent, parents[parent, x]] -= 1
    for x in range(variables):
        if child[x] < 0:
            child[x] = below(stream, colors)


_LARGEST_CLASS = 64  # On average. Larger ones have too little in common to be worth passing on.
_MOVES_PER_VERTEX = 16
_MOST_MOVES_PER_VERTEX = 80  # Episodes grow to this, with each new start.
_GENERATIONS_PER_CYCLE = 10
_LEAST_DISTANCE = 0.01  # As a share of the variables. Closer parents have converged.

_LEAST_MOVES = 60_000
_MOVES_PER_VARIABLE = 20
_LEAST_PATIENCE = 50  # In episodes.


class EpisodeResult(NamedTuple):
    cost: int  # the least that it met
    best: Numbers  # the assignment with that cost
    last: Numbers


Origins = Generator[tuple[Numbers | None, int], EpisodeResult, None]
"""Yields an episode's start, or None for a random one, and its length, and is sent its result."""


def solo(packed: RowLayout) -> Origins:
    """One assignment, which goes on from episode to episode, and starts anew when long stuck."""
    moves, patience = max(_LEAST_MOVES, _MOVES_PER_VARIABLE * packed.variables), _LEAST_PATIENCE
    while True:
        result = yield None, moves
        costs = [result.cost]
        while len(costs) < 3 * costs.index(min(costs)) + patience:
            result = yield result.last, moves
            costs.append(result.cost)
        patience = patience * 3 // 2


def duet(packed: RowLayout, stream: Stream) -> Origins:
    """Two colorings, which their two children replace, until they converge and start anew.

    Moalic and Gondran, "Variations on memetic algorithms for graph coloring problems". After each
    cycle, the best of the cycle before it replaces a parent, which keeps the two apart.
    """
    vertices, colors = packed.variables, int(packed.domain_size[0])
    moves, sizes = _MOVES_PER_VERTEX * vertices, np.zeros((2, colors), np.int64)
    cross = partition_crossover.compiled_for(sizes, sizes, stream, sizes[0])

    def child_of(*parents: Numbers) -> Numbers | None:
        if not parents:
            return None
        child = np.empty(vertices, np.int64)
        cross(np.array(parents), np.zeros_like(sizes), stream, child)
        return child

    while True:
        parents: list[Numbers] = []
        this_cycle: list[EpisodeResult] = []
        earlier_elite = None
        while not (parents and _have_converged(*parents, colors=colors)):
            first = yield child_of(*parents), moves
            second = yield child_of(*reversed(parents)), moves
            parents = [first.best, second.best]
            this_cycle += [first, second]
            if len(this_cycle) == 2 * _GENERATIONS_PER_CYCLE:
                if earlier_elite is not None:
                    parents[0] = earlier_elite.best
                earlier_elite, this_cycle = min(this_cycle, key=lambda result: result.cost), []
        moves = min(moves * 3 // 2, _MOST_MOVES_PER_VERTEX * vertices)


def _have_converged(first: Numbers, second: Numbers, *, colors: int) -> bool:
    """Whether they are nearly the same, apart from the names of the colors."""
    shared = np.bincount(first * colors + second, minlength=colors**2)
    agreeing = shared.reshape(colors, -1).max(axis=1).sum()
    return bool(len(first) - agreeing <= _LEAST_DISTANCE * len(first))


def suits_duet(packed: RowLayout) -> bool:
    """Whether the problem is to color a graph with three or more colors, in small classes."""
    if not len(packed.clash_row) or len(packed.arc_row) or packed.tuples:
        return False
    colors = int(packed.domain_size[0])
    are_alike = (packed.domain_size == colors).all() and not packed.unary_costs.any()
    return bool(are_alike and 3 <= colors <= packed.variables <= _LARGEST_CLASS * colors)


_TENURES = (120, 30, 240, 60, 480, 10)
_CELLS_PER_TENURE = 8  # A longer tenure than this allows leaves too few moves open.
_LONGEST_WAIT = 16  # Main episodes between two trials.
_STRETCH_NANOSECONDS = 2_000_000  # A move's time is estimated anew after each such stretch.


class Style(NamedTuple):
    tenure: int
    moves_any_variable: bool = False  # and not only those in conflict


_MAIN_STYLE = Style(AUTO)
# Variables in no conflict can make room for the others. This style walks on from the run's best
# assignment after each main episode, for as long as it finds moves enough that keep that cost.
_SIDEWAYS = Style(100, moves_any_variable=True)


class IteratedTabuSearch(RowSearch, MeteredSearch):
    """For any network without sums."""

    def __init__(self, network: Network, budget: Budget, seed: int) -> None:
        super().__init__(network, "N2", budget, seed)
        packed = self.packed
        self._tabu = TabuRules(AUTO, aspiration=True, forbidden=new_tabu_list(packed))
        self._episode = new_progress(NEVER, self.progress.goal)
        self._best: Numbers = np.zeros(packed.variables, np.int64)
        self._move_to = move_to.compiled_for(packed, self.state, self._best)
        self._search = tabu_search.compiled_for(packed, self.state, self._episode, self._tabu, 0)

        self._is_duet = suits_duet(packed)
        self._origins = duet(packed, self.state.stream) if self._is_duet else solo(packed)
        _, self._episode_moves = next(self._origins)
        self._trial_styles = cycle(_trial_styles(packed))
        self._style, self._wait, self._waited = _MAIN_STYLE, 1, 0
        self._result = EpisodeResult(NEVER, self._best, self._best)  # which a trial has to beat
        self._is_on_plateau = False
        self._best_cost = inf  # of `_best`. Until an episode ends, only the state has its gains.
        self._began_at = self._ends_at = 0
        self._last_move = self._stretch_end = self._move_nanoseconds = 0

    def start(self) -> None:
        self._begin_episode(None, _MAIN_STYLE)
        if self.given is not None:
            self._begin_episode(np.array(self.given, np.int64), _MAIN_STYLE)
        self.progress.tally.best = self.state.tally.cost

    def advance(self, work: int, until: int = NEVER) -> None:
        tally = self.progress.tally
        for left in self.steps_left(work, until):
            if tally.effort < self._stretch_end:
                in_time = -(-(until - self.estimated) // self._move_nanoseconds)  # Rounded up.
                self._make_moves(min(left, in_time, self._stretch_end - int(tally.effort)))
            elif tally.effort < self._last_move and self.estimated < self._ends_at:
                self._begin_stretch()
            else:
                self._next_episode()

    def best_assignment(self) -> Assignment:
        if self.progress.tally.best < self._best_cost:
            return best_positions(self.packed, self.state)
        return list(self._best.tolist())

    def _begin_stretch(self) -> None:
        self._move_nanoseconds = _move_nanoseconds(self.packed, int(self.state.tally.listed))
        moves = 1 + _STRETCH_NANOSECONDS // self._move_nanoseconds
        self._stretch_end = min(self._last_move, int(self.progress.tally.effort) + moves)

    def _make_moves(self, moves: int) -> None:
        tally, before = self.progress.tally, int(self.progress.tally.effort)
        with following(self.progress, self._episode):
            self._search(self.packed, self.state, self._episode, self._tabu, moves)
        tally.stalled = self._episode.tally.stalled
        self.estimated += (int(tally.effort) - before) * self._move_nanoseconds

    def _next_episode(self) -> None:
        best = best_positions(self.packed, self.state)
        last = positions(self.packed, self.state.held)
        result = EpisodeResult(int(self._episode.tally.best), np.array(best), np.array(last))
        if result.cost < self._best_cost:
            self._best, self._best_cost = result.best, result.cost
        origin, style = self._plan_after(result)
        if self.suggested is not None and not self._is_duet:
            self._jump_to(suggested := np.array(self.suggested, np.int64))
            if self.state.tally.cost < self.progress.tally.best:
                origin, style = suggested, _MAIN_STYLE
            self.suggested = None
        self._begin_episode(origin, style)
        self.progress.tally.effort += 1  # The jump counts as a move.
        if self.state.tally.cost < self.progress.tally.best:
            record_best(self.progress, self.state.tally.cost)

    def _plan_after(self, result: EpisodeResult) -> tuple[Numbers | None, Style]:
        """The next episode's first assignment, or None for a random one, and its style."""
        if self._style == _MAIN_STYLE:
            self._result, self._waited = result, self._waited + 1
            if self._waited >= self._wait:
                self._waited, style = 0, next(self._trial_styles)
                return self._best if style == _SIDEWAYS else result.best, style
            if self._is_on_plateau:
                return self._best, _SIDEWAYS
        elif self._style == _SIDEWAYS:
            self._is_on_plateau = self.state.tally.cost == self.progress.tally.best
            if self._is_on_plateau:
                self._best = result.last
        elif result.cost < self._result.cost:
            self._result, self._wait = result, max(1, self._wait // 2)
            return result.best, self._style
        else:
            self._wait = min(2 * self._wait, _LONGEST_WAIT)
        origin, self._episode_moves = self._origins.send(self._result)
        return origin, _MAIN_STYLE

    def _jump_to(self, origin: Numbers | None) -> None:
        """Takes an assignment, or a random one, with nothing tabu."""
        packed, state, tabu = self.packed, self.state, self._tabu.forbidden
        state.floor[tabu.released_at > 0] = state.open
        empty_list(tabu)
        if origin is None:
            self._draw_start(packed, state, True)
        else:
            self._move_to(packed, state, origin)
        self.estimated += 100_000 + packed.variables * _move_nanoseconds(packed, 0) // 2

    def _begin_episode(self, origin: Numbers | None, style: Style) -> None:
        self._jump_to(origin)
        state = self.state
        self.state = state._replace(idle_cost=-1 if style.moves_any_variable else 0)
        self._style, self._tabu = style, self._tabu._replace(tenure=style.tenure)
        self._episode.tally.best, state.tally.unsaved = state.tally.cost, 1

        # A trial's moves may be slower, so it gets no more time than the last main episode took.
        if style == _MAIN_STYLE:
            self._began_at, self._ends_at = self.estimated, NEVER
        else:
            took = min(self.estimated, self._ends_at) - self._began_at
            self._began_at, self._ends_at = self.estimated, self.estimated + took
        self._last_move = int(self.progress.tally.effort) + self._episode_moves


def _trial_styles(packed: RowLayout) -> list[Style]:
    longest = max(min(_TENURES), int(packed.domain_size.sum()) // _CELLS_PER_TENURE)
    styles = [Style(tenure) for tenure in _TENURES if tenure <= longest]
    return [_SIDEWAYS, *styles] if suits_duet(packed) else styles


def _move_nanoseconds(packed: RowLayout, candidates: int) -> int:
    """The time to scan so many rows, and to bring an average variable's neighbors up to date."""
    row = 1 + len(packed.lanes) * packed.tables.itemsize / 48
    uses = 2 * len(packed.use_tuple) / max(1, int(packed.domain_size.sum()))
    updates = (2 * row * len(packed.arc_row) + 4 * len(packed.clash_row)) / max(1, packed.variables)
    return int(50 + row * candidates + updates + 4 * uses)
