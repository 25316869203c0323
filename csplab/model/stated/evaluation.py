"""An expression's value under one assignment, by the rules of `lowering/tabulation.py`."""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import prod, trunc
from typing import Any

from csplab.model.stated.expressions import Call, Expression, Reference


def value_of(expression: Expression, values: Sequence[int | str]) -> Any:
    """None if it is undefined there."""
    if isinstance(expression, Reference):
        return values[expression.variable]
    if not isinstance(expression, Call):
        return expression
    name, operands = expression
    if name == "if":
        return value_of(operands[1 if value_of(operands[0], values) == 1 else 2], values)
    found = [value_of(operand, values) for operand in operands]
    if name in _LOGIC:
        return int(_LOGIC[name]([value == 1 for value in found]))
    if name in _COMPARISONS:
        return int(None not in found and _COMPARISONS[name](found))
    return None if None in found else _ARITHMETIC[name](*found)


def _chain(compare: Callable[[Any, Any], bool]) -> Callable[[list[Any]], bool]:
    return lambda found: all(compare(*pair) for pair in pairwise(found))


_LOGIC: dict[str, Callable[[list[bool]], bool]] = {
    "not": lambda found: not found[0],
    "and": all,
    "or": any,
    "xor": lambda found: sum(found) % 2 == 1,
    "iff": _chain(operator.eq),
    "imp": lambda found: found[1] or not found[0],
}
_COMPARISONS: dict[str, Callable[[list[Any]], bool]] = {
    **{name: _chain(getattr(operator, name)) for name in ("eq", "lt", "le", "gt", "ge")},
    "ne": lambda found: len(set(found)) == len(found),
    "in": lambda found: found[0] in found[1:],
    "notin": lambda found: found[0] not in found[1:],
}
_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "neg": operator.neg,
    "abs": abs,
    "divisor": lambda x: x or 1,
    "sqr": lambda x: x * x,
    "add": lambda *found: sum(found),
    "mul": lambda *found: prod(found),
    "min": lambda *found: min(found),
    "max": lambda *found: max(found),
    "sub": operator.sub,
    "dist": lambda x, y: abs(x - y),
    "pow": lambda x, y: x ** int(y) if y >= 0 else None,
    "div": lambda x, y: trunc(Fraction(x, y)) if y else None,
    "mod": lambda x, y: x - y * trunc(Fraction(x, y)) if y else None,
    "//": lambda x, y: x // y if y else None,
    "%": lambda x, y: x % y if y else None,
    "/": lambda x, y: Fraction(x, y) if y else None,
}
