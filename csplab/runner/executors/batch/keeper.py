"""Keeps the wanted number of jobs going, and says what becomes of them."""

import os
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from time import monotonic

from csplab.runner.executors.base import say, warn
from csplab.runner.executors.batch.commands import (
    UNLISTED,
    BatchCommands,
    CommandError,
    JobState,
    Phase,
)
from csplab.runner.executors.batch.scheduler import Roster
from csplab.runner.executors.batch.script import JobScripts
from csplab.system.errors import InputError


class GrowingPause:
    """Each pause is twice as long as the one before, up to a longest."""

    def __init__(self, first: float, longest: float) -> None:
        self._first, self._longest = first, longest
        self.reset()

    def reset(self) -> None:
        self._seconds, self._until = self._first, -inf

    def begin(self, now: float) -> float:
        """Returns the length of this pause."""
        seconds = self._seconds
        self._seconds, self._until = min(2 * seconds, self._longest), now + seconds
        return seconds

    def is_over(self, now: float) -> bool:
        return now >= self._until


_LINES = 12
_BYTES = 4000


def describe_log(log: Path) -> str:
    try:
        with log.open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - _BYTES))
            lines = file.read().decode(errors="replace").strip().splitlines()
    except OSError:
        return (
            f"It left no log at {log}. If the nodes cannot write there, start csplab in a folder "
            "that they share with this machine."
        )
    if not lines:
        return "Its log is empty."
    return "Its log ends:" + "".join(f"\n    {line}" for line in lines[-_LINES:])


_MOST_DEATHS = 3
_MOST_DEATHS_ONCE_PROVEN = 6  # The config has worked, so the trouble may pass.
_QUIET_SECONDS = 3  # Even on an idle cluster, a job is queued for a moment.
_RETURN_SECONDS = 30  # Within a job, Dask restarts a worker that has crashed.


@dataclass
class _Job:
    id: str
    worker_name: str
    submitted: float
    state: JobState = UNLISTED  # at the last listing
    is_working: bool = False
    worker_left: float = inf
    reasons_said: set[str] = field(default_factory=set)
    """Why it is queued, as far as the user has been told."""


class JobKeeper:
    """Call `step` again and again. It raises InputError when there is no use in going on."""

    def __init__(
        self,
        wanted: int,
        commands: BatchCommands,
        scripts: JobScripts,
        roster: Roster,
        track: Callable[[Sequence[str]], None],
        clock: Callable[[], float] = monotonic,
    ) -> None:
        """`track` is given the ids of all the jobs whenever they change."""
        self._wanted, self._commands, self._scripts = wanted, commands, scripts
        self._roster, self._track, self._clock = roster, track, clock
        self._jobs: dict[str, _Job] = {}
        self._has_submitted = False
        self._deaths = 0
        """How often in a row jobs have died at their start while no other was working."""
        self._after_refusal = GrowingPause(2, 300)
        self._after_death = GrowingPause(2, 300)
        self._between_listings = GrowingPause(1, 30)  # Many users share the batch system.

    def step(self) -> bool:
        """Returns whether it has submitted a job, and so may have another to submit at once."""
        self._note_workers()
        absent = [job for job in self._jobs.values() if not job.is_working]
        if absent and self._between_listings.is_over(self._clock()):
            self._look_into(absent)
        pauses = (self._after_refusal, self._after_death)
        if len(self._jobs) < self._wanted and all(p.is_over(self._clock()) for p in pauses):
            return self._submit()
        return False

    def _note_workers(self) -> None:
        present = self._roster.present()
        for job in self._jobs.values():
            is_working = job.worker_name in present
            if is_working != job.is_working:
                job.is_working = is_working
                job.worker_left = inf if is_working else self._clock()
                self._note_health()
                self._between_listings.reset()

    def _note_health(self) -> None:
        self._deaths = 0
        self._after_death.reset()

    def _submit(self) -> bool:
        name = f"csplab-{uuid.uuid4().hex[:12]}"
        try:
            job_id = self._commands.submit(self._scripts.write(name))
        except (CommandError, OSError) as error:
            if not self._has_submitted:  # Most likely a mistake, and the user is still watching.
                raise InputError(
                    f"cluster: {self._commands.system} took no job: {error}."
                ) from None
            seconds = self._after_refusal.begin(self._clock())
            warn(f"A job could not be submitted: {error}. Trying again in {seconds:g} s.")
            return False
        self._jobs[job_id] = _Job(job_id, name, self._clock())
        self._track(list(self._jobs))
        self._has_submitted = True
        self._after_refusal.reset()
        self._between_listings.reset()
        self._between_listings.begin(self._clock())
        return True

    def _look_into(self, absent: list[_Job]) -> None:
        """Asks the batch system about the jobs that have no worker."""
        try:
            listed = self._commands.states()
        except CommandError as error:
            warn(f"The jobs could not be listed: {error}. Trying again.")
            listed = {job.id: JobState(Phase.RUNNING) for job in absent}
        self._between_listings.begin(self._clock())
        for job in absent:
            job.state = listed.get(job.id, UNLISTED)
        self._announce_queued([job for job in absent if job.state.phase == Phase.QUEUED])

        dead = []
        for job in absent:
            if job.state.phase == Phase.QUEUED:
                job.worker_left = inf  # A job that is preempted may be queued again.
            elif job.state.phase == Phase.RUNNING:
                if self._clock() - job.worker_left > _RETURN_SECONDS:
                    warn(f"Job {job.id} has lost its worker, and is replaced. {self._log(job)}")
                    self._drop(job)
            elif job.worker_name in self._roster.ever_joined:
                self._note_health()  # It may have come and gone between two steps.
                self._replace(job)
            elif job.state.phase == Phase.INTERRUPTED:
                self._replace(job)
            else:
                dead.append(job)
        if dead:
            self._count_death(dead, any(job.state.phase == Phase.RUNNING for job in absent))

    def _announce_queued(self, queued: list[_Job]) -> None:
        waited = [job for job in queued if self._clock() - job.submitted >= _QUIET_SECONDS]
        if new := [job for job in waited if job.state.detail not in job.reasons_said]:
            verb, working = "is" if len(new) == 1 else "are", len(self._roster.present())
            say(f"{_told(new, f'{verb} queued')}. Jobs at work: {working} of {self._wanted}.")
            for job in new:
                job.reasons_said.add(job.state.detail)

    def _replace(self, job: _Job) -> None:
        message = f"{_told([job], 'has ended')}, and is replaced."
        if job.state.detail in ("FAILED", "OUT_OF_MEMORY"):
            warn(f"{message} {self._log(job)}")
        else:
            say(message)
        self._drop(job)

    def _count_death(self, dead: list[_Job], is_another_starting: bool) -> None:
        """Jobs that die together count once, since one bad node can take many."""
        report = f"{_told(dead, 'died at the start')}. {self._log(dead[0])}"
        self._drop(*dead)
        if not self._roster.present():
            self._deaths += 1
        most = _MOST_DEATHS_ONCE_PROVEN if self._roster.ever_joined else _MOST_DEATHS
        if self._deaths >= most and not is_another_starting:
            raise InputError(
                f"{report}\ncluster: jobs have died at their start {self._deaths} times in a row. "
                "Check `python`, `prologue` and `interface`. Finished runs are stored."
            )
        seconds = self._after_death.begin(self._clock())
        warn(f"{report}\nAnother is submitted in {seconds:g} s.")

    def _log(self, job: _Job) -> str:
        log = self._scripts.log_of(job.worker_name)
        with suppress(CommandError):  # A directive may have sent its errors elsewhere.
            told = self._commands.log_of(job.id)
            if told and told.exists():
                log = told
        return describe_log(log)

    def _drop(self, *jobs: _Job) -> None:
        """Cancels them too, since SGE keeps a job that it could not start."""
        with suppress(CommandError):
            self._commands.cancel([job.id for job in jobs])
        for job in jobs:
            del self._jobs[job.id]
        self._track(list(self._jobs))


def _told(jobs: list[_Job], event: str) -> str:
    """As in "Job 7 and 2 more are queued (Priority)"."""
    others = f" and {len(jobs) - 1} more" if jobs[1:] else ""
    details = ", ".join(sorted({job.state.detail for job in jobs} - {""}))
    return f"Job {jobs[0].id}{others} {event}" + (f" ({details})" if details else "")
