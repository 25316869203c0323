"""Handles: one pointer that stands for a named tuple of arrays.

Users' code passes its search to every call. A pointer costs nothing to pass, or to compile, where
the tuple has a hundred fields. It points to a word for each field: an address, or a number.
"""

import struct
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import (
    NativeValue,
    lower_builtin,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from csplab.jit.compiler import Kernel
from csplab.jit.compiling.steps import declare
from csplab.jit.pointers import load_constant, pointed
from csplab.model.network.ragged import Numbers

P = ParamSpec("P")
R = TypeVar("R")


class Handle(NamedTuple):
    """What Python passes for one. It keeps the tuple and its words alive."""

    address: int
    held: tuple[Any, ...]
    words: Numbers
    owner: str  # the name of the class whose members it has in compiled code


def new_handle(held: tuple[Any, ...], owner: str = "") -> Handle:
    words = np.fromiter(_words_of(held), np.int64)
    return Handle(words.ctypes.data, held, words, owner)


def _words_of(fields: tuple[Any, ...]) -> Iterator[int]:
    for field in fields:
        if isinstance(field, tuple):
            yield from _words_of(field)
        elif isinstance(field, np.ndarray | np.void):
            yield address_of(field)
        elif isinstance(field, float):
            yield from struct.unpack("q", struct.pack("d", field))
        else:
            yield int(field or 0)


def address_of(memory: Any) -> int:
    """Of an array's or a record's first byte."""
    return int(np.frombuffer(memory, np.uint8).ctypes.data)


class HandleType(types.Type):
    def __init__(self, held: Any, owner: str) -> None:
        self.held, self.owner = held, owner
        super().__init__(name=owner)  # What Numba's messages call it.

    @property
    def key(self) -> Any:
        return self.held, self.owner

    @property
    def mangling_args(self) -> Any:
        return f"Handle{self.owner}", (self.held,)


register_model(HandleType)(models.OpaqueModel)


@typeof_impl.register(Handle)
def _type_handle(handle: Handle, context: Any) -> HandleType:
    return HandleType(pointed(typeof_impl(handle.held, context)), handle.owner)


@unbox(HandleType)
def _unbox_handle(_: Any, handle: Any, boxing: Any) -> Any:
    return NativeValue(boxing.pyapi.long_as_voidptr(boxing.pyapi.tuple_getitem(handle, 0)))


def held_by(handle: Any) -> Any:
    """The named tuple. In plain Python, a handle is any object that has it as `_held`."""
    return handle._held


@type_callable(held_by)
def _type_held(_: Any) -> Any:
    return lambda handle: handle.held if isinstance(handle, HandleType) else None


@lower_builtin(held_by, HandleType)
def _load_held(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Emits a load for each field, so that LLVM can drop those that are not used."""
    word, places = ir.IntType(64), count()
    words = builder.bitcast(args[0], word.as_pointer())

    def load(kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, list(map(load, kind)))
        address, wanted = builder.gep(words, [word(next(places))]), context.get_value_type(kind)
        if isinstance(wanted, ir.IntType):
            return builder.trunc(load_constant(builder, address), wanted)
        return load_constant(builder, builder.bitcast(address, wanted.as_pointer()))

    return load(signature.return_type)


class InKernel(Generic[P, R]):
    """Decorates a step on a named tuple and whole numbers, which is compiled in any case.

    The checked mode runs other steps as plain Python, which is too slow for these, or lacks their
    vectors and their arithmetic.
    """

    def __init__(self, step: Callable[P, R]) -> None:
        def checked(handle: Handle, numbers: tuple[int, ...]) -> Any:
            return self(held_by(handle), *numbers)  # type: ignore[call-arg, arg-type]

        self.__wrapped__ = step  # What the compile cache knows it by.
        self._kernel: Kernel[..., R] = Kernel(checked)
        self._handle = new_handle(())
        declare(self, lambda _: step, inline=True)

    def __call__(self, *args: P.args, **_: P.kwargs) -> R:
        if args[0] is not self._handle.held:
            self._handle = new_handle(args[0])  # type: ignore[arg-type]
            self._code = self._kernel.compiled_for(self._handle, args[1:])
        return self._code(self._handle, args[1:])
