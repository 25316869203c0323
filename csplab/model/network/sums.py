"""Sums: functions that add up small terms, and cost something if the total is out of bounds.

Linear constraints, counts and "these two lists differ" are all sums.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.model.network import ragged
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.table_set import TableFunctions
from csplab.model.network.tables import DenseTable, Positions, checked_positions
from csplab.system.errors import InputError, Refusal

SUMS = "sums"
"""The trait of a problem that has any."""
SMALL_SUMS = "small sums"
"""That of one whose sums could all be tables."""

_MOST_TUPLES = 2**25  # In the distinct tables, at 8 bytes each.
_MOST_VARIABLES = 32

LARGEST_TOTAL = 2**61
"""No total or bound is larger, either way, so that the difference of any two fits 64 bits."""


class Term(NamedTuple):
    """It adds `factor` times its table's entry. So linear terms share one table for each domain."""

    scope: tuple[int, ...]
    table: DenseTable
    factor: int = 1


@dataclass(frozen=True)
class Sum:
    """One sum, as `Network.functions` shows it. Its terms' scopes are places in its own scope.

    It costs nothing if its total is from `low` to `high`, and else `weight`. If it `is_inverted`,
    the total has to lie outside those bounds.
    """

    shape: tuple[int, ...]
    terms: tuple[Term, ...]
    low: int
    high: int
    weight: int
    is_inverted: bool = False

    @property
    def largest(self) -> int:
        return self.weight

    def total(self, positions: Positions) -> int:
        """What the terms add up to. It takes what `cost` does."""
        values = checked_positions(positions, self.shape)
        return sum(
            factor * table.costs.item(*[values[place] for place in scope])
            for scope, table, factor in self.terms
        )

    def cost(self, positions: Positions) -> int:
        """The cost of one value for each variable of the scope, in any sequence or array.

        Raises a `ValueError` for the wrong number of values, an `IndexError` for one outside its
        domain, and a `TypeError` for one that is no whole number.
        """
        is_within = self.low <= self.total(positions) <= self.high
        return self.weight if is_within == self.is_inverted else 0


class StatedSum(NamedTuple):
    """A sum on its way into a network. Its terms' scopes are variables, and None is no bound."""

    terms: Sequence[Term]
    low: int | None
    high: int | None
    weight: int
    is_inverted: bool = False


@dataclass(frozen=True, eq=False)
class SumFunctions:
    """All the sums of a network, in flat arrays. Several terms of one may share a variable."""

    first_term: Numbers  # by sum
    terms: TableFunctions  # with dense tables
    factor: Numbers  # by term
    low: Numbers  # by sum
    high: Numbers
    weight: Numbers
    is_inverted: Flags

    @classmethod
    def of(cls, sums: Sequence[StatedSum]) -> "SumFunctions":
        """A bound that no total can pass is drawn in, to one beyond the totals' reach."""
        terms = [term for stated in sums for term in stated.terms]
        bounds = np.array(list(map(bounds_in_reach, sums)), np.int64).reshape(-1, 2)
        return cls(
            first_term=ragged.starts([len(stated.terms) for stated in sums]),
            terms=TableFunctions.of([term.scope for term in terms], [term.table for term in terms]),
            factor=np.array([term.factor if term.table.largest else 0 for term in terms], np.int64),
            low=bounds[:, 0].copy(),
            high=bounds[:, 1].copy(),
            weight=np.array([stated.weight for stated in sums], np.int64),
            is_inverted=np.array([stated.is_inverted for stated in sums], np.bool_),
        )

    def __len__(self) -> int:
        return len(self.weight)

    @cached_property
    def term_range(self) -> tuple[Numbers, Numbers]:
        """By term: the least and the most that it can add."""
        tables = self.terms.tables
        least = ragged.reduce(np.minimum, tables.costs, tables.first_cost, np.int64(0))
        ends = self.factor * least[self.terms.table_of], self.factor * self.terms.largest
        return np.minimum(*ends), np.maximum(*ends)

    @cached_property
    def typical_steps(self) -> NDArray[np.float64]:
        """By sum: the median over its terms of the gap between neighboring values."""
        tables, first_term, (least, most) = self.terms.tables, self.first_term, self.term_range
        owner = ragged.owners(tables.first_cost)
        ordered = tables.costs[np.lexsort((tables.costs, owner))]
        is_new = np.append(False, (ordered[1:] != ordered[:-1]) & (owner[1:] == owner[:-1]))
        gaps = np.bincount(owner[is_new[: len(owner)]], minlength=len(tables))[self.terms.table_of]
        steps = np.maximum(1.0, (most - least) / np.maximum(1, gaps))
        steps = np.append(steps[np.lexsort((steps, ragged.owners(first_term)))], 1.0)
        middle: Numbers = first_term[:-1] + np.maximum(0, np.diff(first_term) - 1) // 2
        return np.take(steps, middle)

    @cached_property
    def scopes(self) -> tuple[Numbers, Numbers]:
        """For each sum, the list of its variables, in the order that they first come."""
        owner = ragged.owners(self.terms.first_member[self.first_term])
        example, _ = ragged.distinct_keys(owner << 32 | self.terms.member)
        counts = np.bincount(owner[example], minlength=len(self))
        return ragged.starts(counts), self.terms.member[example]

    def are_small(self, sizes: Numbers) -> bool:
        """Whether all of them fit in memory as tables. Sums that are alike share one."""
        first, variable = self.scopes
        if np.diff(first).max(initial=0) > _MOST_VARIABLES:
            return False
        tuples = ragged.reduce(np.multiply, sizes[variable].astype(float), first, np.float64(1))
        bounds = map(ragged.singles, (self.low, self.high, self.weight))
        alike = ragged.distinct(
            self.first_term, self.terms.table_of, (self.first_term, self.factor), *bounds
        )
        return bool(tuples[alike.example].sum() <= _MOST_TUPLES)

    def take(self, which: Numbers) -> "SumFunctions":
        first_term, terms = ragged.take(self.first_term, np.arange(len(self.terms)), which)
        by_sum = (self.low, self.high, self.weight)
        low, high, weight = (numbers[which] for numbers in by_sum)
        kept, factor = self.terms.take(terms), self.factor[terms]
        return SumFunctions(first_term, kept, factor, low, high, weight, self.is_inverted[which])

    def with_terms(self, terms: TableFunctions) -> "SumFunctions":
        """With each term restated, as `substitute` does it."""
        return replace(self, terms=terms.with_distinct_tables())

    def views(self, sizes: Numbers) -> Iterator[tuple[tuple[int, ...], Sum]]:
        """Each sum's scope, and the sum over its places."""
        terms = zip(self.terms.views(), self.factor.tolist(), strict=True)
        by_sum = np.diff(self.first_term), self.low, self.high, self.weight, self.is_inverted
        for count, *rule in zip(*(numbers.tolist() for numbers in by_sum), strict=True):
            place_of: dict[int, int] = {}
            own = []
            for (scope, table), factor in islice(terms, count):
                places = tuple([place_of.setdefault(x, len(place_of)) for x in scope])
                own.append(Term(places, table.dense(), factor))
            yield tuple(place_of), Sum(tuple(map(sizes.item, place_of)), tuple(own), *rule)


def reach_of(terms: Iterable[Term]) -> tuple[int, int]:
    """Bounds on their total, given that each entry lies from 0 to its table's largest."""
    ends = [factor * table.largest for _, table, factor in terms]
    return sum(end for end in ends if end < 0), sum(end for end in ends if end > 0)


def bounds_in_reach(stated: StatedSum) -> tuple[int, int]:
    """Its bounds, at most one beyond its totals' reach. Refuses totals that are too large."""
    least, most = reach_of(stated.terms)
    if most - least >= LARGEST_TOTAL:
        raise Refusal(
            f"the total of a sum can span {most - least:,}, which 64 bits cannot hold. "
            "Use smaller coefficients, or fewer decimals."
        )
    low = least if stated.low is None else min(max(stated.low, least), most + 1)
    high = most if stated.high is None else max(min(stated.high, most), least - 1)
    return low, high


def refuse_sums(traits: Collection[str], subject: str) -> None:
    if SUMS in traits:
        raise InputError(
            f"{subject} cannot work on a problem with sums that are too wide to be tables. "
            "hybrid, tabu, annealing, vns, evolution and backtracking can."
        )


NO_SUMS = SumFunctions.of([])
