"""The paper's algorithm 1: free k variables, rebuild them, and raise k until that gains."""

from typing import NamedTuple

from csplab.algorithms.common.progress import Progress, may_continue, record_best
from csplab.algorithms.common.solution import Solution, cost_around, update_costs
from csplab.algorithms.tree.lds import Branch, visit_node
from csplab.algorithms.tree.soft_arcs import Revision
from csplab.algorithms.tree.subproblem import Subproblem, fix_all
from csplab.algorithms.vns.heuristics import NeighborhoodChooser, choose_variables
from csplab.algorithms.vns.ranking import Ranking, rank_conflicts
from csplab.kernels.compiler import Kernel, step
from csplab.kernels.layouts.arcs import Arcs
from csplab.kernels.layouts.constraints import Constraints
from csplab.kernels.pointers import pointers
from csplab.kernels.tally import Tally


class NeighborhoodTally(Tally):
    k: int  # how many variables the present or next neighborhood frees
    neighborhoods: int = 0  # how many have been opened
    outside: int = 0  # what the constraints without a free variable cost


class NeighborhoodSizes(NamedTuple):
    """How many variables to free. With `cycle`, k_min follows k_max, and else the search ends."""

    k_min: int
    k_max: int
    cycle: bool
    most_neighborhoods: int
    tally: NeighborhoodTally


@Kernel
def vns(
    arcs: Arcs,
    constraints: Constraints,
    solution: Solution,
    ranking: Ranking,
    chooser: NeighborhoodChooser,
    sub: Subproblem,
    revision: Revision,
    branch: Branch,
    sizes: NeighborhoodSizes,
    progress: Progress,
    work: int,
) -> None:
    """Visits up to `work` nodes, and opens a neighborhood whenever a tree has ended."""
    arcs, constraints, solution = pointers(arcs), pointers(constraints), pointers(solution)
    ranking, chooser, progress = pointers(ranking), pointers(chooser), pointers(progress)
    sub, revision, branch = pointers(sub), pointers(revision), pointers(branch)
    tally = progress.tally
    for _ in range(work):
        if not may_continue(progress) or tally.stalled or tally.proved:
            break
        if branch.tally.depth == 0:
            _open_neighborhood(constraints, solution, ranking, chooser, sub, sizes)
        tally.effort += 1
        if visit_node(arcs, constraints, sub, revision, branch):
            for i in range(sub.tally.variables):
                solution.values[sub.variable[i]] = sub.values[sub.variable[i]]
            record_best(progress, sizes.tally.outside + sub.tally.upper)
        if branch.tally.depth == 0:
            tally.proved = sub.tally.variables == constraints.variables and not branch.tally.cut
            _close_neighborhood(constraints, solution, sub, sizes, progress)


@step
def _open_neighborhood(
    constraints: Constraints,
    solution: Solution,
    ranking: Ranking,
    chooser: NeighborhoodChooser,
    sub: Subproblem,
    sizes: NeighborhoodSizes,
) -> None:
    """Frees k variables, and makes what their constraints cost the bound to beat."""
    k, span, last_set = sizes.tally.k, sizes.k_max - sizes.k_min, ranking.sets - 1
    # The larger the neighborhood, the cheaper the constraints that count as conflicts.
    first_set = last_set * (k - sizes.k_min) // span if span else last_set
    rank_conflicts(constraints, solution, ranking)
    choose_variables(constraints, ranking, chooser, sub, k, first_set)
    sub.tally.upper = 0
    for i in range(k):
        sub.tally.upper += cost_around(constraints, solution, sub.free_index, sub.variable[i])
    sizes.tally.outside = solution.tally.cost - sub.tally.upper
    sizes.tally.neighborhoods += 1


@step
def _close_neighborhood(
    constraints: Constraints,
    solution: Solution,
    sub: Subproblem,
    sizes: NeighborhoodSizes,
    progress: Progress,
) -> None:
    """Fixes the variables at their best values, and chooses the next k."""
    improved = progress.tally.best < solution.tally.cost
    for i in range(sub.tally.variables):
        sub.values[sub.variable[i]] = solution.values[sub.variable[i]]
        if improved:
            update_costs(constraints, solution, sub.variable[i])
    fix_all(constraints, sub)
    exhausted = not improved and sizes.tally.k == sizes.k_max
    is_last = sizes.tally.neighborhoods >= sizes.most_neighborhoods
    progress.tally.stalled = is_last or (exhausted and not sizes.cycle)
    sizes.tally.k = sizes.k_min if improved or exhausted else sizes.tally.k + 1
