"""Runs a solver's command, and gives each line that it prints with the time of its arrival."""

import os
import shutil
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, Full, Queue
from threading import Thread
from time import perf_counter
from typing import IO, Self

from csplab.system.processes import dying_with_parent

_MOST_WAITING = 10_000
_LONGEST_LINE = 50_000_000
_LONGEST_WAIT = 3600


class Process:
    """A running command. Its process group is killed when the `with` block ends.

    On Linux, it is also killed if this process dies in any way.
    """

    def __init__(self, arguments: Sequence[str], stdin: IO[str] | None, folder: str | None) -> None:
        self._process = subprocess.Popen(
            arguments,
            stdin=stdin or subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=folder,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,  # Else Ctrl-C would look like a solver that has finished.
            preexec_fn=dying_with_parent(),
        )
        self._lines: Queue[tuple[float, str | None]] = Queue(_MOST_WAITING)
        self._next: tuple[float, str | None] | None = None
        self._is_open = True
        self.is_line_open = False
        """Whether the last line had no end."""
        Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as lines:
            while self._is_open and (line := lines.readline(_LONGEST_LINE)):
                self._put(line)
        self._put(None)

    def _put(self, line: str | None) -> None:
        arrival = perf_counter()
        while self._is_open:
            with suppress(Full):
                return self._lines.put((arrival, line), timeout=0.1)
        return None

    def next_line(self, deadline: float) -> tuple[float, str | None]:
        """A time and the next line, which is None at the end of the output or at the deadline."""
        while self._next is None:
            try:
                wait = min(_LONGEST_WAIT, max(0, deadline - perf_counter()))
                self._next = self._lines.get(timeout=wait)
            except Empty:
                if perf_counter() >= deadline:
                    break
        if self._next is None or self._next[0] >= deadline:
            return deadline, None  # A line that came too late waits for a later deadline.
        (arrival, line), self._next = self._next, None
        if line is None:
            self._next = arrival, None  # The end stays the end.
            return arrival, None
        self.is_line_open = not line.endswith("\n")
        return arrival, line.strip()

    def exit_code(self, patience: float | None = None) -> int | None:
        """None if it is still running after `patience` seconds."""
        try:
            return self._process.wait(patience)
        except subprocess.TimeoutExpired:
            return None

    def ask_to_stop(self) -> None:
        self._signal(signal.SIGTERM)

    def _signal(self, number: int) -> None:
        if not hasattr(os, "killpg"):
            self._process.kill()
            return
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, number)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_open = False
        self._signal(getattr(signal, "SIGKILL", signal.SIGTERM))
        self._process.wait()


def find_program(name: str) -> str | None:
    """The absolute path of a program that is named by a path, or is on PATH."""
    found = shutil.which(Path(name).expanduser() if name.startswith("~/") else name)
    return found and str(Path(found).absolute())
