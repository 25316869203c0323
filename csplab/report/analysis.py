"""All that a report says about some results, before it has a format."""

from dataclasses import replace
from typing import NamedTuple

from csplab.report.draws import interval_table
from csplab.report.published.sentences import check_table
from csplab.report.published.side_by_side import published_tables
from csplab.report.published.verdicts import judge
from csplab.report.results import Results
from csplab.report.statistics.comparisons import (
    Judged,
    compare_settings,
    conclusions,
    pair_table,
    rank_table,
)
from csplab.report.statistics.decisions import decision_sentences, decision_table
from csplab.report.statistics.targets import Attempts, attempts_of, target_table
from csplab.report.statistics.warnings import alarms_about, caveats_about
from csplab.report.tables.gap_table import gap_warnings
from csplab.report.tables.selection import build_tables, main_table_name
from csplab.report.tables.summary import is_mixed, summary_table
from csplab.report.tables.table import Table


class Analysis(NamedTuple):
    results: Results
    warnings: list[str]
    """Every table has them as its last notes."""
    alarms: list[str]
    """The warnings that put the results themselves in doubt."""
    conclusions: list[str]
    tables: dict[str, Table]
    """By the stem of their files. The main one is first."""
    judged: list[Judged]
    attempts: list[Attempts]
    published_tables: list[str]
    """The stems of those that have a paper's figures and claims beside ours."""

    @property
    def main_table(self) -> Table:
        return next(iter(self.tables.values()))

    @property
    def leading_tables(self) -> list[str]:
        """The stems of those shown unasked: the main one, the papers', a mixed study's summary."""
        summary = ["summary"] if is_mixed(self.results) else []
        summary = ["decisions"] if self.results.decides else summary
        return list(dict.fromkeys([next(iter(self.tables)), *self.published_tables, *summary]))


def analyze(whole: Results) -> Analysis:
    results = whole.of_settings(whole.options.report.settings)
    name, judged, attempts = results.options.name, compare_settings(results), attempts_of(results)
    tables = {"summary": summary_table(results, judged)} | build_tables(results)
    if results.decides:
        tables["decisions"] = decision_table(results)
    compared = {
        "intervals": interval_table(results),
        "comparisons": pair_table(name, judged),
        "ranks": rank_table(name, judged),
    }
    tables |= {stem: table for stem, table in compared.items() if table.rows}
    tables["targets"] = target_table(results, attempts)
    if all(sample.arm.setting.includes_setup for sample in results.samples):
        for stem in ("times", "targets"):
            notes = [*tables[stem].notes, "Times include preprocessing and packing."]
            tables[stem] = replace(tables[stem], notes=notes)
    findings = list(judge(whole))
    # Merging renames labels and classes, so each experiment is judged by itself.
    parts = [(part_name, part, list(judge(part))) for part_name, part in results.parts.items()]
    published = published_tables(parts or [(name, whole, findings)])
    tables |= published
    if findings:
        tables["check"] = check_table(name, findings)

    alarms = list(alarms_about(whole))
    warnings = [*alarms, *caveats_about(results), *gap_warnings(results)]
    main = main_table_name(results)
    tables = {
        stem: replace(table, notes=[*table.notes, *warnings])
        for stem, table in ({main: tables[main]} | tables).items()
    }
    said = [*(decision_sentences(results) if results.decides else ()), *conclusions(judged)]
    said = list(dict.fromkeys(said))  # "Too few runs" is the same for every criterion.
    return Analysis(results, warnings, alarms, said, tables, judged, attempts, [*published])
