"""Model RB's `.csp`: a line `i j: (a b) (a b) ...` forbids pairs of values. All count from 0."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk.words import (
    Words,
    check_limit,
    check_not_empty,
    check_tables,
    check_variables,
)
from csplab.formats.text import Lines, reading
from csplab.model import limits
from csplab.model.network import ragged
from csplab.model.network.builder import HARD
from csplab.model.network.network import Network, network_from_arrays
from csplab.model.network.ragged import Numbers
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.model.network.tables import are_dense
from csplab.system.errors import Refusal, quoted

# In these patterns, ~ stands for a space within a line.
_CONSTRAINT = r"\d++~++\d++~*+:(?:~*+\(~*+\d++~++\d++~*+\))*+"
_MALFORMED_LINE = re.compile(rf"^(?!~*+(?:{_CONSTRAINT}~*+)?$)".replace("~", r"[^\S\n]"), re.M)


def read(path: Path) -> Network:
    """With no header, the largest numbers that appear give the sizes."""
    with reading(path) as lines:
        members, owners, pairs = _read_constraints(lines)
        variables, size = int(members.max(initial=-1)) + 1, int(pairs.max(initial=0)) + 1
        # A line may list a pair twice. The limits on files and domains keep a key in 64 bits.
        keys = ragged.ascending_set((owners * size + pairs[::2]) * size + pairs[1::2])
        count = len(members) // 2
        first_pair = np.searchsorted(keys, np.arange(count + 1) * size**2)
        lines.go_to_last()
        check_variables(variables, size)
        arities, cells = np.full(count, 2), np.full(count, size**2)
        dense = are_dense(arities, cells, np.diff(first_pair))
        check_tables(arities, cells, dense, np.arange(count))
        check_limit(limits.FUNCTIONS, np.arange(1, count + 1), np.arange(count))
        check_not_empty(variables, count)
    progress.report("building the problem")
    tables = TableSet(
        first_axis=ragged.starts(arities),
        axis_size=np.full(2 * count, size),
        default=np.zeros(count, np.int64),
        first_cost=first_pair,
        costs=np.ones(len(keys), np.int64),
        positions=np.column_stack([keys // size % size, keys % size]).astype(np.int32).ravel(),
    ).in_best_forms()
    names, domains = list(map(str, range(variables))), [tuple(range(size))]
    functions = TableFunctions(ragged.starts(arities), members, np.arange(count), tables)
    return network_from_arrays(names, domains, np.zeros(variables, np.int64), functions, HARD)


def _read_constraints(lines: Lines) -> tuple[Numbers, Numbers, Numbers]:
    words = Words(lines, punctuation=":()")
    if not (malformed := _MALFORMED_LINE.search(lines.text)):
        return words.checked(partial(_constraints_before, words))
    number = lines.text.count("\n", 0, malformed.start()) + 1
    sound_end = int(words.first_word[number - 1])
    words.checked(lambda end: _constraints_before(words, min(end, sound_end)))
    lines.number, ending = number, quoted(lines.line(number)[-30:])
    raise Refusal(f"a line should be `i j: (a b) (a b) ...`, and this one ends {ending}.")


def _constraints_before(words: Words, end: int) -> tuple[Numbers, Numbers, Numbers]:
    """Their variables, the constraint of each forbidden pair, and those pairs, end to end."""
    starts, lengths = words.lines_before(end)
    members = words.integers(np.column_stack([starts, starts + 1]).ravel(), "a variable")
    pairs = words.integers(ragged.ranges(starts + 2, lengths - 2), "a value")
    first_pair, has_pairs = ragged.starts(lengths // 2 - 1), lengths > 2
    check_limit(limits.VARIABLES, np.maximum(members[::2], members[1::2]) + 1, starts)
    values = np.maximum.reduceat(pairs, 2 * first_pair[:-1][has_pairs]) + 1
    check_limit(limits.DOMAIN, values, starts[has_pairs], "a domain")
    return members, ragged.owners(first_pair).astype(np.int64), pairs
