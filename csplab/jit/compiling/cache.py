"""The folder of compiled kernels. Each file is written whole, so processes can share it."""

import os
import re
import shutil
import tempfile
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from csplab.system.folders import cache_folder

_DAY = 24 * 60 * 60
_KEPT_SECONDS = 30 * _DAY

_OUR_FILE = re.compile(r"\w+-[0-9a-f]{32}\.(kernel|lock|[0-9a-f]{32}\.partial)")


def folder() -> Path:
    return cache_folder() / "kernels"


def is_writable(path: Path | None = None) -> bool:
    """The kernels' folder, or another. It makes one that is missing."""
    path = path or folder()
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError:
        return False
    return True


def read(name: str) -> bytes | None:
    """None if it is missing or damaged. Reading keeps it from being removed as unused."""
    path = folder() / f"{name}.kernel"
    try:
        content = zlib.decompress(path.read_bytes())  # It has a checksum.
    except (OSError, zlib.error):
        return None
    with suppress(OSError):  # A cache that is only readable still works.
        if time.time() - path.stat().st_mtime > _DAY:
            os.utime(path)
    return content


def write(name: str, content: bytes) -> None:
    """Does nothing if it cannot, as on a full disk: that only costs another compilation."""
    partial = folder() / f"{name}.{uuid.uuid4().hex}.partial"
    try:
        folder().mkdir(parents=True, exist_ok=True)
        partial.write_bytes(zlib.compress(content, 1))
        partial.replace(folder() / f"{name}.kernel")
    except OSError:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def locked(name: str) -> Iterator[None]:
    """Has other processes wait for a kernel, and not compile it too, if the folder has locks."""
    from filelock import FileLock  # It is slow to import, and loading needs no lock.

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(folder() / f"{name}.lock"))
        yield


def remove_unused() -> None:
    """Call it after reading the kernels that are needed now."""
    remove_old(folder(), _OUR_FILE)


@cache
def remove_old(parent: Path, ours: re.Pattern[str]) -> None:
    """Removes what has one of our names, and a month without use. It acts once in each process."""
    oldest_kept = time.time() - _KEPT_SECONDS - _DAY  # A use is noted only once a day.
    with suppress(OSError):
        for path in list(parent.iterdir()):
            with suppress(OSError):  # Another process may be quicker, or own it.
                is_ours = ours.fullmatch(path.name) and not path.is_symlink()
                if is_ours and path.stat().st_mtime < oldest_kept:
                    remove = shutil.rmtree if path.is_dir() else os.unlink
                    remove(path)
