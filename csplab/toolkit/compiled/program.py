"""A user's function, with the functions that it calls, as a kernel or as plain Python."""

import builtins
import dis
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property, partial
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np

from csplab.jit.compiler import Kernel
from csplab.jit.compiling.sources import Sources, codes_in, text_digest
from csplab.jit.handles import Handle
from csplab.jit.user_code import lines, members

UNDEFINED = object()

_LIBRARIES = sys.stdlib_module_names | {"csplab", "numba", "numpy"}
_INSTALLED = {"site-packages", "dist-packages"}
_ATTRIBUTE_LOADS = ("LOAD_ATTR", "LOAD_METHOD")


class Reference(NamedTuple):
    """A global or an enclosing function's variable, and then any attributes of modules."""

    path: tuple[str, ...]
    value: Any
    place: str


def look_up(function: FunctionType, path: tuple[str, ...]) -> Any:
    first, *attributes = path
    value = UNDEFINED
    if function.__closure__ and first in function.__code__.co_freevars:
        with suppress(ValueError):  # The cell is empty.
            value = function.__closure__[function.__code__.co_freevars.index(first)].cell_contents
    else:
        value = function.__globals__.get(first, getattr(builtins, first, UNDEFINED))
    for name in attributes:
        value = getattr(value, name, UNDEFINED)
    return value


def references_in(function: FunctionType) -> list[Reference]:
    found: list[Reference] = []
    for code in codes_in(function.__code__):
        is_in_module = False
        for step in _instructions(code):
            is_outer = step.opname == "LOAD_DEREF" and step.argval in function.__code__.co_freevars
            if is_outer or step.opname == "LOAD_GLOBAL":
                path: tuple[str, ...] = (step.argval,)
            elif is_in_module and step.opname in _ATTRIBUTE_LOADS:
                path = (*found.pop().path, step.argval)
            else:
                is_in_module = False
                continue
            place = f"{code.co_filename}:{step.positions and step.positions.lineno}"
            found.append(Reference(path, look_up(function, path), place))
            is_in_module = isinstance(found[-1].value, ModuleType)
    return found


def attributes_in(function: FunctionType, other_owners: set[str]) -> Iterator[str]:
    """The names that follow a dot, unless one of `other_owners` stands before it."""
    for code in codes_in(function.__code__):
        owner = None
        for step in _instructions(code):
            if step.opname in _ATTRIBUTE_LOADS and owner not in other_owners:
                yield step.argval
            owner = step.argval if isinstance(step.argval, str) else None


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    return (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")


def own_function(value: Any, main: FunctionType) -> FunctionType | None:
    """The plain function, if the value is one from `main`'s package or from an uninstalled file.

    That drops a decorator of Numba's, which would test no index and lose the lines of errors.
    """
    function = value.py_func if type(value).__name__ == "CPUDispatcher" else value
    if not isinstance(function, FunctionType):
        return None
    package, own_package = (str(f.__module__).partition(".")[0] for f in (function, main))
    is_installed = package in _LIBRARIES or _INSTALLED & {
        *Path(function.__code__.co_filename).parts
    }
    return function if package == own_package or not is_installed else None


class Role(NamedTuple):
    """What a user's function is for."""

    name: str  # "search", or the keyword of a variant's part
    owner: type  # of its first argument
    members: Mapping[str, Callable[..., Any]]  # those of that class, from `bind_members`
    call: Callable[[Any, Any, Any], None]  # a step that calls it, given it, a handle and `params`
    no_result: str | None  # why it returns nothing, unless it has to

    @property
    def noun(self) -> str:
        """What messages call its first argument."""
        return "search" if self.name == "search" else "view"


class Program:
    def __init__(self, main: FunctionType, role: Role) -> None:
        self.main, self.role = main, role
        self.functions: dict[FunctionType, list[Reference]] = {}
        """The user's own, with what each refers to."""
        self.recursive: list[Reference] = []
        """Those of the references that lead to a function which is already under way."""
        self._add(main)
        others = {main.__code__.co_varnames[main.__code__.co_argcount - 1], "counters"}
        self.methods = {name for f in self.functions for name in attributes_in(f, others)}
        """Every member of its search or view that it may use is among them."""

    def _add(self, function: FunctionType, *callers: FunctionType) -> None:
        self.functions[function] = references_in(function)
        for reference in self.functions[function]:
            helper = own_function(reference.value, self.main)
            if helper in (function, *callers):
                self.recursive.append(reference)
            elif helper and helper not in self.functions:
                self._add(helper, function, *callers)

    def is_stale(self) -> bool:
        """Whether a name has been given another value since, as happens in a notebook."""
        return any(
            look_up(function, reference.path) is not reference.value
            for function, references in self.functions.items()
            for reference in references
        )

    @cached_property
    def plain(self) -> Callable[..., Any]:
        """For the checked mode. A helper under Numba's decorator could not take its search."""
        values = [reference.value for found in self.functions.values() for reference in found]
        if all(
            own_function(value, self.main) in (None, value) for value in filter(callable, values)
        ):
            return self.main
        return self._copy(self.main, lambda function: function, {})

    @cached_property
    def kernel(self) -> Kernel[[Handle, np.record], None]:
        main, call = self._copy(self.main, partial(_jitted, self.main), {}), self.role.call

        def plug_in(handle: Handle, params: np.record) -> None:
            call(main, handle, params)

        kernel = Kernel(plug_in)
        # The places of errors are compiled in.
        places = [code.co_linetable for f in self.functions for code in codes_in(f.__code__)]
        kernel.sources = Sources([plug_in, _digest_of(*self.role.members.values()), places])
        return kernel

    def _copy(
        self,
        function: FunctionType,
        wrap: Callable[[FunctionType], Callable[..., Any]],
        copies: dict[FunctionType, Callable[..., Any]],
    ) -> Callable[..., Any]:
        """A wrapped copy, whose scope has only what it uses, with wrapped copies of the helpers."""
        if function in copies:
            return copies[function]
        code, scope = function.__code__, {"__name__": function.__module__}
        cells = {name: CellType() for name in code.co_freevars}
        copy = FunctionType(code, scope, None, function.__defaults__, tuple(cells.values()))
        copy.__qualname__, copy.__kwdefaults__ = function.__qualname__, function.__kwdefaults__
        copies[function] = wrap(copy)
        for path, value, _ in self.functions[function]:
            if helper := own_function(value, self.main):
                _replace(scope, function, path, self._copy(helper, wrap, copies))
            elif value is not UNDEFINED:
                scope.setdefault(path[0], look_up(function, path[:1]))
        for name in cells.keys() & scope.keys():
            cells[name].cell_contents = scope[name]
        return copies[function]


def _replace(
    scope: dict[str, Any], function: FunctionType, path: tuple[str, ...], new: Any
) -> None:
    """Sets a name such as `helpers.moves.swap`, in copies of the modules on the way."""
    for length, name in enumerate(path[:-1], 1):
        module = look_up(function, path[:length])
        if scope.get(name, module) is module:
            scope[name] = ModuleType(module.__name__)
            vars(scope[name]).update(vars(module))
        scope = vars(scope[name])
    scope[path[-1]] = new


def _jitted(main: FunctionType, function: FunctionType) -> Callable[..., Any]:
    jitted: Callable[..., Any] = numba.njit(
        function,
        boundscheck=True,
        forceinline=function.__code__ is main.__code__,  # It may be called for every variable.
        pipeline_class=lines.PipelineWithPlaces,
        _nrt=True,
        error_model="python",
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
    )
    return jitted


@cache
def _digest_of(*methods: Callable[..., Any]) -> str:
    """Of what a kernel is made from without naming it: Numba finds methods by their type."""
    texts = [text_digest(module.__name__) for module in (lines, members)]
    return Sources([methods, texts]).digest
