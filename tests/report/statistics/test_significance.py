import random
from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from csplab.report.statistics.intervals import confidence_interval, student_quantile
from csplab.report.statistics.significance import holm, rank_sum_test, sign_flip_p


def net_wins(first, second):
    return sum((a < b) - (a > b) for a, b in product(first, second))


def every_sign(differences):
    sums = np.array(list(product((1, -1), repeat=len(differences)))) @ differences
    return np.mean(abs(sums) >= abs(sum(differences)))


def test_students_quantile_against_scipy():
    degrees = [*np.linspace(1, 4, 31), *np.geomspace(4, 100_000, 30)]
    expected = stats.t.ppf(0.995, degrees)
    assert list(map(student_quantile, degrees)) == pytest.approx(expected, rel=1e-8)


def test_students_interval():
    # Student's sleep data. The mean is 1.58, its standard error 0.389, and the tables give
    # t = 3.250 for 9 degrees.
    sleep = [1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4]
    assert confidence_interval(sleep) == pytest.approx((0.316, 2.844), abs=0.001)


def test_the_sign_flips_of_darwins_plants():
    # Fisher counts 1,726 of the 32,768 in "The Design of Experiments".
    heights = [49, -67, 8, 16, 6, 23, 28, 41, 14, 29, 56, 24, 75, 60, -48]
    assert sign_flip_p(heights) == 1726 / 32768


@pytest.mark.parametrize(("largest", "tolerance"), [(1, 1e-12), (100, 1e-12), (10**9, 0.01)])
def test_sign_flips_against_every_choice_of_signs(largest, tolerance):
    """Beyond 1,000 the weights are rounded."""
    rng = random.Random(1)
    for _ in range(40):
        differences = [rng.randint(-largest, largest) for _ in range(rng.randint(1, 11))]
        assert sign_flip_p(differences) == pytest.approx(every_sign(differences), abs=tolerance)


@pytest.mark.parametrize(("wins", "losses"), [(120, 80), (130, 90), (480, 520), (300, 300)])
def test_equal_weights_give_the_sign_test(wins, losses):
    expected = stats.binomtest(wins, wins + losses).pvalue
    assert sign_flip_p([7] * wins + [-7] * losses + [0]) == pytest.approx(expected, rel=0.02)


def test_rank_sums_with_ties_against_every_split():
    rng = random.Random(2)
    for _ in range(40):
        size, levels = rng.randint(1, 5), rng.choice([2, 4, 100])
        values = [rng.randrange(levels) for _ in range(2 * size)]
        splits = [
            net_wins([values[i] for i in half], [v for i, v in enumerate(values) if i not in half])
            for half in combinations(range(2 * size), size)
        ]
        p = np.mean(np.abs(splits) >= abs(splits[0]))
        assert rank_sum_test(values[:size], values[size:]) == (splits[0], pytest.approx(p))


@pytest.mark.parametrize(
    ("size", "method"), [(15, "exact"), (16, "asymptotic"), (99, "asymptotic")]
)
def test_rank_sums_against_scipy(size, method):
    values = random.Random(size).sample(range(1000), 2 * size)
    first, second = values[:size], [value + 100.5 for value in values[size:]]
    expected = stats.mannwhitneyu(first, second, method=method).pvalue
    assert rank_sum_test(first, second)[1] == pytest.approx(expected)


def test_many_runs_with_two_outcomes_come_close_to_fishers_exact_test():
    expected = stats.fisher_exact([[30, 20], [18, 32]]).pvalue
    _, p = rank_sum_test([0] * 30 + [1] * 20, [0] * 18 + [1] * 32)
    assert p == pytest.approx(expected, rel=0.05)


def test_holms_steps():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
