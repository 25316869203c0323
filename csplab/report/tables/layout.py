"""Lays out the measures of each setting in a table, like Hao and Pannier's, and marks the best."""

from collections.abc import Callable, Mapping, Set
from fractions import Fraction
from math import inf, isfinite
from typing import Any, NamedTuple

from csplab.model.network.objective import exact
from csplab.model.outcome import TIMES
from csplab.plan.runs import InstanceClass, varying
from csplab.report.results import Results, Sample, by_class
from csplab.report.statistics.contest import Contest, fewest_draws
from csplab.report.statistics.criteria import Criterion, has_one_instance
from csplab.report.statistics.significance import ALPHA
from csplab.report.tables.table import (
    BY_ROW,
    DAGGER,
    Cell,
    Column,
    Marked,
    Table,
    as_cell,
    marks_on,
)

BOLD_NOTE = "Bold, or a * in plain text: the best among the settings."


class Row(NamedTuple):
    name: str
    instances: InstanceClass
    samples: dict[str, Sample]
    """By setting, with only the runs that the row sums up."""
    instance: int | None
    """None for the whole class."""
    decimals: int
    """Enough to tell the values of its class's objective apart."""
    beaten: Set[str] = frozenset()
    untimed: Set[str] = frozenset()
    """The settings without a time that could be the best, since they gave up or are quoted."""

    @property
    def sense(self) -> str | None:
        return next(iter(self.samples.values())).sense

    @property
    def lacks_runs(self) -> bool:
        return any(
            len(sample.made) < (sample.arm.size if self.instance is None else sample.arm.runs)
            for sample in self.samples.values()
            if not sample.skipped
        )


class Measures(NamedTuple):
    columns: list[Column]
    cells: Callable[[Sample], list[Cell]]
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

    def decimals_in(self, row: Row) -> int:
        return max(row.decimals, 1 if self.is_chosen else 2)  # A paper's table has little room.


def with_tests(metric: str, rows: list[Row]) -> tuple[list[Row], list[str]]:
    """The rows with the settings that are beaten in each, and a note on their marks."""
    criterion, tested, untested = Criterion(metric), [], 0
    for row in rows:
        samples = list(row.samples.values())
        rivals, by_runs = {}, row.instance is not None or has_one_instance(samples)
        if row.instance is None or max(s.arm.runs for s in samples) >= fewest_draws(2, by_runs):
            rivals = criterion.rivals(samples)
        unbeaten = Contest(rivals, by_runs).unbeaten if rivals else set()
        untested += not unbeaten
        beaten = {name for name, runs in rivals.items() if runs and unbeaten} - unbeaten
        timed = {name for name, runs in rivals.items() if {*runs.values()} - {None, inf}}
        untimed = row.samples.keys() - timed if metric in TIMES else set()
        tested.append(row._replace(beaten=beaten, untimed=untimed))
    note = [BOLD_NOTE]
    if untested < len(rows):
        method = f"p < {ALPHA}, with Holm's correction"
        note.append(f"{DAGGER}: another setting beats it on {criterion} ({method}).")
    if untested:
        which = "Each row has" if untested == len(rows) else f"{untested:,} of the rows have"
        note.append(f"{which} too few runs, instances or answers for a test.")
    return tested, [" ".join(note)] if any(len(row.samples) > 1 for row in rows) else []


def figures_of(row: Row, measures: Measures) -> dict[str, list[Cell]]:
    """By setting. If there are several, the best are bold and the beaten have a dagger."""
    figures: dict[str, list[Cell]] = {
        name: measures.cells(sample) if sample.made else [None] * len(measures.columns)
        for name, sample in row.samples.items()
    }
    if len(figures) < 2:
        return figures
    for place, sign in measures.signs.items():
        fixed = measures.columns[place].decimals
        decimals = measures.decimals_in(row) if fixed == BY_ROW else fixed
        cells = {name: marks_on(own[place]) for name, own in figures.items()}
        eligible = {name: cell for name, cell in cells.items() if name not in row.untimed}
        best = _best_of(eligible, sign or (-1 if row.sense == "maximize" else 1), decimals)
        for name, cell in cells.items():
            is_beaten = place == measures.marked and name in row.beaten
            figures[name][place] = cell._replace(is_bold=name in best, is_beaten=is_beaten)
    return figures


def _best_of(cells: Mapping[str, Marked], sign: int, decimals: int | None) -> set[str]:
    """The least, or with a `sign` of -1 the greatest, as far as their decimals show.

    A figure that leaves out runs without an answer is behind any that has them all.
    """
    ranks = {}
    for name, cell in cells.items():
        if isinstance(value := cell.value, int | float | Fraction) and isfinite(value):
            shown = value if decimals is None else round(Fraction(value), decimals)
            ranks[name] = cell.others > 0, sign * shown
    return {name for name, rank in ranks.items() if rank == min(ranks.values())}


def class_rows(results: Results) -> list[Row]:
    rows = []
    for samples in by_class(results):
        drawn, decimals = samples[0].arm.instances, max(sample.decimals for sample in samples)
        rows.append(Row(drawn.name, drawn, {s.name: s for s in samples}, None, decimals))
    return rows


def instance_rows(classes: list[Row]) -> list[Row]:
    rows = []
    for row in classes:
        split = {name: sample.split_by_instance() for name, sample in row.samples.items()}
        for index in range(max(map(len, split.values()))):
            own = {name: parts[index] for name, parts in split.items() if index < len(parts)}
            name = row.instances.instance_name(index)
            rows.append(row._replace(name=name, samples=own, instance=index))
    return rows


def lay_out(
    title: str, heading: str, rows: list[Row], measures: Measures, notes: list[str]
) -> Table:
    """Puts a few settings side by side, and more one under another."""
    columns, leads = _leading_columns(heading, rows, measures.has_sense)
    names = list(dict.fromkeys(name for row in rows for name in row.samples))
    adapted = {name: _adapted(name, rows) for name in names}
    show_runs = heading == "class" and not measures.is_chosen
    show_runs |= any(row.lacks_runs for row in rows)
    shared = [Column("runs"), *measures.columns] if show_runs else measures.columns
    is_stacked = len(names) > measures.most_side_by_side
    if is_stacked:
        parameters = list(dict.fromkeys(name for own in adapted.values() for name in own))
        adapted = dict.fromkeys(adapted, parameters)
        columns += [Column("algorithm", is_text=True), *map(Column, parameters), *shared]
    else:
        for name, parameters in adapted.items():
            columns += [c._replace(group=name) for c in [*map(Column, parameters), *shared]]
    differs = len(names) == 2 and not is_stacked
    if differs:
        group = " - ".join(names) if len("".join(names)) <= 20 else "difference"
        columns += [measures.columns[index]._replace(group=group) for index in measures.compared]

    body: list[list[Cell]] = []
    decimals: list[int] = []
    for row, lead in zip(rows, leads, strict=True):
        figures, blocks = figures_of(row, measures), dict[str, list[Cell]]()
        for name, sample in row.samples.items():
            values = [as_cell(sample.arm.setting.values.get(key)) for key in adapted[name]]
            blocks[name] = [*values, *([len(sample.made)] if show_runs else []), *figures[name]]
        if is_stacked:
            body += [[*lead, name, *block] for name, block in blocks.items()]
        else:
            body.append(lead)
            for name, parameters in adapted.items():
                body[-1] += blocks.get(name, [None] * (len(parameters) + len(shared)))
        if differs:
            body[-1] += _differences(row, [figures.get(name, []) for name in names], measures)
        decimals += [measures.decimals_in(row)] * (len(body) - len(decimals))
    return Table(title, columns, body, notes, decimals=decimals, stays_whole=measures.is_chosen)


def _leading_columns(
    heading: str, rows: list[Row], has_sense: bool
) -> tuple[list[Column], list[list[Cell]]]:
    """Those that describe the instances, and each row's cells in them."""
    properties = list(dict.fromkeys(name for row in rows for name in row.instances.properties))
    columns = [Column(heading, is_text=True)]
    leads: list[list[Cell]] = [[row.name] for row in rows]
    if has_sense:
        columns.append(Column("sense", is_text=True))
        leads = [[row.name, row.sense or "cost"] for row in rows]
    decimals = {"best_known": None if any(row.sense for row in rows) else 0}
    columns += [Column(name, decimals=decimals.get(name, 2)) for name in properties]
    for row, lead in zip(rows, leads, strict=True):
        values: dict[str, Cell] = dict(row.instances.properties)
        if row.sense and row.instances.best_known is not None:
            values["best_known"] = exact(row.instances.best_known)
        lead.extend(map(values.get, properties))
    return columns, leads


def _adapted(setting: str, rows: list[Row]) -> list[str]:
    """The parameters that `with:` changes from class to class."""
    arms = [row.samples[setting].arm for row in rows if setting in row.samples]
    settings = {arm.setting.key: arm.setting for arm in arms}
    names = varying([own.values for own in settings.values()])
    if all(
        a.setting.budget.get("target") == a.instances.properties.get("best_known") for a in arms
    ):
        return [name for name in names if name != "budget_target"]  # It has its column already.
    return names


def _differences(row: Row, sides: list[list[Cell]], measures: Measures) -> list[Cell]:
    """Empty unless both figures are of the same runs, since it would otherwise mislead."""
    runs = [{record[:2] for record in own.made} for own in row.samples.values() if own.made]
    leaves_out = any(marks_on(side[measures.marked]).others for side in sides if side)
    if len(runs) < 2 or runs[0] != runs[1] or leaves_out:
        return [None] * len(measures.compared)
    pairs: list[Any] = [[marks_on(s[place]).value for s in sides] for place in measures.compared]
    return [None if inf in pair else pair[0] - pair[1] for pair in pairs]
