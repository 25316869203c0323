"""What the generators share: their random draws, and the edges of a graph."""

from fractions import Fraction
from math import floor, isqrt
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from csplab.model.parameters import Real, described_as

if TYPE_CHECKING:
    from csplab.jit.sampling import Draws

Share = Annotated[Real, Field(ge=0, le=1), described_as("a share from 0 to 1, as in 0.15 for 15%")]


def share_of(total: int | Fraction, share: float) -> int:
    """A share of a total, rounded half up.

    It takes the share as it was written, since a float can fall just short of a half.
    """
    return floor(total * Fraction(repr(share)) + Fraction(1, 2))


def pair_count(items: int) -> int:
    return items * (items - 1) // 2


def pair_of_rank(rank: int) -> tuple[int, int]:
    """Numbers the pairs (0, 1), (0, 2), (1, 2), (0, 3) and so on."""
    larger = (1 + isqrt(1 + 8 * rank)) // 2
    return rank - pair_count(larger), larger


def draws_from(seed: int) -> "Draws":
    from csplab.jit import random, sampling  # Late, so that reading a config loads no compiler.

    return sampling.Draws(random.new_stream(seed))


def uniform_edges(n: int, count: int, draws: "Draws") -> list[tuple[int, int]]:
    """A uniform sample of the pairs of `n` vertices, in ascending order."""
    return sorted(map(pair_of_rank, draws.sample(pair_count(n), count)))


def joining_edges(
    n: int, edges: list[tuple[int, int]], groups: list[list[int]], draws: "Draws"
) -> list[tuple[int, int]]:
    """An edge from each isolated vertex to one that has some, as in Riff-Rojas's figure 4.19.

    It never joins two vertices of a group, so the hidden coloring stays a solution.
    """
    color = {x: index for index, group in enumerate(groups) for x in group}
    joined = sorted({x for edge in edges for x in edge})
    added = []
    for isolated in sorted(set(range(n)).difference(joined)):
        partner = draws.choice(joined)
        while color and color[partner] == color[isolated]:
            partner = draws.choice(joined)
        added.append((min(isolated, partner), max(isolated, partner)))
        joined.append(isolated)
    return added
