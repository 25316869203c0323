"""Picks where an experiment's runs are made."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from importlib.util import find_spec
from typing import NamedTuple

from csplab.config.reader import Experiment
from csplab.runner.executors.base import Executor, WorkerSettings
from csplab.runner.executors.supervisor import Pool
from csplab.runner.payload import install, packed_instances
from csplab.system.errors import missing_extra
from csplab.system.machine import physical_cores, total_memory, usable_cores

_log = logging.getLogger(__name__)

_WORKER_BYTES = 200_000_000


class ExecutorChoice(NamedTuple):
    """What the user asked for with `--jobs` and `--scheduler`."""

    jobs: int | None = None
    scheduler: str | None = None


@contextmanager
def open_executor(
    experiment: Experiment, choice: ExecutorChoice, runs: int | None
) -> Iterator[Executor]:
    """A scheduler's address comes first, then a number of local jobs, then the config's cluster."""
    options, plugins = experiment.options, experiment.catalog.plugins()
    if choice.scheduler is None and (choice.jobs or not options.cluster):
        wanted = choice.jobs or _default_jobs(experiment)
        size = _workers_that_fit(experiment, min(wanted, runs or wanted))
        with Pool(size, WorkerSettings(options.limits, partial(install, plugins, {}))) as pool:
            yield pool
        return

    needed = ["distributed"]
    if choice.scheduler is None:
        needed += ["dask_jobqueue", "cryptography"]
    if missing := [module for module in needed if not find_spec(module)]:
        title = "The cryptography package" if missing == ["cryptography"] else "Dask"
        raise missing_extra(title, "cluster", "dask-jobqueue cryptography")
    from csplab.runner.executors.cluster import Cluster, connected, dask_silenced

    instances = packed_instances(arm.instances for arm in experiment.arms)
    settings = WorkerSettings(options.limits, partial(install, plugins, instances))
    with dask_silenced(), ExitStack() as stack:
        if choice.scheduler is None and options.cluster:
            from csplab.runner.executors.batch.launch import launched
            from csplab.runner.executors.batch.script import on_whole_cores

            system = on_whole_cores(options.cluster) if experiment.is_timed else options.cluster
            yield stack.enter_context(launched(system, settings))
        else:
            connection = stack.enter_context(connected(str(choice.scheduler)))
            yield stack.enter_context(closing(Cluster(connection, settings)))


def _default_jobs(experiment: Experiment) -> int:
    """Under a time limit, each thread of a run gets a physical core to itself."""
    if not experiment.is_timed:
        return usable_cores()
    settings = (arm.setting for arm in experiment.arms)
    threads = [own.parameters["workers"] for own in settings if own.algorithm == "cp-sat"]
    return max(1, physical_cores() // max(threads, default=1))


def _workers_that_fit(experiment: Experiment, wanted: int) -> int:
    largest = max(arm.instances.footprint for arm in experiment.arms)
    fitting = max(1, total_memory() // (largest + _WORKER_BYTES))
    if fitting < wanted:
        _log.warning(f"Using {fitting} of {wanted} workers: memory holds no more such instances.")
    return min(wanted, fitting)
