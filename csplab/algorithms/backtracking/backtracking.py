"""Backtracking: its parameters, and its listing."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from csplab.algorithms.base import search_algorithm, searched_in
from csplab.model.parameters import Count, Integer, Parameters, Real, described_as, listed

Criterion = Literal[
    "static", "named", "degree", "cutset", "domain", "failures", "dom/wdeg", "random"
]
ValueOrder = Literal["smallest", "largest", "given", "random", "least-constraining", "cheapest"]
Propagation = Literal["none", "forward", "arc"]
Restarts = Literal["none", "geometric", "luby"]


def _as_name(value: Any) -> Any:
    return str(value) if type(value) is int else value


class Backtracking(Parameters):
    goal: Literal["optimize", "satisfy", "count"] = Field(
        "optimize", description="optimize the cost, satisfy every constraint, or count the ways to."
    )
    propagation: Propagation = Field(
        "arc", description="none, forward checking or arc consistency."
    )
    variable_order: Annotated[tuple[Criterion, ...], BeforeValidator(listed)] = Field(
        ("dom/wdeg", "random"),
        description="Criteria that each break the ties of the one before: static, named, degree, "
        "cutset, domain, failures, dom/wdeg or random.",
    )
    variables: Annotated[
        tuple[Annotated[str, BeforeValidator(_as_name)], ...], BeforeValidator(listed)
    ] = Field((), description="The names that static and named put first.")
    probes: Annotated[Integer, Field(ge=0, le=2**62)] = Field(
        0, description="Random dives, each to its first dead end, that warm up the weights."
    )
    value_order: ValueOrder = Field(
        "cheapest", description="smallest, largest, given, random, least-constraining or cheapest."
    )
    values: Annotated[
        tuple[Annotated[str | Integer, described_as("a value")], ...], BeforeValidator(listed)
    ] = Field((), description="The values that given puts first, in that order.")
    search: Literal["dfs", "lds"] = Field(
        "dfs", description="Depth first (dfs), or by ever more discrepancies (lds)."
    )
    restarts: Restarts = Field("none", description="none, geometric or luby.")
    restart_unit: Count = Field(100, description="The backtracks before the first restart.")
    restart_factor: Annotated[Real, Field(gt=1)] = Field(
        1.5, description="By how much geometric restarts grow."
    )

    @model_validator(mode="after")
    def _use_the_lists(self) -> Self:
        if "named" in self.variable_order and not self.variables:
            raise ValueError("the criterion named needs names. Add variables: [...]")
        return self


def named_variables(params: Backtracking) -> tuple[str, ...]:
    return params.variables


def only_satisfies(params: Backtracking) -> bool:
    return params.goal != "optimize"


BACKTRACKING = search_algorithm(
    searched_in("backtracking.phases:BacktrackingSearch"),
    name="backtracking",
    summary="Complete search: proves an optimum or that there is no solution, or counts them.",
    parameters=Backtracking,
    effort="nodes",
    other_counters=("backtracks", "restarts", "solutions", "lower_bound"),
    needs_budget=False,
    named_variables=named_variables,
    only_satisfies=only_satisfies,
)
