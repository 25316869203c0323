import json
import os
import subprocess
import sys
from pathlib import Path

from csplab.algorithms.local.listing import TABU, Tabu
from csplab.model.budget import Budget
from tests.networks import random_network, trajectory

ROOT = Path(__file__).parents[2]
DRAW = """
import logging
logging.basicConfig(level=logging.INFO)
from csplab.jit import random, sampling
print(sampling.Draws(random.new_stream(1)).sample(100, 3))
"""


def python(code, **environment):
    command, environment = [sys.executable, "-c", code], os.environ | environment
    return subprocess.run(
        command, env=environment, cwd=ROOT, capture_output=True, text=True, check=True
    )


def test_a_kernel_is_compiled_once_and_says_so(tmp_path):
    first, second = (python(DRAW, CSPLAB_CACHE=str(tmp_path)) for _ in range(2))
    assert "Compiling" in first.stderr
    assert second.stderr == ""
    assert first.stdout == second.stdout


def test_a_first_experiment_ends_without_a_warning(lab, tmp_path):
    overrides = ["--set", "algorithms=[annealing]", "--set", "report.default_plots=false"]
    arguments = ["run", str(lab.config()), "-o", str(tmp_path / "out"), "-j", "2", *overrides]
    code = f"import sys; sys.argv[1:] = {arguments!r}; from csplab.cli.main import main; main()"
    messages = python(code, CSPLAB_CACHE=str(tmp_path / "cache")).stderr
    assert "Compiling" in messages
    assert "Warning" not in messages


def test_a_cpu_without_vector_extensions_takes_the_same_trajectory():
    code = "import json; from tests.jit.test_compiler import searched;print(json.dumps(searched()))"
    generic = python(code, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
    assert generic.stdout.strip() == json.dumps(searched())


def searched():
    network = random_network(1, sizes=[30] * 8, hard=False, count=40)
    return trajectory(TABU.solve(network, Tabu(), Budget(moves=500), 1))
