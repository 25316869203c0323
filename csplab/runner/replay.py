"""Makes stored runs again. One that followed the clock has its answer verified instead."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from enum import Enum
from functools import cache, partial
from itertools import chain, zip_longest
from math import inf
from pathlib import Path
from typing import NamedTuple

from csplab.algorithms import DEFAULT_NUMERIC
from csplab.model.network.objective import in_own_units
from csplab.model.numeric.problem import NumericProblem, Paving
from csplab.model.outcome import Outcome, Status, StopReason
from csplab.plan.inputs import declared_inputs
from csplab.plan.runs import Run, distinct
from csplab.runner import worker
from csplab.runner.executors.base import Death, WorkerSettings
from csplab.runner.executors.supervisor import Pool
from csplab.runner.rebuilding import has_its_cost, instance_of, with_own_files
from csplab.store.database import Store, read_store
from csplab.store.records import Record
from csplab.system.errors import InputError, printable
from csplab.system.machine import describe_environment


class Replay(NamedTuple):
    outcome: Outcome
    differences: list[str]
    """How its result differs from the stored one. With none, the run is confirmed."""
    changes: list[str]
    """What has changed in the code and the machine since the run was stored."""


def replay(stored: Run, record: Record, store: Store, tells_changes: bool = True) -> Replay:
    """Raises an InputError, and runs nothing, if one of its files is missing or has changed."""
    if lack := lack_of(stored, record):
        raise InputError(f"{stored} {lack}")
    run = with_own_files(stored, store)
    changes = list(_changes(run, store)) if tells_changes else []
    if _followed_the_clock(run) and not record.failed:
        remedy = f" A limit on {run.arm.setting.effort} makes such runs repeatable."
        remedy *= worker.algorithm_of(run.arm.setting).limits_effort
        raise InputError(f"{stored} cannot be replayed: its search followed the clock.{remedy}")
    outcome = worker.execute(_to_same_effort(run, record))
    if record.failed or outcome.error:
        before, after = _ending(stored, record.error), _ending(run, outcome.error)
        differences = [] if before == after else [f"It had {before}, and now it has {after}."]
    else:
        differences = list(_differences(run, record, outcome))
    then, now = record.solver_version, outcome.solver_version
    if then and now and then != now:
        changes.append(f"{run.arm.setting.algorithm} was at version {then}, and is at {now}.")
    return Replay(outcome, differences, changes)


def lack_of(stored: Run, record: Record) -> str | None:
    """Why it has nothing to confirm, if that is so."""
    if record.failed and record.stop_reason == StopReason.LIMIT:
        return f"left nothing to compare. {record.error}"
    if stored.arm.setting.quoted is not None or record.status == Status.UNSUPPORTED:
        return "was quoted or skipped, so there is nothing to make again."
    return None


def is_repeatable(stored: Run, record: Record, store: Store) -> bool:
    """Whether its steps owed nothing to the clock. To tell that needs no outside program."""
    if not _is_timed(stored):
        return True
    setting = stored.arm.setting
    if _was_all_setup(stored, record):
        return False
    if not (setting.plugin_origin or worker.algorithm_of(setting).limits_effort):
        return False
    run = with_own_files(stored, store)
    return worker.algorithm_of(run.arm.setting).limits_effort and not _followed_the_clock(run)


def _ending(run: Run, error: str | None) -> str:
    return f"failed ({run.cause_in(error)})" if error else "finished"


def _is_timed(run: Run) -> bool:
    return "seconds" in run.arm.setting.budget


def _was_all_setup(run: Run, record: Record) -> bool:
    """Whether its time was up before any effort. On a quicker machine, it would not be."""
    setting = run.arm.setting
    limit = setting.budget.get("seconds", inf)
    return setting.stores_setup and (record.setup_seconds or 0) >= limit


def _follows_budget(run: Run) -> bool:
    algorithm = worker.algorithm_of(run.arm.setting)
    follows = algorithm.follows_budget
    return bool(follows and follows(worker.arguments_of(run, algorithm)[0]))


def _followed_the_clock(run: Run) -> bool:
    setting = run.arm.setting
    return _is_timed(run) and setting.effort not in setting.budget and _follows_budget(run)


def _to_same_effort(run: Run, record: Record) -> Run:
    """A run that had a time limit goes on to the effort that it had reached."""
    setting = run.arm.setting
    if not (_is_timed(run) and worker.algorithm_of(setting).limits_effort) or record.failed:
        return run
    if _was_all_setup(run, record):
        return run
    limits = {unit: limit for unit, limit in setting.budget.items() if unit != "seconds"}
    effort = int(record.counters[setting.effort])
    # A run that ended by itself gets a generous limit, so that a changed one cannot go on forever.
    limits.setdefault(setting.effort, 2 * effort + 1000)
    if record.stop_reason == StopReason.BUDGET and not _follows_budget(run):
        limits[setting.effort] = max(1, effort)
    return run._replace(arm=run.arm._replace(setting=replace(setting, budget=limits)))


def _changes(run: Run, store: Store) -> Iterator[str]:
    drawn, setting = run.arm.instances, run.arm.setting
    (then,) = store.environments(run)
    revisions = [(setting.algorithm, setting.revision, worker.algorithm_of(setting).revision)]
    if drawn.generator:
        present = worker.generator_of(drawn).revision
        revisions.append((drawn.generator, drawn.revision or 0, present))
    for name, stored, present in revisions:
        if stored != present:
            yield f"{name} was at revision {stored}, and is at {present}."
    for name, present_value in describe_environment().items():
        if then.get(name, present_value) != present_value:
            yield f"{name} was {then[name]}, and is {present_value}."
    declared = declared_inputs(setting, worker.algorithm_of(setting))
    for part in (drawn, setting):
        for name, fingerprint in store.editions.changed(part.key, part, declared):
            if fingerprint:
                yield f"{printable(name)} is not the same."


def _differences(run: Run, record: Record, outcome: Outcome) -> Iterator[str]:
    assert record.trace is not None
    stored = list(zip(record.trace["effort"].tolist(), record.trace["cost"].tolist(), strict=True))
    fresh = [(step.effort, step.cost) for step in outcome.trace]
    unit, noun = run.arm.setting.effort, "objective" if record.objective else "cost"
    shown = partial(in_own_units, objective=record.objective)
    # An outside solver cannot be stopped at an effort, so only what both runs reached counts.
    is_partial = not worker.algorithm_of(run.arm.setting).limits_effort and (
        StopReason.BUDGET in (record.stop_reason, outcome.stop_reason)
    )
    # What it found too late was dropped.
    is_partial |= record.overran(run.arm.setting) or _was_all_setup(run, record)
    if _is_timed(run) and record.stop_reason == StopReason.BUDGET and _follows_budget(run):
        # Another limit would be another search, so this one has gone on to the full effort.
        fresh = [step for step in fresh if step[0] <= record.counters[unit]]
        if stored == fresh:
            return
    pairs = zip(stored, fresh, strict=False) if is_partial else zip_longest(stored, fresh)
    for number, steps in enumerate(pairs, 1):
        if steps[0] != steps[1]:
            then, now = (
                f"{noun} {shown(s[1])} after {s[0]:,} {unit}" if s else "missing" for s in steps
            )
            yield f"Improvement {number} was {then}, and is {now}."
            break
    if is_partial:
        return
    ends: dict[str, tuple[object, object]] = {"cost": (record.cost, outcome.cost)}
    if record.objective:
        ends = {"the objective": (shown(record.cost), shown(outcome.cost))}
    ends["status"] = record.status, outcome.status
    # A time limit can fall within a unit of effort, and leave the other counters a little ahead.
    names = [unit] if _is_timed(run) else record.counters
    ends |= {name: (record.counters[name], outcome.counters.get(name)) for name in names}
    yield from (f"{name} was {a}, and is {b}." for name, (a, b) in ends.items() if a != b)
    assignment = None if record.assignment is None else record.assignment.tolist()
    if assignment != outcome.assignment:
        yield "The best assignment is a different one."


def runs_own_code(run: Run) -> bool:
    """Whether it takes more than csplab's own paving to make a numeric run again."""
    drawn, setting = run.arm.instances, run.arm.setting
    return bool(drawn.plugin or setting.plugin) or setting.algorithm != DEFAULT_NUMERIC


def paving_of(stored: Run, record: Record, store: Store) -> tuple[NumericProblem, Paving]:
    """The store has no room for the boxes, but the run always gives the same ones."""
    if not stored.arm.instances.is_numeric or record.failed:
        raise InputError(
            f"{stored} has no paving. Only a finished run on a numeric problem has one."
        )
    run = with_own_files(stored, store)
    outcome = worker.solve(_to_same_effort(run, record))
    problem = worker.problem_of(run).original
    # A run that an earlier release stored has fewer counters.
    if outcome.paving is None or not record.counters.items() <= outcome.counters.items():
        raise InputError(f"{run} no longer gives the stored result. Use `csplab solve --paving`.")
    assert isinstance(problem, NumericProblem)
    return problem, outcome.paving


class Verdict(Enum):
    REPLAYED = "replayed, and the same"
    VERIFIED = "followed the clock, and their answers are verified"
    EMPTY = "have nothing to confirm: quoted, skipped, killed, or timed without an assignment"
    UNCHECKED = "cannot be confirmed here"
    DIFFERS = "differ"


Finding = tuple[Run, Verdict, str]
_Task = tuple[Path, Run, Record]
_held_open = ExitStack()  # For as long as the worker lives.


def confirm_all(store: Store, directory: Path, jobs: int) -> Iterator[Finding]:
    """Each finding has the cause of a difference, or of a lack."""
    groups = (
        [(directory, Run(arm, *record[:2]), record) for record in store.records(arm, details=True)]
        for arm in distinct(store.experiment().arms)
    )
    with Pool(jobs, WorkerSettings()) as pool:
        for (_, run, _), found, _ in chain.from_iterable(pool.map(_confirm, groups)):
            verdict, cause = (Verdict.DIFFERS, found.cause) if isinstance(found, Death) else found
            yield run, verdict, cause


@cache
def _store_in(directory: Path) -> Store:
    return _held_open.enter_context(read_store(directory))


def _confirm(task: _Task) -> tuple[Verdict, str]:
    directory, run, record = task
    if lack_of(run, record):
        return Verdict.EMPTY, ""
    store = _store_in(directory)
    try:
        if is_repeatable(run, record, store):
            differences = replay(run, record, store, tells_changes=False).differences
            return Verdict.DIFFERS if differences else Verdict.REPLAYED, " ".join(differences)
        if record.assignment is None or record.failed:
            return Verdict.EMPTY, ""
        if has_its_cost(instance_of(run.arm.instances, run.instance, store), record):
            return Verdict.VERIFIED, ""
        return Verdict.DIFFERS, "Its assignment does not have the stored cost."
    except InputError as error:
        return Verdict.UNCHECKED, str(error)
