"""Lays out the measures of each setting in a table, like Hao and Pannier's, and marks the best."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from math import inf, isfinite
from operator import attrgetter
from typing import NamedTuple

from csplab.model.network.objective import exact
from csplab.model.outcome import TIMES
from csplab.plan.runs import InstanceClass, varying
from csplab.report.results import Results, Sample, by_class, group_by
from csplab.report.statistics.contest import Contest, Runs, fewest_draws
from csplab.report.statistics.criteria import Criterion, has_one_instance
from csplab.report.statistics.significance import ALPHA
from csplab.report.tables.table import (
    BY_ROW,
    DAGGER,
    Cell,
    Column,
    Counted,
    Partial,
    Table,
    as_cell,
)
from csplab.store.records import Record

BOLD_NOTE = "Bold, or a * in plain text: the best among the settings."


class Marks(NamedTuple):
    """For each row, by the names of its settings."""

    eligible: list[set[str]]
    """Those whose figure may be bold. One that gave up, or is quoted, has no time that counts."""
    beaten: list[set[str]]
    notes: list[str]


class Entry(NamedTuple):
    """The runs of one setting that one row sums up."""

    sample: Sample
    made: list[Record]
    """Its finished runs and its failed ones."""
    planned: int

    @property
    def finished(self) -> list[Record]:
        if not self.sample.failed:
            return self.made
        return [record for record in self.made if not record.failed]


class Row(NamedTuple):
    name: str
    instances: InstanceClass
    entries: dict[str, Entry]
    instance: int | None
    """None for the whole class."""

    @property
    def sense(self) -> str | None:
        return next(iter(self.entries.values())).sample.sense


class Measures(NamedTuple):
    columns: list[Column]
    cells: Callable[[Entry], list[Cell]]
    compared: tuple[int, ...]
    """The columns whose difference is shown, when there are two settings."""
    most_side_by_side: int = 3
    marked: int = 0
    """The column that gets the mark of a test."""
    signs: Mapping[int, int | None] = {}
    """By column whose best is bold: 1 for the least, -1 the greatest, or None the row's sense."""
    is_chosen: bool = False
    """Whether the user has picked the columns."""
    has_sense: bool = False
    """Whether each row says which way is better."""


def marks_of(metric: str, rows: list[Row]) -> Marks:
    criterion, marks, untested = Criterion(metric), Marks([], [], []), 0
    split: dict[int, dict[int, Runs]] = {}
    for row in rows:
        samples, instance = [entry.sample for entry in row.entries.values()], row.instance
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
    if any(len(row.entries) > 1 for row in rows):
        note = [BOLD_NOTE]
        if untested < len(rows):
            method = f"p < {ALPHA}, with Holm's correction"
            note.append(f"{DAGGER}: another setting beats it on {criterion} ({method}).")
        if untested:
            which = "Each row has" if untested == len(rows) else f"{untested:,} of the rows have"
            note.append(f"{which} too few runs, instances or answers for a test.")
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


def class_rows(results: Results) -> list[Row]:
    rows = []
    for samples in by_class(results):
        entries = {sample.name: Entry(sample, sample.made, sample.arm.size) for sample in samples}
        rows.append(Row(samples[0].arm.instances.name, samples[0].arm.instances, entries, None))
    return rows


def instance_rows(results: Results) -> list[Row]:
    rows = []
    for samples in by_class(results):
        drawn = samples[0].arm.instances
        split = [(s, s.name, group_by(s.made, attrgetter("instance"))) for s in samples]
        for index in range(max(sample.arm.instance_count for sample in samples)):
            entries = {
                name: Entry(sample, records.get(index, []), sample.arm.runs)
                for sample, name, records in split
                if index < sample.arm.instance_count
            }
            rows.append(Row(drawn.instance_name(index), drawn, entries, index))
    return rows


def lay_out(
    title: str,
    heading: str,
    rows: list[Row],
    measures: Measures,
    notes: list[str],
    marks: Marks | None = None,
) -> Table:
    """Puts a few settings side by side, and more one under another."""
    properties = list(dict.fromkeys(name for row in rows for name in row.instances.properties))
    columns = [Column(heading, is_text=True)]
    leads: list[list[Cell]] = [[row.name] for row in rows]
    if measures.has_sense:
        columns.append(Column("sense", is_text=True))
        leads = [[row.name, row.sense or "cost"] for row in rows]
    decimals = {"best_known": None if any(row.sense for row in rows) else 0}
    columns += [Column(name, decimals=decimals.get(name, 2)) for name in properties]
    for row, lead in zip(rows, leads, strict=True):
        values: dict[str, Cell] = dict(row.instances.properties)
        if row.sense and row.instances.best_known is not None:
            values["best_known"] = exact(row.instances.best_known)
        lead.extend(map(values.get, properties))
    every = [entry for row in rows for entry in row.entries.values()]
    by_name = group_by(every, lambda entry: entry.sample.name)
    show_runs = heading == "class" and not measures.is_chosen
    show_runs |= any(len(e.made) < e.planned and not e.sample.skipped for e in every)
    is_stacked = len(by_name) > measures.most_side_by_side
    if is_stacked:
        adapted = list(dict.fromkeys(n for group in by_name.values() for n in _adapted(group)))
        blocks = dict.fromkeys(by_name, block := _Block(adapted, show_runs, measures))
        columns += [Column("algorithm", is_text=True), *block.columns()]
    else:
        blocks = {name: _Block(_adapted(own), show_runs, measures) for name, own in by_name.items()}
        columns += [c._replace(group=name) for name in blocks for c in blocks[name].columns()]
    differs = len(by_name) == 2 and not is_stacked
    if differs:
        group = " - ".join(by_name) if len("".join(by_name)) <= 20 else "difference"
        columns += [measures.columns[index]._replace(group=group) for index in measures.compared]

    body: list[list[Cell]] = []
    bold, beaten, places = set(), set(), list[int]()
    of_sample = {id(e.sample): e.sample for e in every}
    of_objective = {key: sample.decimals for key, sample in of_sample.items()}
    for index, (row, lead) in enumerate(zip(rows, leads, strict=True)):
        figures, starts = {}, {}  # By setting: its measures, and the row and column of the first.
        for place, name in enumerate(row.entries if is_stacked else blocks):
            if is_stacked or not place:
                body.append([*lead, name] if is_stacked else lead)
            body[-1] += blocks[name].cells(row.entries.get(name))
            starts[name] = len(body) - 1, len(body[-1]) - len(measures.columns)
            figures[name] = body[-1][starts[name][1] :]
        least = 1 if measures.is_chosen else 2  # A paper's table has little room.
        own = max(least, *(of_objective[id(entry.sample)] for entry in row.entries.values()))
        places += [own] * (len(body) - len(places))
        if differs:
            left, right = figures.values()
            body[-1] += _differences(row, left, right, measures)
        if marks and len(row.entries) > 1:
            beaten |= {(starts[n][0], starts[n][1] + measures.marked) for n in marks.beaten[index]}
            for place, sign in measures.signs.items():
                cells = {name: figures[name][place] for name in marks.eligible[index]}
                fixed = measures.columns[place].decimals
                shown = own if fixed == BY_ROW else fixed
                best = best_of(cells, sign or (-1 if row.sense == "maximize" else 1), shown)
                bold |= {(starts[name][0], starts[name][1] + place) for name in best}
    notes = [*notes, *(marks.notes if marks else ())]
    table = Table(title, columns, body, notes, bold, beaten=beaten)
    return replace(table, decimals=places, stays_whole=measures.is_chosen)


class _Block(NamedTuple):
    """The columns of one setting."""

    parameters: list[str]
    show_runs: bool
    measures: Measures

    def columns(self) -> list[Column]:
        names = [*self.parameters, "runs"] if self.show_runs else self.parameters
        return [*map(Column, names), *self.measures.columns]

    def cells(self, entry: Entry | None) -> list[Cell]:
        if entry is None:
            return [None] * len(self.columns())
        values = entry.sample.arm.setting.values
        cells: list[Cell] = [as_cell(values.get(name)) for name in self.parameters]
        if self.show_runs:
            cells.append(len(entry.made))
        if not entry.made:
            return cells + [None] * len(self.measures.columns)
        return cells + self.measures.cells(entry)


def _adapted(entries: list[Entry]) -> list[str]:
    """The parameters that `with:` changes from class to class."""
    settings = {entry.sample.arm.setting.key: entry.sample.arm.setting for entry in entries}
    names = varying([setting.values for setting in settings.values()])
    arms = [entry.sample.arm for entry in entries]
    if all(
        a.setting.budget.get("target") == a.instances.properties.get("best_known") for a in arms
    ):
        return [name for name in names if name != "budget_target"]  # It has its column already.
    return names


def _differences(row: Row, left: list[Cell], right: list[Cell], measures: Measures) -> list[Cell]:
    """Empty unless both figures are of the same runs, since it would otherwise mislead."""
    runs = [_runs_of(entry) for entry in row.entries.values() if entry.made]
    if len(runs) < 2 or runs[0] != runs[1]:
        return [None] * len(measures.compared)
    if isinstance(left[measures.marked], Partial) or isinstance(right[measures.marked], Partial):
        return [None] * len(measures.compared)
    pairs = [(_number(left[index]), _number(right[index])) for index in measures.compared]
    return [None if inf in pair else pair[0] - pair[1] for pair in pairs]


def _runs_of(entry: Entry) -> set[tuple[int, int]]:
    return {(record.instance, record.repetition) for record in entry.made}


def _number(cell: Cell) -> float | Fraction:
    value = cell.value if isinstance(cell, Counted) else cell
    assert isinstance(value, int | float | Fraction)
    return value
