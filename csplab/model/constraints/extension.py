"""The variables form one of some tuples, or none of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from hashlib import sha256
from itertools import product
from math import prod

from csplab.model.constraints.base import Encoder, Global, ValueOf
from csplab.model.network.builder import Builder
from csplab.model.network.network import Domain
from csplab.model.network.ragged import Numbers
from csplab.model.network.tables import Table
from csplab.model.stated.expressions import Condition, Expression, Reference, apply, joined

Cell = range | str | None
"""Some numbers, a symbol, or a star for any value."""

_MOST_SPELLED_OUT = 1_000_000


class Tuples:
    """Those of plain numbers, and the others. One with a value outside a domain matches nothing."""

    def __init__(self, plain: Numbers, patterns: Sequence[Sequence[Cell]] = ()) -> None:
        self.plain, self.patterns = plain, patterns

    @cached_property
    def digest(self) -> str:
        return sha256(
            self.plain.astype("<i8").tobytes() + ascii(self.patterns).encode()
        ).hexdigest()

    def __contains__(self, values: Sequence[int | str]) -> bool:
        if len(self.plain) and (self.plain == values).all(axis=1).any():
            return True
        return any(all(map(_matches, pattern, values)) for pattern in self.patterns)


def _matches(cell: Cell, value: int | str) -> bool:
    return cell is None or (value in cell if isinstance(cell, range) else value == cell)


@dataclass(frozen=True)
class Extension(Global):
    scope: tuple[Reference, ...]
    tuples: Tuples
    are_allowed: bool

    def violations(self, value: ValueOf) -> int:
        return (list(map(value, self.scope)) in self.tuples) != self.are_allowed

    def parts(self) -> Iterator[Expression]:
        rows = [[range(v, v + 1) for v in row] for row in self.tuples.plain.tolist()]
        cases = (joined("and", self._tests(row)) for row in (*rows, *self.tuples.patterns))
        is_listed = joined("or", cases)
        yield is_listed if self.are_allowed else apply("not", is_listed)

    def _tests(self, row: Sequence[Cell]) -> Iterator[Expression]:
        for x, cell in zip(self.scope, row, strict=True):
            if isinstance(cell, str):
                yield apply("eq", x, cell)
            elif cell is not None:
                yield Condition("in", span=cell).on(x) if cell[1:] else apply("eq", x, cell.start)

    def post(self, encoder: Encoder) -> None:
        model, plain = encoder.model, self.tuples.plain
        if self.tuples.patterns or not plain.size:
            super().post(encoder)
            return
        add = model.add_allowed_assignments if self.are_allowed else model.add_forbidden_assignments
        add(list(map(encoder.variable, self.scope)), plain.tolist())

    def lower(self, builder: Builder, weight: int, subject: str) -> None:
        scope = [x.variable for x in self.scope]
        key = self.tuples, self.are_allowed, weight
        if (table := builder.find_shared(scope, key)) is None:
            domains, rows = builder.domains(scope), []
            if patterns := self.tuples.patterns:
                matchers = [cache(partial(_positions, domain)) for domain in domains]
                rows = [[m(c) for m, c in zip(matchers, p, strict=True)] for p in patterns]
            if sum(prod(map(len, row)) for row in rows) > max(_MOST_SPELLED_OUT, len(rows)):
                super().lower(builder, weight, subject)
                return
            make = partial(self._table, builder, scope, rows, weight)
            table = builder.shared_table(scope, key, make)
        builder.add(scope, table)

    def _table(
        self, builder: Builder, scope: list[int], rows: list[list[list[int]]], weight: int
    ) -> Table:
        default, listed = (weight, 0) if self.are_allowed else (0, weight)
        if len(plain := self.tuples.plain):
            dense = builder.dense_table(scope, plain, listed, default)
            return dense or builder.table_of_values(scope, plain.T.tolist(), listed, default)
        costs = {cell: listed for row in rows for cell in product(*row)}
        return builder.table(list(map(len, builder.domains(scope))), default, costs)


def _positions(domain: Domain, cell: Cell) -> list[int]:
    return [position for position, value in enumerate(domain) if _matches(cell, value)]
