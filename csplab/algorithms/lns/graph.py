"""A stated model as a graph of small operations, in which a change spreads from the choices up.

A constraint is a node whose value says how far it is from holding.
"""

from collections.abc import Hashable, Iterable, Sequence
from graphlib import TopologicalSorter
from time import perf_counter
from typing import NamedTuple

import numpy as np

from csplab.algorithms.lns.structure import Structure
from csplab.model.constraints.all_different import AllDifferent
from csplab.model.constraints.automaton import Regular
from csplab.model.constraints.base import Global, are_defined
from csplab.model.constraints.element import Element
from csplab.model.constraints.extension import Extension
from csplab.model.flattening import (
    DIFFERENCES,
    LARGEST,
    Flattening,
    Linear,
    Literal,
    TooLarge,
    plain,
    require_fit,
)
from csplab.model.lowering.undefined import always_defined
from csplab.model.network import ragged
from csplab.model.network.ragged import Numbers
from csplab.model.stated.expressions import Call, Expression, Reference, apply, joined
from csplab.model.stated.ranges import Range, Spans, range_of
from csplab.model.stated_model import Model

# The kinds of node. The first six keep a total of their children, each times its factor.
CLIPPED = 0  # that total, or the nearer of `low` and `high`
INSIDE = 1  # whether it lies between those
OUTSIDE = 2  # how far it lies outside of them
ABSOLUTE = 3
LOOKUP = 4  # the entry of `numbers` at the total
CLASHES = 5  # the pairs of equal children, whose values are counted in the cells from `low` on
GREATEST, LEAST, PRODUCT, QUOTIENT, REMAINDER = range(6, 11)
PICKED = 11  # the later child whose place the first one gives
EQUALS = 12  # whether its child is `low`. It is not among that one's parents, but in `equals`.
CHOICE = 13
NONE, NO_EQUALS = -1, -LARGEST

_KINDS = {"max": GREATEST, "min": LEAST, "div": QUOTIENT, "mod": REMAINDER}
_OPPOSITES = {"lt": "ge", "le": "gt", "ge": "lt", "gt": "le"}
_MOST_TESTED = 2000  # values of one node, for a table of the tests for them
_GUIDE_STEPS = 64  # to a unit of cost
_MOST_ENTRIES = 2_000_000  # in one table


class Nodes(NamedTuple):
    kind: Numbers
    low: Numbers
    high: Numbers
    level: Numbers  # above that of its children
    first_child: Numbers
    child: Numbers
    child_factor: Numbers
    first_parent: Numbers
    parent: Numbers
    parent_factor: Numbers
    numbers: Numbers
    first_equal: Numbers  # by node: add its value for a place in `equals`, or else `NO_EQUALS`
    equals: Numbers  # the node that tests for that value, or `NONE`


class Graph(Flattening):
    """It raises `TooLarge` past the `deadline`, or for a constraint that it has no nodes for."""

    def __init__(self, model: Model, structure: Structure, deadline: float) -> None:
        super().__init__(model)
        self._rows: list[tuple[int, int, int, int, int]] = []  # kind, low, high, level, total
        self._children: list[Sequence[tuple[int, int]]] = []  # each with its factor
        self._numbers: list[int] = []
        self._tables: dict[Hashable, tuple[int, Range, int]] = {}  # first entry, reach, count
        self._counts: list[int] = []
        self._equals: dict[int, dict[int, int]] = {}  # by node and value
        self._by_table: dict[Extension, set[int]] = {}  # the variables that it defines
        self._deadline, self.has_slope = deadline, True
        self.constraints: list[int] = []
        self.choices: dict[int, Sequence[int | str] | None] = {}
        """By variable. Its node has a position in this domain, or with None, the value itself."""
        for x, (_, domain) in enumerate(model.declared):
            reach = range_of(domain)
            is_range = reach is not None and reach[1] - reach[0] + 1 == len(domain)
            self._node(CHOICE, [], reach if reach and is_range else (0, len(domain) - 1))
            if x not in structure.sources:
                self.choices[x] = None if is_range else domain
        for x, listed in self.choices.items():
            if listed:
                self._same[x] = self._lookup(listed, self._numbered(listed), Reference(x)).variable
        for x in TopologicalSorter(structure.sources).static_order():
            if x in structure.sources:
                self._define(x, structure.defined_by[x])
        for position, constraint in self._hard_constraints():
            if position not in structure.definitions:
                self._require(constraint)
        self.bound = self._node(CHOICE, [], (-1, LARGEST // 4)).variable
        """The cost to reach. It binds only an objective that is the worst of several terms."""
        self.cost = self._objective() if model.goal else self._named(0).variable
        self.guide = self._guide()
        """What annealing lowers: the cost in finer steps, with a slope where that has none."""
        self._declared = [self._same.get(x, x) for x in range(len(model.declared))]

    def assignment(self, values: Numbers) -> list[int]:
        """From the nodes' values."""
        symbols = {number: symbol for symbol, number in self._symbols.items()}
        pairs = zip(self._problem.declared, values[self._declared].tolist(), strict=True)
        return [
            domain.index(symbols[own] if isinstance(domain[0], str) else own)
            for (_, domain), own in pairs
        ]

    def chosen(self, assignment: Sequence[int]) -> list[int]:
        """The reverse, for the nodes of the choices."""
        declared = self._problem.declared
        return [
            assignment[x] if listed else int(declared[x].domain[assignment[x]])
            for x, listed in self.choices.items()
        ]

    def arrays(self) -> tuple[Nodes, Numbers]:
        """And the cells: each node's value, then each one's total, and then the counts.

        Every value starts at its least, and the totals and the counts go with that.
        """
        kind, low, high, level, total = np.array(self._rows, np.int64).T.copy()
        edges = np.array([edge for own in self._children for edge in own], np.int64).reshape(-1, 2)
        (child, factor), sizes = edges.T.copy(), list(map(len, self._children))
        owner = np.repeat(np.arange(len(kind)), sizes)
        upward = np.flatnonzero(kind[owner] != EQUALS)
        upward = upward[child[upward].argsort(kind="stable")]
        first_parent = ragged.starts(np.bincount(child[upward], minlength=len(kind)))
        low[kind == CLASHES] += 2 * len(kind)
        first_equal, equals = np.full(len(kind), NO_EQUALS), list[int]()
        for x, tests in self._equals.items():
            first_equal[x] = len(equals) - (reach := self._ranges[x])[0]
            equals += [tests.get(value, NONE) for value in range(reach[0], reach[1] + 1)]
        nodes = Nodes(
            *(kind, low, high, level, ragged.starts(sizes), child, factor),
            *(first_parent, owner[upward], factor[upward], np.array(self._numbers, np.int64)),
            *(first_equal, np.array(equals, np.int64)),
        )
        least = [reach[0] for reach in self._ranges]
        return nodes, np.array([*least, *total, *self._counts], np.int64)

    def _node(
        self,
        kind: int,
        children: Sequence[tuple[int, int]],
        reach: Range,
        limits: Range | None = None,
        constant: int = 0,
    ) -> Reference:
        if perf_counter() > self._deadline:
            raise TooLarge("The graph takes too long to build.")
        require_fit(2 * max(-reach[0], reach[1]))
        level = 1 + max([self._rows[x][3] for x, _ in children], default=-1)
        total = constant + sum([factor * self._ranges[x][0] for x, factor in children])
        self._rows.append((kind, *(limits or reach), level, total))
        self._children.append(children)
        self._ranges.append(reach)
        return Reference(len(self._rows) - 1)

    def _total(
        self, kind: int, linear: Linear, reach: Range, limits: Range | None = None
    ) -> Reference:
        (_, constant), *terms = linear.items()
        require_fit(2 * sum([abs(n) * max(map(abs, self._ranges[x])) for x, n in terms], constant))
        return self._node(kind, terms, reach, limits, constant)

    def _operation(self, kind: int, operands: Iterable[Expression], reach: Range) -> Reference:
        return self._node(kind, [(self._named(own).variable, 0) for own in operands], reach)

    def _numbered(self, values: Sequence[int | str]) -> Iterable[int]:
        _require_listable(len(values))
        return map(self._number, values)

    def _lookup(self, key: Hashable, entries: Iterable[int], place: Expression) -> Reference:
        """The entries are read only for a new key. A place beyond them takes the nearest."""
        if key not in self._tables:
            listed = list(entries)
            self._tables[key] = len(self._numbers), (min(listed), max(listed)), len(listed)
            self._numbers += listed
        first, reach, count = self._tables[key]
        linear = self._linear(apply("add", place, first))
        return self._total(LOOKUP, linear, reach, (first, first + count - 1))

    def _new_sum(self, linear: Linear) -> Reference:
        return self._total(CLIPPED, linear, self._reach(linear))

    def _new_result(self, call: Call, reach: Range) -> Reference:
        operator, operands = call
        if operator == "abs":
            return self._total(ABSOLUTE, self._linear(operands[0]), reach)
        if operator == "if":
            return self._operation(PICKED, (apply("not", operands[0]), *operands[1:]), reach)
        if operator in ("mul", "sqr"):
            return self._operation(PRODUCT, (operands[0], operands[-1]), reach)
        return self._operation(_KINDS[operator], operands, reach)

    def _new_literal(self, condition: Call) -> Literal:
        operator, parts = condition
        if operator in ("and", "or"):
            holding = joined("add", (apply("not", apply("not", part)) for part in parts))
            return self._literal(apply("ge", holding, len(parts) if operator == "and" else 1))
        if operator == "in":
            return self._literal(apply("or", *(apply("eq", parts[0], own) for own in parts[1:])))
        linear, (low, high) = self._linear(apply("sub", *parts)), DIFFERENCES[operator]
        least, most = self._reach(linear)
        if (is_sure := low <= least and most <= high) or most < low or least > high:
            return self._named(int(is_sure)).variable
        (_, constant), (x, factor), *others = linear.items()
        if low == high and not others and abs(factor) == 1 and most - least < _MOST_TESTED:
            tests, value = self._equals.setdefault(x, {}), -constant * factor
            if value not in tests:
                tests[value] = self._node(EQUALS, [(x, 0)], (0, 1), (value, value)).variable
            return tests[value]
        return self._total(INSIDE, linear, (0, 1), (low, high)).variable

    # Constraints.

    def _require(self, constraint: Expression | Global, holds: bool = True) -> None:
        if isinstance(constraint, Global):
            self._require_global(constraint)
            return
        operator, parts = condition = plain(constraint)
        if operator == "not":
            self._require(parts[0], not holds)
        elif operator == ("and" if holds else "or"):
            for part in parts:
                self._require(part, holds)
        else:
            self._keep_at_zero(self._distance(condition, holds))

    def _keep_at_zero(self, distance: Expression) -> None:
        if self.bounds(distance)[1]:
            self.constraints.append(self._named(distance).variable)

    def _distance(self, condition: Expression, holds: bool) -> Expression:
        """How far it is from having that truth value."""
        operator, parts = condition = plain(condition)
        if operator == "not":
            return self._distance(parts[0], not holds)
        if operator == "in" and parts[1:]:
            operator, parts = "or", tuple(apply("eq", parts[0], own) for own in parts[1:])
        if operator in ("and", "or") and parts:
            needs_all = (operator == "and") == holds
            return joined("add" if needs_all else "min", [self._distance(p, holds) for p in parts])
        if not (order := operator if holds else _OPPOSITES.get(operator)) or not parts[1:]:
            return apply("not", condition) if holds else condition
        linear, (low, high) = self._linear(apply("sub", *parts)), DIFFERENCES[order]
        if any(x >= 0 and self._rows[x][0] == REMAINDER for x in linear):  # No nearer if smaller.
            return apply("not", condition) if holds else condition
        least, most = self._reach(linear)
        farthest = max(0, low - least, most - high)
        return farthest and self._total(OUTSIDE, linear, (0, farthest), (low, high))

    def _require_global(self, own: Global) -> None:
        is_plain = are_defined(own.terms())
        if isinstance(own, AllDifferent) and is_plain and own.items and not own.exempt:
            self._keep_at_zero(self._clashes(own.items))
        elif isinstance(own, Element) and is_plain:
            self._require(own.condition.on(self._picked(own)))
        elif isinstance(own, Regular):
            self._keep_at_zero(self._rejects(own))
        elif isinstance(own, Extension) and (failure := self._unlisted(own)):
            self._keep_at_zero(failure)
        elif own.has_parts():
            for part in own.parts():
                self._require(part)
        else:
            raise TooLarge(f"The graph has no nodes for {type(own).__name__}.")

    def _clashes(self, items: Sequence[Expression]) -> Reference:
        children = [self._named(item).variable for item in items]
        lows, highs = zip(*(self._ranges[x] for x in children), strict=True)
        _require_listable(width := max(highs) - min(lows) + 1)
        counts = np.bincount(np.array(lows) - min(lows), minlength=width)
        first, pairs = len(self._counts) - min(lows), int((counts * (counts - 1) // 2).sum())
        self._counts += counts.tolist()
        edges = [(x, 0) for x in children]
        return self._node(CLASHES, edges, (0, len(items) ** 2), (first, 0), pairs)

    def _picked(self, element: Element) -> Reference:
        self._require(element.is_inside())
        place, items = element.place(), element.items
        if all(isinstance(item, int) for item in items):
            return self._lookup(items, items, place)  # type: ignore[arg-type]
        named = list(map(self._named, items))
        lows, highs = zip(*(self._ranges[own.variable] for own in named), strict=True)
        return self._operation(PICKED, (place, *named), (min(lows), max(highs)))

    def _rejects(self, regular: Regular) -> Reference:
        """A node has the state after each value."""
        (moves, finals), state = regular.automaton.deterministic, self._named(1)
        for x in regular.scope:
            low, high = self.bounds(x)
            _require_listable(len(moves) * (width := high - low + 1))
            steps = (own.get(value, 0) for own in moves for value in range(low, high + 1))
            place = apply("add", apply("mul", state, width), x, -low)
            state = self._lookup((id(regular.automaton), low, high), steps, place)
        verdicts = (int(own not in finals) for own in range(len(moves)))
        return self._lookup(id(regular.automaton), verdicts, state)

    def _unlisted(self, table: Extension) -> Expression | None:
        """Whether a table of plain numbers fails. None if it has too many cells."""
        scope, rows = table.scope, table.tuples.plain
        if table.tuples.patterns or not rows.size:
            return None
        if all(x.variable in self._by_table.get(table, ()) for x in scope[1:]):
            scope, rows = scope[:1], rows[:, :1]
        ranges = tuple(map(self.bounds, scope))
        shape = [high - low + 1 for low, high in ranges]
        if np.prod(shape, dtype=float) > _MOST_ENTRIES:
            return None

        def failures() -> Iterable[int]:
            cells = rows - [low for low, _ in ranges]
            fails = np.full(shape, table.are_allowed, np.int64)
            fails[tuple(cells[((cells >= 0) & (cells < shape)).all(axis=1)].T)] ^= 1
            yield from fails.ravel().tolist()

        place: Expression = 0
        for x, (low, _), size in zip(scope, ranges, shape, strict=True):
            place = apply("add", apply("mul", place, size), x, -low)
        return self._lookup((table.tuples, table.are_allowed, ranges), failures(), place)

    # Variables that follow from others, and the objective.

    def _define(self, x: int, statement: Expression | Global) -> None:
        value = self._definition(Reference(x), statement)
        domain = self._problem.declared[x].domain
        (least, most), (low, high) = self.bounds(value), range_of(domain) or self.bounds(value)
        if not low <= least <= most <= high:  # Other nodes rely on its range.
            self._require(apply("le", low, value, high))
            value = self._total(CLIPPED, self._linear(value), (low, high))
        self._same[x] = (name := self._named(value)).variable
        if len(domain) <= high - low or not range_of(domain):
            spans = domain.spans if isinstance(domain, Spans) else None
            if spans or high - low > _MOST_ENTRIES:
                ways = spans or [range(own, own + 1) for own in self._numbered(domain)]
                self._require(joined("or", (apply("le", w[0], name, w[-1]) for w in ways)))
            else:
                members = set(self._numbered(domain))
                holes = (int(own not in members) for own in range(low, high + 1))
                self._keep_at_zero(self._lookup((domain, low), holes, apply("sub", name, low)))

    def _definition(self, x: Reference, statement: Expression | Global) -> Expression:
        if isinstance(statement, Extension):
            self._by_table.setdefault(statement, set()).add(x.variable)
            key, column = statement.scope[0], statement.scope.index(x)
            (low, high), rows = self.bounds(key), statement.tuples.plain
            _require_listable(high - low)
            found = dict(rows[:, [0, column]].tolist())
            entries = (found.get(own, int(rows[0, column])) for own in range(low, high + 1))
            return self._lookup(
                (statement.tuples, column, low, high), entries, apply("sub", key, low)
            )
        if isinstance(statement, Element):
            return self._picked(statement)
        assert isinstance(statement, Call)
        other, guards = statement.operands[statement.operands[0] == x], list[Expression]()
        value = always_defined(other, guards)
        self._require(joined("and", guards))
        return apply("not", apply("not", other)) if statement.operator == "iff" else value

    def _objective(self) -> int:
        """The worst of several terms gives no slope to follow, so each term gets a constraint."""
        cost, is_defined = self._cost()
        self._require(is_defined)
        linear = self._linear(cost)
        if len(linear) == 2:
            (_, constant), (x, factor) = linear.items()
            if self._rows[x][0] == (GREATEST if factor > 0 else LEAST):
                for term, _ in self._children[x]:
                    own = apply("add", apply("mul", factor, Reference(term)), constant)
                    self._require(apply("le", own, Reference(self.bound)))
                self.has_slope = False
        return self._new_sum(linear).variable

    def _guide(self) -> int:
        """A cost for any of several, as for a bin in use, falls sooner if few are left of them."""
        slopes, waiting = [], [(self.cost, 1)]
        while waiting and len(waiting) < len(self._rows):
            x, factor = waiting.pop()
            (kind, low, high, level, total), children = self._rows[x], self._children[x]
            if kind == CLIPPED and self._rows[self.cost][3] - level < 4:
                waiting += [(child, factor * own) for child, own in children]
            elif (
                (kind, low, high, total) == (INSIDE, 0, LARGEST, -1) and factor > 0 and children[2:]
            ):
                count = apply("add", *(apply("mul", own, Reference(y)) for y, own in children))
                roots = (round(_GUIDE_STEPS * n**0.5) for n in range(len(children) + 1))
                slopes.append(
                    apply("mul", factor, self._lookup(("roots", len(children)), roots, count))
                )
        cost = Reference(self.cost)
        guide = apply("add", apply("mul", _GUIDE_STEPS, cost), *slopes) if slopes else cost
        return self._named(guide).variable


def _require_listable(count: int) -> None:
    if count > _MOST_ENTRIES:
        raise TooLarge("A table of the graph has too many entries.")
