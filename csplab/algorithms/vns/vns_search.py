"""The paper's algorithm 1: free k variables, rebuild them, and raise k until that gains."""

from typing import NamedTuple

from csplab.algorithms.vns.heuristics import (
    NeighborhoodChooser,
    Ranking,
    choose_variables,
    new_chooser,
    new_ranking,
    rank_conflicts,
)
from csplab.algorithms.vns.lds import Branch, new_branch, visit_node
from csplab.algorithms.vns.vns import Vns
from csplab.engines.driver.anytime import NEVER, AnytimeSearch
from csplab.engines.driver.progress import Progress, may_continue, record_best
from csplab.engines.moves.solution import (
    Solution,
    cost_around,
    new_solution,
    set_up_solution,
    update_costs,
)
from csplab.engines.packing.constraints import Constraints
from csplab.engines.packing.graph import Arcs, tree_form
from csplab.engines.packing.neighbors import new_neighbors
from csplab.engines.propagation.soft_arcs import Revision, new_revision
from csplab.engines.propagation.subproblem import Subproblem, fix_all, new_subproblem
from csplab.jit.compiler import Kernel, step
from csplab.jit.pointers import pointers
from csplab.jit.random import new_stream
from csplab.jit.tally import Tally
from csplab.model.budget import Budget
from csplab.model.network.network import Assignment, Network
from csplab.model.outcome import StopReason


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


class VariableNeighborhoodSearch(AnytimeSearch):
    def __init__(self, network: Network, params: Vns, budget: Budget, seed: int) -> None:
        arcs, constraints, prices = tree_form(network)
        super().__init__(prices, budget, "nodes")
        k_min, k_max = (min(k, constraints.variables) for k in (params.k_min, params.k_max))
        discrepancies = NEVER if params.discrepancies == "unlimited" else params.discrepancies
        tally = NeighborhoodTally(k=k_min)

        self.constraints, self.solution = constraints, new_solution(constraints)
        sets = params.sets if params.ranks_costs else None
        self.ranking = new_ranking(self.solution, sets, is_blind=params.heuristic == "random")
        self.chooser = new_chooser(new_neighbors(network), params.heuristic, new_stream(seed))
        self.sub = new_subproblem(arcs, constraints, k_max, params.propagation == "arc")
        self.branch = new_branch(arcs, k_max, discrepancies)
        most = budget.neighborhoods or NEVER
        self.sizes = NeighborhoodSizes(k_min, k_max, params.cycle, most, tally)
        self._start_arguments = constraints, self.solution, self.chooser.stream, True
        self._arguments = (
            *(arcs, constraints, self.solution, self.ranking, self.chooser),
            *(self.sub, new_revision(arcs, k_max), self.branch, self.sizes, self.progress),
        )
        self._start = set_up_solution.compiled_for(*self._start_arguments)
        self._advance = vns.compiled_for(*self._arguments, 0)

    def start(self) -> None:
        self._start(*self._start_arguments)
        self.sub.values[:] = self.solution.values
        self.progress.tally.best = self.solution.tally.cost

    def advance(self, work: int) -> None:
        self._advance(*self._arguments, work)

    def stop_reason(self) -> StopReason | None:
        reason, sizes = super().stop_reason(), self.sizes
        is_spent = sizes.tally.neighborhoods >= sizes.most_neighborhoods
        return StopReason.BUDGET if reason == StopReason.STALLED and is_spent else reason

    def best_assignment(self) -> Assignment:
        return list(self.solution.values.tolist())

    def counter(self, name: str) -> int:
        return int(self.sizes.tally.neighborhoods)


new_search = VariableNeighborhoodSearch
