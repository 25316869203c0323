"""Random graphs to color.

The planted ones follow figure 3.9 of Riff-Rojas, "Résolution de problèmes de satisfaction de
contraintes avec des algorithmes évolutionnistes".
"""

from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

from pydantic import Field, model_validator

from csplab.generators.base import Generator
from csplab.generators.edges import joining_edges, pair_count, share_of, uniform_edges
from csplab.model import limits
from csplab.model.network import coloring
from csplab.model.network.builder import Builder
from csplab.model.network.coloring import brelaz
from csplab.model.network.network import Network
from csplab.model.parameters import Count, Integer, Parameters, Real
from csplab.system.errors import InputError

if TYPE_CHECKING:
    from csplab.jit.sampling import Draws
from csplab.generators.edges import draws_from

_FEWEST_ATTEMPTS = 100
_EDGES_IN_ALL_ATTEMPTS = 2_000_000


class Coloring(Parameters):
    added_later: ClassVar[dict[str, object]] = {"join_isolated": False}

    n: Count = Field(description="Number of vertices.")
    edges: Annotated[Integer, Field(ge=0)] | None = Field(None, description="Number of edges.")
    degree: Annotated[Real, Field(ge=0)] | None = Field(
        None, description="Mean number of neighbors, in place of edges."
    )
    colors: Count = Field(3, description="Number of colors.")
    planted: bool = Field(True, description="Join only vertices that a hidden coloring sets apart.")
    join_isolated: bool = Field(
        False, description="Add an edge for each vertex that is left without one."
    )
    brelaz_fails: bool = Field(
        False, description="Keep only graphs that Brélaz's heuristic does not color."
    )

    @property
    def edge_count(self) -> int:
        return self.edges or share_of(Fraction(self.n, 2), self.degree or 0)

    @property
    def most_joined_edges(self) -> int:
        """How many edges join_isolated can add: the drawn ones reach two vertices at least."""
        return self.n - 2 if self.join_isolated else 0

    @model_validator(mode="after")
    def _fit_the_edges(self) -> Self:
        if (self.edges is None) == (self.degree is None):
            raise ValueError("a graph needs either edges or degree. Give one of them")
        most_edges = pair_count(self.n)
        if self.planted:
            size, larger = divmod(self.n, self.colors)
            most_edges -= self.colors * pair_count(size) + larger * size
        if self.edge_count > most_edges:
            raise ValueError(
                f"{self.edge_count:,} edges do not fit: such a graph has {most_edges:,} at most"
            )
        if self.join_isolated and self.edge_count == 0:
            raise ValueError(
                "this gives no edge to join the vertices to. Add edges, or drop join_isolated"
            )
        limits.VARIABLES.validate(self.n)
        limits.FUNCTIONS.validate(self.edge_count + self.most_joined_edges)
        limits.TABLE.validate(self.colors**2, "an edge")
        limits.VALUES.validate(self.n * self.colors)
        return self


def generate(params: Coloring, seed: int) -> Network:
    draws, n = draws_from(seed), params.n
    attempts = max(_FEWEST_ATTEMPTS, _EDGES_IN_ALL_ATTEMPTS // (n + params.edge_count + 100))
    for _ in range(attempts):
        if params.planted:
            groups = _hidden_coloring(params, draws)
            edges = _planted_edges(params, groups, draws)
        else:
            groups = []
            edges = uniform_edges(n, params.edge_count, draws)
        if params.join_isolated:
            edges = sorted(edges + joining_edges(n, edges, groups, draws))
        if not params.brelaz_fails or _defeats_brelaz(params, edges):
            return _network(params, edges)
    raise InputError(
        f"Brélaz's heuristic colored all of {attempts:,} such graphs. "
        "Change the number of edges, or drop brelaz_fails."
    )


def _hidden_coloring(params: Coloring, draws: "Draws") -> list[list[int]]:
    """The vertices of each color."""
    vertices = draws.shuffled(range(params.n))  # Else their order would give the coloring away.
    return [vertices[color :: params.colors] for color in range(min(params.colors, params.n))]


def _planted_edges(
    params: Coloring, groups: list[list[int]], draws: "Draws"
) -> list[tuple[int, int]]:
    edges: set[tuple[int, int]] = set()
    for count in range(params.edge_count):
        while len(edges) == count:
            first = draws.below(len(groups))
            second = (first + 1 + draws.below(len(groups) - 1)) % len(groups)
            x, y = sorted([draws.choice(groups[first]), draws.choice(groups[second])])
            edges.add((x, y))
    return sorted(edges)


def _defeats_brelaz(params: Coloring, edges: list[tuple[int, int]]) -> bool:
    color = brelaz(params.n, edges, params.colors)
    return any(color[x] == color[y] for x, y in edges)


def _network(params: Coloring, edges: list[tuple[int, int]]) -> Network:
    builder = Builder()
    builder.add_variables(range(1, params.n + 1), params.n, range(1, params.colors + 1))
    clash = coloring.clash_table(*builder.domains([0, 0]))
    for edge in edges:
        builder.add(edge, clash)
    return builder.network()


def footprint(params: Coloring) -> int:
    edges = params.edge_count + params.most_joined_edges
    return 600 * edges + params.n * (24 * params.colors + 1000)


COLORING = Generator(
    name="coloring",
    summary="A random graph to color, with or without a hidden solution.",
    parameters=Coloring,
    generate=generate,
    footprint=footprint,
    properties=lambda own: {} if own.edges is None else {"degree": 2 * own.edges / own.n},
    traits=(coloring.COLORING,),
)
