"""Each setting's mean gap on each instance or class, and over them all."""

from collections.abc import Iterator

from csplab.report.gaps import Reference
from csplab.report.results import Results, Sample, by_class, coverage, group_by, some_of
from csplab.report.tables.layout import Row, figures_of
from csplab.report.tables.measures import GAP, mean_gap
from csplab.report.tables.table import Cell, Column, Table

_IN_NO_MEAN = (
    "those instances are in no mean with others. The primal gap in the summary counts them."
)


def behind(results: Results) -> str:
    return "falls short of" if results.has_objective else "lies above"


def describe_best(results: Results) -> str:
    references = [reference for _, reference in _references(results)]
    known = sum(reference.best_known is not None for reference in references)
    found = f"{results.best} that any run found on it"
    text = f"An instance's best is {found}."
    if known:
        otherwise = f" or, if it has none, {found}" if known < len(references) else ""
        text = f"An instance's best is its best known {results.noun}{otherwise}."
    if unknown := sum(reference.cost is None for reference in references):
        text += f" There is none on {unknown:,} of {len(references):,}, which have no gaps."
    return text


def describe_zeros(results: Results, effect: str = _IN_NO_MEAN) -> list[str]:
    names = [name for name, reference in _references(results) if reference.is_zero]
    if not names:
        return []
    undefined = f"A gap {'from' if results.has_objective else 'above'} 0 is undefined (n/a)"
    return [f"The best {results.noun} is 0 on {some_of(names, ', ')}. {undefined}, so {effect}"]


def gap_warnings(results: Results) -> Iterator[str]:
    """A best known cost that is out of date, and what a plot of gaps lacks."""
    if records := [
        f"{own.shown(own.least_found)} on {name}, against {own.shown(own.best_known)}"
        for name, own in _references(results)
        if own.cost != own.base
    ]:
        yield (
            f"Runs beat best_known: {some_of(records)}. Their gaps are negative, and primal gaps "
            f"are measured from the new {results.noun}."
        )
    if any(plot.y == "gap" for plot in results.options.report.plots):
        yield from describe_zeros(results, "plots lack those points. Plot primal_gap instead.")


def _references(results: Results) -> Iterator[tuple[str, Reference]]:
    for samples in by_class(results):
        for index in range(max(sample.arm.instance_count for sample in samples)):
            yield samples[0].arm.instances.instance_name(index), samples[0].reference(index)


_MOST_SIDE_BY_SIDE = 12


def gap_table(results: Results, heading: str, rows: list[Row], key: list[str], lead: str) -> Table:
    """`key` is the note on the rows' marks."""
    names = list(dict.fromkeys(name for row in rows for name in row.samples))
    columns = [Column(heading, is_text=True)]
    leads: list[list[Cell]] = [[row.name] for row in rows]
    closing: list[Cell] = ["mean"]
    bests = [_best_of(row) for row in rows]
    if any(best is not None for best in bests):
        is_known = all(row.instances.best_known is not None for row in rows)
        columns.append(Column("best_known" if is_known else "best"))
        leads = [[row.name, best] for row, best in zip(rows, bests, strict=True)]
        closing.append(None)
    means, scope = _overall(results.samples)
    notes = [
        f"{lead} A figure is how far the mean {results.noun} {behind(results)} the best, in "
        f"percent of the best. {describe_best(results)} {scope}",
        *describe_zeros(results),
        *key,
    ]
    title = f"{results.options.name}: mean gap, in percent"

    is_stacked = len(names) > _MOST_SIDE_BY_SIDE
    if is_stacked:
        columns += [Column("algorithm", is_text=True), *GAP.columns]
    else:
        columns += [Column(name, decimals=1) for name in names]

    def lines(start: list[Cell], gaps: dict[str, Cell]) -> list[list[Cell]]:
        if is_stacked:
            return [[*start, name, gap] for name, gap in gaps.items()]
        return [[*start, *map(gaps.get, names)]]

    body = []
    for row, start in zip(rows, leads, strict=True):
        figures = figures_of(row._replace(untimed=set()), GAP)
        body += lines(start, {name: gap for name, (gap,) in figures.items()})
    footer = lines(closing, {name: means[name] for name in names})
    return Table(title, columns, body, notes, footer=footer)


def _best_of(row: Row) -> Cell:
    """A row of several instances has none."""
    samples = list(row.samples.values())
    if row.instance is None and any(sample.arm.instance_count > 1 for sample in samples):
        return None
    reference = samples[0].reference(row.instance or 0)
    if reference.base is None or not row.sense:
        return reference.base
    return reference.value(reference.base)


def _overall(samples: list[Sample]) -> tuple[dict[str, Cell], str]:
    """Each setting's mean over the instances that all have run on, and a sentence on those."""
    every, shared = coverage(samples)
    settings = group_by((sample.on_instances(shared) for sample in samples), lambda s: s.name)
    means = {name: mean_gap(own) for name, own in settings.items()}
    if shared == every:
        return means, "In the last row, each instance weighs the same."
    return means, f"The last row is over the {len(shared):,} instances that all have run on."
