"""Reads `.cnf` and `.wcnf` word by word, as a plain reference for the real reader."""

from collections.abc import Iterator
from functools import partial
from itertools import filterfalse
from pathlib import Path

from csplab.formats.dimacs.cnf import VARIABLE_ZERO
from csplab.formats.options import ReadOptions
from csplab.formats.text import LARGEST, Lines, expect_words, integer, reading
from csplab.model import limits
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.network import Network
from csplab.system.errors import Refusal, quoted


def read_cnf(path: Path, _: ReadOptions) -> Network:
    with reading(path) as lines:
        return _Formula(weighted=False).read(lines)


def read_wcnf(path: Path, _: ReadOptions) -> Network:
    with reading(path) as lines:
        return _Formula(weighted=True).read(lines)


def _is_zero(word: str) -> bool:
    try:
        return integer(word, "a word", -1, 1) == 0
    except Refusal:
        return False


class _Formula:
    def __init__(self, weighted: bool) -> None:
        self._builder = Builder()
        self._weighted = weighted
        self._promised: int | None = None
        self._hard_from: int | None = None
        self._clauses = 0

    def read(self, lines: Lines) -> Network:
        clause: list[int] = []
        weight = None
        for word, *ahead in self._words(lines):
            if self._weighted and weight is None:
                weight = self._weight(word)
            elif literal := self._literal(word):
                clause.append(literal)
            else:
                if self._promised is None and ahead and (not clause or any(map(_is_zero, ahead))):
                    raise Refusal(VARIABLE_ZERO)
                self._add(clause, 1 if weight is None else weight)
                clause, weight = [], None
        if clause or weight is not None:
            raise Refusal("the last clause does not end with 0. Is the file cut off?")
        if self._clauses < (self._promised or 0):
            raise Refusal(
                f"the file ends after {self._clauses:,} of its {self._promised:,} clauses. "
                "Is it cut off?"
            )
        return self._builder.network()

    def _words(self, lines: Lines) -> Iterator[list[str]]:
        """Each with the next two of its line."""
        begun = ended = False
        for line in lines:
            if line[0] in "cC":
                continue
            if ended:
                for word in filterfalse(_is_zero, line.split()):
                    raise Refusal(f"{quoted(word)} comes after the closing %.")
            elif line == "%":  # SATLIB's files end with % and 0.
                ended = True
            elif line[0] == "p" and not begun:
                self._read_header(line.split())
            elif self._promised is None and not self._weighted:
                raise Refusal("the header `p cnf VARIABLES CLAUSES` should come before this line.")
            else:
                words = line.split()
                yield from (words[place : place + 3] for place in range(len(words)))
            begun = True

    def _read_header(self, words: list[str]) -> None:
        if words[1:2] not in (["cnf"], ["wcnf"]):
            raise Refusal(f"{quoted(' '.join(words[:2]))} is not supported, only p cnf and p wcnf.")
        self._weighted = words[1] == "wcnf"
        layout = "p wcnf VARIABLES CLAUSES [TOP]" if self._weighted else "p cnf VARIABLES CLAUSES"
        expect_words(words, (4, 5) if self._weighted else (4,), layout)
        self._promised = integer(words[3], "the number of clauses")
        self._builder.expect_functions(self._promised)
        self._declare_up_to(integer(words[2], "the number of variables"))
        if len(words) == 5:
            self._hard_from = integer(words[4], "the top weight", 1, 2**64)

    def _declare_up_to(self, last: int) -> None:
        known = len(self._builder.variables)
        self._builder.add_variables(range(known + 1, last + 1), last - known, (0, 1))

    def _weight(self, word: str) -> int:
        if word == "h" or (
            self._hard_from and integer(word, "a weight", 0, 2**64) >= self._hard_from
        ):
            return HARD
        return integer(word, "a weight", 0, LARGEST)

    def _literal(self, word: str) -> int:
        known = len(self._builder.variables)
        last = limits.VARIABLES.most if self._promised is None else known
        literal = integer(word, "a literal", -last, last)
        if abs(literal) > known:
            self._declare_up_to(abs(literal))
        return literal

    def _add(self, literals: list[int], weight: int) -> None:
        self._clauses += 1
        if self._promised is not None and self._clauses > self._promised:
            raise Refusal(f"there are more clauses than the header's {self._promised:,}.")
        falsifying = tuple(int(literal < 0) for literal in literals)
        make = partial(self._builder.table, [2] * len(literals), 0, {falsifying: weight})
        scope = [abs(literal) - 1 for literal in literals]
        self._builder.add_shared(scope, (falsifying, weight), make)
