"""Which runs a plot can show, and the notes on those that it leaves out."""

from collections import Counter
from collections.abc import Iterable, Mapping
from math import isfinite
from typing import TypeVar

from csplab.algorithms import ALGORITHMS
from csplab.report.plots.canvas import short
from csplab.report.plots.wording import counted
from csplab.report.results import Sample, has_answer
from csplab.store.records import Record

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


def left_out_runs(samples: Iterable[Sample], quantity: str) -> list[str]:
    """A note on what `measurable` has left out of these samples, if anything."""
    causes: Counter[str] = Counter()
    names: Counter[str] = Counter()
    for sample in samples:
        for record in sample.failed:
            if record.failed:
                causes["that failed"] += 1
            elif not has_answer(record):
                causes["without an answer"] += 1
            else:
                causes[f"with no finite {quantity}"] += 1
            names[sample.name] += 1
    if not causes:
        return []
    parts = [f"{counted(count, 'run')} {cause}" for cause, count in sorted(causes.items())]
    most_first = some_names(name for name, _ in names.most_common())
    return [f"Left out: {' and '.join(parts)}, of {most_first}."]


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
    if len(common) == len(every):
        return common, []
    return common, [f"Left out: {counted(len(every) - len(common), noun)} that some setting lacks."]


def some_names(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    named = ", ".join(short(name, _LONGEST_NAME) for name in distinct[:_MOST_NAMED])
    more = len(distinct) - _MOST_NAMED
    return f"{named} and {more:,} more" if more > 0 else named
