"""A CSV file of instances and their best known costs, as people and spreadsheets save it."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from csplab.formats.text import read_text
from csplab.model.network.objective import as_amount, number_in
from csplab.model.network.tables import MAX_COST
from csplab.system.errors import InputError, quoted

_SEPARATORS = "\t;|,"  # The comma comes last, since it also stands within numbers.
_NAME_HEADINGS = ("file", "filename", "file_name", "path", "instance", "name", "problem", "graph")
_COST_HEADINGS = (
    *("best_known", "best_known_cost", "best", "best_cost", "bks", "optimum", "optimal", "opt"),
    *("expected", "cost", "value", "upper_bound", "ub"),
)
_OBJECTIVE_HEADINGS = ("objective", "best_objective", "obj", "energy")
_SECONDS_HEADINGS = ("seconds", "time", "time_s", "runtime", "cpu_seconds", "cpu_time")
_STATUS_HEADINGS = ("status", "result")
_COLORS_HEADINGS = ("colors", "colours")
_NO_COST = (
    *("", "-", "\N{EN DASH}", "\N{EM DASH}", "?", "na", "n/a", "#n/a", "nan", "null", "none"),
    *("unknown", "unsat", "unsatisfiable", "infeasible", "refused", "timeout", "to", "t/o"),
)
# Thousands in groups of three, zeros as decimals, and the star that papers put on an optimum.
_WHOLE_NUMBER = re.compile(
    r"\+?(?P<digits>[0-9]+|[1-9][0-9]{0,2}(?P<mark>[,.'\u2019_\s])[0-9]{3}(?:(?P=mark)[0-9]{3})*)"
    r"(?:(?P<point>[.,])0+)?\*?"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}\*?")
_DECIMAL = re.compile(r"\+?(?:[0-9]*[.,][0-9]+|[0-9]+(?:[.,][0-9]+)?[eE]-[0-9]{1,2})")


class _Columns(NamedTuple):
    name: int
    cost: int
    colors: int | None
    width: int
    objective: int | None = None  # if it has one beside the cost's
    seconds: int | None = None
    status: int | None = None


class CostRow(NamedTuple):
    """Its numbers are read on request, so that a row which no instance needs is never a fault."""

    path: Path
    line: int
    fields: list[str]
    columns: _Columns
    separator: str

    @property
    def place(self) -> str:
        return f"{self.path}:{self.line}"

    @property
    def name(self) -> str:
        return self._field(self.columns.name)

    def colors(self) -> int | None:
        return self._number(self._field(self.columns.colors), "number of colors")

    def cost(self) -> int | None:
        self._require_its_width()
        if self._field(self.columns.cost).casefold() in ("sat", "satisfiable"):
            return 0
        return self._number(self._field(self.columns.cost), "cost")

    def objective(self, has_decimals: bool) -> float | None:
        """It may be negative, or a decimal. `has_decimals` tells 1.250 from a thousand and more."""
        self._require_its_width()
        text = self._field(self.columns.cost).replace("\N{MINUS SIGN}", "-")
        if text.casefold() in _NO_COST:
            return None
        point = "," if self.separator == ";" else "."
        digits = text.removeprefix("-").removesuffix("*")
        if _THOUSANDS.fullmatch(digits):
            is_decimal = has_decimals and point in digits
        else:
            is_decimal = bool(_DECIMAL.fullmatch(digits))
        subject = f"{self.place}: the objective of {quoted(self.name)} is {quoted(text)}"
        if is_decimal:
            try:
                return as_amount(text.removesuffix("*").replace(",", "."))
            except ValueError as error:
                raise InputError(f"{subject}. It {error}.") from None
        if _THOUSANDS.fullmatch(digits) and (point in digits or "." in digits):
            raise InputError(
                f"{subject}, which could be thousands or decimals. Write thousands in digits "
                "alone, or end the decimals with one more 0."
            )
        if not _WHOLE_NUMBER.fullmatch(_without_exponent(digits)):
            raise InputError(f"{subject}. Write a number in all its digits, or nothing.")
        size = self._number(digits, "objective") or 0
        return -size if text.startswith("-") else size

    def of_objective(self) -> "CostRow":
        """The same row, if its file has no column for an objective beside that for a cost."""
        column = self.columns.objective
        return self if column is None else self._replace(columns=self.columns._replace(cost=column))

    def status(self) -> str:
        """Its own column's word, or else what stands for the cost."""
        return self._field(self.columns.status) or self._field(self.columns.cost)

    def seconds(self) -> float | None:
        text = self._field(self.columns.seconds)
        if text.casefold() in _NO_COST or text.startswith(">"):
            return None
        digits = re.sub(r"[\s'\u2019]|s$", "", text)
        has_thousands = self.separator == "," and _THOUSANDS.fullmatch(digits)
        point = "." if has_thousands else max(".,", key=digits.rfind)  # The last mark, if any.
        number = number_in(digits.replace("," if point == "." else ".", "").replace(",", "."))
        if number is None or number < 0:
            subject = f"{self.place}: the time of {quoted(self.name)} is {quoted(text)}"
            raise InputError(f"{subject}. Write a number of seconds, or nothing.")
        return float(number)

    def _require_its_width(self) -> None:
        surplus, following = self.fields[self.columns.width :], self._field(self.columns.cost + 1)
        if any(surplus) or (surplus and re.fullmatch("[0-9]{3}", following)):
            raise InputError(
                f"{self.place}: the row has {len(self.fields)} fields, and not "
                f"{self.columns.width}. Quote any that holds a {self.separator!r}."
            )

    def _field(self, column: int | None) -> str:
        return self.fields[column] if column is not None and column < len(self.fields) else ""

    def _number(self, text: str, meaning: str) -> int | None:
        if text.casefold() in _NO_COST:
            return None
        subject = f"{self.place}: the {meaning} of {quoted(self.name)} is {quoted(text)}"
        # Where semicolons separate the fields, the comma is the decimal point.
        if _THOUSANDS.fullmatch(text) and ("." in text or self.separator == ";"):
            raise InputError(
                f"{subject}, which could be thousands or decimals. Write it in digits alone."
            )
        number = _WHOLE_NUMBER.fullmatch(_without_exponent(text))
        if not number or (number["point"] and number["point"] == number["mark"]):
            raise InputError(
                f"{subject}. Write a whole number of 0 or more in all its digits, or nothing."
            )
        digits = re.sub("[^0-9]", "", number["digits"])
        if len(digits) > len(str(MAX_COST)) or int(digits) > MAX_COST:
            raise InputError(f"{subject}, and the limit is {MAX_COST:,}.")
        return int(digits)


def _without_exponent(text: str) -> str:
    """Only if it has all its digits. A spreadsheet that writes 2.27816E+07 has dropped two."""
    found = re.fullmatch(r"([0-9])(?:[.,]([0-9]+))?[eE]\+?([0-9]{1,2})", text)
    if not found or len(decimals := found[2] or "") < (exponent := int(found[3])):
        return text
    return f"{found[1]}{decimals[:exponent]}.{decimals[exponent:]}0000"


def read_cost_rows(path: Path, of_runs: bool = False) -> list[CostRow]:
    """The rows under the headings or, in a file of two columns without any, all of them."""
    text = read_text(path)
    readings = {separator: list(_split(text, separator, path)) for separator in _SEPARATORS}
    for separator, lines in readings.items():
        for index, (line, fields) in enumerate(lines):
            if columns := (_run_columns if of_runs else _columns_under)(fields, f"{path}:{line}"):
                return [CostRow(path, *row, columns, separator) for row in lines[index + 1 :]]
    separator = max(readings, key=lambda each: sum(_is_pair(row) for _, row in readings[each]))
    lines = readings[separator]
    headed = [line for line, fields in lines if len(fields) > 1 and _find(fields, _NAME_HEADINGS)]
    if headed or not any(_is_pair(fields) for _, fields in lines):
        names = "'instance' and 'cost'" if of_runs else "'file' and 'best_known'"
        raise InputError(
            f"{path}:{headed[0] if headed else 1}: no row has the headings of an instance and of "
            f"its cost. Name those columns {names}."
        )
    return [CostRow(path, *row, _Columns(0, 1, None, 2), separator) for row in lines]


def _split(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty, each after the line on which it starts."""
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:
            if any(fields := [field.strip() for field in row]):
                yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}:{line}: this is not CSV: {error}.") from None


def _is_pair(fields: list[str]) -> bool:
    return len(fields) >= 2 and fields[1].removeprefix("-")[:1].isdigit() and not any(fields[2:])


def _find(fields: list[str], headings: tuple[str, ...]) -> list[int]:
    """The columns with one of these headings, in the order of the headings."""
    plain = [re.sub(r"\W+", "_", field.casefold()).strip("_") for field in fields]
    return [index for heading in headings for index, text in enumerate(plain) if text == heading]


def _columns_under(fields: list[str], place: str) -> _Columns | None:
    names = _find(fields, _NAME_HEADINGS)
    costs = names and (
        _find(fields, _COST_HEADINGS[:1])
        or _find(fields, _COST_HEADINGS)
        or _find(fields, _OBJECTIVE_HEADINGS)
    )
    if not costs:
        return None
    if len(costs) > 1:
        rivals = " and ".join(quoted(fields[index]) for index in sorted(costs))
        raise InputError(f"{place}: {rivals} could each be the cost. Name only one 'best_known'.")
    colors = _find(fields, _COLORS_HEADINGS)
    return _Columns(names[0], costs[0], colors[0] if colors else None, len(fields))


def _run_columns(fields: list[str], place: str) -> _Columns | None:
    """Those of `export` come first. A satisfiability study may have a status and no cost."""

    def first(*headings: str) -> int | None:
        return next(iter(_find(fields, headings)), None)

    name, status = first("instance", *_NAME_HEADINGS), first(*_STATUS_HEADINGS)
    cost = first("cost", *_COST_HEADINGS, *_OBJECTIVE_HEADINGS)
    if name is None or (cost is None and status is None):
        return None
    others = first(*_OBJECTIVE_HEADINGS), first(*_SECONDS_HEADINGS), status
    return _Columns(name, len(fields) if cost is None else cost, None, len(fields), *others)
