"""The Dask scheduler that the jobs join, and their workers. They speak only TLS."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import dask
from distributed import Scheduler, SchedulerPlugin, Security, SpecCluster, Worker

from csplab.config.resources import BatchSystem
from csplab.runner.executors.batch.script import site_setting
from csplab.system.errors import InputError


class _WithoutHttp:
    """Even without a dashboard, Dask would serve logs, metrics and a proxy to anyone."""

    def start_http_server(self, *_: object, **__: object) -> None:
        """Opens no port."""


class SchedulerWithoutHttp(_WithoutHttp, Scheduler):  # type: ignore[misc]
    pass


class WorkerWithoutHttp(_WithoutHttp, Worker):  # type: ignore[misc]
    pass


_CLOSE_SECONDS = 10


class Roster(SchedulerPlugin):  # type: ignore[misc]
    """The names of the workers. The scheduler's thread writes them, and any other may read."""

    def __init__(self) -> None:
        self.ever_joined: set[str] = set()
        self._by_address: dict[str, str] = {}

    def present(self) -> set[str]:
        return set(self._by_address.copy().values())

    def add_worker(self, scheduler: Scheduler, worker: str) -> None:
        self._by_address[worker] = name = str(scheduler.workers[worker].name)
        self.ever_joined.add(name)

    def remove_worker(self, scheduler: Scheduler, worker: str, **kwargs: Any) -> None:
        self._by_address.pop(worker, None)


def write_credentials(security: Security, folder: Path) -> list[str]:
    """Writes files that only this user can read. Returns a worker's arguments that name them."""
    contents = {
        "--tls-ca-file": security.tls_ca_file,
        "--tls-cert": security.tls_worker_cert,
        "--tls-key": security.tls_worker_key,
    }
    arguments = []
    for option, content in contents.items():
        path = folder / f"{option.removeprefix('--')}.pem"
        path.touch(0o600, exist_ok=False)
        path.write_text(content)
        arguments += [option, str(path)]
    return arguments


@contextmanager
def running_scheduler(options: BatchSystem, security: Security, roster: Roster) -> Iterator[Any]:
    site = site_setting(options, "scheduler-options") or {}
    given = {key.replace("-", "_"): value for key, value in site.items()}
    if "host" not in given and "interface" not in given:
        given["interface"] = options.interface or site_setting(options, "interface")
    has_dashboard = given.get("dashboard", bool(given.get("dashboard_address")))
    specification = {
        "cls": Scheduler if has_dashboard else SchedulerWithoutHttp,
        "options": given | {"protocol": "tls", "security": security, "plugins": [roster]},
    }
    try:
        # The scheduler is idle for as long as the jobs are queued, and has to outlast that.
        with dask.config.set({"distributed.scheduler.idle-timeout": None}):
            cluster = SpecCluster(
                scheduler=specification,
                security=security,
                silence_logs=logging.CRITICAL,
                shutdown_on_close=False,
            )
    except RuntimeError as error:
        cause: BaseException = error
        while cause.__cause__:
            cause = cause.__cause__
        raise InputError(
            f"cluster: the Dask scheduler could not start: {str(cause).rstrip('.')}. Check "
            f"`interface`, and Dask's jobqueue.{options.system}.scheduler-options."
        ) from None
    try:
        yield cluster.scheduler
    finally:
        with suppress(Exception):
            cluster.close(timeout=_CLOSE_SECONDS)
