"""Finds all that a kernel is made from. Numba's own cache misses an edit in another file."""

import hashlib
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import EnumMeta
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = sys.stdlib_module_names | {"llvmlite", "numba", "numpy"}
"""Their versions stand for their sources."""

_ADDRESS = re.compile(" at 0x[0-9a-fA-F]+")


class Sources:
    """What a function refers to, directly or not: steps, intrinsics, classes and constants.

    A constant counts by its value. A function counts by its module's text, and by its bytecode too,
    because the file may have changed since it was imported.
    """

    def __init__(self, function: object) -> None:
        self.modules: set[str] = set()
        self.bytecode_size = 0
        self._seen: set[object] = set()
        described = self._describe(function), [text_digest(name) for name in sorted(self.modules)]
        self.digest = hashlib.sha256(repr(described).encode()).hexdigest()

    def _describe(self, value: Any) -> object:
        """Plain data, whose `repr` is the same in every process, and changes if the value does."""
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, FunctionType | type):
            return self._definition(value)
        if hasattr(value, "__wrapped__"):  # Such as an intrinsic.
            return self._describe(value.__wrapped__)
        if isinstance(value, CodeType):
            self.bytecode_size += len(value.co_code)
            return value.co_code, value.co_names, self._describe(value.co_consts)
        if isinstance(value, np.ndarray):
            return value.dtype, value.shape, value.tobytes()
        if isinstance(value, Mapping):
            return self._describe(list(value.items()))
        if isinstance(value, tuple | list):
            return self._describe(type(value)), [self._describe(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(map(repr, value))
        if type(getattr(value, "__self__", value)).__module__.startswith("numba."):
            # A field named `step` leads to that decorator, and so to Numba's registries.
            return _ADDRESS.sub("", repr(value))
        return repr(value)

    def _definition(self, defined: Any) -> object:
        name = defined.__module__, defined.__qualname__
        if defined in self._seen or _is_library(defined.__module__):
            return name
        self._seen.add(defined)
        self.modules.add(defined.__module__)
        if isinstance(defined, EnumMeta):
            return name, repr(defined.__members__)
        if isinstance(defined, type):
            return name, getattr(defined, "_fields", ())
        code, cells = defined.__code__, defined.__closure__ or ()
        scope = dict(zip(code.co_freevars, [cell.cell_contents for cell in cells], strict=True))
        # Bytecode lists the names of globals and of attributes together.
        names = sorted({name for inner in codes_in(code) for name in inner.co_names} | set(scope))
        used = list(_look_up(names, defined.__globals__ | scope, set()))
        return name, self._describe([code, defined.__defaults__, used])


def codes_in(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the functions and comprehensions within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes_in(constant)


def _look_up(
    names: list[str], scope: Mapping[str, object], entered: set[ModuleType]
) -> Iterator[tuple[str, object]]:
    """Also in the modules that it finds, for a reference such as `bounds.assign`."""
    for name in names:
        if name not in scope:
            continue
        value = scope[name]
        yield name, value
        if isinstance(value, ModuleType) and not (value in entered or _is_library(value.__name__)):
            entered.add(value)
            yield from _look_up(names, vars(value), entered)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


@cache
def text_digest(module: str) -> str:
    """Of an imported module's file. It is empty for one that has none, such as a notebook."""
    with suppress(KeyError, AttributeError, OSError):
        return hashlib.sha256(Path(str(sys.modules[module].__file__)).read_bytes()).hexdigest()
    return ""
