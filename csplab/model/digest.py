"""A problem's identity, which follows from what it says and not from how it was saved.

Stored runs depend on every byte that goes into it.

Those are `top`, then each variable's name and the hash of its domain, then each function's scope
and the hash of its table. Names, domains and scopes are written as Python's `repr` writes them.
The sums and the objective follow, if there are any.
"""

import json
from collections.abc import Iterator
from dataclasses import fields
from functools import cache
from hashlib import sha256
from typing import Any

import numpy as np
from numpy.typing import NDArray

from csplab.model.constraints.extension import Tuples
from csplab.model.network import ragged
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.table_set import TableFunctions, TableSet
from csplab.model.numeric.problem import NumericProblem
from csplab.model.problem import Problem
from csplab.model.stated.ranges import Spans
from csplab.model.stated_model import Model, numbered_domains

_LARGEST_DENSE = 65_536


def network_digest(network: Network) -> str:
    arrays = arrays_of(network)
    whole = sha256(repr(arrays.top).encode())
    of_domain = [sha256(repr(domain).encode()).digest() for domain in arrays.domains]
    for name, domain in zip(arrays.names, arrays.domain_of.tolist(), strict=True):
        whole.update(repr(name).encode() + of_domain[domain])
    for piece in _scopes_and_tables(arrays.table_functions):
        whole.update(piece)
    if len(sums := arrays.sum_functions):
        whole.update(b"%d sums" % len(sums))
        by_sum = sums.first_term, sums.low, sums.high, sums.weight, sums.is_inverted
        for numbers in (*by_sum, sums.factor):
            whole.update(numbers.astype("<i8").tobytes())
        for piece in _scopes_and_tables(sums.terms):
            whole.update(piece)
    if arrays.objective:
        whole.update(repr(tuple(arrays.objective)).encode())
    return whole.hexdigest()


def _scopes_and_tables(functions: TableFunctions) -> Iterator[bytes]:
    """One format string writes a whole batch of functions."""
    layout_of = cache(lambda arity: b"[" + b", ".join([b"%d"] * arity) + b"]%b")
    table_hashes = _table_hashes(functions.tables)
    first_field = ragged.starts(functions.arity + 1)
    for batch in ragged.batches(first_field):
        bounds = functions.first_member[batch.start : batch.stop + 1]
        scopes = functions.member[bounds[0] : bounds[-1]].astype(object)
        fields = np.insert(scopes, bounds[1:] - bounds[0], table_hashes[functions.table_of[batch]])
        yield b"".join(map(layout_of, functions.arity[batch].tolist())) % tuple(fields.tolist())


def _table_hashes(tables: TableSet) -> NDArray[np.object_]:
    """They do not depend on whether a table is kept dense or sparse."""
    hashes = np.empty(len(tables), object)
    small = np.flatnonzero(tables.cells <= _LARGEST_DENSE)
    for places, costs in tables.blocks(small):
        rows = np.ascontiguousarray(costs.reshape(len(places), -1), "<i8")
        hashes[small[places]] = np.array([sha256(row).digest() for row in rows], object)
    large = np.flatnonzero(tables.cells > _LARGEST_DENSE)
    sparse = tables.take(large).made_sparse()
    for index, table in enumerate(large):
        hashes[table] = _hash_of_listing(sparse, index)
    return hashes


def _hash_of_listing(tables: TableSet, table: int) -> bytes:
    """Of `(default, [(tuple, cost), ...])`."""
    arity, rows = int(tables.arity[table]), int(tables.rows[table])
    tuples = tables.positions[tables.first_position[table] : tables.first_position[table + 1]]
    costs = tables.costs[tables.first_cost[table] : tables.first_cost[table + 1]]
    layout = b"((%d,), %d)" if arity == 1 else b"((" + b", ".join([b"%d"] * arity) + b"), %d)"
    listing = np.column_stack([tuples.reshape(rows, arity), costs])
    whole, size = sha256(b"(%d, [" % tables.default[table]), 1 + ragged.BATCH_ITEMS // arity
    for start in range(0, rows, size):
        batch = listing[start : start + size]
        whole.update(b", " if start else b"")
        whole.update(b", ".join([layout] * len(batch)) % tuple(batch.ravel().tolist()))
    whole.update(b"])")
    return whole.digest()


def digest(problem: Problem) -> str:
    """Stored runs depend on every detail here."""
    if isinstance(problem, NumericProblem):
        content = _plain((problem.variables, problem.constraints))
        return sha256(repr(content).encode()).hexdigest()
    return _model_digest(problem) if isinstance(problem, Model) else network_digest(problem)


def _model_digest(model: Model) -> str:
    """Of its JSON, in which a variable is [3], and a call is ["add", [...]]."""
    domains, domain_of = numbered_domains(model)
    variables = list(zip((name for name, _ in model.declared), domain_of, strict=True))
    statements = [statement[:2] for statement in model.statements]
    goal = model.goal and (model.goal.objective.sense, model.goal.expression)
    content = json.dumps([domains, variables, statements, goal], default=_as_json)
    return sha256(content.encode()).hexdigest()


def _as_json(part: Any) -> object:
    if isinstance(part, range):
        return {"from": part.start, "to": part.stop - 1}
    if isinstance(part, Spans | Tuples):
        return part.spans if isinstance(part, Spans) else part.digest
    return {type(part).__name__: [getattr(part, field.name) for field in fields(part)]}


def _plain(part: object) -> object:
    """Without the names of our classes, and with 2 the same as 2.0."""
    return list(map(_plain, part)) if isinstance(part, tuple) else str(part)
