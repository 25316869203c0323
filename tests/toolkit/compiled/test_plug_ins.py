"""Compiled plug-ins as machine code: against the checked mode, in the cache, and in experiments."""

import importlib
import inspect
import math
import os
import runpy
import signal
import subprocess
import sys
import threading
from types import FunctionType

import numpy as np
import pytest
import yaml

import csplab
from csplab.jit.compiling import sources
from csplab.plan.plugins.catalog import find_algorithm
from csplab.runner.conformance import overconstrained, verdicts
from csplab.toolkit.compiled.builder import checked_mode
from csplab.toolkit.compiled.program import Program
from csplab.toolkit.compiled.run import METHODS, ROLES
from csplab.toolkit.compiled.usage import only_reads_lists
from tests.conftest import ROOT

EXAMPLES = [ROOT / "examples/breakout.py", *sorted(ROOT.glob("examples/classics/*.py"))]
FAST_TABU = ROOT / "examples/fast_tabu.py"


def algorithm_in(path):
    (found,) = [v for v in runpy.run_path(str(path)).values() if isinstance(v, csplab.Algorithm)]
    return found


def every_method(search, params):
    """All that a search tells it goes into a counter, and all that it can do steers the run."""
    while search.next_step():
        x, constraint = search.random_conflict(), search.random_violated()
        search.set_weight(constraint, search.weight(constraint) + search.random_below(3))
        search.forbid(x, search.random_below(search.size(x)), tenure=4)
        search.assign(x, search.size(x) > 1 and search.random() < 0.5)
        y, value = search.best_move(aspiration=search.steps % 2 == 0)
        for number in (search.delta(y, value), search.cost, search.best_cost, search.value(y)):
            note(search, number)
        note(search, search.variables + search.constraints + int(search.is_forbidden(x, 0)))
        for listed in (search.conflicts(), search.violated(), search.neighbors(y), search.scope(0)):
            for number in listed:
                note(search, number)
        for number in search.constraints_of(y):
            note(search, search.cost_of(number) + int(100 * search.progress))
        note(search, search.swap_delta(x, y))
        search.swap(x, y)
        search.assign(*search.best_move())


def note(search, number):
    search.counters.digest = (search.counters.digest * 31 + number) % 1_000_003


def test_every_method_gives_the_same_in_both_modes():
    assert {name for name in METHODS if name[0] != "_"} <= Program(
        every_method, ROLES["search"]
    ).methods
    algorithm = csplab.compiled(name="every", counters=["digest"])(every_method)
    for problem in (csplab.load(ROOT / "instances/knapsack.yaml"), overconstrained(())):
        compiled = csplab.solve(problem, algorithm, moves=30)
        with checked_mode():
            checked = csplab.solve(problem, algorithm, moves=30)
        assert compiled.counters["digest"]
        assert (compiled.counters, compiled.assignment) == (checked.counters, checked.assignment)


@pytest.mark.parametrize(
    "path", [p for p in EXAMPLES if p.stem != "swapping"], ids=lambda path: path.stem
)
def test_an_example_packs_the_knapsack(path):
    algorithm = algorithm_in(path)
    algorithm.require(algorithm.parameters())
    parameters = {"delay": 20} if "delay" in algorithm.parameters.model_fields else {}
    with checked_mode():
        problem, limits = ROOT / "instances/knapsack.yaml", {"moves": 2000, "target": 67}
        results = (csplab.solve(problem, algorithm, parameters, seed=s, **limits) for s in range(5))
        assert any(result.objective == 67 for result in results)


def test_conform_compares_the_modes(monkeypatch):
    name = "compiled_and_checked_runs_agree"
    checks = importlib.import_module("csplab.runner.conformance")
    algorithm = find_algorithm("fast-tabu", [FAST_TABU])
    params = algorithm.parameters()
    assert name in [check.__name__ for check in checks.checks_for(algorithm, params)]
    monkeypatch.setattr(checks, "checks_for", lambda *_: [getattr(checks, name)])
    assert [fault for _, fault in verdicts(algorithm, params)] == [None]
    monkeypatch.setattr(csplab.Search, "forbid", lambda *_: None)  # Only the checked mode sees it.
    assert "they differ" in next(verdicts(algorithm, params))[1]


def test_an_experiment_resumes_and_replays_what_time_has_ended(lab):
    config = f"""
        plugins: [{FAST_TABU}]
        runs: 1
        budget: {{seconds: 0.02}}
        limits: {{seconds: 3}}
        instances: [{{generator: random, n: 40, d: 10, p1: 0.5, p2: 0.5}}]
        algorithms: [fast-tabu]
    """
    assert "0 failed" in lab.run(text=config).stderr
    assert "1 computed, 1 already done" in lab.run("--set", "runs=2", text=config).stderr
    rows = lab.rows()
    assert len({row["seed"] for row in rows}) == 2
    for row in rows:
        assert row["stop_reason"] == "budget"
        lab("replay", "out", row["run_id"])


@pytest.mark.parametrize("name", ["cooling", "swapping"])
def test_a_search_that_follows_its_budget_conforms(lab, name):
    printed = lab("conform", name, "--plugin", ROOT / f"examples/classics/{name}.py").stdout
    assert "runs agree" in printed
    assert "a longer run" not in printed


@pytest.mark.parametrize(
    ("budget", "code", "words"),
    [
        ("moves: 5000", 0, "It is the same"),
        ("moves: 5_000_000, seconds: 0.01", 0, "It is the same"),
        ("seconds: 0.01", 2, "its search followed the clock"),
    ],
)
def test_such_a_search_replays_unless_it_followed_the_clock(lab, budget, code, words):
    config = f"""
        plugins: [{ROOT / "examples/classics/cooling.py"}]
        runs: 1
        budget: {{{budget}}}
        instances: [{{generator: random, n: 40, d: 10, p1: 0.5, p2: 0.5}}]
        algorithms: [cooling]
    """
    lab.run(text=config)
    assert words in lab("replay", "out", lab.rows()[0]["run_id"], code=code).output


@pytest.mark.parametrize(
    ("use", "only_reads"),
    [
        ("for x in search.scope(0): pass", True),
        ("x, y = search.scope(0)", True),
        ("own = search.constraints_of(0); n = len(own) + own[0]", True),
        ("search.scope(0).sort()", False),
        ("own = search.scope(0); own[0] = 1", False),
        ("own = search.scope(0); own += 1", False),
        ("own = search.scope(0)[1:]", False),
        ("own = other = search.scope(0); other[0] = 1", False),
        ("note(search.scope(0))", False),
        ("scope = search.scope; scope(0)", False),
    ],
)
def test_a_list_is_copied_unless_it_is_only_read(tmp_path, use, only_reads):
    (path := tmp_path / "own.py").write_text(f"def own(search, params):\n    {use}\n")
    program = Program(runpy.run_path(str(path))["own"], ROLES["search"])
    assert only_reads_lists(program) == only_reads


def test_ctrl_c_reaches_compiled_code():
    algorithm, problem = find_algorithm("fast-tabu", [FAST_TABU]), overconstrained(())
    csplab.solve(problem, algorithm, moves=1)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            csplab.solve(problem, algorithm, seconds=60)
    finally:
        signal.signal(signal.SIGINT, usual)


def key_of(path):
    algorithm = find_algorithm(path.stem, [path])
    return algorithm.prepare.plug_ins()["search"].program.kernel.sources.digest


def test_the_cache_key_is_the_same_in_every_process():
    code = f"import {__name__} as t; print(t.key_of(t.EXAMPLES[0]))"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert printed.strip() == key_of(EXAMPLES[0])


def test_the_cache_key_follows_a_helper(tmp_path):
    path = tmp_path / "breakout.py"
    path.write_text(
        "from tools import more\n" + EXAMPLES[0].read_text().replace("+ 1)", "+ more())")
    )
    keys = set()
    for text in ("return 1", "return 2", "return 1"):
        (tmp_path / "tools.py").write_text(f"def more():\n    {text}\n")
        keys.add(key_of(path))
    assert len(keys) == 2


@pytest.mark.parametrize(
    "module",
    [
        *(f"toolkit.compiled.{name}" for name in ("search", "steps")),
        *(
            f"toolkit.compiled.{name}"
            for name in ("row_engine", "ledger_engine", "flow_engine", "basics")
        ),
        *(f"engines.moves.{name}" for name in ("rows", "ledger", "scores", "best_move")),
        *("engines.driver.anytime", "jit.random", "jit.pointers", "jit.vectors", "jit.index_set"),
    ],
)
def test_the_cache_key_follows_our_own_steps(module):
    assert f"csplab.{module}" in sources.Sources(METHODS).modules


def test_only_the_users_functions_are_compiled_and_a_new_one_is_noticed():
    def search(search, params):
        return note(search, math.e), np.sum, yaml.dump, csplab.load, pytest.approx

    search = FunctionType(search.__code__, dict(globals()))
    program = Program(search, ROLES["search"])
    assert list(program.functions) == [search, note]
    assert not program.is_stale()
    search.__globals__["note"] = print
    assert program.is_stale()


def test_the_manual_has_every_member_of_a_search():
    page = (ROOT / "docs/own-algorithm.md").read_text("utf-8")
    for name, method in METHODS.items():
        arguments = ", ".join(list(inspect.signature(method).parameters)[1:])
        is_property = isinstance(getattr(csplab.Search, name), property)
        assert name[0] == "_" or (f"`{name}`" if is_property else f"`{name}({arguments}") in page
