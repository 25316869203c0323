"""Domains that take the room of their text, however many values they have."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any

from csplab.model import limits
from csplab.system.errors import Refusal

_MOST_LISTED = 1000


class Spans(Sequence[int]):
    """Ranges of whole numbers, end to end."""

    def __init__(self, spans: Iterable[range]) -> None:
        self.spans = tuple(spans)

    def __len__(self) -> int:
        return sum(map(len, self.spans))

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(self.spans)

    def __contains__(self, value: object) -> bool:
        return isinstance(value, int) and any(value in span for span in self.spans)

    def __getitem__(self, position: Any) -> Any:
        for span in self.spans:
            if position < len(span):
                return span[position]
            position -= len(span)
        raise IndexError(position)

    def index(self, value: Any, start: int = 0, stop: int = 0) -> int:
        before = 0
        for span in self.spans:
            if value in span:
                return before + span.index(value)
            before += len(span)
        raise ValueError(value)


def domain_over(spans: Sequence[range]) -> Sequence[int]:
    """Its values keep their order."""
    limits.STATED_DOMAIN.check(size := sum(span.stop - span.start for span in spans), "a domain")
    if any(a.stop > b.start for a, b in pairwise(sorted(spans, key=lambda span: span.start))):
        raise Refusal("a domain repeats a value.")
    is_listed = size <= max(_MOST_LISTED, 2 * len(spans))
    return tuple(chain.from_iterable(spans)) if is_listed else Spans(spans)


def range_of(domain: Sequence[Any]) -> tuple[int, int] | None:
    """Its least and its greatest value, or None if it has a symbol."""
    if isinstance(domain, Spans):
        return min(span.start for span in domain.spans), max(span[-1] for span in domain.spans)
    return None if str in map(type, domain) else (min(domain), max(domain))
