"""The cost function network, which is the form of every discrete problem."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from csplab.model.discrete import ragged, validation
from csplab.model.discrete.objective import Objective
from csplab.model.discrete.public_arrays import PublicArrays, public_arrays
from csplab.model.discrete.ragged import Array, Numbers
from csplab.model.discrete.substitution import Substitution, repeat_a_variable, substitute
from csplab.model.discrete.sums import NO_SUMS, StatedSum, Sum, SumFunctions
from csplab.model.discrete.table_functions import TableFunctions
from csplab.model.discrete.table_set import TableSet
from csplab.model.discrete.tables import MAX_COST, Table
from csplab.model.expressions import Expression
from csplab.system.clock import building_a_view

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

    _arrays: NetworkArrays

    def __init__(
        self, variables: Iterable[Variable], functions: Iterable[CostFunction], top: int = MAX_COST
    ) -> None:
        variables = tuple(variables)
        scopes, tables = [], []
        sums: list[StatedSum] = []
        for scope, table in functions:
            if isinstance(table, Sum):
                sums.append(validation.stated_sum(table, scope, variables))
            else:
                scopes.append(tuple(scope))
                tables.append(table)
        arrays = NetworkArrays(
            [name for name, _ in variables],
            *_distinct_domains([domain for _, domain in variables], np.arange(len(variables))),
            TableFunctions.of(scopes, tables),
            top,
            SumFunctions.of(sums),
        )
        if not 1 <= top <= MAX_COST:
            raise ValueError(f"top must lie between 1 and {MAX_COST}")
        validation.check_variables(arrays.names, arrays.domains, arrays.domain_of)
        validation.check_functions(arrays.table_functions, arrays.sizes)
        object.__setattr__(self, "_arrays", arrays)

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
        flat = self._arrays.table_functions
        tables = [flat.tables[number] for number in range(len(flat.tables))]
        member = flat.member.tolist()
        scopes = (tuple(member[start:end]) for start, end in pairwise(flat.first_member.tolist()))
        own_tables = map(tables.__getitem__, flat.table_of.tolist())
        sums = self._arrays.sum_functions.views(self._arrays.sizes)
        return (*map(CostFunction, scopes, own_tables), *map(CostFunction._make, sums))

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


def network_from_arrays(
    names: Sequence[str],
    domains: Sequence[Domain],
    domain_of: Array,
    first_member: Array,
    member: Array,
    table_of: Array,
    tables: TableSet,
    top: int,
    has_equal_tables: bool = True,
    *,
    sums: SumFunctions = NO_SUMS,
    objective: Objective | None = None,
    labels: Labels | None = None,
    definitions: Sequence[Expression] = (),
    is_rounded: bool = False,
) -> Network:
    """For csplab's readers, which vouch for the parts. A scope may repeat a variable."""
    domains, domain_of = _distinct_domains(domains, np.asarray(domain_of, np.int64))
    first_member, member, table_of = (
        np.ascontiguousarray(numbers, np.int64) for numbers in (first_member, member, table_of)
    )
    functions = TableFunctions(first_member, member, table_of, tables)
    sizes = NetworkArrays(names, domains, domain_of, functions, top).sizes
    if repeat_a_variable(sums.terms.first_member, sums.terms.member).any():
        sums = sums.with_terms(substitute(sums.terms, Substitution.identity(sizes)))
    if repeat_a_variable(first_member, member).any():
        functions = substitute(functions, Substitution.identity(sizes))
        has_equal_tables = True
    functions = (
        functions.with_distinct_tables() if has_equal_tables else functions.with_own_tables()
    )
    network = object.__new__(Network)
    arrays = NetworkArrays(
        names, domains, domain_of, functions, top, sums, objective, labels, definitions, is_rounded
    )
    object.__setattr__(network, "_arrays", arrays)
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
    arrays, top = arrays_of(network), network.top
    functions, weights = arrays.table_functions, arrays.sum_functions.weight
    largest = functions.tables.largest_below(top)[functions.table_of]
    return min(top, 1 + int(sum(largest.tolist())) + int(sum(weights[weights < top].tolist())))
