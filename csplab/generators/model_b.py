"""Random binary networks of model B.

Hao and Pannier, "An Experimental Study of Local Search for Constraint Solving", section 5.1.
"""

from decimal import Decimal
from math import exp, expm1, log, log1p
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from csplab.generators.base import Generator
from csplab.generators.edges import (
    Share,
    draws_from,
    joining_edges,
    pair_count,
    share_of,
    uniform_edges,
)
from csplab.model.network.network import CostFunction, Network, Variable
from csplab.model.network.tables import DenseTable
from csplab.model.parameters import Count, Parameters


class ModelB(Parameters):
    n: Count = Field(description="Number of variables.")
    d: Count = Field(description="Number of values in each domain.")
    p1: Share = Field(description="Density: the share of the pairs of variables with a constraint.")
    p2: Share = Field(description="Tightness: the share of its pairs of values that each forbids.")

    @property
    def constraints(self) -> int:
        return share_of(pair_count(self.n), self.p1)

    @property
    def forbidden_pairs(self) -> int:
        return share_of(self.d**2, self.p2)


def generate(params: ModelB, seed: int) -> Network:
    draws = draws_from(seed)
    scopes = uniform_edges(params.n, params.constraints, draws)
    forbidden = draws.subsets(len(scopes), params.d**2, params.forbidden_pairs)
    return _binary_network(params, scopes, forbidden)


def _binary_network(
    params: ModelB, scopes: list[tuple[int, int]], forbidden: NDArray[np.bool_]
) -> Network:
    domain, tables = tuple(range(params.d)), forbidden.reshape(-1, params.d, params.d)
    return Network(
        (Variable(str(x), domain) for x in range(params.n)),
        map(CostFunction, scopes, map(DenseTable, tables)),
    )


def kappa(params: ModelB) -> float | None:
    """Constrainedness: instances tend to have solutions below 1, and none above it.

    kappa = (n - 1) / 2 * p1 * log_d(1 / (1 - p2))
    """
    if params.d == 1 or params.p2 == 1:
        return None
    return (params.n - 1) / 2 * params.p1 * log(1 / (1 - params.p2), params.d)


def class_name(params: ModelB) -> str:
    """The paper's n.d.p1.p2, as long as the shares are whole percentages."""
    p1, p2 = (Decimal(repr(share)) * 100 for share in (params.p1, params.p2))
    if p1 % 1 or p2 % 1:
        return f"n={params.n} d={params.d} p1={params.p1} p2={params.p2}"
    return f"{params.n}.{params.d}.{int(p1)}.{int(p2)}"


def footprint(params: ModelB) -> int:
    # A table is held as drawn (1 byte a cost), as stated (8), and packed both ways (2 each).
    per_constraint = params.d * (9 * params.d + 4 * (params.d + 16)) + 1000
    return params.constraints * per_constraint + params.n * (64 * params.d + 1000)


RANDOM = Generator(
    name="random",
    summary="Random binary Max-CSP with exact counts of constraints and forbidden pairs (model B).",
    parameters=ModelB,
    generate=generate,
    footprint=footprint,
    class_name=class_name,
    properties=lambda params: {"kappa": kappa(params)},
)


class Planted(ModelB):
    """With a hidden solution, as in figure 4.19 and annex B of Riff-Rojas, "Résolution de problèmes
    de satisfaction de contraintes avec des algorithmes évolutionnistes"."""

    @model_validator(mode="after")
    def _have_a_constraint(self) -> Self:
        if self.constraints == 0:
            raise ValueError("this gives no constraint to join the variables to. Raise p1 or n")
        return self


def generate_planted(params: Planted, seed: int) -> Network:
    draws, d = draws_from(seed), params.d
    scopes = uniform_edges(params.n, params.constraints, draws)
    scopes += joining_edges(params.n, scopes, [], draws)

    solution = [draws.below(d) for _ in range(params.n)]
    others = d * d - 1  # The pairs of values that may be forbidden: all but the solution's.
    forbidden = draws.subsets(len(scopes), others, min(params.forbidden_pairs, others))
    spared = [row * others + solution[x] * d + solution[y] for row, (x, y) in enumerate(scopes)]
    return _binary_network(params, scopes, np.insert(forbidden.ravel(), spared, False))


def expected_solutions(params: Planted) -> float | None:
    """The expected number of solutions, or None if that is too large for a float.

    Equation B.3: the mean of a Poisson count, given that it is not 0.
    """
    if params.p2 == 1:
        return 1.0
    n, p1 = params.n, params.p1
    constraints = p1 * n * (n - 1) / 2 + n * (1 - p1) ** (n - 1)
    try:
        mean = exp(n * log(params.d) + constraints * log1p(-params.p2))
    except OverflowError:
        return None
    return mean / -expm1(-mean) if mean else 1.0


PLANTED = Generator(
    name="planted",
    summary="Random binary CSP with a hidden solution.",
    parameters=Planted,
    generate=generate_planted,
    footprint=footprint,
    properties=lambda params: {"expected_solutions": expected_solutions(params)},
)
