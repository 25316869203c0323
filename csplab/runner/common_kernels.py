"""Compiles ahead what the built-in algorithms and generators need, by trying sample problems."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, product

import numpy as np

from csplab.algorithms import ALGORITHMS
from csplab.formats.yaml.document import from_python
from csplab.formats.yaml.problem import read_document
from csplab.jit.compiling import cache
from csplab.jit.compiling.batch import Batch
from csplab.jit.sampling import compile_sampling
from csplab.model.budget import Budget
from csplab.model.network.tables import MAX_COST
from csplab.model.problem import Problem, traits_of
from csplab.runner.compilers import gathering_for
from csplab.runner.conformance import network_of
from csplab.system.errors import InputError
from csplab.toolkit.plain.evaluator import request_kernels

_DOMAIN_SIZES = (8, 16, 32)  # One for each row width.
_WEIGHTS = (1, 10**3, 10**6, 10**12)  # One for each integer type.
_VARIABLES = 8  # So many assignments are searched, and not enumerated.
_RING = 40
_CLAUSES = 500  # Enough for the focused walk.
_NUMERIC = {"variables": {"x": {"interval": [0, 1]}}, "constraints": ["x <= 0.5"]}
_NAMES = [f"x{x}" for x in range(30)]
_SUMMED = {
    "variables": {name: [0, 1] for name in _NAMES},
    "constraints": [f"{' + '.join(_NAMES)} == 9"],
    "minimize": "x0 + x1",
}


def compile_common_kernels(processes: int) -> int:
    """Returns how many the cache lacked."""
    batch = gather_common_kernels(processes)
    kernels = list(batch.missing)
    if kernels and not cache.is_writable():
        raise InputError(f"{cache.folder()}: cannot write there. Set CSPLAB_CACHE to a folder.")
    cache.remove_unused()
    batch.compile()
    if not all(kernel.is_cached() for kernel in kernels):
        raise InputError(f"{cache.folder()}: some kernels could not be saved. Is the disk full?")
    return len(kernels)


def gather_common_kernels(processes: int) -> Batch:
    with gathering_for(processes) as batch:
        compile_sampling()
        request_kernels(network_of([2, 2], [((0, 1), np.eye(2, dtype=int))]))
        for problem, algorithm in product(_samples(), ALGORITHMS.values()):
            if algorithm.prepare:
                with suppress(InputError):  # It does not take this sample.
                    algorithm.require_suits(params := algorithm.parameters(), traits_of(problem))
                    algorithm.require_takes(problem)
                    algorithm.prepare(problem, params, Budget(), 1)
    return batch


def _samples() -> Iterator[Problem]:
    yield read_document(from_python(_NUMERIC, "sample"))
    yield read_document(from_python(_SUMMED, "sample"))
    clause = np.arange(8).reshape(2, 2, 2) // 7
    yield network_of([2] * (_CLAUSES + 2), [((x, x + 1, x + 2), clause) for x in range(_CLAUSES)])
    yield from _special_samples()
    for size, weight in product(_DOMAIN_SIZES, _WEIGHTS):
        costs = weight * np.tri(size, dtype=np.int64)
        chain = [((x, x + 1), costs) for x in range(_VARIABLES - 1)]
        yield network_of([size] * _VARIABLES, chain)


def _special_samples() -> Iterator[Problem]:
    """A cut, a coloring and two permutations, for which the hybrid has searches of their own."""
    ring = [(x, (x + 1) % _RING) for x in range(_RING)]
    for colors in (2, *_DOMAIN_SIZES):
        yield network_of([colors] * _RING, [(edge, np.eye(colors, dtype=int)) for edge in ring])
    pairs = list(combinations(range(_VARIABLES), 2))
    differ = [(pair, MAX_COST * np.eye(_VARIABLES, dtype=int)) for pair in pairs]
    for weight in (_WEIGHTS[0], _WEIGHTS[-1]):
        costs = weight * np.tri(_VARIABLES, dtype=int)
        yield network_of([_VARIABLES] * _VARIABLES, [*differ, ((0, 1), costs)])
