"""GSAT on any domains, as in section 1.3.2 of Riff-Rojas's thesis."""

from typing import Annotated, Literal

from pydantic import Field

from csplab.algorithms.base import search_algorithm, searched_in
from csplab.model.parameters import Auto, Count, Parameters, described_as


class Gsat(Parameters):
    flips: Annotated[Count | Auto, described_as("a whole number from 1 up, or auto")] = Field(
        "auto", description="Moves in a try. auto is ten for each variable."
    )
    tries: Annotated[
        Count | Literal["unlimited"], described_as("a whole number from 1 up, or unlimited")
    ] = Field("unlimited", description="How many random starts to make at most.")


GSAT = search_algorithm(
    searched_in("local.gsat_search"),
    name="gsat",
    summary="GSAT: always the best move, and a new random start now and then.",
    parameters=Gsat,
    effort="moves",
    other_counters=("tries",),
)
