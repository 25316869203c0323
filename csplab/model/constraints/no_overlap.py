"""No two tasks overlap, or no two boxes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import Any

from csplab.model.constraints.base import Encoder, Global, Terms, ValueOf
from csplab.model.stated.expressions import Expression, apply, joined


@dataclass(frozen=True)
class NoOverlap(Global):
    origins: tuple[Terms, ...]  # by box, and then by dimension
    lengths: tuple[Terms, ...]
    ignores_zero: bool  # Whether a box with a length of 0 may lie within another.

    def _boxes(self) -> list[list[tuple[Expression, Expression]]]:
        pairs = zip(self.origins, self.lengths, strict=True)
        return [list(zip(origins, lengths, strict=True)) for origins, lengths in pairs]

    def violations(self, value: ValueOf) -> int:
        """One for each pair."""
        boxes = [[(value(o), value(o) + value(n)) for o, n in box] for box in self._boxes()]
        boxes = [box for box in boxes if not self.ignores_zero or all(a != b for a, b in box)]
        return sum(
            all(a < d and c < b for (a, b), (c, d) in zip(*pair, strict=True))
            for pair in combinations(boxes, 2)
        )

    def parts(self) -> Iterator[Expression]:
        for one, other in combinations(self._boxes(), 2):
            ways: list[Expression] = []
            for (a, m), (b, n) in zip(one, other, strict=True):
                ways += [apply("le", apply("add", a, m), b), apply("le", apply("add", b, n), a)]
            lengths = [n for _, n in (*one, *other) if n == 0 or not isinstance(n, int)]
            yield joined("or", ways + [apply("eq", n, 0) for n in lengths if self.ignores_zero])

    def post(self, encoder: Encoder) -> None:
        shortest = min(encoder.bounds(n)[0] for lengths in self.lengths for n in lengths)
        if len(self.origins[0]) > 2 or shortest < (0 if self.ignores_zero else 1):
            super().post(encoder)
            return
        boxes = []
        for box in self._boxes():
            counts = joined("and", (apply("gt", length, 0) for _, length in box))
            boxes.append([interval(encoder, origin, length, counts) for origin, length in box])
        model, by_dimension = encoder.model, list(zip(*boxes, strict=True))
        (model.add_no_overlap if len(by_dimension) == 1 else model.add_no_overlap_2d)(*by_dimension)

    def pairs(self) -> int:
        return comb(len(self.origins), 2)


def interval(encoder: Encoder, origin: Expression, length: Expression, counts: Expression) -> Any:
    ends = map(encoder.affine, (origin, length, apply("add", origin, length)))
    if encoder.bounds(counts)[0]:
        return encoder.model.new_interval_var(*ends, "")
    return encoder.model.new_optional_interval_var(*ends, encoder.flag(counts), "")
