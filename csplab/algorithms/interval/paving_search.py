"""Algorithms 3 and 4 of Christie, Normand and Truchet: cut boxes until each is decided or small."""

from dataclasses import replace

from csplab.algorithms.interval.arithmetic import meet
from csplab.algorithms.interval.boxes import (
    NONE,
    Boxes,
    Paver,
    between,
    classify_and_queue,
    classify_undecided,
    copy_bounds,
    drop_beaten,
    duplicate,
    is_beaten,
    list_undecided,
    load,
    middle,
    new_paver,
    pop,
    release,
    set_side,
    settle,
    side,
)
from csplab.algorithms.interval.choosers import Chooser, choose_configuration, new_chooser
from csplab.algorithms.interval.interpreter import CERTAIN, Program, classify, read, revise, write
from csplab.algorithms.interval.max_ncsp import MaxNcsp
from csplab.algorithms.interval.rounding import compile_volumes, volumes
from csplab.engines.driver.anytime import AnytimeSearch, Progress, may_continue, record_best
from csplab.engines.packing.prices import Prices
from csplab.jit.compiler import Kernel, step, subroutine
from csplab.model.budget import Budget
from csplab.model.numeric.problem import NODES_TO_BEST, PAVING_MEASURES, NumericProblem, Paving
from csplab.model.outcome import Outcome, Status, StopReason

_MOST_HALVINGS = 50
_SMALLEST_SCALE = 0.25  # A smaller box would cost more in slabs than it saves in bisections.
_WORTH_ANOTHER_PASS = 0.9  # Contraction goes on while a pass leaves less than this of the widths.


@subroutine
def extend_all(paver: Paver, box: int, count: int) -> bool:
    """Algorithm 2: makes `paver.part` a box around the core, where all that is certain on it holds.

    The core is the chosen point or box. False if nothing is certain on it, or it cannot grow.
    """
    program, boxes, part = paver.program, paver.boxes, paver.part
    for x in range(boxes.variables):
        part[2 * x], part[2 * x + 1] = side(boxes, box, x)
    extended = False
    for i in range(count):
        constraint = paver.undecided[i]
        copy_bounds(program, paver.chosen, program.registers)
        if classify(program, constraint) != CERTAIN:
            continue
        if not _extend(paver, box, constraint):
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
def _extend(paver: Paver, box: int, constraint: int) -> bool:
    """Algorithm 1: bisects between the core and the box, and loads the largest certain box."""
    program, core, reach = paver.program, paver.chosen, 0.0
    for member in range(program.first_member[constraint], program.first_member[constraint + 1]):
        x = program.member[member]
        low, high = side(paver.boxes, box, x)
        reach = max(reach, core[2 * x] - low, high - core[2 * x + 1])
    inside, outside = 0.0, 1.0
    for _ in range(_MOST_HALVINGS):
        if (outside - inside) * reach <= paver.epsilon:
            break
        scale = (inside + outside) / 2
        _load_scaled(paver, box, constraint, scale)
        if classify(program, constraint) == CERTAIN:
            inside = scale
        else:
            outside = scale
        if outside <= _SMALLEST_SCALE and paver.takes_shortcuts:
            return False
    _load_scaled(paver, box, constraint, inside)
    return inside > 0


@step
def _load_scaled(paver: Paver, box: int, constraint: int, scale: float) -> None:
    """Loads the box, shrunk toward the core by `scale`.

    A side within epsilon stays whole, or ever thinner slabs could come off it without end.
    """
    program, core = paver.program, paver.chosen
    for member in range(program.first_member[constraint], program.first_member[constraint + 1]):
        x = program.member[member]
        low, high = side(paver.boxes, box, x)
        if high - low > paver.epsilon:
            low, high = between(core[2 * x], low, scale), between(core[2 * x + 1], high, scale)
        write(program, x, (low, high))


@subroutine
def contract(paver: Paver, box: int, count: int) -> bool:
    """Makes `paver.part` hold every point where all the constraints do. False if there is none."""
    program = paver.program
    load(program, paver.boxes, box)
    while True:
        before = _total_width(program)
        for i in range(count):
            if not revise(program, paver.undecided[i]):
                return False
        if count == 1 or not _total_width(program) < _WORTH_ANOTHER_PASS * before:
            break
    copy_bounds(program, program.registers, paver.part)
    return True


@step
def _total_width(program: Program) -> float:
    total = 0.0
    for x in range(program.variables):
        low, high = read(program, x)
        total += high - low
    return total


_THINNEST_SLAB = 0.1  # Of a side. A thinner one is not worth a box of its own.
_NARROWEST_TO_EXTEND = 4  # In epsilons, the width from which a box is worth an extension.


@Kernel
def pave(chooser: Chooser, paver: Paver, progress: Progress, work: int) -> None:
    """Visits up to `work` boxes. With `work` 0, it classifies and queues the first box instead."""
    if not work:
        classify_and_queue(paver, 0)
    boxes, tally = paver.boxes, paver.tally
    for _ in range(work):
        if not may_continue(progress) or tally.top == NONE or boxes.tally.live > paver.most_live:
            break
        progress.tally.effort += 1
        before = tally.satisfied
        _visit(chooser, paver, pop(boxes, boxes.waiting, tally.top))
        if tally.satisfied > before:
            record_best(progress, paver.program.constraints - tally.satisfied)
            drop_beaten(boxes, before, tally.satisfied)
        while tally.top != NONE and boxes.waiting[tally.top] == NONE:
            tally.top -= 1


@step
def _visit(chooser: Chooser, paver: Paver, box: int) -> None:
    """Prunes a box and looks into it, and then bisects it, or settles it if it is small."""
    count = list_undecided(paver.boxes, box, paver.undecided)
    if paver.prunes:
        if paver.extends_first and not is_beaten(paver, box):
            count = _try_a_configuration(chooser, paver, box, count)
        is_contracted = _keep_promising_part(paver, box, count)
        if is_beaten(paver, box):
            release(paver.boxes, box)
            return
        # What contraction leaves too small to split gets no other visit, so it is tried here.
        if not paver.extends_first or (is_contracted and _widest(paver, box, count)[0] == NONE):
            count = _try_a_configuration(chooser, paver, box, count)
    x, _ = _widest(paver, box, count)
    if x == NONE:
        settle(paver, box)
    else:
        _bisect(paver, box, x)


@subroutine
def _try_a_configuration(chooser: Chooser, paver: Paver, box: int, count: int) -> int:
    """Picks a point or a small box. If that is among the best, extends it and shrinks to that.

    Returns how many constraints are then undecided.
    """
    boxes, tally, chosen = paver.boxes, paver.tally, paver.chosen
    narrowest = paver.epsilon * (_NARROWEST_TO_EXTEND if paver.takes_shortcuts else 1)
    is_wide = _widest(paver, box, count)[1] > narrowest
    if not is_wide and boxes.ceiling[box] == tally.satisfied:
        return count
    holding = boxes.certain[box] + choose_configuration(chooser, paver, box, count)
    if holding > tally.satisfied:
        tally.satisfied = holding
        for x in range(boxes.variables):
            paver.witness[x] = middle((chosen[2 * x], chosen[2 * x + 1]))
    if holding < tally.satisfied or not is_wide:
        return count
    if extend_all(paver, box, count):
        _cut_down(paver, box, boxes.ceiling[box], 0.0)
        classify_undecided(paver, box)
    return list_undecided(boxes, box, paver.undecided)


@step
def _keep_promising_part(paver: Paver, box: int, count: int) -> bool:
    """Contracts a box to where all its undecided constraints could hold. False if there is none.

    What comes off cannot satisfy them all, but may still be among the best, so it is kept with a
    lower ceiling.
    """
    boxes = paver.boxes
    if not count or boxes.ceiling[box] < max(boxes.certain[box] + count, paver.tally.satisfied):
        return False
    lowered = boxes.ceiling[box] - 1
    if not contract(paver, box, count):
        boxes.ceiling[box] = lowered
        return False
    thinnest = _THINNEST_SLAB if paver.takes_shortcuts and lowered >= paver.tally.satisfied else 0.0
    _cut_down(paver, box, lowered, thinnest)
    return True


@subroutine
def _cut_down(paver: Paver, box: int, ceiling: int, thinnest: float) -> None:
    """Shrinks a box to `paver.part`, and queues the slabs that come off it, with that ceiling."""
    boxes = paver.boxes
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
                classify_and_queue(paver, piece)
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
def _bisect(paver: Paver, box: int, x: int) -> None:
    low, high = side(paver.boxes, box, x)
    other, cut = duplicate(paver.boxes, box), middle((low, high))
    set_side(paver.boxes, box, x, (low, cut))
    set_side(paver.boxes, other, x, (cut, high))
    classify_and_queue(paver, other)
    classify_and_queue(paver, box)


@step
def _widest(paver: Paver, box: int, count: int) -> tuple[int, float]:
    """The variable to split and its width, among those that an undecided constraint has."""
    program, widest, width = paver.program, NONE, paver.epsilon
    for i in range(count):
        constraint = paver.undecided[i]
        for member in range(program.first_member[constraint], program.first_member[constraint + 1]):
            low, high = side(paver.boxes, box, program.member[member])
            if high - low > width and low < middle((low, high)) < high:
                widest, width = program.member[member], high - low
    return widest, width


class PavingSearch(AnytimeSearch):
    def __init__(self, problem: NumericProblem, params: MaxNcsp, budget: Budget, seed: int) -> None:
        n, m = len(problem.variables), len(problem.constraints)
        super().__init__(Prices.of_counts(m), budget, "nodes")
        if budget.target is None:  # One point of cost 0 is not the answer: the region is.
            self.progress = self.progress._replace(goal=-1)
        self._problem, self.paver = problem, new_paver(problem, params)
        self.chooser = new_chooser(params, n, m, seed)
        self.best_values = self.paver.witness
        self.use(pave, self.chooser, self.paver, self.progress)
        compile_volumes()

    def start(self) -> None:
        self.advance(0)
        self.progress.tally.best = self.paver.program.constraints - self.paver.tally.satisfied

    def stop_reason(self) -> StopReason | None:
        tally = self.progress.tally
        if self.paver.tally.top == NONE:
            return StopReason.STALLED
        if tally.best <= self.progress.goal:
            return StopReason.TARGET
        if self.paver.boxes.tally.live > self.paver.most_live:
            return StopReason.LIMIT
        return StopReason.BUDGET if tally.effort >= self.progress.max_effort else None

    def run(self, counters: tuple[str, ...] = ()) -> Outcome:
        outcome, paving = super().run(), self._paving()
        upper_bound = int(paving.possible.max(initial=paving.satisfied))
        sizes = *volumes(self._problem, paving), len(paving.bounds)
        if upper_bound == paving.satisfied:
            outcome = replace(outcome, status=Status.OPTIMAL)
            if outcome.stop_reason == StopReason.STALLED:
                outcome = replace(outcome, stop_reason=StopReason.PROOF)
        measures = paving.satisfied, upper_bound, *sizes
        counted = {**outcome.counters, **dict(zip(PAVING_MEASURES, measures, strict=True))}
        counted[NODES_TO_BEST] = outcome.trace[-1].effort if outcome.trace else 0
        return replace(outcome, counters=counted, paving=paving)

    def _paving(self) -> Paving:
        """Every box that could reach the best, whether it was settled or is still waiting."""
        boxes = self.paver.boxes
        used, satisfied = boxes.tally.used, int(self.paver.tally.satisfied)
        kept = boxes.ceiling[:used] >= satisfied
        bounds = boxes.bounds.reshape(-1, boxes.variables, 2)[:used]
        certain, possible = boxes.certain[:used][kept], boxes.ceiling[:used][kept]
        return Paving(bounds[kept], certain, possible, satisfied)
