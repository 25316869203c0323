"""The steps that plain Python is too slow for, or cannot take at all.

Compiled code takes them as any other. The checked mode calls a kernel with the same code, so its
trajectory is the same.
"""

from collections.abc import Callable, Collection
from typing import Any, ParamSpec, TypeVar

from csplab.jit import random
from csplab.jit.compiler import Kernel
from csplab.jit.compiling.steps import declare
from csplab.jit.pointers import pointers
from csplab.jit.random import Stream
from csplab.toolkit.compiled import ledger_engine, steps
from csplab.toolkit.compiled.workspace import Workspace

P = ParamSpec("P")
R = TypeVar("R")


class _Caller:
    """Calls a kernel, and looks for its code only when the arrays are others than before."""

    def __init__(self, kernel: Kernel[..., Any]) -> None:
        self._kernel = kernel
        self.__wrapped__ = kernel.function  # What the compile cache knows it by.
        self._arrays: object = None

    def __call__(self, arrays: object, *numbers: int) -> Any:
        if arrays is not self._arrays:
            self._code = self._kernel.compiled_for(arrays, *numbers)
            self._arrays = arrays
        return self._code(arrays, *numbers)


def _or_kernel(step: Callable[P, R], kernel: Kernel[P, R]) -> Callable[P, R]:
    caller = _Caller(kernel)

    def either(*arguments: Any, **_: Any) -> Any:
        return caller(*arguments)

    declare(either, lambda _: step, inline=True)
    return either


@Kernel
def _assign(workspace: Workspace, x: int, value: int) -> None:
    steps.assign(pointers(workspace), x, value)


@Kernel
def _best_cell(workspace: Workspace, aspiration: bool) -> int:
    return steps.best_cell(pointers(workspace), aspiration)


@Kernel
def _draw_conflict(workspace: Workspace) -> int:
    return steps.draw_conflict(pointers(workspace))


@Kernel
def _set_weight(engine: ledger_engine.LedgerEngine, constraint: int, weight: int) -> None:
    ledger_engine.set_weight(pointers(engine), constraint, weight)


@Kernel
def _below(stream: Stream, bound: int) -> int:
    return random.below(stream, bound)


@Kernel
def _fraction(stream: Stream) -> float:
    return random.fraction(stream)


def compile_for(workspace: Workspace, methods: Collection[str]) -> None:
    """What these methods of a search need, ahead of the run's clock."""
    _below.compiled_for(workspace.stream, 1)
    _fraction.compiled_for(workspace.stream)
    if "assign" in methods:
        _assign.compiled_for(workspace, 0, 0)
    if "best_move" in methods:
        _best_cell.compiled_for(workspace, True)
    if "random_conflict" in methods:
        _draw_conflict.compiled_for(workspace)
    if "set_weight" in methods:
        _set_weight.compiled_for(workspace.engine, 0, 0)


assign = _or_kernel(steps.assign, _assign)
best_cell = _or_kernel(steps.best_cell, _best_cell)
draw_conflict = _or_kernel(steps.draw_conflict, _draw_conflict)
set_weight = _or_kernel(ledger_engine.set_weight, _set_weight)
below = _or_kernel(random.below, _below)
fraction = _or_kernel(random.fraction, _fraction)
