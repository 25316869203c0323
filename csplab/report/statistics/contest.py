"""Who is ahead of whom. Every sentence, rank, mark and diagram is read off a `Contest`."""

from collections.abc import Hashable, Mapping
from enum import Enum, auto
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, compress, count, product
from math import comb, inf, lcm
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.report.statistics.significance import ALPHA, holm, rank_sum_test, sign_flip_p

Score = float | None
"""Lower is better. None is a run without an answer, which is behind even an infinite score."""
Runs = Mapping[tuple[Hashable, int], Score]
"""The runs that one setting has made, by instance and repetition."""
Integers = NDArray[np.int64]

_NOT_MADE = -1


class Margins(NamedTuple):
    """How some settings fare against some rivals, on the runs that all of them have made."""

    instances: Integers
    runs: Integers
    """How many each setting has on each of those instances."""
    net_wins: Integers
    """For each setting and instance, the pairs of runs that it wins, less those that it loses."""

    def whole_advantages(self) -> tuple[list[list[int]], int]:
        """The net wins as a share of the pairs, which is 2A - 1, over one exact denominator."""
        pairs = (self.runs**2).tolist()
        denominator = lcm(*set(pairs))
        factors = np.array([denominator // count for count in pairs], dtype=object)
        return (self.net_wins * factors).tolist(), denominator


class Scores:
    """A row for each setting, and a column for each repetition on each instance.

    A cell has the run's place among the distinct scores of its instance. An instance's places
    follow those of the one before, so that one sorted array serves all the instances at once.
    """

    def __init__(self, rivals: Mapping[str, Runs]) -> None:
        self.names = sorted(name for name, runs in rivals.items() if runs)
        by_instance: dict[Hashable, list[tuple[int, int, Score]]] = {}
        for row, name in enumerate(self.names):
            for (instance, repetition), score in rivals[name].items():
                by_instance.setdefault(instance, []).append((row, repetition, score))
        self._answered = np.zeros((len(self.names), len(by_instance)), bool)
        instance_of_column: list[int] = []
        cells, first_place = [], 0
        for index, runs in enumerate(by_instance.values()):
            # Python sorts them, since it compares whole numbers of any size exactly.
            ordered = [*sorted({score for _, _, score in runs if score is not None}), None]
            places = {score: place for place, score in enumerate(ordered, first_place)}
            start = len(instance_of_column)
            cells += [(row, start + repetition, places[score]) for row, repetition, score in runs]
            self._answered[[row for row, _, score in runs if score is not None], index] = True
            instance_of_column += [index] * (1 + max(repetition for _, repetition, _ in runs))
            first_place += len(ordered)
        self._instance_of_column = np.array(instance_of_column, np.int64)
        self.places = np.full((len(self.names), len(instance_of_column)), _NOT_MADE, np.int32)
        rows, columns, values = np.array(cells, np.int64).reshape(-1, 3).T
        self.places[rows, columns] = values
        self._made = self.places != _NOT_MADE
        self.is_shared = self._made.sum(axis=0) > 1  # By column: whether two settings have made it.

    def shared_places(self, first: int, second: int) -> tuple[list[int], list[int]]:
        """Those of two settings, for the runs that both have made."""
        shared = self._made[first] & self._made[second]
        return self.places[first, shared].tolist(), self.places[second, shared].tolist()

    def margins(self, settings: list[int], rivals: list[int]) -> Margins | None:
        """The settings have all made the same runs, and so have the rivals."""
        (shared,) = np.nonzero(self._made[settings[0]] & self._made[rivals[0]])
        if not shared.size:
            return None
        instances, starts, runs = np.unique(
            self._instance_of_column[shared], return_index=True, return_counts=True
        )
        own = self.places[settings][:, shared]
        others = np.sort(self.places[rivals][:, shared], axis=None)
        first, end = starts * len(rivals), (starts + runs) * len(rivals)  # In `others`.
        losses = np.add.reduceat(others.searchsorted(own, "left"), starts, axis=1) - runs * first
        wins = runs * end - np.add.reduceat(others.searchsorted(own, "right"), starts, axis=1)
        return Margins(instances, runs, wins - losses)

    def mean_ranks(self) -> dict[str, Fraction]:
        """1 plus each rival's mean A against the setting, best first. They are exact, for ties."""
        ranks = [Fraction(len(self.names) + 1, 2)] * len(self.names)
        for group, rivals in product(self._alike(), repeat=2):
            if margins := self.margins(group, rivals):
                advantages, denominator = margins.whole_advantages()
                for row, own in zip(group, advantages, strict=True):
                    ranks[row] -= Fraction(sum(own), 2 * denominator * len(own))
        return dict(sorted(zip(self.names, ranks, strict=True), key=lambda item: item[1]))

    def wins(self) -> dict[str, int]:
        """On how many instances each has the best rank. A tie is a win for all who are in it.

        It takes an answer to win, and a rival. A setting that has no rival anywhere is left out.
        """
        advantages = np.zeros(self._answered.shape)
        has_rival = np.zeros_like(self._answered)
        for group, rivals in product(self._alike(), repeat=2):
            is_alone = rivals == group and len(group) == 1
            if not is_alone and (margins := self.margins(group, rivals)):
                cells = np.ix_(np.array(group), margins.instances)
                advantages[cells] += margins.net_wins / margins.runs**2
                has_rival[cells] = True
        advantages = np.where(has_rival & self._answered, advantages.round(12), -inf)
        won = (advantages > -inf) & (advantages == advantages.max(axis=0, initial=-inf))
        wins = zip(self.names, won.sum(axis=1).tolist(), strict=True)
        return dict(compress(wins, map(any, has_rival)))

    def shared_instances(self) -> int:
        return len(set(self._instance_of_column[self.is_shared].tolist()))

    def has_answer(self) -> bool:
        return bool(self._answered.any())

    def _alike(self) -> list[list[int]]:
        """The settings that have made the same runs. A finished experiment has one such group."""
        groups: dict[bytes, list[int]] = {}
        for row, made in enumerate(self._made):
            groups.setdefault(made.tobytes(), []).append(row)
        return list(groups.values())


MOST_PAIRED = 20
"""With more settings, each is compared only with the leaders."""


class Result(Enum):
    BEATS = auto()
    CONFLICTING = auto()
    """Significant head to head, but the mean ranks are not in that order."""
    UNCLEAR = auto()
    TIED = auto()
    TOO_FEW = auto()


class Comparison(NamedTuple):
    ahead: str
    behind: str
    result: Result
    draws: int
    effect: float | None
    """Vargha and Delaney's A: the chance that a run of `ahead` wins, with ties as half."""
    p: float | None
    """After Holm's correction."""


@cache
def fewest_draws(settings: int, by_runs: bool) -> int:
    """With fewer runs, or instances, no outcome could be significant."""
    family = comb(settings, 2)
    return next(n for n in count(1) if 2 * family < ALPHA * (comb(2 * n, n) if by_runs else 2**n))


class Contest:
    """Settings on one instance, tested by its runs, or on several, tested by the instances.

    One beats another if their test is significant and it also has the better mean rank. So
    nothing beats a leader, and no chain of victories runs in a circle.
    """

    def __init__(self, rivals: Mapping[str, Runs], by_runs: bool) -> None:
        self.scores, self.by_runs = Scores(rivals), by_runs
        self.names = self.scores.names
        self.unit = "runs" if by_runs else "instances"
        self.needed = fewest_draws(len(self.names), by_runs)
        self._rows = {name: row for row, name in enumerate(self.names)}

    @cached_property
    def ranks(self) -> dict[str, Fraction]:
        """Best first. Equal ranks are in the order of their names, which means nothing."""
        return self.scores.mean_ranks()

    @cached_property
    def leaders(self) -> list[str]:
        best = min(self.ranks.values())
        return [name for name, rank in self.ranks.items() if rank == best]

    @property
    def pairs_all(self) -> bool:
        return len(self.names) <= MOST_PAIRED

    @cached_property
    def is_tested(self) -> bool:
        shared = self.scores.is_shared.sum() if self.by_runs else self.scores.shared_instances()
        if shared < self.needed:  # Nothing can be significant, so no pair is tested.
            return False
        return any(comparison.result != Result.TOO_FEW for comparison in self.comparisons)

    @cached_property
    def victories(self) -> list[Comparison]:
        return [c for c in self.comparisons if c.result == Result.BEATS] if self.is_tested else []

    @property
    def unbeaten(self) -> set[str]:
        """The settings that no other beats, or none if nothing can be told."""
        if not (self.is_tested and self.scores.has_answer()):
            return set()
        return set(self.names).difference(victory.behind for victory in self.victories)

    @cached_property
    def comparisons(self) -> list[Comparison]:
        made = [self._compare(*pair) for pair in self._pairs()]
        p_values = [1 if comparison.p is None else comparison.p for comparison in made]
        if self.pairs_all:
            adjusted = holm(p_values)
        else:  # Holm's first step. The data pick the leaders, so the family is still all pairs.
            adjusted = [min(1, comb(len(self.names), 2) * p) for p in p_values]
        return [self._corrected(c, p) for c, p in zip(made, adjusted, strict=True)]

    def _pairs(self) -> list[tuple[str, str]]:
        """The best first."""
        if len(self.names) == 2:  # Their ranks would slow down a large table.
            return [(self.names[0], self.names[1])]
        if self.pairs_all:
            return list(combinations(self.ranks, 2))
        # Of the leaders that tie in every run, one stands for all.
        distinct: dict[bytes, str] = {}
        for name in self.leaders:
            distinct.setdefault(self.scores.places[self._rows[name]].tobytes(), name)
        pairs = product(distinct.values(), list(self.ranks)[len(self.leaders) :])
        return [(self.leaders[0], name) for name in self.leaders[1:]] + list(pairs)

    def _compare(self, first: str, second: str) -> Comparison:
        rows = self._rows[first], self._rows[second]
        own, others = self.scores.shared_places(*rows)
        if not own:
            return Comparison(first, second, Result.TOO_FEW, 0, None, None)
        if self.by_runs:
            net_wins, p = rank_sum_test(own, others)
            draws, advantage, instances = len(own), net_wins / len(own) ** 2, 1
        else:
            margins = self.scores.margins([rows[0]], [rows[1]])
            assert margins
            (advantages,), denominator = margins.whole_advantages()
            draws = instances = len(advantages)
            advantage, p = sum(advantages) / (denominator * draws), sign_flip_p(advantages)
        if advantage < 0:
            first, second = second, first
        effect = (1 + abs(advantage)) / 2
        if draws < self.needed:
            return Comparison(first, second, Result.TOO_FEW, draws, effect, None)
        result = Result.TIED if len({*own, *others}) == instances else Result.UNCLEAR
        return Comparison(first, second, result, draws, effect, p)

    def _corrected(self, comparison: Comparison, p: float) -> Comparison:
        if comparison.p is None:
            return comparison
        if p >= ALPHA:
            return comparison._replace(p=p)
        agrees = self.ranks[comparison.ahead] < self.ranks[comparison.behind]
        return comparison._replace(p=p, result=Result.BEATS if agrees else Result.CONFLICTING)
