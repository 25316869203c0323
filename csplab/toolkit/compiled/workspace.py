"""All that a user's search works on."""

from typing import Any, NamedTuple

import numpy as np

from csplab.engines.driver.progress import Progress
from csplab.jit.tally import Tally
from csplab.model.network.ragged import Numbers
from csplab.toolkit.compiled.basics import Basics


class RunTally(Tally):
    ticks: int = 0  # how many steps are left of this slice
    time_is_up: int = 0
    time_spent: float = 0.0  # as a share of the limit, when this slice began
    is_over: int = 0  # whether `next_step` has said to stop. Nothing is recorded after that.
    least_cost: int = 0  # unlike the progress's best, it follows moves after the end too


class Workspace(NamedTuple):
    basics: Basics
    counters: np.record  # the user's own
    engine: Any
    progress: Progress
    tally: RunTally
    first_cell: Numbers  # by variable, as the engine numbers its cells
    values: Numbers  # by variable
    released_at: Numbers  # by cell: the step from which it is no longer forbidden
