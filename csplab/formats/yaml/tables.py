"""Reads the costs and the tables of a `.yaml` problem."""

import re
from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

from csplab.formats.infix.vocabulary import Vocabulary
from csplab.formats.lines import LARGEST
from csplab.formats.yaml import values
from csplab.formats.yaml.document import Document
from csplab.formats.yaml.domains import DomainReader
from csplab.model.discrete.builder import HARD
from csplab.model.discrete.network import Domain, Value
from csplab.model.discrete.scaling import TooManyDigits, Unit, Weight, common_scale
from csplab.model.discrete.sums import Term
from csplab.model.discrete.tables import MAX_COST, Table
from csplab.system.errors import Refusal, quoted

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

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        """Asked for once all the variables are declared."""
        variables = self._builder.variables
        return Vocabulary([v.name for v in variables], [v.domain for v in variables], self._warn)

    def _number(self, written: Any, meaning: str, *inner: str | int) -> Fraction:
        """With all the digits that were typed at `inner`, where a float keeps only some."""
        typed = self._document.typed.get((*self._location, *inner))
        if typed and type(written) is float:
            written = typed.text
        return self._rounded(values.exact(written, meaning))

    def _rounded(self, number: Fraction) -> Fraction:
        return number if self._decimals is None else round(number, self._decimals)

    def _cost(self, written: Any, meaning: str, *inner: str | int) -> Weight:
        if written == "hard":
            return HARD
        if not self._builder.sense:
            if isinstance(written, float) and written > 0 and written % 1:
                raise Refusal(
                    f"{meaning} should be a whole number, but is {written}. Decimals need an "
                    "objective: add minimize: 0, and give every soft constraint a weight."
                )
            return values.whole(written, f"{meaning}, if not hard,", 0, MAX_COST)
        number = self._number(written, f"{meaning}, if not hard,", *inner)
        if abs(number) >= MAX_COST:
            raise Refusal(f"{meaning} of {quoted(written)} is more than 64 bits can hold.")
        return number

    def _add_tuples(self, entry: Mapping[str, Any], kind: str, weight: Weight) -> None:
        """`kind` is allowed or forbidden."""
        scope = self._scope(entry)
        default, listed = (weight, 0) if kind == "allowed" else (0, weight)
        table, unit, _ = self._table(scope, kind, entry[kind], default, listed)
        self._builder.add(scope, table, unit)

    def _add_costs(self, entry: Mapping[str, Any], sign: int = 1) -> None:
        scope = self._scope(entry)
        default = self._cost(entry.get("default", 0), "default", "default")
        table, unit, least = self._table(scope, "costs", entry["costs"], default, sign=sign)
        self._builder.add(scope, table, unit)
        self._builder.offset += least

    def _term(self, entry: Any) -> Term:
        """One term of a sum."""
        self._expect_keys(entry, "a term", ["scope", "costs"], ["default", "factor"])
        scope = self._scope(entry)
        factor = values.whole(entry.get("factor", 1), "a factor", -LARGEST)
        default = values.whole(entry.get("default", 0), "a term's default")
        table = self._table(scope, "costs", entry["costs"], default, is_term=True).table
        return Term(tuple(scope), table.dense(), factor)

    def _scope(self, entry: Mapping[str, Any]) -> list[int]:
        return [self._vocabulary.variable(str(x)) for x in values.listed(entry["scope"], "scope")]

    def _table(
        self,
        scope: list[int],
        kind: str,
        body: Any,
        default: Weight,
        listed: Weight | None = None,
        *,
        sign: int = 1,
        is_term: bool = False,
    ) -> _Scaled:
        """`listed` is the cost of every listed tuple, or None if each ends with its own."""
        domains = self._builder.domains(scope)
        text = body if isinstance(body, str) else repr(body)
        key = default, listed, sign, is_term, text, *map(id, domains)
        if key in self._tables:
            return self._tables[key]
        here, shape = self._location, list(map(len, domains))
        cells = self._cells(scope, kind, body, listed, is_term)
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

    def _cells(
        self, scope: list[int], kind: str, body: Any, listed: Weight | None, is_term: bool
    ) -> _Cells:
        domains = self._builder.domains(scope)
        positions = [{value: position for position, value in enumerate(d)} for d in domains]
        costs: _Cells = {}
        length, wanted = len(scope), f"{len(scope)} values"
        if listed is None:
            length, wanted = length + 1, f"{wanted} and a cost"
        for row in self._rows(kind, body):
            if len(row) != length:
                hint = " Write each in brackets, as in [[1, 2], [2, 3]]." if len(row) == 1 else ""
                hint = "" if isinstance(body, str) else hint
                raise Refusal(f"a tuple should have {wanted}, but is {quoted(row)}.{hint}")
            for x, position_of, value in zip(scope, positions, row, strict=False):
                if values.value(value) not in position_of:
                    raise Refusal(_not_in_domain(value, *self._builder.variables[x]))
            cell, cost = tuple(map(dict.__getitem__, positions, row)), listed
            if is_term:
                cost = values.whole(row[-1], "a term's cost")
            elif cost is None:
                cost = self._cost(row[-1], "a cost", len(scope))
            if costs.setdefault(cell, cost) != cost:
                raise Refusal(
                    f"the tuple {quoted(row[:-1])} is listed twice, with different costs."
                )
        return costs

    def _rows(self, kind: str, body: Any) -> Iterator[list[Any]]:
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
            for index, row in enumerate(values.listed(body, kind)):
                self._location = (*here, index)
                yield row if isinstance(row, list) else [row]


def _not_in_domain(value: Value, name: str, domain: Domain) -> str:
    message = f"{quoted(value)} is not in the domain of {quoted(name)}."
    if str(value) in map(str, domain):
        own, other = ("text", "a number") if isinstance(value, str) else ("a number", "text")
        return f"{message} It is {own} here and {other} there. Write both without quotes."
    return message
