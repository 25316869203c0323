"""The manual stays true to the code."""

import re
from pathlib import Path

import pytest

from csplab.algorithms import ALGORITHMS
from csplab.experiment.bundled import bundled_configs
from csplab.generators import GENERATORS
from csplab.report.reference import parameter_rows

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
EXAMPLES = [
    block for text in PAGES.values() for block in re.findall(r"```yaml\n(.*?)```", text, re.S)
]


@pytest.mark.parametrize("name", [*ALGORITHMS, *GENERATORS])
def test_every_parameter_is_in_the_manual(name):
    rows = parameter_rows((ALGORITHMS | GENERATORS)[name].parameters)
    table = "".join(f"| `{key}` | {default} | {meaning} |\n" for key, default, meaning in rows)
    page = "algorithms" if name in ALGORITHMS else "generators"
    assert table in PAGES[ROOT / f"docs/{page}.md"].split(f"# {name}\n")[1].split("\n#")[0] + "\n"


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.split()[0])
def test_every_example_is_valid(lab, example):
    (lab.folder / "instances").symlink_to(ROOT / "instances")
    if example.startswith("variables:"):
        assert "cost: " in lab("solve", lab.config(example), "--seconds", 0.1).stdout
        return
    if "algorithms:" not in example:  # One section, which the quickstart can take.
        example = bundled_configs()["quickstart"].read_text() + example
    assert "to do" in lab.run("--dry-run", text=example).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#:]+)(?:#([^)]+))?\)", PAGES[page]):
        path = (page.parent / target).resolve()
        assert path.exists()
        if heading:
            titles = re.findall(r"^#+ (.+)", PAGES[path], re.M)
            assert heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
