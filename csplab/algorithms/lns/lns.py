"""The algorithm's entry. Its search is in `search`."""

from collections.abc import Collection
from dataclasses import replace
from importlib.metadata import version
from typing import Literal

from pydantic import Field

from csplab.algorithms.base import Algorithm
from csplab.algorithms.external.cp_sat.cp_sat import CpSat, installed_ortools, require_ortools
from csplab.algorithms.lns.neighborhoods import OwnHeuristic
from csplab.model.budget import Budget
from csplab.model.outcome import Outcome
from csplab.model.parameters import Parameters
from csplab.model.problem import STATED
from csplab.model.stated_model import Model
from csplab.system.clock import counted_as_compiling
from csplab.system.errors import InputError


class Lns(Parameters):
    heuristic: Literal[
        "adaptive", "random", "connected", "cost", "constraint", "stretch", "window", "route"
    ] = Field(
        "adaptive",
        description="How the variables are chosen: adaptive, random, connected, cost, constraint, "
        "stretch, window or route.",
    )
    local_search: bool = Field(True, description="Whether annealing and the hybrid take turns.")


def check_suits(params: Lns, traits: Collection[str]) -> None:
    if STATED not in traits:
        raise InputError("lns takes only a stated model, and this is tables of costs. Try vns.")


def solve(model: Model, params: Lns, budget: Budget, seed: int) -> Outcome:
    return solve_with(model, params.heuristic, params.local_search, budget, seed)


def solve_with(
    model: Model, heuristic: str | OwnHeuristic, local_search: bool, budget: Budget, seed: int
) -> Outcome:
    with counted_as_compiling():  # OR-Tools is optional, and loading it is no part of a run.
        from csplab.algorithms.lns.search import Search

    outcome = Search(model, heuristic, local_search, budget, seed).run()
    return replace(outcome, solver_version=version("ortools"))


LNS = Algorithm(
    name="lns",
    summary="VNS on a stated model, with CP-SAT to rebuild what is freed.",
    parameters=Lns,
    solve=solve,
    effort="nodes",
    limits_effort=False,
    other_counters=("neighborhoods",),
    takes_models=True,
    require=lambda _: require_ortools(CpSat()),
    installed=installed_ortools,
    check_suits=check_suits,
    takes_start=True,
    follows_budget=lambda _: True,
)
