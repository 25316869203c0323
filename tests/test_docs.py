"""The manual stays true to the code."""

import re
import runpy
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest

from csplab.algorithms import ALGORITHMS
from csplab.config.bundled import bundled_configs
from csplab.generators import GENERATORS
from csplab.model.parameters import parameter_rows
from csplab.report.plots.canvas import save
from csplab.system.version import __version__
from tests.networks import installed

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text("utf-8") for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]}


def blocks(language, pages=PAGES):
    pattern = rf"```{language}\n(.*?)```"
    return [block for page in pages for block in re.findall(pattern, PAGES[ROOT / page], re.S)]


def save_files(lab, page):
    """Saves what a page tells its reader to save."""
    pattern = r"Save this as `(.+?)`.*?```(?:yaml|python|csv)\n(.*?)```"
    for file, text in re.findall(pattern, PAGES[ROOT / page], re.S):
        lab.config(text, file)


@pytest.mark.parametrize("name", [*ALGORITHMS, *GENERATORS])
def test_every_parameter_is_in_the_manual(name):
    rows = parameter_rows((ALGORITHMS | GENERATORS)[name].parameters)
    table = "".join(f"| `{key}` | {default} | {meaning} |\n" for key, default, meaning in rows)
    page = "algorithms" if name in ALGORITHMS else "generators"
    assert table in PAGES[ROOT / f"docs/{page}.md"].split(f"# {name}\n")[1].split("\n#")[0] + "\n"


@pytest.mark.parametrize("example", blocks("yaml"), ids=lambda example: example.split()[0])
def test_every_example_is_valid(lab, example):
    (lab.folder / "instances").symlink_to(ROOT / "instances")
    for page in PAGES:
        save_files(lab, page)
    if example.startswith("variables:"):
        assert "cost: " in lab("solve", lab.config(example), "--seconds", 0.1).stdout
        return
    for peer in ("cp-sat", "toulbar2"):
        if peer in example:
            installed(peer)
    if "cadical" in example and not shutil.which("cadical"):
        pytest.skip("needs cadical")
    if "algorithms:" not in example:  # One section, which the quickstart can take.
        example = bundled_configs()["quickstart"].read_text() + example
    assert "to do" in lab.run("--dry-run", text=example).stdout


@pytest.mark.parametrize("number", range(len(blocks("python"))))
def test_every_python_example_runs(lab, number):
    assert "csplab" in runpy.run_path(str(lab.config(blocks("python")[number], "example.py")))


def test_the_examples_that_are_files_are_quoted_whole():
    assert (ROOT / "examples/walk.py").read_text() in blocks("python")
    assert (ROOT / "examples/fast_tabu.py").read_text() in blocks("python")
    assert (ROOT / "examples/variants/costliest.py").read_text() in blocks("python")
    assert (ROOT / "examples/walk.yaml").read_text() in blocks("yaml")
    assert bundled_configs()["quickstart"].read_text() in blocks("yaml", ["README.md"])


def follow(lab, page):
    """Runs a page's commands with no file but its own, as after an install. Returns the output."""
    printed = ""
    save_files(lab, page)
    script = "".join(block for block in blocks("sh", [page]) if "data add" not in block)
    for line in script.replace("\\\n", "").splitlines():
        command, _, file = line.partition(" > ")
        output = lab(*shlex.split(command, comments=True)[1:]).stdout
        printed += output
        if file:
            lab.config(output, file)
    return printed


@pytest.mark.parametrize("name", ["extending", "own-algorithm", "problems", "commands", "config"])
def test_the_commands_of_a_page_work(lab, name):
    printed = follow(lab, page := f"docs/{name}.md")
    assert printed
    assert name != "problems" or all(shown in printed for shown in blocks("text", [page]))


def test_the_tutorial_prints_what_it_shows_and_makes_its_figure_and_table(lab, monkeypatch):
    def save_only_for_the_paper(draw, paths):
        return save(draw, paths) if any(path.suffix == ".pdf" for path in paths) else []

    monkeypatch.setattr("csplab.report.plots.canvas.save", save_only_for_the_paper)
    installed("toulbar2")
    page = "docs/tutorial.md"
    printed = follow(lab, page)
    assert [shown for shown in blocks("text", [page]) if shown not in printed] == []
    figure, table = map(Path, re.findall(r"\{(.+?)\}", *blocks("latex", [page])))
    assert figure.read_bytes().startswith(b"%PDF")
    assert table.read_text("utf-8").count(r"\begin{tabular}{l") == 1
    assert "tabu (quoted)" in printed


@pytest.mark.skipif(not shutil.which("sqlite3"), reason="needs SQLite's shell")
def test_a_damaged_store_can_be_rescued_as_the_manual_says(lab):
    lab.run("--set", "runs=30")
    table = (lab.folder / "out/report/instances.csv").read_text()
    store = (lab.folder / "out").rename(lab.folder / "damaged") / "runs.sqlite"
    store.write_bytes(store.read_bytes()[:-4096] + b"\xff" * 4096)
    (recipe,) = [block for block in blocks("sh", ["docs/storage.md"]) if "rescued" in block]
    subprocess.run(["sh", "-ec", recipe], cwd=lab.folder, check=True)
    (lab.folder / "rescued").rename(lab.folder / "out")
    assert re.search(r" [1-9]\d* already done", lab.run("--set", "runs=30").stderr)
    assert (lab.folder / "out/report/instances.csv").read_text() == table


def test_the_readme_shows_the_real_table(lab):
    (shown,) = blocks("text", ["README.md"])
    assert shown in lab("run", "quickstart", "-j", 1).stdout


def test_the_readme_names_this_wheel_and_every_extra():
    readme = PAGES[ROOT / "README.md"]
    assert set(re.findall(r"csplab-(.+?)-py3", readme)) == {__version__}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert re.findall(r"^\| `(\w+)` \|", readme, re.M) == sorted(project["optional-dependencies"])


def test_the_reproductions_pages_have_the_present_verdicts_of_every_config():
    filled = runpy.run_path(str(ROOT / "scripts/list_checks.py"))["filled_pages"]()
    others = ROOT / "README.md", ROOT / "docs/reproductions.md"
    assert set(filled) == {*others, *ROOT.glob("docs/reproductions/*.md")}
    stale = [path.name for path, page in filled.items() if page != PAGES[path]]
    assert not stale, "Run scripts/list_checks.py."
    for name, path in bundled_configs().items():
        if "\npublished:" in path.read_text("utf-8"):
            assert "".join(filled.values()).count(f"### {name}\n") == 1, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", PAGES[page])
    pictures = [(source, "") for source in re.findall(r'<img src="(.+?)"', PAGES[page])]
    for target, heading in links + pictures:
        path = (page.parent / target).resolve() if target else page
        assert path.exists()
        if heading:
            titles = re.findall(r"^#+ (.+)", PAGES[path], re.M)
            assert heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
