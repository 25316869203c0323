"""Notes the inputs of a run, in the worker that makes it."""

import os
import site
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from shutil import which
from typing import Any

import csplab.system
from csplab.algorithms.base import Algorithm
from csplab.plan.inputs import (
    EDITED,
    FILE,
    TOUCHED,
    WRITTEN,
    Fingerprints,
    declared_inputs,
    folder_of,
    is_code,
    path_in,
)
from csplab.plan.plugins.plugin import Plugin
from csplab.plan.runs import InstanceClass, Setting
from csplab.system.fingerprints import Stamp, fingerprint_of, stamp_of
from csplab.system.folders import cache_folder

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT
_CLOCK_TICK = 10_000_000  # Nanoseconds. A file's time may lag the clock by this much.

_MOST_OUTPUTS_TOLD = 100

_written: set[str] = set()
_modules: dict[str, Stamp | None] = {}
_opened: dict[str, dict[str, Stamp | str | None]] = defaultdict(dict)
"""By plug-in and path: each file as it was when first opened, or WRITTEN until that is told.

A plug-in may keep what it has read, so a file counts for all its later runs in this process too.
"""
_watched: list[tuple[str, int]] = []
"""The plug-in whose code is running, if any, and since when."""


@contextmanager
def noting_declared(setting: Setting, algorithm: Algorithm[Any]) -> Iterator[Fingerprints]:
    """Gives the declared inputs. When the block ends, files that it has seen change are marked."""
    inputs, folder = declared_inputs(setting, algorithm), folder_of(setting)
    stamps = {name: stamp_of(path_in(name, folder)) for name in inputs if name.startswith(FILE)}
    yield inputs
    if stamps or setting.folder:
        for name in stamps.keys() | declared_inputs(setting, algorithm).keys() - inputs.keys():
            if stamp_of(path := path_in(name, folder)) != stamps.get(name):
                change = EDITED if is_code(str(path)) else TOUCHED
                inputs[name] = change if name in stamps else WRITTEN


@contextmanager
def watching(origin: str | None) -> Iterator[None]:
    """Files that are opened within count as those of this plug-in, or of none."""
    if origin is None and not _watched:
        yield
        return
    _listen()
    _watched.append((origin or "", time.time_ns()))
    try:
        yield
    finally:
        _watched.pop()


def files_opened(part: InstanceClass | Setting, plugin: Plugin) -> Fingerprints:
    """The data files of a plug-in so far. Those in its project have relative paths."""
    folder, found = folder_of(part), {}
    code = {plugin.origin, *(str(folder / name) for name, _ in plugin.imported)}
    # Python reads a module only for the first plug-in that imports it.
    modules = _modules if plugin.uncounted_imports() else {}
    for file, first in {**modules, **_opened[plugin.origin]}.items():
        if file in code or (path := Path(file)).is_dir():
            continue
        is_near = folder.is_absolute() and path.is_relative_to(folder.parent)
        name = FILE + (os.path.relpath(path, folder) if is_near else file)
        if first == WRITTEN:
            found[name] = WRITTEN
            del _opened[plugin.origin][file]
        else:
            found[name] = fingerprint_of(path) if stamp_of(path) == first else EDITED
    return found


@cache
def _listen() -> None:
    _not_data()
    sys.addaudithook(_hear)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if not _watched or not _watched[-1][0]:
        return
    if event == "open":
        _note(arguments[0], is_written=bool(arguments[2] & _WRITING))
    elif event == "os.rename":
        _note(arguments[1], is_written=True)
    elif event in ("sqlite3.connect", "ctypes.dlopen"):
        _note_if_there(arguments[0])
    elif event == "import" and arguments[1]:  # Only a compiled extension comes with its file.
        _note_if_there(arguments[1])
    elif event == "subprocess.Popen":
        program, words, folder, _ = arguments
        _note_if_there(which(program))
        for word in [words] if isinstance(words, str) else words[1:]:
            _note_if_there(Path(os.fsdecode(folder or ""), os.fsdecode(word)))


def _note_if_there(file: object) -> None:
    if isinstance(file, str | os.PathLike) and stamp_of(Path(os.fsdecode(file))):
        _note(file, is_written=False)


def _note(file: Any, is_written: bool) -> None:
    if isinstance(file, int):
        return
    path = os.path.abspath(os.fsdecode(file))  # noqa: PTH100
    if path in _written or path.startswith(_not_data()):
        return
    if "__pycache__" in path:
        if is_written or not path.endswith(".pyc"):
            return
        with suppress(ValueError):
            path = source_from_cache(path)
    origin, since = _watched[-1]
    opened = _opened[origin]
    if path in opened and not is_written:
        return
    stamp = stamp_of(Path(path))
    # A program that the plug-in has started may have just written it.
    if is_written or (stamp and since - _CLOCK_TICK <= stamp.modified <= time.time_ns()):
        _written.add(path)
        # Other workers may read it. But a log for each run would be too much to tell.
        if path in opened or len(_written) <= _MOST_OUTPUTS_TOLD:
            opened[path] = WRITTEN
    else:
        opened[path] = stamp
        if path.endswith((".py", ".so")):
            _modules[path] = stamp


@cache
def _not_data() -> tuple[str, ...]:
    """Python, its libraries and csplab, what the system makes up, and temporary files."""
    libraries = [Path(os.__file__).parent, *site.getsitepackages(), site.getusersitepackages()]
    own = [Path(csplab.system.__file__).parents[1], cache_folder(), tempfile.gettempdir()]
    system = ["/proc", "/sys", "/dev", "/etc", "/run", "/sbin", "/usr/share/zoneinfo"]
    return sys.executable, *(f"{folder}{os.sep}" for folder in (*libraries, *own, *system))
