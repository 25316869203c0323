"""Min-conflicts, for a problem of tables and then for one with sums."""

from typing import NamedTuple

import numpy as np

from csplab.algorithms.local.listing import MinConflicts
from csplab.engines.driver.anytime import NEVER, AnytimeSearch, Progress, may_continue, record_best
from csplab.engines.moves.ledger import Ledger, LedgerSearch, apply_move, count_move, size_of
from csplab.engines.moves.scores import highest_price, score_values
from csplab.engines.moves.solution import Solution, new_solution, set_up_solution, update_costs
from csplab.engines.packing.constraints import (
    Constraints,
    Weights,
    contributions,
    stated_form,
    weigh_variable,
)
from csplab.jit.compiler import Kernel, Tally, copy_items, step
from csplab.jit.index_set import draw_item
from csplab.jit.random import Stream, below, new_stream
from csplab.model.budget import Budget
from csplab.model.network.coloring import brelaz
from csplab.model.network.network import Assignment, Network
from csplab.model.network.ragged import Numbers

_TIES = ("random", "keep", "first")
_RANDOM, _KEEP, _FIRST = range(3)


class MinConflictsTally(Tally):
    unsaved: int = 1  # whether the current values are the best, and `best_values` is out of date


class MinConflictsMemory(NamedTuple):
    stream: Stream
    ties: int  # _RANDOM, _KEEP or _FIRST
    network_from: int  # the move from which conflicts have the network's weights
    ones: Weights  # by constraint: the plain weights
    contributions: Weights  # by constraint: the network's weights
    scores: Weights  # by value of the variable that moves
    tally: MinConflictsTally
    best_values: Numbers


@Kernel
def min_conflicts(
    constraints: Constraints,
    solution: Solution,
    memory: MinConflictsMemory,
    progress: Progress,
    work: int,
) -> None:
    """Makes up to `work` moves. Each gives a random variable in conflict its best value."""
    for _ in range(work):
        if not may_continue(progress):
            break
        x = solution.order[below(memory.stream, solution.tally.conflicts)]
        is_network = progress.tally.effort >= memory.network_from
        old, before = solution.values[x], solution.tally.cost
        weights = memory.contributions if is_network else memory.ones
        size = constraints.domain_size[x]
        for value in range(size):
            solution.values[x] = value
            memory.scores[value] = weigh_variable(constraints, weights, solution.values, 0, x)
        solution.values[x] = _best_value(memory.scores, size, old, memory.ties, memory.stream)
        progress.tally.effort += 1
        if solution.values[x] != old:
            update_costs(constraints, solution, x)
        if solution.tally.cost < progress.tally.best:
            record_best(progress, solution.tally.cost)
            memory.tally.unsaved = 1
        elif memory.tally.unsaved and solution.tally.cost > before:
            # The best is copied only when a move leaves it, and not at each step of a descent.
            copy_items(solution.values, memory.best_values, constraints.variables)
            memory.best_values[x], memory.tally.unsaved = old, 0


@step
def _best_value(scores: Weights, size: int, present: int, ties: int, stream: Stream) -> int:
    """The value with the least score, by the rule for ties."""
    best, least, tied = 0, np.inf, 0
    for value in range(size):
        if scores[value] < least:
            best, least, tied = value, scores[value], 1
        elif scores[value] == least and ties != _FIRST:
            tied += 1
            best = value if below(stream, tied) == 0 else best
    return present if ties == _KEEP and scores[present] == least else best


class MinConflictsSearch(AnytimeSearch):
    def __init__(self, network: Network, params: MinConflicts, budget: Budget, seed: int) -> None:
        constraints, prices = stated_form(network)
        super().__init__(prices, budget, "moves")
        self.constraints, self.solution = constraints, new_solution(constraints)
        self._graph = network if params.start == "brelaz" and network.variables else None
        self.memory = MinConflictsMemory(
            stream=(stream := new_stream(seed)),
            ties=_TIES.index(params.ties),
            network_from={"plain": NEVER, "network": 0, "two-stage": params.switch}[params.count],
            ones=np.ones(constraints.functions),
            contributions=contributions(constraints),
            scores=np.zeros(constraints.domain_size.max(initial=0)),
            tally=MinConflictsTally(),
            best_values=np.zeros(constraints.variables, np.int64),
        )
        self._start = set_up_solution.compiled_for(constraints, self.solution, stream, True)
        self.use(min_conflicts, constraints, self.solution, self.memory, self.progress)

    def start(self) -> None:
        if self._graph:
            sizes, edges = self._graph.domain_sizes, self.constraints.member.reshape(-1, 2)
            self.solution.values[:] = brelaz(len(sizes), edges.tolist(), sizes[0])
        draws = self.draws_unless_given(self.solution.values) and self._graph is None
        self._start(self.constraints, self.solution, self.memory.stream, draws)
        self.progress.tally.best = self.solution.tally.cost

    def best_assignment(self) -> Assignment:
        best = self.solution.values if self.memory.tally.unsaved else self.memory.best_values
        return list(best.tolist())


@Kernel
def min_conflicts_with_sums(state: Ledger, ties: int, progress: Progress, work: int) -> None:
    """Makes up to `work` moves. Each gives a random variable in conflict its best value."""
    for _ in range(work):
        if not may_continue(progress):
            break
        x = draw_item(state.conflicts, state.stream)
        score_values(state, x)
        value = _best_value(state.scores, size_of(state, x), state.values[x], ties, state.stream)
        if value != state.values[x]:
            apply_move(state, x, value)
        count_move(state, progress)


class MinConflictsSearchWithSums(LedgerSearch):
    def __init__(self, network: Network, params: MinConflicts, budget: Budget, seed: int) -> None:
        super().__init__(network, budget, seed)
        self.state.tally.hard_price = highest_price(self.layout)
        ties = _TIES.index(params.ties)
        self.use(min_conflicts_with_sums, self.state, ties, self.progress)
