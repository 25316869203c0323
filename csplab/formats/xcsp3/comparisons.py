"""Constraints that compare the items of lists, or bound a total of them."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from math import comb

from csplab.formats.xcsp3.statement import Statement
from csplab.formats.xcsp3.variables import is_span, span_of
from csplab.model import limits
from csplab.model.constraints.all_different import AllDifferent
from csplab.model.constraints.lex import Lex
from csplab.model.constraints.n_values import distinct_count
from csplab.model.constraints.precedence import Precedence
from csplab.model.stated.expressions import (
    ORDERS,
    Call,
    Condition,
    Expression,
    among,
    apply,
    joined,
)
from csplab.system.errors import Refusal, quoted

_CASES = {
    "increasing": "le",
    "strictlyIncreasing": "lt",
    "decreasing": "ge",
    "strictlyDecreasing": "gt",
}


def all_different(stated: Statement) -> None:
    element = stated.element
    if element.optional("matrix"):
        rows = stated.variables.matrix(stated.text(element.only("matrix", "list")))
        for line in (*rows, *zip(*rows, strict=True)):
            _items_differ(stated, stated.parsed(line))
    elif len(lists := _lists(stated)) == 1:
        _items_differ(stated, lists[0])
    else:
        _lists_differ(stated, lists)


def _items_differ(stated: Statement, terms: Sequence[Expression]) -> None:
    stated.require(AllDifferent(tuple(terms), tuple(_exempt_values(stated))))


def _lists_differ(stated: Statement, lists: list[list[Expression]]) -> None:
    exempt: list[list[Expression]] = []
    if part := stated.element.optional("except"):
        if not (text := stated.text(part)).startswith("("):
            raise Refusal("beside several lists, <except> should hold tuples such as (0,0).")
        exempt = list(map(stated.parsed, stated.variables.matrix(text)))
        stated.expect_length(part, exempt[0], len(lists[0]))
    _expect_pairs(stated, lists)
    for left, right in combinations(lists, 2):
        ways = [Call("ne", pair) for pair in zip(left, right, strict=True)]
        excuses = [_lists_equal(left, row) for row in exempt]
        stated.require(Call("or", (*ways, *excuses)))


def all_equal(stated: Statement) -> None:
    lists = _lists(stated)
    if len(lists) > 1:
        stated.element.expect(["list"])
        for left, right in pairwise(lists):
            stated.require(_lists_equal(left, right))
    elif exempt := _exempt_values(stated):
        _expect_pairs(stated, lists[0])
        for pair in combinations(lists[0], 2):  # An exempt item would break a chain of neighbors.
            stated.require(Call("or", (Call("eq", pair), *(among(item, exempt) for item in pair))))
    else:
        for pair in pairwise(lists[0]):
            stated.require(Call("eq", pair))


def ordered(stated: Statement) -> None:
    element = stated.element
    if "case" not in element.attributes:
        operator = _order(stated)
    else:
        element.expect(["list", "lengths"], ["case"], text=True)
        operator = _CASES[element.choice("case", *_CASES)]
    terms = stated.terms(stated.main_list())
    ends = terms[:-1]
    if part := element.optional("lengths"):
        lengths = stated.terms(part)
        stated.expect_length(part, lengths, len(ends))
        ends = [Call("add", pair) for pair in zip(ends, lengths, strict=True)]
    for pair in zip(ends, terms[1:], strict=True):
        stated.require(Call(operator, pair))


def _order(stated: Statement) -> str:
    if (operator := stated.text(stated.element.only("operator"))) not in ORDERS:
        raise Refusal(f"<operator> should be lt, le, ge or gt, and is {quoted(operator)}.")
    return operator


def lex(stated: Statement) -> None:
    element = stated.element
    if element.optional("matrix"):
        rows = stated.rows(element.only("matrix", "list"))
        chains = [rows, list(zip(*rows, strict=True))]
    elif len(lists := _lists(stated)) > 1:
        chains = [list(map(stated.checked, lists))]
    else:
        raise Refusal("<lex> needs a <matrix>, or two lists or more.")
    operator = _order(stated)
    for one, other in (pair for chain in chains for pair in pairwise(chain)):
        earlier, later = (one, other) if operator in ("lt", "le") else (other, one)
        stated.require(Lex(earlier, later, operator in ("lt", "gt")))


def precedence(stated: Statement) -> None:
    element = stated.element
    items = stated.scope(stated.main_list())
    if part := element.optional("values"):
        values = stated.values(part, "covered")
    else:
        domains = {stated.draft.variables[x.variable].domain: None for x in items}
        limits.DOMAIN.check(max(map(len, domains)), stated.subject)
        values = sorted({int(value) for domain in domains for value in domain})
    if not all(isinstance(value, int) for value in values) or len(set(values)) < len(values):
        raise Refusal("the <values> of <precedence> should be different numbers.")
    stated.require(Precedence(items, tuple(values)))
    if part and values and part.choice("covered", "false", "true") == "true":
        stated.require(joined("or", (apply("eq", x, values[-1]) for x in items)))


def clause(stated: Statement) -> None:
    stated.require(joined("or", stated.terms(stated.main_list())))


def instantiation(stated: Statement) -> None:
    variables = stated.parsed(stated.words(stated.element.only("list")))
    values = stated.words(stated.element.only("values"))
    if len(values) != len(variables):
        shown = quoted(" ".join(values))
        raise Refusal(f"<instantiation> has {len(variables)} variables, and the values {shown}.")
    for pair in zip(variables, stated.parsed(values), strict=True):
        stated.require(Call("eq", pair))


def _lists(stated: Statement) -> list[list[Expression]]:
    parts = stated.element.every("list") or [stated.main_list()]
    lists = [stated.parsed(stated.words(part)) for part in parts]
    if len(lists) > 1 and (len(set(map(len, lists))) > 1 or not lists[0]):
        raise Refusal(f"the lists of {stated.subject} should have one length.")
    return lists


def _lists_equal(left: Sequence[Expression], right: Sequence[Expression]) -> Expression:
    return joined("and", (Call("eq", pair) for pair in zip(left, right, strict=True)))


def _exempt_values(stated: Statement) -> list[Expression]:
    part = stated.element.optional("except")
    return stated.values(part) if part else []


def _expect_pairs(stated: Statement, items: Sequence[object]) -> None:
    limits.FUNCTIONS.check(comb(len(items), 2), stated.subject)


def total(stated: Statement) -> None:
    stated.require(stated.condition().on(joined("add", stated.weighted_terms())))


def count(stated: Statement) -> None:
    element = stated.element
    terms, values = stated.terms(element.only("list")), stated.values(element.only("values"))
    stated.require(stated.condition().on(_occurrences(terms, values)))


def n_values(stated: Statement) -> None:
    items = stated.numbers(stated.element.only("list"))
    count = distinct_count(items, _exempt_values(stated), stated.reach(items))
    stated.require(stated.condition().on(count))


def cardinality(stated: Statement) -> None:
    """A count for each value. If it is closed, each item also has to be one of the values."""
    element = stated.element
    terms = stated.terms(element.only("list"))
    values = stated.values(element.only("values"), "closed")
    occurs = stated.words(element.only("occurs"))
    stated.expect_length(element.only("occurs"), occurs, len(values))
    limits.TERMS.check(len(terms) * len(values), stated.subject)
    for value, word in zip(values, occurs, strict=True):
        if is_span(word):
            condition = Condition("in", span=span_of(word))
        else:
            condition = Condition("eq", tuple(stated.parsed([word])))
        stated.require(condition.on(_occurrences(terms, [value])))
    if element.only("values").choice("closed", "false", "true") == "true":
        for term in terms:
            stated.require(among(term, values))


def _occurrences(terms: Sequence[Expression], values: Sequence[Expression]) -> Expression:
    return joined("add", (among(term, values) for term in terms))
