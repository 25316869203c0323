"""The work behind `Search`, for each engine."""

from collections.abc import Callable
from typing import Any

from csplab.engines.driver.anytime import TRACE_LENGTH, may_continue, record_best
from csplab.engines.moves.best_move import NO_ASPIRATION
from csplab.jit.compiler import step, step_by_type
from csplab.jit.compiling.steps import always
from csplab.jit.handles import InKernel
from csplab.jit.user_code.calls import call_python
from csplab.toolkit.compiled import flow_engine as flows
from csplab.toolkit.compiled import ledger_engine as ledger
from csplab.toolkit.compiled import row_engine as rows
from csplab.toolkit.compiled.basics import Workspace, count_call

_Step = Callable[..., Any]


@step
def _swap_by_moves(engine: Any, workspace: Workspace, x: int, y: int) -> None:
    a, b = workspace.values[x], workspace.values[y]
    _secure_best(engine, workspace)
    for moved, value in ((x, b), (y, a)):
        _move(engine, workspace, moved, value)


def _one_of(of_rows: _Step, of_ledger: _Step, of_flows: _Step | None = None) -> _Step:
    """A search on flows uses no member that needs a step which they lack."""
    versions = {rows.RowEngine: of_rows, ledger.LedgerEngine: of_ledger}
    return step_by_type(versions | ({flows.FlowEngine: of_flows} if of_flows else {}))


delta = _one_of(rows.delta, ledger.delta)
list_conflicts = _one_of(rows.list_conflicts, ledger.list_conflicts)
_draw_conflict = _one_of(rows.draw_conflict, ledger.draw_conflict)
variable_of = _one_of(rows.variable_of, ledger.variable_of)
_move = _one_of(rows.move, ledger.move)
_best_cell = _one_of(rows.best_cell, ledger.best_cell)
_swap = _one_of(_swap_by_moves, _swap_by_moves, flows.swap)
_swap_delta = _one_of(rows.swap_delta, ledger.swap_delta, flows.swap_delta)
_keep_as_best = _one_of(rows.keep_as_best, ledger.keep_as_best, flows.keep_as_best)
_release = _one_of(rows.release, ledger.release, always(None))

# Only the rows put off copying the best assignment, and keep a tabu list of their own.
_secure_best = _one_of(rows.secure_best, always(None), always(None))
_shut = _one_of(rows.shut, always(None), always(None))


@step
def count_move(workspace: Workspace) -> None:
    """The trace has to keep room for one more entry."""
    if workspace.progress.tally.traced >= TRACE_LENGTH - 1:
        call_python(workspace.basics.tally.take_turn)
    count_call(workspace.basics)


@step
def begin_step(workspace: Workspace) -> bool:
    """Counts a step, unless the run has to stop. Time cannot stop the first, as no replay could."""
    workspace.tally.ticks -= 1
    if workspace.tally.ticks <= 0:  # The slice is over.
        call_python(workspace.basics.tally.take_turn)
    is_late = workspace.tally.time_is_up and workspace.progress.tally.effort > 0
    if is_late or not may_continue(workspace.progress):
        workspace.tally.is_over = 1
        _secure_best(workspace.engine, workspace)
        return False
    workspace.progress.tally.effort += 1
    _release(workspace.engine, workspace)
    return True


@InKernel
def assign(workspace: Workspace, x: int, value: int) -> None:
    _move(workspace.engine, workspace, x, value)
    _note_cost(workspace)


@InKernel
def swap(workspace: Workspace, x: int, y: int) -> None:
    _swap(workspace.engine, workspace, x, y)
    _note_cost(workspace)


@InKernel
def swap_delta(workspace: Workspace, x: int, y: int) -> int:
    return int(_swap_delta(workspace.engine, workspace, x, y))


@step
def _note_cost(workspace: Workspace) -> None:
    """The trace keeps only the best cost of one step."""
    progress, tally = workspace.progress, workspace.progress.tally
    if workspace.engine.state.tally.cost >= workspace.tally.least_cost:
        return
    workspace.tally.least_cost = workspace.engine.state.tally.cost
    if workspace.engine.state.tally.cost < tally.best and not workspace.tally.is_over:
        if tally.traced and progress.trace_effort[tally.traced - 1] == tally.effort:
            tally.traced -= 1
        record_best(progress, workspace.engine.state.tally.cost)
        _keep_as_best(workspace.engine)


@InKernel
def best_cell(workspace: Workspace, aspiration: bool) -> int:
    record_change = workspace.tally.least_cost - workspace.engine.state.tally.cost
    return int(
        _best_cell(workspace.engine, workspace, record_change if aspiration else NO_ASPIRATION)
    )


@InKernel
def draw_conflict(workspace: Workspace) -> int:
    return int(_draw_conflict(workspace.engine, workspace))


@step
def forbid(workspace: Workspace, cell: int, until: int) -> None:
    if until > workspace.released_at[cell]:
        workspace.released_at[cell] = until
        _shut(workspace.engine, workspace, cell)
