"""Variables that a lowering adds, to name a value such as a wide maximum.

They come last. Hard constraints hold each to its definition, so it never has a choice of its own.
Algorithms see them, and users' solutions leave them out.
"""

from collections.abc import Sequence

from csplab.model.network.network import Network, arrays_of
from csplab.model.stated.evaluation import value_of


def completed(network: Network, declared: Sequence[int]) -> list[int]:
    """The whole assignment that goes with one of the variables that the user declared."""
    arrays, positions = arrays_of(network), list(declared)
    if not arrays.definitions:
        return positions
    domains = [arrays.domains[number] for number in arrays.domain_of.tolist()]
    values = [domain[position] for domain, position in zip(domains, positions, strict=False)]
    for definition, domain in zip(arrays.definitions, domains[len(positions) :], strict=True):
        value = value_of(definition, values)
        # Where the definition has no value in the domain, a hard constraint is broken anyway.
        positions.append(domain.index(value) if value in domain else 0)
        values.append(domain[positions[-1]])
    return positions
