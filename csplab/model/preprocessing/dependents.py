"""Removes the variables that a hard table makes a function of one or two others, their *parents*.

No move of one variable can change a parent and keep that table satisfied. So every function on the
dependent variable, that table included, is restated over the parents.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from csplab.model.network import ragged
from csplab.model.network.network import Network, NetworkArrays
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.model.network.tables import DenseTable, SparseTable, Table, is_dense
from csplab.model.preprocessing.arithmetic import rebuilt

WIDEST = 32
"""A wider table is left alone, since it would be restated once for each of its variables."""
_MOST_TUPLES = 2**18
"""Of a dependency's parents, and those that its table allows."""


@dataclass(frozen=True, eq=False)
class Dependency:
    """In the tuples that a table allows, the value at `place` follows from those at `parents`."""

    place: int
    parents: tuple[int, ...]
    shape: tuple[int, ...]  # of the parents
    allowed: Numbers  # a row for each tuple

    @cached_property
    def value(self) -> Numbers:
        """By the parents' values. It is 0 for those that the table forbids in any case."""
        value = np.zeros(self.shape, np.int64)
        value[tuple(self.allowed.T[list(self.parents)])] = self.allowed[:, self.place]
        return value

    @cached_property
    def most_alike(self) -> int:
        """How many tuples of the parents can give one value."""
        return int(np.bincount(self.value.ravel()).max())


def may_define(tables: TableSet, top: int) -> Flags:
    """By table: whether it allows few enough tuples to have a dependency."""
    is_hard = np.where(tables.is_dense, tables.largest, tables.default) >= top
    if not is_hard.any():
        return is_hard
    allowed = ragged.sums(tables.costs < top, tables.first_cost)
    least, most = (
        ragged.reduce(end, tables.axis_size, tables.first_axis, np.int64(1))
        for end in (np.minimum, np.maximum)
    )
    limit = np.minimum(np.where(tables.arity == 3, tables.cells / least, most), _MOST_TUPLES)
    return is_hard & (tables.arity >= 2) & (tables.arity <= WIDEST) & (allowed <= limit)


def dependencies(table: Table, top: int) -> list[Dependency]:
    """Those on one variable that tells all the allowed tuples apart, or else on two of three."""
    shape, places = table.shape, range(len(table.shape))
    if len(shape) < 2 or table.largest < top:
        return []
    if isinstance(table, DenseTable):
        allowed = np.argwhere(table.costs < top)
    elif table.default >= top:
        rows = table.listing()[1]
        allowed = rows[rows[:, -1] < top, :-1]
    else:
        return []
    if len(allowed) > _MOST_TUPLES:
        return []
    columns = allowed.T.tolist()
    keys: list[tuple[int, ...]] = [(p,) for p in places if len(set(columns[p])) == len(allowed)]
    if not keys and len(shape) == 3:
        keys = [
            (p, q)
            for p, q in ((0, 1), (0, 2), (1, 2))
            if shape[p] * shape[q] <= _MOST_TUPLES
            and len(set(zip(columns[p], columns[q], strict=True))) == len(allowed)
        ]
    return [
        Dependency(place, key, tuple(shape[p] for p in key), allowed)
        for key in keys[:3]
        for place in places
        if place not in key
    ]


def size_of(table: Table) -> int:
    """How many numbers an algorithm keeps of it. Those of up to two variables get tabulated."""
    if isinstance(table, DenseTable) or len(table.shape) <= 2:
        return prod(table.shape)
    return len(table.shape) * len(table.exceptions)


@dataclass(frozen=True, eq=False)
class Restatement:
    """A table without its axis `place`. The parents that it lacks become its last axes."""

    table: Table
    place: int
    dependency: Dependency
    parent_axes: tuple[int, ...]  # in the new table

    @cached_property
    def shape(self) -> tuple[int, ...]:
        kept = self.table.shape[: self.place] + self.table.shape[self.place + 1 :]
        parents = zip(self.parent_axes, self.dependency.shape, strict=True)
        return (*kept, *(size for axis, size in parents if axis >= len(kept)))

    @cached_property
    def size(self) -> int:
        """The new table's `size_of` is about this, or less."""
        if isinstance(self.table, DenseTable) or len(self.shape) <= 2:
            return prod(self.shape)
        copies = self.dependency.most_alike if len(self.shape) >= len(self.table.shape) else 1
        return len(self.shape) * len(self.table.exceptions) * copies

    def result(self) -> Table:
        if isinstance(self.table, SparseTable):
            return self._of_sparse(self.table)
        grid = np.indices(self.shape, sparse=True)
        index = list(grid[: len(self.table.shape) - 1])
        index.insert(self.place, self.dependency.value[tuple(grid[a] for a in self.parent_axes)])
        return DenseTable.viewing(np.ascontiguousarray(self.table.costs[tuple(index)]))

    def _of_sparse(self, table: SparseTable) -> Table:
        kept = len(table.shape) - 1
        shared = [axis for axis in self.parent_axes if axis < kept]

        # The new axes' values, for each value of the variable and of the parents that were there.
        endings = defaultdict(list)
        tuples = product(*map(range, self.dependency.shape))
        for parents, value in zip(tuples, self.dependency.value.ravel().tolist(), strict=True):
            at = dict(zip(self.parent_axes, parents, strict=True))
            ending = tuple(at[axis] for axis in range(kept, len(self.shape)))
            endings[value, *(at[axis] for axis in shared)].append(ending)

        costs = {}
        for row, cost in table.exceptions.items():
            rest = row[: self.place] + row[self.place + 1 :]
            for ending in endings[row[self.place], *(rest[axis] for axis in shared)]:
                costs[rest + ending] = cost
        new = SparseTable(self.shape, table.default, costs)
        return new.dense() if is_dense(self.shape, len(costs)) else new


_GROWTH, _FREE_GROWTH = 4, 4096
"""A variable's tables may together grow by this factor, and by so many numbers more."""
_ROOM = 2**24
"""How many numbers all the new tables may have, beyond as many as the network had."""
_MOST_TRIES = 6
"""For one variable. Each looks at all its functions."""

Scope = tuple[int, ...]


class Removal(NamedTuple):
    """Each removed variable, with its parents and its value for theirs, in the order of removal."""

    removed: list[tuple[int, Scope, Numbers]]
    kept: Numbers

    def old_values(self, new_values: Numbers) -> Numbers:
        values = np.zeros(len(self.kept) + len(self.removed), np.int64)
        values[self.kept] = new_values
        for y, parents, value in reversed(self.removed):
            values[y] = value.item(*map(values.item, parents))
        return values


def without_dependents(network: NetworkArrays) -> tuple[Network, Removal] | None:
    """None if no variable can be removed."""
    tables, sums = network.table_functions, network.sum_functions
    waiting = np.flatnonzero(may_define(tables.tables, network.top)[tables.table_of]).tolist()
    if not waiting:
        return None
    editor = _Editor(network)
    while waiting:
        waiting = editor.sweep(waiting)
    if not editor.removed:
        return None
    kept = np.delete(np.arange(len(network.sizes)), [y for y, _, _ in editor.removed])
    functions = editor.functions()
    terms = functions.take(np.arange(len(tables), len(functions))).with_own_tables()
    tables = functions.take(np.arange(len(tables)))
    return rebuilt(network, tables, replace(sums, terms=terms), kept), Removal(editor.removed, kept)


class _Editor:
    """The table functions, and after them the sums' terms. Only those looked at become objects."""

    def __init__(self, network: NetworkArrays) -> None:
        self.removed: list[tuple[int, Scope, Numbers]] = []
        self._first_term = len(network.table_functions)
        self._old = old = network.table_functions.followed_by(network.sum_functions.terms)
        self._old_users = ragged.owners_by_value(old.first_member, old.member, len(network.sizes))
        self._new_users: dict[int, list[int]] = defaultdict(list)
        self._changed: dict[int, tuple[Scope, Table]] = {}
        self._room = _ROOM + len(old.tables.costs)
        self._tries: Counter[int] = Counter()

        # Equal tables are one object, so that like functions share all the work.
        self._shared = shared = cache(lambda table: table)
        self._old_table = cache(lambda number: shared(old.tables[number]))
        self._dependencies = cache(partial(dependencies, top=network.top))
        self._restatement = cache(Restatement)
        self._results: dict[Restatement, Table] = {}

    def sweep(self, waiting: list[int]) -> list[int]:
        """Uses each waiting function's dependencies, and returns those to look at again.

        A parent is not removed before the next sweep, or a chain would hand all its functions on
        from link to link, in quadratic time.
        """
        parents: set[int] = set()
        again: dict[int, None] = {}
        for function in waiting:
            scope, table = self._function(function)
            # The last variables first, since a model declares its decisions before the rest.
            for dependency in sorted(self._dependencies(table), key=lambda own: -scope[own.place]):
                if (y := scope[dependency.place]) in parents:
                    again[function] = None
                    break
                own_parents = tuple(scope[place] for place in dependency.parents)
                if changed := self._remove(y, own_parents, dependency):
                    parents.update(own_parents)
                    again.update(dict.fromkeys(changed))
                    break
        return [function for function in again if function < self._first_term]

    def functions(self) -> TableFunctions:
        scopes, tables = zip(*self._changed.values(), strict=True)
        new = TableFunctions.of(scopes, tables)
        latest = np.arange(len(self._old))
        latest[list(self._changed)] = len(self._old) + np.arange(len(new))
        return self._old.followed_by(new).take(latest)

    def _function(self, function: int) -> tuple[Scope, Table]:
        if function in self._changed:
            return self._changed[function]
        old = self._old
        first, end = old.first_member.item(function), old.first_member.item(function + 1)
        return tuple(old.member[first:end].tolist()), self._old_table(old.table_of.item(function))

    def _remove(self, y: int, parents: Scope, dependency: Dependency) -> list[int]:
        """Returns the functions that changed: none, if they would have grown too much."""
        if self._tries[y] == _MOST_TRIES:
            return []
        self._tries[y] += 1
        first, user = self._old_users
        users: list[int] = user[first.item(y) : first.item(y + 1)].tolist() + self._new_users[y]
        plans, allowance = [], _FREE_GROWTH
        for function in users:
            scope, table = self._function(function)
            gained = [x for x in parents if x not in scope]
            if len(scope) > WIDEST or len(scope) - 1 + len(gained) > max(len(scope), 2):
                return []
            place = scope.index(y)
            scope = (*scope[:place], *scope[place + 1 :], *gained)
            parent_axes = tuple(map(scope.index, parents))
            restatement = self._restatement(table, place, dependency, parent_axes)
            plans.append((function, scope, gained, restatement))
            allowance += _GROWTH * size_of(table) - restatement.size
        fresh = {restatement for *_, restatement in plans if restatement not in self._results}
        needed = sum(restatement.size for restatement in fresh)
        if allowance < 0 or needed > self._room:
            return []

        self._room -= needed
        for restatement in fresh:
            self._results[restatement] = self._shared(restatement.result())
        for function, scope, gained, restatement in plans:
            self._changed[function] = scope, self._results[restatement]
            for x in gained:
                self._new_users[x].append(function)
        self.removed.append((y, parents, dependency.value))
        return users
