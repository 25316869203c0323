"""Worker processes that compile kernels side by side."""

from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, suppress
from functools import partial
from importlib import import_module

from csplab.jit.compiling.batch import Batch, Job, gathering
from csplab.system.machine import total_memory

_PROCESS_BYTES = 600_000_000


def gathering_for(processes: int) -> AbstractContextManager[Batch]:
    return gathering(partial(compile_in_processes, processes) if processes > 1 else None)


def compile_in_processes(most: int, jobs: Collection[Job], on_done: Callable[[], object]) -> None:
    """If a job fails here, the process that needs its kernel compiles it, and meets the error."""
    from csplab.runner.executors.base import WorkerSettings
    from csplab.runner.executors.supervisor import Pool

    size = min(most, len(jobs), max(1, total_memory() // _PROCESS_BYTES))
    largest_first = sorted(jobs, key=lambda job: job.size, reverse=True)
    with suppress(OSError), Pool(size, WorkerSettings()) as pool:
        for ended in pool.map(_compile, [largest_first]):
            for _ in ended:
                on_done()


def _compile(job: Job) -> None:
    with suppress(Exception):
        getattr(import_module(job.module), job.kernel).compile_job(job)
