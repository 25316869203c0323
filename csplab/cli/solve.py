import json
from pathlib import Path

import click

from csplab.cli import pavings, problems

_DEFAULT_SECONDS = 10


@click.command()
@click.argument("file")
@click.option(
    "-a",
    "--algorithm",
    "name",
    help="Which to run.  [default: tabu, or max-ncsp on a numeric problem]",
)
@problems.parameter_option
@problems.seed_option
@click.option(
    "--seconds", metavar="T", help=f"Stop after T seconds.  [default: {_DEFAULT_SECONDS}]"
)
@click.option("--moves", metavar="N", help="Stop after N moves.")
@click.option("--nodes", metavar="N", help="Stop after N nodes.")
@click.option("--generations", metavar="N", help="Stop after N generations.")
@click.option("--target", metavar="COST", help="Stop at this cost or less.")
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
    from csplab.algorithms import ALGORITHMS
    from csplab.experiment.verified import solve_and_verify
    from csplab.formats.solution import as_lines, record_of
    from csplab.model.budget import Budget
    from csplab.model.numeric import NumericProblem
    from csplab.model.outcome import StopReason
    from csplab.model.preprocess import preprocess
    from csplab.model.problem import traits_of

    network = problems.load_problem(file, colors, coefficients)
    name = name or ("max-ncsp" if isinstance(network, NumericProblem) else "tabu")
    algorithm = problems.look_up("algorithm", name, ALGORITHMS)
    params = problems.from_parameters(algorithm.parameters, parameters)
    if algorithm.require:
        algorithm.require(params)
    given = problems.from_flags(Budget, limits)
    budget = given.restricted_to(algorithm.units)
    units = " and ".join(algorithm.units)
    for unit in sorted(given.limits().keys() - budget.limits()):
        click.echo(f"--{unit} has no effect: {name} heeds {units}.", err=True)
    algorithm.require_suits(params, traits_of(network))
    for path in paving:
        pavings.check_wanted(path, network)
    if algorithm.needs_budget and not budget.limits_any(algorithm.units):
        click.echo(f"Searching for up to {_DEFAULT_SECONDS} s. --seconds changes that.", err=True)
        budget = budget.model_copy(update={"seconds": _DEFAULT_SECONDS})

    problem = preprocess(network, enabled=not no_preprocess)
    outcome = solve_and_verify(algorithm, problem, params, budget, seed)
    record = record_of(network, outcome, seed)
    click.echo(json.dumps(record) if as_json else "\n".join(as_lines(record)))
    if outcome.stop_reason == StopReason.LIMIT and not outcome.error:
        click.echo("Stopped at max_boxes, with a coarser paving than epsilon asks for.", err=True)
    for path in paving:
        pavings.write(path, Path(file).stem, network, outcome)
    if outcome.error:
        raise SystemExit(1)
