"""What a search and every view have: the problem's shape, random numbers and counters.

Each member is both what Numba compiles and what the checked mode runs, so it is written for both.
"""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.driver.anytime import Progress
from csplab.engines.packing.neighbors import Incidence
from csplab.jit.compiler import Tally, step
from csplab.jit.compiling.steps import declare
from csplab.jit.handles import InKernel, held_by
from csplab.jit.pointers import constant_at
from csplab.jit.random import Stream, fraction
from csplab.jit.user_code.calls import call_python
from csplab.jit.user_code.members import whole, window
from csplab.jit.user_code.mistakes import MisuseError
from csplab.model.network.ragged import Numbers

CALLS_BETWEEN_TURNS = 2**16
GRACE_SECONDS = 5  # For a user's function that is under way when the run has to stop.


class BasicTally(Tally):
    calls: int = CALLS_BETWEEN_TURNS  # how many are left until Python has a turn
    take_turn: int = 0  # the `id` of the Python function to call then
    listings: int = 0  # how many lists of neighbors have been made

    # The numbers in the message of a `MisuseError`.
    first_detail: int = 0
    second_detail: int = 0
    third_detail: int = 0


class Basics(NamedTuple):
    tally: BasicTally
    stream: Stream
    variables: int
    constraints: int
    size: Numbers  # by variable
    incidence: Incidence  # empty, unless something asks for it
    lends: Literal[True] | None  # whether the code only reads its lists, so that they need no copy
    listed_in: Numbers  # by variable: the last list of neighbors that it was put in
    scratch: Numbers  # room for a list of variables or of constraints


def new_basics(
    sizes: Numbers, constraints: int, incidence: Incidence, stream: Stream, lends: bool
) -> Basics:
    variables = len(sizes)
    return Basics(
        tally=BasicTally(),
        stream=stream,
        variables=variables,
        constraints=constraints,
        size=sizes,
        incidence=incidence,
        lends=lends or None,
        listed_in=np.zeros(variables, np.int64),
        scratch=np.zeros(1 + max(variables, constraints), np.int64),
    )


NEEDING_INCIDENCE = frozenset({"neighbors", "scope", "constraints_of"})


class BasicMembers:
    """A subclass holds a named tuple that has `basics` and `counters`."""

    def __init__(self, held: Any) -> None:
        self._held = held

    @property
    def counters(self) -> Any:
        """The `counters` that you have named, as in `search.counters.restarts += 1`."""
        return held_by(self).counters

    def random(self) -> float:
        """A uniform number that is at least 0, and below 1."""
        return _draw_fraction(held_by(self).basics)

    def random_below(self, bound: int) -> int:
        """A uniform whole number from 0 to `bound` - 1."""
        basics = held_by(self).basics
        require_at_least(basics, whole(bound), 1)
        count_call(basics)
        return int(_draw_fraction(basics) * whole(bound))

    @property
    def variables(self) -> int:
        """How many variables there are."""
        return whole(held_by(self).basics.variables)

    @property
    def constraints(self) -> int:
        """How many constraints there are. An objective's terms are soft ones."""
        return whole(held_by(self).basics.constraints)

    def size(self, variable: int) -> int:
        """How many values a variable has."""
        return constant_at(held_by(self).basics.size, valid_variable(self, variable))

    def neighbors(self, variable: int) -> NDArray[np.int64]:
        """A new array of the variables that share a constraint with this one."""
        basics, x = held_by(self).basics, valid_variable(self, variable)
        return window(basics.scratch, 0, _list_neighbors(basics, x)).copy()

    def scope(self, constraint: int) -> NDArray[np.int64]:
        """A new array of a constraint's variables."""
        basics, index = held_by(self).basics, valid_constraint(self, constraint)
        return _list_of(basics.lends, basics.incidence.first_member, basics.incidence.member, index)

    def constraints_of(self, variable: int) -> NDArray[np.int64]:
        """A new array of the constraints on a variable."""
        basics, x = held_by(self).basics, valid_variable(self, variable)
        return _list_of(basics.lends, basics.incidence.first_use, basics.incidence.use, x)


def _list_of(lends: bool | None, first: Numbers, items: Numbers, index: int) -> Numbers:
    listed = window(items, constant_at(first, index), constant_at(first, index + 1))
    return listed.copy() if lends is None else listed


declare(_list_of, lambda _: _list_of, inline=True, allocates=True)


@InKernel
def _draw_fraction(basics: Basics) -> float:
    return fraction(basics.stream)


@step
def call_plainly(function: Any, handle: BasicMembers, params: Any) -> None:
    """Calls a user's function that takes nothing else, and returns nothing."""
    function(handle, params)


@step
def count_call(basics: Basics) -> None:
    """Gives Python a turn now and then, since a user's loop may never end."""
    basics.tally.calls -= 1
    if basics.tally.calls <= 0:
        call_python(basics.tally.take_turn)


@step
def _list_neighbors(basics: Basics, x: int) -> int:
    """Puts them in the scratch space, and returns how many there are."""
    incidence, count, listing = basics.incidence, 0, basics.tally.listings + 1
    basics.tally.listings = basics.listed_in[x] = listing
    for use in range(incidence.first_use[x], incidence.first_use[x + 1]):
        index = incidence.use[use]
        for member in range(incidence.first_member[index], incidence.first_member[index + 1]):
            y = incidence.member[member]
            basics.scratch[count] = y  # It is kept only if it is new: that needs no branch.
            count += basics.listed_in[y] != listing
            basics.listed_in[y] = listing
    return count


@step
def note_details(basics: Basics, first: int, second: int, third: int = 0) -> None:
    tally = basics.tally
    tally.first_detail, tally.second_detail, tally.third_detail = first, second, third


@step
def valid_variable(handle: BasicMembers, variable: int) -> int:
    """A user's argument as an integer that is safe to index by, like the next three."""
    basics, x = held_by(handle).basics, whole(variable)
    if x < 0 or x >= basics.variables:
        note_details(basics, x, basics.variables - 1)
        raise MisuseError("there is no variable {0}. The variables are 0 to {1}.")
    return x


@step
def valid_move(handle: BasicMembers, variable: int, value: int) -> tuple[int, int]:
    basics, x, position = held_by(handle).basics, valid_variable(handle, variable), whole(value)
    size = constant_at(basics.size, x)
    if position < 0 or position >= size:
        note_details(basics, x, position, size - 1)
        raise MisuseError("variable {0} has no value {1}. Its values are the positions 0 to {2}.")
    return x, position


@step
def valid_swap(search: BasicMembers, x: int, y: int) -> tuple[int, int]:
    first, second = valid_variable(search, x), valid_variable(search, y)
    valid_move(search, first, held_by(search).values[second])
    valid_move(search, second, held_by(search).values[first])
    return first, second


@step
def valid_constraint(handle: BasicMembers, constraint: int) -> int:
    basics, index = held_by(handle).basics, whole(constraint)
    if index < 0 or index >= basics.constraints:
        note_details(basics, index, basics.constraints - 1)
        raise MisuseError("there is no constraint {0}. The constraints are 0 to {1}.")
    return index


@step
def require_at_least(basics: Basics, number: int, least: int) -> None:
    if number < least:
        note_details(basics, number, least)
        raise MisuseError("this call needs a number from {1} up, and got {0}.")


class RunTally(Tally):
    ticks: int = 0  # how many steps are left of this slice
    time_is_up: int = 0
    time_spent: float = 0.0  # as a share of the limit, when this slice began
    is_over: int = 0  # whether `next_step` has said to stop. Nothing is recorded after that.
    least_cost: int = 0  # unlike the progress's best, it follows moves after the end too


class Workspace(NamedTuple):
    """All that a user's search works on."""

    basics: Basics
    counters: np.record  # the user's own
    engine: Any
    progress: Progress
    tally: RunTally
    first_cell: Numbers  # by variable, as the engine numbers its cells
    values: Numbers  # by variable
    released_at: Numbers  # by cell: the step from which it is no longer forbidden
