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
from csplab.algorithms.vns.lds import (
    ASSIGN,
    UNASSIGN,
    Branch,
    SumRanges,
    new_branch,
    new_sum_ranges,
    set_up_sums,
    shift_ranges,
    update_sums,
    visit_node,
)
from csplab.algorithms.vns.vns import Vns
from csplab.engines.driver.anytime import NEVER, AnytimeSearch, Progress, may_continue, record_best
from csplab.engines.moves.solution import (
    Solution,
    cost_around,
    new_solution,
    set_up_solution,
    update_costs,
)
from csplab.engines.packing.constraints import Constraints, stated_form
from csplab.engines.packing.graph import tree_form
from csplab.engines.packing.neighbors import new_neighbors
from csplab.engines.propagation.subproblem import FIXED, Subproblem, mark_assigned, new_subproblem
from csplab.jit.compiler import Kernel, Tally, step
from csplab.jit.random import new_stream
from csplab.model.budget import Budget
from csplab.model.network.network import Network, arrays_of
from csplab.model.outcome import StopReason


class NeighborhoodTally(Tally):
    k: int  # how many variables the present or next neighborhood frees
    neighborhoods: int = 0  # how many have been opened
    outside: int = 0  # the cost that no values of the free variables can take away


class NeighborhoodSizes(NamedTuple):
    """How many variables to free. With `cycle`, k_min follows k_max, and else the search ends."""

    k_min: int
    k_max: int
    cycle: bool
    most_neighborhoods: int
    tally: NeighborhoodTally


@Kernel
def vns(
    constraints: Constraints,
    solution: Solution,
    ranking: Ranking,
    chooser: NeighborhoodChooser,
    sub: Subproblem,
    branch: Branch,
    sizes: NeighborhoodSizes,
    progress: Progress,
    work: int,
) -> None:
    """Visits up to `work` nodes, and opens a neighborhood whenever a tree has ended."""
    tally = progress.tally
    for _ in range(work):
        if not may_continue(progress) or tally.stalled or tally.proved:
            break
        if branch.tally.depth == 0:
            _choose_neighborhood(constraints, solution, ranking, chooser, sub, sizes)
            _open_neighborhood(solution, sub, branch.ranges, sizes)
        tally.effort += 1
        if visit_node(sub, branch):
            for i in range(sub.tally.variables):
                solution.values[sub.variable[i]] = sub.values[sub.variable[i]]
            record_best(progress, sizes.tally.outside + sub.tally.upper)
        if branch.tally.depth == 0:
            tally.proved = sub.tally.variables == constraints.variables and not branch.tally.cut
            improved = tally.best < solution.tally.cost
            _close_neighborhood(constraints, solution, sub, branch.ranges, improved)
            _choose_next_k(sizes, progress, improved)


@step
def _choose_neighborhood(
    constraints: Constraints,
    solution: Solution,
    ranking: Ranking,
    chooser: NeighborhoodChooser,
    sub: Subproblem,
    sizes: NeighborhoodSizes,
) -> None:
    k, span, last_set = sizes.tally.k, sizes.k_max - sizes.k_min, ranking.sets - 1
    # The larger the neighborhood, the cheaper the constraints that count as conflicts.
    first_set = last_set * (k - sizes.k_min) // span if span else last_set
    rank_conflicts(constraints, solution, ranking)
    choose_variables(constraints, ranking, chooser, sub, k, first_set)


@step
def _open_neighborhood(
    solution: Solution, sub: Subproblem, ranges: SumRanges | None, sizes: NeighborhoodSizes
) -> None:
    """The bound to beat is what the free variables' tables cost, and what their sums could save."""
    sub.tally.upper = 0
    for i in range(sub.tally.variables):
        x = sub.variable[i]
        mark_assigned(sub, i, 0)
        sub.tally.upper += cost_around(sub.constraints, solution, sub.free_index, x)
        sub.tally.upper -= shift_ranges(ranges, solution.values, x, UNASSIGN)
    sizes.tally.outside = solution.tally.cost - sub.tally.upper
    sizes.tally.neighborhoods += 1


@step
def _close_neighborhood(
    constraints: Constraints,
    solution: Solution,
    sub: Subproblem,
    ranges: SumRanges | None,
    improved: bool,
) -> None:
    """Fixes the variables at their best values."""
    for i in range(sub.tally.variables):
        x = sub.variable[i]
        mark_assigned(sub, i, 1)
        sub.values[x], sub.free_index[x] = solution.values[x], FIXED
        shift_ranges(ranges, solution.values, x, ASSIGN)
    if improved:
        for i in range(sub.tally.variables):
            update_costs(sub.constraints, solution, sub.variable[i])
            update_sums(constraints, solution, ranges, sub.variable[i])
    sub.tally.variables = 0


@step
def _choose_next_k(sizes: NeighborhoodSizes, progress: Progress, improved: bool) -> None:
    exhausted = not improved and sizes.tally.k == sizes.k_max
    is_last = sizes.tally.neighborhoods >= sizes.most_neighborhoods
    progress.tally.stalled = is_last or (exhausted and not sizes.cycle)
    sizes.tally.k = sizes.k_min if improved or exhausted else sizes.tally.k + 1


class VariableNeighborhoodSearch(AnytimeSearch):
    def __init__(self, network: Network, params: Vns, budget: Budget, seed: int) -> None:
        (arcs, tables, prices), (constraints, _) = tree_form(network), stated_form(network)
        super().__init__(prices, budget, "nodes")
        k_min, k_max = (min(k, constraints.variables) for k in (params.k_min, params.k_max))
        discrepancies = NEVER if params.discrepancies == "unlimited" else params.discrepancies
        tally = NeighborhoodTally(k=k_min)

        self.constraints, self.solution = constraints, new_solution(constraints)
        sets = params.sets if params.ranks_costs else None
        self.ranking = new_ranking(self.solution, sets, is_blind=params.heuristic == "random")
        self.chooser = new_chooser(new_neighbors(network), params.heuristic, new_stream(seed))
        self.sub = new_subproblem(arcs, tables, k_max, params.propagation == "arc")
        ranges = new_sum_ranges(constraints.sums, arrays_of(network).sum_functions)
        self.branch = new_branch(self.sub, discrepancies, ranges)
        most = budget.neighborhoods or NEVER
        self.sizes = NeighborhoodSizes(k_min, k_max, params.cycle, most, tally)
        draws = self.draws_unless_given(self.solution.values)
        self._starts = [set_up_solution.bound(tables, self.solution, self.chooser.stream, draws)]
        if ranges:
            self._starts.append(set_up_sums.bound(constraints, self.solution, ranges))
        self.best_values = self.solution.values
        choice = self.solution, self.ranking, self.chooser
        self.use(vns, constraints, *choice, self.sub, self.branch, self.sizes, self.progress)

    def start(self) -> None:
        for set_up in self._starts:
            set_up()
        self.sub.values[:] = self.solution.values
        self.progress.tally.best = self.solution.tally.cost

    def stop_reason(self) -> StopReason | None:
        reason, sizes = super().stop_reason(), self.sizes
        is_spent = sizes.tally.neighborhoods >= sizes.most_neighborhoods
        return StopReason.BUDGET if reason == StopReason.STALLED and is_spent else reason

    def counter(self, name: str) -> int:
        return int(self.sizes.tally.neighborhoods)
