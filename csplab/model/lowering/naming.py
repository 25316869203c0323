"""Auxiliary variables for numbers. The caller of `declared` holds them to their definitions."""

import numpy as np

from csplab.model import limits
from csplab.model.lowering.conditions import bounded, post
from csplab.model.lowering.linear import Linear, Total, simplest, total_of
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.scaling import Unit
from csplab.model.stated.expressions import Expression, Reference, apply, scope_of
from csplab.system.errors import Refusal

DIGIT = 1000
"""A value with too large a range for one variable is written in this base, a variable a digit."""
_LARGEST = 2**62


def fits_a_variable(steps: int) -> bool:
    return steps < limits.DOMAIN.most


def declared(
    builder: Builder, definition: Expression, least: Unit, unit: Unit, steps: int
) -> Linear:
    """Something that can be `least`, and up to `steps` units more."""
    if unit == 1 and least.denominator == 1 and fits_a_variable(steps):
        values = range(int(least), int(least) + steps + 1)
        if max(-values.start, values.stop) < _LARGEST:
            return Linear(Reference(builder.add_auxiliary(definition, values)))
    result, rest = Linear(), apply("/", apply("sub", definition, least), unit)
    result.constant = least
    while not fits_a_variable(steps):
        digit = builder.add_auxiliary(apply("%", rest, DIGIT), range(DIGIT))
        result.add_atom(Reference(digit), unit)
        rest, unit, steps = apply("//", rest, DIGIT), unit * DIGIT, steps // DIGIT
    result.add_atom(Reference(builder.add_auxiliary(rest, range(steps + 1))), unit)
    return result


def in_one_variable(builder: Builder, linear: Linear, user: str) -> Expression:
    """The same value, for an operator that can only be tabulated."""
    definition, known = linear.expression(), builder.cache.auxiliaries
    if len(scope_of(definition, 1)) <= 1:
        return definition
    key = apply("add", definition)  # Other keys may stand for several variables.
    if key not in known:
        total = total_of(builder, linear)
        if not total.terms:
            return total.constant
        name = _for_total(builder, definition, total, user)
        difference = Linear()
        difference.add(linear)
        difference.add(name, -1)
        held = total_of(builder, difference)
        zero = int(held.place_of(0))
        post(builder, bounded(held.terms, zero, zero, 1), HARD)
        known[key] = name.expression()
    return known[key]


def _for_total(builder: Builder, definition: Expression, total: Total, user: str) -> Linear:
    if len(total.terms) == 1:  # A product has far fewer values than its range.
        ((_, table, factor),) = total.terms
        entries = np.unique(table.costs).tolist()
        values = [simplest(total.constant + total.unit * factor * entry) for entry in entries]
        whole = sorted(
            value for value in values if isinstance(value, int) and abs(value) < _LARGEST
        )
        if len(whole) == len(values) and fits_a_variable(len(values) - 1):
            return Linear(Reference(builder.add_auxiliary(definition, whole)))
    if not fits_a_variable(total.steps):
        raise Refusal(
            f"'{user}' is not linear here, and an operand can take {total.steps + 1:,} values, "
            f"and the limit is {limits.DOMAIN.most:,}. Use smaller coefficients, or fewer decimals."
        )
    return declared(builder, definition, total.least, total.unit, total.steps)
