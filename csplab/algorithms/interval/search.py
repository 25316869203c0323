"""One run of the paving kernel."""

from dataclasses import replace

import numpy as np

from csplab.algorithms.common.anytime import AnytimeSearch
from csplab.algorithms.interval import kernel
from csplab.algorithms.interval.box_search import new_box_chooser
from csplab.algorithms.interval.boxes import NONE, bytes_per_box, new_boxes
from csplab.algorithms.interval.frontier import DEPTH_FIRST, ORDERS, Paver, PaverTally
from csplab.algorithms.interval.parameters import MaxNcsp
from csplab.algorithms.interval.points import PointChooser
from csplab.algorithms.interval.program import compile_problem
from csplab.algorithms.interval.volumes import compile_volumes, volumes
from csplab.kernels.layouts.penalties import Prices
from csplab.kernels.random import new_stream
from csplab.model.budget import Budget
from csplab.model.numeric.paving import NODES_TO_BEST, PAVING_MEASURES, Paving
from csplab.model.numeric.problem import NumericProblem, Point
from csplab.model.outcome import Outcome, Status, StopReason
from csplab.system.memory import require_memory

_AUTO_BYTES = 10**9


def _new_chooser(params: MaxNcsp, variables: int, constraints: int, seed: int) -> kernel.Chooser:
    tries = params.tries if params.method == "cls" else 0
    search = tries, params.steps, params.neighbors, params.shortcuts, new_stream(seed)
    if tries and params.draws == "boxes":
        return new_box_chooser(*search, variables, constraints)
    return PointChooser(*search, *np.zeros((3, 2 * variables)))


class PavingSearch(AnytimeSearch):
    def __init__(self, problem: NumericProblem, params: MaxNcsp, budget: Budget, seed: int) -> None:
        n, m = len(problem.variables), len(problem.constraints)
        super().__init__(Prices.of_counts(m), budget, "nodes")
        if budget.target is None:  # One point of cost 0 is not the answer: the region is.
            self.progress = self.progress._replace(goal=-1)
        size = bytes_per_box(n, m)
        limit = _AUTO_BYTES // size + 1 if params.max_boxes == "auto" else params.max_boxes
        require_memory(limit * size, f"A paving of {limit:,} boxes (max_boxes)")

        self._problem, self.program = problem, compile_problem(problem)
        self.boxes = new_boxes(self.program, limit)
        prunes = params.method != "split-eval"
        self.paver = Paver(
            epsilon=params.epsilon,
            prunes=prunes,
            extends_first=params.sequence == "extend-first",
            takes_shortcuts=params.shortcuts,
            order=ORDERS[params.order] if prunes else DEPTH_FIRST,
            most_live=limit - (4 * n + 1),  # Two cuts may each take a slab off every face.
            tally=PaverTally(),
            witness=np.zeros(n),
            undecided=np.zeros(m, np.int64),
            inherited=np.zeros(m, np.int64),
            part=np.zeros(2 * n),
        )
        self.chooser = _new_chooser(params, n, m, seed)
        self._arguments = self.program, self.boxes, self.chooser, self.paver, self.progress
        self._pave = kernel.pave.compiled_for(*self._arguments, 0)
        compile_volumes()

    def start(self) -> None:
        boxes, m = self.boxes, self.program.constraints
        boxes.bounds[: 2 * boxes.variables] = [e for v in self._problem.variables for e in v[1:]]
        boxes.undecided[: boxes.words] = np.frombuffer(
            (2**m - 1).to_bytes(8 * boxes.words, "little"), "<u8"
        )
        boxes.certain[0], boxes.ceiling[0], boxes.tally.used, boxes.tally.live = 0, m, 1, 1
        self.advance(0)
        self.progress.tally.best = m - self.paver.tally.satisfied

    def advance(self, work: int) -> None:
        self._pave(*self._arguments, work)

    def best_assignment(self) -> Point:
        return list(self.paver.witness.tolist())

    def stop_reason(self) -> StopReason | None:
        tally = self.progress.tally
        if self.paver.tally.top == NONE:
            return StopReason.STALLED
        if tally.best <= self.progress.goal:
            return StopReason.TARGET
        if self.boxes.tally.live > self.paver.most_live:
            return StopReason.LIMIT
        return StopReason.BUDGET if tally.effort >= self.progress.max_effort else None

    def run(self, counters: tuple[str, ...] = ()) -> Outcome:
        outcome, paving = super().run(), self._paving()
        upper_bound = int(paving.possible.max(initial=paving.satisfied))
        measures = (
            paving.satisfied,
            upper_bound,
            *volumes(self._problem, paving),
            len(paving.bounds),
        )
        if upper_bound == paving.satisfied:
            outcome = replace(outcome, status=Status.OPTIMAL)
            if outcome.stop_reason == StopReason.STALLED:
                outcome = replace(outcome, stop_reason=StopReason.PROOF)
        counted = {**outcome.counters, **dict(zip(PAVING_MEASURES, measures, strict=True))}
        counted[NODES_TO_BEST] = outcome.trace[-1].effort if outcome.trace else 0
        return replace(outcome, counters=counted, paving=paving)

    def _paving(self) -> Paving:
        """Every box that could reach the best, whether it was settled or is still waiting."""
        boxes, used, satisfied = self.boxes, self.boxes.tally.used, int(self.paver.tally.satisfied)
        kept = boxes.ceiling[:used] >= satisfied
        bounds = boxes.bounds.reshape(-1, boxes.variables, 2)[:used]
        certain, possible = boxes.certain[:used][kept], boxes.ceiling[:used][kept]
        return Paving(bounds[kept], certain, possible, satisfied)
