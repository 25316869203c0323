"""One run of a compiled plug-in. The user's loop is in charge, and calls back between slices."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace

import numpy as np

from csplab.engines.driver.anytime import Improvements, reason_to_stop, timed_trace, without_search
from csplab.engines.driver.slices import Slices
from csplab.engines.packing.neighbors import NO_INCIDENCE, incidence_of
from csplab.jit.sampling import Draws
from csplab.jit.user_code.members import bind_members
from csplab.jit.user_code.mistakes import MisuseError
from csplab.model.budget import Budget
from csplab.model.network.network import Network, arrays_of, has_sums
from csplab.model.outcome import Outcome, StopReason
from csplab.model.parameters import Parameters
from csplab.toolkit.compiled.basics import (
    CALLS_BETWEEN_TURNS,
    GRACE_SECONDS,
    NEEDING_INCIDENCE,
    RunTally,
    Workspace,
    call_plainly,
    new_basics,
)
from csplab.toolkit.compiled.flow_engine import FlowSetup, flow_form
from csplab.toolkit.compiled.ledger_engine import LedgerSetup
from csplab.toolkit.compiled.plug_in import PlugIn, new_counters, running_users_code
from csplab.toolkit.compiled.program import Role
from csplab.toolkit.compiled.row_engine import RowSetup
from csplab.toolkit.compiled.search import NEEDING_CELLS, NEEDING_LEDGER, Search

_TICKS_AFTER_THE_END = 1000
_CLOCK_READINGS = 200  # In a run whose search follows its progress.


METHODS = bind_members(Search, large=("assign", "swap", "best_move", "set_weight"))
_NO_RESULT = "csplab keeps the best assignment that it reaches"
ROLES = {"search": Role("search", Search, METHODS, call_plainly, _NO_RESULT)}


def _setup_for(
    network: Network, methods: set[str], is_permutation: bool
) -> type[RowSetup | LedgerSetup | FlowSetup]:
    """The fastest engine that has these methods."""
    has_wide_tables = (arrays_of(network).table_functions.arity > 2).any()
    if has_sums(network) or methods & NEEDING_LEDGER:
        return LedgerSetup
    if has_wide_tables and "swap_delta" in methods:
        return LedgerSetup
    if is_permutation and not methods & NEEDING_CELLS and flow_form(network):
        return FlowSetup
    return RowSetup


class PlugInRun:
    def __init__(
        self,
        plug_ins: Mapping[str, PlugIn],
        network: Network,
        params: Parameters,
        budget: Budget,
        seed: int,
        is_permutation: bool,
    ) -> None:
        self._plug_in = plug_in = plug_ins["search"]
        methods, self._seconds = plug_in.program.methods, budget.seconds
        self._setup = setup = _setup_for(network, methods, is_permutation)(network, budget, seed)
        stream, arrays = setup.engine.state.stream, arrays_of(network)
        constraints = len(arrays.table_functions) + len(arrays.sum_functions)
        incidence = incidence_of(network) if methods & NEEDING_INCIDENCE else NO_INCIDENCE
        self.workspace = Workspace(
            basics=new_basics(arrays.sizes, constraints, incidence, stream, plug_in.borrows_lists),
            counters=new_counters(plug_in.counters),
            engine=setup.engine,
            progress=setup.progress,
            tally=RunTally(),
            first_cell=setup.first_cell,
            values=setup.values,
            released_at=np.zeros(setup.cells, np.int64),
        )
        if is_permutation:
            sizes = arrays.sizes
            setup.given = Draws(stream).shuffled(range(sizes.max(initial=0)))[: len(sizes)]
        self._call = plug_in.bound(self.workspace, params)

    def run(self, counters: tuple[str, ...] = ()) -> Outcome:
        """Starts the clock, and runs the user's function until it returns."""
        setup, tally = self._setup, self.workspace.progress.tally
        if setup.prices.forbidden_from == 0:
            return without_search(("moves", *counters))
        is_paced = "progress" in self._plug_in.program.methods
        self._slices = Slices(self._seconds, _CLOCK_READINGS if is_paced else 1)
        setup.start()
        self.workspace.tally.least_cost = first_cost = int(tally.best)
        self._began, self._first_effort = self._slices.elapsed(), 0
        self._found = Improvements(self._slices, setup.prices, first_cost, setup.best_assignment)
        self._stopped_at: float | None = None
        if self.workspace.basics.variables:
            self._search()
        self._take_trace()
        has_ended = StopReason.BUDGET if self.workspace.tally.time_is_up else StopReason.STALLED
        own = {name: int(self.workspace.counters[name]) for name in counters}
        reason = reason_to_stop(self.workspace.progress) or has_ended
        outcome = self._found.outcome(reason, {"moves": int(tally.effort), **own})
        # One step may have improved in two slices.
        return replace(outcome, trace=[*{step.effort: step for step in outcome.trace}.values()])

    def _search(self) -> None:
        tally = self.workspace.basics.tally
        with closing(iter(self._slices)) as self._work, running_users_code(tally, self._end_slice):
            self.workspace.tally.ticks = next(self._work)
            try:
                self._call()
            except Exception as error:
                raise self._plug_in.placed(error, tally) from error

    def _end_slice(self) -> None:
        """Python's signal handlers run here too, so this is where Ctrl-C takes effect."""
        tally = self.workspace.tally
        self._take_trace()
        self.workspace.basics.tally.calls = CALLS_BETWEEN_TURNS
        if tally.is_over or tally.time_is_up:
            self._require_an_end()
        elif tally.ticks <= 0:
            tally.ticks = next(self._work, 0)
            tally.time_is_up = tally.ticks == 0
            tally.time_spent = 1.0 if tally.time_is_up else self._slices.share_at(self._began)
        elif self._seconds:
            tally.time_is_up = self._began >= self._seconds

    def _require_an_end(self) -> None:
        self.workspace.tally.ticks = _TICKS_AFTER_THE_END
        self._stopped_at = self._stopped_at or self._began
        if self._began - self._stopped_at > GRACE_SECONDS:
            raise MisuseError(
                "the search goes on after its budget has run out. It has to call "
                "search.next_step() in its loop, and to return once that gives False."
            )

    def _take_trace(self) -> None:
        progress, ended = self.workspace.progress, self._slices.elapsed()
        self._found.add(timed_trace(progress, self._first_effort, self._began, ended))
        progress.tally.traced = 0
        self._began, self._first_effort = ended, int(progress.tally.effort)


new_run = PlugInRun
