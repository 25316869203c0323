"""Refuses what cannot fit in memory, and pauses Python's garbage collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import psutil

from csplab.system.cgroups import memory_limit
from csplab.system.errors import InputError


@cache
def total_memory() -> int:
    """The bytes of memory that this machine has, or the container or batch job that we run in."""
    installed = int(psutil.virtual_memory().total)
    return min(installed, memory_limit() or installed)


def process_memory() -> int:
    """The most that one process can have, which `ulimit -v` may lower."""
    if not hasattr(psutil, "RLIMIT_AS"):
        return total_memory()
    limit = int(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return total_memory() if limit == psutil.RLIM_INFINITY else min(limit, total_memory())


def require_memory(size: int, subject: str) -> None:
    if size > (available := process_memory()):
        owner = "this machine has" if available == total_memory() else "a process may have"
        raise InputError(
            f"{subject} needs about {size / 1e9:,.1f} GB of memory, "
            f"and {owner} {available / 1e9:,.1f} GB."
        )


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes millions of objects, which it would scan for cycles again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
