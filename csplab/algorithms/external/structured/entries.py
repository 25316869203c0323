"""A table's entry as a linear form, over the variables themselves wherever that can be."""

from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from csplab.algorithms.external.structured import recognition
from csplab.algorithms.external.structured.relations import Relations, Scope
from csplab.algorithms.external.structured.variables import LARGEST_TOTAL, Linear, Variables
from csplab.model.discrete.ragged import Numbers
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
        scope, entries = recognition.without_idle(scope, entries)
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
        return (
            (self._named_function(*scope, entries) if len(scope) == 2 else None)
            or self._sum_and_product(scope, entries)
            or self._by_cases(scope, entries)
        )

    def _of_one(self, x: int, entries: Numbers) -> Linear:
        if line := recognition.affine(entries, self._variables.values[x]):
            return Linear.total([(line[0], self._variables.value(x))], line[1])
        least = int(entries.min())
        terms = zip((entries - least).tolist(), self._variables.has(x), strict=True)
        return Linear(least, [(excess, literal) for excess, literal in terms if excess])

    def _by_digits(self, scope: Scope, excess: Numbers, least: int) -> Linear:
        """Leaves large numbers to the coefficients, so that every variable stays small."""
        unit = int(np.gcd.reduce(excess, axis=None))
        high, low = np.divmod(excess // unit, _LARGEST_VARIABLE)
        digits = [(unit * _LARGEST_VARIABLE, high), (unit, low)]
        return Linear.total([(factor, self.linear(scope, own)) for factor, own in digits], least)

    def _named_function(self, x: int, y: int, entries: Numbers) -> Linear | None:
        """A multiple of the distance between two variables, or of the greater or the lesser."""
        model, variables = self._model, self._variables
        left, right = variables.values[x][:, None], variables.values[y]
        pair = [variables.value(x).expression(), variables.value(y).expression()]
        functions: list[tuple[Numbers, Callable[..., Any], Any]] = [
            (np.abs(left - right), model.add_abs_equality, pair[0] - pair[1]),
            (np.maximum(left, right), model.add_max_equality, pair),
            (np.minimum(left, right), model.add_min_equality, pair),
        ]
        for values, define, arguments in functions:
            if line := recognition.affine(entries, values):
                define(result := self._new_variable(values), arguments)
                return Linear(line[1], [(line[0], result)])
        return None

    def _sum_and_product(self, scope: Scope, entries: Numbers) -> Linear | None:
        """What each variable adds by itself, and for two, perhaps a product as well."""
        edges, rest = recognition.edges_and_rest(entries)
        parts = []
        if rest.any():
            if len(scope) > 2 or not (factors := recognition.factors(rest)):
                return None
            product = self._new_variable(rest)
            operands = [self._single(x, own) for x, own in zip(scope, factors, strict=True)]
            self._model.add_multiplication_equality(product, operands)
            parts.append(Linear(0, [(1, product)]))
        parts += [self.linear((x,), edge) for x, edge in zip(scope, edges, strict=True)]
        return Linear.total([(1, part) for part in parts], int(entries.flat[0]))

    def _single(self, x: int, entries: Numbers) -> Any:
        """The entry as an expression in just one of CP-SAT's variables."""
        linear = self.linear((x,), entries)
        if len(linear.terms) == 1:
            return linear.expression()
        self._model.add((result := self._new_variable(entries)) == linear.expression())
        return result

    def _by_cases(self, scope: Scope, entries: Numbers) -> Linear:
        by_axis = [recognition.cases(entries, axis) for axis in range(len(scope))]
        axis = min(range(len(scope)), key=lambda axis: len(by_axis[axis]))
        result = self._new_variable(entries)
        for among, rest in by_axis[axis]:
            linear = self.linear(scope[:axis] + scope[axis + 1 :], rest)
            when = self._variables.literal(scope[axis], among)
            self._model.add(result == linear.expression()).only_enforce_if(when)
        return Linear(0, [(1, result)])

    def _new_variable(self, entries: Numbers) -> Any:
        return self._model.new_int_var(int(entries.min()), int(entries.max()), "")
