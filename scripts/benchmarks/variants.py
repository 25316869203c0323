"""Variants that copy a built-in part beside that part, and a swap search beside a plain loop."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean, median
from time import perf_counter

import copied_parts
import numba
import numpy as np
from regressions import ROOT
from scale import IS_TINY, sized
from targets import Targets

import csplab
from csplab.model.network.tables import MAX_COST
from csplab.plan.plugins.catalog import find_algorithm
from csplab.runner.conformance import network_of

SEEDS = sized(7, tiny=1)
SIZES = {
    "small": {"n": 50, "d": 12, "p1": 0.4, "p2": 0.4},
    "large": {"n": 2000, "d": 8, "p1": 0.01, "p2": 0.35},
}
# By host: its unit of effort, and how much of that to make on each size.
EFFORTS = {
    "vns": ("nodes", 500_000, 500_000),
    "evolution": ("generations", 3000, 60),
    "backtracking": ("nodes", 30_000, 6000),
}
PLAIN = {"crossover": "one-point", "mutation": "random", "fitness": "standard", "pm": 0.01}
SATISFY = {"goal": "satisfy", "propagation": "forward", "variable_order": "domain"}
OPTIMIZE = {"propagation": "forward", "value_order": "smallest"}

# The host, the part, its copy, the other parameters, and whether it makes the same draws.
CASES = [
    ("vns", "heuristic", "conflict", {}, False),
    ("vns", "heuristic", "connected", {}, False),
    ("vns", "heuristic", "max-degree", {}, False),
    ("evolution", "crossover", "uniform", PLAIN, False),
    ("evolution", "mutation", "random", PLAIN, True),
    ("evolution", "mutation", "arc", PLAIN | {"pm": 0.1}, False),
    ("evolution", "selection", "roulette", PLAIN, True),
    ("backtracking", "variable_order", "domain", SATISFY, True),
    ("backtracking", "variable_order", "degree", OPTIMIZE, True),
    ("backtracking", "variable_order", "dom/wdeg", OPTIMIZE, True),
    ("backtracking", "value_order", "largest", SATISFY, True),
]

COMPILE = """
import csplab, runpy, sys
from csplab.system.clock import compile_seconds

problem = csplab.generate("coloring", {"n": 30, "degree": 8, "colors": 3})
(variant,) = [v for v in runpy.run_path(sys.argv[1]).values() if isinstance(v, csplab.Algorithm)]
csplab.solve(problem, sys.argv[2] or variant, seconds=0.01)
print(compile_seconds())
"""
EXAMPLES = {
    "costliest": "vns",
    "partition_crossover": "evolution",
    "conflict_history": "backtracking",
}


def race_copies(targets: Targets) -> None:
    for host, part, name, others, is_exact in sized(CASES, tiny=CASES[:1]):
        function = getattr(copied_parts, re.sub(r"\W", "_", name))
        variant = csplab.variant(host, name="copy", counters=["opened"], **{part: function})
        others = {key: value for key, value in others.items() if key != part}
        unit, *efforts = EFFORTS[host]
        for (size, drawn), effort in zip(SIZES.items(), sized(efforts, tiny=[9, 9]), strict=True):
            problem, budget = csplab.generate("random", drawn), {unit: effort}
            pairs = [
                (
                    csplab.solve(problem, host, others | {part: name}, seed=seed, **budget),
                    csplab.solve(problem, variant, others, seed=seed, **budget),
                )
                for seed in range(SEEDS)
            ]
            subject = f"{part} {name}, {size}"
            speed = median(rate(ours, unit) / rate(theirs, unit) for theirs, ours in pairs)
            targets.at_least(f"{subject}: {unit} a second, over the built-in's", speed, 0.8)
            if is_exact:
                same = mean(ending(theirs) == ending(ours) for theirs, ours in pairs)
                targets.at_least(f"{subject}: share of identical runs", same, 1)
            else:
                theirs, ours = (mean(run.cost for run in runs) for runs in zip(*pairs, strict=True))
                targets.at_most(f"{subject}: mean cost, over the built-in's", ours / theirs, 1.05)


def rate(result: csplab.Result, unit: str) -> float:
    return result.counters[unit] / result.seconds


def ending(result: csplab.Result) -> tuple:
    return result.cost, result.assignment, result.counters.get("backtracks")


@numba.njit
def plain_swaps(flows: np.ndarray, distances: np.ndarray, proposals: int, threshold: float) -> int:
    """The search of examples/classics/swapping.py, for symmetric matrices."""
    size, cost = len(flows), 0
    place = np.random.permutation(size)
    for x in range(size):
        for z in range(x):
            cost += flows[x, z] * distances[place[x], place[z]]
    best = cost
    for step in range(proposals):
        x, y = int(np.random.random() * size), int(np.random.random() * size)
        a, b = place[x], place[y]
        change = 2 * flows[x, y] * distances[a, b]
        for z in range(size):
            change += (flows[x, z] - flows[y, z]) * (
                distances[b, place[z]] - distances[a, place[z]]
            )
        if change <= threshold * best * (1 - step / proposals):
            place[x], place[y], cost = b, a, cost + change
            best = min(best, cost)
    return best


def race_swaps(targets: Targets) -> None:
    swapping = find_algorithm("swapping", [ROOT / "examples/classics/swapping.py"])
    proposals = 3_000_000
    for size in (12, 30, 100):
        halves = np.triu(np.random.default_rng(size).integers(0, 100, (2, size, size)), 1)
        flows, distances = halves + halves.transpose(0, 2, 1)
        differ, pairs = (
            MAX_COST * np.eye(size, dtype=int),
            zip(*np.triu_indices(size, 1), strict=True),
        )
        tables = [((int(x), int(y)), flows[x, y] * distances + differ) for x, y in pairs]
        problem = network_of([size] * size, tables)
        for kind, threshold in (("few", 0.0), ("all", 10.0**6)):
            ratios = []
            for seed in range(SEEDS):
                given = {"threshold": threshold}
                ours = csplab.solve(problem, swapping, given, seed=seed, moves=proposals)
                began = perf_counter()
                plain_swaps(flows, distances, proposals, threshold)
                ratios.append((perf_counter() - began) / ours.seconds)
            subject = f"{size} facilities, {kind} swaps accepted"
            targets.at_least(f"{subject}: proposals a second, over the loop's", median(ratios), 1)


def time_compiling(targets: Targets, scratch: Path) -> None:
    """In a new process, with only the host in the cache."""
    environment = os.environ | {"CSPLAB_CACHE": str(scratch)}
    for name, host in EXAMPLES.items():
        command = [sys.executable, "-c", COMPILE, ROOT / f"examples/variants/{name}.py"]
        for algorithm in (host, ""):
            seconds = subprocess.check_output([*command, algorithm], env=environment, cwd=ROOT)
        targets.at_most(f"seconds to compile {name}", float(seconds), 10)


def main(scratch: Path) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    targets = Targets()
    race_copies(targets)
    if not IS_TINY:
        race_swaps(targets)
        time_compiling(targets, scratch)
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
