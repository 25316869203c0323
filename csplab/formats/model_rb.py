"""Model RB's `.csp`: a line `i j: (a b) (a b) ...` forbids pairs of values. All count from 0."""

import re
from pathlib import Path

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk.words import Words, check_not_empty
from csplab.model import limits
from csplab.model.network import ragged
from csplab.model.network.builder import HARD
from csplab.model.network.network import Network, network_from_arrays
from csplab.model.network.ragged import Numbers
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.model.network.tables import are_dense
from csplab.system.errors import Refusal, placed, quoted

# In these patterns, ~ stands for a space within a line.
_CONSTRAINT = r"\d++~++\d++~*+:(?:~*+\(~*+\d++~++\d++~*+\))*+"
_MALFORMED_LINE = re.compile(rf"^(?!~*+(?:{_CONSTRAINT}~*+)?$)".replace("~", r"[^\S\n]"), re.M)


def read(path: Path) -> Network:
    """With no header, the largest numbers that appear give the sizes."""
    words = Words(path, punctuation=":()")
    with placed(words.where):
        members, owners, pairs = _read_constraints(words)
        variables, size = int(members.max(initial=-1)) + 1, int(pairs.max(initial=0)) + 1
        # A line may list a pair twice. The limits on files and domains keep a key in 64 bits.
        keys = ragged.ascending_set((owners * size + pairs[::2]) * size + pairs[1::2])
        count = len(members) // 2
        tables = TableSet(
            first_axis=np.arange(count + 1) * 2,
            axis_size=np.full(2 * count, size),
            default=np.zeros(count, np.int64),
            first_cost=np.searchsorted(keys, np.arange(count + 1) * size**2),
            costs=np.ones(len(keys), np.int64),
            positions=np.column_stack([keys // size % size, keys % size]).astype(np.int32).ravel(),
        )
        words.go_to_last()
        check_not_empty(variables, count)
        limits.VALUES.check(variables * size)
        limits.FUNCTIONS.check(count)
        limits.TABLE.check(size**2, "a constraint")
        limits.TABLES.check(size**2 * int(are_dense(tables.arity, tables.cells, tables.rows).sum()))
    del words  # They would stay in memory.
    progress.report("building the problem")
    names, domains = list(map(str, range(variables))), [tuple(range(size))]
    functions = TableFunctions(tables.first_axis, members, np.arange(count), tables.in_best_forms())
    return network_from_arrays(names, domains, np.zeros(variables, np.int64), functions, HARD)


def _read_constraints(words: Words) -> tuple[Numbers, Numbers, Numbers]:
    """Their variables, the constraint of each forbidden pair, and those pairs, end to end."""
    if malformed := _MALFORMED_LINE.search(words.text):
        words.number = words.text.count("\n", 0, malformed.start()) + 1
        ending = quoted(words.line(words.number)[-30:])
        raise Refusal(f"a line should be `i j: (a b) (a b) ...`, and this one ends {ending}.")
    starts, lengths = words.lines()
    at_member = np.column_stack([starts, starts + 1]).ravel()
    at_value = ragged.ranges(starts + 2, lengths - 2)
    members, pairs = words.integers(at_member, "a variable"), words.integers(at_value, "a value")
    words.check_limit(limits.VARIABLES, members + 1, at_member)
    words.check_limit(limits.DOMAIN, pairs + 1, at_value, "a domain")
    return members, np.arange(len(starts)).repeat(lengths // 2 - 1), pairs
