"""The heights of the tasks that are under way never add up to more than a limit."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb

from csplab.model.constraints.base import Encoder, Global, Terms, ValueOf
from csplab.model.constraints.no_overlap import interval
from csplab.model.stated.expressions import Expression, apply, joined


@dataclass(frozen=True)
class Cumulative(Global):
    """No height is below 0, so the load can only pass the limit as a task starts."""

    origins: Terms
    lengths: Terms
    heights: Terms
    limit: Expression

    def _tasks(self) -> list[tuple[Expression, Expression, Expression]]:
        return list(zip(self.origins, self.lengths, self.heights, strict=True))

    def violations(self, value: ValueOf) -> int:
        """One for each task that starts into too great a load."""
        tasks, limit = [tuple(map(value, task)) for task in self._tasks()], value(self.limit)
        starts = (start for start, length, _ in tasks if length > 0)
        return sum(sum(h for s, n, h in tasks if s <= now < s + n) > limit for now in starts)

    def parts(self) -> Iterator[Expression]:
        tasks = self._tasks()
        for own, (now, length, height) in enumerate(tasks):
            loads = [height]
            for start, n, h in tasks[:own] + tasks[own + 1 :]:
                runs = apply(
                    "and", apply("le", start, now), apply("lt", now, apply("add", start, n))
                )
                loads += [apply("mul", h, runs)] if h != 0 else []
            fits = apply("le", joined("add", loads), self.limit)
            always_runs = isinstance(length, int) and length > 0
            yield fits if always_runs else apply("or", apply("le", length, 0), fits)

    def post(self, encoder: Encoder) -> None:
        tasks = [task for task in self._tasks() if task[2] != 0]
        intervals = [interval(encoder, start, n, apply("gt", n, 0)) for start, n, _ in tasks]
        heights = [encoder.affine(height) for _, _, height in tasks]
        encoder.model.add_cumulative(intervals, heights, encoder.affine(self.limit))

    def pairs(self) -> int:
        return 2 * comb(len(self.origins), 2)
