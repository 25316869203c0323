"""Local search on a stated model: the schedule of the annealing in `walk_kernel`."""

from collections.abc import Callable, Iterator, Sequence
from math import exp

import numpy as np

from csplab.algorithms.lns.graph import NONE, Graph
from csplab.algorithms.lns.walk_kernel import (
    LONGEST_REPAIR,
    MOVES,
    State,
    WalkTally,
    settle,
    walk,
)
from csplab.jit.random import new_stream

_NO_COST = WalkTally().best
_SLICE_SECONDS = 0.01
_HOTTEST, _COLDEST = 1.0, 0.003  # In typical changes of the cost.
_FIRST_GROWTH, _LAST_GROWTH = 0.3, 0.003  # Fast weights settle sooner, and slow ones search better.
_HEAVIEST_KEPT = 10.0  # Of the weights, from one cooling to the next.
_LEAST_SHARE = 0.2  # Of the moves, to spread evenly over their kinds.


class Walk:
    def __init__(self, graph: Graph, seed: int) -> None:
        nodes, cells = graph.arrays()
        count, declared = len(nodes.kind), np.array(list(graph.choices), np.int64)
        self._graph, self._moves = graph, 1
        self._is_open = nodes.low[declared] < nodes.high[declared]
        choices, constraints = declared[self._is_open], np.unique(graph.constraints).astype(int)
        weight, place = np.zeros(count), np.full(count, NONE)
        weight[constraints], place[choices] = 1.0, np.arange(len(choices))
        self._state = state = State(
            nodes=nodes,
            node_count=count,
            cost=graph.cost,
            guide=graph.guide,
            bound=graph.bound,
            tally=WalkTally(violation=cells[constraints].sum()),
            stream=new_stream(seed),
            cells=cells,
            best_values=np.zeros(count, np.int64),
            # A choice changes at most twice before the change spreads, and any other node once.
            trail=np.empty(4 * LONGEST_REPAIR * (count + 3 * len(nodes.child)), np.int64),
            weight=weight,
            constraints=constraints,
            constraint_count=len(constraints),
            failing=constraints.copy(),
            choices=choices,
            choice_count=len(choices),
            place=place,
            next_queued=np.arange(count),
            first_queued=np.full(nodes.level.max() + 1, NONE),
            wheel=np.arange(64) % len(MOVES),
            tried=np.ones(len(MOVES), np.int64),
            taken=np.ones(len(MOVES), np.int64),
        )
        self._walk = walk.compiled_for(state, 0)
        draw = np.random.default_rng(seed)
        settle(state, draw.integers(nodes.low[choices], nodes.high[choices], endpoint=True))
        self._told, self._has_cooled = _NO_COST, False
        self._fruitful: float | None = None  # The temperature of the last gain.

    def start_from(self, assignment: Sequence[int]) -> None:
        settle(self._state, np.array(self._graph.chosen(assignment))[self._is_open])
        self._told = self._state.tally.best

    def present(self) -> list[int]:
        """Raises a `ValueError` if a variable that follows from others is outside its domain."""
        return self._graph.assignment(self._state.cells)

    def cool(
        self, seconds: float, clock: Callable[[], float]
    ) -> Iterator[tuple[int, list[int]] | None]:
        """After each slice, it yields a better cost with its assignment, or else None."""
        tally, fruitful, now = self._state.tally, self._fruitful, (began := clock())
        self._fruitful = None  # After a cooling without a gain, the next one spans all.
        np.minimum(self._state.weight, _HEAVIEST_KEPT, out=self._state.weight)
        seeks_any, self._has_cooled = self._has_cooled and self._told == _NO_COST, True
        while self._state.choice_count and (share := (now - began) / seconds) < 1:
            typical = exp(tally.log_changes / max(1, tally.changes))
            hot, cold = typical * _HOTTEST, typical * _COLDEST
            if fruitful:
                hot, cold = min(hot, 6 * fruitful), fruitful / 2
            tally.temperature = hot * (cold / hot) ** share
            tally.slope = self._graph.has_slope and not (seeks_any and self._told == _NO_COST)
            tally.growth = _FIRST_GROWTH * (_LAST_GROWTH / _FIRST_GROWTH) ** share
            self._walk(self._state, self._moves)
            took, now = clock() - now, clock()
            wanted = min(_SLICE_SECONDS, seconds / 50) / max(took, 1e-6)
            self._moves = 1 + int(self._moves * min(4, wanted))
            self._favor_moves_that_are_taken()
            if tally.best < self._told:
                self._told, self._fruitful = tally.best, float(tally.temperature)
                yield int(tally.best), self._graph.assignment(self._state.best_values)
            else:
                yield None

    def _favor_moves_that_are_taken(self) -> None:
        state = self._state
        rates = np.sqrt((state.taken + 1e-3) / (state.tried + 1))
        shares = (1 - _LEAST_SHARE) * rates / rates.sum() + _LEAST_SHARE / len(MOVES)
        state.wheel[:] = shares.cumsum().searchsorted((np.arange(64) + 0.5) / 64)
        for counts in (state.tried, state.taken):
            counts -= counts // 8
