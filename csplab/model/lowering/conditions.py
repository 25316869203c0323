"""The three forms that a condition is brought to: small, a bounded sum, or a junction."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from csplab.model.lowering import shapes
from csplab.model.lowering.linear import tabulated_term
from csplab.model.lowering.tabulation import add_table
from csplab.model.network.builder import HARD, Builder, Weight, cost_and_unit
from csplab.model.network.sums import Term, reach_of
from csplab.model.network.tables import DenseTable
from csplab.model.stated.expressions import Call, Expression, Reference, apply, is_condition


class Small(NamedTuple):
    expression: Expression


class Bounded(NamedTuple):
    """The terms' total lies from `low` to `high`, or outside if inverted. Make it by `bounded`."""

    terms: tuple[Term, ...]
    reach: tuple[int, int]
    low: int
    high: int
    is_inverted: bool
    expression: Expression  # which says the same

    @property
    def is_two_sided(self) -> bool:
        return self.reach[0] < self.low and self.high < self.reach[1]


class Junction(NamedTuple):
    """All of its parts hold, or any. Make it by `all_of` or `any_of`."""

    is_all: bool
    parts: tuple["Condition", ...]
    is_exclusive: bool  # No two parts fail at once, or for "any", no two hold at once.
    expression: Expression


Condition = Small | Bounded | Junction

TRUE, FALSE = Bounded((), (0, 0), 0, 0, False, 1), Bounded((), (0, 0), 0, 0, True, 0)


def bounded(
    terms: Sequence[Term], low: int | None, high: int | None, expression: Expression
) -> Bounded:
    """In one standard form, in which the first factor is above 0."""
    least, most = reach_of(terms)
    low, high = least if low is None else max(low, least), most if high is None else min(high, most)
    if low > high:
        return FALSE
    if (low, high) == (least, most):
        return TRUE
    if terms[0].factor < 0:
        terms = [Term(scope, table, -factor) for scope, table, factor in terms]
        least, most, low, high = -most, -least, -high, -low
    return Bounded(tuple(terms), (least, most), low, high, False, expression)


def opposite(part: Bounded) -> Bounded:
    """Only two real bounds are inverted."""
    if not part.terms:
        return FALSE if part is TRUE else TRUE
    (least, most), expression = part.reach, _denied(part.expression)
    if part.is_two_sided:
        return part._replace(is_inverted=not part.is_inverted, expression=expression)
    low, high = (part.high + 1, most) if part.low == least else (least, part.low - 1)
    return part._replace(low=low, high=high, expression=expression)


def negation(condition: Condition) -> Condition:
    if isinstance(condition, Bounded):
        return opposite(condition)
    expression = _denied(condition.expression)
    if isinstance(condition, Small):
        return Small(expression)
    parts = tuple(map(negation, condition.parts))
    return Junction(not condition.is_all, parts, condition.is_exclusive, expression)


def _denied(expression: Expression) -> Expression:
    if shapes.is_call(expression, "not"):
        return expression.operands[0]
    return apply("not", expression)


def all_of(parts: Iterable[Condition], is_exclusive: bool = False) -> Condition:
    return _junction(True, parts, is_exclusive)


def any_of(parts: Iterable[Condition]) -> Condition:
    return _junction(False, parts, False)


def _junction(is_all: bool, parts: Iterable[Condition], is_exclusive: bool) -> Condition:
    neutral, decisive = (TRUE, FALSE) if is_all else (FALSE, TRUE)
    kept = [part for part in parts if part is not neutral]
    if len(kept) > 1 and not is_exclusive:
        flat: list[Condition] = []
        for part in kept:
            flat += part.parts if isinstance(part, Junction) and part.is_all == is_all else [part]
        kept = [part for part in _merged(flat, is_all) if part is not neutral]
    if any(part is decisive for part in kept):
        return decisive
    if len(kept) <= 1:
        return kept[0] if kept else neutral
    expression = Call("and" if is_all else "or", tuple(part.expression for part in kept))
    return Junction(is_all, tuple(kept), is_exclusive, expression)


def _merged(parts: list[Condition], is_all: bool) -> list[Condition]:
    """Bounds on the same terms become one, as in 2 <= S <= 5, or x + 3 <= y or y + 2 <= x."""
    kept: list[Condition] = []
    place_of: dict[tuple[Term, ...], int] = {}
    for part in parts:
        if isinstance(part, Bounded) and part.terms:
            place = place_of.setdefault(part.terms, len(kept))
            if place < len(kept) and isinstance(earlier := kept[place], Bounded) and earlier.terms:
                pair = (earlier, part) if is_all else (opposite(earlier), opposite(part))
                if (both := _intersection(*pair)) is not None:
                    kept[place] = both if is_all else opposite(both)
                    continue
        kept.append(part)
    return kept


def _intersection(first: Bounded, second: Bounded) -> Bounded | None:
    """None unless it is one range."""
    if first.is_inverted:
        first, second = second, first
    if first.is_inverted:
        return None
    if not second.is_inverted:
        low, high = max(first.low, second.low), min(first.high, second.high)
    elif second.low <= first.low:
        low, high = max(first.low, second.high + 1), first.high
    elif second.high >= first.high:
        low, high = first.low, min(first.high, second.low - 1)
    else:
        return None
    both = [part for side in (first, second) for part in _conjuncts(side.expression)]
    return bounded(first.terms, low, high, Call("and", tuple(both)))


def _conjuncts(expression: Expression) -> Sequence[Expression]:
    return expression.operands if shapes.is_call(expression, "and") else [expression]


_MOST_REPEATED = 3
"""How many small alternatives are repeated for each part of a conjunction beside them."""
_LARGEST_NESTED = 2**20
"""Each level of logic multiplies a sum's reach, so past this an auxiliary variable starts anew."""


def post(builder: Builder, condition: Condition, weight: Weight) -> None:
    if isinstance(condition, Bounded):
        _post_sum(builder, condition, weight)
    elif isinstance(condition, Small):
        add_table(builder, condition.expression, weight, "a condition")
    elif parts := _split(builder, condition, weight):
        for part in parts:
            post(builder, part, weight)
    else:
        _post_sum(builder, as_sum(builder, condition), weight)


def _split(builder: Builder, junction: Junction, weight: Weight) -> list[Condition]:
    """Conditions to post in its place, if there are any. Soft ones never fail together."""
    if junction.is_all and (weight == HARD or junction.is_exclusive):
        return list(junction.parts)
    small: list[Condition] = [part for part in junction.parts if isinstance(part, Small)]
    wide = [part for part in junction.parts if not isinstance(part, Small)]
    if not wide and shapes.is_small(builder, junction.expression):
        return [Small(junction.expression)]
    if junction.is_all or len(wide) != 1:
        return []
    (last,) = wide
    if isinstance(last, Junction) and len(small) <= _MOST_REPEATED:
        if weight == HARD or last.is_exclusive:
            return [any_of([*small, part]) for part in last.parts]
    elif isinstance(last, Bounded) and last.is_two_sided and not last.is_inverted:
        return [
            _either(builder, [as_sum(builder, part) for part in small], h) for h in _halves(last)
        ]
    return []


def _halves(part: Bounded) -> list[Bounded]:
    """They keep the whole's expression, so they are only for posting."""
    return [part._replace(high=part.reach[1]), part._replace(low=part.reach[0])]


def _post_sum(builder: Builder, part: Bounded, weight: Weight) -> None:
    if part is FALSE:
        add_table(builder, 0, weight, "a condition")
    elif len(part.terms) == 1:
        ((scope, table, factor),) = part.terms
        low, high = -(-part.low // factor), part.high // factor
        cost, unit = cost_and_unit(weight)

        def make() -> DenseTable:
            builder.expect_tuples(table.costs.size)
            is_within = (table.costs >= low) & (table.costs <= high)
            return DenseTable(np.where(is_within == part.is_inverted, cost, 0))

        builder.add_shared(scope, (table, low, high, part.is_inverted, cost), make, unit)
    elif part.terms:
        builder.add_sum(part.terms, part.low, part.high, weight, part.is_inverted)


def as_sum(builder: Builder, condition: Condition) -> Bounded:
    """One sum that says the same, with auxiliary variables where there is no other way."""
    if isinstance(condition, Bounded):
        return condition
    if isinstance(condition, Small):
        scope, (table, _, least) = tabulated_term(builder, condition.expression, is_condition=True)
        return bounded([Term(scope, table)], 1 - int(least), None, condition.expression)
    if condition.is_all:
        return opposite(as_sum(builder, negation(condition)))
    counted, others = [], []
    for part in condition.parts:
        total = as_sum(builder, part)
        if total is TRUE:
            return TRUE
        if total is FALSE:
            continue
        is_range = total.is_two_sided and not total.is_inverted
        is_deep = isinstance(part, Junction) and total.reach[1] - total.reach[0] > _LARGEST_NESTED
        if is_range or is_deep:
            counted.append(_named(builder, total))
        elif _is_count(total):
            counted.append(total)
        else:
            others.append(total)
    others.sort(key=lambda total: len(total.terms))
    last = others.pop() if others else FALSE
    counted += [_named(builder, total) for total in others]
    either = _either(builder, counted, last)
    return either._replace(expression=condition.expression) if either.terms else either


def _is_count(part: Bounded) -> bool:
    """Whether it holds as soon as its total leaves one end of its reach."""
    least, most = part.reach
    return not part.is_inverted and (part.low, part.high) in ((least + 1, most), (least, most - 1))


def _either(builder: Builder, counts: list[Bounded], last: Bounded) -> Bounded:
    """A count that holds adds enough to satisfy the last sum, which has one bound or a gap."""
    if any(count is TRUE for count in counts):
        return TRUE
    least, most = last.reach
    low: int | None
    high: int | None
    if last is FALSE:
        push, low, high = 1, 1, None
    elif last.is_inverted:
        push, low, high = last.high + 1 - least, last.low, last.high
    elif last.low > least:
        push, low, high = last.low - least, last.low, None
    else:
        push, low, high = last.high - most, None, last.high
    terms, shift = list(last.terms), 0
    for count in counts:
        rises = count.low > count.reach[0]
        factor = push if rises else -push
        terms += [Term(scope, table, own * factor) for scope, table, own in count.terms]
        shift += factor * count.reach[0 if rises else 1]
    low, high = (None if bound is None else bound + shift for bound in (low, high))
    expression = apply("or", last.expression, *(count.expression for count in counts))
    if last.is_inverted and last is not FALSE:
        return opposite(bounded(terms, low, high, _denied(expression)))
    return bounded(terms, low, high, expression)


def _named(builder: Builder, part: Bounded) -> Bounded:
    return as_sum(builder, Small(indicator(builder, part)))


def indicator(builder: Builder, condition: Condition) -> Expression:
    """Something small that is 1 where the condition holds, and else 0."""
    if isinstance(condition, Small):
        inner = condition.expression
        return inner if is_condition(inner) else apply("and", inner, 1)
    known = builder.cache.auxiliaries
    key = apply("and", condition.expression, 1)  # No number has this key.
    if key not in known:
        total = as_sum(builder, condition)
        if not total.terms:
            return total.expression
        flag = Small(Reference(builder.add_auxiliary(key, (0, 1))))
        post(builder, any_of([negation(flag), total]), HARD)
        post(builder, any_of([flag, opposite(total)]), HARD)
        known[key] = flag.expression
    return known[key]
