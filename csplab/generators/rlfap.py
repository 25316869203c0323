"""Radio link frequency assignment, with the statistics of the CELAR and GRAPH instances.

The frequencies and the shares here were measured on those of Cabon, de Givry, Lobjois, Schiex and
Warners, "Radio Link Frequency Assignment". `scripts/benchmark rlfap` compares the two.
"""

from itertools import combinations, product
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from csplab.generators.base import Generator
from csplab.generators.edges import Share, share_of
from csplab.model import limits
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.frequencies import Mobility, Separation
from csplab.model.network.network import Network
from csplab.model.parameters import Count, Integer, Parameters, Real, described_as

if TYPE_CHECKING:
    from csplab.jit.sampling import Draws
from csplab.generators.edges import draws_from

DUPLEX_GAP = 238  # How far apart the frequencies of the two links of a pair have to be.

_LOWER_HALVES = (
    [*range(16, 157, 14), *range(414, 555, 14)],
    [*range(30, 143, 14), *range(428, 541, 14)],
)
_DOMAINS = [sorted(half + [value + DUPLEX_GAP for value in half]) for half in _LOWER_HALVES]
_DOMAIN_ODDS = (57, 43)
_CONSTRAINT_COUNT_ODDS = (20, 28, 5, 47)  # Of 1 to 4 constraints between two pairs at a site.
_CLASS_ODDS = (19, 30, 24, 27)  # Of each of the four weights.
_DISTANCE_DECILES = (0, 42, 80, 112, 146, 180, 210, 244, 280, 340, 524)
_SITE_DEMANDS = (1, 2, 2, 3, 3, 4, 6)  # How strongly a site draws pairs. Some sites are hubs.

Weights = Annotated[
    tuple[Annotated[Integer, Field(ge=0, le=10**12)], ...],
    Field(min_length=4, max_length=4),
    described_as("four whole numbers up to 10^12, as in [1000, 100, 10, 1]"),
]


class Rlfap(Parameters):
    links: Count = Field(description="Number of links, which are the variables. Two make a pair.")
    site_size: Annotated[Real, Field(ge=1, le=100)] = Field(
        3.5, description="Mean number of pairs that end at a site."
    )
    reach: Count = Field(8, description="How many sites apart, at most, a pair's two ends lie.")
    weights: Weights = Field((1000, 100, 10, 1), description="The cost of each of four classes.")
    mobility: Share = Field(
        0.0, description="Share of the pairs that have a frequency already, and pay to leave it."
    )

    @model_validator(mode="after")
    def _pair_up(self) -> Self:
        if self.links % 2:
            raise ValueError(f"links come in pairs, and {self.links} is odd. Add one")
        limits.VARIABLES.validate(self.links)
        limits.FUNCTIONS.validate(self.expected_constraints)
        return self

    @property
    def expected_constraints(self) -> int:
        return int(2 * self.links * self.site_size)


def generate(params: Rlfap, seed: int) -> Network:
    draws, builder, pairs = draws_from(seed), Builder(), params.links // 2
    for pair in range(pairs):
        domain = _DOMAINS[draws.weighted(_DOMAIN_ODDS)]
        builder.add_variables((link + 1 for link in _links_of(pair)), 2, domain)
    for pair in range(pairs):
        Separation("=", DUPLEX_GAP, HARD).add_to(builder, *_links_of(pair))
    neighbors = {both for site in _draw_sites(params, draws) for both in combinations(site, 2)}
    for first, second in sorted(neighbors):
        scopes = draws.shuffled(product(_links_of(first), _links_of(second)))
        for scope in sorted(scopes[: 1 + draws.weighted(_CONSTRAINT_COUNT_ODDS)]):
            weight = params.weights[draws.weighted(_CLASS_ODDS)]
            Separation(">", _draw_distance(draws), weight).add_to(builder, *scope)
    # Drawn last, so that the same seed gives the same constraints with any mobility.
    for pair in sorted(draws.shuffled(range(pairs))[: share_of(pairs, params.mobility)]):
        _add_mobility(builder, pair, params.weights[draws.weighted(_CLASS_ODDS)], draws)
    return builder.network()


def _links_of(pair: int) -> tuple[int, int]:
    return 2 * pair, 2 * pair + 1


def _draw_sites(params: Rlfap, draws: "Draws") -> list[list[int]]:
    """The pairs that end at each site. Sites lie on a ring, and a pair joins two near ones."""
    count = max(2, round(params.links / params.site_size))
    demands = [draws.choice(_SITE_DEMANDS) for _ in range(count)]
    tickets = [site for site, demand in enumerate(demands) for _ in range(demand)]
    reach = min(params.reach, count // 2)
    sites: list[list[int]] = [[] for _ in range(count)]
    for pair in range(params.links // 2):
        first = second = draws.choice(tickets)
        while second == first or draws.below(max(_SITE_DEMANDS)) >= demands[second]:
            second = (first + draws.below(2 * reach + 1) - reach) % count
        sites[first].append(pair)
        sites[second].append(pair)
    return sites


def _draw_distance(draws: "Draws") -> int:
    return int(np.interp(10 * draws.fraction(), range(11), _DISTANCE_DECILES))


def _add_mobility(builder: Builder, pair: int, weight: int, draws: "Draws") -> None:
    x, y = _links_of(pair)
    domain = builder.variables[x].domain
    initial = int(draws.choice(domain))
    partner = initial + DUPLEX_GAP if initial + DUPLEX_GAP in domain else initial - DUPLEX_GAP
    Mobility(initial, weight).add_to(builder, x)
    Mobility(partner, weight).add_to(builder, y)


RLFAP = Generator(
    name="rlfap",
    summary="Radio link frequency assignment, like the CELAR and GRAPH instances.",
    parameters=Rlfap,
    generate=generate,
    # Equal tables are shared, but each constraint is packed both ways, at 4 bytes a cost.
    footprint=lambda params: 100_000_000 + params.expected_constraints * 18_000,
)
