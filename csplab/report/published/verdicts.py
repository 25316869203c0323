"""Holds results against each source: its figures, its claims, and its table as a whole.

Figures may each pass, and still all lean one way. So they also get one verdict together.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import isclose, sqrt
from statistics import NormalDist, fmean

from csplab.config.published import Source
from csplab.report.published.claims import judge_claim
from csplab.report.published.figures import JudgedFigure, judge_figure
from csplab.report.published.finding import Finding, Verdict
from csplab.report.results import Results, group_by
from csplab.report.statistics.intervals import CONFIDENCE
from csplab.report.statistics.predictions import FARTHEST_SCORE

SUBJECT = "the table as a whole"

_RISK = (1 - CONFIDENCE) / 2
"""Of each of the two tests. Bonferroni's rule divides it among the columns, or the figures."""


class Lean:
    """How far the figures of one algorithm, metric and statistic lie from the published ones."""

    def __init__(self, figures: list[JudgedFigure]) -> None:
        # The figures of one class rest on the same instances, so together they count once.
        classes = group_by(figures, lambda judged: judged.class_key).values()
        self.figures, self.classes = figures, len(classes)
        self.distance = fmean(fmean(judged.distance for judged in own) for own in classes)
        self.score = abs(self.distance) * sqrt(self.classes)  # Stouffer's sum.
        self.is_better = figures[0].better_side * self.distance > 0

    def __str__(self) -> str:
        is_capped = any(isclose(abs(judged.distance), FARTHEST_SCORE) for judged in self.figures)
        distance = f"{'at least ' if is_capped else ''}{abs(self.distance):.1f}"
        return (
            f"Our figures of {self.figures[0].column} lie {distance} standard deviations "
            f"{'above' if self.distance > 0 else 'below'} the published ones"
            + (f", on average over {self.classes} classes." if self.classes > 1 else ".")
        )


def judge_table(source: Source, figures: list[JudgedFigure]) -> Finding:
    finding = _judge(source, figures)
    others = [judged for judged in figures if not judged.entry.known]
    if finding.fails and len(others) < len(figures):
        explained = not others or not _judge(source, others).fails
        return replace(finding, follows_from_known=explained)
    return finding


def _judge(source: Source, figures: list[JudgedFigure]) -> Finding:
    def found(verdict: Verdict, why: str, lean: Lean | None = None) -> Finding:
        return Finding(source, source, SUBJECT, verdict, lean.distance if lean else None, why=why)

    verdicts = [judged.verdict for judged in figures]
    if untested := verdicts.count(Verdict.UNTESTED):
        return found(Verdict.UNTESTED, f"{untested} of its {len(figures)} figures are untested.")
    columns = group_by(figures, lambda judged: judged.column).values()
    leans = sorted(map(Lean, columns), key=lambda lean: -lean.score)
    bar = NormalDist().inv_cdf(1 - _RISK / (2 * len(leans)))
    beyond_chance = [lean for lean in leans if lean.score > bar]
    if worse := [lean for lean in beyond_chance if not (source.bound and lean.is_better)]:
        return found(Verdict.DIFFERS, f"{worse[0]} Chance does not explain that.", worse[0])
    if far := [judged for judged in figures if judged.differs_at(1 - _RISK / len(figures))]:
        why = f"Even among {len(figures)} figures, chance does not explain {far[0].subject}"
        why += f" and {len(far) - 1} more." if len(far) > 1 else "."
        return found(Verdict.DIFFERS, why, Lean(far[:1]))
    if beyond_chance:
        return found(Verdict.BETTER, f"{beyond_chance[0]} No column is worse.", beyond_chance[0])
    passing = verdicts.count(Verdict.REPRODUCED) + verdicts.count(Verdict.BETTER)
    if 2 * passing <= len(figures):
        why = f"Chance could explain it, but only {passing} of its {len(figures)} figures pass."
        return found(Verdict.INCONCLUSIVE, why, leans[0])
    why = "No column leans either way by more than chance, and no figure is far off."
    return found(Verdict.REPRODUCED, why, leans[0])


def judge(results: Results) -> Iterator[Finding]:
    """For each source: its figures, then their table if there are several, then its claims."""
    for source in results.options.published:
        figures = [
            judge_figure(results, source, figure, statistic)
            for figure in source.figures
            for statistic in figure.statistics
        ]
        yield from figures
        if len(figures := [f for f in figures if f.verdict != Verdict.SHOWN]) > 1:
            yield judge_table(source, figures)
        for claim in source.claims:
            yield judge_claim(results, source, claim)
