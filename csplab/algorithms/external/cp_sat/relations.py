"""CP-SAT's variables for ours, and the plainest constraints that hold them to a table's tuples."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from csplab.model.network import ragged
from csplab.model.network.network import Domain, NetworkArrays
from csplab.model.network.ragged import Array, Flags, Numbers
from csplab.system.errors import InputError

LARGEST_TOTAL = 2**62
_LARGEST_PLAIN = 2**30  # Of the values that stand for themselves.
_MOST_RANGES = 4


class Linear(NamedTuple):
    """In Python's integers, since CP-SAT's own expressions could overflow unseen."""

    constant: int
    terms: Sequence[tuple[int, Any]] = ()

    @classmethod
    def total(cls, parts: Iterable[tuple[int, "Linear"]], constant: int = 0) -> "Linear":
        terms = []
        for factor, part in parts:
            constant += factor * part.constant
            terms += [(factor * own, variable) for own, variable in part.terms]
        return cls(constant, terms)

    def expression(self) -> Any:
        factors, variables = [own for own, _ in self.terms], [v for _, v in self.terms]
        if abs(self.constant) + sum(map(abs, factors)) >= LARGEST_TOTAL:
            raise InputError("The costs are too large for CP-SAT. Divide them by a common factor.")
        return cp_model.LinearExpr.weighted_sum(variables, factors) + self.constant


class Variables:
    """In a structured model, one with two values is a Boolean, and a literal for a value exists
    only once it is asked for. In the other, each has its positions, and a literal for every one."""

    def __init__(self, model: cp_model.CpModel, arrays: NetworkArrays, is_structured: bool) -> None:
        self._model, self._is_structured = model, is_structured
        self.domain_of: list[int] = arrays.domain_of.tolist()
        symbols: dict[int | str, int] = {}
        numbers = [
            _numbers_for(domain, symbols) if is_structured else np.arange(len(domain))
            for domain in arrays.domains
        ]
        # What CP-SAT's variable has for each value. A Boolean has its position.
        coded = [[0, 1] if len(own) == 2 else own.tolist() for own in numbers]
        places = [{code: p for p, code in enumerate(codes)} for codes in coded]
        domains = list(map(cp_model.Domain.from_values, coded))
        self.values = [numbers[domain] for domain in self.domain_of]
        self.codes = [coded[domain] for domain in self.domain_of]
        self.place_of = [places[domain] for domain in self.domain_of]
        self.own = [model.new_int_var_from_domain(domains[domain], "") for domain in self.domain_of]
        self._literals: dict[tuple[int, bytes], Any] = {}
        self._has: dict[int, list[Any]] = {}
        if not is_structured:
            for x, values in enumerate(self.values):
                self._has[x] = [model.new_bool_var("") for _ in values]
                model.add_map_domain(self.own[x], self._has[x])

    def is_boolean(self, x: int) -> bool:
        return self._is_structured and len(self.values[x]) == 2

    def value(self, x: int) -> Linear:
        if self.is_boolean(x):
            first, second = self.values[x].tolist()
            return Linear(first, [(second - first, self.own[x])])
        return Linear(0, [(1, self.own[x])])

    def literal(self, x: int, among: Flags) -> Any:
        """True just if the variable has one of these values. They are some of them, but not all."""
        if self.is_boolean(x):
            return self.own[x] if among[1] else ~self.own[x]
        if among[0]:
            return ~self.literal(x, ~among)
        if (key := (x, np.packbits(among).tobytes())) not in self._literals:
            self._literals[key] = literal = self._model.new_bool_var("")
            self.restrict(x, among, [literal])
            self.restrict(x, ~among, [~literal])
        return self._literals[key]

    def has(self, x: int) -> list[Any]:
        """A literal for each value."""
        if x not in self._has:
            if (size := len(self.values[x])) == 1:
                self._has[x] = [self._model.new_constant(1)]
            else:
                self._has[x] = [self.literal(x, np.arange(size) == p) for p in range(size)]
                self._model.add_exactly_one(self._has[x])
        return self._has[x]

    def restrict(self, x: int, among: Flags, when: Sequence[Any]) -> None:
        if self.is_boolean(x):
            self._model.add_bool_or([self.literal(x, among), *(~literal for literal in when)])
            return
        domain = cp_model.Domain.from_values(self.values[x][among].tolist())
        self._model.add_linear_expression_in_domain(self.own[x], domain).only_enforce_if(when)


def _numbers_for(domain: Domain, symbols: dict[int | str, int]) -> Numbers:
    """The values themselves if they can be. Else equal symbols get equal numbers."""
    if all(isinstance(value, int) and abs(value) <= _LARGEST_PLAIN for value in domain):
        return np.array(domain, np.int64)
    return np.array([symbols.setdefault(value, len(symbols)) for value in domain], np.int64)


Scope = tuple[int, ...]

_FEW_CASES = 2


class _LinearRelation(NamedTuple):
    """x + sign·y lies in one of the ranges, as the distance of two frequencies does."""

    sign: int
    ranges: list[list[int]]
    is_not_equal: bool


class Relations:
    def __init__(self, model: cp_model.CpModel, variables: Variables) -> None:
        self._model, self._variables = model, variables
        self._linear: dict[tuple[bytes, int, int], _LinearRelation | None] = {}
        self._not_equal: list[tuple[int, int]] = []

    def require(self, scope: Scope, allowed: Flags, when: Sequence[Any] = ()) -> None:
        """It only has to hold if all the literals of `when` do."""
        if allowed.all():
            return
        scope, allowed = without_idle(scope, allowed)
        if not scope:
            self._model.add_bool_or([~literal for literal in when])
        elif len(scope) == 1:
            self._variables.restrict(scope[0], allowed, when)
        elif len(scope) > 2 or not self._require_linear(scope[0], scope[1], allowed, when):
            self._require_by_cases(scope, allowed, when)

    def literal(self, scope: Scope, holds: Flags) -> Any:
        """True just for these tuples. They are some of them, but not all."""
        if len(scope) == 1:
            return self._variables.literal(scope[0], holds)
        literal = self._model.new_bool_var("")
        self.require(scope, holds, [literal])
        self.require(scope, ~holds, [~literal])
        return literal

    def finish(self) -> None:
        for clique in _cliques(self._not_equal):
            values = [self._variables.value(x).expression() for x in clique]
            if len(values) == 2:
                self._model.add(values[0] != values[1])
            else:
                self._model.add_all_different(values)

    def _require_linear(self, x: int, y: int, allowed: Flags, when: Sequence[Any]) -> bool:
        variables = self._variables
        if variables.is_boolean(x) or variables.is_boolean(y):
            return False
        key = np.packbits(allowed).tobytes(), variables.domain_of[x], variables.domain_of[y]
        if key not in self._linear:
            values = variables.values[x], variables.values[y]
            self._linear[key] = _linear_relation(allowed, *values)
        if not (found := self._linear[key]):
            return False
        if found.is_not_equal and not when:
            self._not_equal.append((x, y))
            return True
        total = Linear.total([(1, variables.value(x)), (found.sign, variables.value(y))])
        domain, model = cp_model.Domain.from_intervals(found.ranges), self._model
        model.add_linear_expression_in_domain(total.expression(), domain).only_enforce_if(when)
        return True

    def _require_by_cases(self, scope: Scope, allowed: Flags, when: Sequence[Any]) -> None:
        """For the variable with the fewest cases: if it has one of these values, then that."""
        by_axis = [
            [(among, rest) for among, rest in cases(allowed, axis) if not rest.all()]
            for axis in range(len(scope))
        ]
        axis = min(range(len(scope)), key=lambda axis: len(by_axis[axis]))
        if len(by_axis[axis]) > _FEW_CASES and not when and allowed.mean() <= 0.5:
            self._list_allowed(scope, allowed)
            return
        for among, rest in by_axis[axis]:
            literal = self._variables.literal(scope[axis], among)
            self.require(scope[:axis] + scope[axis + 1 :], rest, [*when, literal])

    def _list_allowed(self, scope: Scope, allowed: Flags) -> None:
        variables = self._variables
        columns = [variables.values[x][p] for x, p in zip(scope, allowed.nonzero(), strict=True)]
        values = [variables.value(x).expression() for x in scope]
        self._model.add_allowed_assignments(values, np.column_stack(columns).tolist())


def _linear_relation(allowed: Flags, x: Numbers, y: Numbers) -> _LinearRelation | None:
    for sign in (-1, 1):
        totals = x[:, None] + sign * y
        good, bad = ragged.ascending_set(totals[allowed]), ragged.ascending_set(totals[~allowed])
        bad_below = bad.searchsorted(good)
        breaks = np.flatnonzero(np.diff(bad_below)) + 1
        if len(breaks) < _MOST_RANGES and not np.isin(good, bad).any():
            ranges = [[int(run[0]), int(run[-1])] for run in np.split(good, breaks)]
            return _LinearRelation(sign, ranges, (sign, bad.tolist()) == (-1, [0]))
    return None


def cases(entries: Array, axis: int) -> list[tuple[Flags, Array]]:
    """The different slices along an axis, each with the positions that give it."""
    found: dict[bytes, tuple[Flags, Array]] = {}
    for position, part in enumerate(np.moveaxis(entries, axis, 0)):
        if (key := part.tobytes()) not in found:
            found[key] = np.zeros(entries.shape[axis], np.bool_), part
        found[key][0][position] = True
    return list(found.values())


def without_idle(scope: tuple[int, ...], entries: Array) -> tuple[tuple[int, ...], Array]:
    """The same table without the variables that make no difference to it."""
    for axis in reversed(range(len(scope))):
        first = entries.take([0], axis)
        if (entries == first).all():
            scope, entries = scope[:axis] + scope[axis + 1 :], first.squeeze(axis)
    return scope, entries


def _cliques(pairs: list[tuple[int, int]]) -> Iterator[list[int]]:
    """Covers a graph's edges greedily, which finds an allDifferent in its pairs."""
    neighbors: dict[int, set[int]] = {}
    for x, y in pairs:
        neighbors.setdefault(x, set()).add(y)
        neighbors.setdefault(y, set()).add(x)
    uncovered = {x: set(others) for x, others in neighbors.items()}
    for x, y in pairs:
        if y not in uncovered[x]:
            continue
        clique, candidates = [x, y], neighbors[x] & neighbors[y]
        for z in sorted(candidates, key=lambda z: (z not in uncovered[x], z)):
            if z in candidates:
                clique.append(z)
                candidates &= neighbors[z]
        for z in clique:
            uncovered[z].difference_update(clique)
        yield clique
