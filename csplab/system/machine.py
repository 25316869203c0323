"""The memory and the cores that this process may use, and the machine that it runs on.

Containers and batch systems confine a process by Linux's control groups. These are nested, and a
limit on any group above the process's own binds it too.
"""

import gc
import math
import os
import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path, PurePosixPath

import psutil

from csplab.system.errors import InputError
from csplab.system.version import __version__


def memory_limit(root: Path = Path("/")) -> int | None:
    """The tightest limit in bytes, if there is one."""
    limits = [
        limit
        for group in _groups("memory", root)
        for name in ("memory.max", "memory.limit_in_bytes")
        for limit in _numbers(group / name)
    ]
    return min(limits, default=None)


def cpu_quota(root: Path = Path("/")) -> float | None:
    """The tightest quota in cores, if there is one."""
    quotas = []
    for group in _groups("cpu", root):
        version_1 = _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        match _numbers(group / "cpu.max") or version_1:
            case [quota, period]:
                quotas.append(quota / period)
    return min(quotas, default=None)


def _groups(controller: str, root: Path) -> Iterator[Path]:
    """The folders of this process's group and of those above it, in either version of cgroups."""
    own: dict[str, PurePosixPath] = {}
    for line in _text(root / "proc/self/cgroup").splitlines():
        if found := re.fullmatch(r"\d+:([^:]*):(.*)", line):
            own |= dict.fromkeys(found[1].split(","), PurePosixPath(found[2]))
    for line in _text(root / "proc/self/mountinfo").splitlines():
        if not (found := re.fullmatch(r"(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S* (\S+)", line)):
            continue
        top, mount_point, kind, options = map(_unescaped, found.groups())
        if kind == "cgroup" and controller not in options.split(","):
            continue
        group = own.get(controller if kind == "cgroup" else "")
        # A container may have only a branch of the tree mounted.
        if group and group.is_relative_to(top) and ".." not in group.relative_to(top).parts:
            below = group.relative_to(top)
            yield from (root / mount_point.lstrip("/") / part for part in (below, *below.parents))


def _unescaped(field: str) -> str:
    """The kernel writes blanks and backslashes in octal."""
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)


def _numbers(file: Path) -> list[int]:
    """The positive ones. No limit is written as `max` or -1."""
    return [int(word) for word in _text(file).split() if word.isdecimal() and int(word) > 0]


def _text(file: Path) -> str:
    try:
        return file.read_text(errors="surrogateescape")
    except OSError:
        return ""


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
    if found := re.search(r"^model name\s*: (.+)", _text(Path("/proc/cpuinfo")), re.M):
        return found[1]
    return platform.processor() or "unknown"
