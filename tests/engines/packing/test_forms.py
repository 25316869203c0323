"""Who builds the packed forms, and when."""

import gc
import tracemalloc
import weakref

import pytest

from csplab.algorithms import ALGORITHMS
from csplab.engines.packing import forms
from csplab.engines.packing import graph as arcs
from csplab.engines.packing.forms import packed_once
from csplab.model.budget import Budget
from csplab.model.network.tables import MAX_COST, SparseTable
from csplab.model.preprocessing.preprocess import preprocess
from csplab.system.clock import timing_setup
from tests.networks import network_of, random_network


def test_a_form_is_built_once_and_freed_with_its_network():
    built = []
    form_of = packed_once(lambda network: built.append(1) or {"a form"})
    network = random_network(1)
    assert form_of(network) is form_of(network)
    assert form_of(random_network(1)) is not form_of(network)
    assert len(built) == 2

    gc.disable()  # A worker must not have to wait for a collection.
    try:
        kept = [weakref.ref(form_of(network)), weakref.ref(arcs.tree_form(network)[1].use)]
        del network
        assert [reference() for reference in kept] == [None, None]
    finally:
        gc.enable()


def test_every_run_is_charged_for_a_form_and_its_sources(monkeypatch):
    now = [0]
    monkeypatch.setattr(forms, "perf_counter", lambda: now[0])

    def taking(seconds, *sources):
        def pack(network):
            for source in sources:
                source(network)
            now[0] += seconds

        return packed_once(pack)

    base = taking(1)
    middle = taking(10, base)
    whole, network = taking(100, middle, base), random_network(1)
    for form_of, seconds in ((middle, 11), (whole, 111), (whole, 111), (base, 1)):
        with timing_setup() as timer:
            form_of(network)
        assert timer.seconds == seconds


def test_the_hybrid_packs_no_tree_tables_for_tabu_search_alone(monkeypatch):
    monkeypatch.setattr(arcs, "_sum_tables", lambda *_: pytest.fail("They were packed."))
    hybrid = ALGORITHMS["hybrid"]
    params = hybrid.parameters(without=["messages", "proof"])
    network = random_network(1, sizes=[5] * 12, hard=False)
    assert hybrid.solve(network, params, Budget(moves=50), 1).cost is not None


@pytest.mark.parametrize("name", ["hybrid", "vns", "min-conflicts", "evolution"])
def test_memory_is_linear_in_an_arity(name):
    """The graph of this clause would have 400 million pairs."""
    size, algorithm = 20_000, ALGORITHMS[name]
    clause = (range(size), SparseTable([2] * size, 0, {(0,) * size: MAX_COST}))
    functions = [clause, *(((x,), [0, 1]) for x in range(0, size, 100))]
    arguments = algorithm.parameters(), Budget(**{algorithm.effort: 1}), 1
    algorithm.prepare(network_of([2] * size, functions), *arguments)  # This compiles.
    network = network_of([2] * size, functions)
    tracemalloc.start()
    algorithm.prepare(preprocess(network).network, *arguments)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 5000 * size
