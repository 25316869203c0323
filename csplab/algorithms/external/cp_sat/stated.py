"""A stated model as CP-SAT's, with each constraint as its author wrote it."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import Domain

from csplab.model.constraints.base import Global
from csplab.model.flattening import (
    CONSTANT,
    DIFFERENCES,
    Flattening,
    Linear,
    Literal,
    plain,
    require_fit,
)
from csplab.model.stated.expressions import Call, Expression, Reference, apply
from csplab.model.stated.ranges import Range, Spans
from csplab.model.stated_model import Model


class StatedEncoding(Flattening):
    def __init__(self, problem: Model) -> None:
        super().__init__(problem)
        self.model = cp_model.CpModel()
        self.largest_value = self.largest_total = 0
        self._own: list[Any] = []
        self._domains: list[Domain] = []
        domain_of, positions_in = cache(self._domain_of), cache(self._positions)
        for _, values in problem.declared:
            self._declare(domain_of(values))
        self._true = self.fresh(1, 1).variable
        for _, constraint in self._hard_constraints():
            if isinstance(constraint, Global):
                constraint.post(self)
            else:
                self.require(constraint)
        self.cost: Any = 0
        if problem.goal:
            cost, is_defined = self._cost()
            self.require(is_defined)
            self.cost = self.linear(cost)
            self.model.minimize(self.cost)
        self._finders = [positions_in(values) for _, values in problem.declared]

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
        require_fit(max(-low, high))
        return self._declare(Domain(low, high))

    def variable(self, term: Expression) -> Any:
        return self._own[self._named(term).variable]

    def linear(self, term: Expression) -> Any:
        return self._expression(self._linear(term))

    def affine(self, term: Expression) -> Any:
        linear = self._linear(term)
        return self._expression(linear) if len(linear) <= 2 else self.variable(term)

    def _new_sum(self, linear: Linear) -> Reference:
        name = self.fresh(*self._reach(linear))
        self.model.add(self._own[name.variable] == self._expression(linear))
        return name

    def _expression(self, linear: Linear) -> Any:
        (_, constant), *terms = linear.items()
        total = abs(constant) + sum(abs(n) * max(map(abs, self._ranges[x])) for x, n in terms)
        require_fit(total)
        self.largest_total = max(self.largest_total, total)
        variables, factors = [self._own[x] for x, _ in terms], [n for _, n in terms]
        return cp_model.LinearExpr.weighted_sum(variables, factors) + constant

    def _new_result(self, call: Call, reach: Range) -> Reference:
        model, (operator, operands), name = self.model, call, self.fresh(*reach)
        result = self._own[name.variable]
        if operator == "if":
            holds = self._literal(operands[0])
            self._require(apply("eq", name, operands[1]), True, [holds])
            self._require(apply("eq", name, operands[2]), True, [~holds])
        elif operator in ("abs", "min", "max"):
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

    def require(self, condition: Expression) -> None:
        self._require(condition, True, [])

    def flag(self, condition: Expression) -> Any:
        return self._flag(self._literal(condition))

    def _flag(self, literal: Literal) -> Any:
        return self._own[literal] if literal >= 0 else ~self._own[~literal]

    def _require(self, condition: Expression, holds: bool, when: list[Literal]) -> None:
        """It has that truth value wherever all the literals of `when` are true."""
        operator, parts = (condition := plain(condition))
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

    def _require_any(self, parts: Sequence[Expression], holds: bool, when: list[Literal]) -> None:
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

    def _new_literal(self, condition: Call) -> Literal:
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
            posted = self.model.add_linear_expression_in_domain(total, domain)
            posted.only_enforce_if(self._flag(own))
        return literal

    def _evident(self, linear: Linear, allowed: Domain) -> Literal | None:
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

    def _comparison(self, condition: Call) -> tuple[Linear, Domain]:
        """A sum without a constant, and the values that make the condition hold."""
        operator, (left, *others) = condition
        if operator == "in":
            linear, allowed = self._linear(left), self._domain_of(others)  # type: ignore[arg-type]
        else:
            linear = self._linear(apply("sub", left, others[0]))
            allowed = Domain(*DIFFERENCES[operator])
        require_fit(abs(constant := linear[CONSTANT]))
        return linear | {CONSTANT: 0}, allowed.addition_with(Domain(-constant, -constant))


def _is_on_one_variable(condition: Expression) -> bool:
    """Whether it only compares one with constants. Many constraints share such a literal."""
    if not isinstance(condition, Call):
        return True
    inner = [part for part in condition.operands if isinstance(part, Call | Reference)]
    if condition.operator == "not":
        return all(map(_is_on_one_variable, inner))
    return len(inner) == 1 and isinstance(inner[0], Reference)
