"""What works on a network's flat arrays agrees with plain code that takes one table at a time."""

import hashlib
import random
from math import prod

import numpy as np
import pytest

from csplab.model.digest import digest
from csplab.model.network import ragged
from csplab.model.network.builder import Builder
from csplab.model.network.evaluate import violations
from csplab.model.network.network import arrays_of
from csplab.model.network.table_set import TableSet
from csplab.model.network.tables import SparseTable
from csplab.model.preprocessing import narrowing as propagation
from csplab.model.preprocessing.preprocess import preprocess
from tests.model.network.varied_networks import SEEDS, varied_network
from tests.model.preprocessing import plain_preprocessing
from tests.networks import network_of


@pytest.fixture(params=[ragged.BATCH_ITEMS, 40], autouse=True)
def batch_items(request, monkeypatch):
    monkeypatch.setattr(ragged, "BATCH_ITEMS", request.param)


def random_assignment(network, rng):
    return [rng.randrange(size) for size in network.domain_sizes]


def plain_digest(network):
    def hash_of(content):
        return hashlib.sha256(repr(content).encode()).digest()

    whole = hashlib.sha256(repr(network.top).encode())
    for name, domain in network.variables:
        whole.update(repr(name).encode() + hash_of(domain))
    for scope, table in network.functions:
        whole.update(repr(list(scope)).encode())
        if prod(table.shape) <= 65_536:
            whole.update(hashlib.sha256(table.dense().costs.astype("<i8").tobytes()).digest())
        else:
            sparse = table.sparse()
            whole.update(hash_of((sparse.default, list(sparse.exceptions.items()))))
    return whole.hexdigest()


def test_each_functions_cost_is_its_tables():
    for seed in SEEDS:
        network, rng = varied_network(seed), random.Random(seed)
        for _ in range(5):
            values = random_assignment(network, rng)
            costs = (t.cost(tuple(values[x] for x in scope)) for scope, t in network.functions)
            assert violations(network, values) == {i: c for i, c in enumerate(costs) if c}, seed


def test_the_hash_is_that_of_the_plain_bytes():
    large = [
        ((0,), SparseTable([70_000], 1, {(5,): 2, (69_999,): 0})),
        ((1, 2), np.arange(300 * 300).reshape(300, 300) % 7 // 6),
        ((1, 2), SparseTable([300, 300], 4, {})),
    ]
    for network in (network_of([70_000, 300, 300], large), *map(varied_network, SEEDS)):
        assert digest(network) == plain_digest(network)


@pytest.mark.parametrize("small_wave", [0, 2, 16])
def test_preprocessing_gives_the_same_network_as_the_plain_one(monkeypatch, small_wave):
    monkeypatch.setattr(propagation, "_SMALL_WAVE", small_wave)
    shrunk = 0
    for seed in SEEDS:
        network = varied_network(seed)
        reduced, (expected, restore) = preprocess(network), plain_preprocessing.preprocess(network)
        assert reduced.network.variables == expected.variables, seed
        assert reduced.network.functions == expected.functions, seed
        if restore:
            values = random_assignment(expected, random.Random(seed))
            assert reduced.restore(values) == restore(values), seed
            shrunk += expected is not network
    assert shrunk > len(SEEDS) / 4


def test_a_variable_that_a_scope_repeats_is_merged():
    for seed in SEEDS:
        network, rng, builder, expected = varied_network(seed), random.Random(seed), Builder(), []
        if not (sizes := network.domain_sizes):
            continue
        for name, domain in network.variables:
            builder.add_variables([name], 1, domain)
        for scope, table in network.functions:
            scope = [rng.choice([y for y in scope if sizes[y] == sizes[x]]) for x in scope]
            builder.add(scope, table)
            distinct = tuple(dict.fromkeys(scope))
            axes, positions = list(map(distinct.index, scope)), list(map(range, table.shape))
            expected.append((distinct, plain_preprocessing.reindexed(table, axes, positions)))
        assert builder.network().functions == tuple(expected), seed


def test_listed_tuples_make_the_tables_that_the_builder_makes():
    for seed in SEEDS:
        listed = [table.sparse() for _, table in varied_network(seed).functions]
        rows = [random.Random(seed).sample(list(t.exceptions), len(t.exceptions)) for t in listed]
        costs = [t.cost(row) for t, own in zip(listed, rows, strict=True) for row in own]
        tables = TableSet(
            ragged.starts([len(table.shape) for table in listed]),
            np.array([size for table in listed for size in table.shape], np.int64),
            np.array([table.default for table in listed], np.int64),
            ragged.starts(list(map(len, rows))),
            np.array(costs, np.int64),
            np.array([value for own in rows for row in own for value in row], np.int32),
        ).in_best_forms()
        for number, table in enumerate(listed):
            assert tables[number] == Builder().table(table.shape, table.default, table.exceptions)


def test_a_set_of_tables_changes_form_as_each_table_does():
    for seed in SEEDS:
        tables = arrays_of(varied_network(seed)).table_functions.tables
        sparse, dense = tables.made_sparse(), tables.made_dense(tables.cells < 1000)
        for number in range(len(tables)):
            assert sparse[number] == tables[number].sparse(), seed
            assert tables.cells[number] >= 1000 or dense[number] == tables[number].dense(), seed


def test_lists_that_share_a_hash_stay_apart(monkeypatch):
    hashes = ragged._hashes
    monkeypatch.setattr(ragged, "_hashes", lambda *lists: hashes(*lists) * np.uint64(lists[-1]))
    found = ragged.distinct(ragged.starts([2, 0, 2, 2, 0, 1]), np.array([1, 2, 2, 1, 1, 2, 0]))
    assert found.number.tolist() == [0, 1, 2, 0, 1, 3]
    assert found.example.tolist() == [0, 1, 2, 5]
