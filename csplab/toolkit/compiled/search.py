"""What a compiled plug-in works with.

Each method is both what Numba compiles and what the checked mode runs, so it is written for both.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from csplab.jit.handles import held_by
from csplab.jit.pointers import constant_at
from csplab.jit.user_code.calls import call_python
from csplab.jit.user_code.members import whole
from csplab.toolkit.compiled import ledger_engine, steps
from csplab.toolkit.compiled.workspace import (
    Workspace,
    require_at_least,
    require_constraint,
    require_value,
    require_variable,
)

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

    def __init__(self, workspace: Workspace) -> None:
        self._held = workspace

    # The run.

    def next_step(self) -> bool:
        """Counts one of the run's `moves` and returns True, or returns False if it has to stop.

        It has to when its budget is used up, or when it has reached its target or cost 0.
        """
        workspace = held_by(self)
        if steps.is_slice_over(workspace):
            call_python(workspace.tally.end_slice)
        return steps.begin_step(workspace)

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
        return steps.draw_fraction(held_by(self))

    def random_below(self, bound: int) -> int:
        """A uniform whole number from 0 to `bound` - 1."""
        workspace = held_by(self)
        require_at_least(workspace, whole(bound), 1)
        if steps.needs_python(workspace):
            call_python(workspace.tally.end_slice)
        return steps.draw_below(workspace, whole(bound))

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
        workspace, x = held_by(self), whole(variable)
        require_variable(workspace, x)
        return constant_at(workspace.size, x)

    def neighbors(self, variable: int) -> NDArray[np.int64]:
        """A new array of the variables that share a constraint with this one."""
        workspace, x = held_by(self), whole(variable)
        require_variable(workspace, x)
        return self._copy(workspace.scratch, 0, steps.list_neighbors(workspace, x))

    def scope(self, constraint: int) -> NDArray[np.int64]:
        """A new array of a constraint's variables."""
        workspace, index = held_by(self), whole(constraint)
        require_constraint(workspace, index)
        first, end = (
            workspace.incidence.first_member[index],
            workspace.incidence.first_member[index + 1],
        )
        return self._copy(workspace.incidence.member, first, end - first)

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
        workspace, x = held_by(self), whole(variable)
        require_variable(workspace, x)
        return whole(workspace.values[x])

    def delta(self, variable: int, value: int) -> int:
        """The change of the weighted cost, or with sums of the score. Below 0 is a gain."""
        workspace, x, position = held_by(self), whole(variable), whole(value)
        require_value(workspace, x, position)
        return whole(steps.delta(workspace.engine, workspace, x, position))

    def assign(self, variable: int, value: int) -> None:
        """Gives a variable a value, which may be its present one or a forbidden one."""
        workspace, x, position = held_by(self), whole(variable), whole(value)
        require_value(workspace, x, position)
        if steps.needs_python(workspace):
            call_python(workspace.tally.end_slice)
        if position != workspace.values[x]:
            steps.assign(workspace, x, position)

    def conflicts(self) -> NDArray[np.int64]:
        """A new array of the variables that have a choice and a constraint that costs something."""
        workspace = held_by(self)
        return self._copy(workspace.scratch, 0, steps.list_conflicts(workspace.engine, workspace))

    def random_conflict(self) -> int:
        """One of `conflicts()`, without making that array, or variable 0 if there is none."""
        return max(0, steps.draw_conflict(held_by(self)))

    # Tabu search.

    def best_move(self, aspiration: bool = True) -> tuple[int, int]:
        """The variable in conflict and the new value with the least `delta`, if not forbidden.

        Ties are broken at random. With `aspiration`, a forbidden move counts too if it gains
        more than it takes to equal `best_cost`. If all the moves are forbidden, it is a random
        one, and if there are none, it is variable 0 and its present value.
        """
        workspace = held_by(self)
        cell = steps.best_cell(workspace, bool(aspiration))
        if cell < 0:
            return 0, self.value(0)
        x = steps.variable_of(workspace.engine, cell)
        return whole(x), whole(cell - workspace.first_cell[x])

    def forbid(self, variable: int, value: int, tenure: int) -> None:
        """Keeps `best_move` from a value in this step and the next `tenure`. It shortens no ban."""
        workspace, x, position = held_by(self), whole(variable), whole(value)
        require_value(workspace, x, position)
        require_at_least(workspace, whole(tenure), 0)
        until = workspace.progress.tally.effort + 1 + min(whole(tenure), _LONGEST_BAN)
        steps.forbid(workspace, workspace.first_cell[x] + position, until)

    def is_forbidden(self, variable: int, value: int) -> bool:
        """Whether a ban from `forbid` still lasts."""
        workspace, x, position = held_by(self), whole(variable), whole(value)
        require_value(workspace, x, position)
        cell = constant_at(workspace.first_cell, x) + position
        return bool(workspace.released_at[cell] > workspace.progress.tally.effort)

    # Constraints and their weights.

    def violated(self) -> NDArray[np.int64]:
        """A new array of the constraints that cost something, the hard ones first."""
        workspace = held_by(self)
        return self._copy(
            workspace.scratch, 0, ledger_engine.list_violated(workspace.engine, workspace)
        )

    def random_violated(self) -> int:
        """One of `violated()`, a hard one if there is any, or constraint 0 if there is none."""
        workspace = held_by(self)
        count = ledger_engine.count_pressing(workspace.engine)
        if count == 0:
            return 0
        return whole(ledger_engine.pressing_at(workspace.engine, self.random_below(count)))

    def weight(self, constraint: int) -> int:
        """What `delta` and `best_move` multiply a constraint's cost by. It starts at 1."""
        workspace, index = held_by(self), whole(constraint)
        require_constraint(workspace, index)
        return whole(workspace.engine.state.soft_weight[index])

    def set_weight(self, constraint: int, weight: int) -> None:
        """Changes a weight to 0 or more. One that could overflow becomes the most that cannot."""
        workspace, index = held_by(self), whole(constraint)
        require_constraint(workspace, index)
        require_at_least(workspace, whole(weight), 0)
        ledger_engine.set_weight(workspace.engine, index, whole(weight))

    def _copy(self, numbers: Any, first: Any, count: Any) -> NDArray[np.int64]:
        copy = np.empty(count, np.int64)
        for index in range(count):
            copy[index] = numbers[first + index]
        return copy
