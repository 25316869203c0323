"""One *repair*: the variables that are not held get their best values together."""

from typing import NamedTuple

import numpy as np

from csplab.algorithms.specialists.elimination.buckets import (
    MOST_AXES,
    NONE,
    Buckets,
    add_function,
    add_message,
    choose_value,
    new_buckets,
    open_table,
    send_message,
)
from csplab.algorithms.specialists.elimination.ordering import (
    BIT,
    EMPTY,
    HELD,
    WAITING,
    Ordering,
    copy_neighbors,
    decide_next,
    domain_spans,
    new_ordering,
    requeue,
)
from csplab.engines.packing.constraints import Constraints, cost_of, stated_form
from csplab.engines.packing.neighbors import Neighbors, new_neighbors
from csplab.jit.compiler import Kernel, Tally, step
from csplab.jit.random import Stream, new_stream
from csplab.model.network.network import Network
from csplab.model.network.ragged import Flags, Numbers

# The stages of a repair, in order.
COPYING, QUEUING, ORDERING, ELIMINATING, CHOOSING, COUNTING, FINISHED, ABANDONED = range(8)

_FUNCTIONS_PER_STEP = 64


class RepairTally(Tally):
    stage: int = FINISHED
    done: int = 0  # how many variables or functions this stage has dealt with
    cost: int = 0  # of the values, once it has finished
    work: int = 0


class Repair(NamedTuple):
    tally: RepairTally
    constraints: Constraints
    neighbors: Neighbors
    ordering: Ordering
    buckets: Buckets
    values: Numbers
    stream: Stream


@step
def work_done(repair: Repair) -> int:
    """In about nanoseconds."""
    return repair.tally.work + repair.ordering.tally.work + repair.buckets.tally.work


@Kernel
def continue_repair(repair: Repair, steps: int, until: int) -> int:
    """Takes up to so many steps, but none once the work has reached `until`. Returns how many."""
    tally, taken = repair.tally, 0
    while taken < steps and tally.stage < FINISHED and work_done(repair) < until:
        if tally.stage <= ORDERING:
            has_more = _plan(repair)
        elif tally.stage == ELIMINATING:
            has_more = _eliminate(repair)
        elif tally.stage == CHOOSING:
            has_more = _choose(repair)
        else:
            has_more = _count(repair)
        if not has_more:
            tally.stage, tally.done = tally.stage + 1, 0
        taken += 1
    return taken


# Each of these takes a step of its stage, or returns False if none is left.


@step
def _plan(repair: Repair) -> bool:
    tally, ordering = repair.tally, repair.ordering
    if tally.stage == ORDERING:
        if ordering.queue[1] == EMPTY:
            return False
        decide_next(ordering, repair.constraints.domain_size, repair.stream)
        if ordering.tally.held and ordering.tally.is_proof:
            tally.stage = ABANDONED
        return True
    x = tally.done
    if x == ordering.variables:
        return False
    if ordering.place[x] == WAITING:
        if tally.stage == COPYING:
            copy_neighbors(repair.constraints, repair.neighbors, ordering, x)
        else:
            requeue(ordering, x, repair.stream)
    tally.done += 1
    tally.work += 4
    return True


@step
def _eliminate(repair: Repair) -> bool:
    """A step adds one thing to a table, since a large one takes milliseconds for that."""
    constraints, ordering, buckets = repair.constraints, repair.ordering, repair.buckets
    if repair.tally.done == ordering.tally.ordered:
        return False
    x, tally = ordering.order[repair.tally.done], buckets.tally
    if buckets.in_table[x] != x:
        open_table(constraints, buckets, x, repair.stream)
    while tally.next_use < constraints.first_use[x + 1]:
        function = constraints.use[tally.next_use]
        tally.next_use += 1
        if not buckets.is_added[function]:
            buckets.is_added[function] = 1
            add_function(constraints, ordering, buckets, repair.values, x, function)
            return True
    sender = buckets.first_sender[x]
    if sender == NONE:
        send_message(constraints, ordering, buckets, x)
        repair.tally.done += 1
    else:
        buckets.first_sender[x] = buckets.next_sender[sender]
        add_message(constraints, buckets, x, sender)
    return True


@step
def _choose(repair: Repair) -> bool:
    place = repair.ordering.tally.ordered - 1 - repair.tally.done
    if place < 0:
        return False
    x = repair.ordering.order[place]
    choose_value(repair.constraints, repair.buckets, repair.values, x, repair.stream)
    repair.tally.done += 1
    return True


@step
def _count(repair: Repair) -> bool:
    tally, constraints = repair.tally, repair.constraints
    end = min(tally.done + _FUNCTIONS_PER_STEP, constraints.functions)
    for function in range(tally.done, end):
        tally.cost += cost_of(constraints, function, repair.values)
    tally.work += 2 * (constraints.first_member[end] - constraints.first_member[tally.done])
    tally.done = end
    return end < constraints.functions


_CELLS = 2**24  # For all the tables of a repair, so 128 MB. Only those in use take memory.
_VARIABLES_PER_FULL_TABLE = 8  # Roughly: most tables are far below the limit.
_MOST_BITS_FOR_A_PAIR = 16
_FINEST_NOISE_BITS = 8
_LARGEST_NOISE = 2**52  # It is drawn through a float.
_LARGEST_TOTAL = 2**63 - 1
_FATIGUE = 0.6  # Multiplies a variable's readiness to be held, each time in a row that it is.
_WORK_TO_BEGIN = 50_000
_VARIABLES_IN_CACHE = 30_000  # With so many, cache misses make a unit of work take twice as long.


class Repairer:
    """A `begin_` method sets up a repair of `values`, and `advance` carries it out."""

    def __init__(self, network: Network, seed: int) -> None:
        constraints, self._prices = stated_form(network)
        neighbors, spans, stream = new_neighbors(network), domain_spans(network), new_stream(seed)
        self.sizes, self.values = constraints.domain_size, np.zeros_like(spans)
        self.tally = RepairTally()
        self._ordering, self._buckets = (
            new_ordering(spans, neighbors),
            new_buckets(constraints, _CELLS),
        )
        self._repair = Repair(
            self.tally, constraints, neighbors, self._ordering, self._buckets, self.values, stream
        )
        self._continue = continue_repair.compiled_for(self._repair, 0, 0)
        self._covers_all = False

        variables, total = max(1, constraints.variables), self._prices.heaviest_total
        shift = min(_FINEST_NOISE_BITS, max(0, 56 - total.bit_length()))
        self._buckets.tally.shift = shift
        self._most_noise = min(_LARGEST_NOISE, (_LARGEST_TOTAL - (total << shift)) // variables)
        # With large domains, a smaller table would not even take two variables.
        self._least_span = min(2 * int(spans.max(initial=0)), _MOST_BITS_FOR_A_PAIR * BIT)
        self._most_bits = (_VARIABLES_PER_FULL_TABLE * _CELLS // variables).bit_length() - 1
        self._pace = _VARIABLES_IN_CACHE + min(variables, 2 * _VARIABLES_IN_CACHE)

    @property
    def nanoseconds(self) -> int:
        return int(work_done(self._repair)) * self._pace // _VARIABLES_IN_CACHE

    @property
    def is_optimal(self) -> bool:
        """Whether a repair has finished that held no variable and had no noise."""
        is_exact = not (self._ordering.tally.held or self._buckets.tally.noise)
        return self.tally.stage == FINISHED and self._covers_all and is_exact

    @property
    def unordered(self) -> int:
        """How many variables were still waiting when a proof was abandoned."""
        return int(np.count_nonzero(self._ordering.place == WAITING))

    def advance(self, steps: int, until: int) -> int:
        """Starts no step once `nanoseconds` has reached `until`. Returns how many it took."""
        work = -(-int(until) * _VARIABLES_IN_CACHE // self._pace)
        return self._continue(self._repair, steps, work)

    def begin_count(self) -> None:
        """Only finds the cost."""
        self._begin(np.zeros(len(self.sizes), np.bool_), 0)
        self.tally.stage = COUNTING

    def begin_repair(self, bits: int, noise: float = 0, region: Flags | None = None) -> None:
        """With tables of up to 2^bits cells. `noise` is in typical costs."""
        span = max(self._least_span, BIT * min(bits, self._most_bits))
        self._begin(self.sizes > 1 if region is None else region, span)
        self._covers_all = region is None
        tally = self._buckets.tally
        scaled = noise * self._prices.typical_cost * 2 ** int(tally.shift)
        tally.noise = min(int(scaled), self._most_noise)

    def begin_proof(self) -> None:
        """With a better order and the largest tables. It is abandoned if those do not suffice."""
        self._begin(self.sizes > 1, MOST_AXES * BIT)
        self._covers_all, self._ordering.tally.is_proof = True, 1

    def _begin(self, region: Flags, largest_span: int) -> None:
        tally, ordering, buckets = self.tally, self._ordering, self._buckets
        if self._covers_all and not ordering.tally.is_proof:
            ordering.readiness[:] = np.where(
                ordering.place == HELD, ordering.readiness * _FATIGUE, 1
            )
        self._covers_all = False
        tally.stage, tally.done, tally.cost = COPYING, 0, 0
        tally.work += _WORK_TO_BEGIN + 5 * len(region)

        ordering.place[:], ordering.queue[:] = np.where(region, WAITING, HELD), EMPTY
        plan = ordering.tally
        plan.largest_span, plan.is_proof = largest_span, 0
        plan.ordered, plan.held, plan.used_neighbors, plan.free_cells = 0, 0, 0, _CELLS

        buckets.is_added[:] = 0
        buckets.first_sender[:] = buckets.in_table[:] = NONE
        buckets.tally.used_cells = buckets.tally.noise = 0
