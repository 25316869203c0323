"""The cost function network, which is the form of every discrete problem."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, starmap
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.model.network import ragged
from csplab.model.network.objective import Objective
from csplab.model.network.ragged import Array, Flags, Numbers
from csplab.model.network.substitution import Substitution, repeat_a_variable, substitute
from csplab.model.network.sums import NO_SUMS, StatedSum, Sum, SumFunctions
from csplab.model.network.table_set import TableFunctions
from csplab.model.network.tables import MAX_COST, Table
from csplab.model.stated.expressions import Expression
from csplab.system.clock import building_a_view


class PublicArrays(NamedTuple):
    """A network as read-only NumPy arrays of one dimension. A Numba function can take it whole.

    The tables are those of `Network.functions`, in that order, and then the terms of the sums. Each
    has an *entry* for an assignment. Before `term_start[0]`, that entry is the function's cost.

    Attributes:
        sizes: By variable, how many values it has.
        scope_start: Table t is over the variables `scopes[scope_start[t] : scope_start[t + 1]]`.
        scopes: The variables of all the tables, end to end.
        strides: Beside `scopes`. A dense table's entry is at `entry_start[t]`, plus the sum of each
            variable's value times its stride. A sparse table's strides are 0.
        entry_start: By table, where its entries begin. Equal tables may share them.
        entries: Of every tuple of a dense table, and of each tuple that a sparse one lists.
        default: By table, -1 if it is dense, and otherwise the entry of the tuples not listed.
        tuple_count: By table, how many tuples it lists. A dense one lists none.
        tuple_start: By table, where they begin. Tuple k has the entry at `entry_start[t] + k`.
        tuples: The values of the listed tuples, end to end. Each table's are in ascending order.
        term_start: Sum s has the tables from `term_start[s]` up to `term_start[s + 1]`. They are
            all dense, and its total adds up their entries, each times its factor.
        factor: By table. It is 1 for one that is no term.
        low: By sum, the least total within its bounds.
        high: By sum, the greatest.
        weight: By sum, what it costs if its total is outside the bounds.
        is_inverted: By sum, whether it costs that within the bounds instead.
    """

    sizes: Numbers
    scope_start: Numbers
    scopes: Numbers
    strides: Numbers
    entry_start: Numbers
    entries: Numbers
    default: Numbers
    tuple_count: Numbers
    tuple_start: Numbers
    tuples: NDArray[np.int32]
    term_start: Numbers
    factor: Numbers
    low: Numbers
    high: Numbers
    weight: Numbers
    is_inverted: Flags


def public_arrays(sizes: Numbers, functions: TableFunctions, sums: SumFunctions) -> PublicArrays:
    joined = functions.followed_by(replace(sums.terms, tables=sums.terms.tables.made_dense()))
    tables, table_of = joined.tables, joined.table_of
    strides = tables.dense_strides * tables.is_dense.repeat(tables.arity)
    arrays = PublicArrays(
        sizes=sizes,
        scope_start=joined.first_member,
        scopes=joined.member,
        strides=strides[joined.axes()],
        entry_start=tables.first_cost[table_of],
        entries=tables.costs,
        default=tables.default[table_of],
        tuple_count=tables.rows[table_of],
        tuple_start=tables.first_position[table_of],
        tuples=tables.positions,
        term_start=len(functions) + sums.first_term,
        factor=np.concatenate([np.ones(len(functions), np.int64), sums.factor]),
        low=sums.low,
        high=sums.high,
        weight=sums.weight,
        is_inverted=sums.is_inverted,
    )
    return PublicArrays._make(map(_read_only, arrays))


def _read_only(array: Any) -> Array:
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


Value = int | str
Domain = tuple[Value, ...]

Assignment = Sequence[int]
"""For each variable, the position of its value in its domain."""


class Variable(NamedTuple):
    name: str
    domain: Domain


class CostFunction(NamedTuple):
    """One constraint as it was stated. `scope` holds positions of variables."""

    scope: tuple[int, ...]
    table: Table | Sum


UNNAMED, IN_OBJECTIVE = -1, -2


class Labels(NamedTuple):
    """What the user calls each function. No search sees this, so it is no part of the hash."""

    names: Sequence[str]
    name_of: Numbers  # by function, or UNNAMED, or IN_OBJECTIVE for a term of the objective


@dataclass(frozen=True, eq=False)
class NetworkArrays:
    """What a network consists of. No two of its domains are equal, and no two of its tables.

    Functions are held by kind, and code that reads them names the kind that it handles. Where they
    are numbered together, the tables come first.
    """

    names: Sequence[str]
    domains: Sequence[Domain]
    domain_of: Numbers  # by variable
    table_functions: TableFunctions
    top: int
    sum_functions: SumFunctions = NO_SUMS
    objective: Objective | None = None
    labels: Labels | None = None
    definitions: Sequence[Expression] = ()  # of the last variables, which are auxiliary
    is_rounded: bool = False  # whether its costs are only near those that were written

    @property
    def declared(self) -> int:
        """How many variables the user declared."""
        return len(self.names) - len(self.definitions)

    @cached_property
    def sizes(self) -> Numbers:
        """By variable: how many values it has."""
        return np.array(list(map(len, self.domains)), np.int64)[self.domain_of]

    @property
    def soft_total(self) -> int:
        """Of each function's greatest soft cost. No allowed assignment costs more."""
        functions, weights = self.table_functions, self.sum_functions.weight
        largest = functions.tables.largest_below(self.top)[functions.table_of]
        return int(sum(largest.tolist()) + sum(weights[weights < self.top].tolist()))


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Network:
    """A discrete problem: variables, and functions whose costs add up.

    `csplab.load`, `csplab.build` and `csplab.generate` make one. An assignment gives each variable
    the position of a value in its domain, from 0. It is forbidden if it costs `top` or more.

    Args:
        variables: Pairs of a name and a tuple of values.
        functions: Pairs of a scope and a table, as in another network's `functions`.
        top: The least total cost that is forbidden.

    Raises:
        ValueError: If a name or a value is repeated, or a table does not fit its scope.
    """

    if TYPE_CHECKING:  # No field, since a subclass may work it out on request.

        @property
        def _arrays(self) -> NetworkArrays: ...

    def __init__(
        self, variables: Iterable[Variable], functions: Iterable[CostFunction], top: int = MAX_COST
    ) -> None:
        variables = tuple(variables)
        names, domains = [name for name, _ in variables], [domain for _, domain in variables]
        distinct, domain_of = _distinct_domains(domains, np.arange(len(domains)))
        if not 1 <= top <= MAX_COST:
            raise ValueError(f"top must lie between 1 and {MAX_COST}")
        _check_variables(names, distinct, domain_of)
        size_of = dict(enumerate(map(len, domains)))
        scopes, tables, sums = [], [], []
        for given, table in functions:
            _check_scope(scope := tuple(given), table.shape, size_of)
            if isinstance(table, Sum):
                terms = [t._replace(scope=tuple(scope[p] for p in t.scope)) for t in table.terms]
                sums.append(
                    StatedSum(terms, table.low, table.high, table.weight, table.is_inverted)
                )
            else:
                scopes.append(scope)
                tables.append(table)
        parts = names, distinct, domain_of, TableFunctions.of(scopes, tables), top
        object.__setattr__(self, "_arrays", NetworkArrays(*parts, SumFunctions.of(sums)))

    @property
    def top(self) -> int:
        """The least total cost that is forbidden."""
        return self._arrays.top

    @property
    def domain_sizes(self) -> list[int]:
        """How many values each variable has."""
        return list(self._arrays.sizes.tolist())

    @cached_property
    @building_a_view("variables")
    def variables(self) -> tuple[Variable, ...]:
        """Each has a `name`, and a `domain`, which is a tuple of values."""
        arrays = self._arrays
        domains = map(arrays.domains.__getitem__, arrays.domain_of.tolist())
        return tuple(map(Variable, arrays.names, domains))

    @cached_property
    @building_a_view("functions")
    def functions(self) -> tuple[CostFunction, ...]:
        """Each has a `scope` of variables, and a `table` whose `cost` takes their values."""
        arrays = self._arrays
        views = chain(arrays.table_functions.views(), arrays.sum_functions.views(arrays.sizes))
        return tuple(starmap(CostFunction, views))

    @cached_property
    @building_a_view("arrays")
    def arrays(self) -> PublicArrays:
        """The functions as read-only NumPy arrays. `help(problem.arrays)` explains each."""
        arrays = self._arrays
        return public_arrays(arrays.sizes, arrays.table_functions, arrays.sum_functions)

    def describe(self) -> str:
        """Its numbers of variables and constraints, in words."""
        constraints = np.count_nonzero(labels_of(self).name_of != IN_OBJECTIVE)
        return f"{self._arrays.declared:,} variables, {constraints:,} constraints"


def _check_variables(names: Sequence[str], domains: Sequence[Domain], domain_of: Numbers) -> None:
    if len(set(names)) < len(names):
        raise ValueError("two variables have the same name")
    for number, domain in enumerate(domains):
        if not domain or len(set(domain)) < len(domain):
            name = names[(domain_of == number).argmax()]
            raise ValueError(f"the domain of {name} is empty or repeats a value")


def _check_scope(scope: tuple[int, ...], shape: tuple[int, ...], size_of: dict[int, int]) -> None:
    sizes = tuple(map(size_of.get, scope))
    if None in sizes or len(set(scope)) < len(scope):
        raise ValueError(f"the scope {scope} repeats a variable or names an unknown one")
    if sizes != shape:
        raise ValueError(f"a table of {shape} does not fit the scope {scope}")


def network_from_arrays(
    names: Sequence[str],
    domains: Sequence[Domain],
    domain_of: Array,
    functions: TableFunctions,
    top: int,
    sums: SumFunctions = NO_SUMS,
    has_equal_tables: bool = True,
    **others: Any,
) -> Network:
    """For csplab's readers, which vouch for the parts. A scope may repeat a variable.

    `others` are the further fields of `NetworkArrays`.
    """
    domains, domain_of = _distinct_domains(domains, np.asarray(domain_of, np.int64))
    first_member, member, table_of = (
        np.ascontiguousarray(numbers, np.int64)
        for numbers in (functions.first_member, functions.member, functions.table_of)
    )
    functions = TableFunctions(first_member, member, table_of, functions.tables)
    sizes = NetworkArrays(names, domains, domain_of, functions, top).sizes
    if repeat_a_variable(sums.terms.first_member, sums.terms.member).any():
        sums = sums.with_terms(substitute(sums.terms, Substitution.identity(sizes)))
    if repeat_a_variable(first_member, member).any():
        functions = substitute(functions, Substitution.identity(sizes))
        has_equal_tables = True
    own = functions.with_distinct_tables() if has_equal_tables else functions.with_own_tables()
    arrays = NetworkArrays(names, domains, domain_of, own, top, sums, **others)
    object.__setattr__(network := object.__new__(Network), "_arrays", arrays)
    return network


def arrays_of(network: Network) -> NetworkArrays:
    """For csplab's own code. It is no attribute, since all of those are promised to users."""
    return network._arrays


def labels_of(network: Network) -> Labels:
    """With every function UNNAMED, if the network has no labels."""
    arrays = network._arrays
    count = len(arrays.table_functions) + len(arrays.sum_functions)
    return arrays.labels or Labels((), np.full(count, UNNAMED))


def has_sums(network: Network) -> bool:
    return len(network._arrays.sum_functions) > 0


def _distinct_domains(
    domains: Sequence[Domain], domain_of: Numbers
) -> tuple[list[Domain], Numbers]:
    """Those that are used. Most repeats are one object, which spares hashing their values."""
    identities = np.fromiter(map(id, domains), np.uint64, len(domains))
    example, object_of = ragged.distinct_keys(identities[domain_of])
    number_of: dict[Domain, int] = {}
    numbers = [
        number_of.setdefault(tuple(domains[index]), len(number_of))
        for index in domain_of[example].tolist()
    ]
    return list(number_of), np.array(numbers, np.int64)[object_of]


def least_top(network: Network) -> int:
    """The least top that forbids the same: at most one more than all the soft costs together."""
    return min(network.top, 1 + network._arrays.soft_total)
