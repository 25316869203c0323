"""Min-conflicts, and the variants of sections 1.3.2 and 3.3 of Riff-Rojas's thesis."""

from collections.abc import Collection
from typing import Literal

from pydantic import Field

from csplab.algorithms.base import search_algorithm, searched_in
from csplab.model.network.coloring import require_coloring
from csplab.model.network.sums import refuse_sums
from csplab.model.parameters import Count, Parameters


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
    searched_in("local.min_conflicts_search"),
    name="min-conflicts",
    takes_start=True,
    summary="Min-conflicts: gives a random variable in conflict its best value.",
    parameters=MinConflicts,
    effort="moves",
    check_suits=check_suits,
)
