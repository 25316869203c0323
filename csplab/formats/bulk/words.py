"""A file's words, for a reader to take and to check many at a time.

Each check covers the whole file before the next begins. So of several mistakes, the one that is
named need not be the first.
"""

import re
from array import array
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from typing import ClassVar

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk.tokenizer import tokenize
from csplab.formats.text import LARGEST, Lines, integer, read_text
from csplab.model.limits import Limit
from csplab.model.network.ragged import Array, Flags, Numbers
from csplab.model.network.tables import MAX_COST
from csplab.system.errors import Refusal


def check_not_empty(variables: int, functions: int) -> None:
    if not variables and not functions:
        raise Refusal("there is no problem in it: it has no variables.")


Bound = int | Numbers
"""One for all the places, or one for each."""

DIMACS_COMMENT = r"[^\S\n]*+[cC]"


class Words(Lines):
    """The arrays are those of `Tokens`. Refusals and warnings name the line that it has gone to."""

    def __init__(self, path: Path, comment: str | None = None, punctuation: str = "") -> None:
        super().__init__(path)
        self.place = 0
        self._to_spaces = str.maketrans(punctuation, " " * len(punctuation))
        self.values, self.first_word, self.huge = tokenize(self.text, comment, punctuation)
        progress.report("checking")

    def __len__(self) -> int:
        return len(self.values)

    def lines(self) -> tuple[Numbers, Numbers]:
        """Each one's first place and number of words, for those with words."""
        borders = self.first_word.astype(np.int64)
        lengths = np.diff(borders)
        return borders[:-1][lengths > 0], lengths[lengths > 0]

    def go_to(self, place: int) -> None:
        """To this word's line, or else the last word's."""
        self.place, self.number = int(place), max(1, self._line_at(min(place, len(self) - 1)))

    def find(self, mask: Flags, places: Numbers) -> int | None:
        """The index of the first True, if there is one. It goes to that one's place."""
        if not mask.any():
            return None
        self.go_to(places[index := int(mask.argmax())])
        return index

    def _line_at(self, place: int) -> int:
        return int(self.first_word.searchsorted(np.int32(place), "right"))

    def written_line(self, place: int) -> str:
        """The line that has this word. It takes a search, so it is for headers and messages."""
        return self.line(self._line_at(place)).translate(self._to_spaces)

    def written(self, place: int) -> str:
        index = int(place - self.first_word[self._line_at(place) - 1])
        return self.written_line(place).split(maxsplit=index + 1)[index]

    def take(self, place: int, meaning: str) -> str:
        """Goes to one word, and returns it as text."""
        self.go_to(place)
        if place >= len(self):
            raise Refusal(f"the file ends where {meaning} should be. Is it cut off?")
        return self.written(place)

    def integer(self, place: int, meaning: str, least: int = 0, most: int = LARGEST) -> int:
        return integer(self.take(place, meaning), meaning, least, most)

    def integers(
        self, places: Numbers, meaning: str, least: Bound = 0, most: Bound = LARGEST
    ) -> Numbers:
        """The numbers at these places. One past 64 bits comes as 2^63 - 1."""
        values = self.values.take(places, mode="clip")
        is_wide = isinstance(most, int) and most >= MAX_COST
        is_too_large = self.reach(places, int(most) + 1) if is_wide else values > most
        is_wrong = (values < least) | is_too_large | (places >= len(self))
        if (index := self.find(is_wrong, places)) is not None:
            bounds = (int(np.broadcast_to(bound, len(places))[index]) for bound in (least, most))
            self.integer(places[index], meaning, *bounds)  # It says what is wrong.
        return values

    def reach(self, places: Numbers, bound: int) -> Flags:
        """Which of the numbers are `bound` or more. It is exact past 64 bits too."""
        if bound <= MAX_COST:
            return self.values[places] >= bound
        return np.isin(places, [place for place, number in self.huge.items() if number >= bound])

    def check_limit(
        self, limit: Limit, sizes: Array, places: Numbers, subject: str = "the problem"
    ) -> None:
        """A refusal names the largest of the sizes, and its place."""
        if (largest := int(sizes.max(initial=0))) > limit.most:
            self.go_to(places[sizes.argmax()])
            limit.check(largest, subject)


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
