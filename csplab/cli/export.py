import sys
from pathlib import Path

import click

from csplab.cli.shared import directory_type


@click.command()
@click.argument("directory", type=directory_type, metavar="DIR")
@click.option("--all", "everything", is_flag=True, help="Include the runs of earlier configs.")
@click.option("--paving", "run_id", metavar="RUN_ID", help="Print that run's boxes instead.")
def export(directory: Path, everything: bool, run_id: str | None) -> None:
    """Print one CSV row for each run."""
    from csplab.experiment.replay import paving_of
    from csplab.experiment.store import read_store
    from csplab.formats.paving import paving_lines
    from csplab.report.export import export_runs
    from csplab.report.results import outside_plan

    with read_store(directory) as store:
        if run_id is not None:
            sys.stdout.writelines(
                f"{line}\n" for line in paving_lines(*paving_of(*store.find(run_id)))
            )
            return
        arms = store.stored_arms() if everything else store.experiment().arms
        export_runs(store, arms, sys.stdout)
        if others := outside_plan(store, arms):
            click.echo(
                f"{others:,} runs of earlier configs are left out. --all adds them.", err=True
            )
