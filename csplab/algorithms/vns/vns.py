"""The algorithm `vns`, which is VNS/LDS+CP."""

from collections.abc import Collection

from csplab.algorithms.registration import PreparedSearch, search_algorithm
from csplab.algorithms.vns.parameters import Vns
from csplab.model.budget import Budget
from csplab.model.discrete.network import Network
from csplab.model.discrete.sums import refuse_sums
from csplab.system.clock import counted_as_compiling


def check_suits(_: Vns, traits: Collection[str]) -> None:
    refuse_sums(traits, "vns")


def new_search(network: Network, params: Vns, budget: Budget, seed: int) -> PreparedSearch:
    with counted_as_compiling():  # This loads Numba.
        from csplab.algorithms.vns.search import VariableNeighborhoodSearch

    return VariableNeighborhoodSearch(network, params, budget, seed)


VNS = search_algorithm(
    new_search,
    name="vns",
    summary="VNS/LDS+CP: frees ever more variables, and rebuilds them by a bounded tree search.",
    parameters=Vns,
    effort="nodes",
    other_counters=("neighborhoods",),
    other_limits=("neighborhoods",),
    check_suits=check_suits,
)
