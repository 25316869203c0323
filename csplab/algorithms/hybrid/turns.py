"""One run of the hybrid: its parts take turns, and those that gained last get the longest.

They are chosen by the problem's structure alone, and only these are packed and compiled. Their time
is estimated, since a clock would make runs unrepeatable.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from csplab.algorithms.backtracking.backtracking import Backtracking
from csplab.algorithms.backtracking.phases import BacktrackingSearch, guided_search, suits_totals
from csplab.algorithms.hybrid.hybrid import GENERAL_SEARCHES, Hybrid
from csplab.algorithms.local import weighting
from csplab.algorithms.local.listing import Weighting
from csplab.algorithms.specialists.elimination.episodes import EliminationSearch, suits_elimination
from csplab.algorithms.specialists.focused_walk import WalkSearch, suits_walk
from csplab.algorithms.specialists.iterated_tabu import IteratedTabuSearch
from csplab.algorithms.specialists.messages import MessagePassingSearch
from csplab.algorithms.specialists.replicas import ReplicaSearch, suits_replicas
from csplab.algorithms.specialists.swaps import SwapSearch, suits_swaps
from csplab.engines.driver.anytime import AnytimeSearch, MeteredSearch, following
from csplab.engines.moves.clauses import is_clausal
from csplab.engines.packing.graph import binary_graph, padded
from csplab.engines.packing.prices import price
from csplab.model.budget import Budget
from csplab.model.network.coloring import is_coloring
from csplab.model.network.network import Assignment, Network, arrays_of, has_sums
from csplab.system.machine import require_memory


class Part:
    """One of the hybrid's searches. A step that overruns its turn is taken out of the next ones.

    Its time is estimated from `step_nanoseconds` or, without that, counted by the search itself.
    """

    def __init__(
        self, search: Any, favor: int = 1, step_nanoseconds: Callable[[], float] | None = None
    ) -> None:
        self.search, self.step_nanoseconds = search, step_nanoseconds
        self.favor = favor  # How many plain turns it gets, whatever its credit.
        self.credit = 0.0  # Its share in the recent gains.
        self.allowed = 0  # The nanoseconds of all its turns so far.
        self._estimated = 0

    @property
    def nanoseconds(self) -> int:
        return self._estimated if self.step_nanoseconds else int(self.search.nanoseconds)

    @property
    def has_time(self) -> bool:
        return self.nanoseconds < self.allowed

    def advance(self, work: int) -> None:
        """Takes up to `work` steps, but starts none once it has had its time."""
        if not self.step_nanoseconds:
            self.search.advance(work, until=self.allowed)
            return
        tally, step = self.search.progress.tally, 1 + int(self.step_nanoseconds())
        before = int(tally.effort)
        self.search.advance(min(work, -((self._estimated - self.allowed) // step)))
        self._estimated += step * (int(tally.effort) - before)


_LARGEST_MESSAGES = 25 * 10**7  # Floats, so 1 GB. Fixed, so that a run is the same on any machine.
_MESSAGE_BYTES = 16  # For a pair of values: an integer and a float, in both directions.
_LARGEST_TO_PROVE = 10**8  # Pairs of values on arcs. Beyond this, even a dive takes seconds.

# How many plain turns a part gets even while it gains nothing.
_FAVOR_OF_WALK = 12  # It stays behind the others until just before it solves the problem.
_FAVOR_OF_PROOF = 2  # It seldom gains, but it alone can end a run early.
_FAVOR_OF_GUIDED_PROOF = 3  # It often gains only after a long wait.


class _ProblemSize:
    def __init__(self, network: Network) -> None:
        sizes, functions = arrays_of(network).sizes, arrays_of(network).table_functions
        graph, cells = binary_graph(network), padded(sizes)
        self.variables = max(1, len(sizes))
        self.arc_cells = int(cells[graph.target].sum())  # The neighbors' values, with padding.
        self.pairs = int(sizes[graph.source] @ cells[graph.target])  # Of values on arcs.
        tables = functions.tables
        self.own_pairs = int(tables.cells[tables.arity == 2].sum())  # Over the distinct tables.
        wide_members = functions.member[(functions.arity > 2).repeat(functions.arity)]
        self.wide_cells = int(sizes[wide_members].sum())  # The values of wide functions' variables.


def new_parts(network: Network, params: Hybrid, budget: Budget, seed: int) -> list[Part]:
    """The searches that suit this problem and that `without` leaves, the most promising first."""
    size = _ProblemSize(network)
    names = list(_suitable(network, size))
    if "weighting" in params.without and not has_sums(network):
        names = ["tabu" if name == "weighting" else name for name in names]
    names = [name for name in dict.fromkeys(names) if name not in params.without]
    if not names:
        names = [next(name for name in GENERAL_SEARCHES if name not in params.without)]
    # The parts pack one after another, and the first can take long before the last is refused.
    if "messages" in names:
        require_memory(_MESSAGE_BYTES * size.own_pairs, "Message passing on this instance")
    return [_new_part(name, network, size, params, budget, seed) for name in names]


def _suitable(network: Network, size: _ProblemSize) -> Iterator[str]:
    if not has_sums(network) and suits_swaps(network):
        yield from ("swaps", "weighting", "proof")
        return
    if suits_totals(network):
        yield from ("weighting", "proof")
        return

    sends_messages = 0 < size.arc_cells <= _LARGEST_MESSAGES
    has_replicas, has_clauses = suits_replicas(network), is_clausal(network)
    if has_replicas or has_clauses:
        if has_replicas:
            yield "annealing"
        if has_clauses:
            yield from ("weighting", "walk") if suits_walk(network) else ("weighting",)
        if sends_messages and size.arc_cells >= size.wide_cells:
            yield "messages"
    else:
        if not sends_messages:
            yield "tabu"
        else:
            yield from ("messages", "tabu") if _is_weighted(network) else ("tabu", "messages")
        if price(network).has_hard_costs or size.wide_cells or is_coloring(network):
            yield "weighting"
    if suits_elimination(network):
        yield "elimination"
    if size.pairs <= _LARGEST_TO_PROVE:
        yield "proof"


def _new_part(
    name: str, network: Network, size: _ProblemSize, params: Hybrid, budget: Budget, seed: int
) -> Part:
    match name:
        case "messages":
            return _message_part(size, MessagePassingSearch(network, params, budget, seed))
        case "proof" if suits_totals(network):
            return Part(guided_search(network, budget, seed), _FAVOR_OF_GUIDED_PROOF)
        case "proof":
            return _proof_part(size, BacktrackingSearch(network, Backtracking(), budget, seed))
        case "weighting":
            return Part(weighting.new_search(network, Weighting(), budget, seed))
        case "walk":
            return Part(WalkSearch(network, budget, seed), _FAVOR_OF_WALK)
    return Part(_PLAIN_PARTS[name](network, budget, seed))


_PLAIN_PARTS: dict[str, Callable[[Network, Budget, int], MeteredSearch]] = {
    "annealing": ReplicaSearch,
    "elimination": EliminationSearch,
    "swaps": SwapSearch,
    "tabu": IteratedTabuSearch,
}


def _message_part(size: _ProblemSize, search: MessagePassingSearch) -> Part:
    sweep = 0.03 * size.pairs + 0.7 * size.arc_cells + 8 * size.wide_cells
    return Part(search, step_nanoseconds=lambda: 100 + sweep / size.variables)


def _proof_part(size: _ProblemSize, search: BacktrackingSearch) -> Part:
    filtering = 200 + 50 * size.variables + 2 * size.wide_cells
    bounding = filtering + 0.1 * size.pairs
    return Part(search, _FAVOR_OF_PROOF, lambda: bounding if search.is_bounding else filtering)


def _is_weighted(network: Network) -> bool:
    """Whether some constraints weigh more than others."""
    tables = arrays_of(network).table_functions.tables
    weights = np.minimum(tables.largest, price(network).penalty)
    weights = weights[(tables.arity > 0) & (weights > 0)]
    return bool((weights != weights[:1]).any())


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
        own, best_before = part.search.progress.tally, tally.best
        if part.has_time:
            with following(self.progress, part.search.progress):
                part.advance(min(work, int(self.progress.max_effort - tally.effort)))
        if tally.best < best_before:
            self._has_best = part
        tally.proved = own.proved
        if own.stalled or not part.has_time:
            self._end_turn()
            self._begin_turn()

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
            part.search.suggested = self.best_assignment()

    def best_assignment(self) -> Assignment:
        return list(self._has_best.search.best_assignment())

    def close(self) -> None:
        for part in self.parts:
            part.search.close()
