"""A file's words, for a reader to take and to check many at a time.

A reader makes its checks in the order in which one line, clause or function needs them, and each
raises for the first place that fails it. A later check might fail at an earlier place, so
`Words.checked` then reads again up to the mistake, until what comes before it is sound.
"""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import ClassVar, TypeVar

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk.tokenizer import tokenize
from csplab.formats.text import LARGEST, Lines, integer, read_text
from csplab.model import limits
from csplab.model.limits import Limit
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.tables import MAX_COST
from csplab.system.errors import Refusal


class Mistake(Refusal):
    """A refusal at a place, which is a number that grows along the file."""

    def __init__(self, place: int, message: str) -> None:
        super().__init__(message)
        self.place = int(place)


def first(mask: Flags) -> int | None:
    """The index of the first True."""
    return int(mask.argmax()) if mask.any() else None


@contextmanager
def found_at(place: int) -> Iterator[None]:
    """A refusal within it becomes a mistake at this place."""
    try:
        yield
    except Refusal as refusal:
        raise Mistake(place, str(refusal)) from None


def check_limit(
    limit: Limit, sizes: Numbers, places: Numbers, subject: str = "the problem"
) -> None:
    """`sizes[i]` is what the file has reached at `places[i]`."""
    if (index := first(sizes > limit.most)) is not None:
        with found_at(places[index]):
            limit.check(int(sizes[index]), subject)


def check_variables(count: int, domain_size: int) -> None:
    limits.VARIABLES.check(count)
    limits.DOMAIN.check(domain_size, "a domain")
    limits.VALUES.check(count * domain_size)


def check_not_empty(variables: int, functions: int) -> None:
    if not variables and not functions:
        raise Refusal("there is no problem in it: it has no variables.")


def check_tables(arities: Numbers, cells: Numbers, dense: Flags, places: Numbers) -> None:
    """A table of up to two variables has to fit even if it is sparse: algorithms tabulate it."""
    check_limit(limits.TABLE, np.where(arities <= 2, cells, 0), places, "a constraint")
    check_limit(limits.TABLES, np.where(dense, cells, 0).cumsum(), places)


T = TypeVar("T")

DIMACS_COMMENT = r"[^\S\n]*+[cC]"


class Words:
    """The arrays are those of `Tokens`."""

    def __init__(self, lines: Lines, comment: str | None = None, punctuation: str = "") -> None:
        self.lines = lines
        self._to_spaces = str.maketrans(punctuation, " " * len(punctuation))
        self.values, self.first_word, self._huge = tokenize(lines.text, comment, punctuation)
        progress.report("checking")

    def __len__(self) -> int:
        return len(self.values)

    def checked(self, read_before: Callable[[int], T]) -> T:
        """`read_before` reads all that lies wholly before a place. The file ends at `len(self)`.

        A check that has failed passes from then on, so there are no more rounds than checks.
        """
        end, message = len(self) + 1, None
        while True:
            try:
                result = read_before(end)
                break
            except Mistake as mistake:
                if mistake.place >= end:
                    raise RuntimeError("a reader has looked past its end") from None
                end, message = mistake.place, str(mistake)
        if message is None:
            return result
        self.go_to(end)
        raise Refusal(message)

    def lines_before(self, end: int) -> tuple[Numbers, Numbers]:
        """Each one's first place and number of words, for those with words, all before `end`."""
        borders = self.first_word[: self._line_at(end)].astype(np.int64)
        lengths = np.diff(borders)
        return borders[:-1][lengths > 0], lengths[lengths > 0]

    def go_to(self, place: int) -> None:
        """Refusals and warnings name this word's line from here on, or else the last word's."""
        self.lines.number = max(1, self._line_at(min(place, len(self) - 1)))

    def _line_at(self, place: int) -> int:
        return int(self.first_word.searchsorted(np.int32(place), "right"))

    def written_line(self, place: int) -> str:
        """The line that has this word. It takes a search, so it is for headers and messages."""
        return self.lines.line(self._line_at(place)).translate(self._to_spaces)

    def written(self, place: int) -> str:
        index = int(place - self.first_word[self._line_at(place) - 1])
        return self.written_line(place).split(maxsplit=index + 1)[index]

    def take(self, place: int, meaning: str) -> str:
        """One word as text. Refusals name its line from here on."""
        self.go_to(place)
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
