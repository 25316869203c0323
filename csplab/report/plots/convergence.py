"""Plots of the best cost or objective so far, against effort or time.

Across instances they average a score of the primal gap, so that none outweighs another by scale.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from csplab.config.report_options import Plot
from csplab.report.gaps import NO_ANSWER
from csplab.report.plots.axes import Curve, Line, draw_line
from csplab.report.plots.canvas import Chart, Styles, font_size, limited
from csplab.report.plots.wording import (
    averaged,
    axis_label,
    counted,
    lacking,
    left_out_runs,
    measurable,
    sense_remark,
    share_shown,
)
from csplab.report.results import Results, Sample, coverage, group_by
from csplab.report.traces import Traces, least_measurable, spent_by

_MOST_BANDS = 3
_POINTS = 200
_OPENING = 0.025  # The share of a linear axis whose steep descent may leave the frame.


def convergence_chart(results: Results, plot: Plot, unit: str) -> Chart | None:
    samples = [measurable(sample, "cost") for sample in results.samples]
    panels = {}
    for name, own in group_by(samples, lambda sample: sample.arm.instances.name).items():
        if answered := {sample.name: sample for sample in own if sample.finished}:
            panels[name + sense_remark(own[0], plot.y) + share_shown(own)] = answered
    if not panels:
        return None
    shown, whole = limited(panels)
    curves = {
        title: {n: _best_cost_curve(own[n], [*own.values()], unit, plot.scale) for n in own}
        for title, own in shown.items()
    }
    notes = left_out_runs(samples, results.noun)
    if any(own.best_known is not None for panel in curves.values() for own in panel.values()):
        notes.append(f"The gray line is the best known {results.noun}.")
    banded = plot.statistic == "mean" and max(map(len, curves.values())) <= _MOST_BANDS
    method = averaged("Mean (line) and range (band)" if banded else plot.statistic.capitalize())
    x_label, y_label = axis_label(unit, results), f"best {axis_label(plot.y, results)}"
    title = f"{y_label.capitalize()} so far\n{method}"
    return Chart(title, x_label, y_label, curves, partial(_draw, plot, banded), whole, notes=notes)


def _best_cost_curve(sample: Sample, panel: list[Sample], unit: str, scale: str) -> Curve:
    """Over the runs that end with an answer. Until its first one, a run counts as infinite."""
    is_settled = all(record.measure("solved") for record in sample.finished)  # So it would stay.
    grid = _grid_for(panel if is_settled else [sample], unit, scale)
    traces = sample.traces()
    if not len(traces.steps):
        return Curve(grid, *np.full((3, len(grid)), np.inf))
    _, first_steps, rows = np.unique(traces.run, return_index=True, return_inverse=True)
    costs = np.full((len(first_steps), len(grid)), np.inf)  # Each run's best at each point.
    np.minimum.at(costs, (rows, _cells_of(traces, unit, grid)), _falling(sample, traces))
    np.minimum.accumulate(costs, axis=1, out=costs)
    _, firsts, runs = np.unique(traces.instance[first_steps], return_index=True, return_counts=True)
    least, total, most = (how.reduceat(costs, firsts) for how in (np.minimum, np.add, np.maximum))
    best, mean, worst = (
        sample.sign * own.mean(axis=0) for own in (least, total / runs[:, None], most)
    )
    curve = Curve(grid, best, mean, worst) if sample.sign > 0 else Curve(grid, worst, mean, best)
    return curve._replace(sense=sample.sense, best_known=sample.arm.instances.best_known)


def _falling(sample: Sample, traces: Traces) -> NDArray[np.float64]:
    """Each improvement's cost or objective. One that is maximized is negated."""
    costs: NDArray[np.int64] = traces.steps["cost"]
    if not sample.sense:
        return costs.astype(float)
    # Counted from each run's last cost, since a large offset would swallow a float's digits.
    runs = [(sample.reference(record.instance), record.cost or 0) for record in traces.runs]
    last = np.array([cost for _, cost in runs])[traces.run]
    ends = np.array([sample.sign * own.value(cost) for own, cost in runs], float)
    scales = np.array([own.objective.scale if own.objective else 1 for own, _ in runs], float)
    values: NDArray[np.float64] = ends[traces.run] + (costs - last) / scales[traces.run]
    return values


def _grid_for(samples: list[Sample], unit: str, scale: str) -> NDArray[np.float64]:
    """Where curves are evaluated: from the start to the end of the longest run."""
    start = least_measurable(unit)
    end = max([start, *(spent_by(run, unit) for sample in samples for run in sample.finished)])
    if scale == "log":
        return np.geomspace(start, end, _POINTS)
    return np.linspace(0, end, _POINTS + 1)


def _cells_of(traces: Traces, unit: str, grid: NDArray[np.float64]) -> NDArray[np.intp]:
    """For each improvement, the first point of the grid at which it has been made."""
    return np.searchsorted(grid[:-1], traces.spent(unit), side="left")


def _draw(
    plot: Plot, banded: bool, axes: Axes, curves: Mapping[str, Curve], styles: Styles
) -> None:
    sense = next((curve.sense for curve in curves.values() if curve.sense), None)
    sign = -1 if sense == "maximize" else 1
    field = {"min": "least", "mean": "mean", "max": "most"}[plot.statistic]
    lines = {name: getattr(curve, field) for name, curve in curves.items()}
    ends = [line[-1] for line in lines.values()]
    if banded:
        ends = [(curve.least if sign > 0 else curve.most)[-1] for curve in curves.values()]
    if (known := next(iter(curves.values())).best_known) is not None:
        ends.append(known)
    lowest = min(sign * end for end in ends)  # Negated, a maximized objective falls like a cost.
    is_log = plot.scale == "log" and not sense  # An objective's 0 is no floor.
    axes.set_xscale(plot.scale)
    if is_log and lowest > 0:
        axes.set_yscale("log")
    elif is_log:
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
    if known is not None:
        axes.axhline(known, color="0.4", linewidth=0.08 * font_size())
    for name, curve in curves.items():
        draw_line(axes, Line(curve.x, lines[name]), styles[name])
        if banded:
            color = styles[name].color
            axes.fill_between(curve.x, curve.least, curve.most, color=color, alpha=0.15, lw=0)
    if plot.scale == "linear":
        highest = max(sign * line[int(_OPENING * len(line))] for line in lines.values())
        if lowest < highest < np.inf:
            margin = 0.08 * (highest - lowest)
            axes.set_ylim(*sorted([sign * (lowest - margin), sign * (highest + 3 * margin)]))
    elif is_log and lowest == 0:
        axes.set_ylim(-0.1, max(1, axes.get_ylim()[1]))


LADDER = np.array([0, *(10 ** (step / 5) for step in range(-5, 10))])
"""The ECDF's targets, as primal gaps: 0, and five to a decade from 0.1% to 63%."""

_SMALL_GAP = 3  # In percent. If a curve ends below it, a linear axis would hide the differences.


Score = Callable[[NDArray[np.float64]], NDArray[np.float64]]


def _targets_reached(gaps: NDArray[np.float64]) -> NDArray[np.float64]:
    return 100 * (1 - np.searchsorted(LADDER, gaps, side="left") / len(LADDER))


def pooled_chart(results: Results, plot: Plot, unit: str) -> Chart | None:
    """Each setting's mean primal gap or share of targets, on the instances that all have run on."""
    samples, is_ecdf = results.samples, plot.kind == "ecdf"
    scale, score = ("log", _targets_reached) if is_ecdf else (plot.scale, np.asarray)
    every, common = coverage(samples)
    if not common:
        return None
    grid, at_start = _grid_for(samples, unit, scale), score(np.array([NO_ANSWER]))[0]
    lines = {}
    for name, own in group_by(samples, lambda sample: sample.name).items():
        changes = sum(_changes(sample.on_instances(common), score, unit, grid) for sample in own)
        # Rounding removes what the sum of many small steps leaves of an exact 0.
        lines[name] = Line(grid, np.round(at_start + np.cumsum(changes) / len(common), 9) + 0)
    notes = lacking(len(every) - len(common), "instance")
    of_class = {sample.arm.instances.key: sample for sample in samples}
    if unanswered := sum(of_class[k].reference(i).least_found is None for k, i in common):
        notes.append(f"No run found an allowed assignment on {counted(unanswered, 'instance')}.")
    title, y_label = _wording(is_ecdf, counted(len(common), "instance"), results)
    shown, whole = limited({"": lines})
    draw = partial(_draw_scores, scale, not is_ecdf)
    return Chart(title, axis_label(unit, results), y_label, shown, draw, whole, notes=notes)


def _wording(is_ecdf: bool, instances: str, results: Results) -> tuple[str, str]:
    """The title, and the label of the vertical axis."""
    best = f"{results.best} known or found"
    if not is_ecdf:
        method = f"To {best}. A run that fails or has no answer yet counts 100%."
        return f"Mean primal gap over {instances}\n{method}", "primal gap (%)"
    method = (
        f"Each has {len(LADDER)} targets: primal gaps from {LADDER[-1]:.0f}% down to "
        f"{LADDER[1]:g}%, and {best}. A failed run reaches none."
    )
    return f"Targets reached on {instances}\n{method}", "targets reached (%)"


def _changes(sample: Sample, score: Score, unit: str, grid: NDArray[np.float64]) -> NDArray[Any]:
    """By how much its instances' mean scores change, in sum, at each point of the grid."""
    traces = sample.traces()
    runs = np.bincount(np.array([record.instance for record in traces.runs], np.int64))
    before, after = traces.gaps(sample.references)
    steps = (score(after) - score(before)) / runs[traces.instance]
    return np.bincount(_cells_of(traces, unit, grid), steps, len(grid))


def _draw_scores(
    scale: str, magnify_zero: bool, axes: Axes, lines: Mapping[str, Line], styles: Styles
) -> None:
    """A logarithmic axis starts shortly before the first curve moves."""
    axes.set(xscale=scale, ylim=(-3, 103))
    start, lowest = 0, min(line.y[-1] for line in lines.values())
    if scale == "log":
        moves = [int(np.argmax(y != y[0])) for _, y in lines.values() if y[-1] != y[0]]
        start = max(0, min(moves, default=0) - 10)
        if magnify_zero and lowest < _SMALL_GAP:
            axes.set_yscale("symlog", linthresh=1, linscale=0.5)
            axes.set_ylim(lowest - 0.1 - lowest / 4, 1.2 * NO_ANSWER)
    for name, (x, y) in lines.items():
        draw_line(axes, Line(x[start:], y[start:]), styles[name])
