"""Writes XCSP3: a CSP if every cost is 1 or every cost is hard, and otherwise a COP."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from csplab.formats.text import write_text
from csplab.formats.xcsp3 import totals
from csplab.formats.xcsp3.totals import (
    Total,
    WrittenVariables,
    comparison_of,
    is_symbolic,
    sum_constraint,
)
from csplab.model.network.network import (
    IN_OBJECTIVE,
    UNNAMED,
    CostFunction,
    Domain,
    Network,
    arrays_of,
    labels_of,
)
from csplab.model.network.objective import Objective
from csplab.model.network.sums import Sum
from csplab.model.network.tables import DenseTable, SparseTable, Table
from csplab.system.errors import Refusal

_log = logging.getLogger(__name__)


def write(network: Network, path: Path) -> None:
    if not network.variables:
        raise Refusal("XCSP3 needs a variable.")
    writer = _Writer(network)
    if not writer.objective and writer.costs == {network.top}:
        _log.warning(
            f"{path}: XCSP3 has no hard costs, so each constraint will read back as cost 1."
        )
    if writer.numbers_symbols:
        _log.warning(
            f"{path}: XCSP3 has no symbols in sums and objectives, so each is written as its "
            "position in its domain, from 0."
        )
    write_text(path, list(writer.lines()))


def written_names(network: Network) -> list[str]:
    return _Writer(network).ids


class _Writer:
    def __init__(self, network: Network) -> None:
        arrays, top = arrays_of(network), network.top
        self._network, self._top = network, top
        tables = {table for _, table in network.functions if not isinstance(table, Sum)}
        self._sparse = {table: table.sparse() for table in tables}
        costs = {cost for table in self._sparse.values() for cost in _entries(table)}
        costs.update(arrays.sum_functions.weight.tolist())
        self.costs = {min(cost, top) for cost in costs} - {0}
        is_unweighted = self.costs == {1} and top > len(network.functions)
        self.objective = arrays.objective
        if not self.objective and not is_unweighted and not self.costs <= {top}:
            self.objective = Objective("minimize", 1, 0)

        self._has_totals = bool(self.objective or len(arrays.sum_functions))
        self._domains = [domain for _, domain in network.variables]
        self.numbers_symbols = self._has_totals and self._computes_with_symbols()
        if self.numbers_symbols:
            numbered = [
                tuple(range(len(domain))) if all(isinstance(v, str) for v in domain) else domain
                for domain in arrays.domains
            ]
            self._domains = [numbered[number] for number in arrays.domain_of.tolist()]
        # In an expression, a variable could be taken for an operator.
        self.ids = totals.unused_ids(arrays.names, set(totals.KEYWORDS if self._has_totals else ()))
        self._taken = {*totals.KEYWORDS, *self.ids}
        self._variables = WrittenVariables(self.ids, self._domains)

    def _computes_with_symbols(self) -> bool:
        """XCSP3's tools take symbols only in a constraint's table, and not beside numbers."""
        symbolic = {x for x, domain in enumerate(self._domains) if is_symbolic(domain)}
        if len(symbolic) == len(self._domains):
            return True
        for scope, table in self._network.functions:
            if symbolic.isdisjoint(scope):
                continue
            if isinstance(table, Sum) or not symbolic.issuperset(scope):
                return True
            if self.objective and any(0 < c < self._top for c in _entries(self._sparse[table])):
                return True
        return False

    def lines(self) -> Iterator[str]:
        yield f'<instance format="XCSP3" type="{"COP" if self.objective else "CSP"}">'
        yield "  <variables>"
        yield from _indented(map(totals.variable, self.ids, self._domains), 2)
        yield "  </variables>\n  <constraints>"
        yield from _indented(self._constraints(), 2)
        if not self.objective:
            yield "  </constraints>\n</instance>"
            return
        total, most = self._soft_total()
        if most >= self._top:
            yield f"    {total.at_most(self._top - 1)}"
        yield "  </constraints>\n  <objectives>"
        yield f"    {total.objective(self.objective)}"
        yield "  </objectives>\n</instance>"

    def _soft_total(self) -> tuple[Total, int]:
        """All the costs that are not hard, and a bound on what they add up to."""
        total, most, top = Total(self._variables), 0, self._top
        soft = {table: _part(sparse, top, is_hard=False) for table, sparse in self._sparse.items()}
        for scope, table in self._network.functions:
            if not isinstance(table, Sum):
                total.add_table(scope, soft[table])
                most += soft[table].largest
            elif table.weight < top:
                total.add_sum(scope, table)
                most += table.weight
        return total, most

    def _constraints(self) -> Iterator[str]:
        """Beside an objective, only what is hard. Functions that share a name form a block."""
        functions, top = self._network.functions, self._top
        labels = labels_of(self._network)
        parts = self._sparse
        if self.objective:
            parts = {table: _part(sparse, top, is_hard=True) for table, sparse in parts.items()}
        by_label: dict[int, list[CostFunction]] = {UNNAMED: []}
        for (scope, table), label in zip(functions, labels.name_of.tolist(), strict=True):
            if table.largest >= top if self.objective else _is_stated(table):
                part = table if isinstance(table, Sum) else parts[table]
                label = UNNAMED if label == IN_OBJECTIVE else label
                by_label.setdefault(label, []).append(CostFunction(scope, part))
        yield from self._elements(by_label.pop(UNNAMED))
        names = [labels.names[label] for label in by_label]
        if names:  # XCSP3's tools give these ids to the constraints that have none.
            self._taken.update(f"c_{number}" for number in range(len(functions) + 1))
        ids = totals.unused_ids(names, self._taken)
        for name, named in zip(ids, by_label.values(), strict=True):
            if len(named) == 1:
                yield from self._elements(named, f' id="{name}"')
            else:
                yield from (f'<block id="{name}">', *_indented(self._elements(named)), "</block>")

    def _elements(self, functions: Sequence[CostFunction], head: str = "") -> Iterator[str]:
        """Tables that are alike form a group."""
        groups: dict[tuple[Table, tuple[int, ...]], list[tuple[int, ...]]] = {}
        for scope, table in functions:
            if isinstance(table, Sum):
                continue
            if not scope:  # XCSP3 has no constraint without variables.
                scope, table = (0,), DenseTable([table.cost(())] * len(self._domains[0]))
            groups.setdefault((table, tuple(id(self._domains[x]) for x in scope)), []).append(scope)
        for (table, _), scopes in groups.items():
            if self._has_totals and 0 not in _entries(table.sparse()):
                # XCSP3's checker fails on a table or an expression that nothing satisfies.
                yield from [Total(self._variables).constraint("eq,1", head)] * len(scopes)
                continue
            lists = [[self.ids[x] for x in scope] for scope in scopes]
            domains = [self._domains[x] for x in scopes[0]]
            if len(lists) == 1:
                yield self._element(lists[0], table, domains, head)
            else:
                parameters = [f"%{index}" for index in range(len(domains))]
                yield "<group>"
                yield f"  {self._element(parameters, table, domains)}"
                yield from (f"  <args> {' '.join(arguments)} </args>" for arguments in lists)
                yield "</group>"
        for scope, table in functions:
            if isinstance(table, Sum):
                yield sum_constraint(scope, table, self._variables, head)

    def _element(self, ids: list[str], table: Table, domains: list[Domain], head: str = "") -> str:
        """A CSP of tables is written as tables alone, which any solver reads."""
        if self._has_totals and (comparison := comparison_of(table, domains)):
            return f"<intension{head}> {comparison.format(*ids)} </intension>"
        return totals.extension(" ".join(ids), table.sparse(), domains, head)


def _is_stated(table: Table | Sum) -> bool:
    """In a CSP, a sum that has no weight would read back as costing 1."""
    return not isinstance(table, Sum) or table.weight > 0


def _entries(table: SparseTable) -> set[int]:
    return {table.default, *table.exceptions.values()}


def _part(table: SparseTable, top: int, is_hard: bool) -> SparseTable:
    """With only its hard costs, or only its soft ones."""

    def kept(cost: int) -> int:
        return min(cost, top) if (cost >= top) == is_hard else 0

    exceptions = {row: kept(cost) for row, cost in table.exceptions.items()}
    return SparseTable(table.shape, kept(table.default), exceptions)


def _indented(lines: Iterable[str], levels: int = 1) -> Iterator[str]:
    return ("  " * levels + line for line in lines)
