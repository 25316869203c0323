"""The operators on one individual: the mutations (figures 2.8 and 4.3), and the asexual one."""

from typing import NamedTuple, get_args

import numpy as np

from csplab.algorithms.evolution.evolution import Evolution, Mutation
from csplab.algorithms.evolution.population import Population
from csplab.engines.packing.constraints import (
    Constraints,
    Weights,
    contributions,
    degree_of,
    weigh_variable,
)
from csplab.jit.compiler import step
from csplab.jit.random import below, fraction
from csplab.jit.sorting import shuffle_front
from csplab.jit.user_code.calls import Hook, call_hook
from csplab.model.network.ragged import Numbers

_RANDOM, _OTHER, _ARC = range(3)
_NO_VALUE = -1


class Mutator(NamedTuple):
    kind: int
    child_rate: float  # the chance that an individual's genes are drawn for at all
    first_rate: float
    final_rate: float
    horizon: int  # the generation that has the final rate
    contributions: Weights  # by constraint

    # The asexual operator, which the thesis calls (n,p,g).
    fewest_genes: int
    most_genes: int
    biased_positions: bool
    biased_values: bool
    ones: Weights  # by constraint, for counting conflicts without weights
    variables: Numbers  # those to change come first
    conflicts: Weights  # by variable

    hook: Hook  # a user's mutation, which is given the row


def new_mutator(constraints: Constraints, params: Evolution) -> Mutator:
    length = constraints.variables
    most = min(length, params.genes if isinstance(params.genes, int) else max(1, length // 4))
    return Mutator(
        kind=get_args(Mutation).index(params.mutation),
        child_rate=params.pm_child,
        first_rate=params.pm,
        final_rate=params.pm if params.pm_final is None else params.pm_final,
        horizon=params.horizon,
        contributions=contributions(constraints),
        fewest_genes=min(1, most) if params.genes == "random" else most,
        most_genes=most,
        biased_positions=params.positions == "biased",
        biased_values=params.values == "biased",
        ones=np.ones(constraints.functions),
        variables=np.arange(length, dtype=np.int64),
        conflicts=np.zeros(length),
        hook=Hook(),
    )


@step
def mutation_rate(mutator: Mutator, generation: int) -> float:
    """Equation 5.1: a line from the first rate to the final one, which then stays."""
    done = min(1.0, generation / mutator.horizon)
    return mutator.first_rate + (mutator.final_rate - mutator.first_rate) * done


@step
def mutate(mutator: Mutator, population: Population, row: int, rate: float) -> None:
    """Changes each gene of an individual with the chance `rate`, unless it is spared as a whole."""
    genes, stream, start = population.genes, population.stream, row * population.length
    if mutator.child_rate < 1 and fraction(stream) >= mutator.child_rate:
        return
    if mutator.hook.is_set:
        call_hook(mutator.hook, row)
        return
    for x in range(population.length):
        size, old = population.constraints.domain_size[x], genes[start + x]
        if fraction(stream) < rate and size > 1:
            if mutator.kind == _ARC and size == 2:  # Weighing its one choice would be slow on sums.
                genes[start + x] = 1 - old
                population.tally.checks += degree_of(population.constraints, x)
            elif mutator.kind == _ARC:
                _set_best_value(mutator.contributions, population, start, x, old)
            elif mutator.kind == _OTHER:
                genes[start + x] = (old + 1 + below(stream, size - 1)) % size
            else:
                genes[start + x] = below(stream, size)


@step
def change_asexually(mutator: Mutator, population: Population, row: int) -> None:
    """Changes some genes of an individual: random or worst ones, to random or best values."""
    stream, start, variables = population.stream, row * population.length, mutator.variables
    count = mutator.fewest_genes + below(stream, mutator.most_genes - mutator.fewest_genes + 1)
    # With biased positions, shuffling them all breaks the ties between equal conflicts.
    shuffled = population.length if mutator.biased_positions else count
    shuffle_front(variables, 0, population.length, shuffled, stream)
    if mutator.biased_positions:
        _bring_most_conflicts_forward(mutator, population, start, count)
    for i in range(count):
        x = variables[i]
        if mutator.biased_values:
            _set_best_value(mutator.ones, population, start, x, _NO_VALUE)
        else:
            population.genes[start + x] = below(stream, population.constraints.domain_size[x])


@step
def _bring_most_conflicts_forward(
    mutator: Mutator, population: Population, start: int, count: int
) -> None:
    constraints, variables, conflicts = population.constraints, mutator.variables, mutator.conflicts
    for x in range(population.length):
        conflicts[x] = weigh_variable(constraints, mutator.ones, population.genes, start, x)
    population.tally.checks += constraints.functions
    for i in range(count):
        worst = i
        for other in range(i + 1, population.length):
            if conflicts[variables[other]] > conflicts[variables[worst]]:
                worst = other
        variables[i], variables[worst] = variables[worst], variables[i]


@step
def _set_best_value(
    weights: Weights, population: Population, start: int, x: int, excluded: int
) -> None:
    """Gives a gene the value with the least weighted cost, other than `excluded`.

    Equations 4.7 and 4.9 count a check for each of its constraints and each value tried.
    """
    constraints, best, least, tied = population.constraints, 0, np.inf, 0
    for value in range(constraints.domain_size[x]):
        if value != excluded:
            population.genes[start + x] = value
            score = weigh_variable(constraints, weights, population.genes, start, x)
            population.tally.checks += degree_of(constraints, x)
            if score <= least:
                tied, least = tied + 1 if score == least else 1, score
                best = value if tied == 1 or below(population.stream, tied) == 0 else best
    population.genes[start + x] = best
