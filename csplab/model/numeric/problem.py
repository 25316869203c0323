"""The numeric problem: a box, and inequalities of which as many as possible should hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from operator import add, mul, neg, sub, truediv
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.model.stated import expressions
from csplab.model.stated.expressions import Call, Expression
from csplab.system.errors import Refusal

FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos")
"""Those that only a numeric problem has."""

PI = Call("pi", ())
LARGEST_EXPONENT = 1000

Point = Sequence[float]

_RATIONAL: dict[str, Any] = {"add": add, "sub": sub, "mul": mul, "/": truediv}
_OPERATORS = {*_RATIONAL, *FUNCTIONS, "neg", "abs", "min", "max", "pow", "pi"}
_MOST_FOLDED_BITS = 10_000


class RealVariable(NamedTuple):
    name: str
    low: float
    high: float


class Inequality(NamedTuple):
    smaller: Expression
    larger: Expression
    strict: bool = False


Constraint = tuple[Inequality, ...]
"""It holds where all of these do. A chain such as 0 <= x <= 1 has more than one."""


@dataclass(frozen=True, repr=False)
class NumericProblem:
    """A point costs 1 for each constraint that is false or undefined there."""

    variables: tuple[RealVariable, ...]
    constraints: tuple[Constraint, ...]

    def describe(self) -> str:
        return f"{len(self.variables):,} real variables, {len(self.constraints):,} constraints"


def as_constraint(condition: Expression) -> Constraint:
    match condition:
        case Call("and", parts):
            return tuple(inequality for part in parts for inequality in as_constraint(part))
        case Call("lt" | "le" | "gt" | "ge" as order, sides):
            smaller, larger = map(_as_number, sides if order[0] == "l" else reversed(sides))
            return (Inequality(smaller, larger, strict=order[1] == "t"),)
        case Call("eq", _):
            raise Refusal(
                "an equality has no interior, so no box can satisfy it. "
                "Give it a tolerance, as in abs(x - y) <= 0.01."
            )
        case Call("or", _):
            raise Refusal("'or' is for finite domains. For f <= 0 or g <= 0, write min(f, g) <= 0.")
    raise Refusal("a numeric constraint should be an inequality, with <, <=, > or >=.")


def _as_number(expression: Expression) -> Expression:
    """Refuses what has no real value, and works out the rational constants."""
    if not isinstance(expression, Call):
        return expression
    if expression.operator not in _OPERATORS:
        raise Refusal(
            f"'{expression.operator}' cannot be part of a real number. "
            f"Use + - * / ^, abs, min, max, {', '.join(FUNCTIONS)} and pi."
        )
    operands = tuple(map(_as_number, expression.operands))
    if expression.operator == "pow":
        base, exponent = operands
        if not isinstance(exponent, int | Fraction) or exponent % 1:
            raise Refusal("a power needs a whole exponent. Use sqrt(x), or exp(y * log(x)).")
        if abs(int(exponent)) > LARGEST_EXPONENT:
            raise Refusal(f"an exponent should lie within ±{LARGEST_EXPONENT:,}.")
        operands = base, int(exponent)
    return _folded(Call(expression.operator, operands))


def _folded(call: Call) -> Expression:
    numbers = [Fraction(value) for value in call.operands if isinstance(value, int | Fraction)]
    if not numbers or len(numbers) < len(call.operands):
        return call
    bits = sum(map(size_in_bits, numbers))
    try:
        if call.operator == "neg":
            return neg(numbers[0])
        if call.operator == "pow" and abs(bits * numbers[1].numerator) < _MOST_FOLDED_BITS:
            return numbers[0] ** int(numbers[1])
        if call.operator in _RATIONAL and bits < _MOST_FOLDED_BITS:
            return Fraction(reduce(_RATIONAL[call.operator], numbers))
    except ZeroDivisionError:
        raise Refusal("a constant is divided by zero.") from None
    return call


def size_in_bits(number: Fraction) -> int:
    return number.numerator.bit_length() + number.denominator.bit_length()


def scope_of(constraint: Constraint) -> list[int]:
    sides = (side for inequality in constraint for side in inequality[:2])
    return sorted({x for side in sides for x in expressions.scope_of(side)})


PAVING_MEASURES = ("satisfied", "upper_bound", "inner_volume", "boundary_volume", "boxes")
NODES_TO_BEST = "nodes_to_best"
"""The counter of the visits until `satisfied` reached its last value. Early runs lack it."""


class Paving(NamedTuple):
    """The answer to a numeric problem: boxes that hold all its best points."""

    bounds: NDArray[np.float64]
    """By box and variable, the low and the high end."""
    certain: NDArray[np.int32]
    """By box, how many constraints hold at every point of it."""
    possible: NDArray[np.int32]
    """By box, the most that could hold at one of its points."""
    satisfied: int

    @property
    def inner(self) -> NDArray[np.bool_]:
        return self.certain >= self.satisfied
