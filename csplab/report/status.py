"""What `csplab status` and `run --dry-run` show. It counts in SQL, and loads no run."""

from collections import Counter
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from time import time
from typing import NamedTuple

from csplab.config.reader import Experiment
from csplab.model.network.objective import in_own_units
from csplab.model.parameters import name_with
from csplab.plan.runs import Arm, distinct, setting_names
from csplab.report.results import group_by, some_of
from csplab.report.tables.table import Cell, Column, Table
from csplab.store.connection import is_locked
from csplab.store.database import Store, count_finished, read_store
from csplab.store.progress import ArmProgress, Pace

_STEADY_ROUNDS = 3  # Before so many of the longest runs could end, the pace is mostly chance.
_WHY_UNKNOWN = "no run of their settings has ended, and they have no budget in seconds"


class ArmStatus(NamedTuple):
    arm: Arm
    setting: str
    """The name that reports give it."""
    progress: ArmProgress

    @property
    def left(self) -> int:
        return self.arm.size - self.progress.stored


class Basis(Enum):
    """What the time of a run is taken from, the most reliable first, and what is said of it."""

    OWN_RUNS = ""
    BUDGET = "are counted at their full budget, since none like them has ended"
    OTHER_CLASSES = "are guessed from their setting's time on other classes"
    UNKNOWN = f"are not counted: {_WHY_UNKNOWN}"


def _time_left(
    arms: list[ArmStatus], pace: Pace | None, waited: float
) -> tuple[str, Counter[Basis]]:
    """In words, without the runs whose time is unknown, and how many runs rest on each basis.

    `waited` is for how many seconds the workers have gone on since the latest result.
    """
    settings = group_by(arms, lambda status: status.setting)
    means = {name: _mean_seconds(own) for name, own in settings.items()}
    runs: Counter[Basis] = Counter()
    work = longest_left = longest = 0.0
    for status in arms:
        basis, seconds = _seconds_per_run(status, means[status.setting])
        longest = max(longest, seconds)
        if status.left:
            runs[basis] += status.left
            work += status.left * seconds
            longest_left = max(longest_left, seconds)
    if pace is None or (speed := _speed(pace, longest)) is None:
        return f"{duration(work)} on one worker", runs
    work += (runs.total() - runs[Basis.UNKNOWN]) * _overhead(pace, longest)
    seconds = max(work / speed, longest_left)  # No run is shared between workers.
    seconds -= min(max(waited, 0), longest_left)
    if not pace.workers:
        return f"{duration(seconds)} at the cluster's pace", runs
    workers = "one worker" if pace.workers == 1 else f"{pace.workers} workers"
    return f"{duration(seconds)} on {workers}", runs


def _mean_seconds(arms: list[ArmStatus]) -> float | None:
    stored = sum(status.progress.stored for status in arms)
    return sum(status.progress.seconds for status in arms) / stored if stored else None


def _seconds_per_run(status: ArmStatus, mean_of_setting: float | None) -> tuple[Basis, float]:
    arm, _, progress = status
    if progress.stored:
        return Basis.OWN_RUNS, progress.seconds / progress.stored
    if "seconds" in arm.setting.budget:
        return Basis.BUDGET, arm.setting.budget["seconds"]
    if mean_of_setting is not None:
        return Basis.OTHER_CLASSES, mean_of_setting
    return Basis.UNKNOWN, 0.0


def _speed(pace: Pace, longest: float) -> float | None:
    """How many seconds of runs are made in a second.

    That can pass the number of workers, since each run is charged a setup that several share.
    """
    if pace.run_seconds and pace.elapsed > _STEADY_ROUNDS * longest:
        return max(pace.workers or 0, pace.run_seconds / pace.elapsed)
    return pace.workers


def _overhead(pace: Pace, longest: float) -> float:
    """A worker's seconds for each run outside its search and setup, as in building instances."""
    if not (pace.workers and pace.runs):
        return 0.0
    unfinished = (pace.workers - 1) * longest  # The most that the other workers had in hand.
    return max(0.0, pace.workers * pace.elapsed - pace.run_seconds - unfinished) / pace.runs


_PATIENCE_SECONDS = 5
_COLUMNS = [
    Column("setting", is_text=True),
    *map(Column, ("runs", "done", "failed", "left")),
    Column("mean seconds", decimals=3),
]
_ACTIVITY = {
    True: "A run is under way.",
    False: "No run is under way.",
    None: "This file system does not show whether a run is under way.",
}
_UNITS = (("d", 86_400), ("h", 3600), ("min", 60), ("s", 1))


def status_table(directory: Path) -> Table:
    is_running = is_locked(directory)
    with read_store(directory, _PATIENCE_SECONDS) as store:
        experiment, pace = store.experiment(), store.pace()
        arms = [
            ArmStatus(arm, name, store.progress(arm))
            for arm, name in zip(experiment.arms, setting_names(experiment.arms), strict=True)
        ]
        bests = _best_objectives(store, experiment.arms)
    rows: list[list[Cell]] = [
        [name, *_counts(own), _mean_seconds(own) or None]
        for name, own in group_by(arms, lambda arm: arm.setting).items()
    ]
    # Runs that two labels share are made once.
    made = set(map(id, distinct(experiment.arms)))
    notes = list(_notes([s for s in arms if id(s.arm) in made], pace, is_running))
    if bests:
        notes.append(f"The best objective so far: {some_of(bests)}.")
    return Table(f"{experiment.options.name}: the runs in {directory}", _COLUMNS, rows, notes)


def _best_objectives(store: Store, arms: list[Arm]) -> list[str]:
    found = (
        (arm.instances.instance_name(instance), cost, objective)
        for arm in arms
        for instance, objective, cost in store.least_costs(arm)
        if cost is not None
    )
    return [
        f"{in_own_units(cost, objective)} on {name} ({objective.sense}d)"
        for name, cost, objective in map(min, group_by(found, lambda own: own[0]).values())
    ]


def _counts(arms: list[ArmStatus]) -> tuple[int, int, int, int]:
    """Planned, done, failed and left."""
    planned = sum(status.arm.size for status in arms)
    done = sum(status.progress.done for status in arms)
    failed = sum(status.progress.failed for status in arms)
    return planned, done, failed, planned - done - failed


def _notes(arms: list[ArmStatus], pace: Pace | None, is_running: bool | None) -> Iterator[str]:
    planned, done, failed, left = _counts(arms)
    yield f"{planned:,} runs: {done:,} done, {failed:,} failed, {left:,} left."
    yield _ACTIVITY[is_running]
    if left:
        yield from _estimate(arms, pace, is_running)
    if failed:
        yield "`csplab export` has the error of each failed run."


def _estimate(arms: list[ArmStatus], pace: Pace | None, is_running: bool | None) -> Iterator[str]:
    left, runs = _time_left(arms, pace, time() - pace.updated if pace and is_running else 0.0)
    if runs[Basis.UNKNOWN] == runs.total():
        yield f"The time for the runs that are left cannot be told yet: {_WHY_UNKNOWN}."
        return
    resumed = ", once `csplab run` goes on" if is_running is False else ""
    yield f"Time left: {'more than' if runs[Basis.UNKNOWN] else 'about'} {left}{resumed}."
    for basis in Basis:
        if basis.value and runs[basis]:
            yield f"{runs[basis]:,} of the runs left {basis.value}."


def duration(seconds: float) -> str:
    """In its two largest units, as in 2 h 5 min."""
    rest = max(1, round(seconds))
    parts: list[tuple[int, str]] = []
    for unit, size in _UNITS:
        count, rest = divmod(rest, size)
        if count or parts:
            parts.append((count, unit))
    return " ".join(f"{count:,} {unit}" for count, unit in parts[:2] if count)


_MOST_ROWS = 100


def plan_table(experiment: Experiment, directory: Path) -> Table:
    arms = distinct(experiment.arms)
    done = count_finished(directory, arms, experiment)
    rows: list[list[Cell]] = []
    for arm, count in zip(arms[:_MOST_ROWS], done, strict=False):
        setting = name_with(arm.label, arm.setting.values)
        rows.append([arm.instances.name, arm.instance_count, arm.size, count, setting])
    columns = [Column("class", is_text=True), *map(Column, ("instances", "runs", "done"))]
    columns.append(Column("algorithm", is_text=True))
    total = sum(arm.size for arm in arms)
    notes = [f"... and {len(arms) - _MOST_ROWS:,} more rows."] if len(arms) > _MOST_ROWS else []
    notes.append(f"{total:,} runs: {total - sum(done):,} to do, {sum(done):,} already done.")
    return Table(f"{experiment.options.name}: the plan for {directory}", columns, rows, notes)
