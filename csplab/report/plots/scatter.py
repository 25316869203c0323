"""One setting against another, with a point for each instance."""

from collections.abc import Mapping
from functools import partial
from math import inf
from statistics import median

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from csplab.config.report_options import Plot
from csplab.report.plots.axes import log_scale
from csplab.report.plots.canvas import Chart, Counts, Styles, font_size
from csplab.report.plots.wording import axis_label, counted, in_prose, sense_remark, shared
from csplab.report.results import Instance, Results, Sample, group_by
from csplab.report.statistics.criteria import Criterion

_WIDE = 50  # Values that differ by more than this factor get logarithmic axes.


def scatter_chart(results: Results, plot: Plot) -> Chart | None:
    sides = {
        name: {key: value for sample in samples for key, value in _medians(sample, plot.y).items()}
        for name, samples in group_by(results.samples, lambda sample: sample.name).items()
    }
    instances, notes = shared(sides, "instance")
    points = np.array([[own[instance] for instance in instances] for own in sides.values()], float)
    if len(sides) != 2 or not np.isfinite(points).any():
        return None
    if np.isinf(points).any():
        notes.append("On the dashed border: out of budget, or no answer.")
    label = axis_label(plot.y, results)
    title = f"Median {in_prose(label)} on each of {counted(len(instances), 'instance')}"
    if len(remarks := {sense_remark(sample, plot.y) for sample in results.samples}) == 1:
        label += remarks.pop()
    x_label, y_label = (f"{name}: {label}" for name in sides)
    draw, panels = partial(_draw, plot.scale), {"": {"": points}}
    return Chart(title, x_label, y_label, panels, draw, Counts(1, 1), (4.6, 4.6), notes)


def _medians(sample: Sample, metric: str) -> dict[Instance, float]:
    """By instance. A run that no test would give a score is infinitely bad."""
    criterion, medians = Criterion(metric), {}
    worst = sample.sign * inf if sample.is_in_own_units(metric) else inf
    for instance, records in group_by(sample.made, lambda record: record.instance).items():
        if criterion.is_result(sample) or not sample.is_quoted:
            has_score = (criterion.score(sample, own) not in (None, inf) for own in records)
            pairs = zip(records, has_score, strict=True)
            values = [sample.measure(own, metric) if counts else worst for own, counts in pairs]
            medians[sample.arm.instances.key, instance] = median(values)
    return medians


def _draw(scale: str, axes: Axes, curves: Mapping[str, NDArray[np.float64]], _: Styles) -> None:
    points = curves[""]
    finite = points[np.isfinite(points)]
    least = finite[finite > 0].min(initial=inf)
    if finite.min() >= 0 and least < inf and (scale == "log" or finite.max() > _WIDE * least):
        axes.set_xscale(**log_scale(finite))
        axes.set_yscale(**log_scale(finite))
    on_axis = axes.xaxis.get_transform()
    low, high = on_axis.transform(np.array([finite.min(), finite.max()]))
    margin = 0.06 * (high - low or 1)
    places = np.array([low - 1.6 * margin, low - margin, high + margin, high + 1.6 * margin])
    start, below, above, end = on_axis.inverted().transform(places)
    axes.plot([start, end], [start, end], color="0.5", linewidth=0.08 * font_size())
    for border in (own for own, side in ((below, -inf), (above, inf)) if side in points):
        for draw_line in (axes.axhline, axes.axvline):
            draw_line(border, color="0.5", linestyle="--", linewidth=0.08 * font_size())
    axes.plot(*points.clip(below, above), "o", markersize=0.5 * font_size(), alpha=0.7, mew=0)
    axes.set(xlim=(start, end), ylim=(start, end), box_aspect=1)
    axes.apply_aspect()  # Ticks are chosen for the square.
