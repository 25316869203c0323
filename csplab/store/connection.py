"""Opens a store's file, explains what is wrong with one, and locks it for a writer."""

import json
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from csplab.store.migrations import APPLICATION_ID, FORMAT_VERSION, format_of, is_blank
from csplab.system.errors import InputError
from csplab.system.version import __version__

PATIENCE_SECONDS = 60.0
"""How long to wait for a store that another process is writing to."""


@contextmanager
def connect(
    path: Path, mode: str, patience: float = PATIENCE_SECONDS
) -> Iterator[sqlite3.Connection]:
    """`mode` is SQLite's. Any of its errors within the block becomes an InputError."""
    try:
        address = f"{path.absolute().as_uri()}?mode={mode}"
        with closing(sqlite3.connect(address, uri=True, timeout=patience)) as connection:
            _require_known_format(connection, path)
            yield connection
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path}: {_explain(error)}") from None


def _explain(error: sqlite3.DatabaseError) -> str:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
        remedy = "Is the disk full? Make room, and `run` goes on from the stored runs."
    elif code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM):
        remedy = "It or its directory is read-only. Change that, or work on a copy."
    elif code == sqlite3.SQLITE_BUSY:
        remedy = "Another program holds it. Close that, and try again."
    else:
        remedy = "It is damaged, and has been left as it was. docs/storage.md says what to do."
    return f"{str(error).rstrip('.')}. {remedy}"


def _require_known_format(connection: sqlite3.Connection, path: Path) -> None:
    if is_blank(connection):
        return
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(f"{path}: not a csplab store. Move it, or pick another directory.")
    if (version := format_of(connection)) > FORMAT_VERSION:
        found = connection.execute("SELECT json FROM experiment WHERE key = 'written_by'")
        writer = json.loads((found.fetchone() or ['"of a later version"'])[0])
        raise InputError(
            f"{path}: written in format {version} by csplab {writer}. This is csplab "
            f"{__version__}, which reads up to format {FORMAT_VERSION}. Upgrade csplab."
        )


_LOCK_FILE = "runs.lock"
_LOCK_SECONDS = 0.5  # Outlasts `is_locked`, which holds the lock for an instant.


@contextmanager
def locked(directory: Path) -> Iterator[None]:
    """The system frees the lock if the process dies."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
        lock = FileLock(directory / _LOCK_FILE).acquire(timeout=_LOCK_SECONDS)
    except Timeout:
        raise InputError(
            f"{directory}: in use by another `csplab run`. Wait, or pick a directory with -o."
        ) from None
    except OSError as error:
        raise InputError(
            f"{directory}: cannot be written: {error.strerror}. Pick a directory with -o."
        ) from None
    with lock:
        yield


def is_locked(directory: Path) -> bool | None:
    """None where the system cannot tell. Unlike FileLock, this writes nothing."""
    if sys.platform == "win32":
        return None
    import fcntl

    try:
        with (directory / _LOCK_FILE).open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except FileNotFoundError:
        return False
    except OSError:
        return None
    return False
