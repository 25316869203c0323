"""Worker processes on this machine, each on a pipe of its own and held to the hard limits.

General pools share one locked queue, which a killed worker can jam. With a pipe each, a death
costs exactly the task that was running.
"""

import importlib
import logging
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from math import inf
from multiprocessing import connection, resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from time import monotonic
from types import ModuleType
from typing import Any, NamedTuple, Self

import psutil

from csplab.model.outcome import LOG
from csplab.runner.executors.base import (
    HEARTBEAT_SECONDS,
    Backlog,
    Consumer,
    Death,
    TaskResult,
    WorkerSettings,
)
from csplab.system import clock
from csplab.system.processes import adopt_orphans, clear_children, kill_descendants, resident_bytes


class ClockChange(NamedTuple):
    """Tells the supervisor that the clock of the hard time limit starts or stops."""

    running: bool


class BatchEnd(NamedTuple):
    """Tells the supervisor that the worker is free, and how long its batch took."""

    seconds: float


def serve(pipe: Connection, scratch: str) -> None:
    """Does the batches that come through the pipe, with its temporary files in `scratch`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C does.
    threading.Thread(target=_exit_with_parent, args=(scratch,), daemon=True).start()
    adopt_orphans()
    multiprocessing.current_process().daemon = False  # A plug-in may start processes.
    tempfile.tempdir = scratch
    os.dup2(2, 1)  # What a plug-in prints is not among the results.
    logging.basicConfig(format="%(message)s")
    logging.getLogger("csplab").setLevel(logging.INFO)
    with suppress(EOFError, ConnectionError):
        settings = pipe.recv()
        if settings.set_up:
            settings.set_up()
        if is_timed := settings.limits.seconds is not None:
            importlib.import_module("csplab.jit.compiler")  # It is slow, and no run's fault.
            clock.listeners.append(lambda running: pipe.send(ClockChange(running)))
        while True:
            function, tasks, seconds = pipe.recv()
            began = monotonic()
            for task in tasks:
                if is_timed:
                    pipe.send(ClockChange(running=True))
                result = function(task)
                clear_children()
                pipe.send(result)
                if monotonic() - began > seconds:
                    break  # The rest go back, so that long tasks do not queue behind one worker.
            pipe.send(BatchEnd(monotonic() - began))
    _exit(scratch)


def _exit_with_parent(scratch: str) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    _exit(scratch)


def _exit(scratch: str) -> None:
    kill_descendants(os.getpid())
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)


_starting = threading.Lock()


def _start_undisturbed(process: BaseProcess) -> None:
    """Call it in a thread of its own, where Ctrl-C cannot cut it short."""
    if hasattr(signal, "pthread_sigmask"):
        resource_tracker.ensure_running()  # Starting it later would lift the block.
        # The child inherits the block, so Ctrl-C cannot reach it while it is still importing.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    # The child must not run the user's script again, and Dask's workers are daemons.
    parent = multiprocessing.current_process()
    main, was_daemon = sys.modules["__main__"], parent.daemon
    sys.modules["__main__"], parent.daemon = ModuleType("__main__"), False
    try:
        process.start()
    finally:
        sys.modules["__main__"], parent.daemon = main, was_daemon


_WATCH_SECONDS = 0.05


class Supervisor:
    """Sends batches to its process, and replaces the process if it dies or has to be killed."""

    def __init__(self, settings: WorkerSettings, folder: str | None = None) -> None:
        """The process keeps its temporary files below `folder`, or else below the system's."""
        self._settings, self._folder = settings, folder
        self.is_limited = any(dict(settings.limits).values())
        self.poll_seconds = _WATCH_SECONDS if self.is_limited else HEARTBEAT_SECONDS
        """The longest time to leave between two calls of `collect`."""
        self.busy = False
        self.undone: deque[Any] = deque()
        self.seconds = 0.0
        """What the latest batch took."""
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._scratch = tempfile.mkdtemp(prefix="csplab-", dir=self._folder)
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=serve, args=(far_end, self._scratch), daemon=True)
        with _starting, ThreadPoolExecutor(1) as threads:
            threads.submit(_start_undisturbed, self._process).result()
        far_end.close()
        self._is_new, self._memory_checked = True, monotonic()

    def stop(self) -> None:
        self._kill()
        self.pipe.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _kill(self) -> None:
        if self._process.is_alive() and (pid := self._process.pid):
            with suppress(psutil.Error):
                psutil.Process(pid).suspend()  # So that it adopts the orphans, and starts nothing.
            kill_descendants(pid)
            self._process.kill()
        self._process.join()

    def send(self, function: Callable[[Any], Any], tasks: Sequence[Any], seconds: float) -> None:
        """The tasks that have not begun after `seconds` are left `undone`."""
        if not self._process.is_alive():
            self.stop()
            self._start()
        self.undone, self.busy, self._began = deque(tasks), True, monotonic()
        self._reset_clock()
        with suppress(OSError):  # `collect` will find it dead.
            if self._is_new:
                self.pipe.send(self._settings)
            self.pipe.send((function, tasks, seconds))

    def _reset_clock(self) -> None:
        self._time_left, self._deadline = self._settings.limits.seconds or inf, inf

    def collect(self) -> Iterator[TaskResult]:
        """Yields the tasks that have ended, and does not wait for any."""
        limit = self._limit_passed()
        try:
            while self.busy and self.pipe.poll():
                match message := self.pipe.recv():
                    case ClockChange(running):
                        self._time_left = min(self._time_left, self._deadline - monotonic())
                        self._deadline = monotonic() + self._time_left if running else inf
                    case BatchEnd(seconds):
                        self.busy, self.seconds = False, seconds
                    case _:
                        limit, self._is_new = None, False  # It was measured on this task.
                        self._reset_clock()
                        yield TaskResult(self.undone.popleft(), message)
        except (EOFError, OSError):
            self._process.join(1)
            yield from self._report_death(Death.by_exit(self._process.exitcode))
        if limit and self.busy and self.undone:
            spent = self._settings.limits.seconds if limit == "seconds" else None
            death = Death(self._settings.limits.describe(limit), limit, spent)
            # Memory may be left from earlier tasks, so only a new process can tell.
            yield from self._report_death(death, is_certain=limit == "seconds" or self._is_new)

    def _report_death(self, death: Death, is_certain: bool = True) -> Iterator[TaskResult]:
        """Fails the running task, or if it is not certain to be at fault, leaves it `undone`."""
        self._kill()
        if self.undone and is_certain:
            logs = (path.read_bytes() for path in Path(self._scratch).glob(f"*/{LOG}"))
            yield TaskResult(self.undone.popleft(), death._replace(log=next(logs, None)))
        self.busy, self.seconds = False, monotonic() - self._began

    def _limit_passed(self) -> str | None:
        limits = self._settings.limits
        if monotonic() > self._deadline and not self.pipe.poll():
            return "seconds"
        if limits.memory and monotonic() - self._memory_checked >= _WATCH_SECONDS:
            self._memory_checked = monotonic()
            if (pid := self._process.pid) and resident_bytes(pid) > limits.memory:
                return "memory"
        return None


_BATCH_SECONDS = 0.1


class Pool:
    """The executor with one supervised process for each job."""

    def __init__(self, size: int, settings: WorkerSettings) -> None:
        self.size, self._settings = size, settings
        self._workers: list[Supervisor] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.stop()

    def map(
        self, function: Callable[[Any], Any], groups: Iterable[Iterable[Any]]
    ) -> Iterator[list[TaskResult]]:
        while len(self._workers) < self.size:
            self._workers.append(Supervisor(self._settings))
        backlog = Backlog(groups)
        consumers = {worker: Consumer(_BATCH_SECONDS / 2) for worker in self._workers}
        sent: dict[Supervisor, int] = {}
        while True:
            for worker, consumer in consumers.items():
                if not worker.busy and (tasks := backlog.take(consumer)):
                    worker.send(function, tasks, _BATCH_SECONDS)
                    sent[worker] = len(tasks)
            if not (busy := [worker for worker in self._workers if worker.busy]):
                return
            ready = connection.wait([worker.pipe for worker in busy], busy[0].poll_seconds)
            ended: list[TaskResult] = []
            for worker in busy:
                if worker.pipe in ready or worker.is_limited:
                    ended += worker.collect()
                if not worker.busy:
                    backlog.give_back(worker.undone)
                    consumers[worker].adapt(sent[worker] - len(worker.undone), worker.seconds)
            yield ended
