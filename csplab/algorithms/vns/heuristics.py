"""Which variables to free: the paper's algorithms 2 and 4 to 7, and its section 4.4.

Every heuristic ranks the *frontier*, which is the neighbors of the variables chosen so far, and
draws one of the best. If none has a rank, it draws a variable in conflict, or else any variable.

Without costs there is one set, of the variables of every violated constraint. With them, set i has
the variables of the constraints that cost at least as much as the (i·e/sets)-th costliest of all e.
As in the paper's Table 1, the constraints that cost 0 are ranked too.
"""

from typing import NamedTuple

import numpy as np

from csplab.algorithms.vns.vns import Vns
from csplab.engines.moves.solution import Solution, move_in_order
from csplab.engines.packing.constraints import Constraints
from csplab.engines.packing.neighbors import Neighbors, neighbors_of
from csplab.engines.propagation.subproblem import FIXED, Subproblem, free
from csplab.jit.compiler import Tally, step
from csplab.jit.random import Stream, below
from csplab.jit.sorting import sort_by
from csplab.jit.user_code.calls import Hook, call_hook
from csplab.model.network.ragged import Numbers


class RankingTally(Tally):
    changes: int = -1  # the solution's `changes` when it was last ranked


class Ranking(NamedTuple):
    is_blind: bool  # Then its one set stays empty, so that any variable may be drawn.
    by_cost: bool
    sets: int
    tally: RankingTally
    order: Numbers  # the variables, set by set
    place: Numbers  # by variable, in that order
    ends: Numbers  # by set, in that order
    costliest: Numbers  # the constraints, from the costliest down


def _new_ranking(solution: Solution, params: Vns) -> Ranking:
    """Where costs play no part, the solution's own order serves."""
    by_cost = params.heuristic in ("cost", "star-cost")
    sets = params.sets if by_cost else 1
    return Ranking(
        is_blind=params.heuristic == "random",
        by_cost=by_cost,
        sets=sets,
        tally=RankingTally(),
        order=solution.order.copy() if by_cost else solution.order,
        place=solution.place.copy() if by_cost else solution.place,
        ends=np.zeros(sets, np.int64),
        costliest=np.arange(len(solution.costs) if by_cost else 0, dtype=np.int64),
    )


@step
def rank_conflicts(constraints: Constraints, solution: Solution, ranking: Ranking) -> None:
    """Brings the sets up to date with the solution."""
    if ranking.is_blind:
        return
    if not ranking.by_cost:
        ranking.ends[0] = solution.tally.conflicts
    elif ranking.tally.changes != solution.tally.changes:
        ranking.tally.changes = solution.tally.changes
        sort_by(ranking.costliest, 0, constraints.functions, solution.costs, -1)
        _fill_sets(constraints, solution.costs, ranking)


@step
def _fill_sets(constraints: Constraints, costs: Numbers, ranking: Ranking) -> None:
    """Orders the variables by their costliest constraint, and notes where each set ends."""
    count, taken, end = constraints.functions, 0, 0
    for level in range(ranking.sets):
        last = max(1, (level + 1) * count // ranking.sets) - 1
        while taken < count and costs[ranking.costliest[taken]] >= costs[ranking.costliest[last]]:
            index = ranking.costliest[taken]
            first, stop = constraints.first_member[index], constraints.first_member[index + 1]
            for member in range(first, stop):
                if ranking.place[constraints.member[member]] >= end:
                    move_in_order(ranking.order, ranking.place, constraints.member[member], end)
                    end += 1
            taken += 1
        ranking.ends[level] = end


ANYWHERE, CONNECTED, MAX_DEGREE, STAR, SAT_STAR = range(5)

SHAPES = {
    "conflict": ANYWHERE,
    "connected": CONNECTED,
    "max-degree": MAX_DEGREE,
    "star": STAR,
    "sat-star": SAT_STAR,
    "cost": ANYWHERE,
    "star-cost": STAR,
    "random": ANYWHERE,  # Not the paper's: a control, whose ranking sees no conflict.
}


class NeighborhoodChooser(NamedTuple):
    shape: int  # one of SHAPES
    stream: Stream
    ranking: Ranking
    frontier: Numbers  # Chosen variables stay in it, without a rank.
    chosen_neighbors: Numbers  # by variable: how many of its neighbors have been chosen
    center_of: Numbers  # by variable: the latest center that it is a neighbor of, or -1
    ties: Numbers  # the variables with the best rank
    neighbors: Neighbors
    hook: Hook  # a user's heuristic, which is given k


def new_chooser(
    neighbors: Neighbors, solution: Solution, params: Vns, stream: Stream
) -> NeighborhoodChooser:
    shape, ranking = SHAPES[params.heuristic], _new_ranking(solution, params)
    frontier, chosen_neighbors, ties = np.zeros((3, len(solution.values)), np.int64)
    center_of = np.full_like(frontier, -1)
    return NeighborhoodChooser(
        shape, stream, ranking, frontier, chosen_neighbors, center_of, ties, neighbors, Hook()
    )


@step
def choose_variables(
    constraints: Constraints, chooser: NeighborhoodChooser, sub: Subproblem, k: int, first_set: int
) -> None:
    """Frees k variables. Those of the ranking's `first_set` are in conflict, until they run out."""
    ranking, reached, center, level = chooser.ranking, 0, -1, first_set
    if chooser.hook.is_set:
        call_hook(chooser.hook, k)
    for _ in range(k - sub.tally.variables):
        while level + 1 < ranking.sets and not _conflicts_left(ranking, sub, ranking.ends[level]):
            level += 1
        conflicts = ranking.ends[level]
        x = _best_of_frontier(chooser, sub, reached, center, conflicts)
        if x < 0:
            pool = conflicts if _conflicts_left(ranking, sub, conflicts) else constraints.variables
            while x < 0 or sub.free_index[x] != FIXED:
                x = ranking.order[below(chooser.stream, pool)]
        free(sub, x)
        if chooser.shape != ANYWHERE:
            is_allowed = chooser.shape == SAT_STAR or ranking.place[x] < conflicts
            if not (center >= 0 and chooser.center_of[x] == center and is_allowed):
                center = x
            reached = _extend_frontier(constraints, chooser, reached, x, center)
    for index in range(reached):
        x = chooser.frontier[index]
        chooser.chosen_neighbors[x], chooser.center_of[x] = 0, -1


@step
def _rank(chooser: NeighborhoodChooser, x: int, in_conflict: int, beside_center: int) -> int:
    """How much a heuristic wants a variable of the frontier. At 0 it does not.

    The two flags are 0 or 1. They are added and multiplied, since this runs for the whole frontier
    at every choice, and branches on them could not be predicted.
    """
    if chooser.shape == MAX_DEGREE:
        return chooser.chosen_neighbors[x]
    if chooser.shape == CONNECTED:
        return in_conflict
    if chooser.shape == STAR:
        return in_conflict * (1 + beside_center)
    return 1 + in_conflict + 2 * beside_center


@step
def _best_of_frontier(
    chooser: NeighborhoodChooser, sub: Subproblem, reached: int, center: int, conflicts: int
) -> int:
    """A random one of the best ranked among the first `reached` of the frontier, or -1."""
    ranking, best, tied = chooser.ranking, 1, 0
    for index in range(reached):
        x = chooser.frontier[index]
        rank = _rank(chooser, x, ranking.place[x] < conflicts, chooser.center_of[x] == center)
        if rank >= best and sub.free_index[x] == FIXED:
            tied = tied if rank == best else 0
            best, chooser.ties[tied] = rank, x
            tied += 1
    return chooser.ties[below(chooser.stream, tied)] if tied else -1


@step
def _conflicts_left(ranking: Ranking, sub: Subproblem, conflicts: int) -> bool:
    """Whether any of the ranking's first `conflicts` variables is still fixed."""
    if conflicts > sub.tally.variables:
        return True
    left = conflicts
    for i in range(sub.tally.variables):
        if ranking.place[sub.variable[i]] < conflicts:
            left -= 1
    return left > 0


@step
def _extend_frontier(
    constraints: Constraints, chooser: NeighborhoodChooser, reached: int, x: int, center: int
) -> int:
    """Adds a chosen variable's neighbors to the frontier, and returns its new length."""
    neighbor, start, end = neighbors_of(constraints, chooser.neighbors, x)
    for index in range(start, end):
        y = neighbor[index]
        if not chooser.chosen_neighbors[y]:
            chooser.frontier[reached] = y
            reached += 1
        chooser.chosen_neighbors[y] += 1
        if x == center:
            chooser.center_of[y] = center
    return reached
