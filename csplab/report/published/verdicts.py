"""Holds results against each source: its figures, its claims, and its table as a whole.

Figures may each pass, and still all lean one way. So they also get one verdict together.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import isclose, sqrt
from statistics import NormalDist, fmean
from typing import NamedTuple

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


class Lean(NamedTuple):
    """How far the figures of one algorithm, metric and statistic lie from the published ones."""

    column: str
    distance: float
    """In standard deviations, on average over the classes. It is positive if ours are higher."""
    classes: int
    better_side: int
    is_capped: bool

    @property
    def score(self) -> float:
        """Stouffer's sum."""
        return abs(self.distance) * sqrt(self.classes)

    @property
    def is_better(self) -> bool:
        return self.better_side * self.distance > 0

    def __str__(self) -> str:
        distance = f"{'at least ' if self.is_capped else ''}{abs(self.distance):.1f}"
        return (
            f"Our figures of {self.column} lie {distance} standard deviations "
            f"{'above' if self.distance > 0 else 'below'} the published ones"
            + (f", on average over {self.classes} classes." if self.classes > 1 else ".")
        )


def judge_table(source: Source, figures: list[JudgedFigure]) -> Finding:
    finding = _judge(source, figures)
    others = [judged for judged in figures if not judged.figure.known]
    if finding.fails and len(others) < len(figures):
        explained = not others or not _judge(source, others).fails
        return replace(finding, follows_from_known=explained)
    return finding


def _judge(source: Source, figures: list[JudgedFigure]) -> Finding:
    def found(verdict: Verdict, why: str, lean: Lean | None = None) -> Finding:
        return Finding(source, source, SUBJECT, verdict, lean.distance if lean else None, why=why)

    verdicts = [judged.finding.verdict for judged in figures]
    if untested := verdicts.count(Verdict.UNTESTED):
        return found(Verdict.UNTESTED, f"{untested} of its {len(figures)} figures are untested.")
    leans = sorted(_leans(figures), key=lambda lean: -lean.score)
    bar = NormalDist().inv_cdf(1 - _RISK / (2 * len(leans)))
    beyond_chance = [lean for lean in leans if lean.score > bar]
    if worse := [lean for lean in beyond_chance if not (source.bound and lean.is_better)]:
        return found(Verdict.DIFFERS, f"{worse[0]} Chance does not explain that.", worse[0])
    if far := [judged for judged in figures if judged.differs_at(1 - _RISK / len(figures))]:
        why = f"Even among {len(figures)} figures, chance does not explain {far[0].finding.subject}"
        why += f" and {len(far) - 1} more." if len(far) > 1 else "."
        return found(Verdict.DIFFERS, why, next(_leans(far[:1])))
    if beyond_chance:
        return found(Verdict.BETTER, f"{beyond_chance[0]} No column is worse.", beyond_chance[0])
    passing = verdicts.count(Verdict.REPRODUCED) + verdicts.count(Verdict.BETTER)
    if 2 * passing <= len(figures):
        why = f"Chance could explain it, but only {passing} of its {len(figures)} figures pass."
        return found(Verdict.INCONCLUSIVE, why, leans[0])
    why = "No column leans either way by more than chance, and no figure is far off."
    return found(Verdict.REPRODUCED, why, leans[0])


def _leans(figures: list[JudgedFigure]) -> Iterator[Lean]:
    """The figures of one class rest on the same instances, so together they count once."""

    def column_of(judged: JudgedFigure) -> str:
        name = f"{judged.finding.statistic} {judged.figure.metric} for {judged.figure.algorithm}"
        # To lie higher is better for these, and worse for the rest of their column.
        return f"{name}, where it is maximized," if judged.is_maximized else name

    for column, members in group_by(figures, column_of).items():
        classes = group_by(members, lambda judged: judged.class_key).values()
        distance = fmean(fmean(judged.distance for judged in of_class) for of_class in classes)
        is_capped = any(isclose(abs(judged.distance), FARTHEST_SCORE) for judged in members)
        yield Lean(column, distance, len(classes), members[0].better_side, is_capped)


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
