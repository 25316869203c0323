"""The constraints of radio link frequency assignment, for its reader, writer and generator."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.model.network.builder import Builder
from csplab.model.network.network import Domain
from csplab.model.network.tables import DenseTable, Table


class Separation(NamedTuple):
    """|x - y| > distance, or |x - y| = distance."""

    relation: str
    distance: int
    weight: int

    def costs(self, gaps: NDArray[np.int64]) -> NDArray[np.int64]:
        violated = gaps <= self.distance if self.relation == ">" else gaps != self.distance
        return violated * self.weight

    def add_to(self, builder: Builder, x: int, y: int) -> None:
        def make() -> Table:
            left, right = builder.domains((x, y))
            builder.expect_tuples(len(left) * len(right))
            return DenseTable(self.costs(gaps_between(left, right)))

        builder.add_shared((x, y), self, make)


class Mobility(NamedTuple):
    """The cost of leaving an initial frequency. One outside the domain is always left."""

    initial: int
    weight: int

    def costs(self, domain: Domain) -> NDArray[np.int64]:
        return np.array([self.weight * (value != self.initial) for value in domain])

    def add_to(self, builder: Builder, x: int) -> None:
        builder.add_shared((x,), self, lambda: DenseTable(self.costs(builder.variables[x].domain)))


@lru_cache(maxsize=16)  # An instance has a few domains, and thousands of distances between them.
def gaps_between(left: Domain, right: Domain) -> NDArray[np.int64]:
    gaps: NDArray[np.int64] = np.abs(np.array(left)[:, None] - np.array(right))
    gaps.flags.writeable = False
    return gaps
