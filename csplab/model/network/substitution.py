"""Restates functions over other variables: with fewer values, fixed, or following one another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from csplab.model.network import ragged
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.table_set import TableFunctions, TableSet

FIXED = -1


class Substitution(NamedTuple):
    """Each old variable as a function of a new one, its *leader*, or as a constant."""

    old_size: Numbers  # by old variable
    leader: Numbers  # by old variable, or FIXED
    first_position: Numbers  # by old variable
    position: Numbers  # its value for each of its leader's, or its only value

    @classmethod
    def identity(cls, sizes: Numbers) -> "Substitution":
        first = ragged.starts(sizes)
        return cls(sizes, np.arange(len(sizes)), first, ragged.places(first))

    @property
    def new_size(self) -> Numbers:
        """By old variable."""
        return np.diff(self.first_position)

    def old_values(self, new_values: Numbers) -> Numbers:
        """The assignment of the old variables that one of the new ones stands for."""
        chosen = np.append(new_values, 0)[self.leader]  # FIXED picks the 0.
        values: Numbers = self.position[self.first_position[:-1] + chosen]
        return values


def repeat_a_variable(first_member: Numbers, member: Numbers) -> Flags:
    """For each scope, whether some variable stands in it twice."""
    base = int(member.max(initial=0)) + 2  # With room for FIXED.
    repeats = np.zeros(len(first_member) - 1, np.bool_)
    for batch in ragged.batches(first_member):
        bounds = first_member[batch.start : batch.stop + 1]
        pairs = np.sort(ragged.owners(bounds) * base + member[bounds[0] : bounds[-1]] + 1)
        repeats[batch][pairs[1:][pairs[1:] == pairs[:-1]] // base] = True
    return repeats


def substitute(functions: TableFunctions, substitution: Substitution) -> TableFunctions:
    """One function for each, over the leaders of its variables in the order that they first come.

    A table stays dense or sparse. The table set may hold unused and equal tables.
    """
    leader = substitution.leader[functions.member]
    is_altered = _alters_values(substitution)[functions.member]
    changed = np.flatnonzero(
        (ragged.sums(is_altered, functions.first_member) > 0)
        | repeat_a_variable(functions.first_member, leader)
    )
    if not len(changed):
        return replace(functions, member=leader)
    restated = functions.take(changed)
    axis, opens_axis, _, _ = _new_axes(restated, substitution)

    # Functions that have one table and change alike need only one new table.
    alike = ragged.distinct(
        substitution.first_position, substitution.position, ragged.singles(substitution.old_size)
    ).number
    example, case = ragged.distinct(
        restated.first_member,
        alike[restated.member],
        (restated.first_member, axis),
        ragged.singles(restated.table_of),
    )
    is_dense = functions.tables.is_dense[restated.table_of[example]]
    tables, table_of_case = functions.tables, np.empty_like(example)
    for cases, restate in ((is_dense, _restate_dense), (~is_dense, _restate_sparse)):
        if len(own := example[cases]):
            table_of_case[cases] = len(tables) + np.arange(len(own))
            tables = tables.followed_by(restate(restated.take(own), substitution))

    table_of, stays = functions.table_of.copy(), np.ones(len(leader), np.bool_)
    table_of[changed] = table_of_case[case]
    stays[ragged.ranges(functions.first_member[changed], restated.arity)] = opens_axis
    first_member = ragged.starts(ragged.sums(stays, functions.first_member))
    return TableFunctions(first_member, leader[stays], table_of, tables)


def _alters_values(substitution: Substitution) -> Flags:
    """By old variable."""
    first = substitution.first_position
    is_reordered = ragged.sums(substitution.position != ragged.places(first), first) > 0
    is_resized: Flags = substitution.new_size != substitution.old_size
    return is_reordered | is_resized | np.equal(substitution.leader, FIXED)


class _Axes(NamedTuple):
    """Of the new tables."""

    axis: Numbers  # by member: its leader's place in the new scope, or FIXED
    opens_axis: Flags  # by member: whether it is the first with that place
    first_axis: Numbers  # by function
    axis_size: Numbers


def _new_axes(functions: TableFunctions, substitution: Substitution) -> _Axes:
    owner, leader = ragged.owners(functions.first_member), substitution.leader[functions.member]
    example, number = ragged.distinct_keys(owner * (leader.max() + 2) + leader + 1)
    opens_axis = np.zeros(len(leader), np.bool_)
    opens_axis[example] = leader[example] != FIXED
    opened = ragged.starts(opens_axis)
    first_axis = opened[functions.first_member]
    axis = np.where(leader == FIXED, FIXED, opened[example[number]] - first_axis[owner])
    return _Axes(axis, opens_axis, first_axis, substitution.new_size[functions.member[opens_axis]])


def _restate_dense(functions: TableFunctions, substitution: Substitution) -> TableSet:
    old, (axis, _, first_axis, axis_size) = functions.tables, _new_axes(functions, substitution)
    stride = old.dense_strides[functions.axes()]
    owner, first_position = ragged.owners(functions.first_member), substitution.first_position

    # A new tuple's old cell is a start for its table, plus an offset for each of its values.
    is_fixed = axis == FIXED
    fixed_steps = stride * substitution.position[first_position[functions.member]] * is_fixed
    start = old.first_cost[functions.table_of] + ragged.sums(fixed_steps, functions.first_member)
    first_offset = ragged.starts(axis_size)
    offsets = np.zeros(first_offset[-1], np.int64)
    variable, new_axis = functions.member[~is_fixed], (first_axis[owner] + axis)[~is_fixed]
    sizes = axis_size[new_axis]
    steps = substitution.position[ragged.ranges(first_position[variable], sizes)]
    steps *= stride[~is_fixed].repeat(sizes)
    np.add.at(offsets, ragged.ranges(first_offset[new_axis], sizes), steps)

    new = TableSet.of_shapes(first_axis, axis_size)
    for tables, shape in new.by_shape(np.arange(len(new))):
        cells = start[tables, None]
        for place, size in enumerate(shape):
            own = ragged.windows(offsets, size)[first_offset[first_axis[tables] + place]]
            cells = (cells[:, :, None] + own[:, None, :]).reshape(len(tables), -1)
        ragged.windows(new.costs, cells.shape[1])[new.first_cost[tables]] = old.costs[cells]
    return new


def _restate_sparse(functions: TableFunctions, substitution: Substitution) -> TableSet:
    old = functions.tables
    axis, opens_axis, first_axis, axis_size = _new_axes(functions, substitution)
    first_cell = ragged.starts(substitution.old_size)
    new_value = np.full(first_cell[-1], -1, np.int32)
    cells = first_cell[:-1].repeat(substitution.new_size) + substitution.position
    new_value[cells] = ragged.places(substitution.first_position)

    # An entry is one value of one listed tuple.
    first_row, costs = ragged.take(old.first_cost, old.costs, functions.table_of)
    row_function = ragged.owners(first_row)
    arity = functions.arity[row_function]
    first_entry = ragged.starts(arity)
    member = ragged.ranges(functions.first_member[row_function], arity)
    old_values = ragged.take(old.first_position, old.positions, functions.table_of)[1]
    values = new_value[first_cell[functions.member[member]] + old_values]

    # A tuple is lost if a value has gone, or if two followers of one leader disagree on its value.
    new_arity = np.diff(first_axis)[row_function]
    tuples, follows = values[opens_axis[member]], axis[member] != FIXED
    place_in_tuples = ragged.starts(new_arity)[:-1].repeat(arity) + axis[member]
    is_lost = values < 0
    is_lost[follows] |= values[follows] != tuples[place_in_tuples[follows]]
    is_kept = ragged.sums(is_lost, first_entry) == 0
    return TableSet(
        first_axis=first_axis,
        axis_size=axis_size,
        default=old.default[functions.table_of],
        first_cost=ragged.starts(ragged.sums(is_kept, first_row)),
        costs=costs[is_kept],
        positions=tuples[is_kept.repeat(new_arity)],
    ).tidied()
