"""Expressions as readers parse them, for either type of problem, and their values."""

import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import prod, trunc
from typing import Any, NamedTuple

from csplab.system.errors import Refusal


class Reference(NamedTuple):
    variable: int


class Call(NamedTuple):
    operator: str
    operands: tuple["Expression", ...]


Expression = int | Fraction | str | Reference | Call

ORDERS = ("lt", "le", "gt", "ge")
COMPARISONS = frozenset([*ORDERS, "eq", "ne", "in", "notin"])
CONDITIONS = COMPARISONS | {"not", "and", "or", "xor", "iff", "imp"}

_TWO_OR_MORE = range(2, 10**9)

OPERAND_COUNTS = {
    **dict.fromkeys(["add", "mul", "min", "max"], _TWO_OR_MORE),
    **dict.fromkeys(["eq", "ne", "lt", "le", "gt", "ge"], _TWO_OR_MORE),
    **dict.fromkeys(["and", "or", "xor", "iff"], _TWO_OR_MORE),
    **dict.fromkeys(["neg", "abs", "sqr", "not"], range(1, 2)),
    **dict.fromkeys(["sub", "dist", "pow", "imp", "div", "mod", "//", "%", "/"], range(2, 3)),
    **dict.fromkeys(["in", "notin"], range(1, _TWO_OR_MORE.stop)),
    "if": range(3, 4),
}


def call(operator: str, operands: Sequence[Expression]) -> Call:
    if len(operands) not in (counts := OPERAND_COUNTS[operator]):
        wanted = f"{counts.start} or more" if len(counts) > 1 else counts.start
        raise Refusal(f"'{operator}' takes {wanted} operands, and has {len(operands)}.")
    return Call(operator, tuple(operands))


def apply(operator: str, *operands: Expression) -> Call:
    return Call(operator, operands)


def joined(operator: str, operands: Iterable[Expression]) -> Expression:
    """For any number of operands, where add, and, min and their like need two."""
    found = tuple(operands)
    if not found:
        return {"add": 0, "or": 0, "and": 1}[operator]
    return found[0] if len(found) == 1 else Call(operator, found)


def among(value: Expression, options: Sequence[Expression]) -> Expression:
    return Call("eq" if len(options) == 1 else "in", (value, *options))


class Condition(NamedTuple):
    """Such as (le,5), (eq,y), (in,2..4) or (notin,{1,3}). Only in and notin have a `span`."""

    operator: str
    operands: tuple[Expression, ...] = ()
    span: range | None = None

    def on(self, value: Expression) -> Expression:
        if self.span is None:
            return Call(self.operator, (value, *self.operands))
        within = Call("le", (self.span.start, value, self.span.stop - 1))
        return within if self.operator == "in" else Call("not", (within,))


def is_condition(expression: Expression) -> bool:
    return isinstance(expression, Call) and expression.operator in CONDITIONS


def scope_of(expression: Expression, most: float = float("inf")) -> set[int]:
    """Its variables. The search stops once it has found more than `most`."""
    found: set[int] = set()
    waiting = [expression]
    while waiting and len(found) <= most:
        part = waiting.pop()
        if isinstance(part, Reference):
            found.add(part.variable)
        elif isinstance(part, Call):
            waiting += part.operands
    return found


def value_of(expression: Expression, values: Sequence[int | str]) -> Any:
    """None if it is undefined there. `lowering/tabulation.py` has the same rules."""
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
