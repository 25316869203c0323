"""Confirms every run of an experiment: by making it again, or else by verifying its answer."""

from collections.abc import Iterator
from contextlib import ExitStack
from enum import Enum
from functools import cache
from pathlib import Path

from csplab.model.outcome import Status, StopReason
from csplab.plan.runs import Run, distinct
from csplab.runner.executors.base import Death, WorkerSettings
from csplab.runner.executors.supervisor import Pool
from csplab.runner.rebuilding import has_its_cost, instance_of
from csplab.runner.replay import is_repeatable, replay
from csplab.store.database import Store, read_store
from csplab.store.records import Record
from csplab.system.errors import InputError


class Verdict(Enum):
    REPLAYED = "replayed, and the same"
    VERIFIED = "followed the clock, and their answers are verified"
    EMPTY = "have nothing to confirm: quoted, skipped, killed, or timed without an assignment"
    UNCHECKED = "cannot be confirmed here"
    DIFFERS = "differ"


Finding = tuple[Run, Verdict, str]
_Task = tuple[Path, Run, Record]
_held_open = ExitStack()  # For as long as the worker lives.


def confirm_all(store: Store, directory: Path, jobs: int) -> Iterator[list[Finding]]:
    """Yields some at every heartbeat. Each has the cause of a difference, or of a lack."""
    groups = (
        [(directory, Run(arm, *record[:2]), record) for record in store.records(arm, details=True)]
        for arm in distinct(store.experiment().arms)
    )
    with Pool(jobs, WorkerSettings()) as pool:
        for ended in pool.map(_confirm, groups):
            yield [
                (task[1], *((Verdict.DIFFERS, own.cause) if isinstance(own, Death) else own))
                for task, own, _ in ended
            ]


@cache
def _store_in(directory: Path) -> Store:
    return _held_open.enter_context(read_store(directory))


def _confirm(task: _Task) -> tuple[Verdict, str]:
    directory, run, record = task
    is_killed = record.failed and record.stop_reason == StopReason.LIMIT
    if is_killed or record.status == Status.UNSUPPORTED or run.arm.setting.quoted is not None:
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
