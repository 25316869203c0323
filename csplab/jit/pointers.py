"""Named tuples of arrays, made cheap to pass between the steps of a kernel.

Numba counts references to every array of a tuple at every call, and tests every index for being
negative. That halves a kernel's speed, and multiplies its compile time. Pointers have neither cost.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import NativeValue, lower_builtin, type_callable, unbox

from csplab.jit.operations import operation
from csplab.model.network.ragged import Numbers


def pointed(kind: Any) -> Any:
    """The same type with a pointer for each array. A pointer has items but no length."""
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types(list(map(pointed, kind)), kind.instance_class)
    if not isinstance(kind, types.Array):
        return kind
    if (kind.ndim, kind.layout) != (1, "C"):
        raise TypeError("a kernel's named tuples take contiguous arrays of one dimension")
    return types.CPointer(kind.dtype)


@unbox(types.CPointer)
def _unbox_pointer(kind: Any, array: Any, boxing: Any) -> Any:
    """NumPy keeps the address of an array's data right after the header of every object."""
    field_type = boxing.context.get_value_type(kind).as_pointer()
    field = cgutils.pointer_add(boxing.builder, array, object.__basicsize__, field_type)
    return NativeValue(boxing.builder.load(field))


@operation(lambda first, second: types.int64(first, second))
def items_between(builder: Any, first: Any, second: Any) -> Any:
    """How far the second pointer lies beyond the first, within one array of 64-bit numbers."""
    word = ir.IntType(64)
    start, end = builder.ptrtoint(first, word), builder.ptrtoint(second, word)
    return builder.ashr(builder.sub(end, start), word(3))


def load_constant(builder: Any, address: Any) -> Any:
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
    return load_constant(builder, builder.gep(args[0], [index]))


@operation(lambda pointer, _: types.void(pointer, types.int64))
def prefetch(builder: Any, pointer: Any, index: Any) -> None:
    """Starts to bring an item into the cache. An index beyond the array does no harm."""
    address, number = ir.IntType(8).as_pointer(), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [address, number, number, number])
    hint = builder.module.declare_intrinsic("llvm.prefetch", [address], kind)
    item = builder.bitcast(builder.gep(pointer, [index]), address)
    builder.call(hint, [item, number(0), number(3), number(1)])  # To read, to keep, as data.
