"""The stored assignments by name and value, where the store has positions."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from csplab.model.network import ragged
from csplab.model.network.network import Value
from csplab.model.stated.ranges import Spans
from csplab.plan.runs import Arm, InstanceClass, Run, distinct
from csplab.runner.rebuilding import rebuild
from csplab.store.database import Store
from csplab.store.records import Record, Variables
from csplab.store.writer import StoreWriter
from csplab.system.errors import InputError

NamedAssignment = tuple[str, NDArray[np.object_], NDArray[Any]]
"""A run's id, the names of its variables, and their values."""


class _Lookup:
    """Turns a whole assignment's positions into values at once."""

    def __init__(self, variables: Variables) -> None:
        self.names = np.array(variables.names, object)
        own = (variables.domains[number] for number in variables.domain_of)
        self._wide = {x: domain for x, domain in enumerate(own) if isinstance(domain, Spans)}
        listed = [[0] if isinstance(domain, Spans) else domain for domain in variables.domains]
        self._values = _as_array([value for domain in listed for value in domain])
        first_of_domain = ragged.starts([len(domain) for domain in listed])
        self._first = first_of_domain[np.array(variables.domain_of, np.int64)]

    def values_at(self, positions: NDArray[np.uint32]) -> NDArray[Any]:
        values = np.take(self._values, self._first + positions[: len(self._first)], mode="clip")
        values[list(self._wide)] = [domain[int(positions[x])] for x, domain in self._wide.items()]
        return values


def _as_array(values: Sequence[Value]) -> NDArray[Any]:
    """Left to itself, NumPy would turn numbers beside text into text, and huge ones into floats."""
    if all(type(value) is int for value in values):
        with suppress(OverflowError):
            return np.array(values, np.int64)
    return np.fromiter(values, object, len(values))


def read_assignments(store: Store, arms: list[Arm]) -> tuple[list[NamedAssignment], Counter[str]]:
    """Also counts the runs whose variables cannot be told, by cause."""
    found: list[NamedAssignment] = []
    left_out = Counter[str]()
    lookups: dict[object, _Lookup | str] = {}
    for arm in distinct(arms):
        # The records first: a run that is stored between the two would seem to lack variables.
        records, ids = list(store.records(arm, details=True)), store.variable_ids(arm)
        for record in records:
            if (values := record.assignment) is None:
                continue
            stored = ids[record[:2]]
            if (key := stored or (arm.instances.key, record.instance)) not in lookups:
                lookups[key] = _lookup_or_cause(store, arm.instances, record, stored)
            if isinstance(lookup := lookups[key], str):
                left_out[f"{arm.instances.name}: {lookup}"] += 1
            else:
                values = values if arm.instances.is_numeric else lookup.values_at(values)
                found.append((Run(arm, *record[:2]).id, lookup.names, values))
    return found, left_out


def _lookup_or_cause(
    store: Store, drawn: InstanceClass, record: Record, stored: int | None
) -> _Lookup | str:
    """Takes the variables from the store or, for a run of format 1, from its rebuilt instance."""
    if variables := store.variables(stored):
        return _Lookup(variables)
    if drawn.plugin_origin:
        return (
            "only its plug-in can tell them, and reading runs no code. "
            "`csplab run` of its config adds them to the store."
        )
    try:
        return _Lookup(Variables.of(rebuild(drawn, record, store)))
    except InputError as error:
        return str(error)


def add_missing_variables(store: StoreWriter, arms: list[Arm]) -> None:
    """To the runs of format 1 on a plug-in's instances, which a reader may not draw again."""
    for arm in (arm for arm in arms if arm.instances.plugin_origin):
        for record in store.without_variables(arm):
            with suppress(InputError):
                variables = Variables.of(rebuild(arm.instances, record, store))
                store.add_variables(arm.instances, record.instance, variables.encode())
