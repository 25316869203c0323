"""The `published` tables: a source's own rows and columns, with our figure beside each of its."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from math import isfinite
from typing import NamedTuple

from csplab.config.published import Claim, Figure, Source
from csplab.config.report_options import Statistic
from csplab.model.parameters import name_with, spell
from csplab.report.draws import are_files
from csplab.report.published.figures import JudgedFigure
from csplab.report.published.finding import Finding, Verdict
from csplab.report.published.sentences import (
    decimals_for,
    explanation_of,
    measure_name,
    metric_name,
    ratio_text,
    remarks_on,
    statement_of,
    tally,
)
from csplab.report.results import Results, group_by
from csplab.report.tables.table import (
    Cell,
    Column,
    Marked,
    Passage,
    Statement,
    Table,
    in_parts,
    shown_rows,
)

# A parameter's facet ends in "=", which keeps it apart from these.
_CLASS, _ALGORITHM, _STATISTIC, _METRIC = "class", "algorithm", "statistic", "metric"
_MEASURE = [_STATISTIC, _METRIC]

Facets = dict[str, str]
"""All that says which figure this is, in the words that a heading would have."""


class Place(NamedTuple):
    row: str
    column: str


class Grid(NamedTuple):
    places: list[Place]
    """In the order of the figures."""
    corner: str
    """The heading over the rows' names."""
    in_common: str
    """What is the same for every figure, and so is in no heading."""


def arrange(values: Sequence[tuple[Figure, Statistic]]) -> Grid:
    """A figure's own `row` and `column` come first. The rest follows from what varies."""
    figures = [figure for figure, _ in values]
    parameters = list(dict.fromkeys(name for figure in figures for name in figure.where))
    facets = [_facets_of(figure, statistic, parameters) for figure, statistic in values]
    # A named column becomes several if a figure in it has a min, a mean and a max.
    divided = {figure.column for figure in figures if figure.column and len(figure.statistics) > 1}
    columns = [f"{f.column} {name}" if f.column in divided else f.column for f, name in values]
    rows = [figure.row for figure in figures]
    down, across = _axes(facets, rows, columns)
    places = []
    for figure, column, own in zip(figures, columns, facets, strict=True):
        row = figure.row or _heading(own, down)
        if down and not row:  # Its class has no name here, so its values stand for it.
            row = name_with("", figure.where) or figure.algorithm
        places.append(Place(row, column or _heading(own, across) or _heading(own, _MEASURE)))

    corner = down[0] if down in ([_CLASS], [_ALGORITHM]) and not any(rows) else ""
    said = {*_varying(facets), corner}
    if {place.column for place in places} == {_heading(facets[0], _MEASURE)}:
        said.update(_MEASURE)
    in_common = _heading(facets[0], [key for key in facets[0] if key not in said])
    return Grid(_told_apart(places), corner, in_common)


def _facets_of(figure: Figure, statistic: Statistic, parameters: list[str]) -> Facets:
    values = {name: f"{name}={spell(value)}" for name, value in figure.where.items()}
    return {
        _CLASS: "the worst class" if figure.worst else figure.instance or "",
        **{f"{name}=": values.get(name, "") for name in parameters},
        _ALGORITHM: figure.algorithm + (f" per {figure.per.algorithm}" if figure.per else ""),
        _STATISTIC: "" if (figure.metric, statistic) == ("solved", "mean") else statistic,
        _METRIC: metric_name(figure.metric),
    }


def _varying(facets: list[Facets], within: Sequence[Hashable] | None = None) -> list[str]:
    """The facets that differ among all the figures, or within one of the groups given."""
    groups = within or [None] * len(facets)
    return [
        key
        for key in facets[0]
        if len(set(zip(groups, (own[key] for own in facets), strict=True))) > len(set(groups))
    ]


def _axes(
    facets: list[Facets], rows: list[str | None], columns: list[str | None]
) -> tuple[list[str], list[str]]:
    """Classes and swept values go down, and algorithms and what is measured go across."""
    if all(rows) or all(columns):  # The other axis takes all that those names leave open.
        return _varying(facets, within=columns), _varying(facets, within=rows)
    varying = _varying(facets)
    across = [key for key in varying if key in (_ALGORITHM, *_MEASURE)]
    # A value that was tuned for each class would put the algorithms on different rows.
    swept = _varying(facets, within=[(own[_CLASS], own[_ALGORITHM]) for own in facets])
    down = [key for key in varying if key == _CLASS or (key in swept and key not in across)]
    repeats = len({tuple(own.values()) for own in facets}) < len(facets)
    if not down and not repeats:
        return [_ALGORITHM], [key for key in across if key != _ALGORITHM]
    return down, across


def _heading(facets: Facets, keys: list[str]) -> str:
    """As in "100.15.10.45, tenure=20" or "tabu, mean cost"."""
    measure = " ".join(facets[key] for key in keys if key in _MEASURE).strip()
    others = [facets[key] for key in keys if key not in _MEASURE]
    return ", ".join(filter(None, [*others, measure]))


def _told_apart(places: list[Place]) -> list[Place]:
    """A figure whose place is taken, or has no name, gets the first numbered row that is free."""
    taken: dict[Place, None] = {}
    for place in places:
        free, number = place, 1 if place.row else 0
        while not free.row or free in taken:
            number += 1
            free = place._replace(row=f"{place.row} ({number})" if place.row else str(number))
        taken[free] = None
    return list(taken)


STEM = "published"

MARKS = {
    Verdict.REPRODUCED: "=",
    Verdict.BETTER: "+",
    Verdict.INCONCLUSIVE: "?",
    Verdict.DIFFERS: "!",
    Verdict.UNTESTED: "-",
    Verdict.SHOWN: "~",
}

_TEXT_WIDTH = 100
_MOST_ALIGNED_DIGITS = 7
_MOST_PAIRS_IN_MARKDOWN = 3


def published_tables(judged: list[tuple[str, Results, list[Finding]]]) -> dict[str, Table]:
    """Takes each experiment's name, results and findings. The keys are the files' stems."""
    tables = [table for experiment in judged for table in _tables_of(*experiment)]
    return {STEM if n == 1 else f"{STEM}-{n}": table for n, table in enumerate(tables, 1)}


def _tables_of(name: str, results: Results, findings: list[Finding]) -> Iterator[Table]:
    """One for each source with figures. The first also takes the sources that have only claims."""
    sources = list(group_by(findings, lambda finding: id(finding.source)).values())
    leading = [own for own in sources if own[0].source.figures] or sources[:1]
    guests = [own for own in sources if not any(own is other for other in leading)]
    for own in leading:
        table, grid = Table("", [], []), Grid([], "", "")
        if figures := [finding for finding in own if isinstance(finding, JudgedFigure)]:
            grid = arrange([(figure.entry, figure.statistic) for figure in figures])
            table = _figure_table(own, grid, are_files(results.samples))
        claims = [_claims(own, "Claims:")]
        claims += [_claims(other, f"Claims of {other[0].source.source}:") for other in guests]
        passages = [*table.passages, *(passage for passage in claims if passage.statements)]
        listed = _listed([*own, *(finding for other in guests for finding in other)], grid.places)
        title, grids = f"{name}: {own[0].source.source}", table.grids | {"csv": [listed]}
        yield replace(table, title=title, passages=passages, grids=grids, text_width=_TEXT_WIDTH)
        guests = []


def _of_kind(findings: list[Finding], kind: type) -> list[Finding]:
    return [finding for finding in findings if isinstance(finding.entry, kind)]


def _claims(findings: list[Finding], lead: str) -> Passage:
    source, statements = findings[0].source, list(map(statement_of, _of_kind(findings, Claim)))
    if source.note and not source.figures:
        statements.append(Statement("Note:", explanation=source.note))
    return Passage(lead, statements)


def _legend(figures: list[Finding], grid: Grid, on_files: bool) -> str:
    verdicts = {finding.verdict for finding in figures}
    marks = ", ".join(f"{mark} {verdict}" for verdict, mark in MARKS.items() if verdict in verdicts)
    subject = f" ({grid.in_common})" if grid.in_common else ""
    how = "" if on_files else ", and is averaged over our instances"
    has_ratios = any(map(ratio_text, figures))
    ratios = " \N{MULTIPLICATION SIGN} gives ours over the paper's." if has_ratios else ""
    return f"Marks: {marks}. Ours follows the paper's figure{subject}{how}.{ratios}"


def _figure_table(findings: list[Finding], grid: Grid, on_files: bool) -> Table:
    figures = _of_kind(findings, Figure)
    corner = "instance" if on_files and grid.corner == _CLASS else grid.corner
    references, footnotes = _footnotes(figures)
    apart = _in_columns(dict(zip(grid.places, figures, strict=True)), references, corner)
    passages = [Passage(_legend(figures, grid, on_files), [_overall(findings), *footnotes])]
    parts = in_parts(apart, _MOST_PAIRS_IN_MARKDOWN, lambda part: len(part.columns) // 3)
    return replace(apart, passages=passages, grids={"markdown": list(map(_for_markdown, parts))})


def _overall(findings: list[Finding]) -> Statement:
    counts = f"Figures: {tally(Counter(f.verdict for f in _of_kind(findings, Figure)))}."
    if wholes := _of_kind(findings, Source):
        verdict = f"{wholes[0].verdict}."
        return Statement(f"{counts} The table as a whole:", verdict, explanation_of(wholes[0]))
    return Statement(counts, explanation=findings[0].source.note)


def _footnotes(figures: list[Finding]) -> tuple[list[str], list[Statement]]:
    """Each figure's references, and their notes. A remark on all the figures needs no number."""
    remarks = list(map(remarks_on, figures))
    uses = Counter(text for own in remarks for text in own)
    general = [text for text, count in uses.items() if count == len(figures)]
    numbers = {text: n for n, text in enumerate((t for t in uses if t not in general), 1)}
    cited = [",".join(str(n) for text, n in numbers.items() if text in own) for own in remarks]
    prefix = "Every figure: " if len(figures) > 1 else ""
    notes = [prefix + text for text in general] + [f"[{n}] {text}" for text, n in numbers.items()]
    return [text and f"[{text}]" for text in cited], list(map(Statement, notes))


def _in_columns(cells: dict[Place, Finding], references: list[str], corner: str) -> Table:
    """Each of the paper's columns becomes three: its figure, ours and the mark."""
    columns, cited = [Column(corner, is_text=True)], dict(zip(cells, references, strict=True))
    rows: dict[str, list[Cell]] = {place.row: [place.row] for place in cells}
    for heading, places in group_by(cells, lambda place: place.column).items():
        decimals = _common_decimals([cells[place] for place in places])
        columns += [
            Column("paper", heading),
            Column("ours", heading, decimals),
            Column("", heading, is_text=True, is_mark=True),
        ]
        for name, row in rows.items():
            if (finding := cells.get(Place(name, heading))) is None:
                row += [None, None, ""]
                continue
            ours = finding.ours
            if ours is not None and decimals is None:
                ours = round(ours, _decimals(finding))
            marks = [MARKS[finding.verdict], ratio_text(finding), cited[Place(name, heading)]]
            row += [finding.published, ours, " ".join(filter(None, marks))]
    return Table("", columns, list(rows.values()))


def _decimals(finding: Finding) -> int:
    """Ours has three significant digits, two below 1, and no fewer decimals than the paper's."""
    printed, ours = spell(finding.published), finding.ours or 0
    least = 0 if "e" in printed else len(printed.partition(".")[2])
    return max(least, decimals_for(ours, 2 if abs(ours) < 1 else 3))


def _common_decimals(findings: list[Finding]) -> int | None:
    """None if the column's figures are too different in size to share their decimals."""
    decimals = max(map(_decimals, findings))
    largest = max((abs(f.ours) for f in findings if f.ours and isfinite(f.ours)), default=0)
    return decimals if len(f"{largest:.0f}") + decimals <= _MOST_ALIGNED_DIGITS else None


def _for_markdown(apart: Table) -> Table:
    """It has no heading over several columns, so a mark joins our figure."""
    corner, *others = apart.columns
    columns = [corner]
    for column in others[::3]:
        columns += [Column(f"{column.group}: paper"), Column("ours")]
    rows: list[list[Cell]] = []
    for name, *texts in shown_rows(apart):
        rows.append([name])
        for paper, ours, mark in zip(texts[::3], texts[1::3], texts[2::3], strict=True):
            text = f"{ours} {mark}".strip().replace(" ", "\N{NO-BREAK SPACE}")
            rows[-1] += [paper, Marked(text, is_bold=mark.startswith(MARKS[Verdict.DIFFERS]))]
    return Table("", columns, rows)


def _listed(findings: list[Finding], places: list[Place]) -> Table:
    """For CSV: a row for each figure, whole table and claim, with one number to a field."""
    names = ["source", "kind", "row", "column", "subject", "measure", "paper", "ours"]
    names += ["first side", "first value", "second side", "second value", "verdict", "notes"]
    names += ["ratio", "part of", "guess", "apart"]
    remaining, rows = iter(places), []
    wholes = [finding.source for finding in _of_kind(findings, Source)]
    for finding in findings:
        entry = finding.entry
        fields: dict[str, Cell] = {"kind": "table"}
        if isinstance(finding, JudgedFigure):
            fields = {"kind": "figure", "paper": finding.published, "ours": finding.ours}
            fields |= next(remaining)._asdict()
            fields["measure"] = measure_name(finding.entry.metric, finding.statistic)
        elif isinstance(entry, Claim):
            fields = {"kind": "claim", "measure": measure_name(entry.metric, entry.statistic)}
            fields["part of"] = entry.part_of
            for which, (name, value) in zip(("first", "second"), finding.sides, strict=False):
                fields |= {f"{which} side": name, f"{which} value": value}
        notes = explanation_of(finding)
        if finding.source not in wholes and finding.source.note not in notes:
            notes = f"{notes} {finding.source.note}".strip()  # It may have no row of its own.
        fields |= {"source": finding.source.source, "subject": finding.subject}
        fields |= {"verdict": finding.verdict.value, "notes": notes}
        fields |= {"ratio": finding.ratio, "guess": finding.guess, "apart": finding.apart}
        rows.append([fields.get(name) for name in names])
    return Table("", list(map(Column, names)), rows)
