"""Adds runs to an experiment's SQLite file."""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from time import monotonic
from typing import Any

from csplab.config.reader import Experiment
from csplab.model.outcome import Outcome
from csplab.plan.runs import Arm, InstanceClass, Run, Setting
from csplab.store.connection import connect, locked
from csplab.store.database import FILE_NAME, PLACE, Store
from csplab.store.file_finder import Place
from csplab.store.migrations import upgrade
from csplab.store.progress import PaceMeter
from csplab.store.records import INPUTS, OF_OBJECTIVE, VARIABLES, Record, encode, id_of
from csplab.system.errors import printable
from csplab.system.version import __version__

_COMMIT_SECONDS = 0.5
_RUN_COLUMNS = ("class", "setting", "run_id", "label", "environment", "variables", *Record._fields)
_ADD_RUN = "REPLACE INTO runs ({}) VALUES ({})".format(
    ", ".join(_RUN_COLUMNS), ", ".join("?" for _ in _RUN_COLUMNS)
)
_ADD_VARIABLES = "INSERT OR IGNORE INTO variables VALUES (?, ?)"


class StoreWriter(Store):
    """Adds runs. They wait in memory until the next commit, which writes all of them or none."""

    def __init__(self, connection: sqlite3.Connection, directory: Path) -> None:
        super().__init__(connection, directory)
        self._waiting: list[tuple[Any, ...]] = []
        self._attachments: list[tuple[str, str, bytes]] = []
        self._variables: dict[int, bytes] = {}
        self._committed = monotonic()
        self._meter: PaceMeter | None = None
        self._environment = 0
        self._environments: dict[str, int] = {}
        self._places: dict[str, Place] = {}

    def begin(self, experiment: Experiment, environment: Mapping[str, str]) -> None:
        """Makes this the present plan. Runs that it no longer holds are kept."""
        arms = experiment.arms
        saved = {
            "written_by": __version__,
            "options": experiment.options.model_dump(mode="json"),
            "config": experiment.config,
            "path": Place.of(experiment.path, experiment.path, self._directory, {}).config,
        }
        parts = {part.key: part for arm in arms for part in (arm.instances, arm.setting)}
        with self._connection as sql:
            self._put("experiment", saved)
            self._put("definitions", {k: self._definition(p, experiment) for k, p in parts.items()})
            sql.execute("DELETE FROM experiment WHERE key = 'pace'")
            sql.execute("DELETE FROM arms")
            sql.executemany(
                "INSERT INTO arms VALUES (?, ?, ?, ?, ?)",
                ((arm.instances.key, arm.setting.key, *arm[2:]) for arm in arms),
            )
            self._save_inputs()
        self._forget()
        self._environment = self._id_of(environment)

    def _put(self, table: str, values: Mapping[str, Any]) -> None:
        rows = ((key, json.dumps(value)) for key, value in values.items())
        self._connection.executemany(f"REPLACE INTO {table} VALUES (?, ?)", rows)

    def _save_inputs(self) -> None:
        self._put("inputs", {key: self.editions.inputs[key] for key in self.editions.unsaved})
        self.editions.unsaved.clear()

    def _definition(self, part: InstanceClass | Setting, experiment: Experiment) -> dict[str, Any]:
        """With the place of its plug-in, its instance file or its working folder."""
        defined = asdict(part)
        path = part.file if isinstance(part, InstanceClass) else part.folder
        if part.plugin_origin and Path(part.plugin_origin).is_absolute():
            path = part.plugin_origin
        if path:
            if path not in self._places:
                plugin = experiment.catalog.plugins().get(path)
                hashes = plugin.hashes_of_imported() if plugin else {}
                self._places[path] = Place.of(Path(path), experiment.path, self._directory, hashes)
            defined[PLACE] = asdict(self._places[path])
        return defined

    def measure_pace(self, workers: int | None) -> None:
        """From here on, each commit also notes how fast the runs come."""
        self._meter = PaceMeter(workers)
        with self._connection:
            self._save_pace()

    def _save_pace(self) -> None:
        if self._meter:
            self._put("experiment", {"pace": self._meter.pace._asdict()})

    def _id_of(self, environment: Mapping[str, str]) -> int:
        if (described := json.dumps(environment)) not in self._environments:
            with self._connection as sql:
                sql.execute("INSERT OR IGNORE INTO environments (json) VALUES (?)", [described])
                found = sql.execute("SELECT id FROM environments WHERE json = ?", [described])
                (self._environments[described],) = found.fetchone()
        return self._environments[described]

    def add(
        self, run: Run, outcome: Outcome, elsewhere: Mapping[str, str] | None = None
    ) -> Outcome:
        """Returns what is stored: a failure, if the run had other inputs than those before it.

        `elsewhere` is the environment of a run that was made on another machine.
        """
        arm, run_id = run.arm, run.id
        if inputs := outcome.attachments.get(INPUTS):
            of_class, of_setting = json.loads(inputs)
            changed = self.editions.note(arm.instances, of_class, is_local=not elsewhere)
            if changed := changed + self.editions.note(arm.setting, of_setting, not elsewhere):
                outcome = Outcome.failure(
                    f"It cannot be compared with earlier runs, since {printable(changed[0])} is "
                    "not the same. Keep it unchanged during the runs, and alike on all machines."
                )
        environment = self._id_of(elsewhere) if elsewhere else self._environment
        attachments, variables_id = dict(outcome.attachments), None
        if variables := attachments.pop(VARIABLES, None):
            variables_id = id_of(variables)
            self._variables[variables_id] = variables
        for name in (OF_OBJECTIVE, INPUTS):  # These have places of their own.
            attachments.pop(name, None)
        owner = (arm.instances.key, arm.setting.key, run_id, arm.label, environment, variables_id)
        self._waiting.append((*owner, *encode(run, outcome)))
        self._attachments += [(run_id, *named) for named in attachments.items()]
        if self._meter:
            self._meter.count(outcome, arm.setting.stores_setup)
        return outcome

    def without_variables(self, arm: Arm) -> list[Record]:
        """For each instance, one run that has an assignment and was stored in format 1."""
        lacking = "AND variables IS NULL AND assignment IS NOT NULL GROUP BY instance"
        rows = self._select(", ".join(Record._fields), arm, lacking)
        return [Record.from_row(row, arm) for row in rows]

    def add_variables(self, drawn: InstanceClass, instance: int, variables: bytes) -> None:
        with self._connection as sql:
            sql.execute(_ADD_VARIABLES, (id_of(variables), variables))
            sql.execute(
                "UPDATE runs SET variables = ? "
                "WHERE class = ? AND instance = ? AND variables IS NULL",
                (id_of(variables), drawn.key, instance),
            )

    def commit_if_due(self) -> None:
        if monotonic() - self._committed >= _COMMIT_SECONDS:
            self.commit()

    def commit(self) -> None:
        if self._waiting:
            with self._connection as sql:
                sql.executemany(_ADD_RUN, self._waiting)
                sql.executemany("REPLACE INTO attachments VALUES (?, ?, ?)", self._attachments)
                sql.executemany(_ADD_VARIABLES, self._variables.items())
                self._save_pace()
                self._save_inputs()
            self._forget()
        self._waiting, self._attachments, self._variables = [], [], {}
        self._committed = monotonic()


@contextmanager
def write_store(directory: Path) -> Iterator[StoreWriter]:
    with locked(directory), connect(directory / FILE_NAME, "rwc") as connection:
        if (verdict := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(verdict.splitlines()[-1])
        upgrade(connection)
        writer = StoreWriter(connection, directory)
        try:
            yield writer
        finally:
            writer.commit()
