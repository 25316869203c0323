"""The `.opb` format of the pseudo-Boolean competitions, with products of literals.

Each constraint is a hard sum over the variables x1, x2 and so on, whose values are 0 and 1.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from csplab.formats.text import LARGEST, Lines, integer, reading
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.network import IN_OBJECTIVE, UNNAMED, Network
from csplab.model.network.sums import Term
from csplab.model.network.tables import DenseTable
from csplab.system.errors import Refusal, quoted

_HEADER = re.compile(r"\*\s*#variable=\s*(\d+)\s+#constraint=\s*(\d+)")
_WORD = re.compile(r"[+-]?\s*[0-9]+(?![0-9.])|~?x[0-9]+|[<>]=?|=|[^\s;]+?:|[^\s;]+|;")
_LITERAL = re.compile(r"(~?)x([1-9][0-9]{0,17})")
_LONGEST_PRODUCT = 20

_Product = tuple[int, dict[int, int]]
"""A coefficient, and by variable the value that makes the product 1."""


def read(path: Path) -> Network:
    builder, count = Builder(), 0
    with reading(path) as lines:
        header = _HEADER.match(lines.text.lstrip())
        _declare_up_to(builder, integer(header[1], "the number of variables") if header else 0)
        for words in _statements(lines):
            if words[0] in ("min:", "max:"):
                _add_objective(builder, words)
            else:
                _add_constraint(builder, words)
                count += 1
        if header and count < int(header[2]):
            raise Refusal(
                f"the file ends after {count:,} of its {int(header[2]):,} constraints. "
                "Is it cut off?"
            )
        return builder.network()


def _statements(lines: Lines) -> Iterator[list[str]]:
    """The words before each semicolon. A statement may span lines."""
    words: list[str] = []
    for line in lines:
        for word in [] if line[0] == "*" else _WORD.findall(line):
            if word != ";":
                words.append(word)
            elif words:
                yield words
                words = []
    if words:
        raise Refusal("the last statement does not end with `;`. Is the file cut off?")


def _declare_up_to(builder: Builder, count: int) -> None:
    if (known := len(builder.variables)) < count:
        builder.add_variables((f"x{x + 1}" for x in range(known, count)), count - known, (0, 1))


def _products(builder: Builder, words: list[str]) -> Iterator[_Product]:
    """Without those that are always 0."""
    place = 0
    while place < len(words):
        if words[place].startswith(("soft:", "[")):
            raise Refusal("soft constraints belong to the format .wbo, which is not read.")
        factor = _number(words[place], "a coefficient")
        wanted: dict[int, int] = {}
        place += 1
        while place < len(words) and (literal := _LITERAL.fullmatch(words[place])):
            x, value = int(literal[2]) - 1, 0 if literal[1] else 1
            _declare_up_to(builder, x + 1)
            factor *= wanted.setdefault(x, value) == value
            place += 1
        if not wanted:
            found = quoted(words[place]) if place < len(words) else "nothing"
            raise Refusal(f"a variable, such as x1 or ~x1, should follow {factor}, not {found}.")
        if len(wanted) > _LONGEST_PRODUCT:
            raise Refusal(f"a product has {len(wanted)} literals. The limit is {_LONGEST_PRODUCT}.")
        if factor:
            yield factor, wanted


def _number(word: str, meaning: str) -> int:
    return integer("".join(word.split()), meaning, -LARGEST)


def _table(builder: Builder, wanted: dict[int, int], is_negated: bool = False) -> DenseTable:
    """1 where the product is 1 or, if it `is_negated`, where it is 0."""

    def make() -> DenseTable:
        builder.expect_tuples(2 ** len(wanted), "a product")
        entries = np.full([2] * len(wanted), int(is_negated))
        entries[tuple(wanted.values())] = not is_negated
        return DenseTable(entries)

    table = builder.shared_table(list(wanted), (is_negated, *wanted.values()), make)
    assert isinstance(table, DenseTable)
    return table


def _add_constraint(builder: Builder, words: list[str]) -> None:
    *left, relation, bound = ["", *words] if len(words) < 2 else words
    if relation not in (">=", "=", "<=", ">", "<"):
        raise Refusal("a constraint should end with >=, = or <=, a whole number, and `;`.")
    limit = _number(bound, "the bound") + {">": 1, "<": -1}.get(relation, 0)
    terms = [Term(tuple(own), _table(builder, own), n) for n, own in _products(builder, left)]
    low, high = None if "<" in relation else limit, None if ">" in relation else limit
    builder.add_sum(terms, low, high, HARD)


def _add_objective(builder: Builder, words: list[str]) -> None:
    """A gain becomes the cost of missing it."""
    if builder.sense:
        raise Refusal("this is a second objective.")
    builder.sense, sign = ("minimize", 1) if words[0] == "min:" else ("maximize", -1)
    builder.label = IN_OBJECTIVE
    for factor, wanted in _products(builder, words[1:]):
        builder.add(list(wanted), _table(builder, wanted, sign * factor < 0), abs(factor))
        builder.offset += min(0, sign * factor)
    builder.label = UNNAMED
