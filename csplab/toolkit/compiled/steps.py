"""The work behind `Search`, for either engine."""

from collections.abc import Callable
from typing import Any

from csplab.engines.driver.progress import TRACE_LENGTH, may_continue, record_best
from csplab.engines.moves.best_move import NO_ASPIRATION
from csplab.jit.compiler import step, step_by_type
from csplab.jit.handles import InKernel
from csplab.jit.random import below, fraction
from csplab.toolkit.compiled import ledger_engine as ledger
from csplab.toolkit.compiled import row_engine as rows
from csplab.toolkit.compiled.workspace import Workspace


def _either(of_rows: Callable[..., Any], of_ledger: Callable[..., Any]) -> Callable[..., Any]:
    return step_by_type({rows.RowEngine: of_rows, ledger.LedgerEngine: of_ledger})


delta = _either(rows.delta, ledger.delta)
list_conflicts = _either(rows.list_conflicts, ledger.list_conflicts)
_draw_conflict = _either(rows.draw_conflict, ledger.draw_conflict)
variable_of = _either(rows.variable_of, ledger.variable_of)
_move = _either(rows.move, ledger.move)
_keep_as_best = _either(rows.keep_as_best, ledger.keep_as_best)
_secure_best = _either(rows.secure_best, ledger.secure_best)
_best_cell = _either(rows.best_cell, ledger.best_cell)
_shut = _either(rows.shut, ledger.shut)
_release = _either(rows.release, ledger.release)


@step
def is_slice_over(workspace: Workspace) -> bool:
    """Counts a tick."""
    workspace.tally.ticks -= 1
    return bool(workspace.tally.ticks <= 0)


@step
def needs_python(workspace: Workspace) -> bool:
    """Counts a call, since a step may never end. The trace has to keep room for one more entry."""
    workspace.tally.calls -= 1
    return bool(workspace.tally.calls <= 0 or workspace.progress.tally.traced >= TRACE_LENGTH - 1)


@step
def begin_step(workspace: Workspace) -> bool:
    """Counts a step, unless the run has to stop. Time cannot stop the first, as no replay could."""
    is_late = workspace.tally.time_is_up and workspace.progress.tally.effort > 0
    if is_late or not may_continue(workspace.progress):
        workspace.tally.is_over = 1
        _secure_best(workspace.engine)
        return False
    workspace.progress.tally.effort += 1
    _release(workspace.engine, workspace)
    return True


@InKernel
def assign(workspace: Workspace, x: int, value: int) -> None:
    """The trace keeps only the best cost of one step."""
    progress, tally = workspace.progress, workspace.progress.tally
    _move(workspace.engine, workspace, x, value)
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


@InKernel
def draw_below(workspace: Workspace, bound: int) -> int:
    return below(workspace.stream, bound)


@InKernel
def draw_fraction(workspace: Workspace) -> float:
    return fraction(workspace.stream)


@step
def forbid(workspace: Workspace, cell: int, until: int) -> None:
    if until > workspace.released_at[cell]:
        workspace.released_at[cell] = until
        _shut(workspace.engine, workspace, cell)


@step
def list_neighbors(workspace: Workspace, x: int) -> int:
    """Puts them in the scratch space, and returns how many there are."""
    incidence, count = workspace.incidence, 0
    workspace.tally.listings += 1
    workspace.listed_in[x] = workspace.tally.listings
    for use in range(incidence.first_use[x], incidence.first_use[x + 1]):
        index = incidence.use[use]
        for member in range(incidence.first_member[index], incidence.first_member[index + 1]):
            y = incidence.member[member]
            if workspace.listed_in[y] != workspace.tally.listings:
                workspace.listed_in[y], workspace.scratch[count] = workspace.tally.listings, y
                count += 1
    return count
