"""Simulated annealing.

Hao and Pannier, "An Experimental Study of Local Search for Constraint Solving", section 4.2.
"""

from typing import Annotated, Self

from pydantic import Field, model_validator

from csplab.algorithms.base import search_algorithm, searched_in
from csplab.algorithms.local.tabu import Neighborhood
from csplab.model.parameters import Auto, Count, Parameters, Real, described_as

Temperature = Annotated[
    Annotated[Real, Field(gt=0)] | Auto, described_as("a number above 0, or auto")
]


class Annealing(Parameters):
    t0: Temperature = Field(
        "auto", description="Start temperature. auto is twice the typical cost of a violation."
    )
    l0: Count = Field(2000, description="Number of proposals at the first temperature.")
    A: Annotated[Real, Field(ge=0)] = Field(
        1000.0,
        description="Cooling rate. After a plateau that ends at proposal i, the temperature "
        "falls, and the plateau grows, by the share A/i. 0 never cools.",
    )
    neighborhood: Neighborhood = "N2"

    @model_validator(mode="after")
    def _keep_temperature_positive(self) -> Self:
        if self.l0 <= self.A:
            raise ValueError(
                f"l0 ({self.l0}) must be above A ({self.A:g}), or the first cooling takes the "
                "temperature to 0 or below. Raise l0 or lower A"
            )
        return self


ANNEALING = search_algorithm(
    searched_in("local.annealing_search"),
    name="annealing",
    takes_start=True,
    summary="Simulated annealing: random moves, of which fewer worse ones pass as it cools.",
    parameters=Annealing,
    effort="moves",
    other_counters=("proposals",),
    tuning_ranges={
        "t0": {"from": 1, "to": 3, "step": 0.1},
        "l0": {"from": 1600, "to": 2500, "step": 100},
    },
)
