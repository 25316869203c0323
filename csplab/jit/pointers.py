"""Named tuples of arrays, made cheap to pass between the steps of a kernel.

Numba counts references to every array of a tuple at every call, and tests every index for being
negative. That halves a kernel's speed, and multiplies its compile time. Pointers have neither cost.

Users' code passes its search to every call. A pointer costs nothing to pass, or to compile, where
the tuple has a hundred fields.
"""

import ctypes
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import (
    NativeValue,
    intrinsic,
    lower_builtin,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)
from numpy.typing import NDArray

from csplab.model.network.ragged import Numbers


@intrinsic
def pointers(_: Any, arrays: Any) -> Any:
    """The same named tuple with a pointer for each array. A pointer has items but no length."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _point(context, builder, arrays, args[0])

    return pointed(arrays)(arrays), emit


def pointed(kind: Any) -> Any:
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types(list(map(pointed, kind)), kind.instance_class)
    if not isinstance(kind, types.Array):
        return kind
    if (kind.ndim, kind.layout) != (1, "C"):
        raise TypeError("pointers() takes contiguous arrays of one dimension")
    return types.CPointer(kind.dtype)


def _point(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.BaseNamedTuple):
        fields = [
            _point(context, builder, inner, builder.extract_value(value, index))
            for index, inner in enumerate(kind)
        ]
        return context.make_tuple(builder, pointed(kind), fields)
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    return value


@intrinsic
def items_between(_: Any, first: Any, second: Any) -> Any:
    """How far the second pointer lies beyond the first, within one array of 64-bit numbers."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = context.get_value_type(types.int64)
        start, end = (builder.ptrtoint(pointer, word) for pointer in args)
        return builder.ashr(builder.sub(end, start), word(3))

    return types.int64(first, second), emit


_ROOM_BYTES = 4096


class HandleType(types.Type):
    """Numba's type for a pointer to a named tuple."""

    def __init__(self, held: Any) -> None:
        self.held = held
        super().__init__(name="Search")  # What Numba's messages call it.

    @property
    def key(self) -> Any:
        return self.held

    @property
    def mangling_args(self) -> Any:
        return "Handle", (self.held,)


register_model(HandleType)(models.OpaqueModel)


class Handle(NamedTuple):
    """What Python passes for a handle. It keeps the tuple and its room alive."""

    address: int
    held: tuple[Any, ...]
    room: Numbers


@typeof_impl.register(Handle)
def _type_handle(handle: Handle, context: Any) -> HandleType:
    return HandleType(pointed(typeof_impl(handle.held, context)))


@unbox(HandleType)
def _unbox_handle(_: Any, handle: Any, boxing: Any) -> Any:
    return NativeValue(boxing.pyapi.long_as_voidptr(boxing.pyapi.tuple_getitem(handle, 0)))


def new_room() -> NDArray[np.int64]:
    """Memory for the named tuple of one handle."""
    return np.zeros(_ROOM_BYTES // 8, np.int64)


@intrinsic
def put_in(_: Any, room: Any, held: Any) -> Any:
    """Stores the tuple. Its handle is for later calls of a kernel, which take it as constant."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        assert context.get_abi_sizeof(args[1].type) <= _ROOM_BYTES
        builder.store(args[1], builder.bitcast(args[0], args[1].type.as_pointer()))
        return context.get_dummy_value()

    return types.void(room, held), emit


@intrinsic
def handle_of(_: Any, room: Any, held: Any) -> Any:
    """`held` only gives its type."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], cgutils.voidptr_t)

    return HandleType(held)(room, held), emit


def _load_constant(builder: Any, address: Any) -> Any:
    """Tells LLVM that no store changes it, so that it can be moved out of a user's loops."""
    loaded = builder.load(address)
    loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    return loaded


def constant_at(numbers: Numbers, index: int) -> int:
    """An item of an array that nothing changes."""
    return int(numbers[index])


@type_callable(constant_at)
def _type_constant(_: Any) -> Any:
    return lambda numbers, index: numbers.dtype


@lower_builtin(constant_at, types.CPointer, types.Integer)
def _emit_constant(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    index = context.cast(builder, args[1], signature.args[1], types.int64)
    return _load_constant(builder, builder.gep(args[0], [index]))


def held_by(handle: Any) -> Any:
    """The named tuple. In plain Python, a handle is any object that has it as `_held`."""
    return handle._held


@type_callable(held_by)
def _type_held(_: Any) -> Any:
    return lambda handle: handle.held if isinstance(handle, HandleType) else None


@lower_builtin(held_by, HandleType)
def _load_held(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Emits a load for each field, so that LLVM can drop those that are not used."""

    def load(kind: Any, address: Any) -> Any:
        if not isinstance(kind, types.BaseNamedTuple):
            return _load_constant(builder, address)
        fields = [load(k, cgutils.gep_inbounds(builder, address, 0, i)) for i, k in enumerate(kind)]
        return context.make_tuple(builder, kind, fields)

    pointer = context.get_value_type(signature.return_type).as_pointer()
    return load(signature.return_type, builder.bitcast(args[0], pointer))


def call_python(address: int) -> None:
    """Calls the Python function whose `id` is given. What that raises ends a kernel too."""
    ctypes.cast(int(address), ctypes.py_object).value()


@type_callable(call_python)
def _type_call(_: Any) -> Any:
    return lambda address: types.void


@lower_builtin(call_python, types.int64)
def _emit_call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    python = context.get_python_api(builder)
    lock = python.gil_ensure()
    result = python.call_function_objargs(builder.inttoptr(args[0], python.pyobj), [])
    python.decref(result)
    python.gil_release(lock)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
        context.call_conv.return_exc(builder)
    return context.get_dummy_value()
