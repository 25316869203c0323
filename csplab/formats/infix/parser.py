"""Parses the expressions of our own `.yaml`. Their grammar is a part of Python's.

Python's own parser would not do: it recurses once for each term of a sum, and respells names.
"""

import ast
import warnings
from collections.abc import Sequence

from csplab.formats.infix import checks
from csplab.formats.infix.checks import syntax_mistake, unknown_function
from csplab.formats.infix.tokens import (
    ADVICE,
    END,
    is_name,
    is_number,
    is_quoted,
    number_of,
    tokens_of,
)
from csplab.formats.infix.vocabulary import Vocabulary
from csplab.model import limits
from csplab.model.numeric import problem as numeric
from csplab.model.stated.expressions import Call, Expression, call
from csplab.system.errors import Refusal, quoted

# How tightly each sign binds, from the loosest to the tightest.
_CHOICE, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGNED, _POWER = range(1, 10)
_COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_PRODUCTS = {"*": "mul", "/": "/", "//": "//", "%": "%"}
_BINDING = {
    "if": _CHOICE,
    "or": _OR,
    "and": _AND,
    **dict.fromkeys([*_COMPARISONS, "in", "not"], _COMPARISON),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys(_PRODUCTS, _PRODUCT),
    **dict.fromkeys(["^", "**"], _POWER),
}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_FUNCTIONS = ("abs", "min", "max", "sum")


class Parser:
    """Reads the expressions of one problem."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, self.equalities = vocabulary, checks.EqualityCheck(vocabulary)
        self._functions = _FUNCTIONS + (numeric.FUNCTIONS if vocabulary.is_real else ("count",))
        self._text = ""
        self._tokens: list[str] = []
        self._at = 0
        self._open_sum: Expression | None = None  # The last one, which more terms may extend.

    def parse(self, text: str) -> Expression:
        self._text, self._tokens, self._at = text, [*tokens_of(text), END], 0
        try:
            expression = self._expression(_CHOICE)
        except RecursionError:
            raise Refusal(f"{quoted(text)} nests too deeply.") from None
        self._expect(END)
        if len(self._tokens) > limits.NESTING.most:
            limits.NESTING.check(_height(expression), "an expression")
        return expression

    def _expression(self, loosest: int) -> Expression:
        """Reads on for as long as the signs bind at least as tightly as `loosest`."""
        left = self._operand(loosest)
        while (binding := _BINDING.get(sign := self._tokens[self._at], 0)) >= loosest:
            if binding == _SUM:
                left = self._sum(left)
            elif binding == _COMPARISON:
                left = self._comparison(left)
            elif binding == _PRODUCT:
                self._at += 1
                left = Call(_PRODUCTS[sign], (left, self._expression(_SIGNED)))
            elif binding == _POWER:
                left = self._power(left)
            elif binding == _CHOICE:
                self._at += 1
                condition = self._expression(_OR)
                checks.check_condition(condition, "'if'", self.vocabulary)
                self._expect("else")
                left = Call("if", (condition, left, self._expression(_CHOICE)))
            else:
                operands = [left]
                while self._take(sign):
                    operands.append(self._expression(binding + 1))
                checks.check_conditions(operands, sign, self.vocabulary)
                left = call(sign, operands)
        return left

    def _operand(self, loosest: int) -> Expression:
        token = self._tokens[self._at]
        self._at += 1
        if is_number(token):
            if len(token) == 3 and token[0] == "0" and token.isdigit() and self._is_thousands():
                raise Refusal(f"the comma before {token} starts a new term. Write 1000 or 1_000.")
            return number_of(token)
        if is_name(token):
            return self._call(token) if self._take("(") else self._word(token)
        if token == "(":
            inner = self._expression(_CHOICE)
            self._expect(")")
            return inner
        if token == "-":
            return Call("neg", (self._expression(_SIGNED),))
        if token == "+":
            operand, self._open_sum = self._expression(_SIGNED), None
            return operand
        if token == "not" and loosest <= _NOT:
            operand = self._expression(_NOT)
            checks.check_condition(operand, "'not'", self.vocabulary)
            return Call("not", (operand,))
        if is_quoted(token):
            return self.vocabulary.symbol(_unquoted(token))
        self._at -= 1
        raise self._mistake()

    def _is_thousands(self) -> bool:
        before = self._tokens[max(0, self._at - 3) : self._at - 1]
        return len(before) == 2 and is_number(before[0]) and before[1] == ","

    def _word(self, word: str) -> Expression:
        if (found := self.vocabulary.find(word)) is not None:
            return found
        if word == "pi" and self.vocabulary.is_real:
            return numeric.PI
        if word in ("True", "False"):
            return int(word == "True") if self.vocabulary.is_real else word == "True"
        if word.partition("[")[0].strip() in self._functions:
            raise Refusal(f"{quoted(word)} needs parentheses, as in sum([a, b]) or abs(a).")
        if "for" in self._tokens and "for" not in self.vocabulary.variables:
            raise Refusal(f"{quoted(self._text)} has 'for'. {ADVICE['for']}")
        raise self.vocabulary.unknown(word, self._text)

    def _sum(self, first: Expression) -> Expression:
        """Three or more terms are one call, so that a sum's length does not count as nesting."""
        terms = [first]
        if first is self._open_sum and isinstance(first, Call):
            terms = list(first.operands)
            if first.operator == "sub":
                terms[1] = Call("neg", (terms[1],))
        while (sign := self._tokens[self._at]) in ("+", "-"):
            self._at += 1
            term = self._expression(_PRODUCT)
            terms.append(term if sign == "+" else Call("neg", (term,)))
            is_subtracted = sign == "-"
        is_difference = len(terms) == 2 and is_subtracted
        self._open_sum = Call("sub", (first, term)) if is_difference else call("add", terms)
        return self._open_sum

    def _power(self, base: Expression) -> Expression:
        sign = self._tokens[self._at]
        self._at += 1
        exponent = self._expression(_SIGNED)
        if sign == "^" and all(checks.is_yes_or_no(e, self.vocabulary) for e in (base, exponent)):
            raise Refusal(f"{quoted(self._text)} is a number, not a condition: {checks.CARET}")
        return Call("pow", (base, exponent))

    def _comparison(self, left: Expression) -> Expression:
        links = []
        if self._tokens[self._at] in ("in", "not"):
            operator = "notin" if self._take("not") else "in"
            self._expect("in")
            options = self._options()
            self.equalities.check(left, options, differs=operator == "notin")
            links.append(call(operator, [left, *options]))
        else:
            while name := _COMPARISONS.get(self._tokens[self._at]):
                self._at += 1
                right = self._expression(_SUM)
                if name in ("eq", "ne"):
                    self.equalities.check(left, [right], differs=name == "ne")
                links.append(Call(name, (left, right)))
                left = right
        if _BINDING.get(self._tokens[self._at]) == _COMPARISON:
            raise self._mistake()
        if len(links) > 1 and all(link.operator == "ne" for link in links):
            self.vocabulary.warn(
                "a chain of != compares only neighbors. For all pairs, use alldifferent."
            )
        return call("and", links) if len(links) > 1 else links[0]

    def _options(self) -> list[Expression]:
        if self._tokens[self._at] not in _CLOSING:
            raise Refusal(f"'in' needs a list. {ADVICE['..']}")
        options = self._list()
        for option in options:
            match option:
                case Call("sub", (int(low), int(high))) if low < high:
                    raise Refusal(
                        f"{low}-{high} in a list is the number {low - high}. {ADVICE['..']}"
                    )
        return options

    def _call(self, name: str) -> Expression:
        if name not in self._functions:
            raise unknown_function(name, self._functions, self.vocabulary)
        if name == "count":
            return self._count()
        if name in ("sum", "min", "max") and self._tokens[self._at] == "[":
            operands = self._list()
            self._expect(")")
            if name != "sum" and len(operands) == 1:
                return call(name, operands * 2)  # A program that writes lists may have only one.
        else:
            operands = self._items(")")
        if name == "sum":
            return _total(operands)
        if name in _FUNCTIONS:
            return call(name, operands)
        if len(operands) != 1:
            raise Refusal(f"'{name}' takes 1 operand, and has {len(operands)}.")
        return Call(name, tuple(operands))

    def _count(self) -> Expression:
        terms = self._list() if self._tokens[self._at] == "[" else None
        values = self._items(")") if self._take(",") and self._tokens[self._at] != "[" else []
        if terms is None or len(values) != 1:
            raise Refusal(
                "'count' takes a list and one value, as in count([a, b], 1). "
                "To count conditions, write sum([a > 1, b > 1])."
            )
        self.equalities.check(values[0], terms)
        return _total([Call("eq", (term, values[0])) for term in terms])

    def _list(self) -> list[Expression]:
        self._at += 1
        return self._items(_CLOSING[self._tokens[self._at - 1]])

    def _items(self, closing: str) -> list[Expression]:
        items = []
        while not self._take(closing):
            items.append(self._expression(_CHOICE))
            if self._tokens[self._at] != closing:
                self._expect(",")
        return items

    def _take(self, token: str) -> bool:
        if self._tokens[self._at] != token:
            return False
        self._at += 1
        return True

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise self._mistake(token)

    def _mistake(self, expected: str | None = None) -> Refusal:
        return syntax_mistake(self._text, self._tokens, self._at, expected, self.vocabulary)


def _total(terms: Sequence[Expression]) -> Expression:
    """Always an addition, so that it cannot pass for a condition."""
    return call("add", [*terms, 0, 0][: max(2, len(terms))])


def _unquoted(token: str) -> str:
    try:
        with warnings.catch_warnings(action="ignore"):
            return str(ast.literal_eval(token)) if "\\" in token else token[1:-1]
    except (SyntaxError, ValueError):
        raise Refusal(f"{quoted(token)} has a backslash that escapes nothing.") from None


def _height(expression: Expression) -> int:
    """Level by level. A chain of comparisons shares its operands, which are visited once."""
    height, level = 0, [expression]
    while level:
        calls = {id(node): node for node in level if isinstance(node, Call)}
        height, level = height + 1, [e for node in calls.values() for e in node.operands]
    return height
