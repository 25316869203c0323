"""Variables and arrays, and the compact ways in which XCSP3 lists them."""

import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import product
from math import prod
from typing import Any

from csplab.formats.text import LARGEST, integer
from csplab.formats.xcsp3.elements import Element
from csplab.model import limits
from csplab.model.network.network import Value
from csplab.model.stated.expressions import Expression
from csplab.model.stated.ranges import domain_over
from csplab.model.stated_model import Draft
from csplab.system.errors import Refusal, quoted

IDENTIFIER = re.compile(r"[^\W\d]\w*")
_CELLS = re.compile(r"(\w+)((?:\[[^\[\]]*\])+)")
_INDEX = re.compile(r"\[([^\[\]]*)\]")
_SPAN = re.compile(r"[+-]?\d+\.\.[+-]?\d+")
_REPEATED = re.compile(r"([+-]?\d+(?:\.\.[+-]?\d+)?)x(\d{1,18})")


def is_span(word: str) -> bool:
    return _SPAN.fullmatch(word) is not None


def span_of(word: str) -> range:
    """A number, or a range of them such as 1..9."""
    first, dots, last = word.partition("..")
    ends = [integer(end, "a value", -LARGEST) for end in (first, last if dots else first)]
    if ends[0] > ends[1]:
        raise Refusal(f"the range {quoted(word)} is empty.")
    return range(ends[0], ends[1] + 1)


class Variables:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.symbols: set[str] = set()
        self.items: dict[str, Expression] = {}
        """Those of lists that have been parsed, by their text."""
        self.shared: dict[Hashable, Any] = {}
        """The tuples and automata that have been parsed, which a group has for many scopes."""
        self._shapes: dict[str, list[int]] = {}
        self._declared: dict[str, Element] = {}

    def declare(self, element: Element) -> None:
        name = element.attributes.get("id", "")
        if element.tag not in ("var", "array"):
            raise Refusal(f"<{element.tag}> in <variables> is not supported.")
        if not IDENTIFIER.fullmatch(name) or name in self._declared:
            raise Refusal(f"<{element.tag}> needs a new name as its id, and has {quoted(name)}.")
        children = ["domain"] if element.tag == "array" else []
        element.expect(children, ["type", "as", "size"], text=True)
        model = element  # The element that gives the domain. With `as`, that is an earlier one.
        if (alias := element.attributes.get("as")) is not None:
            if alias not in self._declared or element.text or element.children:
                raise Refusal(
                    f"as={quoted(alias)} should name an earlier variable, and stand alone."
                )
            model = self._declared[alias]
        self._declared[name] = model
        kind = model.attributes.get("type", "integer")
        if kind not in ("integer", "symbolic"):
            raise Refusal(f"variables of type {quoted(kind)} are not supported.")

        if element.tag == "var":
            self.draft.add_variables([name], 1, self._domain(model.text, kind))
            return
        size = element.attributes.get("size", model.attributes.get("size", "")).replace(" ", "")
        if not _CELLS.fullmatch(name + size):
            raise Refusal(f"an array's size should be like [3][4], but is {quoted(size)}.")
        shape = self._shapes[name] = [integer(n, "a size", 1) for n in _INDEX.findall(size)]
        limits.VARIABLES.check(prod(shape))
        cells = cell_names(name, map(range, shape))
        if model.children:
            self._declare_by_cell(name, cells, model, kind)
        else:
            self.draft.add_variables(cells, prod(shape), self._domain(model.text, kind))

    def _declare_by_cell(self, name: str, cells: Iterable[str], array: Element, kind: str) -> None:
        """A cell that no <domain> covers is no variable."""
        domains: dict[str, Sequence[Value]] = {}
        for child in array.children:
            domain = self._domain(child.plain_text("for"), kind)
            for word in child.attributes.get("for", "").split() or [""]:
                array_name, bracket, indices = word.partition("[")
                if word != "others" and not (bracket and array_name == array.attributes["id"]):
                    raise Refusal(f"for={quoted(word)} names no cells of {name}.")
                for cell in self._expand(f"{name}[{indices}") if bracket else [word]:
                    if domains.setdefault(cell, domain) is not domain:
                        raise Refusal(f"{cell} is given two domains.")
        for cell in cells:
            if (values := domains.get(cell, domains.get("others"))) is not None:
                self.draft.add_variables([cell], 1, values)

    def _domain(self, text: str, kind: str) -> Sequence[Value]:
        if kind == "symbolic":
            self.symbols.update(text.split())
            return tuple(text.split())
        return domain_over(list(map(span_of, text.split())))

    def words(self, text: str) -> list[str]:
        """The items of a list, with x[], x[2..4] and 0x3 (three zeros) spelled out."""
        tight = re.sub(r"(?<=[(,])\s+|\s+(?=[,)])", "", " ".join(text.split()))
        words: list[str] = []
        for word in tight.split():
            if repeated := _REPEATED.fullmatch(word):
                limits.VARIABLES.check(len(words) + int(repeated[2]), "a list")
                words += [repeated[1]] * int(repeated[2])
            elif ("[]" in word or ".." in word) and "(" not in word and not is_span(word):
                words += (cell for cell in self._expand(word) if cell in self.draft)
                limits.VARIABLES.check(len(words), "a list")
            else:
                words.append(word)
        return words

    def matrix(self, text: str) -> list[list[str]]:
        if text.startswith("("):
            if not re.fullmatch(r"(?:\([^()]*\)\s*)+", text):
                raise Refusal("a matrix should be rows such as (a,b)(c,d), or like x[][].")
            written = re.findall(r"\((.*?)\)", text.replace(",", " "), re.S)
            rows = list(map(self.words, written))
            if len(set(map(len, rows))) > 1:
                raise Refusal("the rows of a matrix differ in length.")
            return rows
        cells, (_, spans) = self._expand(text), self._spans(text)
        written = _INDEX.findall(text)
        open_spans = [s for s, index in zip(spans, written, strict=True) if not index.isdigit()]
        if len(open_spans) != 2:
            raise Refusal(f"the matrix {quoted(text)} should have two dimensions.")
        width = len(open_spans[1])
        return [cells[start : start + width] for start in range(0, len(cells), width)]

    def _expand(self, word: str) -> list[str]:
        return list(cell_names(*self._spans(word)))

    def _spans(self, word: str) -> tuple[str, list[range]]:
        found = _CELLS.fullmatch(word)
        if not found or found[1] not in self._shapes:
            raise Refusal(f"{quoted(word)} names no array.")
        shape, indices = self._shapes[found[1]], _INDEX.findall(found[2])
        spans = [span_of(i) if i else range(n) for i, n in zip(indices, shape, strict=False)]
        inside = all(0 <= s.start < s.stop <= n for s, n in zip(spans, shape, strict=False))
        if len(indices) != len(shape) or not inside:
            raise Refusal(f"{quoted(word)} is out of range, in an array of size {shape}.")
        return found[1], spans


def cell_names(array: str, spans: Iterable[range]) -> Iterable[str]:
    return (array + "".join(f"[{index}]" for index in cell) for cell in product(*spans))
