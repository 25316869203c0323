"""One list comes before another, as words do in a dictionary."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb

from csplab.model.constraints.base import Encoder, Global, Terms, ValueOf
from csplab.model.stated.expressions import Call, Expression, apply, joined


@dataclass(frozen=True)
class Lex(Global):
    earlier: Terms
    later: Terms
    is_strict: bool

    def violations(self, value: ValueOf) -> int:
        earlier, later = list(map(value, self.earlier)), list(map(value, self.later))
        return earlier > later or (self.is_strict and earlier == later)

    def parts(self) -> Iterator[Expression]:
        """Only the first place at which they differ can fail."""
        differences: list[Expression] = []
        for place, pair in enumerate(zip(self.earlier, self.later, strict=True), 1):
            order = "lt" if self.is_strict and place == len(self.later) else "le"
            yield joined("or", [*differences, Call(order, pair)])
            differences.append(Call("ne", pair))

    def post(self, encoder: Encoder) -> None:
        is_open: Expression = 1  # Whether no earlier place has settled it.
        for place, pair in enumerate(zip(self.earlier, self.later, strict=True), 1):
            stays_open = encoder.fresh(0, 1) if place < len(self.later) else int(not self.is_strict)
            encoder.require(apply("imp", is_open, Call("le", pair)))
            encoder.require(apply("or", apply("not", is_open), stays_open, Call("lt", pair)))
            is_open = stays_open

    def pairs(self) -> int:
        return comb(len(self.later), 2)
