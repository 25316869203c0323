"""What runs inside a Dask worker. Each of its threads supervises a process of its own."""

import hashlib
import pickle
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from time import monotonic, sleep
from typing import Any, NamedTuple

from distributed import get_worker

from csplab.runner.executors.base import Death, WorkerSettings
from csplab.runner.executors.supervisor import Supervisor
from csplab.system.machine import describe_environment
from csplab.system.version import __version__

_IDLE_SECONDS = 300
_SHUTDOWN_SECONDS = 2


class Identity(NamedTuple):
    """Which csplab a machine has, and what it runs on."""

    version: str
    environment: dict[str, str]


@cache
def identify() -> Identity:
    """Two checkouts can differ under one version number, so the code counts too."""
    code = hashlib.sha256()
    for source in sorted(Path(__file__).parents[2].rglob("*.py")):
        code.update(source.read_text(encoding="utf-8").encode())
    return Identity(f"{__version__} (code {code.hexdigest()[:8]})", describe_environment())


class _Session:
    """The processes that this worker keeps for one experiment. They end after a long idle time."""

    def __init__(self, settings: WorkerSettings) -> None:
        self.settings = settings
        self.idle: list[Supervisor] = []
        self.used = monotonic()


_sessions: dict[str, _Session] = {}
_lock = threading.Lock()


def open_session(name: str, settings: bytes) -> None:
    with _lock:
        session = _sessions.setdefault(name, _Session(pickle.loads(settings)))
    threading.Thread(target=_close_when_idle, args=(name, session), daemon=True).start()


def close_session(name: str) -> None:
    with _lock:
        if session := _sessions.pop(name, None):
            for supervisor in session.idle:
                supervisor.stop()


def _close_when_idle(name: str, session: _Session) -> None:
    while (left := session.used + _IDLE_SECONDS - monotonic()) > 0:
        sleep(left)
    close_session(name)


@contextmanager
def _borrowed(name: str, session: _Session) -> Iterator[Supervisor]:
    folder = get_worker().local_directory  # Dask clears it, even after a job that was killed.
    with _lock:
        supervisor = session.idle.pop() if session.idle else Supervisor(session.settings, folder)
    try:
        yield supervisor
    finally:
        with _lock:
            if name in _sessions and not supervisor.busy:
                session.idle.append(supervisor)
            else:
                supervisor.stop()


def run_batch(name: str, batch: bytes) -> bytes | None:
    """The results of the first tasks, and the time taken. None if the session is not open."""
    if not (session := _sessions.get(name)):
        return None
    results: list[Any] = []
    with _borrowed(name, session) as supervisor:
        supervisor.send(*pickle.loads(batch))
        while supervisor.busy and name in _sessions and _is_wanted():
            session.used = monotonic()
            supervisor.pipe.poll(supervisor.poll_seconds)
            results += [ended.result for ended in supervisor.collect()]
        if any(map(_was_terminated, results)):
            # A batch system ends a job by signaling its processes one by one. If this worker is
            # next, it must not live to report the run as failed.
            sleep(_SHUTDOWN_SECONDS)
        return pickle.dumps((results, supervisor.seconds))


def _was_terminated(result: object) -> bool:
    return isinstance(result, Death) and result.exit_code in (-signal.SIGTERM, -9)


def _is_wanted() -> bool:
    """Dask cancels the tasks of a client that has gone, but cannot stop their threads."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is not None and task.state != "cancelled"
