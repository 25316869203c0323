"""Built-in parts, as a user would write them for `csplab.variant`."""

from typing import Any

from numpy import empty, int64, ndarray

from csplab import NeighborhoodView, PopulationView, TreeView


def conflict(view: NeighborhoodView, params: Any) -> None:
    while view.freed < min(view.k, view.conflict_count):
        view.free(view.random_conflict())


def connected(view: NeighborhoodView, params: Any) -> None:
    frontier = [view.random_conflict()]
    for _ in range(view.k):
        variable = view.random_conflict()
        while frontier:
            place = view.random_below(len(frontier))
            frontier[place], frontier[-1] = frontier[-1], frontier[place]
            drawn = frontier.pop()
            if not view.is_free(drawn):
                variable = drawn
                break
        view.free(variable)
        for other in view.neighbors(variable):
            if view.is_in_conflict(other) and view.memory[other] != view.counters.opened + 1:
                view.memory[other] = view.counters.opened + 1
                frontier.append(other)
    view.counters.opened += 1


def max_degree(view: NeighborhoodView, params: Any) -> None:
    chosen_neighbors, variable = view.memory, view.random_conflict()
    frontier, ties, reached = empty(view.variables + 1, int64), empty(view.variables, int64), 0
    for _ in range(view.k):
        view.free(variable)
        for other in view.neighbors(variable):
            frontier[reached] = other
            reached += chosen_neighbors[other] == 0
            chosen_neighbors[other] += 1
        most, tied = 1.0, 0
        for other in frontier[:reached]:
            if chosen_neighbors[other] >= most and not view.is_free(other):
                tied = tied if chosen_neighbors[other] == most else 0
                most, ties[tied] = chosen_neighbors[other], other
                tied += 1
        variable = ties[view.random_below(tied)] if tied else view.random_conflict()
    for other in frontier[:reached]:
        chosen_neighbors[other] = 0


def uniform(
    view: PopulationView, first: ndarray, second: ndarray, child: ndarray, params: Any
) -> None:
    for x in range(view.variables):
        child[x] = first[x] if view.random() < 0.5 else second[x]


def random(view: PopulationView, child: ndarray, params: Any) -> None:
    for x in range(view.variables):
        if view.random() < view.mutation_rate and view.size(x) > 1:
            child[x] = view.random_below(view.size(x))


def arc(view: PopulationView, child: ndarray, params: Any) -> None:
    """Without the weights, which are nearly equal on a random graph."""
    for x in range(view.variables):
        if view.random() < view.mutation_rate:
            old, best, least = child[x], 0, 2**62
            for value in range(view.size(x)):
                if value != old:
                    child[x], cost = value, 0
                    for constraint in view.constraints_of(x):
                        cost += view.cost_of(constraint, child)
                    best, least = (value, cost) if cost < least else (best, least)
            child[x] = best


def roulette(view: PopulationView, fitnesses: ndarray, params: Any) -> int:
    """For the standard fitness, whose worst is the number of constraints."""
    spin = view.random() * (view.constraints * len(fitnesses) - fitnesses.sum())
    for position in range(len(fitnesses) - 1):
        spin -= view.constraints - fitnesses[position]
        if spin < 0:
            return position
    return len(fitnesses) - 1


def domain(view: TreeView, variable: int, params: Any) -> int:
    return view.live_count(variable)


def degree(view: TreeView, variable: int, params: Any) -> int:
    return -len(view.constraints_of(variable))


def dom_wdeg(view: TreeView, variable: int, params: Any) -> float:
    return view.live_count(variable) / max(1e-9, view.weighted_degree(variable))


def largest(view: TreeView, variable: int, value: int, params: Any) -> int:
    return -value
