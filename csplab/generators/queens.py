"""N queens on a board, none attacking another."""

from functools import partial
from itertools import combinations
from typing import Annotated

import numpy as np
from pydantic import Field

from csplab.generators.base import Generator
from csplab.generators.edges import pair_count
from csplab.model.network.builder import Builder
from csplab.model.network.network import Network
from csplab.model.network.tables import DenseTable
from csplab.model.parameters import Count, Parameters


class Queens(Parameters):
    n: Annotated[Count, Field(le=1000)] = Field(description="Number of queens, rows and columns.")


def generate(params: Queens, _: int) -> Network:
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
    generate=generate,
    footprint=lambda params: pair_count(params.n) * (4 * params.n * (params.n + 16) + 1000),
)
