"""What a compiled plug-in works with.

Each method is both what Numba compiles and what the checked mode runs, so it is written for both.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.compiled import guards, in_kernels, steps, weighted_engine
from csplab.algorithms.compiled.guards import whole
from csplab.algorithms.compiled.parts import Parts
from csplab.kernels.handles import call_python, constant_at, held_by

NEEDING_WEIGHTS = frozenset({"violated", "random_violated", "weight", "set_weight"})
NEEDING_INCIDENCE = frozenset({"neighbors", "scope"})

_LONGEST_BAN = 2**62


class Search:
    """An assignment, what every move from it would cost, and the run's budget and random numbers.

    csplab makes one, at a uniformly random assignment, and passes it to a function under
    `csplab.compiled`. It remembers the best assignment that is ever reached.

    Variables, values and constraints are positions, from 0. A violated hard constraint costs more
    than all the soft ones together. On a problem with sums, `delta` and `best_move` go by the
    score that the built-in searches follow, in which a sum counts for more the further off it is.
    """

    def __init__(self, parts: Parts) -> None:
        self._held = parts

    # The run.

    def next_step(self) -> bool:
        """Counts one of the run's `moves` and returns True, or returns False if it has to stop.

        It has to when its budget is used up, or when it has reached its target or cost 0.
        """
        parts = held_by(self)
        if steps.is_slice_over(parts):
            call_python(parts.tally.end_slice)
        return steps.begin_step(parts)

    @property
    def steps(self) -> int:
        """How many steps have been counted, the present one included."""
        return whole(held_by(self).progress.tally.effort)

    @property
    def counters(self) -> Any:
        """The `counters` that the decorator names, as in `search.counters.restarts += 1`."""
        return held_by(self).counters

    def random(self) -> float:
        """A uniform number that is at least 0, and below 1."""
        return in_kernels.fraction(held_by(self).stream)

    def random_below(self, bound: int) -> int:
        """A uniform whole number from 0 to `bound` - 1."""
        parts = held_by(self)
        guards.require_at_least(parts, whole(bound), 1)
        if steps.needs_python(parts):
            call_python(parts.tally.end_slice)
        return in_kernels.below(parts.stream, whole(bound))

    # The problem.

    @property
    def variables(self) -> int:
        """How many variables there are."""
        return whole(held_by(self).variables)

    @property
    def constraints(self) -> int:
        """How many constraints there are. An objective's terms are soft ones."""
        return whole(held_by(self).constraints)

    def size(self, variable: int) -> int:
        """How many values a variable has."""
        parts, x = held_by(self), whole(variable)
        guards.require_variable(parts, x)
        return constant_at(parts.size, x)

    def neighbors(self, variable: int) -> NDArray[np.int64]:
        """A new array of the variables that share a constraint with this one."""
        parts, x = held_by(self), whole(variable)
        guards.require_variable(parts, x)
        return self._copy(parts.scratch, 0, steps.list_neighbors(parts, x))

    def scope(self, constraint: int) -> NDArray[np.int64]:
        """A new array of a constraint's variables."""
        parts, index = held_by(self), whole(constraint)
        guards.require_constraint(parts, index)
        first, end = parts.incidence.first_member[index], parts.incidence.first_member[index + 1]
        return self._copy(parts.incidence.member, first, end - first)

    # The assignment.

    @property
    def cost(self) -> int:
        """The present cost, without weights, and less any constant that every assignment pays."""
        return whole(held_by(self).engine.state.tally.cost)

    @property
    def best_cost(self) -> int:
        """The least cost so far."""
        return whole(held_by(self).tally.least_cost)

    def value(self, variable: int) -> int:
        """A variable's present value."""
        parts, x = held_by(self), whole(variable)
        guards.require_variable(parts, x)
        return whole(parts.values[x])

    def delta(self, variable: int, value: int) -> int:
        """The change of the weighted cost, or with sums of the score. Below 0 is a gain."""
        parts, x, position = held_by(self), whole(variable), whole(value)
        guards.require_value(parts, x, position)
        return whole(steps.delta(parts.engine, parts, x, position))

    def assign(self, variable: int, value: int) -> None:
        """Gives a variable a value, which may be its present one or a forbidden one."""
        parts, x, position = held_by(self), whole(variable), whole(value)
        guards.require_value(parts, x, position)
        if steps.needs_python(parts):
            call_python(parts.tally.end_slice)
        if position != parts.values[x]:
            in_kernels.assign(parts, x, position)

    def conflicts(self) -> NDArray[np.int64]:
        """A new array of the variables that have a choice and a constraint that costs something."""
        parts = held_by(self)
        return self._copy(parts.scratch, 0, steps.list_conflicts(parts.engine, parts))

    def random_conflict(self) -> int:
        """One of `conflicts()`, without making that array, or variable 0 if there is none."""
        return max(0, in_kernels.draw_conflict(held_by(self)))

    # Tabu search.

    def best_move(self, aspiration: bool = True) -> tuple[int, int]:
        """The variable in conflict and the new value with the least `delta`, if not forbidden.

        Ties are broken at random. With `aspiration`, a forbidden move counts too if it gains
        more than it takes to equal `best_cost`. If all the moves are forbidden, it is a random
        one, and if there are none, it is variable 0 and its present value.
        """
        parts = held_by(self)
        cell = in_kernels.best_cell(parts, bool(aspiration))
        if cell < 0:
            return 0, self.value(0)
        x = steps.variable_of(parts.engine, cell)
        return whole(x), whole(cell - parts.first_cell[x])

    def forbid(self, variable: int, value: int, tenure: int) -> None:
        """Keeps `best_move` from a value in this step and the next `tenure`. It shortens no ban."""
        parts, x, position = held_by(self), whole(variable), whole(value)
        guards.require_value(parts, x, position)
        guards.require_at_least(parts, whole(tenure), 0)
        until = parts.progress.tally.effort + 1 + min(whole(tenure), _LONGEST_BAN)
        steps.forbid(parts, parts.first_cell[x] + position, until)

    def is_forbidden(self, variable: int, value: int) -> bool:
        """Whether a ban from `forbid` still lasts."""
        parts, x, position = held_by(self), whole(variable), whole(value)
        guards.require_value(parts, x, position)
        cell = constant_at(parts.first_cell, x) + position
        return bool(parts.released_at[cell] > parts.progress.tally.effort)

    # Constraints and their weights.

    def violated(self) -> NDArray[np.int64]:
        """A new array of the constraints that cost something, the hard ones first."""
        parts = held_by(self)
        return self._copy(parts.scratch, 0, weighted_engine.list_violated(parts.engine, parts))

    def random_violated(self) -> int:
        """One of `violated()`, a hard one if there is any, or constraint 0 if there is none."""
        parts = held_by(self)
        count = weighted_engine.count_pressing(parts.engine)
        if count == 0:
            return 0
        return whole(weighted_engine.pressing_at(parts.engine, self.random_below(count)))

    def weight(self, constraint: int) -> int:
        """What `delta` and `best_move` multiply a constraint's cost by. It starts at 1."""
        parts, index = held_by(self), whole(constraint)
        guards.require_constraint(parts, index)
        return whole(parts.engine.state.soft_weight[index])

    def set_weight(self, constraint: int, weight: int) -> None:
        """Changes a weight to 0 or more. One that could overflow becomes the most that cannot."""
        parts, index = held_by(self), whole(constraint)
        guards.require_constraint(parts, index)
        guards.require_at_least(parts, whole(weight), 0)
        in_kernels.set_weight(parts.engine, index, whole(weight))

    def _copy(self, numbers: Any, first: Any, count: Any) -> NDArray[np.int64]:
        copy = np.empty(count, np.int64)
        for index in range(count):
            copy[index] = numbers[first + index]
        return copy
