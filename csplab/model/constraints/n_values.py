"""How many different values some terms take. It is an expression, so it can be an objective."""

from collections.abc import Sequence

from csplab.model import limits
from csplab.model.stated.expressions import Expression, among, apply, joined
from csplab.model.stated.ranges import Range


def distinct_count(
    items: Sequence[Expression], exempt: Sequence[Expression], reach: Range
) -> Expression:
    """By the values within `reach` that occur or, if those are many, by the items that are new."""
    values = range(reach[0], reach[1] + 1)
    is_by_value = reach[1] - reach[0] < 4 * len(items) and all(isinstance(v, int) for v in exempt)
    limits.TERMS.check(len(items) * (len(values) if is_by_value else len(items) // 2), "<nValues>")
    if is_by_value:
        counted = (value for value in values if value not in exempt)
        return joined("add", (joined("or", (among(x, [v]) for x in items)) for v in counted))
    return joined("add", (apply("notin", x, *exempt, *items[:i]) for i, x in enumerate(items)))
