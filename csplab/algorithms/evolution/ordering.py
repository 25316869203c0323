"""The order of the genes along a chromosome, and the permutation operator of figure 3.21."""

from typing import NamedTuple, get_args

import numpy as np

from csplab.algorithms.evolution.evolution import Evolution, Trigger
from csplab.algorithms.evolution.population import UNSET, Population, fittest
from csplab.engines.packing.constraints import Constraints
from csplab.jit.compiler import Tally, step
from csplab.jit.random import Stream, fraction, new_stream
from csplab.jit.sorting import shuffle_front
from csplab.model.network.ragged import Numbers

_NONE, _STABILITY, _ENTROPY = range(3)


class OrderingTally(Tally):
    active: int = 0  # whether the permutation operator has been triggered
    record: float = np.inf  # the best fitness so far
    age: int = 0  # how many generations in a row were stable


class Ordering(NamedTuple):
    """Which variable each position of a chromosome holds, and when that is shuffled."""

    variable_at: Numbers  # by position
    starts_shuffled: bool
    first_stream: Stream  # for that shuffle
    trigger: int
    stability: int  # the stable generations that trigger it
    compares_genes: bool  # whether stable means the same best chromosome, and not just no gain
    entropy: float  # the entropy below which it is triggered
    chance: float  # of a shuffle in each generation from then on
    tally: OrderingTally
    counts: Numbers  # by value, for the entropy
    last_best: Numbers  # the genes of the previous generation's fittest individual


def new_ordering(constraints: Constraints, params: Evolution, stream: Stream) -> Ordering:
    order = params.gene_order
    return Ordering(
        variable_at=np.arange(constraints.variables, dtype=np.int64),
        starts_shuffled=order != "natural",
        first_stream=new_stream(order) if isinstance(order, int) else stream,
        trigger=get_args(Trigger).index(params.permutation),
        stability=params.stability,
        compares_genes=params.stability_of == "chromosome",
        entropy=params.entropy,
        chance=params.pp,
        tally=OrderingTally(),
        counts=np.zeros(constraints.domain_size.max(initial=0), np.int64),
        last_best=np.full(constraints.variables, UNSET, np.int64),
    )


@step
def permute(ordering: Ordering, population: Population) -> None:
    """Perhaps shuffles the order of the genes. Once triggered, the operator stays active."""
    tally = ordering.tally
    if ordering.trigger == _STABILITY:
        tally.age = tally.age + 1 if _is_stable(ordering, population) else 0
        tally.active |= tally.age >= ordering.stability
    elif ordering.trigger == _ENTROPY and not tally.active:
        tally.active = entropy(ordering, population) < ordering.entropy
    if tally.active and fraction(population.stream) < ordering.chance:
        shuffle_front(
            ordering.variable_at, 0, population.length, population.length, population.stream
        )


@step
def _is_stable(ordering: Ordering, population: Population) -> bool:
    """Compares the fittest parent with those before it, and remembers it.

    Definition 3.4.1 asks for the same chromosome. With elitism and fixed weights, that is the same
    as no gain, since the elite individual wins ties.
    """
    best, is_stable = fittest(population), True
    if ordering.compares_genes:
        for x in range(population.length):
            gene = population.genes[best * population.length + x]
            is_stable &= gene == ordering.last_best[x]
            ordering.last_best[x] = gene
    elif population.fitness[best] < ordering.tally.record:
        ordering.tally.record, is_stable = population.fitness[best], False
    return is_stable


@step
def entropy(ordering: Ordering, population: Population) -> float:
    """The population's diversity from 0 to 1 (equation 3.6).

    It is the mean over the variables of -sum(p log p) / log(domain size), where p is the share of
    the parents that have a value.
    """
    total, varying, first = 0.0, 0, population.tally.parents
    for x in range(population.length):
        size = population.constraints.domain_size[x]
        if size > 1:
            varying += 1
        for row in range(first, first + population.size):
            ordering.counts[population.genes[row * population.length + x]] += 1
        for value in range(size):
            share, ordering.counts[value] = ordering.counts[value] / population.size, 0
            if 0 < share < 1:
                total -= share * np.log(share) / np.log(size)
    return total / max(1, varying)
