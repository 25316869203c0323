"""Puts a network together piece by piece, within the limits. One factor makes all costs whole."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from math import inf, lcm, prod
from typing import Any

import numpy as np

from csplab.model import limits
from csplab.model.network.network import (
    UNNAMED,
    Domain,
    Labels,
    Network,
    Value,
    network_from_arrays,
)
from csplab.model.network.objective import Objective, Sense
from csplab.model.network.ragged import Numbers
from csplab.model.network.sums import StatedSum, SumFunctions, Term, bounds_in_reach
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.model.network.tables import MAX_COST, DenseTable, SparseTable, Table, is_dense
from csplab.model.network.variables import Declarations
from csplab.model.stated.expressions import Expression
from csplab.system.errors import InputError, Refusal

Unit = int | Fraction
Weight = int | Fraction
"""What a violated constraint costs. `MAX_COST` is hard."""


class TooManyDigits(Refusal):
    """Costs that 64 bits cannot hold, though they might with fewer decimals."""


def cost_and_unit(weight: Weight) -> tuple[int, Unit]:
    """The weight as a table's entry, and what that counts for."""
    return (int(weight), 1) if weight.denominator == 1 else (1, weight)


def common_scale(numbers: Iterable[Unit]) -> int:
    """The least factor that makes them all whole."""
    scale = lcm(*{number.denominator for number in numbers})
    if scale >= MAX_COST:
        raise TooManyDigits(
            "the objective needs more decimals than 64 bits can hold. Round its numbers."
        )
    return scale


def scaled_table(table: Table, factor: Unit) -> Table:
    """With its soft costs multiplied by a whole factor."""
    if factor == 1:
        return table

    def scaled(cost: int) -> int:
        if cost == MAX_COST:
            return cost
        if (result := int(cost * factor)) >= MAX_COST:
            raise TooManyDigits(_too_large(f"a cost reaches {result:,}"))
        return result

    if isinstance(table, SparseTable):
        exceptions = {row: scaled(cost) for row, cost in table.exceptions.items()}
        return SparseTable(table.shape, scaled(table.default), exceptions)
    is_hard = table.costs == MAX_COST
    soft = np.where(is_hard, 0, table.costs)
    multiplier = int(factor) if scaled(int(soft.max())) else 0
    return DenseTable(np.where(is_hard, MAX_COST, soft * multiplier))


def require_total(total: Unit, units: Iterable[Unit]) -> None:
    """Refuses soft costs whose total could be taken for a hard one."""
    scale = common_scale(units)
    _require_steps(int(total * scale), scale)


def _require_steps(total: int, scale: int) -> None:
    if total >= MAX_COST:
        steps = f" steps of 1/{scale:,}" if scale > 1 else ""
        raise TooManyDigits(_too_large(f"the costs can add up to {total:,}{steps}"))


def _too_large(cause: str) -> str:
    return f"{cause}, which 64 bits cannot hold. Use smaller numbers, or fewer decimals."


def counts_up(domain: Domain) -> bool:
    """Whether it is a range of whole numbers, in order."""
    first = domain[0]
    return isinstance(first, int) and domain == tuple(range(first, first + len(domain)))


@dataclass
class FormulationCache:
    terms: dict[Hashable, tuple[DenseTable, Unit, Unit]] = field(default_factory=dict)
    auxiliaries: dict[Expression, Expression] = field(default_factory=dict)  # by definition
    large_tables: set[Hashable] = field(default_factory=set)  # the binary ones that were allowed
    large_tuples: int = 0


# What takes about as long to make and to preprocess. A part is a function, or a term of a sum.
_TUPLES_FOR_A_PART, _TUPLES_FOR_A_VALUE = 300, 40

HARD = MAX_COST
"""The cost of a forbidden tuple, in a network whose `top` is not stated."""


class Builder(Declarations):
    """With an objective, a soft cost says how much worse that gets, in the objective's units."""

    def __init__(self, most_work: float = inf) -> None:
        """It refuses to go past `most_work`, which is counted in tuples."""
        super().__init__()
        self._most_work = most_work
        self.sense: Sense | None = None  # A reader sets it before it adds any constraint.
        self.offset = Fraction(0)  # A constant cost, which may be negative or a decimal.
        self.label = UNNAMED  # What the next functions get: see `name_next`, or IN_OBJECTIVE.
        self.unit: Unit = 1  # What the soft costs of the next functions count for.
        self.given_scale = 1  # How many times too large all costs are given, to make them whole.
        self.is_rounded = False  # A reader sets it, if it has rounded the costs.
        self._scopes: list[Sequence[int]] = []
        self._table_of: list[int] = []
        self._number_of: dict[tuple[Table, Unit], int] = {}
        self._sums: list[tuple[StatedSum, Weight]] = []
        self._table_labels: list[int] = []
        self._sum_labels: list[int] = []
        self._constraint_names: list[str] = []
        self._definitions: list[Expression] = []
        self._tables: dict[Hashable, Table] = {}
        self._values = self._tuples = self._terms = 0
        self.cache = FormulationCache()

    def add_variables(self, names: Iterable[object], count: int, values: Sequence[Value]) -> None:
        """Nothing is expanded before it is known to fit."""
        size = max(0, values.stop - values.start) if isinstance(values, range) else len(values)
        limits.VARIABLES.check(count)
        limits.DOMAIN.check(size, "a domain")
        self._values += count * size
        limits.VALUES.check(self._values)
        super().add_variables(names, count, tuple(values))

    def domains(self, scope: Iterable[int]) -> tuple[Domain, ...]:
        return tuple([self.variables[x].domain for x in scope])

    def add_auxiliary(self, definition: Expression, values: Sequence[Value]) -> int:
        """A variable that names a value, such as a wide maximum. Users' solutions leave it out.

        The caller adds the hard constraints that hold it to its definition, so it has no choice.
        """
        name = f"aux{len(self._definitions) + 1}"
        while name in self:
            name = f"_{name}"
        self.add_variables([name], 1, values)
        self._definitions.append(definition)
        return len(self.variables) - 1

    def name_next(self, name: str | None) -> None:
        """Names the functions that are added from now on."""
        self.label = UNNAMED if name is None else len(self._constraint_names)
        if name is not None:
            self._constraint_names.append(name)

    def add(self, scope: Sequence[int], table: Table, unit: Unit = 1) -> None:
        """A variable may come more than once in the scope. Soft costs count `unit` times each."""
        self.expect_functions(1)
        self._scopes.append(tuple(scope))
        key = table, unit * self.unit
        self._table_of.append(self._number_of.setdefault(key, len(self._number_of)))
        self._table_labels.append(self.label)

    def add_shared(
        self, scope: Sequence[int], key: Hashable, make: Callable[[], Table], unit: Unit = 1
    ) -> None:
        self.add(scope, self.shared_table(scope, key, make), unit)

    def shared_table(self, scope: Sequence[int], key: Hashable, make: Callable[[], Table]) -> Table:
        """Calls `make` only for the first table with this key and these domains."""
        key = key, *map(id, self.domains(scope))  # Equal domains are one object.
        if key not in self._tables:
            self._tables[key] = make()
        return self._tables[key]

    def find_shared(self, scope: Sequence[int], key: Hashable) -> Table | None:
        return self._tables.get((key, *map(id, self.domains(scope))))

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Takes back the functions and variables that were added before a refusal."""
        lists: list[list[Any]] = [self._scopes, self._table_of, self._table_labels, self._sums]
        lists += [self._sum_labels, self._definitions, self.ranges, self.variables]
        lengths, known = list(map(len, lists)), len(self.cache.auxiliaries)
        counts = self._values, self._tuples, self._terms
        try:
            yield
        except Refusal:
            for name, _ in self.variables[lengths[-1] :]:
                del self._index_of[name]
            for items, length in zip(lists, lengths, strict=True):
                del items[length:]
            while len(self.cache.auxiliaries) > known:
                self.cache.auxiliaries.popitem()
            self._values, self._tuples, self._terms = counts
            raise

    def add_sum(
        self,
        terms: Sequence[Term],
        low: int | None,
        high: int | None,
        weight: Weight,
        is_inverted: bool = False,
    ) -> None:
        """See `Sum`. None is no bound."""
        self.expect_functions(1)
        self._terms += len(terms)
        limits.TERMS.check(self._terms)
        stated = StatedSum(terms, low, high, 0, is_inverted)
        bounds_in_reach(stated)  # While the reader still knows the place.
        self._sums.append((stated, weight if weight == HARD else weight * self.unit))
        self._sum_labels.append(self.label)

    def has_hard_constraint_on(self, variables: set[int]) -> bool:
        tables = [table for table, _ in self._number_of]
        functions = zip(self._scopes, self._table_of, strict=True)
        scopes = [scope for scope, table in functions if tables[table].largest == HARD]
        scopes += [t.scope for stated, weight in self._sums if weight == HARD for t in stated.terms]
        return not variables.isdisjoint(chain.from_iterable(scopes))

    def expect_functions(self, count: int) -> None:
        limits.FUNCTIONS.check(len(self._scopes) + len(self._sums) + count)
        self.expect_work(_TUPLES_FOR_A_PART * count)

    def expect_tuples(self, count: int, subject: str = "a constraint") -> None:
        limits.TABLE.check(count, subject)
        self._tuples += count
        limits.TABLES.check(self._tuples)
        self.expect_work(0)

    def expect_work(self, tuples: int) -> None:
        done = _TUPLES_FOR_A_PART * (len(self._scopes) + self._terms) + self._tuples
        if tuples + done + _TUPLES_FOR_A_VALUE * self._values > self._most_work:
            raise InputError("It takes too long to build.")

    def table(
        self, shape: Sequence[int], default: int, costs: Mapping[tuple[int, ...], int]
    ) -> Table:
        """In whichever form is the smaller."""
        if len(shape) <= 2:  # Algorithms tabulate these, so they have to fit.
            limits.TABLE.check(prod(shape), "a constraint")
            self._most_work -= prod(shape)
        if not is_dense(shape, len(costs)):
            return SparseTable(shape, default, costs)
        self.expect_tuples(prod(shape))
        dense = np.full(shape, default, np.int64)
        for row, cost in costs.items():
            dense[row] = cost
        return DenseTable(dense)

    def table_of_values(
        self, scope: Sequence[int], columns: Iterable[Sequence[Value]], cost: int, default: int
    ) -> Table:
        """Each row of the columns has the cost, unless it has a value outside its domain."""
        places = [{value: p for p, value in enumerate(domain)} for domain in self.domains(scope)]
        found = [map(place.get, column) for place, column in zip(places, columns, strict=False)]
        costs = {cell: cost for cell in zip(*found, strict=True) if None not in cell}
        return self.table(list(map(len, places)), default, costs)

    def dense_table(
        self, scope: Sequence[int], rows: Numbers, costs: Numbers | int, default: int
    ) -> Table | None:
        """The quick way for many rows of values, if each domain counts up by 1.

        None for any other, and if a row is outside the domains or has two costs.
        """
        domains = self.domains(scope)
        shape, firsts = tuple(map(len, domains)), [domain[0] for domain in domains]
        if not (scope and is_dense(shape, len(rows)) and all(map(counts_up, domains))):
            return None
        try:
            cells = np.ravel_multi_index(tuple((rows - np.array(firsts)).T), shape)
        except ValueError:
            return None
        (table := np.full(prod(shape), default, np.int64))[cells] = costs
        if not isinstance(costs, int) and (table[cells] != costs).any():
            return None
        self.expect_tuples(table.size)
        return DenseTable(table.reshape(shape))

    def network(self, top: int = HARD) -> Network:
        if not self.variables and not self._scopes:
            raise Refusal("there is no problem in it: it has no variables.")
        units = [unit for _, unit in self._number_of] + [weight for _, weight in self._sums]
        scale = common_scale([self.offset, *units])
        if scale > 1 and not self.sense:
            raise Refusal("costs have to be whole numbers, unless there is an objective.")
        # A table that is shared under several units has a copy for each.
        copied = [t for t, unit in self._number_of if unit * scale != 1]
        limits.TABLES.check(sum(t.costs.size for t in copied if isinstance(t, DenseTable)))
        tables = TableSet.of([scaled_table(t, unit * scale) for t, unit in self._number_of])
        sums = [
            stated._replace(weight=HARD if weight == HARD else int(weight * scale))
            for stated, weight in self._sums
        ]
        table_of = np.array(self._table_of, np.int64)
        if self.sense or sums or top == HARD:
            soft = tables.largest_below(MAX_COST)[table_of].tolist()
            _require_steps(sum(soft) + sum(own.weight for own in sums if own.weight != HARD), scale)
        name_of = np.array(self._table_labels + self._sum_labels, np.int64)
        return network_from_arrays(
            names=[name for name, _ in self.variables],
            domains=[domain for _, domain in self.variables],
            domain_of=np.arange(len(self.variables)),
            functions=TableFunctions.of_scopes(self._scopes, table_of, tables),
            top=top,
            has_equal_tables=self.sense is not None,
            sums=SumFunctions.of(sums),
            objective=self.sense
            and Objective(self.sense, scale * self.given_scale, int(self.offset * scale)),
            labels=Labels(self._constraint_names, name_of) if (name_of != UNNAMED).any() else None,
            definitions=tuple(self._definitions),
            is_rounded=self.is_rounded,
        )
