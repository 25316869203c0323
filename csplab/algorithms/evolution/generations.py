"""The generations of figure 3.15, with the transformation of figures 2.6 and 4.1."""

from typing import NamedTuple, get_args

import numpy as np

from csplab.algorithms.evolution import crossover
from csplab.algorithms.evolution.crossover import (
    ArcCrossover,
    cross_by_constraints,
    new_arc_crossover,
)
from csplab.algorithms.evolution.evolution import Adaptation, Crossover, Evolution
from csplab.algorithms.evolution.fitness import (
    Fitness,
    evaluate,
    new_fitness,
    raise_weights,
    worst_fitness,
)
from csplab.algorithms.evolution.mutation import (
    Mutator,
    change_asexually,
    mutate,
    mutation_rate,
    new_mutator,
)
from csplab.algorithms.evolution.ordering import Ordering, new_ordering, permute
from csplab.algorithms.evolution.population import (
    Population,
    Selection,
    clone,
    copy_fitnesses,
    draw_individual,
    fill_regions,
    fill_roulette,
    first_child,
    fittest,
    new_population,
    new_selection,
    select,
)
from csplab.engines.driver.anytime import AnytimeSearch, Progress, may_continue, record_best
from csplab.engines.packing.constraints import stated_form
from csplab.jit.compiler import Kernel, step
from csplab.jit.random import fraction, new_stream
from csplab.jit.sorting import shuffle_front
from csplab.jit.user_code.calls import Hook, call_hook
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.model.network.ragged import Numbers

_ONE_POINT, _TWO_POINT, _UNIFORM, _UAX, _KNOWLEDGE, _ASEXUAL, _ARC, _CDA = range(8)
_NO_CROSSOVER = -1
_NONE, _ON_LINE, _OFF_LINE = range(3)


class Breeding(NamedTuple):
    """How a generation is made. The choices are numbers, so one compilation serves them all."""

    fitness: Fitness
    ordering: Ordering
    selection: Selection
    arc: ArcCrossover
    mutator: Mutator
    crossover: int
    crossover_rate: float
    elitism: bool
    adaptation: int
    period: int
    best_genes: Numbers  # of the least cost so far
    hook: Hook  # a user's crossover, which is given the rows of the child and of its parents


@Kernel
def evolution_start(population: Population, fitness: Fitness, ordering: Ordering) -> None:
    """Draws and evaluates the first generation, and sets the first order of the genes."""
    for row in range(population.size):
        draw_individual(population, row)
    evaluate(fitness, population)
    shuffled = population.length if ordering.starts_shuffled else 0
    shuffle_front(ordering.variable_at, 0, population.length, shuffled, ordering.first_stream)


@Kernel
def evolution(population: Population, breeding: Breeding, progress: Progress, work: int) -> None:
    """Makes up to `work` generations: selects, crosses, mutates and evaluates."""
    fitness, selection, mutator = breeding.fitness, breeding.selection, breeding.mutator
    for _ in range(work):
        if not may_continue(progress):
            break
        generation = progress.tally.effort
        adaptation = _adapt_weights(population, breeding, generation)
        permute(breeding.ordering, population)
        _prepare_selection(population, fitness, selection)

        child, end = _fill_without_parents(population, breeding, adaptation)
        rate = mutation_rate(mutator, generation)
        while child < end:
            first, second = select(selection, population), select(selection, population)
            born = _cross(population, breeding, child, first, second)
            for row in range(child, min(end, child + born)):
                mutate(mutator, population, row, rate)
            child += born

        population.tally.parents = first_child(population)
        progress.tally.effort += 1
        evaluate(fitness, population)
        _keep_best(population, breeding, progress)


@step
def _adapt_weights(population: Population, breeding: Breeding, generation: int) -> int:
    """Once in each period, raises those that the fittest violates. Returns what was due."""
    if generation == 0 or generation % breeding.period or breeding.adaptation == _NONE:
        return _NONE
    raise_weights(breeding.fitness, population, fittest(population))
    evaluate(breeding.fitness, population)
    return breeding.adaptation


@step
def _prepare_selection(population: Population, fitness: Fitness, selection: Selection) -> None:
    if selection.hook.is_set:
        copy_fitnesses(selection, population)
    elif selection.by_regions:
        fill_regions(selection, population)
    else:
        fill_roulette(selection, population, worst_fitness(population.constraints, fitness))


@step
def _fill_without_parents(
    population: Population, breeding: Breeding, adaptation: int
) -> tuple[int, int]:
    """Copies the elite, or starts anew with new weights. Returns the rows left to breed."""
    child = first_child(population)
    end = child + population.size
    if adaptation == _OFF_LINE:
        for row in range(child, end):
            draw_individual(population, row)
        return end, end
    if breeding.elitism:
        clone(population, child, fittest(population))
        child += 1
    return child, end


@step
def _cross(population: Population, breeding: Breeding, child: int, first: int, second: int) -> int:
    """Makes one child or two, and returns how many. Parents that are not crossed are cloned."""
    is_crossed = fraction(population.stream) < breeding.crossover_rate
    if is_crossed and breeding.hook.is_set:
        call_hook(breeding.hook, child, first, second)
        return 1
    kind = breeding.crossover if is_crossed else _NO_CROSSOVER
    if kind >= _ARC:
        cross_by_constraints(breeding.arc, population, child, first, second, kind == _CDA)
        return 1
    if kind == _KNOWLEDGE:
        crossover.cross_with_knowledge(population, child, first, second)
        return 1
    if kind == _UAX:
        crossover.uax(population, breeding.ordering.variable_at, child, first, second)
        return 1
    clone(population, child, first)
    clone(population, child + 1, second)
    if kind == _ASEXUAL:
        for row in range(child, min(child + 2, first_child(population) + population.size)):
            change_asexually(breeding.mutator, population, row)
    elif kind == _UNIFORM:
        crossover.cross_uniformly(population, child)
    elif kind >= _ONE_POINT:
        crossover.cross_at_points(population, breeding.ordering.variable_at, child, 1 + kind)
    return 2


@step
def _keep_best(population: Population, breeding: Breeding, progress: Progress) -> None:
    """Records the cheapest individual if it is the best so far, by cost and not by fitness."""
    best = population.tally.parents
    for row in range(best + 1, best + population.size):
        if population.cost[row] < population.cost[best]:
            best = row
    if population.cost[best] < progress.tally.best:
        record_best(progress, population.cost[best])
        for x in range(population.length):
            breeding.best_genes[x] = population.genes[best * population.length + x]


class EvolutionarySearch(AnytimeSearch):
    def __init__(self, network: Network, params: Evolution, budget: Budget, seed: int) -> None:
        constraints, prices = stated_form(network)
        super().__init__(prices, budget, "generations")
        self.population = new_population(constraints, params.population, new_stream(seed))
        self.breeding = breeding = Breeding(
            fitness=new_fitness(constraints, params.fitness),
            ordering=new_ordering(constraints, params, self.population.stream),
            selection=new_selection(params),
            arc=new_arc_crossover(constraints, params.consult == "always"),
            mutator=new_mutator(constraints, params),
            crossover=get_args(Crossover).index(params.crossover),
            crossover_rate=params.pc,
            elitism=params.elitism,
            adaptation=get_args(Adaptation).index(params.adaptation),
            period=params.period,
            best_genes=np.zeros(constraints.variables, np.int64),
            hook=Hook(),
        )
        self._start = evolution_start.bound(self.population, breeding.fitness, breeding.ordering)
        self.use(evolution, self.population, breeding, self.progress)
        self.best_values = breeding.best_genes
        self._start_fitness = 0

    def start(self) -> None:
        self._start()
        population = self.population
        best = population.cost[: population.size].argmin()
        self.progress.tally.best = population.cost[best]
        self.best_values[:] = population.genes[best * population.length :][: population.length]
        self._start_fitness = int(population.fitness[0])

    def counter(self, name: str) -> int:
        return int(self.population.tally.checks) if name == "checks" else self._start_fitness
