"""A row for each setting, over all the instances. Each instance weighs the same."""

from collections.abc import Mapping
from statistics import fmean
from typing import NamedTuple

from csplab.config.report_options import PRIMAL_INTEGRAL
from csplab.model.outcome import Status
from csplab.report.results import Instance, Results, Sample, coverage, group_by, has_answer
from csplab.report.statistics.comparisons import RANK_NOTE, Standing
from csplab.report.tables.gap_table import describe_best
from csplab.report.tables.table import Cell, Column, Table


class _Means(NamedTuple):
    """The means of one setting's runs on one instance. The gaps need a cost from some run."""

    primal_gap: float | None
    primal_integral: float | None
    solved: float


def is_mixed(results: Results) -> bool:
    """Whether several settings meet on several classes or files."""
    classes = {sample.arm.instances.key for sample in results.samples}
    return len(classes) > 1 and len({sample.name for sample in results.samples}) > 1


def summary_table(results: Results, standings: Mapping[str, Standing]) -> Table:
    unit = results.unit
    settings = group_by(results.samples, lambda sample: sample.name)
    means = {name: _by_instance(samples) for name, samples in settings.items()}
    every, shared = coverage(results.samples)

    rows: list[list[Cell]] = []
    for name in dict.fromkeys([*standings, *settings]):
        standing = standings.get(name)
        counted = [own for instance, own in means[name].items() if instance in shared or not shared]
        rows.append([name, *((standing.wins, standing.mean_rank) if standing else (None, None))])
        rows[-1] += [_mean([getattr(own, field) for own in counted]) for field in _Means._fields]
        rows[-1].append(sum(len(sample.failed) for sample in settings[name]))
        rows[-1].append(sum(not has_answer(r) for s in settings[name] for r in s.finished))
    columns = [Column("algorithm", is_text=True), Column("wins"), Column("mean rank", decimals=2)]
    columns += [Column(name, decimals=1) for name in ("primal gap", "primal integral", "% solved")]
    columns += [Column("failures"), Column("no answer")]
    if not any(row[-1] for row in rows):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    meaning = "a run's cost lies above the best, in percent of that cost"
    if results.has_objective:
        meaning = (
            "a run's objective falls short of the best, in percent of the larger of the two in "
            "size, and 100 if their signs differ"
        )
    notes = [
        f"{_describe_scope(len(shared), len(every))} {RANK_NOTE}",
        f"The primal gap is how far {meaning}. "
        f"{describe_best(results)} The primal integral is the gap's mean over the {unit} "
        "of the largest budget on the instance or, if a setting has none, of the longest run. "
        "The gap is 100 before a run's first answer, and throughout a run that failed.",
    ]
    return Table(f"{results.options.name}: summary over all instances", columns, rows, notes)


def _by_instance(samples: list[Sample]) -> dict[Instance, _Means]:
    means = {}
    for sample in samples:
        for instance, own in group_by(sample.made, lambda record: record.instance).items():
            reference = sample.reference(instance)
            solved = fmean([record.measure("solved") for record in own])
            gap, integral = None, None
            # A proof that nothing costs 0 is no worse an answer than a cost.
            if reference.cost is not None and all(r.status != Status.UNSATISFIABLE for r in own):
                gap = fmean([reference.primal_gap(record.cost) for record in own])
                if not sample.is_quoted:
                    integral = fmean([sample.measure(record, PRIMAL_INTEGRAL) for record in own])
            means[sample.arm.instances.key, instance] = _Means(gap, integral, solved)
    return means


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _describe_scope(shared: int, made: int) -> str:
    if shared == made:
        return f"Each instance weighs the same, and there {'is' if made == 1 else 'are'} {made:,}."
    if shared:
        return (
            f"The gaps and the share solved are over the {shared:,} of {made:,} instances on which "
            "every setting has a run, and each of those weighs the same."
        )
    return (
        "No instance has a run of every setting, so each row is over its own instances, and the "
        "gaps and the shares solved are not comparable."
    )
