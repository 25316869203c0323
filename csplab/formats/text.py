"""Text files, however they were saved or compressed, whole or line by line."""

import bz2
import codecs
import csv
import gzip
import io
import json
import logging
import lzma
import os
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any

from csplab.formats import progress
from csplab.model import limits
from csplab.system.errors import InputError, Refusal, failing_as, placed, quoted


def _as_windows_wrote_it(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows", _as_windows_wrote_it)

COMPRESSIONS: dict[str, Callable[..., Any]] = {
    ".gz": gzip.open,
    ".bz2": bz2.open,
    ".xz": lzma.open,
    ".lzma": lzma.open,
}
_PIECE = 1 << 22
_HELD_UNMEASURED = 1 << 26
"""A compressed file with more bytes than this is unpacked to a temporary file first."""


def plain_name(path: Path) -> str:
    """The file's name without the suffix of its compression."""
    return path.stem if path.suffix.lower() in COMPRESSIONS else path.name


def read_text(path: Path) -> str:
    """The file's text, with no byte-order mark, one spelling for each accent, and \\n line ends."""
    try:
        with placed(lambda: path):
            content = read_bytes(path)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut off ({error})"
        raise InputError(f"{path}: cannot be read: {cause}.") from None
    progress.report("parsing")
    return to_text(content)


def read_bytes(path: Path) -> bytes:
    """Unpacked, if the file is compressed."""
    if opener := COMPRESSIONS.get(path.suffix.lower()):
        return _unpack(path, opener)
    limits.FILE_BYTES.check(path.stat().st_size, "the file")
    with path.open("rb") as file:
        content = file.read(limits.FILE_BYTES.most + 1 if not path.is_file() else -1)
    limits.FILE_BYTES.check(len(content), "the file")  # A pipe has no size until it is read.
    return content


def _unpack(path: Path, opener: Callable[..., Any]) -> bytes:
    """A small file can unpack to a huge one, so little is held until the size is known to fit."""
    packed_size = path.stat().st_size
    with SpooledTemporaryFile(_HELD_UNMEASURED) as content:
        with path.open("rb") as packed, opener(packed, "rb") as file:
            while piece := file.read(_PIECE):
                limits.FILE_BYTES.check(file.tell(), "the file")
                progress.report("unpacking", packed.tell() if packed_size else 0, packed_size)
                content.write(piece)
        content.seek(0)
        return content.read()


def to_text(content: bytes) -> str:
    text = (
        content.decode(json.detect_encoding(content), "windows").lstrip("\ufeff").rstrip("\0\x1a")
    )
    if "\r" in text:  # A search for two characters is many times slower.
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def write_text(path: Path, lines: Iterable[str]) -> None:
    """Replaces the file only once all of it is written."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    opener: Callable[..., Any] = COMPRESSIONS.get(path.suffix.lower(), open)
    options = {"format": lzma.FORMAT_ALONE} if path.suffix.lower() == ".lzma" else {}
    try:
        with failing_as(path, "cannot be written"):
            with opener(draft, "wt", encoding="utf-8", newline="\n", **options) as file:
                file.writelines(f"{line}\n" for line in lines)
            draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def spreadsheet_safe(text: str) -> str:
    """Spreadsheets run a cell that starts like a formula, unless an apostrophe leads it."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_line(texts: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(spreadsheet_safe, texts))
    return line.getvalue().removesuffix("\r\n")


_log = logging.getLogger(__name__)

LARGEST = 2**62

_LINE = re.compile(r"^.*$", re.M)
_LINES_BETWEEN_REPORTS = 100


class Lines:
    def __init__(self, path: Path) -> None:
        self.path, self.text, self.number = path, read_text(path), 1

    def __iter__(self) -> Iterator[str]:
        """The lines that are not blank, without the space around them."""
        for number, found in enumerate(_LINE.finditer(self.text), 1):
            if number % _LINES_BETWEEN_REPORTS == 0:
                progress.report(self.path.name, found.start(), len(self.text))
            if line := found[0].strip():
                self.number = number
                yield line

    def line(self, number: int) -> str:
        found = re.match(rf"(?:.*+\n){{{number - 1}}}+(.*)", self.text)
        return found[1].strip() if found else ""

    def go_to_last(self) -> None:
        """A mistake in the file as a whole is given the last line that is not blank."""
        self.number = self.text.count("\n", 0, len(self.text.rstrip())) + 1

    def where(self) -> str:
        return f"{self.path}:{self.number}"

    def warn(self, message: str) -> None:
        _log.warning(f"{self.where()}: {message}")


@contextmanager
def reading(path: Path) -> Iterator[Lines]:
    """A refusal within it is given the file and the line."""
    lines = Lines(path)
    with placed(lines.where):
        yield lines


def integer(word: str, meaning: str, least: int = 0, most: int = LARGEST) -> int:
    try:
        value = int(word)
    except ValueError:
        raise Refusal(f"{meaning} should be a whole number, but is {quoted(word)}.") from None
    if not least <= value <= most:
        raise Refusal(f"{meaning} is {quoted(word)}, out of the range from {least:,} to {most:,}.")
    return value


def expect_words(words: list[str], counts: tuple[int, ...], layout: str) -> None:
    if len(words) not in counts:
        raise Refusal(f"a line here is `{layout}`, and this one is {quoted(' '.join(words))}.")
