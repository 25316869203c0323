"""Says what is wrong with an expression: it is none, or is surely not what was meant."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

from csplab.formats.infix.tokens import ADVICE, END, is_name, is_number, tokens_of
from csplab.formats.infix.vocabulary import Vocabulary
from csplab.model.numeric import problem as numeric
from csplab.model.stated.expressions import CONDITIONS, Call, Expression, Reference, is_condition
from csplab.model.stated.ranges import Spans
from csplab.system.errors import Refusal, quoted, suggest

_NUMERAL = re.compile(r"\s*[-+]?[0-9]{1,30}\s*")

CARET = "'^' is a power. For exactly one of two conditions, write (a) != (b)."


def check_condition(expression: Expression, user: str, vocabulary: Vocabulary) -> None:
    """Warns of a number in a condition's place. Tabulation refuses one that is not 0 or 1."""
    match expression:
        case Call("sub", (1, negated)):
            check_condition(negated, user, vocabulary)
        case Call("if", (_, yes, no)):
            check_condition(yes, user, vocabulary)
            check_condition(no, user, vocabulary)
        case Call("mul" | "min" | "max", parts) if all(is_yes_or_no(e, vocabulary) for e in parts):
            pass  # These are how 'and' and 'or' are written in arithmetic.
        case Call(operator, _) if operator not in CONDITIONS:
            hint = f" {CARET}" if operator == "pow" else ""
            if vocabulary.is_real:
                raise Refusal(f"{user} needs a condition, as in x < y, and has a number.{hint}")
            vocabulary.warn(
                f"{user} has a number in the place of a condition, where only 0 and 1 can stand "
                f"for false and true. If that is meant, add == 1.{hint}"
            )


def check_conditions(operands: Sequence[Expression], keyword: str, vocabulary: Vocabulary) -> None:
    is_compared = False
    for operand in operands:
        check_condition(operand, f"'{keyword}'", vocabulary)
        if is_compared and type(operand) in (int, Fraction, str):
            raise Refusal(
                f"'{keyword}' needs a condition on each side, and has {quoted(operand)}. "
                "Write x == 1 or x == 2, or x in [1, 2]."
            )
        is_compared = is_condition(operand)


def is_yes_or_no(expression: Expression, vocabulary: Vocabulary) -> bool:
    if isinstance(expression, Reference) and not vocabulary.is_real:
        domain = vocabulary.domains[expression.variable]
        return len(domain) <= 2 and set(domain) <= {0, 1}
    return is_condition(expression)


class _Values(NamedTuple):
    """What an expression can be, as far as text against numbers goes."""

    has_numbers: bool
    has_text: bool
    numbers: frozenset[int] = frozenset()  # Those that it is known to have.
    numerals: frozenset[int] = frozenset()  # Those that it has only as text, such as '1'.

    def can_equal(self, other: "_Values") -> bool:
        return (self.has_numbers and other.has_numbers) or (self.has_text and other.has_text)

    def numerals_for(self, other: "_Values") -> frozenset[int]:
        """The numbers that it has in quotes, where the other has them only without."""
        if other.has_text:
            return frozenset()
        return self.numerals & other.numbers if self.has_numbers else self.numerals


class EqualityCheck:
    """Text never equals a number, so a comparison of the two says nothing."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._of_domain: dict[int, _Values] = {}
        self._of_value = cache(lambda value: _values_in([value]))

    def check(self, left: Expression, others: Sequence[Expression], differs: bool = False) -> None:
        """`left` is compared with each of the others, for equality or to say that it `differs`.

        `red != 1` always holds, and gets a warning. `'1' != 1` is a slip, and so is any ==.
        """
        if not (symbols := self._vocabulary.symbols):
            return
        own = self._values(left)
        theirs = {self._values(other): other for other in reversed(others)}
        can_equal_any = any(map(own.can_equal, theirs))
        for values, other in theirs.items():
            numerals = own.numerals_for(values) or values.numerals_for(own)
            if can_equal_any and not numerals:
                continue
            pair = (left, other) if own.has_text else (other, left)
            text, number = map(self._name, pair)
            message = f"{text} is text and {number} is a number, and text never equals a number."
            if numerals:
                raise Refusal(f"{message} Write {min(numerals)} without quotes.")
            names = [self._vocabulary.names[e.variable] for e in pair if isinstance(e, Reference)]
            if not differs or any(name in symbols for name in names):  # The symbol was meant.
                raise Refusal(message)
            self._vocabulary.warn(message)

    def check_all(self, terms: Sequence[Expression]) -> None:
        """Each is compared with all the others."""
        if self._vocabulary.symbols:
            examples = {self._values(term): term for term in reversed(terms)}
            for first, second in combinations(examples.values(), 2):
                self.check(first, [second], differs=True)

    def _values(self, expression: Expression) -> _Values:
        if isinstance(expression, Reference):
            domain = self._vocabulary.domains[expression.variable]
            if id(domain) not in self._of_domain:
                self._of_domain[id(domain)] = _values_in(domain)
            return self._of_domain[id(domain)]
        if isinstance(expression, Call) and expression.operator == "if":
            yes, no = map(self._values, expression.operands[1:])
            return _Values(yes.has_numbers or no.has_numbers, yes.has_text or no.has_text)
        if isinstance(expression, int | str):
            return self._of_value(expression)
        return _Values(has_numbers=True, has_text=False)

    def _name(self, expression: Expression) -> str:
        if isinstance(expression, Reference):
            return f"the variable {quoted(self._vocabulary.names[expression.variable])}"
        if isinstance(expression, Call):
            return "one side"
        return quoted(expression) if isinstance(expression, str) else str(expression)


def _values_in(domain: Sequence[int | str]) -> _Values:
    if isinstance(domain, Spans):
        return _Values(has_numbers=True, has_text=False)
    numbers = frozenset(value for value in domain if not isinstance(value, str))
    numerals = {int(v) for v in domain if isinstance(v, str) and _NUMERAL.fullmatch(v)}
    return _Values(
        bool(numbers), len(numbers) < len(domain), numbers, frozenset(numerals - numbers)
    )


_COMPARISONS = {"==", "!=", "<", "<=", ">", ">=", "in"}
_OWN_ENTRY = "Give each constraint its own dash, at the same indentation, or join them with 'and'."


def is_cut_short(text: str) -> bool:
    """Whether a bracket is left open."""
    tokens = tokens_of(text)
    return sum(map(tokens.count, "([")) > sum(map(tokens.count, ")]"))


def syntax_mistake(
    text: str, tokens: Sequence[str], at: int, expected: str | None, vocabulary: Vocabulary
) -> Refusal:
    """The parser could not take `tokens[at]`. If it `expected` no sign, it wanted an operand."""
    token, before = tokens[at], tokens[at - 1] if at else END
    cause = f"{quoted(token)} cannot " + (f"follow {quoted(before)}" if at else "start one")
    hint = vocabulary.untypable_in(text) or ADVICE.get(token, "")
    if token == END:
        cause = f"it ends after {quoted(before)}" if at else "it is empty"
        if expected == "else":
            cause, hint = "'if' needs an 'else'", ADVICE["if"]
        elif is_cut_short(text):
            cause = "a bracket is never closed"
    elif token == "," and expected != END:
        hint = "For tuples, use scope with allowed or forbidden." if expected == ")" else ""
    elif token.startswith("..") and not is_number(before) and "in" not in tokens:
        hint = ADVICE["for"]
    elif token == ":" and is_number(before):
        hint = hint or ADVICE[".."]
    elif not hint and expected is not None and (is_name(token) or is_number(token) or token == "("):
        hint = "A comma is missing, or an operator, as in 2*x."
        if _COMPARISONS & set(tokens[:at]) and _COMPARISONS & set(tokens[at:]):
            hint = _OWN_ENTRY
    return Refusal(f"{quoted(text)} is not an expression: {cause}. {hint}".strip())


def unknown_function(name: str, functions: Sequence[str], vocabulary: Vocabulary) -> Refusal:
    hint = ADVICE.get(name) or suggest(name, functions)
    if name in vocabulary.variables:
        hint = f"To multiply, write {name}*(...)."
    elif name.lower().replace("_", "") in ("alldifferent", "alldiff", "distinct"):
        if not vocabulary.is_real:
            hint = "It is a constraint of its own, written as alldifferent: [a, b, c]."
    elif name in numeric.FUNCTIONS:
        hint = "Only a numeric problem has it."
    elif name == "count":
        hint = "A numeric problem does not have it."
    elif name == "range":
        hint = ADVICE[".."]
    return Refusal(f"unknown function {quoted(name)}. {hint}")


def refuse_joined_constraints(text: str) -> None:
    """A dash that is indented too far is a minus sign, which joins two constraints into a chain."""
    is_compared, is_joined, depth = False, False, 0
    for line in text.split("\n"):
        tokens = tokens_of(line)
        if is_compared and depth == 0 and tokens[:1] == ["-"]:
            is_joined = True
        for token in tokens:
            depth += (token in ("(", "[")) - (token in (")", "]"))
            if depth == 0 and token in ("and", "or", "if", "else"):
                is_compared = is_joined = False
            elif depth == 0 and token in _COMPARISONS:
                if is_joined and tokens[0] == "-" and not _continues_a_range(text):
                    raise Refusal(
                        f"the line {quoted(line.strip())} continues the constraint above it, "
                        f"with its dash as a minus sign. {_OWN_ENTRY}"
                    )
                is_compared = True


def _continues_a_range(text: str) -> bool:
    """As in 0 <= a + b - c <= 9: a number, and then two comparisons that point the same way."""
    tokens = tokens_of(text)
    tokens = tokens[1:] if tokens[0] == "-" else tokens
    signs = [token for token in tokens if token in _COMPARISONS]
    is_one_way = len(signs) == 2 and signs[0][0] == signs[1][0] and signs[0][0] in "<>"
    return is_one_way and is_number(tokens[0]) and tokens[1] == signs[0]
