"""Accounts for a run's time outside its search: pauses of the hard limit, compiling and setup."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import perf_counter
from typing import NamedTuple

listeners: list[Callable[[bool], None]] = []
"""Each is told whenever the clock starts or stops."""

_pauses: list[None] = []
_compile_seconds = 0.0


@contextmanager
def off_the_clock() -> Iterator[None]:
    """What is done within does not count toward a run's hard time limit."""
    _pauses.append(None)
    _notify_listeners(running=False)
    try:
        yield
    finally:
        _pauses.pop()
        _notify_listeners(running=not _pauses)


@contextmanager
def counted_as_compiling() -> Iterator[None]:
    """Stops the clock, and adds the time to `compile_seconds`, only once if it is nested."""
    global _compile_seconds
    start, earlier = perf_counter(), _compile_seconds
    try:
        with off_the_clock():
            yield
    finally:
        _compile_seconds = earlier + perf_counter() - start


def compile_seconds() -> float:
    """How long this process has spent so far on compiling kernels, or on loading them."""
    return _compile_seconds


def _notify_listeners(running: bool) -> None:
    for listener in listeners:
        listener(running)


class SetupTimer:
    """The setup that one run would need by itself, though a worker shares much of it among runs."""

    def __init__(self, is_on_the_clock: bool = False) -> None:
        self.is_on_the_clock = is_on_the_clock
        self._began, self._compiled_before = perf_counter(), compile_seconds()
        self._charges: dict[Hashable, float] = {}
        self._building = 0.0
        self._unshared: float | None = None
        """The time until the search's clock started, less compiling and building shared parts."""
        self._until_solve = 0.0  # The same, until the algorithm was called.
        self._views = 0.0  # The time since then on building the network's views.
        self._view_names: set[str] = set()
        self._time_limit: float | None = None
        self._is_tracked = False  # Whether the search's clock is a `TrackerClock`.

    def __getstate__(self) -> dict[str, object]:
        """A plug-in may pickle its `Tracker`, and a charge's key may be unfit for that."""
        return vars(self) | {"_charges": dict(enumerate(self._charges.values()))}

    @property
    def seconds(self) -> float:
        views = self._views if self._is_tracked else 0.0
        return sum(self._charges.values()) + (self._unshared or 0.0) + views

    def charge(self, key: Hashable, seconds: float, built_now: bool) -> None:
        if built_now and self._is_tracked and key in self._charges:
            return  # It is for a network of the plug-in's own making, which is part of its search.
        if built_now and self._unshared is not None and not self._is_tracked:
            self._charges.setdefault(key, 0.0)  # The search's own clock has counted it.
            return
        self._charges.setdefault(key, seconds)
        if built_now:
            self._building += seconds

    def stop(self) -> None:
        if self._unshared is None:
            self._unshared = max(0.0, self._own_seconds())

    def enter_solve(self, time_limit: float | None) -> None:
        """Says that the algorithm is called, which is when a plug-in's clock starts."""
        self._until_solve, self._views, self._time_limit = self._own_seconds(), 0.0, time_limit

    def add_view(self, name: str, seconds: float) -> None:
        if name not in self._view_names:  # A second is of a network that the plug-in has made.
            self._view_names.add(name)
            self._views += seconds

    def track(self, time_limit: float | None) -> "TrackerClock":
        """Ends the setup where `solve` was entered, since a plug-in may search from there on."""
        self._unshared, self._is_tracked = max(0.0, self._until_solve), True
        # A limit that the plug-in has set itself, as for one phase, counts from this moment.
        start = self._solve_seconds()
        if is_of_run := time_limit == self._time_limit:
            start = -self.seconds if self.is_on_the_clock else 0.0
        return TrackerClock(self._solve_seconds, start + (time_limit or inf), is_of_run)

    def _own_seconds(self) -> float:
        compiling = _compile_seconds - self._compiled_before
        return perf_counter() - self._began - compiling - self._building

    def _solve_seconds(self) -> float:
        return self._own_seconds() - self._until_solve - self._views


class TrackerClock(NamedTuple):
    """A plug-in's time, without compiling and the parts that runs share."""

    elapsed: Callable[[], float]
    deadline: float
    is_of_run: bool
    """Whether that is the run's deadline, and not one that the plug-in has set itself."""


_setup_timer: ContextVar[SetupTimer | None] = ContextVar("setup_timer", default=None)


@contextmanager
def timing_setup(is_on_the_clock: bool = False) -> Iterator[SetupTimer]:
    """Collects the calls of `charge_setup` and `end_setup` that one run makes."""
    timer = SetupTimer(is_on_the_clock)
    token = _setup_timer.set(timer)
    try:
        yield timer
    finally:
        _setup_timer.reset(token)


def charge_setup(key: Hashable, seconds: float, built_now: bool) -> None:
    """Says that the present run uses something that runs share, such as a packed form.

    Call it at every use: a run pays once for each key. `seconds` is what building it took,
    without compiling, and without the parts that are charged under keys of their own.
    """
    if timer := _setup_timer.get():
        timer.charge(key, seconds, built_now)


def end_setup() -> float:
    """Says that the search's clock starts. A run that never says so pays only its charges.

    Returns the seconds of the budget that are already spent: 0, unless it includes the setup.
    """
    if not (timer := _setup_timer.get()):
        return 0.0
    timer.stop()
    return timer.seconds if timer.is_on_the_clock else 0.0


def tracker_clock(time_limit: float | None) -> TrackerClock:
    """It runs from the call of the algorithm. Outside a run, it starts at once."""
    return (_setup_timer.get() or SetupTimer()).track(time_limit)


@contextmanager
def building_a_view(name: str) -> Iterator[None]:
    """Only the first run on a network builds its views, so they stay off a plug-in's clock."""
    began = perf_counter()
    yield
    if timer := _setup_timer.get():
        timer.add_view(name, perf_counter() - began)
