import os
import random
import signal
import subprocess
import sys

import numpy as np
import pytest

from csplab.algorithms.hybrid import enumeration
from csplab.algorithms.hybrid.enumeration import Enumeration, is_small
from csplab.model.budget import Budget
from csplab.model.network.tables import MAX_COST, SparseTable
from csplab.runner.verification import find_fault
from csplab.system.watching import signals_end_searches
from tests.conftest import ROOT
from tests.networks import brute_force, network_of, random_network
from tests.sums import random_sum_network


def solve(network, **limits):
    outcome = Enumeration(network, Budget(**limits)).run()
    assert find_fault(network, outcome) is None
    return outcome


@pytest.mark.parametrize(("weight", "hard"), [(3, True), (2**32 - 1, True), (MAX_COST - 1, False)])
def test_one_move_proves_what_brute_force_finds(monkeypatch, weight, hard):
    statuses = set()
    for seed in range(80):
        monkeypatch.setattr(enumeration, "_BLOCK", [3, 2**14][seed % 2])
        network = random_network(seed, weight=weight, hard=hard, count=12)
        outcome = solve(network, moves=1)
        assert (outcome.cost, outcome.stop_reason) == (brute_force(network), "proof")
        assert outcome.counters == {"moves": 1}
        statuses.add(outcome.status)
    assert statuses == {"optimal", "unsatisfiable"}


def test_sums_that_pass_64_bits_are_forbidden_and_a_difference_of_one_counts():
    big = 2**62
    costs = [[big, big - 1, big - 1], [big, big - 1, big - 2], [big, 0, 0], [big, 0, 0]]
    outcome = solve(network_of([3], [((0,), table) for table in costs]))
    assert (outcome.cost, outcome.assignment) == (MAX_COST - 2, [2])


def test_clauses_of_every_length_on_twenty_variables():
    rng, numbers = random.Random(1), np.arange(2**20, dtype=np.uint32)
    functions, totals = [], np.zeros(2**20, np.int32)
    for length in [*range(1, 21), *[2, 3] * 40]:
        scope, weight = rng.sample(range(20), length), rng.randint(1, 99)
        values = tuple(rng.choices([0, 1], k=length))
        # A long clause would hardly ever count, so it is turned into a cost for all other tuples.
        default, cost = (0, weight) if length < 8 else (50 * weight, 0)
        functions.append((scope, SparseTable([2] * length, default, {values: cost})))
        bits = sum(value << x for x, value in zip(scope, values, strict=True))
        totals += np.where(numbers & sum(1 << x for x in scope) == bits, cost, default)
    network = network_of([2] * 20, functions)
    assert is_small(network)
    assert not is_small(network_of([2] * 19 + [3], []))
    assert solve(network).cost == totals.min()


@pytest.mark.parametrize("size", [3, 2000])
def test_a_scope_may_hold_many_variables_with_one_value(size):
    sizes = [1] * 100 + [size] + [1] * 100
    best = [0] * 100 + [2] + [0] * 100
    network = network_of(sizes, [(range(201), SparseTable(sizes, 7, {tuple(best): 4}))])
    assert solve(network).assignment == best


@pytest.fixture
def descending():
    """The costs fall from 32 to 16 as the assignments go by."""
    return network_of([2] * 16, [((x,), [2, 1]) for x in range(16)])


def test_a_target_or_a_time_limit_ends_it_early_with_an_answer(descending):
    reached, timed = solve(descending, target=17), solve(descending, seconds=1e-9)
    assert (reached.status, reached.stop_reason, reached.cost) == ("stopped", "target", 17)
    assert (timed.status, timed.stop_reason, timed.cost) == ("stopped", "budget", 18)


def test_an_interruption_keeps_the_best_so_far(descending, monkeypatch):
    search, undo, calls = Enumeration(descending, Budget()), enumeration._add_first_values, []

    def interrupted_in_the_second_block(*arguments, **named):
        calls.append(undo(*arguments, **named))
        if len(calls) == 3:  # The first is for the digits outside the blocks.
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(enumeration, "_add_first_values", interrupted_in_the_second_block)
    with signals_end_searches(signal.SIGINT):
        outcome = search.run()
    assert (outcome.stop_reason, outcome.cost) == ("budget", 17)


def test_a_small_problem_is_solved_without_numba(tmp_path):
    code = (
        "import sys; sys.modules['numba'] = sys.modules['llvmlite'] = None;"
        "from csplab.cli.main import main; main()"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", code, "solve", "instances/meetings.yaml"],
        cwd=ROOT,
        env=os.environ | {"CSPLAB_CACHE": str(tmp_path)},
        text=True,
    )
    assert "status: optimal" in printed


def test_sums_are_priced_as_brute_force_prices_them():
    for seed in range(60):
        network = random_sum_network(seed)
        assert solve(network).cost == brute_force(network)
