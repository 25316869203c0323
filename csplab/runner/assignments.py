"""The stored assignments by name and value, where the store has positions."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.model.network import ragged
from csplab.model.network.network import Value
from csplab.model.stated.ranges import Spans
from csplab.plan.runs import Arm, Run, distinct
from csplab.runner.rebuilding import rebuild
from csplab.store.database import Store
from csplab.store.records import Record, Variables
from csplab.store.writer import StoreWriter
from csplab.system.errors import InputError


class NamedAssignment(NamedTuple):
    run_id: str
    names: NDArray[np.object_]
    values: NDArray[Any]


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
        self._stored: dict[int, _Lookup | None] = {}
        self._rebuilt: dict[tuple[str, int], _Lookup | None] = {}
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
                lookup = self._from_store(ids.get((run.instance, run.repetition)))
                if not (lookup := lookup or self._from_instance(run, record)):
                    self.left_out += 1
                elif arm.instances.is_numeric:
                    yield NamedAssignment(run.id, lookup.names, values)
                else:
                    yield NamedAssignment(run.id, lookup.names, lookup.values_at(values))

    def _from_store(self, variables_id: int | None) -> _Lookup | None:
        if variables_id is None:
            return None
        if variables_id not in self._stored:
            variables = self._store.variables(variables_id)
            self._stored[variables_id] = _Lookup(variables) if variables else None
        return self._stored[variables_id]

    def _from_instance(self, run: Run, record: Record) -> _Lookup | None:
        drawn = run.arm.instances
        if (key := (drawn.key, run.instance)) not in self._rebuilt:
            try:
                if drawn.plugin_origin:
                    raise InputError(
                        "only its plug-in can tell them, and reading runs no code. "
                        "`csplab run` of its config adds them to the store."
                    )
                self._rebuilt[key] = _Lookup(Variables.of(rebuild(drawn, record, self._store)))
            except InputError as error:
                self._rebuilt[key] = None
                if (cause := f"{drawn.name}: {error}") not in self.causes:
                    self.causes.append(cause)
        return self._rebuilt[key]


def add_missing_variables(store: StoreWriter, arms: list[Arm]) -> None:
    """To the runs of format 1 on a plug-in's instances, which a reader may not draw again."""
    for arm in (arm for arm in arms if arm.instances.plugin_origin):
        for record in store.without_variables(arm):
            with suppress(InputError):
                variables = Variables.of(rebuild(arm.instances, record, store))
                store.add_variables(arm.instances, record.instance, variables.encode())
