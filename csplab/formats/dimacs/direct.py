"""The direct encoding of a network of tables as weighted clauses, for a MaxSAT solver.

Each value has a Boolean variable, and each tuple with a cost has a clause that rules it out.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from csplab.model import limits
from csplab.model.network import ragged
from csplab.model.network.network import Assignment, Network, arrays_of


def constant_of(network: Network) -> int:
    """What the clauses leave out, since solvers differ on what an empty one means."""
    functions = arrays_of(network).table_functions
    return sum(functions.largest[functions.arity == 0].tolist())


def lines_of(network: Network) -> Iterator[str]:
    """With the header that every solver reads."""
    arrays = arrays_of(network)
    functions, first = arrays.table_functions, ragged.starts(arrays.sizes) + 1
    tuples = functions.tables.cells[functions.table_of].sum() + (arrays.sizes**2).sum() / 2
    limits.TABLES.check(int(tuples), "the direct encoding")
    clauses: list[tuple[int, str]] = []
    for start, end in pairwise(first.tolist()):  # Each variable has exactly one value.
        clauses.append((arrays.top, " ".join(map(str, range(start, end)))))
        clauses += [(arrays.top, f"-{a} -{b}") for a, b in combinations(range(start, end), 2)]
    for scope, table in network.functions:
        costs = table.dense().costs  # type: ignore[union-attr]
        rows = (np.argwhere(costs) + first[list(scope)]).tolist() if scope else []
        for row, cost in zip(rows, costs[costs > 0].tolist(), strict=False):
            clauses.append((cost, " ".join(f"-{literal}" for literal in row)))
    if constant_of(network) >= arrays.top:  # It forbids everything.
        clauses += [(arrays.top, "1"), (arrays.top, "-1")]
    hard = 1 + sum(cost for cost, _ in clauses if cost < arrays.top)
    yield f"p wcnf {first[-1] - 1} {len(clauses)} {hard}"
    yield from (f"{cost if cost < arrays.top else hard} {text} 0" for cost, text in clauses)


def decoded(network: Network, bits: Sequence[int]) -> Assignment | None:
    """None unless each variable has exactly one value."""
    first = ragged.starts(arrays_of(network).sizes)
    true = np.flatnonzero(bits)
    if len(true) != len(first) - 1 or ((true < first[:-1]) | (true >= first[1:])).any():
        return None
    return list((true - first[:-1]).tolist())
