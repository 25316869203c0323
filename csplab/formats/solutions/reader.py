"""Tells a solution's form, and finds it among what else a solver prints."""

import logging
import re
from pathlib import Path

from csplab.formats.solutions.assignment import Solution, declared_variables, find_value
from csplab.formats.solutions.instantiation import read_instantiation
from csplab.formats.solutions.mapping import read_mapping
from csplab.formats.solutions.words import read_words
from csplab.model.problem import Problem
from csplab.system.errors import InputError, Refusal, placed, quoted

_log = logging.getLogger(__name__)

_COLOR = re.compile(r"\x1b\[[0-9;]*m")
_TAGGED = re.compile(r"([vos])(?:\s+(?!.*:(?:\s|$))(.*))?")
_ELEMENT = re.compile(r"\s*(?:v\s+)?(?:<\?xml[^>]*>\s*)?(<instantiation\b.*)")
_MAPPING = re.compile(r":(?:\s|$)|\{")

_Line = tuple[int, str]
"""With its number."""


def read_solution(
    text: str, source: str, problem: Problem, instance: Path, by_position: bool = False
) -> Solution:
    """`instance` is the problem's file. `by_position` says how to read a line of values."""
    lines = list(enumerate(_COLOR.sub("", text).split("\n"), 1))
    if text.split(maxsplit=1)[:1] == ["MPE"] and not _starts_with_a_symbol(text, problem):
        return _from_uai_result(lines, source, problem)
    tagged: dict[str, list[_Line]] = {"v": [], "o": [], "s": []}
    if not _starts_with_a_symbol(text, problem):
        for number, line in lines:
            if found := _TAGGED.fullmatch(line.strip()):
                tagged[found[1]].append((number, found[2] or ""))
    starts = [number for number, line in lines if _ELEMENT.match(line)]
    is_mapping = not (tagged["v"] or tagged["s"] or tagged["o"]) and _MAPPING.search(text)
    if by_position and (starts or is_mapping):
        raise InputError(f"{source}: it names its variables, so it has values. Drop --positions.")
    if starts:
        solution = _from_element(lines[starts[-1] - 1 :], source, problem, instance)
    elif is_mapping:
        return read_mapping(text, source, problem)
    else:
        rows = _last_v_lines(tagged, source) if any(tagged.values()) else _bare_lines(lines)
        solution = _from_rows(rows, source, problem, by_position)
    if tagged["o"] and solution.stated_cost is None and solution.stated_objective is None:
        number, line = tagged["o"][-1]
        with placed(lambda: f"{source}:{number}"):
            return solution.stating((line.split() or [""])[0], problem)
    return solution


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


def _from_element(lines: list[_Line], source: str, problem: Problem, instance: Path) -> Solution:
    texts = [line for _, line in lines]
    if texts[0].lstrip().startswith("v"):
        texts = [line.lstrip()[1:] for line in texts if not re.match(r"\s*c(\s|$)", line)]
    text = "\n".join(texts)
    with placed(lambda: f"{source}:{lines[0][0]}"):
        return read_instantiation(text[text.index("<instantiation") :], problem, instance)


def _last_v_lines(tagged: dict[str, list[_Line]], source: str) -> list[_Line]:
    """A solver may print each better solution, with an `o` or `s` line between them."""
    if not tagged["v"]:
        said = f" Its solver says {quoted(tagged['s'][-1][1])}." if tagged["s"] else ""
        raise InputError(f"{source}: it has no `v` line, and so no assignment.{said}")
    end = tagged["v"][-1][0]
    start = max((number for number, _ in tagged["o"] + tagged["s"] if number < end), default=0)
    return [line for line in tagged["v"] if line[0] > start]


def _bare_lines(lines: list[_Line]) -> list[_Line]:
    """MiniSat's file starts with the word SAT."""
    rows = [line for line in lines if line[1].strip() and not line[1].lstrip().startswith("#")]
    return rows[1:] if len(rows) > 1 and rows[0][1].strip() == "SAT" else rows


def _from_rows(rows: list[_Line], source: str, problem: Problem, by_position: bool) -> Solution:
    count = len(declared_variables(problem))
    split = [line.strip().removeprefix("[").replace(",", " ").split() for _, line in rows]
    if rows and rows[0][1].lstrip().startswith("[") and split[-1]:  # A list, as JSON has it.
        split[-1][-1] = split[-1][-1].removesuffix("]")
    split = [[word.strip("\"'") for word in words if word] for words in split]
    if not any(split) and count:
        raise InputError(f"{source}: it holds no assignment, as in {{x: 1, y: 2}}.")
    if len(split) > 1 and all(len(words) == count for words in split) and split[-1] != ["0"]:
        _log.warning(f"{source}: it has {len(split):,} solutions. This is the last.")
        rows, split = rows[-1:], split[-1:]
    with placed(lambda: f"{source}:{rows[0][0]}"):
        words = [word for row in split for word in row]
        return Solution(read_words(words, source, problem, by_position))
