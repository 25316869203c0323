"""A paving as CSV, with a row for each box."""

from collections.abc import Iterator

from csplab.formats.text import csv_line
from csplab.model.numeric.problem import NumericProblem, Paving

_CHUNK = 10_000


def paving_lines(problem: NumericProblem, paving: Paving) -> Iterator[str]:
    """Bounds have all their digits, since a rounded inner box would guarantee nothing."""
    ends = (f"{variable.name}_{end}" for variable in problem.variables for end in ("low", "high"))
    yield csv_line(["kind", "certain", "possible", *ends])
    for first in range(0, len(paving.bounds), _CHUNK):
        columns = (array[first : first + _CHUNK].tolist() for array in paving[:3])
        for box, certain, possible in zip(*columns, strict=True):
            kind = "inner" if certain >= paving.satisfied else "boundary"
            bounds = ",".join(f"{low!r},{high!r}" for low, high in box)
            yield f"{kind},{certain},{possible},{bounds}"
