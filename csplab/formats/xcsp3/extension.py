"""Constraints that list what they allow: in tuples, an automaton or a decision diagram."""

import re
from collections.abc import Sequence

import numpy as np

from csplab.formats.text import LARGEST, integer
from csplab.formats.xcsp3.statement import Statement
from csplab.formats.xcsp3.variables import span_of
from csplab.model.constraints.automaton import Automaton, Regular, Transition
from csplab.model.constraints.extension import Cell, Extension, Tuples
from csplab.model.stated.expressions import Reference
from csplab.system.errors import Refusal, quoted

_TUPLE = re.compile(r"\(([^()]*)\)")
_SPACED = str.maketrans("(),", "   ")


def table(stated: Statement) -> None:
    draft, known = stated.draft, stated.variables.shared
    scope = list(map(draft.index_of, stated.words(stated.element.only("list"))))
    part = stated.element.only("supports", "conflicts")
    key = part.plain_text(), tuple(draft.ranges[x] is None for x in scope)
    if key not in known:
        known[key] = _tuples(*key)
    stated.require(Extension(tuple(map(Reference, scope)), known[key], part.tag == "supports"))


def _tuples(text: str, is_symbolic: Sequence[bool]) -> Tuples:
    arity, number = len(is_symbolic), "-?[0-9]{1,18}+"
    is_numeric = arity and not any(is_symbolic)
    if is_numeric and re.fullmatch(rf"(?:\({','.join([number] * arity)}\)\s*+)++", text):
        return Tuples(np.fromstring(text.translate(_SPACED), np.int64, sep=" ").reshape(-1, arity))
    is_list = arity == 1 and not text.startswith("(")
    rows = [[word] for word in text.split()] if is_list else _rows(text, arity, "(1,2)(3,4)")
    patterns = [tuple(map(_cell, row, is_symbolic)) for row in rows]
    return Tuples(np.zeros((0, arity), np.int64), patterns)


def _cell(word: str, is_symbol: bool) -> Cell:
    return None if word == "*" else word if is_symbol else span_of(word)


def _rows(text: str, length: int, example: str) -> list[list[str]]:
    if stray := _TUPLE.sub("", text).strip():
        raise Refusal(f"tuples should be like {example}, and {quoted(stray)} is among them.")
    rows = [[word.strip() for word in row.split(",")] for row in _TUPLE.findall(text)]
    for row in rows:
        if len(row) != length:
            raise Refusal(f"the tuple {quoted(','.join(row))} should have {length} values.")
    return rows


def _transitions(text: str) -> tuple[Transition, ...]:
    rows = _rows(text, 3, "(a,0,b)(b,1,a)")
    return tuple((state, integer(value, "a value", -LARGEST), end) for state, value, end in rows)


def regular(stated: Statement) -> None:
    element, known = stated.element, stated.variables.shared
    key = tuple(stated.text(element.only(tag)) for tag in ("transitions", "start", "final"))
    if key not in known:
        stated.expect_length(element.only("start"), key[1].split(), 1)
        known[key] = Automaton(_transitions(key[0]), key[1], tuple(key[2].split()))
    stated.require(Regular(stated.scope(element.only("list")), known[key]))


def diagram(stated: Statement) -> None:
    element, known = stated.element, stated.variables.shared
    if (text := stated.text(element.only("transitions"))) not in known:
        transitions = _transitions(text)
        tails, heads = {own[0] for own in transitions}, {own[2] for own in transitions}
        if len(tails - heads) != 1 or len(heads - tails) != 1:
            raise Refusal("the <transitions> of an <mdd> need one root, and one terminal node.")
        known[text] = Automaton(transitions, min(tails - heads), tuple(heads - tails))
    stated.require(Regular(stated.scope(element.only("list")), known[text]))
