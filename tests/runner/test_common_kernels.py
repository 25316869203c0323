"""Each test has a process of its own, since one that has loaded a kernel does not miss it."""

import os
import subprocess
import sys

from tests.conftest import ROOT

WITHOUT_ALGORITHMS = """
from csplab.cli.main import main
from csplab.runner import common_kernels
common_kernels.ALGORITHMS = {}
main()
"""
COVERAGE = """
from contextlib import suppress
from pathlib import Path
import csplab
from csplab.algorithms import ALGORITHMS
from csplab.algorithms.backtracking.backtracking import Backtracking
from csplab.jit.compiling.batch import gathering
from csplab.runner.common_kernels import gather_common_kernels

common = gather_common_kernels(1).missing
with gathering() as batch:
    for name in ("antenna.yaml", "cover.wcnf", "depots.wcsp", "relays", "steps.xml", "wheel.col"):
        problem = csplab.load(Path("instances", name), colors=20 if "col" in name else None)
        for algorithm in ALGORITHMS.values():
            if algorithm.prepare and algorithm.numeric == (name == "antenna.yaml"):
                with suppress(csplab.InputError):
                    algorithm.require_takes(problem)
                    algorithm.prepare(problem, algorithm.parameters(), csplab.Budget(moves=5), 2)
    ALGORITHMS["backtracking"].prepare(
        csplab.load(Path("instances/knapsack.yaml")), Backtracking(), csplab.Budget(), 2
    )
assert len(batch.missing) > 15
assert set(batch.missing) <= set(common)
"""


def python(code, cache, *arguments):
    return subprocess.run(
        [sys.executable, "-c", code, *arguments],
        env=os.environ | {"CSPLAB_CACHE": str(cache)},
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=False,
    )


def test_compile_fills_the_cache_and_then_has_nothing_to_do(tmp_path):
    first, second = (python(WITHOUT_ALGORITHMS, tmp_path, "compile") for _ in range(2))
    assert first.stdout.startswith("Compiled 6 kernels")  # The generators', and Evaluator's.
    assert second.stdout.startswith("Nothing to compile")
    drawn = "; ".join(
        [
            "import logging, csplab; logging.basicConfig(level=logging.INFO)",
            "csplab.generate('random', dict(n=9, d=3, p1=0.5, p2=0.5))",
            "csplab.generate('balls', dict(n=2))",
        ]
    )
    assert python(drawn, tmp_path).stderr == ""


def test_compile_needs_somewhere_to_write():
    refused = python(WITHOUT_ALGORITHMS, os.devnull, "compile")
    assert refused.returncode == 2
    assert "cannot write there. Set CSPLAB_CACHE" in refused.stderr


def test_the_common_kernels_cover_the_bundled_instances(tmp_path):
    checked = python(COVERAGE, tmp_path)
    assert checked.returncode == 0, checked.stderr
