"""What a variant's functions see of their host. They can change nothing that it relies on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.backtracking.orders import ValueLists
from csplab.algorithms.evolution.mutation import Mutator, mutation_rate
from csplab.algorithms.evolution.population import Population
from csplab.engines.driver.anytime import ProgressTally
from csplab.engines.moves.solution import Solution
from csplab.engines.packing.constraints import cost_of
from csplab.engines.propagation import bounds
from csplab.engines.propagation.subproblem import FIXED, Subproblem, SubproblemTally, free
from csplab.engines.propagation.totals.state import is_live
from csplab.engines.propagation.weights import ConflictWeights
from csplab.jit.compiler import step, step_by_type
from csplab.jit.handles import InKernel, held_by
from csplab.jit.user_code.calls import Hook
from csplab.jit.user_code.members import whole, window
from csplab.jit.user_code.mistakes import MisuseError
from csplab.model.network.ragged import Numbers
from csplab.toolkit.compiled.basics import (
    BasicMembers,
    Basics,
    count_call,
    note_details,
    valid_constraint,
    valid_move,
    valid_variable,
)

FLOATS_PER_CONSTRAINT = 4
_PAIR_FIELDS = 5


class ViewState(NamedTuple):
    basics: Basics
    counters: np.record
    hook: Hook
    progress: ProgressTally
    host: Any  # one of the three kinds of state below
    memory: NDArray[np.float64]
    constraint_memory: NDArray[np.float64]
    # By constraint: the first of the host's that stand for it. The host leaves out constants, and
    # may cut a sum into pieces.
    first_piece: Numbers


class View(BasicMembers):
    @property
    def steps(self) -> int:
        """The host's nodes or generations so far."""
        return whole(held_by(self).progress.effort)

    @property
    def memory(self) -> NDArray[np.float64]:
        """A float for each variable, which starts at 0 and lasts for the run."""
        state = held_by(self)
        return window(state.memory, 0, state.basics.variables)

    def memory_of(self, constraint: int) -> NDArray[np.float64]:
        """Four floats of a constraint's own, which start at 0 and last for the run."""
        state, index = held_by(self), valid_constraint(self, constraint)
        first = index * FLOATS_PER_CONSTRAINT
        return window(state.constraint_memory, first, first + FLOATS_PER_CONSTRAINT)


class Neighborhood(NamedTuple):
    solution: Solution

    # The free variables, as a `Subproblem` keeps them.
    tally: SubproblemTally
    free_index: Numbers
    variable: Numbers


class NeighborhoodView(View):
    """What a heuristic for `vns` or `lns` sees: the best assignment, and what is freed of it.

    Variables, values and constraints are positions, from 0.
    """

    @property
    def k(self) -> int:
        """How many variables this neighborhood frees."""
        return whole(held_by(self).hook.first)

    @property
    def freed(self) -> int:
        """How many are free so far."""
        count_call(held_by(self).basics)
        return whole(held_by(self).host.tally.variables)

    def free(self, variable: int) -> None:
        """Frees a variable. It does nothing if that one is free, or if `k` are."""
        if not self.is_free(variable) and self.freed < self.k:
            free(held_by(self).host, whole(variable))

    def is_free(self, variable: int) -> bool:
        """Whether it has been freed for this neighborhood."""
        return bool(held_by(self).host.free_index[valid_variable(self, variable)] != FIXED)

    def value(self, variable: int) -> int:
        """A variable's value, which stays the same when it is freed."""
        return whole(held_by(self).host.solution.values[valid_variable(self, variable)])

    def is_in_conflict(self, variable: int) -> bool:
        """Whether any of its constraints costs something."""
        return bool(held_by(self).host.solution.violated[valid_variable(self, variable)])

    @property
    def conflict_count(self) -> int:
        """How many variables are in conflict."""
        return whole(held_by(self).host.solution.tally.conflicts)

    def random_conflict(self) -> int:
        """A random one of the variables in conflict, which may be free already."""
        place = self.random_below(max(1, self.conflict_count))
        return whole(held_by(self).host.solution.order[place])

    def cost_of(self, constraint: int) -> int:
        """What a constraint costs. A violated hard sum costs more the further off it is."""
        state, index = held_by(self), valid_constraint(self, constraint)
        piece = state.first_piece[index]
        is_constant = piece == state.first_piece[index + 1]
        return 0 if is_constant else whole(state.host.solution.costs[piece])


class Brood(NamedTuple):
    population: Population
    mutator: Mutator
    fitnesses: NDArray[np.float64]
    genes: Numbers  # copies of a child's and of two parents', for a user's function to work on
    # By constraint: two variables, their sizes and where its table starts, which spare the common
    # case several lookups. The sizes are 0 unless it is a dense binary table.
    pairs: NDArray[np.uint32]


class PopulationView(View):
    """What a crossover, a mutation or a selection for `evolution` sees.

    An individual is an array with a value for each variable. Variables, values and constraints are
    positions, from 0.
    """

    @property
    def mutation_rate(self) -> float:
        """`pm` or, on its way to `pm_final`, what that has come to in this generation."""
        state = held_by(self)
        return float(mutation_rate(state.host.mutator, state.progress.effort))

    def cost_of(self, constraint: int, values: NDArray[np.int64]) -> int:
        """What a constraint costs an individual. A hard sum costs more the further off it is."""
        state = held_by(self)
        basics, constraints = state.basics, state.host.population.constraints
        index = valid_constraint(self, constraint)
        if len(values) != basics.variables:
            note_details(basics, basics.variables, len(values))
            raise MisuseError("cost_of needs a value for each of the {0} variables, and got {1}.")
        pairs, at = state.host.pairs, _PAIR_FIELDS * index
        a, b = whole(values[pairs[at]]), whole(values[pairs[at + 1]])
        if min(a, b) >= 0 and a < pairs[at + 2] and b < pairs[at + 3]:
            return whole(constraints.tables[whole(pairs[at + 4]) + a * whole(pairs[at + 3]) + b])
        piece = state.first_piece[index]
        if piece == state.first_piece[index + 1]:
            return 0
        for member in range(constraints.first_member[piece], constraints.first_member[piece + 1]):
            x = constraints.member[member]
            _, basics.scratch[x] = valid_move(self, x, values[x])
        return whole(cost_of(constraints, piece, basics.scratch))


class BitDomains(NamedTuple):
    """What the two engines that keep bit sets have in common."""

    first_word: Numbers
    words: Numbers
    size: Numbers


class Node(NamedTuple):
    domains: BitDomains | Subproblem
    settles: bool  # whether a variable with one value left needs no branch
    delay: Numbers  # by variable: what is added to its number in the order
    weights: ConflictWeights
    static: Numbers
    values: ValueLists
    tree_tally: Any


@step
def _count_bits(domains: BitDomains, x: int) -> int:
    return int(domains.size[x])


@InKernel
def _count_unpruned(sub: Subproblem, x: int) -> int:
    return 1 if sub.assigned[sub.free_index[x]] else int(bounds.size_of(sub, x))


@step
def _is_unpruned(sub: Subproblem, x: int, value: int) -> bool:
    if sub.assigned[sub.free_index[x]]:
        return bool(sub.values[x] == value)
    return bounds.has_value(sub, x, value)


count_live = step_by_type({BitDomains: _count_bits, Subproblem: _count_unpruned})
_is_live = step_by_type({BitDomains: is_live, Subproblem: _is_unpruned})


class TreeView(View):
    """What an order for `backtracking` sees: the present node, and the dead ends so far.

    Variables, values and constraints are positions, from 0.
    """

    @property
    def depth(self) -> int:
        """How many variables are assigned."""
        return whole(held_by(self).host.tree_tally.depth)

    def live_count(self, variable: int) -> int:
        """How many values a variable has left. An assigned one has 1."""
        state, x = held_by(self), valid_variable(self, variable)
        return whole(count_live(state.host.domains, x))

    def is_live(self, variable: int, value: int) -> bool:
        """Whether a variable has this value left."""
        state, (x, position) = held_by(self), valid_move(self, variable, value)
        return bool(_is_live(state.host.domains, x, position))

    def value(self, variable: int) -> int:
        """An assigned variable's value. Of any other, it is the first that is left."""
        value = 0
        while value + 1 < self.size(variable) and not self.is_live(variable, value):
            value += 1
        return value

    def is_assigned(self, variable: int) -> bool:
        """Whether the search has branched on it. It may not, if propagation left it one value."""
        return bool(held_by(self).host.weights.assigned[valid_variable(self, variable)])

    def failures(self, constraint: int) -> int:
        """How many dead ends a constraint has caused."""
        state, index, count = held_by(self), valid_constraint(self, constraint), 0
        for piece in range(state.first_piece[index], state.first_piece[index + 1]):
            count += state.host.weights.weight[piece] - 1
        return whole(count)

    def weighted_degree(self, variable: int) -> int:
        """The sum of 1 + `failures` over its constraints that have two variables unassigned."""
        return whole(held_by(self).host.weights.weighted_degree[valid_variable(self, variable)])
