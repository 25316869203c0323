"""Turns a model's expressions into sums of numbered variables, for a solver that has only those."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import reduce
from itertools import combinations, pairwise

from csplab.model.constraints.base import Global
from csplab.model.lowering.shapes import is_call
from csplab.model.lowering.undefined import always_defined
from csplab.model.network.builder import HARD
from csplab.model.stated.expressions import (
    CONDITIONS,
    Call,
    Expression,
    Reference,
    apply,
    is_condition,
    joined,
)
from csplab.model.stated.ranges import Range, result_of
from csplab.model.stated_model import Model, is_required
from csplab.system.errors import InputError

LARGEST = 2**62
CONSTANT = -1
DIFFERENCES = {
    "lt": (-LARGEST, -1),
    "le": (-LARGEST, 0),
    "eq": (0, 0),
    "ge": (0, LARGEST),
    "gt": (1, LARGEST),
}
"""By comparison: the range of its left side less its right."""

_FIRST_SYMBOL = 2**24

Linear = dict[int, int]
"""The constant under `CONSTANT`, and then a coefficient by variable."""
Literal = int
"""A variable's number, or ~ that for its negation."""


class TooLarge(InputError):  # noqa: N818
    """The model does not fit the solver's numbers, or the room that it was given."""


class Flattening(ABC):
    """Its variable k is `Reference(k)`, and the declared ones come first.

    A number has to be defined everywhere. A condition is false where its operands are not.
    """

    def __init__(self, problem: Model) -> None:
        self._problem = problem
        self._ranges: list[Range] = []
        self._same: dict[int, int] = {}  # by declared variable: the one that stands for it
        self._symbols: dict[str, int] = {}
        self._literals: dict[Expression, Literal] = {}
        self._names: dict[Expression, Reference] = {}

    @abstractmethod
    def _new_sum(self, linear: Linear) -> Reference: ...

    @abstractmethod
    def _new_result(self, call: Call, reach: Range) -> Reference:
        """Of if, abs, min, max, sqr, mul of two, or div or mod by a positive number."""

    @abstractmethod
    def _new_literal(self, condition: Call) -> Literal:
        """Of a `plain` condition."""

    def _hard_constraints(self) -> Iterator[tuple[int, Expression | Global]]:
        for position, (constraint, _, _) in enumerate(self._problem.statements):
            if is_required(self._problem, position):
                yield position, constraint

    def _cost(self) -> tuple[Expression, Expression]:
        """Of a model with an objective. It is right where the condition beside it holds."""
        goal = self._problem.goal
        assert goal
        guards: list[Expression] = []
        worth = apply("mul", goal.objective.sign, always_defined(goal.expression, guards))
        penalties = [
            apply("mul", weight, apply("not", part))
            for own, weight, _ in self._problem.statements
            if weight != HARD
            for part in (own.parts() if isinstance(own, Global) else [own])
        ]
        return apply("add", worth, -goal.objective.offset, *penalties), joined("and", guards)

    def _number(self, value: int | str) -> int:
        if isinstance(value, int):
            return value
        return self._symbols.setdefault(value, _FIRST_SYMBOL + len(self._symbols))

    def bounds(self, term: Expression) -> Range:
        return self._reach(self._linear(term))

    def _reach(self, linear: Linear) -> Range:
        low = high = linear[CONSTANT]
        for x, factor in linear.items():
            if x != CONSTANT:
                least, most = self._ranges[x]
                low += factor * (least if factor > 0 else most)
                high += factor * (most if factor > 0 else least)
        return low, high

    def _named(self, term: Expression) -> Reference:
        """A variable that equals it."""
        if isinstance(term, Reference):
            return Reference(self._same.get(term.variable, term.variable))
        if (key := apply("add", term)) not in self._names:
            (_, constant), *terms = (linear := self._linear(term)).items()
            if not constant and len(terms) == 1 and terms[0][1] == 1:
                return Reference(terms[0][0])
            self._names[key] = self._new_sum(linear)
        return self._names[key]

    def _linear(self, term: Expression) -> Linear:
        self._add(linear := {CONSTANT: 0}, term, 1)
        return {x: factor for x, factor in linear.items() if factor or x == CONSTANT}

    def _add(self, into: Linear, term: Expression, times: int) -> None:
        if isinstance(term, Reference):
            low, high = self._ranges[x := self._same.get(term.variable, term.variable)]
            x, times = (CONSTANT, times * low) if low == high else (x, times)
            into[x] = into.get(x, 0) + times
        elif not isinstance(term, Call):
            into[CONSTANT] += times * self._number(term)  # type: ignore[arg-type]
        elif term.operator in ("add", "sub", "neg"):
            last = 1 if term.operator == "add" else -1
            for place, operand in enumerate(term.operands, 1):
                self._add(into, operand, times * last if place == len(term.operands) else times)
        elif term.operator in CONDITIONS:
            literal = self._literal(term)
            into[CONSTANT] += times * (literal < 0)
            self._add(into, Reference(max(literal, ~literal)), times if literal >= 0 else -times)
        elif term.operator == "mul":
            factors, operands = list[Expression](), list(term.operands)
            for operand in operands:  # It grows, so that no constant is left in a product.
                if isinstance(operand, int):
                    times *= operand
                elif is_call(operand, "mul"):
                    operands += operand.operands
                elif is_call(operand, "neg"):
                    operands += (-1, *operand.operands)
                else:
                    factors.append(operand)
            self._add(into, reduce(self._product, factors) if factors else 1, times)
        else:
            self._add(into, self._function(term), times)

    def _product(self, left: Expression, right: Expression) -> Expression:
        for one, other in ((left, right), (right, left)):
            if (reach := self.bounds(one))[0] == reach[1]:
                return apply("mul", reach[0], other)
        return self._function(apply("sqr", left) if left == right else apply("mul", left, right))

    def _function(self, call: Call) -> Reference:
        if call not in self._names:
            self._names[call] = self._named(self._simpler(call))
        return self._names[call]

    def _simpler(self, call: Call) -> Expression:
        match call:
            case Call("if", (_, yes, no)):
                (a, b), (c, d) = self.bounds(yes), self.bounds(no)
                return self._new_result(call, (min(a, c), max(b, d)))
            case Call("divisor", (inner,)):
                is_positive = self.bounds(inner)[0] > 0
                return inner if is_positive else apply("if", apply("eq", inner, 0), 1, inner)
            case Call("dist", (left, right)):
                return apply("abs", apply("sub", left, right))
            case Call("pow", (base, exponent)):
                return self._power(base, exponent)
            case Call("//" | "%", (dividend, divisor)):
                return self._rounding_down(call.operator, dividend, divisor)
            case Call("mod", (dividend, divisor)) if self.bounds(divisor)[0] < 1:
                return apply("mod", dividend, apply("max", apply("abs", divisor), 1))
            case Call("div", (dividend, divisor)) if self.bounds(divisor)[0] < 1:
                quotient = apply("div", dividend, apply("max", apply("abs", divisor), 1))
                return apply("if", apply("lt", divisor, 0), apply("neg", quotient), quotient)
        return self._new_result(call, result_of(call.operator, [*map(self.bounds, call.operands)]))

    def _rounding_down(
        self, operator: str, dividend: Expression, divisor: Expression
    ) -> Expression:
        """That differs from rounding toward 0 where the remainder opposes the divisor's sign."""
        rest = apply("mod", dividend, divisor)
        truncated = apply("div", dividend, divisor) if operator == "//" else rest
        if self.bounds(dividend)[0] >= 0 and self.bounds(divisor)[0] > 0:
            return truncated
        differs = apply("lt", apply("if", apply("lt", divisor, 0), apply("neg", rest), rest), 0)
        return apply("add", truncated, apply("mul", differs, -1 if operator == "//" else divisor))

    def _power(self, base: Expression, exponent: Expression) -> Expression:
        """By squaring, for each of the exponent's bits."""
        require_fit(result_of("pow", [self.bounds(base), self.bounds(exponent)])[1])
        low, high = self.bounds(exponent)
        factors: list[Expression] = [1]
        for bit in range(high.bit_length()):
            base = self._product(base, base) if bit else base
            if low == high:
                factors += [base] * (high >> bit & 1)
            else:
                is_set = apply("eq", apply("mod", apply("div", exponent, 2**bit), 2), 1)
                factors.append(apply("if", is_set, base, 1))
        return joined("mul", factors)

    def _literal(self, condition: Expression) -> Literal:
        """True just where it holds."""
        if condition not in self._literals:
            own = plain(condition)
            is_negated = own.operator == "not"
            literal = ~self._literal(own.operands[0]) if is_negated else self._new_literal(own)
            self._literals[condition] = literal
        return self._literals[condition]


def plain(condition: Expression) -> Call:
    """As not, and, or, in with constants, or a comparison of two numbers that are defined."""
    guards: list[Expression] = []
    if not is_condition(condition):
        condition = apply("eq", condition, 1)
    assert isinstance(condition, Call)
    operator, parts = condition
    if operator in ("not", "and", "or"):
        return condition
    if operator == "imp":
        return apply("or", apply("not", parts[0]), parts[1])
    if operator in ("iff", "xor"):
        truths = [part if is_condition(part) else apply("eq", part, 1) for part in parts]
        if operator == "xor" and len(parts) > 2:
            return apply("eq", apply("mod", joined("add", truths), 2), 1)
        operator, parts = "eq" if operator == "iff" else "ne", tuple(truths)
    parts = tuple([always_defined(part, guards) for part in parts])
    if guards:
        return apply("and", *guards, Call(operator, parts))
    if operator == "notin" or (operator == "ne" and len(parts) == 2):
        return apply("not", Call("in" if operator == "notin" else "eq", parts))
    if operator == "in":
        is_constant = not any(isinstance(part, Call | Reference) for part in parts[1:])
        ways = (apply("eq", parts[0], option) for option in parts[1:])
        return Call("in", parts) if is_constant else apply("or", *ways)
    pairs = combinations(parts, 2) if operator == "ne" else pairwise(parts)
    links = [Call(operator, pair) for pair in pairs]
    return links[0] if len(links) == 1 else apply("and", *links)


def require_fit(magnitude: int) -> None:
    if magnitude >= LARGEST:
        raise TooLarge("The numbers are too large for CP-SAT. Divide them by a common factor.")
