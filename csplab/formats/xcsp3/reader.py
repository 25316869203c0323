"""Reads an XCSP3 instance.

Beside an objective, constraints are hard. Otherwise each costs 1, as does each pair that one splits
into.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from csplab.formats import progress
from csplab.formats.text import integer
from csplab.formats.xcsp3 import comparisons, extension, indexing, resources
from csplab.formats.xcsp3.elements import Element, RefusalAt, parse_xml
from csplab.formats.xcsp3.statement import Statement, parse_intension
from csplab.formats.xcsp3.variables import Variables
from csplab.model.constraints.n_values import distinct_count
from csplab.model.network.builder import HARD
from csplab.model.stated.expressions import joined
from csplab.model.stated_model import Draft, Model
from csplab.system.errors import Refusal, placed, quoted
from csplab.system.machine import collector_paused

_PARAMETER = re.compile(r"%(\d{1,9}|\.\.\.)")
_SECTIONS = ("variables", "constraints", "objectives", "annotations")
_OBJECTIVE_OPERATORS = {"sum": "add", "minimum": "min", "maximum": "max", "product": "mul"}


def read(path: Path) -> Model:
    reader = _Reader(path)
    with placed(reader.place), collector_paused():
        try:
            return reader.read(parse_xml(path))
        except RefusalAt as refusal:
            reader.line = refusal.line
            raise


def _intension(stated: Statement) -> None:
    element = stated.element
    text = element.only("function").plain_text() if element.children else element.text
    stated.require(parse_intension(stated.fill(text), stated.variables))


class Form(NamedTuple):
    """How a kind of constraint is read, and what its element may hold."""

    read: Callable[[Statement], None]
    parts: Sequence[str]
    attributes: Sequence[str] = ()
    text: bool = False  # Whether it may have bare text in the place of its parts.


CONSTRAINTS = {
    "extension": Form(extension.table, ["list", "supports", "conflicts"]),
    "regular": Form(extension.regular, ["list", "transitions", "start", "final"]),
    "mdd": Form(extension.diagram, ["list", "transitions"]),
    "intension": Form(_intension, ["function"], text=True),
    "allDifferent": Form(comparisons.all_different, ["list", "matrix", "except"], text=True),
    "allEqual": Form(comparisons.all_equal, ["list", "except"], text=True),
    "ordered": Form(comparisons.ordered, ["list", "lengths", "operator"], ["case"], text=True),
    "lex": Form(comparisons.lex, ["list", "matrix", "operator"]),
    "precedence": Form(comparisons.precedence, ["list", "values"], text=True),
    "clause": Form(comparisons.clause, ["list"], text=True),
    "nValues": Form(comparisons.n_values, ["list", "except", "condition"]),
    "instantiation": Form(comparisons.instantiation, ["list", "values"]),
    "sum": Form(comparisons.total, ["list", "coeffs", "condition"]),
    "count": Form(comparisons.count, ["list", "values", "condition"]),
    "cardinality": Form(comparisons.cardinality, ["list", "values", "occurs"]),
    "element": Form(indexing.element, ["list", "matrix", "index", "value", "condition"]),
    "minimum": Form(indexing.extremum, ["list", "index", "condition"]),
    "maximum": Form(indexing.extremum, ["list", "index", "condition"]),
    "minimumArg": Form(indexing.place_of_extremum, ["list", "condition"], ["rank"]),
    "maximumArg": Form(indexing.place_of_extremum, ["list", "condition"], ["rank"]),
    "channel": Form(indexing.channel, ["list", "value"], text=True),
    "circuit": Form(indexing.circuit, ["list", "size"], text=True),
    "noOverlap": Form(resources.no_overlap, ["origins", "lengths"], ["zeroIgnored"]),
    "cumulative": Form(
        resources.cumulative, ["origins", "lengths", "ends", "heights", "condition"]
    ),
    "binPacking": Form(
        resources.bin_packing, ["list", "sizes", "limits", "loads", "condition", "conditions"]
    ),
    "knapsack": Form(resources.knapsack, ["list", "weights", "profits", "condition"]),
}


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path, self._draft = path, Draft(str(path), self.place)
        self._variables, self.line, self._last_line = Variables(self._draft), 1, 1

    def place(self) -> str:
        return f"{self._path}:{self.line}"

    def read(self, root: Element) -> Model:
        self.line, self._last_line = root.line, root.last_line()
        if root.tag != "instance" or root.attributes.get("format") != "XCSP3":
            raise Refusal('this is not XCSP3, which starts with <instance format="XCSP3">.')
        root.expect(_SECTIONS, ["format", "type"])
        if objective := _objective_of(root):
            self._draft.sense = "minimize" if objective.tag == "minimize" else "maximize"
        for section in self._each(root.children):
            if section.tag == "variables":
                section.expect({child.tag for child in section.children})
                for element in self._each(section.children):
                    self._variables.declare(element)
            elif section.tag == "constraints":
                self._block(section)
        if objective:
            self.line = objective.line
            self._objective(self._statement(objective))
        return self._draft.model()

    def _statement(self, element: Element, fill: Callable[[str], str] = str) -> Statement:
        weight = HARD if self._draft.sense else 1
        require = partial(self._draft.state, weight=weight, subject=f"<{element.tag}>")
        return Statement(element, self._variables, require, fill)

    def _objective(self, stated: Statement) -> None:
        element = stated.element
        kind = element.choice("type", "expression", "nValues", *_OBJECTIVE_OPERATORS)
        if kind == "expression":
            expression, *others = stated.terms(element, "type")
            if others:
                raise Refusal(f'a list in {stated.subject} needs a type, such as type="sum".')
        else:
            element.expect(["list", "coeffs"], ["type"], text=True)
            terms = stated.weighted_terms()
            if kind == "nValues":
                expression = distinct_count(stated.checked(terms), (), stated.reach(terms))
            else:
                expression = joined(_OBJECTIVE_OPERATORS[kind], terms)
        self._draft.optimize(expression, stated.subject)

    def _each(self, elements: Sequence[Element]) -> Iterator[Element]:
        """Keeps `line` at the element that is being read."""
        for element in elements:
            self.line = element.line
            progress.report("building the problem", self.line, self._last_line)
            yield element

    def _block(self, block: Element, outer_name: str | None = None) -> None:
        """A constraint that has no id goes by that of the block around it."""
        block.expect({child.tag for child in block.children})
        for element in self._each(block.children):
            name = element.attributes.get("id", outer_name)
            self._draft.name = name
            if element.tag == "block":
                self._block(element, name)
            elif element.tag == "group":
                self._group(element)
            elif element.tag == "slide":
                self._slide(element)
            else:
                _reader_of(element)(self._statement(element))

    def _template_in(self, element: Element, companion: str) -> Callable[[list[str]], None]:
        """The one constraint of a group or a slide, as a function of its arguments."""
        templates = [child for child in element.children if child.tag != companion]
        if len(templates) != 1:
            raise Refusal(f"<{element.tag}> needs exactly one constraint.")
        (template,) = templates
        add = _reader_of(template)
        element.expect([template.tag, companion], ["circular"] if element.tag == "slide" else [])
        used = [p for part in (template, *template.children) for p in _PARAMETER.findall(part.text)]
        numbered = 1 + max((int(p) for p in used if p != "..."), default=-1)

        def instantiate(arguments: list[str]) -> None:
            if len(arguments) < numbered or (len(arguments) > numbered and "..." not in used):
                raise Refusal(
                    f"the constraint takes {numbered} arguments, and has {len(arguments)}."
                )
            fill = partial(_PARAMETER.sub, partial(_argument, arguments, numbered))
            add(self._statement(template, fill))

        return instantiate

    def _group(self, group: Element) -> None:
        instantiate = self._template_in(group, "args")
        for number, arguments in enumerate(self._each(group.every("args"))):
            if "id" in group.attributes:
                self._draft.name = f"{group.attributes['id']}[{number}]"
            instantiate(self._variables.words(arguments.plain_text()))

    def _slide(self, slide: Element) -> None:
        instantiate = self._template_in(slide, "list")
        circular = slide.choice("circular", "false", "true") == "true"
        lists = slide.every("list")
        texts = (part.text for child in slide.children for part in (child, *child.children))
        arity = len({p for text in texts for p in _PARAMETER.findall(text)})
        windows = []
        for element in lists:
            items = self._variables.words(element.plain_text("offset", "collect"))
            collect = element.attributes.get("collect", str(arity if len(lists) == 1 else 1))
            width = integer(collect, "collect", 1, len(items))
            offset = integer(element.attributes.get("offset", "1"), "offset", 1)
            starts = range(0, len(items) if circular else len(items) - width + 1, offset)
            items += items[:width]
            windows.append([items[start : start + width] for start in starts])
        if len({len(of_list) for of_list in windows}) != 1:
            raise Refusal("<slide> needs lists that all give the same number of constraints.")
        for parts in zip(*windows, strict=True):
            instantiate([item for part in parts for item in part])


def _objective_of(root: Element) -> Element | None:
    if (kind := root.attributes.get("type")) not in ("CSP", "COP"):
        raise Refusal(f"instances of type {quoted(kind)} are not supported, only CSP and COP.")
    if kind == "CSP":
        if section := root.optional("objectives"):
            raise RefusalAt(section.line, '<objectives> needs an instance of type="COP".')
        return None
    section = root.only("objectives")
    section.expect(["minimize", "maximize"], ["combination"])
    if len(section.children) > 1:
        raise RefusalAt(section.children[1].line, "a second objective is not supported.")
    return section.only("minimize", "maximize")


def _reader_of(element: Element) -> Callable[[Statement], None]:
    if element.tag not in CONSTRAINTS:
        raise RefusalAt(element.line, f"the constraint <{element.tag}> is not supported.")
    form = CONSTRAINTS[element.tag]
    element.expect(form.parts, form.attributes, form.text)
    return form.read


def _argument(arguments: list[str], numbered: int, parameter: re.Match[str]) -> str:
    """%... stands for the arguments that have no number, with commas if it is in parentheses."""
    if parameter[1] != "...":
        return arguments[int(parameter[1])]
    before = parameter.string[: parameter.start()]
    return ("," if before.count("(") > before.count(")") else " ").join(arguments[numbered:])
