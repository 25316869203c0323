"""What every registered algorithm has to do."""

import pytest

from csplab.algorithms import ALGORITHMS
from csplab.generators.model_b import ModelB, generate
from csplab.runner.conformance import Subject, checks_for
from tests.networks import installed, trajectory

OWN_TESTS = ("command", "lns", "recorded", "swaps")  # No sample is of their kind.
NAMES = [name for name, entry in ALGORITHMS.items() if not entry.numeric and name not in OWN_TESTS]


def subject(name):
    return Subject(installed(name), ALGORITHMS[name].parameters())


@pytest.mark.parametrize("name", NAMES)
def test_the_checks_that_users_get(name):
    for check in checks_for(ALGORITHMS[name], ALGORITHMS[name].parameters()):
        check(subject(name))


@pytest.mark.parametrize("name", [name for name in NAMES if not ALGORITHMS[name].lacking])
def test_ours_also_make_headway_and_use_their_budget(name):
    solve, hard = subject(name).solve, generate(ModelB(n=40, d=10, p1=0.5, p2=0.5), 1)
    easy = solve(generate(ModelB(n=20, d=10, p1=0.2, p2=0.2), 1), 10**6)
    assert (easy.status, easy.stop_reason, easy.cost) == ("optimal", "proof", 0)
    aimed = solve(hard, 10**9, target=150)
    assert aimed.stop_reason == "target"
    assert [step.cost for step in aimed.trace if step.cost <= 150] == [aimed.cost]
    timed = solve(hard, None, seconds=0.05)
    assert timed.stop_reason == "budget"
    assert timed.seconds >= 0.05 or name == "cp-sat"  # It stops when it foresees it.
    if ALGORITHMS[name].limits_effort:
        first, second = (solve(hard, 3000, seed) for seed in (1, 2))
        assert first.stop_reason == "budget"
        assert trajectory(first) != trajectory(second)
