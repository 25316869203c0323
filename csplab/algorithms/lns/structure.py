"""Which of a model's variables are choices, which follow from those, and how they are linked."""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from csplab.model.constraints.base import Global
from csplab.model.constraints.element import Element
from csplab.model.constraints.extension import Extension, Tuples
from csplab.model.stated.expressions import Call, Expression, Reference, apply, scope_of
from csplab.model.stated_model import Model

_Definition = tuple[int, set[int]]
"""A variable, and those that settle it."""


class Structure:
    def __init__(self, model: Model) -> None:
        self.scopes = [sorted(scope_of(apply("and", *own.terms()))) for own in model.statements]
        self.statements_of: list[list[int]] = [[] for _ in model.declared]
        for number, scope in enumerate(self.scopes):
            for x in scope:
                self.statements_of[x].append(number)
        self.sources: dict[int, set[int]] = {}
        """By variable that follows from others. No variable leads back to itself."""
        self._is_source: set[int] = set()
        self._settled_by_first = cache(_settled_by_first)
        for (constraint, _, _), scope in zip(model.statements, self.scopes, strict=True):
            self._define(constraint, set(scope))
        goal = model.goal and model.goal.expression
        self.choices = [
            x
            for x, (_, domain) in enumerate(model.declared)
            if x not in self.sources and len(domain) > 1 and Reference(x) != goal
        ]

        self.places = _places([name for name, _ in model.declared])
        """By variable and dimension of its array: how far along it lies, from 0 to 1."""

    def behind(self, variables: set[int]) -> set[int]:
        """With all those that they follow from."""
        found, waiting = set(variables), list(variables)
        while waiting:
            new = self.sources.get(waiting.pop(), set()) - found
            found |= new
            waiting += new
        return found

    def _define(self, constraint: Expression | Global, scope: set[int]) -> None:
        for x, sources in self._definitions(constraint, scope):
            if x not in self.sources and not (x in self._is_source and x in self.behind(sources)):
                self.sources[x] = sources
                self._is_source |= sources
                if not isinstance(constraint, Extension):
                    return

    def _definitions(self, own: Expression | Global, scope: set[int]) -> Iterator[_Definition]:
        if isinstance(own, Extension) and own.are_allowed and len(scope) == len(own.scope):
            first = {own.scope[0].variable}
            yield from ((own.scope[p].variable, first) for p in self._settled_by_first(own.tuples))
            return
        sides: list[tuple[Expression, Expression]] = []
        if isinstance(own, Element) and own.condition.operator == "eq":
            sides = [(own.condition.operands[0], apply("add", *own.items, *own.indices))]
        elif isinstance(own, Call) and own.operator in ("eq", "iff") and len(own.operands) == 2:
            left, right = own.operands
            sides = [(left, right), (right, left)]
        plain = [(side.variable, other) for side, other in sides if isinstance(side, Reference)]
        for x, other in sorted(plain, key=lambda pair: -pair[0]):  # Helpers are declared last.
            if x not in (sources := scope_of(other)):
                yield x, sources


def _places(names: list[str]) -> list[list[float]]:
    cells = [(name.partition("[")[0], [*map(int, re.findall(r"\[(\d+)", name))]) for name in names]
    last: dict[str, list[int]] = {}
    for array, indices in cells:
        last[array] = list(map(max, indices, last.get(array, indices)))
    return [
        [(i + 0.5) / (n + 1) for i, n in zip(indices, last[array], strict=True)] or [x / len(cells)]
        for x, (array, indices) in enumerate(cells)
    ]


def _settled_by_first(tuples: Tuples) -> range:
    """The columns that the first one settles: all the others, or none."""
    rows = tuples.plain
    is_key = not tuples.patterns and len(np.unique(rows[:, :1])) == len(rows)
    return range(1, rows.shape[1] if is_key else 0)
