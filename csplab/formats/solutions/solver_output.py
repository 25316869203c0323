"""Reads what a solver prints, line by line, into statements.

`verify`, the `command` algorithm and the `toulbar2` peer all read through these.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

_COLOR = re.compile(r"\x1b\[[0-9;]*m")

Kind = Literal[
    "cost", "assignment", "satisfiable", "optimal", "unsatisfiable", "unknown", "unsupported"
]


class Statement(NamedTuple):
    kind: Kind
    text: str = ""
    """The number of a cost, or the values of an assignment."""
    line: int = 0
    """Where it begins."""


class OutputReader:
    def read(self, line: str, number: int = 0) -> Iterator[Statement]:
        raise NotImplementedError

    def finish(self) -> Iterator[Statement]:
        """What only the end of the output completes."""
        return iter(())


class CompetitionReader(OutputReader):
    """The `o`, `s` and `v` lines of the SAT, MaxSAT, pseudo-Boolean and XCSP3 competitions.

    An assignment may span `v` lines. It ends with its </instantiation>, with a value for each of
    the `variables`, or at the next `o` or `s`. An <instantiation> may also stand without any `v`.
    """

    _TAGGED = re.compile(r"([vos])(?:\s+(?!.*:(?:\s|$))(.*))?")
    _ELEMENT = re.compile(r"(?:<\?xml[^>]*>\s*)?(<instantiation\b.*)")
    _VERDICTS: Mapping[str, Kind] = {
        "SATISFIABLE": "satisfiable",
        "OPTIMUM": "optimal",
        "UNSATISFIABLE": "unsatisfiable",
        "UNSUPPORTED": "unsupported",
    }

    def __init__(self, variables: int) -> None:
        self._variables = variables
        self._rows: list[str] = []
        self._first_line = self._words = self._bits = 0
        self._is_after_values = False

    def read(self, line: str, number: int = 0) -> Iterator[Statement]:
        line = _COLOR.sub("", line).strip()
        found = self._TAGGED.fullmatch(line)
        tag, text = (found[1], found[2] or "") if found else ("", line)
        if element := self._ELEMENT.match(text):
            self._rows, text = [], element[1]
        if element or (self._rows and self._rows[0].startswith("<") and tag in ("v", "")):
            if not re.match(r"c(\s|$)", line):
                yield from self._add(text, number, "</instantiation>" in text)
        elif tag == "v" and (self._rows or text != "0" or not self._is_after_values):
            yield from self._add(text, number, self._is_filled_by(text.split()))
        elif tag in ("o", "s"):
            yield from self.finish()
            word = (text.split() or [""])[0]
            kind = "cost" if tag == "o" else self._VERDICTS.get(word.upper(), "unknown")
            yield Statement(kind, word, number)

    def _is_filled_by(self, words: list[str]) -> bool:
        """MaxSAT solvers may print bits, without spaces."""
        self._words += len(words)
        is_bits = self._bits >= 0 and len(words) == 1 and not words[0].strip("01")
        self._bits = self._bits + len(words[0]) if is_bits else -1
        return max(self._words, self._bits) >= self._variables

    def _add(self, text: str, number: int, is_last: bool) -> Iterator[Statement]:
        self._first_line = self._first_line if self._rows else number
        self._rows.append(text)
        if is_last:
            yield from self.finish()

    def finish(self) -> Iterator[Statement]:
        rows, self._rows, self._words, self._bits = self._rows, [], 0, 0
        self._is_after_values = bool(rows)  # The 0 that ends the literals may still come.
        if rows:
            yield Statement("assignment", "\n".join(rows), self._first_line)


class Toulbar2Reader(OutputReader):
    """With its option -s, the positions of a solution's values follow the line with its cost."""

    COST = re.compile(r"New solution: (\S+)")
    _OPTIMUM = re.compile(r"Optimum: (\S+)")
    _PROOF = re.compile(r"No solution (in|found by initial)")

    def __init__(self) -> None:
        self._awaits_values = False

    def read(self, line: str, number: int = 0) -> Iterator[Statement]:
        line = line.strip()
        if self._awaits_values and re.fullmatch(r"[\d ]+", line):
            self._awaits_values = False
            yield Statement("assignment", line, number)
        elif found := self.COST.match(line):
            self._awaits_values = True
            yield Statement("cost", found[1], number)
        elif found := self._OPTIMUM.match(line):
            yield Statement("optimal", found[1], number)
        elif self._PROOF.match(line):
            yield Statement("unsatisfiable", "", number)
        elif line == "end.":
            yield Statement("unknown", "", number)


class PatternReader(OutputReader):
    """By a user's regular expressions."""

    # toulbar2 at one of its own limits. A pattern for its proof, "No solution in", may match this.
    _GIVES_UP = re.compile(r"No solution found in \d+ backtracks")

    def __init__(self, patterns: Mapping[Kind, str | None]) -> None:
        self._patterns = {kind: re.compile(text) for kind, text in patterns.items() if text}

    def read(self, line: str, number: int = 0) -> Iterator[Statement]:
        for kind, pattern in self._patterns.items():
            if found := pattern.search(line):
                text = found[1] or "" if kind in ("cost", "assignment") else ""
                yield Statement("unknown" if self._GIVES_UP.match(line) else kind, text, number)
