"""DIMACS `.col`: a graph, whose edges each cost 1 when their ends have the same color."""

from collections.abc import Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk.tokenizer import letter
from csplab.formats.bulk.words import DIMACS_COMMENT, Words, check_not_empty
from csplab.formats.capacity import as_tables_without_objective
from csplab.formats.text import Lines, expect_words, integer, write_text
from csplab.model import limits
from csplab.model.network import ragged
from csplab.model.network.builder import HARD
from csplab.model.network.coloring import clash_table
from csplab.model.network.network import Network, Value, network_from_arrays
from csplab.model.network.ragged import Numbers
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.system.errors import InputError, Refusal, placed, quoted


class _Graph(NamedTuple):
    """What the lines after the header say. Vertices count from 0, and colors from 1."""

    edge_lines: int
    edges: Numbers  # A row for each different one, with the smaller vertex first.
    loops: int
    color_lists: dict[int, tuple[tuple[int, ...], int]]  # by vertex, each with its place


def _network_of(graph: _Graph, vertices: int, colors: int, words: Words) -> Network:
    progress.report("building the problem")
    domains, domain_of = _domains(graph, vertices, colors, words)
    check_not_empty(vertices, len(graph.edges))
    limits.FUNCTIONS.check(len(graph.edges))

    # Edges between the same two domains share a table.
    ends = domain_of[graph.edges]
    first_user, table_of = ragged.distinct_keys(ends[:, 0] * len(domains) + ends[:, 1])
    tables = _clash_tables(domains, ends[first_user])
    edges = TableFunctions(np.arange(len(ends) + 1) * 2, graph.edges.ravel(), table_of, tables)
    names = list(map(str, range(1, vertices + 1)))
    return network_from_arrays(names, domains, domain_of, edges, HARD)


def _domains(
    graph: _Graph, vertices: int, colors: int, words: Words
) -> tuple[list[tuple[int, ...]], Numbers]:
    """The different ones, and the number of each vertex's."""
    number_of: dict[tuple[int, ...], int] = {}
    if len(graph.color_lists) < vertices:
        limits.DOMAIN.check(colors, "a domain")
        number_of[tuple(range(1, colors + 1))] = 0
    domain_of = np.zeros(vertices, np.int64)
    for vertex, (own, place) in sorted(graph.color_lists.items()):
        if own[-1] > colors:
            words.go_to(place)
            raise Refusal(f"color {own[-1]} is out of range, with {colors} colors.")
        limits.DOMAIN.check(len(own), "a domain")
        domain_of[vertex] = number_of.setdefault(own, len(number_of))
    limits.VALUES.check(int(np.array(list(map(len, number_of)))[domain_of].sum()))
    return list(number_of), domain_of


def _clash_tables(domains: list[tuple[int, ...]], axes: Numbers) -> TableSet:
    """For each row of two domains, a dense table that costs 1 where their colors are equal."""
    first_color = ragged.starts(list(map(len, domains)))
    colors, shapes = np.fromiter(chain(*domains), np.int64), np.diff(first_color)[axes]
    limits.TABLE.check(int(shapes.prod(axis=1).max(initial=0)), "a constraint")
    limits.TABLES.check(int(shapes.prod(axis=1).sum()))
    tables = TableSet.of_shapes(np.arange(len(axes) + 1) * 2, shapes.ravel())
    for alike, (rows, columns) in tables.by_shape(np.arange(len(tables))):
        left = ragged.windows(colors, rows)[first_color[axes[alike, 0]]]
        right = ragged.windows(colors, columns)[first_color[axes[alike, 1]]]
        clashes = (left[:, :, None] == right[:, None, :]).reshape(len(alike), -1)
        ragged.windows(tables.costs, rows * columns)[tables.first_cost[alike]] = clashes
    return tables


def read(path: Path, colors: int | None = None) -> Network:
    words = Words(path, DIMACS_COMMENT)
    with placed(words.where):
        words.take(0, "the header `p edge VERTICES EDGES`")
        vertices, promised = _read_header(words.written_line(0).split())
        graph = _read_graph(words, vertices)
        words.go_to_last()
        _check_count(graph, promised, words)
        if colors is None:
            advice = "Add --colors K, or colors: K in a config."
            raise InputError(f"{path}: a graph needs a number of colors. {advice}")
        return _network_of(graph, vertices, colors, words)


def _check_count(graph: _Graph, promised: int, lines: Lines) -> None:
    """Headers count either the lines, or the edges, or both directions of each."""
    if promised not in (graph.edge_lines, len(graph.edges) + graph.loops):
        counts = f"the header counts {promised:,} edges, and the file lists {graph.edge_lines:,}."
        if not promised == 2 * graph.edge_lines == 2 * len(graph.edges):
            raise Refusal(f"{counts} Is it cut off?" if graph.edge_lines < promised else counts)
        lines.warn(f"{counts} The header is taken to count both directions.")


def _read_header(words: list[str]) -> tuple[int, int]:
    if words[0] in ("e", "f"):
        raise Refusal("the header `p edge VERTICES EDGES` should come before this line.")
    if words[0] != "p":
        raise Refusal(_why_no_line_starts(words[0]))
    if words[1:2] not in (["edge"], ["edges"], ["col"]):
        raise Refusal(f"{quoted(' '.join(words[:2]))} is not supported, only p edge.")
    expect_words(words, (4,), "p edge VERTICES EDGES")
    vertices = integer(words[2], "the number of vertices")
    edges = integer(words[3], "the number of edges")
    limits.VARIABLES.check(vertices)
    limits.FUNCTIONS.check(edges // 2)
    return vertices, edges


def _why_no_line_starts(word: str) -> str:
    if word == "n":
        return "n lines are not supported: weights on vertices make another problem."
    return f"{quoted(word)} cannot start a line here. Expected c, e, f or one p."


def _read_graph(words: Words, vertices: int) -> _Graph:
    starts, lengths = (by_row[1:] for by_row in words.lines())
    is_edge, is_list = (words.values[starts] == letter(kind) for kind in "ef")
    if (row := words.find(~is_edge & ~is_list, starts)) is not None:
        raise Refusal(_why_no_line_starts(words.written(starts[row])))
    if (row := words.find(np.where(is_edge, lengths != 3, lengths < 3), starts)) is not None:
        layout = "e VERTEX VERTEX" if is_edge[row] else "f VERTEX COLOR..."
        expect_words(words.written_line(starts[row]).split(), (3,), layout)

    at_edge = starts[is_edge]
    ends = words.integers((at_edge[:, None] + [1, 2]).ravel(), "a vertex", 1, vertices) - 1
    listed, color_lists = words.integers(starts[is_list] + 1, "a vertex", 1, vertices) - 1, {}
    for vertex, row in zip(listed.tolist(), np.flatnonzero(is_list).tolist(), strict=True):
        if vertex in color_lists:
            words.go_to(starts[row])
            raise Refusal(f"vertex {vertex + 1} has a second f line.")
        own = words.integers(starts[row] + np.arange(2, lengths[row]), "a color", 1)
        color_lists[vertex] = tuple(sorted(set(own.tolist()))), starts[row]

    smaller, larger = np.minimum(ends[::2], ends[1::2]), np.maximum(ends[::2], ends[1::2])
    new = ragged.distinct_keys(smaller * vertices + larger).example
    edges, loops = new[smaller[new] < larger[new]], new[smaller[new] == larger[new]]
    for loop in loops:
        words.go_to(at_edge[loop])
        words.warn(f"the self-loop on vertex {smaller[loop] + 1} is dropped.")
    pairs = np.column_stack([smaller[edges], larger[edges]])
    return _Graph(len(at_edge), pairs, len(loops), color_lists)


def write(network: Network, path: Path) -> None:
    write_text(path, _lines_of(as_tables_without_objective(network)))


def _lines_of(network: Network) -> Iterator[str]:
    is_edge = cache(lambda table, left, right: table.dense() == clash_table(left, right))
    edges: dict[frozenset[int], tuple[int, ...]] = {}
    for number, (scope, table) in enumerate(network.functions, 1):
        domains = [network.variables[x].domain for x in scope]
        if len(scope) != 2 or not is_edge(table, *domains) or frozenset(scope) in edges:
            raise Refusal(f"constraint {number} is not a new edge that costs 1 for equal values.")
        edges[frozenset(scope)] = scope
    if network.top <= len(edges):
        raise Refusal("a graph has no forbidden costs.")

    values = list(dict.fromkeys(value for _, domain in network.variables for value in domain))
    color_of: dict[Value, int] = {value: color for color, value in enumerate(values, 1)}
    if set(values) == set(color_of.values()):
        color_of = {color: color for color in color_of.values()}
    yield f"c Colors: {len(values)}"
    yield f"p edge {len(network.variables)} {len(edges)}"
    for vertex, (_, domain) in enumerate(network.variables, 1):
        if len(domain) < len(values):
            yield " ".join(map(str, ["f", vertex, *map(color_of.get, domain)]))
    for x, y in edges.values():
        yield f"e {x + 1} {y + 1}"
