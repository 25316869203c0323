"""All that a user's search works on, as arrays that a kernel can take."""

from typing import Any, NamedTuple

import numpy as np

from csplab.algorithms.common.progress import Progress
from csplab.kernels.layouts.incidence import Incidence
from csplab.kernels.random import Stream
from csplab.kernels.tally import Tally
from csplab.model.discrete.ragged import Numbers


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


class Parts(NamedTuple):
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
