"""A network laid out for the ledger.

Unlike `row_layout`, it keeps the constraints apart, and numbers them as `Network.functions` does.
A *cell* is one value of one variable. A table is *indexed*, so that a move looks up its entries, or
*listed*, so that a move visits only the tuples that hold one of its two cells.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.neighbors import all_scopes
from csplab.engines.packing.prices import Prices, price
from csplab.model.network import ragged
from csplab.model.network.network import Network, NetworkArrays, arrays_of
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.system.machine import require_memory

Indices = NDArray[np.int32]

LISTED = -1
"""Stands for the start of a table that is not indexed."""

_LOOKUPS_PER_TUPLE = 3  # What visiting a listed tuple costs, in entries that are looked up.
_LARGEST_TO_INDEX = 2**16  # Cells of a table that was stated as a listing.
_MOST_LISTED = 2**25  # Cells of all the tuples that are listed by choice. Listings are not shared.


class IndexedTables(NamedTuple):
    """Functions over dense tables. An *axis* is one variable of one function."""

    first_axis: Numbers  # by function
    variable: Indices  # by axis
    stride: Numbers  # by axis: how far apart its values lie among the entries
    start: Numbers  # by function: its table's first entry
    entries: Numbers
    first_use: Numbers  # by variable
    use_function: Indices  # by use
    use_stride: Numbers  # by use


class ListedTables(NamedTuple):
    """The tuples whose cost is not their constraint's default."""

    default: Numbers  # by constraint
    first_tuple: Numbers  # by constraint
    constraint: Indices  # by tuple
    cost: Numbers  # by tuple
    first_cell: Numbers  # by tuple
    cell: Indices  # the cells that make up each tuple
    first_use: Numbers  # by cell
    use_tuple: Indices  # the tuples that hold each cell


class Sums(NamedTuple):
    """A variable's *share* in a sum is what its terms there add, for each of its values."""

    first_term: Numbers  # by sum
    low: Numbers
    high: Numbers
    is_inverted: Indices
    cost: Numbers  # by sum: what violating it costs
    step: NDArray[np.float64]  # by sum: by how much a small move typically changes its total
    reach: Numbers  # by sum: no move changes its total by more
    terms: IndexedTables  # A term of one variable has no use, since its share never changes.
    factor: Numbers  # by term
    axis_share: Numbers  # by a term's axis: where its variable's share starts
    shares: int  # their length in all
    first_use: Numbers  # by variable
    use_sum: Indices  # by use
    use_share: Numbers  # by use: where the share starts


class LedgerLayout(NamedTuple):
    variables: int
    constraints: int
    first_sum: int  # the constraints from this one on are sums
    penalty: int  # every hard cost is this, and every soft one is less
    first_cell: Numbers  # by variable
    variable_of: Indices  # by cell
    first_member: Numbers  # by constraint
    member: Indices  # the variables of each scope
    indexed: IndexedTables  # Its functions are the constraints before `first_sum`.
    listed: ListedTables
    sums: Sums


@packed_once
def ledger_form(network: Network) -> tuple[LedgerLayout, Prices]:
    prices = price(network)
    return new_ledger_layout(arrays_of(network), prices.penalty), prices


def new_ledger_layout(arrays: NetworkArrays, penalty: int) -> LedgerLayout:
    functions, first_cell = arrays.table_functions, ragged.starts(arrays.sizes)
    first_member, member = all_scopes(arrays)
    listings = functions.tables.made_sparse()
    is_listed = _are_better_listed(functions, listings)
    return LedgerLayout(
        variables=len(arrays.sizes),
        constraints=len(functions) + len(arrays.sum_functions),
        first_sum=len(functions),
        penalty=penalty,
        first_cell=first_cell,
        variable_of=_narrow(ragged.owners(first_cell)),
        first_member=first_member,
        member=_narrow(member),
        indexed=_pack_tables(functions, is_listed, len(arrays.sizes), penalty),
        listed=pack_listings(functions, listings, is_listed, first_cell, penalty),
        sums=_pack_sums(arrays, penalty),
    )


def _narrow(numbers: NDArray[Any]) -> Indices:
    return numbers.astype(np.int32)


def _are_better_listed(functions: TableFunctions, listings: TableSet) -> Flags:
    """By table: whether a move on each of its variables takes less work in all if it is listed."""
    tables = functions.tables
    visits = ragged.reduce(np.add, 2 / tables.axis_size, tables.first_axis, np.float64(0))
    lookups = ragged.sums(tables.axis_size, tables.first_axis) * tables.arity
    is_quicker = (_LOOKUPS_PER_TUPLE * visits * listings.rows <= lookups) & (tables.arity > 1)
    size = (listings.rows * tables.arity * is_quicker)[functions.table_of].sum()
    if size > _MOST_LISTED:
        is_quicker &= listings.rows <= tables.arity
    is_listed: Flags = is_quicker | (~tables.is_dense & (tables.cells > _LARGEST_TO_INDEX))
    return is_listed


def _indexed(
    functions: TableFunctions, tables: TableSet, followed: Flags, variables: int
) -> IndexedTables:
    """Only the `followed` functions get uses."""
    stride = tables.strides(tables.is_dense)[functions.axes()]
    axes = np.flatnonzero(followed.repeat(functions.arity))
    first_use, order = ragged.group_by(functions.member[axes], variables)
    return IndexedTables(
        first_axis=functions.first_member,
        variable=_narrow(functions.member),
        stride=stride,
        start=tables.first_cost[functions.table_of],
        entries=tables.costs,
        first_use=first_use,
        use_function=_narrow(ragged.owners(functions.first_member)[axes[order]]),
        use_stride=stride[axes[order]],
    )


def _pack_tables(
    functions: TableFunctions, is_listed: Flags, variables: int, penalty: int
) -> IndexedTables:
    is_indexed = ~is_listed[functions.table_of]
    require_memory(16 * int(functions.tables.cells[~is_listed].sum()), "This instance")
    tables = functions.tables.made_dense(~is_listed)
    packed = _indexed(functions, tables, is_indexed, variables)
    entries = np.minimum(tables.costs, penalty)
    # Kernels leave out the functions without variables.
    entries[tables.first_cost[:-1][tables.arity == 0]] = 0
    return packed._replace(start=np.where(is_indexed, packed.start, LISTED), entries=entries)


def pack_listings(
    functions: TableFunctions, listings: TableSet, is_listed: Flags, cells: Numbers, penalty: int
) -> ListedTables:
    """`listings` are the tables in sparse form, and `cells` has each variable's first."""
    rows = (listings.rows * is_listed)[functions.table_of]
    require_memory(24 * int(rows @ (functions.arity + 2)), "This instance")
    first_tuple, tables = ragged.starts(rows), functions.table_of[rows > 0]
    constraint = ragged.owners(first_tuple)
    first_cell, cell = ragged.take(
        functions.first_member, _narrow(cells[functions.member]), constraint
    )
    cell += ragged.take(listings.first_position, listings.positions, tables)[1]
    first_use, use_tuple = ragged.owners_by_value(first_cell, cell, cells[-1])
    return ListedTables(
        default=np.minimum(listings.default, penalty)[functions.table_of],
        first_tuple=first_tuple,
        constraint=_narrow(constraint),
        cost=np.minimum(ragged.take(listings.first_cost, listings.costs, tables)[1], penalty),
        first_cell=first_cell,
        cell=cell,
        first_use=first_use,
        use_tuple=_narrow(use_tuple),
    )


def _pack_sums(network: NetworkArrays, penalty: int) -> Sums:
    sums, variables = network.sum_functions, len(network.sizes)
    terms, (first_variable, variable) = sums.terms, sums.scopes
    first_share = ragged.starts(network.sizes[variable])
    require_memory(8 * int(first_share[-1]), "The sums of this instance")
    # By axis of a term: the number of its pair of a sum and a variable, as in the sums' scopes.
    pair = ragged.distinct_keys(
        ragged.owners(terms.first_member[sums.first_term]) << 32 | terms.member
    ).number
    first_use, order = ragged.group_by(variable, variables)
    least, most = sums.term_range
    reach = np.zeros(len(variable), np.int64)
    np.add.at(reach, pair, (most - least).repeat(terms.arity))
    return Sums(
        first_term=sums.first_term,
        low=sums.low,
        high=sums.high,
        is_inverted=_narrow(sums.is_inverted),
        cost=np.minimum(sums.weight, penalty),
        step=sums.typical_steps,
        reach=ragged.reduce(np.maximum, reach, first_variable, np.int64(0)),
        terms=_indexed(terms, terms.tables, terms.arity > 1, variables),
        factor=sums.factor,
        axis_share=first_share[pair],
        shares=int(first_share[-1]),
        first_use=first_use,
        use_sum=_narrow(ragged.owners(first_variable)[order]),
        use_share=first_share[order],
    )
