"""One run of the hybrid: its parts take turns, and those that gained last get the longest."""

import numpy as np

from csplab.algorithms.backtracking.phases import BacktrackingSearch
from csplab.algorithms.hybrid.hybrid import Hybrid
from csplab.algorithms.hybrid.parts import Part, new_parts
from csplab.engines.driver.anytime import AnytimeSearch
from csplab.model.budget import Budget
from csplab.model.network.network import Assignment, Network

_TURN_NANOSECONDS = 1_000_000
_TURNS_FOR_CREDIT = 5  # For each other part, so that more parts do not dilute the one that gains.
_CREDIT_KEPT = 0.25  # Of the earlier credit, after a turn with a gain.
_LEFT_ALONE = 100_000_000  # Nanoseconds. A part's own first answers beat the others' early ones.


class HybridSearch(AnytimeSearch):
    """The parts wait in a queue, and the first of them has the turn."""

    def __init__(self, network: Network, params: Hybrid, budget: Budget, seed: int) -> None:
        self.parts = new_parts(network, params, Budget(target=budget.target), seed)
        self._has_best = self.parts[0]
        self._has_best.credit = 1.0
        super().__init__(self._has_best.search.prices, budget, "moves")
        self._told: dict[Part, int] = {}  # The cost of the last suggestion to each.

    def start(self) -> None:
        for part in self.parts:
            part.search.start()
        self._has_best = min(self.parts, key=lambda part: part.search.progress.tally.best)
        self.progress.tally.best = self._has_best.search.progress.tally.best
        self._begin_turn()

    def advance(self, work: int) -> None:
        """Advances the part whose turn it is, and merges its improvements into our own trace."""
        if self.stop_reason():
            return
        part, tally = self.parts[0], self.progress.tally
        own = part.search.progress.tally
        offset, own.traced = int(tally.effort - own.effort), 0
        if part.has_time:
            part.advance(min(work, int(self.progress.max_effort - tally.effort)))
        if own.traced:
            self._take_improvements(part, offset)
        tally.effort, tally.proved = offset + own.effort, own.proved
        if own.stalled or not part.has_time:
            self._end_turn()
            self._begin_turn()

    def _take_improvements(self, part: Part, offset: int) -> None:
        """`offset` is the other parts' effort. A first descent may gain at every move."""
        theirs, ours = part.search.progress, self.progress
        costs = theirs.trace_cost[: theirs.tally.traced]
        gains = np.flatnonzero(costs < ours.tally.best)
        if len(gains):
            places = slice(ours.tally.traced, ours.tally.traced + len(gains))
            ours.trace_cost[places] = costs[gains]
            ours.trace_effort[places] = offset + theirs.trace_effort[gains]
            ours.tally.best, ours.tally.traced = costs[-1], places.stop
            self._has_best = part

    def _end_turn(self) -> None:
        part = self.parts.pop(0)
        if self.progress.tally.best < self._best_before_turn:
            for other in self.parts:
                other.credit *= _CREDIT_KEPT
            part.credit = part.credit * _CREDIT_KEPT + 1 - _CREDIT_KEPT
        if not part.search.progress.tally.stalled:
            self.parts.append(part)

    def _begin_turn(self) -> None:
        if not self.parts:
            self.progress.tally.stalled = 1
            return
        part, best = self.parts[0], int(self.progress.tally.best)
        self._best_before_turn = best
        turns = part.favor + part.credit * _TURNS_FOR_CREDIT * (len(self.parts) - 1)
        part.allowed += 1 + int(turns * _TURN_NANOSECONDS)
        if isinstance(part.search, BacktrackingSearch):
            part.search.look_below(best)
        is_behind = part is not self._has_best and best != self._told.get(part)
        if not part.step_nanoseconds and is_behind and part.nanoseconds >= _LEFT_ALONE:
            self._told[part] = best
            part.search.suggest(self.best_assignment())

    def best_assignment(self) -> Assignment:
        return list(self._has_best.search.best_assignment())


new_search = HybridSearch
