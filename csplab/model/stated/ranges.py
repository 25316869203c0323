"""Ranges: domains that are made of them, and those that expressions' values stay in."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, pairwise, product
from typing import Any

from csplab.model import limits
from csplab.model.stated.expressions import (
    COMPARISONS,
    CONDITIONS,
    ORDERS,
    Call,
    Expression,
    Reference,
    is_condition,
)
from csplab.system.errors import Refusal

_MOST_LISTED = 1000


class Spans(Sequence[int]):
    """Ranges of whole numbers, end to end. They take the room of their text, however wide."""

    def __init__(self, spans: Iterable[range]) -> None:
        self.spans = tuple(spans)

    def __len__(self) -> int:
        return sum(map(len, self.spans))

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(self.spans)

    def __contains__(self, value: object) -> bool:
        return isinstance(value, int) and any(value in span for span in self.spans)

    def __getitem__(self, position: Any) -> Any:
        for span in self.spans:
            if position < len(span):
                return span[position]
            position -= len(span)
        raise IndexError(position)

    def index(self, value: Any, start: int = 0, stop: int = 0) -> int:
        before = 0
        for span in self.spans:
            if value in span:
                return before + span.index(value)
            before += len(span)
        raise ValueError(value)


def domain_over(spans: Sequence[range]) -> Sequence[int]:
    """Its values keep their order."""
    limits.STATED_DOMAIN.check(size := sum(span.stop - span.start for span in spans), "a domain")
    if any(a.stop > b.start for a, b in pairwise(sorted(spans, key=lambda span: span.start))):
        raise Refusal("a domain repeats a value.")
    is_listed = size <= max(_MOST_LISTED, 2 * len(spans))
    return tuple(chain.from_iterable(spans)) if is_listed else Spans(spans)


def range_of(domain: Sequence[Any]) -> tuple[int, int] | None:
    """Its least and its greatest value, or None if it has a symbol."""
    if isinstance(domain, Spans):
        return min(span.start for span in domain.spans), max(span[-1] for span in domain.spans)
    return None if str in map(type, domain) else (min(domain), max(domain))


Range = tuple[int, int]
Ranges = Sequence[Range | None]
"""By variable. One that can be a symbol has None."""

_LARGEST_BITS = 4096


def bounds_of(expression: Expression, ranges: Ranges) -> Range | None:
    """None if it can be a symbol. It refuses a symbol or a number where neither makes sense."""
    if isinstance(expression, Reference):
        return ranges[expression.variable]
    if not isinstance(expression, Call):
        return (expression, expression) if isinstance(expression, int) else None
    name, operands = expression
    if name in CONDITIONS and name not in COMPARISONS:
        for operand in operands:
            require_condition(operand, ranges, name)
        return 0, 1
    if name == "if":
        require_condition(operands[0], ranges, name)
        yes, no = (bounds_of(branch, ranges) for branch in operands[1:])
        return yes and no and (min(yes[0], no[0]), max(yes[1], no[1]))
    if name in COMPARISONS and name not in ORDERS:
        for operand in operands:
            bounds_of(operand, ranges)
        return 0, 1
    found = [numbers_of(operand, ranges, f"'{name}'") for operand in operands]
    if name == "mul" and operands == (operands[0],) * 2:
        return result_of("sqr", found[:1])
    return (0, 1) if name in ORDERS else result_of(name, found)


def numbers_of(expression: Expression, ranges: Ranges, user: str) -> Range:
    if (found := bounds_of(expression, ranges)) is None:
        raise Refusal(f"{user} needs numbers, and has a symbol.")
    return found


def stays_in(term: Expression, span: range, ranges: Ranges) -> bool:
    """Whether it is a variable that has all its values in the span."""
    reach = ranges[term.variable] if isinstance(term, Reference) else None
    return reach is not None and reach[0] in span and reach[1] in span


def require_condition(expression: Expression, ranges: Ranges, user: str) -> None:
    """Arithmetic on conditions passes, since bounds cannot tell that two exclude each other."""
    found = bounds_of(expression, ranges)
    if not found or ((found[0] < 0 or found[1] > 1) and not _has_condition(expression)):
        raise Refusal(f"{user} needs a condition, as in x < y, and has a number or a symbol.")


def _has_condition(expression: Expression) -> bool:
    operands = expression.operands if isinstance(expression, Call) else ()
    return is_condition(expression) or any(map(_has_condition, operands))


def result_of(operator: str, operands: Sequence[Range]) -> Range:
    low, high = _RULES[operator](*operands)
    if max(-low, high).bit_length() > _LARGEST_BITS:
        raise Refusal(f"an expression reaches numbers of more than {_LARGEST_BITS} bits.")
    return low, high


def _of_each_end(combine: Callable[[Sequence[int]], int]) -> Callable[..., Range]:
    return lambda *all: (combine([low for low, _ in all]), combine([high for _, high in all]))


def _difference(left: Range, right: Range) -> Range:
    return left[0] - right[1], left[1] - right[0]


def _absolute(own: Range) -> Range:
    return max(0, own[0], -own[1]), max(-own[0], own[1])


def _product(left: Range, right: Range) -> Range:
    corners = [a * b for a, b in product(left, right)]
    return min(corners), max(corners)


def _quotient(dividend: Range, divisor: Range) -> Range:
    """Rounded toward 0."""
    divisors = {d for d in (*divisor, -1, 1) if d and divisor[0] <= d <= divisor[1]} or {1}
    corners = [abs(a) // abs(d) * (1 if a * d > 0 else -1) for a in dividend for d in divisors]
    return min(corners), max(corners)


def _floor_quotient(dividend: Range, divisor: Range) -> Range:
    low, high = _quotient(dividend, divisor)
    return low - (min(dividend[0], divisor[0]) < 0), high


def _remainder(dividend: Range, divisor: Range) -> Range:
    most = max(0, _absolute(divisor)[1] - 1)
    return max(-most, min(0, dividend[0])), min(most, max(0, dividend[1]))


def _power(base: Range, exponent: Range) -> Range:
    most = max(1, _absolute(base)[1] ** min(max(0, exponent[1]), _LARGEST_BITS + 1))
    is_even = exponent[0] == exponent[1] and exponent[0] % 2 == 0
    return 0 if base[0] >= 0 or is_even else -most, most


_RULES: dict[str, Callable[..., Range]] = {
    "add": _of_each_end(sum),
    "min": _of_each_end(min),
    "max": _of_each_end(max),
    "sub": _difference,
    "neg": lambda own: (-own[1], -own[0]),
    "abs": _absolute,
    "dist": lambda left, right: _absolute(_difference(left, right)),
    "mul": lambda *all: reduce(_product, all),
    "sqr": lambda own: _product(_absolute(own), _absolute(own)),
    "div": _quotient,
    "mod": _remainder,
    "//": _floor_quotient,
    "%": lambda _, divisor: (min(0, divisor[0] + 1), max(0, divisor[1] - 1)),
    "pow": _power,
}
