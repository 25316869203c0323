"""Two puzzles: n queens, and the zebra, as section 1.2 of Riff-Rojas's thesis tells it."""

from functools import partial
from itertools import combinations
from typing import Annotated

import numpy as np
from pydantic import Field

from csplab.formats.infix.parser import Parser
from csplab.formats.infix.vocabulary import Vocabulary
from csplab.generators.base import Generator
from csplab.generators.edges import pair_count
from csplab.model.constraints.all_different import AllDifferent
from csplab.model.lowering.constraints import add_constraint
from csplab.model.network.builder import Builder
from csplab.model.network.network import Network
from csplab.model.network.tables import DenseTable
from csplab.model.parameters import Count, Parameters
from csplab.model.stated.expressions import Reference


class Queens(Parameters):
    n: Annotated[Count, Field(le=1000)] = Field(description="Number of queens, rows and columns.")


def _queens(params: Queens, _: int) -> Network:
    builder, n = Builder(), params.n
    builder.add_variables((f"q{row}" for row in range(1, n + 1)), n, range(1, n + 1))
    for x, y in combinations(range(n), 2):
        builder.add_shared((x, y), y - x, partial(_attacks, n, y - x))
    return builder.network()


def _attacks(n: int, rows_apart: int) -> DenseTable:
    columns_apart = abs(np.arange(n)[:, None] - np.arange(n))
    return DenseTable((columns_apart == 0) | (columns_apart == rows_apart))


QUEENS = Generator(
    name="queens",
    summary="N queens: a column for each row, and a constraint for each pair of rows.",
    parameters=Queens,
    generate=_queens,
    footprint=lambda params: pair_count(params.n) * (4 * params.n * (params.n + 16) + 1000),
)


_GROUPS = (
    ("red", "blue", "yellow", "white", "green"),
    ("painter", "sculptor", "diplomat", "doctor", "violinist"),
    ("english", "spanish", "japanese", "norwegian", "italian"),
    ("tea", "juice", "coffee", "milk", "wine"),
    ("dog", "snails", "fox", "horse", "zebra"),
)
_CLUES = (
    "english == red",
    "spanish == dog",
    "japanese == painter",
    "italian == tea",
    "norwegian == 1",
    "green == coffee",
    "green == white + 1",  # Anywhere to the right would allow more than the one solution.
    "sculptor == snails",
    "diplomat == yellow",
    "milk == 3",
    "abs(norwegian - blue) == 1",
    "violinist == juice",
    "abs(fox - doctor) == 1",
    "abs(horse - diplomat) == 1",
)


def _zebra(_params: Parameters, _seed: int) -> Network:
    """Each variable is a house."""
    builder = Builder()
    for group in _GROUPS:
        builder.add_variables(group, len(group), range(1, 6))
        items = tuple(Reference(builder.index_of(name)) for name in group)
        AllDifferent(items).lower(builder, 1, "alldifferent")
    names, domains = zip(*builder.variables, strict=True)
    parser = Parser(Vocabulary(names, domains))
    for clue in _CLUES:
        add_constraint(builder, parser.parse(clue), 1, clue)
    return builder.network()


ZEBRA = Generator(
    name="zebra",
    summary="The zebra puzzle: five houses, and one solution.",
    generate=_zebra,
    footprint=lambda _: 100_000,
)
