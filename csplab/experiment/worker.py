"""What a worker does with one run: builds the instance, solves it, and verifies the answer."""

import traceback
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from csplab.algorithms import ALGORITHMS
from csplab.algorithms.base import Algorithm
from csplab.experiment.files import read_again
from csplab.experiment.plan import Run
from csplab.experiment.sketch import SKETCH, Sketch
from csplab.experiment.verified import solve_and_verify
from csplab.generators import GENERATORS
from csplab.generators.base import Generator
from csplab.model.budget import Budget
from csplab.model.errors import InputError
from csplab.model.numeric import NumericProblem
from csplab.model.outcome import Outcome
from csplab.model.preprocess import Reduced, preprocess
from csplab.model.problem import Problem

# Runs arrive instance by instance, so keeping the latest is enough, and bounds the memory.
_latest: dict[tuple[str, int], Reduced] = {}


class Job(NamedTuple):
    """A run together with its code, so that workers need no registry."""

    run: Run
    generator: Generator[Any] | None
    algorithm: Algorithm[Any]

    @classmethod
    def of(cls, run: Run) -> "Job":
        name = run.arm.instances.generator
        return cls(run, GENERATORS[name] if name else None, ALGORITHMS[run.arm.setting.algorithm])

    def arguments(self) -> tuple[Any, Budget, int]:
        setting = self.run.arm.setting
        params = self.algorithm.parameters.model_validate(setting.parameters)
        return params, Budget.model_validate(setting.budget), self.run.seed

    def problem(self) -> Reduced:
        key = self.run.arm.instances.key, self.run.instance
        if key not in _latest:
            _latest.clear()
            _latest[key] = preprocess(self._instance(), self.run.arm.instances.preprocess)
        return _latest[key]

    def _instance(self) -> Problem:
        drawn = self.run.arm.instances
        if self.generator is None:
            return read_again(drawn)
        params = self.generator.parameters.model_validate(drawn.parameters)
        return self.generator.generate(params, drawn.instance_seed(self.run.instance))


def execute(job: Job) -> Outcome:
    try:
        problem = job.problem()
        outcome = solve_and_verify(job.algorithm, problem, *job.arguments())
        if outcome.paving is not None and isinstance(problem.original, NumericProblem):
            sketch = Sketch.of(problem.original, outcome.paving).encode()
            outcome = replace(outcome, paving=None, attachments={SKETCH: sketch})
        return outcome
    except InputError as error:
        return Outcome.failure(str(error))
    except Exception as error:
        return Outcome.failure(f"{type(error).__name__}: {error}\n{traceback.format_exc()}")


def prepare(job: Job) -> None:
    """Compiles what a run needs. If that fails, the run will fail too, and say why."""
    with suppress(Exception):
        if job.algorithm.prepare:
            job.algorithm.prepare(job.problem().network, *job.arguments())
