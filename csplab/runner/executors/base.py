"""What every executor offers, how it hands out tasks, and what it tells the user meanwhile."""

import logging
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple, Protocol

from tqdm import tqdm

from csplab.config.resources import Limits

HEARTBEAT_SECONDS = 0.2


class Death(NamedTuple):
    """The result of a task whose process died, or was killed at a limit."""

    cause: str
    limit: str | None = None
    """The field of `Limits` that it passed."""
    seconds: float | None = None
    log: bytes | None = None
    exit_code: int | None = None

    @classmethod
    def by_exit(cls, code: int | None) -> "Death":
        how = f"exit code {code}"
        if code is not None and code < 0:
            hint = ", as when memory runs out" if code == -9 else ""
            how = f"{signal.strsignal(-code)}, signal {-code}{hint}"
        return cls(f"The worker process died ({how}).", exit_code=code)


class TaskResult(NamedTuple):
    """A task that has ended, with what its function returned, or else a Death."""

    task: Any
    result: Any
    environment: Mapping[str, str] | None = None
    """The versions and hardware, if the task was done on another machine."""


class WorkerSettings(NamedTuple):
    """What every worker process is told once."""

    limits: Limits = Limits()
    set_up: Callable[[], object] | None = None


class Executor(Protocol):
    def map(
        self, function: Callable[[Any], Any], groups: Iterable[Iterable[Any]]
    ) -> Iterator[list[TaskResult]]:
        """Yields tasks as they end, and a list at every heartbeat, even if it is empty.

        The tasks of one group are kept on one worker as far as that leaves none idle.
        """


_log = logging.getLogger(__name__)


def say(message: str, level: int = logging.INFO) -> None:
    """Logs it on a line of its own, above the progress bar."""
    with tqdm.external_write_mode(sys.stderr):
        _log.log(level, message)


def warn(message: str) -> None:
    say(message, logging.WARNING)


_LARGEST_BATCH = 256


class Consumer:
    """A worker, as the backlog sees it: the group that it is on, and the size of its batches."""

    def __init__(self, batch_seconds: float) -> None:
        self.group: Iterator[Any] = iter(())
        self.batch_size = 1
        self._batch_seconds = batch_seconds

    def adapt(self, done: int, seconds: float) -> None:
        """Sizes the next batch to take about `batch_seconds`, at the pace of the last one."""
        fitting = int(done * self._batch_seconds / max(seconds, 1e-9))
        self.batch_size = max(1, min(fitting, 4 * self.batch_size, _LARGEST_BATCH))


class Backlog:
    """The tasks that no worker has yet."""

    def __init__(self, groups: Iterable[Iterable[Any]]) -> None:
        self._unopened = map(iter, groups)
        self._open: dict[Iterator[Any], None] = {}
        self._returned: deque[Any] = deque()

    def take(self, consumer: Consumer) -> list[Any]:
        """What was given back, the consumer's own group, new ones, and then those of others."""
        size = consumer.batch_size
        batch: list[Any] = []
        while self._returned and len(batch) < size:
            batch.append(self._returned.popleft())
        for group in chain([consumer.group], self._unopened, list(self._open)):
            consumer.group, self._open[group] = group, None
            batch += islice(group, size - len(batch))
            if len(batch) == size:
                break
            del self._open[group]
        return batch

    def give_back(self, tasks: Sequence[Any]) -> None:
        self._returned.extendleft(reversed(tasks))

    def is_empty(self) -> bool:
        self.give_back(tasks := self.take(Consumer(0)))
        return not tasks
