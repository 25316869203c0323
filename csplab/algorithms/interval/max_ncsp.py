"""Max-NCSP: its parameters, and its listing."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from csplab.algorithms.base import search_algorithm, searched_in
from csplab.model.numeric.problem import NODES_TO_BEST, PAVING_MEASURES
from csplab.model.parameters import Auto, Count, Parameters, Real, described_as

BoxLimit = Annotated[
    Annotated[Count, Field(le=2 * 10**9)] | Auto,
    described_as("a whole number from 1 to 2 billion, or auto"),
]
Repeats = Annotated[Count, Field(le=1000)]


class MaxNcsp(Parameters):
    added_later: ClassVar[dict[str, object]] = {
        "draws": "points",
        "sequence": "contract-first",
        "order": "best-first",
        "shortcuts": True,
    }

    epsilon: Annotated[Real, Field(gt=0)] = Field(
        0.01, description="An undecided box is split until it is no wider than this."
    )
    method: Literal["split-eval", "mid", "cls"] = Field(
        "mid",
        description="split-eval only bisects. mid and cls prune, and extend a box around its "
        "middle, or around what a local search finds.",
    )
    tries: Repeats = Field(10, description="For cls: random starts in each box.")
    steps: Repeats = Field(10, description="For cls: moves from each start.")
    neighbors: Repeats = Field(10, description="For cls: points or boxes drawn for each move.")
    max_boxes: BoxLimit = Field(
        "auto", description="Stop before holding more boxes. auto is as many as fit in 1 GB."
    )
    draws: Literal["points", "boxes"] = Field(
        "points", description="For cls: what the local search moves among. The paper has boxes."
    )
    sequence: Literal["contract-first", "extend-first"] = Field(
        "contract-first",
        description="For mid and cls: which is done to a box first. The paper extends first.",
    )
    order: Literal["best-first", "depth-first", "breadth-first"] = Field(
        "best-first",
        description="For mid and cls: visit next the box that could satisfy the most, the newest "
        "or the oldest.",
    )
    shortcuts: bool = Field(
        True, description="For mid and cls: skip work that can gain little. The paper has none."
    )


MAX_NCSP = search_algorithm(
    searched_in("interval.paving_search:PavingSearch"),
    name="max-ncsp",
    summary="For numeric problems: guaranteed boxes of the points that satisfy the most.",
    parameters=MaxNcsp,
    effort="nodes",
    other_counters=(*PAVING_MEASURES, NODES_TO_BEST),
    needs_budget=False,
    numeric=True,
)
