"""Reads the finite domains of a `.yaml` problem, and the costs and tables over them."""

import re
from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from math import prod
from typing import Any, NamedTuple

import numpy as np

from csplab.formats.infix.vocabulary import Vocabulary
from csplab.formats.text import LARGEST
from csplab.formats.yaml import sections
from csplab.formats.yaml.document import Document
from csplab.formats.yaml.sections import HOW_TO_WRITE, SectionReader
from csplab.model.constraints.extension import Cell, Extension, Tuples
from csplab.model.network.builder import HARD, Builder, TooManyDigits, Unit, Weight, common_scale
from csplab.model.network.network import Domain, Value
from csplab.model.network.sums import Term
from csplab.model.network.tables import MAX_COST, Table
from csplab.model.stated.expressions import Reference
from csplab.model.stated.ranges import domain_over
from csplab.model.stated_model import Draft, declare
from csplab.system.errors import Refusal, quoted

_NUMBER = r"[-+]?[0-9]+(?:\.[0-9]+)?"
_DOTS = r"\s*(?:\.{2,}[=<]?|…)\s*"
_SURELY_SEVERAL = re.compile(
    rf"""(?:{_NUMBER}|[A-Za-z]\w*)?{_DOTS}(?:{_NUMBER}|[A-Za-z])(?:\W.*)? | {_NUMBER}{_DOTS}.*
    | (?P<stem>[A-Za-z_]+)[0-9]+{_DOTS}(?P=stem)[0-9]+ | {_DOTS}
    | (?:from\s+)?{_NUMBER}\s*(?:to|through|until|->|~)\s*{_NUMBER}(?:\s.*)?
    | (?:np\.)?a?range\s*\(.* | {_NUMBER}(?:(?:\s*[;|]|\.?\s)\s*(?:{_NUMBER}|{_DOTS}))+;?""",
    re.VERBOSE | re.IGNORECASE,
)
# These are also how people label time slots and age groups.
_PERHAPS_SEVERAL = re.compile(rf"{_NUMBER}(?:\s*[-\u2013\u2014:]\s*{_NUMBER}){{1,2}}")
_TIME_OR_DATE = re.compile(r"[0-9]{1,2}(?::[0-5][0-9]){1,2}|[0-9]{4}-[0-9]{2}(?:-[0-9]{2})?")
_NO_RANGE = re.compile(r".*[-:]0[0-9].*|[0-9]{4}-[0-9]{2}-[0-9]{2}|(?:[5-9]|[012][0-9]):[134][05]")
_HAS_PARTS = re.compile(r"[\s;|]|[0-9]/[0-9]+/[0-9]|^[0-9]+-[0-9]+$")


class DomainReader(SectionReader):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._draft = Draft(document.source, self.place)
        self._domain_over = cache(lambda span: domain_over([span]))

    @cached_property
    def _builder(self) -> Builder:
        """Asked for once all the variables are declared, and only for a network."""
        builder, here, self._location = Builder(), self._location, ("variables",)
        builder.sense = self._draft.sense
        declare(builder, self._draft.variables)
        self._location = here
        return builder

    def _declare_variables(self, *other_keys: str) -> None:
        """`other_keys` are those that the problem may have beside variables and constraints."""
        for name, domain in self._variables(*other_keys):
            self._draft.add_variables([str(name)], 1, self._domain(domain))

    @cached_property
    def _labels(self) -> set[str]:
        """The symbols of the domains that have several, and no number."""
        lists = [d for d in self._document.data["variables"].values() if isinstance(d, list)]
        return {v for d in lists if len(d) > 1 and set(map(type, d)) == {str} for v in d}

    def _domain(self, written: Any) -> Sequence[Value]:
        if isinstance(written, dict) and any(end is not None for end in written.values()):
            is_alone = len(written) == 1  # Only then could a misspelled key be a real interval.
            self._expect_keys(written, "a range", ["from", "to"], ["interval"] if is_alone else [])
            first, last = (sections.whole(written[key], key, -LARGEST) for key in ("from", "to"))
            if first > last:
                raise Refusal(
                    f"a domain is empty, as it goes from {first} to {last}. Swap its ends."
                )
            return self._domain_over(range(first, last + 1))
        if isinstance(written, dict) and any(":" in key for key in written):
            raise Refusal("put a space after each colon, as in {from: 1, to: 9}.")
        if not isinstance(written, list):
            raise Refusal("a domain should be a list, as in [1, 2], or a range {from: 1, to: 9}.")
        if len(written) == 2 and any(isinstance(end, float) and end % 1 for end in written):
            raise Refusal(f"a real domain is written {{interval: {written}}}.")
        domain = list(map(sections.value, written))
        for index, value in enumerate(domain):
            typed = self._document.typed.get((*self._location, index))
            if typed and typed.in_thousands:
                raise Refusal(typed.misread_thousands())
            if isinstance(value, str) and not value.isalnum() and not (typed and typed.is_quoted):
                self._check_symbol(value, is_alone=len(domain) == 1)
        return tuple(domain)

    def _check_symbol(self, symbol: str, is_alone: bool) -> None:
        """One without quotes may be meant as several values, such as 1..3."""
        can_be_quoted = self._document.has_lines  # Python's texts cannot, so they only warn.
        if re.fullmatch("[\u2212\u2013][0-9]+", symbol) and can_be_quoted:
            raise Refusal(f"{quoted(symbol)} would be a symbol. Type its sign as '-'.")
        if symbol.startswith("(") and ")" not in symbol and can_be_quoted:
            raise Refusal(
                f"the comma after {quoted(symbol)} ended the value. A value is a whole number or "
                "a symbol, and a symbol with a comma needs quotes."
            )
        is_label = symbol in self._labels
        is_range = _PERHAPS_SEVERAL.fullmatch(symbol) and not _NO_RANGE.fullmatch(symbol)
        is_wrong = _SURELY_SEVERAL.fullmatch(symbol) or (is_range and not is_label)
        has_parts = is_alone and not is_label and _HAS_PARTS.search(symbol)
        is_doubtful = has_parts or (is_range and not _TIME_OR_DATE.fullmatch(symbol))
        message = f"{quoted(symbol)} is one symbol, not several values. {HOW_TO_WRITE}"
        message += " If it is a symbol, put it in quotes." if can_be_quoted else ""
        if is_wrong and can_be_quoted:
            raise Refusal(message)
        if is_wrong or (is_doubtful and can_be_quoted):
            self._warn(message)


_WHOLE = re.compile(r"[-+]?[0-9]{1,30}")

_Cells = dict[tuple[int, ...], Weight]


class _Scaled(NamedTuple):
    """A cost as it was written is `least + unit * entry`, with the table's entry."""

    table: Table
    unit: Unit = 1
    least: Unit = 0


class TableReader(DomainReader):
    def __init__(self, document: Document, decimals: int | None = None) -> None:
        """With `decimals`, the objective's numbers are rounded to so many."""
        super().__init__(document)
        self._decimals = decimals
        self._tables: dict[Hashable, _Scaled] = {}
        self._tuples: dict[Hashable, Tuples] = {}
        self._members = cache(lambda x: _members_of(self._draft.variables[x].domain))

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        """Asked for once all the variables are declared."""
        variables = self._draft.variables
        return Vocabulary([v.name for v in variables], [v.domain for v in variables], self._warn)

    def _number(self, written: Any, meaning: str, *inner: str | int) -> Fraction:
        """With all the digits that were typed at `inner`, where a float keeps only some."""
        typed = self._document.typed.get((*self._location, *inner))
        if typed and type(written) is float:
            written = typed.text
        return self._rounded(sections.exact(written, meaning))

    def _rounded(self, number: Fraction) -> Fraction:
        return number if self._decimals is None else round(number, self._decimals)

    def _cost(self, written: Any, meaning: str, *inner: str | int) -> Weight:
        if written == "hard":
            return HARD
        if not self._draft.sense:
            if isinstance(written, float) and written > 0 and written % 1:
                raise Refusal(
                    f"{meaning} should be a whole number, but is {written}. Decimals need an "
                    "objective: add minimize: 0, and give every soft constraint a weight."
                )
            return sections.whole(written, f"{meaning}, if not hard,", 0, MAX_COST)
        number = self._number(written, f"{meaning}, if not hard,", *inner)
        if abs(number) >= MAX_COST:
            raise Refusal(f"{meaning} of {quoted(written)} is more than 64 bits can hold.")
        return number

    def _extension(self, entry: Mapping[str, Any], kind: str) -> Extension:
        """`kind` is allowed or forbidden."""
        scope, body, here = self._scope(entry), entry[kind], self._location
        key = repr(body), *(id(self._draft.variables[x].domain) for x in scope)
        if key not in self._tuples:
            rows = list(self._rows(kind, body, scope))
            if scope and all(type(value) is int for row in rows for value in row):
                self._tuples[key] = Tuples(np.array(rows, np.int64).reshape(-1, len(scope)))
            else:
                patterns = [tuple(map(self._cell, scope, row)) for row in rows]
                self._tuples[key] = Tuples(np.zeros((0, len(scope)), np.int64), patterns)
        self._location = here
        return Extension(tuple(map(Reference, scope)), self._tuples[key], kind == "allowed")

    def _cell(self, x: int, value: Value) -> Cell:
        if isinstance(value, str):
            return value if value in self._members(x) else None
        return range(int(value), int(value) + 1)

    def _add_costs(self, entry: Mapping[str, Any], sign: int = 1) -> None:
        scope = self._scope(entry)
        default = self._cost(entry.get("default", 0), "default", "default")
        table, unit, least = self._table(scope, entry["costs"], default, sign=sign)
        self._builder.add(scope, table, unit)
        self._builder.offset += least

    def _term(self, entry: Any) -> Term:
        """One term of a sum."""
        self._expect_keys(entry, "a term", ["scope", "costs"], ["default", "factor"])
        scope = self._scope(entry)
        factor = sections.whole(entry.get("factor", 1), "a factor", -LARGEST)
        default = sections.whole(entry.get("default", 0), "a term's default")
        table = self._table(scope, entry["costs"], default, is_term=True).table
        return Term(tuple(scope), table.dense(), factor)

    def _scope(self, entry: Mapping[str, Any]) -> list[int]:
        return [self._vocabulary.variable(str(x)) for x in sections.listed(entry["scope"], "scope")]

    def _table(
        self, scope: list[int], body: Any, default: Weight, sign: int = 1, is_term: bool = False
    ) -> _Scaled:
        domains = self._builder.domains(scope)
        text = body if isinstance(body, str) else repr(body)
        key = default, sign, is_term, text, *map(id, domains)
        if key in self._tables:
            return self._tables[key]
        here, shape = self._location, list(map(len, domains))
        is_plain = isinstance(body, str) and not (self._draft.sense or is_term)
        if is_plain and (dense := self._plain_table(scope, body, int(default))):
            return self._tables.setdefault(key, _Scaled(dense))
        cells = self._cells(scope, body, is_term)
        self._location = here
        unit: Unit = 1
        least: Unit = 0
        if self._builder.sense and not is_term:
            soft = {sign * cost for cost in (default, *cells.values()) if cost != HARD}
            unit, least = Fraction(1, common_scale(soft)), min([0, *soft])
            steps = {sign * cost: int((cost - least) / unit) for cost in soft}
            if max(steps.values(), default=0) >= MAX_COST:
                raise TooManyDigits("these costs need more than 64 bits. Use fewer digits.")
            default = steps.get(default, HARD)
            cells = {cell: steps.get(cost, HARD) for cell, cost in cells.items()}
        table = self._builder.table(shape, int(default), cells)  # type: ignore[arg-type]
        if is_term:
            self._builder.expect_tuples(prod(shape), "a term")
            table = table.dense()
        self._tables[key] = _Scaled(table, unit, least)
        return self._tables[key]

    def _plain_table(self, scope: list[int], text: str, default: int) -> Table | None:
        """All at once, for the usual block of whole numbers. None leaves it to `_cells`."""
        line = "-?[0-9]{1,18}+ " * len(scope) + "(?:[0-9]{1,18}+|hard)\n"
        if not re.fullmatch(f"(?:{line})++", text):
            return None
        rows = np.fromstring(text.replace("hard", str(HARD)), np.int64, sep=" ")
        rows = rows.reshape(-1, len(scope) + 1)
        return self._builder.dense_table(scope, rows[:, :-1], rows[:, -1], default)

    def _cells(self, scope: list[int], body: Any, is_term: bool) -> _Cells:
        domains = self._builder.domains(scope)
        positions = [{value: position for position, value in enumerate(d)} for d in domains]
        costs: _Cells = {}
        for row in self._rows("costs", body, scope):
            if is_term:
                cost: Weight = sections.whole(row[-1], "a term's cost")
            else:
                cost = self._cost(row[-1], "a cost", len(scope))
            if costs.setdefault(tuple(map(dict.__getitem__, positions, row)), cost) != cost:
                raise Refusal(
                    f"the tuple {quoted(row[:-1])} is listed twice, with different costs."
                )
        return costs

    def _rows(self, kind: str, body: Any, scope: list[int]) -> Iterator[list[Any]]:
        """Each has values of the scope. With `costs` a cost follows, and otherwise a * is any."""
        has_cost, members = kind == "costs", list(map(self._members, scope))
        for row in self._rows_as_written(kind, body):
            if len(row) != len(scope) + has_cost:
                wanted = f"{len(scope)} values{' and a cost' * has_cost}"
                hint = " Write each in brackets, as in [[1, 2], [2, 3]]." if len(row) == 1 else ""
                hint = "" if isinstance(body, str) else hint
                raise Refusal(f"a tuple should have {wanted}, but is {quoted(row)}.{hint}")
            for x, own, value in zip(scope, members, row, strict=False):
                if sections.value(value) not in own and (has_cost or value != "*"):
                    raise Refusal(_not_in_domain(value, *self._draft.variables[x]))
            yield row

    def _rows_as_written(self, kind: str, body: Any) -> Iterator[list[Any]]:
        """From a list, or from a text with a tuple on each line, which reads far faster."""
        here = (*self._location, kind)
        if isinstance(body, str):
            source, first_line = self._document.place(here)
            typed = self._document.typed.get(here)
            for index, line in enumerate((typed.text if typed else body).split("\n")):
                self._location = (*here, "line")
                self._document.places[self._location] = source, first_line + 1 + index
                if words := line.split():
                    yield [int(word) if _WHOLE.fullmatch(word) else word for word in words]
        else:
            for index, row in enumerate(sections.listed(body, kind)):
                self._location = (*here, index)
                yield row if isinstance(row, list) else [row]


def _members_of(domain: Sequence[Value]) -> Container[Value]:
    return set(domain) if isinstance(domain, tuple) else domain


def _not_in_domain(value: Value, name: str, domain: Domain) -> str:
    message = f"{quoted(value)} is not in the domain of {quoted(name)}."
    if isinstance(domain, tuple) and str(value) in map(str, domain):
        own, other = ("text", "a number") if isinstance(value, str) else ("a number", "text")
        return f"{message} It is {own} here and {other} there. Write both without quotes."
    return message
