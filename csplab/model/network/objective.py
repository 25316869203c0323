"""What a problem's cost means in its own units. Searches only ever minimize the cost."""

from fractions import Fraction
from math import floor
from typing import Literal, NamedTuple

Sense = Literal["minimize", "maximize"]


class Objective(NamedTuple):
    """The objective is (cost + offset) / scale, or the negative of that if it is maximized."""

    sense: Sense
    scale: int
    offset: int

    @property
    def sign(self) -> int:
        return 1 if self.sense == "minimize" else -1

    def exact(self, cost: int) -> Fraction:
        return Fraction(self.sign * (cost + self.offset), self.scale)

    def of(self, cost: int) -> int | float:
        """The objective at a cost: an integer if the problem has no decimals."""
        value = self.exact(cost)
        return int(value) if self.scale == 1 else float(value)

    def cost_reaching(self, value: Fraction) -> int:
        """The greatest cost whose objective is at least as good as `value`. It may be below 0."""
        return floor(self.sign * value * self.scale) - self.offset
