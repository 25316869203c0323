"""Tasks on the workers of a Dask scheduler.

The parent picks the worker for each batch, as it does in the local pool. So the runs on one
instance stay together, and a worker gets nothing before its version has been checked.
"""

import asyncio
import concurrent.futures
import gc
import logging
import pickle
import threading
import uuid
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from math import inf
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, NamedTuple

import dask
from distributed import Client, Future, Security

from csplab.runner.executors import remote
from csplab.runner.executors.base import (
    HEARTBEAT_SECONDS,
    Backlog,
    Consumer,
    Death,
    TaskResult,
    WorkerSettings,
    say,
    warn,
)
from csplab.system.errors import InputError

_CONNECT_SECONDS = 4
_SILENCE_SECONDS = 30

_Answer = concurrent.futures.Future[Any]


class Connection:
    """All that the executor asks of a scheduler."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self.address: str = client.scheduler.address
        self._is_lost = False

    def lost(self, cause: str) -> InputError:
        self._is_lost = True
        return InputError(
            f"{self.address}: the scheduler was lost ({cause}). Finished runs are stored, and "
            "`run` goes on from them."
        )

    def require_open(self) -> None:
        if self._client.status != "running":
            raise self.lost("it closed the connection")

    def thread_counts(self) -> dict[str, int]:
        """The number of threads of each worker, by its address."""

        async def ask() -> Any:
            while self._client.status == "running":
                with suppress(OSError):  # A busy scheduler may be slow to accept a connection.
                    return await self._client.nthreads()
                await asyncio.sleep(0.1)
            return {}

        answer = self._start(ask)
        if not _arrives(answer, _SILENCE_SECONDS):
            answer.cancel()
            raise self.lost(f"it has not answered for {_SILENCE_SECONDS} s")
        self.require_open()
        return dict(answer.result())

    def submit(self, worker: str, *call: Any) -> Future:
        return self._client.submit(*call, workers=[worker], pure=False)

    def fetch(self, future: Future, worker: str) -> Any:
        """The result of a finished task, or None if its worker has gone with it."""
        return self._from_workers(lambda: future, [worker])

    def call_on(self, workers: list[str], *call: Any) -> dict[str, Any]:
        """What a function returns or raises on each worker. Those that have gone may be missing."""
        if not workers:
            return {}
        answers = self._from_workers(
            lambda: self._client.run(*call, workers=workers, on_error="return"), workers
        )
        return dict(answers or {})

    def call_before_leaving(self, workers: list[str], *call: Any) -> None:
        """Waits only briefly, and ignores errors."""
        if workers and not self._is_lost and self._client.status == "running":
            answer = self._start(
                lambda: self._client.run(*call, workers=workers, on_error="ignore")
            )
            _arrives(answer, _CONNECT_SECONDS)
            answer.cancel()

    def _from_workers(self, ask: Callable[[], Awaitable[Any]], workers: list[str]) -> Any:
        """Waits for as long as the scheduler answers, and still knows all these workers."""
        answer = self._start(ask)
        while not _arrives(answer, 1):
            if not self.thread_counts().keys() >= set(workers) and answer.cancel():
                return None
        try:
            return answer.result()
        except (OSError, concurrent.futures.CancelledError):
            self.thread_counts()  # It raises if the fault is the scheduler's.
            return None

    def _start(self, ask: Callable[[], Awaitable[Any]]) -> _Answer:
        """In the client's own thread, its methods return at once with something to await."""

        async def asking() -> Any:
            return await ask()

        return asyncio.run_coroutine_threadsafe(asking(), self._client.loop.asyncio_loop)


def _arrives(answer: _Answer, seconds: int) -> bool:
    """Counts waits of a second, so that time spent suspended, as by Ctrl-Z, is not silence."""
    return any(concurrent.futures.wait([answer], timeout=1).done for _ in range(seconds))


@contextmanager
def connected(address: str, security: Security | None = None) -> Iterator[Connection]:
    with dask.config.set({"distributed.comm.timeouts.connect": f"{_CONNECT_SECONDS}s"}):
        client = _connect(address, security)
        try:
            yield Connection(client)
        finally:
            with suppress(Exception):
                client.close(timeout=_CONNECT_SECONDS)


def _connect(address: str, security: Security | None) -> Client:
    """In a thread, since Dask waits forever on a port that accepts it and then says nothing."""
    answer: _Answer = concurrent.futures.Future()

    def connect() -> None:
        try:
            made = Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False, security=security
            )
        except Exception as error:  # Dask raises many kinds, as for an address that needs TLS.
            made = str(error)
        if not isinstance(made, Client):
            gc.collect()  # Collected while another starts, the half-made client would deadlock.
        answer.set_result(made)

    threading.Thread(target=connect, name="connecting", daemon=True).start()
    outcome = f"it was silent for {_SILENCE_SECONDS} s"
    if _arrives(answer, _SILENCE_SECONDS):
        outcome = answer.result()
    if isinstance(outcome, Client):
        return outcome
    raise InputError(
        f"{address}: no Dask scheduler answers there ({outcome}). Start one with "
        "`dask scheduler`, and give the address that it prints."
    )


@contextmanager
def dask_silenced() -> Iterator[None]:
    """Dask logs a traceback for each thing that we report in a line."""
    names = ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio")
    with ExitStack() as stack:
        for logger in map(logging.getLogger, names):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield


MOST_LOSSES = 5

_WAVE_SECONDS = 60


class Losses:
    """How many workers each task has lost.

    Jobs that started together reach their walltime together, and a task may then be handed from
    one ending job to the next. Such a wave counts as one loss.
    """

    def __init__(self) -> None:
        self._records: dict[int, tuple[int, float, Any]] = {}
        """By a task's id: how many, when the latest was, and the task, which so keeps that id."""

    def add(self, task: Any, worker_admitted: float, now: float) -> int:
        """Returns the task's losses so far."""
        losses, latest, _ = self._records.get(id(task), (0, -inf, task))
        if worker_admitted > latest or now - latest > _WAVE_SECONDS:
            self._records[id(task)] = losses + 1, now, task
        return self._records[id(task)][0]


_BATCH_SECONDS = 1.0
_REFRESH_SECONDS = 1.0
_MOST_ADMISSION_ERRORS = 3


class _WorkerThread(Consumer):
    """One thread of a worker."""

    def __init__(self, worker: str, environment: Mapping[str, str]) -> None:
        super().__init__(_BATCH_SECONDS / 2)
        self.worker, self.environment = worker, environment
        self.admitted = monotonic()
        self.in_flight = 0
        self.most_in_flight = 1
        """While tasks are short, a second batch waits, so that the thread never does."""


class _Batch(NamedTuple):
    thread: _WorkerThread
    tasks: list[Any]


class Cluster:
    """The executor for Dask. Workers may join and leave at any time."""

    def __init__(
        self, connection: Connection, settings: WorkerSettings, launcher: _Answer | None = None
    ) -> None:
        """`launcher` starts the workers. If it gives up, its error ends the experiment."""
        self._connection, self._launcher = connection, launcher
        self._session, self._settings = uuid.uuid4().hex, pickle.dumps(settings)
        self._threads: dict[str, list[_WorkerThread]] = {}
        self._refused: set[str] = set()
        self._admission_errors: Counter[str] = Counter()
        self._in_flight: dict[Future, _Batch] = {}
        self._finished: SimpleQueue[Future] = SimpleQueue()
        self._losses = Losses()
        self._refreshed = -_REFRESH_SECONDS
        self._is_waiting = False

    def map(
        self, function: Callable[[Any], Any], groups: Iterable[Iterable[Any]]
    ) -> Iterator[list[TaskResult]]:
        backlog = Backlog(groups)
        while self._in_flight or not backlog.is_empty():
            if self._launcher and self._launcher.done():
                self._launcher.result()
            try:
                self._connection.require_open()
                ended = self._refresh_workers(backlog)
                self._dispatch(function, backlog)
                ended += self._receive(backlog)
            except InputError:
                raise
            except Exception as error:  # Dask raises many kinds when its scheduler has gone.
                raise self._connection.lost(f"{type(error).__name__}: {error}") from None
            yield ended

    def close(self) -> None:
        """A session that this fails to close expires by itself."""
        workers = list(self._threads)
        self._connection.call_before_leaving(workers, remote.close_session, self._session)

    def _refresh_workers(self, backlog: Backlog) -> list[TaskResult]:
        """Admits the new workers, and takes back the batches of those that have gone."""
        if monotonic() - self._refreshed < _REFRESH_SECONDS:
            return []
        thread_counts, self._refreshed = self._connection.thread_counts(), monotonic()
        self._refused &= thread_counts.keys()
        self._threads = {
            worker: threads for worker, threads in self._threads.items() if worker in thread_counts
        }
        new = thread_counts.keys() - self._threads.keys() - self._refused
        for worker, environment in self._admit(sorted(new)).items():
            count = thread_counts[worker]
            self._threads[worker] = [_WorkerThread(worker, environment) for _ in range(count)]
        if thread_counts and self._refused == thread_counts.keys():
            raise InputError(f"{self._connection.address}: every worker was refused.")
        if not self._threads and not self._is_waiting:
            say(f"Waiting for a worker to join {self._connection.address}.")
        self._is_waiting = not self._threads
        gone = [f for f, own in self._in_flight.items() if own.thread.worker not in thread_counts]
        return [ended for future in gone for ended in self._take_back(future, backlog)]

    def _admit(self, workers: list[str]) -> dict[str, Mapping[str, str]]:
        """Opens a session on each worker that has our csplab, and returns their environments."""
        ours, environments = remote.identify().version, {}
        for worker, answer in self._connection.call_on(workers, remote.identify).items():
            if not isinstance(answer, remote.Identity):
                self._count_admission_error(worker, answer)
            elif answer.version != ours:
                self._refuse(worker, f"its csplab is {answer.version}, not {ours}")
            else:
                environments[worker] = answer.environment
        errors = self._connection.call_on(
            list(environments), remote.open_session, self._session, self._settings
        )
        for worker, error in errors.items():
            if error is not None:
                self._count_admission_error(worker, error)
        return {worker: environments[worker] for worker, error in errors.items() if error is None}

    def _count_admission_error(self, worker: str, error: object) -> None:
        """A worker on its way out fails too, so only one that keeps failing is reported."""
        self._admission_errors[worker] += 1
        if self._admission_errors[worker] < _MOST_ADMISSION_ERRORS:
            return
        if not isinstance(error, OSError):
            self._refuse(worker, f"it cannot load csplab: {error!r}")
        elif self._admission_errors[worker] == _MOST_ADMISSION_ERRORS:
            warn(f"The scheduler cannot reach the worker {worker}, and keeps trying: {error}")

    def _refuse(self, worker: str, reason: str) -> None:
        warn(f"Refused the worker {worker}: {reason}.")
        self._refused.add(worker)

    def _dispatch(self, function: Callable[[Any], Any], backlog: Backlog) -> None:
        """Gives a batch to every idle thread, and only then a second to those that take one."""
        threads = [thread for threads in self._threads.values() for thread in threads]
        for level in (1, 2):
            for thread in threads:
                if thread.in_flight >= min(level, thread.most_in_flight):
                    continue
                if not (tasks := backlog.take(thread)):
                    return
                batch = pickle.dumps((function, tasks, _BATCH_SECONDS))
                future = self._connection.submit(
                    thread.worker, remote.run_batch, self._session, batch
                )
                thread.in_flight += 1
                self._in_flight[future] = _Batch(thread, tasks)
                future.add_done_callback(self._finished.put)

    def _receive(self, backlog: Backlog) -> list[TaskResult]:
        finished: list[Future] = []
        with suppress(Empty):
            finished.append(self._finished.get(timeout=HEARTBEAT_SECONDS))
            while True:
                finished.append(self._finished.get_nowait())
        ended = []
        for future in (future for future in finished if future in self._in_flight):
            if (answer := self._answer(future)) is None:
                # If the worker is still there, the next refresh admits it again.
                self._threads.pop(self._in_flight[future].thread.worker, None)
                ended += self._take_back(future, backlog)
                continue
            thread, tasks = self._in_flight.pop(future)
            results, seconds = pickle.loads(answer)
            thread.in_flight -= 1
            thread.adapt(len(results), seconds)
            thread.most_in_flight = 2 if seconds < 2 * _BATCH_SECONDS else 1
            backlog.give_back(tasks[len(results) :])
            for task, result in zip(tasks, results, strict=False):
                ended.append(TaskResult(task, result, thread.environment))
        return ended

    def _answer(self, future: Future) -> bytes | None:
        """What `run_batch` returned, or None if the batch has to be done again."""
        worker = self._in_flight[future].thread.worker
        if future.status == "finished":
            answer: bytes | None = self._connection.fetch(future, worker)
            return answer
        if future.status == "error":
            warn(f"A batch failed on {worker}: {future.exception()!r}")
        return None

    def _take_back(self, future: Future, backlog: Backlog) -> list[TaskResult]:
        """Returns a batch to the backlog, except a task that keeps taking its worker down."""
        thread, tasks = self._in_flight.pop(future)
        thread.in_flight -= 1
        future.release()
        if self._losses.add(tasks[0], thread.admitted, monotonic()) < MOST_LOSSES:
            backlog.give_back(tasks)
            return []
        backlog.give_back(tasks[1:])
        death = Death(f"Its Dask worker was lost {MOST_LOSSES} times.")
        return [TaskResult(tasks[0], death, thread.environment)]
