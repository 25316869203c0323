import random
from fractions import Fraction
from itertools import combinations, product
from math import inf
from statistics import mean

import pytest
from scipy import stats

from csplab.report.plots.critical_difference import joins_of
from csplab.report.statistics.comparisons import sentence, summed_up
from csplab.report.statistics.contest import Contest, Result
from csplab.report.statistics.criteria import Criterion

COST = Criterion("cost")


def contest_of(orders):
    """Each text has the settings of one instance, from best to worst."""
    rivals = {n: {(i, 0): order.index(n) for i, order in enumerate(orders)} for n in orders[0]}
    return Contest(rivals, by_runs=False)


def plain_effects(first, second):
    """A on each instance, from every pair of the runs that both have."""
    runs = {}
    for run in first.keys() & second.keys():
        keys = [(score is None, score or 0) for score in (first[run], second[run])]
        runs.setdefault(run[0], []).append(keys)
    return {
        instance: mean(Fraction(2 * (a < b) + (a == b), 2) for (a, _), (_, b) in product(own, own))
        for instance, own in runs.items()
    }


@pytest.mark.parametrize("seed", range(20))
def test_effects_ranks_and_wins_against_every_pair_of_runs(seed):
    rng = random.Random(seed)
    scores, share = [0, 1, 2**60, 2**60 + 1, inf, None], rng.choice([0.3, 0.8, 1])
    runs = list(product(range(5), range(4)))
    rivals = {n: {run: rng.choice(scores) for run in runs if rng.random() < share} for n in "abcd"}
    held = Contest(rivals, by_runs=False)
    effects = {
        (a, b): plain_effects(rivals[a], rivals[b]) for a in rivals for b in rivals if a != b
    }
    for comparison in held.comparisons:
        own = effects[comparison[:2]].values()
        assert comparison.draws == len(own)
        assert comparison.effect == (pytest.approx(mean(own)) if own else None)
    half = Fraction(1, 2)
    assert held.ranks == {
        b: 1 + sum(mean(effects[a, b].values() or [half]) for a in rivals if a != b) for b in rivals
    }
    wins = {name: 0 for (name, _), own in effects.items() if own}
    for instance in range(5):
        leads = {}
        for (name, _), own in effects.items():
            answers = [s for run, s in rivals[name].items() if run[0] == instance and s is not None]
            if instance in own and answers:
                leads[name] = leads.get(name, 0) + own[instance] - half
        for name, lead in leads.items():
            wins[name] += lead == max(leads.values())
    assert held.scores.wins() == wins


def test_single_runs_give_friedmans_mean_ranks():
    rng = random.Random(1)
    costs = [[rng.randrange(4) for _ in range(14)] for _ in range(4)]
    rivals = {str(k): {(i, 0): cost for i, cost in enumerate(row)} for k, row in enumerate(costs)}
    ranks = Contest(rivals, by_runs=False).ranks
    expected = stats.rankdata(costs, axis=0).mean(axis=1)
    assert [float(ranks[name]) for name in rivals] == pytest.approx(expected)


def test_a_pair_that_opposes_the_mean_ranks_is_not_ordered():
    held = contest_of(["ABCDE"] * 70 + ["BCDEA"] * 30)
    (upset,) = [c for c in held.comparisons if c.result == Result.CONFLICTING and c.behind == "B"]
    assert sentence(held, upset, COST) == (
        "A and B cannot be ordered by cost: A wins 70% of their pairs of runs (p < 0.001, 100 "
        "instances), but does not have the better mean rank."
    )
    assert (held.leaders, held.unbeaten) == (["B"], {"A", "B"})
    assert "but not than A. Head to head, A has the edge over B" in summed_up(held, COST)


def test_a_circle_of_victories_has_no_single_leader():
    held = contest_of(["ABC", "BCA", "CAB"] * 40)
    assert {comparison.result for comparison in held.comparisons} == {Result.CONFLICTING}
    assert summed_up(held, COST).startswith("A, B, C share the lead on cost")


def test_the_diagram_joins_across_a_setting_that_is_told_apart():
    held = contest_of(["ABC"] * 11 + ["CAB"] * 8)
    assert list(held.ranks) == ["A", "C", "B"]
    assert [join.names for join in joins_of(held, list(held.ranks))] == [["A", "C"], ["C", "B"]]
    held = contest_of(["ABC"] * 14 + ["CAB"] * 6)
    assert list(held.ranks) == ["A", "B", "C"]
    assert joins_of(held, list(held.ranks)) == [(["A", "C"], False), (["B", "C"], True)]


@pytest.mark.parametrize("seed", range(30))
def test_the_diagram_joins_exactly_those_that_are_not_told_apart(seed):
    rng = random.Random(seed)
    orders = ["".join(rng.sample("ABCDEF", 6)) for _ in range(4)]
    held = contest_of(rng.choices(orders, k=30))
    joined = set()
    for names, is_bar in joins_of(held, list(held.ranks)):
        low, high = held.ranks[names[0]], held.ranks[names[-1]]
        seen = [n for n, rank in held.ranks.items() if low <= rank <= high] if is_bar else names
        joined |= set(map(frozenset, combinations(seen, 2)))
    assert joined == {frozenset(c[:2]) for c in held.comparisons if c.result != Result.BEATS}


def test_among_many_settings_every_leader_meets_the_rest():
    """Both lead, and each beats a setting that the other does not."""
    patterns = {"a": (1, 3), "b": (3, 1), "x": (2, 4), "y": (4, 2), "a2": (1, 3), "b2": (3, 1)}
    patterns |= {f"last {number}": (9, 9) for number in range(20)}
    rivals = {n: {(i, 0): own[i % 2] for i in range(20)} for n, own in patterns.items()}
    held = Contest(rivals, by_runs=False)
    assert held.leaders == sorted(held.unbeaten) == ["a", "a2", "b", "b2"]
    assert len(held.comparisons) == 3 + 2 * 22


@pytest.mark.parametrize(("instances", "settings"), [(1, 2), (1, 4), (12, 2), (12, 4)])
def test_a_setting_seldom_differs_from_itself(instances, settings):
    """Each setting has a luck of its own on each instance, which would fool a test by runs."""
    rng, trials, alarms = random.Random(1), 200, 0
    for _ in range(trials):
        rivals = {}
        for name in "abcd"[:settings]:
            lucks = [rng.gauss(10 * i, 3 * (instances > 1)) for i in range(instances)]
            runs = product(range(instances), range(10))
            rivals[name] = {run: round(rng.gauss(lucks[run[0]], 1)) for run in runs}
        held = Contest(rivals, by_runs=instances == 1)
        assert held.is_tested
        alarms += bool(held.victories)
    assert alarms <= 0.05 * trials + 2 * (0.05 * 0.95 * trials) ** 0.5
