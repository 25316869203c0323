"""The engine for hard constraints: checking, forward checking, or arc consistency.

Domains are bit sets, which shrink along a branch and are restored from a trail.

A domain is one or more words, with a bit for each value. A *link* leads from a variable to one word
of a neighbor, and each of the variable's values has a row of what it allows over all its links.
"""

from typing import NamedTuple

import numpy as np

from csplab.engines.packing.constraints import Constraints
from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.graph import Graph, binary_graph, cells_of
from csplab.engines.propagation.weights import ConflictWeights
from csplab.jit.compiler import Tally, step
from csplab.jit.index_set import IndexSet, empty, exclude, include, item_at, new_index_set
from csplab.jit.vectors import aligned_zeros, count_bits, filled, load, lowest_bit, store
from csplab.model.network import ragged
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.ragged import Array, Flags, Numbers
from csplab.model.network.table_set import TableFunctions
from csplab.system.machine import require_memory

BITS = 64
WIDTH = 8
LANES = (0,) * WIDTH


class Relations(NamedTuple):
    """Constraints are numbered as in `Constraints`."""

    first_word: Numbers  # by variable
    variable_of: Numbers  # by word
    allowed: Numbers  # by word: the values that the unary constraints allow

    # Binary constraints, joined by scope.
    first_link: Numbers  # by variable
    link_word: Numbers  # by link
    link_constraint: Numbers  # by link: the first on its two variables
    first_row: Numbers  # by variable
    stride: Numbers  # by variable: the length of its rows, which are padded to whole vectors
    rows: Numbers  # [variable][value][link]

    # Wider constraints, as the tuples that they allow or those that they forbid.
    lists_allowed: Numbers  # by constraint
    first_tuple: Numbers  # by constraint
    tuple_count: Numbers  # by constraint
    tuples: Numbers


@packed_once
def relational_form(network: Network) -> Relations:
    sizes, stated = arrays_of(network).sizes, arrays_of(network).table_functions
    functions = stated.take(np.flatnonzero(stated.arity))
    first_word = ragged.starts(-(-sizes // BITS))
    return Relations(
        first_word,
        ragged.owners(first_word),
        _allowed_values(sizes, functions, first_word),
        *_pack_links(sizes, functions, first_word, binary_graph(network)),
        *_pack_tuples(functions),
    )


def to_words(flags: Flags) -> Numbers:
    """Along the last axis."""
    padded = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // BITS) * BITS), np.bool_)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8")


def _allowed_values(sizes: Numbers, functions: TableFunctions, first_word: Numbers) -> Numbers:
    allowed = np.full(first_word[-1], -1, np.int64)
    spare_bits = (-sizes % BITS).astype(np.uint64)
    allowed[first_word[1:] - 1] = (~np.uint64(0) >> spare_bits).view(np.int64)
    unary = np.flatnonzero(functions.arity == 1)
    for places, costs in functions.tables.blocks(functions.table_of[unary]):
        words = to_words(costs == 0)
        own = first_word[functions.scopes(unary[places], 1)] + np.arange(words.shape[1])
        np.bitwise_and.at(allowed, own.ravel(), words.ravel())
    return allowed


def _pack_links(
    sizes: Numbers, functions: TableFunctions, first_word: Numbers, graph: Graph
) -> tuple[Numbers, ...]:
    """A variable's links are in the order in which its neighbors are first stated."""
    earliest_terms = ragged.distinct_keys(graph.terms.arc).example
    arcs_as_stated = graph.terms.arc[earliest_terms]
    order = ragged.group_by(graph.source[arcs_as_stated], len(sizes))[1]
    arcs = arcs_as_stated[order]
    constraint = np.flatnonzero(functions.arity == 2)[earliest_terms[order] // 2]
    words = np.diff(first_word)[graph.target[arcs]]
    links_before = ragged.starts(words)
    first_link = links_before[graph.first_arc]
    strides = -(-np.diff(first_link) // WIDTH) * WIDTH
    first_row = ragged.starts(sizes * strides)
    require_memory(8 * int(first_row[-1]), "This instance")

    rows = aligned_zeros(first_row[-1], np.int64)
    rows[:] = -1
    arc_start = (first_row - first_link)[graph.source]
    arc_start[arcs] += links_before[:-1]
    # Each table is turned into words once for each direction, however many terms have it.
    example, kind = ragged.distinct_keys(2 * graph.terms.table + graph.terms.is_reversed)
    first_term, term = ragged.group_by(kind, len(example))
    for kinds, costs in graph.terms.take(example).blocks(functions.tables):
        allowed = to_words(costs == 0)
        first, terms = ragged.take(first_term, term, kinds)
        owner, size = ragged.owners(first), 1 + ragged.BATCH_ITEMS // allowed[0].size
        for start in range(0, len(terms), size):
            arc = graph.terms.arc[terms[start : start + size]]
            cells = cells_of(arc_start[arc], strides[graph.source[arc]], allowed.shape)
            np.bitwise_and.at(rows, cells, allowed[owner[start : start + size]].ravel())
    link_word = ragged.ranges(first_word[graph.target[arcs]], words)
    return first_link, link_word, constraint.repeat(words), first_row, strides, rows


def _pack_tuples(functions: TableFunctions) -> tuple[Numbers, ...]:
    wide = np.flatnonzero(functions.arity > 2)
    example, table_of = ragged.distinct_keys(functions.table_of[wide])
    tables = functions.tables.take(functions.table_of[wide[example]]).made_sparse()
    lists_allowed = tables.default > 0
    is_listed = (tables.costs > 0) != lists_allowed.repeat(tables.rows)
    counts = ragged.sums(is_listed, tables.first_cost)
    by_constraint = np.zeros((3, len(functions)), np.int64)
    by_table = lists_allowed, ragged.starts(counts * tables.arity), counts
    for column, facts in zip(by_constraint, by_table, strict=True):
        column[wide] = facts[table_of]
    tuples = tables.positions[is_listed.repeat(tables.arity.repeat(tables.rows))]
    return *by_constraint, tuples.astype(np.int64)


PROPAGATIONS = ("none", "forward", "arc")
NONE, FORWARD, ARC = range(3)

_MOST_COMPARED = 16  # How far back in the queue `dequeue` looks.


class DomainsTally(Tally):
    trailed: int = 0  # how many rows the trail has
    culprit: int = 0  # the constraint that emptied a domain last


class Domains(NamedTuple):
    """The state of the engine. `engine.py` says what its steps are for."""

    constraints: Constraints
    relations: Relations
    propagation: int  # NONE, FORWARD or ARC
    tally: DomainsTally
    words: Numbers  # a bit for each value that is left. Value v is bit v % 64 of word v >> 6.
    size: Numbers  # by variable: how many values are left
    trail: Numbers  # rows of a word and its former bits
    trailed_at: Numbers  # by depth: the trail's length before that variable had a value
    queue: IndexSet  # the variables whose losses have yet to be propagated
    supported: Numbers  # by link of the variable being revised: what the neighbor may keep
    first_cell: Numbers  # by variable
    counts: Numbers  # by cell: in how many of one constraint's live tuples it is


def new_domains(constraints: Constraints, relations: Relations, propagation: str) -> Domains:
    variables, cells = constraints.variables, int(constraints.domain_size.sum())
    bits = np.bitwise_count(relations.allowed.view(np.uint64))
    return Domains(
        constraints=constraints,
        relations=relations,
        propagation=PROPAGATIONS.index(propagation),
        tally=DomainsTally(),
        words=relations.allowed.copy(),
        size=np.bincount(relations.variable_of, bits, variables).astype(np.int64),
        trail=np.zeros(2 * cells, np.int64),  # Every row removes a value.
        trailed_at=np.zeros(variables, np.int64),
        queue=new_index_set(variables),
        supported=aligned_zeros(np.diff(relations.first_link).max(initial=0) + WIDTH, np.int64),
        first_cell=ragged.starts(constraints.domain_size),
        counts=np.zeros(cells, np.int64),
    )


@step
def has_value(domains: Domains, x: int, value: int) -> bool:
    word = domains.words[domains.relations.first_word[x] + (value >> 6)]
    return (word >> (value & (BITS - 1))) & 1 != 0


@step
def shrink(domains: Domains, word: int, bits: int) -> bool:
    """Gives a word fewer bits. Returns whether its variable has a value left."""
    tally, x, old = domains.tally, domains.relations.variable_of[word], domains.words[word]
    domains.trail[2 * tally.trailed], domains.trail[2 * tally.trailed + 1] = word, old
    tally.trailed += 1
    domains.words[word] = bits
    domains.size[x] -= count_bits(old ^ bits)
    if domains.propagation == ARC:
        include(domains.queue, x)
    return domains.size[x] > 0


@step
def remove_value(domains: Domains, x: int, value: int) -> bool:
    word = domains.relations.first_word[x] + (value >> 6)
    return shrink(domains, word, domains.words[word] & ~(1 << (value & (BITS - 1))))


@step
def dequeue(domains: Domains) -> int:
    """Takes the smallest domain among the latest queued, since that reaches a dead end soonest."""
    queue, last = domains.queue, domains.queue.tally.count - 1
    best = item_at(queue, last)
    least = domains.size[best]
    for position in range(max(0, last - _MOST_COMPARED), last):
        x = item_at(queue, position)
        best, least = x if domains.size[x] < least else best, min(domains.size[x], least)
    exclude(queue, best)
    return best


@step
def save(domains: Domains, depth: int, x: int) -> None:
    domains.trailed_at[depth] = domains.tally.trailed


@step
def restore(domains: Domains, depth: int) -> None:
    tally = domains.tally
    for row in range(tally.trailed - 1, domains.trailed_at[depth] - 1, -1):
        word, old = domains.trail[2 * row], domains.trail[2 * row + 1]
        domains.size[domains.relations.variable_of[word]] += count_bits(old ^ domains.words[word])
        domains.words[word] = old
    tally.trailed = domains.trailed_at[depth]
    empty(domains.queue)


@step
def open_root(domains: Domains) -> bool:
    for x in range(domains.constraints.variables):
        if domains.size[x] == 0:
            return False
        if domains.propagation == ARC:
            include(domains.queue, x)
    return True


@step
def assign(domains: Domains, x: int, value: int) -> bool:
    first = domains.relations.first_word[x]
    for word in range(first, domains.relations.first_word[x + 1]):
        bits = 1 << (value & (BITS - 1)) if word - first == value >> 6 else 0
        if bits != domains.words[word]:
            shrink(domains, word, bits)
    include(domains.queue, x)
    return True


@step
def propagate(domains: Domains, weights: ConflictWeights) -> bool:
    """Revises the constraints of each queued variable. Returns False at a dead end.

    Without arc consistency, only the variable that was assigned is ever queued.
    """
    constraints = domains.constraints
    # A wide constraint is checked with no variable left, or checked forward with one.
    due_at = 0 if domains.propagation == NONE else 1
    while domains.queue.tally.count:
        x = dequeue(domains)
        if not _revise_links(domains, weights, x):
            return False
        for use in range(constraints.first_wide_use[x], constraints.first_use[x + 1]):
            index = constraints.use[use]
            is_due = domains.propagation == ARC or weights.unassigned_members[index] == due_at
            if is_due and not _revise_tuples(domains, index):
                domains.tally.culprit = index
                return False
    return True


@step
def _revise_links(domains: Domains, weights: ConflictWeights, x: int) -> bool:
    """Joins the rows of the variable's values, which gives what every neighbor may keep."""
    relations, stride = domains.relations, domains.relations.stride[x]
    first_word = relations.first_word[x]
    for lane in range(0, stride, WIDTH):
        joined = filled(load(domains.supported, lane, LANES), 0)
        for word in range(first_word, relations.first_word[x + 1]):
            bits = domains.words[word]
            start = relations.first_row[x] + (word - first_word) * BITS * stride
            while bits:
                row = start + lowest_bit(bits) * stride
                joined = joined | load(relations.rows, row + lane, LANES)
                bits ^= 1 << lowest_bit(bits)
        store(domains.supported, lane, joined)

    first = relations.first_link[x]
    for link in range(first, relations.first_link[x + 1]):
        word = relations.link_word[link]
        kept = domains.words[word] & domains.supported[link - first]
        if kept != domains.words[word]:
            is_due = domains.propagation != NONE or weights.assigned[relations.variable_of[word]]
            if is_due and not shrink(domains, word, kept):
                domains.tally.culprit = relations.link_constraint[link]
                return False
    return True


@step
def _revise_tuples(domains: Domains, index: int) -> bool:
    """A value goes if no allowed tuple has it, or if every tuple that has it is forbidden."""
    constraints, relations = domains.constraints, domains.relations
    first, end = constraints.first_member[index], constraints.first_member[index + 1]
    combinations, largest = 1, 1
    # The range is empty if the tuples are the allowed ones. An `if` was slower in this hot loop.
    for member in range(first, end * (not relations.lists_allowed[index])):
        size = domains.size[constraints.member[member]]
        combinations, largest = combinations * size, max(largest, size)
        if combinations > relations.tuple_count[index] * largest:
            return True  # Too few are forbidden to rule out a value.

    _count_live_tuples(domains, index)
    for member in range(first, end):
        x = constraints.member[member]
        # The count of live tuples at which a value has no support.
        fatal = 0 if relations.lists_allowed[index] else combinations // domains.size[x]
        for value in range(constraints.domain_size[x]):
            cell = domains.first_cell[x] + value
            is_lost = has_value(domains, x, value) and domains.counts[cell] == fatal
            if is_lost and not remove_value(domains, x, value):
                return False
    return True


@step
def _count_live_tuples(domains: Domains, index: int) -> None:
    """Counts, for each value, the constraint's listed tuples that have it and no lost value."""
    constraints, relations = domains.constraints, domains.relations
    first = constraints.first_member[index]
    arity, start = constraints.first_member[index + 1] - first, relations.first_tuple[index]
    for place in range(arity):
        x = constraints.member[first + place]
        for cell in range(domains.first_cell[x], domains.first_cell[x + 1]):
            domains.counts[cell] = 0
    for row in range(start, start + arity * relations.tuple_count[index], arity):
        live = 0
        while live < arity and has_value(
            domains, constraints.member[first + live], relations.tuples[row + live]
        ):
            live += 1
        # The range is empty unless the whole tuple is live. An `if` was slower in this hot loop.
        for place in range(arity * (live == arity)):
            x = constraints.member[first + place]
            domains.counts[domains.first_cell[x] + relations.tuples[row + place]] += 1


@step
def size_of(domains: Domains, x: int) -> int:
    return domains.size[x]


@step
def is_settled(domains: Domains, x: int) -> bool:
    """Under arc consistency, a last value has had all its effects, and needs no branch."""
    return domains.propagation == ARC and domains.size[x] == 1


@step
def rate_values(domains: Domains, x: int, counts: Numbers, costs: Array) -> None:
    """For each live value, the neighbors' values and the live tuples that it would rule out."""
    constraints, relations = domains.constraints, domains.relations
    first, stride = relations.first_link[x], relations.stride[x]
    for value in range(constraints.domain_size[x]):
        row, count = relations.first_row[x] + value * stride - first, 0
        if has_value(domains, x, value):
            for link in range(first, relations.first_link[x + 1]):
                left = domains.words[relations.link_word[link]]
                count += count_bits(left & ~relations.rows[row + link])
        counts[value], costs[value] = count, 0
    for use in range(constraints.first_wide_use[x], constraints.first_use[x + 1]):
        index = constraints.use[use]
        _count_live_tuples(domains, index)
        for value in range(constraints.domain_size[x]):
            live = domains.counts[domains.first_cell[x] + value]
            counts[value] += (
                relations.tuple_count[index] - live if relations.lists_allowed[index] else live
            )


@step
def take_solution(domains: Domains, values: Numbers) -> int:
    for x in range(domains.constraints.variables):
        word = first = domains.relations.first_word[x]
        while not domains.words[word]:
            word += 1
        values[x] = (word - first) * BITS + lowest_bit(domains.words[word])
    return 0


@step
def culprit(domains: Domains, x: int) -> int:
    return domains.tally.culprit
