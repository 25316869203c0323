"""Holds results against every published figure and claim of their config."""

from collections.abc import Iterator

from csplab.report.published.claims import judge_claim
from csplab.report.published.figures import judge_figure
from csplab.report.published.finding import Finding, Verdict
from csplab.report.published.whole_table import judge_table
from csplab.report.results import Results


def judge(results: Results) -> Iterator[Finding]:
    """For each source: its figures, then their table if there are several, then its claims."""
    for source in results.options.published:
        figures = [
            judge_figure(results, source, figure, statistic)
            for figure in source.figures
            for statistic in figure.statistics
        ]
        yield from (judged.finding for judged in figures)
        if len(figures := [f for f in figures if f.finding.verdict != Verdict.SHOWN]) > 1:
            yield judge_table(source, figures)
        for claim in source.claims:
            yield judge_claim(results, source, claim)
