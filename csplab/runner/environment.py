"""The versions and hardware that runs are made with."""

import math
import os
import platform
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from time import perf_counter

import psutil

from csplab.system.cgroups import cpu_quota
from csplab.system.clock import compile_seconds
from csplab.system.version import __version__

_CPUS = Path("/sys/devices/system/cpu")
_SWITCHES_PER_SECOND = 10


def describe_environment() -> dict[str, str]:
    return {
        "csplab": __version__,
        "python": platform.python_version(),
        **{package: version(package) for package in ("numba", "llvmlite", "numpy")},
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": _cpu_name(),
    }


def usable_cores() -> int:
    """A CPU quota is rounded down, since a throttled run would get less out of a time budget."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, int(min(cores or 1, cpu_quota() or math.inf)))


def physical_cores() -> int:
    """Two threads of one core slow each other down, so they count once."""
    cpus = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    lists = [_CPUS / f"cpu{cpu}/topology/thread_siblings_list" for cpu in cpus]
    cores = len({path.read_text() for path in lists if path.exists()})
    return min(usable_cores(), cores or psutil.cpu_count(logical=False) or 1)


@contextmanager
def measuring_wait() -> Iterator[Callable[[], float]]:
    """Gives the seconds for which this process and its children were kept from a core.

    A solver may also sleep of its own accord, so idle time counts only if it was often pushed off.
    """
    before = _usage()
    yield lambda: max(0.0, wall - cpu) if switches >= 2 + _SWITCHES_PER_SECOND * wall else 0.0
    wall, cpu, switches = (now - then for now, then in zip(_usage(), before, strict=True))


def _usage() -> tuple[float, float, int]:
    """The time apart from compiling, the CPU time, and how often a core was taken away."""
    if sys.platform == "win32":
        return 0.0, 0.0, 0
    import resource

    both = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    cpu = sum(usage.ru_utime + usage.ru_stime for usage in both)
    return perf_counter() - compile_seconds(), cpu, sum(usage.ru_nivcsw for usage in both)


def _cpu_name() -> str:
    info = Path("/proc/cpuinfo")
    if info.exists() and (found := re.search(r"^model name\s*: (.+)", info.read_text(), re.M)):
        return found[1]
    return platform.processor() or "unknown"
