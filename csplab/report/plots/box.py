"""Box plots."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from csplab.config.report_options import Plot
from csplab.report.draws import draws_of
from csplab.report.plots.axes import log_scale, plain_numbers
from csplab.report.plots.canvas import Chart, Styles, limited, short, shortened, size_of, width_of
from csplab.report.plots.wording import (
    axis_label,
    in_prose,
    left_out_runs,
    measurable,
    sense_remark,
    share_shown,
)
from csplab.report.results import Results

_LEAST_AXIS_INCHES = 1.4


class Box(NamedTuple):
    values: list[float]
    remark: str
    """After its name: how many of its runs it shows, unless that is all of them."""


def box_chart(results: Results, plot: Plot) -> Chart | None:
    metric = plot.y
    samples = [measurable(sample, metric) for sample in results.samples]
    panels: dict[str, dict[str, Box]] = {}
    for sample in samples:
        if sample.made:
            box = Box(draws_of(sample, metric), share_shown([sample]))
            title = sample.arm.instances.name + sense_remark(sample, metric)
            panels.setdefault(title, {})[sample.name] = box
    panels = {title: own for title, own in panels.items() if any(b.values for b in own.values())}
    if not panels:
        return None
    shown, whole = limited(panels)
    longest = max(len(short(n) + box.remark) for own in shown.values() for n, box in own.items())
    size = 3.4 + 0.08 * longest, max(1.6, 0.9 + 0.25 * max(map(len, shown.values())))
    label = axis_label(metric, results)
    draws = "a class's instance means, or of the runs on a single instance"
    title = f"Spread of {in_prose(label)}\nMedian, quartiles and range of {draws}."
    notes = left_out_runs(samples, in_prose(label))
    return Chart(title, label, "", shown, partial(_draw, plot.scale), whole, size, notes)


def _draw(scale: str, axes: Axes, boxes: Mapping[str, Box], styles: Styles) -> None:
    every = [value for box in boxes.values() for value in box.values]
    if scale == "log":
        axes.set_xscale(**log_scale(every))
    room, labels = size_of(axes)[0] - _LEAST_AXIS_INCHES, []
    for row, (name, (values, remark)) in enumerate(boxes.items()):
        labels.append(shortened(name, room - width_of(remark)) + remark)
        if values:
            least, lower, median, upper, most = np.percentile(values, [0, 25, 50, 75, 100])
            color, sides = styles[name].color, (row - 0.3, row + 0.3)
            axes.plot([least, lower, np.nan, upper, most], [row] * 5, "|-", color=color, lw=1)
            axes.fill_between([lower, upper], *sides, facecolor=(color, 0.3), edgecolor=color)
            axes.plot([median, median], sides, color="black", solid_capstyle="butt")
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.grid(False, axis="y")
    is_whole = all(value % 1 == 0 for value in every)
    plain_numbers(axes.xaxis, is_whole, taken=max(map(width_of, labels)))
