"""Reads `.wcsp` function by function, as a plain reference for the real reader."""

import re
from itertools import islice
from math import prod
from pathlib import Path

import numpy as np

from csplab.formats.options import ReadOptions
from csplab.formats.text import LARGEST, integer, read_text
from csplab.model import limits
from csplab.model.network.builder import Builder
from csplab.model.network.network import Network
from csplab.model.network.tables import MAX_COST, DenseTable, Table, is_dense
from csplab.system.errors import Refusal, placed, quoted

_PIECE = re.compile(r".{1,500000}\S*", re.S)
_ANY_COST = 10**30


class _Words:
    """Splits the text a piece at a time, and finds a word's line only for a message."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._text = re.sub(r"(?m)^[ \t]*#.*", "", read_text(path))
        self._words = (word for piece in _PIECE.finditer(self._text) for word in piece[0].split())
        self.taken = 0

    def take(self, count: int, meaning: str) -> list[str]:
        words = list(islice(self._words, count))
        self.taken += len(words)
        if len(words) < count:
            raise Refusal(f"the file ends where {meaning} should be. Is it cut off?")
        return words

    def integer(self, meaning: str, least: int = 0, most: int = LARGEST) -> int:
        return integer(self.take(1, meaning)[0], meaning, least, most)

    def expect_end(self) -> None:
        if word := next(self._words, None):
            self.taken += 1
            raise Refusal(f"{quoted(word)} comes after the last function that the header counts.")

    def __str__(self) -> str:
        last = next(islice(re.finditer(r"\S+", self._text), max(0, self.taken - 1), None), None)
        line = self._text.count("\n", 0, last.start() if last else 0) + 1
        return f"{self._path}:{line}"


def read(path: Path, _: ReadOptions) -> Network:
    words, builder = _Words(path), Builder()
    with placed(lambda: words):
        words.take(1, "the problem's name")
        limits.VARIABLES.check(variables := words.integer("the number of variables"))
        words.integer("the largest domain size")
        builder.expect_functions(functions := words.integer("the number of functions"))
        top = words.integer("top", 1, MAX_COST)
        for x in range(variables):
            if (size := words.integer("a domain size", -LARGEST)) < 0:
                raise Refusal("interval variables (negative domain sizes) are not supported.")
            builder.add_variables([x], 1, range(size))
        shared: list[Table] = []
        for _function in range(functions):
            _read_function(words, builder, top, shared)
        words.expect_end()
        # A builder takes the largest top for none, and then refuses costs that add up to it.
        built = builder.network(top=1)
        return Network(built.variables, built.functions, top)


def _read_function(words: _Words, builder: Builder, top: int, shared: list[Table]) -> None:
    most = limits.VARIABLES.most
    arity = words.integer("a function's arity", -most, most)
    scope = [words.integer("a variable", 0, len(builder.variables) - 1) for _ in range(abs(arity))]
    shape = tuple(map(len, builder.domains(scope)))
    if (default := words.integer("a default cost", -1, _ANY_COST)) == -1:
        keyword = quoted(words.take(1, "a keyword")[0])
        raise Refusal(f"the keyword function {keyword} (default cost -1) is not supported.")
    if (count := words.integer("a number of tuples", -len(shared))) < 0:
        table = shared[-count - 1]  # With its own default, as in toulbar2.
        if table.shape != shape:
            raise Refusal(f"shared table {-count} has the sizes {table.shape}, not {shape}.")
    else:
        limits.TABLE.check(count, "a function")
        table = _read_table(words, builder, shape, min(default, top), count, top)
    if arity < 0:
        shared.append(table)
    builder.add(scope, table)


def _read_table(
    words: _Words, builder: Builder, shape: tuple[int, ...], default: int, count: int, top: int
) -> Table:
    start, width = words.taken, len(shape) + 1
    listed = words.take(count * width, "a tuple")
    if shape and is_dense(shape, count):
        builder.expect_tuples(prod(shape))
        if table := _table_at_once(listed, shape, default, top):
            return table
        builder.expect_tuples(-prod(shape))  # Below, it is counted again if it stays dense.

    costs: dict[tuple[int, ...], int] = {}
    fields = [*(("a value", size - 1) for size in shape), ("a cost", _ANY_COST)]
    for offset in range(0, len(listed), width):
        numbers = []
        for index, (meaning, most) in enumerate(fields, offset):
            words.taken = start + index + 1
            numbers.append(integer(listed[index], meaning, 0, most))
        row, cost = tuple(numbers[:-1]), min(numbers[-1], top)
        words.taken = start + offset + 1
        if costs.setdefault(row, cost) != cost:
            raise Refusal(f"the tuple {row} is listed twice, with different costs.")
    words.taken = start + len(listed)
    return builder.table(shape, default, costs)


def _table_at_once(
    listed: list[str], shape: tuple[int, ...], default: int, top: int
) -> Table | None:
    """The quick way. It gives up on anything unusual, which the slow way reads or explains."""
    try:
        rows = np.array(list(map(int, listed)), np.int64).reshape(-1, len(shape) + 1)
        cells = np.ravel_multi_index(tuple(rows[:, :-1].T), shape)
    except (ValueError, OverflowError):
        return None
    costs, given = np.full(shape, default, np.int64), np.minimum(rows[:, -1], top)
    costs.flat[cells] = given
    return DenseTable(costs) if np.all((costs.flat[cells] == given) & (given >= 0)) else None
