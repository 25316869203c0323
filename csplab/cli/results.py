"""The commands that read an experiment's stored runs."""

import sys
from collections import Counter
from pathlib import Path

import click

from csplab.cli.shared import (
    directory_type,
    format_option,
    jobs_option,
    latest_experiment,
    output_option,
    set_option,
    show_report,
)
from csplab.system.errors import InputError

_TABLE_FORMATS = ("text", "markdown", "latex", "csv")


@click.command()
@click.argument("directories", nargs=-1, type=directory_type, metavar="[DIR]...")
@format_option(
    type=click.Choice([*_TABLE_FORMATS, "html"]),
    help="How to print the table. html prints the path of the page.",
)
@output_option(metavar="FOLDER", help="Where to write it.  [default: DIR/report]")
@set_option(
    metavar="report.KEY=VALUE",
    help="Change the report section this once, as in report.table=classes.",
)
def report(
    directories: tuple[Path, ...],
    table_format: str,
    output: Path | None,
    overrides: tuple[str, ...],
) -> None:
    """Write tables, plots and a page, and print the main table.

    With no DIR, report on the latest experiment. With several, compare them.
    """
    show_report(directories or [latest_experiment()], table_format, output, overrides)


@click.command()
@click.argument("directory", type=directory_type, metavar="DIR")
@format_option(type=click.Choice(_TABLE_FORMATS), help="How to print the table.")
def check(directory: Path, table_format: str) -> None:
    """Compare with the published figures. Exit 1 unless they hold."""
    from csplab.report.published.sentences import check_table
    from csplab.report.published.verdicts import judge
    from csplab.report.results import Results
    from csplab.report.tables.render import FORMATS
    from csplab.store.database import read_store

    with read_store(directory) as store:
        results = Results.load(store)
        findings = list(judge(results))  # A primal integral reads the traces.
    if not findings:
        raise InputError(
            f"{directory}: nothing to check. Add `published:` to the config, and run it again."
        )
    table = check_table(results.options.name, findings)
    click.echo(FORMATS[table_format](table), nl=False)
    if any(finding.fails for finding in findings):
        raise SystemExit(1)


@click.command()
@click.argument("directory", type=directory_type, metavar="DIR")
@click.option("--all", "everything", is_flag=True, help="Include the runs of earlier configs.")
@click.option("--traces", is_flag=True, help="Print a row for each improvement instead.")
@click.option("--paving", "run_id", metavar="RUN_ID", help="Print that run's boxes instead.")
@click.option("--log", "logged", metavar="RUN_ID", help="Print that command's output instead.")
def export(
    directory: Path, everything: bool, traces: bool, run_id: str | None, logged: str | None
) -> None:
    """Print one CSV row for each run."""
    from csplab.formats.paving import paving_lines
    from csplab.model.outcome import LOG
    from csplab.report.export import export_runs, export_traces
    from csplab.report.results import outside_plan
    from csplab.runner.replay import paving_of, runs_own_code
    from csplab.store.database import read_store

    if traces and (run_id, logged) != (None, None):
        raise InputError("--traces cannot go with --paving or --log. Give one of them.")
    with read_store(directory) as store:
        if logged is not None:
            run, _ = store.find(logged)
            if (log := store.attachment(run.id, LOG)) is None:
                raise InputError(f"{run} has no log. Only a command keeps one.")
            click.echo(log, nl=False)
            return
        if run_id is not None:
            run, record = store.find(run_id)
            if runs_own_code(run) and run.arm.instances.is_numeric:
                raise InputError(
                    f"{run} needs its plug-in for that, and `export` runs no code. "
                    "Use `csplab replay --paving`."
                )
            click.echo("\n".join(paving_lines(*paving_of(run, record, store))))
            return
        arms = store.stored_arms() if everything else store.experiment().arms
        write = export_traces if traces else export_runs
        write(store, arms, sys.stdout)
        if others := outside_plan(store, arms):
            advice = "--all adds them."
            click.echo(f"{others:,} runs of earlier configs are left out. {advice}", err=True)


@click.command()
@click.argument("directory", type=directory_type, metavar="DIR")
@click.argument("run_id", required=False)
@click.option("--all", "everything", is_flag=True, help="Confirm every run of the present config.")
@jobs_option()
@click.option("--paving", is_flag=True, help="Print its boxes instead.")
def replay(
    directory: Path, run_id: str | None, everything: bool, jobs: int | None, paving: bool
) -> None:
    """Make a stored run again, and compare. Exit 1 if it differs.

    RUN_ID is from `export`. Its first few letters are enough. A file of the run's that is missing
    or has changed is exit code 2.
    """
    if everything == (run_id is not None) or (everything and paving):
        raise InputError("Give either a RUN_ID, or --all without --paving.")
    if run_id is None:
        raise SystemExit(_replay_all(directory, jobs))
    from csplab.formats.paving import paving_lines
    from csplab.model.network.objective import in_own_units
    from csplab.runner.replay import paving_of
    from csplab.runner.replay import replay as make_again
    from csplab.store.database import read_store

    with read_store(directory) as store:
        run, record = store.find(run_id)
        if paving:
            click.echo("\n".join(paving_lines(*paving_of(run, record, store))))
            return
        outcome, differences, changes = make_again(run, record, store)
    click.echo(run)
    if differences:
        click.echo("\n  ".join(["It differs:", *differences]))
    elif outcome.error:
        click.echo(f"It fails in the same way: {outcome.error}")
    elif outcome.cost is None:
        click.echo(f"It is the same: {outcome.status}, with no assignment.")
    else:
        shared = min(len(outcome.trace), 0 if record.trace is None else len(record.trace))
        noun = "objective" if record.objective else "cost"
        end = f"{noun} {in_own_units(outcome.cost, record.objective)}"
        click.echo(f"It is the same, over {shared:,} improvements to {end}.")
    if changes:
        click.echo("\n  ".join(["Changed since it was stored:", *changes]))
    if differences:
        raise SystemExit(1)


def _replay_all(directory: Path, jobs: int | None) -> int:
    """Returns the exit code."""
    from tqdm import tqdm

    from csplab.plan.runs import distinct
    from csplab.runner.replay import Verdict, confirm_all
    from csplab.store.database import read_store
    from csplab.system.machine import usable_cores

    counts, causes = Counter[Verdict](), Counter[str]()
    with read_store(directory) as store:
        if not (total := sum(map(store.count_stored, distinct(store.experiment().arms)))):
            raise InputError(f"{directory}: no run is stored yet.")
        findings = confirm_all(store, directory, min(total, jobs or usable_cores()))
        for run, verdict, cause in tqdm(findings, total=total, unit="run", disable=None):
            counts[verdict] += 1
            if verdict == Verdict.DIFFERS:
                tqdm.write(f"{run} differs: {cause}")
            elif cause:
                causes[cause] += 1
    for cause, count in causes.items():
        click.echo(f"Not confirmed ({count:,}): {cause}")
    click.echo(f"Of {total:,} runs:")
    for verdict in (own for own in Verdict if counts[own] or own == Verdict.DIFFERS):
        click.echo(f"  {counts[verdict]:,} {verdict.value}")
    return 1 if counts[Verdict.DIFFERS] else 2 if counts[Verdict.UNCHECKED] else 0


@click.command()
@click.argument("directory", type=directory_type, metavar="DIR")
@output_option(metavar="FILE.zip", required=True)
@click.option(
    "--without",
    multiple=True,
    metavar="PATTERN",
    help="Leave out these instance files, which may not be passed on.",
)
def bundle(directory: Path, output: Path, without: tuple[str, ...]) -> None:
    """Pack the runs, and all that a referee needs to confirm them."""
    from csplab.bundling.bundle import write_bundle
    from csplab.store.database import read_store

    if output.suffix.lower() != ".zip" or not output.parent.is_dir():
        raise InputError(f"-o {output}: name a .zip file, in a folder that exists.")
    with read_store(directory) as store:
        lines = write_bundle(store, output, without)
    click.echo("\n".join([*lines, f"Wrote {output}. Its README says how to confirm the runs."]))
