"""The loop of a worker process."""

import importlib
import logging
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from time import monotonic
from typing import NamedTuple

from csplab.system import clock
from csplab.system.processes import adopt_orphans, clear_children, kill_descendants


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
