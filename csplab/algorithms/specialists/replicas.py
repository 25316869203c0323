"""Annealing of many replicas at once, one in each lane of a vector, in rounds of growing length.

It takes variables with two values, and soft functions of at most two. With each variable's
position b, which is 0 or 1, the cost is then the quadratic form

    base + the sum of bias[x] b[x] + the sum over the edges of coupling[x, y] b[x] b[y]

A round anneals the replicas from random values, and then *reheats* copies of the best assignment
to several temperatures. Each anneal ends by passing the replicas' better parts on to the best.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.driver.anytime import NEVER, MeteredSearch, may_continue, record_best
from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.graph import add_unary_costs, binary_graph
from csplab.engines.packing.prices import price
from csplab.jit.compiler import Kernel, step
from csplab.jit.random import Stream, below, new_stream, next_word
from csplab.jit.vectors import aligned_zeros, filled, load, store, where_below
from csplab.model.budget import Budget
from csplab.model.network import ragged
from csplab.model.network.network import Assignment, Network, arrays_of
from csplab.model.network.ragged import Numbers

Shorts = NDArray[np.int16]

_MOST_MEMBERS = 2_000_000  # Of all the scopes. Beyond this, one sweep is too long for a turn.
_LARGEST_TOTAL = 2**59  # The form's sums stay within a few times the costs' total.
_LARGEST_FIELD = 2**14
_LARGEST_RATIO = 64  # Of a cost that steers the sweeps, to a typical one.


class QuadraticForm(NamedTuple):
    variables: int
    place: Numbers  # by the network's variable: its number here
    base: int
    bias: Numbers  # by variable
    first_arc: Numbers  # by variable
    target: NDArray[np.uint32]  # by arc
    coupling: Numbers  # by arc
    # The same, scaled to 16 bits. They only steer the sweeps, so they may be rounded.
    short_bias: Shorts
    short_coupling: Shorts
    typical_field: float  # how strongly neighbors at random pull a variable, on that scale


def suits_replicas(network: Network) -> bool:
    """Whether all variables have two values, and all functions are soft and have at most two."""
    arrays = arrays_of(network)
    arity, prices = arrays.table_functions.arity, price(network)
    if len(arrays.sum_functions) or (arrays.sizes != 2).any() or arity.max(initial=0) != 2:
        return False
    fits = len(arrays.sizes) + arity.sum() <= _MOST_MEMBERS
    return bool(fits and prices.heaviest_total < _LARGEST_TOTAL and not prices.has_hard_costs)


@packed_once
def quadratic_form(network: Network) -> QuadraticForm:
    arrays, graph, penalty = arrays_of(network), binary_graph(network), price(network).penalty
    variables, first_arc = len(arrays.sizes), graph.first_arc
    unary = np.zeros((variables, 2), np.int64)
    add_unary_costs(arrays, penalty, 2 * np.arange(variables), unary.ravel())
    tables = np.zeros((len(graph.target), 2, 2), np.int64)
    for terms, costs in graph.terms.blocks(arrays.table_functions.tables):
        np.add.at(tables, graph.terms.arc[terms], np.minimum(costs, penalty))

    # In order of degree, the processor foresees where each variable's arcs end.
    order = np.argsort(np.diff(first_arc), kind="stable")
    place = np.argsort(order)
    first_arc, arcs = ragged.take(first_arc, np.arange(len(tables)), order)
    unary, tables = unary[order], tables[arcs]

    bias, coupling = _coefficients(unary, tables, first_arc)
    short_bias, short_coupling = _shortened(unary, tables, first_arc)
    fields = np.sqrt(ragged.sums(short_coupling.astype(np.int64) ** 2, first_arc))
    return QuadraticForm(
        variables=variables,
        place=place,
        base=int(unary[:, 0].sum() + tables[:, 0, 0].sum() // 2),
        bias=bias,
        first_arc=first_arc,
        target=place[graph.target[arcs]].astype(np.uint32),
        coupling=coupling,
        short_bias=short_bias,
        short_coupling=short_coupling,
        typical_field=_typical(fields.astype(np.int64)) / 4,
    )


def _coefficients(unary: Numbers, tables: Numbers, first_arc: Numbers) -> tuple[Numbers, Numbers]:
    """The biases and the couplings."""
    alone = tables[:, 1, 0] - tables[:, 0, 0]
    bias = unary[:, 1] - unary[:, 0] + ragged.sums(alone, first_arc)
    return bias, tables[:, 1, 1] - tables[:, 0, 1] - alone


def _shortened(unary: Numbers, tables: Numbers, first_arc: Numbers) -> tuple[Shorts, Shorts]:
    """The same in 16 bits. A few huge costs would round the others to 0, so they are capped."""
    tables = tables - tables.min(axis=(1, 2), keepdims=True)
    cap = min(_LARGEST_RATIO * _typical(tables.max(axis=(1, 2))), _LARGEST_TOTAL)
    bias, coupling = _coefficients(unary, np.minimum(tables, cap), first_arc)
    # A bias beyond all its couplings settles its variable, however large it is.
    reach = ragged.sums(np.abs(coupling), first_arc)
    bias = bias.clip(-2 * reach - 1, 2 * reach + 1)
    heaviest = int((np.abs(bias) + reach).max())
    # A whole factor rounds nothing, so it is preferred.
    is_light = heaviest <= _LARGEST_FIELD
    scale = _LARGEST_FIELD // max(1, heaviest) if is_light else _LARGEST_FIELD / heaviest
    short_coupling = np.rint(coupling * scale).astype(np.int64)
    # The bias makes up for the couplings' rounding, in the field of neighbors that are all 1/2.
    middle = (2 * bias + ragged.sums(coupling, first_arc)) * scale
    short_bias = np.rint((middle - ragged.sums(short_coupling, first_arc)) / 2)
    return short_bias.astype(np.int16), short_coupling.astype(np.int16)


def _typical(numbers: Numbers) -> int:
    """The median of those above 0, or 0 if there are none."""
    positive = np.sort(numbers[numbers > 0])
    return int(positive[len(positive) // 2]) if len(positive) else 0


REPLICAS = 16

_LANES = (0,) * REPLICAS
_OFFSET_BITS = 11
_DRAWS = 2**_OFFSET_BITS + REPLICAS
_MULTIPLIER = np.uint64(6364136223846793005)  # Knuth's, for a linear congruential generator.
_LARGEST_SHORT = 2**15 - 1


class Replicas(NamedTuple):
    stream: Stream
    values: Shorts  # [variable][replica]
    draws: NDArray[np.float32]  # exponentially distributed, with a mean of 1
    thresholds: Shorts  # those times the temperature
    differs: NDArray[np.int8]  # scratch space, by variable
    component: Numbers  # scratch space


def new_replicas(variables: int, seed: int) -> Replicas:
    # The expected values of so many sorted draws. They need no logarithm, whose last bit may vary.
    draws = np.cumsum(1 / np.arange(_DRAWS, 0, -1))
    return Replicas(
        stream=new_stream(seed),
        values=aligned_zeros(variables * REPLICAS, np.int16),
        draws=draws.astype(np.float32),
        thresholds=aligned_zeros(_DRAWS, np.int16),
        differs=np.zeros(variables, np.int8),
        component=np.zeros(variables, np.int64),
    )


@Kernel
def shuffle(replicas: Replicas, scattered: int) -> None:
    """Puts the draws in a new order, and gives the first so many variables random values."""
    draws = replicas.draws
    for index in range(_DRAWS):
        other = below(replicas.stream, index + 1)
        draws[index], draws[other] = draws[other], draws[index]
    for x in range(scattered):
        word = np.int64(next_word(replicas.stream))
        for replica in range(REPLICAS):
            replicas.values[x * REPLICAS + replica] = (word >> replica) & 1


@Kernel
def sweep(form: QuadraticForm, replicas: Replicas, temperature: float, sweeps: int) -> None:
    """Offers each variable in turn a flip, in every replica, by Metropolis's rule.

    The rule takes a flip whose change of cost is below the temperature times an exponential draw.
    """
    values, thresholds = replicas.values, replicas.thresholds
    for index in range(_DRAWS):
        threshold = replicas.draws[index] * np.float32(temperature) + np.float32(1)
        thresholds[index] = np.int32(min(threshold, np.float32(_LARGEST_SHORT)))
    for _ in range(sweeps):
        word = next_word(replicas.stream) | np.uint64(1)
        for x in range(form.variables):
            now = load(values, x * REPLICAS, _LANES)
            field = filled(now, form.short_bias[x])
            for arc in range(form.first_arc[x], form.first_arc[x + 1]):
                neighbor = load(values, np.int64(form.target[arc]) * REPLICAS, _LANES)
                field = field + neighbor * filled(now, form.short_coupling[arc])
            flipped, word = filled(now, 1) - now, word * _MULTIPLIER
            limit = load(thresholds, np.int64(word >> np.uint64(64 - _OFFSET_BITS)), _LANES)
            store(values, x * REPLICAS, where_below(field * (flipped - now), limit, flipped, now))


@Kernel
def take_better_components(
    form: QuadraticForm, replicas: Replicas, replica: int, mirror: int, kept: Shorts
) -> int:
    """Partition crossover. Returns by how much the cost of `kept` changes.

    The variables on which a replica differs from `kept` fall into components that share no
    function, and each that is no worse is taken. With `mirror` at 1, the replica counts as flipped.
    """
    for x in range(form.variables):
        replicas.differs[x] = replicas.values[x * REPLICAS + replica] ^ mirror ^ kept[x]
    total = 0
    for x in range(form.variables):
        if replicas.differs[x]:
            size, change = _flip_component(form, replicas, x, kept)
            if change <= 0:
                total += change
            else:
                for index in range(size):
                    kept[replicas.component[index]] ^= 1
    return total


@step
def _flip_component(
    form: QuadraticForm, replicas: Replicas, first: int, kept: Shorts
) -> tuple[int, int]:
    """Lists it too. Returns its size, and the change of cost."""
    component, differs = replicas.component, replicas.differs
    component[0], differs[first] = first, 0
    done, size, change = 0, 1, 0
    while done < size:
        x, done = component[done], done + 1
        field = form.bias[x]
        for arc in range(form.first_arc[x], form.first_arc[x + 1]):
            y = form.target[arc]
            field += form.coupling[arc] * kept[y]
            if differs[y]:
                component[size], differs[y] = y, 0
                size += 1
        change += field * (1 - 2 * kept[x])
        kept[x] ^= 1
    return size, change


# Temperatures are in typical fields.
_HOTTEST = 0.7  # For the anneal from random values.
_REHEATS = (0.6, 0.8, 0.5, 1.0)
_COLDEST = 0.13
_FIRST_STAGES = 16  # A stage is some sweeps at one temperature.
_STAGE_NANOSECONDS = 100_000
_REHEATS_SHARE = 8  # A reheat is so many times shorter than its round's first anneal.
_LEAST_STAGES = 8


class ReplicaSearch(MeteredSearch):
    """For a network that `suits_replicas`. A step is a stage, or a crossover with one replica."""

    def __init__(self, network: Network, budget: Budget, seed: int) -> None:
        super().__init__(price(network), budget, "moves")
        self.form = form = quadratic_form(network)
        self.replicas = replicas = new_replicas(form.variables, seed)
        self._values = replicas.values.reshape(-1, REPLICAS)
        self._best = np.zeros(form.variables, np.int16)
        self._shuffle = shuffle.compiled_for(replicas, 0)
        self._sweep = sweep.compiled_for(form, replicas, 0.0, 0)
        self._cross = take_better_components.compiled_for(form, replicas, 0, 0, self._best)

        self._sweep_nanoseconds = 2 * form.variables + len(form.target) // 2
        self._sweeps = 1 + _STAGE_NANOSECONDS // (50 + self._sweep_nanoseconds)  # in a stage
        self.agenda = self._all_steps()

    def start(self) -> None:
        self.progress.tally.best = self.form.base
        self._shuffle(self.replicas, self.form.variables)

    def advance(self, work: int, until: int = NEVER) -> None:
        for _ in range(work):
            if self.estimated >= until or not may_continue(self.progress):
                break
            self.progress.tally.effort += 1
            next(self.agenda)

    def best_assignment(self) -> Assignment:
        return list(self._best[self.form.place].tolist())

    def _all_steps(self) -> Iterator[None]:
        """Yields after each step, without end."""
        tally, stages = self.progress.tally, _FIRST_STAGES
        while True:
            # A cut is the same with its sides exchanged, so a new replica is also tried mirrored.
            yield from self._anneal(_HOTTEST, stages, mirrors=(0, 1))
            for hottest in _REHEATS:
                before = None
                while tally.best != before:  # A reheat that has gained is repeated.
                    yield from self._restart(at_random=False)
                    before = tally.best
                    yield from self._anneal(hottest, max(_LEAST_STAGES, stages // _REHEATS_SHARE))
            yield from self._restart(at_random=True)
            stages *= 2

    def _anneal(
        self, hottest: float, stages: int, mirrors: tuple[int, ...] = (0,)
    ) -> Iterator[None]:
        """The temperature falls evenly, and a last stage at 0 only descends. Then it collects."""
        for stage in range(stages + 1):
            heat = hottest + (_COLDEST - hottest) * stage / stages if stage < stages else 0.0
            self._sweep(self.form, self.replicas, heat * self.form.typical_field, self._sweeps)
            self.estimated += 10_000 + self._sweeps * self._sweep_nanoseconds
            yield
        # The replicas' better parts together. They can beat the best where no one replica does.
        blend = self._values[:, 0].copy()
        for mirror, replica in product(mirrors, range(REPLICAS)):
            self._take_from(replica, mirror)
            self._cross(self.form, self.replicas, replica, mirror, blend)
            yield
        self._values[:, 0] = blend
        for mirror in (0, 1):
            self._take_from(0, mirror)
            yield

    def _take_from(self, replica: int, mirror: int) -> None:
        change = self._cross(self.form, self.replicas, replica, mirror, self._best)
        self.estimated += 20_000 + 8 * self._sweep_nanoseconds
        if change < 0:
            record_best(self.progress, self.progress.tally.best + change)

    def _restart(self, at_random: bool) -> Iterator[None]:
        """Gives the replicas random values, or those of the best assignment."""
        if self.suggested is not None:
            self._values[self.form.place, 0], self.suggested = self.suggested, None
            self._take_from(0, 0)
        self._values[:] = self._best[:, None]
        self._shuffle(self.replicas, self.form.variables if at_random else 0)
        self.estimated += 20_000 + 10 * self.form.variables
        yield
