"""One run of exact repairs: which problems those suit, and which repair comes next.

An *episode* repairs the whole problem several times, under noise that fades. A *fusion* of two
assignments repairs the variables on which they differ, and so takes the best parts of each.
"""

import random
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from csplab.algorithms.specialists.elimination.ordering import BIT, domain_spans
from csplab.algorithms.specialists.elimination.repairer import FINISHED, Repairer
from csplab.engines.driver.anytime import NEVER, MeteredSearch, record_best
from csplab.engines.packing.neighbors import new_neighbors
from csplab.engines.packing.prices import price
from csplab.model.budget import Budget
from csplab.model.network import ragged
from csplab.model.network.network import Assignment, Network, arrays_of, has_sums
from csplab.model.network.ragged import Numbers

Repairs = Iterator[None]
"""It yields whenever it has begun a repair, and is resumed once that is over."""

_FUSION_BITS = 13
_MOST_PROOFS = 30
_NEAR_MISS = 60  # If a proof's order leaves no more variables than this, another may leave none.


class Style(NamedTuple):
    noise: float  # at first, in typical costs
    repairs: int  # the last has no noise
    bits: int  # of the largest table's size


_OPENING = Style(noise=0, repairs=3, bits=10)
_STYLES = (
    Style(noise=4, repairs=5, bits=11),
    Style(noise=3, repairs=10, bits=12),
    Style(noise=6, repairs=6, bits=11),
    Style(noise=4, repairs=8, bits=14),
)


class Priced(NamedTuple):
    cost: int
    values: Numbers


def _trailing_zeros(number: int) -> int:
    """How often 2 divides it, which is how many rounds the episode of that number completes."""
    return (number & -number).bit_length() - 1


_MOST_VARIABLES = 200_000  # It has to be below 2 ** ordering.VARIABLE_BITS.
_MOST_PAIRS = 2_000_000  # Of variables within scopes.
_MOST_SQUARED_DEGREES = 50_000_000  # An order reads a variable's neighbors once for each of them.
_MOST_TYPICAL_BITS = 20

# Hard constraints among soft ones block single moves. So repairs pay on denser networks too, as
# long as the domains are small enough for a table to take many variables.
_MOST_TYPICAL_BITS_IF_BLOCKED = 80
_SMALL_DOMAIN = 4


def is_small_enough(network: Network) -> bool:
    return len(arrays_of(network).sizes) <= _MOST_VARIABLES


def suits_elimination(network: Network) -> bool:
    """Whether it has only tables, and a typical variable makes a small one with its neighbors."""
    arrays = arrays_of(network)
    arity = arrays.table_functions.arity
    if has_sums(network) or not (len(arrays.sizes) and is_small_enough(network)):
        return False
    if arity @ arity > _MOST_PAIRS:
        return False
    neighbors, own_span = new_neighbors(network), domain_spans(network)
    degree = np.diff(neighbors.first)  # So few pairs are all listed.
    spans = own_span + ragged.sums(own_span[neighbors.listed], neighbors.first)
    prices, bits = price(network), _MOST_TYPICAL_BITS
    if prices.has_hard_costs and prices.penalty > 1 and np.median(arrays.sizes) <= _SMALL_DOMAIN:
        bits = _MOST_TYPICAL_BITS_IF_BLOCKED
    is_sparse = np.median(spans) <= bits * BIT
    return bool(is_sparse and degree @ degree <= _MOST_SQUARED_DEGREES)


class EliminationSearch(MeteredSearch):
    """For a network without sums. A move is one step of the kernel."""

    def __init__(self, network: Network, budget: Budget, seed: int) -> None:
        super().__init__(price(network), budget, "moves")
        self._seed = seed
        self._repairer = Repairer(network, seed)
        self.agenda, self._proofs_left = self._all_repairs(), _MOST_PROOFS

    @property
    def nanoseconds(self) -> int:
        return self._repairer.nanoseconds

    def start(self) -> None:
        repairer, draw = self._repairer, random.Random(self._seed)
        repairer.values[:] = [int(draw.random() * size) for size in repairer.sizes.tolist()]
        repairer.begin_count()
        repairer.advance(NEVER, NEVER)
        self._best = self._present()
        self.progress.tally.best = repairer.tally.cost

    def advance(self, work: int, until: int = NEVER) -> None:
        repairer, repair, tally = self._repairer, self._repairer.tally, self.progress.tally
        for left in self.steps_left(work, until):
            if repair.stage >= FINISHED:
                next(self.agenda)
            tally.effort += repairer.advance(left, until)
            if repair.stage == FINISHED and repair.cost <= tally.best:
                self._best = self._present()
                if repair.cost < tally.best:
                    record_best(self.progress, repair.cost)
                tally.proved = repairer.is_optimal

    def best_assignment(self) -> Assignment:
        return list(self._best.values.tolist())

    def _all_repairs(self) -> Repairs:
        """All the repairs of a run, without end."""
        repairer = self._repairer
        # Where neighbors gain by agreeing, no repair of a mixed assignment may lead to these.
        for uniform in (np.zeros_like(repairer.sizes), repairer.sizes - 1):
            repairer.values[:], earlier = uniform, self._best
            yield from self._episode(_OPENING)
            yield from self._fuse(earlier)
            yield from self._try_proof()

        # As in a knockout tournament, a result meets one that has as many episodes behind it.
        # Fused only with the best, a single episode would lose every large part to it.
        waiting: list[Priced] = []
        latest = self._best.values
        for number, style in enumerate(cycle(_STYLES), 1):
            yield from self._take_suggestion()
            repairer.values[:], earlier = latest, self._best
            yield from self._episode(style)
            latest = repairer.values.copy()
            for _ in range(_trailing_zeros(number)):
                yield from self._fuse(waiting.pop())
            waiting.append(self._present())
            yield from self._fuse(earlier)
            yield from self._try_proof()

    def _present(self) -> Priced:
        return Priced(self._repairer.tally.cost, self._repairer.values.copy())

    def _episode(self, style: Style) -> Repairs:
        for left in reversed(range(style.repairs)):
            self._repairer.begin_repair(style.bits, style.noise * left / (style.repairs - 1))
            yield

    def _fuse(self, other: Priced) -> Repairs:
        """Held variables keep the better one's values, so the result is no worse than either."""
        repairer = self._repairer
        differs = repairer.values != other.values
        if differs.any():
            if other.cost < repairer.tally.cost:
                repairer.values[:] = other.values
            repairer.begin_repair(_FUSION_BITS, region=differs)
            yield

    def _take_suggestion(self) -> Repairs:
        if self.suggested is not None:
            earlier = self._best
            self._repairer.values[:], self.suggested = self.suggested, None
            self._repairer.begin_repair(_FUSION_BITS)
            yield
            yield from self._fuse(earlier)

    def _try_proof(self) -> Repairs:
        if self._proofs_left:
            self._repairer.begin_proof()
            yield
            is_near = self._repairer.unordered <= _NEAR_MISS
            self._proofs_left = self._proofs_left - 1 if is_near else 0
