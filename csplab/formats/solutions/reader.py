"""Tells a solution's form, and finds it among what else a solver prints."""

import json
import logging
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from math import prod
from pathlib import Path
from typing import Any

from csplab.formats.solutions.assignment import (
    Solution,
    declared_variables,
    find_value,
    from_names,
    read_words,
    require_value,
    stated_number,
)
from csplab.formats.solutions.solver_output import CompetitionReader, Toulbar2Reader
from csplab.formats.text import plain_name
from csplab.formats.uai import is_uai
from csplab.formats.xcsp3.elements import parse_xml
from csplab.formats.xcsp3.variables import cell_names, span_of
from csplab.formats.yaml.document import Document, parse
from csplab.model import limits
from csplab.model.outcome import OBJECTIVE
from csplab.model.problem import Problem, objective_of
from csplab.system.errors import InputError, Refusal, placed, quoted

_WHOLE = re.compile(
    r"<instantiation\b([^>]*)>\s*<list\s*>([^<]*)</list>\s*<values\s*>([^<]*)</values>\s*"
    r"</instantiation>"
)
_CELLS = re.compile(r"(\w+)((?:\[(?:[0-9]{1,9}(?:\.\.[0-9]{1,9})?)?\])+)")
_INDEX = re.compile(r"\[([^\]]*)\]")
_REPEATED = re.compile(r"(\*|[-+]?[0-9]+|(\w+))x([0-9]{1,9})")

_Shapes = Mapping[str, Sequence[int]]


def named_values(
    text: str, problem: Problem, known: Collection[str], instance: Path
) -> Iterator[tuple[str, str]]:
    """Those of an <instantiation>. `known` has the names of the variables."""
    if not (found := _WHOLE.match(re.sub(r"<!--.*?-->", " ", text, flags=re.DOTALL))):
        raise Refusal("an <instantiation> should hold a <list>, and then <values>. Is it cut off?")
    values = _values(found[3].split(), problem)
    return zip(_names(found[2].split(), len(values), known, instance), values, strict=True)


def _values(words: list[str], problem: Problem) -> list[str]:
    """A symbol such as box2 is itself, and not `bo` twice."""
    domains = {id(d): d for v in declared_variables(problem) if isinstance(d := v[1], tuple)}
    symbols = {value for domain in domains.values() for value in domain if isinstance(value, str)}
    values: list[str] = []
    for word in words:
        found = _REPEATED.fullmatch(word)
        if found and word not in symbols and (not found[2] or found[2] in symbols):
            limits.VARIABLES.check(len(values) + int(found[3]), "the list of values")
            values += [found[1]] * int(found[3])
        else:
            values.append(word)
    return values


def _names(words: list[str], count: int, known: Collection[str], instance: Path) -> list[str]:
    """An array's cell need not be a variable. Some solvers give it a *, and others skip it."""
    cells = _spelled_out(words, _least_shapes(known))
    if len(cells) == count:
        return cells
    listed = set(words)
    if len(present := [name for name in cells if name in known or name in listed]) == count:
        return present
    if plain_name(instance).lower().endswith(".xml"):
        cells = _spelled_out(words, _declared_shapes(instance))
    if len(cells) != count:
        raise Refusal(f"<values> has {count:,} values for the {len(cells):,} variables of <list>.")
    return cells


def _least_shapes(names: Collection[str]) -> _Shapes:
    """The arrays are at least as large as their variables' names show."""
    shapes: dict[str, list[int]] = {}
    for name in names:
        if (found := _CELLS.fullmatch(name)) and "[]" not in name and ".." not in name:
            ends = [int(index) + 1 for index in _INDEX.findall(found[2])]
            shapes[found[1]] = list(map(max, ends, shapes.get(found[1], ends)))
    return shapes


def _declared_shapes(instance: Path) -> _Shapes:
    shapes: dict[str, Sequence[int]] = {}
    for element in parse_xml(instance).only("variables").children:
        own = [int(size) for size in _INDEX.findall(element.attributes.get("size", ""))]
        shapes[element.attributes["id"]] = own or shapes.get(element.attributes.get("as", ""), [])
    return shapes


def _spelled_out(words: list[str], shapes: _Shapes) -> list[str]:
    names = []
    for word in words:
        if "[]" not in word and ".." not in word:
            names.append(word)
            continue
        found = _CELLS.fullmatch(word)
        indices = _INDEX.findall(word)
        if not found or len(shape := shapes.get(found[1], ())) != len(indices):
            raise Refusal(f"the problem has no array like {quoted(word)}.")
        spans = [span_of(own) if own else range(n) for own, n in zip(indices, shape, strict=True)]
        limits.VARIABLES.check(len(names) + prod(map(len, spans)), "the list")
        names += cell_names(found[1], spans)
    return names


_log = logging.getLogger(__name__)

_MAPPING = re.compile(r":(?:\s|$)|\{")

_Line = tuple[int, str]
"""With its number."""


def read_solution(
    text: str, source: str, problem: Problem, instance: Path, by_position: bool = False
) -> Solution:
    """`instance` is the problem's file. `by_position` says how to read a line of values."""
    lines = list(enumerate(text.split("\n"), 1))
    if _starts_with_a_symbol(text, problem):
        said = []
    elif text.split(maxsplit=1)[:1] == ["MPE"]:
        return _from_uai_result(lines, source, problem)
    else:
        is_toulbar2 = any(Toulbar2Reader.COST.match(line) for _, line in lines)
        count, by_position = len(declared_variables(problem)), by_position or is_toulbar2
        reader = Toulbar2Reader() if is_toulbar2 else CompetitionReader(count)
        said = [*(s for number, line in lines for s in reader.read(line, number)), *reader.finish()]
    last = {statement.kind: statement for statement in said}
    values, is_mapping = last.get("assignment"), not said and _MAPPING.search(text)
    if by_position and (is_mapping or (values and values.text.startswith("<"))):
        raise InputError(f"{source}: it names its variables, so it has values. Drop --positions.")
    if not said:
        if is_mapping:
            return read_mapping(text, source, problem)
        return _from_rows(_bare_lines(lines), source, problem, by_position)
    if not values:
        verdict = f" Its solver says {quoted(said[-1].text)}." if said[-1].kind != "cost" else ""
        raise InputError(f"{source}: it has no `v` line, and so no assignment.{verdict}")
    with placed(lambda: f"{source}:{values.line}"):
        solution = read_values(values.text, source, problem, instance, by_position)
    is_stated = solution.stated_cost is not None or solution.stated_objective is not None
    if is_stated or "cost" not in last or is_uai(instance):  # toulbar2 scales the costs of those.
        return solution
    with placed(lambda: f"{source}:{last['cost'].line}"):
        return solution.stating(last["cost"].text, problem)


def read_values(
    text: str, source: str, problem: Problem, instance: Path, by_position: bool
) -> Solution:
    """The text of a solver's assignment."""
    if not text.startswith("<"):
        return Solution(read_words(_words_in(text), source, problem, by_position))
    names = {variable.name for variable in declared_variables(problem)}
    given = (pair for pair in named_values(text, problem, names, instance) if pair[1] != "*")
    cost = re.match(r"""[^>]*\bcost\s*=\s*["']([^"']*)["']""", text)
    return Solution(from_names(given, problem)).stating(cost and cost[1], problem)


def _words_in(text: str) -> list[str]:
    """They may be a list, as JSON has it."""
    if (text := text.strip()).startswith("["):
        text = text[1:].removesuffix("]")
    return [word.strip("\"'") for word in text.replace(",", " ").split()]


def _starts_with_a_symbol(text: str, problem: Problem) -> bool:
    """Whether it is a line of values, even if one is called v, o or s."""
    variables, words = declared_variables(problem), text.split()
    return 0 < len(words) == len(variables) and find_value(words[0], variables[0]) is not None


def _from_uai_result(lines: list[_Line], source: str, problem: Problem) -> Solution:
    """Each solution is a count and the positions. A better one follows the word -BEGIN-."""
    blocks: list[list[_Line]] = [[]]
    for number, word in [(number, word) for number, line in lines for word in line.split()][1:]:
        if word == "-BEGIN-":
            blocks.append([])
        elif word != "MPE":
            blocks[-1].append((number, word))
    if not (last := next(filter(None, reversed(blocks)), None)):
        raise InputError(f"{source}: it holds no assignment after MPE.")
    words, count = [word for _, word in last], len(declared_variables(problem))
    if words[:2] == ["1", str(count)] and len(words) == count + 2:  # The number of samples.
        words = words[1:]
    with placed(lambda: f"{source}:{last[0][0]}"):
        if words[0] != str(count):
            raise Refusal(f"it is for {quoted(words[0])} variables, and there are {count:,}.")
        return Solution(read_words(words[1:], source, problem, by_position=True))


def _bare_lines(lines: list[_Line]) -> list[_Line]:
    """MiniSat's file starts with the word SAT."""
    rows = [line for line in lines if line[1].strip() and not line[1].lstrip().startswith("#")]
    return rows[1:] if len(rows) > 1 and rows[0][1].strip() == "SAT" else rows


def _from_rows(rows: list[_Line], source: str, problem: Problem, by_position: bool) -> Solution:
    count = len(declared_variables(problem))
    split = [_words_in(line) for _, line in rows]
    if not any(split) and count:
        raise InputError(f"{source}: it holds no assignment, as in {{x: 1, y: 2}}.")
    if len(split) > 1 and all(len(words) == count for words in split) and split[-1] != ["0"]:
        _log.warning(f"{source}: it has {len(split):,} solutions. This is the last.")
        rows, split = rows[-1:], split[-1:]
    with placed(lambda: f"{source}:{rows[0][0]}"):
        words = _words_in("\n".join(line for _, line in rows))
        return Solution(read_words(words, source, problem, by_position))


_PLAIN_VALUE = re.compile(r"^  (\w[\w.\[\]]*): (-?[1-9][0-9]{0,30}|0)\n", re.MULTILINE)


def read_mapping(text: str, source: str, problem: Problem) -> Solution:
    """YAML's parser is slow, so it comes last, and names the line of any fault."""
    with suppress(ValueError, RecursionError):
        # Decimals stay text, since a float might lose some of an objective's digits.
        data = json.loads(text, object_pairs_hook=_without_repeats, parse_float=str)
        return _solution_in(Document(data, source), problem)
    if text.startswith("assignment:\n"):
        with suppress(ValueError, InputError):
            return _solution_in(_as_solve_prints(text, source), problem)
    return _solution_in(parse(text, source, (OBJECTIVE,) if objective_of(problem) else ()), problem)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        raise ValueError
    return mapping


def _as_solve_prints(text: str, source: str) -> Document:
    """Takes the lines with whole numbers, which are most, away from the parser."""
    end = re.search(r"\n(?!  )", text)
    head, tail = (text[: end.end()], text[end.end() :]) if end else (text, "")
    document = parse(_PLAIN_VALUE.sub("", head) + tail, source, (OBJECTIVE,))
    others = document.data["assignment"] or {}
    if not isinstance(others, dict):
        raise ValueError
    plain = [(name, int(value)) for name, value in _PLAIN_VALUE.findall(head)]
    document.data["assignment"] = _without_repeats([*plain, *others.items()])
    return document


def _solution_in(document: Document, problem: Problem) -> Solution:
    record = document.data
    if not (isinstance(record, dict) and isinstance(record.get("assignment", 0), dict | None)):
        return Solution(_positions(record, problem, document))
    assignment = _positions(record["assignment"], problem, document, "assignment")
    with placed(lambda: _place(document, "cost")):
        cost = stated_number(record.get("cost"), "cost")
    if not objective_of(problem):
        return Solution(assignment, cost)
    key = OBJECTIVE
    while f"run_{key}" in record:  # The plain name was a counter's.
        key = f"run_{key}"
    with placed(lambda: _place(document, key)):
        return Solution(assignment, cost, stated_number(record.get(key), "objective"))


def _place(document: Document, *location: str) -> str:
    source, line = document.place(location)
    return f"{source}:{line}" if document.places else source


def _positions(values: Any, problem: Problem, document: Document, *inside: str) -> list[Any]:
    name, variables = "", declared_variables(problem)
    with placed(lambda: _place(document, *inside, name)):
        if not isinstance(values, dict):
            raise Refusal("it holds no assignment, as in {x: 1, y: 2}.")
        names = {variable.name for variable in variables}
        for name in values:
            if name not in names:
                raise Refusal(f"the problem has no variable {quoted(name)}.")
        assignment = []
        for variable in variables:
            if (name := variable.name) not in values:
                raise Refusal(f"variable {quoted(name)} has no value.")
            assignment.append(require_value(values[name], variable))
        return assignment
