"""Makes the runs of an experiment that its store does not hold yet."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from csplab.config.reader import Experiment
from csplab.config.resources import Limits
from csplab.jit.compiling.batch import Job, compile_for_others
from csplab.jit.user_code.mistakes import CompileError
from csplab.model.outcome import LOG, Outcome, Status, StopReason
from csplab.model.problem import STATED
from csplab.plan.runs import Arm, Run, distinct
from csplab.runner import worker
from csplab.runner.assignments import add_missing_variables
from csplab.runner.compilers import compile_in_processes
from csplab.runner.executor_choice import ExecutorChoice, open_executor
from csplab.runner.executors.base import Death, Executor
from csplab.runner.executors.supervisor import Pool
from csplab.store.database import Store
from csplab.store.writer import StoreWriter, write_store
from csplab.system.errors import printable
from csplab.system.machine import describe_environment, usable_cores

_BAR = "{percentage:3.0f}% |{bar}| {n:,}/{total:,} runs, {elapsed} so far, {remaining} left"
_CLASSES_ASKED_FIRST = 8
_MOST_CLASSES_ASKED = 64
_FAILURES_SHOWN = 20


class Summary(NamedTuple):
    computed: int
    reused: int
    failed: int

    def __str__(self) -> str:
        computed, reused, failed = self
        return f"Runs: {computed:,} computed, {reused:,} already done, {failed:,} failed."


class Runner:
    """Runs one plan after another, with the same workers. They start when they are first needed."""

    def __init__(self, whole: Experiment, choice: ExecutorChoice) -> None:
        """`whole` has every instance and plug-in that the plans will use."""
        self._whole, self._choice, self._stack = whole, choice, ExitStack()
        self._limits, self._skips = whole.options.limits, whole.options.unsupported == "skip"
        self._executor: Executor | None = None
        self._failed = 0

    def run(self, experiment: Experiment, store: StoreWriter, quietly: bool = False) -> Summary:
        current = store.editions.current(experiment.arms, experiment.catalog)
        experiment = replace(experiment, arms=current)
        for reason in reasons_to_repeat(store, experiment.arms):
            tqdm.write(reason, sys.stderr)
        store.begin(experiment, describe_environment())
        arms = distinct(experiment.arms)
        left = [arm.size - store.count_finished(arm, self._limits) for arm in arms]
        to_do, total = sum(left), sum(arm.size for arm in arms)
        failed = sum(store.count_killed(arm, self._limits) for arm in arms)
        if to_do:
            unfinished = [arm for arm, count in zip(arms, left, strict=True) if count]
            executor = self._started(unfinished, None if quietly else to_do)
            store.measure_pace(executor.size if isinstance(executor, Pool) else None)
            with tqdm(
                total=total,
                initial=total - to_do,
                bar_format=_BAR,
                smoothing=0,
                mininterval=0.2 if sys.stderr.isatty() else 30,  # A log file needs few updates.
                maxinterval=60,
                miniters=0,
                disable=quietly,
            ) as bar:
                failed += self._compute(executor, store, unfinished, bar)
            store.commit()
        return Summary(to_do, total - to_do, failed + sum(map(store.count_refuted, arms)))

    def close(self) -> None:
        self._stack.close()

    def _started(self, arms: list[Arm], runs: int | None) -> Executor:
        if self._executor is None:
            opened = open_executor(self._whole, self._choice, runs)
            self._executor = self._stack.enter_context(opened)
            if isinstance(self._executor, Pool):
                _compile_ahead(self._executor, arms, self._choice.jobs or usable_cores())
            elif plugged := [arm for arm in arms if arm.setting.plugin_origin]:
                _missing_kernels(self._executor, [plugged])  # Shows their compile errors early.
        return self._executor

    def _compute(
        self, executor: Executor, store: StoreWriter, arms: list[Arm], bar: "tqdm[Any]"
    ) -> int:
        """Returns how many runs failed."""
        before = self._failed
        for ended in executor.map(worker.execute, _runs_by_instance(store, arms, self._limits)):
            for run, result, environment in ended:
                outcome = _failure(result, self._limits) if isinstance(result, Death) else result
                is_own = run.arm.setting.quoted is None  # A quoted failure is no fault of ours.
                if outcome.status == Status.UNSUPPORTED and is_own and not self._skips:
                    outcome = replace(outcome, status=Status.FAILED)
                outcome = store.add(run, outcome, environment)
                if outcome.status == Status.FAILED and is_own:
                    self._failed += 1
                    _announce_failure(run, outcome, self._failed)
            store.commit_if_due()
            bar.update(len(ended))
        return self._failed - before


def run_experiment(experiment: Experiment, directory: Path, choice: ExecutorChoice) -> Summary:
    with write_store(directory) as store:
        with closing(Runner(experiment, choice)) as runner:
            summary = runner.run(experiment, store)
        if store.editions.ended:  # With new workers, since a plug-in may keep what it has read.
            with closing(Runner(experiment, choice)) as runner:
                summary = runner.run(experiment, store)
        add_missing_variables(store, store.planned_arms())
        return summary


def _failure(death: Death, limits: Limits) -> Outcome:
    return Outcome(
        Status.FAILED,
        StopReason.LIMIT if death.limit else StopReason.ERROR,
        seconds=death.seconds,
        counters=limits.mark(death.limit) if death.limit else {},
        error=death.cause,
        attachments={} if death.log is None else {LOG: death.log},
    )


def _announce_failure(run: Run, outcome: Outcome, count: int) -> None:
    if count <= _FAILURES_SHOWN:
        cause = (outcome.error or "No cause was given.").splitlines()[0]
        tqdm.write(f"Failed: {run}: {cause}", sys.stderr)
    elif count == _FAILURES_SHOWN + 1:
        tqdm.write("More runs have failed. `csplab export` has every error.", sys.stderr)


def _by_class(arms: list[Arm]) -> list[list[Arm]]:
    classes: dict[str, list[Arm]] = {}
    for arm in arms:
        classes.setdefault(arm.instances.key, []).append(arm)
    return list(classes.values())


def _runs_by_instance(store: Store, arms: list[Arm], limits: Limits) -> Iterator[Iterator[Run]]:
    """Takes the classes in turn, which steadies the estimate of time left and fills every row."""
    for index in range(max(arm.instance_count for arm in arms)):
        arms = [arm for arm in arms if arm.instance_count > index]
        for class_arms in _by_class(arms):
            yield _runs_on(store, class_arms, index, limits)


def _runs_on(store: Store, arms: list[Arm], instance: int, limits: Limits) -> Iterator[Run]:
    for arm in arms:
        finished = store.finished_repetitions(arm, instance, limits)
        for repetition in range(arm.runs):
            if repetition not in finished:
                yield Run(arm, instance, repetition)


def _compile_ahead(pool: Pool, arms: list[Arm], processes: int) -> None:
    """Compiles the kernels that the runs need. A run compiles any other before its clock starts.

    To ask what a class needs, a worker has to build an instance of it. So a few classes are asked
    first, and many only if those show that there is something to compile.
    """
    classes = _by_class(arms)
    jobs = _missing_kernels(pool, _spread(classes, _CLASSES_ASKED_FIRST))
    if jobs and len(classes) > _CLASSES_ASKED_FIRST:
        jobs |= _missing_kernels(pool, _spread(classes, _MOST_CLASSES_ASKED))
    compile_for_others(jobs.values(), partial(compile_in_processes, processes))


def _spread(classes: list[list[Arm]], most: int) -> list[list[Arm]]:
    """Up to that many, evenly spaced."""
    return classes[:: ceil(len(classes) / most)]


def _missing_kernels(pool: Executor, classes: list[list[Arm]]) -> dict[tuple[str, ...], Job]:
    """Raises the error of a plug-in that cannot be compiled, which would fail all its runs."""
    runs = [
        [Run(arm, 0, 0)]
        for class_arms in classes
        for arm in {arm.setting.algorithm: arm for arm in class_arms}.values()
    ]
    jobs: dict[tuple[str, ...], Job] = {}
    for ended in pool.map(worker.missing_kernels, runs):
        for _, missing, _ in ended:
            if isinstance(missing, CompileError):
                raise missing
            if not isinstance(missing, Death):
                jobs |= {(job.module, job.kernel, job.types): job for job in missing}
    return jobs


def reasons_to_repeat(store: Store, arms: list[Arm]) -> list[str]:
    """Call it while the store still has its earlier plan."""
    earlier = {_as_written(arm): arm for arm in store.planned_arms()}
    reasons: dict[str, None] = {}
    for arm in arms:
        old = earlier.get(_as_written(arm))
        if not old or (old.instances.key, old.setting.key) == (arm.instances.key, arm.setting.key):
            continue
        if store.count_stored(old) and store.count_stored(arm) < arm.size:
            for cause in _causes(old, arm, store):
                reasons[f"The runs of {arm.label} are made again: {printable(cause)}."] = None
    return list(reasons)


def _as_written(arm: Arm) -> tuple[str, ...]:
    limits = {unit: limit for unit, limit in arm.setting.budget.items() if unit != "include_setup"}
    return arm.label, arm.instances.name, str(arm.setting.parameters), str(limits)


def _causes(old: Arm, new: Arm, store: Store) -> Iterator[str]:
    for then, now in ((old.instances, new.instances), (old.setting, new.setting)):
        name = new.instances.family if now is new.instances else new.setting.algorithm
        if then.revision != now.revision:
            yield f"{name} was at revision {then.revision}, and is at {now.revision}"
        elif then.plugin != now.plugin:
            yield f"the code of {name} has changed"
        elif then.key != now.key:
            yield from (f"{own} has changed" for own in store.editions.changes.get(now.key, []))
    if STATED in new.instances.traits and STATED not in old.instances.traits:
        yield f"{new.instances.name} is now kept as a stated model, which has another hash"
    elif old.instances.digest != new.instances.digest:
        yield f"{new.instances.name} has changed"
    if old.setting.stores_setup != new.setting.stores_setup:
        yield f"its clock now {'includes' if new.setting.stores_setup else 'leaves out'} the setup"
