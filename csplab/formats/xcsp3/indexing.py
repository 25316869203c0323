"""Constraints that pick an item of a list: element, minimum, maximum and channel.

With rank="first", XCSP3's checker overlooks the item just before the index, and csplab does not.
"""

import operator
from collections.abc import Callable, Iterator
from itertools import combinations, product
from math import prod
from typing import Any, NamedTuple

from csplab.formats.xcsp3.elements import Element
from csplab.formats.xcsp3.statement import Condition, Statement, joined, start_index
from csplab.model import limits
from csplab.model.network.tables import Table
from csplab.model.stated.expressions import Call, Expression, Reference
from csplab.system.errors import Refusal

_MOST_TABULATED = 2_000_000
"""An element whose tables would have more tuples in all becomes a sum, which propagates less."""

_RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    name: getattr(operator, name) for name in ("lt", "le", "ge", "gt", "eq", "ne")
}

Place = tuple[int, ...]


class _Choice(NamedTuple):
    """A list or a matrix, and the one or two indices that choose from it."""

    items: dict[Place, Expression]
    indices: list[Expression]
    spans: list[range]  # by index: the values that lead to an item

    def is_at(self, place: Place) -> Expression:
        return joined("and", (Call("eq", pair) for pair in zip(self.indices, place, strict=True)))

    def is_inside(self) -> Expression:
        pairs = zip(self.indices, self.spans, strict=True)
        return joined("and", (Condition("in", span=span).on(index) for index, span in pairs))


def element(stated: Statement) -> None:
    root = stated.element
    root.expect(["list", "matrix", "index", "value", "condition"])
    test = root.only("value", "condition")
    condition = Condition("eq", (stated.term(test),)) if test.tag == "value" else stated.condition()
    if root.only("list", "matrix").tag == "list" and not root.optional("index"):
        terms = stated.terms(root.only("list"), "startIndex")
        stated.require(joined("or", map(condition.on, terms)))
        return
    choice, rank = _choice(stated), _rank(stated)
    if rank != "any":
        stated.require(Call("and", (choice.is_inside(), *_ranked(choice, condition, rank))))
    elif not _add_lookup(stated, choice, condition):
        _add_by_place(stated, choice, condition)


def _ranked(choice: _Choice, condition: Condition, rank: str) -> Iterator[Expression]:
    """The chosen item meets the condition, and none before it (or after it) does."""
    is_past = "gt" if rank == "first" else "lt"
    for place, item in choice.items.items():
        yield Call("imp", (choice.is_at(place), condition.on(item)))
        is_passed_over = Call(is_past, (choice.indices[0], place[0]))
        yield Call("imp", (is_passed_over, Call("not", (condition.on(item),))))


def _add_lookup(stated: Statement, choice: _Choice, condition: Condition) -> bool:
    """One table, if the items are numbers and plain variables do the rest. Says whether so."""
    members = [*choice.indices, *condition.operands]
    scope = [member.variable for member in members if isinstance(member, Reference)]
    domains = stated.builder.domains(scope)
    if (
        condition.operator not in _RELATIONS
        or len(scope) < len(members)
        or any(isinstance(domain[0], str) for domain in domains)
        or not all(isinstance(item, int) for item in choice.items.values())
    ):
        return False

    def make() -> Table:
        *by_index, values = domains
        shape, holds = list(map(len, domains)), _RELATIONS[condition.operator]
        is_equality = condition.operator == "eq"
        limits.TABLE.check(prod(shape[:-1] if is_equality else shape), stated.subject)
        position_of: dict[Any, int] = {value: position for position, value in enumerate(values)}
        items: dict[Any, Expression] = choice.items
        allowed = {}
        for row, place in zip(product(*map(range, shape[:-1])), product(*by_index), strict=True):
            if (item := items.get(place)) is None:
                continue
            for value in [item] if is_equality else values:
                if value in position_of and holds(item, value):
                    allowed[*row, position_of[value]] = 0
        return stated.builder.table(shape, stated.weight, allowed)

    stated.builder.add_shared(scope, (condition.operator, *choice.items.items()), make)
    return True


def _add_by_place(stated: Statement, choice: _Choice, condition: Condition) -> None:
    """A constraint for each place. The indices are at one place, so at most one is violated."""
    places = prod(map(stated.size_of, choice.indices))
    tuples = places * sum(map(stated.size_of, choice.items.values()))
    limits.TABLES.check(tuples, stated.subject)
    compared = prod(map(stated.size_of, condition.operands))
    is_large = compared > 1 and tuples * compared > _MOST_TABULATED
    if is_large and condition.operator in _RELATIONS and not stated.variables.symbols:
        # Outside the list both sides are 0, so the sum alone refuses that for lt, gt and ne.
        chosen = (Call("mul", (choice.is_at(place), item)) for place, item in choice.items.items())
        other = Call("mul", (choice.is_inside(), condition.operands[0]))
        stated.require(Call(condition.operator, (joined("add", chosen), other)))
        if not _RELATIONS[condition.operator](0, 0):
            return
    else:
        for place, item in choice.items.items():
            if all(map(stated.can_be, choice.indices, place)):
                stated.require(Call("imp", (choice.is_at(place), condition.on(item))))
    if not all(map(stated.stays_in, choice.indices, choice.spans)):
        stated.require(choice.is_inside())


def extremum(stated: Statement) -> None:
    root = stated.element
    root.expect(["list", "index", "condition"])
    name = "min" if root.tag == "minimum" else "max"
    extreme = joined(name, stated.terms(root.only("list"), "startIndex"))
    if not root.optional("index"):
        stated.require(stated.condition().on(extreme))
        return
    choice, rank = _choice(stated), _rank(stated)
    parts = [choice.is_inside()]
    if root.optional("condition"):
        parts.append(stated.condition().on(extreme))
    limits.TERMS.check(len(choice.items) ** 2, stated.subject)
    ties, beats = ("le", "lt") if name == "min" else ("ge", "gt")
    for (place, item), (rival_place, rival) in product(choice.items.items(), repeat=2):
        if place != rival_place:
            loses_ties = rank == ("first" if rival_place < place else "last")
            wins = Call(beats if loses_ties else ties, (item, rival))
            parts.append(Call("imp", (choice.is_at(place), wins)))
    stated.require(joined("and", parts))


def _choice(stated: Statement) -> _Choice:
    part, index = stated.element.only("list", "matrix"), stated.element.only("index")
    if part.tag == "list":
        items = stated.terms(part, "startIndex")
        starts, lengths = [start_index(part)], [len(items)]
    else:
        attributes = "startRowIndex", "startColIndex"
        rows = stated.variables.matrix(stated.text(part, *attributes))
        items = stated.parsed(word for row in rows for word in row)
        starts = [start_index(part, attribute) for attribute in attributes]
        lengths = [len(rows), len(rows[0])]
        if not items or _rank(stated) != "any":
            raise Refusal("a <matrix> needs items, and its <index> can have no rank.")
    indices = stated.terms(index, "rank")
    stated.expect_length(index, indices, len(starts))
    spans = [range(start, start + n) for start, n in zip(starts, lengths, strict=True)]
    return _Choice(dict(zip(product(*spans), items, strict=True)), indices, spans)


def _rank(stated: Statement) -> str:
    return stated.element.only("index").choice("rank", "any", "first", "last")


Numbered = dict[int, int]
"""A list's variables, by the numbers that point at them."""


def channel(stated: Statement) -> None:
    element = stated.element
    element.expect(["list", "value"], text=True)
    lists = [_numbered(stated, part) for part in element.every("list") or [stated.main_list()]]
    value = element.optional("value")
    if len(lists) > (1 if value else 2):
        raise Refusal("<channel> takes one list, two lists, or a list and a <value>.")
    first, second = lists[0], lists[-1]
    if value:
        pointers = [stated.term(value)]
        for number, flag in first.items():
            is_set, is_chosen = Call("eq", (Reference(flag), 1)), Call("eq", (pointers[0], number))
            stated.require(Call("iff", (is_set, is_chosen)))
    else:
        if len(first) > len(second):
            raise Refusal("the first list of <channel> cannot be longer than the second.")
        pointers = [Reference(x) for x in first.values()]
        sizes = [sum(map(len, stated.builder.domains(side.values()))) for side in (first, second)]
        limits.TABLES.check(sizes[0] * sizes[1], stated.subject)
        for i, j in combinations(first, 2) if len(lists) == 1 else product(first, second):
            _link(stated, (first[i], second[j]), (j, i), is_mutual=len(first) == len(second))
    span = range(min(second), max(second) + 1)
    for pointer in pointers:
        if not stated.stays_in(pointer, span):
            stated.require(Condition("in", span=span).on(pointer))


def _numbered(stated: Statement, part: Element) -> Numbered:
    return dict(enumerate(stated.scope(part, "startIndex"), start_index(part)))


def _link(
    stated: Statement, scope: tuple[int, int], values: tuple[int, int], is_mutual: bool
) -> None:
    """If the first variable has its value, so has the second. No two such tables are alike, so
    each lists only its one row and column."""

    def make() -> Table:
        domains = stated.builder.domains(scope)
        shape = list(map(len, domains))
        row, column = (d.index(v) if v in d else None for d, v in zip(domains, values, strict=True))
        broken = []
        if row is not None:
            broken += [(row, other) for other in range(shape[1]) if other != column]
        if column is not None and is_mutual:
            broken += [(other, column) for other in range(shape[0]) if other != row]
        return stated.builder.table(shape, 0, dict.fromkeys(broken, stated.weight))

    stated.builder.add_shared(scope, ("channel", values, is_mutual), make)
