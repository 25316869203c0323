"""A stated model as CP-SAT's, with every constraint hard and as its author wrote it."""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from itertools import combinations, pairwise
from typing import Any

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import Domain

from csplab.model.constraints.base import Global
from csplab.model.lowering.undefined import always_defined
from csplab.model.stated.bounds import Range, result_of
from csplab.model.stated.domains import Spans
from csplab.model.stated.expressions import (
    CONDITIONS,
    Call,
    Expression,
    Reference,
    apply,
    is_condition,
    joined,
)
from csplab.model.stated_model import Model
from csplab.system.errors import InputError

_LARGEST = 2**62
_FIRST_SYMBOL = 2**24
_ABOVE, _BELOW = _LARGEST, -_LARGEST
_DIFFERENCES = {
    "lt": (_BELOW, -1),
    "le": (_BELOW, 0),
    "eq": (0, 0),
    "ge": (0, _ABOVE),
    "gt": (1, _ABOVE),
}
_CONSTANT = -1

_Linear = dict[int, int]
"""A coefficient by variable, and the constant under `_CONSTANT`."""
_Literal = int
"""A variable's number, or ~ that for its negation."""


class StatedEncoding:
    """CP-SAT's variable k is `Reference(k)`, so the declared ones come first."""

    def __init__(self, problem: Model) -> None:
        self.model, self._problem = cp_model.CpModel(), problem
        self.largest_value = self.largest_total = 0
        self._own: list[Any] = []
        self._domains: list[Domain] = []
        self._ranges: list[Range] = []
        self._symbols: dict[str, int] = {}
        self._literals: dict[Expression, _Literal] = {}
        self._names: dict[Expression, Reference] = {}
        self._position_in = cache(self._positions)
        for _, values in problem.declared:
            self._declare(self._domain_of(values))
        self._true = self.fresh(1, 1).variable
        for constraint, _, _ in problem.statements:
            if isinstance(constraint, Global):
                constraint.post(self)
            else:
                self.require(constraint)
        self.cost: Any = 0
        if goal := problem.goal:
            guards: list[Expression] = []
            worth = apply("mul", goal.objective.sign, always_defined(goal.expression, guards))
            self.require(joined("and", guards))
            self.cost = self.linear(apply("sub", worth, goal.objective.offset))
            self.model.minimize(self.cost)
        self._finders = [self._position_in(values) for _, values in problem.declared]

    def assignment(self, solution: Sequence[int]) -> list[int]:
        return [find(value) for find, value in zip(self._finders, solution, strict=False)]

    def values(self, assignment: Sequence[int]) -> list[int]:
        """The reverse of `assignment`."""
        pairs = zip(self._problem.declared, assignment, strict=True)
        return [self._number(domain[position]) for (_, domain), position in pairs]

    def _positions(self, values: Sequence[int | str]) -> Callable[[int], int]:
        if isinstance(values, Spans):
            return values.index
        return {self._number(value): position for position, value in enumerate(values)}.__getitem__

    def _number(self, value: int | str) -> int:
        if isinstance(value, int):
            return value
        return self._symbols.setdefault(value, _FIRST_SYMBOL + len(self._symbols))

    def _domain_of(self, values: Sequence[int | str]) -> Domain:
        if isinstance(values, Spans):
            return Domain.from_intervals([[span.start, span[-1]] for span in values.spans])
        return Domain.from_values(list(map(self._number, values)))

    def _declare(self, domain: Domain) -> Reference:
        self._own.append(self.model.new_int_var_from_domain(domain, ""))
        self._domains.append(domain)
        self._ranges.append((domain.min(), domain.max()))
        self.largest_value = max(self.largest_value, -domain.min(), domain.max())
        return Reference(len(self._own) - 1)

    def fresh(self, low: int, high: int) -> Reference:
        _require_fit(max(-low, high))
        return self._declare(Domain(low, high))

    # Numbers. Each has to be defined everywhere.

    def bounds(self, term: Expression) -> Range:
        return self._reach(self._linear(term))

    def variable(self, term: Expression) -> Any:
        return self._own[self._named(term).variable]

    def linear(self, term: Expression) -> Any:
        return self._expression(self._linear(term))

    def affine(self, term: Expression) -> Any:
        linear = self._linear(term)
        return self._expression(linear) if len(linear) <= 2 else self.variable(term)

    def _named(self, term: Expression) -> Reference:
        if isinstance(term, Reference):
            return term
        if (key := apply("add", term)) not in self._names:
            (_, constant), *terms = (linear := self._linear(term)).items()
            if not constant and len(terms) == 1 and terms[0][1] == 1:
                return Reference(terms[0][0])
            self._names[key] = name = self.fresh(*self._reach(linear))
            self.model.add(self._own[name.variable] == self._expression(linear))
        return self._names[key]

    def _reach(self, linear: _Linear) -> Range:
        low = high = linear[_CONSTANT]
        for x, factor in linear.items():
            if x != _CONSTANT:
                least, most = self._ranges[x]
                low += factor * (least if factor > 0 else most)
                high += factor * (most if factor > 0 else least)
        return low, high

    def _expression(self, linear: _Linear) -> Any:
        (_, constant), *terms = linear.items()
        total = abs(constant) + sum(abs(n) * max(map(abs, self._ranges[x])) for x, n in terms)
        _require_fit(total)
        self.largest_total = max(self.largest_total, total)
        variables, factors = [self._own[x] for x, _ in terms], [n for _, n in terms]
        return cp_model.LinearExpr.weighted_sum(variables, factors) + constant

    def _linear(self, term: Expression) -> _Linear:
        self._add(linear := {_CONSTANT: 0}, term, 1)
        return {x: factor for x, factor in linear.items() if factor or x == _CONSTANT}

    def _add(self, into: _Linear, term: Expression, times: int) -> None:
        if isinstance(term, Reference):
            low, high = self._ranges[term.variable]
            x, times = (_CONSTANT, times * low) if low == high else (term.variable, times)
            into[x] = into.get(x, 0) + times
        elif not isinstance(term, Call):
            into[_CONSTANT] += times * self._number(term)  # type: ignore[arg-type]
        elif term.operator in ("add", "sub", "neg"):
            last = 1 if term.operator == "add" else -1
            for place, operand in enumerate(term.operands, 1):
                self._add(into, operand, times * last if place == len(term.operands) else times)
        elif term.operator in CONDITIONS:
            literal = self._literal(term)
            into[_CONSTANT] += times * (literal < 0)
            self._add(into, Reference(max(literal, ~literal)), times if literal >= 0 else -times)
        elif term.operator == "mul":
            factors: list[Expression] = []
            for operand in term.operands:
                if isinstance(operand, int):
                    times *= operand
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

    def _function(self, call: Call) -> Expression:
        """Something linear that equals it."""
        if call not in self._names:
            self._names[call] = self._named(self._defined(call))
        return self._names[call]

    def _defined(self, call: Call) -> Expression:
        match call:
            case Call("if", (test, yes, no)):
                (a, b), (c, d), holds = self.bounds(yes), self.bounds(no), self._literal(test)
                name = self.fresh(min(a, c), max(b, d))
                self._require(apply("eq", name, yes), True, [holds])
                self._require(apply("eq", name, no), True, [~holds])
                return name
            case Call("divisor", (inner,)):
                return (
                    inner
                    if self.bounds(inner)[0] > 0
                    else apply("if", apply("eq", inner, 0), 1, inner)
                )
            case Call("dist", (left, right)):
                return apply("abs", apply("sub", left, right))
            case Call("pow", (base, exponent)):
                return self._power(base, exponent)
            case Call("mod", (dividend, divisor)) if self.bounds(divisor)[0] < 1:
                return apply("mod", dividend, apply("max", apply("abs", divisor), 1))
            case Call("div", (dividend, divisor)) if self.bounds(divisor)[0] < 1:
                quotient = apply("div", dividend, apply("max", apply("abs", divisor), 1))
                return apply("if", apply("lt", divisor, 0), apply("neg", quotient), quotient)
        model, (operator, operands) = self.model, call
        name = self.fresh(*result_of(operator, list(map(self.bounds, operands))))
        result = self._own[name.variable]
        if operator in ("abs", "min", "max"):
            parts = list(map(self.linear, operands))
            add = model.add_min_equality if operator == "min" else model.add_max_equality
            add(result, [*parts, -parts[0]] if operator == "abs" else parts)
        elif operator in ("mul", "sqr"):
            pair = self.affine(operands[0]), self.affine(operands[-1])
            model.add_multiplication_equality(result, pair)
        else:
            divide = model.add_division_equality if operator == "div" else model.add_modulo_equality
            divide(result, *map(self.affine, operands))
        return name

    def _power(self, base: Expression, exponent: Expression) -> Expression:
        """By squaring, for each of the exponent's bits."""
        _require_fit(result_of("pow", [self.bounds(base), self.bounds(exponent)])[1])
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

    # Conditions.

    def require(self, condition: Expression) -> None:
        self._require(condition, True, [])

    def flag(self, condition: Expression) -> Any:
        return self._flag(self._literal(condition))

    def _flag(self, literal: _Literal) -> Any:
        return self._own[literal] if literal >= 0 else ~self._own[~literal]

    def _require(self, condition: Expression, holds: bool, when: list[_Literal]) -> None:
        """It has that truth value wherever all the literals of `when` are true."""
        operator, parts = (condition := self._plain(condition))
        if ~self._true in when:
            return
        if operator == "not":
            self._require(parts[0], not holds, when)
        elif operator == ("and" if holds else "or"):
            for part in parts:
                self._require(part, holds, when)
        elif operator in ("and", "or"):
            self._require_any(parts, holds, when)
        else:
            linear, allowed = self._comparison(condition)
            allowed = allowed if holds else allowed.complement()
            posted = self.model.add_linear_expression_in_domain(self._expression(linear), allowed)
            posted.only_enforce_if([self._flag(own) for own in when if own != self._true])

    def _require_any(self, parts: Sequence[Expression], holds: bool, when: list[_Literal]) -> None:
        """A wide part's literal only implies it, and the last such part needs none."""
        excuses, wide = [], []
        for part in parts:
            if _is_on_one_variable(part):
                excuses.append(self._literal(part) if holds else ~self._literal(part))
            else:
                wide.append(part)
        for part in wide[:-1]:
            excuses.append(self.fresh(0, 1).variable)
            self._require(part, holds, excuses[-1:])
        if wide:
            self._require(wide[-1], holds, [*when, *(~excuse for excuse in excuses)])
        else:
            self.model.add_bool_or(list(map(self._flag, [*excuses, *(~own for own in when)])))

    def _literal(self, condition: Expression) -> _Literal:
        """True just where it holds."""
        if condition not in self._literals:
            self._literals[condition] = self._new_literal(self._plain(condition))
        return self._literals[condition]

    def _new_literal(self, condition: Call) -> _Literal:
        if condition.operator == "not":
            return ~self._literal(condition.operands[0])
        if condition.operator in ("and", "or"):
            decisive = ~self._true if condition.operator == "and" else self._true
            parts = {*map(self._literal, condition.operands)} - {~decisive}
            if decisive in parts or len(parts) < 2:
                return decisive if decisive in parts else parts.pop() if parts else ~decisive
            literal, is_all = self.fresh(0, 1).variable, condition.operator == "and"
            *all, whole = (own if is_all else ~own for own in (*sorted(parts), literal))
            self.model.add_bool_and(list(map(self._flag, all))).only_enforce_if(self._flag(whole))
            self.model.add_bool_or([self._flag(whole), *(self._flag(~own) for own in all)])
            return literal
        linear, allowed = self._comparison(condition)
        if (known := self._evident(linear, allowed)) is not None:
            return known
        literal, total = self.fresh(0, 1).variable, self._expression(linear)
        for domain, own in ((allowed, literal), (allowed.complement(), ~literal)):
            self.model.add_linear_expression_in_domain(total, domain).only_enforce_if(
                self._flag(own)
            )
        return literal

    def _evident(self, linear: _Linear, allowed: Domain) -> _Literal | None:
        """The literal of a comparison that is settled, or that a Boolean variable settles."""
        x, factor = [*linear.items()][-1]
        is_plain = len(linear) == 2 and factor == 1
        possible = self._domains[x] if is_plain else Domain(*self._reach(linear))
        if possible.intersection_with(allowed).is_empty():
            return ~self._true
        if possible.intersection_with(allowed.complement()).is_empty():
            return self._true
        is_boolean = len(linear) == 2 and self._ranges[x] == (0, 1)
        if is_boolean and allowed.contains(factor) != allowed.contains(0):
            return x if allowed.contains(factor) else ~x
        return None

    def _comparison(self, condition: Call) -> tuple[_Linear, Domain]:
        """A sum without a constant, and the values that make the condition hold."""
        operator, (left, *others) = condition
        if operator == "in":
            linear, allowed = self._linear(left), self._domain_of(others)  # type: ignore[arg-type]
        else:
            linear = self._linear(apply("sub", left, others[0]))
            allowed = Domain(*_DIFFERENCES[operator])
        _require_fit(abs(constant := linear[_CONSTANT]))
        return linear | {_CONSTANT: 0}, allowed.addition_with(Domain(-constant, -constant))

    def _plain(self, condition: Expression) -> Call:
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


def _is_on_one_variable(condition: Expression) -> bool:
    """Whether it only compares one with constants. Many constraints share such a literal."""
    if not isinstance(condition, Call):
        return True
    inner = [part for part in condition.operands if isinstance(part, Call | Reference)]
    if condition.operator == "not":
        return all(map(_is_on_one_variable, inner))
    return len(inner) == 1 and isinstance(inner[0], Reference)


def _require_fit(magnitude: int) -> None:
    if magnitude >= _LARGEST:
        raise InputError("The numbers are too large for CP-SAT. Divide them by a common factor.")
