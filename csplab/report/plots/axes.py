"""What a panel is drawn with: marked curves, and plain ticks that never run into each other."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from math import ceil, floor, log10
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator, NullLocator
from numpy.typing import NDArray

from csplab.report.plots.canvas import Style, em, font_size, shortened, size_of, width_of

_MOST_MARKERS = 30
_MARKERS_PER_CURVE = 5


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


def pen(style: Style) -> dict[str, Any]:
    """The arguments of a Matplotlib line. They scale with the figure's text."""
    return {
        "color": style.color,
        "linestyle": (0, style.dashes) if style.dashes else "-",
        "linewidth": 0.15 * font_size(),
        "marker": style.marker,
        "markersize": {"*": 0.75, "X": 0.58, "P": 0.58}.get(style.marker, 0.48) * font_size(),
        "markeredgewidth": 0,
    }


def draw_line(axes: Axes, line: Line, style: Style, mark_all: bool = False, **more: Any) -> None:
    """A few of its points get a marker. With `mark_all` each does, unless there are too many."""
    x, y = (values[np.isfinite(line.y)] for values in line)
    every = 1 if mark_all and len(x) <= _MOST_MARKERS else max(1, len(x) // _MARKERS_PER_CURVE)
    markers: dict[str, Any] = {"markevery": (int(style.stagger * every), every)}
    axes.plot(x, y, **(pen(style) | markers | more))


def log_scale(values: Iterable[float]) -> dict[str, Any]:
    """The arguments of a scale that is linear only below these values, so that 0 has a place."""
    return {"value": "symlog", "linthresh": min((abs(v) for v in values if v), default=1)}


_SUFFIXES = ((1e15, "P"), (1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))
_MOST_TICKS = 9
_LONGEST_GIVEN = 5
_LABELS = 6.5, 4.5  # About how much of a panel's width and height they take, in ems.


def plain_numbers(
    axis: Axis, whole: bool = False, at: Sequence[float] = (), taken: float = 0
) -> None:
    """Ticks as 200k, not as a power of ten beside the axis. Call it once the panel is drawn.

    They stand `at` those values if these are short and have room, and else at the closest round
    numbers that have. Names beside the axis have `taken` so many inches of its length.
    """
    is_horizontal, scale = axis is axis.axes.xaxis, axis.get_transform()
    side = 0 if is_horizontal else 1
    length = size_of(axis.axes)[side] - max(taken, _LABELS[side] * em())
    low, high = sorted(axis.get_view_interval())
    stretch = length / np.ptp(scale.transform(np.array([low, high])))
    is_short = all(len(short_number(value)) <= _LONGEST_GIVEN for value in at)
    chosen: list[float] = []
    for candidates in chain([at] if is_short else [], _round_numbers(axis, low, high, whole)):
        if ticks := [tick for tick in candidates if low <= tick <= high]:
            sizes = np.array([width_of(short_number(t)) if is_horizontal else em() for t in ticks])
            gaps = (
                stretch * np.diff(scale.transform(np.array(ticks))) - (sizes[1:] + sizes[:-1]) / 2
            )
            if len(ticks) <= _MOST_TICKS and all(gaps >= 0.8 * em()):
                chosen = ticks
                break
            chosen = ticks[:1]
    axis.set_ticks(chosen, list(map(short_number, chosen)))
    axis.set_minor_locator(NullLocator())


def _round_numbers(axis: Axis, low: float, high: float, whole: bool) -> Iterator[Iterable[float]]:
    """Sets of ticks, from close together to far apart."""
    if axis.get_scale() == "linear" or high < 8 * max(low, 0):
        for bins in range(_MOST_TICKS - 2, 0, -1):
            even = MaxNLocator(bins, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
            yield even.tick_values(low, high)
        return
    # A symmetric logarithmic axis is linear from 0 up to its threshold.
    least = max(low, getattr(axis.get_transform(), "linthresh", low))
    powers = np.arange(floor(log10(least)), ceil(log10(max(least, high))) + 1)
    sets = [np.outer(10.0**powers, multiples).ravel() for multiples in ([1, 2, 5], [1, 3])]
    sets += [10.0 ** powers[powers % stride == 0] for stride in range(1, len(powers) + 1)]
    yield from ([0, *ticks[ticks >= least]] for ticks in sets)


def named_ticks(axis: Axis, names: list[str]) -> None:
    """Names at 0, 1, 2 and so on. Crowded ones are slanted, and then thinned."""
    (width, height), is_horizontal = size_of(axis.axes), axis is axis.axes.xaxis
    room = 0.6 * (width if is_horizontal else height)
    fitting = max(1, int(room / (1.7 * em())))
    places = range(0, len(names), ceil(len(names) / fitting))
    labels = [shortened(names[place], 0.35 * min(width, height)) for place in places]
    axis.set_ticks(places, labels)
    if is_horizontal and max(width_of(f"{label} ") for label in labels) > room / len(places):
        for label in axis.get_ticklabels():
            label.set(rotation=40, ha="right", rotation_mode="anchor")


def short_number(value: float) -> str:
    for size, suffix in _SUFFIXES:
        if abs(value) >= size:
            return f"{value / size:.10g}{suffix}"
    if 1e-6 <= abs(value) < 1e-4:
        return f"{value:.12f}".rstrip("0")
    return f"{value + 0:.10g}"
