"""The paper's CPN boxes, in slots that are used again, and in lists by what they could reach.

On a box, each constraint holds certainly (C), possibly (P) or nowhere (N).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.interval.arithmetic import Interval
from csplab.algorithms.interval.interpreter import (
    CERTAIN,
    POSSIBLE,
    Program,
    classify,
    compile_problem,
)
from csplab.algorithms.interval.max_ncsp import MaxNcsp
from csplab.jit.compiler import Tally, step, subroutine
from csplab.jit.vectors import lowest_bit
from csplab.model.numeric.problem import NumericProblem
from csplab.system.machine import require_memory

NONE = -1
_AUTO_BYTES = 10**9


class BoxesTally(Tally):
    used: int = 1  # how many slots have ever held a box
    live: int = 1  # how many hold one
    free: int = NONE  # the first in the list of released slots


class Boxes(NamedTuple):
    variables: int
    words: int  # in a set of constraints
    tally: BoxesTally
    bounds: NDArray[np.float64]  # by slot and variable, the low and the high end
    undecided: NDArray[np.uint64]  # by slot, the paper's P as bits
    certain: NDArray[np.int32]  # by slot, the size of its C
    ceiling: NDArray[np.int32]  # by slot, the most constraints that a point of it could satisfy
    link: NDArray[np.int32]  # by slot, the next in its list
    waiting: NDArray[np.int32]  # by ceiling, the first of the boxes still to visit
    settled: NDArray[np.int32]  # by ceiling, the first of those that are decided or small


def new_boxes(problem: NumericProblem, max_boxes: int | str) -> Boxes:
    """With the whole space in slot 0. The system gives the others memory as they come into use."""
    n, m = len(problem.variables), len(problem.constraints)
    words = m // 64 + 1
    size = 16 * n + 8 * words + 12
    slots = max_boxes if isinstance(max_boxes, int) else _AUTO_BYTES // size + 1
    require_memory(slots * size, f"A paving of {slots:,} boxes (max_boxes)")
    boxes = Boxes(
        variables=n,
        words=words,
        tally=BoxesTally(),
        bounds=np.empty(2 * n * slots),
        undecided=np.empty(words * slots, np.uint64),
        certain=np.empty(slots, np.int32),
        ceiling=np.empty(slots, np.int32),
        link=np.empty(slots, np.int32),
        waiting=np.full(m + 1, NONE, np.int32),
        settled=np.full(m + 1, NONE, np.int32),
    )
    boxes.bounds[: 2 * n] = [end for variable in problem.variables for end in variable[1:]]
    boxes.undecided[:words] = np.frombuffer((2**m - 1).to_bytes(8 * words, "little"), "<u8")
    boxes.certain[0], boxes.ceiling[0] = 0, m
    return boxes


@step
def side(boxes: Boxes, box: int, x: int) -> Interval:
    """A box's interval for one variable."""
    at = 2 * (box * boxes.variables + x)
    return boxes.bounds[at], boxes.bounds[at + 1]


@step
def set_side(boxes: Boxes, box: int, x: int, value: Interval) -> None:
    at = 2 * (box * boxes.variables + x)
    boxes.bounds[at], boxes.bounds[at + 1] = value


@step
def middle(interval: Interval) -> float:
    """The midpoint, computed so that it can neither overflow nor leave the interval."""
    return min(max(interval[0] / 2 + interval[1] / 2, interval[0]), interval[1])


@step
def between(start: float, end: float, share: float) -> float:
    """The point at `share` of the way. Neither rounding nor overflow can take it past an end."""
    return min(max((1 - share) * start + share * end, min(start, end)), max(start, end))


@step
def load(program: Program, boxes: Boxes, box: int) -> None:
    """Puts a box into the registers of the program's variables."""
    for end in range(2 * boxes.variables):
        program.registers[end] = boxes.bounds[2 * box * boxes.variables + end]


@step
def copy_bounds(program: Program, source: NDArray[np.float64], target: NDArray[np.float64]) -> None:
    """For boxes that have no slot, as the one in the registers: by variable, its two ends."""
    for end in range(2 * program.variables):
        target[end] = source[end]


@step
def list_undecided(boxes: Boxes, box: int, constraints: NDArray[np.int64]) -> int:
    """Writes a box's undecided constraints into `constraints`, and returns how many there are."""
    count = 0
    for word in range(boxes.words):
        bits = boxes.undecided[box * boxes.words + word]
        while bits:
            constraints[count] = 64 * word + lowest_bit(bits)
            bits &= bits - np.uint64(1)
            count += 1
    return count


@step
def mark_decided(boxes: Boxes, box: int, constraint: int) -> None:
    word = box * boxes.words + (constraint >> 6)
    boxes.undecided[word] ^= np.uint64(1) << np.uint64(constraint & 63)


@step
def duplicate(boxes: Boxes, box: int) -> int:
    """Copies a box into a free slot, and returns that slot."""
    tally, copy = boxes.tally, boxes.tally.free
    if copy == NONE:
        copy, tally.used = tally.used, tally.used + 1
    else:
        tally.free = boxes.link[copy]
    tally.live += 1
    for x in range(boxes.variables):
        set_side(boxes, copy, x, side(boxes, box, x))
    for word in range(boxes.words):
        boxes.undecided[copy * boxes.words + word] = boxes.undecided[box * boxes.words + word]
    boxes.certain[copy], boxes.ceiling[copy] = boxes.certain[box], boxes.ceiling[box]
    return int(copy)


@step
def release(boxes: Boxes, box: int) -> None:
    boxes.link[box], boxes.tally.free = boxes.tally.free, box
    boxes.ceiling[box] = NONE
    boxes.tally.live -= 1


@step
def push(boxes: Boxes, heads: NDArray[np.int32], index: int, box: int) -> None:
    """Puts a box first in the list that starts at `heads[index]`."""
    boxes.link[box], heads[index] = heads[index], box


@step
def pop(boxes: Boxes, heads: NDArray[np.int32], index: int) -> int:
    box = heads[index]
    heads[index] = boxes.link[box]
    return int(box)


BEST_FIRST, DEPTH_FIRST, BREADTH_FIRST = range(3)
ORDERS = {"best-first": BEST_FIRST, "depth-first": DEPTH_FIRST, "breadth-first": BREADTH_FIRST}


class PaverTally(Tally):
    satisfied: int = -1  # the most constraints that a point is known to satisfy
    top: int = NONE  # the highest ceiling at which a box may be waiting
    last: int = NONE  # for breadth-first, the box that was queued last


class Paver(NamedTuple):
    """A paving: its problem, its boxes, its parameters, its best point, and scratch space."""

    program: Program
    boxes: Boxes
    epsilon: float
    prunes: bool  # else it is the paper's SplitEval, which only bisects
    extends_first: bool  # else it contracts a box before it looks into it
    takes_shortcuts: bool  # else it extends and contracts wherever the paper does
    order: int  # BEST_FIRST, DEPTH_FIRST or BREADTH_FIRST
    most_live: int  # with more boxes than this, a visit could exceed their limit
    tally: PaverTally
    witness: NDArray[np.float64]  # a point that satisfies the most constraints so far
    inherited: NDArray[np.int64]  # the undecided constraints of the box being classified
    undecided: NDArray[np.int64]  # the undecided constraints of the box being visited
    chosen: NDArray[np.float64]  # the bounds of the point or the small box that was chosen in it
    part: NDArray[np.float64]  # the bounds to which the visited box is to be cut down


def new_paver(problem: NumericProblem, params: MaxNcsp) -> Paver:
    n, m = len(problem.variables), len(problem.constraints)
    boxes, prunes = new_boxes(problem, params.max_boxes), params.method != "split-eval"
    return Paver(
        program=compile_problem(problem),
        boxes=boxes,
        epsilon=params.epsilon,
        prunes=prunes,
        extends_first=params.sequence == "extend-first",
        takes_shortcuts=params.shortcuts,
        order=ORDERS[params.order] if prunes else DEPTH_FIRST,
        most_live=len(boxes.link) - (4 * n + 1),  # Two cuts may each take a slab off every face.
        tally=PaverTally(),
        witness=np.zeros(n),
        inherited=np.zeros(m, np.int64),
        undecided=np.zeros(m, np.int64),
        chosen=np.zeros(2 * n),
        part=np.zeros(2 * n),
    )


@step
def classify_undecided(paver: Paver, box: int) -> int:
    """Classifies the constraints that a larger box left undecided: the paper's CS, PS and NS.

    Returns how many are still undecided.
    """
    program, boxes, possible = paver.program, paver.boxes, 0
    load(program, boxes, box)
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
def classify_and_queue(paver: Paver, box: int) -> None:
    """Classifies a new box, and settles it or makes it wait for a visit."""
    possible = classify_undecided(paver, box)
    certain, ceiling = paver.boxes.certain[box], paver.boxes.ceiling[box]
    if not possible or (paver.prunes and not certain < ceiling >= paver.tally.satisfied):
        settle(paver, box)
    else:
        _queue(paver, box)


@step
def _queue(paver: Paver, box: int) -> None:
    """Best-first has a list for each ceiling, so it never paves a lesser region.

    The other orders have one list, in the place of the highest ceiling, which nothing can beat.
    """
    boxes, tally = paver.boxes, paver.tally
    index = boxes.ceiling[box] if paver.order == BEST_FIRST else paver.program.constraints
    if paver.order != BREADTH_FIRST:
        push(boxes, boxes.waiting, index, box)
    elif boxes.waiting[index] == NONE:
        boxes.waiting[index], boxes.link[box], tally.last = box, NONE, box
    else:
        boxes.link[tally.last] = box
        boxes.link[box], tally.last = NONE, box
    tally.top = max(tally.top, index)


@step
def is_beaten(paver: Paver, box: int) -> bool:
    """Whether no point of the box can tie the best."""
    return bool(paver.boxes.ceiling[box] < paver.tally.satisfied)


@step
def settle(paver: Paver, box: int) -> None:
    """Keeps a box that needs no more visits, unless it cannot reach the best."""
    if is_beaten(paver, box):
        release(paver.boxes, box)
    else:
        push(paver.boxes, paver.boxes.settled, paver.boxes.ceiling[box], box)


@step
def drop_beaten(boxes: Boxes, first: int, end: int) -> None:
    """Releases the boxes with a ceiling from `first` to below `end`, which is the new best."""
    for ceiling in range(first, end):
        for heads in (boxes.waiting, boxes.settled):
            while heads[ceiling] != NONE:
                release(boxes, pop(boxes, heads, ceiling))
