"""The paper's chooseConfiguration: a box's middle, or a local search among its points or boxes.

The last is the paper's continuous local search, of section 4.2 and algorithm 5.

A configuration is a box, and is worth as much as the constraints that certainly hold on it. Its
neighbors are random boxes within a larger one that has the same center: its neighborhood.

What is decided on a box is decided on all of its parts, and that saves most evaluations. So the
constraints are classified on the region that the rest of a try can reach, those that cross it on
the neighborhood, and only those that cross the neighborhood on each neighbor.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.interval.boxes import Paver, between, copy_bounds, middle, side
from csplab.algorithms.interval.interpreter import CERTAIN, POSSIBLE, Program, classify, write
from csplab.algorithms.interval.max_ncsp import MaxNcsp
from csplab.jit.compiler import Tally, step, step_by_type, subroutine
from csplab.jit.random import Stream, fraction, new_stream

_REACH = 0.25  # Of the box's width, to either side of a point. The paper gives no size.

# Nor does it for boxes. These find about the most constraints on random disks and spheres.
_NARROWING = 0.01  # Over the moves of one try, the neighborhood shrinks by this factor.
_SIDE = 0.01  # A neighbor's side, as a share of the neighborhood's.


class RegionTally(Tally):
    certain: int = 0  # how many of the searched constraints hold on all of it
    crossing: int = 0  # how many are undecided on it


class Region(NamedTuple):
    """A part of the searched box, and how the constraints fare on it."""

    tally: RegionTally
    bounds: NDArray[np.float64]  # by variable, the low and the high end
    crossing: NDArray[np.int64]  # the constraints that are undecided on it


class Chooser(NamedTuple):
    """It searches among points."""

    tries: int  # random starts, or 0 to take the box's middle
    steps: int
    neighbors: int
    stream: Stream
    current: NDArray[np.float64]  # by variable, the low and the high end, like the next
    best_neighbor: NDArray[np.float64]

    # Only for a search among boxes.
    shrink: float  # each move's neighborhood, as a share of the width of the one before
    reachable: Region  # holds every neighborhood that is left in this try
    neighborhood: Region


class BoxChooser(Chooser):
    """It searches among boxes. With a class for each search, only the one in use is compiled."""


def new_chooser(params: MaxNcsp, variables: int, constraints: int, seed: int) -> Chooser:
    tries = params.tries if params.method == "cls" else 0
    kind = BoxChooser if tries and params.draws == "boxes" else Chooser
    search = tries, params.steps, params.neighbors, new_stream(seed)
    current, best_neighbor = np.zeros((2, 2 * variables))
    regions = (
        Region(RegionTally(), np.zeros(2 * variables), np.zeros(constraints, np.int64))
        for _ in range(2)
    )
    return kind(*search, current, best_neighbor, _NARROWING ** (1 / params.steps), *regions)


@step
def choose_point(chooser: Chooser, paver: Paver, box: int, count: int) -> int:
    """Sets `paver.chosen`. Returns how many undecided constraints certainly hold there."""
    if chooser.tries:
        return _search_points(chooser, paver, box, count)
    program = paver.program
    for x in range(program.variables):
        center = middle(side(paver.boxes, box, x))
        write(program, x, (center, center))
    copy_bounds(program, program.registers, paver.chosen)
    return _count_certain(paver, count)


@subroutine
def _search_points(chooser: Chooser, paver: Paver, box: int, count: int) -> int:
    """Algorithm 5, with points where the paper has boxes. A shortcut stops at an unbeatable one."""
    program, best, most = paver.program, -1, paver.boxes.ceiling[box] - paver.boxes.certain[box]
    for _ in range(chooser.tries):
        for move in range(1 + chooser.steps):  # The first draws a start from the whole box.
            best_here = -1
            for _ in range(chooser.neighbors if move else 1):
                _draw(chooser, paver, box, move > 0)
                holding = _count_certain(paver, count)
                if holding > best_here:
                    best_here = holding
                    copy_bounds(program, program.registers, chooser.best_neighbor)
                if holding > best:
                    best = holding
                    copy_bounds(program, program.registers, paver.chosen)
                    if best >= most and paver.takes_shortcuts:
                        return best
            copy_bounds(program, chooser.best_neighbor, chooser.current)
    return best


@step
def _draw(chooser: Chooser, paver: Paver, box: int, is_neighbor: bool) -> None:
    """Loads a random point: from the whole box, or near the current point."""
    for x in range(paver.program.variables):
        low, high = side(paver.boxes, box, x)
        if is_neighbor:
            center, reach = chooser.current[2 * x], _REACH * high - _REACH * low
            low, high = max(low, center - reach), min(high, center + reach)
        value = between(low, high, fraction(chooser.stream))
        write(paver.program, x, (value, value))


@step
def _count_certain(paver: Paver, count: int) -> int:
    holding = 0
    for i in range(count):
        holding += classify(paver.program, paver.undecided[i]) == CERTAIN  # Hot, so no branch.
    return holding


@step
def choose_box(chooser: BoxChooser, paver: Paver, box: int, count: int) -> int:
    """Sets `paver.chosen`. Returns how many undecided constraints certainly hold on it.

    With shortcuts, it ends at a configuration that nothing in the box could beat, and gives up a
    try that can neither beat the earlier ones nor tie the best point so far. Without, it makes
    every move, and tests each box on every constraint.
    """
    boxes, reachable, neighborhood = paver.boxes, chooser.reachable, chooser.neighborhood
    best, most = -1, boxes.ceiling[box] - boxes.certain[box]
    least = paver.tally.satisfied - boxes.certain[box]
    if not paver.takes_shortcuts:
        most = count + 1
    for _ in range(chooser.tries):
        _take_whole_box(reachable, paver, box, count)
        holding, scale = _move(chooser, paver, reachable, 1, most), 1.0  # A random start.
        best = _keep_if_better(chooser, paver, holding, best)
        for _ in range(chooser.steps):
            if best >= most:
                break
            all_moves = (scale - _NARROWING) / (1 - chooser.shrink)  # The remaining scales' sum.
            if paver.takes_shortcuts:
                _narrow(chooser, paver, box, all_moves, reachable, reachable)
                if reachable.tally.certain + reachable.tally.crossing < max(least, best + 1):
                    break
            _narrow(chooser, paver, box, scale, reachable, neighborhood)
            holding = _move(chooser, paver, neighborhood, chooser.neighbors, most)
            best = _keep_if_better(chooser, paver, holding, best)
            scale *= chooser.shrink
        if best >= most:
            break
    return best


@step
def _keep_if_better(chooser: BoxChooser, paver: Paver, holding: int, best: int) -> int:
    if holding > best:
        copy_bounds(paver.program, chooser.current, paver.chosen)
    return max(holding, best)


@step
def _take_whole_box(region: Region, paver: Paver, box: int, count: int) -> None:
    for x in range(paver.program.variables):
        region.bounds[2 * x], region.bounds[2 * x + 1] = side(paver.boxes, box, x)
    region.tally.certain, region.tally.crossing = 0, count
    for i in range(count):
        region.crossing[i] = paver.undecided[i]


@subroutine
def _narrow(
    chooser: BoxChooser, paver: Paver, box: int, scale: float, outer: Region, inner: Region
) -> None:
    """Makes `inner` the part of `outer` around the current box, `scale` times the searched one.

    The two may be the same region.
    """
    program, current, is_smaller = paver.program, chooser.current, False
    for x in range(program.variables):
        low, high = side(paver.boxes, box, x)
        center, reach = middle((current[2 * x], current[2 * x + 1])), scale * (high / 2 - low / 2)
        low, high = outer.bounds[2 * x], outer.bounds[2 * x + 1]
        is_smaller |= low < center - reach or center + reach < high
        inner.bounds[2 * x] = max(low, center - reach)
        inner.bounds[2 * x + 1] = min(high, center + reach)
    copy_bounds(program, inner.bounds, program.registers)
    certain, crossing = outer.tally.certain, 0
    is_smaller &= paver.takes_shortcuts
    for i in range(outer.tally.crossing):
        verdict = classify(program, outer.crossing[i]) if is_smaller else POSSIBLE
        inner.crossing[crossing] = outer.crossing[i]
        crossing += verdict == POSSIBLE  # A hot loop, so without branches.
        certain += verdict == CERTAIN
    inner.tally.certain, inner.tally.crossing = certain, crossing


@subroutine
def _move(chooser: BoxChooser, paver: Paver, region: Region, draws: int, most: int) -> int:
    """Makes the first best of some random boxes of the region current, even if that was better.

    Returns how many constraints certainly hold on it.
    """
    program, possible, best = paver.program, region.tally.certain + region.tally.crossing, -1
    for _ in range(draws):
        _draw_box(program, region, chooser.stream)
        holding = possible
        for i in range(region.tally.crossing):
            holding -= classify(program, region.crossing[i]) != CERTAIN  # Hot, so no branch.
            if holding <= best and paver.takes_shortcuts:
                break
        if holding > best:
            best = holding
            copy_bounds(program, program.registers, chooser.current)
            if best >= min(most, possible) and paver.takes_shortcuts:
                break
    return best


@step
def _draw_box(program: Program, region: Region, stream: Stream) -> None:
    """Loads a small box from anywhere in the region."""
    for x in range(program.variables):
        low, high = region.bounds[2 * x], region.bounds[2 * x + 1]
        start = (1 - _SIDE) * fraction(stream)
        a, b = between(low, high, start), between(low, high, start + _SIDE)
        write(program, x, (min(a, b), max(a, b)))  # Rounding could reverse them.


choose_configuration = step_by_type({Chooser: choose_point, BoxChooser: choose_box})
