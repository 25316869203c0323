"""The two types of problem, and what algorithms may ask of one."""

from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from csplab.model.network.coloring import COLORING, is_coloring
from csplab.model.network.network import Network, arrays_of, has_sums
from csplab.model.network.objective import Objective
from csplab.model.network.sums import SMALL_SUMS, SUMS
from csplab.model.numeric.problem import NumericProblem

Problem = Network | NumericProblem

NUMERIC = "numeric"
HAS_OBJECTIVE = "objective"
DECIMALS = "decimals"


class Source(NamedTuple):
    path: Path
    format: str  # its suffix, such as ".cnf", or "folder"


sources: WeakKeyDictionary[Network, Source] = WeakKeyDictionary()
"""Where the networks that were read came from. Their formats are among their traits."""


def objective_of(problem: Problem) -> Objective | None:
    return None if isinstance(problem, NumericProblem) else arrays_of(problem).objective


def traits_of(problem: Problem) -> list[str]:
    if isinstance(problem, NumericProblem):
        return [NUMERIC]
    traits = [SUMS] if has_sums(problem) else []
    if traits and arrays_of(problem).sum_functions.are_small(arrays_of(problem).sizes):
        traits.append(SMALL_SUMS)
    if is_coloring(problem):
        traits.append(COLORING)
    if problem in sources:
        traits.append(sources[problem].format)
    if objective_of(problem):
        traits.append(HAS_OBJECTIVE)
    return [*traits, DECIMALS] if _has_decimals(problem) else traits


def _has_decimals(network: Network) -> bool:
    """Whether any part of its objective is no whole number."""
    arrays = arrays_of(network)
    if not (objective := arrays.objective) or objective.scale == 1:
        return False
    tables = arrays.table_functions.tables
    parts = tables.costs, tables.default[~tables.is_dense], arrays.sum_functions.weight
    has_fraction = (np.any(costs[costs < network.top] % objective.scale) for costs in parts)
    return objective.offset % objective.scale != 0 or any(has_fraction)
