"""Each item names its bin, and each bin's load meets a condition."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from csplab.model.constraints.base import Global, Terms, ValueOf
from csplab.model.stated.expressions import Condition, Expression, apply, joined


@dataclass(frozen=True)
class BinPacking(Global):
    items: Terms
    sizes: Terms
    conditions: tuple[Condition, ...]  # by bin
    first_bin: int
    spares_empty: bool  # Whether a bin without items may fail its condition.

    def violations(self, value: ValueOf) -> int:
        """One for each bin."""
        loads: dict[int, int] = defaultdict(int)
        for item, size in zip(self.items, self.sizes, strict=True):
            loads[value(item)] += value(size)
        bins = enumerate(self.conditions, self.first_bin)
        counted = [(bin, own) for bin, own in bins if bin in loads or not self.spares_empty]
        return sum(value(condition.on(loads[bin])) != 1 for bin, condition in counted)

    def parts(self) -> Iterator[Expression]:
        for bin, condition in enumerate(self.conditions, self.first_bin):
            inside = [apply("eq", item, bin) for item in self.items]
            loads = (apply("mul", *pair) for pair in zip(self.sizes, inside, strict=True))
            fits = condition.on(joined("add", loads))
            yield apply("imp", joined("or", inside), fits) if self.spares_empty else fits
