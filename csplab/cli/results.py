"""The commands that read an experiment's stored runs."""

import sys
from pathlib import Path

import click

from csplab.cli.shared import directory_type, format_option, latest_experiment, show_report
from csplab.system.errors import InputError


@click.command()
@click.argument("directories", nargs=-1, type=directory_type, metavar="[DIR]...")
@format_option("html")
@click.option(
    "-o",
    "--output",
    type=directory_type,
    metavar="FOLDER",
    help="Where to write it.  [default: DIR/report]",
)
@click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="report.KEY=VALUE",
    help="Change the report section for this report only, as in report.table=classes.",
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
@format_option()
def check(directory: Path, table_format: str) -> None:
    """Compare with the published figures. Exit 1 unless they hold."""
    from csplab.report.published.check_table import check_table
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
    click.echo(FORMATS[table_format].render(table), nl=False)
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
            click.echo(
                f"{others:,} runs of earlier configs are left out. --all adds them.", err=True
            )


@click.command()
@click.argument("directory", type=directory_type, metavar="DIR")
@click.argument("run_id")
@click.option("--paving", is_flag=True, help="Print its boxes instead.")
def replay(directory: Path, run_id: str, paving: bool) -> None:
    """Make a stored run again, and compare. Exit 1 if it differs.

    RUN_ID is from `export`. Its first few letters are enough. A file of the run's that is missing
    or has changed is exit code 2.
    """
    from csplab.formats.paving import paving_lines
    from csplab.model.amounts import in_own_units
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
