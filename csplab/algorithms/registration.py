"""The one way to make an `Algorithm` of a search that is built first, and then run.

A family's imports run one way: its registration imports its search, and both import its parameters.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

from csplab.algorithms.base import Algorithm, P
from csplab.model.budget import Budget
from csplab.model.outcome import Outcome


class PreparedSearch(Protocol):
    """One run that is ready to start: its problem is packed, and its kernels are compiled."""

    def run(self, counters: tuple[str, ...] = ()) -> Outcome:
        """Starts the clock, and searches. `counters` are reported beside the effort."""


SearchBuilder = Callable[[Any, P, Budget, int], PreparedSearch]


def search_algorithm(
    new_search: SearchBuilder[P],
    *,
    parameters: type[P],
    other_counters: tuple[str, ...] = (),
    **fields: Any,
) -> Algorithm[P]:
    """An algorithm whose `prepare` builds a search, and whose `solve` builds and runs one.

    `new_search` takes the problem, the parameters, the budget and the seed, and may choose its kind
    of search by them. It imports the search within its body, because reading a config must not load
    Numba. The other arguments are `Algorithm`'s.
    """
    return Algorithm(
        parameters=parameters,
        other_counters=other_counters,
        prepare=new_search,
        solve=partial(_build_and_run, new_search, other_counters),
        **fields,
    )


def is_prepared_first(algorithm: Algorithm[Any]) -> bool:
    """Whether its clock starts where those of the built-in searches do, with the problem packed."""
    return isinstance(algorithm.solve, partial) and algorithm.solve.func is _build_and_run


def _build_and_run(
    new_search: SearchBuilder[P],
    counters: tuple[str, ...],
    problem: Any,
    params: P,
    budget: Budget,
    seed: int,
) -> Outcome:
    return new_search(problem, params, budget, seed).run(counters)
