"""The kinds of problem that an algorithm can limit itself to, and what keeps one from each."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from csplab.model.network.coloring import COLORING, is_coloring
from csplab.model.network.network import Network, arrays_of, has_sums, least_top
from csplab.system.errors import quoted, suggest

BINARY, BOOLEAN, UNWEIGHTED = "binary", "boolean", "unweighted"
NO_SUMS, NO_HARD_CONSTRAINTS = "no sums", "no hard constraints"
EXACT_IN_FLOATS, PERMUTATION = "exact in floats", "permutation"


class Kind(NamedTuple):
    meaning: str
    """It follows "takes only"."""
    obstacle: Callable[[Network], str | None]
    """What a network has, that is not of this kind."""


def _sums(network: Network) -> str | None:
    return "a sum, such as a wide linear constraint or a count" if has_sums(network) else None


def _wide_constraint(network: Network) -> str | None:
    widest = arrays_of(network).table_functions.arity.max(initial=0)
    return f"a constraint on {widest:,} variables" if widest > 2 else _sums(network)


def _other_domain(network: Network) -> str | None:
    arrays = arrays_of(network)
    if not (is_other := arrays.sizes != 2).any():
        return None
    name, size = arrays.names[is_other.argmax()], arrays.sizes[is_other.argmax()]
    return f"the variable {quoted(name)}, with {size:,} value{'s' if size > 1 else ''}"


def _largest_cost(network: Network) -> int:
    arrays = arrays_of(network)
    costs = arrays.table_functions.largest, arrays.sum_functions.weight
    return max(int(part.max(initial=0)) for part in costs)


def _hard_constraint(network: Network) -> str | None:
    return "a hard constraint" if _largest_cost(network) >= network.top else None


def _weight(network: Network) -> str | None:
    largest = _largest_cost(network)
    return _hard_constraint(network) or (f"a cost of {largest:,}" if largest > 1 else None)


def _other_than_edges(network: Network) -> str | None:
    if is_coloring(network):
        return None
    if len(arrays_of(network).domains) > 1:
        return "variables with different values"
    return _wide_constraint(network) or _hard_constraint(network) or "other constraints"


def _huge_total(network: Network) -> str | None:
    total = least_top(network) - 1
    return f"costs that add up to {total:,}" if total + 1 >= 2**53 else None


def _other_than_permutation(network: Network) -> str | None:
    arrays = arrays_of(network)
    functions, count = arrays.table_functions, len(arrays.sizes)
    if count < 2:
        return None
    if (arrays.domain_of != arrays.domain_of[0]).any():
        return "variables with different values"
    if arrays.sizes[0] < count:
        return f"{count:,} variables and only {arrays.sizes[0]:,} values"
    binary = np.flatnonzero(functions.arity == 2)
    used, keeps_apart = np.unique(functions.table_of[binary]), np.zeros(len(functions.tables), bool)
    for places, costs in functions.tables.blocks(used):
        keeps_apart[used[places]] = costs.diagonal(axis1=1, axis2=2).all(axis=1)
    pairs = functions.scopes(binary[keeps_apart[functions.table_of[binary]]], 2)
    are_apart = np.eye(count, dtype=bool)
    are_apart[pairs[:, 0], pairs[:, 1]] = are_apart[pairs[:, 1], pairs[:, 0]] = True
    x, y = divmod(int(are_apart.argmin()), count)
    names = quoted(arrays.names[x]), quoted(arrays.names[y])
    return None if are_apart[x, y] else f"no constraint that makes {' and '.join(names)} differ"


KINDS = {
    BINARY: Kind("tables of at most two variables", _wide_constraint),
    BOOLEAN: Kind("variables with two values", _other_domain),
    COLORING: Kind("graph coloring", _other_than_edges),
    PERMUTATION: Kind("variables that all differ, over one domain", _other_than_permutation),
    UNWEIGHTED: Kind("soft constraints that cost 1", _weight),
    NO_HARD_CONSTRAINTS: Kind("problems without hard constraints", _hard_constraint),
    NO_SUMS: Kind("problems without sums", _sums),
    EXACT_IN_FLOATS: Kind("costs that add up to less than 2^53 - 1", _huge_total),
}


def known_kinds(words: str | Iterable[str]) -> tuple[str, ...]:
    """Takes one word or several, in any case, and with any mark for a space."""
    given = [words] if isinstance(words, str) else words
    kinds = tuple(str(word).lower().replace("_", " ").replace("-", " ") for word in given)
    for kind in kinds:
        if kind not in KINDS:
            raise ValueError(f"`takes` has the unknown word {quoted(kind)}. {suggest(kind, KINDS)}")
    return kinds


def misfit(network: Network, kinds: Iterable[str]) -> tuple[str, str] | None:
    """The meaning of the first kind that it is not of, and what it has that is in the way."""
    for kind in map(KINDS.__getitem__, kinds):
        if obstacle := kind.obstacle(network):
            return kind.meaning, obstacle
    return None
