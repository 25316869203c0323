"""Which tables an experiment gets, with their titles and notes."""

from dataclasses import replace

from csplab.config.report_options import SUMMARIES
from csplab.report.results import Results, by_class
from csplab.report.statistics.intervals import CONFIDENCE
from csplab.report.tables.gap_table import behind, describe_best, describe_zeros, gap_table
from csplab.report.tables.layout import Row, class_rows, instance_rows, lay_out, with_tests
from csplab.report.tables.measures import (
    PAVINGS,
    TIMES,
    chosen_measures,
    cost_measures,
    solved_measures,
)
from csplab.report.tables.table import Marked, Table, width_of

_MOST_INSTANCE_ROWS = 24
_WIDEST_ON_THE_PAGE, _ROWS_MEASURED = 130, 100  # So many characters fit into 1,280 pixels.
_BRACKETS = (
    "In brackets: how many runs failed or found no allowed assignment. The figures leave them out, "
    "and so cannot be compared with those of all the runs."
)


def main_table_name(results: Results) -> str:
    report, of_costs = results.options.report, "instances" if _are_few(results) else "classes"
    if report.table or report.columns:
        return report.table or of_costs
    is_numeric = all(sample.arm.instances.is_numeric for sample in results.samples)
    return "decisions" if results.decides else "pavings" if is_numeric else of_costs


def _are_few(results: Results) -> bool:
    counts = [max(s.arm.instance_count for s in samples) for samples in by_class(results)]
    return sum(counts) <= _MOST_INSTANCE_ROWS


def build_tables(results: Results) -> dict[str, Table]:
    name, runs = results.options.name, results.options.runs
    each = f"{runs:,} {'runs' if runs > 1 else 'run'} on each instance."
    classes = class_rows(results)
    tables = _cost_tables(results, classes, each)

    efforts = (sample.arm.setting.effort for sample in results.samples if not sample.is_quoted)
    units = " or ".join(dict.fromkeys(efforts))
    rows, key = with_tests("seconds", classes)
    title, notes = f"{name}: mean time and effort of a run", [f"{each} Effort is in {units}.", *key]
    tables["times"] = lay_out(title, "class", rows, TIMES, notes)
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
    with_gap = any(row.instances.best_known is not None for row in classes)
    measures = cost_measures(results.has_objective, with_gap)
    counts = f"In parentheses: how many runs ended at that {noun}."
    if with_gap:
        more = [f"The gap is how far the mean {behind(results)} the best. {describe_best(results)}"]
        more += describe_zeros(results)
    if results.has_objective and not all(row.sense for row in classes):
        counts += " A row whose sense is cost has no objective, and shows its minimized cost."
    metric = "solved" if results.decides else results.main_metric
    if names := results.options.report.columns:
        has_senses = len({row.sense for row in classes}) > 1
        measures = chosen_measures(names, results.main_metric)._replace(has_sense=has_senses)
        counts = f"sd is the standard deviation of the runs' {noun}s. " * ("sd" in names)
        counts += "A metric is a mean over the runs." * bool({*names} - {*SUMMARIES})
        more *= "gap" in names
        if (marked := measures.columns[measures.marked].name) not in SUMMARIES:
            metric = marked
    tables = {}
    for stem, heading, untested, lead in (
        ("instances", "instance", instance_rows(classes), each),
        ("classes", "class", classes, f"{each} A row pools the instances of its class."),
    ):
        title = f"{results.options.name}: best {noun}, by {heading}"
        rows, key = with_tests(metric, untested)
        notes = [f"{lead} {counts}".strip(), *more, *key]
        tables[stem] = table = lay_out(title, heading, rows, measures, notes)
        if width_of(replace(table, rows=table.rows[:_ROWS_MEASURED])) > _WIDEST_ON_THE_PAGE:
            stacked = measures._replace(most_side_by_side=0)
            narrow = lay_out(title, heading, rows, stacked, notes)
            tables[stem] = replace(table, grids={"page": [narrow]})
        if stem == ("instances" if _are_few(results) else "classes"):
            gaps = gap_table(results, heading, rows, key, lead)
    return tables | {"gaps": gaps}


def _solved_table(results: Results, classes: list[Row], each: str) -> Table:
    settings = [sample.arm.setting for sample in results.samples if not sample.is_quoted]
    counters = [name for s in settings for name in s.counters if name in (s.effort, "checks")]
    method = (
        "A run is solved by a proof or its target, and one that failed is unsolved. The interval "
        f"is Wilson's, at {CONFIDENCE:.0%}. The means count an unsolved run at its limit."
    )
    title = f"{results.options.name}: share solved, and mean effort"
    rows, key = with_tests("solved", classes)
    measures = solved_measures(list(dict.fromkeys(counters)))
    return lay_out(title, "class", rows, measures, [f"{each} {method}", *key])


def _with_brackets_explained(table: Table) -> Table:
    if any(isinstance(cell, Marked) and cell.others for row in table.rows for cell in row):
        return replace(table, notes=[table.notes[0], _BRACKETS, *table.notes[1:]])
    return table
