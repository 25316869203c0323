"""The algorithms. An entry here is all that configs, sweeps, `list` and the tests need."""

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
from csplab.algorithms.local.annealing import ANNEALING
from csplab.algorithms.local.gsat import GSAT
from csplab.algorithms.local.min_conflicts import MIN_CONFLICTS
from csplab.algorithms.local.tabu import TABU
from csplab.algorithms.local.weighting import WEIGHTING
from csplab.algorithms.specialists.listing import SPECIALISTS
from csplab.algorithms.vns.vns import VNS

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
        MAX_NCSP,
        *SPECIALISTS,
        TOULBAR2,
        CP_SAT,
        COMMAND,
        RECORDED,
    )
}

DEFAULT_DISCRETE, DEFAULT_NUMERIC = HYBRID.name, MAX_NCSP.name
