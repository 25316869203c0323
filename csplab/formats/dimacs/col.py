"""DIMACS `.col`: a graph, whose edges each cost 1 when their ends have the same color."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from csplab.formats import progress
from csplab.formats.bulk import mistakes
from csplab.formats.bulk.mistakes import Mistake, check_count, checked, first, found_at
from csplab.formats.bulk.tokenizer import letter
from csplab.formats.bulk.words import DIMACS_COMMENT, Words
from csplab.formats.capacity import as_tables_without_objective
from csplab.formats.lines import Lines, expect_words, integer, reading
from csplab.formats.options import ReadOptions
from csplab.formats.text import write_text
from csplab.model import limits
from csplab.model.network import ragged
from csplab.model.network.builder import HARD
from csplab.model.network.coloring import clash_table
from csplab.model.network.network import Network, Value, network_from_arrays
from csplab.model.network.ragged import Array, Numbers
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.system.errors import InputError, Refusal, quoted


class ColorLists(NamedTuple):
    """The vertices that may take only some colors, and those colors, in ascending order."""

    vertex: Numbers
    first_color: Numbers
    colors: Numbers
    line_number: Array


class Graph(NamedTuple):
    """Vertices count from 0, and colors from 1."""

    vertices: int
    edges: Numbers  # A row of two vertices for each.
    color_lists: ColorLists


def coloring_problem(graph: Graph, colors: int, lines: Lines) -> Network:
    progress.report("building the problem")
    _check_domains(graph, colors, lines)
    mistakes.check_not_empty(graph.vertices, len(graph.edges))
    first_color, all_colors, domain_of = _domains(graph, colors)

    # Edges between the same two domains share a table.
    ends = domain_of[graph.edges]
    first_user, table_of = ragged.distinct_keys(ends[:, 0] * len(first_color) + ends[:, 1])
    axes = ends[first_user]
    cells = np.diff(first_color)[axes].prod(axis=1)
    checked(partial(_check_edges, cells, first_user), len(ends))

    domains = [tuple(all_colors[start:end].tolist()) for start, end in pairwise(first_color)]
    tables = _clash_tables(first_color, all_colors, axes)
    edges = TableFunctions(np.arange(len(ends) + 1) * 2, graph.edges.ravel(), table_of, tables)
    names = list(map(str, range(1, graph.vertices + 1)))
    return network_from_arrays(names, domains, domain_of, edges, HARD)


def _check_domains(graph: Graph, colors: int, lines: Lines) -> None:
    """Refuses the first vertex whose colors are out of range, or pass a limit."""
    lists = graph.color_lists
    list_of = np.full(graph.vertices, -1)
    list_of[lists.vertex] = np.arange(len(lists.vertex))
    largest = np.zeros(graph.vertices, np.int64)
    largest[lists.vertex] = lists.colors[lists.first_color[1:] - 1]
    domain_sizes = np.full(graph.vertices, colors)
    domain_sizes[lists.vertex] = np.diff(lists.first_color)
    # Consecutive vertices without a list are counted together.
    last_of_run = np.flatnonzero(np.diff(list_of, append=-2))
    values = domain_sizes.cumsum()[last_of_run]

    is_wrong = ((largest > colors) | (domain_sizes > limits.DOMAIN.most))[last_of_run]
    if (run := first(is_wrong | (values > limits.VALUES.most))) is not None:
        vertex = last_of_run[run]
        if largest[vertex] > colors:
            lines.number = int(lists.line_number[list_of[vertex]])
            raise Refusal(f"color {largest[vertex]} is out of range, with {colors} colors.")
        limits.DOMAIN.check(int(domain_sizes[vertex]), "a domain")
        limits.VALUES.check(int(values[run]))


def _domains(graph: Graph, colors: int) -> tuple[Numbers, Numbers, Numbers]:
    """The different domains as lists of colors, end to end, and the domain of each vertex."""
    vertex, first_color, all_colors, _ = graph.color_lists
    list_of = np.full(graph.vertices, len(vertex))
    list_of[vertex] = np.arange(len(vertex))
    if len(vertex) < graph.vertices:  # The others get one more list, of every color.
        first_color = np.append(first_color, first_color[-1] + colors)
        all_colors = np.append(all_colors, np.arange(1, colors + 1))
    example, number = ragged.distinct(first_color, all_colors)
    return *ragged.take(first_color, all_colors, example), number[list_of]


def _check_edges(cells: Numbers, first_user: Numbers, count: int) -> None:
    """Of the first `count` edges."""
    cells, first_user = cells[first_user < count], first_user[first_user < count]
    mistakes.check_tables(np.full(len(cells), 2), cells, np.ones(len(cells), bool), first_user)
    check_count(limits.FUNCTIONS, np.arange(count))


def _clash_tables(first_color: Numbers, colors: Numbers, axes: Numbers) -> TableSet:
    """For each row of two domains, a dense table that costs 1 where their colors are equal."""
    example, color_numbers = ragged.distinct_keys(colors)  # Unlike colors, these are surely small.
    (first_left, left), (first_right, right) = (
        ragged.take(first_color, color_numbers, domains) for domains in axes.T
    )
    _, in_left, in_right = np.intersect1d(
        ragged.owners(first_left) * len(example) + left,
        ragged.owners(first_right) * len(example) + right,
        assume_unique=True,
        return_indices=True,
    )
    clashes = [ragged.places(first_left)[in_left], ragged.places(first_right)[in_right]]
    tables = TableSet.from_listings(
        first_axis=np.arange(len(axes) + 1) * 2,
        axis_size=np.diff(first_color)[axes].ravel(),
        default=np.zeros(len(axes), np.int64),
        first_row=np.searchsorted(ragged.owners(first_left)[in_left], np.arange(len(axes) + 1)),
        positions=np.column_stack(clashes).ravel(),
        costs=np.ones(len(in_left), np.int64),
    )
    return tables.made_dense()


class _Body(NamedTuple):
    """What the lines after the header say. Vertices count from 0."""

    edge_lines: int
    edges: Numbers  # A row for each different one, with the smaller vertex first.
    loops: int
    color_lists: ColorLists


def read(path: Path, options: ReadOptions) -> Network:
    with reading(path) as lines:
        graph = _read_graph(Words(lines, DIMACS_COMMENT))
        if options.colors is None:
            raise InputError(
                f"{path}: a graph needs a number of colors. "
                "Add --colors K, or colors: K in a config."
            )
        return coloring_problem(graph, options.colors, lines)


def _read_graph(words: Words) -> Graph:
    if not len(words):
        words.lines.go_to_last()
        raise Refusal("the header `p edge VERTICES EDGES` is missing.")
    words.go_to(0)
    vertices, promised = _read_header(words.written_row(0))
    body = words.checked(partial(_body_before, words, vertices))
    words.lines.go_to_last()

    # Headers count either the lines, or the edges, or both directions of each.
    if promised not in (body.edge_lines, len(body.edges) + body.loops):
        counts = f"the header counts {promised:,} edges, and the file lists {body.edge_lines:,}"
        if promised == 2 * body.edge_lines == 2 * len(body.edges):
            words.lines.warn(f"{counts}. The header is taken to count both directions.")
        elif body.edge_lines < promised:
            raise Refusal(f"{counts}. Is it cut off?")
        else:
            raise Refusal(f"{counts}.")
    return Graph(vertices, body.edges, body.color_lists)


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


def _body_before(words: Words, vertices: int, end: int) -> _Body:
    starts, lengths = (by_row[1:] for by_row in words.rows_before(end))
    is_edge, is_list = (words.values[starts] == letter(kind) for kind in "ef")
    if (row := first(~is_edge & ~is_list)) is not None:
        raise Mistake(starts[row], _why_no_line_starts(words.written(starts[row])))
    if (row := first(np.where(is_edge, lengths != 3, lengths < 3))) is not None:
        layout = "e VERTEX VERTEX" if is_edge[row] else "f VERTEX COLOR..."
        with found_at(starts[row]):
            expect_words(words.written_row(words.row_of(starts[row])), (3,), layout)

    at_edge = starts[is_edge]
    ends = words.integers((at_edge[:, None] + [1, 2]).ravel(), "a vertex", 1, vertices) - 1
    color_lists = _read_color_lists(words, vertices, starts[is_list], lengths[is_list])

    # All is sound up to `end`, which `checked` finds only once, so no warning is given twice.
    smaller, larger = np.minimum(ends[::2], ends[1::2]), np.maximum(ends[::2], ends[1::2])
    new = ragged.distinct_keys(smaller * vertices + larger).example
    edges, loops = new[smaller[new] < larger[new]], new[smaller[new] == larger[new]]
    for loop in loops:
        words.go_to(words.row_of(at_edge[loop]))
        words.lines.warn(f"the self-loop on vertex {smaller[loop] + 1} is dropped.")
    pairs = np.column_stack([smaller[edges], larger[edges]])
    return _Body(len(at_edge), pairs, len(loops), color_lists)


def _read_color_lists(words: Words, vertices: int, starts: Numbers, lengths: Numbers) -> ColorLists:
    """The `f` lines."""
    listed = words.integers(starts + 1, "a vertex", 1, vertices)
    example, number = ragged.distinct_keys(listed)
    if (again := first(example[number] != np.arange(len(listed)))) is not None:
        raise Mistake(starts[again], f"vertex {listed[again]} has a second f line.")
    colors = words.integers(ragged.ranges(starts + 2, lengths - 2), "a color", 1)

    owners = np.arange(len(listed)).repeat(lengths - 2)
    colors = colors[np.lexsort((colors, owners))]
    is_new = (np.diff(colors, prepend=0) != 0) | (np.diff(owners, prepend=-1) != 0)
    first_color = np.searchsorted(owners[is_new], np.arange(len(listed) + 1))
    rows = np.searchsorted(words.first_word, starts.astype(words.first_word.dtype))
    return ColorLists(listed - 1, first_color, colors[is_new], words.line_numbers[rows])


def write(network: Network, path: Path) -> None:
    network = as_tables_without_objective(network)
    write_text(path, _lines_of(network))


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
