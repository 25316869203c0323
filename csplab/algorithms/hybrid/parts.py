"""Chooses the searches that take turns on a problem, by its structure alone.

Only these are packed and compiled, and no other takes any of their time.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from csplab.algorithms.clauses.walk_search import WalkSearch, suits_walk
from csplab.algorithms.common.metered import MeteredSearch
from csplab.algorithms.complete.parameters import Backtracking
from csplab.algorithms.complete.search import BacktrackingSearch, guided_search, suits_totals
from csplab.algorithms.elimination.search import EliminationSearch, suits_elimination
from csplab.algorithms.hybrid.message_search import MessagePassingSearch
from csplab.algorithms.hybrid.parameters import GENERAL_SEARCHES, Hybrid
from csplab.algorithms.hybrid.turns import EstimatedPart, MeteredPart, Part
from csplab.algorithms.iterated.search import IteratedTabuSearch
from csplab.algorithms.swaps.layout import suits_swaps
from csplab.algorithms.swaps.search import SwapSearch
from csplab.algorithms.sweeps.layout import suits_sweeps
from csplab.algorithms.sweeps.search import SweepSearch
from csplab.algorithms.weighted import weighting
from csplab.algorithms.weighted.parameters import Weighting
from csplab.kernels.layouts.arcs import padded
from csplab.kernels.layouts.clauses import is_clausal
from csplab.kernels.layouts.graph import binary_graph
from csplab.kernels.layouts.penalties import price
from csplab.model.budget import Budget
from csplab.model.discrete.coloring import is_coloring
from csplab.model.discrete.network import Network, arrays_of, has_sums
from csplab.system.memory import require_memory

_LARGEST_MESSAGES = 25 * 10**7  # Floats, so 1 GB. Fixed, so that a run is the same on any machine.
_MESSAGE_BYTES = 16  # For a pair of values: an integer and a float, in both directions.
_LARGEST_TO_PROVE = 10**8  # Pairs of values on arcs. Beyond this, even a dive takes seconds.

# How many plain turns a part gets even while it gains nothing.
_FAVOR_OF_WALK = 12  # It stays behind the others until just before it solves the problem.
_FAVOR_OF_PROOF = 2  # It seldom gains, but it alone can end a run early.
_FAVOR_OF_GUIDED_PROOF = 3  # It often gains only after a long wait.


class _ProblemSize(NamedTuple):
    variables: int
    arc_cells: int  # the neighbors' values with their padding, summed over the variables
    pairs: int  # of values on arcs
    own_pairs: int  # of values, over the distinct tables
    wide_cells: int  # values, summed over the variables of each wide function


def new_parts(network: Network, params: Hybrid, budget: Budget, seed: int) -> list[Part]:
    """The searches that suit this problem and that `without` leaves, the most promising first."""
    size = _measure(network)
    names = list(_suitable(network, size))
    if "weighting" in params.without and not has_sums(network):
        names = ["tabu" if name == "weighting" else name for name in names]
    names = [name for name in dict.fromkeys(names) if name not in params.without]
    if not names:
        names = [next(name for name in GENERAL_SEARCHES if name not in params.without)]
    # The parts pack one after another, and the first can take long before the last is refused.
    if "messages" in names:
        require_memory(_MESSAGE_BYTES * size.own_pairs, "Message passing on this instance")
    return [_new_part(name, network, size, params, budget, seed) for name in names]


def _suitable(network: Network, size: _ProblemSize) -> Iterator[str]:
    if not has_sums(network) and suits_swaps(network):
        yield from ("swaps", "weighting", "proof")
        return
    if suits_totals(network):
        yield from ("weighting", "proof")
        return

    sends_messages = 0 < size.arc_cells <= _LARGEST_MESSAGES
    has_sweeps, has_clauses = suits_sweeps(network), is_clausal(network)
    if has_sweeps or has_clauses:
        if has_sweeps:
            yield "annealing"
        if has_clauses:
            yield from ("weighting", "walk") if suits_walk(network) else ("weighting",)
        if sends_messages and size.arc_cells >= size.wide_cells:
            yield "messages"
    else:
        if not sends_messages:
            yield "tabu"
        else:
            yield from ("messages", "tabu") if _is_weighted(network) else ("tabu", "messages")
        if price(network).has_hard_costs or size.wide_cells or is_coloring(network):
            yield "weighting"
    if suits_elimination(network):
        yield "elimination"
    if size.pairs <= _LARGEST_TO_PROVE:
        yield "proof"


def _new_part(
    name: str, network: Network, size: _ProblemSize, params: Hybrid, budget: Budget, seed: int
) -> Part:
    match name:
        case "messages":
            return _message_part(size, MessagePassingSearch(network, params, budget, seed))
        case "proof" if suits_totals(network):
            return MeteredPart(guided_search(network, budget, seed), _FAVOR_OF_GUIDED_PROOF)
        case "proof":
            return _proof_part(size, BacktrackingSearch(network, Backtracking(), budget, seed))
        case "weighting":
            return MeteredPart(weighting.new_search(network, Weighting(), budget, seed))
        case "walk":
            return MeteredPart(WalkSearch(network, budget, seed), _FAVOR_OF_WALK)
    return MeteredPart(_PLAIN_PARTS[name](network, budget, seed))


_PLAIN_PARTS: dict[str, Callable[[Network, Budget, int], MeteredSearch]] = {
    "annealing": SweepSearch,
    "elimination": EliminationSearch,
    "swaps": SwapSearch,
    "tabu": IteratedTabuSearch,
}


def _message_part(size: _ProblemSize, search: MessagePassingSearch) -> Part:
    sweep = 0.03 * size.pairs + 0.7 * size.arc_cells + 8 * size.wide_cells
    return EstimatedPart(search, lambda: 100 + sweep / size.variables)


def _proof_part(size: _ProblemSize, search: BacktrackingSearch) -> Part:
    filtering = 200 + 50 * size.variables + 2 * size.wide_cells
    bounding = filtering + 0.1 * size.pairs
    return EstimatedPart(
        search, lambda: bounding if search.is_bounding else filtering, _FAVOR_OF_PROOF
    )


def _measure(network: Network) -> _ProblemSize:
    sizes, functions = arrays_of(network).sizes, arrays_of(network).table_functions
    graph, cells = binary_graph(network), padded(sizes)
    wide_members = functions.member[(functions.arity > 2).repeat(functions.arity)]
    return _ProblemSize(
        variables=max(1, len(sizes)),
        arc_cells=int(cells[graph.target].sum()),
        pairs=int(sizes[graph.source] @ cells[graph.target]),
        own_pairs=int(functions.tables.cells[functions.tables.arity == 2].sum()),
        wide_cells=int(np.bincount(wide_members, minlength=len(sizes)) @ sizes),
    )


def _is_weighted(network: Network) -> bool:
    """Whether some constraints weigh more than others."""
    tables = arrays_of(network).table_functions.tables
    weights = np.minimum(tables.largest, price(network).penalty)
    weights = weights[(tables.arity > 0) & (weights > 0)]
    return bool((weights != weights[:1]).any())
