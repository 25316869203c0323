"""Shrinks a network. Its allowed assignments stay the same, one for one, and so do their costs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from csplab.model.network.network import Network, arrays_of, least_top
from csplab.model.network.ragged import Numbers
from csplab.model.network.tables import MAX_COST
from csplab.model.preprocessing.arithmetic import rebuilt
from csplab.model.preprocessing.dependents import without_dependents
from csplab.model.preprocessing.names import expanded, find_names
from csplab.model.preprocessing.narrowing import narrowed
from csplab.model.preprocessing.tidying import tidied, with_sums_as_tables
from csplab.model.problem import Problem, completed, lowered, objective_of
from csplab.model.stated_model import Model

# Each pass goes over the whole network, and a chain of sums could ask for one at each link.
_MOST_PRUNINGS = 6
_MOST_ROUNDS = 32

_TERM_GROWTH, _FREE_TERMS = 3, 10_000
"""Substituted sums may have so many times the terms and table members that there were, and more."""


class Step(Protocol):
    def old_values(self, new_values: Numbers) -> Numbers:
        """The assignment before the step that one after it stands for."""


@dataclass(frozen=True)
class _Declared:
    """A stated model has no auxiliary variables."""

    count: int

    def old_values(self, new_values: Numbers) -> Numbers:
        return new_values[: self.count]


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
            values = step.old_values(values)
        return list(values.tolist())

    def reduce(self, assignment: Sequence[int]) -> list[int]:
        """The reverse, for an allowed one. Every step keeps the names and values of what stays."""
        original, network = self.original, self.network
        assert isinstance(original, Network)
        assert isinstance(network, Network)
        if network is original:
            return list(assignment)
        original = lowered(original)
        whole = completed(original, assignment[: arrays_of(original).declared])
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
    if isinstance(original, Model):
        inner = preprocess(lowered(original), enabled, as_tables)
        ours, its = objective_of(original), objective_of(inner.original)
        shift = inner.shift + (ours.offset - its.offset if ours and its else 0)
        steps = [_Declared(len(original.declared)), *inner._steps]
        return Reduced(original, inner.network, steps, shift, inner.unit)
    network = with_sums_as_tables(original) if as_tables else original
    reduced = _reduced(network) if enabled else Reduced(network, network)
    assert isinstance(reduced.network, Network)
    network, unit = coarsened(reduced.network)
    return replace(reduced, original=original, network=network, unit=unit)


def _reduced(original: Network) -> Reduced:
    arrays = arrays_of(original)
    if not len(arrays.sum_functions) and not arrays.objective:
        return Reduced(original, *narrowed(original))
    # Without an objective, cost 0 means that all constraints hold, and searches rely on that.
    may_shift = arrays.objective is not None and arrays.top == MAX_COST
    return _Reducer(original, may_shift).run()


class _Reducer:
    """For a network with sums or an objective."""

    def __init__(self, original: Network, may_shift: bool) -> None:
        self._original = self._network = original
        self._may_shift, self._shift = may_shift, 0
        self._steps: list[Step] = []
        self._prunings = 0
        arrays = arrays_of(original)
        size = len(arrays.sum_functions.terms) + len(arrays.table_functions.member)
        self._most_terms = _TERM_GROWTH * size + _FREE_TERMS

    def run(self) -> Reduced:
        # Names go first. They cannot leave most tables, and pruning them would make many new ones.
        for spares_names in (True, False):
            self._settle(spares_names)
            for _ in range(_MOST_ROUNDS):
                if not (self._expand_names() or self._remove_dependents()):
                    break
                self._settle(spares_names)
            if not len(arrays_of(self._network).sum_functions):
                break
        network, arrays = self._network, arrays_of(self._network)
        if not arrays.names and (arrays.table_functions.largest >= arrays.top).any():
            return Reduced(self._original, network)  # Nothing is allowed.
        if self._shift and arrays.objective:
            objective = arrays.objective._replace(offset=arrays.objective.offset - self._shift)
            arrays = replace(arrays, objective=objective)
            network = rebuilt(arrays, arrays.table_functions, arrays.sum_functions)
        return Reduced(self._original, network, self._steps, self._shift)

    def _settle(self, spares_names: bool) -> None:
        """Narrows and tidies in turn. It leaves the sums tidy."""
        for _ in range(_MOST_PRUNINGS + 2):
            self._network, rounds = narrowed(self._network)
            self._steps += rounds
            if not len((arrays := arrays_of(self._network)).sum_functions):
                return
            prunes = not spares_names and self._prunings < _MOST_PRUNINGS
            self._network, has_hard_table = tidied(arrays, prunes, spares_names)
            if not has_hard_table:
                return
            self._prunings += int(prunes)

    def _expand_names(self) -> bool:
        arrays = arrays_of(self._network)
        if not len(arrays.sum_functions):
            return False
        room = max(self._most_terms - len(arrays.sum_functions.terms), 0)
        if names := find_names(arrays, room, self._may_shift):
            self._network, step, self._shift = expanded(arrays, names, self._shift)
            self._steps.append(step)
        return names is not None

    def _remove_dependents(self) -> bool:
        if found := without_dependents(arrays_of(self._network)):
            self._network, step = found
            self._steps.append(step)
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
