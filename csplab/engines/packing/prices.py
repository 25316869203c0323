"""How a kernel prices a network's costs, hard ones included, in 64-bit integers."""

from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.packing.forms import packed_once
from csplab.model.network import ragged
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.ragged import Numbers
from csplab.model.network.table_set import TableSet
from csplab.system.errors import InputError

Costs = NDArray[Any]
"""In the narrowest signed integer type that holds any one variable's cost, and a mark above it."""

_EXACT_IN_FLOATS = 2**53
LARGEST_TOTAL = 2**63 - 3  # Leaves room for the marks that kernels keep above every cost.


class Prices(NamedTuple):
    """A kernel counts each hard cost as `penalty`, and leaves out functions without variables."""

    constant: int
    """The cost of the functions without variables."""
    penalty: int
    """More than the kernel's total on any allowed assignment."""
    forbidden_from: int
    """An assignment is allowed exactly when the kernel's total is below this."""
    has_hard_costs: bool
    typical_cost: float
    """The mean over the functions of their mean soft cost above zero; `penalty` if none has one."""
    heaviest_variable: int
    """The most that the functions on one variable can cost together."""
    heaviest_total: int
    """The most that all the functions can cost together."""

    @classmethod
    def of_counts(cls, constraints: int) -> "Prices":
        """For constraints that cost 1 each."""
        return cls(0, constraints + 1, constraints + 1, False, 1.0, constraints, constraints)


@packed_once
def price(network: Network) -> Prices:
    functions, top = arrays_of(network).table_functions, network.top
    tables = functions.tables
    all_uses = np.bincount(functions.table_of, minlength=len(tables))
    constant = _exact_total(tables.largest[tables.arity == 0], all_uses[tables.arity == 0])
    uses = np.where(tables.arity > 0, all_uses, 0)
    largest_soft, mean_soft = _soft_costs(tables, top)
    sums = arrays_of(network).sum_functions
    soft_sums = sums.weight[(sums.weight > 0) & (sums.weight < top)].tolist()
    penalty = min(top, 1 + _exact_total(largest_soft, uses) + sum(soft_sums))

    heaviest, sum_weights = np.minimum(tables.largest, penalty), np.minimum(sums.weight, penalty)
    if (total := _exact_total(heaviest, uses) + sum(sum_weights.tolist())) > LARGEST_TOTAL:
        raise InputError(
            f"The costs are too large to search: they can add up to {total:.3g}, past the "
            f"64-bit limit of {LARGEST_TOTAL:.3g}. Divide the weights by a common factor."
        )
    loads = np.zeros(len(arrays_of(network).sizes), np.int64)
    np.add.at(loads, functions.member, heaviest[functions.table_of].repeat(functions.arity))
    first_variable, variable = sums.scopes
    np.add.at(loads, variable, sum_weights.repeat(np.diff(first_variable)))
    soft_functions = int(uses[mean_soft > 0].sum()) + len(soft_sums)
    # NumPy adds floats in another order, and seeded runs depend on the last bit.
    sum_of_means = sum((mean_soft * uses).tolist()) + sum(soft_sums)
    return Prices(
        constant=constant,
        penalty=penalty,
        forbidden_from=max(0, min(penalty, top - constant)),
        has_hard_costs=bool((tables.largest[uses > 0] >= top).any() or (sums.weight >= top).any()),
        typical_cost=sum_of_means / soft_functions if soft_functions else penalty,
        heaviest_variable=int(loads.max(initial=0)),
        heaviest_total=total,
    )


def _exact_total(costs: Numbers, counts: Numbers) -> int:
    """In Python's integers, which cannot overflow."""
    return int(sum(map(mul, costs.tolist(), counts.tolist())))


def _soft_costs(tables: TableSet, top: int) -> tuple[Numbers, NDArray[np.float64]]:
    """The largest and the mean of each table's costs between 0 and top, both excluded.

    A sparse table's default counts once.
    """
    largest = np.where((tables.default > 0) & (tables.default < top), tables.default, 0)
    total, count = largest.copy(), np.sign(largest)
    for batch in ragged.batches(tables.first_cost):
        bounds = tables.first_cost[batch.start : batch.stop + 1]
        costs, first = tables.costs[bounds[0] : bounds[-1]], bounds - bounds[0]
        soft = np.where(costs < top, costs, 0)
        held = ragged.reduce(np.maximum, soft, first, np.int64(0))
        largest[batch] = np.maximum(largest[batch], held)
        total[batch] += ragged.sums(soft, first)
        count[batch] += ragged.sums(soft > 0, first)
    mean = total / np.maximum(count, 1)

    # Totals so large are rounded, or have wrapped around.
    for table in np.flatnonzero((count > 1) & (largest > _EXACT_IN_FLOATS // np.maximum(count, 1))):
        held = tables.costs[tables.first_cost[table] : tables.first_cost[table + 1]]
        costs = np.append(tables.default[table], held)
        mean[table] = costs[(costs > 0) & (costs < top)].mean()
    return largest, mean
