"""What settings are compared by."""

from collections.abc import Hashable, Iterable, Sequence
from math import inf, isfinite, isnan
from statistics import fmean
from typing import NamedTuple

from csplab.config.report_options import GAPS
from csplab.model.numeric.problem import PAVING_MEASURES
from csplab.model.outcome import LOWER_BOUND, OBJECTIVE_BOUND, StopReason
from csplab.plan.runs import Setting
from csplab.report.results import Results, Sample, has_answer
from csplab.report.statistics.contest import Runs, Score
from csplab.report.statistics.decisions import decisions, is_decided
from csplab.store.records import Record

HIGHER_IS_BETTER = ("solved", "satisfied", "inner_volume")
_CLOSE = 0.9


class Criterion(NamedTuple):
    metric: str
    to_solve: bool = False
    """Whether an unsolved run ranks behind all the solved ones, whatever it has spent."""
    decides: bool = False
    """Whether only a proof is an answer. Cost 0 is one."""
    among: frozenset[str] | None = None
    """The names of the settings that it compares, unless it compares all."""

    def __str__(self) -> str:
        if self.metric == "solved":
            return "share decided" if self.decides else "share solved"
        aim = "decide" if self.decides else "solve"
        return f"{self.metric} to {aim}" if self.to_solve else self.metric

    def on(self, samples: Sequence[Sample]) -> "Criterion":
        """The cost and the objective give one order. It takes the name that suits these runs."""
        if not samples or self.metric not in ("cost", name := samples[0].objective_name):
            return self
        return Criterion(name if any(sample.sense for sample in samples) else "cost")

    def score(self, sample: Sample, record: Record) -> Score:
        if not has_answer(record) or (self.decides and not is_decided(sample, record)):
            return None
        if self.to_solve and not record.measure("solved"):
            return inf
        if gave_up(record, sample.arm.setting, self.metric):
            return inf
        if self.metric == "seconds_to_best" and _fell_short(sample, record):
            return inf
        # On one instance, these are in the order of the costs, and only the costs are exact.
        if self.metric in ("cost", sample.objective_name, *GAPS):
            return record.measure("cost")
        if self.metric == OBJECTIVE_BOUND and sample.is_in_own_units(self.metric):
            return -record.counters.get(LOWER_BOUND, -inf)  # The tighter, the better.
        value = sample.measure(record, self.metric)
        if isnan(value):
            return inf
        if self.metric.startswith(f"{sample.objective_name}/") and isfinite(value):
            return sample.sign * value
        return -value if self.metric in HIGHER_IS_BETTER and value < inf else value

    def is_result(self, sample: Sample) -> bool:
        """Whether it says what a run has found, and not what that took."""
        return self.metric in ("cost", "solved", sample.objective_name, *GAPS)

    def rivals(self, samples: Iterable[Sample]) -> dict[str, Runs]:
        """By name, the scores of all the runs that each setting has made.

        A quoted number may be anything, such as the best of ten, so it takes several to count.
        A quoted time is from another machine, and never does.
        """
        rivals: dict[str, dict[tuple[Hashable, int], Score]] = {}
        for sample in samples:
            key, runs = sample.arm.instances.key, rivals.setdefault(sample.name, {})
            if sample.is_quoted and (sample.arm.runs == 1 or not self.is_result(sample)):
                continue
            if self.among is None or sample.name in self.among:
                for record in sample.made:
                    runs[(key, record.instance), record.repetition] = self.score(sample, record)
        return dict(rivals)


def gave_up(record: Record, setting: Setting, metric: str) -> bool:
    """Whether a run's time or effort says only when it stopped trying, which earns it nothing."""
    if metric not in ("seconds", "seconds_to_best", setting.effort) or record.measure("solved"):
        return False
    if record.stop_reason == StopReason.STALLED:
        return PAVING_MEASURES[0] not in record.counters  # A paving then has all its boxes.
    if metric == "seconds_to_best":
        return False
    # A fixed amount of effort is a task, and the time for it tells the speed.
    is_fixed_work = any(n >= setting.budget.get(unit, inf) for unit, n in record.counters.items())
    return setting.ends_by_itself or metric != "seconds" or not is_fixed_work


def _fell_short(sample: Sample, record: Record) -> bool:
    """A poor answer is soon found."""
    best = sample.reference(record.instance).least_found
    return not record.measure("solved") and best is not None and record.measure("cost") > best


def has_one_instance(samples: Sequence[Sample]) -> bool:
    """Then the runs are the independent draws of a test, and otherwise the instances are."""
    is_one_class = len({sample.arm.instances.key for sample in samples}) == 1
    return is_one_class and all(sample.arm.instance_count == 1 for sample in samples)


def main_criterion(results: Results) -> Criterion:
    return Criterion("solved", decides=True) if results.decides else Criterion(results.main_metric)


def criteria_of(results: Results) -> list[Criterion]:
    """Cost or objective, and also the effort to solve where most runs do."""
    if chosen := results.options.report.compare:
        return list(dict.fromkeys(Criterion(metric).on(results.samples) for metric in chosen))
    if results.decides:
        # A search that decides the easy half quickly must not lead by that.
        counts = {n: own.decided for n, own in decisions(results).items() if not own.is_quoted}
        most = max(counts.values(), default=0)
        close = frozenset(name for name, count in counts.items() if count >= _CLOSE * most)
        soon = Criterion(results.unit, to_solve=True, decides=True, among=close)
        return [main_criterion(results), *([soon] if len(close) > 1 and most else [])]
    solved = [record.measure("solved") for s in results.samples for record in s.made]
    criteria = [Criterion(results.main_metric)]
    if solved and fmean(solved) >= 50:
        criteria.append(Criterion(results.unit, to_solve=True))
    return criteria
