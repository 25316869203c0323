"""XCSP3's functional notation, such as eq(x,add(y,1))."""

import re
from collections import deque

from csplab.formats.lines import LARGEST, integer
from csplab.formats.xcsp3.variables import Variables
from csplab.model import limits
from csplab.model.expressions import OPERAND_COUNTS, Call, Expression, Reference, call, scope_of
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
    if word in variables.symbols and word not in variables.builder:
        return word
    return Reference(variables.builder.index_of(word))


def _truncated_power(power: Call, variables: Variables) -> Expression:
    """XCSP3's checker takes the real power and drops its fraction, so 1^-2 is 1 and 2^-1 is 0."""
    base, exponent = power.operands
    is_plain = isinstance(exponent, Reference)
    values = variables.builder.domains(scope_of(exponent))[0] if is_plain else [exponent]
    if all(isinstance(value, int) and value >= 0 for value in values):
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
