"""A stored run counts only while the files and programs that made it are unchanged."""

import json
import sys
from pathlib import Path

import pytest

import csplab

PLUG_IN = """
    import csplab, functools, pathlib
    HERE = pathlib.Path(__file__).parent
    {top}
    def solve(problem, params, budget, seed):
        tracker = csplab.Tracker(problem, budget)
        value = int({read})
        tracker.offer(csplab.Evaluator(problem, [value]).cost, [value])
        return tracker.outcome()
    OWN = csplab.Algorithm(name="own", solve=solve)
"""
READ = "(HERE / 'data').read_text()"


def config(entry, runs=2, **more):
    Path("x.yaml").write_text("variables: {x: {from: 0, to: 9}}\nminimize: x")
    limits = {"runs": runs, "budget": {"seconds": 60}, "preprocess": False}
    return json.dumps(limits | {"instances": [{"file": "x.yaml"}], "algorithms": [entry]} | more)


def command(*args, **more):
    return {"name": "command", "args": args, "cost": r"^(\d+)$"} | more


def script(name, text):
    Path(name).write_text(f"#!/bin/sh\n{text}\n")
    Path(name).chmod(0o755)


def costs(lab, *args):
    return [row["cost"] for row in lab.rows("out", *args)]


@pytest.mark.parametrize(
    ("args", "file", "text"),
    [
        (["./solver.sh"], "solver.sh", "echo {}"),
        (["solver"], "bin/solver", "echo {}"),
        (["./wrapper.sh"], "bin/solver", "echo {}"),
        (["sh", "-c", "tail -1 <data"], "data", "{}"),
        ([sys.executable, "-BS", "main.py"], "helper.py", "print({})"),
    ],
)
def test_a_commands_runs_follow_its_files(lab, monkeypatch, args, file, text):
    Path("bin").mkdir()
    monkeypatch.setenv("PATH", str(lab.folder / "bin"), prepend=":")
    script("wrapper.sh", 'exec "$(dirname "$0")/bin/solver"')
    Path("main.py").write_text("import helper")
    script(file, text.format(4))
    lab.run(text=config(command(*args)))
    script(file, text.format(7))
    said = lab.run(text=config(command(*args), runs=3)).stderr
    assert f"{Path(file).name} has changed" in said
    assert (costs(lab), costs(lab, "--all")) == (["7"] * 3, ["4"] * 2 + ["7"] * 3)
    assert len({row["inputs_hash"] for row in lab.rows("out", "--all")}) == 2
    script(file, text.format(4))
    assert "0 computed, 2 already done" in lab.run(text=config(command(*args))).stderr
    assert costs(lab) == ["4", "4"]


@pytest.mark.parametrize("is_there", [False, True])
def test_a_file_that_a_command_writes_is_no_input(lab, is_there):
    if is_there:
        Path("log").write_text("earlier")
    entry = command("sh", "-c", "echo {seed} >> log; echo 1")
    lab.run(text=config(entry))
    assert "1 computed, 2 already done" in lab.run(text=config(entry, runs=3)).stderr


def test_a_version_that_only_a_run_tells_starts_the_setting_over(lab, monkeypatch):
    entry = command("sh", "-c", "echo v$V; echo $V", solver_version="^v(.*)")
    for version in (1, 2):
        monkeypatch.setenv("V", str(version))
        said = lab.run(text=config(entry, runs=1 + version)).stderr
    assert "the solver's version has changed" in said
    assert costs(lab) == ["2"] * 3


@pytest.mark.parametrize(
    ("top", "read"),
    [(f"VALUE = {READ}", "VALUE"), (f"get = functools.cache(lambda: {READ})", "get()")],
)
def test_a_plug_ins_runs_follow_its_data_but_not_its_log(lab, top, read):
    logging = f"(HERE / 'log').write_text(str(seed)) and (HERE / 'log').read_text() and {read}"
    lab.config(PLUG_IN.format(top=top, read=logging), "own.py")
    Path("data").write_text("4")
    text = config("own", plugins=["own.py"])
    lab.run(text=text)
    assert "0 computed" in lab.run(text=text).stderr
    Path("data").write_text("7")
    assert "the file data has changed" in lab.run(text=text).stderr
    assert costs(lab) == ["7", "7"]


def test_a_generators_data_makes_other_instances_which_refute_no_proof(lab):
    generator = """
        import csplab
        def draw(params, seed):
            wishes = ["x == 1"] * int(open("data").read())
            return csplab.build({"variables": {"x": [0]}, "constraints": wishes})
        OWN = csplab.Generator(name="own", generate=draw)
    """
    lab.config(generator, "own.py")
    text = config("backtracking", 1, plugins=["own.py"], instances=[{"generator": "own"}])
    for wishes in "31":
        Path("data").write_text(wishes)
        lab.run(text=text)
    assert costs(lab, "--all") == ["3", "1"]


def test_a_refuted_proof_is_a_failed_run_whichever_comes_first(lab):
    def claiming(label, lines):
        patterns = {"assignment": "^v (.*)", "optimal": "^best", "unsatisfiable": "^none"}
        return command("printf", lines, label=label, **patterns)

    liars = [claiming("rash", "v 5\nbest\n"), claiming("gloomy", "none\n")]
    lab.run(text=config(liars[0], 1))
    for entries in (liars, [*liars, claiming("plain", "v 3\n")], liars):
        said = lab.run(text=config(None, 1, algorithms=entries), code=1).stderr
    assert "has objective 3, but rash proved the optimum 5" in said
    assert list(csplab.results("out").status) == ["failed", "failed"]
    assert "2 failed" in said


def test_odd_text_in_an_error_or_a_file_name_loses_no_run(lab):
    lab.config(PLUG_IN.format(top="", read="fail()"), "own.py")
    with Path("own.py").open("a") as file:
        file.write("def fail():\n    raise ValueError('caf' + chr(0xDCE9))\n")
    Path("caf\udce9.wcnf").write_text("1 1 0\n")
    more = {"algorithms": ["own", "tabu"], "instances": [{"file": "*.wcnf"}], "plugins": ["own.py"]}
    lab.run(text=config(None, **more), code=1)
    assert [(row["instance"], row["status"]) for row in lab.rows()] == [
        *[("caf\\udce9", "failed")] * 2,
        *[("caf\\udce9", "optimal")] * 2,
    ]
