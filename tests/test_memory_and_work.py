"""Inputs that would take all the memory, or preprocessing without end."""

import random
import resource
import subprocess
import sys

import pytest

import csplab
from csplab.model.preprocessing import narrowing as propagation
from csplab.model.preprocessing.preprocess import preprocess
from csplab.runner import single
from tests.conftest import ROOT
from tests.networks import brute_force, random_network


def test_tables_past_ulimit_are_refused_in_one_line(lab):
    pairs = "".join(f"2 {x} {x + 1} 1 1\n{x} 0 0\n" for x in range(39))
    path = lab.config(f"p 40 4000 39 9\n{'4000 ' * 40}\n{pairs}", "a.wcsp")
    ran = subprocess.run(
        [sys.executable, "-m", "csplab", "solve", path, "--moves", "1"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (6 * 10**9,) * 2),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (ran.returncode, ran.stderr.count("\n")) == (2, 1)
    assert "needs about 10.0 GB" in ran.stderr


def test_running_out_of_memory_is_one_line(lab, monkeypatch):
    monkeypatch.setattr(single, "timed_preprocess", lambda *_: bytearray(2**60))
    said = lab("solve", ROOT / "instances/meetings.yaml", "--moves", 1, code=2).stderr
    assert said.startswith("csplab ran out of memory")


def test_a_chain_in_any_order_is_settled_within_the_bound(monkeypatch):
    monkeypatch.setattr(propagation, "_FREE_WORK", 3 * 10**7)
    links = [{"expr": f"x{i} < x{i + 1}", "weight": "hard"} for i in range(99)]
    random.Random(1).shuffle(links)
    variables = {f"x{i}": range(102) for i in range(100)}
    reduced = preprocess(csplab.build({"variables": variables, "constraints": links}))
    assert set(reduced.network.domain_sizes) == {3}


@pytest.mark.parametrize("work", [0, 10**5, 10**6])
def test_preprocessing_that_runs_out_of_work_keeps_the_optimum(monkeypatch, work):
    monkeypatch.setattr(propagation, "_FREE_WORK", work)
    for network in map(random_network, range(150)):
        assert brute_force(preprocess(network).network) == brute_force(network)
