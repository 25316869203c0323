"""Expressions as readers parse them, for either type of problem."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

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
