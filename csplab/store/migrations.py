"""The store's tables, and how those of an earlier format become them.

Only a writer upgrades a store. A reader leaves it as it is, and reads a missing column as empty.
"""

import sqlite3

FORMAT_VERSION = 3
APPLICATION_ID = int.from_bytes(b"cspl")

_VARIABLES = "CREATE TABLE IF NOT EXISTS variables (id INTEGER PRIMARY KEY, content BLOB NOT NULL)"
_INPUTS = "CREATE TABLE IF NOT EXISTS inputs (key TEXT PRIMARY KEY, json TEXT NOT NULL)"
_SCHEMA = f"""
    BEGIN;
    PRAGMA application_id = {APPLICATION_ID};
    PRAGMA user_version = {FORMAT_VERSION};
    CREATE TABLE experiment (key TEXT PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE definitions (key TEXT PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE environments (id INTEGER PRIMARY KEY, json TEXT NOT NULL UNIQUE);
    CREATE TABLE arms (
        class TEXT NOT NULL, setting TEXT NOT NULL, label TEXT NOT NULL,
        instances INTEGER NOT NULL, runs INTEGER NOT NULL
    );
    CREATE TABLE runs (
        class TEXT NOT NULL, setting TEXT NOT NULL, run_id TEXT NOT NULL, label TEXT NOT NULL,
        environment INTEGER NOT NULL, instance INTEGER NOT NULL, repetition INTEGER NOT NULL,
        seed INTEGER NOT NULL, status TEXT NOT NULL, stop_reason TEXT NOT NULL, cost INTEGER,
        seconds REAL, seconds_to_best REAL, error TEXT, counters TEXT NOT NULL,
        assignment BLOB, trace BLOB NOT NULL, setup_seconds REAL, variables INTEGER,
        objective TEXT, solver_version TEXT, waited_seconds REAL, cpu_seconds REAL,
        peak_memory REAL,
        UNIQUE (class, setting, instance, repetition)
    );
    CREATE TABLE attachments (
        run_id TEXT NOT NULL, name TEXT NOT NULL, content BLOB NOT NULL, UNIQUE (run_id, name)
    );
    {_VARIABLES};
    {_INPUTS};
    COMMIT;
"""
_ADDED_COLUMNS = {
    "setup_seconds": "REAL",  # In format 2.
    "variables": "INTEGER",  # In format 2.
    "objective": "TEXT",  # In format 2.
    "solver_version": "TEXT",  # In format 2.
    "waited_seconds": "REAL",  # In format 3, with the table of inputs.
    "cpu_seconds": "REAL",  # In format 3.
    "peak_memory": "REAL",  # In format 3.
}


def create_tables(connection: sqlite3.Connection) -> None:
    connection.executescript(_SCHEMA)


def format_of(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def missing_columns(connection: sqlite3.Connection) -> list[str]:
    """The columns of `runs` that came after this store's format.

    This asks the table and not the format's number, which a rescued store is given by hand.
    """
    present = {name for _, name, *_ in connection.execute("PRAGMA table_info(runs)")}
    return [name for name in _ADDED_COLUMNS if name not in present]


def upgrade(connection: sqlite3.Connection) -> None:
    """Brings a store to the present format, in one transaction. No stored value changes."""
    missing = missing_columns(connection)
    if not missing and format_of(connection) == FORMAT_VERSION:
        return
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        for name in missing:
            connection.execute(f"ALTER TABLE runs ADD COLUMN {name} {_ADDED_COLUMNS[name]}")
        connection.execute(_VARIABLES)
        connection.execute(_INPUTS)
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
