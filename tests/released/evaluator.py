"""The `Evaluator` of commit 40630eb, unchanged but for this line and its imports."""

from collections.abc import Sequence
from operator import index

from csplab.model.network.evaluate import require_complete
from csplab.model.network.network import Network


class Evaluator:
    """The cost of an assignment, kept up to date as it changes.

    Variables and values are positions, from 0. Each violated hard constraint counts as the
    problem's `top`, so a search can work its way out of forbidden assignments.
    """

    def __init__(self, problem: Network, assignment: Sequence[int]) -> None:
        self._values = list(map(index, assignment))
        require_complete(problem, self._values)
        self._functions, self._top, self._sizes = (
            problem.functions,
            problem.top,
            problem.domain_sizes,
        )
        self._around: list[list[int]] = [[] for _ in self._values]
        for number, (scope, _) in enumerate(self._functions):
            for variable in scope:
                self._around[variable].append(number)
        self._paid = [0] * len(self._functions)
        self._violated = [0] * len(self._values)
        self._conflicts: dict[int, None] = {}
        self._cost = 0
        self._update(range(len(self._functions)))

    @property
    def cost(self) -> int:
        return self._cost

    @property
    def assignment(self) -> list[int]:
        """A copy."""
        return list(self._values)

    @property
    def conflicts(self) -> list[int]:
        """The variables of the constraints that cost something."""
        return list(self._conflicts)

    def delta(self, variable: int, value: int) -> int:
        """By how much the cost would change."""
        held = self._swap(variable, value)
        change = sum(self._price(number) - self._paid[number] for number in self._around[variable])
        self._values[variable] = held
        return change

    def assign(self, variable: int, value: int) -> None:
        self._swap(variable, value)
        self._update(self._around[variable])

    def _swap(self, variable: int, value: int) -> int:
        if variable < 0 or not 0 <= value < self._sizes[variable]:
            raise IndexError(f"variable {variable} has no value at position {value}")
        held, self._values[variable] = self._values[variable], index(value)
        return held

    def _price(self, number: int) -> int:
        scope, table = self._functions[number]
        return min(self._top, table.cost(tuple([self._values[x] for x in scope])))

    def _update(self, numbers: Sequence[int]) -> None:
        for number in numbers:
            before, after = self._paid[number], self._price(number)
            self._paid[number] = after
            self._cost += after - before
            if change := bool(after) - bool(before):
                for variable in self._functions[number].scope:
                    self._violated[variable] += change
                    if self._violated[variable]:
                        self._conflicts[variable] = None
                    else:
                        del self._conflicts[variable]
