"""toulbar2's `.wcsp`: a header, the domain sizes, and the functions, as a stream of words.

Variables and values are positions.

A function is its arity, its scope, a default cost, a count of tuples, and those tuples, each with
its cost. A negative arity shares the table, and the count -i uses the i-th shared one,
with that one's default.
"""

import logging
from array import array
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk.words import (
    Mistake,
    Words,
    check_limit,
    check_not_empty,
    check_tables,
    first,
    found_at,
)
from csplab.formats.capacity import as_tables
from csplab.formats.text import LARGEST, integer, reading, write_text
from csplab.model import limits
from csplab.model.network import ragged
from csplab.model.network.network import Network, arrays_of, least_top, network_from_arrays
from csplab.model.network.objective import Objective
from csplab.model.network.ragged import Array, Numbers
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.model.network.tables import MAX_COST, Table, are_dense
from csplab.system.errors import Refusal, quoted


def _function_borders(values: Numbers, start: int, count: int) -> Numbers:
    """The place of each function, and the place after the last.

    Nothing is checked here, so borders after a mistake mean nothing. A function that the file does
    not finish is the last, and ends at `len(values) + 1`.
    """
    numbers, size, borders = values.data, len(values), array("q", [start])
    with suppress(IndexError):  # The file ends before a function's count of tuples.
        for _ in range(count):
            arity = abs(numbers[start])
            tuples = numbers[start + arity + 2]
            start += arity + 3
            if tuples > 0:
                start += tuples * (arity + 1)
            if start > size:
                break
            borders.append(start)
    if len(borders) <= count:
        borders.append(size + 1)
    return np.asarray(borders)


ANY_COST = 10**30
"""Costs above top count as top, so they need not fit 64 bits."""


class TableHeads(NamedTuple):
    """What is known of each table before its tuples."""

    first_axis: Numbers
    axis_size: Numbers
    default: Numbers
    tuples: Numbers  # How many it lists.
    start: Numbers  # The place of its first tuple.


def _read_tables(words: Words, heads: TableHeads, top: int) -> Callable[[], TableSet]:
    """They are built later, when the words no longer take memory."""
    first_axis, axis_size, default, counts, start = heads
    with np.errstate(over="ignore"):
        cells = ragged.reduce(np.multiply, axis_size, first_axis, np.float64(1))
    arities, cells = np.diff(first_axis), np.minimum(cells, 2**60).astype(np.int64)
    check_limit(limits.TABLE, counts, start - 1, "a function")
    lengths = counts * (arities + 1)
    words.expect(last_words := start + lengths - 1, "a tuple")
    dense_as_written = are_dense(arities, cells, counts)
    tabulated = np.where(dense_as_written, cells, 0).cumsum()
    check_limit(limits.TABLES, tabulated[arities > 0], last_words[arities > 0])

    rows, has_huge_cost = np.zeros_like(arities), np.zeros(len(arities), bool)
    positions, costs = [np.empty(0, np.int32)], [np.empty(0, np.int64)]
    for batch in ragged.batches(ragged.starts(lengths)):
        progress.report("reading the tuples", batch.start, len(arities))
        values, own, rows[batch], has_huge_cost[batch] = _read_tuples(words, heads, batch, top)
        positions.append(values)
        costs.append(own)

    # Seeded runs depend on which tables are dense. A repeated tuple counts toward that, except in
    # a table with a cost past 64 bits.
    dense = np.where(has_huge_cost, are_dense(arities, cells, rows), dense_as_written)
    check_tables(arities, cells, dense, last_words)
    listed = ragged.starts(rows), np.concatenate(costs), np.concatenate(positions)
    return lambda: TableSet(first_axis, axis_size, default, *listed).made_dense(dense).tidied()


def _read_tuples(words: Words, heads: TableHeads, batch: slice, top: int) -> tuple[Array, ...]:
    """The positions and costs of the different tuples of a few consecutive tables.

    Then, by table, how many those are, and whether it has a cost past 64 bits.
    """
    first_tuple = ragged.starts(heads.tuples[batch])
    table = batch.start + ragged.owners(first_tuple)
    arities = heads.first_axis[table + 1] - heads.first_axis[table]
    starts = heads.start[table] + ragged.places(first_tuple) * (arities + 1)
    first_position, at_cost = ragged.starts(arities), starts + arities
    positions = words.values[ragged.ranges(starts, arities)]
    sizes = heads.axis_size[ragged.ranges(heads.first_axis[table], arities)]
    costs = np.minimum(words.values[at_cost], top)
    example, number = ragged.distinct(first_position, positions, ragged.singles(table))

    is_wrong = (costs < 0) | words.reach(at_cost, ANY_COST + 1) | (costs != costs[example[number]])
    outside = np.flatnonzero((positions < 0) | (positions >= sizes))
    is_wrong[np.searchsorted(first_position, outside, "right") - 1] = True
    if (wrong := first(is_wrong)) is not None:
        axes = slice(first_position[wrong], first_position[wrong + 1])
        with found_at(starts[wrong]):
            _refuse_tuple(words, starts[wrong], positions[axes], sizes[axes])

    is_new = example[number] == np.arange(len(table))
    is_huge = words.reach(at_cost, MAX_COST + 1)
    by_table = ragged.sums(is_new, first_tuple), ragged.sums(is_huge, first_tuple) > 0
    return positions[is_new.repeat(arities)].astype(np.int32), costs[is_new], *by_table


def _refuse_tuple(words: Words, start: int, positions: Numbers, shape: Numbers) -> None:
    """Names the first thing that is wrong with it."""
    if (axis := first((positions < 0) | (positions >= shape))) is not None:
        integer(words.written(start + axis), "a value", 0, int(shape[axis]) - 1)
    integer(words.written(start + len(shape)), "a cost", 0, ANY_COST)
    raise Refusal(f"the tuple {tuple(positions.tolist())} is listed twice, with different costs.")


_COMMENT = r"[ \t]*+#"
_HEADER_WORDS = 5


def read(path: Path) -> Network:
    domain_sizes, functions, top = _read_parts(path)
    progress.report("building the problem")
    example, domain_of = ragged.distinct_keys(domain_sizes)
    names = list(map(str, range(len(domain_sizes))))
    domains = [tuple(range(size)) for size in domain_sizes[example]]
    return network_from_arrays(names, domains, domain_of, functions(), top)


def _read_parts(path: Path) -> tuple[Numbers, Callable[[], TableFunctions], int]:
    with reading(path) as lines:
        words = Words(lines, _COMMENT)
        words.take(0, "the problem's name")
        limits.VARIABLES.check(variables := words.integer(1, "the number of variables"))
        words.integer(2, "the largest domain size")
        limits.FUNCTIONS.check(count := words.integer(3, "the number of functions"))
        top = words.integer(4, "top", 1, MAX_COST)
        domain_sizes = words.checked(partial(_domain_sizes_before, words, variables))

        borders = _function_borders(words.values, _HEADER_WORDS + variables, count)
        functions = words.checked(partial(_functions_before, words, borders, domain_sizes, top))
        if (end := int(borders[-1])) < len(words):
            word = quoted(words.take(end, "a word"))
            raise Refusal(f"{word} comes after the last function that the header counts.")
        check_not_empty(variables, count)
        return domain_sizes, functions, top


def _domain_sizes_before(words: Words, variables: int, end: int) -> Numbers:
    places = np.arange(_HEADER_WORDS, min(_HEADER_WORDS + variables, end))
    domain_sizes = words.integers(places, "a domain size", -LARGEST)
    if (x := first(domain_sizes < 0)) is not None:
        raise Mistake(places[x], "interval variables (negative domain sizes) are not supported.")
    check_limit(limits.DOMAIN, domain_sizes, places, "a domain")
    check_limit(limits.VALUES, domain_sizes.cumsum(), places)
    if (x := first(domain_sizes == 0)) is not None:
        raise Mistake(places[x], "a domain is empty.")
    return domain_sizes


def _functions_before(
    words: Words, borders: Numbers, domain_sizes: Numbers, top: int, end: int
) -> Callable[[], TableFunctions]:
    starts, most = borders[:-1][borders[1:] <= end], limits.VARIABLES.most
    signed_arities = words.integers(starts, "a function's arity", -most, most)
    arities, is_shared = np.abs(signed_arities), signed_arities < 0
    scopes = ragged.ranges(starts + 1, arities)
    members = words.integers(scopes, "a variable", 0, len(domain_sizes) - 1)
    first_member, member_sizes = ragged.starts(arities), domain_sizes[members]

    at_count = starts + arities + 2
    defaults = words.integers(at_count - 1, "a default cost", -1, ANY_COST)
    if (f := first(defaults == -1)) is not None:
        words.expect(at_count[f : f + 1], "a keyword")
        keyword = quoted(words.written(int(at_count[f])))
        message = f"the keyword function {keyword} (default cost -1) is not supported."
        raise Mistake(at_count[f], message)
    shared_before = ragged.starts(is_shared)[:-1]
    counts = words.integers(at_count, "a number of tuples", -shared_before)
    lenders = np.arange(len(counts))  # The function whose shared table each names, or itself.
    if (counts < 0).any():
        lenders[counts < 0] = np.flatnonzero(is_shared)[-counts[counts < 0] - 1]
        shapes = ragged.distinct(first_member, member_sizes).number
        if (f := first(shapes != shapes[lenders])) is not None:
            sizes = (member_sizes[first_member[g] : first_member[g + 1]] for g in (lenders[f], f))
            theirs, ours = (tuple(own.tolist()) for own in sizes)
            message = f"shared table {-counts[f]} has the sizes {theirs}, not {ours}."
            raise Mistake(at_count[f], message)

    listing = np.flatnonzero(counts >= 0)  # The functions that list a table of their own.
    heads = TableHeads(
        *ragged.take(first_member, member_sizes, listing),
        default=np.minimum(defaults[listing], top),
        tuples=counts[listing],
        start=at_count[listing] + 1,
    )
    while (counts[lenders] < 0).any():  # A borrowed table can be shared again.
        lenders = lenders[lenders]
    table_of = np.searchsorted(listing, lenders)
    tables = _read_tables(words, heads, top)
    return lambda: TableFunctions(first_member, members, table_of, tables())


_log = logging.getLogger(__name__)


def write(network: Network, path: Path) -> None:
    write_text(path, lines_of(network))
    if objective := arrays_of(network).objective:
        _log.warning(
            f"{path}: this format has only a cost to minimize. The objective is "
            f"{_formula(objective)}. A .cfn or .yaml file keeps it."
        )


def _formula(objective: Objective) -> str:
    offset, scale = objective.offset, objective.scale
    if objective.sense == "maximize":
        steps = f"{-offset} - cost"
    else:
        steps = f"cost {'-' if offset < 0 else '+'} {abs(offset)}"
    return steps if scale == 1 else f"({steps}) / {scale}"


def lines_of(network: Network) -> Iterator[str]:
    network = as_tables(network)
    top = least_top(network)  # toulbar2's sums overflow near 2^63.

    @cache
    def tuples_of(table: Table) -> str:
        default, rows = table.listing()
        rows[:, -1] = np.minimum(rows[:, -1], top)
        layout = "\n" + " ".join(["%d"] * rows.shape[1])
        tuples = (layout * len(rows)) % tuple(rows.ravel().tolist())
        return f"{min(default, top)} {len(rows)}{tuples}"

    sizes = network.domain_sizes
    yield f"csplab {len(sizes)} {max(sizes, default=0)} {len(network.functions)} {top}"
    yield " ".join(map(str, sizes))
    for scope, table in network.functions:
        if scope:
            yield " ".join([str(len(scope)), *map(str, scope), tuples_of(table)])
        else:
            yield f"0 {min(table.cost(()), top)} 0"
