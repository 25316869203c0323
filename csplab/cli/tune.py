from pathlib import Path

import click

from csplab.cli.shared import experiment_options, remember_latest, show_report
from csplab.store.locations import RESULTS, folder_name


@click.command()
@experiment_options("results/<name>-tuning")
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

    tuning = tuner.plan_tuning(path := find_config(config), overrides)
    directory = output or RESULTS / folder_name(f"{tuning.validation.options.name}-tuning")
    remember_latest(directory)
    winners, summary = tuner.tune(tuning, directory, ExecutorChoice(jobs, scheduler))
    text = tuned_config(tuning.validation.config, winners, path, directory, tuning.training_files)
    (directory / FILE_NAME).write_text(text, encoding="utf-8")
    click.echo(f"{summary}\n", err=True)
    click.echo("".join(f"Winner: {name_with(*winner)}\n" for winner in winners.items()))
    show_report([directory])
    click.echo(f"To use the winners: csplab run {directory / FILE_NAME}", err=True)
    if summary.failed:
        raise SystemExit(1)
