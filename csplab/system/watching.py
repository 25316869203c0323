"""How a caller follows a search while it runs, and asks it to stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

is_searching, must_stop = threading.Event(), threading.Event()
"""A search sets the first once it has something to lose, and heeds the second as its time limit."""

cost_listeners: list[Callable[[int], None]] = []
given_start: ContextVar[list[int] | None] = ContextVar("given_start", default=None)
"""An assignment for the search to go on from, in the problem as it is given it."""


def announce(cost: int) -> None:
    """A search has an allowed assignment of this cost, in the problem as it was given it."""
    is_searching.set()
    for listener in cost_listeners:
        listener(cost)


@contextmanager
def unannounced() -> Iterator[None]:
    """For a search within a search, whose costs and values are those of another problem."""
    listening, cost_listeners[:] = list(cost_listeners), []
    token = given_start.set(None)
    try:
        yield
    finally:
        cost_listeners[:] = listening
        given_start.reset(token)


@contextmanager
def signals_end_searches(*numbers: int) -> Iterator[threading.Event]:
    """The first of these signals lets a search give its best. Before it has any, it interrupts."""
    happened = threading.Event()

    def handle(number: int, frame: FrameType | None) -> None:
        if is_searching.is_set() and not (happened.is_set() and number == signal.SIGINT):
            happened.set()
            must_stop.set()
        elif callable(handler := usual[number]):
            handler(number, frame)
        else:
            raise KeyboardInterrupt

    is_searching.clear()
    usual = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield happened
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        must_stop.clear()
