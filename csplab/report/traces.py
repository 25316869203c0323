"""The runs' improvements as flat arrays, so that NumPy can take all the runs at once."""

from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from csplab.plan.runs import Arm
from csplab.report.gaps import NO_ANSWER, References, primal_gaps
from csplab.store.database import Store
from csplab.store.records import Record


class Traces:
    """Some runs of an arm, in order, and their improvements end to end. A failed run has none."""

    def __init__(self, store: Store, arm: Arm, runs: list[Record]) -> None:
        self.runs = sorted(runs, key=attrgetter("instance", "repetition"))
        self.steps, self.lengths = store.traces(arm, self.runs)
        # For each improvement: the place of its run, and that run's instance.
        self.run = np.repeat(np.arange(len(runs)), self.lengths)
        self.instance = np.array([record.instance for record in self.runs], np.int64)[self.run]

    def spent(self, unit: str) -> NDArray[Any]:
        return self.steps["seconds" if unit == "seconds" else "effort"]

    def gaps(self, references: References) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The primal gap before each improvement, and after it."""
        of_instances = list(map(references.of, range(self.instance.max(initial=0) + 1)))
        after = primal_gaps(self.steps["cost"], of_instances, self.instance)
        is_first = np.diff(self.run, prepend=-1) > 0
        return np.where(is_first, NO_ANSWER, np.roll(after, 1)), after


def spent_by(record: Record, unit: str) -> float:
    """In the whole run."""
    return (record.seconds if unit == "seconds" else record.counters.get(unit)) or 0


def least_measurable(unit: str) -> float:
    """Anything less counts as this much, since a ratio or a logarithm has no place for 0."""
    return 1e-5 if unit == "seconds" else 1
