"""Gathers the kernels that the cache lacks, to compile them side by side behind one bar."""

import logging
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Protocol

from csplab.jit.compiling import cache
from csplab.system.clock import counted_as_compiling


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


Compilers = Callable[[Collection[Job], Callable[[], object]], None]
"""Other processes, which fill the cache with these jobs, and call that function after each."""

_log = logging.getLogger(__name__)
_say_once = lru_cache(_log.info)

_BAR = "Compiling {n}/{total} kernels |{bar}| {elapsed} ({desc})"


class Missing(Protocol):
    """A kernel for one signature, whose code this process lacks."""

    def job(self) -> Job: ...

    def compile(self) -> None: ...

    def is_cached(self) -> bool: ...


@dataclass
class Batch:
    """Kernels that wait to be compiled, here or else by the `compilers`."""

    compilers: Compilers | None = None
    missing: list[Missing] = field(default_factory=list)

    def jobs(self) -> list[Job]:
        return [kernel.job() for kernel in self.missing]

    def compile(self) -> None:
        """Afterwards, this process can call them all."""
        if not self.missing:
            return
        count = len(self.missing)
        with counted_as_compiling(), _progress(count) as advance:
            if self.compilers and count > 1 and cache.is_writable() and not _is_worker():
                self.compilers(self.jobs(), advance)
            while self.missing:
                self.missing.pop().compile()  # It only loads what another process has compiled.
                advance()


_open_batch: ContextVar[Batch | None] = ContextVar("open_batch", default=None)


@contextmanager
def gathering(compilers: Compilers | None = None) -> Iterator[Batch]:
    """Within it, missing kernels wait until a search starts its clock, or one of them is called."""
    batch = Batch(compilers)
    token = _open_batch.set(batch)
    try:
        yield batch
    finally:
        _open_batch.reset(token)


def request(kernel: Missing, at_once: bool) -> None:
    """With no batch open, it is compiled at once in any case."""
    gathered = _open_batch.get()
    batch = gathered or Batch()
    if kernel not in batch.missing:
        batch.missing.append(kernel)
    if at_once or not gathered:
        batch.compile()


def compile_gathered() -> None:
    if batch := _open_batch.get():
        batch.compile()


def compile_for_others(jobs: Collection[Job], compilers: Compilers) -> None:
    """Fills the cache, and loads nothing into this process."""
    if jobs and not cache.is_writable():
        _log.warning("Each worker compiles for itself (no writable cache: set CSPLAB_CACHE).")
    elif jobs:
        with counted_as_compiling(), _progress(len(jobs)) as advance:
            compilers(jobs, advance)
    cache.remove_unused()


@contextmanager
def _progress(count: int) -> Iterator[Callable[[], object]]:
    """A bar on a terminal, one line in a log, and nothing from a worker, whose parent has a bar."""
    note = "once for this machine" if cache.is_writable() else "no writable cache: set CSPLAB_CACHE"
    if _is_worker():  # Even a hidden bar takes a semaphore, which a stopped worker would leak.
        yield lambda: None
    elif sys.stderr is None or not sys.stderr.isatty():
        _say_once(f"Compiling {count} kernel{'' if count == 1 else 's'} ({note}).")
        yield lambda: None
    else:
        from tqdm import tqdm

        with tqdm(total=count, desc=note, bar_format=_BAR, mininterval=0, leave=False) as bar:
            yield lambda: bar.update(min(1, count - bar.n))


def _is_worker() -> bool:
    """Whether this is one of several processes that already share the cores and the screen."""
    import multiprocessing

    return multiprocessing.parent_process() is not None
