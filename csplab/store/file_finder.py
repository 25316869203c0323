"""Finds the files of a stored run, wherever its project is by now, and confirms each by its hash.

A file is looked for beside the config or in the data directory, and then in the store's directory.
None of their code runs here. A file that is missing or has changed is an InputError with its name.
"""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path, PurePosixPath, PureWindowsPath

from csplab.formats.text import read_text
from csplab.formats.uai import is_uai
from csplab.model.problem import Problem
from csplab.plan.inputs import path_in
from csplab.plan.instance_files import read_again
from csplab.plan.plugins.plugin import Plugin, hash_of_code
from csplab.plan.runs import InstanceClass, Setting
from csplab.system.errors import InputError
from csplab.system.fingerprints import fingerprint_of
from csplab.system.folders import data_folder


@dataclass(frozen=True)
class Place:
    """Of an instance file, a plug-in or a command's working folder. Its paths are relative."""

    config: str
    """The config's file, from the experiment's directory."""
    path: str
    """From the config's folder."""
    in_data: str | None = None
    """From the data directory, if it was found there."""
    hashes: Mapping[str, str] = field(default_factory=dict)
    """Of each file that a plug-in imports, by its path from the plug-in's folder."""

    @classmethod
    def of(cls, path: Path, config: Path, directory: Path, hashes: Mapping[str, str]) -> "Place":
        beside, data = config.parent, data_folder()
        to_config = PurePosixPath(_way(directory, beside), config.name)
        is_beside, in_data = path.is_relative_to(beside), None
        if path.is_relative_to(data) and not (is_beside and beside.is_relative_to(data)):
            in_data = path.relative_to(data).as_posix()
        # As the config has it, if possible: a link on the way may be a plain folder in a copy.
        way = path.relative_to(beside).as_posix() if is_beside else _way(beside, path)
        return cls(str(to_config), way, in_data, hashes)


def _way(start: Path, end: Path) -> str:
    """The shortest relative path, with links followed or not."""
    try:
        ways = [Path(os.path.relpath(*p)) for p in product(_spellings(end), _spellings(start))]
    except ValueError:  # They are on two drives.
        return end.absolute().as_posix()
    return min(ways, key=lambda way: len(way.parts)).as_posix()


def _spellings(path: Path) -> list[Path]:
    return list(dict.fromkeys([Path(os.path.normpath(path.absolute())), path.resolve()]))


def exists(path: Path) -> bool:
    """Also False in another user's folder, where Path's own test raises an error."""
    return os.path.exists(path)  # noqa: PTH110


def _home(stored: str, place: Place | None, directory: Path) -> Path:
    """Where a file belongs by now. `stored` is where it was when the runs were planned."""
    if place is None:  # Format 1 has only that path. Its end nearest to the store is the file.
        parts, folders = PureWindowsPath(stored).parts, directory.resolve().parents[:-1]
        ends = [Path(*parts[start:]) for start in range(1, len(parts))]
        near = (folder / end for folder in (*folders, data_folder()) for end in ends)
        return next((path for path in near if path != Path(stored) and exists(path)), Path(stored))
    if place.in_data:
        return next(filter(exists, [data_folder() / place.in_data]), Path(stored))
    # A copy of a project never falls back on the original's files, if they lay within it.
    is_within = place.path.count("../") <= sum(p != ".." for p in Path(place.config).parent.parts)
    for own in _spellings(directory):
        config = Path(os.path.normpath(own / place.config))
        path = Path(os.path.normpath(config.parent / place.path))
        if exists(path) or (is_within and exists(config)):
            return path
    return Path(stored)


Hashes = Mapping[str, str | None]
"""By paths as a command has them."""

_CHANGED = "has changed since the run was stored"


class FileFinder:
    """`places` are by the keys of classes and settings."""

    def __init__(self, directory: Path, places: Mapping[str, Place]) -> None:
        self._directory, self._places = directory, places
        self._present_paths: dict[str, str] = {}
        self._latest: dict[str, tuple[Path, Problem]] = {}  # Runs come instance by instance.

    def instance(self, drawn: InstanceClass) -> tuple[Path, Problem]:
        home, spare = self._paths(drawn.key, drawn.file)
        for path in filter(exists, (home, spare)):
            with suppress(InputError, OSError):
                if drawn.key not in self._latest:
                    self._latest = {drawn.key: (path, read_again(drawn, path))}
                return self._latest[drawn.key]
        name = f"{home}, or its evidence," if is_uai(home) and exists(home) else home
        raise self._not_found(f"{name} {_CHANGED if exists(home) else 'is missing'}")

    def present_path(self, drawn: InstanceClass) -> str | None:
        """Where a class's file is by now, or else where it is expected."""
        if drawn.file and drawn.key not in self._present_paths:
            paths = self._paths(drawn.key, drawn.file)
            self._present_paths[drawn.key] = str(next(filter(exists, paths), paths[0]))
        return self._present_paths.get(drawn.key)

    def plugin(self, part: InstanceClass | Setting) -> Plugin:
        origin, place = str(part.plugin_origin), self._places.get(part.key)
        if all(name.isidentifier() for name in origin.split(".")):
            if (plugin := Plugin.at(origin)).digest != part.plugin:
                raise InputError(f"the plug-in module {origin} {_CHANGED}. Install that version.")
            return plugin
        paths = self._paths(part.key, origin)
        for path in filter(exists, paths):
            with suppress(InputError):
                plugin = Plugin.at(str(path.resolve()))
                alone = None if place else hash_of_code(str(plugin.text))  # As format 1 has it.
                if part.plugin in (plugin.digest, alone):
                    return plugin
        raise self._not_found(_fault_of_plugin(paths[0], place))

    def working_folder(self, setting: Setting, hashes: Hashes) -> Path:
        """The folder from which a command finds these files."""
        if setting.folder:
            folders = [self._paths(setting.key, setting.folder)[0], self._directory]
        else:  # Format 1 does not say.
            folders = [*self._directory.resolve().parents, Path.cwd()]
        for folder in filter(exists, folders):
            if not _fault_of_command(folder, hashes):
                return folder
        if fault := _fault_of_command(folders[0], hashes):
            raise self._not_found(fault)
        return Path.cwd()

    def _paths(self, key: str, stored: str | None) -> tuple[Path, Path]:
        """Where it belongs, and its name in the store's own directory."""
        home = _home(str(stored), self._places.get(key), self._directory)
        return home, self._directory.absolute() / PureWindowsPath(str(stored)).name

    def _not_found(self, fault: str) -> InputError:
        return InputError(f"{fault}. Put it back as it was, there or in {self._directory}.")


def _fault_of_plugin(path: Path, place: Place | None) -> str:
    if not exists(path):
        return f"{path} is missing"
    if place is None:
        return f"{path}, or a file that it imports, {_CHANGED}"
    for name, stored in place.hashes.items():
        if not exists(imported := path.parent / name):
            return f"{imported} is missing"
        if hash_of_code(read_text(imported)) != stored:
            return f"{imported} {_CHANGED}"
    return f"{path} {_CHANGED}"


def _fault_of_command(folder: Path, hashes: Hashes) -> str | None:
    for name, stored in hashes.items():
        if not exists(path := path_in(name, folder)):
            return f"{path} is missing"
        # A link may lead to each machine's own.
        if stored and not path.is_symlink() and fingerprint_of(path) != stored:
            return f"{path} {_CHANGED}"
    return None
