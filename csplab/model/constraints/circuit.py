"""Each node names its successor, and they form one tour. A node that names itself is left out."""

from dataclasses import dataclass

from csplab.model import limits
from csplab.model.constraints.all_different import AllDifferent
from csplab.model.constraints.base import Encoder, Global, Terms, ValueOf
from csplab.model.lowering.constraints import add_constraint
from csplab.model.network.builder import HARD, Builder
from csplab.model.stated.expressions import Expression, Reference, among, apply, joined


@dataclass(frozen=True)
class Circuit(Global):
    """Other constraints hold the successors among the nodes."""

    successors: Terms
    start: int  # the number of the first node

    def _numbered(self) -> dict[int, Expression]:
        return dict(enumerate(self.successors, self.start))

    def violations(self, value: ValueOf) -> int:
        """One for each pair with one successor, and for each node that the first's tour misses."""
        leads = {node: value(x) for node, x in self._numbered().items() if value(x) != node}
        missed, node = set(leads), min(leads, default=None)
        while node in missed:
            missed.remove(node)
            node = leads[node]
        return AllDifferent(self.successors).violations(value) + len(missed) + (not leads)

    def _has_a_tour(self) -> Expression:
        return joined("or", (apply("ne", x, node) for node, x in self._numbered().items()))

    def post(self, encoder: Encoder) -> None:
        arcs = [
            (node - self.start, other - self.start, encoder.flag(is_next))
            for node, x in self._numbered().items()
            for other in self._numbered()
            if encoder.bounds(is_next := apply("eq", x, other))[1] or other == node
        ]
        encoder.model.add_circuit(arcs)
        encoder.require(self._has_a_tour())

    def lower(self, builder: Builder, weight: int, subject: str) -> None:
        """An auxiliary variable follows the tour, for each of its steps."""
        nodes = self._numbered()
        limits.DECOMPOSED.check(len(nodes) ** 2, subject)
        AllDifferent(self.successors).lower(builder, weight, subject)
        last = self.start + len(nodes) - 1
        first = joined("min", (apply("if", apply("ne", x, n), n, last) for n, x in nodes.items()))
        steps = [Reference(builder.add_auxiliary(first, list(nodes)))]
        add_constraint(builder, apply("eq", steps[0], first), HARD, subject)
        leads = {n: apply("if", apply("le", self.start, x, last), x, n) for n, x in nodes.items()}
        while len(steps) < len(nodes):
            cases = [(apply("eq", steps[-1], node), lead) for node, lead in leads.items()]
            definition = joined("add", (apply("mul", *case) for case in cases))
            steps.append(Reference(builder.add_auxiliary(definition, list(nodes))))
            for is_here, lead in cases:
                follows = apply("imp", is_here, apply("eq", steps[-1], lead))
                add_constraint(builder, follows, HARD, subject)
        for node, x in nodes.items():
            visits = (among(step, [node]) for step in (x, *steps))
            add_constraint(builder, joined("or", visits), weight, subject)
        add_constraint(builder, self._has_a_tour(), weight, subject)
