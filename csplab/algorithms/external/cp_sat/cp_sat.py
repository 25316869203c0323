"""Google's CP-SAT, from OR-Tools."""

from dataclasses import replace
from importlib.metadata import version
from importlib.util import find_spec
from typing import Annotated, ClassVar

from pydantic import ConfigDict, Field

from csplab.algorithms.base import Algorithm
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.model.outcome import Outcome
from csplab.model.parameters import Auto, Count, Parameters, described_as
from csplab.system.clock import counted_as_compiling
from csplab.system.errors import missing_extra


class CpSat(Parameters):
    """Any other key is one of CP-SAT's own parameters."""

    model_config = ConfigDict(extra="allow")
    added_later: ClassVar[dict[str, object]] = {"structured": False}

    workers: Annotated[Count, Field(le=1024)] = Field(1, description="Threads for each run.")
    structured: Annotated[Auto | bool, described_as("auto, true or false")] = Field(
        "auto", description="Whether a problem of tables alone gets the structured model."
    )


def require_ortools(params: CpSat) -> None:
    if find_spec("ortools") is None:
        raise missing_extra("OR-Tools", "peers", "ortools")
    if params.model_extra:
        from csplab.algorithms.external.cp_sat.parameters import require_valid

        require_valid(params.model_extra, params.workers, CpSat.model_fields)


def installed_ortools(_: Parameters) -> dict[str, str]:
    return {"OR-Tools": version("ortools")}


def solve(network: Network, params: CpSat, budget: Budget, seed: int) -> Outcome:
    with counted_as_compiling():  # OR-Tools is optional, and loading it is no part of a run.
        from csplab.algorithms.external.cp_sat.stages import Run, search

    given = params.model_extra or {}
    structured = None if params.structured == "auto" else params.structured
    outcome = search(Run(network, params.workers, given, budget, seed), structured)
    return replace(outcome, solver_version=version("ortools"))


CP_SAT = Algorithm(
    name="cp-sat",
    takes_start=True,
    summary="The CP-SAT solver, if the peers extra is installed.",
    parameters=CpSat,
    solve=solve,
    effort="nodes",
    limits_effort=False,
    takes_models=True,
    require=require_ortools,
    installed=installed_ortools,
    revision=2,
)
