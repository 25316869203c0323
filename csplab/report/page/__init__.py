"""The whole report as one HTML file, which needs no other file and no network."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isfinite
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from csplab.formats.yaml.document import block
from csplab.report.analysis import Analysis
from csplab.report.results import Results
from csplab.report.tables.latex import as_latex
from csplab.report.tables.render import as_markdown
from csplab.report.tables.table import Cell, Column, Table, Value, column_groups, marked_rows

_MOST_CELLS = 6000
_MOST_FAILURES = 200
_LARGEST_SVG = 250_000
_PICTURE_BYTES = 4_000_000
_LONGEST_CONFIG = 100_000


def page_of(analysis: Analysis, plots: list[Path]) -> str:
    results = analysis.results
    tables = {
        stem: _prepared(table, f"{stem}.csv", warnings=analysis.warnings)
        for stem, table in analysis.tables.items()
    }
    failures = _failures(results)
    templates = Environment(
        loader=PackageLoader(__name__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("page.html").render(
        name=results.options.name,
        finished=sum(len(sample.finished) for sample in results.samples),
        planned=sum(sample.arm.size for sample in results.samples),
        warnings=analysis.warnings,
        conclusions=analysis.conclusions,
        check=tables.pop("check", None),
        published=[tables.pop(stem) for stem in analysis.published_tables],
        tables=tables,
        opened=analysis.leading_tables,
        pictures=list(_pictures(plots)),
        failures=failures.rows and _prepared(failures, "`csplab export`", _MOST_FAILURES),
        configs={origin.name: block(origin.config)[:_LONGEST_CONFIG] for origin in results.origins},
        machines=[(o.name, described) for o in results.origins for described in o.environments],
    )


def _prepared(
    table: Table, whole: str, most: int | None = None, warnings: Sequence[str] = ()
) -> dict[str, Any]:
    """The page opens with the warnings, so only the copies of a table repeat them."""
    copies = table
    table = replace(table.grids.get("page", [table])[0], notes=table.notes)
    most = most or max(1, _MOST_CELLS // max(1, len(table.columns)))
    if len(table.rows) > most:
        note = f"These are the first {most:,} of {len(table.rows):,} rows. {whole} has them all."
        table = copies = replace(table, rows=table.rows[:most], notes=[note, *table.notes])
    rows = [[(text, _sort_key(own.value), own) for text, own in row] for row in marked_rows(table)]
    notes = [note for note in table.notes if note not in warnings]
    return {
        "table": replace(table, notes=notes),
        "groups": column_groups(table) if any(column.group for column in table.columns) else [],
        "rows": rows[: len(table.rows)],
        "footer": rows[len(table.rows) :],
        "summary": "".join(notes[-1:]),
        "copies": {"LaTeX": as_latex(copies), "Markdown": as_markdown(copies)},
    }


def _sort_key(value: Value) -> str:
    """Empty for text, which sorts as it is shown."""
    if isinstance(value, str):
        return ""
    return f"{float(value):.12g}" if value is not None and isfinite(value) else "1e308"


def _failures(results: Results) -> Table:
    rows: list[list[Cell]] = []
    for sample in results.samples:
        for record in sample.failed:
            instance = sample.arm.instances.instance_name(record.instance)
            run = sample.run_of(record)
            rows.append([run.id, instance, sample.name, run.cause_in(record.error)[:300]])
    columns = [Column(name, is_text=True) for name in ("run", "instance", "algorithm", "error")]
    return Table("Failed runs", columns, rows)


def _pictures(plots: list[Path]) -> Iterator[tuple[str, str | None]]:
    """Each one's name and its address, as data. Those that would swell the page have none."""
    room = _PICTURE_BYTES
    for svg in (path for path in plots if path.suffix == ".svg"):
        is_small = svg.stat().st_size <= _LARGEST_SVG
        content = (svg if is_small else svg.with_suffix(".png")).read_bytes()
        room -= len(content)
        address = f"data:image/{'svg+xml' if is_small else 'png'};base64,"
        yield svg.stem, address + b64encode(content).decode() if room >= 0 else None
