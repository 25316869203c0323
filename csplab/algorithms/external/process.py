"""Runs a solver's command, and gives each line that it prints with the time of its arrival."""

import codecs
import io
import os
import re
import shutil
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from time import perf_counter, sleep
from typing import IO, Self

from csplab.model.outcome import Outcome
from csplab.system.processes import Meter, dying_with_parent
from csplab.system.watching import must_stop

_PIPE_BYTES = 2**20
_MOST_WAITING_BYTES = 2**26  # Beyond that, the solver has to wait.
_BYTES_PER_LINE = 300  # A line counts as so many more, since even a short one takes time to read.
_LONGEST_LINE = 50_000_000
_PAUSE = 0.0005  # So that a solver that writes line by line does not have to wake us for each.
_LINES_BETWEEN_PAUSES = 200
_LONGEST_WAIT = 0.05


class Process:
    """A running command. Its process group is killed when the `with` block ends.

    On Linux, it is also killed if this process dies in any way. A thread only notes when output
    arrives, so that the solver's times do not depend on how long we take to read it.
    """

    def __init__(self, arguments: Sequence[str], stdin: IO[str] | None, folder: str | None) -> None:
        self._meter = Meter(counts_own=False)
        self._process = subprocess.Popen(
            arguments,
            bufsize=0,
            stdin=stdin or subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=folder,
            start_new_session=True,  # Else Ctrl-C would look like a solver that has finished.
            preexec_fn=dying_with_parent(),
        )
        self.began = perf_counter()
        self._meter.watch(self._process.pid)
        self.asked_at: float | None = None
        self.is_line_open = False
        """Whether the last line had no end."""
        self._chunks: SimpleQueue[tuple[float, bytes]] = SimpleQueue()
        self._received = self._taken = 0
        self._is_open, self._has_ended = True, False
        self._arrival, self._lines, self._open_line = self.began, deque[str](), ""
        utf_8 = codecs.getincrementaldecoder("utf-8")("replace")
        self._decoder = io.IncrementalNewlineDecoder(utf_8, translate=True)
        Thread(target=self._receive, daemon=True).start()

    def _receive(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe:
            if sys.platform == "linux":
                import fcntl

                with suppress(PermissionError):  # The user has too many large pipes.
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
            while self._is_open and (chunk := pipe.read(_PIPE_BYTES // 4)):
                self._chunks.put((perf_counter(), chunk))
                self._received += _weight_of(chunk)
                if len(chunk) < _PIPE_BYTES // 4:
                    sleep(_PAUSE)
                while self._is_open and self._received - self._taken > _MOST_WAITING_BYTES:
                    sleep(_PAUSE)
        self._chunks.put((perf_counter(), b""))

    def next_line(self, deadline: float) -> tuple[float, str | None]:
        """A time and the next line, which is None at the end of the output or at the deadline."""
        while not (self._lines or self._has_ended):
            try:
                wait = min(_LONGEST_WAIT, max(0, deadline - perf_counter()))
                self._take(*self._chunks.get(timeout=wait))
            except Empty:
                if perf_counter() >= deadline or (must_stop.is_set() and not self.asked_at):
                    return deadline, None
            if self._arrival >= deadline:
                break
        if self._arrival >= deadline:
            return deadline, None  # A line that came too late waits for a later deadline.
        if not self._lines:
            return self._arrival, None
        if len(self._lines) % _LINES_BETWEEN_PAUSES == _LINES_BETWEEN_PAUSES - 1:
            sleep(0)  # Lets the other thread have Python's lock.
        return self._arrival, self._lines.popleft().strip()

    def _take(self, arrival: float, chunk: bytes) -> None:
        self._taken += _weight_of(chunk)
        self._arrival, self._has_ended = arrival, not chunk
        *lines, rest = self._decoder.decode(chunk, final=not chunk).split("\n")
        if lines:
            lines[0], self._open_line = self._open_line + lines[0], ""
        self._open_line += rest
        self.is_line_open = len(self._open_line) > (_LONGEST_LINE if chunk else 0)
        if self.is_line_open:
            lines, self._open_line = [*lines, self._open_line], ""
        self._lines.extend(lines)

    def exit_code(self, patience: float | None = None) -> int | None:
        """None if it is still running after `patience` seconds."""
        try:
            return self._process.wait(patience)
        except subprocess.TimeoutExpired:
            return None

    def ask_to_stop(self) -> float:
        """Returns when it was first asked."""
        if self.asked_at is None:
            self.asked_at = perf_counter()
            self._meter.sample()
            self._signal(signal.SIGTERM)
        return self.asked_at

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
        self._meter.sample()
        self._signal(getattr(signal, "SIGKILL", signal.SIGTERM))
        self._process.wait()
        self._usage = self._meter.stop()

    def measured(self, outcome: Outcome) -> Outcome:
        """With what the program took, once it has ended."""
        return replace(outcome, **self._usage._asdict())


def _weight_of(chunk: bytes) -> int:
    return len(chunk) + _BYTES_PER_LINE * chunk.count(b"\n")


def find_program(name: str) -> str | None:
    """The absolute path of a program that is named by a path, or is on PATH."""
    found = shutil.which(Path(name).expanduser() if name.startswith("~/") else name)
    return found and str(Path(found).absolute())


_HEAD_BYTES = 500_000
_TAIL_LINES = 200
_TAIL_WIDTH = 2500


class Log:
    """The start and the end of a solver's output. The start goes to the file at once."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._room, self._unwritten = file, _HEAD_BYTES, 0
        self._tail: deque[str] = deque(maxlen=_TAIL_LINES)

    def add(self, line: str) -> None:
        self._tail.append(line[:_TAIL_WIDTH])
        if self._room > 0:
            self._room -= self._file.write(f"{line[:_HEAD_BYTES]}\n".encode())
        else:
            self._unwritten += 1

    def last_words(self) -> str:
        return repr(" ".join(list(self._tail)[-3:])[-300:]) if self._tail else "no output"

    def content(self) -> bytes:
        kept = list(self._tail)[-self._unwritten :] if self._unwritten else []
        if dropped := self._unwritten - len(kept):
            kept.insert(0, f"[{dropped:,} lines are left out]")
        self._file.seek(0)
        return self._file.read() + "".join(f"{line}\n" for line in kept).encode()

    def first_match(self, pattern: str) -> str | None:
        """Its group, in the first line that it is found in."""
        matches = map(re.compile(pattern).search, self.content().decode().splitlines())
        return next((found[1] for found in matches if found), None)
