"""Which of a table's figures are bold."""

from collections.abc import Iterable, Sequence
from math import inf

from csplab.model.outcome import TIMES
from csplab.report.results import Sample, group_by
from csplab.report.statistics.contest import Contest, fewest_draws
from csplab.report.statistics.criteria import Criterion, has_one_instance
from csplab.report.statistics.scores import Runs
from csplab.report.statistics.significance import ALPHA

Scope = tuple[Sequence[Sample], int | None]
"""The samples of one class, and one of its instances or else None for all of them."""

_TOO_FEW = "too few runs, instances or answers to tell"


def bold_settings(scopes: Iterable[Scope], metric: str) -> tuple[list[set[str]], list[str]]:
    """For each row of a table, the settings that no other beats, and a note that says so.

    A row with too few runs, instances or answers to tell has none.
    """
    criterion = Criterion(metric)
    split: dict[int, dict[int, Runs]] = {}
    marked: list[set[str]] = []
    has_rivals = False
    for samples, instance in scopes:
        has_rivals |= len(samples) > 1
        if instance is None:
            rivals, by_runs = criterion.rivals(samples), has_one_instance(samples)
        elif max(sample.arm.runs for sample in samples) < fewest_draws(2, by_runs=True):
            marked.append(set())
            continue
        else:
            for sample in samples:
                if id(sample) not in split:
                    split[id(sample)] = _by_instance(criterion, sample)
            rivals, by_runs = {s.name: split[id(s)].get(instance, {}) for s in samples}, True
        unbeaten = Contest(rivals, by_runs).bold
        if metric in TIMES:  # It takes a time that counts.
            unbeaten = {name for name in unbeaten if {*rivals[name].values()} - {None, inf}}
        marked.append(unbeaten)
    if not has_rivals:
        return marked, []
    if not any(marked) and metric in TIMES:
        return marked, [
            f"Nothing is marked as best: no run's time counts, or there are {_TOO_FEW}."
        ]
    if not any(marked):
        return marked, [f"Nothing is marked as best: there are {_TOO_FEW}."]
    note = (
        f"Bold, or a * in plain text: no other setting beats it on {criterion} (p < {ALPHA}, with "
        "Holm's correction). Tests go by the order of runs, so the best mean may not be bold."
    )
    if not all(marked):
        note += f" Where none is bold, there are {_TOO_FEW}."
    return marked, [note]


def _by_instance(criterion: Criterion, sample: Sample) -> dict[int, Runs]:
    groups = group_by(sample.made, lambda record: record.instance)
    return {instance: criterion.runs(sample, records) for instance, records in groups.items()}
