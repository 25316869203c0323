"""Turns an expression over whole numbers and symbols into the table of its constraint.

Arithmetic is exact. A comparison of something undefined, such as a division by zero, is false.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations, pairwise
from math import prod
from typing import Any, NamedTuple

import numpy as np

from csplab.model import limits
from csplab.model.network.builder import Builder, Weight, cost_and_unit
from csplab.model.network.ragged import Array
from csplab.model.network.tables import DenseTable, Table
from csplab.model.stated.expressions import Call, Expression, Reference
from csplab.system.errors import Refusal

MOST_AXES = 32  # NumPy's limit
_SAFE = 2**62
_LARGEST_BITS = 4096


def add_table(builder: Builder, expression: Expression, weight: Weight, subject: str) -> None:
    """The constraint costs `weight` where the expression is false."""
    places: dict[int, int] = {}
    pattern, scope = renumbered(expression, places), list(places)
    cost, unit = cost_and_unit(weight)

    def make() -> Table:
        holds = tabulated(builder, pattern, scope, subject, is_condition=True)
        return DenseTable(np.where(holds, 0, cost))

    builder.add_shared(scope, (pattern, cost), make, unit)


def tabulated(
    builder: Builder, pattern: Expression, scope: Sequence[int], subject: str, is_condition: bool
) -> Array:
    """The pattern's value for each tuple. Unless it is a condition, it must always have one."""
    if len(scope) > MOST_AXES:  # Only fixed variables can get a table this wide.
        limits.TABLE.check(2 ** len(scope), subject)
    domains = builder.domains(scope)
    shape = list(map(len, domains))
    builder.expect_tuples(prod(shape), subject)
    axes = iter(np.ix_(*(range(size) for size in shape if size > 1)))
    columns = [_array(d)[next(axes)] if len(d) > 1 else _array(d) for d in domains]
    value = _evaluate(pattern, columns)
    array = _truth(value, "a constraint") if is_condition else value.array
    return np.broadcast_to(array, [size for size in shape if size > 1] or [1]).reshape(shape)


def renumbered(expression: Expression, scope: dict[int, int]) -> Expression:
    """Numbers the variables by first use, so that like constraints come out equal."""
    if isinstance(expression, Reference):
        return Reference(scope.setdefault(expression.variable, len(scope)))
    if isinstance(expression, Call):
        return Call(expression.operator, tuple([renumbered(e, scope) for e in expression.operands]))
    return expression


class _Value(NamedTuple):
    array: Array
    defined: Any = np.True_


def _array(values: Sequence[Any]) -> Array:
    small = all(isinstance(value, int) and abs(value) < _SAFE for value in values)
    return np.array(values, np.int64 if small else object)


def _evaluate(expression: Expression, columns: list[Array]) -> _Value:
    if isinstance(expression, Reference):
        return _Value(columns[expression.variable])
    if not isinstance(expression, Call):
        return _Value(_array([expression]))
    name, operands = expression.operator, [_evaluate(e, columns) for e in expression.operands]
    if name == "if":
        chosen, (yes, no) = _truth(operands[0], name), operands[1:]
        return _Value(
            np.where(chosen, yes.array, no.array), np.where(chosen, yes.defined, no.defined)
        )
    if name in _LOGIC:
        return _Value(_LOGIC[name](*(_truth(value, name) for value in operands)).astype(np.int64))

    defined = reduce(np.logical_and, (value.defined for value in operands))
    arrays = [value.array for value in operands]
    if name not in _EQUALITIES:
        arrays = [_numbers(array, name) for array in arrays]
    if name in _COMPARISONS:
        return _Value((_COMPARISONS[name](*arrays) & defined).astype(np.int64))
    if name in _DIVISIONS:
        nonzero = arrays[1] != 0
        return _Value(
            _DIVISIONS[name](arrays[0], np.where(nonzero, arrays[1], 1)), defined & nonzero
        )
    if name == "pow":
        natural = arrays[1] >= 0
        return _Value(_power(arrays[0], np.where(natural, arrays[1], 0)), defined & natural)
    return _Value(_ARITHMETIC[name](*arrays), defined)


def _numbers(array: Array, user: str) -> Array:
    for value in array.flat if array.dtype == object else ():
        if isinstance(value, str):
            raise Refusal(f"'{user}' needs numbers, and '{value}' is a symbol.")
    return array


def _truth(value: _Value, user: str) -> Array:
    if not np.all((value.array == 0) | (value.array == 1) | ~value.defined):
        raise Refusal(f"{user} needs a condition, as in x < y, and has a number or a symbol.")
    return (value.array == 1) & value.defined  # type: ignore[no-any-return]


def _magnitude(array: Array) -> int:
    return int(np.abs(array).max()) + 1


def _widened(array: Array, bound: int) -> Array:
    """In Python's integers, if results up to `bound` would overflow NumPy's."""
    if bound.bit_length() > _LARGEST_BITS:
        raise Refusal(f"an expression reaches numbers of more than {_LARGEST_BITS} bits.")
    return array.astype(object) if bound >= _SAFE else array


def _add(left: Array, right: Array) -> Any:
    return _widened(left, _magnitude(left) + _magnitude(right)) + right


def _multiply(left: Array, right: Array) -> Any:
    return _widened(left, _magnitude(left) * _magnitude(right)) * right


def _power(base: Array, exponent: Array) -> Any:
    if np.any(exponent % 1 != 0):
        raise Refusal("a power needs a whole exponent.")
    bound = max(2, _magnitude(base)) ** min(_magnitude(exponent), _LARGEST_BITS)
    return _widened(base, bound) ** exponent.astype(np.int64)


def _truncate(left: Array, right: Array) -> Any:
    return np.where((left < 0) == (right < 0), 1, -1) * (abs(left) // abs(right))


def _chain(compare: Callable[[Array, Array], Any]) -> Callable[..., Any]:
    return lambda *arrays: reduce(np.logical_and, (compare(*pair) for pair in pairwise(arrays)))


def _fold(combine: Callable[[Array, Array], Any]) -> Callable[..., Any]:
    return lambda *arrays: reduce(combine, arrays)


def _is_among(value: Array, *options: Array) -> Any:
    return reduce(np.logical_or, (value == option for option in options), np.zeros(1, bool))


def _all_differ(*arrays: Array) -> Any:
    return reduce(np.logical_and, (left != right for left, right in combinations(arrays, 2)))


_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "neg": np.negative,
    "abs": np.abs,
    "divisor": lambda x: np.where(x == 0, 1, x),  # See undefined.py.
    "sqr": lambda x: _multiply(x, x),
    "add": _fold(_add),
    "mul": _fold(_multiply),
    "min": _fold(np.minimum),
    "max": _fold(np.maximum),
    "sub": lambda x, y: _add(x, -y),
    "dist": lambda x, y: abs(_add(x, -y)),
}
_DIVISIONS: dict[str, Callable[[Array, Array], Any]] = {
    "div": _truncate,  # XCSP3 rounds toward 0, and our own // and % round down.
    "mod": lambda x, y: x - y * _truncate(x, y),
    "//": np.floor_divide,
    "%": np.remainder,
    "/": np.frompyfunc(Fraction, 2, 1),
}
_EQUALITIES: dict[str, Callable[..., Any]] = {
    "eq": _chain(np.equal),
    "ne": _all_differ,
    "in": _is_among,
    "notin": lambda *arrays: ~_is_among(*arrays),
}
_COMPARISONS = _EQUALITIES | {
    "lt": _chain(np.less),
    "le": _chain(np.less_equal),
    "gt": _chain(np.greater),
    "ge": _chain(np.greater_equal),
}
_LOGIC: dict[str, Callable[..., Any]] = {
    "not": np.logical_not,
    "and": _fold(np.logical_and),
    "or": _fold(np.logical_or),
    "xor": _fold(np.logical_xor),
    "iff": _chain(np.equal),
    "imp": lambda x, y: ~x | y,
}
