"""All that the engine keeps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.packing.constraints import Constraints
from csplab.engines.propagation.domains import BITS, PROPAGATIONS
from csplab.engines.propagation.totals.layout import (
    UNARY,
    Conditions,
    Listings,
    Sums,
    Supports,
    TermForm,
    Terms,
)
from csplab.engines.propagation.totals.live import (
    NO_VALUE,
    Live,
    LiveTally,
    Queue,
    full_queue,
    lengthened,
    new_trail,
)
from csplab.jit.random import Stream
from csplab.jit.tally import Tally
from csplab.model.network import ragged
from csplab.model.network.ragged import Flags, Numbers

END = NO_VARIABLE = -1

# A term's standing. It is BINDING while its range may rule out live tuples, FITTING once they all
# lie within that range, and IDLE once they all have the same entry.
BINDING, FITTING, IDLE = range(3)

EMPTY_RANGE = (1, 0)
"""The least and the most entry of a term that has none left, which is a dead end."""

# Looking at every variable for every branch would make one dive take the square of their number.
_MOST_COMPARED_IN_FULL = 10_000
_COMPARED_OTHERWISE = 200

# If no more than a few variables have unary costs, this delay puts them last in the order.
_MOST_COST_VARIABLES = 4
_DELAY_TO_LAST = 2**50


class TotalsTally(Tally):
    upper: int = 1  # the cost to beat
    root: int = 0  # the lower bound at the root
    at_root: int = 0  # whether the present node is the root
    passes: int = 0
    has_solution: int = 0
    is_refuted: int = 0  # whether the root has failed
    culprit: int = -1  # the constraint that failed last
    conflict: int = NO_VARIABLE  # a variable that has failed, and has had no value since
    nanoseconds: int = 0  # an estimate of the time so far, from the work that was done
    pause_at: int = 0  # in those nanoseconds


class Ranges(NamedTuple):
    """What the terms and the sums can still come to. The trail restores all of it."""

    least: Numbers  # by term: an entry. Tuples with entries beyond these two are ruled out.
    most: Numbers
    lowest: Numbers  # by unary term: the ranks of its least and its most
    highest: Numbers
    standing: Numbers  # by term
    following: Numbers  # by term, and then by sum: a list of each sum's terms that may still vary
    least_total: Numbers  # by sum
    most_total: Numbers
    widest: Numbers  # by sum: no term's contribution can vary by more


class Totals(NamedTuple):
    """The state of the engine. `engine.py` says what each step of `steps.py` is for."""

    constraints: Constraints
    supports: Supports
    conditions: Conditions
    listings: Listings
    terms: Terms
    sums: Sums
    live: Live
    ranges: Ranges
    queue: Queue  # the sums whose totals have moved
    tally: TotalsTally
    first_head: int  # where the sums start in `following`
    revised_at: Numbers  # by term, on the clock of `live`
    scan_from: Numbers  # by term: the value at which its last scan ended early
    moved_by: Numbers  # by sum: the constraint of the term that moved it last
    first_cell: Numbers  # by variable
    rows_with: Numbers  # by cell: how many of one term's live rows have it
    least_with: Numbers  # by cell: the least entry that is not ruled out among those

    # For the branches.
    refutes: bool  # whether to propagate the loss of a value that has been tried
    adapts: bool  # see `BacktrackingSearch`
    stream: Stream
    compared: int  # how many variables the order compares
    delay: Numbers  # by variable: what the order adds to its number of values
    entered_at: Numbers  # by variable: the trail's mark from before its first value
    resumed_at: Numbers  # by depth: the mark from before the present value
    tried: Numbers  # by variable: its latest value
    suggested: Numbers  # by variable: the value to try first
    unary_cost: NDArray[np.float64]  # by cell
    value_cost: NDArray[np.float64]  # by value of the variable to branch on


def new_totals(
    constraints: Constraints,
    form: TermForm,
    propagation: str,
    is_depth_first: bool,
    adapts: bool,
    stream: Stream,
) -> Totals:
    variables, sizes, terms = constraints.variables, constraints.domain_size, form.terms
    first_cell, first_word = ragged.starts(sizes), ragged.starts(-(-sizes // BITS))
    bits = np.zeros(first_word[-1] * BITS, np.bool_)
    bits[ragged.ranges(first_word[:-1] * BITS, sizes)] = form.is_allowed
    trail, (words, size, *ranges) = new_trail(
        np.packbits(bits, bitorder="little").view("<i8"),
        ragged.sums(form.is_allowed, first_cell),
        *_first_ranges(form),
    )
    queue, changed_at = full_queue(variables), np.ones(variables, np.int64)
    kind = PROPAGATIONS.index(propagation)
    return Totals(
        constraints=constraints,
        supports=form.supports,
        conditions=form.conditions,
        listings=form.listings,
        terms=terms,
        sums=form.sums,
        live=Live(kind, LiveTally(), trail, queue, first_word, words, size, changed_at),
        ranges=Ranges(*ranges),
        queue=full_queue(form.sums.relaxed + 1),
        tally=TotalsTally(is_refuted=not size.all()),
        first_head=len(terms.owner),
        revised_at=np.zeros_like(terms.owner),
        scan_from=np.zeros_like(terms.owner),
        moved_by=np.full(form.sums.relaxed + 1, -1),
        first_cell=first_cell,
        rows_with=np.zeros(first_cell[-1], np.int64),
        least_with=np.zeros(first_cell[-1], np.int64),
        refutes=propagation == "arc" and is_depth_first,
        adapts=adapts,
        stream=stream,
        compared=variables if variables <= _MOST_COMPARED_IN_FULL else _COMPARED_OTHERWISE,
        delay=_DELAY_TO_LAST * _names_the_cost(form, first_cell),
        entered_at=np.zeros(variables, np.int64),
        resumed_at=np.zeros(variables, np.int64),
        tried=np.zeros(variables, np.int64),
        suggested=np.full(variables, NO_VALUE),
        unary_cost=form.unary_cost,
        value_cost=np.zeros(sizes.max(initial=0)),
    )


def _names_the_cost(form: TermForm, first_cell: Numbers) -> Flags:
    """By variable: whether it is one of a few that the cost is read from, such as a makespan.

    Trying its cheapest value first would find no solution until all the lower ones are refuted.
    """
    terms = form.terms
    is_cost = (terms.owner == form.sums.cost) & (terms.kind == UNARY)
    has_cost = np.zeros(len(first_cell) - 1, np.bool_)
    has_cost[terms.member[terms.first_member[:-1][is_cost]]] = True
    return has_cost & (has_cost.sum() <= _MOST_COST_VARIABLES)


def _first_ranges(form: TermForm) -> Ranges:
    terms = form.terms
    first_term = ragged.starts(np.bincount(terms.owner, minlength=form.sums.relaxed + 1))
    has_terms, is_unary = np.diff(first_term) > 0, terms.kind == UNARY
    following, highest = np.arange(1, len(terms.owner) + 1), np.zeros_like(terms.owner)
    following[first_term[1:][has_terms] - 1] = END
    highest[is_unary] = np.diff(form.listings.first_entry)[terms.table[is_unary]] - 1
    ends = terms.factor * form.least, terms.factor * form.most
    return Ranges(
        least=form.least,
        most=form.most,
        lowest=np.zeros_like(highest),
        highest=highest,
        standing=np.where(form.all_fit, FITTING, BINDING),
        following=np.concatenate([following, np.where(has_terms, first_term[:-1], END)]),
        least_total=ragged.sums(np.minimum(*ends), first_term),
        most_total=ragged.sums(np.maximum(*ends), first_term),
        widest=ragged.reduce(np.maximum, terms.reach, first_term, np.int64(0)),
    )


def with_room(totals: Totals) -> Totals:
    """The same engine, whose trail can take another node."""
    trail = totals.live.trail
    if trail.tally.length <= trail.room:
        return totals
    return totals._replace(live=totals.live._replace(trail=lengthened(trail)))
