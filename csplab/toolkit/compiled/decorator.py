"""`csplab.compiled`, which makes an algorithm of a function."""

import inspect
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FunctionType
from typing import TYPE_CHECKING, Any

import numpy as np

from csplab.algorithms.base import Algorithm, P, PreparedSearch, search_algorithm
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.model.parameters import Parameters
from csplab.system.clock import counted_as_compiling

if TYPE_CHECKING:
    from csplab.toolkit.compiled.run import PlugIn
    from csplab.toolkit.compiled.search import Search

_all_are_checked: ContextVar[bool] = ContextVar("all_are_checked", default=False)


def compiled(
    *misplaced: object,
    name: str = "",
    summary: str = "",
    parameters: type[P] = Parameters,  # type: ignore[assignment]
    counters: Sequence[str] = (),
    checked: bool = False,
    takes: str | Collection[str] = (),
    tuning_ranges: Mapping[str, Any] | None = None,
    revision: int = 1,
) -> Callable[[Callable[["Search", P], object]], Algorithm[P]]:
    """Makes an `Algorithm` of a local search, which runs as machine code.

        @csplab.compiled(name="descent")
        def descent(search, params):
            while search.next_step():
                search.assign(*search.best_move())

    The function gets a `Search` and the parameters, and loops until `search.next_step()` is False.
    It can use numbers, tuples, lists, NumPy arrays, `math`, and plain functions of its own, which
    are compiled with it. It is compiled when it is first run, and again only after an edit.

    Args:
        *misplaced: Nothing. It is there to tell you if the parentheses are missing.
        name: What configs call it.
        summary: One line for `csplab list`.
        parameters: A subclass of `Parameters`, with numbers, flags, texts or lists of numbers.
        counters: The names of whole numbers to report, which are fields of `search.counters`.
        checked: Whether to run it as plain Python, so that `print` and a debugger work. That is
            far slower, and gives the same run.
        takes: As for `Algorithm`.
        tuning_ranges: As for `Algorithm`.
        revision: As for `Algorithm`.

    Raises:
        TypeError: If there is no `name`, the function does not take two arguments, or `counters`
            is not some names.
    """
    if misplaced or not name:
        raise TypeError('the decorator needs a name, as in @csplab.compiled(name="descent")')
    _require_names(counters)

    def decorate(function: Callable[["Search", P], object]) -> Algorithm[P]:
        if not (
            isinstance(function, FunctionType)
            and len(inspect.signature(function).parameters) == function.__code__.co_argcount == 2
        ):
            raise TypeError(
                "csplab.compiled needs a plain function of two arguments: (search, params)"
            )
        builder = _Builder(function, parameters, tuple(counters), checked)
        return search_algorithm(
            builder,
            name=name,
            summary=summary,
            parameters=parameters,
            other_counters=tuple(counters),
            takes=takes,
            require=builder.require,
            tuning_ranges=tuning_ranges or {},
            revision=revision,
            revision_on_sums=2,
        )

    return decorate


@dataclass(eq=False)
class _Builder:
    """Reads the function only when it is needed: by then, the helpers below it are defined too."""

    function: FunctionType
    parameters: type[Parameters]
    counters: tuple[str, ...]
    checked: bool
    _plug_in: "PlugIn | None" = None

    def __call__(self, network: Network, params: Any, budget: Budget, seed: int) -> PreparedSearch:
        with counted_as_compiling():  # This loads Numba.
            from csplab.toolkit.compiled.run import PlugInRun

            plug_in = self._read()
        is_checked = self.checked or _all_are_checked.get()
        return PlugInRun(plug_in, is_checked, network, params, budget, seed)

    def require(self, params: Parameters) -> None:
        """Raises the errors that need no problem, and no compiling."""
        plug_in = self._read()
        if not (self.checked or _all_are_checked.get()):
            plug_in.require_compilable(params)

    def _read(self) -> "PlugIn":
        from csplab.toolkit.compiled.run import PlugIn

        if self._plug_in is None or self._plug_in.program.is_stale():
            self._plug_in = PlugIn(self.function, self.parameters, self.counters)
        return self._plug_in


def is_compiled(algorithm: Algorithm[Any]) -> bool:
    """Whether it is a user's function that runs as machine code."""
    return isinstance(algorithm.prepare, _Builder) and not algorithm.prepare.checked


@contextmanager
def checked_mode() -> Iterator[None]:
    """Within it, every compiled plug-in runs as plain Python."""
    token = _all_are_checked.set(True)
    try:
        yield
    finally:
        _all_are_checked.reset(token)


def _require_names(counters: Sequence[str]) -> None:
    if isinstance(counters, str) or not all(str(name).isidentifier() for name in counters):
        raise TypeError('`counters` should be a list of names, as in ["restarts"]')
    for name in counters:
        if name == "moves" or hasattr(np.record, name):
            raise TypeError(f"no counter can be called {name!r}, since that name is taken")
