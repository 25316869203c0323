"""Plug-ins beside the built-in tabu search and plain C, on one core.

Each round draws a new instance, and times all the searches on it one right after the other.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean, median

from kernels import CLASSES, MOVES, ROUNDS, RUNS, c_rate, rate, show, tabu_rate
from regressions import ROOT
from scale import sized
from targets import Targets

from csplab.generators.model_b import class_name, generate
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.plan.plugins.catalog import find_algorithm

FILES = {
    "fast-tabu": ROOT / "examples/fast_tabu.py",
    "own-tabu": Path(__file__).with_name("own_tabu.py"),
    "breakout": ROOT / "examples/breakout.py",
}

COMPILE = """
import pathlib, sys, csplab
from csplab.plan.plugins.catalog import find_algorithm
from csplab.system.clock import compile_seconds

problem = csplab.generate("random", {"n": 100, "d": 15, "p1": 0.1, "p2": 0.45})
csplab.solve(problem, find_algorithm(sys.argv[1], [pathlib.Path(sys.argv[2])]), moves=1)
print(compile_seconds())
"""


def plug_in_rate(name: str, network: Network, tenure: int) -> float:
    algorithm = find_algorithm(name, [FILES[name]])
    params, budget = algorithm.parameters(tenure=tenure), Budget(moves=MOVES)
    return rate([algorithm.solve(network, params, budget, seed) for seed in range(RUNS)])


def compile_seconds(name: str, scratch: Path) -> float:
    """In a new process, and with an empty cache unless the run is tiny."""
    environment = os.environ | sized({"CSPLAB_CACHE": str(scratch / name)}, tiny={})
    command = [sys.executable, "-c", COMPILE, name, FILES[name]]
    return float(subprocess.check_output(command, env=environment, cwd=ROOT))


def main(scratch: Path) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    program, source = scratch / "tabu_plain", Path(__file__).with_name("tabu_plain.c")
    subprocess.run(["cc", "-O3", "-march=native", "-o", program, source], check=True)

    rows = []
    for drawn, tenure, _ in sized(CLASSES, tiny=CLASSES[:1]):
        rounds = []
        for seed in range(1, ROUNDS + 1):
            network, c = generate(drawn, seed), c_rate(program, drawn, tenure, seed)
            tabu = tabu_rate(network, tenure)
            fast, own = (plug_in_rate(name, network, tenure) for name in ("fast-tabu", "own-tabu"))
            rates = [speed / 1e6 for speed in (c, tabu, fast, own)]
            rounds.append([*rates, fast / tabu, fast / c, own / c])
        rows.append([class_name(drawn), *map(median, zip(*rounds, strict=True))])
    names = ["C tabu", "tabu", "fast-tabu", "own-tabu", "fast / tabu", "fast / C", "own / C"]
    show("Compiled plug-ins", ["class", *names], rows)

    targets = Targets()
    targets.at_least("fast-tabu / tabu, geometric mean", geometric_mean(r[5] for r in rows), 0.7)
    targets.at_least("own-tabu / C, geometric mean", geometric_mean(r[7] for r in rows), 1)
    for name in sized(list(FILES), tiny=["fast-tabu"]):
        targets.at_most(f"seconds to compile {name}", compile_seconds(name, scratch), 15)
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
