"""The current assignment, what each stated constraint costs in it, and who is in conflict."""

from typing import NamedTuple

import numpy as np

from csplab.engines.packing.constraints import Constraints, cost_of
from csplab.jit.compiler import Kernel, Tally, step
from csplab.jit.random import Stream, below
from csplab.model.network.ragged import Array, Numbers


class SolutionTally(Tally):
    cost: int = 0  # of all the constraints
    conflicts: int = 0  # how many variables have a constraint with a cost
    changes: int = 0  # how often a value has been set, which tells when a ranking is out of date


class Solution(NamedTuple):
    tally: SolutionTally
    values: Numbers  # by variable
    costs: Numbers  # by constraint
    violated: Numbers  # by variable: how many of its constraints have a cost
    order: Numbers  # the variables, those in conflict first
    place: Numbers  # by variable, in that order


def new_solution(constraints: Constraints) -> Solution:
    variables = constraints.variables
    return Solution(
        tally=SolutionTally(),
        values=np.zeros(variables, np.int64),
        costs=np.zeros(constraints.functions, np.int64),
        violated=np.zeros(variables, np.int64),
        order=np.arange(variables, dtype=np.int64),
        place=np.arange(variables, dtype=np.int64),
    )


@Kernel
def set_up_solution(
    constraints: Constraints, solution: Solution, stream: Stream, at_random: bool
) -> None:
    """Computes the first costs, for uniformly random values or for those that it has."""
    if at_random:
        for x in range(constraints.variables):
            solution.values[x] = below(stream, constraints.domain_size[x])
    for x in range(constraints.variables):
        update_costs(constraints, solution, x)


@step
def update_costs(constraints: Constraints, solution: Solution, x: int) -> None:
    """Brings the costs and the conflicts up to date, after a variable's value has changed."""
    solution.tally.changes += 1
    for use in range(constraints.first_use[x], constraints.first_use[x + 1]):
        index = constraints.use[use]
        set_cost(constraints, solution, index, cost_of(constraints, index, solution.values))


@step
def set_cost(constraints: Constraints, solution: Solution, index: int, new: int) -> None:
    old, solution.costs[index] = solution.costs[index], new
    solution.tally.cost += new - old
    if (old > 0) != (new > 0):
        for member in range(constraints.first_member[index], constraints.first_member[index + 1]):
            _count_violation(solution, constraints.member[member], 1 if new else -1)


@step
def _count_violation(solution: Solution, x: int, change: int) -> None:
    """Counts one violation more or less for a variable, and keeps those in conflict first."""
    before, tally = solution.violated[x], solution.tally
    solution.violated[x] += change
    if before == 0 or solution.violated[x] == 0:
        border = tally.conflicts - 1 if change < 0 else tally.conflicts
        move_in_order(solution.order, solution.place, x, border)
        tally.conflicts += change


@step
def move_in_order(order: Array, place: Array, x: int, position: int) -> None:
    """Swaps a variable with the one at a position."""
    other = order[position]
    order[place[x]], order[position] = other, x
    place[other], place[x] = place[x], position


@step
def cost_around(constraints: Constraints, solution: Solution, free_index: Numbers, x: int) -> int:
    """What the constraints on a free variable cost, less those on one that was freed later.

    So a sum over the free variables counts each constraint once.
    """
    total = 0
    for use in range(constraints.first_use[x], constraints.first_use[x + 1]):
        index = constraints.use[use]
        cost = solution.costs[index]
        if cost:
            for member in range(
                constraints.first_member[index], constraints.first_member[index + 1]
            ):
                # A product, since a branch on the order of freeing could not be predicted.
                cost *= free_index[constraints.member[member]] <= free_index[x]
            total += cost
    return total
