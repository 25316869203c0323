"""The algorithms. An entry here is all that configs, sweeps, `list` and the tests need."""

from importlib.util import find_spec
from math import log10
from typing import Any

from csplab.algorithms.backtracking.backtracking import BACKTRACKING
from csplab.algorithms.base import Algorithm
from csplab.algorithms.evolution.evolution import EVOLUTION
from csplab.algorithms.external.command import COMMAND
from csplab.algorithms.external.cp_sat.cp_sat import CP_SAT
from csplab.algorithms.external.recorded import RECORDED
from csplab.algorithms.external.toulbar2 import TOULBAR2
from csplab.algorithms.hybrid.hybrid import HYBRID
from csplab.algorithms.interval.max_ncsp import MAX_NCSP
from csplab.algorithms.lns.lns import LNS
from csplab.algorithms.local.listing import ANNEALING, GSAT, MIN_CONFLICTS, TABU, WEIGHTING
from csplab.algorithms.specialists.listing import SPECIALISTS
from csplab.algorithms.vns.vns import VNS
from csplab.model.budget import Budget
from csplab.model.network.builder import HARD
from csplab.model.numeric.problem import NumericProblem
from csplab.model.problem import Problem
from csplab.model.stated_model import Model, lowers_within

ALGORITHMS: dict[str, Algorithm[Any]] = {
    algorithm.name: algorithm
    for algorithm in (
        HYBRID,
        TABU,
        ANNEALING,
        MIN_CONFLICTS,
        GSAT,
        WEIGHTING,
        EVOLUTION,
        BACKTRACKING,
        VNS,
        LNS,
        MAX_NCSP,
        *SPECIALISTS,
        TOULBAR2,
        CP_SAT,
        COMMAND,
        RECORDED,
    )
}

DEFAULT_NUMERIC = MAX_NCSP.name
_LOWERED_IN_SECONDS = 50_000_000  # in tuples
_DIGITS_TO_PROVE = 12  # Of the number of assignments. The hybrid ends before OR-Tools has loaded.


def default_for(problem: Problem, budget: Budget, has_parameters: bool) -> str:
    """Parameters and a limit on effort can only be meant for the hybrid."""
    if isinstance(problem, NumericProblem):
        return DEFAULT_NUMERIC
    is_open = not has_parameters and budget.limits().keys() <= {"seconds"}
    if not (isinstance(problem, Model) and is_open and find_spec("ortools")):
        return HYBRID.name
    choices = sum(log10(len(domain)) for _, domain in problem.declared)
    is_weighted = any(own.weight != HARD for own in problem.statements)
    suits_hybrid = not problem.goal or is_weighted or choices <= _DIGITS_TO_PROVE
    return HYBRID.name if suits_hybrid and lowers_within(problem, _LOWERED_IN_SECONDS) else LNS.name
