import shutil

import pytest

from tests.conftest import ROOT, SMALL

WALK = (ROOT / "examples/walk.py").read_text()
CONFIG = "plugins: [walk.py]\n" + SMALL.replace("annealing", "walk")
CHAIN = """
import csplab

class Chain(csplab.Parameters):
    n: int

def generate(params, seed):
    variables = {f"x{i}": range(2 + seed % 2) for i in range(params.n)}
    return csplab.build(
        {"variables": variables, "constraints": [f"x{i} < x{i + 1}" for i in range(params.n - 1)]}
    )

CHAIN = csplab.Generator(name="chain", parameters=Chain, generate=generate)
"""


def test_editing_the_file_makes_new_runs_and_saving_it_otherwise_does_not(lab):
    path = lab.config(WALK, "walk.py")
    lab.run(text=CONFIG)
    path.write_bytes(WALK.replace("\n", "\r\n").encode("utf-8-sig"))
    assert "0 computed" in lab.run(text=CONFIG).stderr
    run_id = lab.rows()[-1]["run_id"]
    lab.config(WALK.replace("Random(seed)", "Random(seed + 1)"), "walk.py")
    assert "walk.py has changed" in lab("replay", "out", run_id, code=2).stderr
    assert "6 computed, 6 already done" in lab.run(text=CONFIG).stderr
    path.unlink()
    assert "walk" in lab("report", "out").stdout


def test_an_installed_package_adds_a_generator(lab, monkeypatch):
    info = lab.folder / "site/chains-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Name: chains\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[csplab.plugins]\nchains = chains\nlost = nowhere\n")
    shutil.move(lab.config(CHAIN, "chains.py"), info.parent)
    monkeypatch.syspath_prepend(info.parent)
    lab.run("--set", "instances=[{generator: chain, n: [2, 5]}]")
    assert {(row["n"], row["cost"] == "0") for row in lab.rows()} == {("2", True), ("5", False)}
    assert "n: required" in lab("list", "chain").stdout


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "walk.py: cannot be read"),
        ("x = (", "walk.py:1: '(' was never closed"),
        ("import csplab\n1 / 0", "walk.py:2: ZeroDivisionError"),
        ("x = 1", "it has no csplab.Algorithm"),
        (WALK.replace("noise: ", "label: "), "configs use the key 'label'"),
        (WALK.replace("(csplab.Parameters)", ""), "a subclass of csplab.Parameters"),
    ],
    ids=range(6),
)
def test_a_bad_plugin_is_named_with_its_line(lab, text, cause):
    if text:
        lab.config(text, "walk.py")
    (message,) = lab.run(text=CONFIG, code=2).stderr.splitlines()
    assert ("small.yaml:1:" in message, cause in message) == (True, True)


def test_a_parameter_of_an_unusable_type_shows_while_the_plugin_loads(lab):
    lab.config(WALK.replace("noise: float", "noise: random.Random"), "walk.py")
    assert "walk.py:29: PydanticSchemaGenerationError" in lab.run(text=CONFIG, code=2).stderr
