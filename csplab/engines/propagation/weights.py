"""Which variables have been branched on, and what dead ends have taught about the constraints."""

from typing import NamedTuple

import numpy as np

from csplab.engines.packing.constraints import Constraints
from csplab.jit.compiler import step
from csplab.model.network.ragged import Numbers

NO_CONSTRAINT = -1


class ConflictWeights(NamedTuple):
    assigned: Numbers  # by variable
    unassigned_members: Numbers  # by constraint
    weight: Numbers  # by constraint: 1, plus the dead ends that it caused
    failures: Numbers  # by variable: the dead ends that its constraints caused
    weighted_degree: Numbers  # by variable: over its constraints with two variables or more left


def new_weights(constraints: Constraints) -> ConflictWeights:
    arities, variables = np.diff(constraints.first_member), constraints.variables
    members = constraints.member[np.repeat(arities > 1, arities)]
    return ConflictWeights(
        assigned=np.zeros(variables, np.int64),
        unassigned_members=arities,
        weight=np.ones(constraints.functions, np.int64),
        failures=np.zeros(variables, np.int64),
        weighted_degree=np.bincount(members, minlength=variables).astype(np.int64),
    )


@step
def set_assigned(constraints: Constraints, weights: ConflictWeights, x: int, assigned: int) -> None:
    """Marks a variable as assigned (1) or as unassigned again (0), and updates the degrees."""
    weights.assigned[x], change = assigned, 1 - 2 * assigned
    for use in range(constraints.first_use[x], constraints.first_use[x + 1]):
        index = constraints.use[use]
        weights.unassigned_members[index] += change
        # It counts in weighted degrees with two variables left: has it just crossed that line?
        if weights.unassigned_members[index] == 2 - assigned:
            first, end = constraints.first_member[index], constraints.first_member[index + 1]
            for member in range(first, end):
                y = constraints.member[member]
                weights.weighted_degree[y] += change * weights.weight[index]


@step
def blame(constraints: Constraints, weights: ConflictWeights, index: int) -> None:
    """Raises the weight of the constraint that caused a dead end, if one is known."""
    if index != NO_CONSTRAINT:
        weights.weight[index] += 1
        for member in range(constraints.first_member[index], constraints.first_member[index + 1]):
            weights.failures[constraints.member[member]] += 1
            if weights.unassigned_members[index] > 1:
                weights.weighted_degree[constraints.member[member]] += 1
