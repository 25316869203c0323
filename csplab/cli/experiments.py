"""The commands that make an experiment's runs, and watch them."""

from pathlib import Path

import click

from csplab.cli.shared import (
    directory_type,
    jobs_option,
    latest_experiment,
    output_option,
    remember_latest,
    set_option,
    show_report,
)
from csplab.system.folders import RESULTS, folder_name

_scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
_set_option = set_option(help="Change the config, as in runs=3 or algorithms.tabu.tenure=20.")


@click.command()
@click.argument("config")
@output_option(metavar="DIR", help="The experiment's directory.  [default: results/<name>]")
@jobs_option()
@_scheduler_option
@_set_option
@click.option("--dry-run", is_flag=True, help="Show what would run, and write nothing.")
def run(
    config: str,
    output: Path | None,
    jobs: int | None,
    scheduler: str | None,
    overrides: tuple[str, ...],
    dry_run: bool,
) -> None:
    """Run what is not yet done, then print the main table.

    CONFIG is a YAML file, or the name of a bundled config.
    """
    from csplab.config.bundled import find_config
    from csplab.config.reader import load_config
    from csplab.report.status import plan_table
    from csplab.report.tables.render import as_text
    from csplab.runner.executor_choice import ExecutorChoice
    from csplab.runner.experiment import run_experiment

    experiment = load_config(find_config(config), overrides)
    directory = output or RESULTS / folder_name(experiment.options.name)
    if dry_run:
        click.echo(as_text(plan_table(experiment, directory)), nl=False)
        return
    remember_latest(directory)
    summary = run_experiment(experiment, directory, ExecutorChoice(jobs, scheduler))
    click.echo(f"{summary}\n", err=True)
    show_report([directory])
    if summary.failed:
        raise SystemExit(1)


@click.command()
@click.argument("config")
@output_option(metavar="DIR", help="The experiment's directory.  [default: results/<name>-tuning]")
@jobs_option()
@_scheduler_option
@_set_option
def tune(
    config: str,
    output: Path | None,
    jobs: int | None,
    scheduler: str | None,
    overrides: tuple[str, ...],
) -> None:
    """Search for good parameters for the algorithms of CONFIG.

    The winners are tested against the config's own parameters, on instances and seeds that the
    search never saw, and written to a new config.
    """
    from csplab.config.bundled import find_config
    from csplab.model.parameters import name_with
    from csplab.runner.executor_choice import ExecutorChoice
    from csplab.tuning import tuner
    from csplab.tuning.tuned_config import FILE_NAME, tuned_config

    tuning = tuner.plan_tuning(find_config(config), overrides)
    directory = output or RESULTS / folder_name(f"{tuning.validation.options.name}-tuning")
    remember_latest(directory)
    winners, summary = tuner.tune(tuning, directory, ExecutorChoice(jobs, scheduler))
    text = tuned_config(tuning.validation, winners, directory)
    (directory / FILE_NAME).write_text(text, encoding="utf-8")
    click.echo(f"{summary}\n", err=True)
    click.echo("\n".join(tuning.uses()))
    click.echo("".join(f"Winner: {name_with(*winner)}\n" for winner in winners.items()))
    show_report([directory])
    click.echo(f"To use the winners: csplab run {directory / FILE_NAME}", err=True)
    if summary.failed:
        raise SystemExit(1)


@click.command()
@click.argument("directory", type=directory_type, required=False, metavar="[DIR]")
def status(directory: Path | None) -> None:
    """Show the runs done, failed and left, and the time left.

    With no DIR, show the latest experiment. It can be running.
    """
    from csplab.report.status import status_table
    from csplab.report.tables.render import as_text

    click.echo(as_text(status_table(directory or latest_experiment())), nl=False)
