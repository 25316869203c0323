"""No two terms are equal, unless their value is exempt."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb

from csplab.model.constraints.base import Encoder, Global, Terms, ValueOf, are_defined
from csplab.model.lowering.constraints import add_constraint
from csplab.model.network.builder import Builder
from csplab.model.stated.expressions import Expression, Reference, among, apply

_DIFFERENT = apply("ne", Reference(0), Reference(1))


@dataclass(frozen=True)
class AllDifferent(Global):
    items: Terms
    exempt: Terms = ()

    def violations(self, value: ValueOf) -> int:
        """One for each pair. An undefined term differs from none."""
        values, exempt = list(map(value, self.items)), set(map(value, self.exempt))
        if None in values:
            pairs = combinations(values, 2)
            return sum(
                (None in pair or pair[0] == pair[1]) and pair[0] not in exempt for pair in pairs
            )
        return sum(n * (n - 1) // 2 for own, n in Counter(values).items() if own not in exempt)

    def parts(self) -> Iterator[Expression]:
        for left, right in combinations(self.items, 2):
            differ = apply("ne", left, right)
            yield apply("or", differ, among(left, self.exempt)) if self.exempt else differ

    def post(self, encoder: Encoder) -> None:
        items = self.items
        if len(items) < 2 or not are_defined(items):
            super().post(encoder)
            return
        if self.exempt:  # An exempt term takes a value of its own, above all the others.
            spare = 1 + max(encoder.bounds(item)[1] for item in items)
            numbered = enumerate(items, spare)
            items = tuple(
                apply("if", among(item, self.exempt), own, item) for own, item in numbered
            )
        encoder.model.add_all_different(list(map(encoder.affine, items)))

    def lower(self, builder: Builder, weight: int, subject: str) -> None:
        builder.expect_functions(comb(len(self.items), 2))
        if self.exempt:
            super().lower(builder, weight, subject)
            return
        for left, right in combinations(self.items, 2):
            # Most pairs are two variables, whose table an earlier pair has made.
            if isinstance(left, Reference) and isinstance(right, Reference) and left != right:
                scope = left.variable, right.variable
                if (table := builder.find_shared(scope, (_DIFFERENT, weight))) is not None:
                    builder.add(scope, table)
                    continue
            add_constraint(builder, apply("ne", left, right), weight, "a pair of allDifferent")
