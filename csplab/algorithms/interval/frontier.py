"""The state of a paving: its best point, and which boxes wait for a visit, in what order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.interval.boxes import (
    NONE,
    Boxes,
    list_undecided,
    load,
    mark_decided,
    middle,
    pop,
    push,
    release,
    side,
)
from csplab.algorithms.interval.interpreter import CERTAIN, POSSIBLE, classify
from csplab.algorithms.interval.program import Program
from csplab.kernels.compiler import step, subroutine
from csplab.kernels.tally import Tally

BEST_FIRST, DEPTH_FIRST, BREADTH_FIRST = range(3)
ORDERS = {"best-first": BEST_FIRST, "depth-first": DEPTH_FIRST, "breadth-first": BREADTH_FIRST}


class PaverTally(Tally):
    satisfied: int = -1  # the most constraints that a point is known to satisfy
    top: int = NONE  # the highest ceiling at which a box may be waiting
    last: int = NONE  # for breadth-first, the box that was queued last


class Paver(NamedTuple):
    """The parameters of a paving, its best point, and scratch space."""

    epsilon: float
    prunes: bool  # else it is the paper's SplitEval, which only bisects
    extends_first: bool  # else it contracts a box before it looks into it
    takes_shortcuts: bool  # else it extends and contracts wherever the paper does
    order: int  # BEST_FIRST, DEPTH_FIRST or BREADTH_FIRST
    most_live: int  # with more boxes than this, a visit could exceed their limit
    tally: PaverTally
    witness: NDArray[np.float64]  # a point that satisfies the most constraints so far
    undecided: NDArray[np.int64]  # the undecided constraints of the box being visited
    inherited: NDArray[np.int64]  # the undecided constraints of the box being classified
    part: NDArray[np.float64]  # the bounds to which the visited box is to be cut down


@step
def classify_undecided(program: Program, boxes: Boxes, paver: Paver, box: int) -> int:
    """Classifies the constraints that a larger box left undecided: the paper's CS, PS and NS.

    Returns how many are still undecided.
    """
    load(program, boxes, box)
    possible = 0
    for i in range(list_undecided(boxes, box, paver.inherited)):
        verdict = classify(program, paver.inherited[i])
        if verdict == POSSIBLE:
            possible += 1
        else:
            mark_decided(boxes, box, paver.inherited[i])
            boxes.certain[box] += verdict == CERTAIN  # A hot loop, so without a branch.
    certain = boxes.certain[box]
    boxes.ceiling[box] = max(certain, min(boxes.ceiling[box], certain + possible))
    if certain > paver.tally.satisfied:
        paver.tally.satisfied = certain
        for x in range(boxes.variables):
            paver.witness[x] = middle(side(boxes, box, x))
    return possible


@subroutine
def classify_and_queue(program: Program, boxes: Boxes, paver: Paver, box: int) -> None:
    """Classifies a new box, and settles it or makes it wait for a visit."""
    possible, ceiling = classify_undecided(program, boxes, paver, box), boxes.ceiling[box]
    if not possible or (paver.prunes and not boxes.certain[box] < ceiling >= paver.tally.satisfied):
        settle(boxes, paver, box)
    else:
        _queue(program, boxes, paver, box)


@step
def _queue(program: Program, boxes: Boxes, paver: Paver, box: int) -> None:
    """Best-first has a list for each ceiling, so it never paves a lesser region.

    The other orders have one list, in the place of the highest ceiling, which nothing can beat.
    """
    tally = paver.tally
    index = boxes.ceiling[box] if paver.order == BEST_FIRST else program.constraints
    if paver.order != BREADTH_FIRST:
        push(boxes, boxes.waiting, index, box)
    elif boxes.waiting[index] == NONE:
        boxes.waiting[index], boxes.link[box], tally.last = box, NONE, box
    else:
        boxes.link[tally.last] = box
        boxes.link[box], tally.last = NONE, box
    tally.top = max(tally.top, index)


@step
def is_beaten(boxes: Boxes, paver: Paver, box: int) -> bool:
    """Whether no point of the box can tie the best."""
    return bool(boxes.ceiling[box] < paver.tally.satisfied)


@step
def settle(boxes: Boxes, paver: Paver, box: int) -> None:
    """Keeps a box that needs no more visits, unless it cannot reach the best."""
    if is_beaten(boxes, paver, box):
        release(boxes, box)
    else:
        push(boxes, boxes.settled, boxes.ceiling[box], box)


@step
def drop_beaten(boxes: Boxes, first: int, end: int) -> None:
    """Releases the boxes with a ceiling from `first` to below `end`, which is the new best."""
    for ceiling in range(first, end):
        for heads in (boxes.waiting, boxes.settled):
            while heads[ceiling] != NONE:
                release(boxes, pop(boxes, heads, ceiling))
