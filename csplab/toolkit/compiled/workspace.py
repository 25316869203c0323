"""All that a user's search works on, and the tests that keep its calls within those arrays."""

from typing import Any, NamedTuple

import numpy as np

from csplab.engines.driver.progress import Progress
from csplab.engines.packing.neighbors import Incidence
from csplab.jit.compiler import step
from csplab.jit.pointers import constant_at
from csplab.jit.random import Stream
from csplab.jit.tally import Tally
from csplab.jit.user_code.mistakes import MisuseError
from csplab.model.network.ragged import Numbers


class RunTally(Tally):
    ticks: int = 0  # how many steps are left of this slice
    calls: int = 0  # how many moves and draws are left until Python has a turn, even within a step
    time_is_up: int = 0
    is_over: int = 0  # whether `next_step` has said to stop. Nothing is recorded after that.
    end_slice: int = 0  # the `id` of the Python function to call when either runs out
    least_cost: int = 0  # unlike the progress's best, it follows moves after the end too
    listings: int = 0  # how many lists of neighbors have been made

    # The numbers in the message of a `MisuseError`.
    first_detail: int = 0
    second_detail: int = 0
    third_detail: int = 0


class Workspace(NamedTuple):
    engine: Any
    progress: Progress
    tally: RunTally
    stream: Stream
    counters: np.record  # the user's own
    variables: int
    constraints: int
    size: Numbers  # by variable
    first_cell: Numbers  # by variable, as the engine numbers its cells
    values: Numbers  # by variable
    released_at: Numbers  # by cell: the step from which it is no longer forbidden
    incidence: Incidence  # empty, unless the search asks for neighbors or scopes
    listed_in: Numbers  # by variable: the last list of neighbors that it was put in
    scratch: Numbers  # room for a list of variables or of constraints


@step
def _note(workspace: Workspace, first: int, second: int, third: int) -> None:
    tally = workspace.tally
    tally.first_detail, tally.second_detail, tally.third_detail = first, second, third


@step
def require_variable(workspace: Workspace, x: int) -> None:
    if x < 0 or x >= workspace.variables:
        _note(workspace, x, workspace.variables - 1, x)
        raise MisuseError("there is no variable {0}. The variables are 0 to {1}.")


@step
def require_value(workspace: Workspace, x: int, value: int) -> None:
    require_variable(workspace, x)
    size = constant_at(workspace.size, x)
    if value < 0 or value >= size:
        _note(workspace, x, value, size - 1)
        raise MisuseError("variable {0} has no value {1}. Its values are the positions 0 to {2}.")


@step
def require_constraint(workspace: Workspace, constraint: int) -> None:
    if constraint < 0 or constraint >= workspace.constraints:
        _note(workspace, constraint, workspace.constraints - 1, constraint)
        raise MisuseError("there is no constraint {0}. The constraints are 0 to {1}.")


@step
def require_at_least(workspace: Workspace, number: int, least: int) -> None:
    if number < least:
        _note(workspace, number, least, least)
        raise MisuseError("this call needs a number from {1} up, and got {0}.")
