"""What an expression looks like: which variables it has, and whether it is small or linear."""

from collections.abc import Collection, Iterable
from fractions import Fraction
from math import prod
from typing import TypeGuard

from csplab.model.lowering.tabulation import renumbered
from csplab.model.network.builder import Builder
from csplab.model.stated.expressions import (
    COMPARISONS,
    ORDERS,
    Call,
    Expression,
    Reference,
    apply,
    is_condition,
    scope_of,
)

SMALL_TUPLES = 4096
SMALL_ARITY = 12
BINARY_TUPLES = 1_000_000
"""A table over two variables may be this large, as long as all such come to `LARGE_TUPLES`."""
LARGE_TUPLES = 20_000_000


def is_number(expression: Expression) -> TypeGuard[int | Fraction]:
    return type(expression) in (int, Fraction, bool)  # isinstance is slow on Fraction.


def is_call(expression: Expression, *operators: str) -> TypeGuard[Call]:
    return isinstance(expression, Call) and expression.operator in operators


def tuples_of(builder: Builder, scope: Iterable[int]) -> int:
    return prod([len(builder.variables[x].domain) for x in scope])


def is_small(builder: Builder, expression: Expression) -> bool:
    """Whether to tabulate it, and not to take it apart."""
    scope = scope_of(expression, SMALL_ARITY)
    if len(scope) <= 1:
        return True
    tuples = tuples_of(builder, scope)
    if tuples <= SMALL_TUPLES:
        return len(scope) <= SMALL_ARITY
    if len(scope) > 2 or tuples > BINARY_TUPLES:
        return False
    places: dict[int, int] = {}
    key = renumbered(expression, places), *map(id, builder.domains(places))
    cache = builder.cache
    if key not in cache.large_tables and cache.large_tuples + tuples <= LARGE_TUPLES:
        cache.large_tables.add(key)
        cache.large_tuples += tuples
    return key in cache.large_tables


def are_products_small(
    builder: Builder, left: Collection[Expression], right: Collection[Expression]
) -> bool:
    """Whether each on the left times each on the right is small."""
    arity, tuples = 0, 1
    for side in (left, right):
        scopes = [scope_of(factor) for factor in side]
        arity += max(map(len, scopes), default=0)
        tuples *= max((tuples_of(builder, scope) for scope in scopes), default=1)
    if arity <= SMALL_ARITY and tuples <= SMALL_TUPLES:
        return True
    return all(is_small(builder, apply("mul", a, b)) for a in left for b in right)


def operands_of(call: Call) -> tuple[Expression, ...]:
    """With nested calls of the same operator opened, as in max(x, max(y, z))."""
    found: list[Expression] = []
    for operand in call.operands:
        found += operands_of(operand) if is_call(operand, call.operator) else [operand]
    return tuple(found)


def as_extreme(expression: Expression) -> Call | None:
    """As a call of max or min, if it is one. So is an absolute value."""
    match expression:
        case Call("max" | "min" as operator):
            return Call(operator, operands_of(expression))
        case Call("abs", (inner,)):
            return apply("max", inner, apply("neg", inner))
        case Call("dist", (left, right)):
            return apply("max", apply("sub", left, right), apply("sub", right, left))
    return None


def is_linear(expression: Expression) -> bool:
    """Whether it bounds one sum over three variables or more, with one variable in each term."""
    match expression:
        case Call("and", (first, second)):  # as in 2 <= x + y + z <= 5
            is_chain = is_call(first, *ORDERS) and is_call(second, *ORDERS)
            are_linear = is_chain and is_linear(first) and is_linear(second)
            return are_linear and scope_of(first) == scope_of(second)
        case Call("in" | "notin", (total, *options)):
            whole = {option for option in options if isinstance(option, int)}
            if not whole or not len(options) == len(whole) == max(whole) - min(whole) + 1:
                return False
            return len(scope_of(total, 2)) > 2 and _is_separable(total)
        case Call(operator, (left, right)) if operator in COMPARISONS:
            return len(scope_of(expression, 2)) > 2 and _is_separable(left) and _is_separable(right)
    return False


def _is_separable(expression: Expression) -> bool:
    if not isinstance(expression, Call):
        return True
    operator, operands = expression
    if operator in ("add", "sub", "neg"):
        return all(map(_is_separable, operands))
    if operator == "mul" and len(operands) == 2 and is_number(operands[0]):
        return _is_separable(operands[1])
    if operator == "/" and not scope_of(operands[1], 0):
        return _is_separable(operands[0])
    if operator == "mul" and len(varying := [e for e in operands if scope_of(e, 0)]) == 1:
        return _is_separable(varying[0])
    return len(scope_of(expression, 1)) <= 1


def can_be_symbol(builder: Builder, expression: Expression) -> bool:
    if isinstance(expression, Reference):
        return builder.ranges[expression.variable] is None
    if is_call(expression, "if"):
        return any(can_be_symbol(builder, branch) for branch in expression.operands[1:])
    return isinstance(expression, str)


def is_zero_or_one(builder: Builder, expression: Expression) -> bool:
    if isinstance(expression, Reference):
        return builder.ranges[expression.variable] in ((0, 0), (0, 1), (1, 1))
    return is_condition(expression) or expression in (0, 1)
