"""The ledger: an assignment, each constraint's cost and weights, and what each value would cost.

After every move, a cell holds the weighted cost of its variable's tables with that value, while
the other variables keep theirs. A sum has only its total and each variable's share in it, and is
priced when a variable is scored. So no step grows with the width of a sum.

`ledger_layout` explains cells, shares, and indexed and listed tables.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.driver.anytime import AnytimeSearch, Progress, record_best
from csplab.engines.moves.ledger_layout import (
    LISTED,
    IndexedTables,
    Indices,
    LedgerLayout,
    ListedTables,
    Sums,
    ledger_form,
)
from csplab.engines.packing.constraints import least_excess
from csplab.jit.compiler import Kernel, Tally, step
from csplab.jit.index_set import IndexSet, empty, exclude, include, new_index_set
from csplab.jit.random import Stream, below, new_stream
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.model.network.ragged import Numbers


class LedgerTally(Tally):
    cost: int = 0  # of the current assignment, without weights
    soft_price: float = 1.0  # what a search makes of one unit of weighted soft cost
    hard_price: float = 1.0  # and of one unit of weight on a violated hard constraint
    typical_cost: float = 1.0  # of a soft constraint, which is where that price starts
    moves_any: int = 0  # whether variables that are not in conflict may move too
    work: int = 0  # about how many cells have been read or written, which stands in for a clock


class Ledger(NamedTuple):
    layout: LedgerLayout
    stream: Stream
    tally: LedgerTally
    values: Numbers  # by variable
    best_values: Numbers
    unsaved: IndexSet  # the variables that may differ from their best values

    # By constraint.
    costs: Numbers
    soft_weight: Numbers  # multiplies its soft costs
    hard_weight: Numbers  # what it counts for where it forbids
    soft_violated: IndexSet
    hard_violated: IndexSet

    # By cell: the weighted costs of its variable's tables, up to a constant for the variable.
    soft: Numbers
    hard: Numbers
    touched: IndexSet  # the variables for which those have changed, until a search takes them out

    # Following conflicts takes a pass over a scope whenever its constraint breaks or mends.
    follows_conflicts: bool
    violations: Indices  # by variable: how many of its constraints cost something
    conflicts: IndexSet  # the variables that have any

    entry: Numbers  # by indexed constraint: the one that the assignment picks
    misses: Indices  # by tuple: how many of its cells are not held
    missed: Indices  # by tuple: the XOR of those cells, which is the cell when only one is left
    totals: Numbers  # by sum
    shares: Numbers
    term_entry: Numbers  # by term

    scores: NDArray[np.float64]  # by value of the variable that was scored last


def new_ledger(layout: LedgerLayout, seed: int, follows_conflicts: bool) -> Ledger:
    """Allocates the arrays of one search, which `recount` fills."""
    variables, constraints, cells = layout.variables, layout.constraints, len(layout.variable_of)
    tuples = len(layout.listed.cost)
    return Ledger(
        layout=layout,
        stream=new_stream(seed),
        tally=LedgerTally(),
        values=np.zeros(variables, np.int64),
        best_values=np.zeros(variables, np.int64),
        unsaved=new_index_set(variables),
        costs=np.zeros(constraints, np.int64),
        soft_weight=np.ones(constraints, np.int64),
        hard_weight=np.ones(constraints, np.int64),
        soft_violated=new_index_set(constraints),
        hard_violated=new_index_set(constraints),
        soft=np.zeros(cells, np.int64),
        hard=np.zeros(cells, np.int64),
        touched=new_index_set(variables),
        follows_conflicts=follows_conflicts,
        violations=np.zeros(variables, np.int32),
        conflicts=new_index_set(variables),
        entry=np.zeros(layout.first_sum, np.int64),
        misses=np.zeros(tuples, np.int32),
        missed=np.zeros(tuples, np.int32),
        totals=np.zeros(constraints - layout.first_sum, np.int64),
        shares=np.zeros(layout.sums.shares, np.int64),
        term_entry=np.zeros(len(layout.sums.factor), np.int64),
        scores=np.zeros(np.diff(layout.first_cell).max(initial=0)),
    )


@step
def size_of(state: Ledger, x: int) -> int:
    return state.layout.first_cell[x + 1] - state.layout.first_cell[x]


@step
def _difference(cost: int, other: int, penalty: int) -> tuple[int, int]:
    """The soft and the hard part of a cost, less those of another."""
    soft = (cost if cost < penalty else 0) - (other if other < penalty else 0)
    return soft, int(cost >= penalty) - int(other >= penalty)


@step
def draw_other_value(state: Ledger, x: int) -> int:
    """Any but the variable's present one. It needs to have two."""
    value = below(state.stream, size_of(state, x) - 1)
    return value + 1 if value >= state.values[x] else value


@step
def set_cost(state: Ledger, constraint: int, cost: int) -> None:
    """Notes what a constraint costs, in the total and in the sets of violations and conflicts."""
    old = state.costs[constraint]
    if cost == old:
        return
    state.costs[constraint] = cost
    state.tally.cost += cost - old
    if old == state.layout.penalty:
        exclude(state.hard_violated, constraint)
    elif old > 0:
        exclude(state.soft_violated, constraint)
    if cost == state.layout.penalty:
        include(state.hard_violated, constraint)
    elif cost > 0:
        include(state.soft_violated, constraint)
    if state.follows_conflicts and (old == 0 or cost == 0):
        _count_violation(state, constraint, 1 if cost else -1)


@step
def _count_violation(state: Ledger, constraint: int, change: int) -> None:
    layout = state.layout
    for member in range(layout.first_member[constraint], layout.first_member[constraint + 1]):
        x = layout.member[member]
        state.violations[x] += change
        if state.violations[x]:
            include(state.conflicts, x)
        else:
            exclude(state.conflicts, x)


@step
def count_move(state: Ledger, progress: Progress) -> None:
    """Counts a move that has been made, and keeps the assignment if it is the best so far."""
    progress.tally.effort += 1
    if state.tally.cost < progress.tally.best:
        record_best(progress, state.tally.cost)
        save_best(state)


@step
def save_best(state: Ledger) -> None:
    for index in range(state.unsaved.tally.count):
        x = state.unsaved.items[index]
        state.best_values[x] = state.values[x]
    empty(state.unsaved)


_WORK_PER_USE = 4  # In cells, for the bookkeeping around them.


@step
def apply_move(state: Ledger, x: int, value: int) -> None:
    """Gives a variable a value other than its present one."""
    old, first = state.values[x], state.layout.first_cell[x]
    _follow_indexed(state, x, value - old)
    for cell, more_misses in ((first + old, 1), (first + value, -1)):
        _follow_listed(state, cell, more_misses)
    _follow_sums(state, x, old, value)
    _follow_terms(state, x, value - old)
    state.values[x] = value
    include(state.unsaved, x)


@step
def excess(sums: Sums, index: int, total: int) -> int:
    """How far a total is from satisfying a sum. It does satisfy it at 0 or below."""
    return least_excess(sums, index, total, total)


@step
def _follow_indexed(state: Ledger, x: int, shift: int) -> None:
    """Swaps each table's old entries for its new ones, in the cells of its other variables."""
    tables, entries = state.layout.indexed, state.layout.indexed.entries
    for use in range(tables.first_use[x], tables.first_use[x + 1]):
        constraint, jump = tables.use_function[use], shift * tables.use_stride[use]
        entry = state.entry[constraint]
        soft_weight, hard_weight = state.soft_weight[constraint], state.hard_weight[constraint]
        for axis in range(tables.first_axis[constraint], tables.first_axis[constraint + 1]):
            y, stride = tables.variable[axis], tables.stride[axis]
            if y == x:
                continue
            at = entry - state.values[y] * stride
            for cell in range(state.layout.first_cell[y], state.layout.first_cell[y + 1]):
                soft, hard = _difference(entries[at + jump], entries[at], state.layout.penalty)
                state.soft[cell] += soft_weight * soft
                state.hard[cell] += hard_weight * hard
                at += stride
            include(state.touched, y)
            state.tally.work += size_of(state, y) + _WORK_PER_USE
        state.entry[constraint] = entry + jump
        set_cost(state, constraint, entries[entry + jump])


@step
def _follow_listed(state: Ledger, cell: int, more_misses: int) -> None:
    """Follows a cell that is left (+1) or taken (-1).

    A tuple's cost counts in one of its cells exactly while all its other cells are held.
    """
    listed = state.layout.listed
    state.tally.work += _WORK_PER_USE * (listed.first_use[cell + 1] - listed.first_use[cell])
    for use in range(listed.first_use[cell], listed.first_use[cell + 1]):
        index = listed.use_tuple[use]
        before, missed_before = state.misses[index], state.missed[index]
        after, missed_after = before + more_misses, missed_before ^ cell
        state.misses[index], state.missed[index] = after, missed_after
        other_misses = min(before, after)
        if other_misses > 1:
            continue
        constraint = listed.constraint[index]
        soft, hard = _beyond_default(listed, index, state.layout.penalty)
        soft *= -more_misses * state.soft_weight[constraint]
        hard *= -more_misses * state.hard_weight[constraint]
        if other_misses == 1:
            add_to_cell(state, missed_before if before == 1 else missed_after, soft, hard)
        else:
            for member in range(listed.first_cell[index], listed.first_cell[index + 1]):
                if listed.cell[member] != cell:
                    add_to_cell(state, listed.cell[member], soft, hard)
            cost = listed.cost[index] if after == 0 else listed.default[constraint]
            set_cost(state, constraint, cost)


@step
def _beyond_default(listed: ListedTables, index: int, penalty: int) -> tuple[int, int]:
    return _difference(listed.cost[index], listed.default[listed.constraint[index]], penalty)


@step
def add_to_cell(state: Ledger, cell: int, soft: int, hard: int) -> None:
    state.soft[cell] += soft
    state.hard[cell] += hard
    include(state.touched, state.layout.variable_of[cell])
    state.tally.work += _WORK_PER_USE


@step
def _follow_sums(state: Ledger, x: int, old: int, new: int) -> None:
    sums = state.layout.sums
    for use in range(sums.first_use[x], sums.first_use[x + 1]):
        index, share = sums.use_sum[use], sums.use_share[use]
        state.totals[index] += state.shares[share + new] - state.shares[share + old]
        price_sum(state, index)
        state.tally.work += _WORK_PER_USE


@step
def price_sum(state: Ledger, index: int) -> None:
    sums, constraint = state.layout.sums, state.layout.first_sum + index
    is_violated = excess(sums, index, state.totals[index]) > 0
    set_cost(state, constraint, sums.cost[index] if is_violated else 0)


@step
def _follow_terms(state: Ledger, x: int, shift: int) -> None:
    """Updates the shares of the variables that have a term in common with this one."""
    sums, terms = state.layout.sums, state.layout.sums.terms
    for use in range(terms.first_use[x], terms.first_use[x + 1]):
        term, jump = terms.use_function[use], shift * terms.use_stride[use]
        for axis in range(terms.first_axis[term], terms.first_axis[term + 1]):
            y, stride = terms.variable[axis], terms.stride[axis]
            if y == x:
                continue
            at, share = state.term_entry[term] - state.values[y] * stride, sums.axis_share[axis]
            for value in range(size_of(state, y)):
                change = terms.entries[at + jump] - terms.entries[at]
                state.shares[share + value] += sums.factor[term] * change
                at += stride
            state.tally.work += size_of(state, y) + _WORK_PER_USE
        state.term_entry[term] += jump


@Kernel
def recount(state: Ledger, at_random: bool) -> None:
    """Computes every cost, for uniformly random values or for those that the state has."""
    layout = state.layout
    for x in range(layout.variables):
        if at_random:
            state.values[x] = below(state.stream, size_of(state, x))
        include(state.unsaved, x)
        include(state.touched, x)
    for cell in range(layout.first_cell[layout.variables]):
        state.soft[cell] = state.hard[cell] = 0
    for share in range(layout.sums.shares):
        state.shares[share] = 0

    for constraint in range(layout.first_sum):
        if layout.indexed.start[constraint] == LISTED:
            cost = _count_misses(state, constraint)
        else:
            state.entry[constraint] = _entry_of(layout.indexed, state, constraint)
            cost = layout.indexed.entries[state.entry[constraint]]
        set_cost(state, constraint, cost)
        soft, hard = state.soft_weight[constraint], state.hard_weight[constraint]
        _add_table(state, constraint, soft, hard)
    for index in range(layout.constraints - layout.first_sum):
        _count_sum(state, index)


@step
def add_weight(state: Ledger, constraint: int, soft: int, hard: int) -> None:
    """Adds to a constraint's two weights. The caller keeps them from overflowing the costs."""
    state.soft_weight[constraint] += soft
    state.hard_weight[constraint] += hard
    if constraint < state.layout.first_sum:  # A sum is weighed only when a variable is scored.
        _add_table(state, constraint, soft, hard)


@step
def _entry_of(tables: IndexedTables, state: Ledger, function: int) -> int:
    entry = tables.start[function]
    for axis in range(tables.first_axis[function], tables.first_axis[function + 1]):
        entry += state.values[tables.variable[axis]] * tables.stride[axis]
    return entry


@step
def _count_misses(state: Ledger, constraint: int) -> int:
    """Returns the constraint's cost."""
    listed = state.layout.listed
    cost = listed.default[constraint]
    for index in range(listed.first_tuple[constraint], listed.first_tuple[constraint + 1]):
        state.misses[index] = state.missed[index] = 0
        for member in range(listed.first_cell[index], listed.first_cell[index + 1]):
            cell = listed.cell[member]
            x = state.layout.variable_of[cell]
            if cell != state.layout.first_cell[x] + state.values[x]:
                state.misses[index] += 1
                state.missed[index] ^= cell
        if state.misses[index] == 0:
            cost = listed.cost[index]
    return cost


@step
def _add_table(state: Ledger, constraint: int, soft: int, hard: int) -> None:
    """Adds a table's costs, with these weights, to the cells of its variables."""
    tables = state.layout.indexed
    if tables.start[constraint] == LISTED:
        _add_listing(state, constraint, soft, hard)
        return
    for axis in range(tables.first_axis[constraint], tables.first_axis[constraint + 1]):
        x, stride = tables.variable[axis], tables.stride[axis]
        at = state.entry[constraint] - state.values[x] * stride
        for cell in range(state.layout.first_cell[x], state.layout.first_cell[x + 1]):
            soft_cost, hard_cost = _difference(tables.entries[at], 0, state.layout.penalty)
            state.soft[cell] += soft * soft_cost
            state.hard[cell] += hard * hard_cost
            at += stride
        include(state.touched, x)
        state.tally.work += size_of(state, x)


@step
def _add_listing(state: Ledger, constraint: int, soft: int, hard: int) -> None:
    listed = state.layout.listed
    for index in range(listed.first_tuple[constraint], listed.first_tuple[constraint + 1]):
        state.tally.work += 1
        if state.misses[index] > 1:
            continue
        soft_cost, hard_cost = _beyond_default(listed, index, state.layout.penalty)
        if state.misses[index] == 1:
            add_to_cell(state, state.missed[index], soft * soft_cost, hard * hard_cost)
        else:
            for member in range(listed.first_cell[index], listed.first_cell[index + 1]):
                add_to_cell(state, listed.cell[member], soft * soft_cost, hard * hard_cost)


@step
def _count_sum(state: Ledger, index: int) -> None:
    sums, terms = state.layout.sums, state.layout.sums.terms
    state.totals[index] = 0
    for term in range(sums.first_term[index], sums.first_term[index + 1]):
        entry = state.term_entry[term] = _entry_of(terms, state, term)
        state.totals[index] += sums.factor[term] * terms.entries[entry]
        for axis in range(terms.first_axis[term], terms.first_axis[term + 1]):
            x, stride = terms.variable[axis], terms.stride[axis]
            at = entry - state.values[x] * stride
            for value in range(size_of(state, x)):
                added = sums.factor[term] * terms.entries[at + value * stride]
                state.shares[sums.axis_share[axis] + value] += added
    price_sum(state, index)


class LedgerSearch(AnytimeSearch):
    """A search that keeps a ledger."""

    def __init__(
        self, network: Network, budget: Budget, seed: int, follows_conflicts: bool = True
    ) -> None:
        self.layout, prices = ledger_form(network)
        super().__init__(prices, budget, "moves")
        self.state = new_ledger(self.layout, seed, follows_conflicts)
        self.state.tally.hard_price = self.state.tally.typical_cost = prices.typical_cost
        self.best_values = self.state.best_values
        self._recount = recount.compiled_for(self.state, True)

    def recount(self, at_random: bool) -> None:
        self._recount(self.state, at_random)

    def start_again(self) -> None:
        """Draws a new assignment, and keeps it if it is the best so far."""
        self.recount(at_random=True)
        if self.state.tally.cost < self.progress.tally.best:
            record_best(self.progress, self.state.tally.cost)
            self.state.best_values[:] = self.state.values

    def start(self) -> None:
        self.recount(at_random=self.draws_unless_given(self.state.values))
        self.state.best_values[:] = self.state.values
        self.progress.tally.best = self.state.tally.cost
