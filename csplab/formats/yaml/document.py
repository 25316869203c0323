"""YAML as people mean it, with the line of every value.

PyYAML parses, but its YAML 1.1 types are not used: here 1e-3 is a number, and `no`, 1:30 and
2026-01-01 are text.
"""

import json
import re
import unicodedata
from collections.abc import Collection, ItemsView, Iterable, KeysView, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import islice, pairwise
from os import PathLike, fspath
from typing import Any, NamedTuple

import yaml

from csplab.model.limits import FUNCTIONS
from csplab.system.errors import InputError
from csplab.system.machine import collector_paused

_LONG_TEXT = 50_000
_MOST_COMPOSED_LEVELS = 500


def compose(text: str, source: str) -> yaml.Node | None:
    if len(text) > _LONG_TEXT and yaml.__with_libyaml__:
        with suppress(yaml.YAMLError):  # Python's parser takes a little more, and explains better.
            return _compose_quickly(text)
    try:
        return yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise InputError(_explain(error, text, source)) from None


def _compose_quickly(text: str) -> yaml.Node | None:
    """With libyaml, which not every PyYAML has."""

    class Loader(yaml.CBaseLoader):
        """It counts the levels, since too many would crash the composer."""

        depth = 0

        def descend_resolver(self, parent: object, index: object) -> None:
            self.depth += 1
            if self.depth > _MOST_COMPOSED_LEVELS:
                raise RecursionError

        def ascend_resolver(self) -> None:
            self.depth -= 1

    return yaml.compose(text, Loader)


def without_stray_blanks(text: str) -> str:
    """PyYAML refuses tabs even where they only separate, and a pasted no-break space is unseen.

    Both become spaces. A line that a tab indents is left to be refused, as its depth is unclear.
    """
    text = text.replace("\u00a0", " ")
    if "\t" not in text:
        return text
    lines = text.split("\n")
    return "\n".join(
        line if re.match(r" *\t\s*[^\s#]", line) else line.replace("\t", " ") for line in lines
    )


def _explain(error: yaml.YAMLError, text: str, source: str) -> str:
    if isinstance(error, yaml.reader.ReaderError):
        line = text.count("\n", 0, error.position) + 1
        return f"{source}:{line}: holds a control character. Is this a text file?"
    assert isinstance(error, yaml.MarkedYAMLError)
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    if "'\\t'" in str(error.problem):
        return f"{source}:{line}: YAML does not allow a tab here. Use spaces."
    if error.problem_mark and (advice := _quoting_advice(error, text, error.problem_mark.index)):
        return f"{source}:{line}: {advice}"
    start = error.context_mark
    context = f" ({error.context} from line {start.line + 1})" if start else ""
    return (
        f"{source}:{line}: not valid YAML: {error.problem}{context}. "
        "Check the indentation, the brackets and the space after each colon."
    )


def _quoting_advice(error: yaml.MarkedYAMLError, text: str, index: int) -> str | None:
    """For a text with signs that are YAML's own."""
    before, sign = text[text.rfind("\n", 0, index) + 1 : index].rstrip(), text[index : index + 1]
    if text.startswith("```", index):
        return "``` is Markdown, not YAML. Remove the lines that have it."
    if "block scalar" in str(error.context) and before.endswith("|"):
        return "a | starts a block of text on the next line. Write an absolute value as abs(x)."
    above = text[: text.rfind("\n", 0, index) + 1].rstrip().rpartition("\n")[2]
    if not before and "'<scalar>'" in str(error.problem) and re.search(r"\S +#", above):
        return "a comment ended the text above. For a text with comments, start a block with |."
    if "mapping values" in str(error.problem) and before.strip() in ("weight", "name"):
        return (
            f"check the indentation. Beside a {before.strip()}, a condition needs the key 'expr'."
        )
    if not before or not sign.strip():
        return None
    if "flow" in str(error.context) and sign in "[{" and before[-1] not in "]}":
        if before[-1] == ":":
            return "put a space after the colon."
        return (
            f"inside {{...}} or [...], the bracket {sign} ends a text. "
            'Put the whole text in quotes, as in "x[1] in [1, 2]".'
        )
    if "block" in str(error.context) and before[-1] in "'\"]" and sign not in ",]}":
        return (
            "the value goes on after its closing quote or bracket. "
            "If it is one text, put all of it in quotes, as in \"'red' == paint\"."
        )
    if "mapping values" in str(error.problem) and re.search(r",\s*\w+$", before):
        return "several keys on one line need braces around them, as in {a: 1, b: 2}."
    return None


Location = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""

_Entries = dict[str, tuple[yaml.ScalarNode, yaml.Node]]

MAX_VALUES = 2_000_000
MAX_DEPTH = 50

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_INTEGER = re.compile(rf"[-+]?{_DIGITS}")
_REAL = re.compile(rf"[-+]?(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][-+]?[0-9]{{1,3}})?")
_LONGEST_NUMBER = 100
_KEYWORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_PADDED = re.compile("0[0-9]{2}")
_IN_THOUSANDS = re.compile("-?[1-9][0-9]{0,2},[0-9]{3}")
_COMMA = re.compile(" *,")
_TAG_ADVICE = "Remove it, or quote a text that starts with '!'. A condition is negated with 'not'."
_ORDINARY_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "seq", "map")}


class Typed(NamedTuple):
    """How a value was written, which YAML's own reading of it hides."""

    text: str  # With all its digits, and the line breaks that YAML folds into spaces.
    is_quoted: bool = False
    ends_at_comma: bool = False
    in_thousands: str | None = None  # For the 000 of 1,000: that whole number.

    def misread_thousands(self) -> str:
        whole = self.in_thousands or ""
        return (
            f"the comma before {self.text} starts a new value, so {whole} is two numbers. Write "
            f"{whole.replace(',', '')} or {whole.replace(',', '_')}, or a space after the comma."
        )


@dataclass
class Document:
    data: Any
    source: str
    places: dict[Location, tuple[str, int]] = field(default_factory=dict)
    """The source and line of each value. The line is 0 for a value from the command line."""
    has_lines: bool = True
    typed: dict[Location, Typed] = field(default_factory=dict)
    """For each value but the plain whole numbers and the bare words."""

    def place(self, location: Location) -> tuple[str, int]:
        """Where a value was written or, if it is missing, where its parent was."""
        if not self.has_lines:
            return self.source + "".join(f"[{part!r}]" for part in location), 0
        while location and location not in self.places:
            location = location[:-1]
        return self.places.get(location, (self.source, 1))


def parse(text: str, source: str, text_keys: Collection[str] = ()) -> Document:
    """The values of `text_keys` stay as they were typed: a label 1.10 is not the number 1.1."""
    text, document = without_stray_blanks(text), Document(None, source)
    with collector_paused():
        try:
            root = compose(text, source)
        except RecursionError:
            raise InputError(f"{source}: nests more than {MAX_DEPTH} levels deep.") from None
        if root is not None:
            document.places[()] = source, root.start_mark.line + 1
            document.data = _NodeConverter(document, text, text_keys).build(root, ())
        del root  # Or the collector would go through all its nodes.
    return document


def from_python(data: object, source: str) -> Document:
    """A copy of plain values, in which paths are text, and other iterables are lists."""

    def plain(value: Any) -> Any:
        if isinstance(value, PathLike):
            return fspath(value)
        if isinstance(value, Mapping):
            return dict(value)
        if getattr(getattr(value, "dtype", None), "char", None) in ("e", "f", "g"):
            # By its shortest decimals, or a float32's 0.1 would be 0.10000000149.
            numbers = value.to_numpy() if hasattr(value, "to_numpy") else value
            return numbers.astype(str).astype(float).tolist()
        if hasattr(value, "tolist"):
            return value.tolist()
        if isinstance(value, Decimal | Fraction):
            return int(value) if value % 1 == 0 else str(value)
        if isinstance(value, Set) and not isinstance(value, KeysView | ItemsView):
            return sorted(value, key=lambda item: (type(item).__name__, item))  # Runs repeat.
        # A data frame would give only the names of its columns.
        is_opaque = isinstance(value, bytes) or hasattr(value, "columns")
        if isinstance(value, Iterable) and not is_opaque:
            if len(items := list(islice(value, FUNCTIONS.most + 1))) > FUNCTIONS.most:
                raise ValueError(f"a {type(value).__name__} has over {FUNCTIONS.most:,} items")
            return items
        raise TypeError(f"a {type(value).__name__} cannot be written in YAML")

    try:
        return Document(json.loads(json.dumps(data, default=plain)), source, has_lines=False)
    except (TypeError, ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"{source}: {error}.") from None


def flow(value: object) -> str:
    """JSON, which is YAML too, with an escape for each character that reading would change."""

    def escaped(found: re.Match[str]) -> str:
        is_safe = found[0].isprintable() and unicodedata.is_normalized("NFC", found[0])
        is_safe = is_safe and not unicodedata.combining(found[0][0])
        return found[0] if is_safe else "".join(f"\\U{ord(letter):08x}" for letter in found[0])

    return re.sub(r"[^ -~]+", escaped, json.dumps(value, ensure_ascii=False))


def block(mapping: dict[str, Any]) -> str:
    """YAML as people write a config: a line for each key, or for each entry of a list."""
    lines = []
    for key, value in mapping.items():
        if isinstance(value, list) and any(isinstance(entry, dict) for entry in value):
            lines += [f"{_inline(key)}:", *(f"  - {_inline(entry)}" for entry in value)]
        else:
            lines.append(f"{_inline(key)}: {_inline(value)}")
    return "\n".join(lines) + "\n"


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(k)}: {_inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, str) and re.fullmatch(r"[A-Za-z][\w./-]*", value, re.ASCII):
        return value if _plain_value(value) == value else flow(value)
    return flow(value)


class _NodeConverter:
    """Turns nodes into plain values. Each use of an anchor gets a copy of its own."""

    def __init__(self, document: Document, text: str, text_keys: Collection[str]) -> None:
        self._document, self._text_keys = document, text_keys
        self._lines = text.splitlines()  # YAML counts them alike, and refuses the other breaks.
        self._visits, self._most_visits = 0, max(MAX_VALUES, len(text))

    def build(self, node: yaml.Node, location: Location) -> Any:
        self._visit(node, len(location))
        if isinstance(node, yaml.ScalarNode):
            if node.style or not node.value.isalnum() or _PADDED.fullmatch(node.value):
                self._document.typed[location] = self._typed(node)
            return node.value if self._is_text(node, location) else _plain_value(node.value)
        if isinstance(node, yaml.SequenceNode):
            items = [self._child(item, item, (*location, i)) for i, item in enumerate(node.value)]
            self._mark_thousands(node.value, location)
            return items
        entries = self._entries(node, len(location))
        return {name: self._child(*nodes, (*location, name)) for name, nodes in entries.items()}

    def _mark_thousands(self, nodes: list[yaml.Node], location: Location) -> None:
        """[2,500] may be two numbers, but not in a list that has spaces after its other commas."""
        gaps = [b.start_mark.index - a.end_mark.index for a, b in pairwise(nodes)]
        has_spaces = any(gap > 1 for gap in gaps)
        for index in (index for index, gap in enumerate(gaps) if gap == 1):
            pair = nodes[index : index + 2]
            if all(isinstance(node, yaml.ScalarNode) and not node.style for node in pair):
                text, group = f"{pair[0].value},{pair[1].value}", pair[1].value
                if _IN_THOUSANDS.fullmatch(text) and (has_spaces or group[0] == "0"):
                    self._document.typed[(*location, index + 1)] = Typed(group, in_thousands=text)

    def _is_text(self, node: yaml.ScalarNode, location: Location) -> bool:
        if node.style or not self._text_keys or not node.value:
            return bool(node.style)
        key = next((part for part in reversed(location) if isinstance(part, str)), None)
        return key in self._text_keys

    def _typed(self, node: yaml.ScalarNode) -> Typed:
        start, end, text = node.start_mark, node.end_mark, node.value
        lines = self._lines[start.line : end.line + 1] or [""]  # libyaml adds a last line.
        is_quoted = bool(node.style)
        ends_at_comma = not is_quoted and _COMMA.match(lines[-1], end.column) is not None
        if len(lines) > 1 and node.style != "|":
            lines[-1] = lines[-1][: end.column]
            lines[0] = lines[0][start.column :]
            text = _unfolded(text, lines[1:] if node.style == ">" else lines, node.style)
        return Typed(text, is_quoted, ends_at_comma)

    def _child(self, start: yaml.Node, node: yaml.Node, location: Location) -> Any:
        self._document.places[location] = self._document.source, start.start_mark.line + 1
        return self.build(node, location)

    def _entries(self, node: yaml.Node, depth: int) -> _Entries:
        """A mapping's keys and values, with those that it merges."""
        self._visit(node, depth)
        if not isinstance(node, yaml.MappingNode):
            raise self._error(node, "only mappings can be merged with <<.")
        entries: _Entries = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(key, "a key must be a name, not a list or a mapping.")
            if key.value in entries:
                first = f"first set on line {entries[key.value][0].start_mark.line + 1}"
                raise self._error(key, f"duplicate key '{key.value}', {first}. Remove one.")
            entries[key.value] = key, value
        if "<<" in entries and not entries["<<"][0].style:
            _, merged = entries.pop("<<")
            for other in merged.value if isinstance(merged, yaml.SequenceNode) else [merged]:
                entries = self._entries(other, depth + 1) | entries
        return entries

    def _visit(self, node: yaml.Node, depth: int) -> None:
        self._visits += 1
        if depth > MAX_DEPTH:
            raise self._error(node, f"nests more than {MAX_DEPTH} levels deep, or holds itself.")
        if self._visits > self._most_visits:
            raise self._error(node, f"the file expands to more than {self._most_visits:,} values.")
        if node.tag not in _ORDINARY_TAGS:
            raise self._error(node, f"the tag {node.tag} is not supported. {_TAG_ADVICE}")

    def _error(self, node: yaml.Node, message: str) -> InputError:
        return InputError(f"{self._document.source}:{node.start_mark.line + 1}: {message}")


def _unfolded(value: str, lines: list[str], style: str | None) -> str:
    """The value with the line breaks that it was typed with."""
    text = re.sub(r"\A(?:[&!]\S*\s+)+", "", "\n".join(lines))
    if style == "'":
        text = text[1:-1].replace("''", "'")
    elif style == '"':
        text = text[1:-1].replace('\\"', '"')
    # Other escapes, and a symbol in quotes that spans lines, are left to YAML.
    is_spanning = any(line.partition("#")[0].count("'") % 2 for line in text.split("\n"))
    return text if text.split() == value.split() and not is_spanning else value


@lru_cache(maxsize=1024)
def _plain_value(text: str) -> Any:
    """What a value without quotes means: a number, true, false, null, or else its text."""
    if len(text) <= _LONGEST_NUMBER:
        if _INTEGER.fullmatch(text):
            return int(text)
        if _REAL.fullmatch(text):
            # 2e17 means a whole number, which a float need not hold exactly.
            exact = Decimal(text)
            is_large_whole = 2**53 <= abs(exact) < 2**64 and exact == exact.to_integral_value()
            return int(exact) if is_large_whole else float(exact) + 0.0  # Never -0.0.
    return _KEYWORDS.get(text.lower(), text)
