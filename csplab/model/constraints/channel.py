"""If variable i of one list is j, then variable j of the other is i."""

from dataclasses import dataclass
from functools import partial
from itertools import combinations, product

from csplab.model import limits
from csplab.model.constraints.base import Encoder, Global, ValueOf
from csplab.model.constraints.element import Element
from csplab.model.network.builder import Builder
from csplab.model.network.network import Domain
from csplab.model.network.tables import Table
from csplab.model.stated.expressions import Condition, Reference, apply


@dataclass(frozen=True)
class Channel(Global):
    """Lists of one length also point back. Another constraint holds the first list in range."""

    first: tuple[Reference, ...]
    second: tuple[Reference, ...]
    starts: tuple[int, int]  # the number by which each list's first variable goes
    is_one_list: bool

    @property
    def _is_mutual(self) -> bool:
        return len(self.first) == len(self.second)

    def _numbered(self) -> tuple[dict[int, Reference], dict[int, Reference]]:
        first, second = self.starts
        return dict(enumerate(self.first, first)), dict(enumerate(self.second, second))

    def violations(self, value: ValueOf) -> int:
        """One for each pair."""
        first, second = self._numbered()
        forth = {(i, value(x)) for i, x in first.items() if value(x) in second}
        back = {(value(y), j) for j, y in second.items() if value(y) in first}
        return len(forth ^ back if self._is_mutual and not self.is_one_list else forth - back)

    def post(self, encoder: Encoder) -> None:
        if self._is_mutual and not {*self.first} & {*self.second}:
            sides = zip((self.first, self.second), reversed(self.starts), strict=True)
            lists = ([encoder.variable(apply("sub", x, n)) for x in side] for side, n in sides)
            encoder.model.add_inverse(*lists)
            return
        span = range(self.starts[1], self.starts[1] + len(self.second))
        for i, x in enumerate(self.first, self.starts[0]):
            Element(self.second, (x,), (span,), Condition("eq", (i,))).post(encoder)

    def lower(self, builder: Builder, weight: int, subject: str) -> None:
        first, second = ({n: x.variable for n, x in side.items()} for side in self._numbered())
        sizes = [sum(map(len, builder.domains(side.values()))) for side in (first, second)]
        limits.TABLES.check(sizes[0] * sizes[1], subject)
        for i, j in combinations(first, 2) if self.is_one_list else product(first, second):
            scope = first[i], second[j]
            make = partial(self._link, builder, builder.domains(scope), (j, i), weight)
            builder.add_shared(scope, ("channel", j, i, self._is_mutual, weight), make)

    def _link(
        self, builder: Builder, domains: tuple[Domain, ...], values: tuple[int, int], weight: int
    ) -> Table:
        """No two such tables are alike, so each lists only its one row and column."""
        shape = list(map(len, domains))
        row, column = (d.index(v) if v in d else None for d, v in zip(domains, values, strict=True))
        broken = []
        if row is not None:
            broken += [(row, other) for other in range(shape[1]) if other != column]
        if column is not None and self._is_mutual:
            broken += [(other, column) for other in range(shape[0]) if other != row]
        return builder.table(shape, 0, dict.fromkeys(broken, weight))
