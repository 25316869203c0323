"""Makes the runs of an algorithm that has functions of a user's. It does not load Numba itself."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from importlib import import_module
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from csplab.algorithms.base import Algorithm, PreparedSearch
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.model.parameters import Parameters
from csplab.system.clock import counted_as_compiling

if TYPE_CHECKING:
    from csplab.toolkit.compiled.plug_in import PlugIn

_checked_modules: ContextVar[tuple[str, ...]] = ContextVar("checked_modules", default=())


@dataclass(eq=False)
class Builder:
    """Reads a function only when it is needed: by then, the helpers below it are defined too."""

    module: str
    """In the toolkit. It has the `ROLES`, and `new_run`."""
    functions: Mapping[str, FunctionType]  # by role
    parameters: type[Parameters]
    counters: tuple[str, ...]
    checked: bool
    options: Mapping[str, Any]  # for `new_run`
    _plug_ins: "dict[bool, dict[str, PlugIn]]" = field(default_factory=dict)  # by whether checked

    def __call__(self, network: Network, params: Any, budget: Budget, seed: int) -> PreparedSearch:
        run: PreparedSearch = self._module().new_run(
            self.plug_ins(), network, params, budget, seed, **self.options
        )
        return run

    def require(self, params: Parameters) -> None:
        """Raises the errors that need no problem, and no compiling."""
        for plug_in in self.plug_ins().values():
            if not plug_in.is_checked:
                plug_in.record_of(params)

    def plug_ins(self) -> "dict[str, PlugIn]":
        is_checked = self.checked or self.module in _checked_modules.get()
        made = self._plug_ins.setdefault(is_checked, {})
        with counted_as_compiling():
            from csplab.toolkit.compiled.plug_in import PlugIn

            for name, function in self.functions.items():
                if name not in made or made[name].program.is_stale():
                    role = self._module().ROLES[name]
                    made[name] = PlugIn(function, role, self.parameters, self.counters, is_checked)
        return made

    def _module(self) -> ModuleType:
        with counted_as_compiling():  # This loads Numba.
            return import_module(f"csplab.toolkit.{self.module}")


def is_compiled(algorithm: Algorithm[Any]) -> bool:
    """Whether it has a user's function that runs as machine code."""
    return isinstance(algorithm.prepare, Builder) and not algorithm.prepare.checked


@contextmanager
def checked_mode(variants_too: bool = True) -> Iterator[None]:
    """Within it, compiled plug-ins run as plain Python."""
    token = _checked_modules.set(("compiled.run", *["variants.run"] * variants_too))
    try:
        yield
    finally:
        _checked_modules.reset(token)


def takes_arguments(function: object, count: int) -> bool:
    """Whether it is a plain function of just so many."""
    return (
        isinstance(function, FunctionType)
        and len(inspect.signature(function).parameters) == function.__code__.co_argcount == count
    )


def counter_names(counters: Sequence[str], taken: Sequence[str]) -> tuple[str, ...]:
    if isinstance(counters, str) or not all(str(name).isidentifier() for name in counters):
        raise TypeError('`counters` should be a list of names, as in ["restarts"]')
    for name in counters:
        if name in taken or hasattr(np.record, name):
            raise TypeError(f"no counter can be called {name!r}, since that name is taken")
    return tuple(counters)
