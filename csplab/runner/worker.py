"""What a worker does with one run: builds the instance, solves it, and verifies the answer."""

import json
import traceback
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

from csplab.algorithms import ALGORITHMS
from csplab.algorithms.base import Algorithm, Unsupported, is_prepared_first
from csplab.generators import GENERATORS
from csplab.generators.base import Generator
from csplab.jit.compiling.batch import Job, gathering
from csplab.jit.compiling.user_functions import PACKAGE_PREFIX
from csplab.jit.user_code.mistakes import CompileError
from csplab.model.budget import Budget
from csplab.model.numeric.problem import NumericProblem
from csplab.model.outcome import UNVERIFIED, Outcome, Status, StopReason
from csplab.model.preprocessing.preprocess import Reduced
from csplab.model.problem import Problem, objective_of, traits_of
from csplab.model.stated_model import Model
from csplab.plan.inputs import VERSION, working_in
from csplab.plan.instance_files import read_again
from csplab.plan.runs import InstanceClass, Run, Setting
from csplab.runner.input_watch import files_opened, noting_declared, watching
from csplab.runner.payload import local_path, plugged_in, plugin_at
from csplab.runner.verification import budget_as_searched, solve_and_verify, timed_preprocess
from csplab.store.paving_thumbnail import THUMBNAIL, PavingThumbnail
from csplab.store.records import INPUTS, OF_OBJECTIVE, VARIABLES, Variables
from csplab.system.clock import off_the_clock
from csplab.system.errors import InputError, out_of_memory, printable
from csplab.system.processes import Meter

_LONGEST_ERROR = 100_000


class _Instance(NamedTuple):
    original: Problem
    traits: list[str]
    variables: bytes
    """As the store keeps them."""
    reduced: dict[tuple[bool, ...], tuple[Reduced, float]]
    """By the arguments of `preprocess`, with the seconds that it took."""


# Runs arrive instance by instance, so keeping the latest is enough, and bounds the memory.
_latest: dict[tuple[str, int], _Instance] = {}


def algorithm_of(setting: Setting) -> Algorithm[Any]:
    name, origin = setting.algorithm, setting.plugin_origin
    return plugged_in(name, origin) if origin else ALGORITHMS[name]


def generator_of(drawn: InstanceClass) -> Generator[Any]:
    name, origin = str(drawn.generator), drawn.plugin_origin
    return plugged_in(name, origin) if origin else GENERATORS[name]


def arguments_of(run: Run, algorithm: Algorithm[Any]) -> tuple[Any, Budget, int]:
    setting = run.arm.setting
    params = algorithm.parameters.model_validate(setting.parameters)
    return params, Budget.model_validate(setting.budget), run.seed


def problem_of(run: Run) -> Reduced:
    return _preprocessed(run)[0]


def _preprocessed(run: Run) -> tuple[Reduced, float]:
    original, traits, _, reduced = _instance_of(run)
    algorithm = algorithm_of(run.arm.setting)
    params, reduces = arguments_of(run, algorithm)[0], run.arm.instances.preprocess
    try:
        if isinstance(original, Model):
            with off_the_clock():
                traits = algorithm.traits_in(params, original)
        algorithm.require_suits(params, traits or run.arm.instances.traits)
    except InputError as error:
        raise Unsupported(error) from None
    with off_the_clock():
        form = algorithm.preprocessing(params, original, traits, reduces)
        if form not in reduced:
            reduced[form] = timed_preprocess(original, *form)
    return reduced[form]


def _instance_of(run: Run) -> _Instance:
    drawn = run.arm.instances
    if (key := (drawn.key, run.instance)) not in _latest:
        _latest.clear()
        with nullcontext() if drawn.plugin else off_the_clock():  # A plug-in might never return.
            original = build_instance(drawn, run.instance)
            traits = traits_of(original) if drawn.may_have_sums else []
            _latest[key] = _Instance(original, traits, Variables.of(original).encode(), {})
    return _latest[key]


def build_instance(drawn: InstanceClass, index: int) -> Problem:
    if drawn.file:
        return read_again(drawn, local_path(drawn.file))
    generator = generator_of(drawn)
    params = generator.parameters.model_validate(drawn.parameters)
    with watching(drawn.plugin_origin):
        return generator.draw(params, drawn.instance_seed(index))


def solve(run: Run) -> Outcome:
    drawn, setting = run.arm.instances, run.arm.setting
    algorithm = algorithm_of(setting)
    problem, preprocessing = _preprocessed(run)
    with noting_declared(setting, algorithm) as declared, working_in(setting.folder):
        meter = Meter(counts_own=True)
        if not (is_prepared_first(algorithm) or setting.folder):  # It may start processes.
            meter.watch()
        try:
            with watching(setting.plugin_origin):
                arguments = arguments_of(run, algorithm)
                outcome = solve_and_verify(algorithm, problem, *arguments, preprocessing)
        finally:
            usage = meter.stop()
    if outcome.cpu_seconds is None and not outcome.error:  # An outside program has its own.
        outcome = replace(outcome, **usage._asdict())
    if "seconds" not in setting.budget:
        outcome = replace(outcome, waited_seconds=None)
    if outcome.solver_version:
        declared[VERSION] = outcome.solver_version
    inputs = [_data_files(drawn), _data_files(setting) | declared]
    noted = {INPUTS: json.dumps(inputs).encode()} if any(inputs) else {}
    return replace(outcome, attachments={**outcome.attachments, **noted})


def _data_files(part: InstanceClass | Setting) -> dict[str, str]:
    return files_opened(part, plugin_at(part.plugin_origin)) if part.plugin_origin else {}


def execute(run: Run) -> Outcome:
    """What the store keeps of a run, whatever goes wrong in it."""
    outcome = _attempt(run) if run.arm.setting.quoted is None else _as_quoted(run)
    if outcome.error is None:
        return outcome
    return replace(outcome, error=printable(outcome.error)[:_LONGEST_ERROR])


def _as_quoted(run: Run) -> Outcome:
    rows = [row for row in run.arm.setting.quoted or () if row[0] == run.instance]
    if run.repetition >= len(rows):
        return Outcome.unsupported("Its file has no row for this run.")
    _, word, cost, seconds = rows[run.repetition]
    if (status := Status(word)) in (Status.FAILED, Status.UNSUPPORTED):
        return Outcome(status, StopReason.ERROR, error=f"Its file has the status {status}.")
    reason = StopReason.BUDGET if status == Status.STOPPED else StopReason.PROOF
    return Outcome(status, reason, cost, None, seconds, {UNVERIFIED: int(cost is not None)})


def _attempt(run: Run) -> Outcome:
    try:
        outcome = solve(run)
        problem, attachments = problem_of(run).original, dict(outcome.attachments)
        if outcome.paving is not None:
            assert isinstance(problem, NumericProblem)
            attachments[THUMBNAIL] = PavingThumbnail.of(problem, outcome.paving).encode()
        if outcome.assignment is not None:
            attachments[VARIABLES] = _instance_of(run).variables
        if objective := objective_of(problem):
            attachments[OF_OBJECTIVE] = json.dumps(objective).encode()
        return replace(outcome, paving=None, attachments=attachments)
    except Unsupported as error:
        return Outcome.unsupported(str(error))
    except InputError as error:
        return Outcome.failure(str(error))
    except MemoryError:
        return Outcome.failure(out_of_memory())
    except (Exception, SystemExit) as error:
        cause = f"{_place_in_helper(error, run)}{type(error).__name__}: {error}"
        return Outcome.failure(f"{cause}\n{traceback.format_exc()}")


def _place_in_helper(error: BaseException, run: Run) -> str:
    """The file and line of the error, if it came from a file that a plug-in imports."""
    file, line = None, 0
    for frame, number in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__", "").startswith(PACKAGE_PREFIX):
            file, line = frame.f_code.co_filename, number
    origins = run.arm.setting.plugin_origin, run.arm.instances.plugin_origin
    return f"{file}:{line}: " if file and file not in origins else ""


def missing_kernels(run: Run) -> list[Job] | CompileError:
    """What a run needs and the cache lacks, or the mistake that keeps a plug-in from compiling."""
    try:
        algorithm = algorithm_of(run.arm.setting)
        if algorithm.prepare:
            problem, (params, budget, seed) = problem_of(run), arguments_of(run, algorithm)
            budget = budget_as_searched(problem, budget)
            with gathering() as batch, watching(run.arm.setting.plugin_origin):
                algorithm.prepare(problem.network, params, budget, seed)
            return batch.jobs()
    except CompileError as error:
        return error
    except Exception:  # The run will fail too, and say why.
        pass
    return []
