"""Limited discrepancy search with branch and bound, one node at a time.

Algorithm 3 of Levasseur, Boizumault and Loudni, "Heuristiques de choix de voisinage pour les
recherches à voisinage variable dans les WCSP".
"""

from typing import NamedTuple

import numpy as np

from csplab.engines.moves.solution import Solution, set_cost
from csplab.engines.packing.constraints import (
    Constraints,
    Sums,
    dense_entry,
    least_cost_of_sum,
)
from csplab.engines.packing.graph import LANES, WIDTH
from csplab.engines.packing.prices import Costs
from csplab.engines.propagation.soft_arcs import assign, tighten
from csplab.engines.propagation.subproblem import (
    Subproblem,
    branch_on,
    ceiling,
    count_below,
    go_back,
    least_of,
    mark_assigned,
    set_up,
)
from csplab.jit.compiler import Kernel, Tally, step
from csplab.jit.vectors import aligned_zeros, equal_lanes, filled, load, lowest_bit, store
from csplab.model.network import ragged
from csplab.model.network.ragged import Numbers
from csplab.model.network.sums import SumFunctions

ASSIGN, UNASSIGN = 1, -1


class SumRanges(NamedTuple):
    """The least and the most that each sum can still come to. Without sums, None takes its place.

    A term is *open* while one of its variables has no value, and may then add all in its range.
    """

    sums: Sums

    # By term.
    owner: Numbers
    least_added: Numbers
    most_added: Numbers
    unassigned_members: Numbers

    # By sum.
    least: Numbers
    most: Numbers
    costs: Numbers  # the least that it can cost


def new_sum_ranges(sums: Sums | None, stated: SumFunctions) -> SumRanges | None:
    """With no variable assigned. `set_up_sums` has to follow."""
    if sums is None:
        return None
    by_term = ragged.owners(stated.first_term), *stated.term_range, stated.terms.arity.copy()
    least, most = (ragged.sums(ends, stated.first_term) for ends in stated.term_range)
    return SumRanges(sums, *by_term, least, most, np.zeros_like(least))


@Kernel
def set_up_sums(constraints: Constraints, solution: Solution, ranges: SumRanges) -> None:
    """Assigns the solution's values, and gives it the sums' costs."""
    for x in range(constraints.variables):
        shift_ranges(ranges, solution.values, x, ASSIGN)
    for index in range(constraints.functions - ranges.sums.first):
        _price(ranges, index)  # A sum may have no variable.
        set_cost(constraints, solution, ranges.sums.first + index, ranges.costs[index])


@step
def shift_ranges(ranges: SumRanges | None, values: Numbers, x: int, direction: int) -> int:
    """Follows a variable that gets its value or loses it. Returns the change of the least cost."""
    if ranges is None:
        return 0
    terms, change = ranges.sums.terms, 0
    for use in range(terms.first_use[x], terms.first_use[x + 1]):
        term = terms.use[use]
        was_open = ranges.unassigned_members[term] > 0
        ranges.unassigned_members[term] -= direction
        if was_open != (ranges.unassigned_members[term] > 0):
            index = ranges.owner[term]
            added = ranges.sums.factor[term] * dense_entry(terms, term, values)
            ranges.least[index] += direction * (added - ranges.least_added[term])
            ranges.most[index] += direction * (added - ranges.most_added[term])
            change += _price(ranges, index)
    return change


@step
def _price(ranges: SumRanges, index: int) -> int:
    """Brings a sum's least cost up to date, and returns its change."""
    cost = least_cost_of_sum(ranges.sums, index, ranges.least[index], ranges.most[index])
    change, ranges.costs[index] = cost - ranges.costs[index], cost
    return change


@step
def update_sums(
    constraints: Constraints, solution: Solution, ranges: SumRanges | None, x: int
) -> None:
    """Gives the solution the costs of a variable's sums, once all the variables are assigned."""
    if ranges is None:
        return
    terms = ranges.sums.terms
    for use in range(terms.first_use[x], terms.first_use[x + 1]):
        index = ranges.owner[terms.use[use]]
        set_cost(constraints, solution, ranges.sums.first + index, ranges.costs[index])


class BranchTally(Tally):
    depth: int = 0  # how many variables are on the branch, and 0 when no tree is under way
    cut: int = 0  # whether the limit on discrepancies has cut anything off


class Branch(NamedTuple):
    """The path from the root to the present node."""

    discrepancies: int  # the most on one branch
    stride: int  # of `untried`
    tally: BranchTally
    ranges: SumRanges | None  # The lower bound includes what these have gained since the root.
    untried: Costs  # by depth: the variable's vector, where the tried values are dead

    # By depth.
    variable: Numbers
    value: Numbers  # the next to try
    allowance: Numbers  # the discrepancies left for this variable and those below
    tried: Numbers  # how many of its values have been tried


def new_branch(sub: Subproblem, discrepancies: int, ranges: SumRanges | None) -> Branch:
    stride = int(np.diff(sub.arcs.first_cell).max(initial=0))
    untried = aligned_zeros(sub.capacity * stride, sub.stack.dtype)
    by_depth = np.zeros((4, sub.capacity), np.int64)
    return Branch(discrepancies, stride, BranchTally(), ranges, untried, *by_depth)


@step
def visit_node(sub: Subproblem, branch: Branch) -> bool:
    """Visits the root, or the next value. Returns whether that completed a better assignment.

    Its values are then in the subproblem, and its cost is the upper bound.
    """
    depth, allowance = branch.tally.depth, branch.discrepancies
    if depth == 0:
        branch.tally.cut = 0
        set_up(sub)
    else:
        i, value = branch.variable[depth - 1], branch.value[depth - 1]
        allowance = branch.allowance[depth - 1] - branch.tried[depth - 1]
        branch.tried[depth - 1] += 1
        assign(sub, i, value)
        sub.tally.lower += shift_ranges(branch.ranges, sub.values, sub.variable[i], ASSIGN)

    is_open = tighten(sub)
    is_solution = is_open and depth == sub.tally.variables
    if is_solution:
        sub.tally.upper = sub.tally.lower
    elif is_open:
        _descend(sub, branch, _most_constrained(sub), allowance)
    _find_next_value(sub, branch)
    return is_solution


@step
def _most_constrained(sub: Subproblem) -> int:
    """The variable with the fewest unpruned values for each unassigned neighbor."""
    best, best_values, best_degree = 0, 1, 0
    for i in range(sub.tally.variables):
        if not sub.assigned[i]:
            values, degree = count_below(sub, i, ceiling(sub, i)), 1 + sub.degree[i]
            if values * best_degree < best_values * degree:
                best, best_values, best_degree = i, values, degree
    return best


@step
def _descend(sub: Subproblem, branch: Branch, i: int, allowance: int) -> None:
    """Puts a free variable on the branch, with all of its values untried."""
    depth = branch.tally.depth
    branch.variable[depth], branch.allowance[depth], branch.tried[depth] = i, allowance, 0
    for cell in range(0, sub.cells[i], WIDTH):
        costs = load(sub.stack, sub.where[i] + cell, LANES)
        store(branch.untried, depth * branch.stride + cell, costs)
    _add_sums(sub, branch.ranges, i, branch.untried, depth * branch.stride)
    branch_on(sub, depth, i)
    branch.tally.depth += 1


@step
def _add_sums(sub: Subproblem, ranges: SumRanges | None, i: int, costs: Costs, start: int) -> None:
    """Adds to a free variable's vector what each value would make its sums cost."""
    if ranges is None:
        return
    x = sub.variable[i]
    for value in range(sub.constraints.domain_size[x]):
        if costs[start + value] < ceiling(sub, i):
            sub.values[x] = value
            costs[start + value] += shift_ranges(ranges, sub.values, x, ASSIGN)
            shift_ranges(ranges, sub.values, x, UNASSIGN)


@step
def _find_next_value(sub: Subproblem, branch: Branch) -> None:
    """Backs up to a variable whose cheapest untried value is unpruned and within its allowance."""
    while branch.tally.depth:
        depth = branch.tally.depth - 1
        i, start = branch.variable[depth], depth * branch.stride
        go_back(sub, depth)
        if branch.tried[depth]:
            shift_ranges(branch.ranges, sub.values, sub.variable[i], UNASSIGN)
        cost = least_of(branch.untried, start, sub.cells[i])
        if cost < ceiling(sub, i):
            if branch.tried[depth] <= branch.allowance[depth]:
                branch.value[depth] = _first_with(branch.untried, start, cost)
                branch.untried[start + branch.value[depth]] = sub.dead
                return
            branch.tally.cut = 1
        mark_assigned(sub, i, 0)
        branch.tally.depth = depth


@step
def _first_with(costs: Costs, start: int, cost: int) -> int:
    """The first value that has this cost, in the vector at `start`. There has to be one."""
    cell = 0
    while True:
        vector = load(costs, start + cell, LANES)
        matches = equal_lanes(vector, filled(vector, cost))
        if matches:
            return cell + lowest_bit(matches)
        cell += WIDTH
