"""The types of problem, and what algorithms may ask of one."""

from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from csplab.model.network.coloring import COLORING, is_coloring
from csplab.model.network.evaluate import evaluate
from csplab.model.network.network import Assignment, Network, arrays_of, has_sums
from csplab.model.network.objective import Objective
from csplab.model.network.sums import SMALL_SUMS, SUMS
from csplab.model.numeric.problem import NumericProblem
from csplab.model.stated.expressions import value_of
from csplab.model.stated_model import Model, evaluate_model

Problem = Network | NumericProblem
"""A stated `Model` is a network too, once it is lowered."""

NUMERIC = "numeric"
STATED = "stated"
HAS_OBJECTIVE = "objective"
DECIMALS = "decimals"


class Source(NamedTuple):
    path: Path
    format: str  # its suffix, such as ".cnf", or "folder"


sources: WeakKeyDictionary[Network, Source] = WeakKeyDictionary()
"""Where the networks that were read came from. Their formats are among their traits."""


def objective_of(problem: Problem) -> Objective | None:
    if isinstance(problem, Model):
        return problem.goal.objective if problem.goal else None
    return None if isinstance(problem, NumericProblem) else arrays_of(problem).objective


def cost_of(problem: Network, assignment: Assignment) -> int | None:
    """By the plain evaluator of its type. None if it is forbidden."""
    if isinstance(problem, Model):
        return evaluate_model(problem, assignment)
    return evaluate(problem, assignment)


def lowered(problem: Network) -> Network:
    """Raises an `InputError` for a model that is too large to be a network."""
    if not isinstance(problem, Model):
        return problem
    if problem in sources:
        sources[problem.network] = sources[problem]
    return problem.network


def traits_of(problem: Problem) -> list[str]:
    if isinstance(problem, NumericProblem):
        return [NUMERIC]
    if isinstance(problem, Model):
        suffix = [sources[problem].format] if problem in sources else []
        return [STATED, *suffix, *([HAS_OBJECTIVE] if problem.goal else [])]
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


def whole_assignment(problem: Network, declared: Assignment) -> list[int]:
    """The positions of the variables that the user declared, with those of any auxiliary ones."""
    if isinstance(problem, Model) or not arrays_of(problem).definitions:
        return list(declared)
    arrays, positions = arrays_of(problem), list(declared)
    domains = [arrays.domains[number] for number in arrays.domain_of.tolist()]
    values = [domain[position] for domain, position in zip(domains, positions, strict=False)]
    for definition, domain in zip(arrays.definitions, domains[len(positions) :], strict=True):
        value = value_of(definition, values)
        # Where the definition has no value in the domain, a hard constraint is broken anyway.
        positions.append(domain.index(value) if value in domain else 0)
        values.append(domain[positions[-1]])
    return positions
