import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from csplab.cli import problems
from csplab.system.errors import InputError
from csplab.system.watching import is_searching, signals_end_searches

if TYPE_CHECKING:
    from csplab.formats.solutions.competition import Competition
    from csplab.model.outcome import Outcome
    from csplab.model.problem import Problem


@click.command()
@click.argument("file")
@click.option(
    "-a",
    "--algorithm",
    "name",
    help="Which to run.  [default: hybrid, lns or max-ncsp, by the problem]",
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
@click.option(
    "--output",
    type=click.Choice(["sat", "maxsat", "opb", "xcsp3"]),
    help="Print and exit as that competition's solvers do, and search until SIGTERM.",
)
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
    output: "Competition | None",
    **limits: str | None,
) -> None:
    """Make one run on one instance.

    FILE is looked for here, and then in the data directory.
    """
    with _as_competitor(output):
        from csplab.formats.solutions.writer import as_json_line, as_lines, record_of
        from csplab.model.budget import Budget
        from csplab.model.outcome import StopReason
        from csplab.plan.plugins import find_algorithm
        from csplab.runner.single import default_algorithm, solve_once

        if output and (as_json or paving):
            raise InputError("--output cannot go with --json or --paving.")
        network = problems.load_problem(file, colors, coefficients)
        budget = problems.from_flags(Budget, limits)
        name = name or default_algorithm(network, budget, bool(parameters))
        algorithm = find_algorithm(name, plugins)
        params = problems.from_parameters(algorithm.parameters, parameters)
        run = partial(solve_once, network, algorithm, params, budget, seed, not no_preprocess, "--")
        if output:
            _compete(output, network, run)
    for path in paving:
        _check_paving_file(path, network)
    with redirect_stdout(sys.stderr), signals_end_searches(signal.SIGINT) as interrupted:
        outcome = run()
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


@contextmanager
def _as_competitor(competition: "Competition | None") -> Iterator[None]:
    """A runner gets an `s` line even if the search never begins."""
    if not competition:
        yield
        return
    try:
        with signals_end_searches(signal.SIGINT, signal.SIGTERM):
            yield
    except KeyboardInterrupt:
        click.echo("s UNKNOWN")
        raise SystemExit(0) from None
    except InputError:
        click.echo("s UNSUPPORTED" if competition in ("opb", "xcsp3") else "s UNKNOWN")
        raise


def _compete(competition: "Competition", problem: "Problem", run: Callable[..., "Outcome"]) -> None:
    from csplab.formats.solutions.competition import EXIT_CODES, Competitor

    competitor, results = Competitor(competition, problem), sys.stdout

    def show(lines: Iterable[str]) -> None:
        for line in lines:
            click.echo(line, results)

    with redirect_stdout(sys.stderr):
        outcome = run(lambda cost: show(competitor.cost_lines(cost)))
    is_searching.set()  # So that no signal cuts the answer off.
    show(competitor.last_lines(outcome))
    if outcome.error:
        click.echo(outcome.error, err=True)
    raise SystemExit(1 if outcome.error else EXIT_CODES[competitor.verdict(outcome)])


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
