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
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.ragged import Numbers
from csplab.model.network.sums import Sum
from csplab.model.network.table_set import TableFunctions
from csplab.model.outcome import Improvement, Outcome, Status, StopReason

_FEW_BITS = 20
_FEW_BITS_WITH_SUMS = 27
_BLOCK = 2**14  # Assignments between two looks at the clock and the target.
_LARGEST_EXPANDED = 1024  # Cells of a sparse table. A larger one's tuples fit few assignments.
_MOVES = 1  # For all of it, so that any budget of moves gets the optimum.

_HALF = 32
_LOW_HALF = 2**_HALF - 1


def is_small(network: Network) -> bool:
    """Whether it has at most 2^20 assignments, and few enough sums, which each take a pass."""
    arrays = arrays_of(network)
    bits = np.log2(arrays.sizes).sum()
    passes = max(1, len(arrays.sum_functions))
    return bool(bits <= _FEW_BITS and bits + np.log2(passes) <= _FEW_BITS_WITH_SUMS)


class Enumeration:
    """One run. An assignment's *number* has a digit for each variable with a choice of values.

    Sums are kept apart for the high and the low halves of the costs, so that none overflows.
    """

    def __init__(self, network: Network, budget: Budget) -> None:
        arrays = arrays_of(network)
        self._top, self._sizes, self._budget = network.top, arrays.sizes, budget
        choosing = np.flatnonzero(self._sizes > 1)
        # Large domains come last, where their cells lie together.
        self._digits = choosing[np.argsort(self._sizes[choosing], kind="stable")]
        self._shape: list[int] = self._sizes[self._digits].tolist()
        self._stride = np.zeros_like(self._sizes)  # by variable: what its digit is worth
        self._stride[self._digits] = [prod(self._shape[d + 1 :]) for d in range(len(choosing))]

        self._differences = np.zeros((2, prod(self._shape)), np.int64)  # [half][number]
        self._plain = np.zeros_like(self._differences)  # The costs that need no undoing.
        functions, tables = arrays.table_functions, arrays.table_functions.tables
        is_wide = (~tables.is_dense & (tables.cells > _LARGEST_EXPANDED))[functions.table_of]
        self._add_tables(functions.take(np.flatnonzero(~is_wide)))
        for function in np.flatnonzero(is_wide).tolist():
            self._add_listed_tuples(functions, function)
        for scope, total in arrays.sum_functions.views(self._sizes):
            self._add_sum(scope, total)

    def _add_tables(self, functions: TableFunctions) -> None:
        for alike, shape in functions.tables.by_shape(functions.table_of):
            tables = functions.tables.take(functions.table_of[alike])
            costs = _halves(tables.made_dense(np.ones(len(alike), np.bool_)).costs)
            _add_first_values(costs, shape, sign=-1)
            strides = self._stride[functions.scopes(alike, len(shape))]
            numbers = np.zeros((len(alike), 1), np.int64)
            for axis, size in enumerate(shape):
                steps = strides[:, axis, None, None] * np.arange(size)
                numbers = (numbers[:, :, None] + steps).reshape(len(alike), -1)
            for sums, half in zip(self._differences, costs, strict=True):
                np.add.at(sums, numbers.ravel(), half)

    def _add_listed_tuples(self, functions: TableFunctions, function: int) -> None:
        """Such as a long clause: each tuple's cost goes straight to the assignments that fit it."""
        tables, table = functions.tables, functions.table_of[function]
        scope = functions.member[slice(*functions.first_member[function : function + 2])]
        costs = tables.costs[slice(*tables.first_cost[table : table + 2])]
        tuples = tables.positions[slice(*tables.first_position[table : table + 2])]
        default = _halves(tables.default[table, None])
        self._differences[:, :1] += default

        column_of = {x: column for column, x in enumerate(scope.tolist())}
        digits = self._digits.tolist()
        inside = [digit for digit, x in enumerate(digits) if x in column_of]
        outside = [digit for digit, x in enumerate(digits) if x not in column_of]
        values = tuples.reshape(len(costs), len(scope))[:, [column_of[digits[d]] for d in inside]]
        for sums, half in zip(self._plain, _halves(costs) - default, strict=True):
            by_digit = sums.reshape(self._shape).transpose(inside + outside)
            by_digit[tuple(values.T)] += half.reshape(-1, *[1] * len(outside))

    def _add_sum(self, scope: Sequence[int], total: Sum) -> None:
        """Its totals gain an axis with each new variable, so most terms are added to few cells."""
        axes = np.ix_(*map(np.arange, self._shape))
        values = dict(zip(self._digits.tolist(), axes, strict=True))
        totals = np.zeros((), np.int64)
        for places, table, factor in total.terms:
            totals = totals + factor * table.costs[tuple(values.get(scope[p], 0) for p in places)]
        is_violated = ((total.low <= totals) & (totals <= total.high)) == total.is_inverted
        for sums, half in zip(self._plain, _halves(np.array(total.weight)), strict=True):
            by_digit = sums.reshape(self._shape)
            by_digit += half * is_violated

    def run(self, counters: tuple[str, ...] = ()) -> Outcome:
        slices = Slices(self._budget.seconds)
        outer = 0  # How many digits are the same throughout a block.
        while outer < len(self._shape) - 1 and prod(self._shape[outer:]) > _BLOCK:
            outer += 1
        inner, count = self._shape[outer:], self._differences.shape[1]
        _add_first_values(self._differences, self._shape[:outer], sign=1, below=prod(inner))

        goal = min(self._budget.target or 0, self._top - 1)
        best, number, found_at, end = self._top, 0, 0.0, 0
        for first, _ in zip(range(0, count, prod(inner)), slices, strict=False):
            end = first + prod(inner)
            totals = self._totals(first, end, inner)
            if (least := int(totals.min())) < best:
                best, number, found_at = least, first + int(totals.argmin()), slices.elapsed()
            if best <= goal:
                break

        trace = [Improvement(_MOVES, found_at, best)] if best < self._top else []
        if end == count or best == 0:
            status, reason = Status.OPTIMAL if trace else Status.UNSATISFIABLE, StopReason.PROOF
        else:
            status = Status.STOPPED
            reason = StopReason.TARGET if best <= goal else StopReason.BUDGET
        return Outcome(
            status=status,
            stop_reason=reason,
            cost=best if trace else None,
            assignment=self._assignment(number) if trace else None,
            seconds=slices.elapsed(),
            counters={"moves": _MOVES},
            trace=trace,
        )

    def _totals(self, first: int, end: int, inner: Sequence[int]) -> np.ndarray:
        """The costs of one block. They are exact below 2^63, and the others stay above that."""
        sums = self._differences[:, first:end].copy()
        _add_first_values(sums, inner, sign=1)
        high, low = (sums + self._plain[:, first:end]).astype(np.uint64)
        high = np.minimum(high + (low >> _HALF), 2 ** (63 - _HALF))
        return np.asarray(high << _HALF | low & _LOW_HALF)

    def _assignment(self, number: int) -> list[int]:
        values = np.zeros_like(self._sizes)
        values[self._digits] = number // self._stride[self._digits] % self._sizes[self._digits]
        return list(values.tolist())


def _halves(costs: Numbers) -> Numbers:
    return np.stack([costs >> _HALF, costs & _LOW_HALF])


def _add_first_values(cells: Numbers, shape: Sequence[int], sign: int, below: int = 1) -> None:
    """Along each axis, adds `sign` times the first value's cell to the other values' cells.

    `cells` is contiguous, and holds tables of this shape whose items are `below` numbers each.
    """
    for size in reversed(shape):
        if size > 1:
            along = cells.reshape(-1, size, below)
            along[:, 1:] += sign * along[:, :1]
            below *= size
