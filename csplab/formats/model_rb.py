"""Model RB's `.csp`: a line `i j: (a b) (a b) ...` forbids pairs of values. All count from 0."""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk import mistakes
from csplab.formats.bulk.mistakes import check_count, check_limit, checked
from csplab.formats.bulk.words import Words
from csplab.formats.lines import Lines, reading
from csplab.formats.options import ReadOptions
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


class _Constraints(NamedTuple):
    """With no header, the largest numbers that appear give the sizes."""

    variables: int
    domain_size: int
    members: Numbers
    first_pair: Numbers
    pairs: Numbers
    """All the forbidden pairs, end to end."""


def read(path: Path, _: ReadOptions) -> Network:
    with reading(path) as lines:
        constraints = _without_repeats(_read_constraints(lines))
        count = len(constraints.first_pair) - 1
        lines.go_to_last()
        mistakes.check_variables(constraints.variables, constraints.domain_size)
        checked(partial(_check_tables, constraints), count)
        mistakes.check_not_empty(constraints.variables, count)
    return _network_of(constraints)


def _read_constraints(lines: Lines) -> _Constraints:
    words = Words(lines, punctuation=":()")
    if not (malformed := _MALFORMED_LINE.search(lines.text)):
        return words.checked(partial(_constraints_before, words))
    number = lines.text.count("\n", 0, malformed.start()) + 1
    sound_end = int(words.first_word[np.searchsorted(words.line_numbers, number)])
    words.checked(lambda end: _constraints_before(words, min(end, sound_end)))
    lines.number, ending = number, quoted(lines.line(number)[-30:])
    raise Refusal(f"a line should be `i j: (a b) (a b) ...`, and this one ends {ending}.")


def _constraints_before(words: Words, end: int) -> _Constraints:
    starts, lengths = words.rows_before(end)
    members = words.integers(np.column_stack([starts, starts + 1]).ravel(), "a variable")
    pairs = words.integers(ragged.ranges(starts + 2, lengths - 2), "a value")
    first_pair = ragged.starts(lengths // 2 - 1)

    variables = np.maximum(members[::2], members[1::2]) + 1
    check_limit(limits.VARIABLES, variables, starts)
    has_pairs = lengths > 2
    values = np.maximum.reduceat(pairs, 2 * first_pair[:-1][has_pairs]) + 1
    check_limit(limits.DOMAIN, values, starts[has_pairs], "a domain")
    return _Constraints(
        int(variables.max(initial=0)), int(values.max(initial=1)), members, first_pair, pairs
    )


def _without_repeats(constraints: _Constraints) -> _Constraints:
    """A line may list a pair twice."""
    _, size, _, first_pair, pairs = constraints
    # One number for a constraint and a pair. The limits on files and domains keep it in 64 bits.
    keys = (ragged.owners(first_pair).astype(np.int64) * size + pairs[::2]) * size + pairs[1::2]
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return constraints._replace(
        first_pair=np.searchsorted(keys, np.arange(len(first_pair)) * size**2),
        pairs=np.column_stack([keys // size % size, keys % size]).ravel(),
    )


def _check_tables(constraints: _Constraints, count: int) -> None:
    arities, cells = np.full(count, 2), np.full(count, constraints.domain_size**2)
    dense = are_dense(arities, cells, np.diff(constraints.first_pair)[:count])
    mistakes.check_tables(arities, cells, dense, np.arange(count))
    check_count(limits.FUNCTIONS, np.arange(count))


def _network_of(constraints: _Constraints) -> Network:
    progress.report("building the problem")
    variables, size, members, first_pair, pairs = constraints
    count = len(first_pair) - 1
    first_member = np.arange(count + 1) * 2
    tables = TableSet.from_listings(
        first_axis=first_member,
        axis_size=np.full(2 * count, size),
        default=np.zeros(count, np.int64),
        first_row=first_pair,
        positions=pairs,
        costs=np.ones(first_pair[-1], np.int64),
    )
    names, domains = list(map(str, range(variables))), [tuple(range(size))]
    domain_of = np.zeros(variables, np.int64)
    functions = TableFunctions(first_member, members, np.arange(count), tables)
    return network_from_arrays(names, domains, domain_of, functions, HARD)
