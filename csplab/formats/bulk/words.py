"""A file's words, for a reader to take many at a time."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import ClassVar, TypeVar

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk.mistakes import Mistake, checked, first, found_at
from csplab.formats.bulk.tokenizer import tokenize
from csplab.formats.lines import LARGEST, Lines, integer
from csplab.formats.text import read_text
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.tables import MAX_COST
from csplab.system.errors import Refusal, placed

T = TypeVar("T")

DIMACS_COMMENT = r"[^\S\n]*+[cC]"


class Words:
    """The arrays are those of `Tokens`. A row is a line that has words, counted from 0."""

    def __init__(self, lines: Lines, comment: str | None = None, punctuation: str = "") -> None:
        self.lines = lines
        self._to_spaces = str.maketrans(punctuation, " " * len(punctuation))
        tokens = tokenize(lines.text, comment, punctuation)
        self.values, self.first_word, self.line_numbers, self._huge = tokens
        progress.report("checking")

    def __len__(self) -> int:
        return len(self.values)

    def checked(self, read_before: Callable[[int], T]) -> T:
        """As `mistakes.checked`, with the line. The place `len(self)` is the end of the file."""
        try:
            return checked(read_before, len(self) + 1)
        except Mistake as mistake:
            if len(self):
                self.go_to(self.row_of(min(mistake.place, len(self) - 1)))
            raise

    def row_of(self, place: int) -> int:
        return int(np.searchsorted(self.first_word, np.int32(place), "right")) - 1

    def rows_before(self, end: int) -> tuple[Numbers, Numbers]:
        """The first place and the number of words of each row that lies wholly before `end`."""
        borders = self.first_word[: self.row_of(end) + 1].astype(np.int64)
        return borders[:-1], np.diff(borders)

    def go_to(self, row: int) -> None:
        """Refusals and warnings name this row's line from here on."""
        self.lines.number = int(self.line_numbers[row])

    def written_row(self, row: int) -> list[str]:
        """The row's words as text. It takes a search, so it is for headers and messages."""
        return self._text_of(row).split()

    def written(self, place: int) -> str:
        row = self.row_of(place)
        index = int(place - self.first_word[row])
        return self._text_of(row).split(maxsplit=index + 1)[index]

    def _text_of(self, row: int) -> str:
        return self.lines.line(int(self.line_numbers[row])).translate(self._to_spaces)

    def take(self, place: int, meaning: str) -> str:
        """One word as text. Refusals name its line from here on."""
        if len(self):
            self.go_to(self.row_of(min(place, len(self) - 1)))
        self.expect(np.array([place]), meaning)
        return self.written(place)

    def integer(self, place: int, meaning: str, least: int = 0, most: int = LARGEST) -> int:
        return integer(self.take(place, meaning), meaning, least, most)

    def expect(self, places: Numbers, meaning: str) -> None:
        """Refuses a file that ends before the last of the places."""
        if len(places) and places[-1] >= len(self):
            raise Mistake(len(self), f"the file ends where {meaning} should be. Is it cut off?")

    def integers(
        self, places: Numbers, meaning: str, least: int | Numbers = 0, most: int = LARGEST
    ) -> Numbers:
        """The numbers at these places, which ascend. One past 64 bits comes as 2^63 - 1."""
        present = places[: places.searchsorted(len(self))]
        values, lowest = self.values[present], np.broadcast_to(least, len(places))[: len(present)]
        is_too_large = values > most if most < MAX_COST else self.reach(present, most + 1)
        if (index := first((values < lowest) | is_too_large)) is not None:
            with found_at(places[index]):
                integer(self.written(places[index]), meaning, int(lowest[index]), most)
        self.expect(places, meaning)
        return values

    def reach(self, places: Numbers, bound: int) -> Flags:
        """Which of the numbers are `bound` or more. It is exact past 64 bits too."""
        if bound <= MAX_COST:
            return self.values[places] >= bound
        if not self._huge:
            return np.zeros(len(places), bool)
        huge_places = np.fromiter(self._huge, np.int64)
        return np.isin(places, huge_places[np.fromiter(self._huge.values(), object) >= bound])


_MOST_REMEMBERED = 1 << 18


class Converted(dict[str, int]):
    """Each word's number. Tables repeat their words, so most are converted only once."""

    def __init__(self, convert: Callable[[str], int]) -> None:
        self._convert = convert

    def __missing__(self, word: str) -> int:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        number = self[word] = self._convert(word)
        return number


class Scanner:
    WORD: ClassVar = re.compile(r"\S+")

    def __init__(self, path: Path) -> None:
        self.path, self.text = path, read_text(path)
        self.start = self.end = 0  # Of the last word or run that was taken.

    def __str__(self) -> str:
        line = self.text.count("\n", 0, self.start) + 1
        return f"{self.path}:{line}"

    @contextmanager
    def placing(self) -> Iterator[None]:
        """A refusal within it is given the file and the line."""
        with placed(lambda: self):
            yield

    def peek(self) -> str:
        """The next word, which is empty at the end of the file."""
        found = self.WORD.search(self.text, self.end)
        return found[0] if found else ""

    def take(self, meaning: str) -> str:
        if not (found := self.WORD.search(self.text, self.end)):
            self.start = len(self.text.rstrip())
            raise Refusal(f"the file ends where {meaning} should be.")
        self.start, self.end = found.span()
        return found[0]

    def integer(self, meaning: str, least: int = 0, most: int = LARGEST) -> int:
        return integer(self.take(meaning), meaning, least, most)

    def point_at(self, index: int) -> None:
        """Refusals name the line of this word of the last run from here on."""
        for found in islice(self.WORD.finditer(self.text, self.start), index, index + 1):
            self.start = found.start()

    def numbers(
        self, run: Sequence[str], converted: Converted, first: int = 0, step: int = 1
    ) -> "array[int]":
        """Of the words of the last run, or of one column of it."""
        numbers = array("q")
        try:
            numbers.extend(map(converted.__getitem__, run[first::step]))
        except Refusal:
            self.point_at(first + step * len(numbers))
            raise
        return numbers
