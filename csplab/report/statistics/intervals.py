"""Summaries and intervals."""

import statistics
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import cos, exp, inf, lgamma, pi, sqrt, tan

import numpy as np

from csplab.config.report_options import Statistic

CONFIDENCE = 0.99

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


def mean(values: Sequence[float | Fraction]) -> float | Fraction:
    """Exact for whole numbers, since costs can be too large for a float."""
    total = sum(values)
    return Fraction(total, len(values)) if isinstance(total, int) else total / len(values)


def summarize(statistic: Statistic, values: Sequence[float]) -> float:
    return float({"min": min, "mean": mean, "max": max}[statistic](values))  # type: ignore[operator]


def deviation(values: Sequence[float]) -> float:
    """A sample's standard deviation. That of equal values is exactly 0."""
    offsets = [value - values[0] for value in values]
    center = statistics.fmean(offsets)
    return sqrt(sum((offset - center) ** 2 for offset in offsets) / (len(values) - 1))


def confidence_interval(values: Sequence[float]) -> tuple[float, float]:
    """Student's, for the mean of the population."""
    if inf in values or -inf in values:
        return (inf, inf) if inf in values else (-inf, -inf)
    margin = student_quantile(len(values) - 1) * deviation(values) / sqrt(len(values))
    center = statistics.fmean(values)
    return center - margin, center + margin


def share_interval(percentages: Sequence[float]) -> tuple[float, float]:
    """Wilson's, for their mean.

    Each counts as one trial. If it is itself a share of several runs, that errs on the wide side.
    """
    z = statistics.NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    share, spread = statistics.fmean(percentages) / 100, z**2 / len(percentages)
    drift, scale = spread * (0.5 - share), 1 + spread
    center = share + drift / scale
    margin = sqrt(drift**2 + scale * spread * share * (1 - share)) / scale
    return 100 * min(share, max(0, center - margin)), 100 * max(share, min(1, center + margin))


def mean_interval(metric: str, values: Sequence[float]) -> tuple[float, float]:
    """For a metric's mean. One value of anything but a share gives no interval."""
    if metric == "solved":
        return share_interval(values)
    return confidence_interval(values) if len(values) > 1 else (values[0], values[0])


def difference_interval(
    left: Sequence[float], right: Sequence[float], paired: bool
) -> tuple[float, float]:
    """For the difference between two means: Student's for pairs, and otherwise Welch's."""
    if paired:
        return confidence_interval([a - b for a, b in zip(left, right, strict=True)])
    shares = [deviation(side) ** 2 / len(side) for side in (left, right)]
    noise = sum(s**2 / (len(side) - 1) for s, side in zip(shares, (left, right), strict=True))
    margin = student_quantile(sum(shares) ** 2 / noise) * sqrt(sum(shares)) if noise else 0
    center = statistics.fmean(left) - statistics.fmean(right)
    return center - margin, center + margin


def ratio_interval(
    left: Sequence[float], right: Sequence[float], paired: bool
) -> tuple[float, float]:
    """For the ratio of two means that are not negative, by the delta method on its logarithm."""
    top, bottom = statistics.fmean(left), statistics.fmean(right)
    if top == bottom == 0:
        return 1, 1
    if top == 0 or bottom == 0:
        if confidence_interval(left if top else right)[0] <= 0:
            return 0, inf
        return (inf, inf) if top else (0, 0)
    relative = [value / top for value in left], [value / bottom for value in right]
    low, high = difference_interval(*relative, paired)
    return top / bottom * exp(low), top / bottom * exp(high)


@lru_cache
def student_quantile(degrees_of_freedom: float) -> float:
    """The half-width of the central interval. To load SciPy's would take an eighth of a redraw.

    In the angle whose tangent is t / √(degrees of freedom), the density is a power of the cosine.
    Newton's method finds the angle up to which it integrates to the confidence.
    """
    power, angle = degrees_of_freedom - 1, 0.0
    peak = 2 * exp(lgamma(power / 2 + 1) - lgamma(degrees_of_freedom / 2)) / sqrt(pi)
    for _ in range(12):
        covered = peak * angle / 2 * float(_WEIGHTS @ np.cos(angle * (_NODES + 1) / 2) ** power)
        angle += (CONFIDENCE - covered) / (peak * cos(angle) ** power)
    return sqrt(degrees_of_freedom) * tan(angle)
