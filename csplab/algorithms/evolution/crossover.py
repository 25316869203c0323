"""The crossovers: those of chapter 2, and then those that build a child constraint by constraint.

Figures 4.10, 4.22 and 5.6. They differ only in arity, and in the order of the constraints.
"""

from typing import NamedTuple

import numpy as np

from csplab.algorithms.evolution.fitness import in_conflict
from csplab.algorithms.evolution.population import UNSET, Population, inherit
from csplab.engines.packing.constraints import (
    Constraints,
    Weights,
    contributions,
    cost_of,
    degree_of,
)
from csplab.jit.compiler import step
from csplab.jit.random import below
from csplab.model.network.ragged import Numbers


@step
def swap_genes(population: Population, child: int, x: int) -> None:
    """Exchanges one gene between a child and the child in the next row."""
    genes, cell = population.genes, child * population.length + x
    genes[cell], genes[cell + population.length] = genes[cell + population.length], genes[cell]


@step
def cross_at_points(population: Population, variable_at: Numbers, child: int, points: int) -> None:
    """One-point or two-point crossover (figure 2.7), on two children cloned from the parents.

    A chromosome that is too short for two cuts gets one.
    """
    length, stream = population.length, population.stream
    first, end = 1 + below(stream, length - 1), length
    if points == 2 and length > 2:
        second = 1 + below(stream, length - 2)
        if second >= first:  # The two cuts differ.
            second += 1
        first, end = min(first, second), max(first, second)
    for position in range(first, end):
        swap_genes(population, child, variable_at[position])


@step
def cross_uniformly(population: Population, child: int) -> None:
    """Uniform crossover, on two children cloned from the parents: a coin decides each gene."""
    for x in range(population.length):
        if below(population.stream, 2):
            swap_genes(population, child, x)


@step
def uax(population: Population, variable_at: Numbers, child: int, giver: int, other: int) -> None:
    """Uniform adaptive crossover (figure 2.12): where the parents' extra bits agree, it switches.

    The parents were drawn alike, so starting with the first is as random as a coin's choice.
    """
    switches, length = population.switches, population.length
    for position in range(length):
        x = variable_at[position]
        if switches[giver * length + x] == switches[other * length + x]:
            giver, other = other, giver
        inherit(population, child, giver, x)


@step
def cross_with_knowledge(population: Population, child: int, first: int, second: int) -> None:
    """Crossover for coloring (figure 2.13): a vertex takes a color that is in no conflict.

    If it is in conflict in both parents, it takes the rarest color around it.
    """
    population.tally.checks += 2 * population.constraints.functions
    for x in range(population.length):
        bad_first = in_conflict(population, first, x)
        bad_second = in_conflict(population, second, x)
        if bad_first and bad_second:
            color = _rarest_color(population, first, second, x)
            population.genes[child * population.length + x] = color
        else:
            take_second = bad_first if bad_first != bad_second else below(population.stream, 2) > 0
            inherit(population, child, second if take_second else first, x)


@step
def _rarest_color(population: Population, first: int, second: int, x: int) -> int:
    """The color that the fewest neighbors have in either parent. Ties are drawn at random."""
    constraints = population.constraints
    genes, left, right = population.genes, first * population.length, second * population.length
    kept_left, kept_right, best, fewest, tied = genes[left + x], genes[right + x], 0, np.inf, 0
    for color in range(constraints.domain_size[x]):
        genes[left + x] = genes[right + x] = color
        count = 0
        for use in range(constraints.first_use[x], constraints.first_use[x + 1]):
            edge = constraints.use[use]
            count += (
                cost_of(constraints, edge, genes, left) > 0
                or cost_of(constraints, edge, genes, right) > 0
            )
        if count <= fewest:
            tied, fewest = tied + 1 if count == fewest else 1, count
            best = color if below(population.stream, tied) == 0 else best
    genes[left + x], genes[right + x] = kept_left, kept_right
    population.tally.checks += 2 * degree_of(constraints, x)
    return best


# Every mixture of up to this many open variables is tried. With more, 2^8 are drawn at random.
_MOST_ENUMERATED = 8


class ArcCrossover(NamedTuple):
    always_consult: bool
    contributions: Weights
    priority: Numbers  # the constraints, from the greatest contribution down
    open_variables: Numbers  # those of the present constraint that the child lacks
    mixture: Numbers  # for each of them, the row of the parent that it is taken from
    best_mixture: Numbers


def new_arc_crossover(constraints: Constraints, always_consult: bool) -> ArcCrossover:
    weights = contributions(constraints)
    scratch = np.zeros((3, np.diff(constraints.first_member).max(initial=0)), np.int64)
    return ArcCrossover(always_consult, weights, np.argsort(-weights, kind="stable"), *scratch)


@step
def cross_by_constraints(
    arc: ArcCrossover, population: Population, child: int, first: int, second: int, is_dynamic: bool
) -> None:
    """Makes one child, by completing the constraints in their order of priority.

    With `is_dynamic` it is CDA, which takes those that both parents violate, then one, then
    neither.
    """
    start, count = child * population.length, population.constraints.functions
    violated = population.violated
    for x in range(population.length):
        population.genes[start + x] = UNSET
    population.tally.checks += 2 * count  # Equation 4.4 tests every constraint on both parents.
    for violations in range(2 if is_dynamic else 0, -1, -1):
        for rank in range(count):
            index = arc.priority[rank]
            violating_parents = violated[first * count + index] + violated[second * count + index]
            if violating_parents == violations or not is_dynamic:
                _complete_constraint(arc, population, child, first, second, index)
    for x in range(population.length):
        if population.genes[start + x] == UNSET:  # It has no constraint.
            inherit(population, child, second if below(population.stream, 2) else first, x)


@step
def _complete_constraint(
    arc: ArcCrossover, population: Population, child: int, first: int, second: int, index: int
) -> None:
    """Fills in the constraint's open variables, from a parent that satisfies it, or from both."""
    constraints, start, unset = population.constraints, child * population.length, 0
    for member in range(constraints.first_member[index], constraints.first_member[index + 1]):
        if population.genes[start + constraints.member[member]] == UNSET:
            arc.open_variables[unset] = constraints.member[member]
            unset += 1
    if unset == 0:
        return

    giver = -1  # The parent that gives all the open variables, if one does.
    if unset > 1 or not arc.always_consult:
        satisfying = 0
        for parent in (first, second):
            for i in range(unset):
                inherit(population, child, parent, arc.open_variables[i])
            if cost_of(constraints, index, population.genes, start) == 0:
                giver, satisfying = parent, satisfying + 1
        if satisfying == 2:
            # The fitter parent gives several variables. A coin decides on a single one.
            lead = population.fitness[second] - population.fitness[first] if unset > 1 else 0.0
            giver = first if lead > 0 or (lead == 0 and below(population.stream, 2)) else second
    if giver < 0:
        _find_best_mixture(arc, population, child, first, second, unset)
    for i in range(unset):
        parent = arc.best_mixture[i] if giver < 0 else giver
        inherit(population, child, parent, arc.open_variables[i])


@step
def _find_best_mixture(
    arc: ArcCrossover, population: Population, child: int, first: int, second: int, unset: int
) -> None:
    """Finds which parent should give each open variable, so that the child violates least.

    The score is the thesis's cff or, for one variable, its mff_p.
    """
    least, tied, stream = np.inf, 0, population.stream
    patterns = 1 << min(unset, _MOST_ENUMERATED)
    skipped = 1 if unset > 1 else 0  # The first and the last pattern are the parents' own.
    for pattern in range(skipped, patterns - skipped):
        for i in range(unset):
            bit = below(stream, 2) if unset > _MOST_ENUMERATED else pattern >> i & 1
            arc.mixture[i] = second if bit else first
        score = _weigh_mixture(arc, population, child, unset)
        if score <= least:
            tied, least = tied + 1 if score == least else 1, score
            if tied == 1 or below(stream, tied) == 0:
                for i in range(unset):
                    arc.best_mixture[i] = arc.mixture[i]


@step
def _weigh_mixture(arc: ArcCrossover, population: Population, child: int, unset: int) -> float:
    """The weighted cost of the constraints that a mixture completes.

    It sets the variables in turn, so that each constraint counts once, as it becomes complete.
    """
    constraints = population.constraints
    start, genes, score, checks = child * population.length, population.genes, 0.0, 0
    for i in range(unset):
        genes[start + arc.open_variables[i]] = UNSET
    for i in range(unset):
        x = arc.open_variables[i]
        genes[start + x] = genes[arc.mixture[i] * population.length + x]
        for use in range(constraints.first_use[x], constraints.first_use[x + 1]):
            index = constraints.use[use]
            if _is_complete(constraints, index, genes, start):
                score += arc.contributions[index] * cost_of(constraints, index, genes, start)
                checks += 1
    population.tally.checks += checks
    return score


@step
def _is_complete(constraints: Constraints, index: int, genes: Numbers, start: int) -> bool:
    """From the back, since the genes of a wide sum tend to be set from the front."""
    first, last = constraints.first_member[index], constraints.first_member[index + 1] - 1
    while last > first + 1 and genes[start + constraints.member[last]] != UNSET:
        last -= 1
    is_set = genes[start + constraints.member[last]] != UNSET
    return bool(is_set & (genes[start + constraints.member[first]] != UNSET))
