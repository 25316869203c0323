"""Many cost tables in a few flat arrays. `ragged` explains the `first_` arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from math import prod
from typing import Self

import numpy as np
from numpy.typing import NDArray

from csplab.model.network import ragged
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.tables import DenseTable, SparseTable, Table, are_dense

DENSE = -1
"""Stands for the default cost of a dense table, which has none."""

Shape = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class TableSet:
    """A *dense* table has a cost for every tuple, in row-major order.

    A *sparse* one has a default cost, and lists in ascending order the tuples that cost otherwise.
    A reader may list different tuples in any order, and then ask for the set `tidied`.
    """

    first_axis: Numbers  # by table
    axis_size: Numbers
    default: Numbers  # by table, or DENSE
    first_cost: Numbers  # by table
    costs: Numbers  # of every tuple, or of each listed one
    positions: NDArray[np.int32]  # the listed tuples, end to end

    @classmethod
    def of(cls, tables: Sequence[Table]) -> "TableSet":
        defaults, costs, positions = [], [], [np.zeros(0, np.int32)]
        for table in tables:
            if isinstance(table, DenseTable):
                defaults.append(DENSE)
                costs.append(table.costs.ravel())
            else:
                default, rows = table.listing()
                defaults.append(default)
                costs.append(rows[:, -1])
                positions.append(rows[:, :-1].astype(np.int32).ravel())
        return cls(
            first_axis=ragged.starts([len(table.shape) for table in tables]),
            axis_size=np.array([size for table in tables for size in table.shape], np.int64),
            default=np.array(defaults, np.int64),
            first_cost=ragged.starts(list(map(len, costs))),
            costs=np.concatenate([np.zeros(0, np.int64), *costs]),
            positions=np.concatenate(positions),
        )

    @classmethod
    def of_shapes(cls, first_axis: Numbers, axis_size: Numbers) -> "TableSet":
        """Dense tables that cost 0 everywhere, for the caller to fill."""
        first_cost = ragged.starts(ragged.reduce(np.multiply, axis_size, first_axis, np.int64(1)))
        return cls(
            first_axis=first_axis,
            axis_size=axis_size,
            default=np.full(len(first_axis) - 1, DENSE),
            first_cost=first_cost,
            costs=np.zeros(first_cost[-1], np.int64),
            positions=np.zeros(0, np.int32),
        )

    def __len__(self) -> int:
        return len(self.default)

    def __getitem__(self, table: int) -> Table:
        shape = self.shape(table)
        costs = self.costs[self.first_cost[table] : self.first_cost[table + 1]]
        if self.default[table] == DENSE:
            return DenseTable.viewing(costs.reshape(shape))
        tuples = self.positions[self.first_position[table] : self.first_position[table + 1]]
        rows = map(tuple, tuples.reshape(len(costs), len(shape)).tolist())
        exceptions = dict(zip(rows, costs.tolist(), strict=True))
        return SparseTable(shape, int(self.default[table]), exceptions)

    def shape(self, table: int) -> Shape:
        return tuple(self.axis_size[self.first_axis[table] : self.first_axis[table + 1]].tolist())

    @cached_property
    def arity(self) -> Numbers:
        return np.diff(self.first_axis)

    @cached_property
    def is_dense(self) -> Flags:
        return np.equal(self.default, DENSE)

    @cached_property
    def rows(self) -> Numbers:
        """How many tuples each table lists. A dense one lists none."""
        return np.where(self.is_dense, 0, np.diff(self.first_cost))

    @cached_property
    def first_position(self) -> Numbers:
        return ragged.starts(self.rows * self.arity)

    @cached_property
    def cells(self) -> NDArray[np.float64]:
        """How many tuples each table has. A float, since a wide one's may not fit an integer."""
        with np.errstate(over="ignore"):
            return ragged.reduce(np.multiply, self.axis_size, self.first_axis, np.float64(1))

    @cached_property
    def largest(self) -> Numbers:
        held = ragged.reduce(np.maximum, self.costs, self.first_cost, np.int64(0))
        return np.maximum(held, self.default)

    def largest_below(self, top: int) -> Numbers:
        """Each table's greatest soft cost, or 0 if it has none."""
        soft = np.where(self.costs < top, self.costs, 0)
        held = ragged.reduce(np.maximum, soft, self.first_cost, np.int64(0))
        return np.maximum(held, np.where(self.default < top, self.default, 0))

    @cached_property
    def shape_number(self) -> Numbers:
        return ragged.distinct(self.first_axis, self.axis_size).number

    def strides(self, wanted: Flags) -> Numbers:
        """By axis of the wanted tables: how far apart its values lie in row-major order."""
        stride = np.ones(len(self.axis_size), np.int64)
        first, axis = self.first_axis[:-1][wanted], self.first_axis[1:][wanted] - 1
        while (has_earlier := axis > first).any():
            first, axis = first[has_earlier], axis[has_earlier] - 1
            stride[axis] = stride[axis + 1] * self.axis_size[axis + 1]
        return stride

    @cached_property
    def dense_strides(self) -> Numbers:
        return self.strides(self.is_dense)

    def take(self, which: Numbers) -> "TableSet":
        if len(which) == len(self) and np.array_equal(which, np.arange(len(self))):
            return self
        return TableSet(
            *ragged.take(self.first_axis, self.axis_size, which),
            self.default[which],
            *ragged.take(self.first_cost, self.costs, which),
            ragged.take(self.first_position, self.positions, which)[1],
        )

    def followed_by(self, *others: "TableSet") -> "TableSet":
        parts = self, *others
        return TableSet(
            ragged.starts(np.concatenate([part.arity for part in parts])),
            np.concatenate([part.axis_size for part in parts]),
            np.concatenate([part.default for part in parts]),
            ragged.starts(np.concatenate([np.diff(part.first_cost) for part in parts])),
            np.concatenate([part.costs for part in parts]),
            np.concatenate([part.positions for part in parts]),
        )

    def distinct(self) -> ragged.Distinct:
        """A dense table never equals a sparse one."""
        return ragged.distinct(
            self.first_axis,
            self.axis_size,
            ragged.singles(self.default),
            (self.first_cost, self.costs),
            (self.first_position, self.positions),
        )

    def by_shape(self, which: Numbers) -> Iterator[tuple[Numbers, Shape]]:
        """Batches of places in `which` whose tables have one shape."""
        for alike in ragged.groups(self.shape_number[which]):
            shape = self.shape(which[alike[0]])
            size = max(1, ragged.BATCH_ITEMS // prod(shape))
            for start in range(0, len(alike), size):
                yield alike[start : start + size], shape

    def blocks(self, which: Numbers) -> Iterator[tuple[Numbers, Numbers]]:
        """The same batches, each with every tuple's cost: one table after another, on axis 0."""
        for places, shape in self.by_shape(which):
            tables = which[places]
            if self.is_dense[tables].all():
                costs = ragged.windows(self.costs, prod(shape))[self.first_cost[tables]]
            else:
                costs = self.take(tables).made_dense().costs
            yield places, costs.reshape(len(tables), *shape)

    def made_dense(self, wanted: Flags | None = None) -> "TableSet":
        """The same tables, with the wanted ones in dense form. By default, that is all."""
        wanted = ~self.is_dense if wanted is None else wanted & ~self.is_dense
        if not wanted.any():
            return self
        held, stride = np.diff(self.first_cost), self.strides(wanted)
        lengths = np.where(wanted, self.cells, held).astype(np.int64)
        first_cost, costs = ragged.starts(lengths), self.default.repeat(lengths)
        for batch in ragged.batches(self.first_cost + self.first_position):
            tables = np.arange(batch.start, batch.stop)
            cell = ragged.ranges(first_cost[tables], held[tables])
            moved = tables[wanted[tables]]
            row_table = moved.repeat(held[moved])
            axes = ragged.ranges(self.first_axis[row_table], self.arity[row_table])
            steps = ragged.take(self.first_position, self.positions, moved)[1] * stride[axes]
            offsets = ragged.sums(steps, ragged.starts(self.arity[row_table]))
            cell[wanted[tables].repeat(held[tables])] = first_cost[row_table] + offsets
            costs[cell] = self.costs[self.first_cost[batch.start] : self.first_cost[batch.stop]]
        positions = self.positions[(~wanted).repeat(np.diff(self.first_position))]
        default = np.where(wanted, DENSE, self.default)
        return TableSet(self.first_axis, self.axis_size, default, first_cost, costs, positions)

    def made_sparse(self, new_default: int | None = None) -> "TableSet":
        """The same tables. A dense one gets `new_default`, or its least most common cost."""
        dense, sparse = np.flatnonzero(self.is_dense), np.flatnonzero(~self.is_dense)
        listings, order = [], [sparse]
        for places, block in self.blocks(dense):
            by_table = block.reshape(len(block), -1)
            is_given = new_default is not None
            default = np.full(len(block), new_default) if is_given else _most_common(by_table)
            is_listed = by_table != default[:, None]
            first_cost, costs = ragged.starts(is_listed.sum(axis=1)), by_table[is_listed]
            tuples = np.argwhere(is_listed.reshape(block.shape))[:, 1:].astype(np.int32)
            axes = ragged.take(self.first_axis, self.axis_size, dense[places])
            listings.append(TableSet(*axes, default, first_cost, costs, tuples.ravel()))
            order.append(dense[places])
        return self.take(sparse).followed_by(*listings).take(np.concatenate(order).argsort())

    def in_best_forms(self) -> "TableSet":
        """Tidied, and dense wherever `are_dense` says so."""
        return self.made_dense(are_dense(self.arity, self.cells, self.rows)).tidied()

    def tidied(self) -> "TableSet":
        """Sorts the listed tuples, and drops those at the default cost."""
        if self.is_dense.all():
            return self
        # Where every tuple is listed, the default must not count as a cost of the table.
        least = ragged.reduce(np.minimum, self.costs, self.first_cost, np.int64(0))
        default = np.where(self.rows == self.cells, least, self.default)
        costs, positions = self.costs.copy(), self.positions.copy()
        unsorted = np.flatnonzero(self.rows > 1)
        for alike in ragged.groups(self.arity[unsorted]):
            tables = unsorted[alike]
            rows, arity = self.rows[tables], self.arity[tables[0]]
            at_cost = ragged.ranges(self.first_cost[tables], rows)
            at_position = ragged.ranges(self.first_position[tables], rows * arity)
            tuples = positions[at_position].reshape(-1, arity)
            order = np.lexsort((*tuples.T[::-1], tables.repeat(rows)))
            costs[at_cost], positions[at_position] = costs[at_cost][order], tuples[order].ravel()

        is_kept = costs != default.repeat(np.diff(self.first_cost))
        first_cost, costs = ragged.starts(ragged.sums(is_kept, self.first_cost)), costs[is_kept]
        is_listed = (~self.is_dense).repeat(np.diff(self.first_cost))
        positions = positions[is_kept[is_listed].repeat(self.arity.repeat(self.rows))]
        return TableSet(self.first_axis, self.axis_size, default, first_cost, costs, positions)


def _most_common(costs: Numbers) -> Numbers:
    """Of each row. The least wins a tie."""
    ordered = np.sort(costs, axis=1)
    columns = np.arange(costs.shape[1])
    is_new = np.diff(ordered, axis=1, prepend=-1) != 0
    streak = columns - np.maximum.accumulate(np.where(is_new, columns, 0), axis=1)
    return np.take_along_axis(ordered, streak.argmax(axis=1)[:, None], axis=1)[:, 0]


@dataclass(frozen=True, eq=False)
class TableFunctions:
    """A *member* is one variable of one function's scope."""

    first_member: Numbers  # by function
    member: Numbers  # the scopes, end to end
    table_of: Numbers  # by function
    tables: TableSet

    @classmethod
    def of(cls, scopes: Sequence[Sequence[int]], tables: Iterable[Table]) -> "TableFunctions":
        """From a scope and a table for each function. Equal tables are kept once."""
        number_of: dict[Table, int] = {}
        table_of = [number_of.setdefault(table, len(number_of)) for table in tables]
        return cls.of_scopes(scopes, np.array(table_of, np.int64), TableSet.of(list(number_of)))

    @classmethod
    def of_scopes(
        cls, scopes: Sequence[Sequence[int]], table_of: Numbers, tables: TableSet
    ) -> Self:
        member = np.fromiter(chain.from_iterable(scopes), np.int64)
        return cls(ragged.starts(list(map(len, scopes))), member, table_of, tables)

    def __len__(self) -> int:
        return len(self.table_of)

    @cached_property
    def arity(self) -> Numbers:
        return np.diff(self.first_member)

    @property
    def largest(self) -> Numbers:
        """Each function's greatest cost."""
        return self.tables.largest[self.table_of]

    def views(self) -> Iterator[tuple[tuple[int, ...], Table]]:
        """Each function's scope and table."""
        tables, member = [self.tables[t] for t in range(len(self.tables))], self.member.tolist()
        scopes = (tuple(member[start:end]) for start, end in pairwise(self.first_member.tolist()))
        return zip(scopes, map(tables.__getitem__, self.table_of.tolist()), strict=True)

    def axes(self) -> Numbers:
        """By member: its axis in the table set."""
        return ragged.ranges(self.tables.first_axis[self.table_of], self.arity)

    def scopes(self, which: Numbers, arity: int) -> Numbers:
        """A row for each of some functions of one arity."""
        return np.take(self.member, self.first_member[which, None] + np.arange(arity))

    def take(self, which: Numbers) -> "TableFunctions":
        """Some of the functions. The table set stays whole."""
        if len(which) == len(self) and np.array_equal(which, np.arange(len(self))):
            return self
        first_member, member = ragged.take(self.first_member, self.member, which)
        return TableFunctions(first_member, member, self.table_of[which], self.tables)

    def followed_by(self, *others: "TableFunctions") -> "TableFunctions":
        joined = self
        for other in filter(len, others):
            joined = TableFunctions(
                ragged.starts(np.concatenate([joined.arity, other.arity])),
                np.concatenate([joined.member, other.member]),
                np.concatenate([joined.table_of, other.table_of + len(joined.tables)]),
                joined.tables.followed_by(other.tables),
            )
        return joined

    def with_own_tables(self) -> "TableFunctions":
        """With only the tables that are used, numbered in the order of their first use."""
        example, number = ragged.distinct_keys(self.table_of)
        tables = self.tables.take(self.table_of[example])
        return TableFunctions(self.first_member, self.member, number, tables)

    def with_distinct_tables(self) -> "TableFunctions":
        """As `with_own_tables`, and with equal tables made one."""
        example, number = self.tables.distinct()
        table_of = example[number[self.table_of]]
        return replace(self, table_of=table_of).with_own_tables()
