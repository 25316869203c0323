"""Turns decimal costs into whole ones, exactly, by one factor for the whole problem."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm
from operator import mul

import numpy as np

from csplab.model.network.ragged import Numbers
from csplab.model.network.table_set import TableSet
from csplab.model.network.tables import MAX_COST, DenseTable, SparseTable, Table
from csplab.system.errors import Refusal

Unit = int | Fraction
Weight = int | Fraction
"""What a violated constraint costs. `MAX_COST` is hard."""


class TooManyDigits(Refusal):
    """Costs that 64 bits cannot hold, though they might with fewer decimals."""


def cost_and_unit(weight: Weight) -> tuple[int, Unit]:
    """The weight as a table's entry, and what that counts for."""
    return (int(weight), 1) if weight.denominator == 1 else (1, weight)


def common_scale(numbers: Iterable[Unit]) -> int:
    """The least factor that makes them all whole."""
    scale = lcm(*{number.denominator for number in numbers})
    if scale >= MAX_COST:
        raise TooManyDigits(
            "the objective needs more decimals than 64 bits can hold. Round its numbers."
        )
    return scale


def scaled_table(table: Table, factor: Unit) -> Table:
    """With its soft costs multiplied by a whole factor."""
    if factor == 1:
        return table

    def scaled(cost: int) -> int:
        if cost == MAX_COST:
            return cost
        if (result := int(cost * factor)) >= MAX_COST:
            raise TooManyDigits(_too_large(f"a cost reaches {result:,}"))
        return result

    if isinstance(table, SparseTable):
        exceptions = {row: scaled(cost) for row, cost in table.exceptions.items()}
        return SparseTable(table.shape, scaled(table.default), exceptions)
    is_hard = table.costs == MAX_COST
    soft = np.where(is_hard, 0, table.costs)
    multiplier = int(factor) if scaled(int(soft.max())) else 0
    return DenseTable(np.where(is_hard, MAX_COST, soft * multiplier))


def require_room(tables: TableSet, table_of: Numbers, weights: Sequence[int], scale: int) -> None:
    """Refuses soft costs whose total could be taken for a hard one. `weights` are the sums'."""
    largest = tables.largest_below(MAX_COST)
    uses = np.bincount(table_of, minlength=len(largest))
    total = sum(map(mul, largest.tolist(), uses.tolist())) + sum(
        w for w in weights if w != MAX_COST
    )
    _require_steps(total, scale)


def require_total(total: Unit, units: Iterable[Unit]) -> None:
    """The same for one part of a problem, while the reader still knows its place."""
    scale = common_scale(units)
    _require_steps(int(total * scale), scale)


def _require_steps(total: int, scale: int) -> None:
    if total >= MAX_COST:
        steps = f" steps of 1/{scale:,}" if scale > 1 else ""
        raise TooManyDigits(_too_large(f"the costs can add up to {total:,}{steps}"))


def _too_large(cause: str) -> str:
    return f"{cause}, which 64 bits cannot hold. Use smaller numbers, or fewer decimals."
