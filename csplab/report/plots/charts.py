"""Makes the chart of each kind of plot."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from matplotlib.figure import Figure

from csplab.config.report_options import AGAINST_EFFORT, Appearance, Plot
from csplab.report.analysis import Analysis, analyze
from csplab.report.plots.box import box_chart
from csplab.report.plots.canvas import Chart, styles_of
from csplab.report.plots.convergence import convergence_chart, pooled_chart
from csplab.report.plots.critical_difference import critical_difference_chart
from csplab.report.plots.layout import draw_chart
from csplab.report.plots.paving import paving_figure, stored_thumbnails
from csplab.report.plots.scatter import scatter_chart
from csplab.report.plots.selection import shown_in
from csplab.report.plots.sweep import heat_map_chart, sweep_chart
from csplab.report.plots.target import cactus_chart, profile_chart, time_to_target_chart
from csplab.report.plots.wording import counting, is_property
from csplab.report.results import Results

_OF_METRICS = {
    "sweep": sweep_chart,
    "heat-map": heat_map_chart,
    "scatter": scatter_chart,
    "box": box_chart,
}
_OF_TARGETS = {
    "time-to-target": time_to_target_chart,
    "cactus": cactus_chart,
    "profile": profile_chart,
}


def drawing(analysis: Analysis, plot: Plot | None) -> Callable[[], Figure] | None:
    """A `plot` of None is the pavings. The result is None if no run has anything to show."""
    results, options = analysis.results, analysis.results.options.report
    appearance = options.appearance_of(plot or Appearance())
    if plot is None:
        thumbnails = stored_thumbnails(shown_in(results, appearance.settings))
        return partial(paving_figure, thumbnails, appearance) if thumbnails else None
    chart = chart_of(analysis, plot)
    styles = styles_of(results, plot.x if plot.kind == "sweep" else None)
    return chart and partial(draw_chart, chart, styles, appearance)


def chart_of(analysis: Analysis, plot: Plot) -> Chart | None:
    if plot.instances:
        if not (narrowed := _on_instances(analysis.results, plot.instances)).samples:
            return None
        analysis = analyze(narrowed)  # Ranks and targets are of those alone.
    settings = analysis.results.options.report.appearance_of(plot).settings
    results = shown_in(analysis.results, settings).having(plot.y)
    if not results.samples:
        return None
    if plot.y == "cost" and results.has_objective:
        plot = plot.model_copy(update={"y": results.main_metric})
    if plot.kind in AGAINST_EFFORT:
        return _against_effort(analysis, results, plot)
    if plot.kind == "critical-difference":
        return critical_difference_chart(analysis, plot.y, {s.name for s in results.samples})
    if is_property(plot.y, results.samples):  # It is the same for every setting.
        unnamed = [s._replace(arm=s.arm._replace(label=""), swept={}) for s in results.samples]
        results = replace(results, samples=unnamed)
    return _OF_METRICS[plot.kind](results, plot)


def _against_effort(analysis: Analysis, shown: Results, plot: Plot) -> Chart | None:
    unit = plot.x or shown.unit
    traced = [sample for sample in shown.samples if sample.made and not sample.is_quoted]
    samples, notes = counting(unit, traced)
    if not samples:
        return None
    if plot.kind in _OF_TARGETS:
        arms = {id(sample.arm) for sample in samples}
        attempts = [own for own in analysis.attempts if id(own.sample.arm) in arms]
        chart = _OF_TARGETS[plot.kind](analysis.results, attempts, unit)
    else:
        make = pooled_chart if plot.kind == "ecdf" or plot.y == "primal_gap" else convergence_chart
        chart = make(replace(shown, samples=samples), plot, unit)
    return chart and chart._replace(notes=[*chart.notes, *notes])


def _on_instances(results: Results, names: tuple[str, ...]) -> Results:
    """In that order, and without what is about the others."""
    found = (s for name in names for s in results.samples if name in s.arm.instances.known_as)
    table = "decisions" if results.decides else None
    report = results.options.report.model_copy(update={"table": table, "columns": None})
    options = results.options.model_copy(update={"published": [], "report": report})
    return Results(options, list({id(s): s for s in found}.values()), results.origins)
