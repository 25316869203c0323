"""How often each interval misses a value that comes from the same process. It aims at 1%."""

import numpy as np
import pytest

from csplab.config.published import Claim
from csplab.report.published.claims import estimate
from csplab.report.statistics.intervals import share_interval
from csplab.report.statistics.predictions import (
    ExtremePrediction,
    MeanPrediction,
    Scale,
    SharePrediction,
)

TRIALS = 1000

DRAWS = {
    "normal": lambda random, count: random.normal(100, 15, count),
    "whole": lambda random, count: random.poisson(12, count),
    "narrow": lambda random, count: 18 + random.binomial(4, 0.5, count),
    "mostly zero": lambda random, count: random.poisson(0.7, count),
    "exponential": lambda random, count: 1 + random.exponential(100, count),
    "geometric": lambda random, count: random.geometric(0.3, count) - 1,
    "lognormal": lambda random, count: random.lognormal(5, 1, count),
    "heavy": lambda random, count: random.lognormal(5, 2, count),
}
WHOLE = ("whole", "narrow", "mostly zero")
EFFORTS = ("exponential", "geometric", "lognormal", "heavy")


def misses(trial, trials=TRIALS):
    """In percent. A trial gives an interval, and the value that it should hold."""
    random = np.random.default_rng(1)
    outcomes = (trial(random) for _ in range(trials))
    return 100 * sum(not low <= value <= high for (low, high), value in outcomes) / trials


def scale_and_slack(kind, values):
    return Scale.logarithmic(values) if kind in EFFORTS else Scale(), 0.5 * (kind in WHOLE)


@pytest.mark.parametrize("count", [5, 20])
@pytest.mark.parametrize("kind", DRAWS)
def test_a_figure_of_one_instance(kind, count):
    def trial(random):
        *values, new = DRAWS[kind](random, count + 1).tolist()
        return MeanPrediction(values, 1, *scale_and_slack(kind, values)).interval(), new

    assert misses(trial) <= 2.5


@pytest.mark.parametrize(("count", "over"), [(10, 10), (20, 5), (100, 100)])
@pytest.mark.parametrize("kind", DRAWS)
def test_a_mean_over_several(kind, count, over):
    def trial(random):
        values, new = DRAWS[kind](random, count).tolist(), DRAWS[kind](random, over).mean()
        return MeanPrediction(values, over, scale_and_slack(kind, values)[0]).interval(), new

    # A sample seldom shows a tail that spans orders of magnitude. The manual gives this limit.
    assert misses(trial, 500) <= (10 if kind == "heavy" else 4)


@pytest.mark.parametrize("greatest", [False, True])
@pytest.mark.parametrize("runs", [5, 10, 100])
@pytest.mark.parametrize("kind", DRAWS)
def test_the_least_and_the_greatest_on_a_file(kind, runs, greatest):
    def trial(random):
        values, new = DRAWS[kind](random, (2, runs)).tolist()
        prediction = ExtremePrediction(values, greatest, *scale_and_slack(kind, values))
        return prediction.interval(), max(new) if greatest else min(new)

    # Runs that all tie show no tail, which five often do.
    assert misses(trial, 500) <= (5 if runs == 5 else 3)


SHARES = {
    "alike": lambda random, count: np.full(count, 0.7),
    "easy": lambda random, count: np.full(count, 0.98),
    "varied": lambda random, count: random.beta(2, 2, count),
    "mostly easy": lambda random, count: random.beta(4, 0.3, count),
    "seldom hopeless": lambda random, count: 1.0 * (random.random(count) > 0.01),
    "easy or hard": lambda random, count: random.beta(0.3, 0.3, count),
}


def shares(random, kind, count, runs):
    return (100 * random.binomial(runs, SHARES[kind](random, count)) / runs).tolist()


@pytest.mark.parametrize(
    ("count", "runs", "over"), [(5, 10, 1), (20, 50, 1), (50, 1, 100), (20, 10, 50)]
)
@pytest.mark.parametrize("kind", SHARES)
def test_a_share_solved(kind, count, runs, over):
    def trial(random):
        prediction = SharePrediction(shares(random, kind, count, runs), runs, over)
        return prediction.interval(), np.mean(shares(random, kind, over, runs))

    assert misses(trial, 300) <= 3


@pytest.mark.parametrize("count", [10, 100])
def test_the_share_in_a_table(count):
    assert misses(lambda random: (share_interval(shares(random, "alike", count, 1)), 70)) <= 2


def claim_of(**keys):
    sides = [{"algorithm": "a"}, {"algorithm": "b"}]
    return Claim(claim="They are alike", alike=sides, **keys)


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("count", [5, 30])
@pytest.mark.parametrize("kind", ["normal", "whole", "exponential", "lognormal"])
def test_the_difference_and_the_ratio_of_a_claim(kind, count, paired):
    by_margin, by_ratio = claim_of(margin=1), claim_of(ratio=2)

    def difference(random):
        left, right = DRAWS[kind](random, (2, count)).tolist()
        return estimate(by_margin, left, right, paired)[1], 0

    def ratio(random):
        left, right = DRAWS[kind](random, (2, count))
        return estimate(by_ratio, (3 * left).tolist(), right.tolist(), paired)[1], 3

    assert misses(difference, 500) <= 2.5
    assert misses(ratio, 500) <= 3


@pytest.mark.parametrize("count", [5, 8, 50])
@pytest.mark.parametrize(("left", "right"), [(0.5, 0.5), (0.95, 0.9), (0.9, 0.2)])
def test_a_claim_on_shares(left, right, count):
    claim = claim_of(margin=1, metric="solved")

    def trial(random):
        sides = [(100.0 * (random.random(count) < share)).tolist() for share in (left, right)]
        return estimate(claim, *sides, paired=True)[1], 100 * (left - right)

    assert misses(trial, 500) <= 2.5
