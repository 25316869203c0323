"""One run of a variant: the host's own search, with its hooks set to the user's parts."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.backtracking.phases import BacktrackingSearch, suits_totals
from csplab.algorithms.evolution.generations import EvolutionarySearch
from csplab.algorithms.vns.vns_search import VariableNeighborhoodSearch
from csplab.engines.driver.anytime import AnytimeSearch
from csplab.engines.packing.constraints import DENSE, stated_form
from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.neighbors import incidence_of
from csplab.engines.propagation.domains import Domains
from csplab.engines.propagation.totals.layout import count_pieces
from csplab.engines.propagation.totals.state import Totals
from csplab.jit.compiling.machine_code import address_of_code
from csplab.jit.handles import address_of
from csplab.jit.random import Stream, new_stream
from csplab.jit.user_code.calls import Hook
from csplab.jit.user_code.mistakes import MisuseError
from csplab.model.budget import Budget
from csplab.model.network import ragged
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.ragged import Numbers
from csplab.model.outcome import Outcome
from csplab.model.stated_model import Model
from csplab.toolkit.compiled.basics import CALLS_BETWEEN_TURNS, GRACE_SECONDS, new_basics
from csplab.toolkit.compiled.plug_in import PlugIn, new_counters, running_users_code
from csplab.toolkit.variants.lns_host import LnsHost
from csplab.toolkit.variants.parts import ROLES as ROLES
from csplab.toolkit.variants.views import (
    FLOATS_PER_CONSTRAINT,
    BitDomains,
    Brood,
    Neighborhood,
    Node,
    ViewState,
)

# A heuristic that makes more calls than these two allow in one neighborhood is stuck.
_CALLS_IN_ANY_CASE = 2**18
_CALLS_PER_ITEM = 1000  # For each variable and each constraint.


class _Host(NamedTuple):
    search: AnytimeSearch | LnsHost
    stream: Stream
    pieces: Numbers  # by constraint: how many of the host's stand for it
    hooks: list[tuple[str, Hook, Any]]  # each with its part's name, and what that part sees


def _without_constants(network: Network) -> Numbers:
    arrays = arrays_of(network)
    return np.append(arrays.table_functions.arity > 0, np.ones(len(arrays.sum_functions), int))


def _vns(network: Network, *arguments: Any) -> _Host:
    search = VariableNeighborhoodSearch(network, *arguments)
    sub, chooser = search.sub, search.chooser
    seen = Neighborhood(search.solution, sub.tally, sub.free_index, sub.variable)
    hook = "heuristic", chooser.hook, seen
    return _Host(search, chooser.stream, _without_constants(network), [hook])


def _lns(model: Model, params: Any, budget: Budget, seed: int) -> _Host:
    host = LnsHost(model, params, budget, seed)
    hook = "heuristic", host.hook, host.seen
    return _Host(host, new_stream(seed), np.ones_like(host.seen.solution.costs), [hook])


@packed_once
def _pairs_of(network: Network) -> NDArray[np.uint32]:
    constraints, pieces = stated_form(network)[0], _without_constants(network)
    is_plain = (np.diff(constraints.first_member) == 2) & (constraints.exceptions == DENSE)
    plain = np.flatnonzero(is_plain & (constraints.table_start < 2**32))
    scopes = constraints.member[constraints.first_member[plain, None] + np.arange(2)]
    fields = np.c_[scopes, constraints.domain_size[scopes], constraints.table_start[plain]]
    pairs = np.zeros((len(pieces), fields.shape[1]), np.uint32)
    pairs[np.flatnonzero(pieces)[plain]] = fields
    return pairs.ravel()


def _evolution(network: Network, *arguments: Any) -> _Host:
    search = EvolutionarySearch(network, *arguments)
    population, breeding = search.population, search.breeding
    genes = np.zeros(3 * population.length, np.int64)
    seen = Brood(population, breeding.mutator, breeding.selection.wheel, genes, _pairs_of(network))
    hooks = [
        ("crossover", breeding.hook, seen),
        ("mutation", breeding.mutator.hook, seen),
        ("selection", breeding.selection.hook, seen),
    ]
    return _Host(search, population.stream, _without_constants(network), hooks)


def _backtracking(network: Network, params: Any, budget: Budget, seed: int) -> _Host:
    search, hooks = BacktrackingSearch(network, params, budget, seed, has_own_order=True), []
    for engine, own in search.hooks:
        domains: Any = engine
        delay = np.zeros_like(search.order.static)
        if isinstance(engine, Domains):
            domains = BitDomains(engine.relations.first_word, engine.words, engine.size)
        elif isinstance(engine, Totals):
            domains = BitDomains(engine.live.first_word, engine.live.words, engine.live.size)
            delay = engine.delay
        settles = params.propagation == "arc" and isinstance(domains, BitDomains)
        tree = search.weights, search.order.static, search.values, search.tree.tally
        node = Node(domains, settles, delay, *tree)
        hooks += [("variable_order", own.variable, node), ("value_order", own.value, node)]
    pieces = count_pieces(network) if suits_totals(network) else _without_constants(network)
    return _Host(search, search.tree.stream, pieces, hooks)


_HOSTS: dict[str, Callable[..., _Host]] = {
    "vns": _vns,
    "lns": _lns,
    "evolution": _evolution,
    "backtracking": _backtracking,
}


class VariantRun:
    def __init__(
        self,
        plug_ins: Mapping[str, PlugIn],
        network: Network,
        params: Any,
        budget: Budget,
        seed: int,
        host: str,
    ) -> None:
        self._search, stream, pieces, hooks = _HOSTS[host](network, params, budget, seed)
        lends = all(plug_in.borrows_lists for plug_in in plug_ins.values())
        if isinstance(self._search, LnsHost):
            sizes, incidence = self._search.sizes, self._search.incidence
        else:
            sizes, incidence = arrays_of(network).sizes, incidence_of(network)
        self._basics = basics = new_basics(sizes, len(pieces), incidence, stream, lends)
        self._own_counters = next(iter(plug_ins.values())).counters
        self._counters = new_counters(self._own_counters)
        memories = np.zeros(basics.variables), np.zeros(basics.constraints * FLOATS_PER_CONSTRAINT)
        self._parts: list[tuple[Hook, PlugIn, object]] = []  # Each keeps its call alive.
        for name, hook, seen in hooks:
            if not (plug_in := plug_ins.get(name)):
                continue
            if isinstance(seen, Node) and "live_count" not in plug_in.program.methods:
                # Among the built-in orders too, only those by the number of values have delays.
                seen = seen._replace(delay=np.zeros_like(seen.delay))
            own = hook, self._search.progress.tally, seen
            state = ViewState(basics, self._counters, *own, *memories, ragged.starts(pieces))
            self._parts.append((hook, plug_in, _set(hook, plug_in, state, params)))
        self._watched_call, self._watched_since, self._turns = -1, 0.0, 0

    def run(self, counters: tuple[str, ...] = ()) -> Outcome:
        own = [name for name in counters if name in self._own_counters]
        with running_users_code(self._basics.tally, self._take_turn):
            try:
                outcome = self._search.run(tuple(name for name in counters if name not in own))
            except Exception as error:
                for hook, plug_in, _ in self._parts:
                    if hook.is_running:
                        raise plug_in.placed(error, self._basics.tally) from error
                raise
        counted = {name: int(self._counters[name]) for name in own}
        return replace(outcome, counters={**outcome.counters, **counted})

    def _take_turn(self) -> None:
        """Ends a call that will not end by itself. Ctrl-C takes effect here too."""
        self._basics.tally.calls, slices = CALLS_BETWEEN_TURNS, self._search.slices
        assert slices
        call = sum(hook.calls for hook, _, _ in self._parts)
        if call != self._watched_call:
            self._watched_call, self._watched_since, self._turns = call, slices.elapsed(), 0
        self._turns += 1
        most = _CALLS_IN_ANY_CASE + _CALLS_PER_ITEM * len(self._basics.scratch)
        is_heuristic = isinstance(self._search, VariableNeighborhoodSearch | LnsHost)
        if is_heuristic and self._turns * CALLS_BETWEEN_TURNS > most:
            raise MisuseError(
                "this loop does not end. There may be fewer than view.k variables of the kind that "
                "it looks for. Return then, and the rest are drawn at random."
            )
        if slices.elapsed() > max(self._watched_since, slices.last_moment) + GRACE_SECONDS:
            raise MisuseError("this function goes on after the run's time is up.")


def _set(hook: Hook, plug_in: PlugIn, state: ViewState, params: Any) -> object:
    """Returns what the hook refers to."""
    hook.is_set, call = 1, plug_in.bound(state, params)
    if plug_in.is_checked:
        hook.python = id(call)
    else:
        handle, record = call.args
        hook.address = address_of_code(call.func)
        hook.handle, hook.record = handle.address, address_of(record)
    return call


new_run = VariantRun
