"""A plug-in: repair a variable in conflict, and now and then take a random value."""

import random

import csplab


class Walk(csplab.Parameters):
    noise: float = 0.05


def solve(
    problem: csplab.Network, params: Walk, budget: csplab.Budget, seed: int
) -> csplab.Outcome:
    rng, sizes = random.Random(seed), problem.domain_sizes
    tracker = csplab.Tracker(problem, budget)
    state = csplab.Evaluator(problem, [rng.randrange(size) for size in sizes])
    tracker.offer(state.cost, state.assignment)
    while state.conflicts and tracker.next_step():
        variable = rng.choice(state.conflicts)
        values = rng.sample(range(sizes[variable]), sizes[variable])
        if rng.random() >= params.noise:
            values.sort(key=lambda value: state.delta(variable, value))
        state.assign(variable, values[0])
        tracker.offer(state.cost, state.assignment)
    return tracker.outcome()


WALK = csplab.Algorithm(name="walk", summary="A noisy repair.", parameters=Walk, solve=solve)
