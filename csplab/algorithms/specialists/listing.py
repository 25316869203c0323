"""The specialists as algorithms of their own, with their parameters."""

from collections.abc import Callable
from importlib import import_module
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from csplab.algorithms.base import Algorithm, search_algorithm, searched_in
from csplab.model.budget import Budget
from csplab.model.network.kinds import BINARY, BOOLEAN, NO_HARD_CONSTRAINTS, NO_SUMS
from csplab.model.network.network import Network, arrays_of
from csplab.model.parameters import Count, Parameters, Real, listed
from csplab.system.clock import counted_as_compiling

AS_A_SET = BeforeValidator(listed), AfterValidator(lambda names: tuple(sorted(set(names))))


class MessageSettings(Parameters):
    """What `messages` and the hybrid have in common."""

    sweeps: Annotated[Count, Field(le=1_000_000)] = Field(
        60, description="How often each variable of a region sends its messages."
    )
    reinforcement: Annotated[Real, Field(ge=0, le=100)] = Field(
        0.6, description="By what share a belief is sharpened in the last of those sweeps."
    )
    noise: Annotated[Real, Field(ge=0, le=100)] = Field(
        0.3, description="The most that is added to a value's cost, as a share of those around it."
    )
    region: Annotated[Count, Field(le=10**9)] = Field(
        128, description="The most variables to repair at once."
    )
    patience: Annotated[Count, Field(le=1_000_000)] = Field(
        8, description="Start anew once each variable has been repaired so often without a gain."
    )
    without: tuple[str, ...]

    @model_validator(mode="after")
    def _keep_an_episode(self) -> Self:
        if {"regions", "restarts"} <= set(self.without):
            raise ValueError("messages need regions or restarts. Keep one, or leave out messages")
        return self


class Messages(MessageSettings):
    without: Annotated[tuple[Literal["regions", "restarts", "crossover"], ...], *AS_A_SET] = Field(
        (), description="What to leave out: regions, restarts or crossover."
    )


MESSAGE_RANGES = {
    "sweeps": [15, 30, 60, 120],
    "reinforcement": [0.3, 0.6, 1.2],
    "noise": [0.1, 0.3, 1],
    "region": [64, 128, 256],
    "patience": [1, 2, 4, 8, 32],
}


_MESSAGES, _ITERATED_TABU = "messages:MessagePassingSearch", "iterated_tabu:IteratedTabuSearch"


def _is_trivial(network: Network) -> bool:
    """Preprocessing may leave too little of a problem to tell its kind."""
    functions = arrays_of(network).table_functions
    return len(arrays_of(network).sizes) < 2 or not functions.largest[functions.arity > 0].any()


def _specialist(
    name: str, search: str, summary: str, takes: tuple[str, ...] = (NO_SUMS,), **fields: Any
) -> Algorithm[Any]:
    def new_search(network: Network, params: Any, budget: Budget, seed: int) -> Any:
        chosen = _ITERATED_TABU if _is_trivial(network) else search
        own = [params] if chosen == _MESSAGES else []  # No other has parameters.
        return searched_in(f"specialists.{chosen}")(network, *own, budget, seed)

    fields.setdefault("parameters", Parameters)
    return search_algorithm(new_search, name=name, summary=summary, takes=takes, **fields)


def _unless(module: str, test: str, needs: str) -> Callable[[Network], str | None]:
    def lacking(network: Network) -> str | None:
        with counted_as_compiling():  # This loads Numba.
            suits = getattr(import_module(f"csplab.{module}"), test)
        return None if _is_trivial(network) or suits(network) else needs

    return lacking


SPECIALISTS = (
    _specialist(
        "messages",
        _MESSAGES,
        "Message passing: repairs one region after another, by reinforced min-sum.",
        parameters=Messages,
        tuning_ranges=MESSAGE_RANGES,
    ),
    _specialist(
        "iterated-tabu",
        _ITERATED_TABU,
        "Tabu search in episodes, which vary its tenure and its start.",
    ),
    _specialist(
        "swaps",
        "swaps:SwapSearch",
        "Tabu search by swaps, for variables that must all differ.",
        (BINARY,),
        lacking=_unless(
            "algorithms.specialists.swaps",
            "suits_swaps",
            "hard constraints that make all its variables differ, over at most 512 values",
        ),
    ),
    _specialist(
        "focused-walk",
        "focused_walk:WalkSearch",
        "probSAT, from starts that survey propagation finds. For clauses of equal cost.",
        (BOOLEAN, NO_SUMS),
        lacking=_unless(
            "engines.moves.clauses", "is_clausal", "constraints that are short clauses"
        ),
    ),
    _specialist(
        "replicas",
        "replicas:ReplicaSearch",
        "Annealing of 16 replicas at once, for problems such as maximum cut.",
        (BOOLEAN, BINARY, NO_HARD_CONSTRAINTS),
        lacking=_unless(
            "algorithms.specialists.replicas",
            "suits_replicas",
            "from 1 to about a million constraints on two variables, and a total cost below 2^59",
        ),
    ),
    _specialist(
        "elimination",
        "elimination.episodes:EliminationSearch",
        "Exact repair of large parts by bucket elimination, for sparse problems.",
        lacking=_unless(
            "algorithms.specialists.elimination.episodes",
            "is_small_enough",
            "at most 200,000 variables",
        ),
    ),
)
