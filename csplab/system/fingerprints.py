"""Short hashes of files, which tell whether one has changed."""

import hashlib
import stat
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

MISSING = "missing"


class Stamp(NamedTuple):
    """It changes when a file is written to or replaced."""

    size: int
    modified: int
    changed: int


def stamp_of(path: Path) -> Stamp | None:
    """None unless it is a regular file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    is_file = stat.S_ISREG(status.st_mode)
    return Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns) if is_file else None


def fingerprint_of(path: Path) -> str:
    """The same with either kind of line end."""
    stamp = stamp_of(path)
    return _hash_of(path.absolute(), stamp) if stamp else MISSING


@lru_cache(maxsize=4096)
def _hash_of(path: Path, _: Stamp) -> str:
    digest = hashlib.sha256()
    try:
        with path.open("rb") as file:
            while lines := file.read(2**20):
                rest = file.read(1) if lines.endswith(b"\r") else b""
                digest.update((lines + rest).replace(b"\r\n", b"\n"))
    except OSError:
        return "unreadable"
    return digest.hexdigest()[:20]
