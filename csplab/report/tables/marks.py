"""Which figures of a row are the best, and which settings another one beats."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import inf, isfinite
from typing import NamedTuple

from csplab.model.outcome import TIMES
from csplab.report.results import Sample, group_by
from csplab.report.statistics.contest import Contest, Runs, fewest_draws
from csplab.report.statistics.criteria import Criterion, has_one_instance
from csplab.report.statistics.significance import ALPHA
from csplab.report.tables.table import DAGGER, Cell, Counted, Partial

Scope = tuple[Sequence[Sample], int | None]
"""The samples of one class, and one of its instances or else None for all of them."""

BOLD_NOTE = "Bold, or a * in plain text: the best among the settings."


class Marks(NamedTuple):
    """For each row, by the names of its settings."""

    eligible: list[set[str]]
    """Those whose figure may be bold. One that gave up, or is quoted, has no time that counts."""
    beaten: list[set[str]]
    notes: list[str]


def marks_by(metric: str, scopes: Sequence[Scope]) -> Marks:
    criterion, marks, untested = Criterion(metric), Marks([], [], []), 0
    split: dict[int, dict[int, Runs]] = {}
    for samples, instance in scopes:
        if instance is None:
            rivals, by_runs = criterion.rivals(samples), has_one_instance(samples)
        elif max(sample.arm.runs for sample in samples) < fewest_draws(2, by_runs=True):
            rivals, by_runs = {}, True
        else:
            for sample in (sample for sample in samples if id(sample) not in split):
                groups = group_by(sample.made, lambda record: record.instance)
                split[id(sample)] = {i: criterion.runs(sample, own) for i, own in groups.items()}
            rivals, by_runs = {s.name: split[id(s)].get(instance, {}) for s in samples}, True
        unbeaten = Contest(rivals, by_runs).unbeaten if rivals else set()
        untested += not unbeaten
        marks.beaten.append({n for n, runs in rivals.items() if runs and unbeaten} - unbeaten)
        timed = {name for name, runs in rivals.items() if {*runs.values()} - {None, inf}}
        marks.eligible.append(timed if metric in TIMES else {sample.name for sample in samples})
    if any(len(samples) > 1 for samples, _ in scopes):
        note = [BOLD_NOTE]
        if untested < len(scopes):
            method = f"p < {ALPHA}, with Holm's correction"
            note.append(f"{DAGGER}: another setting beats it on {criterion} ({method}).")
        if untested:
            rows = "Each row has" if untested == len(scopes) else f"{untested:,} of the rows have"
            note.append(f"{rows} too few runs, instances or answers for a test.")
        marks.notes.append(" ".join(note))
    return marks


def best_of(cells: Mapping[str, Cell], sign: int, decimals: int | None) -> set[str]:
    """The least, or with a `sign` of -1 the greatest, as far as their decimals show.

    A figure that leaves out runs without an answer is behind any that has them all.
    """
    ranks = {}
    for name, cell in cells.items():
        value = cell.value if isinstance(cell, Counted | Partial) else cell
        if isinstance(value, int | float | Fraction) and isfinite(value):
            shown = value if decimals is None else round(Fraction(value), decimals)
            ranks[name] = isinstance(cell, Partial), sign * shown
    return {name for name, rank in ranks.items() if rank == min(ranks.values())}
