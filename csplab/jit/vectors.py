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
from numba.extending import lower_builtin, models, register_model, type_callable
from numba.types import float64, int64, void
from numpy.typing import DTypeLike, NDArray

from csplab.jit.compiler import step
from csplab.jit.operations import operation

_WORD, _INDEX = ir.IntType(64), ir.IntType(32)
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


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: VectorType) -> None:
        lane = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.width))


def _is_float(vector: Any) -> bool:
    return isinstance(vector.type.element, ir.FloatType)


def _address(builder: Any, pointer: Any, start: Any, width: int) -> Any:
    kind = ir.VectorType(pointer.type.pointee, width)
    return builder.bitcast(builder.gep(pointer, [start]), kind.as_pointer())


def _compare(builder: Any, symbol: str, left: Any, right: Any) -> Any:
    return (builder.fcmp_ordered if _is_float(left) else builder.icmp_signed)(symbol, left, right)


@operation(lambda pointer, _, lanes: VectorType(pointer.dtype, len(lanes))(pointer, int64, lanes))
def load(builder: Any, pointer: Any, start: Any, lanes: Any) -> Any:
    """pointer[start : start + len(lanes)]"""
    return builder.load(_address(builder, pointer, start, lanes.type.count), align=1)


@operation(lambda pointer, _, vector: void(pointer, int64, VectorType(pointer.dtype, vector.width)))
def store(builder: Any, pointer: Any, start: Any, vector: Any) -> None:
    """pointer[start : start + width] = vector"""
    builder.store(vector, _address(builder, pointer, start, vector.type.count), align=1)


@operation(lambda number, lanes: VectorType(number, len(lanes))(number, lanes))
def spread(builder: Any, number: Any, lanes: Any) -> Any:
    """A vector with `number` in every lane."""
    return _broadcast(builder, number, lanes.type.count)


@operation(lambda vector, _: vector(vector, vector.element))
def filled(builder: Any, vector: Any, number: Any) -> Any:
    """A vector like the given one, with `number`, or its low bits, in every lane."""
    return _broadcast(builder, number, vector.type.count)


def _broadcast(builder: Any, number: Any, width: int) -> Any:
    undefined = ir.VectorType(number.type, width)(ir.Undefined)
    first = builder.insert_element(undefined, number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, width)(None))


@operation(lambda vector, *_: vector(vector, vector, vector, vector))
def where_below(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane: then if left < right else otherwise."""
    return builder.select(_compare(builder, "<", left, right), then, otherwise)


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
        prefix = "f" if _is_float(args[0]) else ""
        return getattr(builder, prefix + instruction)(*args)


_define_operator(operator.add, "add")
_define_operator(operator.sub, "sub")
_define_operator(operator.mul, "mul")
_define_operator(operator.or_, "or_")


@operation(lambda vector: vector.element(vector))
def smallest(builder: Any, vector: Any) -> Any:
    """The least lane."""
    if _is_float(vector):
        return _reduce(builder, "fmin", vector, fastmath=["nnan", "nsz"])
    return _reduce(builder, "smin", vector)


@operation(lambda vector: vector.element(vector))
def total(builder: Any, vector: Any) -> Any:
    """The sum of an integer vector's lanes."""
    return _reduce(builder, "add", vector)


def _reduce(builder: Any, way: str, vector: Any, fastmath: Any = ()) -> Any:
    lane = vector.type.element
    name = f"llvm.vector.reduce.{way}.v{vector.type.count}{lane.intrinsic_name}"
    function = builder.module.declare_intrinsic(name, fnty=ir.FunctionType(lane, [vector.type]))
    return builder.call(function, [vector], fastmath=fastmath)


def _comparison(symbol: str) -> Any:
    """Makes an operation that gives a word, with a bit for each lane where a comparison holds."""

    @operation(lambda vector, _: int64(vector, vector))
    def compare(builder: Any, left: Any, right: Any) -> Any:
        bits = builder.bitcast(_compare(builder, symbol, left, right), ir.IntType(left.type.count))
        return builder.zext(bits, _WORD)

    return compare


equal_lanes = _comparison("==")
lanes_below = _comparison("<")


@operation(lambda _: int64(int64))
def count_bits(builder: Any, word: Any) -> Any:
    """How many bits of a word are set."""
    return builder.ctpop(word)


@operation(lambda _: int64(int64))
def lowest_bit(builder: Any, word: Any) -> Any:
    """The position of the lowest bit that is set."""
    return builder.cttz(word, ir.IntType(1)(0))


@operation(lambda *_: float64(float64, float64, float64))
def fused_multiply_add(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c with a single rounding, on any CPU."""
    return builder.fma(a, b, c)


WIDTH = 8

# Three rounds of shuffles. Each pairs the rows that lie a distance apart, and makes two new rows.
_ROUNDS = (
    (2, (0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15)),
    (1, (0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15)),
    (4, (0, 1, 2, 3, 8, 9, 10, 11), (4, 5, 6, 7, 12, 13, 14, 15)),
)


@operation(lambda matrix, *_: void(matrix, int64, int64, matrix))
def transpose_block(builder: Any, matrix: Any, start: Any, stride: Any, block: Any) -> None:
    """block[8 * j + i] = matrix[start + stride * i + j], for i and j below 8."""
    order = ir.VectorType(_INDEX, WIDTH)
    offsets = [builder.add(start, builder.mul(stride, _WORD(i))) for i in range(WIDTH)]
    rows = [builder.load(_address(builder, matrix, at, WIDTH), align=1) for at in offsets]
    for distance, low, high in _ROUNDS:
        for i in range(WIDTH):
            if not i & distance:
                pair = rows[i], rows[i + distance]
                rows[i] = builder.shuffle_vector(*pair, order(list(low)))
                rows[i + distance] = builder.shuffle_vector(*pair, order(list(high)))
    for i, row in enumerate(rows):
        builder.store(row, _address(builder, block, _WORD(WIDTH * i), WIDTH), align=1)
