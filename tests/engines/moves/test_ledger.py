"""The incremental state, against a recount that asks each function for its cost."""

import random

import numpy as np
import pytest

from csplab.engines.moves import ledger_layout as weighted
from csplab.engines.moves.ledger import add_weight, apply_move, new_ledger, recount
from csplab.engines.moves.scores import change_of_cost, score_move, score_values
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.sums import Term
from csplab.model.network.tables import DenseTable
from tests.networks import changed, random_network
from tests.sums import random_sum_network


def plain_costs(network, values, penalty):
    return [
        min(penalty, table.cost(tuple(values[x] for x in scope))) if counts(scope, table) else 0
        for scope, table in network.functions
    ]


def counts(scope, table):
    """Tables without variables are left out, as a constant."""
    return bool(scope) or hasattr(table, "terms")


def weighted_total(network, values, layout, state):
    return sum(
        cost * (state.hard_weight if cost == layout.penalty else state.soft_weight)[index]
        for index, cost in enumerate(plain_costs(network, values, layout.penalty))
    )


def items(numbers):
    return sorted(numbers.items[: numbers.tally.count].tolist())


def assert_is_recount(network, layout, state):
    values = state.values.tolist()
    costs = plain_costs(network, values, layout.penalty)
    assert (state.costs.tolist(), state.tally.cost) == (costs, sum(costs))
    assert items(state.hard_violated) == [
        c for c, cost in enumerate(costs) if cost == layout.penalty
    ]
    assert items(state.soft_violated) == [c for c, k in enumerate(costs) if 0 < k < layout.penalty]
    scopes = [scope for (scope, _), cost in zip(network.functions, costs, strict=True) if cost]
    assert items(state.conflicts) == sorted({x for scope in scopes for x in scope})
    now = weighted_total(network, values, layout, state)
    for x, size in enumerate(network.domain_sizes):
        score_values(state, x)
        for value in range(size):
            then = weighted_total(network, changed(values, x, value), layout, state)
            assert change_of_cost(state, x, value) == then - now
            assert score_move(state, x, value) == pytest.approx(state.scores[value])


@pytest.mark.parametrize("seed", range(40))
def test_moves_and_weights_keep_the_state_exact(seed, monkeypatch):
    monkeypatch.setattr(weighted, "_LOOKUPS_PER_TUPLE", [0, 3, 10**6][seed % 3])
    network = random_sum_network(seed) if seed % 4 else random_network(seed)
    layout, _ = weighted.ledger_form(network)
    state, draw = new_ledger(layout, seed, True), random.Random(seed)
    recount(state, True)
    for _ in range(12):
        x = draw.randrange(layout.variables)
        if (value := draw.randrange(network.domain_sizes[x])) != state.values[x]:
            apply_move(state, x, value)
        add_weight(state, draw.randrange(layout.constraints), *draw.choices([0, 1, 5], k=2))
        assert_is_recount(network, layout, state)
    recount(state, False)
    assert_is_recount(network, layout, state)


@pytest.mark.parametrize("weight", [1, HARD])
def test_a_violated_sum_scores_less_the_nearer_it_is(weight):
    builder = Builder()
    builder.add_variables("xy", 2, range(10))
    builder.add_sum([Term((x,), DenseTable(np.arange(10))) for x in (0, 1)], 6, 7, weight)
    layout, _ = weighted.ledger_form(builder.network())
    state = new_ledger(layout, 1, True)
    recount(state, False)
    score_values(state, 0)
    assert np.sign(np.diff(state.scores)).tolist() == [-1] * 6 + [0, 1, 1]
