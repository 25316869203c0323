import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from csplab.cli import problems
from csplab.system.errors import InputError

if TYPE_CHECKING:
    from csplab.model.outcome import Outcome
    from csplab.model.problem import Problem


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
        _check_paving_file(path, network)
    with redirect_stdout(sys.stderr), interrupts_end_searches() as interrupted:
        outcome = solve_once(network, algorithm, params, budget, seed, not no_preprocess, "--")
    record = record_of(network, outcome, seed)
    click.echo(as_json_line(record) if as_json else "\n".join(as_lines(record)))
    if outcome.stop_reason == StopReason.LIMIT and not outcome.error:
        click.echo("Stopped at max_boxes, with a coarser paving than epsilon asks for.", err=True)
    for path in paving:
        _write_paving(path, Path(file).stem, network, outcome)
    if interrupted.is_set():
        raise KeyboardInterrupt
    if outcome.error:
        raise SystemExit(1)


def _check_paving_file(path: Path, problem: "Problem") -> None:
    from csplab.model.numeric.problem import NumericProblem

    if not isinstance(problem, NumericProblem):
        raise InputError("--paving: only a numeric problem has a paving.")
    if path.suffix.lower() not in (".csv", ".png", ".svg"):
        raise InputError(f"--paving {path}: its suffix should be one of .csv, .png, .svg.")
    if not path.parent.is_dir():
        raise InputError(f"--paving {path}: there is no folder {path.parent}.")


def _write_paving(path: Path, name: str, problem: "Problem", outcome: "Outcome") -> None:
    from csplab.formats.paving import paving_lines
    from csplab.formats.text import write_text
    from csplab.model.numeric.problem import NumericProblem
    from csplab.store.paving_thumbnail import PavingThumbnail

    if (paving := outcome.paving) is None or not isinstance(problem, NumericProblem):
        return
    if path.suffix.lower() == ".csv":
        write_text(path, paving_lines(problem, paving))
        return
    from csplab.report.plots.canvas import save
    from csplab.report.plots.paving import paving_figure

    title = f"{name}: {paving.satisfied} of {len(problem.constraints)} satisfied"
    try:
        save(partial(paving_figure, {title: PavingThumbnail.of(problem, paving)}), [path])
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
