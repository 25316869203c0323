"""Several runs on one problem at once, each on a core, of which the best counts.

The first is made in this process, which thus hears Ctrl-C and shows better costs as they come.
"""

import logging
import tempfile
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import inf
from pathlib import Path
from time import monotonic, sleep

from csplab.model.outcome import Outcome, StopReason
from csplab.runner.executors.base import Death, WorkerSettings
from csplab.runner.executors.supervisor import Pool
from csplab.system.errors import InputError
from csplab.system.watching import must_stop

_log = logging.getLogger(__name__)

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.5  # For a worker to hand in its best, once it has been told to stop.


def best_of(
    own: Callable[[], Outcome], others: Sequence[Callable[[], Outcome]], is_timed: bool
) -> tuple[int, Outcome]:
    """With its position. `others` are pickled. If `is_timed`, they end when the first run does."""
    found: dict[int, Outcome] = {}
    is_abandoned = threading.Event()
    with (
        tempfile.TemporaryDirectory() as folder,
        Pool(len(others), WorkerSettings()) as pool,
        ThreadPoolExecutor(1) as threads,
    ):
        stop_file = Path(folder) / "stop"

        def collect() -> None:
            deadline = inf
            for ended in pool.map(partial(_make, stop_file), [[run] for run in others]):
                for run, result, _ in ended:
                    outcome = Outcome.failure(result.cause) if isinstance(result, Death) else result
                    found[1 + others.index(run)] = outcome
                if any(map(_settles, list(found.values()))) or must_stop.is_set():
                    must_stop.set()
                    stop_file.touch()
                    deadline = min(deadline, monotonic() + _GRACE_SECONDS)
                if is_abandoned.is_set() or monotonic() > deadline:
                    return

        collecting = threads.submit(collect)
        try:
            found[0] = own()
            if is_timed or _settles(found[0]):
                stop_file.touch()
                must_stop.set()
            if not _settles(found[0]):
                collecting.result()
        finally:
            is_abandoned.set()
    for outcome in found.values():
        if outcome.error:
            _log.warning(f"One of the runs failed: {outcome.error}")
    return min(found.items(), key=lambda item: (_rank(item[1]), item[0]))


def _settles(outcome: Outcome) -> bool:
    return outcome.stop_reason in (StopReason.PROOF, StopReason.TARGET)


def _rank(outcome: Outcome) -> tuple[float, bool, bool]:
    return inf if outcome.cost is None else outcome.cost, not _settles(outcome), bool(outcome.error)


def _make(stop_file: Path, run: Callable[[], Outcome]) -> Outcome:
    def watch() -> None:
        while not stop_file.exists():
            sleep(_POLL_SECONDS)
        must_stop.set()

    logging.disable(logging.WARNING)  # The first run has said it all.
    threading.Thread(target=watch, daemon=True).start()
    try:
        return run()
    except InputError as error:
        return Outcome.failure(str(error))
