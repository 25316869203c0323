import csplab


class Costliest(csplab.Parameters):
    draws: int = 1


def costliest(view: csplab.NeighborhoodView, params: Costliest) -> None:
    """Frees the variables along a random walk, from a costly violated constraint."""
    worst, most = 0, -1
    for _ in range(params.draws):
        variable = view.random_conflict()
        for constraint in view.constraints_of(variable):
            if view.cost_of(constraint) > most:
                worst, most = variable, view.cost_of(constraint)
    for _ in range(10 * view.k):
        view.free(worst)
        around = view.neighbors(worst)
        if len(around) > 0:
            worst = around[view.random_below(len(around))]


COSTLIEST = csplab.variant("vns", name="costliest", heuristic=costliest, parameters=Costliest)
