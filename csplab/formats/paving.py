"""A paving as CSV, with a row for each box."""

from collections.abc import Iterator

from csplab.formats.text import csv_line
from csplab.model.numeric.problem import NumericProblem, Paving


def paving_lines(problem: NumericProblem, paving: Paving) -> Iterator[str]:
    """Bounds have all their digits, since a rounded inner box would guarantee nothing."""
    ends = (f"{variable.name}_{end}" for variable in problem.variables for end in ("low", "high"))
    yield csv_line(["kind", "certain", "possible", *ends])
    counts = paving.certain.tolist(), paving.possible.tolist()
    for box, certain, possible in zip(paving.bounds, *counts, strict=True):
        kind = "inner" if certain >= paving.satisfied else "boundary"
        yield f"{kind},{certain},{possible},{','.join(map(repr, box.ravel().tolist()))}"
