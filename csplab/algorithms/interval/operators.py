"""The operators that pick a part of a box: inner extension, and outer contraction."""

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.interval.arithmetic import meet
from csplab.algorithms.interval.boxes import Boxes, between, keep_bounds, load, load_bounds, side
from csplab.algorithms.interval.interpreter import CERTAIN, classify, read, revise, write
from csplab.algorithms.interval.program import Program
from csplab.kernels.compiler import step, subroutine

_MOST_HALVINGS = 50
_WORTH_ANOTHER_PASS = 0.9  # Contraction goes on while a pass leaves less than this of the widths.


@subroutine
def extend_all(
    program: Program,
    boxes: Boxes,
    box: int,
    undecided: NDArray[np.int64],
    count: int,
    core: NDArray[np.float64],
    precision: tuple[float, float],
    part: NDArray[np.float64],
) -> bool:
    """Algorithm 2: makes `part` a box around `core`, where all that is certain on that holds.

    The core is a point or a box. False if nothing is certain on it, or there is no room to grow.
    `precision` is epsilon, and the share of the box up to which an extension is given up.
    """
    for x in range(boxes.variables):
        part[2 * x], part[2 * x + 1] = side(boxes, box, x)
    extended = False
    for i in range(count):
        constraint = undecided[i]
        load_bounds(program, core)
        if classify(program, constraint) != CERTAIN:
            continue
        if not _extend(program, boxes, box, constraint, core, precision):
            return False
        for member in range(program.first_member[constraint], program.first_member[constraint + 1]):
            x = program.member[member]
            low, high = meet((part[2 * x], part[2 * x + 1]), read(program, x))
            if low == high and side(boxes, box, x) != (low, high):
                return False
            part[2 * x], part[2 * x + 1] = low, high
        extended = True
    return extended


@step
def _extend(
    program: Program,
    boxes: Boxes,
    box: int,
    constraint: int,
    core: NDArray[np.float64],
    precision: tuple[float, float],
) -> bool:
    """Algorithm 1: bisects between the core and the box, and loads the largest certain box."""
    (epsilon, smallest_scale), reach = precision, 0.0
    for member in range(program.first_member[constraint], program.first_member[constraint + 1]):
        x = program.member[member]
        low, high = side(boxes, box, x)
        reach = max(reach, core[2 * x] - low, high - core[2 * x + 1])
    inside, outside = 0.0, 1.0
    for _ in range(_MOST_HALVINGS):
        if (outside - inside) * reach <= epsilon:
            break
        scale = (inside + outside) / 2
        _load_scaled(program, boxes, box, constraint, core, scale, epsilon)
        if classify(program, constraint) == CERTAIN:
            inside = scale
        else:
            outside = scale
        if outside <= smallest_scale:
            return False
    _load_scaled(program, boxes, box, constraint, core, inside, epsilon)
    return inside > 0


@step
def _load_scaled(
    program: Program,
    boxes: Boxes,
    box: int,
    constraint: int,
    core: NDArray[np.float64],
    scale: float,
    epsilon: float,
) -> None:
    """Loads the box, shrunk toward the core by `scale`.

    A side within epsilon stays whole, or ever thinner slabs could come off it without end.
    """
    for member in range(program.first_member[constraint], program.first_member[constraint + 1]):
        x = program.member[member]
        low, high = side(boxes, box, x)
        if high - low > epsilon:
            low, high = between(core[2 * x], low, scale), between(core[2 * x + 1], high, scale)
        write(program, x, (low, high))


@subroutine
def contract(
    program: Program,
    boxes: Boxes,
    box: int,
    undecided: NDArray[np.int64],
    count: int,
    part: NDArray[np.float64],
) -> bool:
    """Makes `part` a box that holds every point where all the constraints do. False if none."""
    load(program, boxes, box)
    while True:
        before = _total_width(program)
        for i in range(count):
            if not revise(program, undecided[i]):
                return False
        if count == 1 or not _total_width(program) < _WORTH_ANOTHER_PASS * before:
            break
    keep_bounds(program, part)
    return True


@step
def _total_width(program: Program) -> float:
    total = 0.0
    for x in range(program.variables):
        low, high = read(program, x)
        total += high - low
    return total
