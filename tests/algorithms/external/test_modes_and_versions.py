"""The peers' own options, their versions, and what their clocks hold."""

import subprocess
import time

import pytest

import csplab
from csplab.algorithms.external import toulbar2
from csplab.model.budget import Budget
from csplab.model.preprocessing.preprocess import preprocess
from csplab.runner import verification
from tests.algorithms.external.test_peers import READ, stand_in
from tests.networks import brute_force, installed, network_of, random_network

LOCAL = {"use_ls_only": True, "cp_model_presolve": False}
ONE_VARIABLE = network_of([3], [((0,), [7, 5, 2])])


def config(entry, runs=1):
    instances = "[{generator: random, n: 4, d: 2, p1: 1, p2: 1}]"
    return f"runs: {runs}\nbudget: {{seconds: 9}}\ninstances: {instances}\nalgorithms: [{entry}]"


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("toulbar2", {"options": ["-i=0 1 1 idwa 100 cv v 0 200 1 0 0"]}),
        ("toulbar2", {"options": ["-A", "-k=4"], "mode": "exact"}),
        ("cp-sat", {"cp_model_presolve": False, "search_branching": "PSEUDO_COST_SEARCH"}),
    ],
)
def test_other_modes_prove_the_brute_force_optimum(name, given):
    algorithm = installed(name)
    for seed in range(20):
        network, params = random_network(seed, hard=seed % 3 > 0), algorithm.parameters(**given)
        outcome = verification.solve_and_verify(algorithm, preprocess(network), params, Budget(), 1)
        assert (outcome.cost, outcome.stop_reason) == (brute_force(network), "proof")


@pytest.mark.parametrize(("search", "flag"), [("incop", "-i"), ("pils", "-pils")])
def test_toulbar2_gets_its_local_search_and_options(tmp_path, search, flag):
    path = stand_in(tmp_path, f'echo "$@" > {tmp_path}/given', READ, "echo end.")
    given = {"path": path, "local_search": search, "options": "-A"}
    assert csplab.solve(ONE_VARIABLE, "toulbar2", given, preprocess=False).error is None
    assert f"-vns -O=-3 -E {flag} -A -timer" in (tmp_path / "given").read_text()


def test_pils_is_refused_where_the_version_has_none(lab):
    installed("toulbar2")
    has_it = "-pils" in subprocess.run(["toulbar2"], capture_output=True, text=True).stdout
    ran = lab.run(text=config("{name: toulbar2, local_search: pils}"), code=0 if has_it else 2)
    assert has_it or "Unrecognized option: '-pils'" in ran.stderr


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("toulbar2", "options: [-nonsense]", "Unrecognized option: '-nonsense'"),
        ("toulbar2", "options: [-ub=3]", "could then claim an optimum"),
        ("toulbar2", "options: ['-A -V']", "an entry of its own"),
        ("cp-sat", "use_ls_olny: true", "Did you mean 'use_ls_only'?"),
        ("cp-sat", "worker: 2", "Did you mean 'workers'?"),
        ("cp-sat", "use_ls_only: 3", "should be true or false"),
        ("cp-sat", "symmetry_level: true", "should be a whole number"),
        ("cp-sat", "search_branching: FAST", "one of AUTOMATIC_SEARCH"),
        ("cp-sat", "subsolvers: [[core, absent]]", "absent"),
        ("cp-sat", "max_deterministic_time: -1", "refuses its parameters"),
        ("cp-sat", "random_seed: 3", "csplab sets"),
    ],
)
def test_a_wrong_option_is_refused_before_any_run(lab, name, keys, message):
    installed(name)
    assert message in lab.run(text=config(f"{{name: {name}, {keys}}}"), code=2).stderr
    assert not (lab.folder / "out").exists()


@pytest.mark.parametrize(
    "given", [{"absolute_gap_limit": 1000}, {"stop_after_first_solution": True, **LOCAL}]
)
def test_a_parameter_that_ends_cp_sat_early_gives_no_proof(given):
    installed("cp-sat")
    problem = csplab.generate("random", {"n": 15, "d": 4, "p1": 0.8, "p2": 0.6})
    result = csplab.solve(problem, "cp-sat", given, seconds=60)
    assert (result.status, result.stop_reason, result.cost > 0) == ("stopped", "stalled", True)


def test_the_peers_versions_are_exported(lab):
    installed("toulbar2"), installed("cp-sat")
    command = r"{name: command, args: [echo, v7 cost 6], cost: 'cost (\d+)', solver_version: v(.)}"
    lab.run(text=config(f"toulbar2, cp-sat, {command}"))
    first, second, third = (row["solver_version"] for row in lab.rows())
    banner = subprocess.run(["toulbar2"], capture_output=True, text=True).stdout
    assert f"version : {first} " in banner
    assert (second, third) == (pytest.importorskip("ortools").__version__, "7")


def test_no_label_mixes_versions_and_a_comparison_of_two_says_so(lab):
    def run(version, runs):
        path = stand_in(lab.folder, f"echo 'c version : {version} (1)'", READ, "echo end.")
        ran = lab.run(text=config(f"{{name: toulbar2, path: {path}}}", runs))
        return " ".join((ran.stdout + ran.stderr).split())

    assert "versions" not in run("1.0", 2)
    (lab.folder / "out").rename("earlier")
    assert "versions" not in run("1.1", 2)
    assert "versions of toulbar2 differ" in " ".join(lab("report", "out", "earlier").output.split())
    earlier = lab.rows()[0]["run_id"]
    assert "3 computed, 0 already done" in run("1.2", 3)
    assert [row["solver_version"] for row in lab.rows()] == ["1.2"] * 3
    replayed = lab("replay", "out", earlier).stdout
    assert "toulbar2 was at version 1.1, and is at 1.2" in replayed


def test_a_peer_pays_for_preprocessing_and_not_for_its_file(tmp_path, monkeypatch):
    def slowed(function, seconds):
        return lambda *arguments: time.sleep(seconds) or function(*arguments)

    monkeypatch.setattr(verification, "preprocess", slowed(preprocess, 0.2))
    monkeypatch.setattr(toulbar2.wcsp, "lines_of", slowed(toulbar2.wcsp.lines_of, 0.4))
    given = {"path": stand_in(tmp_path, "sleep 0.4", READ, "exec sleep 99")}
    budget = {"seconds": 0.6, "include_setup": True}
    result = csplab.solve(ONE_VARIABLE, "toulbar2", given, preprocess=False, **budget)
    assert 0.2 <= result.setup_seconds < 0.6
    assert result.seconds == pytest.approx(0.6)
