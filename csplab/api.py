"""The functions that `csplab` exports. docs/extending.md describes them."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from csplab.algorithms.base import Algorithm
from csplab.config.bundled import find_config
from csplab.config.diagnostics import Diagnostics
from csplab.config.reader import load_config, read_config
from csplab.formats.options import ReadOptions
from csplab.formats.registry import read_instance, writer_for
from csplab.formats.solutions.writer import counters_of, values_of
from csplab.formats.yaml.document import from_python
from csplab.formats.yaml.problem import read_document
from csplab.generators.base import Generator
from csplab.model.budget import Budget
from csplab.model.network.objective import in_digits, plain
from csplab.model.parameters import Count, Integer, P, Parameters
from csplab.model.problem import Problem, objective_of
from csplab.plan.instance_files import find_problem
from csplab.plan.plugins.catalog import Catalog, find_algorithm
from csplab.report.results import some_of
from csplab.runner.assignments import read_assignments
from csplab.runner.executor_choice import ExecutorChoice
from csplab.runner.experiment import run_experiment
from csplab.runner.single import default_algorithm, solve_once
from csplab.store.database import read_store
from csplab.system.errors import InputError, look_up
from csplab.system.folders import RESULTS, folder_name
from csplab.system.machine import require_memory

AnyPath = str | PathLike[str]


class Arguments(Parameters):
    seed: Annotated[Integer, Field(ge=0, lt=2**64)] = 1
    jobs: Count | None = None


def validated(model: type[P], values: Mapping[str, Any] | None, source: str) -> P:
    document = from_python(values or {}, source)
    return Diagnostics(document).require_valid(model, document.data)


def load(path: AnyPath, *, colors: int | None = None, coefficients: Sequence[int] = ()) -> Problem:
    """Reads an instance file.

    Args:
        path: A file, whose suffix tells its format, or a CELAR folder. It is looked for in the
            working directory, and then in the data directory. `csplab list` shows the formats.
        colors: The number of colors. A .col graph needs it.
        coefficients: For a CELAR folder, the weights a1 to a4, and optionally b1 to b4, in place
            of its own.

    Returns:
        The problem: a Network, or a numeric problem if its variables are real intervals.

    Raises:
        InputError: The file is missing, malformed or too large. The message names a mistake's line.
    """
    options = validated(ReadOptions, {"colors": colors, "coefficients": coefficients}, "arguments")
    return read_instance(find_problem(fspath(path)), options)


def build(
    description: Mapping[str, Any], *, minimize: str | None = None, maximize: str | None = None
) -> Problem:
    """Makes a problem from what a `.yaml` instance file would hold.

        csplab.build({"variables": {"x": [1, 2], "y": range(3)}, "constraints": ["x < y"]})

    Args:
        description: Its "variables", from each name to a domain, and its "constraints", as
            docs/formats.md describes them. Ranges and NumPy arrays may stand for lists. A float,
            Python's or NumPy's, is read as its shortest decimal, so 0.1 is exactly a tenth.
        minimize: An objective, as in "3*x + 2.5*y". The description may have this key instead.
            Beside an objective, a constraint is hard unless it has a weight.
        maximize: The same, for an objective that should be large.

    Returns:
        The problem: a Network, or a numeric problem if its variables are real intervals.

    Raises:
        InputError: The description has a mistake. The message names its key or position.
    """
    for sense, objective in (("minimize", minimize), ("maximize", maximize)):
        if objective is not None and isinstance(description, Mapping):
            if sense in description:
                raise InputError(f"problem: {sense} is both a key and an argument. Remove one.")
            description = {**description, sense: objective}
    return read_document(from_python(description, "problem"))


def generate(
    generator: str | Generator[Any], parameters: Mapping[str, Any] | None = None, *, seed: int = 1
) -> Problem:
    """Draws an instance.

        csplab.generate("random", {"n": 30, "d": 8, "p1": 0.3, "p2": 0.4}, seed=7)

    Args:
        generator: A name from `csplab list`, or a Generator of your own.
        parameters: Its parameters by name. `csplab list NAME` shows them, with their defaults.
        seed: From 0 to 2**64 - 1. The same seed gives the same instance, and the `instance_seed`
            of an experiment's run gives that run's.

    Returns:
        The problem.

    Raises:
        InputError: The name or a parameter is wrong, or the instance would not fit in memory.
    """
    if isinstance(generator, str):
        generator = look_up("generator", generator, Catalog.with_plugins().generators)
    params = validated(generator.parameters, parameters, "parameters")
    require_memory(generator.footprint(params), "This instance")
    return generator.draw(params, validated(Arguments, {"seed": seed}, "arguments").seed)


def save(problem: Problem, path: AnyPath) -> None:
    """Writes a problem to a file.

    Args:
        problem: What `load`, `build` or `generate` returned.
        path: Where to write. Its suffix picks the format, and with none it is a CELAR folder.
            `csplab list` shows which formats are writable.

    Raises:
        InputError: The format is not writable, it cannot state this problem, or the path cannot
            be written.
    """
    writer_for(Path(path))(problem)


@dataclass(frozen=True)
class Result:
    """One run's record, as `csplab solve` prints it.

    Attributes:
        status: "optimal" or "unsatisfiable" after a proof, else "stopped", or "failed".
        stop_reason: "proof", "target", "budget", "stalled", "limit" or "error".
        cost: The best cost, confirmed by the plain evaluator. None if no allowed assignment was
            found.
        seconds: How long the search took.
        seconds_to_best: When, within those seconds, it found the best cost.
        counters: What the algorithm counts, such as its "moves".
        error: Why the run failed, or None.
        assignment: From each variable's name to its best value, or None.
        trace: The (effort, seconds, cost) of each improvement.
        setup_seconds: The time for preprocessing and packing, which `seconds` leaves out unless
            the budget has `include_setup`. Neither includes compiling, or reading the problem.
        objective: The best value of the problem's objective, in its own units and sign. None if
            it has no objective, or no allowed assignment was found.
    """

    status: str
    stop_reason: str
    cost: int | None
    seconds: float | None
    seconds_to_best: float | None
    counters: dict[str, float]
    error: str | None
    assignment: dict[str, Any] | None = field(repr=False)
    trace: list[tuple[int, float, int]] = field(repr=False)
    setup_seconds: float | None = None
    objective: float | None = None


def solve(
    problem: Problem | AnyPath,
    algorithm: str | Algorithm[Any] | None = None,
    parameters: Mapping[str, Any] | None = None,
    *,
    seed: int = 1,
    preprocess: bool = True,
    **budget: float,
) -> Result:
    """Makes one run in this process, as `csplab solve` does.

        csplab.solve("queens.xml", "tabu", {"tenure": 10}, moves=100_000)

    Args:
        problem: What `load`, `build` or `generate` returned, or a path for `load`.
        algorithm: A name from `csplab list`, or an Algorithm of your own. The default is
            what `csplab solve` picks, such as "hybrid", or "max-ncsp" on a numeric problem.
        parameters: The algorithm's parameters by name. `csplab list NAME` shows them.
        seed: From 0 to 2**64 - 1. The same seed gives the same run, up to where a time limit
            ends it.
        preprocess: Whether to drop forbidden values and dependent variables first. The result
            is in the problem's own variables either way.
        **budget: When to stop: `seconds`, `moves`, `nodes`, `generations` or `target`, as Budget
            explains them. An algorithm that might never stop gets 10 seconds if it has no limit.
            On a problem with an objective, `target` is a value of that. `include_setup=True` puts
            preprocessing and packing on the clock.

    Returns:
        A Result. If the plain evaluator does not confirm the answer, its status is "failed", and
        its `error` says why.

    Raises:
        InputError: A name, a parameter or a limit is wrong, the file cannot be read, the algorithm
            does not suit the problem, or it needs a program that is not installed.
    """
    problem = problem if isinstance(problem, Problem) else load(problem)
    limits = validated(Budget, {k: _as_written(v) for k, v in budget.items()}, "arguments")
    if not isinstance(algorithm, Algorithm):
        algorithm = find_algorithm(
            algorithm or default_algorithm(problem, limits, bool(parameters))
        )
    params = validated(algorithm.parameters, parameters, "parameters")
    seed = validated(Arguments, {"seed": seed}, "arguments").seed
    outcome = solve_once(problem, algorithm, params, limits, seed, preprocess)
    objective, counters = objective_of(problem), counters_of(problem, outcome)
    return Result(
        status=outcome.status.value,
        stop_reason=outcome.stop_reason.value,
        cost=outcome.cost,
        seconds=outcome.seconds,
        seconds_to_best=outcome.seconds_to_best,
        counters={k: plain(v) if isinstance(v, Fraction) else v for k, v in counters.items()},
        error=outcome.error,
        assignment=None if outcome.assignment is None else values_of(problem, outcome.assignment),
        trace=list(outcome.trace),
        setup_seconds=outcome.setup_seconds,
        objective=objective.of(outcome.cost) if objective and outcome.cost is not None else None,
    )


def _as_written(limit: object) -> object:
    if isinstance(limit, Fraction):
        return in_digits(limit)
    return str(limit) if isinstance(limit, Decimal) else limit


if TYPE_CHECKING:
    import pandas


def run(
    config: Mapping[str, Any] | AnyPath,
    directory: AnyPath | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> "pandas.DataFrame":
    """Makes the runs of an experiment that are not yet stored. It writes no report.

    Args:
        config: A YAML file, the name of a bundled config, or what such a file would hold.
            docs/config.md describes the keys.
        directory: Where the runs are stored. The default is results/<the config's name>.
        jobs: How many runs to make at once on this machine. The default is one for each core,
            unless the config has a `cluster` section.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.

    Returns:
        `results` of the directory. A run that failed is a row with the status "failed".

    Raises:
        InputError: The config has mistakes, which the message lists. Or the directory is in use or
            cannot be written, or the scheduler does not answer.
    """
    choice = ExecutorChoice(validated(Arguments, {"jobs": jobs}, "arguments").jobs, scheduler)
    if isinstance(config, Mapping):
        experiment = read_config(from_python(config, "config"), Path("experiment"))
    else:
        experiment = load_config(find_config(fspath(config)))
    directory = Path(directory or RESULTS / folder_name(experiment.options.name))
    run_experiment(experiment, directory, choice)
    return results(directory)


def results(directory: AnyPath) -> "pandas.DataFrame":
    """Reads the stored runs of an experiment, even while it is running.

    Args:
        directory: Where `run` or `csplab run` stored them.

    Returns:
        A row for each run of its latest config, with the columns of `csplab export`: "instance",
        "setting", "status", "cost", "gap", "seconds", the counters, the parameters and so on.
        If an instance has an objective, there is also "objective".
        "algorithm" is only the label, which all the settings of a sweep share.

    Raises:
        InputError: The directory holds no experiment, or its store is damaged or of a later format.
    """
    from csplab.report.frames import results_frame

    with read_store(Path(directory)) as store:
        return results_frame(store, store.experiment().arms)


def traces(directory: AnyPath) -> "pandas.DataFrame":
    """Reads how the cost of each stored run fell.

        csplab.traces("out").merge(csplab.results("out")[["run_id", "setting"]])

    Args:
        directory: Where `run` or `csplab run` stored the runs.

    Returns:
        A row for each improvement, in order: the "run_id" that `results` has, the "effort" in the
        unit of that algorithm, such as moves, the "seconds" and the "cost". A run that found no
        allowed assignment has no row. If an instance has an objective, "objective" follows.

    Raises:
        InputError: The directory holds no experiment, or its store is damaged or of a later format.
    """
    from csplab.report.frames import traces_frame

    with read_store(Path(directory)) as store:
        return traces_frame(store, store.experiment().arms)


def assignments(directory: AnyPath) -> "pandas.DataFrame":
    """Reads the best assignment of each stored run.

        csplab.assignments("out").pivot(index="run_id", columns="variable", values="value")

    A store of format 1 lacks the names and values, so its instances are built again. The runs on
    one that cannot be, or that only a plug-in's code could build, are left out with a warning.

    Args:
        directory: Where `run` or `csplab run` stored the runs.

    Returns:
        A row for each run and variable: the "run_id" that `results` has, the name of the
        "variable", and its "value" as the problem states it. A run without an assignment has no
        row.

    Raises:
        InputError: The directory holds no experiment, or its store is damaged or of a later format.
    """
    from csplab.report.frames import assignments_frame

    with read_store(Path(directory)) as store:
        found, left_out = read_assignments(store, store.experiment().arms)
    if left_out:
        warnings.warn(
            f"{left_out.total():,} runs are left out. The store lacks their variables, and their "
            f"instances cannot be built again. {some_of(list(left_out), separator=' ')}",
            stacklevel=2,
        )
    return assignments_frame(found)
