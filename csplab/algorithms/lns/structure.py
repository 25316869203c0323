"""Which of a model's variables are choices, which follow from those, and how they are linked."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import takewhile

import numpy as np

from csplab.model.constraints.base import Global
from csplab.model.constraints.element import Element
from csplab.model.constraints.extension import Extension, Tuples
from csplab.model.lowering.shapes import is_call
from csplab.model.stated.expressions import Call, Expression, Reference, apply, scope_of
from csplab.model.stated.ranges import range_of
from csplab.model.stated_model import Model, is_required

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
        self.defined_by: dict[int, Expression | Global] = {}  # the same variables
        self.definitions: set[int] = set()  # the statements that those make true
        self._is_source: set[int] = set()
        self._settled_by_first = cache(_settled_by_first)
        for number, (own, _, _) in enumerate(model.statements):
            found = self._definitions(own, set(self.scopes[number]))
            for x, sources in found if is_required(model, number) else ():
                if self._define(x, sources, own) and not isinstance(own, Extension):
                    self.definitions.add(number)
                    break
        self.slopes = _slopes(model)
        self._define_slack(model)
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

    def _define(self, x: int, sources: set[int], definition: Expression | Global) -> bool:
        if x in self.sources or (x in self._is_source and x in self.behind(sources)):
            return False
        self.sources[x], self.defined_by[x] = sources, definition
        self._is_source |= sources
        return True

    def _define_slack(self, model: Model) -> None:
        """One that is only bounded from one side, as a makespan is, may as well be at its bound."""
        for x, numbers in enumerate(self.statements_of):
            reach = range_of(domain := model.declared[x].domain) if numbers else None
            if x in self.sources or not reach or reach[1] - reach[0] >= len(domain):
                continue
            for side, operator in ((1, "max"), (-1, "min")):
                found = (_bound(x, side, model, number) for number in numbers)
                bounds = list(takewhile(lambda bound: bound is not None, found))
                if len(bounds) == len(numbers) and self.slopes.get(x, side) == side:
                    value = Call(operator, (reach[side < 0], *bounds))  # type: ignore[arg-type]
                    sources = scope_of(value)
                    if x not in sources and self._define(
                        x, sources, apply("eq", Reference(x), value)
                    ):
                        self.definitions.update(numbers)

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


def _bound(x: int, side: int, model: Model, number: int) -> Expression | None:
    """What a statement keeps the variable from going below, or with a `side` of -1, above."""
    own = model.statements[number].constraint
    if isinstance(own, Call) and own.operator in ("le", "ge") and is_required(model, number):
        first, *rest = own.operands[:: side if own.operator == "ge" else -side]
        return rest[0] if first == Reference(x) and len(rest) == 1 else None
    return None


def _slopes(model: Model) -> dict[int, int]:
    """By variable of the objective: 1 if the cost rises with it, -1 if it falls, or else 0."""
    if not (goal := model.goal):
        return {}
    worth, slopes = goal.expression, dict[int, int]()
    for term in worth.operands if is_call(worth, "add") else [worth]:
        match term:
            case Call("mul", (int(factor), Reference(_)) | (Reference(_), int(factor))):
                slope = goal.objective.sign * (1 if factor > 0 else -1)
            case _:
                slope = goal.objective.sign * isinstance(term, Reference)
        slopes |= {x: slope if slopes.get(x, slope) == slope else 0 for x in scope_of(term)}
    return slopes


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
