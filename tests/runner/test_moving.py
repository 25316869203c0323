"""A project that is moved or copied replays, resumes and reports, from its own files."""

import gzip
import json
import os
import shutil
import sqlite3
import sys
import textwrap
from contextlib import chdir, closing
from pathlib import Path

import pytest

import csplab
from csplab.report.files import PAGE
from tests.conftest import ROOT

RESULTS = "results/study"
CONFIG = rf"""
    plugins: [../code/own.py]
    runs: 1
    budget: {{moves: 20}}
    instances:
      - {{file: "graphs/*", colors: 2, best_known: best.csv}}
      - {{file: ../above.cnf}}
      - {{file: public/far.cnf}}
      - {{generator: pair}}
    algorithms:
      - guess
      - {{name: guess, label: broken, fails: true}}
      - name: command
        args: [{sys.executable}, -IS, solver.py, --log=solver.log]
        cost: 'cost (\d+)'
        budget: {{seconds: 60}}
    """
PLUGIN = """
    import csplab, helper

    class Guess(csplab.Parameters):
        fails: bool = False

    def solve(problem, params, budget, seed):
        tracker, values = csplab.Tracker(problem, budget), helper.first(problem, params.fails)
        tracker.offer(csplab.Evaluator(problem, values).cost, values)
        return tracker.outcome()

    def draw(params, seed):
        return csplab.build({"variables": {"x": [0, 1], "y": [0, 1]}, "constraints": ["x < y"]})

    GUESS = csplab.Algorithm(name="guess", parameters=Guess, solve=solve)
    PAIR = csplab.Generator(name="pair", generate=draw)
    """
FILES = {
    "a/configs/study.yaml": CONFIG,
    "a/configs/graphs/triangle.col": "p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n",
    "a/configs/best.csv": "file,cost\ngraphs/triangle.col,1\npath,0\n",
    "a/configs/solver.py": "open('solver.log', 'a').write('ran')\nprint('cost 1')\n",
    "a/configs/solver.log": "",
    "a/above.cnf": "p cnf 2 2\n1 2 0\n-1 0\n",
    "a/code/own.py": PLUGIN,
    "a/code/helper.py": "def first(p, fails):\n    return [0 // (not fails)] * len(p.variables)\n",
    "data/public/far.cnf": "p cnf 2 2\n1 -2 0\n2 0\n",
}
# Each file, the run that needs it, and an edit. Running the edited code would leave a mark.
MARK = "open(__import__('os').environ['MARK'], 'w')\n"
EDITS = {
    "configs/graphs/triangle.col": ("triangle colors=2", "guess", "p edge 3 1\ne 1 2\n"),
    "above.cnf": ("above", "guess", "no clauses"),
    "code/own.py": ("pair.0", "command", MARK + textwrap.dedent(PLUGIN)),
    "code/helper.py": ("far", "guess", MARK),
    "configs/solver.py": ("far", "command", MARK),
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A folder with a project that has been run, and a copy from which each test restores it."""
    home, kept = tmp_path_factory.mktemp("home"), tmp_path_factory.mktemp("kept")
    for name, text in FILES.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(textwrap.dedent(text))
    (home / "a/configs/graphs/path.col.gz").write_bytes(gzip.compress(b"p edge 2 1\ne 1 2\n"))
    with pytest.MonkeyPatch.context() as patch, chdir(home / "a"):
        patch.setenv("CSPLAB_DATA", str(home / "data"))
        runs = csplab.run("configs/study.yaml", jobs=1)
    assert set(runs.algorithm[runs.status == "failed"]) == {"broken"}
    shutil.copytree(home, kept, dirs_exist_ok=True)
    return home, kept, {(run.instance, run.algorithm): run.run_id for run in runs.itertuples()}


@pytest.fixture
def home(made, lab, monkeypatch):
    home, kept, _ = made
    shutil.rmtree(home)
    shutil.copytree(kept, home)
    monkeypatch.setenv("CSPLAB_DATA", str(home / "data"))
    monkeypatch.setenv("MARK", str(lab.folder / "mark"))
    return home


@pytest.fixture
def ids(made):
    return made[2]


def forget_places(directory):
    """Leaves only the absolute paths, as format 1 has them."""
    with closing(sqlite3.connect(directory / "runs.sqlite")) as store, store:
        store.execute("DELETE FROM attachments WHERE name = 'command_files'")
        for key, text in store.execute("SELECT * FROM definitions").fetchall():
            kept = {k: v for k, v in json.loads(text).items() if k not in ("place", "folder")}
            store.execute("UPDATE definitions SET json = ? WHERE key = ?", (json.dumps(kept), key))


def assert_all_replay(lab, directory, ids):
    for (_, label), run_id in ids.items():
        verdict = "It fails in the same way" if label == "broken" else "It is the same"
        assert verdict in lab("replay", directory, run_id).stdout
    assert not (lab.folder / "mark").exists()


def files_of(directory):
    return {Path(os.path.normpath(file)) for file in csplab.results(directory).file.dropna()}


@pytest.mark.parametrize("has_places", [True, False])
def test_a_colleague_uses_the_copy_though_the_original_was_edited(
    lab, home, ids, monkeypatch, has_places
):
    copy, data = shutil.copytree(home / "a", lab.folder / "sent/b"), lab.folder / "their data"
    shutil.copytree(home / "data", data)
    monkeypatch.setenv("CSPLAB_DATA", str(data))
    for name, (_, _, edited) in EDITS.items():
        (home / "a" / name).write_text(edited)
        (copy / name).write_bytes((copy / name).read_bytes().replace(b"\n", b"\r\n"))
    (home / "data/public/far.cnf").write_text("p cnf 1 1\n1 0\n")
    if not has_places:
        forget_places(copy / RESULTS)
        monkeypatch.chdir(copy / "configs")  # Such a store does not say where its command ran.
    assert_all_replay(lab, copy / RESULTS, ids)
    graphs = (copy / "configs/graphs").iterdir()
    assert files_of(copy / RESULTS) == {*graphs, copy / "above.cnf", data / "public/far.cnf"}


def test_a_renamed_project_reports_no_absolute_path_and_resumes(lab, home, ids):
    moved = (home / "a").rename(home / "b")
    lab("report", moved / RESULTS)
    written = {path.name: path.read_text() for path in (moved / RESULTS / "report").iterdir()}
    assert "helper.py:2: ZeroDivisionError" in written[PAGE]
    assert [name for name, text in written.items() if str(home) in text] == []
    ran = lab("run", moved / "configs/study.yaml", "-o", moved / RESULTS, "-j", 1, code=1)
    assert "5 computed, 10 already done, 5 failed" in ran.stderr
    assert_all_replay(lab, moved.rename(home / "c") / RESULTS, ids)


def test_the_results_alone_can_move(lab, home, ids):
    shutil.move(home / "a" / RESULTS, "out")
    assert_all_replay(lab, "out", ids)
    assert home / "a/above.cnf" in files_of("out")


@pytest.mark.parametrize("name", EDITS)
def test_a_changed_or_missing_file_is_named_though_the_original_is_sound(lab, home, ids, name):
    copy = shutil.copytree(home / "a", lab.folder / "b")
    instance, label, edited = EDITS[name]
    replay = "replay", copy / RESULTS, ids[instance, label]
    (copy / name).write_text(edited)
    assert f"{copy / name} has changed" in lab(*replay, code=2).stderr
    (copy / name).unlink()
    assert f"{copy / name} is missing" in lab(*replay, code=2).stderr
    assert not Path("mark").exists()


def test_a_file_in_the_experiments_directory_stands_in(lab, home, ids):
    for name in ("above.cnf", "code/own.py", "code/helper.py", "configs/solver.py"):
        shutil.move(home / "a" / name, home / "a" / RESULTS)
    assert_all_replay(lab, home / "a" / RESULTS, ids)


@pytest.mark.parametrize("name", ["format-1", "format-2", "format-2-with-places"])
def test_a_kept_store_from_another_machine_replays_beside_its_files(lab, name):
    study = shutil.copytree(ROOT / "tests/store/fixtures/study", lab.folder / "sent")
    (out := study / RESULTS).mkdir(parents=True)
    shutil.copy(study / f"{name}.sqlite", out / "runs.sqlite")
    ids = {(row["instance"], row["algorithm"]): row["run_id"] for row in lab.rows(out, "--all")}
    assert_all_replay(lab, out, ids)
    assert "inner" in lab("export", out, "--paving", ids["disk", "max-ncsp"]).stdout
    (study / "guess.py").write_text("1 / 0")
    assert "sent/guess.py" in lab("replay", out, ids["cycle", "guess"], code=2).stderr
    (study / "cycle.yaml").unlink()
    assert "cycle.yaml is missing" in lab("replay", out, ids["cycle", "command"], code=2).stderr


def test_a_commands_script_in_the_working_directory_comes_before_the_configs(lab, home):
    Path("solver.py").write_text("print('cost 7')")
    config = home / "a/configs/study.yaml"
    lab("run", config, "-o", "out", "-j", 1, code=1)
    runs = csplab.results("out")
    assert set(runs.cost[runs.algorithm == "command"]) == {7}
