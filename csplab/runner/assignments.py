"""The stored assignments by name and value, where the store has positions."""

from collections.abc import Iterator, Sequence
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


class AssignmentReader:
    """Takes the variables from the store or, for a run of format 1, from its rebuilt instance."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._lookups: dict[int | tuple[str, int], _Lookup | None] = {}
        """By the id of the stored variables, or else by the class and the instance."""
        self.left_out = 0
        """How many runs have an assignment whose variables cannot be told."""
        self.causes: list[str] = []

    def read(self, arms: list[Arm]) -> Iterator[NamedAssignment]:
        for arm in distinct(arms):
            # The records first: a run that is stored between the two would seem to lack variables.
            records = [r for r in self._store.records(arm, details=True) if not r.failed]
            ids = self._store.variable_ids(arm)
            for record in records:
                if (values := record.assignment) is None:
                    continue
                run = Run(arm, record.instance, record.repetition)
                if not (lookup := self._lookup(arm.instances, record, ids[record[:2]])):
                    self.left_out += 1
                elif arm.instances.is_numeric:
                    yield run.id, lookup.names, values
                else:
                    yield run.id, lookup.names, lookup.values_at(values)

    def _lookup(self, drawn: InstanceClass, record: Record, stored: int | None) -> _Lookup | None:
        if (key := stored or (drawn.key, record.instance)) not in self._lookups:
            try:
                variables = self._store.variables(stored) or self._rebuilt(drawn, record)
                self._lookups[key] = _Lookup(variables)
            except InputError as error:
                self._lookups[key] = None
                if (cause := f"{drawn.name}: {error}") not in self.causes:
                    self.causes.append(cause)
        return self._lookups[key]

    def _rebuilt(self, drawn: InstanceClass, record: Record) -> Variables:
        if drawn.plugin_origin:
            raise InputError(
                "only its plug-in can tell them, and reading runs no code. "
                "`csplab run` of its config adds them to the store."
            )
        return Variables.of(rebuild(drawn, record, self._store))


def add_missing_variables(store: StoreWriter, arms: list[Arm]) -> None:
    """To the runs of format 1 on a plug-in's instances, which a reader may not draw again."""
    for arm in (arm for arm in arms if arm.instances.plugin_origin):
        for record in store.without_variables(arm):
            with suppress(InputError):
                variables = Variables.of(rebuild(arm.instances, record, store))
                store.add_variables(arm.instances, record.instance, variables.encode())
