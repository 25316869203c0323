"""The four fitness functions (definitions 2.5.1 to 2.5.3, and 3.5.3), and raising their weights."""

from typing import NamedTuple, get_args

import numpy as np

from csplab.algorithms.evolution.evolution import FitnessKind
from csplab.algorithms.evolution.population import Population
from csplab.engines.packing.constraints import (
    Constraints,
    Weights,
    binary_layout,
    contributions,
    cost_of,
)
from csplab.jit.compiler import step
from csplab.model.network.tables import MAX_COST

_STANDARD, _NETWORK, _CONSTRAINT_WEIGHTS, _VARIABLE_WEIGHTS = range(4)


class Fitness(NamedTuple):
    kind: int
    weights: Weights  # by constraint, for each unit of its cost
    variable_weights: Weights


def new_fitness(constraints: Constraints, kind: FitnessKind) -> Fitness:
    weights = contributions(constraints) if kind == "network" else np.ones(constraints.functions)
    return Fitness(get_args(FitnessKind).index(kind), weights, np.ones(constraints.variables))


@step
def evaluate(fitness: Fitness, population: Population) -> None:
    """Sets the parents' costs, their fitness, and which constraints they violate.

    It takes one constraint at a time for all of them, which looks up its table only once.
    """
    constraints = population.constraints
    first, end = population.tally.parents, population.tally.parents + population.size
    genes, length, count = population.genes, population.length, constraints.functions
    for row in range(first, end):
        population.cost[row], population.fitness[row] = 0, 0.0
    most_counted = 1 if fitness.kind == _STANDARD else MAX_COST
    for index in range(count):
        weight, (x, y, table, stride) = fitness.weights[index], binary_layout(constraints, index)
        for row in range(first, end):
            start = row * length
            if stride:  # A dense binary table, which is read in place.
                paid = constraints.tables[table + genes[start + x] * stride + genes[start + y]]
            else:
                paid = cost_of(constraints, index, genes, start)
            population.violated[row * count + index] = paid > 0
            population.cost[row] += paid
            population.fitness[row] += weight * min(paid, most_counted)
    if fitness.kind == _VARIABLE_WEIGHTS:
        for row in range(first, end):
            total = 0.0
            for x in range(length):
                if in_conflict(population, row, x):
                    total += fitness.variable_weights[x]
            population.fitness[row] = total


@step
def in_conflict(population: Population, row: int, x: int) -> bool:
    constraints = population.constraints
    for use in range(constraints.first_use[x], constraints.first_use[x + 1]):
        if population.violated[row * constraints.functions + constraints.use[use]]:
            return True
    return False


@step
def worst_fitness(constraints: Constraints, fitness: Fitness) -> float:
    """Annex A's MAX: that of an individual who violates everything."""
    total = 0.0
    if fitness.kind == _VARIABLE_WEIGHTS:
        for x in range(constraints.variables):
            total += fitness.variable_weights[x]
        return total
    for index in range(constraints.functions):
        largest = 1 if fitness.kind == _STANDARD else max(1, constraints.largest[index])
        total += fitness.weights[index] * largest
    return total


@step
def raise_weights(fitness: Fitness, population: Population, row: int) -> None:
    """Adds 1 to the weight of each constraint that an individual violates, and of its variables."""
    count = population.constraints.functions
    for index in range(count):
        fitness.weights[index] += population.violated[row * count + index]
    for x in range(population.length):
        if in_conflict(population, row, x):
            fitness.variable_weights[x] += 1
