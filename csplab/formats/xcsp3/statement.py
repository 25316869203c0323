"""One constraint as the file states it, and the parts that several kinds of constraint share."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from csplab.formats.text import LARGEST, integer
from csplab.formats.xcsp3.elements import Element
from csplab.formats.xcsp3.variables import Variables, is_span, span_of
from csplab.model import limits
from csplab.model.constraints.base import Global, Terms, are_defined
from csplab.model.stated.expressions import (
    OPERAND_COUNTS,
    ORDERS,
    Call,
    Condition,
    Expression,
    Reference,
    call,
)
from csplab.model.stated.ranges import Range, bounds_of, numbers_of, stays_in
from csplab.model.stated_model import Draft
from csplab.system.errors import Refusal, quoted

_TOKEN = re.compile(r"[(),]|[^\s(),]+")


def parse_intension(text: str, variables: Variables) -> Expression:
    tokens = deque(_TOKEN.findall(text))
    try:
        expression = _term(tokens, variables, 1)
    except IndexError:
        raise Refusal(f"the expression {quoted(text)} is incomplete.") from None
    if tokens:
        raise Refusal(f"{quoted(tokens[0])} comes after the end of an expression.")
    return expression


def _term(tokens: deque[str], variables: Variables, depth: int) -> Expression:
    limits.NESTING.check(depth, "an expression")
    word = tokens.popleft()
    if tokens and tokens[0] == "(":
        if word not in OPERAND_COUNTS or not word.isalpha():
            raise Refusal(f"the operator {quoted(word)} is not supported.")
        found = call(word, _operands(tokens, variables, depth, takes_set=word in ("in", "notin")))
        return _truncated_power(found, variables) if word == "pow" else found
    if word[0] in "+-0123456789":
        return integer(word, "a constant", -LARGEST)
    if word in variables.symbols and word not in variables.draft:
        return word
    return Reference(variables.draft.index_of(word))


def _truncated_power(power: Call, variables: Variables) -> Expression:
    """XCSP3's checker takes the real power and drops its fraction, so 1^-2 is 1 and 2^-1 is 0."""
    base, exponent = power.operands
    reach = None if isinstance(exponent, Call) else bounds_of(exponent, variables.draft.ranges)
    if reach and reach[0] >= 0:
        return power
    unit = Call("div", (1, base))
    inverse = Call("if", (Call("eq", (Call("mod", (exponent, 2)), 0)), Call("abs", (unit,)), unit))
    return Call("if", (Call("ge", (exponent, 0)), power, inverse))


def _operands(
    tokens: deque[str], variables: Variables, depth: int, takes_set: bool = False
) -> list[Expression]:
    """Reads from an opening parenthesis to its closing one. A set's members become operands."""
    operands: list[Expression] = []
    separator = tokens.popleft()
    if tokens[0] == ")":
        separator = tokens.popleft()
    while separator != ")":
        if takes_set and operands:
            if (tokens.popleft(), tokens[0]) != ("set", "("):
                raise Refusal("in and notin take a value and a set(...).")
            operands += _operands(tokens, variables, depth + 1)
        else:
            operands.append(_term(tokens, variables, depth + 1))
        if (separator := tokens.popleft()) not in (",", ")"):
            raise Refusal(f"a comma is missing before {quoted(separator)}.")
    return operands


_CONDITION = re.compile(r"\((\w+),(.+)\)")
_SET = re.compile(r"\{(.*)\}|set\((.*)\)")


@dataclass
class Statement:
    element: Element
    variables: Variables
    require: Callable[[Expression | Global], None]
    fill: Callable[[str], str] = str  # Puts a group's arguments in the place of %0, %1 and %...

    @property
    def draft(self) -> Draft:
        return self.variables.draft

    @property
    def subject(self) -> str:
        return f"<{self.element.tag}>"

    def text(self, part: Element, *attributes: str) -> str:
        return self.fill(part.plain_text(*attributes))

    def words(self, part: Element, *attributes: str) -> list[str]:
        return self.variables.words(self.text(part, *attributes))

    def parsed(self, words: Iterable[str]) -> list[Expression]:
        known, parse = self.variables.items, partial(parse_intension, variables=self.variables)
        return [known[w] if w in known else known.setdefault(w, parse(w)) for w in words]

    def terms(self, part: Element, *attributes: str) -> list[Expression]:
        """The variables, constants and expressions of a list. There is at least one."""
        if not (words := self.words(part, *attributes)):
            raise Refusal(f"<{part.tag}> is empty.")
        return self.parsed(words)

    def term(self, part: Element, *attributes: str) -> Expression:
        terms = self.terms(part, *attributes)
        self.expect_length(part, terms, 1)
        return terms[0]

    def values(self, part: Element, *attributes: str) -> list[Expression]:
        """A list in which a range, such as 1..3, stands for its values."""
        return self._spelled_out(self.words(part, *attributes))

    def main_list(self) -> Element:
        """Its <list>. A constraint that has no other part may leave those tags out."""
        if self.element.children:
            return self.element.only("list")
        return Element(self.element.tag, self.element.line, {}, text=self.element.text)

    def scope(self, part: Element, *attributes: str) -> tuple[Reference, ...]:
        """A list of variables that hold numbers."""
        terms = self.numbers(part, *attributes)
        scope = tuple(term for term in terms if isinstance(term, Reference))
        if len(scope) < len(terms):
            raise Refusal(f"<{part.tag}> in {self.subject} takes only variables.")
        return scope

    def weighted_terms(self) -> list[Expression]:
        """The list's items, each times its coefficient if there are <coeffs>."""
        terms = self.terms(self.main_list())
        if (part := self.element.optional("coeffs")) is None:
            return terms
        factors = self.terms(part)
        self.expect_length(part, factors, len(terms))
        return [
            term if factor == 1 else Call("mul", (factor, term))
            for factor, term in zip(factors, terms, strict=True)
        ]

    def condition(self) -> Condition:
        return self.condition_in(self.text(self.element.only("condition")))

    def condition_in(self, text: str) -> Condition:
        found = _CONDITION.fullmatch(re.sub(r"\s*([(),{}])\s*", r"\1", text))
        if not found or ")(" in found[2]:
            raise Refusal(f"a <condition> should be like (le,5), and is {quoted(text)}.")
        operator, operand = found.groups()
        if operator in (*ORDERS, "eq", "ne"):
            return Condition(operator, tuple(self.parsed([operand])))
        if operator not in ("in", "notin"):
            raise Refusal(f"the operator {quoted(operator)} is not supported in a <condition>.")
        if members := _SET.fullmatch(operand):
            words = (members[1] or members[2] or "").replace(",", " ").split()
            return Condition(operator, tuple(self._spelled_out(words)))
        if not is_span(operand):
            raise Refusal(f"{operator} takes a range like 1..3 or a set like {{1,3}}.")
        return Condition(operator, span=span_of(operand))

    def expect_length(self, part: Element, items: Sequence[object], length: int) -> None:
        if len(items) != length:
            wanted = "1 item" if length == 1 else f"{length} items"
            raise Refusal(f"<{part.tag}> in {self.subject} needs {wanted}, and has {len(items)}.")

    def numbers(self, part: Element, *attributes: str) -> Terms:
        return self.checked(self.terms(part, *attributes))

    def checked(self, terms: Iterable[Expression]) -> Terms:
        """For a constraint that has no meaning for a symbol, or for a division by zero."""
        self.reach(found := tuple(terms))
        if not are_defined(found):
            raise Refusal(f"an item of {self.subject} divides by a variable. Give it a variable.")
        return found

    def reach(self, terms: Iterable[Expression]) -> Range:
        """The least and the greatest value that any of them may have."""
        found = [numbers_of(term, self.draft.ranges, self.subject) for term in terms]
        return min(low for low, _ in found), max(high for _, high in found)

    def require_within(self, terms: Iterable[Expression], span: range) -> None:
        for term in terms:
            if not stays_in(term, span, self.draft.ranges):
                self.require(Condition("in", span=span).on(term))

    def rows(self, part: Element, *attributes: str) -> list[Terms]:
        """Of a matrix of numbers."""
        rows = self.variables.matrix(self.text(part, *attributes))
        if not rows[0]:
            raise Refusal(f"<{part.tag}> is empty.")
        return [self.checked(self.parsed(row)) for row in rows]

    def _spelled_out(self, words: Iterable[str]) -> list[Expression]:
        values: list[Expression] = []
        for word in words:
            if is_span(word):
                span = span_of(word)
                limits.DOMAIN.check(len(values) + span.stop - span.start, "a list")
                values += span
            else:
                values += self.parsed([word])
        return values


def start_index(part: Element, attribute: str = "startIndex") -> int:
    """The number by which a list's first item goes."""
    return integer(part.attributes.get(attribute, "0").strip(), attribute, -LARGEST)
