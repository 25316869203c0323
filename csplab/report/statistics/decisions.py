"""A study of satisfiability: what each setting decides, and how soon."""

from collections.abc import Iterable
from math import inf, isfinite
from statistics import fmean
from typing import NamedTuple

from csplab.model.outcome import StopReason
from csplab.report.results import Instance, Results, Sample, coverage, group_by, some_of
from csplab.report.tables.table import Cell, Column, Table
from csplab.store.records import Record

VIRTUAL_BEST = "virtual best"


class Decisions(NamedTuple):
    """On one instance, these are means over its runs. On several, all but PAR-2 are added up."""

    satisfiable: float
    unsatisfiable: float
    par_2: float  # It is infinite without a time limit, or without a time.
    failed: float
    instances: int = 1
    is_quoted: bool = False

    @property
    def decided(self) -> float:
        return self.satisfiable + self.unsatisfiable


def is_decided(sample: Sample, record: Record) -> bool:
    """A cost of 0 is a solution, and an optimum above 0 proves that there is none."""
    is_late = (record.seconds or 0) > sample.arm.setting.budget.get("seconds", inf)
    return record.stop_reason == StopReason.PROOF and not (sample.is_quoted and is_late)


def _on_instance(sample: Sample, records: list[Record]) -> Decisions:
    limit = sample.arm.setting.budget.get("seconds", inf)
    proofs = [record for record in records if is_decided(sample, record)]
    solutions = sum(record.cost == 0 for record in proofs)
    times = [record.measure("seconds") for record in proofs]
    times += [2 * limit] * (len(records) - len(proofs))
    return Decisions(
        satisfiable=solutions / len(records),
        unsatisfiable=(len(proofs) - solutions) / len(records),
        par_2=fmean(times),
        failed=sum(record.failed for record in records) / len(records),
        is_quoted=sample.is_quoted,
    )


def _added_up(parts: Iterable[Decisions]) -> Decisions:
    satisfiable, unsatisfiable, par_2, failed, instances, is_quoted = zip(*parts, strict=True)
    totals = sum(satisfiable), sum(unsatisfiable), fmean(par_2), sum(failed), sum(instances)
    return Decisions(*totals, is_quoted[0])


def _by_instance(results: Results) -> dict[str, dict[Instance, Decisions]]:
    """On the instances that all our own settings share or, if there are none, on each one's own."""
    found: dict[str, dict[Instance, Decisions]] = {}
    for sample in results.samples:
        for instance, records in group_by(sample.made, lambda record: record.instance).items():
            key = sample.arm.instances.key, instance
            found.setdefault(sample.name, {})[key] = _on_instance(sample, records)
    if shared := coverage(sample for sample in results.samples if not sample.is_quoted)[1]:
        found = {name: {k: own[k] for k in own if k in shared} for name, own in found.items()}
    return {name: own for name, own in found.items() if own}


def decisions(results: Results) -> dict[str, Decisions]:
    """By setting, best first."""
    totals = {name: _added_up(own.values()) for name, own in _by_instance(results).items()}
    return dict(sorted(totals.items(), key=lambda item: (-item[1].decided, item[1].par_2)))


def decision_table(results: Results) -> Table:
    pairs = (pair for own in _by_instance(results).values() for pair in own.items())
    rivals = group_by((pair for pair in pairs if not pair[1].is_quoted), lambda pair: pair[0])
    candidates = ([decided for _, decided in own] for own in rivals.values())
    best = [min(own, key=lambda d: (-d.decided, d.par_2)) for own in candidates]

    def row(name: str, own: Decisions) -> list[Cell]:
        counts = own.instances, own.decided, own.satisfiable, own.unsatisfiable, own.failed
        par_2 = own.par_2 if isfinite(own.par_2) else None
        return [name, *(round(count, 1) for count in counts), par_2]

    columns = [Column("algorithm", is_text=True)]
    columns += map(Column, ("instances", "solved", "satisfiable", "unsatisfiable", "failed"))
    note = (
        "An instance is solved by a solution, or by a proof that there is none. With several runs, "
        "it counts by the share of them. PAR-2 is the mean time in seconds, with twice the limit "
        f"for an unsolved run. The {VIRTUAL_BEST} takes our best setting on each instance."
    )
    columns.append(Column("PAR-2", decimals=3))
    rows = [row(name, own) for name, own in decisions(results).items()]
    footer = [row(VIRTUAL_BEST, _added_up(best))] if best else []
    return Table(f"{results.options.name}: instances decided", columns, rows, [note], footer=footer)


def decision_sentences(results: Results) -> list[str]:
    """In the order that a competition ranks by."""
    parts = [
        f"{name} {round(own.decided, 1):g} of {own.instances:,}"
        + (f" (PAR-2 {own.par_2:.3g} s)" if isfinite(own.par_2) else "")
        for name, own in decisions(results).items()
    ]
    return [f"Instances decided: {some_of(parts, ', ')}."] if parts else []
