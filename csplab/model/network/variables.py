"""The variables of a problem that is being read, by name."""

from collections.abc import Iterable, Sequence
from typing import Any

from csplab.model import limits
from csplab.model.network.network import Value, Variable
from csplab.model.stated.ranges import Range, range_of
from csplab.system.errors import Refusal, quoted, suggest

_MOST_SUGGESTED = 50


class Declarations:
    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.ranges: list[Range | None] = []  # None for a variable that can be a symbol
        self._index_of: dict[str, int] = {}
        self._domains: dict[Sequence[Value], tuple[Any, Range | None]] = {}

    def add_variables(self, names: Iterable[object], count: int, values: Sequence[Value]) -> None:
        """`count` variables with one domain, a tuple or `Spans`. Equal tuples become one object."""
        limits.VARIABLES.check(len(self.variables) + count)
        if values not in self._domains:
            if not values or (isinstance(values, tuple) and len(set(values)) < len(values)):
                raise Refusal("a domain repeats a value." if values else "a domain is empty.")
            self._domains[values] = values, range_of(values)
        domain, reach = self._domains[values]
        for name in map(str, names):
            if name in self._index_of:
                raise Refusal(f"variable {quoted(name)} is declared twice.")
            self._index_of[name] = len(self.variables)
            self.variables.append(Variable(name, domain))
            self.ranges.append(reach)

    def __contains__(self, name: str) -> bool:
        return name in self._index_of

    def index_of(self, name: str) -> int:
        if name not in self._index_of:
            few = len(self._index_of) <= _MOST_SUGGESTED
            hint = f" {suggest(name, self._index_of)}" if few else ""
            raise Refusal(f"unknown variable {quoted(name)}.{hint}")
        return self._index_of[name]
