"""Drops forbidden values and fixed variables, and merges variables that are tied.

A hard function *ties* two variables if it pairs their values one to one. While they are apart, no
change of a single variable can keep that function satisfied.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from csplab.model.discrete import ragged
from csplab.model.discrete.network import (
    CostFunction,
    Network,
    NetworkArrays,
    arrays_of,
    network_from_arrays,
)
from csplab.model.discrete.propagation import live_cells
from csplab.model.discrete.ragged import Flags, Numbers
from csplab.model.discrete.substitution import FIXED, Substitution, substitute
from csplab.model.discrete.tables import DenseTable


def narrowed(network: Network) -> tuple[Network, list[Substitution]]:
    """A network with nothing to drop or merge comes back as it is."""
    rounds: list[Substitution] = []
    while True:
        is_live, is_settled = live_cells(arrays := arrays_of(network))
        if is_live is None:
            break
        live = _keep_only(is_live, arrays.sizes)
        # To tell a tie, every live value has to have a partner.
        ties = _spanning_ties(arrays, live) if is_settled else ()
        substitution, remaining = _merge_ties(ties, live)
        if len(remaining) == len(arrays.sizes) and is_live.all():
            return network, rounds
        network = _restated(arrays, substitution, remaining)
        rounds.append(substitution)
        if not is_settled:
            return network, rounds
    forbidden = CostFunction((), DenseTable(network.top))
    return Network([], [forbidden], network.top), []


def _keep_only(is_live: Flags, sizes: Numbers) -> Substitution:
    """Each variable leads itself, with its live values."""
    whole = Substitution.identity(sizes)
    first = ragged.starts(ragged.sums(is_live, whole.first_position))
    return whole._replace(first_position=first, position=whole.position[is_live])


def _merge_ties(
    ties: Iterable[tuple[int, int, Numbers]], live: Substitution
) -> tuple[Substitution, Numbers]:
    """Also returns the variables that remain: of each tied group that has a choice, the first."""
    root, position, first = live.leader.copy(), live.position.copy(), live.first_position
    for leader, follower, partner in ties:
        root[follower] = leader
        position[first[follower] : first[follower + 1]] = live.position[first[follower] + partner]
    has_choice = live.new_size > 1
    remains = has_choice & (root == np.arange(len(root)))
    leaders = np.where(has_choice, (remains.cumsum() - 1)[root], FIXED)
    return live._replace(leader=leaders, position=position), np.flatnonzero(remains)


def _spanning_ties(
    network: NetworkArrays, live: Substitution
) -> Iterator[tuple[int, int, Numbers]]:
    """A leader, a follower, and which of the latter's live values goes with each of the former's.

    The search is breadth first. A tie that closes a cycle is left, and becomes a unary function.
    """
    ties = _ties(network, live)
    seen: set[int] = set()
    for leader in sorted(ties):
        if leader in seen:
            continue
        seen.add(leader)
        reached = [(leader, np.arange(len(ties[leader][0][1])))]
        for x, own in reached:
            for y, partner in ties[x]:
                if y not in seen:
                    seen.add(y)
                    reached.append((y, partner[own]))
                    yield leader, *reached[-1]


def _ties(network: NetworkArrays, live: Substitution) -> dict[int, list[tuple[int, Numbers]]]:
    """For each variable, those tied to it, with their live value for each of its own."""
    functions = network.table_functions
    hard = np.flatnonzero((functions.arity == 2) & (functions.largest >= network.top))
    left, right = live.new_size[functions.scopes(hard, 2)].T
    square = hard[(left == right) & (left > 1)]
    if not len(square):
        return {}
    candidates = substitute(functions.take(square).with_own_tables(), live).with_own_tables()

    # Every live value has a partner, so as many allowed pairs as values means one each.
    partners: dict[int, tuple[Numbers, Numbers]] = {}
    for tables, costs in candidates.tables.blocks(np.arange(len(candidates.tables))):
        is_allowed = costs < network.top
        is_tie = is_allowed.sum(axis=(1, 2)) == costs.shape[1]
        both_ways = zip(is_allowed[is_tie].argmax(2), is_allowed[is_tie].argmax(1), strict=True)
        partners.update(zip(tables[is_tie].tolist(), both_ways, strict=True))

    ties: dict[int, list[tuple[int, Numbers]]] = {}
    tying = np.flatnonzero(np.isin(candidates.table_of, list(partners)))
    for (x, y), table in zip(
        candidates.scopes(tying, 2).tolist(), candidates.table_of[tying].tolist(), strict=True
    ):
        forward, backward = partners[table]
        ties.setdefault(x, []).append((y, forward))
        ties.setdefault(y, []).append((x, backward))
    return ties


def _restated(network: NetworkArrays, substitution: Substitution, remaining: Numbers) -> Network:
    """One function for each that was stated, less those that have nothing left to say."""
    first, position = ragged.take(substitution.first_position, substitution.position, remaining)
    old_domain = network.domain_of[remaining]
    example, domain_of = ragged.distinct(first, position, ragged.singles(old_domain))
    domains = [
        tuple(map(network.domains[old_domain[x]].__getitem__, position[first[x] : first[x + 1]]))
        for x in example
    ]
    functions = substitute(network.table_functions, substitution)
    functions = functions.take(np.flatnonzero((functions.largest > 0) | (functions.arity > 1)))
    sums = network.sum_functions
    return network_from_arrays(
        names=list(map(network.names.__getitem__, remaining.tolist())),
        domains=domains,
        domain_of=domain_of,
        first_member=functions.first_member,
        member=functions.member,
        table_of=functions.table_of,
        tables=functions.tables,
        top=network.top,
        sums=sums.with_terms(substitute(sums.terms, substitution)) if len(sums) else sums,
        objective=network.objective,
    )
