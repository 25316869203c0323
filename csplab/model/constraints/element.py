"""The item that an index picks from a list, or two from a matrix, meets a condition."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from csplab.model import limits
from csplab.model.constraints.base import Encoder, Global, Terms, ValueOf, are_defined
from csplab.model.lowering.constraints import add_constraint
from csplab.model.lowering.shapes import can_be_symbol
from csplab.model.network.builder import Builder
from csplab.model.network.tables import Table
from csplab.model.stated.expressions import Call, Condition, Expression, Reference, apply, joined
from csplab.model.stated.ranges import stays_in

_MOST_TABULATED = 2_000_000
"""An element whose tables would have more tuples in all becomes a sum, which propagates less."""

_RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    name: getattr(operator, name) for name in ("lt", "le", "ge", "gt", "eq", "ne")
}

Place = tuple[int, ...]


@dataclass(frozen=True)
class Element(Global):
    items: Terms  # row by row
    indices: Terms
    spans: tuple[range, ...]  # by index: the values that lead to an item
    condition: Condition

    def placed_items(self) -> Iterator[tuple[Place, Expression]]:
        return zip(product(*self.spans), self.items, strict=True)

    def is_at(self, place: Place) -> Expression:
        return joined("and", (Call("eq", pair) for pair in zip(self.indices, place, strict=True)))

    def is_inside(self) -> Expression:
        pairs = zip(self.indices, self.spans, strict=True)
        return joined("and", (Condition("in", span=span).on(index) for index, span in pairs))

    def place(self) -> Expression:
        """Of the chosen one among `items`."""
        place: Expression = 0
        for index, span in zip(self.indices, self.spans, strict=True):
            place = apply("add", apply("mul", place, len(span)), index, -span.start)
        return place

    def violations(self, value: ValueOf) -> int:
        place = 0
        for index, span in zip(map(value, self.indices), self.spans, strict=True):
            if index not in span:
                return 1
            place = place * len(span) + span.index(index)
        return int(value(self.condition.on(self.items[place])) != 1)

    def parts(self) -> Iterator[Expression]:
        for place, item in self.placed_items():
            yield apply("imp", self.is_at(place), self.condition.on(item))
        yield self.is_inside()

    def post(self, encoder: Encoder) -> None:
        if not are_defined(self.terms()):
            super().post(encoder)
            return
        encoder.require(self.is_inside())
        if self.condition.operator == "eq":
            chosen = self.condition.operands[0]
        else:
            lows, highs = zip(*map(encoder.bounds, self.items), strict=True)
            encoder.require(self.condition.on(chosen := encoder.fresh(min(lows), max(highs))))
        items = list(map(encoder.affine, self.items))
        encoder.model.add_element(encoder.affine(self.place()), items, encoder.affine(chosen))

    def lower(self, builder: Builder, weight: int, subject: str) -> None:
        if not self._add_lookup(builder, weight, subject):
            for part in self._by_place(builder, subject):
                add_constraint(builder, part, weight, subject)

    def _add_lookup(self, builder: Builder, weight: int, subject: str) -> bool:
        """One table, if the items are numbers and plain variables do the rest. Says whether so."""
        name, members = self.condition.operator, [*self.indices, *self.condition.operands]
        scope = [member.variable for member in members if isinstance(member, Reference)]
        domains = builder.domains(scope)
        if (
            name not in _RELATIONS
            or len(scope) < len(members)
            or any(isinstance(domain[0], str) for domain in domains)
            or not all(isinstance(item, int) for item in self.items)
        ):
            return False

        def make() -> Table:
            *by_index, values = domains
            limits.TABLE.check(prod(map(len, by_index if name == "eq" else domains)), subject)
            items: dict[Any, Any] = dict(self.placed_items())
            allowed = (
                (*place, value)
                for place in filter(items.__contains__, product(*by_index))
                for value in ([items[place]] if name == "eq" else values)
                if _RELATIONS[name](items[place], value)
            )
            return builder.table_of_values(scope, zip(*allowed, strict=True), 0, weight)

        builder.add_shared(scope, (name, self.items, self.spans, weight), make)
        return True

    def _by_place(self, builder: Builder, subject: str) -> Iterator[Expression]:
        """The indices are at one place, so at most one of these is violated."""
        condition = self.condition
        places = prod(_size(builder, index) for index in self.indices)
        tuples = places * sum(_size(builder, item) for item in self.items)
        limits.TABLES.check(tuples, subject)
        builder.expect_work(tuples)
        compared = prod(_size(builder, operand) for operand in condition.operands)
        is_large = compared > 1 and tuples * compared > _MOST_TABULATED
        has_symbols = any(can_be_symbol(builder, e) for e in (*self.items, *condition.operands))
        if is_large and condition.operator in _RELATIONS and not has_symbols:
            # Outside the list both sides are 0, so the sum alone refuses that for lt, gt and ne.
            chosen = (apply("mul", self.is_at(place), item) for place, item in self.placed_items())
            other = apply("mul", self.is_inside(), condition.operands[0])
            yield apply(condition.operator, joined("add", chosen), other)
            if not _RELATIONS[condition.operator](0, 0):
                return
        else:
            for place, item in self.placed_items():
                if all(_can_be(builder, *pair) for pair in zip(self.indices, place, strict=True)):
                    yield apply("imp", self.is_at(place), condition.on(item))
        if not all(
            stays_in(*p, builder.ranges) for p in zip(self.indices, self.spans, strict=True)
        ):
            yield self.is_inside()


def _size(builder: Builder, term: Expression) -> int:
    """How many assignments its variables have, at most."""
    if isinstance(term, Reference):
        return len(builder.variables[term.variable].domain)
    return prod(_size(builder, part) for part in term.operands) if isinstance(term, Call) else 1


def _can_be(builder: Builder, term: Expression, value: int) -> bool:
    return not isinstance(term, Reference) or value in builder.variables[term.variable].domain
