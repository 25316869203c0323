"""The local searches' parameters, and their listings.

Tabu search and annealing are those of Hao and Pannier, "An Experimental Study of Local Search for
Constraint Solving", sections 4.3 and 4.2. Min-conflicts and GSAT follow sections 1.3.2 and 3.3 of
Riff-Rojas's thesis.
"""

from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from csplab.algorithms.base import search_algorithm, searched_in
from csplab.model.network.coloring import require_coloring
from csplab.model.network.sums import refuse_sums
from csplab.model.parameters import Auto, Count, Integer, Parameters, Real, described_as

Neighborhood = Annotated[
    Literal["N1", "N2"],
    BeforeValidator(lambda name: name.upper() if isinstance(name, str) else name),
    Field(description="Which variables may change: N1 for all, N2 for those in conflict."),
]
Tenure = Annotated[
    Annotated[Integer, Field(ge=0, le=1_000_000)] | Auto,
    described_as("a whole number from 0 to 1,000,000, or auto"),
]


class Tabu(Parameters):
    tenure: Tenure = Field(
        "auto",
        description="For how many moves a variable may not take back a value. "
        "auto draws it at each move, as a random part plus a share of the variables in conflict.",
    )
    aspiration: bool = Field(True, description="Allow a tabu move that beats the best cost so far.")
    neighborhood: Neighborhood = "N2"


TABU = search_algorithm(
    searched_in("local.tabu:TabuSearch", "TabuSearchWithSums"),
    name="tabu",
    takes_start=True,
    summary="Tabu search: always the best move that does not undo a recent one.",
    parameters=Tabu,
    effort="moves",
    tuning_ranges={"tenure": {"from": 5, "to": 50, "step": 5}},
)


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
    searched_in("local.annealing:AnnealingSearch", "AnnealingSearchWithSums"),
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


class MinConflicts(Parameters):
    count: Literal["plain", "network", "two-stage"] = Field(
        "plain",
        description="What a value is judged by: plain conflicts, network conflicts, "
        "or first one and then the other (two-stage).",
    )
    switch: Count = Field(2500, description="After how many moves the second stage begins.")
    ties: Literal["random", "keep", "first"] = Field(
        "random",
        description="Of equally good values, take a random one, keep the present one if it is "
        "among them, or take the first.",
    )
    start: Literal["random", "brelaz"] = Field(
        "random", description="random or, on graph coloring, brelaz for Brélaz's heuristic."
    )


def check_suits(params: MinConflicts, traits: Collection[str]) -> None:
    if params.start == "brelaz":
        require_coloring(traits, "start: brelaz")
    if params.count != "plain":
        refuse_sums(traits, f"min-conflicts with count: {params.count}")


MIN_CONFLICTS = search_algorithm(
    searched_in("local.min_conflicts:MinConflictsSearch", "MinConflictsSearchWithSums"),
    name="min-conflicts",
    takes_start=True,
    summary="Min-conflicts: gives a random variable in conflict its best value.",
    parameters=MinConflicts,
    effort="moves",
    check_suits=check_suits,
)


class Gsat(Parameters):
    flips: Annotated[Count | Auto, described_as("a whole number from 1 up, or auto")] = Field(
        "auto", description="Moves in a try. auto is ten for each variable."
    )
    tries: Annotated[
        Count | Literal["unlimited"], described_as("a whole number from 1 up, or unlimited")
    ] = Field("unlimited", description="How many random starts to make at most.")


GSAT = search_algorithm(
    searched_in("local.gsat:GsatSearch"),
    name="gsat",
    summary="GSAT: always the best move, and a new random start now and then.",
    parameters=Gsat,
    effort="moves",
    other_counters=("tries",),
)


class Weighting(Parameters):
    patience: Annotated[Real, Field(ge=0.01, le=1_000_000)] = Field(
        1.0, description="Multiplies the time without a gain after which an episode ends."
    )
    hard_step: Annotated[
        Annotated[Real, Field(ge=0.001, le=1000)] | Auto,
        described_as("a number from 0.001 to 1,000, or auto"),
    ] = Field(
        "auto",
        description="What a violated hard constraint's weight gains at a local minimum, in typical "
        "soft costs. auto varies it from episode to episode.",
    )
    noise: Annotated[
        Annotated[Real, Field(ge=0, le=1)] | Auto, described_as("a number from 0 to 1, or auto")
    ] = Field(
        "auto",
        description="The chance of a random move at a local minimum. "
        "auto varies it from episode to episode.",
    )


WEIGHTING = search_algorithm(
    searched_in("local.weighting:new_search"),
    name="weighting",
    takes_start=True,
    summary="Constraint weighting: descends, and makes what stays violated count for more.",
    parameters=Weighting,
    effort="moves",
    tuning_ranges={
        "patience": [0.25, 1, 4, 16],
        "hard_step": [0.03, 0.3, 1, 3, 10],
        "noise": [0, 0.01, 0.05, 0.2],
    },
)
