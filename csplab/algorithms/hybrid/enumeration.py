"""Prices every assignment of a small problem in NumPy, which is quicker than loading a compiler.

Adding each table to a million totals would take a pass over them for each function. So a table is
first turned into *differences*: along each axis, a value's cost less that of the first value. A
variable outside the table then has differences of 0, and the table adds only its own few cells.
Undoing the differences of that sum gives every total, in one pass for each variable.
"""

from collections.abc import Sequence
from math import prod

import numpy as np

from csplab.engines.driver.slices import Slices
from csplab.model.budget import Budget
from csplab.model.network.network import Network, arrays_of, least_top
from csplab.model.network.ragged import Numbers
from csplab.model.network.sums import Sum
from csplab.model.network.table_set import TableFunctions
from csplab.model.network.tables import MAX_COST
from csplab.model.outcome import Improvement, Outcome, StopReason, outcome_of

_FEW_BITS = 20
_FEW_CELLS = 2**27  # Of its tables, and of its sums, which each have one for every assignment.
_BLOCK = 2**14  # Assignments between two looks at the clock and the target.
_MOVES = 1  # For all of it, so that any budget of moves gets the optimum.


def is_small(network: Network) -> bool:
    """Whether it has at most 2^20 assignments, and few enough cells."""
    arrays = arrays_of(network)
    if (bits := np.log2(arrays.sizes).sum()) > _FEW_BITS:
        return False
    functions = arrays.table_functions
    cells = functions.tables.cells[functions.table_of] @ functions.arity
    return bool(cells + 2**bits * len(arrays.sum_functions) <= _FEW_CELLS)


class Enumeration:
    """One run. An assignment's *number* has a digit for each variable with a choice of values."""

    def __init__(self, network: Network, budget: Budget) -> None:
        arrays = arrays_of(network)
        self._top, self._sizes, self._budget = least_top(network), arrays.sizes, budget
        choosing = np.flatnonzero(self._sizes > 1)
        # Large domains come last, where their cells lie together.
        self._digits = choosing[np.argsort(self._sizes[choosing], kind="stable")]
        self._shape: list[int] = self._sizes[self._digits].tolist()
        self._stride = np.zeros_like(self._sizes)  # by variable: what its digit is worth
        self._stride[self._digits] = [prod(self._shape[d + 1 :]) for d in range(len(choosing))]

        # A difference may wrap around, as long as every total fits.
        count = len(arrays.table_functions) + len(arrays.sum_functions)
        self._kind = np.int64 if count * self._top <= MAX_COST else object
        self._differences = np.zeros(prod(self._shape), self._kind)  # by number
        self._plain = np.zeros(self._shape, self._kind)  # The costs that need no undoing.
        self._add_tables(arrays.table_functions)
        for scope, total in arrays.sum_functions.views(self._sizes):
            self._add_sum(scope, total)

    def _add_tables(self, functions: TableFunctions) -> None:
        for alike, shape in functions.tables.by_shape(functions.table_of):
            tables = functions.tables.take(functions.table_of[alike]).made_dense()
            costs = np.minimum(tables.costs, self._top).astype(self._kind)
            _add_first_values(costs, shape, sign=-1)
            strides = self._stride[functions.scopes(alike, len(shape))]
            numbers = np.zeros((len(alike), 1), np.int64)
            for axis, size in enumerate(shape):
                steps = strides[:, axis, None, None] * np.arange(size)
                numbers = (numbers[:, :, None] + steps).reshape(len(alike), -1)
            np.add.at(self._differences, numbers.ravel(), costs)

    def _add_sum(self, scope: Sequence[int], total: Sum) -> None:
        """Its totals gain an axis with each new variable, so most terms are added to few cells."""
        axes = np.ix_(*map(np.arange, self._shape))
        values = dict(zip(self._digits.tolist(), axes, strict=True))
        totals = np.zeros((), np.int64)
        for places, table, factor in total.terms:
            totals = totals + factor * table.costs[tuple(values.get(scope[p], 0) for p in places)]
        is_violated = ((total.low <= totals) & (totals <= total.high)) == total.is_inverted
        self._plain += np.where(is_violated, min(total.weight, self._top), 0).astype(self._kind)

    def run(self, counters: tuple[str, ...] = ()) -> Outcome:
        slices = Slices(self._budget.seconds)
        outer = 0  # How many digits are the same throughout a block.
        while outer < len(self._shape) - 1 and prod(self._shape[outer:]) > _BLOCK:
            outer += 1
        inner, count = self._shape[outer:], len(self._differences)
        _add_first_values(self._differences, self._shape[:outer], sign=1, below=prod(inner))

        goal = min(self._budget.target or 0, self._top - 1)
        best, number, found_at, end = self._top, 0, 0.0, 0
        for first, _ in zip(range(0, count, prod(inner)), slices, strict=False):
            end = first + prod(inner)
            _add_first_values(totals := self._differences[first:end], inner, sign=1)
            totals += self._plain.ravel()[first:end]
            if (least := int(totals.min())) < best:
                best, number, found_at = least, first + int(totals.argmin()), slices.elapsed()
            if best <= goal:
                break

        trace = [Improvement(_MOVES, found_at, best)] if best < self._top else []
        reason = StopReason.TARGET if best <= goal else StopReason.BUDGET
        reason = StopReason.PROOF if end == count or best == 0 else reason
        assignment = self._assignment(number) if trace else None
        return outcome_of(reason, trace, assignment, slices.elapsed(), {"moves": _MOVES})

    def _assignment(self, number: int) -> list[int]:
        values = np.zeros_like(self._sizes)
        values[self._digits] = number // self._stride[self._digits] % self._sizes[self._digits]
        return list(values.tolist())


def _add_first_values(cells: Numbers, shape: Sequence[int], sign: int, below: int = 1) -> None:
    """Along each axis, adds `sign` times the first value's cell to the other values' cells.

    `cells` is contiguous, and holds tables of this shape whose items are `below` numbers each.
    """
    for size in reversed(shape):
        if size > 1:
            along = cells.reshape(-1, size, below)
            along[:, 1:] += sign * along[:, :1]
            below *= size
