"""What every plot is made of, and how it is saved."""

import textwrap
import warnings
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from csplab.report.plots.palette import MOST_CURVES, Style
from csplab.report.tables.table import one_line

POINTS_PER_INCH = 72

_LONGEST_NAME = 60
_HINTING = 1.04  # Letters that are fitted to pixels can come out a little wider.


def font_size() -> float:
    """The font size of the figure that is being drawn."""
    return float(mpl.rcParams["font.size"])


def width_of(line: str, font: float) -> float:
    return _HINTING * font * sum(map(_letter_width, line)) / POINTS_PER_INCH


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    """As a share of the font's size."""
    font = FontProperties(size=1)
    between, bars = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    return float(between - bars)


def short(name: str, most: int = _LONGEST_NAME) -> str:
    """Keeps both ends, since that is where names differ."""
    name = one_line(name)
    if len(name) <= most:
        return name
    head = most // 2
    return f"{name[:head]}…{name[head + 1 - most :]}"


def shortened(name: str, room: float, font: float) -> str:
    cuts = [short(name, most) for most in range(_LONGEST_NAME, 4, -1)]
    return next((cut for cut in cuts if width_of(cut, font) <= room), cuts[-1])


def wrapped(text: str, room: float, font: float) -> list[str]:
    lines = []
    for paragraph in map(one_line, text.splitlines()):
        letters = max(1, int(1.15 * len(paragraph) * room / max(room, width_of(paragraph, font))))
        for most in range(letters, 0, -1):
            broken = textwrap.wrap(paragraph, most, break_on_hyphens=False)
            if all(width_of(line, font) <= room for line in broken):
                break
        lines += broken
    return lines


def panel_size(axes: Axes) -> tuple[float, float]:
    """The width and the height of its share of the figure."""
    figure, grid = axes.get_figure(root=True), axes.get_gridspec()
    assert figure is not None
    assert grid is not None
    return figure.get_figwidth() / grid.ncols, figure.get_figheight() / grid.nrows


T = TypeVar("T")

MOST_PANELS = 16
_PANELS_OF_MANY = 6  # Drawn when there are so many that any picture is only a sample.

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # A label with dollar signs is text.
    "svg.fonttype": "none",
    "svg.hashsalt": "csplab",
    "pdf.fonttype": 42,  # TrueType, since publishers refuse the default Type 3.
    "figure.dpi": 110,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": "medium",
    "grid.alpha": 0.3,
}


class Counts(NamedTuple):
    panels: int
    curves: int


class Chart(NamedTuple):
    title: str
    """What it shows, and on further lines how that was computed."""
    x_label: str
    y_label: str
    panels: Mapping[str, Mapping[str, Any]]
    """The curves by name, in each panel by its title."""
    draw: Callable[[Axes, Mapping[str, Any], Mapping[str, Style]], None]
    """Draws one panel, given each curve's style."""
    whole: Counts
    """How many there were before `limited` cut them down."""
    panel_size: tuple[float, float] | None = None
    """In inches, for panels that name their own rows, and so need no legend."""
    notes: tuple[str, ...] = ()
    """What is left out, and what a mark means. They stay when the title is turned off."""


def names_in(panels: Mapping[str, Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(name for curves in panels.values() for name in curves))


def limited(
    panels: Mapping[str, Mapping[str, T]],
    most_panels: int = MOST_PANELS,
    most_curves: int = MOST_CURVES,
) -> tuple[dict[str, dict[str, T]], Counts]:
    """As many panels and curves as one picture can show, and how many there are in all."""
    if len(panels) > 4 * MOST_PANELS:
        most_panels = min(most_panels, _PANELS_OF_MANY)
    first = dict(islice(panels.items(), most_panels))
    names = names_in(first)
    kept = names[:most_curves]
    shown = {title: {n: curves[n] for n in kept if n in curves} for title, curves in first.items()}
    shown = {title: curves for title, curves in shown.items() if curves}
    return shown, Counts(len(panels), len(names))


def save(draw: Callable[[], Figure], paths: list[Path]) -> list[Path]:
    """No file holds a date, so the same results give the same bytes."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = draw()
        for path in paths:
            date = "CreationDate" if path.suffix.lower() == ".pdf" else "Date"
            figure.savefig(path, metadata={date: None})
            figure.set_layout_engine(None)  # The first layout holds, and it is the slow part.
    return paths
