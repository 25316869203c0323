"""Writes our own `.yaml`, which holds any network."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path

from csplab.formats.infix.writer import condition, decimal, linear
from csplab.formats.text import write_text
from csplab.formats.yaml.document import flow
from csplab.model.network.builder import HARD, counts_up
from csplab.model.network.network import IN_OBJECTIVE, Domain, Network, arrays_of, labels_of
from csplab.model.network.objective import Objective
from csplab.model.network.sums import Sum, Term
from csplab.model.network.tables import Table

_Scope = Sequence[int]


def write(network: Network, path: Path) -> None:
    write_text(path, _Writer(network).lines())


class _Writer:
    def __init__(self, network: Network) -> None:
        self._network, self._objective = network, arrays_of(network).objective
        # A table is written once, under an anchor that later uses refer to.
        self._anchors: dict[Hashable, tuple[int, str]] = {}

    def lines(self) -> Iterator[str]:
        network, labels, objective = self._network, labels_of(self._network), self._objective
        if network.top != HARD:
            yield f"top: {decimal(objective.exact(network.top)) if objective else network.top}"
        yield "variables:" if network.variables else "variables: {}"
        for name, domain in network.variables:
            yield f"  {flow(name)}: {_domain(domain)}"
        terms: list[tuple[_Scope, Table]] = []
        constraints: list[tuple[tuple[int, ...], Table | Sum, list[str]]] = []
        for (scope, table), label in zip(network.functions, labels.name_of.tolist(), strict=True):
            if objective and label == IN_OBJECTIVE and not isinstance(table, Sum):
                terms.append((scope, table))
            else:
                keys = [f"name: {flow(labels.names[label])}"] if label >= 0 else []
                constraints.append((scope, table, keys))
        if objective:
            yield from self._objective_lines(objective, terms)
        yield "constraints:"
        for scope, table, keys in constraints:
            if isinstance(table, Sum):
                yield from self._sum(scope, table, keys)
            else:
                yield from self._entry("  ", scope, table, self._cost, keys)

    def _objective_lines(
        self, objective: Objective, tables: Sequence[tuple[_Scope, Table]]
    ) -> Iterator[str]:
        unary = [
            Term(tuple(scope), table.dense())
            for scope, table in tables
            if len(scope) == 1 and table.largest < self._network.top
        ]
        unit = Fraction(objective.sign, objective.scale)
        if len(unary) == len(tables) and (form := linear(unary, self._network.variables, unit)):
            text, constant = form[0], decimal(objective.exact(0) + form[1])
            text += "" if constant == "0" else f" + {constant}"
            yield f"{objective.sense}: {flow(text) if unary else constant}"
            return
        yield f"{objective.sense}:\n  terms:\n    - {decimal(objective.exact(0))}"
        contribution = partial(self._cost, sign=objective.sign)
        for scope, table in tables:
            yield from self._entry("    ", scope, table, contribution, [])

    def _sum(self, scope: _Scope, total: Sum, keys: list[str]) -> Iterator[str]:
        keys = [*keys, f"weight: {self._cost(total.weight)}"]
        if text := condition(total, [self._network.variables[x] for x in scope]):
            keys.append(f"expr: {flow(text)}")
        else:
            keys += [f"from: {total.low}", f"to: {total.high}"]
            keys += ["outside: true"] if total.is_inverted else []
            keys.append("terms:" if total.terms else "terms: []")
        yield "  - " + "\n    ".join(keys)
        for places, table, factor in () if text else total.terms:
            own = [f"factor: {factor}"] if factor != 1 else []
            yield from self._entry("      ", [scope[p] for p in places], table, str, own)

    def _entry(
        self, indent: str, scope: _Scope, table: Table, cost: Callable[[int], str], keys: list[str]
    ) -> Iterator[str]:
        variables = [self._network.variables[x] for x in scope]
        keys = [*keys, f"scope: {flow([name for name, _ in variables])}"]
        domains = tuple(domain for _, domain in variables)
        if known := self._anchors.get((table, domains, cost)):
            keys += [f"default: {known[1]}"] * (known[1] != "0")
            yield f"{indent}- {{{', '.join(keys)}, costs: *table{known[0]}}}"
            return
        default, costs = _listing(table, domains, cost, f"{indent}    ")
        self._anchors[table, domains, cost] = len(self._anchors) + 1, default
        keys += [f"default: {default}", f"costs: &table{len(self._anchors)} {costs}"]
        yield f"{indent}- " + f"\n{indent}  ".join(keys)

    def _cost(self, cost: int, sign: int = 1) -> str:
        scale = self._objective.scale if self._objective else 1
        return "hard" if cost >= self._network.top else decimal(Fraction(sign * cost, scale))


def _domain(domain: Domain) -> str:
    is_range = len(domain) > 3 and counts_up(domain)
    return f"{{from: {domain[0]}, to: {domain[-1]}}}" if is_range else flow(domain)


def _listing(
    table: Table, domains: tuple[Domain, ...], cost: Callable[[int], str], indent: str
) -> tuple[str, str]:
    """The default, and the other tuples."""
    sparse = table.sparse()
    rows = [
        ([domain[position] for domain, position in zip(domains, row, strict=True)], cost(value))
        for row, value in sparse.exceptions.items()
    ]
    if rows and all(isinstance(value, int) for domain in domains for value in domain):
        lines = (indent + " ".join([*map(str, row), text]) for row, text in rows)
        return cost(sparse.default), "\n".join(["|", *lines])
    lists = (", ".join([*map(flow, row), flow(t) if t == "hard" else t]) for row, t in rows)
    return cost(sparse.default), f"[{', '.join(f'[{items}]' for items in lists)}]"
