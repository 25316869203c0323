"""Spells tables, and totals of them, as XCSP3's items and coefficients, without a new variable.

In a table's formula, {0} and {1} stand for its variables.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from math import prod
from typing import NamedTuple

import numpy as np

from csplab.model.network.network import Domain, Value
from csplab.model.network.objective import Objective
from csplab.model.network.ragged import Flags
from csplab.model.network.sums import Sum, reach_of
from csplab.model.network.tables import SparseTable, Table, line_through
from csplab.system.errors import Refusal, quoted

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")

KEYWORDS = {
    *("neg", "abs", "add", "sub", "mul", "div", "mod", "sqr", "pow", "min", "max", "dist", "lt"),
    *("le", "ge", "gt", "ne", "eq", "set", "in", "notin", "not", "and", "or", "xor", "iff", "imp"),
    *("if", "card", "union", "inter", "diff", "sdiff", "hull", "djoint", "subset", "subseq"),
    *("supseq", "supset", "convex", "PI", "E", "fdiv", "fmod", "sqrt", "nroot", "exp", "ln", "log"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "others"),
}
"""XCSP3 allows none of these as an id."""


def unused_ids(names: Iterable[str], taken: set[str]) -> list[str]:
    """The nearest id to each name, with a number after it if it is taken. `taken` gains them."""
    ids, repeats = [], dict[str, int]()
    for stem in map(_nearest, names):
        candidate = stem
        while candidate in taken:
            repeats[stem] = repeats.get(stem, 1) + 1
            candidate = f"{stem}_{repeats[stem]}"
        taken.add(candidate)
        ids.append(candidate)
    return ids


def _nearest(name: str) -> str:
    name = re.sub(r"[^A-Za-z0-9_]+", "_", name.removesuffix("]"))
    return name if _NAME.fullmatch(name) else f"x{name}"


def joined(operator: str, operands: Sequence[str]) -> str:
    return operands[0] if len(operands) == 1 else f"{operator}({','.join(operands)})"


def is_symbolic(domain: Domain) -> bool:
    return not all(isinstance(value, int) for value in domain)


def variable(name: str, domain: Domain) -> str:
    if not is_symbolic(domain):
        return f'<var id="{name}"> {" ".join(map(str, sorted(domain)))} </var>'
    for value in domain:
        if not _NAME.fullmatch(str(value)):
            raise Refusal(f"{quoted(value)} is among symbols, and is not a valid symbol in XCSP3.")
    return f'<var id="{name}" type="symbolic"> {" ".join(map(str, domain))} </var>'


def extension(variables: str, table: SparseTable, domains: Sequence[Domain], head: str = "") -> str:
    """It forbids each tuple that has a cost. `head` holds its attributes."""
    rows: list[list[Value]] = sorted(
        [domain[position] for domain, position in zip(domains, row, strict=True)]
        for row, cost in table.exceptions.items()
        if bool(cost) != bool(table.default)
    )
    spelled = [",".join(map(str, row)) for row in rows]
    tuples = " ".join(spelled) if len(domains) == 1 else "".join(f"({row})" for row in spelled)
    tag = "supports" if table.default else "conflicts"
    return f"<extension{head}> <list> {variables} </list> <{tag}> {tuples} </{tag}> </extension>"


_LARGEST_VALUE = 2**30
_MOST_CELLS = 4_000_000


class Formula(NamedTuple):
    """The table's entry is the constant, plus each item times its coefficient."""

    constant: int
    coefficients: dict[str, int]  # by item


def formula_of(table: Table, domains: Sequence[Domain]) -> Formula:
    """A line, a product or a comparison if it is one, and otherwise a condition for each entry."""
    if not domains:
        return Formula(table.cost(()), {})
    if _is_numeric(domains):
        entries = table.dense().costs
        least, most = int(entries.min()), int(entries.max())
        if found := _polynomial(table, domains):
            return found
        is_most = entries == most
        if (is_most | (entries == least)).all() and (test := _comparison(is_most, domains)):
            return Formula(least, {test: most - least})
    return _by_entry(table.sparse(), domains)


def comparison_of(table: Table, domains: Sequence[Domain]) -> str | None:
    """The comparison that holds just where the table has no cost, if there is one."""
    return _comparison(table.dense().costs == 0, domains) if _is_numeric(domains) else None


def _is_numeric(domains: Sequence[Domain]) -> bool:
    """Whether it has one or two variables, and NumPy can compute with all their values."""
    if len(domains) > 2 or prod(map(len, domains)) > _MOST_CELLS or any(map(is_symbolic, domains)):
        return False
    return all(abs(int(value)) < _LARGEST_VALUE for domain in domains for value in domain)


def _polynomial(table: Table, domains: Sequence[Domain]) -> Formula | None:
    """As a + b x, or as a + b x y."""
    values = np.array(domains[0]) if len(domains) == 1 else np.multiply.outer(*domains)
    line = line_through(values, table.dense().costs)
    if not line or line[0].denominator > 1:
        return None
    return Formula(int(line[1]), {"{0}" if len(domains) == 1 else "mul({0},{1})": int(line[0])})


def _comparison(holds: Flags, domains: Sequence[Domain]) -> str | None:
    """Of a variable with a number, or of one variable with the other plus a number."""
    if holds.all() or not holds.any():
        return None
    gap = np.array(domains[0]) if len(domains) == 1 else np.subtract.outer(*domains)
    least, most, missed = gap[holds].min(), gap[holds].max(), gap[~holds][0]
    for operator, number, guess in [
        ("eq", least, gap == least),
        ("ne", missed, gap != missed),
        ("le", most, gap <= most),
        ("ge", least, gap >= least),
    ]:
        if np.array_equal(guess, holds):
            other = f"add({{1}},{number})" if number else "{1}"
            return f"{operator}({{0}},{number if len(domains) == 1 else other})"
    return None


def _by_entry(table: SparseTable, domains: Sequence[Domain]) -> Formula:
    rows_of: dict[int, list[list[int | str]]] = {}
    for row, entry in table.exceptions.items():
        values = [domain[position] for domain, position in zip(domains, row, strict=True)]
        rows_of.setdefault(entry, []).append(values)
    conditions = {_one_of(rows): entry - table.default for entry, rows in rows_of.items()}
    return Formula(table.default, conditions)


def _one_of(rows: Sequence[Sequence[int | str]]) -> str:
    """The condition that the variables form one of these tuples, which are in order."""
    cases = []
    for start, alike in groupby(rows, lambda row: row[:-1]):
        tests = [f"eq({{{place}}},{value})" for place, value in enumerate(start)]
        name, ends = f"{{{len(start)}}}", [str(row[-1]) for row in alike]
        last = f"eq({name},{ends[0]})" if len(ends) == 1 else f"in({name},set({','.join(ends)}))"
        cases.append(joined("and", [*tests, last]))
    return joined("or", cases)


_LARGEST = 2**31 - 1
_OPPOSITE = {"eq": "ne", "ge": "lt", "le": "gt", "in": "notin"}


@dataclass
class WrittenVariables:
    """The variables as the file has them, and the formulas that have been found for tables."""

    ids: Sequence[str]
    domains: Sequence[Domain]
    _formulas: dict[Hashable, Formula] = field(default_factory=dict)

    def formula(self, scope: Sequence[int], table: Table) -> Formula:
        domains = [self.domains[x] for x in scope]
        key = table, *map(id, domains)  # Equal domains are one object.
        if key not in self._formulas:
            self._formulas[key] = formula_of(table, domains)
        return self._formulas[key]

    def tautology(self) -> str:
        """A condition that always holds."""
        x = next(x for x, domain in enumerate(self.domains) if not is_symbolic(domain))
        return f"ge({self.ids[x]},{min(self.domains[x])})"


class Total:
    def __init__(self, variables: WrittenVariables) -> None:
        self._variables = variables
        self.constant = 0
        self._coefficients = defaultdict[str, int](int)  # by item

    def add_table(self, scope: Sequence[int], table: Table, factor: int = 1) -> None:
        formula = self._variables.formula(scope, table)
        self.constant += factor * formula.constant
        ids = [self._variables.ids[x] for x in scope]
        for item, coefficient in formula.coefficients.items():
            self._coefficients[item.format(*ids)] += factor * coefficient

    def add_sum(self, scope: Sequence[int], total: Sum) -> None:
        """What it costs: its weight, where it is violated."""
        inner, bounds = _total_and_bounds(scope, total, self._variables)
        products = [item if c == "1" else f"mul({item},{c})" for item, c in inner._items().items()]
        if total.is_inverted:
            self.constant += total.weight
        for operator, bound in bounds.items():  # No two fail at once.
            fails = f"{_OPPOSITE[operator]}({joined('add', products)},{bound})"
            self._coefficients[fails] += -total.weight if total.is_inverted else total.weight

    def objective(self, objective: Objective) -> str:
        """For a total of costs, which it brings to the objective's units."""
        # A list holds no constants, so that becomes a condition that is always true.
        self._coefficients[self._variables.tautology()] += self.constant + objective.offset
        for item, cost in self._coefficients.items():
            self._coefficients[item], rest = divmod(objective.sign * cost, objective.scale)
            if rest:
                raise Refusal(
                    "XCSP3 has only whole numbers, and the objective has decimals. "
                    f"Multiply it, and any weights, by {objective.scale:,}."
                )
        return f'<{objective.sense} type="sum"> {self._lists()} </{objective.sense}>'

    def constraint(self, condition: str, head: str = "") -> str:
        return f"<sum{head}> {self._lists()} <condition> ({condition}) </condition> </sum>"

    def at_most(self, limit: int) -> str:
        return self.constraint(f"le,{_in_32_bits(limit - self.constant)}")

    def _items(self) -> dict[str, str]:
        """At least one, each with its coefficient. They leave out the constant."""
        items = {item: _in_32_bits(c) for item, c in self._coefficients.items() if c}
        return items or {self._variables.tautology(): "0"}

    def _lists(self) -> str:
        items = self._items()
        listed = f"<list> {' '.join(items)} </list>"
        if set(items.values()) == {"1"}:
            return listed
        return f"{listed} <coeffs> {' '.join(items.values())} </coeffs>"


def sum_constraint(scope: Sequence[int], total: Sum, variables: WrittenVariables, head: str) -> str:
    inner, bounds = _total_and_bounds(scope, total, variables)
    operator = "in" if len(bounds) > 1 else next(iter(bounds))
    operator = _OPPOSITE[operator] if total.is_inverted else operator
    return inner.constraint(f"{operator},{'..'.join(bounds.values())}", head)


def _total_and_bounds(
    scope: Sequence[int], total: Sum, variables: WrittenVariables
) -> tuple[Total, dict[str, str]]:
    """A sum's terms, and by operator the one or two bounds on their items."""
    inner = Total(variables)
    for places, table, factor in total.terms:
        inner.add_table([scope[place] for place in places], table, factor)
    least, most = reach_of(total.terms)
    if total.low > total.high:  # No total is within, and XCSP3 has no empty range.
        bounds = {"ge": most + 1}
    elif total.high >= most:
        bounds = {"ge": total.low}
    elif total.low <= least:
        bounds = {"le": total.high}
    elif total.low == total.high:
        bounds = {"eq": total.low}
    else:
        bounds = {"ge": total.low, "le": total.high}
    return inner, {name: _in_32_bits(bound - inner.constant) for name, bound in bounds.items()}


def _in_32_bits(number: int) -> str:
    if abs(number) > _LARGEST:
        raise Refusal(f"XCSP3's tools hold a number in 32 bits, and a sum needs {number:,}.")
    return str(number)
