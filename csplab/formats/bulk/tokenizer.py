"""Splits a text into words, as `str.split` does, and reads each as `int` does, all in arrays."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.formats import progress
from csplab.formats.text import LARGEST
from csplab.model.network.ragged import Flags, Numbers

_PIECE = 1 << 17
"""The characters that are split at once. The arrays for a piece take some 20 bytes for each."""

_TOO_SMALL = -LARGEST - 1
_NOT_A_NUMBER = -(2**63)
_LARGEST_INT64 = 2**63 - 1
_MOST_DIGITS = 19  # Any 19 digits fit 64 bits without a sign.
_FEW_DIGITS = 7

_LINE_END = re.compile(r"\n")
_SPACE = re.compile(r"\s")
_SPACE_OUTSIDE_ASCII = re.compile(r"[^\S\x00-\x7f]")
_ASCII_SPACES = "".join(filter(str.isspace, map(chr, range(128)))).replace("\n", "")


class Tokens(NamedTuple):
    """A word's place is its index among all the words. Blank lines and comments have none."""

    values: Numbers
    """By place: the word's number. A word that is no number lies below every range that a reader
    asks for, and one of a single character is `letter(character)`."""
    first_word: NDArray[np.int32]
    """By line, from 0: how many words come before it. Then the number of words."""
    huge: dict[int, int]
    """By place, the numbers that 64 bits cannot hold. `values` has 2^63 - 1 for them."""


def letter(character: str) -> int:
    """What `values` has for a word that is just this character."""
    return _NOT_A_NUMBER + ord(character)


def tokenize(text: str, comment: str | None, punctuation: str) -> Tokens:
    """A line that starts with the pattern `comment` is left out. Punctuation counts as space."""
    spaces = (_ASCII_SPACES + punctuation).encode()
    to_blanks = bytes.maketrans(spaces, b" " * len(spaces))
    values = np.empty(len(text) // 2 + 1, np.int64)  # Only the part that is written takes memory.
    count, first_word, huge = 0, [np.zeros(1, np.int32)], {}
    for piece in _pieces(text, comment):
        characters = np.frombuffer(_as_ascii(piece).translate(to_blanks), np.uint8)
        is_line_end = characters == ord("\n")
        starts, ends = _runs_of(~is_line_end & (characters != ord(" ")))

        numbers, odd = _plain_numbers(characters, starts, ends)
        for index, number in _odd_numbers(piece, starts, ends, odd):
            numbers[index] = max(_TOO_SMALL, min(number, _LARGEST_INT64))
            if number > _LARGEST_INT64:
                huge[count + index] = number
        values[count : count + len(numbers)] = numbers
        first_word.append(count + starts.searchsorted(np.flatnonzero(is_line_end)).astype(np.int32))
        count += len(starts)
    values.resize(count, refcheck=False)
    return Tokens(values, np.concatenate([*first_word, [count]], dtype=np.int32), huge)


def _pieces(text: str, comment: str | None) -> Iterator[str]:
    """The text without its comments, cut between words."""
    done = 0
    for lines in _cut(text, _LINE_END):
        done += len(lines)
        progress.report("splitting into words", done, len(text))
        if comment:  # A search for a line end is many times faster than one for ^.
            lines = re.sub(rf"\n{comment}.*", "\n", "\n" + lines)[1:]
        yield from _cut(lines, _SPACE) if len(lines) > 2 * _PIECE else [lines]


def _cut(text: str, border: re.Pattern[str]) -> Iterator[str]:
    start = 0
    while start < len(text):
        found = border.search(text, start + _PIECE)
        end = found.end() if found else len(text)
        yield text[start:end]
        start = end


def _as_ascii(piece: str) -> bytes:
    """One byte for each character. Outside ASCII, that is a blank or a question mark."""
    if not piece.isascii():
        piece = _SPACE_OUTSIDE_ASCII.sub(" ", piece)
    return piece.encode("ascii", "replace")


def _runs_of(mask: Flags) -> tuple[Numbers, Numbers]:
    """Where each run of True starts, and where it has ended."""
    padded = np.concatenate([[False], mask, [False]])
    borders = np.flatnonzero(padded[1:] != padded[:-1])
    return borders[::2].copy(), borders[1::2].copy()


def _plain_numbers(
    characters: NDArray[np.uint8], starts: Numbers, ends: Numbers
) -> tuple[Numbers, Numbers]:
    """The words' values if they are a sign and a few digits, and which others `int` may take."""
    initials = characters[starts]
    is_negative = initials == ord("-")
    is_signed = (is_negative | (initials == ord("+"))) & (ends - starts > 1)
    first_digit = np.where(is_signed, starts + 1, starts)

    # All the words of one call take as long as its longest, so the long ones get their own.
    digits, lengths = characters - ord("0"), ends - first_digit
    long = np.flatnonzero(lengths > _FEW_DIGITS)
    numbers, is_plain = _read_digits(digits, ends, np.where(lengths > _FEW_DIGITS, 0, lengths))
    numbers[long], is_plain[long] = _read_digits(digits, ends[long], lengths[long])
    np.negative(numbers, out=numbers, where=is_negative)
    values = np.maximum(numbers, _TOO_SMALL)

    others = np.flatnonzero(~is_plain)
    is_letter = ends[others] - starts[others] == 1
    values[others] = np.where(is_letter, initials[others], 0).astype(np.int64) + _NOT_A_NUMBER
    leads = first_digit[others]
    return values, others[(digits[leads] <= 9) | (characters[leads] == ord("?"))]


def _read_digits(
    digits: NDArray[np.uint8], ends: Numbers, lengths: Numbers
) -> tuple[Numbers, Flags]:
    """The number in each run, and whether it is one: all digits, and not huge."""
    numbers, largest_digit = np.zeros(len(ends), np.uint64), np.zeros(len(ends), np.uint8)
    for left in range(min(lengths.max(initial=0), _MOST_DIGITS), 0, -1):
        digit = digits.take(ends - left, mode="clip") * (lengths >= left)
        numbers *= 10
        numbers += digit
        np.maximum(largest_digit, digit, out=largest_digit)
    is_number = (largest_digit <= 9) & (lengths <= _MOST_DIGITS) & (numbers <= _LARGEST_INT64)
    return numbers.view(np.int64), is_number


def _odd_numbers(
    piece: str, starts: Numbers, ends: Numbers, odd: Numbers
) -> Iterator[tuple[int, int]]:
    """One by one, the rare ones: 1_000, the digits of other scripts, and numbers past 64 bits."""
    for index, start, end in zip(*(a.tolist() for a in (odd, starts[odd], ends[odd])), strict=True):
        with suppress(ValueError):
            yield index, int(piece[start:end])
