"""What a process has started: what all of it uses, and that none of it outlives its run."""

import ctypes
import os
import re
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import psutil

from csplab.system.clock import compile_seconds

_SET_PARENT_DEATH_SIGNAL = 1
_SET_CHILD_SUBREAPER = 36


def adopt_orphans() -> None:
    """On Linux, a descendant whose parent ends then stays a descendant of this process."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def dying_with_parent() -> Callable[[], object] | None:
    """A `preexec_fn` with which, on Linux, a child ends however this process does."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def kill_descendants(pid: int) -> None:
    """Repeats until none is new, since one may start another just before it is killed."""
    killed: set[psutil.Process] = set()
    while fresh := set(descendants(pid)) - killed:
        for process in fresh:
            with suppress(psutil.Error):
                process.kill()
        killed |= fresh


def clear_children() -> None:
    """Kills and reaps all that this process has started. With nothing, it is one system call."""
    if sys.platform == "linux":
        with suppress(ChildProcessError):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
            kill_descendants(os.getpid())
            psutil.wait_procs(descendants(os.getpid()), timeout=2)


def resident_bytes(pid: int) -> int:
    """Of a process and all its descendants."""
    with suppress(psutil.Error):
        return sum(_sizes_of(process)[0] for process in (psutil.Process(pid), *descendants(pid)))
    return 0


_SWITCHES_PER_SECOND = 10
_SHARE_BETWEEN_SAMPLES = 0.05  # Of the time so far.
_SECONDS_BETWEEN_SAMPLES = (0.0003, 0.1)  # At least, and at most.
_SHARE_FOR_LISTING = 0.02  # Finding the descendants takes a look at every process of the machine.
_SECONDS_TO_FIRST_LISTING = 0.01  # A short run would end during one, and go unsampled.


class _Totals(NamedTuple):
    """Without compiling."""

    seconds: float = 0.0
    own_cpu: float = 0.0
    ended_cpu: float = 0.0  # of the children that have been waited for
    switches: int = 0  # how often a core was taken away
    largest_ended: int = 0  # in bytes. It is the largest of this process's whole life.

    @classmethod
    def now(cls) -> "_Totals":
        if sys.platform == "win32":
            return cls()
        import resource

        own, ended = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return cls(
            perf_counter() - compile_seconds(),
            own.ru_utime + own.ru_stime - compile_seconds(),
            ended.ru_utime + ended.ru_stime,
            own.ru_nivcsw + ended.ru_nivcsw,
            ended.ru_maxrss * (1 if sys.platform == "darwin" else 1024),
        )


class Usage(NamedTuple):
    cpu_seconds: float
    peak_memory: float  # in MB
    waited_seconds: float  # for a core


class Meter:
    """Measures from its making until `stop`. An outside program is measured without us."""

    def __init__(self, counts_own: bool) -> None:
        self._counts_own, self._own, self._peak = counts_own, psutil.Process(), 0
        self._earlier = set() if counts_own else set(self._own.children(recursive=True))
        self._known: list[psutil.Process] = []
        self._stopped, self._sampler = threading.Event(), threading.Thread(target=self._watch)
        if counts_own:
            with suppress(OSError):  # So Linux forgets the peak of earlier runs.
                Path("/proc/self/clear_refs").write_text("5")
        self._before = _Totals.now()

    def watch(self, *pids: int) -> None:
        """Samples the descendants from now on, since nothing else has the sum of their memory."""
        self._known = list(map(psutil.Process, pids))
        self.sample()
        self._sampler.start()

    def _watch(self) -> None:
        next_listing = (began := perf_counter()) + _SECONDS_TO_FIRST_LISTING
        least, most = _SECONDS_BETWEEN_SAMPLES
        while not self._stopped.wait(
            min(most, max(least, _SHARE_BETWEEN_SAMPLES * (perf_counter() - began)))
        ):
            self.sample()
            if (now := perf_counter()) >= next_listing:
                self._list()
                next_listing = now + (perf_counter() - now) / _SHARE_FOR_LISTING

    def _list(self) -> None:
        self._known = [p for p in self._own.children(recursive=True) if p not in self._earlier]

    def sample(self) -> None:
        sizes = list(map(_sizes_of, [self._own] * self._counts_own + self._known))
        self._peak = max(self._peak, sum(now for now, _ in sizes), *(peak for _, peak in sizes))

    def stop(self) -> Usage:
        self._stopped.set()
        if self._sampler.is_alive():
            self._sampler.join()
            self._list()
        self.sample()
        before, after = self._before, _Totals.now()
        cpu = after.ended_cpu - before.ended_cpu + sum(map(_cpu_of, self._known))
        own_cpu, seconds = max(0.0, after.own_cpu - before.own_cpu), after.seconds - before.seconds
        # A child's figure starts from this process's size, so only a larger one says anything.
        if after.largest_ended > max(before.largest_ended, _sizes_of(self._own)[1]):
            self._peak = max(self._peak, after.largest_ended)
        # A solver may sleep of its own accord, so idle time counts only if it was often pushed off.
        was_pushed = after.switches - before.switches >= 2 + _SWITCHES_PER_SECOND * seconds
        waited = max(0.0, seconds - cpu - own_cpu) if was_pushed else 0.0
        return Usage(cpu + own_cpu * self._counts_own, self._peak / 1e6, waited)


def _sizes_of(process: psutil.Process) -> tuple[int, int]:
    """Its resident bytes now, and at its peak where the system tells that."""
    with suppress(OSError, ValueError):
        status = Path(f"/proc/{process.pid}/status").read_bytes()
        peak, now = (1024 * int(size) for size in re.findall(rb"Vm(?:HWM|RSS):\s*(\d+)", status))
        return now, peak
    with suppress(psutil.Error):
        return (process.memory_info().rss,) * 2
    return 0, 0


def _cpu_of(process: psutil.Process) -> float:
    """With that of the children that it has waited for."""
    with suppress(psutil.Error):
        return float(sum(process.cpu_times()[:4]))
    return 0.0
