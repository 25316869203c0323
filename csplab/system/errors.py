"""Errors that are the user's to fix, and that never show a traceback."""

import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TypeVar

T = TypeVar("T")


class InputError(Exception):
    """Bad input. The message names the place, the cause and, where there is one, the fix.

    A command prints the message without a traceback, and exits with 2. A plug-in may raise it too.
    """


def suggest(name: str, valid: Iterable[str]) -> str:
    """A sentence that points from a wrong name to the nearest valid one, or lists them all."""
    by_folded = {choice.casefold(): choice for choice in valid}
    if nearest := get_close_matches(name.casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_folded.values())}." if by_folded else "There are none."


def look_up(kind: str, name: str, registry: Mapping[str, T]) -> T:
    if name not in registry:
        raise InputError(f"unknown {kind} '{name}'. {suggest(name, registry)}")
    return registry[name]


def missing_extra(title: str, extra: str, package: str) -> InputError:
    """The command names this interpreter, so that it works however csplab was installed."""
    return InputError(
        f"{title} is not installed. It comes with csplab's {extra} extra, or with "
        f"`{shlex.quote(sys.executable)} -m pip install {package}`."
    )


class Refusal(InputError):  # noqa: N818
    """Bad input, found by code that does not know where it stands. `placed` adds that."""


@contextmanager
def placed(place: Callable[[], object]) -> Iterator[None]:
    """`place` is asked only after a refusal, so it can name the line that was reached by then."""
    try:
        yield
    except Refusal as refusal:
        raise InputError(f"{place()}: {refusal}") from None


def quoted(text: object) -> str:
    """A piece of the user's input, short enough for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= 40 else f"{shown[:37]}...")


def printable(text: object) -> str:
    """With escapes for what UTF-8 cannot hold, such as the bytes of a file name in Latin-1."""
    return str(text).encode(errors="backslashreplace").decode()


def out_of_memory() -> str:
    return "csplab ran out of memory. Make the problem smaller, or allow it more memory."


@contextmanager
def failing_as(place: object, fault: str) -> Iterator[None]:
    """Turns an `OSError` into an error such as "out.csv: cannot be written: Permission denied"."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{place}: {fault}: {error.strerror}.") from None
