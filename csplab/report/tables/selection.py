"""Which tables an experiment gets, with their titles and notes."""

from dataclasses import replace

from csplab.report.results import Results, by_class
from csplab.report.statistics.intervals import CONFIDENCE
from csplab.report.statistics.mean_costs import decimals_of
from csplab.report.tables.gap_table import behind, describe_best, describe_zeros, gap_table
from csplab.report.tables.layout import Marks, Row, class_rows, instance_rows, lay_out
from csplab.report.tables.measures import (
    COSTS,
    COSTS_AND_GAP,
    PAVINGS,
    TIMES,
    for_objectives,
    solved_measures,
)
from csplab.report.tables.table import Partial, Table

_MOST_INSTANCE_ROWS = 24
_BRACKETS = (
    "In brackets: how many runs failed or found no allowed assignment. The figures leave them out, "
    "and so cannot be compared with those of all the runs."
)


def main_table_name(results: Results) -> str:
    if results.decides:
        return results.options.report.table or "decisions"
    if all(sample.arm.instances.is_numeric for sample in results.samples):
        return results.options.report.table or "pavings"
    return results.options.report.table or ("instances" if _are_few(results) else "classes")


def _are_few(results: Results) -> bool:
    counts = [max(s.arm.instance_count for s in samples) for samples in by_class(results)]
    return sum(counts) <= _MOST_INSTANCE_ROWS


def build_tables(results: Results) -> dict[str, Table]:
    name, runs = results.options.name, results.options.runs
    each = f"{runs:,} {'runs' if runs > 1 else 'run'} on each instance."
    classes = class_rows(results)
    tables = _cost_tables(results, classes, each)

    units = " or ".join(
        dict.fromkeys(s.arm.setting.effort for s in results.samples if not s.is_quoted)
    )
    title, notes = f"{name}: mean time and effort of a run", [f"{each} Effort is in {units}."]
    tables["times"] = lay_out(title, "class", classes, TIMES, notes, Marks.by("seconds", classes))
    if numeric := [row for row in classes if row.instances.is_numeric]:
        method = (
            "A row has the means of its runs, and how many of them a budget or a limit cut off."
        )
        title = f"{name}: the pavings of the best regions"
        tables["pavings"] = lay_out(title, "class", numeric, PAVINGS, [f"{each} {method}"])
    solved = (record.measure("solved") for s in results.samples for record in s.finished)
    if results.options.report.table == "solved" or any(solved):
        tables["solved"] = _solved_table(results, classes, each)
    return {stem: _with_brackets_explained(table) for stem, table in tables.items()}


def _cost_tables(results: Results, classes: list[Row], each: str) -> dict[str, Table]:
    noun, more = results.noun, []
    measures, counts = COSTS, f"In parentheses: how many runs ended at that {noun}."
    if any(row.instances.best_known is not None for row in classes):
        measures = COSTS_AND_GAP
        more = [f"The gap is how far the mean {behind(results)} the best. {describe_best(results)}"]
        more += describe_zeros(results)
    if results.has_objective:
        measures = for_objectives(measures, decimals_of(results))
        if not all(row.sense for row in classes):
            counts += " A row whose sense is cost has no objective, and shows its minimized cost."
    tables = {}
    for stem, heading, rows, lead in (
        ("instances", "instance", instance_rows(results), each),
        ("classes", "class", classes, f"{each} A row pools the instances of its class."),
    ):
        title = f"{results.options.name}: best {noun}, by {heading}"
        marks = Marks.by("solved" if results.decides else results.main_metric, rows)
        tables[stem] = lay_out(title, heading, rows, measures, [f"{lead} {counts}", *more], marks)
        if stem == ("instances" if _are_few(results) else "classes"):
            gaps = gap_table(results, heading, rows, marks, lead)
    return tables | {"gaps": gaps}


def _solved_table(results: Results, classes: list[Row], each: str) -> Table:
    settings = [sample.arm.setting for sample in results.samples if not sample.is_quoted]
    counters = [name for s in settings for name in s.counters if name in (s.effort, "checks")]
    method = (
        "A run is solved by a proof or its target, and one that failed is unsolved. The interval "
        f"is Wilson's, at {CONFIDENCE:.0%}. The means count an unsolved run at its limit."
    )
    return lay_out(
        f"{results.options.name}: share solved, and mean effort",
        "class",
        classes,
        solved_measures(list(dict.fromkeys(counters))),
        [f"{each} {method}"],
        Marks.by("solved", classes),
    )


def _with_brackets_explained(table: Table) -> Table:
    if any(isinstance(cell, Partial) for row in table.rows for cell in row):
        return replace(table, notes=[table.notes[0], _BRACKETS, *table.notes[1:]])
    return table
