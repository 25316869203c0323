from pathlib import Path

import click

from csplab.cli.shared import directory_type, remember_latest, show_report
from csplab.experiment.folders import RESULTS, folder_name


@click.command()
@click.argument("config")
@click.option(
    "-o",
    "--output",
    type=directory_type,
    metavar="DIR",
    help="The experiment's directory.  [default: results/<name>]",
)
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="How many runs to make at once.  [default: one for each core]",
)
@click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change the config, as in runs=3 or algorithms.tabu.tenure=20.",
)
@click.option("--dry-run", is_flag=True, help="Show what would run, and write nothing.")
def run(
    config: str, output: Path | None, jobs: int | None, overrides: tuple[str, ...], dry_run: bool
) -> None:
    """Run what is not yet done, then print the main table.

    CONFIG is a YAML file, or the name of a bundled config.
    """
    from csplab.experiment.bundled import find_config
    from csplab.experiment.config import load_config
    from csplab.experiment.environment import usable_cores
    from csplab.experiment.runner import run_experiment
    from csplab.report.plan_table import plan_table
    from csplab.report.render import as_text

    experiment = load_config(find_config(config), overrides)
    directory = output or RESULTS / folder_name(experiment.options.name)
    if dry_run:
        click.echo(as_text(plan_table(experiment, directory)), nl=False)
        return
    remember_latest(directory)
    computed, reused, failed = run_experiment(experiment, directory, jobs or usable_cores())
    click.echo(
        f"Runs: {computed:,} computed, {reused:,} already done, {failed:,} failed.\n", err=True
    )
    show_report([directory])
    if failed:
        raise SystemExit(1)
