"""Values first occur in their order. None occurs before the one that precedes it has."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import comb

from csplab.model.constraints.base import Encoder, Global, Terms, ValueOf
from csplab.model.stated.expressions import Expression, apply, joined


@dataclass(frozen=True)
class Precedence(Global):
    items: Terms
    values: Terms

    def violations(self, value: ValueOf) -> int:
        """One for each item that comes too early."""
        before = {later: earlier for earlier, later in pairwise(map(value, self.values))}
        seen, count = set(), 0
        for own in map(value, self.items):
            count += own in before and before[own] not in seen
            seen.add(own)
        return count

    def parts(self) -> Iterator[Expression]:
        for earlier, later in pairwise(self.values):
            for place, item in enumerate(self.items):
                occurs = (apply("eq", other, earlier) for other in self.items[:place])
                yield joined("or", [apply("ne", item, later), *occurs])

    def post(self, encoder: Encoder) -> None:
        for earlier, later in pairwise(self.values):
            has_occurred: Expression = 0
            for item in self.items:
                encoder.require(apply("imp", apply("eq", item, later), has_occurred))
                by_now = apply("or", has_occurred, apply("eq", item, earlier))
                encoder.require(apply("iff", has_occurred := encoder.fresh(0, 1), by_now))

    def pairs(self) -> int:
        return len(self.values) * comb(len(self.items), 2)
