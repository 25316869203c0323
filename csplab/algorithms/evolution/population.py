"""The parents and their children, as rows of one pool whose two halves trade places.

Parents are picked by the roulette of annex A, or by the regions of figure 3.12.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.evolution.evolution import Evolution
from csplab.engines.packing.constraints import Constraints, Weights
from csplab.jit.compiler import Tally, step
from csplab.jit.random import Stream, below, fraction
from csplab.jit.user_code.calls import Hook, call_hook
from csplab.model.network.ragged import Numbers
from csplab.system.machine import require_memory


class PopulationTally(Tally):
    parents: int = 0  # the row of the first parent
    checks: int = 0  # the operators' constraint checks, as the thesis counts them


class Population(NamedTuple):
    """Two generations of assignments to one problem, with a row for each individual."""

    constraints: Constraints
    size: int
    length: int  # of a chromosome
    stream: Stream
    tally: PopulationTally
    genes: Numbers  # [row][variable]
    switches: NDArray[np.uint8]  # [row][variable]: UAX's extra bits
    violated: NDArray[np.uint8]  # [row][constraint]
    cost: Numbers  # by row
    fitness: Weights  # by row. Less is better.


def new_population(constraints: Constraints, size: int, stream: Stream) -> Population:
    rows, length = 2 * (size + 1), constraints.variables  # The last pair may be one too many.
    require_memory(rows * (9 * length + constraints.functions), f"A population of {size:,}")
    return Population(
        constraints=constraints,
        size=size,
        length=length,
        stream=stream,
        tally=PopulationTally(),
        genes=np.zeros(rows * length, np.int64),
        switches=np.zeros(rows * length, np.uint8),
        violated=np.zeros(rows * constraints.functions, np.uint8),
        cost=np.zeros(rows, np.int64),
        fitness=np.zeros(rows),
    )


@step
def first_child(population: Population) -> int:
    """The first row of the half that the parents are not in."""
    return population.size + 1 - population.tally.parents


@step
def draw_individual(population: Population, row: int) -> None:
    for x in range(population.length):
        cell = row * population.length + x
        population.genes[cell] = below(population.stream, population.constraints.domain_size[x])
        population.switches[cell] = below(population.stream, 2)


@step
def inherit(population: Population, child: int, parent: int, x: int) -> None:
    """Copies one gene from a parent to a child."""
    target, source = child * population.length + x, parent * population.length + x
    population.genes[target] = population.genes[source]
    population.switches[target] = population.switches[source]


@step
def clone(population: Population, child: int, parent: int) -> None:
    for x in range(population.length):
        inherit(population, child, parent, x)


@step
def fittest(population: Population) -> int:
    """The row of the parent with the least fitness."""
    best = population.tally.parents
    for row in range(best + 1, best + population.size):
        if population.fitness[row] < population.fitness[best]:
            best = row
    return best


class Selection(NamedTuple):
    """Either method gives each parent a chance, so a pick is one turn of a wheel."""

    by_regions: bool
    alpha: float
    beta: float
    wheel: Weights  # by parent: the sum of the chances up to it, in any unit
    hook: Hook  # a user's selection, which returns a position. The wheel then has the fitnesses.


def new_selection(params: Evolution) -> Selection:
    by_regions = params.selection == "regions"
    return Selection(by_regions, params.alpha, params.beta, np.zeros(params.population), Hook())


@step
def fill_roulette(selection: Selection, population: Population, worst: float) -> None:
    """Gives each parent a chance in proportion to how much better than `worst` it is."""
    total = 0.0
    for i in range(population.size):
        total += max(0.0, worst - population.fitness[population.tally.parents + i])
        selection.wheel[i] = total
    if total == 0:  # All are as bad as can be, so they get equal chances.
        for i in range(population.size):
            selection.wheel[i] = i + 1


@step
def fill_regions(selection: Selection, population: Population) -> None:
    """Shares the chance alpha among region A, beta - alpha among A and B, and the rest among all.

    Region A is no worse than the mean, and B is less than a standard deviation worse.
    """
    size, first, fitness = population.size, population.tally.parents, population.fitness
    total, least, squares = 0.0, np.inf, 0.0
    for row in range(first, first + size):
        total, least = total + fitness[row], min(least, fitness[row])
    mean = max(least, total / size)  # Rounding must not leave A empty.
    for row in range(first, first + size):
        squares += (fitness[row] - mean) ** 2
    border = mean + np.sqrt(squares / size)

    in_a, in_a_or_b, total = 0, 0, 0.0
    for row in range(first, first + size):
        if fitness[row] <= mean:
            in_a += 1
        if fitness[row] <= mean or fitness[row] < border:
            in_a_or_b += 1
    for i in range(size):
        total += (1 - selection.beta) / size
        if fitness[first + i] <= mean or fitness[first + i] < border:
            total += (selection.beta - selection.alpha) / in_a_or_b
        if fitness[first + i] <= mean:
            total += selection.alpha / in_a
        selection.wheel[i] = total


@step
def copy_fitnesses(selection: Selection, population: Population) -> None:
    """For a user's selection, which may do with them as it likes."""
    for i in range(population.size):
        selection.wheel[i] = population.fitness[population.tally.parents + i]


@step
def select(selection: Selection, population: Population) -> int:
    """Spins the wheel, and returns the row of the parent at which it stops."""
    if selection.hook.is_set:
        return population.tally.parents + call_hook(selection.hook)
    low, high = 0, population.size - 1
    spin = fraction(population.stream) * selection.wheel[high]
    while low < high:
        middle = (low + high) // 2
        if selection.wheel[middle] > spin:
            high = middle
        else:
            low = middle + 1
    return population.tally.parents + low


UNSET = -1  # The value of a variable that has none yet.
