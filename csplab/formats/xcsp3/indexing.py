"""Constraints that pick an item of a list: element, minimum, maximum, channel and circuit.

With rank="first", XCSP3's checker overlooks the item just before the index, and csplab does not.
"""

from collections.abc import Iterator
from itertools import product

from csplab.formats.xcsp3.statement import Statement, start_index
from csplab.model import limits
from csplab.model.constraints.channel import Channel
from csplab.model.constraints.circuit import Circuit
from csplab.model.constraints.element import Element
from csplab.model.stated.expressions import Call, Condition, Expression, apply, joined
from csplab.system.errors import Refusal

_RANKS = ("any", "first", "last")


def element(stated: Statement) -> None:
    root = stated.element
    test = root.only("value", "condition")
    condition = Condition("eq", (stated.term(test),)) if test.tag == "value" else stated.condition()
    if root.only("list", "matrix").tag == "list" and not root.optional("index"):
        terms = stated.terms(root.only("list"), "startIndex")
        stated.require(joined("or", map(condition.on, terms)))
        return
    choice, rank = _choice(stated, condition), _rank(stated)
    if rank == "any":
        stated.require(choice)
    else:
        stated.require(Call("and", (choice.is_inside(), *_ranked(choice, rank))))


def _ranked(choice: Element, rank: str) -> Iterator[Expression]:
    """The chosen item meets the condition, and none before it (or after it) does."""
    is_past, condition = "gt" if rank == "first" else "lt", choice.condition
    for place, item in choice.placed_items():
        yield Call("imp", (choice.is_at(place), condition.on(item)))
        is_passed_over = Call(is_past, (choice.indices[0], place[0]))
        yield Call("imp", (is_passed_over, Call("not", (condition.on(item),))))


def extremum(stated: Statement) -> None:
    root = stated.element
    name = "min" if root.tag == "minimum" else "max"
    extreme = joined(name, stated.terms(root.only("list"), "startIndex"))
    if not root.optional("index"):
        stated.require(stated.condition().on(extreme))
        return
    choice, rank = _choice(stated, Condition("in")), _rank(stated)
    parts = [choice.is_inside()]
    if root.optional("condition"):
        parts.append(stated.condition().on(extreme))
    limits.TERMS.check(len(choice.items) ** 2, stated.subject)
    ties, beats = ("le", "lt") if name == "min" else ("ge", "gt")
    for (place, item), (rival_place, rival) in product(choice.placed_items(), repeat=2):
        if place != rival_place:
            loses_ties = rank == ("first" if rival_place < place else "last")
            wins = Call(beats if loses_ties else ties, (item, rival))
            parts.append(Call("imp", (choice.is_at(place), wins)))
    stated.require(joined("and", parts))


def place_of_extremum(stated: Statement) -> None:
    """minimumArg and maximumArg."""
    root = stated.element
    items, rank = stated.numbers(root.only("list"), "startIndex"), root.choice("rank", *_RANKS)
    extreme = joined("min" if root.tag == "minimumArg" else "max", items)
    limits.TERMS.check(len(items) ** 2, stated.subject)
    ties = dict(enumerate((apply("eq", x, extreme) for x in items), start_index(root.only("list"))))
    condition, ways = stated.condition(), []
    for place, is_extreme in ties.items():
        rivals = [own for p, own in ties.items() if p != place and rank == _RANKS[1 + (p > place)]]
        is_unrivaled = apply("not", joined("or", rivals))
        ways.append(apply("and", condition.on(place), is_extreme, is_unrivaled))
    stated.require(joined("or", ways))


def _choice(stated: Statement, condition: Condition) -> Element:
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
    return Element(tuple(items), tuple(indices), tuple(spans), condition)


def _rank(stated: Statement) -> str:
    return stated.element.only("index").choice("rank", *_RANKS)


def channel(stated: Statement) -> None:
    element = stated.element
    parts, value = element.every("list") or [stated.main_list()], element.optional("value")
    lists = [stated.scope(part, "startIndex") for part in parts]
    if len(lists) > (1 if value else 2):
        raise Refusal("<channel> takes one list, two lists, or a list and a <value>.")
    first, second, starts = lists[0], lists[-1], (start_index(parts[0]), start_index(parts[-1]))
    span = range(starts[1], starts[1] + len(second))
    if value:
        pointer = stated.term(value)
        for number, flag in zip(span, first, strict=True):
            stated.require(apply("iff", apply("eq", flag, 1), apply("eq", pointer, number)))
        stated.require_within([pointer], span)
    elif len(first) > len(second):
        raise Refusal("the first list of <channel> cannot be longer than the second.")
    else:
        stated.require(Channel(first, second, starts, len(lists) == 1))
        stated.require_within(first, span)


def circuit(stated: Statement) -> None:
    successors = stated.scope(part := stated.main_list(), "startIndex")
    nodes = range(start_index(part), start_index(part) + len(successors))
    stated.require(Circuit(successors, nodes.start))
    stated.require_within(successors, nodes)
    if size := stated.element.optional("size"):
        toured = (Call("ne", pair) for pair in zip(successors, nodes, strict=True))
        stated.require(apply("eq", joined("add", toured), stated.term(size)))
