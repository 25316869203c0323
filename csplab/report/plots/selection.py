"""Picks the plots that suit an experiment. It does not load Matplotlib, which is slow to."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from csplab.config.report_options import Plot, parameter_values
from csplab.model.parameters import name_with
from csplab.report.analysis import Analysis
from csplab.report.results import Results, Sample, by_class, group_by
from csplab.report.tables.table import as_cell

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
        yield Plot(kind="convergence", x=results.unit, y="primal_gap", scale="log")
        yield Plot(kind="ecdf")
        if len(names) > 1:
            yield Plot(kind="profile")
    if instances >= _FEWEST_INSTANCES:
        yield Plot(kind="critical-difference")


_FEWEST_VALUES = 3


def swept_numbers(results: Results) -> list[str]:
    """The parameters, of algorithms and of generators, that a sweep gives several numbers."""
    values = {(k, v) for s in results.samples for k, v in s.swept.items() if is_number(v)}
    counts = Counter(name for name, _ in values)
    swept = dict.fromkeys(name for sample in results.samples for name in sample.swept)
    names = [name for name in swept if counts[name] > 1]
    classes = {sample.arm.instances.key: sample for sample in results.samples}.values()
    for name in dict.fromkeys(name for s in classes for name in s.arm.instances.parameters):
        having = [s for s in classes if is_number(s.arm.instances.parameters.get(name))]
        sizes = Counter(panel_of(sample, name) for sample in having).values()
        # Two classes in a long list may differ in one parameter by chance.
        if sizes and (min(sizes) > 1 or max(sizes) > 2):
            names.append(name)
    return names


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def position_of(sample: Sample, axis: str) -> Any:
    """None if it has no such parameter."""
    return as_cell(parameter_values(sample.arm).get(axis))


def panel_of(sample: Sample, *axes: str) -> str:
    """The class's name, without the parameters that are on the axes."""
    drawn = sample.arm.instances
    if drawn.parameters.keys() & axes:
        # A name that lists parameters leaves out the defaults, and so does the title.
        is_listed = drawn.name.startswith(f"{drawn.family} ")
        shown = (k for k in drawn.parameters if f" {k}=" in drawn.name or not is_listed)
        return name_with(drawn.family, {k: drawn.parameters[k] for k in shown if k not in axes})
    return drawn.family if drawn.properties.keys() & axes else drawn.name


def is_grid_search(results: Results, x: str, by: str) -> bool:
    """Whether the study is all about these two: each panel crosses three or more values of each."""
    panels = grid_panels(results.samples, (x, by)).values()
    return sum(map(len, panels)) == len(results.samples) and all(
        len({position_of(sample, name) for sample in samples}) >= _FEWEST_VALUES
        for samples in panels
        for name in (x, by)
    )


def grid_panels(samples: list[Sample], axes: tuple[str, str]) -> dict[str, list[Sample]]:
    panels: dict[str, list[Sample]] = {}
    for sample in samples:
        if None not in map(parameter_values(sample.arm).get, axes):
            others = {name: value for name, value in sample.swept.items() if name not in axes}
            parts = name_with(sample.arm.label, others), panel_of(sample, *axes)
            panels.setdefault(" on ".join(filter(None, parts)), []).append(sample)
    return panels
