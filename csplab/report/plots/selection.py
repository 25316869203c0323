"""Picks the plots that suit an experiment."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from matplotlib.figure import Figure

from csplab.config.report_options import Appearance, Plot
from csplab.model.parameters import name_with
from csplab.report.analysis import Analysis
from csplab.report.plots.box import box_chart
from csplab.report.plots.canvas import Chart
from csplab.report.plots.convergence import convergence_chart, ecdf_chart, primal_gap_chart
from csplab.report.plots.critical_difference import critical_difference_chart
from csplab.report.plots.layout import draw_chart
from csplab.report.plots.omissions import is_property
from csplab.report.plots.palette import styles_of
from csplab.report.plots.paving import paving_figure, stored_thumbnails
from csplab.report.plots.sweep import heat_map_chart, is_grid_search, sweep_chart, swept_numbers
from csplab.report.plots.target import cactus_chart, profile_chart, time_to_target_chart
from csplab.report.plots.traces import Traces
from csplab.report.results import Results, Sample, by_class
from csplab.report.statistics.criteria import shared_unit

_FEWEST_INSTANCES = 5
_OF_TARGETS = {
    "time-to-target": time_to_target_chart,
    "cactus": cactus_chart,
    "profile": profile_chart,
}


def drawings(analysis: Analysis) -> Iterator[tuple[str, Callable[[], Figure]]]:
    """The stem of each plot's files, and what draws it."""
    results, options = analysis.results, analysis.results.options.report
    chosen = _with_settings(results, options.plot_settings)
    defaults = _suitable(analysis, chosen) if options.default_plots else []
    restyled = {plot.unstyled(): plot for plot in reversed(options.plots)}
    stems: list[str] = []
    traces = Traces()
    for plot in dict.fromkeys([*(restyled.get(plot, plot) for plot in defaults), *options.plots]):
        stems.append(stem := stem_of(plot))
        appearance = options.appearance_of(plot)
        if chart := chart_of(analysis, plot, traces):
            numbered = f"{stem}-{stems.count(stem)}" if stems.count(stem) > 1 else stem
            styles = styles_of(results, plot.x if plot.kind == "sweep" else None)
            yield numbered, partial(draw_chart, chart, styles, appearance)
    if thumbnails := stored_thumbnails(chosen):
        yield "paving", partial(paving_figure, thumbnails, options.appearance_of(Appearance()))


def stem_of(plot: Plot) -> str:
    parts = [plot.kind, plot.x, plot.by, plot.y.replace("/", "-per-"), plot.statistic]
    stem = "-".join(part for part in parts if part and part not in ("cost", "mean"))
    return re.sub(r"[^\w-]", "_", stem)


def _suitable(analysis: Analysis, results: Results) -> Iterator[Plot]:
    if analysis.results.decides:
        yield from (Plot(kind="cactus"), Plot(kind="profile"))
        return
    efforts = dict.fromkeys(s.arm.setting.effort for s in results.samples if not s.is_quoted)
    yield from (Plot(kind="convergence", x=x, scale="log") for x in (*efforts, "seconds"))
    swept = swept_numbers(results)
    yield from (Plot(kind="sweep", x=x) for x in swept)
    if len(swept) > 1 and is_grid_search(results, swept[0], swept[1]):
        yield Plot(kind="heat-map", x=swept[0], by=swept[1])
    names = {sample.name for sample in results.samples}
    costs = {record.cost for sample in results.samples for record in sample.finished}
    if len(names) > 1 and len(costs) > 1 and not (swept and all(s.swept for s in results.samples)):
        yield Plot(kind="box")
    classes = by_class(results)
    instances = sum(max(s.arm.instance_count for s in samples) for samples in classes)
    if "solved" in analysis.tables or results.options.report.target is not None:
        yield Plot(kind="time-to-target")
        if instances >= _FEWEST_INSTANCES:
            yield Plot(kind="cactus")
    if len(classes) > 1 or instances >= _FEWEST_INSTANCES:
        yield Plot(kind="convergence", x=shared_unit(results), y="primal_gap", scale="log")
        yield Plot(kind="ecdf")
        if len(names) > 1:
            yield Plot(kind="profile")
    if instances >= _FEWEST_INSTANCES:
        yield Plot(kind="critical-difference")


def chart_of(analysis: Analysis, plot: Plot, traces: Traces) -> Chart | None:
    """None if no run has anything to show in it."""
    settings = analysis.results.options.report.appearance_of(plot).settings
    results = _with_settings(analysis.results, settings).having(plot.y)
    if plot.kind in ("convergence", "ecdf"):  # A quoted run has no trace.
        results = replace(results, samples=[s for s in results.samples if not s.is_quoted])
    if not results.samples:
        return None
    if plot.y == "cost" and results.has_objective:
        plot = plot.model_copy(update={"y": results.main_metric})
    unit = plot.x or shared_unit(results)
    if plot.kind in _OF_TARGETS:
        attempts = [own for own in analysis.attempts if _is_chosen(own.sample, settings)]
        return _OF_TARGETS[plot.kind](analysis.results, attempts, unit)
    if plot.kind == "critical-difference":
        return critical_difference_chart(analysis, plot.y, {s.name for s in results.samples})
    if is_property(plot.y, results.samples):
        results = _as_one_setting(results)
    match plot.kind:
        case "convergence" if plot.y == "primal_gap":
            return primal_gap_chart(results, unit, plot.scale, traces)
        case "convergence":
            return convergence_chart(results, plot, traces)
        case "ecdf":
            return ecdf_chart(results, unit, traces)
        case "sweep":
            return sweep_chart(results, plot)
        case "heat-map":
            return heat_map_chart(results, plot)
    return box_chart(results, plot.y, plot.scale)


def _with_settings(results: Results, settings: tuple[str, ...] | None) -> Results:
    taken = [sample for sample in results.samples if sample.skipped < sample.arm.size]
    return replace(results, samples=[s for s in taken if _is_chosen(s, settings)])


def _is_chosen(sample: Sample, settings: tuple[str, ...] | None) -> bool:
    """In a comparison of experiments, a setting also matches by its name in its own one."""
    if settings is None:
        return True
    labels = sample.arm.label, sample.stored.label
    return any(label in settings or name_with(label, sample.swept) in settings for label in labels)


def _as_one_setting(results: Results) -> Results:
    """A property of the instances is the same for every setting, so it is drawn once."""
    samples = [s._replace(arm=s.arm._replace(label=""), swept={}) for s in results.samples]
    return replace(results, samples=samples)
