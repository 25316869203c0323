"""Drops forbidden values and fixed variables, and merges variables that are tied.

A hard function *ties* two variables if it pairs their values one to one. While they are apart, no
change of a single variable can keep that function satisfied.

A *cell* is one value of one variable. The functions are revised in waves: each wave takes all those
on a variable that lost a value in the wave before. A chain of implications makes a great many small
waves, which NumPy cannot speed up, so their functions are taken one by one.

If the waves stay large, it sweeps once toward a root and back, which settles any tree. The work is
bounded, and if it runs out, some values stay that could go.
"""

from collections.abc import Iterator
from functools import cached_property
from math import prod

import numpy as np

from csplab.model.network import ragged
from csplab.model.network.network import Network, NetworkArrays, arrays_of, network_from_arrays
from csplab.model.network.ragged import Flags, Numbers
from csplab.model.network.substitution import FIXED, Substitution, substitute
from csplab.model.network.table_set import TableFunctions
from csplab.model.preprocessing.arithmetic import constants

_SMALL_WAVE = 16

# Work is in tuples of dense tables, which take about a nanosecond each.
_WORK_PER_LISTED_VALUE = 20
_WORK_PER_WAVE = 50_000
_FREE_WORK = 10**9
_MOST_PASSES = 6  # Over all the functions, beyond the free work.

_Losses = Iterator[tuple[Numbers, Numbers]]
"""Functions, each beside a live cell that is in none of its allowed tuples of live values."""


def live_cells(network: NetworkArrays) -> tuple[Flags | None, bool]:
    """The values that every function allows, and whether the work was enough to settle that.

    They are None if some variable is left with none.
    """
    functions = network.table_functions
    hard = functions.take(np.flatnonzero(functions.largest >= network.top))
    if (hard.arity == 0).any():
        return None, True
    domains = _Domains(network.sizes, hard, network.top)
    wave, has_swept = domains.first_wave(), False
    while len(wave) and domains.may_go_on:
        if not has_swept and domains.work > domains.one_pass + _FREE_WORK / 10:
            wave, has_swept = domains.sweep(wave), True
        elif len(wave) > _SMALL_WAVE:
            wave = domains.revise(wave)
        else:
            wave = domains.revise_in_turn(wave)
    return None if domains.is_wiped_out else domains.is_live, len(wave) == 0


class _Domains:
    def __init__(self, sizes: Numbers, hard: TableFunctions, top: int) -> None:
        self._sizes, self._hard, self._top = sizes, hard, top
        self._first_cell = ragged.starts(sizes)
        self._is_allowed = hard.tables.costs < top
        self.is_live = np.ones(self._first_cell[-1], np.bool_)
        self.live_count = sizes.copy()
        self.is_wiped_out = False
        self._known_losses: dict[tuple[object, ...], list[tuple[int, Numbers]]] = {}
        tables = hard.tables
        listed = _WORK_PER_LISTED_VALUE * (tables.rows * tables.arity + 1)
        self._work_of = np.where(tables.is_dense, tables.cells, listed)[hard.table_of]
        self.work, self.one_pass = 0.0, float(self._work_of.sum())

    @property
    def may_go_on(self) -> bool:
        return not self.is_wiped_out and self.work < _FREE_WORK + _MOST_PASSES * self.one_pass

    @cached_property
    def _users(self) -> tuple[Numbers, Numbers]:
        """For each variable, the list of the functions on it."""
        return ragged.owners_by_value(self._hard.first_member, self._hard.member, len(self._sizes))

    def first_wave(self) -> Numbers:
        """While every value is live, one function can speak for all that have its table."""
        table_of = self._hard.table_of
        rules_out = np.zeros(len(self._hard.tables), np.bool_)
        for functions, _ in self._losses(ragged.distinct_keys(table_of).example):
            rules_out[table_of[functions]] = True
        return np.flatnonzero(rules_out[table_of])

    def revise(self, wave: Numbers) -> Numbers:
        """Returns the next wave."""
        lost = self._lost_cells(wave)
        self.is_live[lost] = False
        variables = self._first_cell.searchsorted(lost, "right") - 1
        np.subtract.at(self.live_count, variables, 1)
        self.is_wiped_out = not self.live_count[variables].all()
        return ragged.ascending_set(ragged.take(*self._users, ragged.ascending_set(variables))[1])

    def sweep(self, wave: Numbers) -> Numbers:
        """Revises the layers around a root, inward and then outward. Returns the next wave."""
        is_waiting = np.zeros(len(self._hard), np.bool_)
        is_waiting[wave] = True
        layers = self._layers()
        for layer in (*reversed(layers), *layers):
            if len(due := layer[is_waiting[layer]]) and self.may_go_on:
                is_waiting[due] = False
                is_waiting[self.revise(due)] = True
        return np.flatnonzero(is_waiting)

    def _layers(self) -> list[Numbers]:
        """The functions by their distance from the first that they are connected to."""
        first_member, member = self._hard.first_member.tolist(), self._hard.member.tolist()
        first_user, user = (part.tolist() for part in self._users)
        depth, is_reached = [-1] * len(self._hard), [False] * len(self._sizes)
        for root in (function for function in range(len(depth)) if depth[function] < 0):
            depth[root], reached = 0, [root]
            for function in reached:
                for x in member[first_member[function] : first_member[function + 1]]:
                    others = [] if is_reached[x] else user[first_user[x] : first_user[x + 1]]
                    is_reached[x] = True
                    for other in (other for other in others if depth[other] < 0):
                        depth[other] = depth[function] + 1
                        reached.append(other)
        return ragged.groups(np.array(depth))

    def revise_in_turn(self, wave: Numbers) -> Numbers:
        """Goes on for as long as few functions are waiting, and returns those that are."""
        waiting, (first_user, user) = dict.fromkeys(wave.tolist()), self._users
        while 0 < len(waiting) <= _SMALL_WAVE and self.may_go_on:
            # The narrowest first, or a wide one would be revised for each link of a chain.
            function = min(waiting, key=self._hard.arity.item)
            for x, values in self._losses_of(function):
                self.is_live[self._first_cell[x] + values] = False
                self.live_count[x] -= len(values)
                self.is_wiped_out |= bool(self.live_count[x] == 0)
                waiting.update(dict.fromkeys(user[first_user[x] : first_user[x + 1]].tolist()))
            del waiting[function]  # Its own losses leave it nothing more to rule out.
        return np.fromiter(waiting, np.int64)

    def _losses_of(self, function: int) -> list[tuple[int, Numbers]]:
        """The variables that lose values, with those. Like functions share the work."""
        hard, first = self._hard, self._first_cell
        scope = hard.member[hard.first_member[function] : hard.first_member[function + 1]].tolist()
        live = (self.is_live[first[x] : first[x + 1]].tobytes() for x in scope)
        if (case := (int(hard.table_of[function]), *live)) not in self._known_losses:
            lost = self._lost_cells(np.array([function]))
            starts, ends = lost.searchsorted(first[scope]), lost.searchsorted(first[1:][scope])
            self._known_losses[case] = [
                (place, lost[starts[place] : ends[place]] - first[scope[place]])
                for place in np.flatnonzero(starts < ends).tolist()
            ]
        return [(scope[place], values) for place, values in self._known_losses[case]]

    def _lost_cells(self, wave: Numbers) -> Numbers:
        self.work += _WORK_PER_WAVE + self._work_of[wave].sum()
        return ragged.ascending_set(np.concatenate([cells for _, cells in self._losses(wave)]))

    def _losses(self, wave: Numbers) -> _Losses:
        is_dense = self._hard.tables.is_dense[self._hard.table_of[wave]]
        if len(dense := wave[is_dense]):
            yield from self._losses_in_dense(dense)
        if len(sparse := wave[~is_dense]):
            rows = self._hard.tables.rows[self._hard.table_of[sparse]]
            for batch in ragged.batches(ragged.starts((rows + 1) * self._hard.arity[sparse])):
                yield self._losses_in_sparse(sparse[batch])

    def _losses_in_dense(self, wave: Numbers) -> _Losses:
        tables = self._hard.tables
        for places, shape in tables.by_shape(self._hard.table_of[wave]):
            functions = wave[places]
            first_cells = self._first_cell[self._hard.scopes(functions, len(shape))]
            first_cost = tables.first_cost[self._hard.table_of[functions]]
            is_usable = ragged.windows(self._is_allowed, prod(shape))[first_cost]
            axes = []
            for axis, size in enumerate(shape):
                cells = first_cells[:, axis, None] + np.arange(size)
                by_value = is_usable.reshape(len(functions), prod(shape[:axis]), size, -1)
                by_value &= self.is_live[cells][:, None, :, None]
                axes.append((cells, by_value))
            for cells, by_value in axes:
                is_lost = self.is_live[cells] > by_value.any(axis=(1, 3))
                yield functions[is_lost.nonzero()[0]], cells[is_lost]

    def _losses_in_sparse(self, wave: Numbers) -> tuple[Numbers, Numbers]:
        """Counts, for each value, its live tuples that are the opposite of their table's default.

        It is lost if none is allowed, or if as many are forbidden as it has.
        """
        hard, tables = self._hard, self._hard.tables
        table, arity = hard.table_of[wave], hard.arity[wave]
        rows, first_member = tables.rows[table], ragged.starts(arity)
        variable = hard.member[ragged.ranges(hard.first_member[wave], arity)]
        lists_allowed = tables.default[table] >= self._top

        # An entry is one value of one listed tuple.
        entries = arity.repeat(rows)
        member = ragged.ranges(first_member[:-1].repeat(rows), entries)
        value = tables.positions[ragged.ranges(tables.first_position[table], rows * arity)]
        is_live = self.is_live[self._first_cell[variable[member]] + value]
        is_allowed = self._is_allowed[ragged.ranges(tables.first_cost[table], rows)]
        is_counted = ragged.sums(is_live, ragged.starts(entries)) == entries
        is_counted &= is_allowed == lists_allowed.repeat(rows)

        sizes, live_count = self._sizes[variable], self.live_count[variable]
        first_count = ragged.starts(sizes)
        counted = (first_count[member] + value)[is_counted.repeat(entries)]
        counts = np.bincount(counted, minlength=first_count[-1])
        with np.errstate(over="ignore"):  # Floats are exact as far as a count can reach.
            tuples = np.multiply.reduceat(live_count, first_member[:-1], dtype=np.float64)
        fatal_count = np.where(lists_allowed, 0, tuples).repeat(arity) / live_count
        cells = ragged.ranges(self._first_cell[variable], sizes)
        is_lost = self.is_live[cells] & (counts == fatal_count.repeat(sizes))
        return wave.repeat(arity).repeat(sizes)[is_lost], cells[is_lost]


def narrowed(network: Network) -> tuple[Network, list[Substitution]]:
    """A network with nothing to drop or merge comes back as it is."""
    rounds: list[Substitution] = []
    is_settled = True
    while is_settled:
        is_live, is_settled = live_cells(arrays := arrays_of(network))
        if is_live is None:
            forbidden = constants(np.array([network.top]))
            return network_from_arrays([], [], np.zeros(0), forbidden, network.top), []
        live = _keep_only(is_live, arrays.sizes)
        # To tell a tie, every live value has to have a partner.
        ties = _ties(arrays, live) if is_settled else {}
        substitution, remaining = _merge_ties(ties, live)
        if len(remaining) == len(arrays.sizes) and is_live.all():
            break
        network = _restated(arrays, substitution, remaining)
        rounds.append(substitution)
    return network, rounds


def _keep_only(is_live: Flags, sizes: Numbers) -> Substitution:
    """Each variable leads itself, with its live values."""
    whole = Substitution.identity(sizes)
    first = ragged.starts(ragged.sums(is_live, whole.first_position))
    return whole._replace(first_position=first, position=whole.position[is_live])


_Ties = dict[int, list[tuple[int, Numbers]]]
"""For each variable, those tied to it, with their live value for each of its own."""


def _merge_ties(ties: _Ties, live: Substitution) -> tuple[Substitution, Numbers]:
    """Also returns the variables that remain: of each tied group that has a choice, the first.

    The search is breadth first. A tie that closes a cycle is left, and becomes a unary function.
    """
    root, position, first = live.leader.copy(), live.position.copy(), live.first_position
    for leader in sorted(ties):
        if root[leader] != leader:
            continue
        # Each variable, with its live value for each of the leader's.
        reached = [(leader, np.arange(first[leader + 1] - first[leader]))]
        for x, own in reached:
            for y, partner in ties[x]:
                if root[y] != leader:
                    root[y] = leader
                    position[first[y] : first[y + 1]] = live.position[first[y] + partner[own]]
                    reached.append((y, partner[own]))
    has_choice = live.new_size > 1
    remains = has_choice & (root == np.arange(len(root)))
    leaders = np.where(has_choice, (remains.cumsum() - 1)[root], FIXED)
    return live._replace(leader=leaders, position=position), np.flatnonzero(remains)


def _ties(network: NetworkArrays, live: Substitution) -> _Ties:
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

    ties: _Ties = {}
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
    if len(sums := network.sum_functions):
        sums = sums.with_terms(substitute(sums.terms, substitution))
    names = list(map(network.names.__getitem__, remaining.tolist()))
    parts = names, domains, domain_of, functions, network.top, sums
    return network_from_arrays(*parts, objective=network.objective)
