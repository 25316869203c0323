from pathlib import Path

import click

from csplab.cli.shared import directory_type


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
