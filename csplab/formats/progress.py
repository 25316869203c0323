"""Shows on stderr that a file is loading, once it has taken long enough to wonder.

Readers call `report`, which only takes a note. A thread shows the latest note, so a reader that
cannot tell how far it is still gets a line that names the file.
"""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from threading import Event, Thread

_log = logging.getLogger(__name__)

_SILENT_SECONDS = 1.0
_SECONDS_BETWEEN_REDRAWS = 0.2
_SECONDS_TO_SECOND_LINE = 10.0
_BAR = "{desc} {percentage:3.0f}%|{bar}|"


class _Display(Thread):
    def __init__(self, path: Path) -> None:
        super().__init__(daemon=True)
        self._title = f"Reading {path.name or path}"
        self.stage: tuple[str, float | None] = ("opening", None)
        self.finished = Event()

    def run(self) -> None:
        if self.finished.wait(_SILENT_SECONDS):
            return
        if sys.stderr.isatty():
            self._draw_bar()
        else:
            self._write_lines()

    def _write_lines(self) -> None:
        """Each pause is four times the last, so that even a very long read takes few lines."""
        _log.info(f"{self._title}.")
        pause = _SECONDS_TO_SECOND_LINE
        while not self.finished.wait(pause):
            step, share = self.stage
            _log.info(f"{self._title}: {step}" + ("." if share is None else f", {share:.0%}."))
            pause *= 4

    def _draw_bar(self) -> None:
        # Slow to import, and most files never need it. It keeps warnings off the bar's line.
        from tqdm.contrib.logging import tqdm_logging_redirect as new_bar

        with new_bar(total=1, bar_format="{desc}", leave=False, dynamic_ncols=True) as bar:
            while not self.finished.is_set():
                step, share = self.stage
                bar.bar_format = "{desc}" if share is None else _BAR
                bar.n = share or 0
                bar.set_description_str(f"{self._title}: {step}")
                self.finished.wait(_SECONDS_BETWEEN_REDRAWS)


_display: ContextVar[_Display | None] = ContextVar("display", default=None)


@contextmanager
def shown_for(path: Path) -> Iterator[None]:
    """Silent unless csplab logs at the level INFO, as in a command but not in `read_again`."""
    if not _log.isEnabledFor(logging.INFO):
        yield
        return
    display = _Display(path)
    token = _display.set(display)
    display.start()
    try:
        yield
    finally:
        display.finished.set()
        display.join()
        _display.reset(token)


def report(step: str, done: int = 0, total: int = 0) -> None:
    """Notes the step that the reader has reached and, with a total, how much of it is done."""
    if display := _display.get():
        display.stage = step, min(1.0, done / total) if total else None
