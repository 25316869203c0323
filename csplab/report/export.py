"""One CSV row for each run, or for each improvement."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import compress
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from csplab.formats.text import spreadsheet_safe
from csplab.model.network.objective import Objective, in_digits
from csplab.model.outcome import (
    LOWER_BOUND,
    OBJECTIVE,
    OBJECTIVE_BOUND,
    SETUP_SECONDS,
    SOLVER_VERSION,
    USAGE,
    Status,
    free_name,
    has_bound,
)
from csplab.model.parameters import spell
from csplab.plan.runs import Arm, Run, distinct, setting_names
from csplab.report.gaps import References, answer_of
from csplab.store.database import Store
from csplab.store.records import Record
from csplab.system.errors import printable

TRACE_FIELDS = ("effort", "seconds", "cost")

_IDENTITY = ("run_id", "instance", "algorithm", "repetition")
_RECORD = ("status", "stop_reason", "cost", "seed", "seconds", "seconds_to_best")
_ORIGIN = ("algorithm_name", "revision", "generator", "file", "instance_seed", "error")
_DERIVED = (
    *(SETUP_SECONDS, "setting", "class", "gap", "primal_gap"),
    *("plugin_hash", "generator_plugin_hash", SOLVER_VERSION, *USAGE),
)
"""A plug-in's parameter or counter keeps such a name, and the column takes another."""


def export_runs(store: Store, arms: list[Arm], output: TextIO) -> None:
    writer = csv.writer(output, lineterminator="\n")
    writer.writerows(map(_field, row) for row in run_rows(store, arms))


def run_rows(store: Store, arms: list[Arm]) -> Iterator[list[Any]]:
    """The header comes first."""
    counters = _union(arm.setting.counters for arm in arms)
    of_instances = _union(_instance_values(arm) for arm in arms)
    of_settings = _union(arm.setting.values for arm in arms)
    header = [*_IDENTITY, *_RECORD, *counters]
    header += [f"instance_{n}" if n in (*header, *_ORIGIN) else n for n in of_instances]
    of_plugins = _union(arm.setting.values for arm in arms if arm.setting.plugin)
    taken = {*header, *_ORIGIN, *(name for name in _DERIVED if name not in of_plugins)}
    header += [f"algorithm_{n}" if n in taken else n for n in of_settings]
    header += [*_ORIGIN, *(free_name(name, header) for name in _DERIVED)]
    with_objective = has_objectives(store, arms)
    optional = {
        OBJECTIVE_BOUND: with_objective and any(has_bound(arm.setting.counters) for arm in arms),
        OBJECTIVE: with_objective,
        "inputs_hash": any(arm.instances.inputs or arm.setting.inputs for arm in arms),
    }
    yield [*header, *(free_name(name, header) for name in optional if optional[name])]
    references = _references_by_class(store, arms)
    for arm, setting_name in zip(arms, setting_names(arms), strict=True):
        drawn, setting = arm.instances, arm.setting
        values = list(map(_instance_values(arm).get, of_instances))
        values += map(setting.values.get, of_settings)
        values += [setting.algorithm, setting.revision, drawn.generator]
        values.append(store.files.present_path(drawn))
        inputs = "-".join(filter(None, (drawn.inputs, setting.inputs))) or None
        for record in store.records(arm):
            run = Run(arm, record.instance, record.repetition)
            row = [run.id, drawn.instance_name(run.instance), arm.label, run.repetition]
            row += [getattr(record, name) for name in _RECORD]
            own, bound = _counters_and_bound(record)
            row += [*map(own.get, counters), *values]
            row.append(None if drawn.file else drawn.instance_seed(run.instance))
            row += [record.error, record.setup_seconds, setting_name, drawn.name]
            if not record.failed:  # It may have been stored since the references were read.
                references[drawn.key].add(drawn, [record])
            reference, cost = references[drawn.key].of(run.instance), answer_of(record)
            row += [reference.gap(cost), reference.primal_gap(cost)]
            row += [setting.plugin, drawn.plugin, record.solver_version]
            row += [record.cpu_seconds, record.peak_memory]
            objective = _value(cost, record.objective)
            yield [*row, *compress((bound, objective, inputs), optional.values())]


def has_objectives(store: Store, arms: list[Arm]) -> bool:
    return any(arm.instances.objective or store.least_costs(arm) for arm in arms)


def _value(cost: int | None, objective: Objective | None) -> Fraction | None:
    return objective.exact(cost) if objective and cost is not None else None


def _counters_and_bound(record: Record) -> tuple[dict[str, float], Fraction | None]:
    """Beside an objective, a bound on the cost would mislead, so it becomes one on that."""
    if not (record.objective and has_bound(record.counters)):
        return record.counters, None
    counters = dict(record.counters)
    bound = _value(int(counters.pop(LOWER_BOUND)), record.objective)
    return counters, None if record.status == Status.UNSATISFIABLE else bound


def _references_by_class(store: Store, arms: list[Arm]) -> dict[str, References]:
    """Takes a pass of its own, so that an export never holds all the runs in memory."""
    references: dict[str, References] = defaultdict(References)
    for arm in arms:
        finished = (record for record in store.records(arm) if not record.failed)
        references[arm.instances.key].add(arm.instances, finished)
    return references


def export_traces(store: Store, arms: list[Arm], output: TextIO) -> None:
    writer = csv.writer(output, lineterminator="\n")
    with_objective = has_objectives(store, arms)
    writer.writerow(["run_id", *TRACE_FIELDS, *([OBJECTIVE] if with_objective else [])])
    for run_id, trace, objective in run_traces(store, arms):
        steps = trace.tolist()
        if with_objective:
            steps = [(*step, _field(_value(step[-1], objective))) for step in steps]
        writer.writerows((run_id, *step) for step in steps)


def run_traces(
    store: Store, arms: list[Arm]
) -> Iterator[tuple[str, NDArray[np.void], Objective | None]]:
    """Each run's id, trace and objective. One that two labels share comes once, for joins."""
    for arm in distinct(arms):
        for record in store.records(arm, details=True):
            assert record.trace is not None
            yield Run(arm, record.instance, record.repetition).id, record.trace, record.objective


def _instance_values(arm: Arm) -> dict[str, Any]:
    return arm.instances.parameters | arm.instances.properties


def _union(collections: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(name for names in collections for name in names))


def _field(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, Fraction):
        return in_digits(value)
    return spreadsheet_safe(printable(value)) if isinstance(value, str) else spell(value)
