"""How long the runs took to reach a fixed cost or objective, from their traces."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.model.network.objective import cost_reaching, exact, in_digits
from csplab.model.outcome import StopReason
from csplab.report.gaps import Reference, answer_of
from csplab.report.results import Instance, Results, Sample, by_class, is_cut_off
from csplab.report.tables.table import Cell, Column, Table
from csplab.store.records import Record


class Target(NamedTuple):
    cost: float
    shown: str
    """In the instance's own units."""


class Attempts(NamedTuple):
    """One sample's runs, up to their target or their end."""

    sample: Sample
    runs: list[Record]
    reached: NDArray[np.bool_]
    cut_off: NDArray[np.bool_]
    seconds: NDArray[np.float64]
    effort: NDArray[np.float64]

    def spent(self, unit: str) -> NDArray[np.float64]:
        return self.seconds if unit == "seconds" else self.effort

    def expected(self, unit: str) -> float:
        """The expected running time: all that was spent, for each success."""
        successes = int(self.reached.sum())
        return float(self.spent(unit).sum()) / successes if successes else inf

    def distribution(self, unit: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Kaplan and Meier's estimate of the share that has reached the target, at each time."""
        from scipy.stats import CensoredData, ecdf

        spent, reached = self.spent(unit), self.reached
        # A run that gave up or failed would never have got there, so it stays at risk.
        times = np.where(reached | self.cut_off, spent, spent.max())
        shares = ecdf(CensoredData(times[reached], right=times[~reached])).cdf
        return shares.quantiles, shares.probabilities


def attempts_of(results: Results) -> list[Attempts]:
    targets, found = targets_of(results), []
    for sample in (sample for sample in results.samples if sample.made and not sample.is_quoted):
        key, traces = sample.arm.instances.key, sample.traces()
        steps = np.split(traces.steps, np.cumsum(traces.lengths[:-1]))
        rows = [
            _attempt(sample, record, trace, targets.get((key, record.instance)))
            for record, trace in zip(traces.runs, steps, strict=True)
        ]
        reached, cut_off, seconds, effort = map(np.array, zip(*rows, strict=True))
        unit = sample.arm.setting.effort
        spent = _charged(seconds, sample, "seconds"), _charged(effort, sample, unit)
        found.append(Attempts(sample, traces.runs, reached, cut_off, *spent))
    return found


def _charged(spent: NDArray[np.float64], sample: Sample, unit: str) -> NDArray[np.float64]:
    """A failed run that left no count is charged as much as the sample's longest run."""
    totals = (record.measure(unit) for record in sample.made)
    return np.where(spent < inf, spent, max((t for t in totals if t < inf), default=0))


def targets_of(results: Results) -> dict[Instance, Target]:
    """One for each instance with an answer, so that every setting aims at the same."""
    if results.decides:
        return {}
    targets = {}
    for samples in by_class(results):
        known = samples[0].arm.instances.properties.get("best_known")
        amounts = {sample.arm.setting.budget.get("target", known) for sample in samples}
        if results.options.report.target is not None:
            amounts = {results.options.report.target}
        for instance in range(max(sample.arm.instance_count for sample in samples)):
            reference = samples[0].reference(instance)
            if (least := reference.least_found) is not None:
                stated = (_stated(amount, reference) for amount in amounts if amount is not None)
                found = Target(least, reference.shown(least))
                targets[samples[0].arm.instances.key, instance] = max(stated, default=found)
    return targets


def _stated(amount: float, reference: Reference) -> Target:
    return Target(cost_reaching(amount, reference.objective), in_digits(exact(amount)))


def _attempt(
    sample: Sample, record: Record, trace: NDArray[np.void], target: Target | None
) -> tuple[bool, bool, float, float]:
    """Where no run found any allowed assignment, the target is the proof that there is none."""
    cost = answer_of(record)
    if cost is not None and target and cost <= target.cost:
        first = trace[np.argmax(trace["cost"] <= target.cost)]
        return True, False, float(first["seconds"]), float(first["effort"])
    proved = target is None and record.stop_reason == StopReason.PROOF
    seconds, effort = map(record.measure, ("seconds", sample.arm.setting.effort))
    return proved, is_cut_off(record) and not record.failed, seconds, float(effort)


def target_table(results: Results, attempts: list[Attempts]) -> Table:
    rows: list[list[Cell]] = []
    for own in attempts:
        figures = 100 * float(own.reached.mean()), own.expected("seconds"), own.expected("effort")
        rows.append([own.sample.arm.instances.name, own.sample.name, len(own.reached), *figures])
    columns = [Column("class", is_text=True), Column("algorithm", is_text=True), Column("runs")]
    columns += [Column("% reached", decimals=1), Column("seconds", "expected", digits=3)]
    columns.append(Column("effort", "expected", decimals=0))
    method = (
        f"The target is {describe_target(results)}. The expected running time is all that the "
        "runs spent before they reached it or ended, divided by the number that reached it."
    )
    if any(own.sample.failed for own in attempts):
        method += (
            " A failed run does not reach it. If it left no count, it is charged as much as the "
            "longest run of its row."
        )
    return Table(f"{results.options.name}: reaching the target", columns, rows, [method])


def describe_target(results: Results) -> str:
    if results.decides:
        return "a solution, or a proof that there is none"
    if (cost := results.options.report.target) is not None:
        return f"{results.noun} {in_digits(exact(cost))}"
    kinds = (
        "the budget's target"
        if "target" in sample.arm.setting.budget
        else f"the best known {results.noun}"
        if "best_known" in sample.arm.instances.properties
        else f"{results.best} that any run found on the instance"
        for sample in results.samples
    )
    return ", or ".join(dict.fromkeys(kinds))
