"""Builds a network from tables whose costs may be negative, and add up to an objective."""

from array import array
from collections.abc import Sequence
from functools import cache

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk.words import check_not_empty
from csplab.model import limits
from csplab.model.network import ragged
from csplab.model.network.builder import require_total
from csplab.model.network.network import (
    IN_OBJECTIVE,
    UNNAMED,
    Domain,
    Labels,
    Network,
    network_from_arrays,
)
from csplab.model.network.objective import Objective, Sense
from csplab.model.network.ragged import Numbers
from csplab.model.network.table_set import DENSE, TableFunctions, TableSet
from csplab.model.network.tables import MAX_COST, is_dense
from csplab.system.errors import Refusal

FORBIDDEN = MAX_COST
LARGEST_COST = 2**62 - 1
"""Either way, so that the difference of two costs fits 64 bits."""


class SignedCosts:
    """Costs are in steps of the objective, and already negated if that is maximized."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.domains: list[Domain] = []
        self.table_of: list[int] = []  # by function
        self._function_names: list[str | None] = []
        self._arities, self._members = array("q"), array("q")
        self.shapes: list[tuple[int, ...]] = []  # by table
        self._has_default: list[bool] = []  # If so, it follows the table's other costs.
        self._cost_counts, self._costs, self._positions = array("q"), array("q"), array("i")
        self._range_of = cache(lambda size: tuple(range(size)))
        self._values = self._tuples = 0

    def add_variable(self, name: str, values: Domain | int) -> None:
        """A number stands for so many values from 0."""
        size = values if isinstance(values, int) else len(values)
        self._values += size
        limits.VARIABLES.check(len(self.names) + 1)
        limits.DOMAIN.check(size, "a domain")
        limits.VALUES.check(self._values)
        if not size:
            raise Refusal("a domain is empty.")
        self.names.append(name)
        self.domains.append(self._range_of(size) if isinstance(values, int) else values)

    def shape_of(self, scope: Sequence[int]) -> tuple[int, ...]:
        return tuple([len(self.domains[x]) for x in scope])

    def add_function(self, scope: Sequence[int], table: int, name: str | None = None) -> None:
        limits.FUNCTIONS.check(len(self.table_of) + 1)
        self._arities.append(len(scope))
        self._members.extend(scope)
        self.table_of.append(table)
        self._function_names.append(name)

    def add_table(
        self,
        shape: tuple[int, ...],
        costs: Sequence[int],
        default: int | None = None,
        positions: Sequence[int] = (),
    ) -> int:
        """Returns its number. With a default, `positions` has the costs' tuples, end to end."""
        cells = cells_of(shape)
        if default is None or len(shape) <= 2 or is_dense(shape, len(costs)):
            self._tuples += cells
            limits.TABLE.check(cells, "a function")
            limits.TABLES.check(self._tuples)
        self.shapes.append(shape)
        self._has_default.append(default is not None)
        self._cost_counts.append(len(costs))
        self._costs.extend(costs)
        if default is not None:  # One that no tuple has must not count as a cost.
            self._costs.append(min(costs) if len(costs) == cells else default)
        self._positions.extend(positions)
        return len(self.shapes) - 1

    def network(self, sense: Sense, scale: int, bound: int | None = None) -> Network:
        """A total of `bound` or more is forbidden.

        A function that forbids a tuple is a constraint, and any other is a term of the objective.
        """
        check_not_empty(len(self.names), len(self.table_of))
        progress.report("building the problem")
        first_cost, costs, least = self._from_zero()
        table_of = np.array(self.table_of, np.int64)
        offset = sum(least[table_of].tolist())
        if bound is not None and bound <= offset:
            self.add_function((), self.add_table((), [FORBIDDEN]), "mustbe")
            return self.network(sense, scale)

        top = MAX_COST if bound is None else min(bound - offset, MAX_COST)
        is_hard = costs >= top
        soft = ragged.reduce(np.maximum, np.where(is_hard, 0, costs), first_cost, np.int64(0))
        if (total := sum(soft[table_of].tolist())) < top:
            top = MAX_COST  # The bound forbids only single tuples, as hard constraints do.
        elif top == MAX_COST:
            require_total(total, [])
        costs[is_hard] = top
        first, members = ragged.starts(self._arities), np.array(self._members, np.int64)
        return network_from_arrays(
            names=self.names,
            domains=self.domains,
            domain_of=np.arange(len(self.names)),
            functions=TableFunctions(first, members, table_of, self._table_set(first_cost, costs)),
            top=top,
            objective=Objective(sense, scale, offset),
            labels=self._labels(ragged.sums(is_hard, first_cost)[table_of]),
        )

    def _from_zero(self) -> tuple[Numbers, Numbers, Numbers]:
        """Each table's costs and then its default, less the least of them. And those least."""
        costs = np.array(self._costs, np.int64)
        first_cost = ragged.starts(np.add(self._cost_counts, self._has_default))
        least = ragged.reduce(np.minimum, costs, first_cost, np.int64(0))
        least[least == FORBIDDEN] = 0
        np.subtract(costs, least.repeat(np.diff(first_cost)), out=costs, where=costs != FORBIDDEN)
        return first_cost, costs, least

    def _table_set(self, first_cost: Numbers, costs: Numbers) -> TableSet:
        has_default, last = np.array(self._has_default, np.bool_), first_cost[1:] - 1
        return TableSet(
            first_axis=ragged.starts(list(map(len, self.shapes))),
            axis_size=np.array([size for shape in self.shapes for size in shape], np.int64),
            default=np.where(has_default, costs[last], DENSE),
            first_cost=ragged.starts(self._cost_counts),
            costs=np.delete(costs, last[has_default]),
            positions=np.array(self._positions, np.int32),
        ).in_best_forms()

    def _labels(self, hard_costs: Numbers) -> Labels:
        names: list[str] = []
        name_of = np.where(hard_costs > 0, UNNAMED, IN_OBJECTIVE)
        for function in np.flatnonzero(hard_costs).tolist():
            if (name := self._function_names[function]) is not None:
                name_of[function] = len(names)
                names.append(name)
        return Labels(names, name_of)


def cells_of(shape: Sequence[int]) -> int:
    """The number of tuples, counted no further than any limit needs."""
    cells = 1
    for size in shape:
        cells = min(cells * size, 10**18)
    return cells
