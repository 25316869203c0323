"""Picks the plots that suit an experiment. It does not load Matplotlib, which is slow to."""

import re
from collections.abc import Iterator
from dataclasses import replace

from csplab.config.report_options import Plot
from csplab.report.analysis import Analysis
from csplab.report.plots.swept import is_grid_search, swept_numbers
from csplab.report.results import Results, by_class, group_by
from csplab.report.statistics.criteria import shared_unit

_FEWEST_INSTANCES = 5


def chosen_plots(analysis: Analysis) -> Iterator[tuple[str, Plot | None]]:
    """Each with the stem of its files. None stands for the pavings."""
    options = analysis.results.options.report
    chosen = shown_in(analysis.results, options.plot_settings)
    defaults = _suitable(analysis, chosen) if options.default_plots and chosen.samples else []
    restyled = {plot.unstyled(): plot for plot in reversed(options.plots)}
    stems: list[str] = []
    for plot in dict.fromkeys([*(restyled.get(plot, plot) for plot in defaults), *options.plots]):
        stems.append(stem := stem_of(plot))
        yield f"{stem}-{stems.count(stem)}" if stems.count(stem) > 1 else stem, plot
    if any(sample.arm.instances.is_numeric for sample in chosen.samples):
        yield "paving", None


def shown_in(results: Results, settings: tuple[str, ...] | None) -> Results:
    taken = [sample for sample in results.samples if sample.skipped < sample.arm.size]
    return replace(results, samples=taken).of_settings(settings)


def stem_of(plot: Plot) -> str:
    parts = [plot.kind, plot.x, plot.by, plot.y.replace("/", "-per-"), plot.statistic]
    stem = "-".join(part for part in parts if part and part not in ("cost", "mean"))
    return re.sub(r"[^\w-]", "_", stem)


def _suitable(analysis: Analysis, results: Results) -> Iterator[Plot]:
    if analysis.results.decides:
        yield from (Plot(kind="cactus"), Plot(kind="profile"))
        return
    # A unit of effort means the same only within an algorithm, or where budgets are given in it.
    settings = [sample.arm.setting for sample in results.samples if not sample.is_quoted]
    is_timed = any("seconds" in setting.budget for setting in settings)
    is_one_algorithm = len({setting.algorithm for setting in settings}) == 1
    efforts = [
        unit
        for unit, own in group_by(settings, lambda setting: setting.effort).items()
        if all(unit in s.budget for s in own) or is_one_algorithm or not is_timed
    ]
    units = ["seconds", *efforts] if is_timed else [*efforts, "seconds"]
    yield from (Plot(kind="convergence", x=x, scale="log") for x in units)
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
