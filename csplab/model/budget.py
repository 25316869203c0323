"""When a run has to stop."""

from collections.abc import Collection
from math import inf
from typing import TYPE_CHECKING, Annotated

from pydantic import ConfigDict, Field, StrictBool

from csplab.model.network.objective import Amount, Objective, cost_reaching, fault_as_cost
from csplab.model.parameters import Count, Parameters, Real
from csplab.system.errors import InputError

EFFORTS = ("moves", "generations", "nodes")
INCLUDE_SETUP = "include_setup"

if TYPE_CHECKING:
    Target = int  # All that an algorithm ever sees: `in_costs` comes first.
else:
    Target = Amount


class Budget(Parameters):
    """When a run has to stop: at the first of these that it reaches. None is no limit.

    Attributes:
        moves: A limit on effort, for the algorithms that count moves, such as local search.
        generations: The same, for evolution.
        nodes: The same, for tree search.
        neighborhoods: A limit on the neighborhoods that `vns` searches.
        seconds: A limit on the search's wall-clock time. An answer after it does not count.
        target: A cost that is good enough. The run stops at that cost or less. On a problem
            with an objective, you give a value of that, which may be negative or a decimal. An
            algorithm always gets the whole cost that reaches it, or None if no cost does.
        include_setup: Whether the clock starts before preprocessing and packing. They then count
            toward `seconds`, and toward every time that the run reports.
    """

    model_config = ConfigDict(defer_build=False)  # So that `help` shows its arguments.

    moves: Count | None = None
    generations: Count | None = None
    nodes: Count | None = None
    neighborhoods: Count | None = None
    seconds: Annotated[Real, Field(gt=0)] | None = None
    target: Target | None = None
    include_setup: StrictBool = False

    def limits(self) -> dict[str, float]:
        """The limits that are set, by name."""
        return self.model_dump(exclude_defaults=True)

    def limits_any(self, units: Collection[str]) -> bool:
        """Whether it has a limit in one of these `units`, such as "moves" or "seconds"."""
        return not self.limits().keys().isdisjoint(units)

    def in_costs(self, objective: Objective | None) -> "Budget":
        """As an algorithm gets it, on a problem with this objective."""
        if self.target is None:
            return self
        if objective is None and (fault := fault_as_cost(self.target)):
            raise InputError(f"The problem has no objective, so target is a cost. It {fault}.")
        cost = cost_reaching(self.target, objective)
        return self.model_copy(update={"target": cost if cost >= 0 else None})

    def restricted_to(self, units: Collection[str]) -> "Budget":
        """This budget without its limits on effort, apart from those in `units`."""
        kept = {*units, "seconds", "target", INCLUDE_SETUP}
        return Budget.model_validate({k: v for k, v in self.limits().items() if k in kept})


def leeway(seconds: float) -> float:
    """How long after this time limit an answer still counts, since no search stops on the dot."""
    return min(0.1, max(0.01, seconds / 3))


def last_moment(seconds: float | None) -> float:
    """What a run finds or proves after this time does not count."""
    return seconds + leeway(seconds) if seconds else inf
