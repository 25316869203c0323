"""The store's tables, and how those of an earlier format become them.

Only a writer upgrades a store. A reader leaves the file as it is, and sees what it lacks as empty.
"""

import sqlite3

FORMAT_VERSION = 3
APPLICATION_ID = int.from_bytes(b"cspl")

_FORMAT_1 = f"""
    BEGIN;
    PRAGMA application_id = {APPLICATION_ID};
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
        assignment BLOB, trace BLOB NOT NULL,
        UNIQUE (class, setting, instance, repetition)
    );
    CREATE TABLE attachments (
        run_id TEXT NOT NULL, name TEXT NOT NULL, content BLOB NOT NULL, UNIQUE (run_id, name)
    );
"""
_ADDED_TABLES = (
    "variables (id INTEGER PRIMARY KEY, content BLOB NOT NULL)",  # In format 2.
    "inputs (key TEXT PRIMARY KEY, json TEXT NOT NULL)",  # In format 3.
)
_ADDED_COLUMNS = {
    "setup_seconds": "REAL",  # In format 2.
    "variables": "INTEGER",
    "objective": "TEXT",
    "solver_version": "TEXT",
    "waited_seconds": "REAL",  # In format 3.
    "cpu_seconds": "REAL",
    "peak_memory": "REAL",
}


def is_blank(connection: sqlite3.Connection) -> bool:
    return connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None


def format_of(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _missing_columns(connection: sqlite3.Connection) -> list[str]:
    """This asks the table and not the format's number, which a rescued store is given by hand."""
    present = {name for _, name, *_ in connection.execute("PRAGMA main.table_info(runs)")}
    return [name for name in _ADDED_COLUMNS if name not in present]


def view_as_present(connection: sqlite3.Connection) -> None:
    """What is temporary hides a stored table of its name, and only from this connection."""
    connection.execute("PRAGMA temp_store = MEMORY")
    if empty := ", ".join(f"NULL AS {name}" for name in _missing_columns(connection)):
        connection.execute(f"CREATE TEMP VIEW runs AS SELECT rowid, *, {empty} FROM main.runs")
    for table in _ADDED_TABLES:
        if not connection.execute(f"PRAGMA table_info({table.split()[0]})").fetchall():
            connection.execute(f"CREATE TEMP TABLE {table}")


def upgrade(connection: sqlite3.Connection) -> None:
    """Brings a store to the present format, in one transaction. No stored value changes."""
    if not _missing_columns(connection) and format_of(connection) == FORMAT_VERSION:
        return
    with connection:
        connection.executescript(_FORMAT_1 if is_blank(connection) else "BEGIN IMMEDIATE")
        for name in _missing_columns(connection):
            connection.execute(f"ALTER TABLE runs ADD COLUMN {name} {_ADDED_COLUMNS[name]}")
        for table in _ADDED_TABLES:
            connection.execute(f"CREATE TABLE IF NOT EXISTS {table}")
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
