"""A network as a CP-SAT model.

Sums become linear constraints. In a *structured* model, a table becomes whatever plain constraint
gives the same. Otherwise it becomes clauses on a literal for each value, which suits random tables.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import prod
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from csplab.algorithms.external.cp_sat.relations import (
    LARGEST_TOTAL,
    Linear,
    Relations,
    Scope,
    Variables,
    cases,
    without_idle,
)
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.sums import Sum
from csplab.model.network.tables import SparseTable, Table, line_through
from csplab.system.errors import InputError

_LARGEST_VARIABLE = 2**20
"""CP-SAT 9.15 proves false optima once a variable that stands for a cost nears 2^30."""


class Entries:
    def __init__(self, model: cp_model.CpModel, variables: Variables, relations: Relations) -> None:
        self._model, self._variables, self._relations = model, variables, relations

    def linear(self, scope: Scope, entries: Numbers) -> Linear:
        """It equals the entry in every solution."""
        if entries.shape == (2,):  # The most common by far.
            first, second = entries.tolist()
            return Linear(first, [(second - first, self._variables.own[scope[0]])])
        scope, entries = without_idle(scope, entries)
        if not scope:
            return Linear(int(entries))
        least, most = int(entries.min()), int(entries.max())
        if most - least >= LARGEST_TOTAL // 2:
            raise InputError("The costs are too large for CP-SAT. Divide them by a common factor.")
        if ((entries == least) | (entries == most)).all():
            return Linear(least, [(most - least, self._relations.literal(scope, entries == most))])
        if len(scope) == 1:
            return self._of_one(scope[0], entries)
        if max(-least, most) >= _LARGEST_VARIABLE:
            return self._by_digits(scope, entries - least, least)
        return self._by_cases(scope, entries)

    def _of_one(self, x: int, entries: Numbers) -> Linear:
        line = line_through(values := self._variables.values[x], entries)
        if line and line[0].denominator == 1 and abs(line[0]) * int(np.abs(values).max()) <= 2**60:
            return Linear.total([(int(line[0]), self._variables.value(x))], int(line[1]))
        least = int(entries.min())
        terms = zip((entries - least).tolist(), self._variables.has(x), strict=True)
        return Linear(least, [(excess, literal) for excess, literal in terms if excess])

    def _by_digits(self, scope: Scope, excess: Numbers, least: int) -> Linear:
        """Leaves large numbers to the coefficients, so that every variable stays small."""
        unit = int(np.gcd.reduce(excess, axis=None))
        high, low = np.divmod(excess // unit, _LARGEST_VARIABLE)
        digits = [(unit * _LARGEST_VARIABLE, high), (unit, low)]
        return Linear.total([(factor, self.linear(scope, own)) for factor, own in digits], least)

    def _by_cases(self, scope: Scope, entries: Numbers) -> Linear:
        by_axis = [cases(entries, axis) for axis in range(len(scope))]
        axis = min(range(len(scope)), key=lambda axis: len(by_axis[axis]))
        result = self._model.new_int_var(int(entries.min()), int(entries.max()), "")
        for among, rest in by_axis[axis]:
            linear = self.linear(scope[:axis] + scope[axis + 1 :], rest)
            when = self._variables.literal(scope[axis], among)
            self._model.add(result == linear.expression()).only_enforce_if(when)
        return Linear(0, [(1, result)])


_MOST_CLAUSES = 2  # For one value. With more conflicts, it restricts the neighbor's domain.
_MOST_TABULATED = 4096
"""A sparse table of three or more variables with more tuples than this stays a list."""


class Encoding:
    """Every cost of `top` or more is forbidden, so a `top` of 1 asks to satisfy everything."""

    def __init__(self, network: Network, top: int, is_structured: bool) -> None:
        self.model, self._top = cp_model.CpModel(), top
        self._variables = Variables(self.model, arrays_of(network), is_structured)
        self._relations = Relations(self.model, self._variables)
        self._entries = Entries(self.model, self._variables, self._relations)
        # Sums that have the same term share its variables.
        self._entry = cache(lambda scope, table: self._entries.linear(scope, table.costs))

        hard_and_soft, costs = cache(self._hard_and_soft), []
        conflicts, sparse = cache(self._conflicts), cache(lambda table: table.sparse())
        for scope, table in network.functions:
            if isinstance(table, Sum):
                costs.append(self._add_sum(scope, table))
            elif not is_structured and len(scope) == 2:
                costs.append(self._add_conflicts(scope, conflicts(table)))
            elif not is_structured or _stays_a_list(table):
                costs.append(self._add_list(scope, sparse(table)))
            else:
                allowed, soft = hard_and_soft(table)
                self._relations.require(scope, allowed)
                if soft is not None:
                    costs.append(self._entries.linear(scope, soft))
        self._relations.finish()

        total = Linear.total((1, cost) for cost in costs)
        self.cost = total.expression()
        most = total.constant + sum(max(0, weight) for weight, _ in total.terms)
        if top < LARGEST_TOTAL and (is_structured or most >= top):
            self.model.add(self.cost < top)
        if total.terms:
            self.model.minimize(self.cost)

    def assignment(self, solution: Sequence[int]) -> list[int]:
        """Our variables are the first of CP-SAT's."""
        return [place_of[solution[x]] for x, place_of in enumerate(self._variables.place_of)]

    def values(self, assignment: Sequence[int]) -> list[int]:
        """The reverse of `assignment`."""
        return [self._variables.codes[x][position] for x, position in enumerate(assignment)]

    def _hard_and_soft(self, table: Table) -> tuple[Flags, Numbers | None]:
        """The tuples that it allows, and their costs unless those are all 0."""
        costs = table.dense().costs
        allowed = costs < self._top
        if not costs[allowed].any():
            return allowed, None
        return allowed, np.where(allowed, costs, costs[allowed].min())

    def _add_sum(self, scope: Scope, function: Sum) -> Linear:
        total = Linear.total(
            (factor, self._entry(tuple([scope[place] for place in places]), table))
            for places, table, factor in function.terms
        )
        holds = cp_model.Domain(function.low - total.constant, function.high - total.constant)
        if function.is_inverted:
            holds = holds.complement()
        expression = Linear(0, total.terms).expression()
        constraint = self.model.add_linear_expression_in_domain(expression, holds)
        if function.weight >= self._top:
            return Linear(0)
        constraint.only_enforce_if(~(violated := self.model.new_bool_var("")))
        return Linear(0, [(function.weight, violated)])

    def _conflicts(self, table: Table) -> dict[int, list[tuple[int, Any]]]:
        """A binary table's costs above 0, grouped by cost.

        Each entry is a value of the first variable, with a list of the second's values that give
        this cost or, if those are many, with the domain of those that do not.
        """
        found = defaultdict(list)
        for value, row in enumerate(np.minimum(table.dense().costs, self._top)):
            for cost in np.unique(row[row > 0]).tolist():
                others = np.flatnonzero(row == cost).tolist()
                if len(others) > _MOST_CLAUSES:
                    others = cp_model.Domain.from_values(np.flatnonzero(row != cost).tolist())
                found[cost].append((value, others))
        return found

    def _add_conflicts(self, scope: Scope, conflicts: dict[int, list[tuple[int, Any]]]) -> Linear:
        first, second = map(self._variables.has, scope)
        terms: list[tuple[int, Any]] = []
        for cost, rows in conflicts.items():
            violated = self._violation(cost, 0, terms)
            for value, others in rows:
                if isinstance(others, list):
                    for other in others:
                        self.model.add_bool_or([~first[value], ~second[other], *violated])
                else:
                    own = self._variables.own[scope[1]]
                    within = self.model.add_linear_expression_in_domain(own, others)
                    within.only_enforce_if([first[value], *(~flag for flag in violated)])
        return Linear(0, terms)

    def _add_list(self, scope: Scope, table: SparseTable) -> Linear:
        """A tuple that is cheaper than the default earns the difference, if all of it holds."""
        default = min(table.default, self._top)
        base = default if default < self._top else 0
        terms: list[tuple[int, Any]] = []
        violated_at, cheaper = cache(lambda cost: self._violation(cost, base, terms)), []
        for row, cost in table.exceptions.items():
            has = [self._variables.has(x)[value] for x, value in zip(scope, row, strict=True)]
            if cost < default:
                cheaper += self._violation(cost, base, terms)
                self.model.add_bool_and(has).only_enforce_if(cheaper[-1])
            elif default < self._top:
                self.model.add_bool_or([*(~literal for literal in has), *violated_at(cost)])
        if default == self._top:
            self.model.add_exactly_one(cheaper)
        elif len(cheaper) > 1:
            self.model.add_at_most_one(cheaper)
        return Linear(base, terms)

    def _violation(self, cost: int, base: int, terms: list[tuple[int, Any]]) -> list[Any]:
        """A new flag, which the terms then charge for, or none if the cost is forbidden."""
        if cost >= self._top:
            return []
        terms.append((cost - base, self.model.new_bool_var("")))
        return [terms[-1][1]]


def _stays_a_list(table: Table) -> bool:
    is_large = len(table.shape) > 2 and prod(table.shape) > _MOST_TABULATED
    return is_large and isinstance(table, SparseTable)
