"""What a kernel has achieved so far, and when it has to hand control back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.jit.compiler import step
from csplab.jit.tally import Tally

TRACE_LENGTH = 1024


class ProgressTally(Tally):
    effort: int = 0  # the moves, generations or nodes so far
    best: int = 0  # the least cost so far
    traced: int = 0  # how many improvements this slice has put in the trace
    stalled: int = 0  # whether the search has nothing left to try
    proved: int = 0  # whether nothing can cost less than `best`


class Progress(NamedTuple):
    max_effort: int
    goal: int  # the search ends at this cost or less
    tally: ProgressTally
    trace_effort: NDArray[np.int64]  # by improvement in this slice
    trace_cost: NDArray[np.int64]


def new_progress(max_effort: int, goal: int) -> Progress:
    tally = ProgressTally()
    return Progress(max_effort, goal, tally, *np.zeros((2, TRACE_LENGTH), np.int64))


@step
def may_continue(progress: Progress) -> bool:
    """Whether effort is left, the goal is not yet reached, and the trace can take another entry."""
    tally = progress.tally
    has_room = tally.traced < TRACE_LENGTH
    # Every step of every kernel asks, so the tests are joined by `&`, which needs no branches.
    return bool((tally.effort < progress.max_effort) & (tally.best > progress.goal) & has_room)


@step
def record_best(progress: Progress, cost: int) -> None:
    """Notes a new best cost, at the present effort."""
    tally = progress.tally
    tally.best = cost
    progress.trace_effort[tally.traced] = tally.effort
    progress.trace_cost[tally.traced] = cost
    tally.traced += 1
