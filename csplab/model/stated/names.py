"""The variables of a problem that is being read, by name."""

from csplab.system.errors import Refusal, quoted, suggest

_MOST_SUGGESTED = 50


class VariableNames:
    def __init__(self) -> None:
        self._index_of: dict[str, int] = {}

    def declare(self, name: str) -> None:
        if name in self._index_of:
            raise Refusal(f"variable {quoted(name)} is declared twice.")
        self._index_of[name] = len(self._index_of)

    def __contains__(self, name: str) -> bool:
        return name in self._index_of

    def index_of(self, name: str) -> int:
        if name not in self._index_of:
            few = len(self._index_of) <= _MOST_SUGGESTED
            hint = f" {suggest(name, self._index_of)}" if few else ""
            raise Refusal(f"unknown variable {quoted(name)}.{hint}")
        return self._index_of[name]
