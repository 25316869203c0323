"""What a panel is drawn with: marked curves, and plain ticks that never run into each other."""

from collections.abc import Iterator, Sequence
from math import ceil, floor, log10
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullLocator
from numpy.typing import NDArray

from csplab.report.plots.canvas import (
    POINTS_PER_INCH,
    Style,
    font_size,
    panel_size,
    shortened,
    width_of,
)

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


_SUFFIXES = ((1e15, "P"), (1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))
_MOST_TICKS = 9
_LONGEST_GIVEN = 5


def plain_numbers(axis: Axis, whole: bool = False, at: Sequence[float] = ()) -> None:
    """Ticks as 200k, not as a power of ten beside the axis. Call it once the scale is set.

    They stand `at` those values if these are short and have room, and else at round numbers.
    """
    is_short = all(len(short_number(value)) <= _LONGEST_GIVEN for value in at)
    axis.set_major_locator(_RoomyTicks(axis, whole, at if is_short else ()))
    axis.set_major_formatter(FuncFormatter(lambda value, _: short_number(value)))
    axis.set_minor_locator(NullLocator())


def named_ticks(axis: Axis, names: list[str]) -> None:
    """Names at 0, 1, 2 and so on. Crowded ones are slanted, and then thinned."""
    font, is_horizontal = font_size(), axis is axis.axes.xaxis
    width, height = panel_size(axis.axes)
    room = 0.6 * (width if is_horizontal else height)
    fitting = max(1, int(room * POINTS_PER_INCH / (1.7 * font)))
    places = range(0, len(names), ceil(len(names) / fitting))
    labels = [shortened(names[place], 0.35 * min(width, height), font) for place in places]
    axis.set_ticks(places, labels)
    if is_horizontal and max(width_of(f"{label} ", font) for label in labels) > room / len(places):
        for label in axis.get_ticklabels():
            label.set(rotation=40, ha="right", rotation_mode="anchor")


def short_number(value: float) -> str:
    for size, suffix in _SUFFIXES:
        if abs(value) >= size:
            return f"{value / size:.10g}{suffix}"
    if 1e-6 <= abs(value) < 1e-4:
        return f"{value:.12f}".rstrip("0")
    return f"{value + 0:.10g}"


class _RoomyTicks(Locator):
    """The closest round numbers whose labels have room, at the length that the axis has."""

    def __init__(self, axis: Axis, whole: bool, given: Sequence[float]) -> None:
        self._axis, self._whole, self._given, self._font = axis, whole, given, font_size()
        self._chosen: dict[tuple[float, ...], Sequence[float]] = {}

    def __call__(self) -> Sequence[float]:
        axes = self._axis.axes
        pixels = axes.bbox.width if self._axis is axes.xaxis else axes.bbox.height
        low, high = sorted(self._axis.get_view_interval())
        view: tuple[float, float, float] = low, high, round(pixels / axes.figure.dpi, 2)
        if view not in self._chosen:
            self._chosen[view] = self._choose(*view)
        return self._chosen[view]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if self._axis.get_scale() != "log":
            return super().nonsingular(v0, v1)
        if not 0 < v0 <= v1 < np.inf:
            return 1, 10
        return (v0, v1) if v0 < v1 else (v0 / 2, v1 * 2)

    def _choose(self, low: float, high: float, inches: float) -> Sequence[float]:
        scale = self._axis.get_transform()
        start, end = scale.transform(np.array([low, high]))
        chosen: list[float] = []
        for candidates in self._round_numbers(low, high):
            ticks = candidates[(low <= candidates) & (candidates <= high)]
            if len(ticks):
                chosen = [float(tick) for tick in ticks]
                places = inches * (scale.transform(ticks) - start) / (end - start)
                if len(ticks) <= _MOST_TICKS and self._have_room(chosen, places):
                    return chosen
        return chosen[:1]

    def _have_room(self, ticks: list[float], places: NDArray[Any]) -> bool:
        letter = self._font / POINTS_PER_INCH
        extents = np.full(len(ticks), letter)
        if self._axis is self._axis.axes.xaxis:
            extents = np.array([width_of(short_number(tick), self._font) for tick in ticks])
        return bool(np.all(np.diff(places) >= (extents[1:] + extents[:-1]) / 2 + 0.8 * letter))

    def _round_numbers(self, low: float, high: float) -> Iterator[NDArray[np.float64]]:
        """Sets of ticks, from close together to far apart."""
        yield np.array(self._given)
        scale = self._axis.get_scale()
        if scale == "linear" or high < 8 * max(low, 0):
            for bins in range(_MOST_TICKS - 2, 0, -1):
                even = MaxNLocator(bins, steps=[1, 2, 5, 10], integer=self._whole, min_n_ticks=1)
                yield np.asarray(even.tick_values(low, high))
            return
        # A symmetric logarithmic axis is linear from 0 up to its threshold.
        least = max(low, getattr(self._axis.get_transform(), "linthresh", low))
        powers = np.arange(floor(log10(least)), ceil(log10(max(least, high))) + 1)
        zero = [0.0] if scale == "symlog" else []
        for multiples in ([1, 2, 5], [1, 3]):
            yield np.concatenate([zero, np.outer(10.0**powers, multiples).ravel()])
        for stride in range(1, len(powers) + 1):
            yield np.concatenate([zero, 10.0 ** powers[powers % stride == 0]])
