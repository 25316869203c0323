"""What every plot is made of, how its settings look, and how it is saved."""

import textwrap
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from csplab.model.parameters import name_with
from csplab.report.results import Results, Sample, group_by
from csplab.report.tables.table import one_line

MOST_CURVES = 40

# Okabe and Ito's colors, which color-blind readers can tell apart, without the faint yellow.
_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
# Six dashes and seven markers make 42 pairs, so no two curves of a picture look alike in gray.
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (2.2, 2.2), (4, 1, 1, 1, 1, 1))
_MARKERS = ("o", "s", "v", "D", "X", "*", "P")
_GOLDEN_RATIO = 0.618


class Style(NamedTuple):
    """A setting's, which is the same in every plot of a report."""

    color: Any
    dashes: tuple[float, ...] = ()
    marker: str = "o"
    stagger: float = 0.5
    """From 0 to 1, where its markers start, so that curves that coincide can all be seen."""


UNNAMED = Style("black")
Styles = Mapping[str, Style]


def curve_name(sample: Sample, axis: str | None = None) -> str:
    """The setting's name, without the parameter that is on the axis."""
    return name_with(sample.arm.label, {k: v for k, v in sample.swept.items() if k != axis})


def styles_of(results: Results, axis: str | None = None) -> dict[str, Style]:
    """By `curve_name`. The settings of one label get shades of its color.

    Give it all of a report's results, so that leaving a setting out changes no other.
    """
    settings = {sample.name: sample for sample in results.samples}
    curves: dict[str, tuple[str, int]] = {}
    for place, sample in enumerate(settings.values()):
        curves.setdefault(curve_name(sample, axis), (sample.arm.label, place))
    by_label = group_by(curves, lambda name: curves[name][0])
    styles = {}
    for number, names in enumerate(by_label.values()):
        count = min(len(names), MOST_CURVES)
        base = _COLORS[number % len(_COLORS)]
        colors = _distinct(count) if len(by_label) == 1 else _shades(base, count)
        for index, name in enumerate(names):
            place = curves[name][1]
            styles[name] = Style(
                colors[index % count],
                _DASHES[place % len(_DASHES)],
                _MARKERS[place % len(_MARKERS)],
                (0.5 + place * _GOLDEN_RATIO) % 1,
            )
    return styles


def _distinct(count: int) -> list[Any]:
    if count <= len(_COLORS):
        return list(_COLORS[:count])
    return list(map(tuple, mpl.colormaps["viridis"](np.linspace(0, 0.9, count))))


def _shades(color: Any, count: int) -> list[Any]:
    if count == 1:
        return [color]
    rgb = np.array(to_rgb(color))
    steps = np.linspace(-0.45, 0.4 if count > 2 else 0.15, count)
    return [tuple(rgb + step * (1 - rgb if step > 0 else rgb)) for step in steps]


_LONGEST_NAME = 60
_HINTING = 1.04  # Letters that are fitted to pixels can come out a little wider.


def font_size() -> float:
    """In points, that of the figure that is being drawn."""
    return float(mpl.rcParams["font.size"])


def em() -> float:
    """The font size in inches, as all other sizes are."""
    return font_size() / 72


def width_of(line: str) -> float:
    return _HINTING * em() * sum(map(_letter_width, line))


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


def shortened(name: str, room: float) -> str:
    cuts = (short(name, most) for most in range(_LONGEST_NAME, 5, -1))
    return next((cut for cut in cuts if width_of(cut) <= room), short(name, 5))


def wrapped(text: str, room: float) -> list[str]:
    lines = []
    for paragraph in map(one_line, text.splitlines()):
        letters = max(1, int(1.15 * len(paragraph) * room / max(room, width_of(paragraph))))
        for most in range(letters, 0, -1):
            broken = textwrap.wrap(paragraph, most, break_on_hyphens=False)
            if all(width_of(line) <= room for line in broken):
                break
        lines += broken
    return lines


def size_of(axes: Axes) -> list[float]:
    """Its width and height. Until it is laid out, that includes the room for its labels."""
    return [pixels / axes.figure.dpi for pixels in axes.bbox.size]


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
    "xtick.labelsize": "medium",
    "ytick.labelsize": "medium",
}


class Counts(NamedTuple):
    panels: int = MOST_PANELS
    curves: int = MOST_CURVES


class Chart(NamedTuple):
    title: str
    """What it shows, and on a second line how that was computed, which goes with the notes."""
    x_label: str
    y_label: str
    panels: Mapping[str, Mapping[str, Any]]
    """The curves by name, in each panel by its title."""
    draw: Callable[[Axes, Mapping[str, Any], Styles], None]
    """Draws one panel, given each curve's style."""
    whole: Counts
    """How many there were before `limited` cut them down."""
    panel_size: tuple[float, float] | None = None
    """In inches, for panels that name their own rows, so that the legend does not."""
    notes: Sequence[str] = ()
    """What is left out, and what a mark means. They stay when the title is turned off."""
    keys: Mapping[str, Style] = {}
    """What the legend explains, if it has a `panel_size`."""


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
    kept = names_in(first)[:most_curves]
    shown = {title: {n: curves[n] for n in kept if n in curves} for title, curves in first.items()}
    shown = {title: curves for title, curves in shown.items() if curves}
    return shown, Counts(len(panels), len(names_in(panels)))


def save(draw: Callable[[], Figure], paths: list[Path]) -> list[Path]:
    """No file holds a date, so the same results give the same bytes."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = draw()
        for path in paths:
            date = "CreationDate" if path.suffix.lower() == ".pdf" else "Date"
            figure.savefig(path, metadata={date: None})
    return paths
