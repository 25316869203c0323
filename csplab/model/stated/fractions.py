"""Rewrites an expression with decimals or quotients into one of whole numbers."""

from fractions import Fraction
from math import lcm, prod

from csplab.model.stated.expressions import (
    COMPARISONS,
    CONDITIONS,
    Call,
    Expression,
    apply,
    scope_of,
    value_of,
)
from csplab.system.errors import Refusal


def in_whole_numbers(expression: Expression) -> tuple[Expression, int]:
    """One that is so many times as large. It refuses a quotient by a variable."""
    if isinstance(expression, Fraction):
        return expression.numerator, expression.denominator
    if not isinstance(expression, Call):
        return expression, 1
    operator, operands = expression
    if operator != "/" and {Call, Fraction}.isdisjoint(map(type, operands)):
        return expression, 1
    parts, scales = zip(*map(in_whole_numbers, operands), strict=True)
    if operator == "/":
        if scope_of(parts[1]) or not (divisor := value_of(parts[1], [])):
            raise Refusal("it divides by a variable.")
        return times(scales[1] if divisor > 0 else -scales[1], parts[0]), scales[0] * abs(divisor)
    if (common := lcm(*scales)) == 1 or operator == "mul":
        return Call(operator, parts), prod(scales)
    if operator == "pow" and scales[1] == 1 and parts[1] in range(64):
        return Call(operator, parts), scales[0] ** parts[1]
    if (
        operator == "pow"
        or operator in CONDITIONS - COMPARISONS
        or (operator == "if" and scales[0] > 1)
    ):
        raise Refusal("it has a fraction where only a whole number can be scaled.")
    scaled = [times(common // own, part) for part, own in zip(parts, scales, strict=True)]
    if operator == "if":
        return apply("if", parts[0], *scaled[1:]), common
    return Call(operator, tuple(scaled)), 1 if operator in (*COMPARISONS, "//") else common


def times(factor: int, expression: Expression) -> Expression:
    """A sum stays one, since searches look at its terms."""
    if factor == 1 or isinstance(expression, int):
        return factor * expression if isinstance(expression, int) else expression
    match expression:
        case Call("add", terms):
            return Call("add", tuple(times(factor, term) for term in terms))
        case Call("mul", (int(own), other)):
            return apply("mul", factor * own, other)
    return apply("mul", factor, expression)
