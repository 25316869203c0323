"""A bundle, as its referee meets it: unpacked elsewhere, with the author's files gone."""

import re
import shutil
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

from csplab.bundling.bundle import NEEDED, pinned
from csplab.plan.plugins.plugin import Plugin
from tests.conftest import ROOT, SMALL
from tests.store.helpers import execute

PLUGIN = """
import csplab
from helper import FIRST

def solve(problem, params, budget, seed):
    tracker, start = csplab.Tracker(problem, budget), [FIRST] * len(problem.variables)
    tracker.offer(csplab.Evaluator(problem, start).cost, start)
    return tracker.outcome()

MINE = csplab.Algorithm(name="mine", parameters=csplab.Parameters, solve=solve)
"""
COVER = "3 1 2 0\n4 -1 0\n"
STUDY = """
plugins: [../code/mine.py]
runs: 2
budget: {{moves: 200, seconds: 20}}
instances:
  - {{file: ["{folder}/data/depots.wcsp", "../data/closed/*.wcnf"]}}
  - {{generator: random, n: 8, d: 3, p1: 0.5, p2: 0.6}}
algorithms:
  - tabu
  - mine
  - {{name: recorded, label: theirs, results: theirs.csv}}
  - name: command
    args: ["{python}", "{folder}/paper/zeros.py", "{{instance}}"]
    format: wcsp
    assignment: '^v (.*)'
"""


@pytest.fixture
def author(lab):
    folder = lab.folder / "the author"
    for name in ("data/closed", "code", "paper"):
        (folder / name).mkdir(parents=True)
    zeros = "import sys\nprint('v', *[0] * int(open(sys.argv[1]).read().split()[1]))\n"
    texts = {"code/mine.py": PLUGIN, "code/helper.py": "FIRST = 0\n", "paper/zeros.py": zeros}
    texts |= {
        "data/depots.wcsp": "depots 1 2 1 99\n2\n1 0 0 1\n0 7\n",
        "data/closed/cover.wcnf": COVER,
    }
    texts["paper/theirs.csv"] = "instance,cost\ndepots,7\n"
    texts["paper/study.yaml"] = STUDY.format(folder=folder, python=sys.executable)
    for name, text in texts.items():
        (folder / name).write_text(text)
    lab("run", folder / "paper/study.yaml", "-o", folder / "out", "-j", 1)
    return folder


def unpacked(lab, author, *options):
    listed = lab("bundle", author / "out", "-o", "paper.zip", *options).stdout
    shutil.rmtree(author)
    with zipfile.ZipFile("paper.zip") as archive:
        for name in archive.namelist():
            for folder in (lab.folder, ROOT, Path(sys.executable).parent):
                assert bytes(folder) not in archive.read(name), name
        archive.extractall("referee")
    return listed


def test_a_referee_confirms_the_runs_without_the_authors_files(lab, author):
    before = {row["run_id"]: row["cost"] for row in lab.rows(author / "out")}
    assert "Included: data/closed/cover.wcnf" in unpacked(lab, author)
    assert {row["run_id"]: row["cost"] for row in lab.rows("referee/results")} == before
    printed = lab("replay", "referee/results", "--all", "-j", 2).stdout
    assert re.search(r"Of 19 runs:\n  12 replayed.*\n  \d followed.*\n.*\n  0 differ", printed)
    planned = lab("run", "referee/config.yaml", "-o", "referee/results", "--dry-run").stdout
    assert "13 already done" in planned  # The command's words have lost their folders.
    assert re.search(r"^numba==\d", Path("referee/requirements.txt").read_text(), re.M)


def test_an_instance_that_is_left_out_is_listed_and_can_be_put_back(lab, author):
    wrong = lab("bundle", author / "out", "-o", "no.zip", "--without", "*.xml", code=2)
    assert ("matches no instance file" in wrong.stderr, Path("no.zip").exists()) == (True, False)
    assert "Left out: data/closed/cover.wcnf" in unpacked(lab, author, "--without", "data/closed")
    assert not list(Path("referee").rglob("*.wcnf"))
    assert re.search(r"cover.wcnf.*SHA-256 \w{64}, left out", Path("referee/README.md").read_text())
    assert "cover.wcnf" in lab("replay", "referee/results", "--all", "-j", 1, code=2).stdout
    Path("referee/data/closed").mkdir()
    Path("referee/data/closed/cover.wcnf").write_text(COVER)
    lab("replay", "referee/results", "--all", "-j", 1)


def test_a_plugin_that_has_changed_is_not_bundled_with_the_old_runs(lab, author):
    (author / "code/helper.py").write_text("FIRST = 1\n")
    assert (
        "helper.py has changed" in lab("bundle", author / "out", "-o", "paper.zip", code=2).stderr
    )
    assert not Path("paper.zip").exists()


def test_a_falsified_cost_is_found_whether_the_run_repeats_or_followed_the_clock(lab):
    Path("zeros.py").write_text("print('v', *[0] * 20)")
    command = f"  - {{name: command, args: [{sys.executable}, zeros.py], assignment: '^v (.*)'}}\n"
    lab.run("--set", "budget.seconds=20", text=SMALL + command)
    assert "12 replayed, and the same\n  6 followed" in lab("replay", "out", "--all").stdout
    falsified = "UPDATE runs SET cost = cost - 1 WHERE instance = 0 AND repetition = 0"
    execute("out/runs.sqlite", falsified)
    printed = lab("replay", "out", "--all", code=1).stdout
    assert printed.count("differs:") == 3
    assert "does not have the stored cost" in printed
    assert "Give either" in lab("replay", "out", code=2).stderr


def test_a_run_whose_setup_took_all_its_time_does_not_differ_on_a_quicker_machine(lab):
    lab.run("--set", "budget={seconds: 0.05, include_setup: true}", "--set", "runs=1")
    nothing = "cost = NULL, assignment = NULL, trace = x'', setup_seconds = 0.051, seconds = 0.051"
    execute("out/runs.sqlite", f"UPDATE runs SET {nothing}")
    assert "4 have nothing to confirm" in lab("replay", "out", "--all", "-j", 1).stdout
    lab("replay", "out", lab.rows()[0]["run_id"])


def test_it_pins_each_library_that_a_plugin_imports(tmp_path):
    (path := tmp_path / "mine.py").write_text("import os, pluggy\n")
    names = {line.partition("==")[0] for line in pinned([], [Plugin.at(str(path))], {})}
    assert ("pluggy" in names, "pytest" in names) == (True, False)


def test_the_bundle_asks_for_every_dependency():
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {re.match(r"[\w-]+", own)[0].lower() for own in needed} == set(NEEDED)
