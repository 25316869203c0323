"""Writes a `.wcsp` file."""

import logging
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from csplab.formats.capacity import refuse_sums
from csplab.formats.text import write_text
from csplab.model.discrete.network import Network, arrays_of, least_top
from csplab.model.discrete.objective import Objective
from csplab.model.discrete.tables import Table

_log = logging.getLogger(__name__)


def write(network: Network, path: Path) -> None:
    write_text(path, lines_of(network))
    if objective := arrays_of(network).objective:
        _log.warning(
            f"{path}: this format has only a cost to minimize. The objective is "
            f"{_formula(objective)}. A .cfn or .yaml file keeps it."
        )


def _formula(objective: Objective) -> str:
    offset, scale = objective.offset, objective.scale
    if objective.sense == "maximize":
        steps = f"{-offset} - cost"
    else:
        steps = f"cost {'-' if offset < 0 else '+'} {abs(offset)}"
    return steps if scale == 1 else f"({steps}) / {scale}"


def lines_of(network: Network) -> Iterator[str]:
    refuse_sums(network)
    top = least_top(network)  # toulbar2's sums overflow near 2^63.

    @cache
    def tuples_of(table: Table) -> str:
        default, rows = table.listing()
        rows[:, -1] = np.minimum(rows[:, -1], top)
        layout = "\n" + " ".join(["%d"] * rows.shape[1])
        tuples = (layout * len(rows)) % tuple(rows.ravel().tolist())
        return f"{min(default, top)} {len(rows)}{tuples}"

    sizes = network.domain_sizes
    yield f"csplab {len(sizes)} {max(sizes, default=0)} {len(network.functions)} {top}"
    yield " ".join(map(str, sizes))
    for scope, table in network.functions:
        if scope:
            yield " ".join([str(len(scope)), *map(str, scope), tuples_of(table)])
        else:
            yield f"0 {min(table.cost(()), top)} 0"
