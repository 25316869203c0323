"""Global constraints in our own `.yaml`. They have XCSP3's parts, and its reader checks them."""

import re
from collections.abc import Callable
from typing import Any

from csplab.formats.xcsp3.elements import Element
from csplab.formats.xcsp3.reader import CONSTRAINTS
from csplab.formats.xcsp3.statement import Statement
from csplab.formats.xcsp3.variables import Variables
from csplab.model.constraints.base import Global
from csplab.model.stated.expressions import Expression
from csplab.model.stated.fractions import in_whole_numbers
from csplab.model.stated_model import Draft
from csplab.system.errors import Refusal, quoted

_FORMS = {tag.lower(): form for tag, form in CONSTRAINTS.items()}
_KINDS = (
    *("binpacking", "cardinality", "channel", "circuit", "cumulative", "element", "knapsack"),
    *("lex", "mdd", "nooverlap", "nvalues", "precedence", "regular"),
)
PARTS = {kind: [part for part in _FORMS[kind].parts if part != "conditions"] for kind in _KINDS}
_SIGNS = {"<=": "le", ">=": "ge", "==": "eq", "!=": "ne", "<": "lt", ">": "gt"}
_COMPARISON = re.compile(rf"\s*({'|'.join(_SIGNS)})\s*(.*)", re.DOTALL)
_OF_AUTOMATON = ("transitions", "start", "final")


class GlobalReader:
    def __init__(self, draft: Draft, parse: Callable[[Any], Expression]) -> None:
        self._variables, self._parse = Variables(draft), parse
        self._states: dict[str, str] = {}

    def read(self, kind: str, parts: dict[str, Any]) -> list[Expression | Global]:
        children = [
            Element(tag, 0, {}, text=self._text(tag, own))
            for tag, written in parts.items()
            for own in (written if _is_repeated(tag, written) else [written])
        ]
        found: list[Expression | Global] = []
        try:
            _FORMS[kind].read(
                Statement(Element(kind, 0, {}, children), self._variables, found.append)
            )
        except Refusal as refusal:
            raise Refusal(re.sub(r"<(\w+)>", r"'\1'", str(refusal))) from None
        return found

    def _text(self, tag: str, written: Any) -> str:
        """As XCSP3 has it, with a word of our own for each expression."""
        if tag in ("condition", "operator"):
            return self._comparison(tag, written)
        items = written if isinstance(written, list) else [written]
        if not (items and all(isinstance(row, list) for row in items)):
            return " ".join(self._word(item, tag in _OF_AUTOMATON) for item in items)
        if tag == "transitions" and any(len(row) != 3 or type(row[1]) is not int for row in items):
            raise Refusal("a transition should be a state, a number and a state, as in [a, 0, b].")
        states = (0, 2) if tag == "transitions" else ()
        rows = ([self._word(own, i in states) for i, own in enumerate(row)] for row in items)
        return "".join(f"({','.join(row)})" for row in rows)

    def _comparison(self, tag: str, written: Any) -> str:
        if isinstance(written, dict) and written.keys() == {"from", "to"} and tag == "condition":
            return f"(in,{written['from']}..{written['to']})"
        found = _COMPARISON.fullmatch(str(written))
        if not found or bool(found[2]) != (tag == "condition"):
            example = '"<= 5"' if tag == "condition" else '"<="'
            raise Refusal(f"'{tag}' should be like {example}, but is {quoted(written)}.")
        return f"({_SIGNS[found[1]]},{self._word(found[2])})" if found[2] else _SIGNS[found[1]]

    def _word(self, written: Any, is_state: bool = False) -> str:
        if is_state:
            return self._states.setdefault(str(written), f"q{len(self._states)}")
        if type(written) is int:
            return str(written)
        written = str(written) if type(written) is float else written
        term, scale = in_whole_numbers(self._parse(written))
        if scale > 1:
            raise Refusal(f"a global constraint takes whole numbers, and has {quoted(written)}.")
        self._variables.items[word := f"term{len(self._variables.items)}"] = term
        return word


def _is_repeated(tag: str, written: Any) -> bool:
    """Whether it stands for several parts of that name."""
    is_nested = isinstance(written, list) and written and all(type(own) is list for own in written)
    return bool(is_nested) if tag == "list" else tag == "condition" and isinstance(written, list)
