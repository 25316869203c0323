"""Variables that a reader adds, to name a value such as a wide maximum.

They come last. Hard constraints hold each to its definition, so it never has a choice of its own.
Algorithms see them, and users' solutions leave them out.

An expression's value under one assignment, by the rules of `tabulation`, but without arrays.
"""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import prod, trunc
from typing import Any

from csplab.model.network.network import Network, Value, arrays_of
from csplab.model.stated.expressions import Call, Expression, Reference


def completed(network: Network, declared: Sequence[int]) -> list[int]:
    """The whole assignment that goes with one of the variables that the user declared."""
    arrays, positions = arrays_of(network), list(declared)
    if not arrays.definitions:
        return positions
    domains = [arrays.domains[number] for number in arrays.domain_of.tolist()]
    values = [domain[position] for domain, position in zip(domains, positions, strict=False)]
    for definition, domain in zip(arrays.definitions, domains[len(positions) :], strict=True):
        value = value_of(definition, values)
        # Where the definition has no value in the domain, a hard constraint is broken anyway.
        positions.append(domain.index(value) if value in domain else 0)
        values.append(domain[positions[-1]])
    return positions


def value_of(expression: Expression, values: Sequence[Value]) -> Any:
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
