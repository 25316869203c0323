"""Slow but obvious answers about networks, beside those of the conformance checks."""

import pytest

from csplab.algorithms import ALGORITHMS
from csplab.engines.moves.rows import positions
from csplab.model.network.tables import MAX_COST
from csplab.runner.conformance import brute_force, network_of, random_network, trajectory
from csplab.system.errors import InputError

__all__ = ["brute_force", "network_of", "random_network", "trajectory"]


def installed(name):
    """The algorithm, unless it is a peer that is missing."""
    algorithm = ALGORITHMS[name]
    try:
        if algorithm.require:
            algorithm.require(algorithm.parameters())
    except InputError as error:
        pytest.skip(str(error))
    return algorithm


def cost_around(network, assignment, variable, penalty=MAX_COST):
    """What the functions on one variable cost."""
    return sum(
        min(penalty, table.cost(tuple(assignment[x] for x in scope)))
        for scope, table in network.functions
        if variable in scope
    )


def changed(assignment, variable, value):
    return [*assignment[:variable], value, *assignment[variable + 1 :]]


def neighbors(network, assignment, neighborhood):
    return [
        (x, value)
        for x, size in enumerate(network.domain_sizes)
        if neighborhood == "N1" or cost_around(network, assignment, x)
        for value in range(size)
        if value != assignment[x]
    ]


def current(search):
    return positions(search.packed, search.state.held)
