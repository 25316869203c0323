"""One run of a compiled plug-in. The user's loop is in charge, and calls back between slices."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from csplab.algorithms.common.outcomes import (
    Improvements,
    progress_within,
    reason_to_stop,
    timed_trace,
    without_search,
)
from csplab.algorithms.compiled import lines, mistakes
from csplab.algorithms.compiled.arguments import new_counters
from csplab.algorithms.compiled.errors import MisuseError
from csplab.algorithms.compiled.parts import Parts, RunTally
from csplab.algorithms.compiled.plain_engine import PlainSetup
from csplab.algorithms.compiled.plug_in import PlugIn
from csplab.algorithms.compiled.search import NEEDING_INCIDENCE, NEEDING_WEIGHTS
from csplab.algorithms.compiled.weighted_engine import WeightedSetup
from csplab.kernels.layouts.incidence import NO_INCIDENCE, incidence_of
from csplab.kernels.slices import Slices
from csplab.model.budget import Budget
from csplab.model.discrete.network import Network, arrays_of, has_sums
from csplab.model.outcome import Outcome, StopReason
from csplab.model.parameters import Parameters
from csplab.system.errors import InputError

_GRACE_SECONDS = 5  # For the step that is under way when the run has to stop.
_TICKS_AFTER_THE_END = 1000
_CALLS_BETWEEN_TURNS = 2**16


class PlugInRun:
    def __init__(
        self,
        plug_in: PlugIn,
        is_checked: bool,
        network: Network,
        params: Parameters,
        budget: Budget,
        seed: int,
    ) -> None:
        self._program, self._seconds = plug_in.program, budget.seconds
        is_weighted = has_sums(network) or bool(self._program.methods & NEEDING_WEIGHTS)
        self._setup = (WeightedSetup if is_weighted else PlainSetup)(network, seed)
        self.parts = self._new_parts(network, budget, plug_in.counters)
        self._call = (plug_in.checked if is_checked else plug_in.compiled)(self.parts, params)

    def _new_parts(self, network: Network, budget: Budget, counters: Sequence[str]) -> Parts:
        arrays, setup = arrays_of(network), self._setup
        variables = len(arrays.sizes)
        constraints = len(arrays.table_functions) + len(arrays.sum_functions)
        needs_incidence = self._program.methods & NEEDING_INCIDENCE
        return Parts(
            engine=setup.engine,
            progress=progress_within(budget, setup.prices, "moves"),
            tally=RunTally(),
            stream=setup.engine.state.stream,
            counters=new_counters(counters),
            variables=variables,
            constraints=constraints,
            size=arrays.sizes,
            first_cell=setup.first_cell,
            values=setup.values,
            released_at=np.zeros(setup.cells, np.int64),
            incidence=incidence_of(network) if needs_incidence else NO_INCIDENCE,
            listed_in=np.zeros(variables, np.int64),
            scratch=np.zeros(1 + max(variables, constraints), np.int64),
        )

    def run(self, counters: tuple[str, ...] = ()) -> Outcome:
        """Starts the clock, and runs the user's function until it returns."""
        prices, tally = self._setup.prices, self.parts.progress.tally
        if prices.forbidden_from == 0:
            return without_search(("moves", *counters))
        self._slices = Slices(self._seconds)
        self._setup.start()
        tally.best = self.parts.tally.least_cost = self.parts.engine.state.tally.cost
        self._began, self._first_effort = self._slices.elapsed(), 0
        self._found = Improvements(self._slices, prices, int(tally.best), self._setup.best_values)
        self._stopped_at: float | None = None
        if self.parts.variables:
            self._search()
        self._take_trace()
        has_ended = StopReason.BUDGET if self.parts.tally.time_is_up else StopReason.STALLED
        own = {name: int(self.parts.counters[name]) for name in counters}
        reason = reason_to_stop(self.parts.progress) or has_ended
        outcome = self._found.outcome(reason, {"moves": int(tally.effort), **own})
        # One step may have improved in two slices.
        return replace(outcome, trace=[*{step.effort: step for step in outcome.trace}.values()])

    def _search(self) -> None:
        tally, end_slice = self.parts.tally, self._end_slice  # Kept alive while its id is in use.
        lines.forget_place()
        with closing(iter(self._slices)) as self._work:
            tally.end_slice, tally.ticks = id(end_slice), next(self._work)
            tally.calls = _CALLS_BETWEEN_TURNS
            try:
                with np.errstate(divide="raise", over="ignore"):  # As compiled code has it.
                    self._call()
            except Exception as error:
                raise self._placed(error) from error

    def _placed(self, error: Exception) -> InputError:
        functions = self._program.functions
        place = lines.place_of_error(functions) or mistakes.place_in_traceback(error, functions)
        cause, tally = f"{type(error).__name__}: {error}".removesuffix(": "), self.parts.tally
        if isinstance(error, MisuseError):
            cause = str(error).format(tally.first_detail, tally.second_detail, tally.third_detail)
        return InputError(f"{place or mistakes.place_of(self._program.main)}: {cause}")

    def _end_slice(self) -> None:
        """Python's signal handlers run here too, so this is where Ctrl-C takes effect."""
        tally = self.parts.tally
        self._take_trace()
        tally.calls = _CALLS_BETWEEN_TURNS
        if tally.is_over or tally.time_is_up:
            self._require_an_end()
        elif tally.ticks <= 0:
            tally.ticks = next(self._work, 0)
            tally.time_is_up = tally.ticks == 0
        elif self._seconds:
            tally.time_is_up = self._began >= self._seconds

    def _require_an_end(self) -> None:
        self.parts.tally.ticks = _TICKS_AFTER_THE_END
        self._stopped_at = self._stopped_at or self._began
        if self._began - self._stopped_at > _GRACE_SECONDS:
            raise MisuseError(
                "the search goes on after its budget has run out. It has to call "
                "search.next_step() in its loop, and to return once that gives False."
            )

    def _take_trace(self) -> None:
        progress, ended = self.parts.progress, self._slices.elapsed()
        self._found.add(timed_trace(progress, self._first_effort, self._began, ended))
        progress.tally.traced = 0
        self._began, self._first_effort = ended, int(progress.tally.effort)
