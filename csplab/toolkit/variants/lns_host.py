"""`lns` as a variant's host. It shows a stated model to a heuristic as `vns` shows a network."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from csplab.algorithms.lns.lns import solve_with
from csplab.engines.driver.anytime import new_progress
from csplab.engines.driver.slices import Slices
from csplab.engines.moves.solution import Solution, SolutionTally
from csplab.engines.packing.neighbors import Incidence
from csplab.engines.propagation.subproblem import FIXED, SubproblemTally
from csplab.jit.compiler import Kernel
from csplab.jit.user_code.calls import Hook, call_hook
from csplab.model.budget import Budget
from csplab.model.network import ragged
from csplab.model.outcome import Outcome
from csplab.model.stated.expressions import apply, scope_of, value_of
from csplab.model.stated.ranges import numbers_of, range_of
from csplab.model.stated_model import Model, objective_terms, values_at, violated
from csplab.toolkit.variants.views import Neighborhood


@Kernel
def _ask(hook: Hook, count: int) -> None:
    call_hook(hook, count)


class LnsHost:
    """Its constraints are the model's statements, and then the terms of the objective."""

    def __init__(self, model: Model, params: Any, budget: Budget, seed: int) -> None:
        self._model, self._arguments = model, (params.local_search, budget, seed)
        self._seconds, self._sign = budget.seconds, model.goal.objective.sign if model.goal else 1
        self._terms, ranges = objective_terms(model), [range_of(d) for _, d in model.declared]
        ends = (numbers_of(term, ranges, "a term") for term in self._terms)
        self._least = [min(self._sign * end for end in own) for own in ends]
        parts = [apply("and", *own.terms()) for own in model.statements]
        scopes = [sorted(scope_of(part)) for part in (*parts, *self._terms)]
        self.sizes = np.array([len(domain) for _, domain in model.declared], np.int64)
        count, first = len(self.sizes), ragged.starts(list(map(len, scopes)))
        member = np.fromiter(chain.from_iterable(scopes), np.int64)
        self.incidence = Incidence(first, member, *ragged.owners_by_value(first, member, count))
        values, conflicts, order, place, free_index, variable = np.zeros((6, count), np.int64)
        costs = np.zeros(len(scopes), np.int64)
        solution = Solution(SolutionTally(), values, costs, conflicts, order, place)
        self.seen = Neighborhood(solution, SubproblemTally(), free_index, variable)
        self.hook, self.progress = Hook(), new_progress(0, 0)
        self._ask = _ask.compiled_for(self.hook, 0)
        self._shown: Sequence[int] = ()
        self.slices: Slices | None = None

    def run(self, counters: tuple[str, ...] = ()) -> Outcome:
        self.slices = Slices(self._seconds)
        return solve_with(self._model, self._choose, *self._arguments)

    def _choose(self, assignment: Sequence[int], count: int) -> list[int]:
        if assignment != self._shown:
            self._show(assignment)
        self.seen.tally.variables, self.seen.free_index[:] = 0, FIXED
        self._ask(self.hook, count)
        self.progress.tally.effort += 1
        return list(self.seen.variable[: self.seen.tally.variables].tolist())

    def _show(self, assignment: Sequence[int]) -> None:
        solution, values = self.seen.solution, values_at(self._model, assignment)
        paid = dict(violated(self._model, values))
        worths = (self._sign * (value_of(term, values) or 0) for term in self._terms)
        solution.costs[:] = [
            *(paid.get(number, 0) for number in range(len(self._model.statements))),
            *(max(0, worth - least) for worth, least in zip(worths, self._least, strict=True)),
        ]
        solution.values[:] = self._shown = assignment
        is_costly = solution.costs[self.incidence.use] > 0
        solution.violated[:] = ragged.sums(is_costly.astype(np.int64), self.incidence.first_use)
        solution.order[:] = np.argsort(solution.violated == 0, kind="stable")
        solution.tally.conflicts = int(np.count_nonzero(solution.violated))
