"""The paper's algorithm 1: free k variables, rebuild them, and raise k until that gains."""

from typing import NamedTuple

from csplab.algorithms.vns.heuristics import (
    NeighborhoodChooser,
    choose_variables,
    new_chooser,
    rank_conflicts,
)
from csplab.algorithms.vns.lds import (
    ASSIGN,
    UNASSIGN,
    Branch,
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


class VnsState(NamedTuple):
    """With `cycle`, k_min follows k_max, and else the search ends."""

    k_min: int
    k_max: int
    cycle: bool
    most_neighborhoods: int
    tally: NeighborhoodTally
    constraints: Constraints  # with the sums, which the branch follows in the subproblem's place
    solution: Solution
    chooser: NeighborhoodChooser
    sub: Subproblem
    branch: Branch


@Kernel
def vns(state: VnsState, progress: Progress, work: int) -> None:
    """Visits up to `work` nodes, and opens a neighborhood whenever a tree has ended."""
    tally, solution, sub, branch = progress.tally, state.solution, state.sub, state.branch
    for _ in range(work):
        if not may_continue(progress) or tally.stalled or tally.proved:
            break
        if branch.tally.depth == 0:
            _choose_neighborhood(state)
            _open_neighborhood(state)
        tally.effort += 1
        if visit_node(sub, branch):
            for i in range(sub.tally.variables):
                solution.values[sub.variable[i]] = sub.values[sub.variable[i]]
            record_best(progress, state.tally.outside + sub.tally.upper)
        if branch.tally.depth == 0:
            tally.proved = sub.tally.variables == sub.constraints.variables and not branch.tally.cut
            improved = tally.best < solution.tally.cost
            _close_neighborhood(state, improved)
            _choose_next_k(state, progress, improved)


@step
def _choose_neighborhood(state: VnsState) -> None:
    k, span, last_set = state.tally.k, state.k_max - state.k_min, state.chooser.ranking.sets - 1
    # The larger the neighborhood, the cheaper the constraints that count as conflicts.
    first_set = last_set * (k - state.k_min) // span if span else last_set
    rank_conflicts(state.constraints, state.solution, state.chooser.ranking)
    choose_variables(state.constraints, state.chooser, state.sub, k, first_set)


@step
def _open_neighborhood(state: VnsState) -> None:
    """The bound to beat is what the free variables' tables cost, and what their sums could save."""
    solution, sub, upper = state.solution, state.sub, 0
    for i in range(sub.tally.variables):
        mark_assigned(sub, i, 0)
        upper += cost_around(sub.constraints, solution, sub.free_index, sub.variable[i])
        upper -= shift_ranges(state.branch.ranges, solution.values, sub.variable[i], UNASSIGN)
    sub.tally.upper, state.tally.outside = upper, solution.tally.cost - upper
    state.tally.neighborhoods += 1


@step
def _close_neighborhood(state: VnsState, improved: bool) -> None:
    """Fixes the variables at their best values."""
    solution, sub, ranges = state.solution, state.sub, state.branch.ranges
    for i in range(sub.tally.variables):
        x = sub.variable[i]
        mark_assigned(sub, i, 1)
        sub.values[x], sub.free_index[x] = solution.values[x], FIXED
        shift_ranges(ranges, solution.values, x, ASSIGN)
    if improved:
        for i in range(sub.tally.variables):
            update_costs(sub.constraints, solution, sub.variable[i])
            update_sums(state.constraints, solution, ranges, sub.variable[i])
    sub.tally.variables = 0


@step
def _choose_next_k(state: VnsState, progress: Progress, improved: bool) -> None:
    exhausted = not improved and state.tally.k == state.k_max
    is_last = state.tally.neighborhoods >= state.most_neighborhoods
    progress.tally.stalled = is_last or (exhausted and not state.cycle)
    state.tally.k = state.k_min if improved or exhausted else state.tally.k + 1


class VariableNeighborhoodSearch(AnytimeSearch):
    def __init__(self, network: Network, params: Vns, budget: Budget, seed: int) -> None:
        (arcs, tables, prices), (constraints, _) = tree_form(network), stated_form(network)
        super().__init__(prices, budget, "nodes")
        k_min, k_max = (min(k, constraints.variables) for k in (params.k_min, params.k_max))
        discrepancies = NEVER if params.discrepancies == "unlimited" else params.discrepancies

        self.solution = new_solution(constraints)
        self.chooser = new_chooser(new_neighbors(network), self.solution, params, new_stream(seed))
        self.sub = new_subproblem(arcs, tables, k_max, params.propagation == "arc")
        ranges = new_sum_ranges(constraints.sums, arrays_of(network).sum_functions)
        self.branch = new_branch(self.sub, discrepancies, ranges)
        self.tally, self._most = NeighborhoodTally(k=k_min), budget.neighborhoods or NEVER
        draws = self.draws_unless_given(self.solution.values)
        self._starts = [set_up_solution.bound(tables, self.solution, self.chooser.stream, draws)]
        if ranges:
            self._starts.append(set_up_sums.bound(constraints, self.solution, ranges))
        self.best_values = self.solution.values
        parts = constraints, self.solution, self.chooser, self.sub, self.branch
        state = VnsState(k_min, k_max, params.cycle, self._most, self.tally, *parts)
        self.use(vns, state, self.progress)

    def start(self) -> None:
        for set_up in self._starts:
            set_up()
        self.sub.values[:] = self.solution.values
        self.progress.tally.best = self.solution.tally.cost

    def stop_reason(self) -> StopReason | None:
        reason, is_spent = super().stop_reason(), self.tally.neighborhoods >= self._most
        return StopReason.BUDGET if reason == StopReason.STALLED and is_spent else reason

    def counter(self, name: str) -> int:
        return int(self.tally.neighborhoods)
