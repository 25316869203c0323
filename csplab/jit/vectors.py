"""Vectors of signed integers or 32-bit floats as values in compiled code.

Numba's own loops over short rows only tie with C. These operations are generic LLVM vector code,
which LLVM maps to what the CPU has, so nothing here depends on an instruction set. No float
may be NaN.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

from csplab.jit.compiler import step

_WORD = ir.IntType(64)
_CACHE_LINE = 64

Lanes = tuple[int, ...]
"""A tuple as long as the vectors are wide. Its length is part of its type, so it is a constant."""


def aligned_zeros(size: int, dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size_in_bytes = size * np.dtype(dtype).itemsize
    memory = np.zeros(size_in_bytes + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size_in_bytes].view(dtype)


class VectorType(types.Type):
    """Numba's type for a vector of `width` lanes."""

    def __init__(self, element: Any, width: int) -> None:
        self.element, self.width = element, width
        super().__init__(name=f"Vector({element}, {width})")

    @property
    def is_float(self) -> bool:
        return bool(self.element == types.float32)

    @property
    def llvm(self) -> Any:
        lane = ir.FloatType() if self.is_float else ir.IntType(self.element.bitwidth)
        return ir.VectorType(lane, self.width)


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: VectorType) -> None:
        super().__init__(manager, vector, vector.llvm)


def _address(builder: Any, pointer: Any, start: Any, vector: VectorType) -> Any:
    return builder.bitcast(builder.gep(pointer, [start]), vector.llvm.as_pointer())


def _call(builder: Any, name: str, result: Any, *args: Any, fastmath: Any = ()) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in args])
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, args, fastmath=fastmath)


def _compare(builder: Any, vector: VectorType, symbol: str, left: Any, right: Any) -> Any:
    return (builder.fcmp_ordered if vector.is_float else builder.icmp_signed)(symbol, left, right)


def _suffix(vector: VectorType) -> str:
    return f"v{vector.width}{'f' if vector.is_float else 'i'}{vector.element.bitwidth}"


@intrinsic
def load(_: Any, pointer: Any, start: Any, lanes: Any) -> Any:
    """pointer[start : start + len(lanes)]"""
    vector = VectorType(pointer.dtype, len(lanes))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(builder, args[0], args[1], vector), align=1)

    return vector(pointer, types.int64, lanes), emit


@intrinsic
def store(_: Any, pointer: Any, start: Any, vector: Any) -> Any:
    """pointer[start : start + width] = vector"""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(builder, args[0], args[1], vector), align=1)
        return context.get_dummy_value()

    return types.void(pointer, types.int64, VectorType(pointer.dtype, vector.width)), emit


@intrinsic
def spread(_: Any, number: Any, lanes: Any) -> Any:
    """A vector with `number` in every lane."""
    vector = VectorType(number, len(lanes))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(builder, args[0], vector)

    return vector(number, lanes), emit


@intrinsic
def filled(_: Any, vector: Any, number: Any) -> Any:
    """A vector like the given one, with `number`, or its low bits, in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(builder, context.cast(builder, args[1], number, vector.element), vector)

    return vector(vector, number), emit


def _broadcast(builder: Any, number: Any, vector: VectorType) -> Any:
    index = ir.IntType(32)
    first = builder.insert_element(vector.llvm(ir.Undefined), number, index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, vector.width)(None))


@intrinsic
def where_below(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane: then if left < right else otherwise."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(_compare(builder, left, "<", *args[:2]), *args[2:])

    return left(left, left, left, left), emit


@step
def minimum(left: Any, right: Any) -> Any:
    """Lane by lane, like the next. LLVM makes one instruction of it."""
    return where_below(left, right, left, right)


@step
def maximum(left: Any, right: Any) -> Any:
    return where_below(right, left, left, right)


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    @type_callable(symbol)
    def result_type(_: Any) -> Any:
        return lambda left, right: left if isinstance(left, VectorType) and left == right else None

    @lower_builtin(symbol, VectorType, VectorType)
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        prefix = "f" if signature.return_type.is_float else ""
        return getattr(builder, prefix + instruction)(*args)


_define_operator(operator.add, "add")
_define_operator(operator.sub, "sub")
_define_operator(operator.mul, "mul")
_define_operator(operator.or_, "or_")


@intrinsic
def smallest(_: Any, vector: Any) -> Any:
    """The least lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind, flags = ("fmin", ["nnan", "nsz"]) if vector.is_float else ("smin", [])
        name = f"llvm.vector.reduce.{kind}.{_suffix(vector)}"
        return _call(builder, name, vector.llvm.element, args[0], fastmath=flags)

    return vector.element(vector), emit


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of an integer vector's lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.vector.reduce.add.{_suffix(vector)}"
        return _call(builder, name, vector.llvm.element, args[0])

    return vector.element(vector), emit


def _comparison(symbol: str) -> Any:
    """Makes an operation that gives a word, with a bit for each lane where a comparison holds."""

    def operation(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            bits = builder.bitcast(_compare(builder, left, symbol, *args), ir.IntType(left.width))
            return builder.zext(bits, _WORD)

        return types.int64(left, left), emit

    return intrinsic(operation)


equal_lanes = _comparison("==")
lanes_below = _comparison("<")


@intrinsic
def count_bits(_: Any, word: Any) -> Any:
    """How many bits of a word are set."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.int64), emit


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest bit that is set."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


@intrinsic
def fused_multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c with a single rounding, on any CPU."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "llvm.fma.f64", ir.DoubleType(), *args)

    return types.float64(types.float64, types.float64, types.float64), emit


WIDTH = 8

# Three rounds of shuffles. Each pairs the rows that lie a distance apart, and makes two new rows.
_ROUNDS = (
    (2, (0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15)),
    (1, (0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15)),
    (4, (0, 1, 2, 3, 8, 9, 10, 11), (4, 5, 6, 7, 12, 13, 14, 15)),
)


@intrinsic
def transpose_block(_: Any, matrix: Any, start: Any, stride: Any, block: Any) -> Any:
    """block[8 * j + i] = matrix[start + stride * i + j], for i and j below 8."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        source, first, pitch, target = args
        vector, order = VectorType(matrix.dtype, WIDTH), ir.VectorType(ir.IntType(32), WIDTH)
        offsets = [builder.add(first, builder.mul(pitch, _WORD(i))) for i in range(WIDTH)]
        rows = [builder.load(_address(builder, source, at, vector), align=1) for at in offsets]
        for distance, low, high in _ROUNDS:
            for i in range(WIDTH):
                if not i & distance:
                    pair = rows[i], rows[i + distance]
                    rows[i] = builder.shuffle_vector(*pair, order(list(low)))
                    rows[i + distance] = builder.shuffle_vector(*pair, order(list(high)))
        for i, row in enumerate(rows):
            builder.store(row, _address(builder, target, _WORD(WIDTH * i), vector), align=1)
        return context.get_dummy_value()

    return types.void(matrix, types.int64, types.int64, matrix), emit
