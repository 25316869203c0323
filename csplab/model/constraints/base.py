"""What a global constraint is, and what it can ask of CP-SAT's model."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from csplab.model import limits
from csplab.model.lowering.constraints import add_constraint
from csplab.model.lowering.undefined import always_defined
from csplab.model.network.builder import Builder
from csplab.model.stated.expressions import Call, Condition, Expression, Reference
from csplab.model.stated.ranges import Range

Terms = tuple[Expression, ...]
ValueOf = Callable[[Expression], Any]
"""Under one assignment. It gives None for what is undefined there."""


class Encoder(Protocol):
    """It keeps OR-Tools, which is optional, out of these files."""

    model: Any  # a CpModel

    def require(self, condition: Expression) -> None: ...

    def fresh(self, low: int, high: int) -> Reference: ...

    def bounds(self, term: Expression) -> Range: ...

    def flag(self, condition: Expression) -> Any:
        """CP-SAT's literal."""

    def variable(self, term: Expression) -> Any:
        """One of CP-SAT's variables, which equals the term."""

    def affine(self, term: Expression) -> Any:
        """The same, or a multiple of one plus a constant."""


@dataclass(frozen=True)
class Global:
    """Its fields hold all that it says, since a model's hash is made of them and the class's name.

    With `parts` and `violations` it is complete. The latter must not lean on the former, since it
    vouches for every answer.
    """

    def violations(self, value: ValueOf) -> int:
        """How many times its weight it costs."""
        raise NotImplementedError

    def parts(self) -> Iterable[Expression]:
        """Conditions of which as many fail as it has violations."""
        raise NotImplementedError

    def has_parts(self) -> bool:
        return type(self).parts is not Global.parts

    def post(self, encoder: Encoder) -> None:
        """As a hard constraint."""
        for part in self.parts():
            encoder.require(part)

    def pairs(self) -> int:
        """How many pairs of terms its parts compare, if that can be too many to lower."""
        return 0

    def lower(self, builder: Builder, weight: int, subject: str) -> None:
        limits.DECOMPOSED.check(self.pairs(), subject)
        for part in self.parts():
            add_constraint(builder, part, weight, subject)

    def terms(self) -> Iterator[Expression]:
        """Those that may have variables."""
        return _terms_in(vars(self).values())


def _terms_in(fields: Iterable[object]) -> Iterator[Expression]:
    for field in fields:
        if isinstance(field, Reference | Call):
            yield field
        elif isinstance(field, tuple):
            yield from _terms_in(field.operands if isinstance(field, Condition) else field)


def are_defined(terms: Iterable[Expression]) -> bool:
    """Whether none can divide by zero, which CP-SAT's own global constraints cannot say."""
    guards: list[Expression] = []
    for term in terms:
        always_defined(term, guards)
    return not guards
