"""Real solvers, on their own files and on ours, against brute force. And csplab as one of them."""

import gzip
import itertools
import os
import random
import shutil
import signal
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

import csplab
from tests.conftest import ROOT
from tests.networks import brute_force, random_network
from tests.problems import INSTANCES

CSPLAB = [sys.executable, "-m", "csplab", "solve"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
RC2 = [sys.executable, "-m", "pysat.examples.rc2", "-vv"]


def ace_jar():
    if not ((spec := find_spec("pycsp3")) and shutil.which("java")):
        pytest.skip("needs pycsp3 and Java")
    return str(max(Path(spec.origin).parent.glob("solvers/ace/ACE*.jar")))


def race(problem, args, output, **more):
    if not shutil.which(args[0]) or (args[:4] == RC2 and not find_spec("pysat")):
        pytest.skip(f"needs {args}")
    result = csplab.solve(problem, "command", {"args": args, "output": output}, seconds=60, **more)
    assert result.error is None
    return result


def clauses(seed, count):
    draw = random.Random(seed)
    rows = ([x * draw.choice([1, -1]) for x in draw.sample(range(1, 9), 3)] for _ in range(count))
    return [" ".join(map(str, [*row, 0])) for row in rows]


def write_opb(path, seed):
    """Returns its optimum, by trying all its assignments. Without `min:` that is 0 or None."""
    draw = random.Random(seed)

    def terms():
        literals = (draw.sample(range(-5, 6), draw.choice([1, 1, 2])) for _ in range(5))
        return [(draw.randint(-9, 9), [x or 1 for x in own]) for own in literals]

    def spelled(own):
        return " ".join(
            f"{n:+} " + " ".join(f"{'~' * (x < 0)}x{abs(x)}" for x in p) for n, p in own
        )

    def total(own, bits):
        return sum(n * all(bits[abs(x) - 1] == (x > 0) for x in p) for n, p in own)

    objective = terms() if seed % 3 else []
    rules = [(terms(), draw.choice([">=", ">=", "="]), draw.randint(-5, 5)) for _ in range(2)]
    lines = ["* #variable= 5 #constraint= 2 #product= 15 sizeproduct= 30"]
    lines += [f"min: {spelled(objective)} ;"] * bool(objective)
    lines += [f"{spelled(own)} {relation} {bound} ;" for own, relation, bound in rules]
    path.write_text("\n".join(lines) + "\n")
    allowed = (
        bits
        for bits in itertools.product([False, True], repeat=5)
        if all(total(t, bits) == b or (r == ">=" and total(t, bits) > b) for t, r, b in rules)
    )
    return min((total(objective, bits) for bits in allowed), default=None)


@pytest.mark.parametrize("solver", ["cadical", "clasp"])
def test_a_sat_solver_decides_as_brute_force_does_however_the_file_was_saved(tmp_path, solver):
    verdicts = set()
    for seed in range(8):
        text = "\r\n".join(["\ufeffp cnf 8 42", *clauses(seed, 42), "%", "0", ""])
        (path := tmp_path / "saved.cnf.gz").write_bytes(gzip.compress(text.encode()))
        result = race(path, [solver, "{file}"], "sat")
        is_satisfiable = brute_force(csplab.load(path)) == 0
        assert result.status == ("optimal" if is_satisfiable else "unsatisfiable")
        verdicts.add((result.status, result.counters["unverified"]))
    assert verdicts == {("optimal", 0), ("unsatisfiable", 0)}


@pytest.mark.parametrize(
    ("args", "output"),
    [
        (["clasp", "{file}"], "maxsat"),
        ([*RC2, "{file}"], "maxsat"),
        ([*RC2, "--vnew", "{file}"], "maxsat"),
        (["toulbar2", "{file}", "-s"], "toulbar2"),
    ],
)
def test_a_maxsat_solver_proves_the_optimum(tmp_path, args, output):
    for seed in range(3):
        weights = [999] * 10 + random.Random(seed).choices(range(1, 9), k=60)
        rows = [f"{w} {row}" for w, row in zip(weights, clauses(seed, 70), strict=True)]
        (path := tmp_path / "own.wcnf").write_text("\n".join(["p wcnf 8 70 999", *rows, ""]))
        result = race(path, args, output)
        assert (result.status, result.cost) == ("optimal", brute_force(csplab.load(path)))
        assert result.assignment


@pytest.mark.parametrize(
    ("args", "output"),
    [(["clasp", "{instance}"], "maxsat"), (["toulbar2", "{instance}", "-s"], "toulbar2")],
)
def test_any_network_of_tables_goes_to_such_a_solver(args, output):
    for seed in range(30):
        result = race(network := random_network(seed), args, output, preprocess=False)
        assert (result.stop_reason, result.cost) == ("proof", brute_force(network)), seed


def test_opb_files_have_the_optima_of_brute_force_and_of_clasp(tmp_path):
    for seed in range(30):
        optimum = write_opb(path := tmp_path / "own.opb", seed)
        for result in (csplab.solve(path, "backtracking"), race(path, ["clasp", "{file}"], "opb")):
            found = result.cost if result.objective is None else result.objective
            assert (result.stop_reason, found) == ("proof", optimum), seed


@pytest.fixture
def knapsack(tmp_path):
    """The best is to take a, b and three of d, for 134."""
    (tmp_path / "own.yaml").write_text(
        "variables: {a: [0, 1], b: [0, 1], c: [0, 1], d: {from: 0, to: 3}}\n"
        "maximize: 60*a + 47*b + 30*c + 9*d\n"
        "constraints: [expr: 9*a + 5*b + 4*c + d <= 17]"
    )
    csplab.save(csplab.load(tmp_path / "own.yaml"), tmp_path / "own.xml")
    return tmp_path / "own.xml"


@pytest.mark.parametrize("placeholder", ["{file}", "{instance}"])
def test_ace_proves_an_optimum(knapsack, placeholder):
    result = race(knapsack, ["java", "-jar", ace_jar(), placeholder], "xcsp3")
    assert (result.status, result.objective, result.counters["unverified"]) == ("optimal", 134, 0)


def test_xcsp3s_own_checker_accepts_our_output(knapsack):
    path = knapsack
    ours = subprocess.run(
        [*CSPLAB, path, "--output", "xcsp3"], capture_output=True, check=False, env=ENVIRONMENT
    )
    checker = ["java", "-cp", ace_jar(), "org.xcsp.parser.callbacks.SolutionChecker", path, "-cm"]
    verdict = subprocess.check_output(checker, input=ours.stdout).decode()
    assert (ours.returncode, verdict.split()[-2:]) == (30, ["OK", "134"])


@pytest.mark.parametrize(
    ("name", "output", "status", "code"),
    [
        ("pigeons.cnf", "sat", "unsatisfiable", 20),
        ("easy.cnf", "sat", "optimal", 10),
        ("cover.wcnf", "maxsat", "optimal", 30),
        ("own.opb", "opb", "optimal", 30),
        ("steps.xml", "xcsp3", "optimal", 10),
    ],
)
def test_csplab_races_as_a_command(lab, name, output, status, code):
    write_opb(Path("own.opb"), 1)
    Path("easy.cnf").write_text("\n".join(["p cnf 8 9", *clauses(1, 9)]))
    path = Path(name) if Path(name).exists() else INSTANCES / name
    Path("said").write_text(lab("solve", path, "--output", output, code=code).stdout)
    result = race(path, ["sh", "-c", f"cat said; exit {code}", "{file}"], output)
    assert result.status == status
    assert result.cost == (None if code == 20 else brute_force(csplab.load(path)))


@pytest.mark.parametrize(
    "options", [["-a", "tabu"], ["--plugin", ROOT / "examples/walk.py", "-a", "walk"]]
)
def test_it_prints_costs_as_they_come_and_its_best_on_sigterm(lab, options):
    Path("hard.cnf").write_text("\n".join(["p cnf 8 200", *clauses(1, 200)]))
    command = [*CSPLAB, "hard.cnf", "--output", "maxsat", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT) as ours:
        first = ours.stdout.readline()
        ours.send_signal(signal.SIGTERM)
        Path("said").write_text(said := first + ours.stdout.read())
    assert (first[:2], ours.returncode) == ("o ", 10)
    assert "s SATISFIABLE" in said
    lab("verify", "hard.cnf", "said")


def said(text, output="sat", code=0, **parameters):
    Path("own.cnf").write_text("p cnf 3 2\n1 2 0\n-1 3 0\n")
    args = ["sh", "-c", f"printf '{text}'; exit {code}", "{file}"]
    return csplab.solve(
        "own.cnf", "command", {"args": args, "output": output} | parameters, seconds=60
    )


@pytest.mark.parametrize(
    ("text", "code", "status", "unverified"),
    [
        ("s SATISFIABLE\nv 1\nc between\nv -2 3\nv 0\n", 10, "optimal", 0),
        ("s SATISFIABLE\n", 10, "optimal", 1),
        ("UNSATISFIABLE\n", 20, "unsatisfiable", 0),
        ("s UNKNOWN\n", 0, "stopped", 0),
    ],
)
def test_the_forms_of_an_answer(lab, text, code, status, unverified):
    result = said(text, code=code)
    assert (result.status, result.counters["unverified"]) == (status, unverified)


@pytest.mark.parametrize(
    ("text", "code", "cause"),
    [
        ("s SATISFIABLE\nv -1 -2 3 0\n", 10, "is no solution: it costs 1"),
        ("s SATISFIABLE\nv 1 0\n", 10, "has no value"),
        ("s SATISFIABLE\nv 1 2 3 0\n", 20, "exit code 20 says unsatisfiable"),
        ("s UNSATISFIABLE\n", 1, "exit code 1"),
        ("usage: solver\n", 0, "it gave no sat answer"),
    ],
)
def test_an_answer_that_cannot_be_trusted_fails_the_run(lab, text, code, cause):
    assert cause in said(text, code=code).error


def test_counters_take_their_last_match_and_may_be_missing(lab):
    counters = {"conflicts": r"conflicts: (\S+)", "absent": "never (.)"}
    result = said("c conflicts: 5\nc conflicts: 1,200\ns UNKNOWN\n", counters=counters)
    assert result.counters == {"solutions": 0, "unverified": 0, "conflicts": 1200}


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"args": ["true", "{instance}"]}, "needs the instance's own {file}"),
        ({"args": ["true", "{file}", "{instance}"]}, "Keep one"),
        ({"cost": "(.)"}, "takes the place of the pattern 'cost'"),
        ({"output": "opb"}, "an instance that is a .opb file"),
        ({"counters": {"seconds": "(.)"}}, "that column exists"),
    ],
)
def test_mistakes_are_found_before_it_runs(lab, parameters, cause):
    with pytest.raises(csplab.InputError, match=cause):
        said("", **parameters)
