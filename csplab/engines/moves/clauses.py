"""A network of two-valued variables as clauses, one for each tuple that costs something.

The state is an assignment, and how many literals of each clause it makes true.

A *literal* is twice a variable plus one of its values, and is true while the variable has that
value. A clause costs something when none of its literals is true.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.driver.anytime import NEVER, MeteredSearch, Progress, record_best
from csplab.engines.moves.ledger_layout import pack_listings
from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.prices import price
from csplab.jit.compiler import Kernel, Tally, copy_items, step
from csplab.jit.random import Stream, new_stream, random_bits
from csplab.model.budget import Budget
from csplab.model.network import ragged
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.ragged import Numbers

Indices = NDArray[np.int32]

_MOST_CLAUSES_PER_TABLE = 4  # On average. Fuller tables are quicker to look up.
_MOST_LITERALS = 2**31 - 1


class Clauses(NamedTuple):
    variables: int
    clauses: int
    cost: Numbers  # by clause
    first_literal: Indices  # by clause
    literal: Indices
    first_use: Indices  # by literal
    use_clause: Indices  # the clauses that hold each literal


def is_clausal(network: Network) -> bool:
    """Whether its variables have two values, and its functions are tables with few costs."""
    arrays = arrays_of(network)
    if len(arrays.sum_functions) or (arrays.sizes != 2).any():
        return False
    functions, tables = arrays.table_functions, arrays.table_functions.tables
    costly = ragged.sums(tables.costs > 0, tables.first_cost).astype(np.float64)
    costly += np.where(tables.default > 0, tables.cells - tables.rows, 0)
    literals = (costly * tables.arity)[functions.table_of].sum()
    return bool(
        0 < literals <= min(_MOST_CLAUSES_PER_TABLE * len(functions.member), _MOST_LITERALS)
    )


@packed_once
def clause_form(network: Network) -> Clauses:
    """The network has to be clausal."""
    arrays = arrays_of(network)
    functions, variables = arrays.table_functions, len(arrays.sizes)
    # Kernels leave out the functions without variables.
    functions = functions.take(np.flatnonzero(functions.arity)).with_own_tables()
    costly = functions.tables.made_dense(functions.tables.default > 0).made_sparse(new_default=0)
    negated = replace(costly, positions=1 - costly.positions)
    first_cell, penalty = 2 * np.arange(variables + 1), price(network).penalty
    listed = pack_listings(functions, negated, ~negated.is_dense, first_cell, penalty)
    lists = listed.first_cell, listed.cell, listed.first_use, listed.use_tuple
    return Clauses(variables, len(listed.cost), listed.cost, *(a.astype(np.int32) for a in lists))


XOR_SHIFT = 32
COUNT_MASK = 2**XOR_SHIFT - 1
"""A clause's *truth* has the count of its true literals in its low half. The high half is the XOR
of their variables, which is the variable when there is only one."""


class ClauseTally(Tally):
    cost: int = 0  # of the current assignment, without weights
    unsaved: int = 0  # the flips since the best assignment
    work: int = 0  # about how many numbers have been read or written, which stands in for a clock
    pause_at: int = 0  # the work at which a kernel hands control back


class ClauseState(NamedTuple):
    stream: Stream
    tally: ClauseTally
    values: NDArray[np.int8]  # by variable
    best_values: NDArray[np.int8]
    flipped: Indices  # the unsaved flips, while they are fewer than the variables
    truth: Numbers  # by clause


def new_clause_state(clauses: Clauses, seed: int) -> ClauseState:
    return ClauseState(
        stream=new_stream(seed),
        tally=ClauseTally(),
        values=np.zeros(clauses.variables, np.int8),
        best_values=np.zeros(clauses.variables, np.int8),
        flipped=np.zeros(clauses.variables + 1, np.int32),
        truth=np.zeros(clauses.clauses, np.int64),
    )


@step
def widened(numbers: Indices, index: int) -> int:
    """An item in 64 bits, so that the steps that it is passed to are compiled for one type."""
    return int(np.int64(numbers[index]))


@step
def count_truth(clauses: Clauses, state: ClauseState, at_random: bool) -> None:
    """For uniformly random values or for the state's own. The caller adds up the cost, from 0."""
    if at_random:
        for x in range(clauses.variables):
            state.values[x] = random_bits(state.stream, 1)
    state.tally.cost, state.tally.unsaved = 0, clauses.variables
    for clause in range(clauses.clauses):
        truth = 0
        for index in range(clauses.first_literal[clause], clauses.first_literal[clause + 1]):
            literal = widened(clauses.literal, index)
            # No processor can predict whether it is true, so there is no branch on that.
            is_true = 1 ^ (literal & 1) ^ state.values[literal >> 1]
            truth = (truth + is_true) ^ (is_true * (literal >> 1) << XOR_SHIFT)
        state.truth[clause] = truth
    state.tally.work += 2 * clauses.first_literal[clauses.clauses] + 8 * clauses.clauses


@step
def flip_value(clauses: Clauses, state: ClauseState, x: int) -> int:
    """Returns the literal that has become true. The caller brings the truths up to date."""
    value = 1 - state.values[x]
    state.values[x] = value
    state.flipped[min(state.tally.unsaved, clauses.variables)] = x
    state.tally.unsaved += 1
    return int(2 * x + value)


@step
def count_flip(clauses: Clauses, state: ClauseState, progress: Progress) -> None:
    """Counts a flip that has been made, and keeps the assignment if it is the best so far."""
    progress.tally.effort += 1
    if state.tally.cost >= progress.tally.best:
        return
    record_best(progress, state.tally.cost)
    if state.tally.unsaved < clauses.variables:
        for index in range(state.tally.unsaved):
            state.best_values[state.flipped[index]] ^= 1
    else:
        copy_items(state.values, state.best_values, clauses.variables)
    state.tally.unsaved = 0


class ClauseSearch(MeteredSearch):
    """A subclass calls `use_both` with its kernels, and with what they keep beside the state."""

    def __init__(self, network: Network, budget: Budget, seed: int) -> None:
        super().__init__(price(network), budget, "moves")
        self.clauses = clause_form(network)
        self.state = new_clause_state(self.clauses, seed)
        self.best_values = self.state.best_values

    def use_both(self, counting: Kernel[..., None], flipping: Kernel[..., None], own: Any) -> None:
        self._arguments = self.clauses, self.state, own
        self._recount = counting.compiled_for(*self._arguments, True)
        self.use(flipping, *self._arguments, self.progress)

    @property
    def nanoseconds(self) -> int:
        return int(self.state.tally.work)

    def recount(self, at_random: bool) -> None:
        self._recount(*self._arguments, at_random)

    def start(self) -> None:
        self.recount(at_random=self.draws_unless_given(self.state.values))
        self.state.best_values[:] = self.state.values
        self.progress.tally.best = self.state.tally.cost

    def advance(self, work: int, until: int = NEVER) -> None:
        """A step is a flip."""
        self.state.tally.pause_at = until
        self._advance(work)
