"""The heuristics. Each yields variables, and the search frees the first so many choices."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from random import Random

from csplab.algorithms.lns.structure import Structure
from csplab.model.constraints.circuit import Circuit
from csplab.model.constraints.cumulative import Cumulative
from csplab.model.constraints.no_overlap import NoOverlap
from csplab.model.stated.expressions import Expression, Reference, scope_of, value_of
from csplab.model.stated.ranges import numbers_of, range_of
from csplab.model.stated_model import Model, objective_terms

Heuristic = Callable[[Sequence[int]], Iterator[int]]
"""It takes the present values."""
OwnHeuristic = Callable[[Sequence[int], int], Iterable[int]]
"""A user's. It takes the best assignment, and how many variables to free."""

_SAMPLED_TERMS = 50


class Neighborhoods:
    def __init__(self, model: Model, structure: Structure, draw: Random) -> None:
        self._structure, self._draw, self._goal = structure, draw, model.goal
        self._ranges = [range_of(domain) for _, domain in model.declared]
        self._terms = objective_terms(model)
        constraints = [own.constraint for own in model.statements]
        self._circuits = [own for own in constraints if isinstance(own, Circuit)]
        self.schedules = [tasks for own in constraints if (tasks := _tasks_of(own))]
        """The origins and lengths of each resource's tasks."""
        self.starts = {x for tasks in self.schedules for start, _ in tasks for x in scope_of(start)}

    def heuristics(self) -> dict[str, Heuristic]:
        """Those that apply to the model."""
        found: dict[str, Heuristic] = {"random": self.random, "connected": self._connected}
        found |= {"constraint": self._constraint, "stretch": self._stretch, "window": self._window}
        found |= {"cost": self._cost} if len(self._terms) > 1 else {}
        return found | ({"route": self._route} if self._circuits else {})

    def _shuffled(self, items: Sequence[int] | set[int]) -> list[int]:
        return self._draw.sample(sorted(items), len(items))

    def random(self, values: Sequence[int]) -> Iterator[int]:
        return iter(self._shuffled(self._structure.choices))

    def _connected(self, values: Sequence[int]) -> Iterator[int]:
        """It spreads by the narrower of two constraints, since a wide one links all with all."""
        frontier = [next(self.random(values))]
        structure, seen = self._structure, set(frontier)
        while frontier:
            yield (x := frontier.pop(self._draw.randrange(len(frontier))))
            around = structure.statements_of[x]
            for _ in around[:3]:
                pair = (structure.scopes[own] for own in self._draw.choices(around, k=2))
                scope = min(pair, key=len)
                new = {*self._draw.choices(scope, k=4), *structure.sources.get(x, ())} - seen
                seen |= new
                frontier += sorted(new)

    def _cost(self, values: Sequence[int]) -> Iterator[int]:
        """Those behind the costliest of some terms of the objective, and then others at random."""
        assert self._goal
        terms = self._draw.sample(self._terms, min(len(self._terms), _SAMPLED_TERMS))
        sign, is_sum = self._goal.objective.sign, self._goal.expression.operator == "add"  # type: ignore[union-attr]

        def cost(term: Expression) -> float:
            value = sign * (value_of(term, values) or 0)
            least = min(sign * end for end in numbers_of(term, self._ranges, "a term"))
            return float((value - least) * self._draw.random() if is_sum else value)

        others = self.random(values)
        for term in sorted(terms, key=cost, reverse=True):
            yield from self._shuffled(self._structure.behind(scope_of(term)))
            yield next(others, 0)

    def _constraint(self, values: Sequence[int]) -> Iterator[int]:
        """All that some constraints are about, such as a resource's tasks."""
        structure = self._structure
        for x in self.random(values):
            for own in self._draw.sample(around := structure.statements_of[x], min(1, len(around))):
                yield from self._shuffled(structure.behind(set(structure.scopes[own])))

    def _stretch(self, values: Sequence[int]) -> Iterator[int]:
        """Those that lie at about the same share of their arrays, along one dimension."""
        places = self._structure.places
        pivot, axis = self._draw.random(), self._draw.choice([0, -1])
        return iter(sorted(self.random(values), key=lambda x: abs(places[x][axis] - pivot)))

    def _window(self, values: Sequence[int]) -> Iterator[int]:
        """Those with values near one or two others': a time window, or some bins."""
        choices = self._shuffled(self._structure.choices)
        pivots = [values[x] for x in choices[: self._draw.randint(1, 2)]]
        return iter(sorted(choices, key=lambda x: min(abs(values[x] - own) for own in pivots)))

    def _route(self, values: Sequence[int]) -> Iterator[int]:
        """Two stretches of a tour."""
        circuit = self._draw.choice(self._circuits)
        nodes = [x.variable for x in circuit.successors if isinstance(x, Reference)]
        heads = self._draw.choices(nodes, k=2)
        for _ in nodes:
            yield from heads
            heads = [nodes[values[x] - circuit.start] for x in heads]


def _tasks_of(constraint: object) -> list[tuple[Expression, Expression]]:
    if isinstance(constraint, Cumulative):
        tasks = zip(constraint.origins, constraint.lengths, constraint.heights, strict=True)
        return [(origin, length) for origin, length, height in tasks if height != 0]
    if isinstance(constraint, NoOverlap) and len(constraint.origins[0]) == 1:
        return [(o[0], n[0]) for o, n in zip(constraint.origins, constraint.lengths, strict=True)]
    return []
