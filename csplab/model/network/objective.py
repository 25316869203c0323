"""What a problem's cost means in its own units. Searches only ever minimize the cost.

In those units, a float stands for the decimal that it prints as.
"""

from decimal import Decimal, InvalidOperation
from fractions import Fraction
from math import floor
from typing import Annotated, Literal, NamedTuple

from pydantic import PlainSerializer, PlainValidator

from csplab.model.network.tables import MAX_COST

Sense = Literal["minimize", "maximize"]


class Objective(NamedTuple):
    """The objective is (cost + offset) / scale, or the negative of that if it is maximized."""

    sense: Sense
    scale: int
    offset: int

    @property
    def sign(self) -> int:
        return 1 if self.sense == "minimize" else -1

    def exact(self, cost: int | Fraction) -> Fraction:
        return Fraction(self.sign * (cost + self.offset), self.scale)

    def of(self, cost: int) -> int | float:
        """The objective at a cost: an integer if the problem has no decimals."""
        value = self.exact(cost)
        return int(value) if self.scale == 1 else float(value)

    def cost_reaching(self, value: Fraction) -> int:
        """The greatest cost whose objective is at least as good as `value`. It may be below 0."""
        return floor(self.sign * value * self.scale) - self.offset


_MOST_DIGITS = 100


def exact(amount: float) -> Fraction:
    """So 0.1 is a tenth, and not the binary fraction that is nearest to it."""
    return Fraction(str(amount))


def number_in(value: object) -> Fraction | None:
    """The number that a value is or spells, if any."""
    if isinstance(value, Fraction):
        return value
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        return None
    if not number.is_finite() or abs(number.adjusted()) > _MOST_DIGITS:
        return None
    return Fraction(number)


def plain(number: Fraction) -> int | float:
    return int(number) if number.denominator == 1 else float(number)


def decimal_places(number: Fraction | int) -> int | None:
    """How many it takes to write the number exactly. None for one such as a third."""
    denominator = number.denominator
    return next((p for p in range(denominator.bit_length()) if 10**p % denominator == 0), None)


def with_decimals(steps: int, places: int) -> str:
    """So many steps of the last place: -150 with two places is -1.50."""
    whole, part = divmod(abs(steps), 10**places)
    sign = "-" if steps < 0 else ""
    return f"{sign}{whole}.{part:0{places}}" if places else f"{sign}{whole}"


def exact_decimal(number: Fraction | int) -> str | None:
    """With every digit, and no exponent. None if its digits never end."""
    places = decimal_places(number)
    return None if places is None else with_decimals(int(number * 10**places), places)


def in_digits(number: Fraction) -> str:
    """Every digit, and no exponent. A number such as a third has those of its float."""
    return exact_decimal(number) or repr(float(number))


def in_own_units(cost: int | None, objective: Objective | None) -> str:
    """A cost as a user knows it."""
    if cost is None or objective is None:
        return str(cost)
    return in_digits(objective.exact(cost))


def as_amount(value: object) -> int | float:
    if (number := number_in(value)) is None:
        raise ValueError("should be a number")
    if exact(amount := plain(number)) != number:
        raise ValueError("should be a whole number, or a decimal of up to 15 digits")
    return amount


Amount = Annotated[float, PlainValidator(as_amount), PlainSerializer(lambda amount: amount)]
"""A cost or, on a problem that has an objective, a value of that. A whole one is an int."""


def fault_as_cost(amount: float) -> str | None:
    """Why it does not suit a problem without an objective, if it does not."""
    if isinstance(amount, int) and 0 <= amount <= MAX_COST:
        return None
    limit = f"at most {MAX_COST:,}" if amount > MAX_COST else "a whole number of 0 or more"
    return f"should be {limit}, but is {in_digits(exact(amount))}"


def cost_reaching(amount: float, objective: Objective | None) -> int:
    """The greatest cost that is as good as this. It is -1 if none is."""
    if objective is None:
        return max(-1, min(int(amount // 1), MAX_COST))
    cost = objective.cost_reaching(exact(amount))
    # A value without a last digit, such as a third, is printed rounded, and reaches itself.
    if in_digits(objective.exact(cost + 1)) == in_digits(exact(amount)):
        cost += 1
    return max(-1, min(cost, MAX_COST))
