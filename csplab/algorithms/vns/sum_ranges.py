"""The least and the most that each sum can still come to, and the cost that follows from that.

A term is *open* while one of its variables has no value, and may then add anything in its range.
On a problem without sums the state is None, and these steps compile to nothing.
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
from csplab.jit.compiler import Kernel, step
from csplab.jit.pointers import pointers
from csplab.jit.tally import Tally
from csplab.model.network import ragged
from csplab.model.network.ragged import Numbers
from csplab.model.network.sums import SumFunctions

ASSIGN, UNASSIGN = 1, -1


class RangeTally(Tally):
    cost: int = 0  # the sum of `costs`


class SumRanges(NamedTuple):
    sums: Sums
    tally: RangeTally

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
    return SumRanges(sums, RangeTally(), *by_term, least, most, np.zeros_like(least))


@Kernel
def set_up_sums(constraints: Constraints, solution: Solution, ranges: SumRanges) -> None:
    """Assigns the solution's values, and gives it the sums' costs."""
    constraints, solution, ranges = pointers(constraints), pointers(solution), pointers(ranges)
    for x in range(constraints.variables):
        shift_ranges(ranges, solution.values, x, ASSIGN)
    for index in range(constraints.functions - ranges.sums.first):
        _price(ranges, index)  # A sum may have no variable.
        set_cost(constraints, solution, ranges.sums.first + index, ranges.costs[index])


@step
def cost_of_sums(ranges: SumRanges | None) -> int:
    if ranges is None:
        return 0
    return ranges.tally.cost


@step
def shift_ranges(ranges: SumRanges | None, values: Numbers, x: int, direction: int) -> int:
    """Follows a variable that gets its value or loses it. Returns the change of the least cost."""
    if ranges is None:
        return 0
    terms, before = ranges.sums.terms, ranges.tally.cost
    for use in range(terms.first_use[x], terms.first_use[x + 1]):
        term = terms.use[use]
        was_open = ranges.unassigned_members[term] > 0
        ranges.unassigned_members[term] -= direction
        if was_open != (ranges.unassigned_members[term] > 0):
            index = ranges.owner[term]
            added = ranges.sums.factor[term] * dense_entry(terms, term, values)
            ranges.least[index] += direction * (added - ranges.least_added[term])
            ranges.most[index] += direction * (added - ranges.most_added[term])
            _price(ranges, index)
    return ranges.tally.cost - before


@step
def _price(ranges: SumRanges, index: int) -> None:
    cost = least_cost_of_sum(ranges.sums, index, ranges.least[index], ranges.most[index])
    ranges.tally.cost += cost - ranges.costs[index]
    ranges.costs[index] = cost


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
