"""Reads the finite domains of a `.yaml` problem, and finds the slips that people make in them."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

from csplab.formats.lines import LARGEST
from csplab.formats.yaml import values
from csplab.formats.yaml.document import Document
from csplab.formats.yaml.sections import SectionReader
from csplab.formats.yaml.values import HOW_TO_WRITE
from csplab.model.discrete.builder import Builder
from csplab.model.discrete.network import Value
from csplab.system.errors import Refusal, quoted

_NUMBER = r"[-+]?[0-9]+(?:\.[0-9]+)?"
_DOTS = r"\s*(?:\.{2,}[=<]?|…)\s*"
_SURELY_SEVERAL = re.compile(
    rf"""(?:{_NUMBER}|[A-Za-z]\w*)?{_DOTS}(?:{_NUMBER}|[A-Za-z])(?:\W.*)? | {_NUMBER}{_DOTS}.*
    | (?P<stem>[A-Za-z_]+)[0-9]+{_DOTS}(?P=stem)[0-9]+ | {_DOTS}
    | (?:from\s+)?{_NUMBER}\s*(?:to|through|until|->|~)\s*{_NUMBER}(?:\s.*)?
    | (?:np\.)?a?range\s*\(.* | {_NUMBER}(?:(?:\s*[;|]|\.?\s)\s*(?:{_NUMBER}|{_DOTS}))+;?""",
    re.VERBOSE | re.IGNORECASE,
)
# These are also how people label time slots and age groups.
_PERHAPS_SEVERAL = re.compile(rf"{_NUMBER}(?:\s*[-\u2013\u2014:]\s*{_NUMBER}){{1,2}}")
_TIME_OR_DATE = re.compile(r"[0-9]{1,2}(?::[0-5][0-9]){1,2}|[0-9]{4}-[0-9]{2}(?:-[0-9]{2})?")
_NO_RANGE = re.compile(r".*[-:]0[0-9].*|[0-9]{4}-[0-9]{2}-[0-9]{2}|(?:[5-9]|[012][0-9]):[134][05]")
_HAS_PARTS = re.compile(r"[\s;|]|[0-9]/[0-9]+/[0-9]|^[0-9]+-[0-9]+$")


class DomainReader(SectionReader):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._builder = Builder()

    def _declare_variables(self, *other_keys: str) -> None:
        """`other_keys` are those that the problem may have beside variables and constraints."""
        for name, domain in self._variables(*other_keys):
            self._builder.add_variables([name], 1, self._domain(domain))

    @cached_property
    def _symbols(self) -> "_SymbolCheck":
        return _SymbolCheck(self._document.data["variables"].values(), self._warn)

    def _domain(self, written: Any) -> Sequence[Value]:
        if isinstance(written, dict) and any(end is not None for end in written.values()):
            is_alone = len(written) == 1  # Only then could a misspelled key be a real interval.
            self._expect_keys(written, "a range", ["from", "to"], ["interval"] if is_alone else [])
            first, last = (values.whole(written[key], key, -LARGEST) for key in ("from", "to"))
            if first > last:
                raise Refusal(
                    f"a domain is empty, as it goes from {first} to {last}. Swap its ends."
                )
            return range(first, last + 1)
        if isinstance(written, dict) and any(":" in key for key in written):
            raise Refusal("put a space after each colon, as in {from: 1, to: 9}.")
        if not isinstance(written, list):
            raise Refusal("a domain should be a list, as in [1, 2], or a range {from: 1, to: 9}.")
        if len(written) == 2 and any(isinstance(end, float) and end % 1 for end in written):
            raise Refusal(f"a real domain is written {{interval: {written}}}.")
        domain = list(map(values.value, written))
        for index, value in enumerate(domain):
            typed = self._document.typed.get((*self._location, index))
            if typed and typed.in_thousands:
                raise Refusal(typed.misread_thousands())
            if isinstance(value, str) and not value.isalnum() and not (typed and typed.is_quoted):
                self._symbols.check(value, domain, self._document.has_lines)
        return domain


class _SymbolCheck:
    """Finds the symbols of a domain that were meant as several values, such as 1..3."""

    def __init__(self, domains: Iterable[Any], warn: Callable[[str], None]) -> None:
        self._warn = warn
        lists = [d for d in domains if isinstance(d, list) and len(d) > 1]
        self._labels = {v for d in lists if _are_all_text(d) for v in d}

    def check(self, symbol: str, domain: Sequence[Value], can_be_quoted: bool) -> None:
        """For a symbol without quotes. Python's texts have none to add, so they only warn."""
        is_label = symbol in self._labels
        message = f"{quoted(symbol)} would be one symbol, not several values. {HOW_TO_WRITE}"
        if re.fullmatch("[\u2212\u2013][0-9]+", symbol) and can_be_quoted:
            raise Refusal(f"{quoted(symbol)} would be a symbol. Type its sign as '-'.")
        if symbol.startswith("(") and ")" not in symbol and can_be_quoted:
            raise Refusal(
                f"the comma after {quoted(symbol)} ended the value. A value is a whole number or "
                "a symbol, and a symbol with a comma needs quotes."
            )
        if _SURELY_SEVERAL.fullmatch(symbol):
            is_wrong = True
        elif _PERHAPS_SEVERAL.fullmatch(symbol) and not _NO_RANGE.fullmatch(symbol):
            is_wrong = not is_label
            if is_label and _TIME_OR_DATE.fullmatch(symbol):
                return
        elif len(domain) == 1 and not is_label and _HAS_PARTS.search(symbol):
            is_wrong = False
        else:
            return
        if is_wrong and can_be_quoted:
            raise Refusal(f"{message} If it is a symbol, put it in quotes.")
        message = message.replace("would be", "is read as")
        if can_be_quoted:
            self._warn(f"{message} If it is a symbol, put it in quotes.")
        elif is_wrong:
            self._warn(message)


def _are_all_text(values: Sequence[Any]) -> bool:
    return all(isinstance(item, str) for item in values)
