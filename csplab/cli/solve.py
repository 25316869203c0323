import sys
from contextlib import redirect_stdout
from pathlib import Path

import click

from csplab.cli import pavings, problems


@click.command()
@click.argument("file")
@click.option(
    "-a",
    "--algorithm",
    "name",
    help="Which to run.  [default: hybrid, or max-ncsp on a numeric problem]",
)
@problems.parameter_option
@problems.seed_option
@problems.plugin_option
@click.option("--seconds", metavar="T", help="Stop after T seconds.  [default: 10]")
@click.option("--moves", metavar="N", help="Stop after N moves.")
@click.option("--nodes", metavar="N", help="Stop after N nodes.")
@click.option("--neighborhoods", metavar="N", help="Stop vns after N neighborhoods.")
@click.option("--generations", metavar="N", help="Stop after N generations.")
@click.option("--target", metavar="VALUE", help="Stop at this cost, or objective, or a better one.")
@problems.reading_options
@click.option("--no-preprocess", is_flag=True, help="Search the problem as it is stated.")
@click.option(
    "--paving",
    type=click.Path(path_type=Path),
    multiple=True,
    metavar="FILE",
    help="Write a numeric problem's boxes to a .csv, or draw them in a .png or .svg.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def solve(
    file: str,
    name: str | None,
    parameters: tuple[str, ...],
    seed: int,
    plugins: tuple[Path, ...],
    colors: str | None,
    coefficients: str | None,
    no_preprocess: bool,
    paving: tuple[Path, ...],
    as_json: bool,
    **limits: str | None,
) -> None:
    """Make one run on one instance.

    FILE is looked for here, and then in the data directory.
    """
    from csplab.engines.driver.slices import interrupts_end_searches
    from csplab.formats.solutions.writer import as_json_line, as_lines, record_of
    from csplab.model.budget import Budget
    from csplab.model.outcome import StopReason
    from csplab.plan.plugins import find_algorithm
    from csplab.runner.single import default_algorithm, solve_once

    network = problems.load_problem(file, colors, coefficients)
    algorithm = find_algorithm(name or default_algorithm(network), plugins)
    params = problems.from_parameters(algorithm.parameters, parameters)
    budget = problems.from_flags(Budget, limits)
    for path in paving:
        pavings.check_wanted(path, network)
    with redirect_stdout(sys.stderr), interrupts_end_searches() as interrupted:
        outcome = solve_once(network, algorithm, params, budget, seed, not no_preprocess, "--")
    record = record_of(network, outcome, seed)
    click.echo(as_json_line(record) if as_json else "\n".join(as_lines(record)))
    if outcome.stop_reason == StopReason.LIMIT and not outcome.error:
        click.echo("Stopped at max_boxes, with a coarser paving than epsilon asks for.", err=True)
    for path in paving:
        pavings.write(path, Path(file).stem, network, outcome)
    if interrupted.is_set():
        raise KeyboardInterrupt
    if outcome.error:
        raise SystemExit(1)
