"""The generator of the reproductions' pages, on a small project of its own."""

import runpy
from pathlib import Path

import pytest
from matplotlib.image import imsave

from tests.conftest import SMALL
from tests.report.published.test_side_by_side import CLAIM, PAPER, TABU, report

SCRIPT = Path(__file__).parents[1] / "scripts/list_checks.py"
filled_pages = runpy.run_path(str(SCRIPT))["filled_pages"]


@pytest.fixture
def project(lab):
    """One config has results, but no store. The other has none."""
    report(lab, PAPER, {"source": "Paper, section 2", "claims": [CLAIM]}, folder="results/toy-2")
    (lab.folder / "results/toy-2/runs.sqlite").unlink()
    config = f"# A *toy*.\n{SMALL}published: []\nreport: {{plots: [{{kind: sweep, x: n}}]}}\n"
    for name, text in {
        "configs/toy-2.yaml": config,
        "configs/toy-10.yaml": config,
        "results/toy-2/report/broken.txt": "Broken on purpose, it fails.\n",
        "docs/reproductions.md": "<!-- scoreboard -->\nstale\n<!-- end -->\n",
        "docs/reproductions/quimper.md": "Before.\n<!-- scoreboard -->\n<!-- end -->\n"
        "<!-- generated: toy-* -->\n<!-- end -->\nAfter.",
    }.items():
        (lab.folder / name).parent.mkdir(parents=True, exist_ok=True)
        lab.config(text, name)
    for stem in ("box", "sweep-n"):
        imsave(lab.folder / f"results/toy-2/report/{stem}.png", [[0]])
    return lab.folder


def test_the_scoreboard_counts_each_published_item_once(lab, project):
    swapped = CLAIM | {"lower": CLAIM["higher"], "higher": CLAIM["lower"]}
    figures = [
        TABU | {"mean": 102, "guess": "Ten runs."},
        TABU | {"mean": 50},
        TABU | {"mean": 102, "fitted": True},
        TABU | {"mean": 102, "apart": "A formula."},
    ]
    claims = [CLAIM, *(part | {"part_of": "Both"} for part in (CLAIM, swapped, CLAIM))]
    ours = {"source": "Controls", "apart": "They are ours.", "claims": [CLAIM] * 5}
    report(lab, {"source": "A", "figures": figures, "claims": claims}, ours, folder="results/toy-2")
    pages = filled_pages(project)
    assert pages[project / "docs/reproductions.md"].splitlines()[4:6] == [
        "| [Quimper](reproductions/quimper.md) | 2 figures | 1 | 0 | 0 | 1 | 1 | 2 |",
        "|  | 2 claims | 1 | 0 | 0 | 1 | 0 | 5 |",
    ]
    assert "| Both | differs |" in pages[project / "docs/reproductions/quimper.md"]


def test_a_block_shows_all_of_a_config_in_order(project):
    rest = filled_pages(project)[project / "docs/reproductions/quimper.md"]
    for part in (
        "Before.",
        "### toy-2\n\nA \\*toy\\*.",
        '<img src="../../results/toy-2/report/sweep-n.png"',
        "**Table 1**",
        "102.5 |",
        "It ran for longer.",
        "tabu 102, annealing 122 (mean cost). **Reproduced.** Said in passing.",
        "Claims of section 2:",
        "<details>",
        "box.png",
        "Broken on purpose, it fails.",
        "### toy-10",
        "No results are kept",
        "After.",
    ):
        _, found, rest = rest.partition(part)
        assert found, part


def test_a_page_with_many_claims_folds_them_away(lab, project):
    swapped = CLAIM | {"lower": CLAIM["higher"], "higher": CLAIM["lower"]}
    source = {"source": "Paper, section 2", "claims": [*[CLAIM] * 28, swapped, swapped]}
    report(lab, source, folder="results/toy-2")
    page = filled_pages(project)[project / "docs/reproductions/quimper.md"]
    assert "<summary>Claims: 28 reproduced, 2 differ.</summary>" in page
    assert page.count("tabu 102") == 30


def test_filling_again_changes_nothing(project):
    pages = filled_pages(project)
    for path, page in pages.items():
        path.write_text(page, "utf-8")
    assert filled_pages(project) == pages


def test_a_block_that_names_no_config_is_refused(project):
    (project / "docs/reproductions/christie.md").write_text("<!-- generated: x -->\n<!-- end -->")
    with pytest.raises(SystemExit, match="No config matches x"):
        filled_pages(project)
