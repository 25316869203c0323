"""Holds a term's entry between two bounds, and finds how far within them it really lies.

Arc consistency on rows of bits: for hard binary constraints, and for conditions.
"""

from csplab.engines.propagation.domains import NONE
from csplab.engines.propagation.totals.layout import CONDITION, LISTED, UNARY
from csplab.engines.propagation.totals.state import (
    BINDING,
    EMPTY_RANGE,
    FITTING,
    IDLE,
    NO_VALUE,
    Totals,
    drop,
    enqueue,
    is_live,
    put,
    remove,
    value_after,
    value_in_circle,
)
from csplab.jit.compiler import step
from csplab.model.network.ragged import Numbers

NO_ENTRY = 2**63 - 1
_STOPPED = -1
_COUNTLESS = 2**44  # More tuples than any table lists, even for one value of the largest domain.


@step
def narrow(totals: Totals, term: int, low: int, high: int) -> bool:
    """Removes the values that have no entry from low to high. Returns False at a dead end."""
    terms, kind = totals.terms, totals.terms.kind[term]
    if kind == UNARY:
        low, high = _narrow_unary(totals, term, low, high)
    elif kind == CONDITION:
        low, high = narrow_condition(totals, term, low, high)
    elif kind == LISTED:
        low, high = _narrow_table(totals, term, low, high)
    else:
        enqueue(totals.queue, terms.table[term])  # A flag, whose sum now has to hold.
    if low > high:
        totals.tally.culprit = terms.constraint[term]
        return False
    totals.revised_at[term] = totals.live.tally.changes
    set_range(totals, term, low, high)
    if kind == UNARY and low == high:
        put(totals.live.trail, totals.ranges.standing, term, IDLE)
    return True


@step
def set_range(totals: Totals, term: int, least: int, most: int) -> None:
    """Also moves the totals of the term's sum."""
    ranges, trail = totals.ranges, totals.live.trail
    rise, fall = least - ranges.least[term], ranges.most[term] - most
    if rise or fall:
        owner, factor = totals.terms.owner[term], totals.terms.factor[term]
        if factor < 0:
            rise, fall, factor = fall, rise, -factor
        put(trail, ranges.least, term, least)
        put(trail, ranges.most, term, most)
        put(trail, ranges.least_total, owner, ranges.least_total[owner] + factor * rise)
        put(trail, ranges.most_total, owner, ranges.most_total[owner] - factor * fall)
        totals.moved_by[owner] = totals.terms.constraint[term]
        totals.tally.nanoseconds += 20
        enqueue(totals.queue, owner)


@step
def _narrow_unary(totals: Totals, term: int, low: int, high: int) -> tuple[int, int]:
    """Walks inward from both ends of the values, as they are ranked by their entries."""
    live, ranges, listings = totals.live, totals.ranges, totals.listings
    x = totals.terms.member[totals.terms.first_member[term]]
    start = listings.first_entry[totals.terms.table[term]]
    if live.size[x] == 1:
        entry = listings.entries[start + value_after(live, x, NO_VALUE)]
        return max(low, entry), min(high, entry)
    lowest, highest = ranges.lowest[term], ranges.highest[term]
    while not _fits(totals, x, start, lowest, low, high):
        if not _drop(totals, x, listings.ranked[start + lowest]):
            return EMPTY_RANGE
        lowest += 1
    while not _fits(totals, x, start, highest, low, high):
        _drop(totals, x, listings.ranked[start + highest])
        highest -= 1
    walked = lowest - ranges.lowest[term] + ranges.highest[term] - highest
    totals.tally.nanoseconds += 8 + 3 * walked
    if walked:
        put(live.trail, ranges.lowest, term, lowest)
        put(live.trail, ranges.highest, term, highest)
    least, most = listings.ranked[start + lowest], listings.ranked[start + highest]
    return listings.entries[start + least], listings.entries[start + most]


@step
def _fits(totals: Totals, x: int, start: int, rank: int, low: int, high: int) -> bool:
    """Whether the value of this rank is left, and has an entry from low to high."""
    value = totals.listings.ranked[start + rank]
    return is_live(totals.live, x, value) and low <= totals.listings.entries[start + value] <= high


@step
def _drop(totals: Totals, x: int, value: int) -> bool:
    """Removes a value, unless it is gone. Returns whether the variable has any left."""
    return not is_live(totals.live, x, value) or remove(totals.live, x, value)


@step
def _narrow_table(totals: Totals, term: int, low: int, high: int) -> tuple[int, int]:
    live, ranges, terms, listings = totals.live, totals.ranges, totals.terms, totals.listings
    table = terms.table[term]
    default = listings.default[table]
    tuples, largest = count_tuples(totals, term)
    default_fits = low <= default <= high
    if low > ranges.least[term] or high < ranges.most[term]:
        put(live.trail, ranges.standing, term, BINDING)
    if default_fits and low == high and tuples > listings.busiest[table] * largest:
        return low, high  # Too few rows are listed to rule out a value.

    may_stop = ranges.standing[term] == FITTING and low < high
    rows, misfits, least, most = scan_rows(totals, term, low, high, tuples if may_stop else 0)
    if rows == _STOPPED:
        return low, high
    if rows < tuples:
        if default_fits:
            least, most = min(least, default), max(most, default)
        else:
            misfits += 1
    if misfits == 0:
        put(live.trail, ranges.standing, term, IDLE if least == most else FITTING)
    if misfits and least <= most and live.propagation != NONE:
        for member in range(terms.first_member[term], terms.first_member[term + 1]):
            x = terms.member[member]
            with_each, value = tuples // live.size[x], value_after(live, x, NO_VALUE)
            while value != NO_VALUE:
                cell = totals.first_cell[x] + value
                has_default = default_fits and totals.rows_with[cell] < with_each
                if totals.least_with[cell] == NO_ENTRY and not has_default:
                    remove(live, x, value)
                value = value_after(live, x, value)
    return least, most


@step
def count_tuples(totals: Totals, term: int) -> tuple[int, int]:
    """How many live tuples a term has, up to _COUNTLESS, and its largest domain's size."""
    tuples = largest = 1
    for member in range(totals.terms.first_member[term], totals.terms.first_member[term + 1]):
        size = totals.live.size[totals.terms.member[member]]
        largest = max(largest, size)
        totals.tally.nanoseconds += 3
        if float(tuples) * size >= _COUNTLESS:  # A huge domain could overflow a whole number.
            return _COUNTLESS, largest
        tuples *= size
    return tuples, largest


@step
def scan_rows(
    totals: Totals, term: int, low: int, high: int, tuples: int
) -> tuple[int, int, int, int]:
    """Fills `rows_with` and `least_with`.

    Returns how many rows are live, how many of those are out of bounds, and the least and the most
    entry of the rest. If it is given the number of live `tuples`, and not 0, it only looks for the
    entries `low` and `high`, and gives _STOPPED once it has seen both.
    """
    live, terms, listings = totals.live, totals.terms, totals.listings
    first, table = terms.first_member[term], terms.table[term]
    arity = terms.first_member[term + 1] - first
    pivot, first_key = _begin_scan(totals, term)
    rows, misfits, least, most = 0, 0, NO_ENTRY, -1
    value, with_each = totals.scan_from[term] - 1, tuples // live.size[pivot]
    for _ in range(live.size[pivot]):
        value = value_in_circle(live, pivot, value)
        key, earlier = first_key + value, rows
        totals.tally.nanoseconds += 10 + 5 * (listings.first_row[key + 1] - listings.first_row[key])
        for item in range(listings.first_row[key], listings.first_row[key + 1]):
            row, place = listings.row[item], 0
            start = listings.first_position[table] + row * arity
            while place < arity and is_live(
                live, terms.member[first + place], listings.positions[start + place]
            ):
                place += 1
            if place < arity:
                continue
            rows, entry = rows + 1, listings.entries[listings.first_entry[table] + row]
            if low <= entry <= high:
                least, most = min(least, entry), max(most, entry)
            else:
                misfits, entry = misfits + 1, NO_ENTRY
            for place in range(arity):
                x = terms.member[first + place]
                cell = totals.first_cell[x] + listings.positions[start + place]
                totals.rows_with[cell] += 1
                totals.least_with[cell] = min(totals.least_with[cell], entry)
        totals.tally.nanoseconds += 3 * (rows - earlier) * arity
        if rows - earlier < with_each:
            least, most = min(least, listings.default[table]), max(most, listings.default[table])
        if tuples and least == low and most == high:
            totals.scan_from[term] = value
            return _STOPPED, 0, least, most
    return rows, misfits, least, most


@step
def _begin_scan(totals: Totals, term: int) -> tuple[int, int]:
    """Clears the counts. Returns the variable whose values have the fewest rows, and its key."""
    live, terms, first_row = totals.live, totals.terms, totals.listings.first_row
    key = totals.listings.first_key[terms.table[term]]
    pivot, pivot_key, fewest, values = 0, 0, NO_ENTRY, 0
    for member in range(terms.first_member[term], terms.first_member[term + 1]):
        x, rows = terms.member[member], 0
        value = value_after(live, x, NO_VALUE)
        while value != NO_VALUE:
            cell = totals.first_cell[x] + value
            totals.rows_with[cell], totals.least_with[cell] = 0, NO_ENTRY
            rows += first_row[key + value + 1] - first_row[key + value]
            value = value_after(live, x, value)
        if rows < fewest:
            pivot, pivot_key, fewest = x, key, rows
        key, values = key + totals.constraints.domain_size[x], values + live.size[x]
    totals.tally.nanoseconds += 20 + 7 * values
    return pivot, pivot_key


@step
def revise_arcs(totals: Totals, x: int) -> bool:
    """Those of the hard constraints on a variable. Returns False at a dead end."""
    supports = totals.supports
    for arc in range(supports.first_arc[x], supports.first_arc[x + 1]):
        if totals.live.size[x] > supports.conflicts[arc]:
            break
        if not _revise(totals, x, supports.target[arc], supports.bits, supports.start[arc], 0):
            totals.tally.culprit = supports.constraint[arc]
            return False
    return True


@step
def _revise(totals: Totals, x: int, y: int, bits: Numbers, start: int, flip: int) -> bool:
    """A value of y goes if none of x's supports it. `flip` is -1 if a 0 bit stands for support."""
    live = totals.live
    if live.propagation == NONE and live.size[y] > 1:
        return True
    first_value, work = value_after(live, x, NO_VALUE), 4
    for word in range(live.first_word[y], live.first_word[y + 1]):
        lost, value = live.words[word], first_value
        while lost and value != NO_VALUE:
            lost &= ~bits[start + value] ^ flip
            value, work = value_after(live, x, value), work + 4
        if lost and not drop(live, y, word, lost):
            return False
        start, work = start + totals.constraints.domain_size[x], work + 1
    totals.tally.nanoseconds += work
    return True


@step
def narrow_condition(totals: Totals, term: int, low: int, high: int) -> tuple[int, int]:
    """Removes the values that have no entry from low to high. Returns the range that is left."""
    conditions, terms, table = totals.conditions, totals.terms, totals.terms.table[term]
    smaller, larger = conditions.smaller[table], conditions.larger[table]
    may_be_smaller, may_be_larger = low <= smaller <= high, low <= larger <= high
    if may_be_smaller and may_be_larger:
        return _live_entries(totals, term)
    if not (may_be_smaller or may_be_larger):
        return EMPTY_RANGE
    first, flip = terms.first_member[term], 0 if may_be_smaller else -1
    for direction in range(2):
        x, y = terms.member[first + direction], terms.member[first + 1 - direction]
        if not _revise(
            totals, x, y, conditions.bits, conditions.start[2 * table + direction], flip
        ):
            return EMPTY_RANGE
    entry = smaller if may_be_smaller else larger
    return entry, entry


@step
def _live_entries(totals: Totals, term: int) -> tuple[int, int]:
    """The least and the most. The search for both begins where it ended the last time."""
    live, table, first = totals.live, totals.terms.table[term], totals.terms.first_member[term]
    ends = totals.terms.member[first], totals.terms.member[first + 1]
    direction = 1 if live.size[ends[1]] < live.size[ends[0]] else 0
    smaller, larger = totals.conditions.smaller[table], totals.conditions.larger[table]
    least, most, value = larger, smaller, totals.scan_from[term] - 1
    for _ in range(live.size[ends[direction]]):
        value = value_in_circle(live, ends[direction], value)
        has_smaller, has_larger = entries_with(totals, term, direction, value)
        least, most = smaller if has_smaller else least, larger if has_larger else most
        if least < most:
            totals.scan_from[term] = value
            return least, most
    put(live.trail, totals.ranges.standing, term, IDLE)
    return least, most


@step
def entries_with(totals: Totals, term: int, direction: int, value: int) -> tuple[bool, bool]:
    """Whether a value of a condition's first or second variable can have each of the entries."""
    live, conditions, first = totals.live, totals.conditions, totals.terms.first_member[term]
    x, y = totals.terms.member[first + direction], totals.terms.member[first + 1 - direction]
    row, smaller, larger = conditions.start[2 * totals.terms.table[term] + direction] + value, 0, 0
    for word in range(live.first_word[y], live.first_word[y + 1]):
        smaller |= live.words[word] & conditions.bits[row]
        larger |= live.words[word] & ~conditions.bits[row]
        row += totals.constraints.domain_size[x]
    totals.tally.nanoseconds += 8 + 3 * (live.first_word[y + 1] - live.first_word[y])
    return smaller != 0, larger != 0
