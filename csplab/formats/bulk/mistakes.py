"""Finds a file's first mistake, although each check looks at the whole file at once.

A reader makes its checks in the order in which one line, clause or function needs them, and each
raises for the first place that fails it. A later check might fail at an earlier place, so
`checked` then reads again up to the mistake, until what comes before it is sound.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from csplab.model import limits
from csplab.model.limits import Limit
from csplab.model.network.ragged import Flags, Numbers
from csplab.system.errors import Refusal

T = TypeVar("T")


class Mistake(Refusal):
    """A refusal at a place, which is a number that grows along the file."""

    def __init__(self, place: int, message: str) -> None:
        super().__init__(message)
        self.place = int(place)


def checked(read_before: Callable[[int], T], end: int) -> T:
    """Returns `read_before(end)`, which reads all that lies wholly before the place `end`.

    A check that has failed passes from then on, so there are no more rounds than checks.
    """
    message = None
    while True:
        try:
            result = read_before(end)
        except Mistake as mistake:
            if mistake.place >= end:
                raise RuntimeError("a reader has looked past the end that it was given") from None
            end, message = mistake.place, str(mistake)
            continue
        if message is not None:
            raise Mistake(end, message)
        return result


def first(mask: Flags) -> int | None:
    """The index of the first True."""
    return int(mask.argmax()) if mask.any() else None


@contextmanager
def found_at(place: int) -> Iterator[None]:
    """A refusal within it becomes a mistake at this place."""
    try:
        yield
    except Refusal as refusal:
        raise Mistake(place, str(refusal)) from None


def check_limit(
    limit: Limit, sizes: Numbers, places: Numbers, subject: str = "the problem"
) -> None:
    """`sizes[i]` is what the file has reached at `places[i]`."""
    if (index := first(sizes > limit.most)) is not None:
        with found_at(places[index]):
            limit.check(int(sizes[index]), subject)


def check_count(limit: Limit, places: Numbers) -> None:
    """There is one of what the limit counts at each of the places."""
    if len(places) > limit.most:
        with found_at(places[limit.most]):
            limit.check(limit.most + 1)


def check_variables(count: int, domain_size: int) -> None:
    limits.VARIABLES.check(count)
    limits.DOMAIN.check(domain_size, "a domain")
    limits.VALUES.check(count * domain_size)


def check_not_empty(variables: int, functions: int) -> None:
    if not variables and not functions:
        raise Refusal("there is no problem in it: it has no variables.")


def check_tables(arities: Numbers, cells: Numbers, dense: Flags, places: Numbers) -> None:
    """A table of up to two variables has to fit even if it is sparse: algorithms tabulate it."""
    check_limit(limits.TABLE, np.where(arities <= 2, cells, 0), places, "a constraint")
    check_limit(limits.TABLES, np.where(dense, cells, 0).cumsum(), places)
