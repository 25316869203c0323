"""One run of a compiled plug-in, from reading its function to its outcome.

The user's loop is in charge, and calls back between slices. Its parameters and counters are NumPy
records, whose fields compiled code can use.
"""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np

from csplab.engines.driver.anytime import (
    Improvements,
    progress_within,
    reason_to_stop,
    timed_trace,
    without_search,
)
from csplab.engines.driver.slices import Slices
from csplab.engines.packing.neighbors import NO_INCIDENCE, incidence_of
from csplab.jit.compiling.batch import gathering
from csplab.jit.handles import new_handle
from csplab.jit.user_code import lines, mistakes
from csplab.jit.user_code.mistakes import CompileError, MisuseError
from csplab.model.budget import Budget
from csplab.model.network.network import Network, arrays_of, has_sums
from csplab.model.outcome import Outcome, StopReason
from csplab.model.parameters import Parameters
from csplab.system.errors import InputError, quoted
from csplab.toolkit.compiled.ledger_engine import LedgerSetup
from csplab.toolkit.compiled.program import Program
from csplab.toolkit.compiled.row_engine import RowSetup
from csplab.toolkit.compiled.search import NEEDING_INCIDENCE, NEEDING_WEIGHTS, Search
from csplab.toolkit.compiled.usage import Usage, require_compilable
from csplab.toolkit.compiled.workspace import RunTally, Workspace

_NO_FIELD = ("", np.dtype(np.int64), ())  # Numba takes no record without fields.
_LEAST_TEXT_LENGTH = 32  # So that most choices of a text share one compiled kernel.


def new_counters(names: Sequence[str]) -> np.record:
    return _record(dict.fromkeys(names, np.array(0, np.int64)))


def parameter_record(params: Parameters) -> np.record:
    """It leaves out what a record cannot hold, which is a mistake only if it is used."""
    fields = {}
    for name, value in params:
        is_float = type(params).model_fields[name].annotation is float
        if (array := _as_array(float(value) if is_float else value)) is not None:
            fields[name] = array
    return _record(fields)


def _as_array(value: Any) -> np.ndarray | None:
    if isinstance(value, str):
        return np.array(value, f"U{max(len(value), _LEAST_TEXT_LENGTH)}")
    items = value if isinstance(value, list | tuple) else [value]
    if not items or not all(isinstance(item, int | float) for item in items):
        return None
    array = np.array(value)
    return array if array.dtype.kind in "bif" else None


def _record(fields: dict[str, np.ndarray]) -> np.record:
    kinds = [(name, array.dtype, array.shape) for name, array in fields.items()] or [_NO_FIELD]
    records = np.zeros(1, np.dtype((np.record, np.dtype(kinds, align=True))))
    for name, array in fields.items():
        records[name] = array
    record: np.record = records[0]
    return record


class PlugIn:
    """Making one finds the mistakes that would break the checked mode too."""

    def __init__(
        self, function: FunctionType, parameters: type[Parameters], counters: Sequence[str]
    ) -> None:
        self.program, self.counters = Program(function), counters
        self._usage = Usage(function, parameters, counters)
        self._is_compilable = False
        if "next_step" not in self.program.methods:
            raise CompileError(
                f"{mistakes.place_of(function)}: {function.__name__} never calls "
                "search.next_step(), so no budget could stop it. Loop `while search.next_step():`."
            )

    def require_compilable(self, params: Parameters) -> None:
        """Finds what it can without compiling."""
        if not self._is_compilable:
            require_compilable(self.program)
            self._is_compilable = True
        held, given = parameter_record(params).dtype.names or (), dict(params)
        for name, place in self._usage.parameters.items():
            if name not in held:
                what = quoted(given[name]) if name in given else "not a field"
                raise CompileError(
                    f"{place}: the parameter {name} is {what}, and compiled code takes only a "
                    "number, a flag, a text, or a list of one or more numbers."
                )

    def checked(self, workspace: Workspace, params: Parameters) -> Callable[[], object]:
        """The search as plain Python. Its kernels do not depend on the user's counters."""
        return partial(self.program.plain, _CheckedSearch(workspace), params)

    def compiled(self, workspace: Workspace, params: Parameters) -> Callable[[], object]:
        """It is compiled in this process, as no other could import it or show its mistakes."""
        self.require_compilable(params)
        arguments = new_handle(workspace, "Search"), parameter_record(params)
        try:
            with gathering() as batch:
                code = self.program.kernel.compiled_for(*arguments)
                batch.compile()
        except Exception as error:
            raise CompileError(mistakes.explained(error, self.program.main)) from None
        return partial(code, *arguments)


class _CheckedSearch(Search):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace._replace(counters=new_counters(())))
        self._counters = workspace.counters

    @property
    def counters(self) -> object:
        return self._counters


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
        self._setup = (LedgerSetup if is_weighted else RowSetup)(network, seed)
        self.workspace = self._new_parts(network, budget, plug_in.counters)
        self._call = (plug_in.checked if is_checked else plug_in.compiled)(self.workspace, params)

    def _new_parts(self, network: Network, budget: Budget, counters: Sequence[str]) -> Workspace:
        arrays, setup = arrays_of(network), self._setup
        variables = len(arrays.sizes)
        constraints = len(arrays.table_functions) + len(arrays.sum_functions)
        needs_incidence = self._program.methods & NEEDING_INCIDENCE
        return Workspace(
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
        prices, tally = self._setup.prices, self.workspace.progress.tally
        if prices.forbidden_from == 0:
            return without_search(("moves", *counters))
        self._slices = Slices(self._seconds)
        self._setup.start()
        tally.best = self.workspace.tally.least_cost = self.workspace.engine.state.tally.cost
        self._began, self._first_effort = self._slices.elapsed(), 0
        self._found = Improvements(self._slices, prices, int(tally.best), self._setup.best_values)
        self._stopped_at: float | None = None
        if self.workspace.variables:
            self._search()
        self._take_trace()
        has_ended = StopReason.BUDGET if self.workspace.tally.time_is_up else StopReason.STALLED
        own = {name: int(self.workspace.counters[name]) for name in counters}
        reason = reason_to_stop(self.workspace.progress) or has_ended
        outcome = self._found.outcome(reason, {"moves": int(tally.effort), **own})
        # One step may have improved in two slices.
        return replace(outcome, trace=[*{step.effort: step for step in outcome.trace}.values()])

    def _search(self) -> None:
        tally, end_slice = (
            self.workspace.tally,
            self._end_slice,
        )  # Kept alive while its id is in use.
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
        cause, tally = f"{type(error).__name__}: {error}".removesuffix(": "), self.workspace.tally
        if isinstance(error, MisuseError):
            cause = str(error).format(tally.first_detail, tally.second_detail, tally.third_detail)
        return InputError(f"{place or mistakes.place_of(self._program.main)}: {cause}")

    def _end_slice(self) -> None:
        """Python's signal handlers run here too, so this is where Ctrl-C takes effect."""
        tally = self.workspace.tally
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
        self.workspace.tally.ticks = _TICKS_AFTER_THE_END
        self._stopped_at = self._stopped_at or self._began
        if self._began - self._stopped_at > _GRACE_SECONDS:
            raise MisuseError(
                "the search goes on after its budget has run out. It has to call "
                "search.next_step() in its loop, and to return once that gives False."
            )

    def _take_trace(self) -> None:
        progress, ended = self.workspace.progress, self._slices.elapsed()
        self._found.add(timed_trace(progress, self._first_effort, self._began, ended))
        progress.tally.traced = 0
        self._began, self._first_effort = ended, int(progress.tally.effort)
