"""An experiment's stored runs, grouped and named as reports show them."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from math import inf, isfinite, lcm
from typing import Any, NamedTuple, TypeVar

import numpy as np

from csplab.config.reader import Options
from csplab.config.report_options import GAPS, PRIMAL_INTEGRAL, objective_name
from csplab.model.outcome import (
    LOWER_BOUND,
    OBJECTIVE,
    OBJECTIVE_BOUND,
    Status,
    StopReason,
    has_bound,
)
from csplab.model.parameters import name_with
from csplab.plan.runs import Arm, Run, distinct, swept_by_label
from csplab.report.gaps import NO_ANSWER, Reference, References, answer_of, unit_shared_by
from csplab.report.traces import Traces, spent_by
from csplab.store.database import Store
from csplab.store.records import Record

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

Instance = tuple[str, int]
"""A class's key, and a number within the class."""


class Sample(NamedTuple):
    """The stored runs of one arm. `with_references` fills in those that all share."""

    arm: Arm
    swept: dict[str, Any]
    """The values that set this arm apart from others with its label."""
    finished: list[Record]
    failed: list[Record]
    store: Store
    stored: Arm
    """The arm as the store has it. Comparing experiments renames the other."""
    references: References = References()
    """Each instance's best cost, which all the samples of a class share."""
    integrals: Callable[[], dict[tuple[int, int], float]] = dict
    """By instance and repetition, each run's primal integral. Its first call reads the traces."""
    objective_name: str = OBJECTIVE
    """The objective's name as a metric. It differs if a user's counter has the usual one."""
    skipped: int = 0
    """How many of its runs are unsupported. No table or test knows of those."""

    def traces(self) -> Traces:
        return Traces(self.store, self.stored, self.made)

    def run_of(self, record: Record) -> Run:
        return Run(self.stored._replace(label=self.arm.label), record.instance, record.repetition)

    @property
    def name(self) -> str:
        return name_with(self.arm.label, self.swept) + (" (quoted)" if self.is_quoted else "")

    def place_among(self, settings: Sequence[str]) -> int | None:
        """In a comparison of experiments, a setting also matches by its name in its own one."""
        labels = self.arm.label, self.stored.label
        own = {*labels, *(name_with(label, self.swept) for label in labels)}
        return next((place for place, name in enumerate(settings) if name in own), None)

    @property
    def is_quoted(self) -> bool:
        return self.arm.setting.quoted is not None

    @property
    def made(self) -> list[Record]:
        return self.finished + self.failed

    def on_instances(self, instances: Set[Instance]) -> "Sample":
        key = self.arm.instances.key
        finished = [record for record in self.finished if (key, record.instance) in instances]
        failed = [record for record in self.failed if (key, record.instance) in instances]
        return self._replace(finished=finished, failed=failed)

    def split_by_instance(self) -> list["Sample"]:
        parts = [self._replace(finished=[], failed=[]) for _ in range(self.arm.instance_count)]
        for record in self.finished:
            parts[record.instance].finished.append(record)
        for record in self.failed:
            parts[record.instance].failed.append(record)
        return parts

    def counted_in(self, metric: str) -> list[Record]:
        """A failed run has nothing to measure, but it counts as unsolved."""
        return self.made if metric == "solved" else self.finished

    @property
    def complete(self) -> bool:
        return len(self.finished) == self.arm.size - self.skipped

    @property
    def censored(self) -> int:
        """How many runs would have ended by themselves, but met their budget or a limit first."""
        return sum(map(is_cut_off, self.finished)) if self.arm.setting.ends_by_itself else 0

    def understates(self, metric: str) -> bool:
        """Whether censored runs make a measure of effort or time only a lower bound."""
        return self.censored > 0 and metric in ("seconds", *self.arm.setting.counters)

    def reference(self, instance: int) -> Reference:
        """The best cost on an instance, over all the settings and experiments of the report."""
        return self.references.of(instance)

    @property
    def sense(self) -> str | None:
        """Whether its objective is minimized or maximized. None if its results are costs."""
        return self.references.sense

    @property
    def sign(self) -> int:
        return -1 if self.sense == "maximize" else 1

    @property
    def decimals(self) -> int:
        """Enough to tell the values of its objective apart."""
        scale = lcm(*{own.denominator for own in self.values(self.finished if self.sense else [])})
        return len(str(scale - 1)) if scale > 1 else 0

    def values(self, records: list[Record]) -> list[int | Fraction]:
        """The exact objective, or else the cost, of those that have one."""
        if not self.sense:
            return [record.cost for record in records if record.cost is not None]
        return [self.reference(r.instance).value(r.cost) for r in records if r.cost is not None]

    def measure(self, record: Record, metric: str) -> float:
        if metric in self.arm.instances.properties:
            value = self.arm.instances.properties[metric]
            return inf if value is None else value
        if metric == PRIMAL_INTEGRAL:
            return self.integrals()[record.instance, record.repetition]
        if metric == "cost":  # By far the most common, so it skips the tests below.
            return record.measure(metric)
        if self.is_in_own_units(metric):
            return self._in_own_units(record, metric)
        if self.objective_name in (parts := metric.split("/")):
            top, bottom = (self.measure(record, part) for part in parts)
            return top / bottom if bottom and isfinite(top) and isfinite(bottom) else inf
        if metric not in GAPS:
            return record.measure(metric)
        reference, cost = self.reference(record.instance), answer_of(record)
        return reference.gap(cost) if metric == "gap" else reference.primal_gap(cost)

    def is_in_own_units(self, metric: str) -> bool:
        """Whether it is the objective, or the bound on that."""
        if metric == OBJECTIVE_BOUND:
            return metric not in self.arm.setting.counters
        return metric == self.objective_name

    def _in_own_units(self, record: Record, metric: str) -> float:
        """What a run never reached is infinitely bad."""
        cost: float | None = record.cost
        if metric == OBJECTIVE_BOUND:
            is_bounded = has_bound(record.counters) and record.status != Status.UNSATISFIABLE
            cost = record.counters[LOWER_BOUND] if is_bounded else None
        if cost is None:
            return self.sign * inf
        return record.objective.of(int(cost)) if self.sense and record.objective else cost


class Origin(NamedTuple):
    """An experiment that the results come from."""

    name: str
    config: dict[str, Any]
    environments: list[dict[str, str]]


@dataclass(frozen=True)
class Results:
    options: Options
    samples: list[Sample]
    origins: list[Origin]
    parts: Mapping[str, "Results"] = field(default_factory=dict)
    """The experiments that were merged into these, if any, each as it is alone."""

    @classmethod
    def load(cls, store: Store) -> "Results":
        experiment = store.experiment()
        swept = swept_by_label(experiment.arms)
        samples = []
        for arm in experiment.arms:
            values = {k: v for k, v in arm.setting.values.items() if k in swept[arm.label]}
            records = list(store.records(arm))
            made = (record for record in records if record.status != Status.UNSUPPORTED)
            by_failure = group_by(made, lambda record: record.failed)
            finished, failed = by_failure.get(False, []), by_failure.get(True, [])
            skipped = len(records) - len(finished) - len(failed)
            samples.append(Sample(arm, values, finished, failed, store, arm, skipped=skipped))
        origin = Origin(experiment.options.name, experiment.config, store.environments())
        return cls(experiment.options, with_references(samples), [origin])

    @cached_property
    def has_objective(self) -> bool:
        return any(sample.sense for sample in self.samples)

    @cached_property
    def decides(self) -> bool:
        """Whether it is a study of satisfiability, in which a cost above 0 is no answer.

        Searches that all only satisfy, on generated classes, are compared by class as any others.
        """
        if self.options.report.table == "decisions":
            return True
        own = [sample.arm for sample in self.samples if sample.made and not sample.is_quoted]
        satisfying = [arm for arm in own if arm.setting.only_satisfies]
        is_race = len(satisfying) < len(own) or any(arm.instances.file for arm in own)
        is_all_of_it = {a.instances.key for a in satisfying} == {a.instances.key for a in own}
        return bool(satisfying) and is_race and is_all_of_it and not self.has_objective

    @property
    def main_metric(self) -> str:
        """The objective, if any instance has one. That of the others is then their cost."""
        return self.samples[0].objective_name if self.has_objective else "cost"

    @property
    def unit(self) -> str:
        return unit_shared_by([sample.arm for sample in self.samples])

    @property
    def noun(self) -> str:
        """What sentences call the result of a run."""
        return OBJECTIVE if self.has_objective else "cost"

    @property
    def best(self) -> str:
        return "the best objective" if self.has_objective else "the least cost"

    def of_settings(self, settings: Sequence[str] | None) -> "Results":
        """In that order. Gaps and targets stay those of all the settings."""
        if settings is None:
            return self
        chosen = [sample for sample in self.samples if sample.place_among(settings) is not None]
        classes = by_class(replace(self, samples=chosen))
        ordered = (sorted(own, key=lambda s: s.place_among(settings) or 0) for own in classes)
        return replace(self, samples=[sample for own in ordered for sample in own])

    def having(self, metric: str) -> "Results":
        """Without the runs that were stored before csplab recorded this metric."""
        if metric == "cost":  # By far the most common, and every run has it.
            return self
        samples = [
            sample._replace(finished=[r for r in sample.finished if not r.predates(metric)])
            for sample in self.samples
        ]
        return replace(self, samples=samples)


def with_references(samples: list[Sample]) -> list[Sample]:
    """Gives each sample the best costs of all these, so its gaps stay the same in any subset."""
    arms = [sample.arm for sample in samples]
    name, unit = objective_name(arms), unit_shared_by(arms)
    classes = group_by(samples, lambda sample: sample.arm.instances.key)
    horizons = {key: _horizons(own, unit) for key, own in classes.items()}
    references, measured = {key: References() for key in classes}, []
    for sample in samples:
        key = sample.arm.instances.key
        references[key].add(sample.stored.instances, sample.finished)
        sample = sample._replace(references=references[key], objective_name=name)
        integrals = cache(partial(_primal_integrals, sample, unit, horizons[key]))
        measured.append(sample._replace(integrals=integrals))
    return measured


def _horizons(of_class: list[Sample], unit: str) -> list[float]:
    """By instance, the largest budget or, unless all have one in this unit, the longest run."""
    count = max(sample.arm.instance_count for sample in of_class)
    if all(unit in sample.arm.setting.budget for sample in of_class):
        return [max(sample.arm.setting.budget[unit] for sample in of_class)] * count
    ends = [0.0] * count
    for sample in of_class:
        for record in sample.finished:
            ends[record.instance] = max(ends[record.instance], spent_by(record, unit))
    return ends


def _primal_integrals(
    sample: Sample, unit: str, horizons: list[float]
) -> dict[tuple[int, int], float]:
    """A run's last gap counts throughout, and what an improvement took off counts until then."""
    traces = sample.traces()
    before, after = traces.gaps(sample.references)
    horizon = np.array(horizons, float)[traces.instance]
    shares = np.divide(traces.spent(unit), horizon, out=np.zeros(len(after)), where=horizon > 0)
    integrals = np.full(len(traces.runs), NO_ANSWER)
    np.minimum.at(integrals, traces.run, after)
    np.add.at(integrals, traces.run, (before - after) * shares.clip(0, 1))
    return dict(zip((record[:2] for record in traces.runs), integrals.tolist(), strict=True))


def by_class(results: Results) -> list[list[Sample]]:
    return list(group_by(results.samples, lambda sample: sample.arm.instances.key).values())


def has_answer(record: Record) -> bool:
    """An allowed assignment, or the proof that there is none."""
    return not record.failed and (record.cost is not None or record.status == Status.UNSATISFIABLE)


def is_cut_off(record: Record) -> bool:
    return record.stop_reason in (StopReason.BUDGET, StopReason.LIMIT)


def outside_plan(store: Store, arms: list[Arm]) -> int:
    """How many stored runs belong to earlier configs only."""
    return store.count_stored() - sum(map(store.count_stored, distinct(arms)))


def group_by(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def some_of(texts: list[str], separator: str = "; ", most: int = 5) -> str:
    more = [f"and {len(texts) - most:,} more"] if len(texts) > most else []
    return separator.join([*texts[:most], *more])


def coverage(samples: Iterable[Sample]) -> tuple[set[Instance], set[Instance]]:
    """The instances on which any setting has a run, and those on which all do that have any."""
    covered = [
        {(sample.arm.instances.key, record.instance) for sample in own for record in sample.made}
        for own in group_by((s for s in samples if s.made), lambda s: s.name).values()
    ]
    every = set[Instance]().union(*covered)
    return every, every.intersection(*covered)
