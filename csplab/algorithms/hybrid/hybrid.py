"""The hybrid: its parameters, and its listing."""

from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from csplab.algorithms.base import PreparedSearch, search_algorithm, searched_in
from csplab.algorithms.hybrid.enumeration import Enumeration, is_small
from csplab.algorithms.specialists.listing import AS_A_SET, MESSAGE_RANGES, MessageSettings
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.model.network.sums import refuse_sums

Ingredient = Literal[
    "messages",
    "regions",
    "restarts",
    "crossover",
    "tabu",
    "weighting",
    "walk",
    "annealing",
    "swaps",
    "elimination",
    "proof",
]
GENERAL_SEARCHES = ("weighting", "proof", "tabu", "messages")
"""They take any problem without sums. The first that is left stands in where no other suits."""


class Hybrid(MessageSettings):
    without: Annotated[tuple[Ingredient, ...], *AS_A_SET] = Field(
        (),
        description="What to leave out: any of the searches, or the regions, restarts or "
        "crossover of messages.",
    )

    @model_validator(mode="after")
    def _keep_something(self) -> Self:
        if set(GENERAL_SEARCHES) <= set(self.without):
            raise ValueError(
                "without leaves no search for every problem. "
                "Keep one of messages, tabu, weighting and proof"
            )
        return self


def check_suits(params: Hybrid, traits: Collection[str]) -> None:
    if {"weighting", "proof"} <= set(params.without):
        refuse_sums(traits, "hybrid without both weighting and proof")


def new_search(network: Network, params: Hybrid, budget: Budget, seed: int) -> PreparedSearch:
    if "proof" not in params.without and is_small(network):
        return Enumeration(network, budget)
    return searched_in("hybrid.turns:HybridSearch")(network, params, budget, seed)


HYBRID = search_algorithm(
    new_search,
    name="hybrid",
    takes_start=True,
    summary="The default solver: the searches that suit a problem, in turns.",
    parameters=Hybrid,
    effort="moves",
    revision=2,
    check_suits=check_suits,
    tuning_ranges=MESSAGE_RANGES,
)
