"""What a figure looks like in a paper: its formats, size, title and choice of settings."""

from itertools import combinations

import pytest
from matplotlib.text import Text

from csplab.report.plots.canvas import styles_of
from csplab.report.results import Results
from csplab.store.database import read_store
from tests.report.plots.charts import figures, random_outcome, stems
from tests.report.stores import fill

ONLY_BOX = "report.default_plots=false", "report.plots=[{kind: box}]"
ONLY_ECDF = "report.default_plots=false", "report.plots=[{kind: ecdf}]"


def by_chance(run):
    return random_outcome(run.id)


def visible_texts(figure):
    """Matplotlib keeps labels for ticks that it does not draw, so this watches it draw."""
    drawn = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", lambda text, _: drawn.append(text))
        figure.draw_without_rendering()
    return [text for text in drawn if text.get_visible() and text.get_text()]


def words(figure):
    return " ".join(text.get_text() for text in visible_texts(figure))


@pytest.mark.plots
def test_pdfs_embed_truetype_and_repeat_and_the_page_keeps_its_pictures(lab, monkeypatch):
    fill(lab, by_chance, *ONLY_BOX)
    lab("report", "out")
    fill(lab, by_chance, *ONLY_BOX, "report.plot_formats=pdf", "report.plot_size=[3.3, 2.5]")
    folder, versions = lab.folder / "out/report", set()
    for epoch in ("1", "1000000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", epoch)
        lab("report", "out")
        versions.add((folder / "box.pdf").read_bytes())
    (pdf,) = versions
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert b"/MediaBox [ 0 0 237.6 180 ]" in pdf
    assert [path.name for path in folder.glob("box.*")] == ["box.pdf"]
    assert "data:image/svg+xml" in (folder / "report.html").read_text()


@pytest.mark.plots
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "algorithms",
    [
        "[{name: tabu, tenure: [5, 10, auto]}, annealing, min-conflicts, gsat]",
        f"[{{name: annealing, label: {'long ' * 9}, t0: [1, 2, 3, 4], A: [1, 2, 3, 4, 5]}}]",
    ],
    ids=["six settings", "twenty long names"],
)
def test_in_a_journals_column_no_text_is_clipped_or_overlaps(lab, algorithms):
    fill(
        lab,
        by_chance,
        f"algorithms={algorithms}",
        "runs=2",
        "instances=[{generator: queens, n: [8, 9, 10], count: 2}]",
        "report={plot_size: [3.3, 2.5], target: 9}",
    )
    drawn = figures(lab)
    assert {"profile", "ecdf", "cactus", "critical-difference", "sweep-n"} <= drawn.keys()
    for stem, figure in drawn.items():
        assert figure.get_size_inches().tolist() == [3.3, 2.5]
        boxes = {text: text.get_window_extent().padded(-1) for text in visible_texts(figure)}
        for text, box in boxes.items():
            assert text.get_fontsize() >= 6, (stem, text)
            assert all(figure.bbox.contains(*corner) for corner in box.corners()), (stem, text)
        upright = [text for text in boxes if text.get_rotation() % 90 == 0]
        for first, second in combinations(upright, 2):
            assert not boxes[first].overlaps(boxes[second]), (stem, first, second)


@pytest.mark.plots
def test_a_plots_own_choices_come_before_the_reports(lab):
    plots = "[{kind: box}, {kind: box, title: Mine $1, size: [4, 3]}, {kind: box, title: true}]"
    fill(lab, by_chance, f"report={{default_plots: false, plot_title: false, plots: {plots}}}")
    bare, mine, usual = figures(lab).values()
    assert [("Spread" in words(f), "Mine $1" in words(f)) for f in (bare, mine, usual)] == [
        (False, False),
        (False, True),
        (True, False),
    ]
    assert "Left out" in words(bare)
    assert mine.get_size_inches().tolist() == [4, 3]


def test_a_restyled_default_plot_keeps_its_file_name(lab):
    fill(lab, by_chance, "report.plots=[{kind: box, title: false}]")
    assert [stem for stem in stems(lab) if stem.startswith("box")] == ["box"]


@pytest.mark.plots
def test_a_setting_keeps_its_look_when_others_are_left_out(lab):
    def looks(*overrides):
        fill(lab, by_chance, "algorithms.tabu.tenure=[1, 2, 3]", *ONLY_ECDF, *overrides)
        (legend,) = figures(lab)["ecdf"].legends
        return {
            text.get_text(): (key.get_color(), key.get_marker(), key._unscaled_dash_pattern)
            for text, key in zip(legend.get_texts(), legend.legend_handles, strict=True)
        }

    every = looks()
    some = looks("report.plot_settings=[annealing, tabu tenure=3]")
    assert some == {name: every[name] for name in ("tabu tenure=3", "annealing")}
    assert len(looks("report.plot_settings=tabu")) == 3


def test_forty_settings_differ_without_their_colors(lab):
    fill(lab, lambda run: 1, "runs=1", "algorithms=[{name: tabu, tenure: {from: 1, to: 40}}]")
    with read_store(lab.folder / "out") as store:
        styles = styles_of(Results.load(store)).values()
    assert len({(style.dashes, style.marker) for style in styles}) == 40


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("plot_settings=[tabu, anealing]", "unknown setting 'anealing'. Did you mean 'annealing'?"),
        ("plots=[{kind: box, settings: tabu tenur=2}]", "Did you mean 'tabu tenure=2'?"),
        ("plot_settings=[]", "one or more names"),
        ("plot_size=3", "a width and a height"),
        ("plots=[{kind: box, size: [84, 60]}]", "inches"),
        ("plot_title=[a]", "false, true or a text"),
        ("plot_formats=[png, eps]", "'png', 'svg' or 'pdf'"),
        ("plots=[{kind: ecdf, y: gap}]", "should be cost"),
        ("plots=[{kind: convergence, x: moves, y: gap}]", "should be cost or primal_gap"),
        ("plots=[{kind: convergence, x: moves, y: primal_gap, statistic: min}]", "as a mean"),
    ],
)
def test_bad_options_are_refused(lab, override, message):
    overrides = "--set", "algorithms.tabu.tenure=[1, 2]", "--set", f"report.{override}"
    assert message in lab.run(*overrides, code=2).stderr
