"""Follows the consequences of lost values, until there are no more.

That holds each sum's total between its bounds, and the cost below the best so far.
"""

from csplab.engines.propagation.domains import NONE
from csplab.engines.propagation.totals.layout import UNARY
from csplab.engines.propagation.totals.state import (
    EMPTY,
    END,
    IDLE,
    Totals,
    clear,
    dequeue,
    enqueue,
    is_live,
    put,
    remove,
)
from csplab.engines.propagation.totals.terms import narrow, revise_arcs, set_range
from csplab.jit.compiler import step, subroutine


@subroutine
def reach_fixed_point(totals: Totals) -> bool:
    """Returns False at a dead end. Variables come first, so that a sum sees their changes at once.

    Without arc consistency, only the variable that was assigned is queued, below the root.
    """
    enqueue(totals.queue, totals.sums.cost)  # The cost to beat may have fallen.
    enqueue(totals.queue, totals.sums.relaxed)
    is_open = True
    while is_open:
        if totals.live.queue.tally.first != EMPTY:
            x = dequeue(totals.live.queue)
            is_open = revise_arcs(totals, x) and _revise_terms(totals, x)
        elif totals.queue.tally.first != EMPTY:
            is_open = revise_sum(totals, dequeue(totals.queue))
        else:
            return True
    clear(totals.live.queue)
    clear(totals.queue)
    return False


@step
def _revise_terms(totals: Totals, x: int) -> bool:
    terms, ranges = totals.terms, totals.ranges
    totals.tally.nanoseconds += 20 + 3 * (terms.first_use[x + 1] - terms.first_use[x])
    for use in range(terms.first_use[x], terms.first_use[x + 1]):
        term = terms.use[use]
        is_due = (
            ranges.standing[term] != IDLE and totals.revised_at[term] < totals.live.changed_at[x]
        )
        if is_due and not narrow(totals, term, ranges.least[term], ranges.most[term]):
            return False
    return True


@step
def revise_sum(totals: Totals, index: int) -> bool:
    """Returns False at a dead end."""
    sums, ranges = totals.sums, totals.ranges
    least, most = ranges.least_total[index], ranges.most_total[index]
    totals.tally.culprit = totals.moved_by[index]
    totals.tally.nanoseconds += 15
    low, high = 0, totals.tally.upper - 1
    if index == sums.relaxed:
        high = sums.scale * high - sums.offset
    elif index != sums.cost:
        flag, low, high = sums.flag[index], sums.low[index], sums.high[index]
        is_violated = violates(totals, index, least, most)
        if is_violated and ranges.most[flag] == 0:
            return False
        if is_violated or (least == most and ranges.most[flag]):
            set_range(totals, flag, int(is_violated), int(is_violated))
            totals.moved_by[sums.cost] = totals.moved_by[index]
        if ranges.most[flag] or least == most:  # Its weight can be afforded, or it holds.
            return True
        if sums.is_inverted[index]:
            if least < low and high < most:
                return totals.live.propagation == NONE or _keep_out(totals, index)
            low, high = (high + 1, most) if low <= least else (least, low - 1)
    if least > high:
        return False
    return totals.live.propagation == NONE or _keep_within(totals, index, low, high)


@step
def violates(totals: Totals, index: int, least: int, most: int) -> bool:
    """Whether every total from least to most violates a sum."""
    low, high = totals.sums.low[index], totals.sums.high[index]
    if totals.sums.is_inverted[index]:
        return bool(low <= least and most <= high)
    return bool(max(low, least) > min(high, most))


@step
def _width(totals: Totals, term: int) -> int:
    """How far a term's contribution can still vary."""
    ranges = totals.ranges
    return int(abs(totals.terms.factor[term]) * (ranges.most[term] - ranges.least[term]))


@step
def _keep_within(totals: Totals, index: int, low: int, high: int) -> bool:
    """Narrows the terms that can vary by more than the slack. They are among the first listed."""
    ranges, terms, trail = totals.ranges, totals.terms, totals.live.trail
    may_rise, may_fall = high - ranges.least_total[index], ranges.most_total[index] - low
    slack = min(may_rise, may_fall)
    if slack >= ranges.widest[index]:
        return True
    previous, widest = totals.first_head + index, 0
    term = ranges.following[previous]
    while term != END and terms.reach[term] > slack:
        totals.tally.nanoseconds += 6
        if _width(totals, term) > slack:
            least, most, factor = ranges.least[term], ranges.most[term], terms.factor[term]
            up = min(most - least, (may_rise if factor > 0 else may_fall) // abs(factor))
            down = min(most - least, (may_fall if factor > 0 else may_rise) // abs(factor))
            if not narrow(totals, term, most - down, least + up):
                return False
        width = _width(totals, term)
        if width:
            previous, widest = term, max(widest, width)
        else:
            put(trail, ranges.following, previous, ranges.following[term])
        term = ranges.following[term]
    if term != END:
        widest = max(widest, terms.reach[term])
    put(trail, ranges.widest, index, widest)
    return True


@step
def _keep_out(totals: Totals, index: int) -> bool:
    """An inverted sum may end on either side. That rules values out once one unary term is left."""
    ranges, terms, listings, live = totals.ranges, totals.terms, totals.listings, totals.live
    head, least = totals.first_head + index, ranges.least_total[index]
    term = ranges.following[head]
    while _width(totals, term) == 0:
        term = ranges.following[term]
        put(live.trail, ranges.following, head, term)
    if terms.kind[term] != UNARY or _width(totals, term) < ranges.most_total[index] - least:
        return True
    x, factor = terms.member[terms.first_member[term]], terms.factor[term]
    rest = least - min(factor * ranges.least[term], factor * ranges.most[term])
    start = listings.first_entry[terms.table[term]]
    totals.tally.nanoseconds += 2 * totals.constraints.domain_size[x]
    for value in range(totals.constraints.domain_size[x]):
        total = rest + factor * listings.entries[start + value]
        is_lost = is_live(live, x, value) and violates(totals, index, total, total)
        if is_lost and not remove(live, x, value):
            return False
    return True
