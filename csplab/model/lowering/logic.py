"""Brings a condition of any width to the forms of `conditions`."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from math import ceil, comb, floor

from csplab.model import limits
from csplab.model.lowering.arithmetic import Arithmetic, fits_a_variable, in_one_variable
from csplab.model.lowering.conditions import (
    FALSE,
    Condition,
    Junction,
    Small,
    all_of,
    any_of,
    as_sum,
    bounded,
    indicator,
    negation,
)
from csplab.model.lowering.shapes import (
    as_extreme,
    can_be_symbol,
    is_call,
    is_linear,
    is_number,
    is_small,
    is_zero_or_one,
    operands_of,
)
from csplab.model.lowering.undefined import always_defined
from csplab.model.network.builder import Builder, Unit
from csplab.model.stated.expressions import (
    COMPARISONS,
    Call,
    Expression,
    Reference,
    apply,
    is_condition,
    scope_of,
)
from csplab.system.errors import Refusal

MOST_GAPS = 8
"""A set of totals takes a sum for each gap in it. Past this many, a variable names the total."""

_MIRRORED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "eq": "eq", "ne": "ne"}


class Logic:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self.arithmetic = Arithmetic(builder, self.condition)

    def condition(self, expression: Expression) -> Condition:
        if is_small(self._builder, expression):
            return Small(expression)
        return self.taken_apart(expression)

    def taken_apart(self, expression: Expression) -> Condition:
        match expression:
            case Call("not", (inner,)):
                return negation(self.condition(inner))
            case Call("and", parts):
                return all_of(
                    map(self.taken_apart if is_linear(expression) else self.condition, parts)
                )
            case Call("or", parts):
                return any_of(map(self.condition, parts))
            case Call("imp", (premise, conclusion)):
                return any_of([negation(self.condition(premise)), self.condition(conclusion)])
            case Call("if", (test, yes, no)):
                return self._choice(test, self.condition(yes), self.condition(no))
            case Call("iff", (left, right)):
                return self._equivalence(left, right)
            case Call("xor", (left, right)) if len(operands_of(expression)) == 2:
                return self._equivalence(left, apply("not", right))
            case Call("iff", parts):
                return self._among(self._count(parts), range(1, len(parts)), is_wanted=False)
            case Call("xor"):
                count = self._count(operands_of(expression))
                return self.condition(apply("eq", apply("%", count, 2), 1))
        if products := _cross_multiplied(self._builder, expression):
            return self.condition(products)
        guards: list[Expression] = []
        if isinstance(expression, Call) and expression.operator in COMPARISONS:
            operands = [always_defined(operand, guards) for operand in expression.operands]
            relation = self._relation(expression.operator, operands)
        else:
            relation = self._truth(always_defined(expression, guards))
        return all_of([*(as_sum(self._builder, self.condition(g)) for g in guards), relation])

    def _truth(self, number: Expression) -> Condition:
        total = self.arithmetic.total(number)
        if not {total.least, total.most} <= {0, 1} or total.steps > 1:
            raise Refusal("a constraint needs a condition, as in x < y, and has a number.")
        return self._compare("eq", number, 1)

    def _count(self, parts: Sequence[Expression]) -> Expression:
        return Call("add", tuple(indicator(self._builder, self.condition(p)) for p in parts))

    def _choice(self, test: Expression, yes: Condition, no: Condition) -> Condition:
        holds = Small(indicator(self._builder, self.condition(test)))
        return all_of([any_of([negation(holds), yes]), any_of([holds, no])], is_exclusive=True)

    def _equivalence(self, left: Expression, right: Expression) -> Condition:
        if is_small(self._builder, right):
            left, right = right, left
        other = self.condition(right)
        if not isinstance(other, Small):
            other = as_sum(self._builder, other)  # Once, though it is used twice.
        both = self._choice(left, other, negation(other))
        if isinstance(both, Junction):  # Its own expression would double with each nested level.
            return both._replace(expression=apply("iff", left, right))
        return both

    def _relation(self, operator: str, operands: Sequence[Expression]) -> Condition:
        if operator in ("in", "notin"):
            item, *options = operands
            numbers = [option for option in options if is_number(option)]
            if len(numbers) == len(options) and not can_be_symbol(self._builder, item):
                return self._among(item, numbers, is_wanted=operator == "in")
            found = any_of(self.condition(apply("eq", item, option)) for option in options)
            return found if operator == "in" else negation(found)
        if len(operands) == 2:
            return self._compare(operator, *operands)
        if operator == "ne":
            limits.TERMS.check(comb(len(operands), 2))
        pairs = combinations(operands, 2) if operator == "ne" else pairwise(operands)
        return all_of(self.condition(Call(operator, pair)) for pair in pairs)

    def _compare(self, operator: str, left: Expression, right: Expression) -> Condition:
        builder = self._builder
        if operator == "ne":
            if is_zero_or_one(builder, left) and is_zero_or_one(builder, right):
                return self._equivalence(left, apply("not", right))
            return negation(self._compare("eq", left, right))
        if operator == "eq" and (can_be_symbol(builder, left) or can_be_symbol(builder, right)):
            return self._same_symbol(left, right)
        for name, one, other in ((operator, left, right), (_MIRRORED[operator], right, left)):
            if name == "eq" and is_condition(one) and is_zero_or_one(builder, other):
                return self._equivalence(one, other)
            extreme = as_extreme(one)
            if extreme and not is_small(builder, one) and len(scope_of(other, 2)) <= 2:
                return self._compare_extreme(name, extreme, other)
        total = self.arithmetic.total(apply("sub", left, right))
        zero = total.place_of(0)
        low = {"ge": ceil(zero), "gt": floor(zero) + 1, "eq": ceil(zero)}.get(operator)
        high = {"le": floor(zero), "lt": ceil(zero) - 1, "eq": floor(zero)}.get(operator)
        return bounded(total.terms, low, high, apply(operator, left, right))

    def _compare_extreme(self, operator: str, extreme: Call, other: Expression) -> Condition:
        if operator == "eq":
            sides = [self._compare_extreme(side, extreme, other) for side in ("le", "ge")]
            return all_of(sides, is_exclusive=True)
        parts = [self.condition(apply(operator, part, other)) for part in extreme.operands]
        is_for_all = (extreme.operator == "max") == (operator in ("lt", "le"))
        return all_of(parts) if is_for_all else any_of(parts)

    def _same_symbol(self, left: Expression, right: Expression) -> Condition:
        builder = self._builder
        for one, other in ((left, right), (right, left)):
            if is_call(one, "if") and can_be_symbol(builder, one):
                test, *branches = one.operands
                yes, no = (self.condition(apply("eq", branch, other)) for branch in branches)
                return self._choice(test, yes, no)
        if not can_be_symbol(builder, left):
            left, right = right, left
        if len(scope_of(right, 1)) <= 1:
            return Small(apply("eq", left, right))
        if not isinstance(left, Reference):
            return FALSE  # A symbol is no number.
        numbers = [v for v in builder.variables[left.variable].domain if not isinstance(v, str)]
        return any_of(
            all_of([Small(apply("eq", left, v)), self.condition(apply("eq", right, v))])
            for v in numbers
        )

    def _among(self, item: Expression, options: Sequence[Unit], is_wanted: bool) -> Condition:
        total = self.arithmetic.total(item)
        places = {int(place) for place in map(total.place_of, options) if place.denominator == 1}
        places = {place for place in places if total.reach[0] <= place <= total.reach[1]}
        starts = sorted(place for place in places if place - 1 not in places)
        ends = sorted(place for place in places if place + 1 not in places)
        if len(starts) > MOST_GAPS + 1 and fits_a_variable(total.steps):
            name = in_one_variable(self._builder, self.arithmetic.linear(item), "in")
            return Small(apply("in" if is_wanted else "notin", name, *options))

        def between(low: int, high: int) -> Condition:
            least, most = (total.constant + total.unit * end for end in (low, high))
            return bounded(total.terms, low, high, apply("le", least, item, most))

        if not is_wanted:
            runs = zip(starts, ends, strict=True)
            return all_of([negation(between(*run)) for run in runs], is_exclusive=True)
        if not places:
            return FALSE
        gaps = [between(end + 1, start - 1) for end, start in zip(ends, starts[1:], strict=False)]
        return all_of([between(starts[0], ends[-1]), *map(negation, gaps)], is_exclusive=True)


def _cross_multiplied(builder: Builder, expression: Expression) -> Call | None:
    """A comparison of a ratio, such as an average, without its division."""
    if not is_call(expression, *_MIRRORED) or len(expression.operands) != 2:
        return None
    operator, (left, right) = expression
    for name, ratio, other in ((operator, left, right), (_MIRRORED[operator], right, left)):
        if not is_call(ratio, "/") or can_be_symbol(builder, other):
            continue
        dividend, divisor = ratio.operands
        if scope_of(divisor, 0) and not is_small(builder, ratio):
            sides = dividend, apply("mul", other, divisor)
            above = apply("and", apply("gt", divisor, 0), Call(name, sides))
            below = apply("and", apply("lt", divisor, 0), Call(_MIRRORED[name], sides))
            return apply("or", above, below)
    return None
