"""`Evaluator` gives the numbers, the order and the errors of the released one."""

import copy
import os
import pickle
import random

import numpy as np
import pytest

import csplab
from csplab.model.network.tables import MAX_COST
from tests.networks import network_of
from tests.released.evaluator import Evaluator as Released
from tests.toolkit.plain.cases import networks

SEEDS = int(os.environ.get("CSPLAB_SEEDS", "30"))


def is_too_heavy(network):
    loads = [0] * len(network.variables)
    for scope, table in network.functions:
        costs = (
            [table.weight]
            if hasattr(table, "weight")
            else [table.sparse().default, *table.sparse().exceptions.values()]
        )
        for x in scope:
            loads[x] += max((cost for cost in costs if cost < network.top), default=0)
    return float(max(loads)) >= 2**63


def seen(state):
    return type(state.cost), state.cost, state.assignment, state.conflicts


def test_after_any_moves_it_is_as_the_released_one():
    for seed, network in enumerate(networks(SEEDS)):
        rng, sizes = random.Random(seed), network.domain_sizes

        def draw(x, rng=rng, sizes=sizes):  # Sparse tables list mostly the first values.
            return rng.randrange(min(sizes[x], rng.choice([3, 3, 300])))

        start = list(map(draw, range(len(sizes))))
        if is_too_heavy(network):
            continue
        ours, theirs = csplab.Evaluator(network, start), Released(network, start)
        for _ in range(60):
            x, action = rng.randrange(len(sizes)), rng.random()
            value = draw(x)
            if action < 0.4:
                ours.assign(x, value)
                theirs.assign(x, value)
            elif action < 0.8:
                change = ours.delta(x, value)
                assert (type(change), change) == (int, theirs.delta(x, value))
            elif action < 0.9:
                assert ours.deltas(x).tolist() == [theirs.delta(x, v) for v in range(sizes[x])]
            else:
                left, ours = ours, copy.deepcopy(ours)
                left.assign(x, value)
                left.deltas(x)
            assert seen(ours) == seen(theirs), seed


def test_odd_arguments_fare_as_they_did():
    def fate(call, *arguments):
        try:
            result = call(*arguments)
        except (IndexError, TypeError, ValueError) as error:
            return type(error), str(error)
        return seen(result) if hasattr(result, "cost") else result

    network = network_of([2, 3], [((0, 1), [[0, 1, 2], [3, 0, 5]])])
    odd = [-1, 0, 1, 2, 3, 2**70, 1.0, 0.5, True, None, "1", np.int8(1), np.uint64(1), np.array(1)]
    ours, theirs = csplab.Evaluator(network, [0, 0]), Released(network, [0, 0])
    for pair in ((a, b) for a in odd for b in odd):
        assert fate(csplab.Evaluator, network, pair) == fate(Released, network, pair)
        assert fate(ours.delta, *pair) == fate(theirs.delta, *pair)
        assert fate(ours.assign, *pair) == fate(theirs.assign, *pair)
        assert seen(ours) == seen(theirs)
    for variable in (-1, 2):
        with pytest.raises(IndexError, match=f"no variable at position {variable}"):
            ours.deltas(variable)


@pytest.mark.parametrize(("cost", "dtype"), [(2**60, np.int64), (2**61, object)])
def test_deltas_are_exact_and_the_callers_own(cost, dtype):
    network = network_of([3], [((0,), [cost, 0, cost - 1])] * 3, top=MAX_COST)
    state = pickle.loads(pickle.dumps(csplab.Evaluator(network, [0])))
    changes = state.deltas(0)
    state.assign(0, 1)
    state.deltas(0)[:] = 9
    state.conflicts.append(0)
    assert (changes.dtype, changes.tolist()) == (dtype, [0, -3 * cost, -3])
    assert (state.deltas(0).tolist(), state.conflicts) == ([3 * cost, 0, 3 * cost - 3], [])


def test_a_network_may_be_empty():
    assert seen(csplab.Evaluator(network_of([], []), [])) == (int, 0, [], [])
    assert csplab.Evaluator(network_of([2], []), [1]).deltas(0).tolist() == [0, 0]


def test_soft_costs_past_64_bits_on_one_variable_are_refused():
    with pytest.raises(csplab.InputError, match="pass 64 bits"):
        csplab.Evaluator(network_of([2], [((0,), [2**62, 0])] * 2), [0])
