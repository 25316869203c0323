"""The paper's chooseConfiguration: a box's middle, or a local search among its points."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.interval.boxes import Boxes, between, keep_bounds, middle, side
from csplab.algorithms.interval.interpreter import CERTAIN, classify, write
from csplab.algorithms.interval.program import Program
from csplab.kernels.compiler import step, subroutine
from csplab.kernels.random import Stream, fraction

_REACH = 0.25  # Of the box's width, to either side of a point. The paper gives no size.


class PointChooser(NamedTuple):
    tries: int  # random starts, or 0 to take the box's middle
    steps: int
    neighbors: int
    takes_shortcuts: bool  # whether to stop at a point that nothing in the box could beat
    stream: Stream
    chosen: NDArray[np.float64]  # by variable, both ends, like the next two: a box of no width
    current: NDArray[np.float64]
    best_neighbor: NDArray[np.float64]


@step
def choose_point(
    chooser: PointChooser,
    program: Program,
    boxes: Boxes,
    box: int,
    undecided: NDArray[np.int64],
    count: int,
    least: int,
) -> int:
    """Sets `chooser.chosen`. Returns how many undecided constraints certainly hold there.

    Only the search among boxes has a use for `least`.
    """
    if chooser.tries:
        return _search_points(chooser, program, boxes, box, undecided, count)
    for x in range(boxes.variables):
        center = middle(side(boxes, box, x))
        write(program, x, (center, center))
    keep_bounds(program, chooser.chosen)
    return _count_certain(program, undecided, count)


@subroutine
def _search_points(
    chooser: PointChooser,
    program: Program,
    boxes: Boxes,
    box: int,
    undecided: NDArray[np.int64],
    count: int,
) -> int:
    """Algorithm 5, with points where the paper has boxes."""
    best, most = -1, boxes.ceiling[box] - boxes.certain[box]
    for _ in range(chooser.tries):
        for move in range(1 + chooser.steps):  # The first draws a start from the whole box.
            best_here = -1
            for _ in range(chooser.neighbors if move else 1):
                _draw(program, boxes, box, chooser, move > 0)
                holding = _count_certain(program, undecided, count)
                if holding > best_here:
                    best_here = holding
                    keep_bounds(program, chooser.best_neighbor)
                if holding > best:
                    best = holding
                    keep_bounds(program, chooser.chosen)
                    if best >= most and chooser.takes_shortcuts:
                        return best
            for end in range(2 * boxes.variables):
                chooser.current[end] = chooser.best_neighbor[end]
    return best


@step
def _draw(
    program: Program, boxes: Boxes, box: int, chooser: PointChooser, is_neighbor: bool
) -> None:
    """Loads a random point: from the whole box, or near the current point."""
    for x in range(boxes.variables):
        low, high = side(boxes, box, x)
        if is_neighbor:
            center, reach = chooser.current[2 * x], _REACH * high - _REACH * low
            low, high = max(low, center - reach), min(high, center + reach)
        value = between(low, high, fraction(chooser.stream))
        write(program, x, (value, value))


@step
def _count_certain(program: Program, undecided: NDArray[np.int64], count: int) -> int:
    holding = 0
    for i in range(count):
        holding += classify(program, undecided[i]) == CERTAIN  # A hot loop, so without a branch.
    return holding
