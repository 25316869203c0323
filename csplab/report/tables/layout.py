"""Lays out the measures of each setting in a table, like Hao and Pannier's."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import inf
from operator import attrgetter
from typing import NamedTuple

from csplab.model.amounts import exact
from csplab.model.outcome import TIMES
from csplab.plan.runs import InstanceClass
from csplab.plan.setting_names import varying
from csplab.report.results import Results, Sample, by_class, group_by
from csplab.report.statistics.contest import Contest, Runs, fewest_draws
from csplab.report.statistics.criteria import Criterion, has_one_instance
from csplab.report.statistics.significance import ALPHA
from csplab.report.tables.table import Cell, Column, Counted, Partial, Table, as_cell
from csplab.store.records import Record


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
    """The column that may be bold."""
    has_sense: bool = False
    """Whether each row says which way is better."""


class Marks(NamedTuple):
    """For each row, the settings whose figure is bold, and what that means."""

    names: list[set[str]]
    notes: list[str]

    @classmethod
    def by(cls, metric: str, rows: list[Row]) -> "Marks":
        scopes = (([entry.sample for entry in row.entries.values()], row.instance) for row in rows)
        return cls(*bold_settings(scopes, metric))


def class_rows(results: Results) -> list[Row]:
    return [
        Row(
            samples[0].arm.instances.name,
            samples[0].arm.instances,
            {s.name: Entry(s, s.made, s.arm.size) for s in samples},
            None,
        )
        for samples in by_class(results)
    ]


def instance_rows(results: Results) -> list[Row]:
    rows = []
    for samples in by_class(results):
        drawn = samples[0].arm.instances
        split = [
            (sample, sample.name, group_by(sample.made, attrgetter("instance")))
            for sample in samples
        ]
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
    show_runs = heading == "class" or any(len(entry.made) < entry.planned for entry in every)
    leaders, method = marks or Marks([set() for _ in rows], [])
    notes = [*notes, *method]
    from_end = measures.marked - len(measures.columns)

    if len(by_name) > measures.most_side_by_side:
        adapted = list(dict.fromkeys(n for group in by_name.values() for n in _adapted(group)))
        block = _Block(adapted, show_runs, measures)
        body = [
            [*lead, name, *block.cells(entry)]
            for row, lead in zip(rows, leads, strict=True)
            for name, entry in row.entries.items()
        ]
        columns += [Column("algorithm", is_text=True), *block.columns()]
        is_bold = (n in best for row, best in zip(rows, leaders, strict=True) for n in row.entries)
        bold = {(index, len(columns) + from_end) for index, mark in enumerate(is_bold) if mark}
        return Table(title, columns, body, notes, frozenset(bold))

    bold = set()
    figures: dict[str, list[list[Cell]]] = {name: [] for name in by_name}
    for name, entries in by_name.items():
        block = _Block(_adapted(entries), show_runs, measures)
        columns += [column._replace(group=name) for column in block.columns()]
        for row, cells in zip(rows, leads, strict=True):
            cells += block.cells(row.entries.get(name))
            figures[name].append(cells[-len(measures.columns) :])
        bold |= {(i, len(columns) + from_end) for i, best in enumerate(leaders) if name in best}
    if len(by_name) == 2:
        first, second = by_name
        group = f"{first} - {second}" if len(first + second) <= 20 else "difference"
        columns += [measures.columns[index]._replace(group=group) for index in measures.compared]
        for row, cells, left, right in zip(rows, leads, *figures.values(), strict=True):
            cells += _differences(row, left, right, measures)
    return Table(title, columns, leads, notes, frozenset(bold))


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
