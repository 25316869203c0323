"""What the words of an expression mean: variables, and the symbols of their domains."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from string import digits

from csplab.formats.infix.tokens import ADVICE, is_name
from csplab.model.stated.expressions import Reference
from csplab.system.errors import Refusal, quoted, suggest

_MOST_LISTED = 50
_MOST_COMPARED = 5000


class Vocabulary:
    """`domains` is None in a numeric problem. `warn` is told of what is valid but suspect."""

    def __init__(
        self,
        names: Iterable[str],
        domains: Sequence[Sequence[int | str]] | None,
        warn: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.variables = {name: Reference(index) for index, name in enumerate(names)}
        self.names, self.domains, self.warn = list(self.variables), domains or [], warn
        self.is_real = domains is None
        distinct = {id(own): own for own in self.domains if isinstance(own, tuple)}.values()
        self.symbols = {v: None for domain in distinct for v in domain if isinstance(v, str)}

    def find(self, word: str) -> Reference | str | None:
        """As it is typed, or else in another spelling of the same letters or the same index."""
        if word in self.variables:
            if word in self.symbols:
                self.warn(f"{quoted(word)} is read as the variable. For the symbol, add quotes.")
            return self.variables[word]
        if word in self.symbols:
            return word
        plain = _plain_spelling(word)
        if plain in self.variables or plain in self.symbols:
            return self.find(plain)
        alike = self._by_plain_spelling.get(plain, [])
        return self.find(alike[0]) if len(alike) == 1 else None

    def variable(self, name: str) -> int:
        """For a name that stands by itself, as in a scope."""
        if isinstance(found := self.variables.get(name) or self.find(name), Reference):
            return found.variable
        raise Refusal(f"unknown variable {quoted(name)}. {_hint(name, self.names)}".strip())

    def symbol(self, text: str) -> str:
        for spelling in (text, unicodedata.normalize("NFC", text)):
            if spelling in self.symbols:
                return spelling
        hint = _hint(text, self.symbols)
        if text in self.variables and is_name(text):
            hint = "Write a variable without quotes."
        elif re.fullmatch(r"[-+]?[0-9.]+", text):
            hint = "In quotes it is text. Write a number without them."
        raise Refusal(f"no domain has {quoted(text)}. {hint}".strip())

    def unknown(self, word: str, text: str) -> Refusal:
        """Offers only what can be typed in the word's place."""
        hint = self.untypable_in(text) or ADVICE.get(word)
        if not hint and word.lower() in ("true", "false"):
            hint = "Write 1 for true, and 0 for false."
        if not hint and word[-1] in "²³":
            hint = "Write a power as x^2."
        if not hint and not self.is_real and word == "pi":
            hint = "Only a numeric problem has pi."
        if not hint:
            hint = _hint(word, [name for name in (*self.names, *self.symbols) if is_name(name)])
        for name in self.names:
            parts = re.split(r"\s*(?:,|\.\.+)\s*", name)
            if len(parts) > 1 and word.rstrip(digits) in [part.rstrip(digits) for part in parts]:
                hint = f"{quoted(name)} declares one variable. Give each its own entry."
        kind = "variable or symbol" if self.symbols else "variable"
        return Refusal(f"unknown {kind} {quoted(word)}. {hint}".strip())

    def untypable_in(self, text: str) -> str | None:
        """Advice, if the text has a name such as exam-1, which reads as something else."""
        for name in [*self.names, *self.symbols]:
            if is_name(name) or name.lstrip("-").isdigit() or not name.strip() or name not in text:
                continue
            if re.search(rf"(?<![\w'\"]){re.escape(name)}(?![\w'\"])", text):
                if name in self.variables:
                    return (
                        f"An expression cannot hold the name {quoted(name)}. Rename it with "
                        "letters, digits and _, starting with a letter."
                    )
                return f"Put the symbol {quoted(name)} in quotes."
        return None

    @cached_property
    def _by_plain_spelling(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in dict.fromkeys([*self.names, *self.symbols]):
            if not name.isascii() or "[" in name:
                found.setdefault(_plain_spelling(name), []).append(name)
        return found


def _plain_spelling(word: str) -> str:
    """With the micro sign as the letter mu, and with x[1, "a"] as x[1,'a']."""
    stem, bracket, index = re.sub(r"\s*([\[\],])\s*", r"\1", word).partition("[")
    stem = unicodedata.normalize("NFKC", stem) if stem.isidentifier() else stem
    return stem + bracket + index.replace('"', "'")


def _hint(word: str, valid: Collection[str]) -> str:
    hint = suggest(word, valid) if 0 < len(valid) <= _MOST_COMPARED else ""
    return hint if hint.startswith("Did") or len(valid) <= _MOST_LISTED else ""
