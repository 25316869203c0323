"""Which variable to branch on, by a chain of criteria, and in which order to try its values."""

import heapq
from itertools import chain
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.backtracking.backtracking import Backtracking, Criterion, ValueOrder
from csplab.engines.packing.constraints import Constraints
from csplab.engines.propagation.engine import (
    NO_CHOICE,
    Engine,
    has_value,
    is_settled,
    rate_values,
    size_of,
    suggested_value,
    urgent_variable,
)
from csplab.engines.propagation.weights import ConflictWeights, new_weights
from csplab.jit.compiler import step
from csplab.jit.random import Stream, fraction
from csplab.jit.sorting import shuffle_front, sort_by
from csplab.jit.user_code.calls import Hook, call_hook
from csplab.model.network import ragged
from csplab.model.network.network import Network, Value, arrays_of
from csplab.model.network.ragged import Numbers


def cycle_cutset(network: Network) -> list[int]:
    """Peels off whatever is on no cycle, takes the variable of highest degree, and repeats.

    The graph joins each variable to its scopes. Constraints with one scope count as one.
    """
    variables = len(network.variables)
    scopes = dict.fromkeys(frozenset(scope) for scope, _ in network.functions if len(scope) > 1)
    neighbors: list[set[int]] = [set() for _ in range(variables)]
    for scope in scopes:
        for x in scope:
            neighbors[x].add(len(neighbors))
        neighbors.append(set(scope))

    def remove(nodes: list[int]) -> None:
        while nodes:
            node = nodes.pop()
            for other in neighbors[node]:
                neighbors[other].remove(node)
                if len(neighbors[other]) == 1:
                    nodes.append(other)
            neighbors[node] = set()

    remove([node for node, around in enumerate(neighbors) if len(around) == 1])
    cutset, queue = [], sorted((-len(neighbors[x]), x) for x in range(variables))
    while queue:
        key, x = heapq.heappop(queue)
        if -key > len(neighbors[x]):  # Its degree has fallen since.
            heapq.heappush(queue, (-len(neighbors[x]), x))
        elif neighbors[x]:
            cutset.append(x)
            remove([x])
    return cutset


class OrderHooks(NamedTuple):
    """A user's orders, for one engine. Probes do not ask them."""

    variable: Hook  # is given a range of the static order, and returns a variable from it
    value: Hook  # is given a variable and the range of its listed values, and sorts them


_STATIC, _NAMED, _DEGREE, _CUTSET, _DOMAIN, _FAILURES, _DOM_WDEG, _RANDOM = range(8)

# Looking at every variable for every branch would make one dive take the square of their number.
_MOST_COMPARED_IN_FULL = 10_000
_COMPARED_OTHERWISE = 200


class VariableOrder(NamedTuple):
    variables: int
    compared: int  # how many places of the static order a choice looks at
    length: int  # of the chain
    weights: ConflictWeights
    criteria: Numbers  # the chain, in which each breaks the ties of the one before
    static: Numbers  # the variables, named ones first. Ties that are left go by this order.
    fixed_keys: NDArray[np.float64]  # [criterion][variable], for those that no search changes
    best_keys: NDArray[np.float64]  # by criterion of the chain: those of the best variable so far


def new_variable_order(
    network: Network, constraints: Constraints, params: Backtracking, has_totals: bool
) -> VariableOrder:
    count, chain = constraints.variables, params.variable_order or ("static",)
    names = arrays_of(network).names if params.variables else ()
    index_of = {name: x for x, name in enumerate(names)}
    # Preprocessing may have removed some.
    named = [index_of[name] for name in params.variables if name in index_of]
    leading = np.fromiter(dict.fromkeys(named), np.int64)
    static = np.concatenate([leading, np.delete(np.arange(count), leading)])
    keys = np.zeros((_DOMAIN, count))  # The criteria before _DOMAIN are the fixed ones.
    keys[_STATIC, static], keys[_NAMED, named] = np.arange(count), -1
    keys[_DEGREE] = -np.diff(constraints.first_use)
    if "cutset" in chain:
        keys[_CUTSET, cycle_cutset(network)] = -1
    criteria = np.array(list(map(get_args(Criterion).index, chain)), np.int64)
    compared = _COMPARED_OTHERWISE if has_totals and count > _MOST_COMPARED_IN_FULL else count
    arrays = criteria, static, keys.ravel(), np.zeros(len(chain))
    return VariableOrder(count, compared, len(chain), new_weights(constraints), *arrays)


@step
def skip_done(engine: Engine, order: VariableOrder, position: int) -> int:
    """The first place in the static order, from this one on, whose variable needs a branch."""
    while position < order.variables and _is_done(engine, order.weights, order.static[position]):
        position += 1
    return position


@step
def _is_done(engine: Engine, weights: ConflictWeights, x: int) -> bool:
    return weights.assigned[x] != 0 or is_settled(engine, x)


@step
def choose_variable(
    engine: Engine, order: VariableOrder, hook: Hook, first: int, at_random: bool, stream: Stream
) -> int:
    """The variable whose keys come first, as words do in a dictionary. `first` is `skip_done`'s."""
    best, order.best_keys[0] = order.static[first], np.inf
    urgent = urgent_variable(engine)
    if urgent != NO_CHOICE:
        return urgent
    end = min(first + order.compared, order.variables)
    if hook.is_set and not at_random:
        return call_hook(hook, first, end)
    if order.criteria[0] == _STATIC and not at_random:
        return best
    for position in range(first, end):
        x = order.static[position]
        if not _is_done(engine, order.weights, x):
            is_better = False
            for level in range(order.length):
                criterion = _RANDOM if at_random else order.criteria[level]
                key = _key(engine, order, criterion, x, stream)
                if is_better or key < order.best_keys[level]:
                    best, is_better, order.best_keys[level] = x, True, key
                elif key > order.best_keys[level]:
                    break
    return best


@step
def _key(engine: Engine, order: VariableOrder, criterion: int, x: int, stream: Stream) -> float:
    """A variable's score by one criterion. The least is the best."""
    if criterion == _DOM_WDEG:
        return size_of(engine, x) / max(1e-9, order.weights.weighted_degree[x])
    if criterion == _DOMAIN:
        return float(size_of(engine, x))
    if criterion == _FAILURES:
        return float(-order.weights.failures[x])
    if criterion == _RANDOM:
        return fraction(stream)
    return order.fixed_keys[criterion * order.variables + x]


_SMALLEST, _LARGEST, _GIVEN, _RANDOM_VALUE, _LEAST_CONSTRAINING, _CHEAPEST = range(6)


class ValueLists(NamedTuple):
    kind: int
    first_cell: Numbers  # by variable
    preferred: Numbers  # each variable's values, in the order that no search changes
    listed: Numbers  # laid out likewise: the live values of a variable on the branch, in order
    ruled_out: Numbers  # by value: how many values of the neighbors it rules out
    keys: NDArray[np.float64]  # by value: what it is sorted by


def new_values(network: Network, params: Backtracking) -> ValueLists:
    given = {value: rank for rank, value in enumerate(dict.fromkeys(params.values))}

    def preference(domain: tuple[Value, ...]) -> list[int]:
        positions = range(len(domain))
        if params.value_order == "given":
            return sorted(positions, key=lambda p: given.get(domain[p], len(given)))
        has_symbols = any(isinstance(value, str) for value in domain)
        ascending = list(positions) if has_symbols else sorted(positions, key=domain.__getitem__)
        return ascending[::-1] if params.value_order == "largest" else ascending

    arrays = arrays_of(network)
    by_domain = np.fromiter(chain.from_iterable(map(preference, arrays.domains)), np.int64)
    first_of_domain = ragged.starts(list(map(len, arrays.domains)))
    first_cell, preferred = ragged.take(first_of_domain, by_domain, arrays.domain_of)
    largest = arrays.sizes.max(initial=0)
    return ValueLists(
        kind=get_args(ValueOrder).index(params.value_order),
        first_cell=first_cell,
        preferred=preferred,
        listed=np.zeros_like(preferred),
        ruled_out=np.zeros(largest, np.int64),
        keys=np.zeros(largest),
    )


@step
def list_values(
    engine: Engine, values: ValueLists, hook: Hook, x: int, at_random: bool, stream: Stream
) -> int:
    """Lists a variable's live values in order, from its first cell on. Returns their end."""
    first = end = values.first_cell[x]
    for cell in range(first, values.first_cell[x + 1]):
        values.listed[end] = values.preferred[cell]
        # Each value is written, and kept only if it is live: that needs no branch.
        end += has_value(engine, x, values.preferred[cell])
    if at_random or values.kind == _RANDOM_VALUE:
        shuffle_front(values.listed, first, end, end - first, stream)
    elif hook.is_set:
        call_hook(hook, x, first, end)
    elif values.kind >= _LEAST_CONSTRAINING and end - first > 1:
        rate_values(engine, x, values.ruled_out, values.keys)
        for cell in range(first, end):
            value = values.listed[cell]
            ruled_out = values.ruled_out[value]
            if values.kind == _CHEAPEST:  # Costs are whole, so a fraction only breaks their ties.
                values.keys[value] += ruled_out / (ruled_out + 1000)
            else:
                values.keys[value] = ruled_out
        sort_by(values.listed, first, end, values.keys, 1)
    suggested = suggested_value(engine, x)
    if suggested != NO_CHOICE and has_value(engine, x, suggested):
        _move_to_front(values.listed, first, suggested)
    return end


@step
def _move_to_front(listed: Numbers, first: int, value: int) -> None:
    cell, moved = first, value
    while listed[cell] != value:
        listed[cell], moved = moved, listed[cell]
        cell += 1
    listed[cell] = moved
