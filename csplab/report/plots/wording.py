"""A plot's words: plain names for metrics and parameters, and notes on what it leaves out."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from math import isfinite
from typing import TypeVar

from csplab.algorithms import ALGORITHMS
from csplab.model.outcome import OBJECTIVE, OBJECTIVE_BOUND
from csplab.report.plots.canvas import short
from csplab.report.results import Results, Sample, has_answer, some_of
from csplab.store.records import Record

_LABELS = {
    "seconds": "time (s)",
    "seconds_to_best": "time to the best {noun} (s)",
    "setup_seconds": "setup time (s)",
    "solved": "runs solved (%)",
    "gap": "gap (%)",
    "primal_gap": "primal gap (%)",
    "primal_integral": "primal integral (%)",
    "best_known": "best known {noun}",
    "budget_seconds": "time budget (s)",
    "budget_target": "target {noun}",
    "n": "size n",
    "d": "domain size d",
    "p1": "constraint density p1",
    "p2": "constraint tightness p2",
    "kappa": "constrainedness κ",
    "degree": "mean degree",
    "tenure": "tabu tenure (moves)",
    "t0": "start temperature t0",
    "l0": "first plateau's length l0 (proposals)",
    "A": "cooling rate A",
    "pc": "chance of crossover pc",
    "pm": "chance of mutation pm",
    "pm_final": "final chance of mutation",
    "alpha": "chance of the best region, alpha",
    "beta": "chance of the best two regions, beta",
    "epsilon": "precision epsilon",
    "k_min": "fewest variables freed",
    "k_max": "most variables freed",
    "checks": "constraint checks",
}


def axis_label(name: str, results: Results) -> str:
    """For a metric, a ratio of two, a unit of effort or a parameter. A user's stays as typed."""
    if "/" in name:
        return " / ".join(axis_label(part, results) for part in name.split("/", 1))
    if any(_is_users_own(name, sample) for sample in results.samples):
        return name
    if results.samples[0].is_in_own_units(name):
        nouns = {"objective" if sample.sense else "cost" for sample in results.samples}
        noun = " or ".join(sorted(nouns))
        return f"bound on the {noun}" if name == OBJECTIVE_BOUND else noun
    if name in _LABELS:
        return _LABELS[name].format(noun=results.noun)
    if name.startswith("budget_"):
        return f"budget ({name.removeprefix('budget_')})"
    return name.replace("_", " ")


def sense_remark(sample: Sample, metric: str) -> str:
    """What follows a panel's title, to say which way an objective is better."""
    return f" ({sample.sense}d)" if sample.sense and sample.is_in_own_units(metric) else ""


def _is_users_own(name: str, sample: Sample) -> bool:
    drawn, setting = sample.arm.instances, sample.arm.setting
    if drawn.plugin and name != "best_known" and name in {*drawn.parameters, *drawn.properties}:
        return True
    if name in (OBJECTIVE, OBJECTIVE_BOUND) and name in setting.parameters:  # A command's.
        return True
    return bool(setting.plugin) and name in {*setting.parameters, *setting.counters}


def in_prose(label: str) -> str:
    """An axis label without its unit."""
    return re.sub(r" \((s|%)\)", "", label)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def averaged(statistics: str) -> str:
    return f"{statistics} of an instance's runs, averaged over a class's instances."


T = TypeVar("T")

_MOST_NAMED = 3
_LONGEST_NAME = 30
_SCORED_ON_FAILURE = ("solved", "primal_gap", "primal_integral")


def is_property(metric: str, samples: Iterable[Sample]) -> bool:
    """Whether it is a figure of the instances, on which no run has any bearing."""
    return any(metric in sample.arm.instances.properties for sample in samples)


def measurable(sample: Sample, metric: str) -> Sample:
    """With the runs that have a value as `finished`, and those that are left out as `failed`."""
    if metric in ("cost", sample.objective_name):  # The usual one, and much quicker this way.
        answered = [record for record in sample.finished if record.cost is not None]
        others = [record for record in sample.finished if record.cost is None]
        return sample._replace(finished=answered, failed=others + sample.failed)
    counts_failures = metric in _SCORED_ON_FAILURE or is_property(metric, [sample])
    shown: list[Record] = []
    left_out: list[Record] = []
    for record in sample.made:
        is_counted = counts_failures or not record.failed
        has_value = is_counted and isfinite(sample.measure(record, metric))
        (shown if has_value else left_out).append(record)
    return sample._replace(finished=shown, failed=left_out)


def left_out_runs(samples: list[Sample], quantity: str) -> list[str]:
    """A note on what `measurable` has left out of these samples, if anything."""
    causes: Counter[str] = Counter()
    for record in (record for sample in samples for record in sample.failed):
        if record.failed:
            causes["that failed"] += 1
        else:
            causes[f"with no finite {quantity}" if has_answer(record) else "without an answer"] += 1
    parts = [f"{counted(count, 'run')} {cause}" for cause, count in sorted(causes.items())]
    names = some_names(sample.name for sample in samples if sample.failed)
    return [f"Left out: {' and '.join(parts)}, of {names}."] if causes else []


def share_shown(samples: list[Sample]) -> str:
    """A remark to follow a name, if `measurable` has left out any run of these samples."""
    shown, runs = sum(len(s.finished) for s in samples), sum(len(s.made) for s in samples)
    return f" ({shown:,} of {runs:,} runs)" if shown < runs else ""


def counting(unit: str, samples: list[Sample]) -> tuple[list[Sample], list[str]]:
    """Those that can be drawn against this unit, and a note on the others.

    An outside solver's nodes are not ours, nor another's, so it is drawn in them only alone.
    """
    kept: list[Sample] = []
    others: list[Sample] = []
    is_alone = len({sample.arm.setting.algorithm for sample in samples}) == 1
    for sample in samples:
        built_in = ALGORITHMS.get((setting := sample.arm.setting).algorithm)
        is_outside = built_in and not (built_in.limits_effort or setting.plugin or is_alone)
        counts = unit == "seconds" or (unit == setting.effort and not is_outside)
        (kept if counts else others).append(sample)
    names = some_names(sample.name for sample in others)
    return kept, [f"Not counted in {unit}: {names}."] if others else []


def shared(values: Mapping[str, Mapping[T, object]], noun: str) -> tuple[list[T], list[str]]:
    """The instances or runs that every setting has, and a note on the others."""
    every = dict.fromkeys(key for own in values.values() for key in own)
    common = [key for key in every if all(key in own for own in values.values())]
    return common, lacking(len(every) - len(common), noun)


def lacking(count: int, noun: str) -> list[str]:
    return [f"Left out: {counted(count, noun)} that some setting lacks."] if count else []


def some_names(names: Iterable[str]) -> str:
    return some_of([short(name, _LONGEST_NAME) for name in dict.fromkeys(names)], ", ", _MOST_NAMED)
