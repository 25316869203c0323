"""Linear forms over small expressions, and the terms in whole numbers that they come to."""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from csplab.model.lowering.tabulation import renumbered, tabulated
from csplab.model.network.builder import Builder, TooManyDigits, Unit
from csplab.model.network.sums import LARGEST_TOTAL, Term, reach_of
from csplab.model.network.tables import DenseTable
from csplab.model.stated.expressions import Call, Expression, Reference, apply, scope_of
from csplab.system.errors import Refusal


class Linear:
    """A constant, and a coefficient for each atom: an expression that will be tabulated."""

    def __init__(self, atom: Expression | None = None) -> None:
        self.constant: Unit = 0
        self.atoms: dict[Expression, Unit] = {} if atom is None else {atom: 1}

    def add_atom(self, atom: Expression, coefficient: Unit) -> None:
        self.atoms[atom] = self.atoms[atom] + coefficient if atom in self.atoms else coefficient

    def add(self, other: "Linear", coefficient: Unit = 1) -> None:
        self.constant += coefficient * other.constant
        for atom, own in other.atoms.items():
            self.add_atom(atom, coefficient * own)

    def expression(self) -> Expression:
        parts = [atom if c == 1 else apply("mul", c, atom) for atom, c in self.atoms.items()]
        if self.constant or not parts:
            parts.append(self.constant)
        return Call("add", tuple(parts)) if len(parts) > 1 else parts[0]


class Total(NamedTuple):
    """Its value is `constant` plus `unit` times the total of the terms, which lies in `reach`."""

    terms: tuple[Term, ...]
    unit: Unit  # above 0
    constant: Unit
    reach: tuple[int, int]

    @property
    def least(self) -> Unit:
        return self.constant + self.unit * self.reach[0]

    @property
    def most(self) -> Unit:
        return self.constant + self.unit * self.reach[1]

    @property
    def steps(self) -> int:
        return self.reach[1] - self.reach[0]

    def place_of(self, value: Unit) -> Fraction:
        """The total of the terms at which it has this value."""
        return Fraction(value - self.constant, self.unit)


def total_of(builder: Builder, linear: Linear) -> Total:
    """With one term for each set of variables, in their order. Each table's least entry is 0."""
    by_scope: dict[tuple[int, ...], list[tuple[Expression, Unit]]] = {}
    for atom, coefficient in linear.atoms.items():
        scope = (atom.variable,) if isinstance(atom, Reference) else tuple(sorted(scope_of(atom)))
        by_scope.setdefault(scope, []).append((atom, coefficient))
    constant, found, coefficients = linear.constant, [], []
    for scope in sorted(by_scope):
        (atom, coefficient), *others = alike = by_scope[scope]
        if others:
            atom, coefficient = Call("add", tuple(apply("mul", c, a) for a, c in alike)), 1
        scope, (table, unit, least) = tabulated_term(builder, atom)
        if least:
            constant += coefficient * least
        if coefficient and table.largest:
            found.append((scope, table))
            coefficients.append(coefficient if unit == 1 else coefficient * unit)
    unit, factors = whole_multiples(coefficients)
    terms = tuple(Term(*term, factor) for term, factor in zip(found, factors, strict=True))
    return Total(terms, unit, constant, reach_of(terms))


def whole_multiples(numbers: Sequence[Unit]) -> tuple[Unit, list[int]]:
    """The greatest unit that they are all whole multiples of, and those multiples."""
    scale = 1
    for denominator in {number.denominator for number in numbers}:
        if (scale := lcm(scale, denominator)).bit_length() > 4096:
            raise too_precise()
    whole = [number.numerator * (scale // number.denominator) for number in numbers]
    divisor = gcd(*whole) or 1
    return simplest(Fraction(divisor, scale)), [number // divisor for number in whole]


def simplest(number: Unit) -> Unit:
    """An integer if it is whole, since those are far quicker."""
    return number.numerator if number.denominator == 1 else number


def too_precise() -> Refusal:
    return TooManyDigits(
        "a term takes values that 64 bits cannot hold exactly. "
        "Use smaller numbers or fewer decimals, and // in the place of a / by a variable."
    )


def tabulated_term(
    builder: Builder, atom: Expression, is_condition: bool = False
) -> tuple[tuple[int, ...], tuple[DenseTable, Unit, Unit]]:
    """Its scope, and a table, a unit and a least value: the atom is least + unit * entry."""
    places: dict[int, int] = {}
    pattern = renumbered(atom, places)
    scope, known = tuple(places), builder.cache.terms
    key = pattern, is_condition, *[id(builder.variables[x].domain) for x in scope]
    if key not in known:
        subject = f"'{atom.operator}' is not linear here, so it" if isinstance(atom, Call) else "it"
        values = tabulated(builder, pattern, scope, subject, is_condition)
        unit: Unit = 1
        if values.dtype == object:
            listed = values.ravel().tolist()
            if symbols := [value for value in listed if isinstance(value, str)]:
                raise Refusal(f"a number is needed, and '{symbols[0]}' is a symbol.")
            least = simplest(min(listed))
            unit, entries = whole_multiples([value - least for value in listed])
            if max(entries) >= LARGEST_TOTAL:
                raise too_precise()
            table = np.array(entries, np.int64).reshape(values.shape)
        else:
            least = int(values.min())
            table = values.astype(np.int64) - least
            unit = int(np.gcd.reduce(table, axis=None)) or 1
            table = table // unit
        known[key] = DenseTable(table), unit, least
    return scope, known[key]
