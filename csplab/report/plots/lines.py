"""Draws a setting's curve with its color, dash and marker."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from csplab.report.plots.canvas import font_size
from csplab.report.plots.palette import Style

_MARKERS_PER_CURVE = 5
_MOST_STEPS = 400


class Line(NamedTuple):
    x: NDArray[Any]
    y: NDArray[Any]


class Curve(NamedTuple):
    """A line with its spread."""

    x: NDArray[Any]
    least: NDArray[np.float64]
    mean: NDArray[np.float64]
    most: NDArray[np.float64]
    censored: tuple[int, ...] = ()
    """The points that are only lower bounds."""
    incomplete: tuple[int, ...] = ()
    """The points that leave out some of their runs."""
    sense: str | None = None
    """Of the objective whose progress it shows."""
    best_known: float | None = None


def pen(style: Style, joined: bool = True, marked: bool = True) -> dict[str, Any]:
    """The arguments of a Matplotlib line. They scale with the figure's text."""
    dashes = (0, style.dashes) if style.dashes else "-"
    return {
        "color": style.color,
        "linestyle": dashes if joined else "",
        "linewidth": 0.15 * font_size(),
        "marker": style.marker if marked else "",
        "markersize": {"*": 0.75, "X": 0.58, "P": 0.58}.get(style.marker, 0.48) * font_size(),
        "markeredgewidth": 0,
    }


def draw_line(axes: Axes, line: Line, style: Style, steps: bool = False) -> None:
    """With a few markers, evenly spaced on the horizontal axis, whose scale has to be set."""
    x, y = (values[np.isfinite(line.y)] for values in line)
    if not len(x):
        return
    scale = axes.xaxis.get_transform()
    places = scale.transform(x.astype(float))
    shares = (np.arange(_MARKERS_PER_CURVE) + style.stagger) / _MARKERS_PER_CURVE
    marked = places[0] + shares * (places[-1] - places[0])
    if steps:
        heights = y[np.searchsorted(places, marked, side="right") - 1]
        kept = _visible_steps(places)
        x, y = x[kept], y[kept]
    else:
        scale_of_y = axes.yaxis.get_transform()
        between = np.interp(marked, places, scale_of_y.transform(y))
        heights = scale_of_y.inverted().transform(between)
    axes.plot(x, y, drawstyle="steps-post" if steps else "default", **pen(style, marked=False))
    axes.plot(scale.inverted().transform(marked), heights, **pen(style, joined=False))


def _visible_steps(places: NDArray[np.float64]) -> NDArray[np.intp]:
    """The first, and the last in each narrow strip of the axis. A file need hold no more."""
    if len(places) <= _MOST_STEPS:
        return np.arange(len(places))
    strips = np.linspace(places[0], places[-1], _MOST_STEPS)
    return np.union1d([0], np.searchsorted(places, strips, side="right") - 1)
