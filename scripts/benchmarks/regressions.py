"""Every kernel beside that of an earlier commit, on the same seeded runs and on one core.

`scripts/benchmark regressions COMMIT` takes the last commit unless it is given another. The two
checkouts take turns run by run, so that both meet the same state of the machine.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from large import write_clauses
from scale import ARGUMENTS, IS_TINY, sized
from targets import Targets

ROOT = Path(__file__).parents[2]
ROUNDS = sized(9, tiny=1)
NOISE = 1.05

RANDOM = ["random", {"n": 100, "d": 15, "p1": 0.2, "p2": 0.3}]
HARD = ["random", {"n": 50, "d": 12, "p1": 0.4, "p2": 0.25}]
GRAPH = ["coloring", {"n": 300, "degree": 30, "colors": 6, "planted": False}]
LINKS = ["rlfap", {"links": 200}]
BALLS = ["balls", {"n": 40, "dimension": 3}]
CLAUSES, SUMS = "clauses.wcnf", "sums.yaml"
ONLY_MESSAGES = {"without": ["tabu", "proof", "weighting", "walk", "annealing", "elimination"]}

# A name, a problem, an algorithm, its parameters and its budget.
CASES = [
    ("tabu", RANDOM, "tabu", {}, {"moves": 500_000}),
    ("tabu on a graph", GRAPH, "tabu", {}, {"moves": 300_000}),
    ("tabu on clauses", CLAUSES, "tabu", {}, {"moves": 100_000}),
    ("annealing", RANDOM, "annealing", {}, {"moves": 200_000}),
    ("min-conflicts", RANDOM, "min-conflicts", {}, {"moves": 100_000}),
    ("evolution", RANDOM, "evolution", {}, {"generations": 1000}),
    ("backtracking, to satisfy", HARD, "backtracking", {"goal": "satisfy"}, {"nodes": 50_000}),
    ("backtracking, to optimize", LINKS, "backtracking", {}, {"nodes": 1000}),
    ("backtracking on clauses", CLAUSES, "backtracking", {}, {"nodes": 5000}),
    ("vns", LINKS, "vns", {}, {"nodes": 500_000}),
    ("vns with soft arcs", LINKS, "vns", {"propagation": "arc"}, {"nodes": 5000}),
    ("vns on clauses", CLAUSES, "vns", {}, {"nodes": 300_000}),
    ("messages", LINKS, "hybrid", ONLY_MESSAGES, {"moves": 50_000}),
    ("messages on clauses", CLAUSES, "hybrid", ONLY_MESSAGES, {"moves": 300_000}),
    ("tabu on sums", SUMS, "tabu", {}, {"moves": 50_000}),
    ("backtracking on sums", SUMS, "backtracking", {}, {"nodes": 50_000}),
    ("a plug-in on Evaluator", RANDOM, str(ROOT / "examples/walk.py"), {}, {"moves": 10_000}),
    ("max-ncsp, mid", BALLS, "max-ncsp", {"epsilon": 0.005}, {}),
    ("max-ncsp, cls", BALLS, "max-ncsp", {"epsilon": 0.02, "method": "cls"}, {}),
]

# It uses only the public API, which every release has.
SERVER = """
import functools, json, runpy, sys, csplab

@functools.cache
def problem_of(text):
    source = json.loads(text)
    return csplab.load(source) if isinstance(source, str) else csplab.generate(*source)

for line in sys.stdin:
    source, algorithm, parameters, budget = json.loads(line)
    if algorithm.endswith(".py"):
        algorithm = runpy.run_path(algorithm)["WALK"]
    result = csplab.solve(problem_of(json.dumps(source)), algorithm, parameters, **budget)
    print(json.dumps([result.seconds, [result.cost, result.counters]]), flush=True)
"""


def start_server(checkout: Path, scratch: Path) -> subprocess.Popen:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", SERVER],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        cwd=scratch,
        env=os.environ | {"PYTHONPATH": str(checkout)},
    )


def ask(server: subprocess.Popen, case: list) -> list:
    """The search's seconds, and what it found."""
    print(json.dumps(case), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def write_knapsacks(path: Path) -> None:
    """Five capacities for 100 items, of which up to three each may be taken."""
    draw, items = random.Random(1), [f"x{item}" for item in range(100)]
    profit, *sizes = (" + ".join(f"{draw.randint(1, 99)}*{x}" for x in items) for _ in range(6))
    variables = {x: [0, 1, 2, 3] for x in items}
    limits = [f"{size} <= 3000" for size in sizes]
    path.write_text(json.dumps({"variables": variables, "maximize": profit, "constraints": limits}))


def check_out(commit: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", commit, "csplab"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def main(scratch: Path) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    commit = ARGUMENTS[0] if ARGUMENTS else "HEAD"
    earlier = ROOT if IS_TINY else check_out(commit, scratch)
    write_clauses(scratch / CLAUSES, 2000, heaviest=100)
    write_knapsacks(scratch / SUMS)
    targets = Targets()
    with start_server(earlier, scratch) as theirs, start_server(ROOT, scratch) as ours:
        for name, *case in sized(CASES, tiny=CASES[:1]):
            rounds = [(ask(theirs, case), ask(ours, case)) for _ in range(ROUNDS)]
            if any(then[1] != now[1] for then, now in rounds):
                print(f"{name} has another trajectory, so its times compare different work.")
            ratio = median(now[0] / then[0] for then, now in rounds)
            targets.at_most(f"{name}: time, over that of {commit}", ratio, NOISE)
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
