"""DIMACS `.cnf`, and `.wcnf` with either kind of header or none."""

from operator import mul
from pathlib import Path
from typing import NamedTuple

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk.tokenizer import letter
from csplab.formats.bulk.words import (
    DIMACS_COMMENT,
    Mistake,
    Words,
    check_limit,
    check_not_empty,
    check_tables,
    check_variables,
    first,
)
from csplab.formats.text import LARGEST, expect_words, integer, reading
from csplab.model import limits
from csplab.model.network import ragged
from csplab.model.network.builder import HARD, require_total
from csplab.model.network.network import Network, network_from_arrays
from csplab.model.network.ragged import Array, Flags, Numbers
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.model.network.tables import are_dense
from csplab.system.errors import Refusal, quoted

VARIABLE_ZERO = "a 0 ends the clause before its line ends. Variables count from 1."

_LARGEST_TOP = 2**64
_LONGEST_SHARED = 30
"""Up to this length, clauses with the same signs and weight are given one table from the start."""


class _Header(NamedTuple):
    weighted: bool
    variables: int | None = None
    clauses: int | None = None
    hard_from: int | None = None


def read(path: Path, weighted: bool = False) -> Network:
    with reading(path) as lines:
        variables, clauses = _Formula(Words(lines, DIMACS_COMMENT), weighted).read()
    del lines  # Its text would stay in memory.
    progress.report("building the problem")
    names = list(map(str, range(1, variables + 1)))
    return network_from_arrays(names, [(0, 1)], np.zeros(variables, np.int64), clauses, HARD)


class _Formula:
    def __init__(self, words: Words, weighted: bool) -> None:
        self._words, self._header = words, _Header(weighted)
        self._start, self._end = 0, len(words)  # The places between which the clauses lie.
        starts, lengths = words.lines_before(len(words))
        if (closing := first((words.values[starts] == letter("%")) & (lengths == 1))) is not None:
            self._end = int(starts[closing])
        if self._end == 0:
            return
        words.go_to(0)
        if words.written(0).startswith("p"):
            self._header, self._start = _read_header(words.written_line(0).split()), int(lengths[0])
        elif not weighted:
            raise Refusal("the header `p cnf VARIABLES CLAUSES` should come before this line.")

    def read(self) -> tuple[int, TableFunctions]:
        """The number of variables, and the clauses."""
        words, promised = self._words, self._header.clauses or 0
        clauses, end_of_last = words.checked(self._clauses_before)
        # SATLIB's files end with % and 0.
        if (stray := first(words.values[self._end + 1 :] != 0)) is not None:
            word = words.take(self._end + 1 + stray, "a word")
            raise Refusal(f"{quoted(word)} comes after the closing %.")
        words.lines.go_to_last()
        if end_of_last < self._end:
            raise Refusal("the last clause does not end with 0. Is the file cut off?")
        if (count := len(clauses)) < promised:
            raise Refusal(
                f"the file ends after {count:,} of its {promised:,} clauses. Is it cut off?"
            )
        variables = self._header.variables or int(clauses.member.max(initial=-1)) + 1
        check_not_empty(variables, count)
        soft, uses = clauses.tables.largest_below(HARD), np.bincount(clauses.table_of)
        require_total(sum(map(mul, soft.tolist(), uses.tolist())), [])
        return variables, clauses

    def _clauses_before(self, end: int) -> tuple[TableFunctions, int]:
        """The clauses, and the place after the last. The words of an unfinished one are checked."""
        start, end, header = self._start, min(end, self._end), self._header
        zeros = start + _closing_zeros(self._words.values[start:end], header.weighted)
        starts = np.append(start, zeros + 1)  # The last is that of an unfinished clause, if any.
        if header.weighted:
            weights = self._weights(starts[starts < end])[: len(zeros)]
            first_places = starts + 1
        else:
            weights, first_places = np.ones(len(zeros), np.int64), starts
        lengths = np.maximum(np.append(zeros, end) - first_places, 0)
        literals = self._literals(first_places, lengths)
        if header.clauses is None:
            self._refuse_variable_zero(zeros, lengths[:-1] == 0)
        elif len(zeros) > header.clauses:
            message = f"there are more clauses than the header's {header.clauses:,}."
            raise Mistake(zeros[header.clauses], message)
        first_literal = ragged.starts(lengths[:-1])
        clauses = _as_functions(first_literal, literals[: first_literal[-1]], weights, zeros)
        return clauses, int(starts[-1])

    def _refuse_variable_zero(self, zeros: Numbers, is_empty: Flags) -> None:
        """Without a count of the clauses, `3 0 1 0` would pass for two empty ones."""
        first_word, values = self._words.first_word, self._words.values
        line_ends = first_word[first_word.searchsorted(zeros.astype(first_word.dtype), "right")]
        inside = np.flatnonzero(line_ends > zeros + 1)
        places, last = zeros[inside], line_ends[inside] - 1
        has_another = (values[places + 1] == 0) | (values[np.minimum(places + 2, last)] == 0)
        if (index := first(is_empty[inside] | has_another)) is not None:
            raise Mistake(places[index], VARIABLE_ZERO)

    def _weights(self, places: Numbers) -> Numbers:
        words = self._words
        is_hard = words.values[places] == letter("h")
        if hard_from := self._header.hard_from:
            words.integers(places[~is_hard], "a weight", 0, _LARGEST_TOP)
            is_hard |= words.reach(places, hard_from)
        weights = np.full(len(places), HARD)
        weights[~is_hard] = words.integers(places[~is_hard], "a weight", 0, LARGEST)
        return weights

    def _literals(self, first_places: Numbers, lengths: Numbers) -> Array:
        declared = self._header.variables
        largest = limits.VARIABLES.most if declared is None else declared
        first_literal = ragged.starts(lengths)
        literals = np.empty(first_literal[-1], np.int32)
        for batch in ragged.batches(first_literal):
            places = ragged.ranges(first_places[batch], lengths[batch])
            some = self._words.integers(places, "a literal", -largest, largest)
            if declared is None:  # Each literal then declares the variables up to its own.
                check_limit(limits.VALUES, 2 * np.abs(some), places)
            literals[first_literal[batch.start] : first_literal[batch.stop]] = some
        return literals


def _read_header(words: list[str]) -> _Header:
    if words[1:2] not in (["cnf"], ["wcnf"]):
        raise Refusal(f"{quoted(' '.join(words[:2]))} is not supported, only p cnf and p wcnf.")
    if weighted := words[1] == "wcnf":
        expect_words(words, (4, 5), "p wcnf VARIABLES CLAUSES [TOP]")
    else:
        expect_words(words, (4,), "p cnf VARIABLES CLAUSES")
    clauses = integer(words[3], "the number of clauses")
    limits.FUNCTIONS.check(clauses)
    variables = integer(words[2], "the number of variables")
    check_variables(variables, 2)
    top = integer(words[4], "the top weight", 1, _LARGEST_TOP) if len(words) == 5 else None
    return _Header(weighted, variables, clauses, top)


def _closing_zeros(values: Numbers, weighted: bool) -> Numbers:
    """The indices of the zeros that end a clause."""
    zeros = np.flatnonzero(values == 0)
    if not weighted:
        return zeros
    # A weight may be 0 too, so in a run of zeros only every other one ends a clause. The first
    # word is a weight, as if it came after such an end.
    zeros = np.append(-1, zeros)
    starts_run = np.append(True, np.diff(zeros) > 1)
    start_of_run = zeros[starts_run][starts_run.cumsum() - 1]
    closing: Numbers = zeros[(zeros - start_of_run) % 2 == 0]
    return closing[1:]


def _as_functions(
    first_literal: Numbers, literals: Array, weights: Numbers, zeros: Numbers
) -> TableFunctions:
    """A clause costs its weight on the one tuple that makes all its literals false."""
    first_user, table_of = _share_tables(first_literal, literals < 0, weights)
    first_axis, is_negated = ragged.take(first_literal, literals < 0, first_user)
    arities = np.diff(first_axis)
    cells = 2 ** np.minimum(arities, _LONGEST_SHARED)
    check_tables(arities, cells, are_dense(arities, cells, np.ones_like(cells)), zeros[first_user])
    check_limit(limits.FUNCTIONS, np.arange(1, len(zeros) + 1), zeros)
    tables = TableSet(
        first_axis=first_axis,
        axis_size=np.full(len(is_negated), 2),
        default=np.zeros_like(arities),
        first_cost=np.arange(len(arities) + 1),
        costs=weights[first_user],
        positions=is_negated.astype(np.int32),
    ).in_best_forms()
    return TableFunctions(first_literal, np.abs(literals) - 1, table_of, tables)


def _share_tables(first_literal: Numbers, is_negated: Flags, weights: Numbers) -> ragged.Distinct:
    """The first clause of each table, and the table of each clause."""
    lengths = np.diff(first_literal)
    # From its lowest bit up, a key has the signs, a 1 that ends them, and the weight's number.
    keys = ragged.distinct_keys(weights).number << (_LONGEST_SHARED + 1)
    for batch in ragged.batches(first_literal):
        borders = first_literal[batch.start : batch.stop + 1]
        shifts = np.minimum(ragged.places(borders), _LONGEST_SHARED)
        bits = is_negated[borders[0] : borders[-1]] << shifts
        keys[batch] += ragged.sums(bits, borders - borders[0])
    keys += 1 << np.minimum(lengths, _LONGEST_SHARED)
    longer = np.flatnonzero(lengths > _LONGEST_SHARED)
    keys[longer] = -1 - longer
    return ragged.distinct_keys(keys)
