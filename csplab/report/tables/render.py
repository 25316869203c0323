"""Tables as text, Markdown, LaTeX and CSV. In each, users' text stays text."""

import csv
import io
import re
import textwrap
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from math import isfinite
from operator import add

from csplab.formats.text import spreadsheet_safe
from csplab.report.tables.latex import as_latex
from csplab.report.tables.table import (
    DAGGER,
    Column,
    Marked,
    Table,
    Value,
    column_groups,
    in_parts,
    marked_rows,
    marks_on,
    one_line,
    show,
    worded,
)

_GAP = "  "


def _emphasized(table: Table, escape: Callable[[str], str], bold: str) -> list[list[str]]:
    """`bold` is the pattern for such a cell."""

    def written(text: str, marks: Marked) -> str:
        text = bold.format(escape(text)) if marks.is_bold else escape(text)
        return DAGGER + text if marks.is_beaten else text

    return [[written(*cell) for cell in row] for row in marked_rows(table)]


def _full_name(column: Column) -> str:
    return one_line(f"{column.group} {column.name}".strip())


def _padded(rows: list[list[str]], table: Table, widths: list[int]) -> list[list[str]]:
    aligners = [str.ljust if column.is_text else str.rjust for column in table.columns]
    return [
        [align(text, width) for text, align, width in zip(row, aligners, widths, strict=True)]
        for row in rows
    ]


def _widths(rows: list[list[str]]) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


def as_text(table: Table) -> str:
    title = _filled(table.title) if table.text_width else one_line(table.title)
    parts = [table] if table.columns else []
    if parts and table.text_width:
        parts = in_parts(table, table.text_width, lambda part: max(map(len, _text_grid(part))))
    blocks = [title, *("\n".join(_text_grid(part)) for part in parts)]
    for lead, statements in table.passages:
        items = [_filled(worded(statement, str), "- ", "  ") for statement in statements]
        blocks.append("\n".join([_filled(lead), *items]))
    if table.notes:
        blocks.append("\n".join(map(_filled, table.notes)))
    return "\n\n".join(blocks) + "\n"


def _filled(text: str, first: str = "", rest: str = "") -> str:
    return textwrap.fill(
        one_line(text), 100, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )


def _text_grid(table: Table) -> list[str]:
    rows = [[column.name for column in table.columns], *_emphasized(table, str, "*{}")]
    widths, gaps, headings, rules = _widths(rows), [""], "", ""
    for before, column in pairwise(table.columns):  # The space before each column.
        gaps.append(" " if column.is_mark else _GAP + " " * before.is_mark)
    for group, span in column_groups(table):
        room = sum(widths[index] + len(gaps[index]) for index in span) - len(gaps[span[0]])
        widths[span[0]] += max(0, len(group) - room)
        headings += gaps[span[0]] + group.center(room)
        rules += gaps[span[0]] + "-" * max(room, len(group))
    header, *body = ("".join(map(add, gaps, row)) for row in _padded(rows, table, widths))
    if table.footer:
        body.insert(len(table.rows), rules)
    grid = [headings] if any(column.group for column in table.columns) else []
    return [line.rstrip() for line in [*grid, header, rules, *body]]


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~#]", r"\\\g<0>", one_line(text))


def as_markdown(table: Table) -> str:
    blocks = [f"## {markdown_text(table.title)}"]
    if table.columns:
        blocks += map(_markdown_grid, table.grids.get("markdown", [table]))
    for lead, statements in table.passages:
        items = (_markdown_item(worded(s, markdown_text, "**{}**")) for s in statements)
        blocks += [markdown_text(lead), "\n".join(items)]
    return "\n\n".join([*blocks, *map(markdown_text, table.notes)]) + "\n"


def _markdown_item(text: str) -> str:
    """Text that starts with "1." or "-" would open a list of its own."""
    return "- " + re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+]))", r"\1\\", text.strip())


def _markdown_grid(table: Table) -> str:
    escape = markdown_text
    rows = [[escape(_full_name(column)) for column in table.columns]]
    rows += _emphasized(table, escape, "**{}**")
    widths = [max(3, width) for width in _widths(rows)]
    header, *body = _padded(rows, table, widths)
    rule = [
        "-" * width if column.is_text else "-" * (width - 1) + ":"
        for column, width in zip(table.columns, widths, strict=True)
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *body])


def as_csv(table: Table) -> str:
    """One number to a field, with more decimals than people get. A count has its own column."""
    (table,) = table.grids.get("csv", [table])
    columns = []
    for place, column in enumerate(table.columns):
        name, cells = _full_name(column), [marks_on(r[place]) for r in table.rows + table.footer]
        fields = [
            _csv_field(cell.value, table.decimals_at(row, column), column.digits)
            for row, cell in enumerate(cells)
        ]
        columns.append([spreadsheet_safe(name), *fields])
        if any(counts := [cell.runs or cell.others for cell in cells]):
            noun = "runs without an answer" if any(cell.others for cell in cells) else "runs"
            columns.append([spreadsheet_safe(f"{name} {noun}"), *(str(n or "") for n in counts)])
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(zip(*columns, strict=True))
    return output.getvalue()


def _csv_field(cell: Value, decimals: int | None, digits: int | None) -> str:
    if isinstance(cell, str):
        return spreadsheet_safe(cell)
    if isinstance(cell, float) and not isfinite(cell):
        return ""
    # A mean is rounded, and a value of an objective is not.
    if isinstance(cell, Fraction) and (decimals is not None or digits):
        return show(cell, max(6, (decimals or 0) + 2)).rstrip("0").rstrip(".")
    return f"{cell:.10g}" if isinstance(cell, float) else show(cell, None)


FORMATS = {"text": as_text, "markdown": as_markdown, "latex": as_latex, "csv": as_csv}
BY_SUFFIX = {"txt": as_text, "md": as_markdown, "tex": as_latex, "csv": as_csv}
