"""Writes numeric constraints and sums as expressions, so that they read back as the same."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd

import numpy as np

from csplab.formats.infix.tokens import is_name, tokens_of
from csplab.model.network.builder import Unit
from csplab.model.network.network import Domain, Variable
from csplab.model.network.objective import decimal_places, with_decimals
from csplab.model.network.sums import Sum, Term, reach_of
from csplab.model.network.tables import DenseTable, line_through
from csplab.model.numeric.problem import Constraint
from csplab.model.stated.expressions import Call, Expression, Reference

# How tightly each form binds, from the loosest to the tightest.
_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)
_MOST_DECIMALS = 24
_INFIX = {"sub": (" - ", _SUM), "mul": (" * ", _PRODUCT), "/": (" / ", _PRODUCT)}


def write_constraint(constraint: Constraint, names: Sequence[str]) -> str:
    return " and ".join(
        f"{_text(smaller, names)} {'<' if strict else '<='} {_text(larger, names)}"
        for smaller, larger, strict in constraint
    )


def _text(expression: Expression, names: Sequence[str], context: int = _SUM) -> str:
    """In parentheses, if it binds more loosely than its context needs."""
    text, binding = _with_binding(expression, names)
    return f"({text})" if binding < context else text


def _with_binding(expression: Expression, names: Sequence[str]) -> tuple[str, int]:
    match expression:
        case Reference(variable):
            return names[variable], _ATOM
        case Call("add", (first, *others)):
            text = _text(first, names, _PRODUCT)
            for term in others:
                # In a sum of three or more terms, the reader takes `- x` as a negated term.
                if len(others) > 1 and isinstance(term, Call) and term.operator == "neg":
                    text += f" - {_text(term.operands[0], names, _PRODUCT)}"
                else:
                    text += f" + {_text(term, names, _PRODUCT)}"
            return text, _SUM
        case Call(operator, (left, right)) if operator in _INFIX:
            sign, binding = _INFIX[operator]
            return _text(left, names, _PRODUCT) + sign + _text(right, names, binding + 1), binding
        case Call("neg", (operand,)):
            return f"-{_text(operand, names, _POWER)}", _SIGNED
        case Call("pow", (base, exponent)):
            return f"{_text(base, names, _ATOM)}^{exponent}", _POWER
        case Call(function, operands):
            listed = ", ".join(_text(operand, names) for operand in operands)
            return f"{function}({listed})" if operands else function, _ATOM
    text = decimal(Fraction(expression))
    return text, _PRODUCT if "/" in text else _SIGNED if text[0] == "-" else _ATOM


def decimal(number: Unit) -> str:
    """Exactly: as a decimal if there is a short one, and otherwise as a quotient."""
    places = decimal_places(number)
    if places is None or places > _MOST_DECIMALS:
        return str(number)
    return with_decimals(int(number * 10**places), places)


def linear(
    terms: Sequence[Term], variables: Sequence[Variable], unit: Unit = 1
) -> tuple[str, Unit] | None:
    """`unit` times their total, as an expression and the constant that it leaves out.

    None unless each term has a variable of its own, and is a multiple of it or of one `x == value`.
    """
    if len({scope for scope, _, _ in terms if len(scope) == 1}) < len(terms):
        return None
    parts: list[str] = []
    constant: Unit = 0
    for (x,), table, factor in terms:
        name, domain = variables[x]
        form = _form(table, domain)
        if not (form and factor and is_name(name) and tokens_of(name) == [name]):
            return None
        slope, test, intercept = form
        item = f"({name} == {test})" if test else name
        times = unit * factor * slope
        sign, size = ("+", times) if times > 0 else ("-", -times)
        parts += [sign, item if size == 1 else f"{decimal(size)}*{item}"]
        constant += factor * intercept
    return " ".join(parts).removeprefix("+ "), unit * constant


def condition(total: Sum, variables: Sequence[Variable]) -> str | None:
    """None unless it would read back as one sum. `variables` are those of its scope."""
    if len(total.terms) < 3 or not (form := linear(total.terms, variables)):
        return None
    (text, constant), (least, most) = form, reach_of(total.terms)
    if not 0 <= total.high - total.low < most - least:
        return None  # It always holds, or never.
    low, high = decimal(total.low - constant), decimal(total.high - constant)
    if total.high >= most:
        return f"{text} {'<' if total.is_inverted else '>='} {low}"
    if total.low <= least:
        return f"{text} {'>' if total.is_inverted else '<='} {high}"
    if gcd(*(factor * gcd(*table.costs.tolist()) for _, table, factor in total.terms)) != 1:
        return None  # The bounds might hold no total between them.
    if low == high:
        return f"{text} {'!=' if total.is_inverted else '=='} {low}"
    return None if total.is_inverted else f"{low} <= {text} <= {high}"


@lru_cache(maxsize=1024)
def _form(table: DenseTable, domain: Domain) -> tuple[Unit, str, Unit] | None:
    """A slope, the value that the variable is tested for if any, and an intercept."""
    costs = table.costs.tolist()
    if min(costs) > 0 or max(costs) == 0:  # A term reads back with a least entry of 0.
        return None
    is_numeric = all(isinstance(value, int) for value in domain)
    if is_numeric and (line := line_through(np.array(domain, object), table.costs)):
        return line[0], "", line[1]
    for usual in costs[:2]:
        others = [index for index, cost in enumerate(costs) if cost != usual]
        if len(others) == 1:
            return costs[others[0]] - usual, repr(domain[others[0]]), usual
    return None
