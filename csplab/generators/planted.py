"""Random binary networks with a hidden solution.

Figure 4.19 and annex B of Riff-Rojas, "Résolution de problèmes de satisfaction de contraintes avec
des algorithmes évolutionnistes".
"""

import math
from typing import Self

import numpy as np
from pydantic import model_validator

from csplab.generators.base import Generator
from csplab.generators.edges import draws_from, joining_edges, uniform_edges
from csplab.generators.model_b import ModelB, binary_network, footprint
from csplab.model.network.network import Network


class Planted(ModelB):
    @model_validator(mode="after")
    def _have_a_constraint(self) -> Self:
        if self.constraints == 0:
            raise ValueError("this gives no constraint to join the variables to. Raise p1 or n")
        return self


def generate(params: Planted, seed: int) -> Network:
    draws, d = draws_from(seed), params.d
    scopes = uniform_edges(params.n, params.constraints, draws)
    scopes += joining_edges(params.n, scopes, [], draws)

    solution = [draws.below(d) for _ in range(params.n)]
    others = d * d - 1  # The pairs of values that may be forbidden: all but the solution's.
    forbidden = draws.subsets(len(scopes), others, min(params.forbidden_pairs, others))
    spared = [row * others + solution[x] * d + solution[y] for row, (x, y) in enumerate(scopes)]
    return binary_network(params, scopes, np.insert(forbidden.ravel(), spared, False))


def expected_solutions(params: Planted) -> float | None:
    """The expected number of solutions, or None if that is too large for a float.

    Equation B.3: the mean of a Poisson count, given that it is not 0.
    """
    if params.p2 == 1:
        return 1.0
    n, p1 = params.n, params.p1
    constraints = p1 * n * (n - 1) / 2 + n * (1 - p1) ** (n - 1)
    try:
        mean = math.exp(n * math.log(params.d) + constraints * math.log1p(-params.p2))
    except OverflowError:
        return None
    return mean / -math.expm1(-mean) if mean else 1.0


PLANTED = Generator(
    name="planted",
    summary="Random binary CSP with a hidden solution.",
    parameters=Planted,
    generate=generate,
    footprint=footprint,
    properties=lambda params: {"expected_solutions": expected_solutions(params)},
)
