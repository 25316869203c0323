import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from csplab.cli import problems
from csplab.system.errors import InputError, failing_as
from csplab.system.watching import is_searching, signals_end_searches

if TYPE_CHECKING:
    from csplab.formats.solutions.writer import Competition
    from csplab.model.budget import Budget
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
@click.option("--start", metavar="SOLUTION", help="Go on from this, in any form that verify reads.")
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1, 1024),
    default=1,
    metavar="N",
    help="Make N runs at once, with other searches or seeds, and give the best.  [default: 1]",
)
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
    start: str | None,
    jobs: int,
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
        from csplab.runner.single import default_algorithm

        if output and (as_json or paving):
            raise InputError("--output cannot go with --json or --paving.")
        network = problems.load_problem(file, colors, coefficients)
        budget = problems.from_flags(Budget, limits)
        chosen = name or default_algorithm(network, budget, bool(parameters))
        given = None if start is None else _start_in(start, network, file)
        read = partial(problems.load_problem, file, colors, coefficients)
        first = _Job(read, chosen, plugins, parameters, budget, seed, not no_preprocess, given)
        run = partial(_best_run, network, _jobs_like(first, jobs, is_open=name is None))
        if output:
            _compete(output, network, run)
    for path in paving:
        _check_paving_file(path, network)
    with redirect_stdout(sys.stderr), signals_end_searches(signal.SIGINT) as interrupted:
        outcome, seed = run()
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


class _Job(NamedTuple):
    """One run, as another process can make it."""

    read: Callable[[], "Problem"]
    algorithm: str
    plugins: tuple[Path, ...]
    parameters: tuple[str, ...]
    budget: "Budget"
    seed: int
    preprocess: bool
    start: Sequence[int] | None

    def run(
        self, problem: "Problem | None" = None, on_cost: Callable[[int], None] | None = None
    ) -> "Outcome":
        from csplab.plan.plugins.catalog import find_algorithm
        from csplab.runner.single import solve_once

        algorithm = find_algorithm(self.algorithm, self.plugins)
        params = problems.from_parameters(algorithm.parameters, self.parameters)
        settings = self.budget, self.seed, self.preprocess, "--", on_cost, self.start
        return solve_once(problem or self.read(), algorithm, params, *settings)


def _jobs_like(first: _Job, count: int, is_open: bool) -> list[_Job]:
    """With the next seeds. Beside `lns`, CP-SAT gains most from a core that it keeps throughout."""
    jobs = [first._replace(seed=(first.seed + index) % 2**64) for index in range(count)]
    if is_open and first.algorithm == "lns" and count > 1:
        jobs[1] = jobs[1]._replace(algorithm="cp-sat")
    return jobs


def _best_run(
    problem: "Problem", jobs: list[_Job], on_cost: Callable[[int], None] | None = None
) -> tuple["Outcome", int]:
    """And its seed."""
    first, *others = jobs
    if not others:
        return first.run(problem, on_cost), first.seed
    from csplab.runner.portfolio import best_of

    is_timed = first.budget.limits().keys() <= {"seconds", "target"}
    # A listener keeps a run without a limit going, until the first one ends.
    rest = [partial(job.run, None, on_cost and _ignore) for job in others]
    position, outcome = best_of(partial(first.run, problem, on_cost), rest, is_timed)
    click.echo(f"Best of {len(jobs)}: {jobs[position].algorithm}.", err=True)
    return outcome, jobs[position].seed


def _ignore(cost: int) -> None:
    pass


def _start_in(name: str, problem: "Problem", file: str) -> Sequence[int]:
    from csplab.model.network.network import Network
    from csplab.model.problem import cost_of, whole_assignment

    if not isinstance(problem, Network):
        raise InputError("--start needs a problem of finite domains.")
    path, found = problems.load_solution(name, problem, file)
    if cost_of(problem, start := whole_assignment(problem, found.assignment)) is None:
        raise InputError(
            f"{path}: it is forbidden, so no search can start there. `verify` says why."
        )
    return start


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


def _compete(competition: "Competition", problem: "Problem", run: Callable[..., Any]) -> None:
    from csplab.formats.solutions.writer import Competitor

    competitor = Competitor(competition, problem, sys.stdout)
    with redirect_stdout(sys.stderr):
        outcome, _ = run(competitor.show_cost)
    is_searching.set()  # So that no signal cuts the answer off.
    code = competitor.show_answer(outcome)
    if outcome.error:
        click.echo(outcome.error, err=True)
    raise SystemExit(1 if outcome.error else code)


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
    with failing_as(path, "cannot be written"):
        save(partial(paving_figure, {title: PavingThumbnail.of(problem, paving)}), [path])
