"""Constraint weighting: its parameters, and its listing."""

from typing import Annotated

from pydantic import Field

from csplab.algorithms.base import search_algorithm, searched_in
from csplab.model.parameters import Auto, Parameters, Real, described_as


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
    searched_in("local.weighting_search"),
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
