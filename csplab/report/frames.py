"""The stored runs as pandas DataFrames. Costs stay exact, which as floats they would not."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pandas
from numpy.typing import NDArray

from csplab.model.outcome import OBJECTIVE
from csplab.plan.runs import Arm
from csplab.report.export import TRACE_FIELDS, has_objectives, run_rows, run_traces
from csplab.store.database import Store
from csplab.store.records import IMPROVEMENT


def results_frame(store: Store, arms: list[Arm]) -> pandas.DataFrame:
    header, *rows = run_rows(store, arms)
    columns = {name: [row[place] for row in rows] for place, name in enumerate(header)}
    return pandas.DataFrame({name: _column(name, values) for name, values in columns.items()})


def _column(name: str, values: list[Any]) -> Any:
    """As floats, which a missing value would make them, large integers would lose digits."""
    kinds = {type(value) for value in values}
    if Fraction in kinds:
        if all(v is None or (v.denominator == 1 and abs(v) < 2**63) for v in values):
            return pandas.array([v if v is None else int(v) for v in values], "Int64")
        return np.array([np.nan if v is None else float(v) for v in values])
    return pandas.array(values, "Int64") if name == "cost" or kinds == {int, type(None)} else values


def traces_frame(store: Store, arms: list[Arm]) -> pandas.DataFrame:
    runs = list(run_traces(store, arms))
    traces = {run_id: trace for run_id, trace, _ in runs}
    steps = np.frombuffer(b"".join(trace.tobytes() for trace in traces.values()), IMPROVEMENT)
    run_ids = _repeated(list(traces), [len(trace) for trace in traces.values()])
    columns: dict[str, Any] = {"run_id": run_ids} | {name: steps[name] for name in TRACE_FIELDS}
    if has_objectives(store, arms):
        values = [
            objective.exact(cost) if objective else None
            for _, trace, objective in runs
            for cost in trace["cost"].tolist()
        ]
        columns[OBJECTIVE] = _column(OBJECTIVE, values)
    return pandas.DataFrame(columns)


def assignments_frame(
    assignments: Sequence[tuple[str, NDArray[np.object_], NDArray[Any]]],
) -> pandas.DataFrame:
    """Each assignment is a run's id, its variables' names, and their values."""
    run_ids = [run_id for run_id, _, _ in assignments]
    names = [own for _, own, _ in assignments]
    values = [own for _, _, own in assignments]
    kinds = {own.dtype for own in values}
    kind = kinds.pop() if len(kinds) == 1 else np.dtype(object)  # Integers never become floats.
    columns = {"run_id": _repeated(run_ids, [len(own) for own in names])}
    columns["variable"] = pandas.Series(_joined(names, np.dtype(object)), dtype=str)
    return pandas.DataFrame(columns | {"value": pandas.Series(_joined(values, kind), dtype=kind)})


def _repeated(run_ids: list[str], counts: list[int]) -> "pandas.Series[str]":
    return pandas.Series(np.repeat(np.array(run_ids, object), counts), dtype=str)


def _joined(arrays: list[NDArray[Any]], kind: np.dtype[Any]) -> NDArray[Any]:
    return np.concatenate([np.empty(0, kind), *arrays], dtype=kind)
