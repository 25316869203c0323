"""Plots of a metric against one swept parameter, or as a heat map against two."""

from collections.abc import Iterable, Mapping
from functools import partial
from statistics import fmean
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy
from numpy.typing import NDArray

from csplab.config.report_options import Plot, Statistic
from csplab.model.parameters import spell
from csplab.report.draws import by_instance, independent_draws
from csplab.report.plots.axes import (
    Curve,
    Line,
    draw_line,
    log_scale,
    named_ticks,
    plain_numbers,
    short_number,
)
from csplab.report.plots.canvas import (
    Chart,
    Style,
    Styles,
    curve_name,
    em,
    font_size,
    limited,
    size_of,
    width_of,
)
from csplab.report.plots.selection import grid_panels, is_number, panel_of, position_of
from csplab.report.plots.wording import (
    averaged,
    axis_label,
    in_prose,
    is_property,
    left_out_runs,
    measurable,
    sense_remark,
    some_names,
)
from csplab.report.results import Results, Sample, group_by
from csplab.report.statistics.intervals import CONFIDENCE, mean_interval

_MOST_BANDS = 2
_MOST_BARS = 120  # In one panel.

_Spread = Literal["band", "bars", None]


def sweep_chart(results: Results, plot: Plot) -> Chart | None:
    x = str(plot.x)
    samples = [measurable(s, plot.y) for s in results.samples if position_of(s, x) is not None]
    panels: dict[str, dict[str, list[Sample]]] = {}
    for sample in samples:
        if sample.finished:
            curves = panels.setdefault(panel_of(sample, x) + sense_remark(sample, plot.y), {})
            curves.setdefault(curve_name(sample, x), []).append(sample)
    if not panels:
        return None
    y_label, x_label = axis_label(plot.y, results), axis_label(x, results)
    notes = left_out_runs(samples, in_prose(y_label))
    places = {t: {position_of(s, x) for own in panels[t].values() for s in own} for t in panels}
    lone = [title for title in panels if len(places[title]) == 1]
    if 0 < len(lone) < len(panels):
        panels = {title: panels[title] for title in panels if title not in set(lone)}
        notes.append(f"Only one value of {x}, and so no panel: {some_names(lone)}.")

    positions = in_order({position_of(sample, x) for sample in samples})
    names = None if all(map(is_number, positions)) else positions
    shown, whole = limited(panels)
    drawn = {
        title: {name: _curve(own, plot, names) for name, own in curves.items()}
        for title, curves in shown.items()
    }
    every = [curve for curves in drawn.values() for curve in curves.values()]
    if any(curve.incomplete for curve in every):
        notes.append("A ring marks a point that leaves runs out.")
    if any(curve.censored for curve in every):
        notes.append("A hollow triangle marks a lower bound: some of its runs were cut off.")
    spread = _spread_for(drawn, names is None)
    method = (
        "A property of the instances." if is_property(plot.y, samples) else _method(plot, spread)
    )
    title = f"Effect of {in_prose(x_label)} on {in_prose(y_label)}\n{method}"
    draw = partial(_draw, plot, spread, names)
    return Chart(title, x_label, y_label, drawn, draw, whole, notes=notes)


def _spread_for(panels: Mapping[str, Mapping[str, Curve]], numeric: bool) -> _Spread:
    """Bands hide each other, so several curves get bars that stand side by side, if they fit."""
    every = [curve for curves in panels.values() for curve in curves.values()]
    if all(np.array_equal(curve.least, curve.most) for curve in every):
        return None
    most_curves = max(map(len, panels.values()))
    bars = max(sum(len(curve.x) for curve in curves.values()) for curves in panels.values())
    if bars <= _MOST_BARS and (most_curves > 1 or not numeric):
        return "bars"
    return "band" if numeric and most_curves <= _MOST_BANDS else None


def _method(plot: Plot, spread: _Spread) -> str:
    if spread is None:
        return averaged("Mean")
    if _shows_interval(plot):
        return f"Mean, with its {CONFIDENCE:.0%} confidence interval ({spread})."
    return averaged(f"Mean and range ({spread})")


def _shows_interval(plot: Plot) -> bool:
    return plot.band == "interval" or plot.y == "solved"


def in_order(values: Iterable[Any]) -> list[Any]:
    return sorted(values, key=lambda x: (0, x) if is_number(x) else (1, spell(x)))


def _curve(samples: list[Sample], plot: Plot, names: list[Any] | None) -> Curve:
    """If the axis has `names` and not numbers, a point lies at the place of its name."""
    at = group_by(samples, lambda sample: position_of(sample, str(plot.x)))
    xs = in_order(at)
    least, mean, most = np.array([_point(at[x], plot) for x in xs]).T
    censored = [i for i, x in enumerate(xs) if any(s.understates(plot.y) for s in at[x])]
    incomplete = [i for i, x in enumerate(xs) if any(sample.failed for sample in at[x])]
    places = np.array(xs if names is None else list(map(names.index, xs)), dtype=float)
    return Curve(places, least, mean, most, tuple(censored), tuple(incomplete))


def _point(samples: list[Sample], plot: Plot) -> tuple[float, ...]:
    if not _shows_interval(plot):
        statistics = get_args(Statistic)
        return tuple(fmean(by_instance(samples, plot.y, each).values()) for each in statistics)
    values = list(independent_draws(samples, plot.y).values())
    low, high = mean_interval(plot.y, values)
    if not (samples[0].sense and samples[0].is_in_own_units(plot.y)):  # It has a floor.
        low = max(min(0, *values), low)
    return low, fmean(values), high


def _draw(
    plot: Plot,
    spread: _Spread,
    names: list[Any] | None,
    axes: Axes,
    curves: Mapping[str, Curve],
    styles: Styles,
) -> None:
    values = sorted({x for curve in curves.values() for x in curve.x.tolist()})
    if names is None and plot.scale == "log":
        axes.set_xscale(**log_scale(values))
    apart = font_size() * min(0.45, 3.2 / len(curves)) if spread == "bars" else 0
    for index, (name, curve) in enumerate(curves.items()):
        shift = apart * (index - (len(curves) - 1) / 2)
        _draw_curve(axes, curve, styles[name], spread, shift, joined=names is None)
    axes.autoscale_view()
    if names is None:
        plain_numbers(axes.xaxis, whole=all(x % 1 == 0 for x in values), at=values)
    else:
        named_ticks(axes.xaxis, list(map(spell, names)))
        axes.set_xlim(-0.5, len(names) - 0.5)


def _draw_curve(
    axes: Axes, curve: Curve, style: Style, spread: _Spread, shift: float, joined: bool
) -> None:
    """`shift` moves it sideways by so many points."""
    x, least, mean, most, censored, incomplete, *_ = curve
    shifted = offset_copy(axes.transData, axes.get_figure(root=True), x=shift, units="points")
    for heights in (least, most) if spread else (mean,):
        axes.update_datalim(np.column_stack([x, heights]))  # What is shifted sets no limits.
    if spread == "band":
        axes.fill_between(x, least, most, color=style.color, alpha=0.15, lw=0)
    elif spread == "bars":
        axes.vlines(x, least, most, color=style.color, lw=0.07 * font_size(), transform=shifted)
    unjoined: dict[str, Any] = {} if joined else {"linestyle": "", "markevery": 1}
    draw_line(axes, Line(x, mean), style, mark_all=True, transform=shifted, **unjoined)
    hollow: dict[str, Any] = {"color": style.color, "fillstyle": "none", "transform": shifted}
    for points, marker in ((list(censored), "^"), (list(incomplete), "o")):
        if points:
            axes.plot(x[points], mean[points], marker, markersize=1.2 * font_size(), **hollow)


class Grid(NamedTuple):
    columns: list[Any]
    rows: list[Any]
    means: NDArray[np.float64]


def heat_map_chart(results: Results, plot: Plot) -> Chart | None:
    axes = str(plot.x), str(plot.by)
    every = grid_panels([measurable(sample, plot.y) for sample in results.samples], axes)
    panels = {
        title + sense_remark(own[0], plot.y): {"": own}
        for title, own in every.items()
        if any(sample.finished for sample in own)
    }
    shown, whole = limited(panels)
    grids = {title: {"": _grid(own[""], axes, plot.y)} for title, own in shown.items()}
    if not grids:
        return None
    label = axis_label(plot.y, results)
    notes = left_out_runs([sample for own in every.values() for sample in own], in_prose(label))
    labels = axis_label(axes[0], results), axis_label(axes[1], results)
    draw = partial(_draw_heat_map, label)
    return Chart(f"Mean {in_prose(label)}", *labels, grids, draw, whole, (5.2, 3.9), notes)


def _grid(samples: list[Sample], names: tuple[str, str], metric: str) -> Grid:
    cells = group_by(samples, lambda s: tuple(position_of(s, name) for name in names))
    columns, rows = (in_order({cell[axis] for cell in cells}) for axis in range(2))
    means = np.full((len(rows), len(columns)), np.nan)
    for (column, row), own in cells.items():
        if values := by_instance(own, metric, "mean"):
            means[rows.index(row), columns.index(column)] = fmean(values.values())
    return Grid(columns, rows, means)


def _draw_heat_map(label: str, axes: Axes, grids: Mapping[str, Grid], _: Styles) -> None:
    columns, rows, means = grids[""]
    image = axes.imshow(means, cmap="viridis", origin="lower", aspect="auto", interpolation="none")
    plain_numbers(axes.figure.colorbar(image, ax=axes, label=label).ax.yaxis)
    named_ticks(axes.xaxis, list(map(spell, columns)))
    named_ticks(axes.yaxis, list(map(spell, rows)))
    axes.grid(False)

    numbers = {
        cell: short_number(float(f"{mean:.3g}"))
        for cell, mean in np.ndenumerate(means)
        if np.isfinite(mean)
    }
    font, (width, height) = 0.9 * font_size(), size_of(axes)
    is_wide = max(map(width_of, numbers.values())) < 0.75 * width / len(columns)
    if is_wide and em() < 0.5 * height / len(rows):
        middle = 0.45 * np.nanmin(means) + 0.55 * np.nanmax(means)
        for (row, column), text in numbers.items():
            color = "white" if means[row, column] <= middle else "black"
            axes.text(column, row, text, ha="center", va="center", color=color, size=font)
