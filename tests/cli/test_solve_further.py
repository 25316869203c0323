"""`solve --start` and `solve --jobs`."""

import json
import random
from importlib.util import find_spec

import pytest

from csplab.algorithms import ALGORITHMS

STARTERS = [name for name, own in ALGORITHMS.items() if own.takes_start]
NAMES = [f"x{i}" for i in range(40)]


def write(lab, kind):
    """Each has a search space too large to stumble on a good solution."""
    draw = random.Random(1)
    if kind == "tables":
        lab(
            "generate",
            "random",
            "-p",
            "n=40",
            "-p",
            "d=8",
            "-p",
            "p1=0.4",
            "-p",
            "p2=0.4",
            "-o",
            "p.wcsp",
        )
        return "p.wcsp"
    if kind == "clauses":
        clauses = [
            [x * draw.choice([-1, 1]) for x in draw.sample(range(1, 61), 3)] for _ in range(500)
        ]
        return lab.config(
            "p cnf 60 500\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses), "p.cnf"
        )
    weights, profits = (" + ".join(f"{draw.randint(1, 99)}*{x}" for x in NAMES) for _ in "wp")
    variables = dict.fromkeys(NAMES, (0, 1, 2)) | {"y": [3, 4, 5], "fixed": [7]}
    rules = [
        f"{weights} <= 999",
        "y == x0 + 3",
        "x1 != 1",
        "max(x2, x3, x4, x5, x6, x7, x8, x9, x10) > 0",
    ]
    problem = {"variables": variables, "constraints": rules, "maximize": profits}
    return lab.config(json.dumps(problem), "p.yaml")


def solved(lab, *args):
    return json.loads(lab("solve", *args, "--json").stdout)


@pytest.mark.parametrize("kind", ["tables", "clauses", "model"])
def test_a_run_goes_on_from_its_start(lab, kind):
    file = write(lab, kind)
    lab.config(json.dumps(good := solved(lab, file, "--moves", 20_000)), "good.json")
    for name in STARTERS:
        own = ALGORITHMS[name]
        if (own.installed and not find_spec("ortools")) or (name == "lns" and kind != "model"):
            continue
        limit = [f"--{own.effort}", 1] if own.limits_effort else ["--seconds", 0.05]
        assert solved(lab, file, "-a", name, *limit, "--start", "good.json")["cost"] <= good["cost"]
    assert solved(lab, file, "--moves", 1)["cost"] != good["cost"]


def test_a_start_that_cannot_be_used_is_refused(lab):
    lab.config("variables: {x: [1, 2], y: [1, 2]}\nconstraints: [x < y]\nminimize: x", "p.yaml")
    lab.config("2 1", "bad"), lab.config("1 2", "good")
    assert "bad: it is forbidden" in lab("solve", "p.yaml", "--start", "bad", code=2).stderr
    refusal = lab("solve", "p.yaml", "-a", "evolution", "--start", "good", code=2).stderr
    assert "evolution cannot go on from a solution. These can: hybrid" in refusal


def test_several_jobs_give_the_best_of_their_seeds(lab):
    args = write(lab, "tables"), "-a", "tabu", "--moves", 30
    alone = [solved(lab, *args, "--seed", seed) for seed in range(1, 7)]
    first = next(i for i in range(5) if alone[i + 1]["cost"] < alone[i]["cost"])
    best = solved(lab, *args, "--seed", first + 1, "--jobs", 2)
    assert (best["seed"], best["assignment"]) == (first + 2, alone[first + 1]["assignment"])


def test_a_proof_of_one_job_ends_the_others(lab):
    plug_in = """
        import csplab
        from csplab.system.watching import must_stop

        def solve(problem, params, budget, seed):
            tracker = csplab.Tracker(problem, budget)
            if seed == 1:
                assert must_stop.wait(60)
            tracker.offer(2 - seed, [seed - 1])
            return tracker.outcome()

        SECOND = csplab.Algorithm(name="second", solve=solve)
    """
    lab.config(plug_in, "second.py")
    lab.config("variables: {x: [1, 2]}\nconstraints: [x == 2]", "p.yaml")
    best = solved(lab, "p.yaml", "--plugin", "second.py", "-a", "second", "--seconds", 600, "-j", 2)
    assert (best["status"], best["seed"]) == ("optimal", 2)
