"""toulbar2 and CP-SAT as algorithms, and stand-ins for a toulbar2 that misbehaves."""

import subprocess
import sys
import time

import psutil
import pytest

from csplab.algorithms.external import toulbar2
from csplab.algorithms.external.cp_sat import cp_sat
from csplab.algorithms.external.toulbar2 import TOULBAR2, Toulbar2
from csplab.model.budget import Budget
from csplab.model.preprocessing.preprocess import preprocess
from csplab.runner.verification import solve_and_verify
from tests.networks import brute_force, installed, network_of, random_network
from tests.problems import INSTANCES

READ = "echo Read 1 variables"


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("toulbar2", {"mode": "exact"}),
        ("toulbar2", {}),
        ("cp-sat", {}),
        ("cp-sat", {"structured": True}),
    ],
)
def test_peers_prove_the_brute_force_optimum(name, params):
    algorithm = installed(name)
    for seed in range(90):
        network = random_network(seed, weight=[3, 10**9][seed % 2], hard=seed % 3 > 0)
        problem = preprocess(network, enabled=seed % 5 > 0)
        outcome = solve_and_verify(
            algorithm, problem, algorithm.parameters(**params), Budget(), seed
        )
        assert (outcome.error, outcome.cost, outcome.stop_reason) == (
            None,
            brute_force(network),
            "proof",
        )


def test_peers_share_a_table_with_our_own(lab):
    installed("toulbar2"), installed("cp-sat")
    text = f"""
        runs: 1
        budget: {{seconds: 60, nodes: 1000}}
        instances: [file: '{INSTANCES}/meetings.yaml']
        algorithms: [vns, toulbar2, cp-sat]
    """
    lab.run(text=text)
    assert [(r["algorithm"], r["cost"], r["status"], r["budget_nodes"]) for r in lab.rows()] == [
        ("vns", "2", "optimal", "1000"),
        ("toulbar2", "2", "optimal", ""),
        ("cp-sat", "2", "optimal", ""),
    ]
    message = lab.run("--set", "budget={nodes: 9}", text=text, code=2).stderr
    assert "toulbar2 has no budget in seconds" in message


def test_a_missing_peer_is_explained_before_any_run(lab, monkeypatch):
    monkeypatch.setattr(cp_sat, "find_spec", lambda name: None)
    peers = "algorithms=[tabu, {name: toulbar2, path: absent}, cp-sat]"
    message = lab.run("--set", peers, "--set", "budget.seconds=1", code=2).stderr
    assert "apt install toulbar2" in message
    assert "peers extra" in message
    assert not (lab.folder / "out").exists()
    assert "peers extra" in lab("solve", INSTANCES / "relays", "-a", "cp-sat", code=2).stderr


def stand_in(folder, *commands):
    path = folder / "stand-in"
    path.write_text("\n".join(["#!/bin/sh", *commands]))
    path.chmod(0o755)
    return str(path)


def solved_by(path, **limits):
    problem = preprocess(network_of([3], [((0,), [7, 5, 2])]))
    return solve_and_verify(TOULBAR2, problem, Toulbar2(path=path), Budget(**limits), 2**31 + 4)


@pytest.mark.parametrize(
    ("commands", "error"),
    [
        (["echo 'New solution: 2'", "echo 1", "echo end."], "but its assignment costs 5"),
        (["echo 'New solution: 5'", "echo 1", "echo Optimum: 2"], "printed 'Optimum: 2' after"),
        (["echo Out of memory", "exit 3"], "code 3: 'Read 1 variables Out of memory'"),
        (["echo Something else"], "code 0"),
    ],
)
def test_a_wrong_or_broken_answer_fails_the_run(tmp_path, commands, error):
    assert error in solved_by(stand_in(tmp_path, READ, *commands), seconds=60).error


@pytest.mark.parametrize(
    ("limits", "reason"), [({"seconds": 0.5}, "budget"), ({"seconds": 99, "target": 5}, "target")]
)
def test_our_clock_and_target_end_it_with_its_best(tmp_path, limits, reason):
    found = ["echo 'New solution: 5 (1 backtracks, 8 nodes)'", "echo 1"]
    path = stand_in(tmp_path, f'echo "$@" > {tmp_path}/given', READ, *found, "exec sleep 99")
    outcome = solved_by(path, **limits)
    assert (outcome.stop_reason, outcome.cost, outcome.counters) == (reason, 5, {"nodes": 8})
    given = (tmp_path / "given").read_text()
    assert "-seed=4 -vns -O=-3 -E" in given
    assert ("-best=5" in given) == (reason == "target")


def test_it_is_out_of_time_if_it_never_finishes_reading(tmp_path, monkeypatch):
    monkeypatch.setattr(toulbar2, "_READING_SECONDS", 0.1)
    outcome = solved_by(stand_in(tmp_path, "exec sleep 99"), seconds=0.2)
    assert (outcome.stop_reason, outcome.cost, outcome.error) == ("budget", None, None)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a child with its parent")
def test_it_does_not_outlive_a_killed_csplab(tmp_path):
    path = stand_in(tmp_path, "exec sleep 99")
    command = ["solve", INSTANCES / "relays", "-a", "toulbar2", "-p", f"path={path}"]
    with psutil.Popen(
        [sys.executable, "-m", "csplab", *command], stderr=subprocess.DEVNULL
    ) as ours:
        while not (peers := [child for child in ours.children() if child.name() == "sleep"]):
            assert ours.poll() is None
            time.sleep(0.02)
        ours.kill()
    _, alive = psutil.wait_procs(peers, timeout=3)
    assert all(peer.status() == psutil.STATUS_ZOMBIE for peer in alive)


@pytest.mark.parametrize(("weight", "has_incop"), [(1, True), (2, False)])
def test_toulbar2_starts_with_its_local_search_on_max_csp(tmp_path, weight, has_incop):
    path = stand_in(tmp_path, f'echo "$@" > {tmp_path}/given', READ, "echo end.")
    problem = preprocess(network_of([2, 2], [((0, 1), [[weight, 0], [0, 1]])]))
    solve_and_verify(TOULBAR2, problem, Toulbar2(path=path), Budget(seconds=60), 1)
    assert (" -i" in (tmp_path / "given").read_text()) == has_incop
