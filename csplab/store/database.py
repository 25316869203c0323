"""Reads an experiment's SQLite file. docs/storage.md describes the format."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from csplab.config.reader import Experiment, Options
from csplab.config.resources import Limits
from csplab.model.network.objective import Objective
from csplab.plan.identity import key_of
from csplab.plan.runs import Arm, InstanceClass, Run, Setting
from csplab.store.connection import PATIENCE_SECONDS, connect
from csplab.store.editions import Editions
from csplab.store.file_finder import FileFinder, Place
from csplab.store.migrations import is_blank, view_as_present
from csplab.store.progress import ArmProgress, Pace
from csplab.store.records import (
    DETAILS,
    IMPROVEMENT,
    Answer,
    Record,
    Variables,
    from_json,
    objective_from,
    proved_bound,
    refuted,
)
from csplab.system.errors import InputError, quoted

FILE_NAME = "runs.sqlite"
PLACE = "place"
"""The key under which a definition has the place of its file."""

_PAGE = 1000
_WHOLE = ", ".join(Record._fields)
_BRIEF = ", ".join("NULL" if name in DETAILS else name for name in Record._fields)
_OF_ARM = "class = ? AND setting = ? AND instance < ? AND repetition < ?"
# A run that was killed at one of the present limits is not tried again: it would end the same way.
_AT_LIMIT = "status = 'failed' AND counters IN (?, ?)"
_SETTLED = f"(status != 'failed' OR {_AT_LIMIT})"


class Store:
    """Reads the runs. Every query is short, so that it never holds up a running experiment."""

    def __init__(self, connection: sqlite3.Connection, directory: Path) -> None:
        self._connection, self._directory = connection, directory
        view_as_present(connection)
        self.rivals = [self]
        """The stores whose answers can refute a proof in this one."""
        self._best_answers: dict[str, dict[int, Answer]] = {}

    @cached_property
    def editions(self) -> Editions:
        return Editions(self._json_by_key("inputs"))

    @cached_property
    def files(self) -> FileFinder:
        """Finds the instance files, plug-ins and scripts of the stored runs."""
        defined = self._json_by_key("definitions")
        places = {key: Place(**part[PLACE]) for key, part in defined.items() if PLACE in part}
        return FileFinder(self._directory, places)

    def experiment(self) -> Experiment:
        """The experiment as its latest `run` planned it."""
        with self._connection:
            self._connection.execute("BEGIN")
            saved, arms = self._json_by_key("experiment"), self.planned_arms()
        return Experiment(Options.model_validate(saved["options"]), arms, saved["config"])

    def config_path(self) -> Path:
        """Where the config's file would be by now, if it has moved with the store."""
        defined = self._json_by_key("definitions").values()
        ways = [part[PLACE]["config"] for part in defined if PLACE in part]  # Before format 3.
        way = self._json_by_key("experiment").get("path") or next(
            reversed(ways), "../../config.yaml"
        )
        return Path(os.path.normpath(self._directory.absolute() / way))

    def copy_to(self, other: sqlite3.Connection) -> None:
        self._connection.backup(other)

    def planned_arms(self) -> list[Arm]:
        return self._arms("SELECT * FROM arms ORDER BY rowid")

    def stored_arms(self) -> list[Arm]:
        """Arms that cover every stored run, of whichever config."""
        return self._arms(
            "SELECT class, setting, min(label), max(instance) + 1, max(repetition) + 1 FROM runs "
            "GROUP BY class, setting ORDER BY min(rowid)"
        )

    def records(self, arm: Arm, details: bool = False) -> Iterator[Record]:
        """An arm's runs in order, failed ones included. `details` adds assignments and traces.

        A run whose proof is refuted comes as a failed one.
        """
        page = f"AND (instance, repetition) > (?, ?) ORDER BY instance, repetition LIMIT {_PAGE}"
        last = (0, -1)
        while rows := self._select(_WHOLE if details else _BRIEF, arm, page, *last):
            for record in (Record.from_row(row, arm) for row in rows):
                answer = self._refutation(arm, record.instance, record.status, record.cost)
                yield refuted(record, Run(arm, *record[:2]), answer) if answer else record
            last = rows[-1][:2]

    def _refutation(self, arm: Arm, instance: int, status: str, cost: int | None) -> Answer | None:
        """A verified answer that is better than a run has proved possible."""
        if bound := proved_bound(arm, status, cost):
            for store in self.rivals:
                answer = store.best_answers(self._definitions[arm.instances.key]).get(instance)
                if answer and answer.cost < bound:
                    return answer
        return None

    def best_answers(self, drawn: InstanceClass) -> dict[int, Answer]:
        """By instance, the least verified cost among the runs of every config."""
        if (problem := drawn.problem_key) not in self._best_answers:
            best = self._best_answers[problem] = {}
            for same in self._classes_by_problem.get(problem, []):
                rows = self._connection.execute(
                    "SELECT instance, min(cost), repetition, setting, label FROM runs "
                    "WHERE class = ? AND assignment IS NOT NULL GROUP BY instance",
                    [same.key],
                )
                for instance, cost, repetition, key, label in rows:
                    is_known = key in self._definitions  # Not if a later config has made it.
                    if is_known and (instance not in best or cost < best[instance].cost):
                        arm = Arm(same, self._definitions[key], label, instance + 1, repetition + 1)
                        best[instance] = Answer(cost, Run(arm, instance, repetition))
        return self._best_answers[problem]

    def count_refuted(self, arm: Arm) -> int:
        is_proof = "AND (status = 'unsatisfiable' OR (status = 'optimal' AND cost > 0))"
        proofs = self._select("instance, status, cost", arm, is_proof)
        return sum(self._refutation(arm, *proof) is not None for proof in proofs)

    def traces(self, arm: Arm, runs: list[Record]) -> tuple[NDArray[np.void], NDArray[np.int64]]:
        """Some runs' traces end to end, and their lengths. It is much quicker than `records`."""
        rows = self._select("instance, repetition, trace", arm)
        stored = {(instance, repetition): trace for instance, repetition, trace in rows}
        traces = [b"" if run.failed else stored[run[:2]] for run in runs]
        steps = np.frombuffer(bytearray().join(traces), IMPROVEMENT)
        lengths = np.array(list(map(len, traces)), np.int64) // IMPROVEMENT.itemsize
        if arm.setting.adds_setup:
            steps["seconds"] += np.repeat([run.setup_seconds or 0.0 for run in runs], lengths)
        return steps, lengths

    def find(self, run_id: str) -> tuple[Run, Record]:
        """The run whose id starts like this, of whichever config."""
        ending_with_it = "class, setting, label, instance + 1, repetition + 1"
        query = f"SELECT {ending_with_it} FROM runs WHERE instr(run_id, ?) = 1 LIMIT 2"
        if len(arms := self._arms(query, run_id)) != 1:
            cause = "several runs have an id that starts with" if arms else "no run has the id"
            raise InputError(f"{cause} {quoted(run_id)}. `csplab export` lists them.")
        run = Run(arms[0], arms[0].instance_count - 1, arms[0].runs - 1)
        (row,) = self._select(_WHOLE, run.arm, "AND instance = ? AND repetition = ?", *run[1:])
        return run, Record.from_row(row, run.arm)

    def environments(self, run: Run | None = None) -> list[dict[str, str]]:
        """The versions and CPU of one run, or else of all the runs of the present plan."""
        used = (
            "runs JOIN arms USING (class, setting) WHERE instance < instances AND repetition < runs"
        )
        rows = self._connection.execute(
            "SELECT json FROM environments WHERE id IN "
            f"(SELECT environment FROM {'runs WHERE run_id = ?' if run else used})",
            [run.id] if run else [],
        )
        return [from_json(text) for (text,) in rows]

    def attachment(self, run_id: str, name: str) -> bytes | None:
        query = "SELECT content FROM attachments WHERE run_id = ? AND name = ?"
        found = self._connection.execute(query, (run_id, name)).fetchone()
        return found[0] if found else None

    def variable_ids(self, arm: Arm) -> dict[tuple[int, int], int | None]:
        """By instance and repetition. A run of format 1 has None."""
        rows = self._select("instance, repetition, variables", arm)
        return {(instance, repetition): found for instance, repetition, found in rows}

    def variables(self, variables_id: int | None) -> Variables | None:
        query = "SELECT content FROM variables WHERE id = ?"
        found = self._connection.execute(query, [variables_id]).fetchone()
        return Variables.decode(found[0]) if found else None

    def count_finished(self, arm: Arm, limits: Limits) -> int:
        return self._count(arm, f"AND {_SETTLED}", *limits.stored_marks())

    def count_killed(self, arm: Arm, limits: Limits) -> int:
        return self._count(arm, f"AND {_AT_LIMIT}", *limits.stored_marks())

    def count_stored(self, arm: Arm | None = None) -> int:
        if arm:
            return self._count(arm)
        return int(self._connection.execute("SELECT count(*) FROM runs").fetchone()[0])

    def progress(self, arm: Arm) -> ArmProgress:
        setup = "0" if arm.setting.stores_setup else "total(setup_seconds)"
        sums = f"count(*), count(CASE status WHEN 'failed' THEN 1 END), total(seconds) + {setup}"
        ((stored, failed, seconds),) = self._select(sums, arm)
        failed += self.count_refuted(arm)
        return ArmProgress(stored - failed, failed, seconds)

    def least_costs(self, arm: Arm) -> list[tuple[int, Objective, int | None]]:
        """The number, objective and least cost of each instance that has an objective and a run."""
        if not arm.instances.may_have_objective:
            return []
        each = "AND objective IS NOT NULL GROUP BY instance"
        rows = self._select("instance, objective, min(cost)", arm, each)
        return [(instance, objective_from(text), cost) for instance, text, cost in rows]

    def pace(self) -> Pace | None:
        saved = self._json_by_key("experiment")
        return Pace(**saved["pace"]) if "pace" in saved else None

    def finished_repetitions(self, arm: Arm, instance: int, limits: Limits) -> set[int]:
        is_finished = f"AND instance = ? AND {_SETTLED}"
        rows = self._select("repetition", arm, is_finished, instance, *limits.stored_marks())
        return {repetition for (repetition,) in rows}

    def _select(self, columns: str, arm: Arm, more: str = "", *values: object) -> list[Any]:
        """From an arm's runs. `more` is the rest of the query, which takes the `values`."""
        query = f"SELECT {columns} FROM runs WHERE {_OF_ARM} {more}"
        bounds = arm.instances.key, arm.setting.key, arm.instance_count, arm.runs
        return self._connection.execute(query, (*bounds, *values)).fetchall()

    def _count(self, arm: Arm, more: str = "", *values: object) -> int:
        return int(self._select("count(*)", arm, more, *values)[0][0])

    def _json_by_key(self, table: str) -> dict[str, Any]:
        rows = self._connection.execute(f"SELECT key, json FROM {table}").fetchall()
        return {key: from_json(text) for key, text in rows}

    def _arms(self, query: str, *values: object) -> list[Arm]:
        rows = self._connection.execute(query, values).fetchall()
        self._forget()  # A running experiment may have defined more by now.
        defined = self._definitions
        return [Arm(defined[row[0]], defined[row[1]], *row[2:]) for row in rows]

    @cached_property
    def _definitions(self) -> dict[str, Any]:
        """Every class and setting, by its key."""
        parts = {}
        for key, fields in self._json_by_key("definitions").items():
            fields.pop(PLACE, None)
            if used := self.editions.used_by(key):
                fields["inputs"] = key_of(used)
            parts[key] = (Setting if "algorithm" in fields else InstanceClass)(**fields)
        return parts

    @cached_property
    def _classes_by_problem(self) -> dict[str, list[InstanceClass]]:
        classes: dict[str, list[InstanceClass]] = {}
        for part in self._definitions.values():
            if isinstance(part, InstanceClass):
                classes.setdefault(part.problem_key, []).append(part)
        return classes

    def _forget(self) -> None:
        self._best_answers.clear()
        for name in ("_definitions", "_classes_by_problem"):
            vars(self).pop(name, None)


@contextmanager
def read_store(directory: Path, patience: float = PATIENCE_SECONDS) -> Iterator[Store]:
    path = directory / FILE_NAME
    absent = InputError(f"{directory}: no experiment is stored here. `csplab run` makes one.")
    if not path.is_file():
        raise absent
    # Not read-only: SQLite may have to undo the write of a process that was killed.
    with connect(path, "rw", patience) as connection:
        if is_blank(connection) or not connection.execute("SELECT 1 FROM arms").fetchone():
            raise absent
        yield Store(connection, directory)


def count_finished(directory: Path, arms: list[Arm], experiment: Experiment) -> list[int]:
    """How many runs of each arm a directory holds, without making a store there."""
    if (directory / FILE_NAME).is_file():
        with connect(directory / FILE_NAME, "rw") as connection:
            if not is_blank(connection):
                store = Store(connection, directory)
                current = store.editions.current(arms, experiment.catalog)
                return [store.count_finished(arm, experiment.options.limits) for arm in current]
    return [0] * len(arms)
