"""What the discrete and the numeric problems of our own `.yaml` have in common."""

import logging
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

from csplab.formats import progress
from csplab.formats.infix.checks import is_cut_short, refuse_joined_constraints
from csplab.formats.text import LARGEST
from csplab.formats.yaml.document import Document, Location
from csplab.model.network.network import Value
from csplab.system.errors import Refusal, quoted, suggest

_EXACT = re.compile(r"[-+]?[0-9_.]{1,200}(?:[eE][-+]?[0-9]{1,3}|/[0-9]{1,100})?")

HOW_TO_WRITE = "Write a range as {from: 1, to: 3}, and a list with commas, as in [1, 2, 3]."


def listed(written: Any, meaning: str) -> list[Any]:
    if not isinstance(written, list):
        raise Refusal(f"{meaning} should be a list, as in [a, b], but is {_shown(written)}.")
    return written


def whole(written: Any, meaning: str, least: int = 0, most: int = LARGEST) -> int:
    if type(written) not in (int, float) or not least <= written <= most or written % 1:
        span = "" if least < 0 else f" from {least} up"
        raise Refusal(f"{meaning} should be a whole number{span}, but is {_shown(written)}.")
    return int(written)


def exact(written: Any, meaning: str) -> Fraction:
    """A float is its shortest decimal. A text may hold more digits, or a quotient such as 1/3."""
    if type(written) in (int, float, str) and _EXACT.fullmatch(text := str(written)):
        with suppress(ValueError, ZeroDivisionError):
            return Fraction(text)
    raise Refusal(f"{meaning} should be a number, but is {_shown(written)}.")


def value(written: Any) -> Value:
    if isinstance(written, str) or (type(written) is int and abs(written) <= LARGEST):
        return written
    if isinstance(written, bool):
        raise Refusal("true and false are no values. Write 1 and 0, or put them in quotes.")
    if isinstance(written, list | dict):
        raise Refusal(f"a value should be a whole number or a symbol. {HOW_TO_WRITE}")
    return whole(written, "a value, unless quoted,", -LARGEST)


def _shown(written: Any) -> str:
    if isinstance(written, str) and _EXACT.fullmatch(written):
        return f"the text {quoted(written)}"
    return "empty" if written is None else quoted(written)


_log = logging.getLogger(__name__)

_MOST_WARNINGS = 5
# Other tools' words for our keys, which no likeness of spelling would find.
_SYNONYMS = {
    "minimize": ("min", "objective", "cost", "goal"),
    "maximize": ("max", "objective", "profit", "goal"),
    "constraints": ("subject to", "subject_to", "st", "s.t.", "rules"),
    "variables": ("vars", "domains"),
    "from": ("min", "low", "lower", "start", "lb"),
    "to": ("max", "high", "upper", "end", "stop", "ub"),
    "weight": ("penalty", "cost", "priority", "soft"),
    "name": ("label", "id"),
    "expr": ("expression", "constraint", "condition", "rule"),
    "alldifferent": ("distinct",),
    "scope": ("vars", "variables"),
}


class SectionReader:
    """Walks through a problem's entries, and knows the line that it has reached."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._location: Location = ()
        self._warnings: set[str] = set()

    def place(self) -> str:
        source, line = self._document.place(self._location)
        return f"{source}:{line}" if line else source

    def _warn(self, message: str) -> None:
        if message not in self._warnings and len(self._warnings) < _MOST_WARNINGS:
            self._warnings.add(message)
            _log.warning(f"{self.place()}: {message}")

    def _variables(self, *other_keys: str) -> Iterator[tuple[str, Any]]:
        problem = self._document.data
        if isinstance(problem, dict) and "algorithms" in problem:
            raise Refusal("this is a config, not a problem. Use `csplab run`.")
        self._expect_keys(problem, "a problem", ["variables"], ["constraints", *other_keys])
        self._location = ("variables",)
        if not isinstance(problem["variables"], dict):
            raise Refusal("variables should map names to domains, as in {x: [1, 2, 3]}.")
        for name, domain in problem["variables"].items():
            self._location = ("variables", name)
            yield name, domain

    def _constraints(self) -> Iterator[dict[str, Any]]:
        self._location = ("constraints",)
        constraints = self._document.data.get("constraints")
        if not isinstance(constraints, list | None):
            raise Refusal("constraints should be a list of entries that each start with a dash.")
        constraints = constraints or []
        for index, constraint in enumerate(constraints):
            progress.report("reading the constraints", index, len(constraints))
            self._location = ("constraints", index)
            if isinstance(constraint, list):
                raise Refusal(
                    "a constraint cannot be a list. Give each its own dash, or write "
                    "alldifferent: [a, b, c]."
                )
            if constraint is None:
                raise Refusal("a constraint is empty. Remove its dash, or write it after that.")
            yield constraint if isinstance(constraint, dict) else {"expr": constraint}

    def _name_of(self, constraint: dict[str, Any]) -> str | None:
        if "name" not in constraint:
            return None
        name = constraint["name"]
        if name in (None, "") or isinstance(name, list | dict):
            raise Refusal("a constraint's name should be a text, as in name: capacity.")
        typed = self._document.typed.get((*self._location, "name"))
        return typed.text if typed and not isinstance(name, str) else str(name)

    def _expression_text(self, text: str, *inner: str | int) -> str:
        """As it was typed. It stands at `inner` within the present entry, or is that entry."""
        known = self._document.typed
        if typed := known.get((*self._location, *inner)) or known.get(self._location):
            text = typed.text
            if typed.ends_at_comma and is_cut_short(text):
                raise Refusal(
                    f"the comma after {quoted(text)} ended the expression, as it does inside "
                    '{...} and [...]. Put the expression in quotes, as in "max(a, b) == 1".'
                )
        if "\n" in text:
            refuse_joined_constraints(text)
        return text

    def _expect_keys(
        self, mapping: Any, subject: str, required: Sequence[str], optional: Collection[str] = ()
    ) -> None:
        for key in mapping if isinstance(mapping, dict) else ():
            if key not in required and key not in optional:
                hint = self._hint_for(key, mapping, [*required, *optional])
                self._location = (*self._location, key)
                raise Refusal(f"unknown key {quoted(key)} in {subject}. {hint}")
        for key in required:
            if not isinstance(mapping, dict) or key not in mapping:
                raise Refusal(f"{subject} needs the key '{key}'.")

    def _hint_for(self, key: str, mapping: dict[str, Any], valid: list[str]) -> str:
        """Offers only keys that are valid here, and that the mapping does not have yet."""
        keys = list(mapping)
        if key.partition(":")[0] in valid:
            return "Put a space after the colon."
        if mapping[key] is None and key != keys[0]:
            before = keys[keys.index(key) - 1]
            typed = self._document.typed.get((*self._location, before))
            if typed and before in ("expr", "minimize", "maximize"):
                self._expression_text(typed.text, before)
            if key[:1].isdigit():
                return "A comma ends a value: write 200000 or 200_000, and 0.5 with a point."
            if before == "name":
                return "A comma ends a value. Put a name that has one in quotes."
        if "expr" in valid and re.search("[<>=]", key):
            return "A constraint with other keys is written as in {expr: x != y, weight: 2}."
        if key == "weight" and "default" in valid:
            return "Its tuples have their own costs. Multiply those."
        if key == "hard" and "weight" in valid:
            return "Write weight: hard."
        if key == "step" and "from" in valid:
            return "A range has every whole number. List the values, as in [0, 5, 10]."
        unused = [choice for choice in valid if choice not in mapping]
        if "minimize" in mapping or "maximize" in mapping:
            unused = [choice for choice in unused if choice not in ("minimize", "maximize")]
        if meant := [choice for choice in unused if key.lower() in _SYNONYMS.get(choice, ())]:
            return f"Did you mean {' or '.join(map(repr, meant))}?"
        if key in ("minimize", "maximize", "variables") and self._location:
            return "It belongs at the start of a line, without a dash."
        is_lone_condition = len(mapping) == 1 and re.search("[<>=]", str(mapping[key]))
        if "expr" in unused and is_lone_condition and not get_close_matches(key, ["expr"]):
            return f"Write the condition under 'expr', as in {{name: {key}, expr: x != y}}."
        return suggest(key, unused) if unused else "Remove it."
