"""Riff-Rojas's weight for a constraint, and what a variable's constraints cost with such weights.

"Résolution de problèmes de satisfaction de contraintes avec des algorithmes évolutionnistes".
"""

import numpy as np
from numpy.typing import NDArray

from csplab.engines.packing.constraints import Constraints, cost_of
from csplab.jit.compiler import step
from csplab.model.network.ragged import Numbers

Weights = NDArray[np.float64]
"""Floats, since a weight times a cost may not fit an integer. They are exact up to 2^53."""

UNSET = -1  # The value of a variable that has none yet.


def contributions(constraints: Constraints) -> Weights:
    """Definitions 3.2.3 and 3.5.2: for each constraint, the sum of its variables' degrees."""
    degrees = np.diff(constraints.first_use)[constraints.member]
    totals = np.concatenate([[0], np.cumsum(degrees)])[constraints.first_member]
    return np.diff(totals).astype(np.float64)


@step
def weigh_variable(
    constraints: Constraints, weights: Weights, values: Numbers, start: int, x: int
) -> float:
    """The weighted cost of a variable's constraints, when variable y has `values[start + y]`.

    This is the thesis's mff and nc or, with weights of 1, its mc.
    """
    total = 0.0
    for use in range(constraints.first_use[x], constraints.first_use[x + 1]):
        index = constraints.use[use]
        total += weights[index] * cost_of(constraints, index, values, start)
    return total


@step
def degree_of(constraints: Constraints, x: int) -> int:
    return constraints.first_use[x + 1] - constraints.first_use[x]
