"""The versions and hardware that runs are made with."""

import math
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

import psutil

from csplab.system.cgroups import cpu_quota
from csplab.system.version import __version__

_CPUS = Path("/sys/devices/system/cpu")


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


def _cpu_name() -> str:
    info = Path("/proc/cpuinfo")
    if info.exists() and (found := re.search(r"^model name\s*: (.+)", info.read_text(), re.M)):
        return found[1]
    return platform.processor() or "unknown"
