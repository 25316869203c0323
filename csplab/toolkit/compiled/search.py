"""What a compiled plug-in works with."""

import numpy as np
from numpy.typing import NDArray

from csplab.engines.driver.anytime import NEVER
from csplab.jit.handles import held_by
from csplab.jit.pointers import constant_at
from csplab.jit.user_code.members import whole, window
from csplab.toolkit.compiled import ledger_engine, steps
from csplab.toolkit.compiled.basics import (
    BasicMembers,
    require_at_least,
    valid_constraint,
    valid_move,
    valid_swap,
    valid_variable,
)

NEEDING_LEDGER = frozenset({"violated", "random_violated", "weight", "set_weight", "cost_of"})
NEEDING_CELLS = frozenset({"delta", "assign", "conflicts", "random_conflict", "best_move"})
"""These and the ledger's need the cost of every move of one variable."""

_LONGEST_BAN = 2**62


class Search(BasicMembers):
    """An assignment, what every move from it would cost, and the run's budget and random numbers.

    csplab makes one, at a uniformly random assignment, and passes it to a function under
    `csplab.compiled`. It remembers the best assignment that is ever reached.

    Variables, values and constraints are positions, from 0. A violated hard constraint costs more
    than all the soft ones together. On a problem with sums, `delta` and `best_move` go by the
    score that the built-in searches follow, in which a sum counts for more the further off it is.
    """

    # The run.

    def next_step(self) -> bool:
        """Counts one of the run's `moves` and returns True, or returns False if it has to stop.

        It has to when its budget is used up, or when it has reached its target or cost 0.
        """
        return steps.begin_step(held_by(self))

    @property
    def steps(self) -> int:
        """How many steps have been counted, the present one included."""
        return whole(held_by(self).progress.tally.effort)

    @property
    def progress(self) -> float:
        """The share of the budget that was spent before this step, from 0 to 1.

        It goes by `moves` if those have a limit, and else by the clock.
        """
        workspace = held_by(self)
        if workspace.progress.max_effort == NEVER:
            return float(workspace.tally.time_spent)
        done = workspace.progress.tally.effort - 1 + workspace.tally.is_over
        return float(max(0, done) / workspace.progress.max_effort)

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
        return whole(held_by(self).values[valid_variable(self, variable)])

    def delta(self, variable: int, value: int) -> int:
        """The change of the weighted cost, or with sums of the score. Below 0 is a gain."""
        workspace, (x, position) = held_by(self), valid_move(self, variable, value)
        return whole(steps.delta(workspace.engine, workspace, x, position))

    def assign(self, variable: int, value: int) -> None:
        """Gives a variable a value, which may be its present one or a forbidden one."""
        workspace, (x, position) = held_by(self), valid_move(self, variable, value)
        steps.count_move(workspace)
        if position != workspace.values[x]:
            steps.assign(workspace, x, position)

    def swap_delta(self, x: int, y: int) -> int:
        """As `delta`, for a swap of two variables' values."""
        workspace, (first, second) = held_by(self), valid_swap(self, x, y)
        if workspace.values[first] == workspace.values[second]:
            return 0
        return steps.swap_delta(workspace, first, second)

    def swap(self, x: int, y: int) -> None:
        """Gives two variables each other's values."""
        workspace, (first, second) = held_by(self), valid_swap(self, x, y)
        steps.count_move(workspace)
        if workspace.values[first] != workspace.values[second]:
            steps.swap(workspace, first, second)

    def conflicts(self) -> NDArray[np.int64]:
        """A new array of the variables that have a choice and a constraint that costs something."""
        workspace = held_by(self)
        count = steps.list_conflicts(workspace.engine, workspace)
        return window(workspace.basics.scratch, 0, count).copy()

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
        workspace, (x, position) = held_by(self), valid_move(self, variable, value)
        require_at_least(workspace.basics, whole(tenure), 0)
        until = workspace.progress.tally.effort + 1 + min(whole(tenure), _LONGEST_BAN)
        steps.forbid(workspace, workspace.first_cell[x] + position, until)

    def is_forbidden(self, variable: int, value: int) -> bool:
        """Whether a ban from `forbid` still lasts."""
        workspace, (x, position) = held_by(self), valid_move(self, variable, value)
        cell = constant_at(workspace.first_cell, x) + position
        return bool(workspace.released_at[cell] > workspace.progress.tally.effort)

    # Constraints and their weights.

    def cost_of(self, constraint: int) -> int:
        """What a constraint costs now, without its weight."""
        return whole(held_by(self).engine.state.costs[valid_constraint(self, constraint)])

    def violated(self) -> NDArray[np.int64]:
        """A new array of the constraints that cost something, the hard ones first."""
        workspace = held_by(self)
        count = ledger_engine.list_violated(workspace.engine, workspace)
        return window(workspace.basics.scratch, 0, count).copy()

    def random_violated(self) -> int:
        """One of `violated()`, a hard one if there is any, or constraint 0 if there is none."""
        state = held_by(self).engine.state
        pressing = state.hard_violated if state.hard_violated.tally.count else state.soft_violated
        count = pressing.tally.count
        return whole(pressing.items[self.random_below(count)]) if count else 0

    def weight(self, constraint: int) -> int:
        """What `delta` and `best_move` multiply a constraint's cost by. It starts at 1."""
        return whole(held_by(self).engine.state.soft_weight[valid_constraint(self, constraint)])

    def set_weight(self, constraint: int, weight: int) -> None:
        """Changes a weight to 0 or more. One that could overflow becomes the most that cannot."""
        workspace, index = held_by(self), valid_constraint(self, constraint)
        require_at_least(workspace.basics, whole(weight), 0)
        ledger_engine.set_weight(workspace.engine, index, whole(weight))
