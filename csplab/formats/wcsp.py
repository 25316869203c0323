"""toulbar2's `.wcsp`: a header, the domain sizes, and the functions, as a stream of words.

Variables and values are positions.

A function is its arity, its scope, a default cost, a count of tuples, and those tuples, each with
its cost. A negative arity shares the table, and the count -i uses the i-th shared one,
with that one's default.
"""

import logging
from array import array
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk.words import Words, check_not_empty
from csplab.formats.capacity import as_tables
from csplab.formats.text import LARGEST, write_text
from csplab.model import limits
from csplab.model.network import ragged
from csplab.model.network.network import Network, arrays_of, least_top, network_from_arrays
from csplab.model.network.objective import Objective
from csplab.model.network.ragged import Array, Flags, Numbers
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.model.network.tables import MAX_COST, Table, are_dense
from csplab.system.errors import Refusal, placed, quoted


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


def _read_tables(words: Words, heads: TableHeads, top: int) -> tuple[TableSet, Flags]:
    """The tables as they are listed, and which of them are to be dense."""
    first_axis, axis_size, default, counts, start = heads
    words.check_limit(limits.TABLE, counts, start - 1, "a function")
    lengths = counts * (np.diff(first_axis) + 1)
    ends = start + lengths
    if (ends > len(words)).any():
        words.take(len(words), "a tuple")

    rows = np.zeros_like(counts)
    positions, costs = [np.empty(0, np.int32)], [np.empty(0, np.int64)]
    for batch in ragged.batches(ragged.starts(lengths)):
        progress.report("reading the tuples", batch.start, len(counts))
        values, own, rows[batch] = _read_tuples(words, heads, batch, top)
        positions.append(values)
        costs.append(own)
    listed = ragged.starts(rows), np.concatenate(costs), np.concatenate(positions)
    tables = TableSet(first_axis, axis_size, default, *listed)

    # Seeded runs depend on which tables are dense. A repeated tuple counts toward that, except in
    # a table with a cost past 64 bits.
    huge = np.fromiter(words.huge, np.int64)
    has_huge_cost = huge.searchsorted(start) < huge.searchsorted(ends)
    dense = are_dense(tables.arity, tables.cells, np.where(has_huge_cost, rows, counts))
    # A table of up to two variables has to fit even if it is sparse: algorithms tabulate it.
    narrow_cells = np.where(tables.arity <= 2, tables.cells, 0)
    words.check_limit(limits.TABLE, narrow_cells, ends - 1, "a constraint")
    words.check_limit(limits.TABLES, np.where(dense, tables.cells, 0).cumsum(), ends - 1)
    return tables, dense


def _read_tuples(words: Words, heads: TableHeads, batch: slice, top: int) -> tuple[Array, ...]:
    """Of a few tables' different tuples: the positions, the costs, and each table's count."""
    first_tuple = ragged.starts(heads.tuples[batch])
    table = batch.start + ragged.owners(first_tuple)
    arities = heads.first_axis[table + 1] - heads.first_axis[table]
    starts = heads.start[table] + ragged.places(first_tuple) * (arities + 1)
    sizes = heads.axis_size[ragged.ranges(heads.first_axis[table], arities)]
    positions = words.integers(ragged.ranges(starts, arities), "a value", 0, sizes - 1)
    costs = np.minimum(words.integers(starts + arities, "a cost", 0, ANY_COST), top)

    example, number = ragged.distinct(ragged.starts(arities), positions, ragged.singles(table))
    if (wrong := words.find(costs != costs[example[number]], starts)) is not None:
        repeated = tuple(words.values[starts[wrong] : starts[wrong] + arities[wrong]].tolist())
        raise Refusal(f"the tuple {repeated} is listed twice, with different costs.")
    is_new = example[number] == np.arange(len(table))
    kept_positions = positions[is_new.repeat(arities)].astype(np.int32)
    return kept_positions, costs[is_new], ragged.sums(is_new, first_tuple)


_COMMENT = r"[ \t]*+#"
_HEADER_WORDS = 5


def read(path: Path) -> Network:
    words = Words(path, _COMMENT)
    with placed(words.where):
        words.take(0, "the problem's name")
        limits.VARIABLES.check(variables := words.integer(1, "the number of variables"))
        words.integer(2, "the largest domain size")
        limits.FUNCTIONS.check(count := words.integer(3, "the number of functions"))
        top = words.integer(4, "top", 1, MAX_COST)
        domain_sizes = _read_domain_sizes(words, variables)
        borders = _function_borders(words.values, _HEADER_WORDS + variables, count)
        functions, dense = _read_sound_functions(words, borders, domain_sizes, top)
        if (end := int(borders[-1])) < len(words):
            word = quoted(words.take(end, "a word"))
            raise Refusal(f"{word} comes after the last function that the header counts.")
        check_not_empty(variables, count)
    del words  # They would stay in memory.
    progress.report("building the problem")
    functions = replace(functions, tables=functions.tables.made_dense(dense).tidied())
    example, domain_of = ragged.distinct_keys(domain_sizes)
    domains = [tuple(range(size)) for size in domain_sizes[example]]
    return network_from_arrays(list(map(str, range(variables))), domains, domain_of, functions, top)


def _read_domain_sizes(words: Words, variables: int) -> Numbers:
    places = _HEADER_WORDS + np.arange(variables)
    domain_sizes = words.integers(places, "a domain size", -LARGEST)
    if (x := words.find(domain_sizes <= 0, places)) is not None:
        interval = "interval variables (negative domain sizes) are not supported."
        raise Refusal(interval if domain_sizes[x] else "a domain is empty.")
    words.check_limit(limits.DOMAIN, domain_sizes, places, "a domain")
    words.check_limit(limits.VALUES, domain_sizes.cumsum(), places)
    return domain_sizes


def _read_sound_functions(
    words: Words, borders: Numbers, domain_sizes: Numbers, top: int
) -> tuple[TableFunctions, Flags]:
    """A slip shifts all that follows, so a refusal stands only if earlier functions are sound."""
    try:
        return _read_functions(words, borders[:-1], domain_sizes, top)
    except Refusal:
        place = words.place
        _read_sound_functions(words, borders[borders <= place], domain_sizes, top)
        words.go_to(place)
        raise


def _read_functions(
    words: Words, starts: Numbers, domain_sizes: Numbers, top: int
) -> tuple[TableFunctions, Flags]:
    """With their tables as they are listed, and which of those are to be dense."""
    most = limits.VARIABLES.most
    signed_arities = words.integers(starts, "a function's arity", -most, most)
    arities, is_shared = np.abs(signed_arities), signed_arities < 0
    scopes = ragged.ranges(starts + 1, arities)
    members = words.integers(scopes, "a variable", 0, len(domain_sizes) - 1)
    first_member, member_sizes = ragged.starts(arities), domain_sizes[members]

    at_count = starts + arities + 2
    defaults = words.integers(at_count - 1, "a default cost", -1, ANY_COST)
    if (f := words.find(defaults == -1, at_count)) is not None:
        keyword = quoted(words.take(at_count[f], "a keyword"))
        raise Refusal(f"the keyword function {keyword} (default cost -1) is not supported.")
    shared_before = ragged.starts(is_shared)[:-1]
    counts = words.integers(at_count, "a number of tuples", -shared_before)
    lenders = np.arange(len(counts))  # The function whose shared table each names, or itself.
    if (counts < 0).any():
        lenders[counts < 0] = np.flatnonzero(is_shared)[-counts[counts < 0] - 1]
        shapes = ragged.distinct(first_member, member_sizes).number
        if (f := words.find(shapes != shapes[lenders], at_count)) is not None:
            sizes = (member_sizes[first_member[g] : first_member[g + 1]] for g in (lenders[f], f))
            theirs, ours = (tuple(own.tolist()) for own in sizes)
            raise Refusal(f"shared table {-counts[f]} has the sizes {theirs}, not {ours}.")

    listing = np.flatnonzero(counts >= 0)  # The functions that list a table of their own.
    heads = TableHeads(
        *ragged.take(first_member, member_sizes, listing),
        default=np.minimum(defaults[listing], top),
        tuples=counts[listing],
        start=at_count[listing] + 1,
    )
    while (counts[lenders] < 0).any():  # A borrowed table can be shared again.
        lenders = lenders[lenders]
    tables, dense = _read_tables(words, heads, top)
    return TableFunctions(first_member, members, listing.searchsorted(lenders), tables), dense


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
