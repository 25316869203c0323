"""A neighborhood for VNS: a costly violated constraint, and the variables around it."""

import csplab


class Costliest(csplab.Parameters):
    draws: int = 3


def costliest(view: csplab.NeighborhoodView, params: Costliest) -> None:
    worst = 0
    for _ in range(params.draws):  # Always the costliest of all would give one neighborhood.
        for constraint in view.constraints_of(view.random_conflict()):
            if view.cost_of(constraint) > view.cost_of(worst):
                worst = constraint
    freed = list(view.scope(worst))
    for variable in freed:
        view.free(variable)
    for _ in range(10 * view.k):
        around = view.neighbors(freed[view.random_below(len(freed))])
        if len(around) > 0 and view.freed < view.k:
            freed.append(around[view.random_below(len(around))])
            view.free(freed[-1])


COSTLIEST = csplab.variant("vns", name="costliest", heuristic=costliest, parameters=Costliest)
