"""VNS/LDS+CP: its parameters, and its listing."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from csplab.algorithms.base import search_algorithm, searched_in
from csplab.model.parameters import Count, Integer, Parameters, described_as

Heuristic = Literal[
    "conflict", "connected", "max-degree", "star", "sat-star", "cost", "star-cost", "random"
]
Discrepancies = Annotated[
    Annotated[Integer, Field(ge=0, le=2**62)] | Literal["unlimited"],
    described_as("a whole number from 0 up, or unlimited"),
]


class Vns(Parameters):
    heuristic: Heuristic = Field(
        "max-degree",
        description="How the variables are chosen: conflict, connected, max-degree, star, "
        "sat-star, cost, star-cost or random.",
    )
    k_min: Count = Field(5, description="How many variables to free at first, and after a gain.")
    k_max: Count = Field(25, description="The most variables to free.")
    cycle: bool = Field(True, description="When k_max brings no gain, go back to k_min. Else stop.")
    sets: Annotated[Count, Field(le=1_000_000)] = Field(
        5, description="Into how many sets cost and star-cost rank the constraints."
    )
    discrepancies: Discrepancies = Field(
        4, description="How far a branch may stray from the cheapest values, or unlimited."
    )
    propagation: Literal["forward", "arc"] = Field(
        "forward", description="The lower bound: forward checking, or soft arc consistency."
    )

    @model_validator(mode="after")
    def _ascend(self) -> Self:
        if self.k_min > self.k_max:
            raise ValueError(f"k_min ({self.k_min}) is above k_max ({self.k_max}). Raise k_max")
        return self


VNS = search_algorithm(
    searched_in("vns.vns_search:VariableNeighborhoodSearch"),
    name="vns",
    takes_start=True,
    summary="VNS/LDS+CP: frees ever more variables, and rebuilds them by a bounded tree search.",
    parameters=Vns,
    effort="nodes",
    other_counters=("neighborhoods",),
    other_limits=("neighborhoods",),
    revision_on_sums=2,
)
