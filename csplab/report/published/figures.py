"""Asks whether a published figure could come from new instances of its class, or a file's rerun."""

from dataclasses import dataclass, replace
from math import inf, isfinite
from statistics import fmean

from csplab.config.published import Figure, Source
from csplab.config.report_options import GAPS, PRIMAL_INTEGRAL, Statistic
from csplab.model.network.objective import exact, in_digits
from csplab.model.numeric.problem import PAVING_MEASURES
from csplab.model.outcome import OBJECTIVE_BOUND, TIMES
from csplab.model.parameters import name_with, spell
from csplab.report.draws import are_files, draws_are, independent_draws
from csplab.report.published.finding import Finding, Verdict, censoring_in, obstacle_in, select
from csplab.report.results import Results, Sample
from csplab.report.statistics.intervals import summarize
from csplab.report.statistics.predictions import (
    ExactPrediction,
    ExtremePrediction,
    MeanPrediction,
    Prediction,
    Scale,
    SharePrediction,
)

WIDEST_RATIO = 10
"""An interval whose ends are farther apart than this does not even fix the order of magnitude."""
NARROW_IN_COST = 5
"""Near 0 any ratio is large, so an interval of costs or gaps that is this narrow always counts."""

_COUNTS_OF_CONSTRAINTS = ("satisfied", "upper_bound")
_LINEAR = ("cost", *GAPS, *_COUNTS_OF_CONSTRAINTS)


@dataclass(frozen=True)
class JudgedFigure(Finding):
    """With what the verdict on its whole table needs."""

    entry: Figure
    published: float = 0
    statistic: Statistic = "mean"
    prediction: Prediction | None = None
    """None unless it has an interval."""
    class_key: str = ""
    better_side: int = 0
    """1 if a higher value is better, -1 if a lower one is, and 0 if neither."""
    is_maximized: bool = False

    @property
    def distance(self) -> float:
        """How many standard deviations our figure lies above the published one."""
        return -self.prediction.score(self.published) if self.prediction else 0

    @property
    def column(self) -> str:
        name = f"{self.statistic} {self.entry.metric} for {self.entry.algorithm}"
        # To lie higher is better for these, and worse for the rest of their column.
        return f"{name}, where it is maximized," if self.is_maximized else name

    def differs_at(self, confidence: float) -> bool:
        if self.prediction is None or self.verdict != Verdict.DIFFERS:
            return False
        low, high = self.prediction.interval(confidence)
        return not low <= self.published <= high


def judge_figure(
    results: Results, source: Source, figure: Figure, statistic: Statistic
) -> JudgedFigure:
    samples, metric = select(results, figure, figure.instance), figure.metric
    draws = [list(independent_draws([sample], metric, statistic).values()) for sample in samples]
    divisors = select(results, figure.per, samples[0].arm.instances.name) if figure.per else []
    if divisors:
        own, others = (independent_draws(side, metric, statistic) for side in (samples, divisors))
        draws = [[own[draw] / others[draw] for draw in own if others.get(draw)]]
    name = "the worst class" if figure.worst else samples[0].arm.instances.name
    subject = f"{name}, {name_with(figure.algorithm, figure.where)}, {statistic} {metric}"
    if figure.per:
        subject += f" per that of {name_with(figure.per.algorithm, figure.per.where)}"
    value, used, unjudged = figure.statistics[statistic], samples + divisors, _why_unjudged(figure)
    judged = JudgedFigure(
        source, figure, subject, Verdict.UNTESTED, published=value, statistic=statistic
    )
    count = inf if unjudged else min(map(len, draws))
    if obstacle := obstacle_in(used, metric, count) or censoring_in(used, metric):
        return replace(judged, why=obstacle)

    worst = min if _better_side(samples[0], metric) > 0 else max
    sample, values = worst(zip(samples, draws, strict=True), key=lambda pair: fmean(pair[1]))
    ours = summarize(statistic if are_files(samples) else "mean", values)
    if unjudged:
        return replace(judged, verdict=Verdict.SHOWN, ours=ours, why=unjudged)
    prediction: Prediction
    if figure.per:  # A few large ratios would decide a plain mean.
        scale = Scale.logarithmic(values)
        ours, over = scale.value(fmean(map(scale.place, values))), figure.over
        prediction = MeanPrediction(values, len(values) if are_files(used) else over, scale)
    else:
        prediction = _predict(sample, figure, statistic, values, ours)
    floor, ceiling = (0, inf) if figure.per else _possible_range(sample, metric)
    low, high = prediction.interval()
    low, high = max(low, min(floor, ours)), min(high, ceiling)

    side, why = 0 if figure.per else _better_side(sample, metric), ""
    if not low <= value <= high:
        verdict = Verdict.BETTER if source.bound and side * (ours - value) > 0 else Verdict.DIFFERS
    elif isinstance(prediction, ExtremePrediction) and side * (ours - value) >= 0:
        verdict = Verdict.REPRODUCED  # We reached it, however far a rerun might get.
    else:
        is_exact = isinstance(prediction, ExactPrediction)
        why = "" if is_exact else _excess_width(sample, figure, low, high, ceiling)
        verdict = Verdict.INCONCLUSIVE if why else Verdict.REPRODUCED
    judged = replace(judged, verdict=verdict, ours=ours, interval=(low, high), why=why)
    key, is_maximized = sample.arm.instances.key, _is_objective(sample, metric) and sample.sign < 0
    return replace(
        judged, prediction=prediction, class_key=key, better_side=side, is_maximized=is_maximized
    )


def _why_unjudged(figure: Figure) -> str:
    if figure.fitted:
        return "A setting was fitted to this figure, so it gets no verdict."
    # A ratio of two times is the same on any machine.
    if sum(part in TIMES for part in figure.metric.split("/")) == 1 and not figure.per:
        return "A time from another machine gets no verdict."
    return ""


def _predict(
    sample: Sample, figure: Figure, statistic: Statistic, values: list[float], ours: float
) -> Prediction:
    metric, on_file = figure.metric, are_files([sample])
    if metric in sample.arm.instances.properties:
        digits = spell(figure.statistics[statistic]).partition(".")[2]
        return ExactPrediction(ours, 0.5 * 10 ** -len(digits))
    if not isfinite(ours):
        return ExactPrediction(ours)
    draws = len(values) if on_file else figure.over
    if metric == "solved":
        runs = sample.arm.runs if statistic == "mean" and not on_file else 1
        return SharePrediction(values, runs, draws)
    scale = Scale() if metric in (*_LINEAR, sample.objective_name) else Scale.logarithmic(values)
    is_a_cost = metric in ("cost", sample.objective_name) and statistic != "mean"
    is_whole = is_a_cost or metric in _COUNTS_OF_CONSTRAINTS
    side, slack = 1, 0.5 if is_whole and figure.over == 1 else 0
    if _is_objective(sample, metric):
        scale, side, slack = Scale(), sample.sign, _slack_of_objective(sample, figure, statistic)
    if on_file and statistic != "mean":
        return ExtremePrediction(values, statistic == "max", scale, slack, side)
    return MeanPrediction(values, draws, scale, slack)


def _is_objective(sample: Sample, metric: str) -> bool:
    return sample.sense is not None and sample.is_in_own_units(metric)


def _step_of(sample: Sample) -> float:
    """The least difference between two values of its objective."""
    return 1 / max((run.objective.scale for run in sample.finished if run.objective), default=1)


def _slack_of_objective(sample: Sample, figure: Figure, statistic: Statistic) -> float:
    """A paper may print fewer decimals than the objective has."""
    step, printed = _step_of(sample), in_digits(exact(figure.statistics[statistic]))
    rounding = 10.0 ** -len(printed.partition(".")[2]) if "." in printed else 0
    is_one_value = statistic != "mean" and figure.over == 1
    return max(step if is_one_value else 0, rounding) / 2


def _possible_range(sample: Sample, metric: str) -> tuple[float, float]:
    if _is_objective(sample, metric):
        return -inf, inf
    if metric in ("solved", "primal_gap", PRIMAL_INTEGRAL):
        return 0, 100
    if metric in _COUNTS_OF_CONSTRAINTS and sample.arm.instances.is_numeric:
        # A numeric problem's cost is the number of its constraints that do not hold.
        return 0, max(run.measure("satisfied") + run.measure("cost") for run in sample.finished)
    return 0, inf


def _better_side(sample: Sample, metric: str) -> int:
    """A lower ratio need not be a better one. A formula and a paving describe the instance."""
    if "/" in metric or metric in PAVING_MEASURES or metric in sample.arm.instances.properties:
        return 0
    if sample.is_in_own_units(metric):  # A bound is better the nearer it comes from the other side.
        return sample.sign if metric == OBJECTIVE_BOUND else -sample.sign
    return 1 if metric == "solved" else -1


def _excess_width(sample: Sample, figure: Figure, low: float, high: float, ceiling: float) -> str:
    """Says how the interval is too wide to rule much out, if it is."""
    if isfinite(ceiling):
        is_too_wide = high - low > ceiling / 2
        width = f"it covers over half of the possible 0 to {spell(ceiling)}"
    elif _is_objective(sample, figure.metric):
        small, large = sorted(map(abs, (low, high)))
        is_narrow = high - low <= NARROW_IN_COST * _step_of(sample)
        is_too_wide = (low < 0 < high or large > WIDEST_RATIO * small) and not is_narrow
        width = "it does not fix the sign and the order of magnitude"
    else:
        is_linear = figure.metric in (*_LINEAR, sample.objective_name)
        is_narrow = is_linear and high - low <= NARROW_IN_COST
        is_too_wide = high > WIDEST_RATIO * low and not is_narrow
        width = f"its top is over {WIDEST_RATIO} times its bottom"
    if not is_too_wide:
        return ""
    why = f"The interval is too wide to rule much out: {width}."
    if figure.over == 1 and not are_files([sample]):
        return f"{why} It predicts a figure from one instance."
    return f"{why} More {draws_are([sample])[0]} may narrow it."
