"""What the tree search asks of this engine. `engine.py` says what each step is for."""

from csplab.engines.propagation.domains import ARC, BITS
from csplab.engines.propagation.totals.layout import CONDITION, LISTED, UNARY
from csplab.engines.propagation.totals.state import (
    NO_VALUE,
    NO_VARIABLE,
    Totals,
    announce,
    is_live,
    mark,
    put,
    remove,
    undo,
    value_after,
)
from csplab.engines.propagation.totals.sums import reach_fixed_point, violates
from csplab.engines.propagation.totals.terms import count_tuples, entries_with, scan_rows
from csplab.engines.propagation.weights import ConflictWeights, blame
from csplab.jit.compiler import step
from csplab.jit.random import random_bits
from csplab.jit.vectors import count_bits
from csplab.model.network.ragged import Array, Numbers


@step
def must_pause(totals: Totals) -> bool:
    trail = totals.live.trail
    return totals.tally.nanoseconds >= totals.tally.pause_at or trail.tally.length > trail.room


@step
def open_root(totals: Totals) -> bool:
    """What the root has lost stays lost, since the cost to beat never rises."""
    totals.tally.at_root = 1
    totals.tally.passes += 1
    return not totals.tally.is_refuted


@step
def assign(totals: Totals, x: int, value: int) -> bool:
    live, first = totals.live, totals.live.first_word[x]
    for word in range(first, live.first_word[x + 1]):
        bits = 1 << (value & (BITS - 1)) if word - first == value >> 6 else 0
        if bits != live.words[word]:
            put(live.trail, live.words, word, bits)
    put(live.trail, live.size, x, 1)
    announce(live, x)
    totals.tried[x], totals.tally.at_root = value, 0
    if totals.tally.conflict == x:
        totals.tally.conflict = NO_VARIABLE
    return True


@step
def propagate(totals: Totals, weights: ConflictWeights) -> bool:
    tally, is_open = totals.tally, reach_fixed_point(totals)
    tally.nanoseconds += 150
    if tally.at_root:
        tally.is_refuted, totals.live.trail.tally.length = not is_open, 0
        tally.root = _lower_bound(totals) if is_open else tally.upper
    return is_open


@step
def _lower_bound(totals: Totals) -> int:
    sums, least = totals.sums, totals.ranges.least_total
    return int(max(least[sums.cost], -(-(least[sums.relaxed] + sums.offset) // sums.scale)))


@step
def culprit(totals: Totals, x: int) -> int:
    if totals.adapts and totals.tally.conflict == NO_VARIABLE:
        totals.tally.conflict = x
    return totals.tally.culprit


@step
def take_solution(totals: Totals, values: Numbers) -> int:
    """Copies the leaf's values, and makes its cost the one to beat, unless that is 0."""
    for x in range(totals.constraints.variables):
        values[x] = value_after(totals.live, x, NO_VALUE)
        if totals.adapts:
            totals.suggested[x] = values[x]
    cost = totals.ranges.least_total[totals.sums.cost]
    totals.tally.has_solution = 1
    totals.tally.upper = max(1, cost)  # So that a count of solutions goes on after one of cost 0.
    totals.tally.nanoseconds += 3 * totals.constraints.variables
    return cost


@step
def save(totals: Totals, depth: int, x: int) -> None:
    totals.entered_at[x] = totals.resumed_at[depth] = mark(totals.live.trail)
    totals.tried[x] = NO_VALUE
    uses = totals.constraints.first_use[x + 1] - totals.constraints.first_use[x]
    totals.tally.nanoseconds += 4 * uses + 2 * totals.constraints.domain_size[x]


@step
def restore(totals: Totals, depth: int) -> None:
    undo(totals.live.trail, totals.resumed_at[depth])


@step
def refute(totals: Totals, weights: ConflictWeights, depth: int, x: int) -> bool:
    """Removes the value that was tried, unless only one other is left, which is tried next."""
    if not totals.refutes or totals.tried[x] == NO_VALUE or totals.live.size[x] <= 2:
        return True
    remove(totals.live, x, totals.tried[x])
    if not reach_fixed_point(totals):
        blame(totals.constraints, weights, totals.tally.culprit)
        return False
    totals.resumed_at[depth] = mark(totals.live.trail)
    return True


@step
def leave(totals: Totals, x: int) -> None:
    undo(totals.live.trail, totals.entered_at[x])


@step
def size_of(totals: Totals, x: int) -> int:
    totals.tally.nanoseconds += 12  # With the order's division and its random tie.
    return totals.live.size[x] + totals.delay[x]


@step
def is_settled(totals: Totals, x: int) -> bool:
    totals.tally.nanoseconds += 2
    return totals.live.propagation == ARC and totals.live.size[x] == 1


@step
def urgent_variable(totals: Totals) -> int:
    """That of the last conflict, until it has had a value that holds."""
    if totals.tally.conflict != NO_VARIABLE and totals.live.size[totals.tally.conflict] == 1:
        totals.tally.conflict = NO_VARIABLE
    return totals.tally.conflict


@step
def has_value(totals: Totals, x: int, value: int) -> bool:
    return is_live(totals.live, x, value)


@step
def suggested_value(totals: Totals, x: int) -> int:
    return totals.suggested[x]


@step
def rate_values(totals: Totals, x: int, counts: Numbers, costs: Array) -> None:
    """For each live value, the values of neighbors in hard binary constraints that it rules out.

    A search that adapts gets its own ties instead. `costs` gets the least that each value adds.
    """
    terms, value = totals.terms, value_after(totals.live, x, NO_VALUE)
    while value != NO_VALUE:
        counts[value] = _tie(totals, value) if totals.adapts else _ruled_out(totals, x, value)
        costs[value] = totals.unary_cost[totals.first_cell[x] + value]
        value = value_after(totals.live, x, value)
    totals.tally.nanoseconds += 20 * totals.live.size[x]

    for use in range(terms.first_use[x], terms.first_use[x + 1]):
        term = terms.use[use]
        if totals.ranges.least[term] < totals.ranges.most[term]:
            if terms.owner[term] < totals.sums.cost:
                if terms.kind[term] == UNARY:
                    _add_weight(totals, x, term, costs)
            elif terms.kind[term] == CONDITION:
                _add_condition(totals, x, term, costs)
            elif terms.kind[term] == LISTED:
                _add_table(totals, x, term, costs)


@step
def _tie(totals: Totals, value: int) -> int:
    """Early values keep a schedule tight, but they can all fall short of an equation.

    So until there is a solution, every other pass breaks its ties at random.
    """
    if totals.tally.passes % 2 == 0 and not totals.tally.has_solution:
        return random_bits(totals.stream, 10)
    return value


@step
def _ruled_out(totals: Totals, x: int, value: int) -> int:
    supports, live, count = totals.supports, totals.live, 0
    for arc in range(supports.first_arc[x], supports.first_arc[x + 1]):
        y, row = supports.target[arc], supports.start[arc] + value
        for word in range(live.first_word[y], live.first_word[y + 1]):
            count += count_bits(live.words[word] & ~supports.bits[row])
            row += totals.constraints.domain_size[x]
        totals.tally.nanoseconds += 2 * (live.first_word[y + 1] - live.first_word[y])
    return count


@step
def _add_condition(totals: Totals, x: int, term: int, costs: Array) -> None:
    """Adds its larger cost to the values that cannot have the smaller."""
    direction = 0 if totals.terms.member[totals.terms.first_member[term]] == x else 1
    value = value_after(totals.live, x, NO_VALUE)
    while value != NO_VALUE:
        if not entries_with(totals, term, direction, value)[0]:
            costs[value] += totals.ranges.most[term] - totals.ranges.least[term]
        value = value_after(totals.live, x, value)


@step
def _add_table(totals: Totals, x: int, term: int, costs: Array) -> None:
    """Adds the least that a soft table can cost with each value."""
    live, default = totals.live, totals.listings.default[totals.terms.table[term]]
    most = totals.ranges.most[term]
    with_each = count_tuples(totals, term)[0] // live.size[x]
    scan_rows(totals, term, totals.ranges.least[term], most, 0)
    value = value_after(live, x, NO_VALUE)
    while value != NO_VALUE:
        cell = totals.first_cell[x] + value
        unlisted = default if totals.rows_with[cell] < with_each else most
        costs[value] += min(most, unlisted, totals.least_with[cell])
        value = value_after(live, x, value)


@step
def _add_weight(totals: Totals, x: int, term: int, costs: Array) -> None:
    """Adds the weight of a term's sum to the values that would violate it."""
    terms, ranges, index = totals.terms, totals.ranges, totals.terms.owner[term]
    flag, factor = totals.sums.flag[index], terms.factor[term]
    if ranges.least[flag] == ranges.most[flag]:
        return
    ends = factor * ranges.least[term], factor * ranges.most[term]
    least, most = ranges.least_total[index] - min(ends), ranges.most_total[index] - max(ends)
    start = totals.listings.first_entry[terms.table[term]]
    totals.tally.nanoseconds += 4 * totals.live.size[x]
    value = value_after(totals.live, x, NO_VALUE)
    while value != NO_VALUE:
        added = factor * totals.listings.entries[start + value]
        if violates(totals, index, least + added, most + added):
            costs[value] += terms.factor[flag]
        value = value_after(totals.live, x, value)
