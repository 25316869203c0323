"""A row for each setting, over all the instances. Each instance weighs the same."""

from statistics import fmean

from csplab.config.report_options import PRIMAL_INTEGRAL
from csplab.model.outcome import Status
from csplab.report.results import Results, Sample, coverage, group_by, has_answer
from csplab.report.statistics.comparisons import RANK_NOTE, Judged, overall_contest, standings
from csplab.report.statistics.criteria import main_criterion
from csplab.report.tables.gap_table import describe_best
from csplab.report.tables.table import Cell, Column, Table


def is_mixed(results: Results) -> bool:
    """Whether several settings meet on several classes or files."""
    classes = {sample.arm.instances.key for sample in results.samples}
    return len(classes) > 1 and len({sample.name for sample in results.samples}) > 1


def summary_table(results: Results, judged: list[Judged]) -> Table:
    placed = standings(overall_contest(results, main_criterion(results), judged))
    settings = group_by(results.samples, lambda sample: sample.name)
    every, shared = coverage(results.samples)

    rows: list[list[Cell]] = []
    for name in dict.fromkeys([*placed, *settings]):
        rank, wins = placed.get(name, (None, None))
        counted = [s.on_instances(shared) for s in settings[name]] if shared else settings[name]
        failures = sum(len(sample.failed) for sample in settings[name])
        unanswered = sum(not has_answer(r) for s in settings[name] for r in s.finished)
        rows.append([name, wins, rank, *_means(counted), failures, unanswered])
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
        f"{describe_best(results)} The primal integral is the gap's mean over the {results.unit} "
        "of the largest budget on the instance or, if a setting has none, of the longest run. "
        "The gap is 100 before a run's first answer, and throughout a run that failed.",
    ]
    return Table(f"{results.options.name}: summary over all instances", columns, rows, notes)


def _means(samples: list[Sample]) -> list[Cell]:
    """Of the primal gap, its integral and the share solved. The gaps need a cost from some run."""
    gaps, integrals, solved = [], [], []
    for sample in samples:
        for instance, own in group_by(sample.made, lambda record: record.instance).items():
            reference = sample.reference(instance)
            solved.append(fmean([record.measure("solved") for record in own]))
            # A proof that nothing costs 0 is no worse an answer than a cost.
            if reference.cost is not None and all(r.status != Status.UNSATISFIABLE for r in own):
                gaps.append(fmean([reference.primal_gap(record.cost) for record in own]))
                if not sample.is_quoted:
                    integrals.append(fmean([sample.measure(run, PRIMAL_INTEGRAL) for run in own]))
    return [fmean(means) if means else None for means in (gaps, integrals, solved)]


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
