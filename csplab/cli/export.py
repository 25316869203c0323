import sys
from pathlib import Path

import click

from csplab.cli.shared import directory_type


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
    from csplab.system.errors import InputError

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
