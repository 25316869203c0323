"""A table as LaTeX. TeX itself shrinks it to the line, so it fits in any class and font."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from functools import partial

from csplab.report.tables.table import (
    Passage,
    Table,
    column_groups,
    in_parts,
    marked_rows,
    one_line,
    width_of,
    worded,
)

# In characters. A wider table would shrink too far, so it comes in parts.
_WIDEST_TABLE, _WIDEST_CELL, _WIDEST_HEADING = 100, 36, 14
_LINES_ON_A_PAGE = 32
_SHRUNK = r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{\tabcolsep=4pt%"
# pdflatex stops at these, which a claim or a note may well have.
_SYMBOLS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ≤≥≠≈∞"
_NAMES_OF_SYMBOLS = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega "
    "leq geq neq approx infty"
)
_ESCAPES = {
    **{s: f"$\\{name}$" for s, name in zip(_SYMBOLS, _NAMES_OF_SYMBOLS.split(), strict=True)},
    "\N{MINUS SIGN}": "$-$",
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # At the start of a row, these two would be read as options of \\.
    "*": "{*}",
    "`": r"\textasciigrave{}",
}
_HEADINGS = {"kappa": "κ", "seconds_to_best": "to best (s)", "best_known": "best known"}
_TRANSLATION = str.maketrans(_ESCAPES)
_DAGGER = r"\rlap{$^\dagger$}"  # It takes no room, so that the digits stay in line.
_MARK_COLUMN = r"@{\hspace{0.5\tabcolsep}}l"


def as_latex(table: Table) -> str:
    lines = [f"% {one_line(text)}" for text in (table.title, *table.notes)]
    if table.columns:
        lines.append(r"% Needs \usepackage{booktabs} and \usepackage{graphicx}.")
        width = partial(width_of, cell=_WIDEST_CELL, heading=_WIDEST_HEADING)
        parts = [table] if table.stays_whole else in_parts(table, _WIDEST_TABLE, width)
        lines.append("\n\\par\\medskip\n".join(page for part in parts for page in _pages(part)))
    for passage in table.passages:
        lines += _passage(passage)
    return "\n".join([*lines, ""])


def _passage(passage: Passage) -> Iterator[str]:
    yield r"\par\medskip{\footnotesize\raggedright"
    yield rf"\noindent {_prose(one_line(passage.lead))}\par"
    for statement in passage.statements:
        text = worded(statement, _prose, r"\textbf{{{}}}")
        yield rf"\smallskip\noindent\hangindent=1em {text}\par"
    yield "}"


def _prose(text: str) -> str:
    """A word that is too long for a line may break."""
    words = (textwrap.wrap(word, _WIDEST_CELL, break_on_hyphens=False) for word in text.split(" "))
    return " ".join(r"\allowbreak{}".join(map(_escaped, pieces)) for pieces in words)


def _pages(table: Table) -> Iterator[str]:
    """A tabular for each page of rows, with the headings on each."""
    sides = ["l" if column.is_text else "r" for column in table.columns]
    kinds = (_MARK_COLUMN if c.is_mark else s for c, s in zip(table.columns, sides, strict=True))
    head = [_SHRUNK, rf"\begin{{tabular}}{{{''.join(kinds)}}}", r"\toprule"]
    head += [*_headings(table, sides), r"\midrule"]
    pages: list[list[str]] = [[]]
    height = 0
    for index, row in enumerate(marked_rows(table)):
        cells = [_wrapped(text, _WIDEST_CELL) for text, _ in row]
        if height and height + max(map(len, cells)) > _LINES_ON_A_PAGE:
            pages, height = [*pages, []], 0
        height += max(map(len, cells))
        if index == len(table.rows):
            pages[-1].append(r"\midrule")
        texts = (
            _stacked(lines, side, "t", marks.is_bold) + _DAGGER * marks.is_beaten
            for lines, side, (_, marks) in zip(cells, sides, row, strict=True)
        )
        pages[-1].append(_row(texts))
    for rows in pages:
        yield "\n".join([*head, *rows, r"\bottomrule", r"\end{tabular}}"])


def _headings(table: Table, sides: list[str]) -> Iterator[str]:
    groups, rules = [], []
    for group, span in column_groups(table):
        text = _stacked(_wrapped(group, _WIDEST_HEADING + 6 * (len(span) - 1)), "c", "b")
        groups.append(rf"\multicolumn{{{len(span)}}}{{c}}{{{text}}}")
        if group:
            rules.append(rf"\cmidrule(lr){{{span.start + 1}-{span.stop}}}")
    if rules:
        yield from (_row(groups), " ".join(rules))
    names = (_HEADINGS.get(column.name, column.name) for column in table.columns)
    yield _row(
        _stacked(_wrapped(name, _WIDEST_HEADING), side, "b")
        for name, side in zip(names, sides, strict=True)
    )


def _wrapped(text: str, width: int) -> list[str]:
    line = one_line(text)
    return [line] if len(line) <= width else textwrap.wrap(line, width, break_on_hyphens=False)


def _stacked(lines: list[str], side: str, anchor: str, is_bold: bool = False) -> str:
    """Several lines go in a box, whose top or bottom line is level with its row."""
    texts = [rf"\textbf{{{_escaped(t)}}}" if is_bold and t else _escaped(t) for t in lines]
    if len(texts) < 2:
        return "".join(texts)
    inner = r"\\".join(texts)
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{inner}\end{{tabular}}"


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _escaped(text: str) -> str:
    if negative := re.match(r"-[0-9.]+(?= |$)", text):
        return f"${negative[0]}$" + text[negative.end() :].translate(_TRANSLATION)
    return text.translate(_TRANSLATION)
