"""Tests that one side of a claim is lower than the other, or that the two are alike."""

from dataclasses import replace
from math import inf
from statistics import fmean

from csplab.config.published import Claim, Source
from csplab.model.parameters import name_with
from csplab.report.draws import draws_are, independent_draws
from csplab.report.published.finding import Finding, Verdict, censoring_in, obstacle_in, select
from csplab.report.results import Results, group_by
from csplab.report.statistics.intervals import difference_interval, ratio_interval

_OUTCOMES = {
    Verdict.REPRODUCED: "It holds",
    Verdict.DIFFERS: "It fails",
    Verdict.INCONCLUSIVE: "It is open",
    Verdict.UNTESTED: "It is untested",
}
_TIE = "It is a tie"


def judge_claim(results: Results, source: Source, claim: Claim) -> Finding:
    if not claim.each:
        return _judge(results, source, claim)
    samples = select(results, claim.sides[0], claim.instance)
    names = dict.fromkeys(sample.arm.instances.name for sample in samples)
    parts = [_judge(results, source, claim, only=name) for name in names]
    verdicts = [part.verdict for part in parts]
    needed = len(parts) if claim.each == "all" else len(parts) // 2 + 1
    verdict = Verdict.INCONCLUSIVE
    if Verdict.UNTESTED in verdicts:
        verdict = Verdict.UNTESTED
    elif verdicts.count(Verdict.REPRODUCED) >= needed:
        verdict = Verdict.REPRODUCED
    elif len(parts) - verdicts.count(Verdict.DIFFERS) < needed:
        verdict = Verdict.DIFFERS
    by_outcome = group_by(parts, lambda part: _outcome_of(part, claim))
    why = " ".join(
        f"{outcome} on {', '.join(part.subject for part in by_outcome[outcome])}."
        for outcome in (*_OUTCOMES.values(), _TIE)
        if outcome in by_outcome
    )
    return Finding(source, claim, claim.claim, verdict, why=why, parts=tuple(parts))


def _outcome_of(part: Finding, claim: Claim) -> str:
    is_level = part.verdict == Verdict.REPRODUCED and part.interval and part.interval[1] >= 0
    return _TIE if claim.tie and is_level else _OUTCOMES[part.verdict]


def _judge(results: Results, source: Source, claim: Claim, only: str = "") -> Finding:
    """Runs on one instance are not independent draws from its class, so compare by instance."""
    sides = [select(results, side, only or claim.instance) for side in claim.sides]
    samples = sides[0] + sides[1]
    finding = Finding(source, claim, only or claim.claim, Verdict.UNTESTED)
    if not all(sides):
        return replace(finding, why="One side has no runs.")
    first, second = (independent_draws(side, claim.metric, claim.statistic) for side in sides)
    shared = [instance for instance in first if instance in second]
    left = [first[instance] for instance in shared or first]
    right = [second[instance] for instance in shared or second]
    draws = min(len(left), len(right))
    if obstacle := obstacle_in(samples, claim.metric, draws) or _unusable(claim, left + right):
        return replace(finding, why=obstacle)
    ours, interval = estimate(claim, left, right, paired=bool(shared))
    verdict = verdict_on(claim, interval)
    # A side that was cut off is higher than it seems. That can only widen the other side's lead.
    relied_on = samples if claim.alike or verdict == Verdict.DIFFERS else sides[0]
    if obstacle := censoring_in(relied_on, claim.metric):
        return replace(finding, why=obstacle)

    why = ""
    if verdict == Verdict.INCONCLUSIVE:
        why = f"The lead is too small to tell from chance on {draws:,} {draws_are(samples)[0]}."
        if claim.alike or claim.factor != 1:
            why = f"On {draws:,} {draws_are(samples)[0]}, the interval spans the claim's limit."
    values = tuple(zip(_names(claim), (fmean(left), fmean(right)), strict=True))
    return replace(finding, verdict=verdict, ours=ours, interval=interval, why=why, sides=values)


def _unusable(claim: Claim, values: list[float]) -> str:
    if inf in values or -inf in values:
        return f"Some runs have no {claim.metric} to compare."
    if claim.ratio and min(values) < 0:
        return f"Some runs have a negative {claim.metric}, which has no ratio. Use margin."
    return ""


def estimate(
    claim: Claim, left: list[float], right: list[float], paired: bool
) -> tuple[float, tuple[float, float]]:
    """The difference between the sides' means, or their ratio, and its interval."""
    top, bottom = fmean(left), fmean(right)
    if claim.metric == "solved":
        left, right = _with_imagined_wins(left, right, paired)
    if claim.ratio:
        ours = top / bottom if bottom else (inf if top else 1)
        low, high = ratio_interval(left, right, paired)
    else:
        ours = top - claim.factor * bottom
        low, high = difference_interval(left, [claim.factor * value for value in right], paired)
    return ours, (min(low, ours), max(high, ours))


def _with_imagined_wins(
    left: list[float], right: list[float], paired: bool
) -> tuple[list[float], list[float]]:
    """Shares often come out all alike, and a spread of 0 would feign certainty.

    So, after Agresti and Min, each side wins one more draw, by the largest lead seen.
    """
    lead = max(abs(a - b) for a, b in zip(left, right, strict=True)) if paired else 0
    if lead == 0:
        return [*left, 100, 0], [*right, 0, 100]
    loser = max(0, (fmean(left) + fmean(right) - lead) / 2)
    return [*left, loser + lead, loser], [*right, loser, loser + lead]


def verdict_on(claim: Claim, interval: tuple[float, float]) -> Verdict:
    (low, high), (least, most) = interval, claim.claimed_range
    if least < low and high < most:
        return Verdict.REPRODUCED
    return Verdict.DIFFERS if high < least or low > most else Verdict.INCONCLUSIVE


def _names(claim: Claim) -> list[str]:
    """Each side's label, with the values that set it apart from the other."""
    names = []
    for side, other in zip(claim.sides, reversed(claim.sides), strict=True):
        apart = {key: value for key, value in side.where.items() if other.where.get(key) != value}
        names.append(side.name or name_with(side.algorithm, apart))
    return names
