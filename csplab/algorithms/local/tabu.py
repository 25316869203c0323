"""Tabu search.

Hao and Pannier, "An Experimental Study of Local Search for Constraint Solving", section 4.3.
"""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from csplab.algorithms.base import search_algorithm, searched_in
from csplab.model.parameters import Auto, Integer, Parameters, described_as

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
    searched_in("local.tabu_search"),
    name="tabu",
    takes_start=True,
    summary="Tabu search: always the best move that does not undo a recent one.",
    parameters=Tabu,
    effort="moves",
    tuning_ranges={"tenure": {"from": 5, "to": 50, "step": 5}},
)
