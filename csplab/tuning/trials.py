"""Runs and scores the candidates of a search for parameters."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from math import ceil, inf, isfinite
from statistics import fmean

from pydantic import ValidationError

from csplab.model.budget import INCLUDE_SETUP, Budget
from csplab.model.outcome import StopReason
from csplab.model.parameters import name_with
from csplab.plan.plugins.catalog import Catalog
from csplab.plan.runs import Arm, Setting
from csplab.report.statistics.criteria import gave_up
from csplab.store.records import Record
from csplab.system.errors import InputError
from csplab.tuning.methods import Score, Values

_log = logging.getLogger(__name__)

_FEWEST_RACED = 5  # Runs. With fewer, a test could drop no trial.
_DROPPED_BELOW = 0.2  # The p of being no worse than the leader.

_Measured = list[dict[tuple[int, int], float]]
"""For each class, by instance and repetition."""


def varied(arm: Arm, values: Values, catalog: Catalog, budget: Budget | None = None) -> Arm:
    """The arm with other parameters. A new budget keeps the clock, and may keep the target."""
    old, limits = arm.setting, arm.setting.budget
    algorithm, plugin = catalog.algorithms[old.algorithm], catalog.plugin_of(old.algorithm)
    params = algorithm.parameters.model_validate(old.parameters | values)
    if budget:
        kept = {unit: limits[unit] for unit in limits if unit in ("target", INCLUDE_SETUP)}
        limits = kept | budget.limits()
    details = plugin, old.folder, arm.instances.may_have_sums, old.adds_setup
    setting = Setting.of(algorithm, params, Budget.model_validate(limits), *details)
    return arm._replace(setting=setting)


class Trials:
    """Runs and scores each candidate once. Each class counts alike, whatever its costs' size."""

    def __init__(
        self,
        arms: list[Arm],
        catalog: Catalog,
        metric: str,
        run: Callable[[list[Arm]], list[list[Record]]],
        races: bool = False,
    ) -> None:
        self._arms, self._catalog, self._metric, self._run = arms, catalog, metric, run
        self._scores: dict[str, Score] = {}
        self._races, own = races, self._measure(arms)
        self._references = [_summed_up(values).mean for values in own]
        """By class, the mean of the config's own parameters, or of the first trial with one."""
        self._counts = list(map(isfinite, self._references))
        self._has_baseline = any(self._counts)
        if not self._has_baseline:
            self._counts = [True] * len(arms)
        self._leader = self._score(own), own
        """The best so far that has had all its runs. That may be the config's own."""

    def __call__(self, values: Values) -> Score | None:
        """None if each value is valid, but not this combination."""
        if (name := name_with(self._arms[0].label, values)) not in self._scores:
            try:
                arms = [varied(arm, values, self._catalog) for arm in self._arms]
            except ValidationError:
                return None
            self._scores[name], remark = self._try(arms)
            mean = self._scores[name].mean
            shown = f"{mean:.4f}" if isfinite(mean) else "none"
            _log.info(f"Trial {len(self._scores)}: {name}: score {shown}{remark}")
        return self._scores[name]

    def warn_about(self, best: Score) -> None:
        """Says if the winner ties with other trials, or loses to the config's own parameters."""
        label = self._arms[0].label
        classes = zip(self._arms, self._counts, strict=True)
        if left_out := [arm.instances.name for arm, counts in classes if not counts]:
            _log.warning(
                f"{label} has no {self._metric} on {', '.join(left_out)} with the config's own "
                "parameters, so that only breaks ties."
            )
        if (tied := list(self._scores.values()).count(best)) > 1:
            _log.warning(
                f"{tied} of the {len(self._scores)} trials of {label} tie on {self._metric}, and "
                "the winner is one of them. To tell them apart, give `tune:` a smaller budget, "
                "more runs or another metric."
            )
        if best.mean > 1 and self._has_baseline:
            _log.warning(
                f"Every trial of {label} did worse than the config's own parameters. Keep those, "
                "or try other ranges."
            )

    def _try(self, arms: list[Arm]) -> tuple[Score, str]:
        """With a remark. One that is dropped gets the leader's score, plus its lag so far."""
        for stage in _stages(arms) if self._races and isfinite(self._leader[0].mean) else ():
            lags = self._lags(self._measure(stage))
            if inf in lags or (fmean(lags) > 0 and _is_worse(lags)):
                average, least = (own + fmean(lags) for own in self._leader[0][:2])
                made = sum(arm.size for arm in stage)
                return Score(average, least, is_dropped=True), f", dropped after {made:,} runs"
        score = self._score(measured := self._measure(arms))
        self._leader = min(self._leader, (score, measured), key=lambda pair: pair[0])
        return score, ""

    def _lags(self, measured: _Measured) -> list[float]:
        """How far each run is behind the leader's with the same instance and seed."""
        classes = zip(measured, self._leader[1], self._references, self._counts, strict=True)
        return [
            _relative(value, reference) - _relative(leading[run], reference)
            for own, leading, reference, counts in classes
            for run, value in (own.items() if counts else ())
        ]

    def _score(self, measured: _Measured) -> Score:
        counted, others = list[Score](), list[Score]()
        for index, own in enumerate(map(_summed_up, measured)):
            if not isfinite(self._references[index]):
                self._references[index] = own.mean
            average, least = (_relative(value, self._references[index]) for value in own[:2])
            (counted if self._counts[index] else others).append(Score(average, least))
        return _mean_of(counted)._replace(elsewhere=_mean_of(others).mean if others else 0.0)

    def _measure(self, arms: list[Arm]) -> _Measured:
        return [
            {(r.instance, r.repetition): self._value_of(r, arm.setting) for r in records}
            for arm, records in zip(arms, self._run(arms), strict=True)
        ]

    def _value_of(self, record: Record, setting: Setting) -> float:
        if record.predates(self._metric):
            raise InputError(
                f"The stored trials were made before csplab recorded {self._metric}. "
                "Tune into another directory, with -o."
            )
        if record.failed:
            return inf
        if gave_up(record, setting, self._metric):  # As if it had used its budget.
            unit = "seconds" if self._metric.startswith("seconds") else self._metric
            is_stalled = record.stop_reason == StopReason.STALLED
            return setting.budget.get(unit, inf if is_stalled else record.measure(unit))
        if self._metric == "cost" and record.objective and record.cost is not None:
            return record.objective.sign * record.objective.of(record.cost)
        return record.measure(self._metric)


def _stages(arms: list[Arm]) -> Iterator[list[Arm]]:
    """Ever larger parts of a trial: one run on more and more instances, and then more runs."""
    sizes = [(share, 1) for share in (1 / 8, 1 / 4, 1 / 2)]
    for share, runs in (*sizes, *((1.0, runs) for runs in range(1, arms[0].runs))):
        stage = [a._replace(instance_count=ceil(share * a.instance_count), runs=runs) for a in arms]
        if sum(arm.size for arm in stage) >= _FEWEST_RACED:
            yield stage


def _is_worse(lags: list[float]) -> bool:
    """By the test of Optuna's WilcoxonPruner, which would serve only its own searches."""
    from scipy.stats import wilcoxon

    test = wilcoxon(lags, zero_method="zsplit", alternative="greater", method="approx")
    return bool(test.pvalue < _DROPPED_BELOW)


def _summed_up(values: Mapping[tuple[int, int], float]) -> Score:
    """The mean and the least of an instance's runs, over a class's instances."""
    by_instance = ([values[run] for run in runs] for _, runs in groupby(values, lambda run: run[0]))
    return _mean_of([Score(fmean(own), min(own)) for own in by_instance])


def _relative(value: float, reference: float) -> float:
    """1 at the reference, and less if it is better. A maximized objective comes negated."""
    if not isfinite(value):
        return inf
    if reference == 0:  # There is nothing to divide by, so the class moves the score by under 1.
        return 1 + value / (1 + abs(value))
    return value / reference if reference > 0 else 2 - value / reference


def _mean_of(scores: Sequence[Score]) -> Score:
    return Score(fmean(own.mean for own in scores), fmean(own.least for own in scores))
