"""Cost tables: the cost of each tuple of value positions. They are immutable and hashable."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import prod
from operator import index
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from csplab.model import limits
from csplab.model.network.ragged import Array, Flags

_ALWAYS_DENSE = 4096
_CELLS_PER_LISTED_TUPLE = 20


def is_dense(shape: Sequence[int], listed: int) -> bool:
    """Whether a table that is given as so many listed tuples is kept as a cost for every tuple.

    Seeded runs depend on this rule, since annealing averages the costs that a table holds.
    """
    cells = min(prod(shape), limits.TABLE.most + 1)
    return bool(are_dense(np.asarray(len(shape)), np.asarray(cells), np.asarray(listed)))


def are_dense(arity: Array, cells: Array, listed: Array) -> Flags:
    """`is_dense` of many tables. `cells` are the products of their shapes, and may be floats."""
    is_small = (arity <= 2) & (cells <= _ALWAYS_DENSE)
    is_full = cells <= _CELLS_PER_LISTED_TUPLE * listed
    return (cells <= limits.TABLE.most) & (is_small | is_full)


MAX_COST = 2**63 - 1

Positions = Sequence[int] | NDArray[np.integer]

_MOST_SAFE = 256


class DenseTable:
    """One cost for every tuple."""

    __slots__ = ("_hash", "costs", "largest")

    def __init__(self, costs: ArrayLike) -> None:
        given = np.asarray(costs)
        if given.dtype.kind not in "biu":
            raise ValueError("costs must be whole numbers that fit 64 bits")
        self.largest = int(given.max())
        _check_range(int(given.min()), self.largest)
        self.costs: NDArray[np.int64] = given.astype(np.int64, order="C")
        self.costs.flags.writeable = False
        self._hash: int | None = None

    @classmethod
    def viewing(cls, costs: NDArray[np.int64]) -> "DenseTable":
        """Shares the memory of costs that are known to be valid, and that nothing changes."""
        table = object.__new__(cls)
        table.costs, table.largest, table._hash = costs.view(), int(costs.max()), None
        table.costs.flags.writeable = False
        return table

    @property
    def shape(self) -> tuple[int, ...]:
        return self.costs.shape

    def cost(self, positions: Positions) -> int:
        """The cost of one value for each variable of the scope, in any sequence or array.

        Raises a `ValueError` for the wrong number of values, an `IndexError` for one outside its
        domain, and a `TypeError` for one that is no whole number.
        """
        try:  # NumPy makes the other checks, and far sooner.
            if len(positions) == self.costs.ndim:
                for position in positions:
                    if position < 0:
                        break
                else:
                    return self.costs.item(*positions)
        except (IndexError, OverflowError, TypeError, ValueError):
            pass
        return self.costs.item(checked_positions(positions, self.shape))

    def __hash__(self) -> int:
        if self._hash is None:  # Fewer bytes hash faster, and equal tables narrow alike.
            self._hash = hash(self.costs.astype(np.min_scalar_type(self.largest)).tobytes())
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DenseTable) and np.array_equal(self.costs, other.costs)

    def dense(self) -> "DenseTable":
        return self

    def sparse(self) -> "SparseTable":
        default, rows = self.listing()
        return SparseTable(self.shape, default, {tuple(r[:-1]): r[-1] for r in rows.tolist()})

    def listing(self) -> tuple[int, NDArray[np.int64]]:
        """The most common cost, and a row for each other tuple: its positions, then its cost."""
        costs, counts = np.unique(self.costs, return_counts=True)
        default = int(costs[counts.argmax()])
        listed = self.costs != default
        return default, np.column_stack([np.argwhere(listed), self.costs[listed]])


class SparseTable:
    """A default cost and its exceptions, for clauses and other wide functions."""

    __slots__ = ("_hash", "_safe", "default", "exceptions", "largest", "shape")

    def __init__(
        self, shape: Sequence[int], default: int, exceptions: Mapping[tuple[int, ...], int]
    ) -> None:
        self.shape = tuple(shape)
        for positions in exceptions:
            if len(positions) != len(shape) or not all(
                0 <= position < size for position, size in zip(positions, shape, strict=True)
            ):
                raise ValueError(f"the tuple {positions} lies outside a table of {self.shape}")
        costs = [default, *exceptions.values()]
        if not all(isinstance(cost, int | np.integer) for cost in costs):
            raise ValueError("costs must be whole numbers that fit 64 bits")
        _check_range(min(costs), max(costs))
        if len(exceptions) == prod(shape):  # No tuple has the default, so it must bound nothing.
            default = min(exceptions.values())
        self.default = int(default)
        self.exceptions = MappingProxyType(
            {row: int(cost) for row, cost in sorted(exceptions.items()) if cost != default}
        )
        self.largest = max([self.default, *self.exceptions.values()])
        self._hash = hash((self.shape, self.default, *self.exceptions.items()))
        self._safe = _positions_below(min((_MOST_SAFE, *self.shape)))

    def cost(self, positions: Positions) -> int:
        """The cost of one value for each variable of the scope, in any sequence or array.

        Raises a `ValueError` for the wrong number of values, an `IndexError` for one outside its
        domain, and a `TypeError` for one that is no whole number.
        """
        # Most positions are valid on every axis, which a set confirms far sooner than a loop.
        if len(positions) == len(self.shape) and self._safe.issuperset(positions):
            return self.exceptions.get(tuple(positions), self.default)
        return self.exceptions.get(checked_positions(positions, self.shape), self.default)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, SparseTable)
            and (self.shape, self.default) == (other.shape, other.default)
            and self.exceptions == other.exceptions
        )

    def dense(self) -> DenseTable:
        costs = np.full(self.shape, self.default, np.int64)
        for positions, cost in self.exceptions.items():
            costs[positions] = cost
        return DenseTable(costs)

    def sparse(self) -> "SparseTable":
        return self

    def listing(self) -> tuple[int, NDArray[np.int64]]:
        rows = [(*positions, cost) for positions, cost in self.exceptions.items()]
        return self.default, np.array(rows, np.int64).reshape(-1, len(self.shape) + 1)


Table = DenseTable | SparseTable


def checked_positions(positions: Positions, shape: tuple[int, ...]) -> tuple[int, ...]:
    """As Python's integers, if they are one position for each axis of a table."""
    given = tuple(positions.tolist() if isinstance(positions, np.ndarray) else positions)
    if len(given) != len(shape):
        raise ValueError(f"{len(given)} values for a scope of {len(shape)} variables")
    for place, position in enumerate(given):
        if type(position) is not int:
            return checked_positions(list(map(_whole, given)), shape)
        if not 0 <= position < shape[place]:
            raise IndexError(
                f"place {place} of the scope has no value at position {position}: "
                f"its positions are 0 to {shape[place] - 1}"
            )
    return given


@cache
def _positions_below(size: int) -> frozenset[int]:
    return frozenset(range(size))


def _whole(position: Any) -> int:
    if isinstance(position, np.integer | np.bool_):
        return int(position)
    if isinstance(position, float | np.floating) and float(position).is_integer():
        return int(position)
    if getattr(position, "ndim", 0) or not hasattr(position, "__index__"):
        raise TypeError(f"a value's position is a whole number, and not {position!r}")
    return index(position)


def _check_range(smallest: int, largest: int) -> None:
    if smallest < 0 or largest > MAX_COST:
        raise ValueError(f"costs must lie between 0 and {MAX_COST}")


def line_through(values: NDArray[Any], entries: NDArray[Any]) -> tuple[Fraction, Fraction] | None:
    """The slope and the constant that turn these values into these entries exactly, if any do."""
    low, high = values.argmin(), values.argmax()
    first, base = int(values.flat[low]), int(entries.flat[low])
    slope = Fraction(int(entries.flat[high]) - base, int(values.flat[high]) - first or 1)
    fits_64_bits = abs(slope.numerator) * (int(values.flat[high]) - first) < 2**62
    kind = (
        np.int64 if fits_64_bits and slope.denominator == 1 and values.dtype != object else object
    )
    rise, run = entries.astype(kind) - base, values.astype(kind) - first
    if (rise * slope.denominator != run * slope.numerator).any():
        return None
    return slope, base - slope * first
