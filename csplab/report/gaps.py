"""How far a result lies from the best on its instance, in percent, so that scale plays no part.

Costs are shifted so that none is negative. A percentage is of the objective, and so undoes that.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import floor, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.model.network.objective import Objective, exact, in_digits
from csplab.model.network.tables import MAX_COST
from csplab.plan.runs import Arm, InstanceClass
from csplab.store.records import Record

NO_ANSWER = 100.0
"""The primal gap of a run that has failed, or has no allowed assignment yet."""

_Cost = int | Fraction
"""A best known objective may lie between two costs, or below 0."""


class Reference(NamedTuple):
    """What the costs on one instance are measured from. Either cost may be unknown."""

    best_known: _Cost | None = None
    least_found: int | None = None
    objective: Objective | None = None

    @property
    def cost(self) -> _Cost | None:
        """The least of all. The primal gap is measured from it, and so is never negative."""
        if self.best_known is None or self.least_found is None:
            return self.base
        return min(self.best_known, self.least_found)

    @property
    def base(self) -> _Cost | None:
        """The plain gap is measured from this, so that a new record shows as a negative gap."""
        return self.least_found if self.best_known is None else self.best_known

    @property
    def offset(self) -> int:
        return self.objective.offset if self.objective else 0

    @property
    def is_zero(self) -> bool:
        """Whether the base is 0 in its own units, so that nothing is a percentage of it."""
        return self.base == -self.offset

    def value(self, cost: _Cost) -> _Cost:
        """In the instance's own units."""
        return self.objective.exact(cost) if self.objective else cost

    def _size(self, cost: _Cost) -> _Cost:
        return max(cost + self.offset, -cost - self.offset)

    def shown(self, cost: _Cost | None) -> str:
        return "none" if cost is None else in_digits(Fraction(self.value(cost)))

    def gap(self, cost: int | None) -> float:
        """In percent of the base's size. Infinite without a cost, and for any other than a 0."""
        base = self.base
        if cost is None or base is None:
            return inf
        if self.is_zero:
            return 0.0 if cost == base else inf
        # Python rounds only the quotient of two integers.
        return float(100 * (cost - base) / self._size(base))

    def primal_gap(self, cost: int | None) -> float:
        """Berthold's: in percent of the larger in size, and 100 if their signs differ."""
        least = self.cost
        if cost is None or least is None:
            return NO_ANSWER
        if cost <= least:
            return 0.0
        size = max(self._size(cost), self._size(least))
        return min(NO_ANSWER, float(100 * (cost - least) / size))


def primal_gaps(
    costs: NDArray[np.int64], references: Sequence[Reference], owners: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Each cost's owner is the place of its reference.

    It subtracts as integers, since floats cannot tell costs near 2^63 apart.
    """
    least = [reference.cost or 0 for reference in references]
    whole = [min(max(0, floor(cost)), MAX_COST) for cost in least]
    rest = np.array([float(cost - part) for cost, part in zip(least, whole, strict=True)])
    best = np.array([float(c + r.offset) for c, r in zip(least, references, strict=True)])[owners]
    excess = np.maximum(costs - np.array(whole, np.int64)[owners] - rest[owners], 0)
    size = np.maximum(np.abs(best), np.abs(best + excess))
    shares = np.divide(excess, size, out=np.zeros(len(costs)), where=size > 0)
    gaps: NDArray[np.float64] = 100 * np.minimum(shares, 1)
    return gaps


def answer_of(record: Record) -> int | None:
    """The run's cost, unless it failed or found no allowed assignment."""
    return None if record.failed else record.cost


class References:
    """Those of all the instances of one class."""

    def __init__(self) -> None:
        self._best_known: set[float] = set()
        self._least_found: dict[int, int] = {}
        self._of_file: Objective | None = None
        self._objectives: dict[int, Objective | None] = {}
        self._made: dict[int, Reference] = {}
        self._senses: set[str | None] = set()

    def add(self, instances: InstanceClass, finished: Iterable[Record]) -> None:
        """Takes in one setting's runs. Of two experiments' `best_known`, the better counts."""
        self._made.clear()
        if instances.best_known is not None:
            self._best_known.add(instances.best_known)
        if instances.objective:
            self._of_file = instances.objective
            self._senses.add(instances.objective.sense)
        least, is_drawn = self._least_found, instances.plugin is not None
        for record in finished:
            if record.cost is not None and record.cost < least.get(record.instance, inf):
                least[record.instance] = record.cost
            if is_drawn:
                self._objectives[record.instance] = record.objective
                self._senses.add(record.objective.sense if record.objective else None)

    @property
    def sense(self) -> str | None:
        """None for plain costs, and for a class whose instances differ in it."""
        return next(iter(self._senses)) if len(self._senses) == 1 else None

    def of(self, instance: int) -> Reference:
        if instance not in self._made:
            objective = self._objectives.get(instance, self._of_file)
            known = min((_as_cost(value, objective) for value in self._best_known), default=None)
            self._made[instance] = Reference(known, self._least_found.get(instance), objective)
        return self._made[instance]


def _as_cost(value: float, objective: Objective | None) -> _Cost:
    if objective is None:
        return int(value)
    cost = objective.sign * exact(value) * objective.scale - objective.offset
    # A value without a last digit, such as a third, is printed rounded.
    return round(cost) if objective.of(round(cost)) == value else cost


def unit_shared_by(arms: Sequence[Arm]) -> str:
    """The effort that every setting is budgeted in, or else seconds."""
    arms = [arm for arm in arms if arm.setting.quoted is None] or arms
    is_shared = len({arm.setting.effort for arm in arms}) == 1
    is_timed = any("seconds" in arm.setting.budget for arm in arms)
    return arms[0].setting.effort if is_shared and not is_timed else "seconds"
