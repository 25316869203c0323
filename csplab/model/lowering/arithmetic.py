"""Brings a number of any width to a linear form. Its expression has to be defined everywhere."""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from csplab.model import limits
from csplab.model.lowering.conditions import Condition, bounded, indicator, post
from csplab.model.lowering.linear import Linear, Total, simplest, total_of, whole_multiples
from csplab.model.lowering.shapes import (
    are_products_small,
    as_extreme,
    is_call,
    is_number,
    is_small,
)
from csplab.model.lowering.undefined import DIVISIONS, safe_last_operand
from csplab.model.network.builder import HARD, Builder, Unit
from csplab.model.stated.expressions import (
    Call,
    Expression,
    Reference,
    apply,
    is_condition,
    scope_of,
)
from csplab.system.errors import Refusal

WIDEST_CHOICE = 1000
"""Past this many values, the greater of two numbers is named by which it is, not by its value."""

Rewards = list[tuple[Expression, Unit]]
"""Wide conditions, each with its coefficient."""


class Arithmetic:
    def __init__(self, builder: Builder, condition: Callable[[Expression], Condition]) -> None:
        self._builder, self._condition = builder, condition

    def total(self, expression: Expression) -> Total:
        return total_of(self._builder, self.linear(expression))

    def linear(self, expression: Expression, rewards: Rewards | None = None) -> Linear:
        """Given `rewards`, it leaves out the wide conditions that it can, and lists them there."""
        result = Linear()
        self._add(result, expression, 1, rewards)
        return result

    def _add(self, into: Linear, part: Expression, times: Unit, rewards: Rewards | None) -> None:
        if isinstance(part, Reference | str):
            into.add_atom(part, times)
        elif not isinstance(part, Call):
            into.constant += times * simplest(part)
        elif part.operator == "add":
            for operand in part.operands:
                self._add(into, operand, times, rewards)
        elif part.operator in ("sub", "neg"):
            if part.operator == "sub":
                self._add(into, part.operands[0], times, rewards)
            self._add(into, part.operands[-1], -times, rewards)
        elif part.operator == "mul":
            self._add_product(into, part.operands, times, rewards)
        elif part.operator == "/" and (divisor := self._constant(part.operands[1])) is not None:
            self._add(into, part.operands[0], simplest(Fraction(times, divisor)), rewards)
        elif is_small(self._builder, part):
            into.add_atom(part, times)
        elif rewards is not None and is_condition(part):
            rewards.append((part, times))
        elif (simpler := self._rewritten(part)) == part:
            into.add_atom(part, times)  # Large, but there is no other way.
        else:
            self._add(into, simpler, times, rewards)

    def _constant(self, expression: Expression) -> Unit | None:
        if is_number(expression):
            return simplest(expression)
        if isinstance(expression, Reference) or scope_of(expression, 0):
            return None
        return self.total(expression).constant

    def _add_product(
        self, into: Linear, operands: Sequence[Expression], times: Unit, rewards: Rewards | None
    ) -> None:
        if len(operands) == 2 and type(operands[0]) is int and isinstance(operands[1], Reference):
            into.add_atom(operands[1], times * operands[0])  # Most terms of a long sum are so.
            return
        factors = []
        for operand in operands:
            if (constant := self._constant(operand)) is None:
                factors.append(operand)
            else:
                times = constant if times == 1 else times * constant
        if len(factors) <= 1:
            self._add(into, factors[0] if factors else 1, times, rewards)
        elif is_small(self._builder, product := Call("mul", tuple(factors))):
            into.add_atom(product, times)
        else:
            result = self.linear(factors[0])
            for factor in factors[1:]:
                result = product_of(self._builder, result, self.linear(factor))
            into.add(result, times)

    def _rewritten(self, call: Call) -> Expression:
        """The same number, a step nearer to a linear form."""
        match call:
            case Call("if", (condition, yes, no)):
                holds = indicator(self._builder, self._condition(condition))
                return apply("add", apply("mul", holds, yes), apply("mul", apply("not", holds), no))
            case Call("sqr", (base,)) | Call("pow", (base, 2)):
                return apply("mul", base, base)
            case Call("pow", (base, 1)):
                return base
        known = self._builder.cache.auxiliaries
        if call not in known:
            known[call] = self._named(call)
        return known[call]

    def _named(self, call: Call) -> Expression:
        if is_condition(call):
            return indicator(self._builder, self._condition(call))
        if extreme := as_extreme(call):
            return self._extreme(extreme)
        operator, operands = call
        if operator in ("//", "%", "div", "mod") and (divisor := self._constant(operands[1])):
            dividend = operands[0]
            divide = self._quotient if operator in ("//", "%") else self._truncated_quotient
            quotient = divide(dividend, divisor)
            if operator in ("//", "div"):
                return quotient
            return self._remainder(call, quotient, divisor)
        if operator in DIVISIONS and is_call(last := operands[-1], "divisor"):
            operands = operands[0], *last.operands  # It is put back around the name.
        parts = [
            in_one_variable(self._builder, self.linear(operand), operator)
            if len(scope_of(operand, 1)) > 1
            else operand
            for operand in operands
        ]
        parts[-1] = safe_last_operand(operator, parts[-1])
        return Call(operator, tuple(parts))

    def _remainder(self, call: Call, quotient: Expression, divisor: Unit) -> Expression:
        """It gets a name, since the terms of the difference do not show how small that is."""
        total = self.total(dividend := call.operands[0])
        step, (*_, count) = whole_multiples([total.unit, total.constant, divisor])
        if call.operator == "%":
            can_fall, can_rise = divisor < 0, divisor > 0
        else:
            can_fall, can_rise = total.least < 0, total.most > 0
        least, most = 1 - abs(count) if can_fall else 0, abs(count) - 1 if can_rise else 0
        name = declared(self._builder, call, least * step, step, most - least).expression()
        self._hold(apply("eq", dividend, apply("add", apply("mul", divisor, quotient), name)))
        return name

    def _truncated_quotient(self, dividend: Expression, divisor: Unit) -> Expression:
        """Rounded toward 0. So a dividend below 0 is raised by just less than the divisor."""
        total = self.total(dividend)
        if total.least < 0:
            step, _ = whole_multiples([total.unit, total.constant, divisor])
            lift = apply("mul", abs(divisor) - step, apply("lt", dividend, 0))
            dividend = apply("add", dividend, lift)
        return apply("mul", 1 if divisor > 0 else -1, self._quotient(dividend, abs(divisor)))

    def _quotient(self, dividend: Expression, divisor: Unit) -> Expression:
        """Rounded down."""
        known, definition = self._builder.cache.auxiliaries, apply("//", dividend, divisor)
        if definition not in known:
            total = self.total(dividend)
            least, most = sorted(end // divisor for end in (total.least, total.most))
            name = declared(self._builder, definition, least, 1, most - least).expression()
            fraction = apply("sub", apply("/", dividend, divisor), name)
            self._hold(apply("and", apply("ge", fraction, 0), apply("lt", fraction, 1)))
            known[definition] = name
        return known[definition]

    def _extreme(self, call: Call) -> Expression:
        is_max = call.operator == "max"
        pick, within, beyond = (max, "le", "ge") if is_max else (min, "ge", "le")
        totals = [self.total(operand) for operand in call.operands]
        least, most = pick(t.least for t in totals), pick(t.most for t in totals)
        if least == most:
            return least
        contenders = [
            (operand, total)
            for operand, total in zip(call.operands, totals, strict=True)
            if (total.most >= least if is_max else total.least <= most)
        ]
        operands = [operand for operand, _ in contenders]
        if len(operands) == 1:
            return operands[0]
        gaps = [total.least - least for _, total in contenders]
        unit, _ = whole_multiples(gaps + [total.unit for _, total in contenders if total.terms])
        steps = (most - least) // unit
        is_plain = all(len(term.scope) == 1 for _, total in contenders for term in total.terms)
        is_too_wide = steps > WIDEST_CHOICE if is_plain else not fits_a_variable(steps)
        if len(operands) == 2 and is_too_wide:
            return apply("if", apply(beyond, *operands), *operands)
        name = declared(self._builder, call, least, unit, steps).expression()
        for operand in operands:
            self._hold(apply(within, operand, name))
        self._hold(Call("or", tuple(apply(beyond, operand, name) for operand in operands)))
        return name

    def _hold(self, condition: Expression) -> None:
        post(self._builder, self._condition(condition), HARD)


MODERATE_PRODUCTS = 50_000
"""A product of sums is multiplied out if that gives no more terms than this."""
_MOST_PRODUCTS = 1_000_000  # The same, for sums that no variable can name.


def product_of(builder: Builder, left: Linear, right: Linear) -> Linear:
    """Multiplied out, after naming as few of the two as it takes."""
    left, right = sorted((left, right), key=lambda side: len(side.atoms))
    wide = [side for side in (right, left) if len(scope_of(side.expression(), 1)) > 1]
    if not wide or _can_multiply(builder, left, right):
        return _multiplied_out(left, right)
    name = Linear(in_one_variable(builder, wide[0], "mul"))
    if (left.atoms, left.constant) == (right.atoms, right.constant):
        return _multiplied_out(name, name)
    return product_of(builder, name, left if wide[0] is right else right)


def _can_multiply(builder: Builder, left: Linear, right: Linear) -> bool:
    count = len(left.atoms) * len(right.atoms)
    if len(left.atoms) > 1 and count > MODERATE_PRODUCTS:
        steps = total_of(builder, right).steps
        if count > _MOST_PRODUCTS or fits_a_variable(steps):
            return False
    return are_products_small(builder, left.atoms, right.atoms)


def _multiplied_out(left: Linear, right: Linear) -> Linear:
    result, others = Linear(), _factors_of(right)
    result.add(right, left.constant)
    for atom, times in left.atoms.items():
        result.add_atom(atom, times * right.constant)
    for place, first, times in _factors_of(left):
        for other_place, second, other_times in others:
            factors = first + second if place <= other_place else second + first  # x*y is y*x.
            result.add_atom(Call("mul", factors), times * other_times)
    result.atoms = {atom: times for atom, times in result.atoms.items() if times}
    return result


def _factors_of(linear: Linear) -> list[tuple[int, tuple[Expression, ...], Unit]]:
    """For each atom: its first variable, its factors, and its coefficient."""
    return [
        (min(scope_of(atom), default=0), atom.operands if is_call(atom, "mul") else (atom,), times)
        for atom, times in linear.atoms.items()
    ]


DIGIT = 1000
"""A value with too large a range for one variable is written in this base, a variable a digit."""
_LARGEST = 2**62


def fits_a_variable(steps: int) -> bool:
    return steps < limits.DOMAIN.most


def declared(
    builder: Builder, definition: Expression, least: Unit, unit: Unit, steps: int
) -> Linear:
    """Variables for `least`, and up to `steps` units more. The caller ties them to `definition`."""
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
