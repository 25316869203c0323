"""How soon the target is reached: its distribution, the cactus plot and the performance profile."""

from collections import Counter
from collections.abc import Mapping
from functools import partial
from statistics import median

import numpy as np
from matplotlib.axes import Axes

from csplab.report.plots.axes import Line, draw_line, plain_numbers
from csplab.report.plots.canvas import Chart, Styles, limited
from csplab.report.plots.wording import axis_label, counted, in_prose, shared, some_names
from csplab.report.results import Instance, Results
from csplab.report.statistics.targets import Attempts, Target, describe_target, targets_of
from csplab.report.traces import least_measurable

_POINTS = 1000


def time_to_target_chart(results: Results, attempts: list[Attempts], unit: str) -> Chart | None:
    panels: dict[str, dict[str, Attempts]] = {}
    for own in attempts:
        panels.setdefault(own.sample.arm.instances.name, {})[own.sample.name] = own
    reached = {t: p for t, p in panels.items() if any(own.reached.any() for own in p.values())}
    missed = some_names(title for title in panels if title not in reached)
    notes = [f"No run reached the target on {missed}."] if missed else []
    shown, whole = limited(reached or panels)
    targets = targets_of(results)
    lines = {_with_target(t, p, targets): _distributions(p, unit) for t, p in shown.items()}
    title = (
        f"Runs that have reached the target\nThe target is {describe_target(results)}. "
        "Kaplan-Meier estimate, with cut-off runs censored. A failed run never reaches it."
    )
    labels = axis_label(unit, results), "runs at the target (%)"
    return Chart(title, *labels, lines, _draw_shares, whole, notes=notes)


def _with_target(
    title: str, panel: Mapping[str, Attempts], targets: Mapping[Instance, Target]
) -> str:
    """A class's name, and its target if all its instances have the same."""
    keys = {(a.sample.arm.instances.key, run.instance) for a in panel.values() for run in a.runs}
    shown = {targets[key].shown if key in targets else None for key in keys}
    return title if len(shown) > 1 or None in shown else f"{title}, target {shown.pop()}"


def _distributions(panel: Mapping[str, Attempts], unit: str) -> dict[str, Line]:
    """All start together at 0%, and each goes on for as long as any of its runs does."""
    floor = least_measurable(unit)
    spent = {name: np.fmax(floor, own.spent(unit)) for name, own in panel.items()}
    firsts = [spent[name][own.reached].min() for name, own in panel.items() if own.reached.any()]
    start = min(firsts or [times.max() for times in spent.values()]) / 1.5
    last = 1.1 * max(times.max() for times in spent.values())
    lines = {}
    for name, own in panel.items():
        times, shares = own.distribution(unit)
        end = last if own.reached.all() else max(1.5 * start, spent[name].max())
        x = np.clip([start, *np.fmax(floor, times), end], start, end)
        lines[name] = Line(x, 100 * np.array([0, *shares, shares[-1]]))
    return lines


def cactus_chart(results: Results, attempts: list[Attempts], unit: str) -> Chart | None:
    times = _times_to_target(attempts, unit)
    instances, notes = shared(times, "instance")
    lines = {}
    for name, own in times.items():
        medians = np.sort([median(own[instance].values()) for instance in instances])
        reached = medians[medians < np.inf]
        lines[name] = Line(np.arange(1, len(reached) + 1), reached)
    if not any(len(line.x) for line in lines.values()):
        return None
    if never := [name for name, line in lines.items() if not len(line.x)]:
        notes.insert(0, f"At the target on no instance: {some_names(never)}.")
    title = (
        "Instances on which the median run reaches the target\n"
        f"The target is {describe_target(results)}. Lower and further right is better."
    )
    shown, whole = limited({"": {name: line for name, line in lines.items() if len(line.x)}})
    labels = f"instances, out of {len(instances):,}", axis_label(unit, results)
    draw = partial(_draw_cactus, len(instances))
    return Chart(title, *labels, shown, draw, whole, notes=notes)


def profile_chart(results: Results, attempts: list[Attempts], unit: str) -> Chart | None:
    """Dolan and Moré's. Each repetition on an instance is a problem, and a share of its weight."""
    times = {
        name: {(i, number): time for i, runs in own.items() for number, time in runs.items()}
        for name, own in _times_to_target(attempts, unit).items()
    }
    problems, notes = shared(times, "run")
    if not problems:
        return None
    repetitions = Counter(instance for instance, _ in problems)
    weights = np.array([100 / repetitions[instance] for instance, _ in problems]) / len(repetitions)
    spent = np.array([[own[problem] for problem in problems] for own in times.values()])
    ratios = np.divide(spent, spent.min(axis=0), np.full_like(spent, np.inf), where=spent < np.inf)

    end = 2 * ratios[ratios < np.inf].max(initial=1)
    lines = {}
    for name, own in zip(times, ratios, strict=True):
        order = np.argsort(own)
        steps = np.unique([1, *own[own < np.inf], end])
        within = np.searchsorted(own[order], steps, side="right")
        lines[name] = Line(steps, np.concatenate([[0], np.cumsum(weights[order])])[within])
    title = (
        f"Performance profile over {counted(len(repetitions), 'instance')}\n"
        f"The target is {describe_target(results)}. A run is compared with the fastest "
        "setting's on the same instance and seed. Higher is better."
    )
    shown, whole = limited({"": lines})
    quantity = in_prose(axis_label(unit, results))
    labels = f"τ, {quantity} to target as a multiple of the best", "runs within τ (%)"
    return Chart(title, *labels, shown, _draw_shares, whole, notes=notes)


def _times_to_target(
    attempts: list[Attempts], unit: str
) -> dict[str, dict[Instance, dict[int, float]]]:
    """By setting, instance and repetition. A run that did not reach the target takes forever."""
    found: dict[str, dict[Instance, dict[int, float]]] = {}
    for own in attempts:
        key, instances = own.sample.arm.instances.key, found.setdefault(own.sample.name, {})
        times = np.where(own.reached, np.fmax(least_measurable(unit), own.spent(unit)), np.inf)
        for run, time in zip(own.runs, times.tolist(), strict=True):
            instances.setdefault((key, run.instance), {})[run.repetition] = time
    return found


def _draw_shares(axes: Axes, lines: Mapping[str, Line], styles: Styles) -> None:
    axes.set(xscale="log", ylim=(-3, 103), xmargin=0.02)
    for name, (x, y) in lines.items():
        even = np.geomspace(x[0], x[-1], _POINTS)  # So that the markers are evenly spaced too.
        heights = y[np.searchsorted(x, even, side="right") - 1]
        draw_line(axes, Line(even, heights), styles[name], drawstyle="steps-post")


def _draw_cactus(instances: int, axes: Axes, lines: Mapping[str, Line], styles: Styles) -> None:
    axes.set(yscale="log", xlim=(0, 1.02 * instances))
    plain_numbers(axes.xaxis, whole=True)
    for name, line in lines.items():
        draw_line(axes, line, styles[name], mark_all=True)
