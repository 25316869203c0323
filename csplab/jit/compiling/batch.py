"""Gathers the kernels that the cache lacks, to compile them side by side behind one bar."""

import importlib
import logging
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from queue import SimpleQueue
from threading import Thread
from typing import NamedTuple, Protocol

from csplab.jit.compiling import cache
from csplab.system.clock import counted_as_compiling
from csplab.system.machine import total_memory
from csplab.system.processes import dying_with_parent

_PROCESS_BYTES = 600_000_000
# Not `multiprocessing`, which would run the user's script again unless that guards against it.
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Job(NamedTuple):
    """A kernel to compile for one signature. A process can pass it on without importing Numba."""

    module: str
    kernel: str
    types: str
    """Of the arguments, as the cache knows them."""
    signature: bytes
    """The same as Numba's types, pickled."""
    size: int
    """Of the bytecode, with which the time to compile grows."""


def compile_in_processes(jobs: Collection[Job], most: int, on_done: Callable[[], object]) -> None:
    """If a job fails here, the process that needs its kernel compiles it, and meets the error."""
    waiting = deque(sorted(jobs, key=lambda job: job.size, reverse=True))
    done: SimpleQueue[Job] = SimpleQueue()
    count = min(most, len(jobs), max(1, total_memory() // _PROCESS_BYTES))
    with ExitStack() as stack:
        processes = []
        with suppress(OSError):
            for _ in range(count):
                processes.append(stack.enter_context(_start()))
                stack.callback(processes[-1].kill)  # Before its exit, which waits for it.
        for process in processes:
            Thread(target=_feed, args=(process, waiting, done), daemon=True).start()
        for _ in jobs if processes else ():
            done.get()
            on_done()


def _start() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        preexec_fn=dying_with_parent(),
    )


def _feed(process: "subprocess.Popen[bytes]", waiting: deque[Job], done: SimpleQueue[Job]) -> None:
    assert process.stdin
    assert process.stdout
    with suppress(IndexError):
        while job := waiting.popleft():
            with suppress(OSError, ValueError):  # The process has died, or has been stopped.
                pickle.dump(job, process.stdin)
                process.stdout.read(1)
            done.put(job)


def serve() -> None:
    """Takes jobs from standard input, and answers each with one byte."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with suppress(EOFError):
        while job := pickle.load(sys.stdin.buffer):
            with suppress(Exception):
                getattr(importlib.import_module(job.module), job.kernel).compile_job(job)
            answers.write(b".")
            answers.flush()


_log = logging.getLogger(__name__)

_BAR = "Compiling {n}/{total} kernels |{bar}| {elapsed} ({desc})"
_MOST_LINES = 2

_announced: list[str] = []


class Missing(Protocol):
    """A kernel for one signature, whose code this process lacks."""

    def job(self) -> Job: ...

    def compile(self) -> None: ...

    def is_cached(self) -> bool: ...


@dataclass
class Batch:
    """Kernels that wait to be compiled, by at most so many processes at once."""

    processes: int = 1
    missing: list[Missing] = field(default_factory=list)

    def add(self, kernel: Missing) -> None:
        if kernel not in self.missing:
            self.missing.append(kernel)

    def jobs(self) -> list[Job]:
        return [kernel.job() for kernel in self.missing]

    def compile(self) -> None:
        """Afterwards, this process can call them all."""
        if not self.missing:
            return
        count = len(self.missing)
        with counted_as_compiling(), _progress(count) as advance:
            is_parallel = min(count, self.processes) > 1 and cache.is_writable()
            if is_parallel and not _is_worker():
                compile_in_processes(self.jobs(), self.processes, advance)
            while self.missing:
                self.missing.pop().compile()  # It only loads what another process has compiled.
                advance()


_open_batch: ContextVar[Batch | None] = ContextVar("open_batch", default=None)


@contextmanager
def gathering(processes: int = 1) -> Iterator[Batch]:
    """Within it, missing kernels wait until a search starts its clock, or one of them is called."""
    batch = Batch(processes)
    token = _open_batch.set(batch)
    try:
        yield batch
    finally:
        _open_batch.reset(token)


def request(kernel: Missing, at_once: bool) -> None:
    """With no batch open, it is compiled at once in any case."""
    gathered = _open_batch.get()
    batch = gathered or Batch()
    batch.add(kernel)
    if at_once or not gathered:
        batch.compile()


def compile_gathered() -> None:
    if batch := _open_batch.get():
        batch.compile()


def compile_for_others(jobs: Collection[Job], processes: int) -> None:
    """Fills the cache, and loads nothing into this process."""
    if jobs and not cache.is_writable():
        _log.warning("Each worker compiles for itself (no writable cache: set CSPLAB_CACHE).")
    elif jobs:
        with counted_as_compiling(), _progress(len(jobs)) as advance:
            compile_in_processes(jobs, processes, advance)
    cache.remove_unused()


@contextmanager
def _progress(count: int) -> Iterator[Callable[[], object]]:
    """A bar on a terminal, one line in a log, and nothing from a worker, whose parent has a bar."""
    note = "once for this machine" if cache.is_writable() else "no writable cache: set CSPLAB_CACHE"
    if _is_worker():  # Even a hidden bar takes a semaphore, which a stopped worker would leak.
        yield lambda: None
    elif sys.stderr is None or not sys.stderr.isatty():
        _announce(f"Compiling {count} kernel{'' if count == 1 else 's'} ({note}).")
        yield lambda: None
    else:
        from tqdm import tqdm

        with tqdm(total=count, desc=note, bar_format=_BAR, mininterval=0, leave=False) as bar:
            yield lambda: bar.update(min(1, count - bar.n))


def _announce(message: str) -> None:
    if len(_announced) < _MOST_LINES:
        _announced.append(message)
        _log.info(message)


def _is_worker() -> bool:
    """Whether this is one of several processes that already share the cores and the screen."""
    import multiprocessing

    return multiprocessing.parent_process() is not None
