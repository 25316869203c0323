"""The plain evaluator of a point. It shares no code with the interval kernel.

Rational values are exact. Irrational ones, and those too long to keep, have 150 digits.
"""

from fractions import Fraction
from functools import cache, reduce
from math import isqrt
from operator import add, le, lt, mul, neg, sub, truediv
from typing import Any

from csplab.model.numeric.problem import Constraint, NumericProblem, Point, size_in_bits
from csplab.model.stated.expressions import Call, Expression, Reference

_MOST_EXACT_BITS = 20_000
_LARGEST = Fraction(2) ** 5000  # Far beyond any float. Towers of exp stop growing here.
_STEEPEST = Fraction(4000)  # Its exp is beyond that.
_FOLDS: dict[str, Any] = {"add": add, "sub": sub, "mul": mul, "/": truediv, "min": min, "max": max}


class _UndefinedError(ArithmeticError):
    pass


def violated_at(problem: NumericProblem, point: Point) -> list[int]:
    """The positions of the constraints that are false or undefined at a point."""
    for (name, low, high), value in zip(problem.variables, point, strict=True):
        if not low <= value <= high:
            raise ValueError(f"{value} is outside the interval of {name}")
    exact = list(map(Fraction, point))
    return [index for index, c in enumerate(problem.constraints) if not _holds(c, exact)]


def _holds(constraint: Constraint, point: list[Fraction]) -> bool:
    try:
        return all(
            (lt if strict else le)(_value(smaller, point), _value(larger, point))
            for smaller, larger, strict in constraint
        )
    except (_UndefinedError, ZeroDivisionError):
        return False


def _value(expression: Expression, point: list[Fraction]) -> Fraction:
    if isinstance(expression, Reference):
        return point[expression.variable]
    if not isinstance(expression, Call):
        return Fraction(expression)
    name, operands = expression.operator, [_value(e, point) for e in expression.operands]
    if name in _FOLDS:
        result = reduce(_FOLDS[name], operands)
    elif name in ("neg", "abs"):
        result = (neg if name == "neg" else abs)(*operands)
    elif name == "pow":
        base, exponent = operands
        is_short = size_in_bits(base) * abs(exponent) < _MOST_EXACT_BITS
        result = base ** int(exponent) if is_short else _rounded("power", base, exponent)
    else:
        result = _irrational(name, *operands)
    return result if size_in_bits(result) < _MOST_EXACT_BITS else _rounded("mpf", result)


def _irrational(name: str, x: Fraction = Fraction(0)) -> Fraction:
    if name == "pi":
        return _rounded("acos", Fraction(-1))
    if (name == "sqrt" and x < 0) or (name == "log" and x <= 0):
        raise _UndefinedError
    if name == "sqrt" and (root := Fraction(isqrt(x.numerator), isqrt(x.denominator))) ** 2 == x:
        return root
    return _rounded(name, max(-_STEEPEST, min(x, _STEEPEST)) if name == "exp" else x)


def _rounded(function: str, *operands: Fraction | int) -> Fraction:
    context = _context()
    # The precision grows with an operand's size, so that the sine of a huge number is right.
    with context.workprec(500 + max(int(x).bit_length() for x in operands)):
        numbers = (context.mpf(x.numerator) / x.denominator for x in operands)
        result = getattr(context, function)(*numbers)
        if not result:
            return Fraction(0)
        if abs(size := context.mag(result)) > 5000:
            magnitude = _LARGEST if size > 0 else 1 / _LARGEST
        else:
            mantissa, exponent = abs(result).man_exp
            magnitude = int(mantissa) * Fraction(2) ** int(exponent)
        return magnitude if result > 0 else -magnitude


@cache
def _context() -> Any:
    import mpmath  # Slow to import, and a rational problem does without it.

    return mpmath.mp.clone()
