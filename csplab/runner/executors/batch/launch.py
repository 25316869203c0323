"""Starts a scheduler and the jobs that serve it, and takes them down again.

A process that is killed cannot do so itself. So this module also runs as a guard: a second
process, which is told of the jobs through a pipe, and cleans up if the pipe closes early.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from time import monotonic, sleep

from distributed import Security

from csplab.config.resources import BatchSystem
from csplab.runner.executors.base import WorkerSettings, warn
from csplab.runner.executors.batch.commands import UNLISTED, BatchCommands, CommandError, Phase
from csplab.runner.executors.batch.keeper import JobKeeper
from csplab.runner.executors.batch.scheduler import Roster, running_scheduler, write_credentials
from csplab.runner.executors.batch.script import JobScripts, all_directives, site_folder
from csplab.runner.executors.cluster import Cluster, connected
from csplab.system.errors import InputError

_PATIENCE_SECONDS = 15


@contextmanager
def _guarded(commands: BatchCommands, folder: Path) -> Iterator[Callable[[Sequence[str]], None]]:
    """Cleans up at the end. Its function is to be given all the jobs whenever they change."""
    paths = [str(Path(__file__).parents[4]), os.environ.get("PYTHONPATH")]
    guard = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, folder, commands.system, *commands.directives],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        bufsize=0,
        start_new_session=True,  # A signal to our process group must not reach it.
    )
    pipe, tracked = guard.stdin, list[str]()
    assert pipe

    def track(ids: Sequence[str]) -> None:
        tracked[:] = ids
        with suppress(OSError):  # Someone has killed the guard.
            pipe.write(json.dumps(tracked).encode() + b"\n")

    try:
        yield track
    finally:
        with pipe:  # After a second Ctrl-C, closing it leaves the rest to the guard.
            _clean_up(commands, tracked, folder)
            guard.kill()
        guard.wait()


def _clean_up(commands: BatchCommands, ids: list[str], folder: Path) -> None:
    deadline, is_canceled = monotonic() + _PATIENCE_SECONDS, False
    while ids and monotonic() < deadline:
        if not is_canceled:
            with suppress(CommandError):  # qdel also fails if one of them has ended already.
                commands.cancel(ids)
                is_canceled = True
        sleep(0.5)
        try:
            states = commands.states()
        except CommandError:
            if is_canceled:
                break
            continue
        ids = [i for i in ids if states.get(i, UNLISTED).phase in (Phase.QUEUED, Phase.RUNNING)]
    shutil.rmtree(folder, ignore_errors=True)
    if ids and not is_canceled:
        warn(f"These jobs could not be canceled, so cancel them yourself: {' '.join(ids)}")


def _guard(folder: str, system: str, *directives: str) -> None:
    ids = []
    for line in sys.stdin:
        with suppress(ValueError):  # The last line may be cut short.
            ids = json.loads(line)
    _clean_up(BatchCommands(system, directives), ids, Path(folder))


if __name__ == "__main__":
    _guard(*sys.argv[1:])


_STEP_SECONDS = 0.25


@contextmanager
def launched(options: BatchSystem, settings: WorkerSettings) -> Iterator[Cluster]:
    security, roster = Security.temporary(), Roster()
    commands = BatchCommands(options.system, all_directives(options))
    with ExitStack() as stack:
        _exit_on_signals(stack)
        scheduler = stack.enter_context(running_scheduler(options, security, roster))
        folder = _private_folder(options)
        track = stack.enter_context(_guarded(commands, folder))
        address = scheduler.contact_address or scheduler.address
        scripts = JobScripts(options, address, folder, write_credentials(security, folder))
        keeper = JobKeeper(options.jobs, commands, scripts, roster, track)
        keeping = stack.enter_context(_in_the_background(keeper))
        connection = stack.enter_context(connected(scheduler.address, security))
        yield stack.enter_context(closing(Cluster(connection, settings, keeping)))


def _private_folder(options: BatchSystem) -> Path:
    """For the credentials, the job script and the logs. Only this user can enter it."""
    parent = site_folder(options, "shared-temp-directory") or Path.cwd()
    try:
        folder = Path(tempfile.mkdtemp(prefix=".csplab-jobs-", dir=parent))
    except OSError as error:
        raise InputError(
            f"cluster: the jobs' folder cannot be made in {parent}: {error.strerror}. Name one "
            f"that the nodes share in Dask's jobqueue.{options.system}.shared-temp-directory."
        ) from None
    (folder / ".gitignore").write_text("*\n")
    return folder


@contextmanager
def _in_the_background(keeper: JobKeeper) -> Iterator[Future[None]]:
    """A batch system can be slow to answer, and the results keep coming in meanwhile."""
    stop = threading.Event()

    def keep() -> None:
        while not stop.is_set():
            if not keeper.step():
                stop.wait(_STEP_SECONDS)

    with ThreadPoolExecutor(1) as threads:
        try:
            yield threads.submit(keep)
        finally:
            stop.set()


def _exit_on_signals(stack: ExitStack) -> None:
    """By default, SIGTERM and a closed terminal would end Python without any cleaning up."""
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) == signal.SIG_DFL:  # Under nohup, it stays ignored.
                signal.signal(number, lambda number, _: sys.exit(128 + number))
                stack.callback(signal.signal, number, signal.SIG_DFL)
