"""Writes numeric constraints and sums as expressions, so that they read back as the same."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd
from typing import NamedTuple

import numpy as np

from csplab.formats.infix.tokens import is_name, tokens_of
from csplab.model.network.network import Domain, Variable
from csplab.model.network.objective import decimal_places, exact_decimal, with_decimals
from csplab.model.network.sums import Sum, Term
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
    return _number(Fraction(expression))


def _number(number: Fraction) -> tuple[str, int]:
    """As a decimal if a short one is exact, and otherwise as a quotient."""
    places = decimal_places(number)
    if places is None or places > _MOST_DECIMALS:
        return f"{number.numerator} / {number.denominator}", _PRODUCT
    return with_decimals(int(number * 10**places), places), _SIGNED if number < 0 else _ATOM


class Linear(NamedTuple):
    """A total is the sum of each coefficient times its text, and the constant."""

    terms: list[tuple[Fraction | int, str]]
    constant: Fraction | int

    def text(self, factor: Fraction | int = 1, constant: Fraction | int = 0) -> str:
        """The terms, each times `factor`, and then `constant`, which replaces its own."""
        parts = [_product(coefficient * factor, text) for coefficient, text in self.terms]
        parts += [decimal(constant)] if constant or not parts else []
        return " ".join([parts[0], *(f"- {p[1:]}" if p[0] == "-" else f"+ {p}" for p in parts[1:])])


def decimal(number: Fraction | int) -> str:
    """Exactly: as a decimal if there is one, and otherwise as a quotient."""
    return exact_decimal(number) or str(number)


def linear(terms: Sequence[Term], variables: Sequence[Variable]) -> Linear | None:
    """If each term has a variable of its own, and is a multiple of it or of one `x == value`."""
    if any(len(scope) != 1 for scope, _, _ in terms):
        return None
    if len({scope for scope, _, _ in terms}) < len(terms):
        return None
    parts: list[tuple[Fraction | int, str]] = []
    constant: Fraction | int = 0
    for (x,), table, factor in terms:
        name, domain = variables[x]
        form = _form(table, domain)
        if not (form and factor and is_name(name) and tokens_of(name) == [name]):
            return None
        slope, test, intercept = form
        parts.append((factor * slope, f"({name} == {test})" if test else name))
        constant += factor * intercept
    return Linear(parts, constant)


def condition(total: Sum, variables: Sequence[Variable]) -> str | None:
    """None unless it would read back as one sum. `variables` are those of its scope."""
    if len(total.terms) < 3 or not (form := linear(total.terms, variables)):
        return None
    ends = [sorted((f * int(t.costs.min()), f * t.largest)) for _, t, f in total.terms]
    least, most = sum(low for low, _ in ends), sum(high for _, high in ends)
    has_low, has_high = total.low > least, total.high < most
    if not (has_low or has_high) or not least <= total.low <= total.high <= most:
        return None
    low, high = decimal(total.low - form.constant), decimal(total.high - form.constant)
    text = f"sum([{', '.join(_product(*term) for term in form.terms)}])"
    if not (has_low and has_high):
        if has_low:
            return f"{text} {'<' if total.is_inverted else '>='} {low}"
        return f"{text} {'>' if total.is_inverted else '<='} {high}"
    steps = (f * gcd(*(t.costs - t.costs.min()).tolist()) for _, t, f in total.terms)
    if gcd(*steps) != 1:  # The bounds might hold no total between them.
        return None
    if low == high:
        return f"{text} {'!=' if total.is_inverted else '=='} {low}"
    return None if total.is_inverted else f"{low} <= {text} <= {high}"


@lru_cache(maxsize=1024)
def _form(table: DenseTable, domain: Domain) -> tuple[Fraction | int, str, Fraction | int] | None:
    """A slope, the value that the variable is tested for if any, and an intercept."""
    costs = table.costs.tolist()
    if len(set(costs)) == 1:
        return None
    is_numeric = all(isinstance(value, int) for value in domain)
    if is_numeric and (line := line_through(np.array(domain, object), table.costs)):
        return line[0], "", line[1]
    for usual in costs[:2]:
        others = [index for index, cost in enumerate(costs) if cost != usual]
        if len(others) == 1:
            return costs[others[0]] - usual, repr(domain[others[0]]), usual
    return None


def _product(coefficient: Fraction | int, text: str) -> str:
    if abs(coefficient) == 1:
        return text if coefficient > 0 else f"-{text}"
    return f"{decimal(coefficient)}*{text}"
