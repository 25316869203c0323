"""Shrinks a network. Its allowed assignments stay the same, one for one, and so do their costs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

import numpy as np

from csplab.model.network.network import Network, arrays_of, has_sums, least_top
from csplab.model.network.ragged import Numbers
from csplab.model.network.tables import MAX_COST
from csplab.model.preprocessing.arithmetic import rebuilt
from csplab.model.preprocessing.dependents import without_dependents
from csplab.model.preprocessing.names import expanded, find_names
from csplab.model.preprocessing.narrowing import narrowed
from csplab.model.preprocessing.tidying import tidied, with_sums_as_tables
from csplab.model.problem import Problem, lowered, objective_of, whole_assignment
from csplab.model.stated_model import Model

# Each pass goes over the whole network, and a chain of sums could ask for one at each link.
_MOST_PRUNINGS = 6
_MOST_ROUNDS = 32

_TERM_GROWTH, _FREE_TERMS = 3, 10_000
"""Substituted sums may have so many times the terms and table members that there were, and more."""


Step = Callable[[Numbers], Numbers]
"""Gives the assignment before a step that one after it stands for."""


@dataclass(frozen=True)
class Reduced:
    """An allowed assignment costs `shift` more in `network` than in the original.

    That is for an objective whose substituted terms need a negative constant, and for a stated
    model, whose costs count from another bound than its network's.
    """

    original: Problem
    network: Problem
    _steps: Sequence[Step] = ()
    shift: int = 0
    unit: int = 1
    """Above 1, `network` has each of its costs divided by this, and rounded down."""

    def restore(self, assignment: Sequence[Any]) -> Sequence[Any]:
        """The same assignment in the original variables."""
        if not self._steps:
            return assignment
        values = np.array(assignment, np.int64)
        for step in reversed(self._steps):
            values = step(values)
        return list(values.tolist())

    def reduce(self, assignment: Sequence[int]) -> list[int]:
        """The reverse, for an allowed one. Every step keeps the names and values of what stays."""
        original, network = self.original, self.network
        assert isinstance(original, Network)
        assert isinstance(network, Network)
        if network is original:
            return list(assignment)
        original = lowered(original)
        whole = whole_assignment(original, assignment[: arrays_of(original).declared])
        pairs = zip(original.variables, whole, strict=True)
        value_of = {name: domain[position] for (name, domain), position in pairs}
        return [domain.index(value_of[name]) for name, domain in network.variables]


def preprocess(
    original: Problem, enabled: bool = True, as_tables: bool = False, as_it_is: bool = False
) -> Reduced:
    """`as_tables` is for a problem with small sums, and an algorithm that takes none.

    `as_it_is` is for a solver that reads the problem's own file, or takes a stated model.
    """
    if as_it_is or not isinstance(original, Network):
        return Reduced(original, original)
    network = lowered(original)
    reducer = _Reducer(with_sums_as_tables(network) if as_tables else network)
    if enabled:
        reducer.run()
    steps, shift = reducer.steps, reducer.shift
    if isinstance(original, Model):
        steps.insert(0, itemgetter(slice(len(original.declared))))  # It has no auxiliary variables.
        ours, its = objective_of(original), objective_of(network)
        shift += ours.offset - its.offset if ours and its else 0
    network, unit = coarsened(reducer.network)
    return Reduced(original, network, steps, shift, unit)


class _Reducer:
    def __init__(self, network: Network) -> None:
        self.network, self.shift = network, 0
        self.steps: list[Step] = []
        self._prunings = 0
        arrays = arrays_of(network)
        # Without an objective, cost 0 means that all constraints hold, and searches rely on that.
        self._may_shift = arrays.objective is not None and arrays.top == MAX_COST
        size = len(arrays.sum_functions.terms) + len(arrays.table_functions.member)
        self._most_terms = _TERM_GROWTH * size + _FREE_TERMS

    def run(self) -> None:
        if not has_sums(self.network) and not objective_of(self.network):
            self._settle(spares_names=False)
            return
        # Names go first. They cannot leave most tables, and pruning them would make many new ones.
        for spares_names in (True, False):
            self._settle(spares_names)
            for _ in range(_MOST_ROUNDS):
                if not self._remove_variables():
                    break
                self._settle(spares_names)
            if not has_sums(self.network):
                break
        arrays = arrays_of(self.network)
        if not arrays.names and (arrays.table_functions.largest >= arrays.top).any():
            self.steps, self.shift = [], 0  # Nothing is allowed.
        if self.shift and arrays.objective:
            objective = arrays.objective._replace(offset=arrays.objective.offset - self.shift)
            arrays = replace(arrays, objective=objective)
            self.network = rebuilt(arrays, arrays.table_functions, arrays.sum_functions)

    def _settle(self, spares_names: bool) -> None:
        """Narrows and tidies in turn. It leaves the sums tidy."""
        for _ in range(_MOST_PRUNINGS + 2):
            self.network, rounds = narrowed(self.network)
            self.steps += [substitution.old_values for substitution in rounds]
            if not has_sums(self.network):
                return
            prunes = not spares_names and self._prunings < _MOST_PRUNINGS
            self.network, has_hard_table = tidied(arrays_of(self.network), prunes, spares_names)
            if not has_hard_table:
                return
            self._prunings += int(prunes)

    def _remove_variables(self) -> bool:
        """Names, or else dependents. Says whether there were any."""
        arrays = arrays_of(self.network)
        room = max(self._most_terms - len(arrays.sum_functions.terms), 0)
        if has_sums(self.network) and (names := find_names(arrays, room, self._may_shift)):
            self.network, expansion, self.shift = expanded(arrays, names, self.shift)
            self.steps.append(expansion.old_values)
            return True
        if found := without_dependents(arrays):
            self.network, removal = found
            self.steps.append(removal.old_values)
        return found is not None


_MOST_STEPS = 2**50  # Every peer adds so many exactly.


def coarsened(network: Network) -> tuple[Network, int]:
    """A network with the same allowed assignments, and how many old costs make one of its own."""
    arrays = arrays_of(network)
    functions, sums, objective = arrays.table_functions, arrays.sum_functions, arrays.objective
    if not objective or objective.scale == 1 or arrays.top < MAX_COST:
        return network, 1
    # A search prices each hard constraint above all the soft costs together.
    prices = 1 + int((functions.largest == MAX_COST).sum() + (sums.weight == MAX_COST).sum())
    if (total := least_top(network)) * prices < MAX_COST - 2:
        return network, 1
    unit = -(-total // min(_MOST_STEPS, 2**61 // prices))

    def rounded(costs: Numbers) -> Numbers:
        return np.where(costs == MAX_COST, costs, costs // unit)  # A dense table's -1 stays -1.

    tables = functions.tables
    tables = replace(tables, costs=rounded(tables.costs), default=rounded(tables.default)).tidied()
    scale, offset = max(1, objective.scale // unit), objective.offset // unit
    arrays = replace(arrays, objective=objective._replace(scale=scale, offset=offset))
    sums = replace(sums, weight=rounded(sums.weight))
    return rebuilt(arrays, replace(functions, tables=tables), sums), unit
