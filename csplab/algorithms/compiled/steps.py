"""The work behind `Search`, for either engine."""

from collections.abc import Callable
from typing import Any

from csplab.algorithms.common.progress import TRACE_LENGTH, may_continue, record_best
from csplab.algorithms.compiled import plain_engine as plain
from csplab.algorithms.compiled import weighted_engine as weighted
from csplab.algorithms.compiled.parts import Parts
from csplab.algorithms.weighted.scores import NO_ASPIRATION
from csplab.kernels.compiler import step, step_by_type


def _either(of_plain: Callable[..., Any], of_weighted: Callable[..., Any]) -> Callable[..., Any]:
    return step_by_type({plain.PlainEngine: of_plain, weighted.WeightedEngine: of_weighted})


delta = _either(plain.delta, weighted.delta)
list_conflicts = _either(plain.list_conflicts, weighted.list_conflicts)
_draw_conflict = _either(plain.draw_conflict, weighted.draw_conflict)
variable_of = _either(plain.variable_of, weighted.variable_of)
_move = _either(plain.move, weighted.move)
_keep_as_best = _either(plain.keep_as_best, weighted.keep_as_best)
_secure_best = _either(plain.secure_best, weighted.secure_best)
_best_cell = _either(plain.best_cell, weighted.best_cell)
_shut = _either(plain.shut, weighted.shut)
_release = _either(plain.release, weighted.release)


@step
def is_slice_over(parts: Parts) -> bool:
    """Counts a tick."""
    parts.tally.ticks -= 1
    return bool(parts.tally.ticks <= 0)


@step
def needs_python(parts: Parts) -> bool:
    """Counts a call, since a step may never end. The trace has to keep room for one more entry."""
    parts.tally.calls -= 1
    return bool(parts.tally.calls <= 0 or parts.progress.tally.traced >= TRACE_LENGTH - 1)


@step
def begin_step(parts: Parts) -> bool:
    """Counts a step, unless the run has to stop. Time cannot stop the first, as no replay could."""
    is_late = parts.tally.time_is_up and parts.progress.tally.effort > 0
    if is_late or not may_continue(parts.progress):
        parts.tally.is_over = 1
        _secure_best(parts.engine)
        return False
    parts.progress.tally.effort += 1
    _release(parts.engine, parts)
    return True


@step
def assign(parts: Parts, x: int, value: int) -> None:
    """The trace keeps only the best cost of one step."""
    progress, tally = parts.progress, parts.progress.tally
    _move(parts.engine, parts, x, value)
    if parts.engine.state.tally.cost >= parts.tally.least_cost:
        return
    parts.tally.least_cost = parts.engine.state.tally.cost
    if parts.engine.state.tally.cost < tally.best and not parts.tally.is_over:
        if tally.traced and progress.trace_effort[tally.traced - 1] == tally.effort:
            tally.traced -= 1
        record_best(progress, parts.engine.state.tally.cost)
        _keep_as_best(parts.engine)


@step
def best_cell(parts: Parts, aspiration: bool) -> int:
    record_change = parts.tally.least_cost - parts.engine.state.tally.cost
    return int(_best_cell(parts.engine, parts, record_change if aspiration else NO_ASPIRATION))


@step
def draw_conflict(parts: Parts) -> int:
    return int(_draw_conflict(parts.engine, parts))


@step
def forbid(parts: Parts, cell: int, until: int) -> None:
    if until > parts.released_at[cell]:
        parts.released_at[cell] = until
        _shut(parts.engine, parts, cell)


@step
def list_neighbors(parts: Parts, x: int) -> int:
    """Puts them in the scratch space, and returns how many there are."""
    incidence, count = parts.incidence, 0
    parts.tally.listings += 1
    parts.listed_in[x] = parts.tally.listings
    for use in range(incidence.first_use[x], incidence.first_use[x + 1]):
        index = incidence.use[use]
        for member in range(incidence.first_member[index], incidence.first_member[index + 1]):
            y = incidence.member[member]
            if parts.listed_in[y] != parts.tally.listings:
                parts.listed_in[y], parts.scratch[count] = parts.tally.listings, y
                count += 1
    return count
