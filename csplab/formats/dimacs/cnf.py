"""DIMACS `.cnf`, and `.wcnf` with either kind of header or none."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk.tokenizer import letter
from csplab.formats.bulk.words import DIMACS_COMMENT, Words, check_not_empty
from csplab.formats.text import LARGEST, expect_words, integer
from csplab.model import limits
from csplab.model.network import ragged
from csplab.model.network.builder import HARD, require_total
from csplab.model.network.network import Network, network_from_arrays
from csplab.model.network.ragged import Array, Flags, Numbers
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.system.errors import Refusal, placed, quoted

VARIABLE_ZERO = "a 0 ends the clause before its line ends. Variables count from 1."

_LARGEST_TOP = 2**64


class _Header(NamedTuple):
    weighted: bool
    variables: int | None = None
    clauses: int | None = None
    hard_from: int | None = None


def read(path: Path, weighted: bool = False) -> Network:
    words = Words(path, DIMACS_COMMENT)
    with placed(words.where):
        variables, clauses = _read_formula(words, _Header(weighted))
    del words  # They would stay in memory.
    progress.report("building the problem")
    names = list(map(str, range(1, variables + 1)))
    return network_from_arrays(names, [(0, 1)], np.zeros(variables, np.int64), clauses, HARD)


def _read_formula(words: Words, header: _Header) -> tuple[int, TableFunctions]:
    """The number of variables, and the clauses. `header` holds if the file has none."""
    start, end = 0, _end_of_clauses(words)
    if end and words.take(0, "the header").startswith("p"):
        written = words.written_line(0).split()
        header, start = _read_header(written), len(written)
    elif end and not header.weighted:
        raise Refusal("the header `p cnf VARIABLES CLAUSES` should come before this line.")

    zeros = start + _closing_zeros(words.values[start:end], header.weighted)
    starts = np.append(start, zeros + 1)  # The last is that of an unfinished clause, if any.
    if header.weighted:
        weights = _weights(words, starts[starts < end], header.hard_from)
        first_places = starts + 1
    else:
        weights, first_places = np.ones(len(zeros), np.int64), starts
    lengths = np.maximum(np.append(zeros, end) - first_places, 0)
    literals = _literals(words, first_places, lengths, header.variables)
    if header.clauses is None:
        _refuse_variable_zero(words, zeros, lengths[:-1] == 0)
    elif len(zeros) > header.clauses:
        words.go_to(zeros[header.clauses])
        raise Refusal(f"there are more clauses than the header's {header.clauses:,}.")

    words.go_to_last()
    if starts[-1] < end:
        raise Refusal("the last clause does not end with 0. Is the file cut off?")
    if (count := len(zeros)) < (promised := header.clauses or 0):
        raise Refusal(f"the file ends after {count:,} of its {promised:,} clauses. Is it cut off?")
    variables = header.variables or int(np.abs(literals).max(initial=0))
    check_not_empty(variables, count)
    limits.FUNCTIONS.check(count)  # Clauses and their variables are too small to pass other limits.
    require_total(sum(weights[weights < HARD].tolist()), [])
    return variables, _as_functions(ragged.starts(lengths[:-1]), literals, weights)


def _end_of_clauses(words: Words) -> int:
    """SATLIB's files end with % and 0."""
    starts, lengths = words.lines()
    if words.find((words.values[starts] == letter("%")) & (lengths == 1), starts) is None:
        return len(words)
    end = words.place
    if words.find(words.values[end + 1 :] != 0, np.arange(end + 1, len(words))) is not None:
        raise Refusal(f"{quoted(words.written(words.place))} comes after the closing %.")
    return end


def _refuse_variable_zero(words: Words, zeros: Numbers, is_empty: Flags) -> None:
    """Without a count of the clauses, `3 0 1 0` would pass for two empty ones."""
    first_word, values = words.first_word, words.values
    line_ends = first_word[first_word.searchsorted(zeros.astype(first_word.dtype), "right")]
    inside = np.flatnonzero(line_ends > zeros + 1)
    places, last = zeros[inside], line_ends[inside] - 1
    has_another = (values[places + 1] == 0) | (values[np.minimum(places + 2, last)] == 0)
    if words.find(is_empty[inside] | has_another, places) is not None:
        raise Refusal(VARIABLE_ZERO)


def _weights(words: Words, places: Numbers, hard_from: int | None) -> Numbers:
    is_hard = words.values[places] == letter("h")
    if hard_from:
        words.integers(places[~is_hard], "a weight", 0, _LARGEST_TOP)
        is_hard |= words.reach(places, hard_from)
    weights = np.full(len(places), HARD)
    weights[~is_hard] = words.integers(places[~is_hard], "a weight", 0, LARGEST)
    return weights


def _literals(words: Words, first_places: Numbers, lengths: Numbers, declared: int | None) -> Array:
    largest = limits.VARIABLES.most if declared is None else declared
    first_literal = ragged.starts(lengths)
    literals = np.empty(first_literal[-1], np.int32)
    for batch in ragged.batches(first_literal):
        places = ragged.ranges(first_places[batch], lengths[batch])
        some = words.integers(places, "a literal", -largest, largest)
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
    limits.VARIABLES.check(variables)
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


def _as_functions(first_literal: Numbers, literals: Array, weights: Numbers) -> TableFunctions:
    """A clause costs its weight on the one tuple that makes all its literals false."""
    first_user, table_of = ragged.distinct(first_literal, literals < 0, ragged.singles(weights))
    first_axis, is_negated = ragged.take(first_literal, literals < 0, first_user)
    tables = TableSet(
        first_axis=first_axis,
        axis_size=np.full(len(is_negated), 2),
        default=np.zeros_like(first_user),
        first_cost=np.arange(len(first_user) + 1),
        costs=weights[first_user],
        positions=is_negated.astype(np.int32),
    )
    return TableFunctions(first_literal, np.abs(literals) - 1, table_of, tables.in_best_forms())
