"""One run of the VNS kernel."""

from csplab.algorithms.common.anytime import AnytimeSearch
from csplab.algorithms.common.solution import new_solution, set_up_solution
from csplab.algorithms.tree.lds import new_branch
from csplab.algorithms.tree.soft_arcs import new_revision
from csplab.algorithms.tree.subproblem import new_subproblem
from csplab.algorithms.vns import kernel
from csplab.algorithms.vns.heuristics import new_chooser
from csplab.algorithms.vns.parameters import Vns
from csplab.algorithms.vns.ranking import new_ranking
from csplab.kernels.layouts.arcs import tree_form
from csplab.kernels.layouts.neighbors import new_neighbors
from csplab.kernels.random import new_stream
from csplab.model.budget import Budget
from csplab.model.discrete.network import Assignment, Network
from csplab.model.outcome import StopReason

_UNLIMITED = 2**62


class VariableNeighborhoodSearch(AnytimeSearch):
    def __init__(self, network: Network, params: Vns, budget: Budget, seed: int) -> None:
        arcs, constraints, prices = tree_form(network)
        super().__init__(prices, budget, "nodes")
        k_min, k_max = (min(k, constraints.variables) for k in (params.k_min, params.k_max))
        discrepancies = _UNLIMITED if params.discrepancies == "unlimited" else params.discrepancies
        tally = kernel.NeighborhoodTally(k=k_min)

        self.constraints, self.solution = constraints, new_solution(constraints)
        sets = params.sets if params.ranks_costs else None
        self.ranking = new_ranking(self.solution, sets, is_blind=params.heuristic == "random")
        self.chooser = new_chooser(new_neighbors(network), params.heuristic, new_stream(seed))
        self.sub = new_subproblem(arcs, constraints, k_max, params.propagation == "arc")
        self.branch = new_branch(arcs, k_max, discrepancies)
        most = budget.neighborhoods or _UNLIMITED
        self.sizes = kernel.NeighborhoodSizes(k_min, k_max, params.cycle, most, tally)
        self._start_arguments = constraints, self.solution, self.chooser.stream, True
        self._arguments = (
            *(arcs, constraints, self.solution, self.ranking, self.chooser),
            *(self.sub, new_revision(arcs, k_max), self.branch, self.sizes, self.progress),
        )
        self._start = set_up_solution.compiled_for(*self._start_arguments)
        self._advance = kernel.vns.compiled_for(*self._arguments, 0)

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
