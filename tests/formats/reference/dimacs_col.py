"""Reads `.col` line by line, as a plain reference for the real reader."""

from functools import partial
from pathlib import Path

from csplab.formats.options import ReadOptions
from csplab.formats.text import Lines, expect_words, integer, reading
from csplab.model import limits
from csplab.model.network.builder import Builder
from csplab.model.network.coloring import clash_table
from csplab.model.network.network import Network
from csplab.model.network.tables import DenseTable
from csplab.system.errors import InputError, Refusal, quoted


def read(path: Path, options: ReadOptions) -> Network:
    with reading(path) as lines:
        graph = _Graph(lines)
        if options.colors is None:
            raise InputError(
                f"{path}: a graph needs a number of colors. "
                "Add --colors K, or colors: K in a config."
            )
        return graph.network(options.colors)


class _Graph:
    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self._vertices, self._promised, self._listed = -1, 0, 0
        self._edges: dict[tuple[int, int], None] = {}
        self._loops: set[int] = set()
        self._allowed: dict[int, tuple[int, list[int]]] = {}  # With the line of each.
        for line in lines:
            if line[0] not in "cC":
                self._read_line(line.split())
        self._check_complete()

    def _read_line(self, words: list[str]) -> None:
        if words[0] == "p" and self._vertices < 0:
            if words[1:2] not in (["edge"], ["edges"], ["col"]):
                raise Refusal(f"{quoted(' '.join(words[:2]))} is not supported, only p edge.")
            expect_words(words, (4,), "p edge VERTICES EDGES")
            self._vertices = integer(words[2], "the number of vertices")
            self._promised = integer(words[3], "the number of edges")
            limits.VARIABLES.check(self._vertices)
            limits.FUNCTIONS.check(self._promised // 2)
        elif words[0] == "n":
            raise Refusal("n lines are not supported: weights on vertices make another problem.")
        elif words[0] not in ("e", "f"):
            raise Refusal(
                f"{quoted(words[0])} cannot start a line here. Expected c, e, f or one p."
            )
        elif self._vertices < 0:
            raise Refusal("the header `p edge VERTICES EDGES` should come before this line.")
        elif words[0] == "e":
            self._read_edge(words)
        else:
            self._read_colors(words)

    def _read_edge(self, words: list[str]) -> None:
        expect_words(words, (3,), "e VERTEX VERTEX")
        x, y = sorted(integer(word, "a vertex", 1, self._vertices) for word in words[1:])
        self._listed += 1
        if x != y:
            self._edges[x - 1, y - 1] = None
        elif x not in self._loops:
            self._loops.add(x)
            self._lines.warn(f"the self-loop on vertex {x} is dropped.")

    def _read_colors(self, words: list[str]) -> None:
        expect_words(words[:3], (3,), "f VERTEX COLOR...")
        vertex = integer(words[1], "a vertex", 1, self._vertices)
        if vertex in self._allowed:
            raise Refusal(f"vertex {vertex} has a second f line.")
        colors = sorted({integer(word, "a color", 1) for word in words[2:]})
        self._allowed[vertex] = self._lines.number, colors

    def _check_complete(self) -> None:
        """Headers count either the lines, or the edges, or both directions of each."""
        if self._vertices < 0:
            self._lines.number = 1
            header = "the header `p edge VERTICES EDGES`"
            raise Refusal(f"the file ends where {header} should be. Is it cut off?")
        if self._promised in (self._listed, len(self._edges) + len(self._loops)):
            return
        counts = f"the header counts {self._promised:,} edges, and the file lists {self._listed:,}"
        if self._promised == 2 * self._listed == 2 * len(self._edges):
            self._lines.warn(f"{counts}. The header is taken to count both directions.")
        else:
            raise Refusal(f"{counts}." + " Is it cut off?" * (self._listed < self._promised))

    def network(self, colors: int) -> Network:
        builder, domains = Builder(), []
        if len(self._allowed) < self._vertices:
            limits.DOMAIN.check(colors, "a domain")
        for vertex in range(1, self._vertices + 1):
            listed = self._allowed.get(vertex)
            domains.append(self._within(*listed, colors) if listed else range(1, colors + 1))
            limits.DOMAIN.check(len(domains[-1]), "a domain")
        limits.VALUES.check(sum(map(len, domains)))  # The builder would stop counting at the limit.
        for vertex, domain in enumerate(domains, 1):
            builder.add_variables([vertex], 1, domain)
        for edge in self._edges:
            builder.add_shared(edge, "edge", partial(_edge_table, builder, edge))
        return builder.network()

    def _within(self, line: int, allowed: list[int], colors: int) -> list[int]:
        if allowed[-1] > colors:
            self._lines.number = line
            raise Refusal(f"color {allowed[-1]} is out of range, with {colors} colors.")
        return allowed


def _edge_table(builder: Builder, edge: tuple[int, int]) -> DenseTable:
    left, right = builder.domains(edge)
    builder.expect_tuples(len(left) * len(right))
    return clash_table(left, right)
