"""Algorithms 3 and 4 of Christie, Normand and Truchet: cut boxes until each is decided or small."""

from csplab.algorithms.common.progress import Progress, may_continue, record_best
from csplab.algorithms.interval.box_search import BoxChooser, choose_box
from csplab.algorithms.interval.boxes import (
    NONE,
    Boxes,
    duplicate,
    list_undecided,
    middle,
    pop,
    release,
    set_side,
    side,
)
from csplab.algorithms.interval.frontier import (
    Paver,
    classify_and_queue,
    classify_undecided,
    drop_beaten,
    is_beaten,
    settle,
)
from csplab.algorithms.interval.operators import contract, extend_all
from csplab.algorithms.interval.points import PointChooser, choose_point
from csplab.algorithms.interval.program import Program
from csplab.kernels.compiler import Kernel, step, step_by_type, subroutine
from csplab.kernels.pointers import pointers

_THINNEST_SLAB = 0.1  # Of a side. A thinner one is not worth a box of its own.
_SMALLEST_SCALE = 0.25  # A smaller box would cost more in slabs than it saves in bisections.
_NARROWEST_TO_EXTEND = 4  # In epsilons, the width from which a box is worth an extension.

Chooser = PointChooser | BoxChooser

_choose_configuration = step_by_type({PointChooser: choose_point, BoxChooser: choose_box})


@Kernel
def pave(
    program: Program,
    boxes: Boxes,
    chooser: Chooser,
    paver: Paver,
    progress: Progress,
    work: int,
) -> None:
    """Visits up to `work` boxes. With `work` 0, it classifies and queues the first box instead."""
    program, boxes, chooser = pointers(program), pointers(boxes), pointers(chooser)
    paver, progress = pointers(paver), pointers(progress)
    if not work:
        classify_and_queue(program, boxes, paver, 0)
    tally = paver.tally
    for _ in range(work):
        if not may_continue(progress) or tally.top == NONE or boxes.tally.live > paver.most_live:
            break
        progress.tally.effort += 1
        before = tally.satisfied
        _visit(program, boxes, chooser, paver, pop(boxes, boxes.waiting, tally.top))
        if tally.satisfied > before:
            record_best(progress, program.constraints - tally.satisfied)
            drop_beaten(boxes, before, tally.satisfied)
        while tally.top != NONE and boxes.waiting[tally.top] == NONE:
            tally.top -= 1


@step
def _visit(program: Program, boxes: Boxes, chooser: Chooser, paver: Paver, box: int) -> None:
    """Prunes a box and looks into it, and then bisects it, or settles it if it is small."""
    count = list_undecided(boxes, box, paver.undecided)
    if paver.prunes:
        if paver.extends_first and not is_beaten(boxes, paver, box):
            count = _try_a_configuration(program, boxes, chooser, paver, box, count)
        is_contracted = _keep_promising_part(program, boxes, paver, box, count)
        if is_beaten(boxes, paver, box):
            release(boxes, box)
            return
        # What contraction leaves too small to split gets no other visit, so it is tried here.
        if not paver.extends_first or (
            is_contracted and _widest(program, boxes, box, paver, count)[0] == NONE
        ):
            count = _try_a_configuration(program, boxes, chooser, paver, box, count)
    x, _ = _widest(program, boxes, box, paver, count)
    if x == NONE:
        settle(boxes, paver, box)
    else:
        _bisect(program, boxes, paver, box, x)


@step
def _try_a_configuration(
    program: Program, boxes: Boxes, chooser: Chooser, paver: Paver, box: int, count: int
) -> int:
    """Picks a point or a small box. If that is among the best, extends it and shrinks to that.

    Returns how many constraints are then undecided.
    """
    tally, chosen = paver.tally, chooser.chosen
    narrowest = paver.epsilon * (_NARROWEST_TO_EXTEND if paver.takes_shortcuts else 1)
    is_wide = _widest(program, boxes, box, paver, count)[1] > narrowest
    if not is_wide and boxes.ceiling[box] == tally.satisfied:
        return count
    least = tally.satisfied - boxes.certain[box]
    holding = _choose_configuration(chooser, program, boxes, box, paver.undecided, count, least)
    holding += boxes.certain[box]
    if holding > tally.satisfied:
        tally.satisfied = holding
        for x in range(boxes.variables):
            paver.witness[x] = middle((chosen[2 * x], chosen[2 * x + 1]))
    if holding < tally.satisfied or not is_wide:
        return count
    precision = paver.epsilon, _SMALLEST_SCALE if paver.takes_shortcuts else 0.0
    if extend_all(program, boxes, box, paver.undecided, count, chosen, precision, paver.part):
        _cut_down(program, boxes, paver, box, boxes.ceiling[box], 0.0)
        classify_undecided(program, boxes, paver, box)
    return list_undecided(boxes, box, paver.undecided)


@step
def _keep_promising_part(
    program: Program, boxes: Boxes, paver: Paver, box: int, count: int
) -> bool:
    """Contracts a box to where all its undecided constraints could hold. False if there is none.

    What comes off cannot satisfy them all, but may still be among the best, so it is kept with a
    lower ceiling.
    """
    if not count or boxes.ceiling[box] < max(boxes.certain[box] + count, paver.tally.satisfied):
        return False
    lowered = boxes.ceiling[box] - 1
    if not contract(program, boxes, box, paver.undecided, count, paver.part):
        boxes.ceiling[box] = lowered
        return False
    thinnest = _THINNEST_SLAB if paver.takes_shortcuts and lowered >= paver.tally.satisfied else 0.0
    _cut_down(program, boxes, paver, box, lowered, thinnest)
    return True


@subroutine
def _cut_down(
    program: Program, boxes: Boxes, paver: Paver, box: int, ceiling: int, thinnest: float
) -> None:
    """Shrinks a box to `paver.part`, and queues the slabs that come off it, with that ceiling."""
    first = _longest_side(boxes, box)  # Cut first, so that no slab is as long as the box.
    for turn in range(2 * boxes.variables):
        end = (2 * first + turn) % (2 * boxes.variables)
        x, cut = end >> 1, paver.part[end]
        low, high = side(boxes, box, x)
        slab, rest = ((cut, high), (low, cut)) if end & 1 else ((low, cut), (cut, high))
        if slab[1] - slab[0] > thinnest * high - thinnest * low:
            if ceiling >= paver.tally.satisfied:
                piece = duplicate(boxes, box)
                set_side(boxes, piece, x, slab)
                boxes.ceiling[piece] = ceiling
                classify_and_queue(program, boxes, paver, piece)
            set_side(boxes, box, x, rest)


@step
def _longest_side(boxes: Boxes, box: int) -> int:
    longest, width = 0, 0.0
    for x in range(boxes.variables):
        low, high = side(boxes, box, x)
        if high - low > width:
            longest, width = x, high - low
    return longest


@step
def _bisect(program: Program, boxes: Boxes, paver: Paver, box: int, x: int) -> None:
    low, high = side(boxes, box, x)
    other, cut = duplicate(boxes, box), middle((low, high))
    set_side(boxes, box, x, (low, cut))
    set_side(boxes, other, x, (cut, high))
    classify_and_queue(program, boxes, paver, other)
    classify_and_queue(program, boxes, paver, box)


@step
def _widest(
    program: Program, boxes: Boxes, box: int, paver: Paver, count: int
) -> tuple[int, float]:
    """The variable to split and its width, among those that an undecided constraint has."""
    widest, width = NONE, paver.epsilon
    for i in range(count):
        constraint = paver.undecided[i]
        for member in range(program.first_member[constraint], program.first_member[constraint + 1]):
            low, high = side(boxes, box, program.member[member])
            if high - low > width and low < middle((low, high)) < high:
                widest, width = program.member[member], high - low
    return widest, width
