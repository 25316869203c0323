"""One run of backtracking, which takes its engines in turn."""

from collections.abc import Iterator

import numpy as np

from csplab.algorithms.backtracking.backtracking import Backtracking
from csplab.algorithms.backtracking.orders import OrderHooks, new_values, new_variable_order
from csplab.algorithms.backtracking.tree import Tree, TreeTally, backtracking, new_schedule
from csplab.engines.driver.anytime import NEVER, MeteredSearch
from csplab.engines.packing.constraints import stated_form
from csplab.engines.packing.prices import price
from csplab.engines.propagation.bounds import new_bounds
from csplab.engines.propagation.domains import new_domains, relational_form
from csplab.engines.propagation.engine import Engine
from csplab.engines.propagation.subproblem import Subproblem
from csplab.engines.propagation.totals.layout import (
    hard_terms,
    priced_terms,
    weighed_scopes,
)
from csplab.engines.propagation.totals.state import Totals, new_totals, with_room
from csplab.jit.random import new_stream
from csplab.jit.user_code.calls import Hook
from csplab.model.budget import Budget
from csplab.model.network.network import Network, arrays_of
from csplab.model.outcome import StopReason

_LONGEST_SLICE = 50_000_000  # Nanoseconds. One node can take a million times as long as the last.


class BacktrackingSearch(MeteredSearch):
    """To optimize, it dives once, asks `domains` for cost 0, and then lets `bounds` finish.

    Where `suits_totals`, each of those two is a `Totals`. `adapts` is for those: the search then
    branches first on the variable of the last conflict, tries first the values of the best
    solution, and begins its restarts anew at each solution. Only a `Totals` is metered: with the
    other engines, `nanoseconds` stays 0 and suggestions are ignored.
    """

    def __init__(
        self,
        network: Network,
        params: Backtracking,
        budget: Budget,
        seed: int,
        adapts: bool = False,
        has_own_order: bool = False,
    ) -> None:
        super().__init__(price(network), budget, "nodes")
        has_totals = suits_totals(network)
        constraints = weighed_scopes(network).constraints if has_totals else stated_form(network)[0]
        self._params = params
        self._proved_lower_bound = 0
        if params.goal != "optimize":  # Only cost 0 will do, and a count does not stop at it.
            self.progress = self.progress._replace(goal=-1 if params.goal == "count" else 0)
        exact_passes = params.search == "lds" and _keeps_its_tree(params) and not has_own_order
        self.order = new_variable_order(network, constraints, params, has_totals)
        self.weights, self.values = self.order.weights, new_values(network, params)
        self.best_values, *by_depth = np.zeros((6, constraints.variables), np.int64)
        parts = self.order, self.values, new_schedule(params, begins_anew=adapts), new_stream(seed)
        counts = params.goal == "count"
        self.tree = Tree(counts, exact_passes, *parts, TreeTally(), self.best_values, *by_depth)

        engines: list[Engine] = []
        rules = params.propagation, params.search == "dfs", adapts, self.tree.stream
        # An objective's cost is 0 only if every term is at its best, which is too much to ask.
        self._tries_for_zero = not (has_totals and arrays_of(network).objective)
        if params.goal != "optimize" or self._tries_for_zero:
            self.domains = (
                new_totals(constraints, hard_terms(network), *rules)
                if has_totals
                else new_domains(constraints, relational_form(network), params.propagation)
            )
            engines.append(self.domains)
        if params.goal == "optimize":
            self.bounds = (
                new_totals(constraints, priced_terms(network), *rules)
                if has_totals
                else new_bounds(network, soft_arcs=params.propagation == "arc")
            )
            engines.append(self.bounds)
        self._totals = [engine for engine in engines if isinstance(engine, Totals)]
        self.hooks = [(engine, OrderHooks(Hook(), Hook())) for engine in engines]
        self._kernels = {
            type(e): backtracking.compiled_for(e, hooks, self.tree, self.progress, 0)
            for e, hooks in self.hooks
        }
        self.agenda = self._plan()
        self._engine: Engine | None = None

    def _plan(self) -> Iterator[Engine]:
        """Sets up each phase, once the one before it has finished."""
        if self._params.goal != "optimize":
            if self.prices.constant == 0:
                yield self._phase(self.domains, probes=self._params.probes)
            return
        self.bounds.tally.upper = self.prices.forbidden_from
        if not self._tries_for_zero:
            yield self._phase(self.bounds, probes=self._params.probes)
            return
        # One dive gives an answer to a run that ends before the question of cost 0 is settled.
        yield self._phase(self.bounds, dive=True)
        if self.bounds.tally.root == 0:
            yield self._phase(self.domains, probes=self._params.probes)
        self._proved_lower_bound = 1  # A solution of cost 0 would have ended the run.
        yield self._phase(self.bounds)

    def _phase(self, engine: Engine, probes: int = 0, dive: bool = False) -> Engine:
        """Resets the tree for a phase with this engine, and returns the engine."""
        tally = self.tree.tally
        tally.finished, tally.dive, tally.probes = 0, dive, probes
        tally.allowance = 0 if self._params.search == "lds" else NEVER
        tally.restarted_at = tally.backtracks
        self._hooks = next(hooks for owner, hooks in self.hooks if owner is engine)
        return engine

    def start(self) -> None:
        self.progress.tally.best = self.prices.forbidden_from
        self._next_phase()

    def _next_phase(self) -> None:
        self._engine = next(self.agenda, None)
        self.progress.tally.proved = self._engine is None
        if self.slices:
            self.slices.start_over()

    @property
    def is_bounding(self) -> bool:
        """Whether the present phase uses a `Subproblem`, whose nodes take longer."""
        return isinstance(self._engine, Subproblem)

    def look_below(self, cost: int) -> None:
        """Takes a cost that another search has reached. A proof then says that none is lower."""
        self.progress.tally.best = min(cost, self.progress.tally.best)
        self.bounds.tally.upper = min(cost, self.bounds.tally.upper)

    @property
    def nanoseconds(self) -> int:
        return sum(int(totals.tally.nanoseconds) for totals in self._totals)

    def advance(self, work: int, until: int = NEVER) -> None:
        """A step is a node."""
        if self.suggested is not None:  # These values are tried first.
            for totals in self._totals:
                totals.suggested[:] = self.suggested
            self.suggested = None
        if not (engine := self._engine):
            return
        if isinstance(engine, Totals):
            allowed = min(until - self.nanoseconds, _LONGEST_SLICE)
            engine.tally.pause_at = engine.tally.nanoseconds + allowed
            engine = self._engine = with_room(engine)
        self._kernels[type(engine)](engine, self._hooks, self.tree, self.progress, work)
        if self.tree.tally.finished and (self.progress.tally.best or self.tree.counts):
            self._next_phase()

    def stop_reason(self) -> StopReason | None:
        tally = self.progress.tally
        if self._params.goal == "count" and not tally.proved:
            return StopReason.BUDGET if tally.effort >= self.progress.max_effort else None
        return super().stop_reason()

    def counter(self, name: str) -> int:
        if name != "lower_bound":
            return int(getattr(self.tree.tally, name))
        best, proved = int(self.progress.tally.best), self.progress.tally.proved
        if self._params.goal != "optimize":
            return max(self.prices.constant, 1 if proved and best else 0)
        bound = best if proved else max(self._proved_lower_bound, int(self.bounds.tally.root))
        return self.prices.constant + min(best, bound)


def suits_totals(network: Network) -> bool:
    """Whether it has sums, or an objective and more hard tables than soft, unary ones apart."""
    arrays = arrays_of(network)
    if len(arrays.sum_functions) or not arrays.objective:
        return len(arrays.sum_functions) > 0
    functions = arrays.table_functions
    is_soft = functions.tables.largest_below(network.top)[functions.table_of] > 0
    is_hard = ~is_soft & (functions.largest > 0)
    return bool(is_hard[functions.arity > 1].sum() > is_soft[functions.arity > 1].sum())


def guided_search(network: Network, budget: Budget, seed: int) -> BacktrackingSearch:
    """The best search that we know of for a problem that `suits_totals`."""
    params = Backtracking(restarts="geometric", restart_unit=10)
    return BacktrackingSearch(network, params, budget, seed, adapts=True)


def _keeps_its_tree(params: Backtracking) -> bool:
    """Whether every pass has the same choices in the same order."""
    return (
        params.goal != "optimize"
        and {"failures", "dom/wdeg", "random"}.isdisjoint(params.variable_order)
        and params.value_order != "random"
        and params.restarts == "none"
        and params.probes == 0
    )
