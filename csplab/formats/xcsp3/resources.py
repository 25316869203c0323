"""Constraints of scheduling and packing."""

import re

from csplab.formats.xcsp3.statement import Statement, start_index
from csplab.model import limits
from csplab.model.constraints.base import Terms
from csplab.model.constraints.bin_packing import BinPacking
from csplab.model.constraints.cumulative import Cumulative
from csplab.model.constraints.no_overlap import NoOverlap
from csplab.model.stated.expressions import Call, Condition, apply, joined, scope_of, value_of
from csplab.system.errors import Refusal


def _lists(stated: Statement, *tags: str) -> list[Terms]:
    """They have one length."""
    lists = [stated.numbers(stated.element.only(tag)) for tag in tags]
    for tag, items in zip(tags, lists, strict=True):
        stated.expect_length(stated.element.only(tag), items, len(lists[0]))
    return lists


def no_overlap(stated: Statement) -> None:
    element = stated.element
    text = stated.text(element.only("origins"))
    if text.startswith("(") or element.only("lengths").text.startswith("("):
        origins, lengths = (stated.rows(element.only(tag)) for tag in ("origins", "lengths"))
        stated.expect_length(element.only("lengths"), lengths, len(origins))
        stated.expect_length(element.only("lengths"), lengths[0], len(origins[0]))
    else:
        flat = _lists(stated, "origins", "lengths")
        origins, lengths = [(x,) for x in flat[0]], [(n,) for n in flat[1]]
    ignores_zero = element.choice("zeroIgnored", "true", "false") == "true"
    stated.require(NoOverlap(tuple(origins), tuple(lengths), ignores_zero))


def cumulative(stated: Statement) -> None:
    element = stated.element
    tags = ["origins", "lengths", "heights", *["ends"] * len(element.every("ends"))]
    origins, lengths, heights, *ends = _lists(stated, *tags)
    operator, operands, _ = stated.condition()
    if operator not in ("le", "lt"):
        raise Refusal("the <condition> of <cumulative> needs the operator le or lt.")
    if stated.reach([*lengths, *heights])[0] < 0:
        raise Refusal("no length and no height of <cumulative> can be below 0.")
    (limit,) = stated.checked(operands if operator == "le" else [apply("sub", *operands, 1)])
    stated.require(Cumulative(origins, lengths, heights, limit))
    if stated.reach([limit])[0] < 0:  # Between tasks, the load is 0.
        stated.require(apply("ge", limit, 0))
    for origin, length, end in zip(origins, lengths, *ends, strict=True) if ends else ():
        stated.require(apply("eq", apply("add", origin, length), end))


def bin_packing(stated: Statement) -> None:
    element = stated.element
    items, sizes = _lists(stated, "list", "sizes")
    part, first, spares_empty = element.only("condition", "limits", "loads", "conditions"), 0, False
    if part.tag == "condition":
        first, last = stated.reach(items)
        limits.DOMAIN.check(last - first, stated.subject)
        conditions = [stated.condition()] * (last - first + 1)
        if_empty = conditions[0].on(0)
        spares_empty = bool(scope_of(if_empty)) or value_of(if_empty, []) != 1
    elif part.tag == "conditions":
        texts = re.findall(r"\([^()]*\)|\S+", stated.text(part, "startIndex"))
        first, conditions = start_index(part), list(map(stated.condition_in, texts))
    else:
        operator = "le" if part.tag == "limits" else "eq"
        conditions = [Condition(operator, (bound,)) for bound in stated.numbers(part)]
    limits.TERMS.check(len(items) * len(conditions), stated.subject)
    stated.require(BinPacking(items, sizes, tuple(conditions), first, spares_empty))
    stated.require_within(items, range(first, first + len(conditions)))


def knapsack(stated: Statement) -> None:
    """Two sums."""
    element = stated.element
    items, *factors = _lists(stated, "list", "weights", "profits")
    if len(parts := element.every("condition")) != 2:
        raise Refusal("<knapsack> needs a <condition> for its weights, and one for its profits.")
    for own, part in zip(factors, parts, strict=True):
        total = joined("add", (Call("mul", pair) for pair in zip(own, items, strict=True)))
        stated.require(stated.condition_in(stated.text(part)).on(total))
