"""A table, before it has a format."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby, pairwise
from math import ceil, isfinite, isnan
from typing import Any, NamedTuple

from csplab.model.network.objective import in_digits, with_decimals
from csplab.model.parameters import spell

DAGGER = "†"
BY_ROW = -1
"""As a column's decimals: those that the table has for each row."""

_LARGEST_WRITTEN_OUT = 1e15  # A float has no more digits than this to show.


Value = str | float | Fraction | None


class Marked(NamedTuple):
    """A value, with what a table says about it."""

    value: Value
    runs: int = 0
    """How many runs had it."""
    others: int = 0
    """How many runs it leaves out, since they have no answer."""
    is_bold: bool = False
    is_beaten: bool = False
    """It gets a dagger, since another setting is significantly better."""


Cell = Value | Marked


def marks_on(cell: Cell) -> Marked:
    return cell if isinstance(cell, Marked) else Marked(cell)


class Column(NamedTuple):
    name: str
    group: str = ""
    decimals: int | None = None
    is_text: bool = False
    digits: int | None = None
    """Significant ones, for figures of any size."""
    is_mark: bool = False
    """It stands close to the figure before it, or "8 = 11" would read as an equation."""


class Statement(NamedTuple):
    text: str
    verdict: str = ""
    """It follows the text, in bold where a format has that."""
    explanation: str = ""


class Passage(NamedTuple):
    """A list under a table, and the line that leads into it."""

    lead: str
    statements: list[Statement]


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[Column]
    rows: list[list[Cell]]
    notes: list[str] = field(default_factory=list)
    footer: list[list[Cell]] = field(default_factory=list)
    """Rows that sum up the others."""
    passages: list[Passage] = field(default_factory=list)
    """Unlike the notes, these are content, so LaTeX prints them. With no columns they are all."""
    grids: dict[str, list["Table"]] = field(default_factory=dict)
    """Stand-ins for its grid, by format: one in "csv" or "page", any in "markdown"."""
    text_width: int | None = None
    """In plain text, a wider table comes in parts, which repeat its first column."""
    decimals: list[int] = field(default_factory=list)
    stays_whole: bool = False
    """Whether LaTeX shrinks it however wide it is, since the user has chosen its columns."""

    def decimals_at(self, row: int, column: Column) -> int | None:
        return self.decimals[row] if column.decimals == BY_ROW else column.decimals


def as_cell(value: Any) -> Any:
    """A parameter's value, where a list has become text."""
    return spell(value) if isinstance(value, list) else value


def show(cell: Cell, decimals: int | None, digits: int | None = None) -> str:
    """A cell as people read it. Infinity stands for no answer, and NaN for no meaning."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, Marked):
        runs = f" ({cell.runs})" if cell.runs else ""
        others = f" [{cell.others}]" if cell.others else ""
        return show(cell.value, decimals, digits) + runs + others
    if not isfinite(cell):
        return "n/a" if isnan(cell) else "none"
    if digits:
        is_written_out = 10 ** (digits - 1) <= abs(float(cell)) < 10**9
        return f"{float(cell):.0f}" if is_written_out else f"{float(cell):.{digits}g}"
    if decimals is None:
        return in_digits(cell) if isinstance(cell, Fraction) else spell(cell)
    if isinstance(cell, float) and abs(cell) >= _LARGEST_WRITTEN_OUT:
        return f"{cell:.{decimals}e}"
    return with_decimals(round(Fraction(cell) * 10**decimals), decimals)


def one_line(text: str) -> str:
    return text if text.isprintable() else re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def worded(statement: Statement, escape: Callable[[str], str], bold: str = "{}") -> str:
    """`bold` is the pattern for its verdict."""
    text, verdict, explanation = (escape(one_line(part)) for part in statement)
    return " ".join(filter(None, [text, verdict and bold.format(verdict), explanation]))


def shown_rows(table: Table) -> list[list[str]]:
    return [
        [
            one_line(show(cell, table.decimals_at(index, column), column.digits))
            for cell, column in zip(row, table.columns, strict=True)
        ]
        for index, row in enumerate(table.rows + table.footer)
    ]


def marked_rows(table: Table) -> Iterator[list[tuple[str, Marked]]]:
    """Each cell as it is shown, and its marks."""
    for texts, cells in zip(shown_rows(table), table.rows + table.footer, strict=True):
        yield list(zip(texts, map(marks_on, cells), strict=True))


def width_of(table: Table, cell: int = 1000, heading: int = 1000) -> int:
    """In characters, if cells and headings that are longer than these are wrapped."""
    headings = (column.name[:heading] for column in table.columns)
    texts = zip(headings, *shown_rows(table), strict=True)
    return sum(min(max(map(len, column)), cell) + 2 for column in texts)


def column_groups(table: Table) -> list[tuple[str, range]]:
    """Each run of columns under one heading."""
    runs = groupby(range(len(table.columns)), lambda index: table.columns[index].group)
    spans = [(group, list(indices)) for group, indices in runs]
    return [(one_line(group), range(span[0], span[-1] + 1)) for group, span in spans]


def in_parts(table: Table, width: int, width_of: Callable[[Table], int]) -> list[Table]:
    """The fewest tables that are each so narrow. All have the first group, and none is cut."""
    first, *spans = (span for _, span in column_groups(table))
    for count in range(1, len(spans) + 1):
        ends = [ceil(part * len(spans) / count) for part in range(count + 1)]
        parts = [_with_columns(table, [first, *spans[start:end]]) for start, end in pairwise(ends)]
        if count == len(spans) or all(width_of(part) <= width for part in parts):
            return parts
    return [table]


def _with_columns(table: Table, spans: list[range]) -> Table:
    kept = [column for span in spans for column in span]
    rows, footer = ([[row[c] for c in kept] for row in own] for own in (table.rows, table.footer))
    columns = [table.columns[c] for c in kept]
    return replace(table, columns=columns, rows=rows, footer=footer)
