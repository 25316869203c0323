"""What several commands have in common."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from csplab.system.errors import InputError, failing_as
from csplab.system.folders import RESULTS, cache_folder

if TYPE_CHECKING:
    from csplab.report.analysis import Analysis

directory_type = click.Path(path_type=Path)

jobs_option = partial(
    click.option,
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="How many runs to make at once on this machine.  [default: one for each core]",
)
set_option = partial(click.option, "--set", "overrides", multiple=True, metavar="KEY=VALUE")
output_option = partial(click.option, "-o", "--output", type=directory_type)
format_option = partial(click.option, "--format", "table_format", default="text", show_default=True)


def show_report(
    directories: Sequence[Path],
    table_format: str = "text",
    folder: Path | None = None,
    overrides: Sequence[str] = (),
) -> None:
    """Prints the main table, writes the report, and says where it is."""
    from csplab.report.analysis import analyze
    from csplab.report.files import PAGE, write_report
    from csplab.report.merge import folder_for, open_results

    folder = folder or folder_for(directories)
    with open_results(directories, overrides) as results:
        analysis = analyze(results)
        _print_main_table(analysis, table_format)
        with failing_as(folder, "cannot be written"):
            write_report(analysis, folder)
    if table_format == "html":
        click.echo(folder / PAGE)
    click.echo(f"\nTables and plots are in {folder}{os.sep}. {PAGE} shows them all.", err=True)


def _print_main_table(analysis: "Analysis", table_format: str) -> None:
    from csplab.report.tables.render import FORMATS
    from csplab.report.tables.table import one_line

    table, warnings = analysis.main_table, analysis.alarms
    if table_format in ("csv", "html"):  # The other formats carry these as notes.
        warnings = analysis.warnings
    if table_format in FORMATS:
        table = replace(table, notes=table.notes + analysis.conclusions)
        click.echo(FORMATS[table_format](table), nl=False)
    if table_format == "text":
        for stem in analysis.leading_tables[1:]:
            table = analysis.tables[stem]
            notes = [note for note in table.notes if note not in analysis.warnings]
            click.echo("\n" + FORMATS["text"](replace(table, notes=notes)), nl=False)
    for warning in warnings:
        click.echo(one_line(warning), err=True)


def remember_latest(directory: Path) -> None:
    with suppress(OSError):  # Then `latest_experiment` still looks under results/.
        _latest_note().parent.mkdir(parents=True, exist_ok=True)
        _latest_note().write_bytes(os.fsencode(directory))


def latest_experiment() -> Path:
    """The one last run from this working directory, else the newest under results/."""
    from csplab.store.database import FILE_NAME

    with suppress(OSError):
        remembered = Path(os.fsdecode(_latest_note().read_bytes()))
        if (remembered / FILE_NAME).is_file():
            return remembered
    if stores := list(RESULTS.glob(f"*/{FILE_NAME}")):
        return max(stores, key=lambda path: path.stat().st_mtime).parent
    raise InputError(
        "No experiment was run from here. Name its directory, or start with `csplab run`."
    )


def _latest_note() -> Path:
    return cache_folder() / "latest" / hashlib.sha256(os.fsencode(Path.cwd())).hexdigest()[:16]
