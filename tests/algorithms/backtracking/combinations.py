"""Every combination of backtracking's strategies."""

from itertools import product
from typing import get_args

from csplab.algorithms.backtracking import backtracking as parameters

_PARTS = [
    get_args(parameters.Propagation),
    ("dfs", "lds"),
    get_args(parameters.Restarts),
    get_args(parameters.ValueOrder),
]


def every_combination(goal, cases, count, rng):
    """Yields the parameters and a case, for `count` cases each. The variable order is drawn."""
    for propagation, search, restarts, value_order in product(*_PARTS):
        for case in rng.sample(cases, count):
            params = parameters.Backtracking(
                goal=goal,
                propagation=propagation,
                search=search,
                restarts=restarts,
                restart_unit=1,
                value_order=value_order,
                values=[2, 1],
                variable_order=rng.sample(get_args(parameters.Criterion), rng.randint(1, 3)),
                variables=["x1"],
                probes=rng.choice([0, 0, 3]),
            )
            yield params, case
