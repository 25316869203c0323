"""Where a published figure would lie, if it came from the same process as our runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, inf, isfinite, log, prod, sqrt
from statistics import NormalDist, fmean
from typing import Self

import numpy as np

from csplab.report.statistics.intervals import CONFIDENCE, deviation, student_quantile

FARTHEST_SCORE = 5
"""So that no one figure outweighs a table."""
_TAIL_SPACINGS = 9
"""How many gaps between our most extreme runs tell how far a tail reaches."""
_LARGEST_EXPONENT = 700
_MOST_TRIALS = 10_000


def _normal_score(chance_below: float) -> float:
    least = NormalDist().cdf(-FARTHEST_SCORE)
    return NormalDist().inv_cdf(min(max(chance_below, least), 1 - least))


@dataclass(frozen=True)
class Scale:
    """Effort and time are skewed, so they are judged by their logarithms."""

    is_log: bool = False
    shift: float = 0
    """What is added first, since 0 has no logarithm."""

    @classmethod
    def logarithmic(cls, values: Sequence[float]) -> Self:
        if min(values) < 0 or max(values) == 0:
            return cls()
        if all(value % 1 == 0 for value in values):  # A count could be 0, though none of ours is.
            return cls(True, 1)
        return cls(True, 0 if min(values) > 0 else min(value for value in values if value > 0))

    def place(self, value: float) -> float:
        if not self.is_log:
            return value
        return log(value + self.shift) if value + self.shift > 0 else -inf

    def value(self, place: float) -> float:
        return exp(min(place, _LARGEST_EXPONENT)) - self.shift if self.is_log else place


class MeanPrediction:
    """Student's, for the mean of some more draws."""

    def __init__(self, values: Sequence[float], draws: int, scale: Scale, slack: float = 0) -> None:
        """`slack` is the correction for continuity, if the figure is a whole number."""
        places = [scale.place(value) for value in values]
        center, width = fmean(places), deviation(places)
        if scale.is_log and draws > 1:
            # The logarithm of a mean varies by the coefficient of variation. A sample that missed
            # the long tail understates that, and then the spread of its logarithms is the larger.
            center = scale.place(fmean(values))
            width = max(width, deviation(values) / exp(center))
        self.center, self.spread = center, width * sqrt(1 / draws + 1 / len(values))
        self.degrees_of_freedom, self.scale, self.slack = len(values) - 1, scale, slack

    def interval(self, confidence: float = CONFIDENCE) -> tuple[float, float]:
        margin = _quantile(self.degrees_of_freedom, (1 + confidence) / 2) * self.spread
        low, high = map(self.scale.value, (self.center - margin, self.center + margin))
        return low - self.slack, high + self.slack

    def score(self, value: float) -> float:
        from scipy.special import stdtr

        distance, spread = self.scale.place(value) - self.center, max(self.spread, self.slack)
        if spread == 0:
            return _normal_score(0.5 if distance == 0 else float(distance > 0))
        return _normal_score(float(stdtr(self.degrees_of_freedom, distance / spread)))


class SharePrediction:
    """The beta-binomial one, from Jeffreys's prior, for a percentage of some more runs."""

    def __init__(self, percentages: Sequence[float], runs: int, draws: int) -> None:
        """Each of our percentages, and each of the draws, is of so many runs on one instance."""
        from scipy.special import betaln

        shares = [percentage / 100 for percentage in percentages]
        # Many draws may include a kind of instance that ours are too few to show.
        worth = min(_independent_runs(shares, runs), max(1, len(shares) / draws))
        solved, unsolved = worth * sum(shares) + 0.5, worth * (len(shares) - sum(shares)) + 0.5
        self.trials = min(int(worth * draws), _MOST_TRIALS)
        successes = np.arange(self.trials + 1)
        failures = successes[::-1]
        logs = betaln(solved + successes, unsolved + failures) - betaln(1 + successes, 1 + failures)
        cumulative = np.exp(logs - logs.max()).cumsum()
        # For each number of successes, the chance of no more.
        self.at_most = cumulative / cumulative[-1]

    def interval(self, confidence: float = CONFIDENCE) -> tuple[float, float]:
        tail = (1 - confidence) / 2
        low, high = self.at_most.searchsorted([tail, 1 - tail]).tolist()
        return 100 * max(0, low - 0.5) / self.trials, 100 * min(1, (high + 0.5) / self.trials)

    def score(self, value: float) -> float:
        count = min(max(round(value / 100 * self.trials), 0), self.trials)
        fewer = self.at_most[count - 1] if count else 0
        return _normal_score(float(fewer + self.at_most[count]) / 2)


def _quantile(degrees_of_freedom: int, share: float) -> float:
    from scipy.special import stdtrit  # These go further into the tail than `student_quantile`.

    return float(stdtrit(degrees_of_freedom, share))


def _independent_runs(shares: Sequence[float], runs: int) -> float:
    """How many independent runs those on one instance are worth, since instances differ."""
    share, spread = fmean(shares), deviation(shares) ** 2
    # A few instances may understate their spread, by as much as Student's quantile allows for.
    doubt = (student_quantile(len(shares) - 1) / NormalDist().inv_cdf((1 + CONFIDENCE) / 2)) ** 2
    return min(runs, max(1, share * (1 - share) / (doubt * spread))) if spread else runs


class ExtremePrediction:
    """For the least or the greatest of as many new runs as we made.

    Among our own values it rests on ranks alone. Beyond them ranks say nothing, so it takes the
    tail to fall off exponentially, after Weissman.
    """

    def __init__(
        self, values: Sequence[float], greatest: bool, scale: Scale, slack: float = 0, side: int = 1
    ) -> None:
        """`side` is 1 if the values have a floor, as costs and efforts do, and -1 for a ceiling."""
        self.sign = -1 if greatest else 1
        # Negated for the greatest, so that the extreme one is always the first.
        self.places = sorted(self.sign * scale.place(value) for value in values)
        self.scale, self.slack, self.bounded_side = scale, slack, side

    def interval(self, confidence: float = CONFIDENCE) -> tuple[float, float]:
        tail, count = (1 - confidence) / 2, len(self.places)
        ranks = (rank for rank in range(1, count) if self._chance_of_trailing(rank) <= tail)
        ends = self.places[0] - self._reach(tail), self.places[next(ranks, count) - 1]
        low, high = sorted(self.scale.value(self.sign * end) for end in ends)
        return low - self.slack, high + self.slack

    def score(self, value: float) -> float:
        place = self.sign * self.scale.place(value)
        ahead = sum(ours < place for ours in self.places)
        tied = self.places.count(place)
        beyond = self._chance_of_trailing(ahead + tied + 1)
        return self.sign * _normal_score(1 - (self._chance_of_trailing(ahead) + beyond) / 2)

    def _chance_of_trailing(self, rank: int) -> float:
        """That the best of the new runs is behind so many of ours, whatever the distribution."""
        count = len(self.places)
        return prod((count - ahead) / (2 * count - ahead) for ahead in range(min(rank, count + 1)))

    def _reach(self, tail: float) -> float:
        """How far past our best the best of the new runs gets, but for this chance."""
        places = [place for place in self.places if isfinite(place)]
        step = next((place - places[0] for place in places if place > places[0]), 0)
        if step == 0:
            return 0
        gaps = min(_TAIL_SPACINGS, len(places) - 1)
        excess = sum(places[gaps] - place for place in places[:gaps])
        reach = excess * (tail ** (-1 / gaps) - 1)
        if self.sign == self.bounded_side:  # Toward a bound, a normal tail is long enough.
            quantile = _quantile(len(places) - 1, 1 - tail / len(places))
            bound = fmean(places) - quantile * deviation(places) * sqrt(1 + 1 / len(places))
            reach = min(reach, places[0] - bound)
        return max(reach, step)  # Ties hide a tail.


@dataclass(frozen=True)
class ExactPrediction:
    """For what has no spread: a formula, which the paper rounded, or the lack of any answer."""

    value: float
    rounding: float = 0

    def interval(self, confidence: float = CONFIDENCE) -> tuple[float, float]:
        return self.value - self.rounding, self.value + self.rounding

    def score(self, value: float) -> float:
        low, high = self.interval()
        return _normal_score(0.5 if low <= value <= high else float(value > high))


Prediction = MeanPrediction | SharePrediction | ExtremePrediction | ExactPrediction
"""Each has an `interval`, and a `score`: how far above the expected a value is, as a z-score."""
