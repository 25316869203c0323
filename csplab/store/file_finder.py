"""Finds the files of a stored run, wherever its project is by now, and confirms each by its hash.

None of their code runs here. A file that is missing or has changed is an InputError with its name.
"""

from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path

from csplab.algorithms.base import CommandLine
from csplab.formats.registry import is_instance
from csplab.formats.text import read_text
from csplab.formats.uai.evidence import is_uai
from csplab.model.problem import Problem
from csplab.plan.inputs import SCRIPT_SUFFIXES, files_named, path_in, possible_paths
from csplab.plan.instance_files import read_again
from csplab.plan.plugins.plugin import Plugin, hash_of_code
from csplab.plan.runs import InstanceClass, Setting
from csplab.store.places import Place, Whereabouts, exists
from csplab.system.errors import InputError
from csplab.system.fingerprints import fingerprint_of

Hashes = Mapping[str, str | None]
"""By paths as a command has them."""

_CHANGED = "has changed since the run was stored"


class FileFinder:
    """`places` are by the keys of classes and settings."""

    def __init__(self, directory: Path, places: Mapping[str, Place]) -> None:
        self._directory, self._places = directory, places
        self._present_paths: dict[str, str] = {}

    def instance(self, drawn: InstanceClass) -> tuple[Path, Problem]:
        where, changed = self._whereabouts(drawn.key, drawn.file), []
        for path in where.candidates():
            with suppress(InputError, OSError):
                if is_instance(path):
                    changed.append(path)
                    return path, read_again(drawn, path)
        path = where.own or (changed or where.expected())[0]
        name = f"{path}, or its evidence," if is_uai(path) and exists(path) else path
        raise self._not_found(f"{name} {_CHANGED if exists(path) else 'is missing'}")

    def present_path(self, drawn: InstanceClass) -> str | None:
        """Where a class's file is by now, or else where it is expected."""
        if drawn.file and drawn.key not in self._present_paths:
            self._present_paths[drawn.key] = str(self._likeliest_path(drawn))
        return self._present_paths.get(drawn.key)

    def _likeliest_path(self, drawn: InstanceClass) -> Path | str:
        """Reading an instance is slow, so only a guess is confirmed."""
        where = self._whereabouts(drawn.key, drawn.file)
        found = list(islice(where.candidates(), 1 if where.place else 2))
        if len(found) == 1 and found[0] in (*where.expected(), Path(where.stored)):
            return found[0]
        try:
            return self.instance(drawn)[0]
        except InputError:
            return where.own or where.stored

    def plugin(self, part: InstanceClass | Setting) -> Plugin:
        origin = str(part.plugin_origin)
        if all(name.isidentifier() for name in origin.split(".")):
            if (plugin := Plugin.at(origin)).digest != part.plugin:
                raise InputError(f"the plug-in module {origin} {_CHANGED}. Install that version.")
            return plugin
        where = self._whereabouts(part.key, origin)
        candidates = []
        for path in filter(Path.is_file, where.candidates()):
            candidates.append(path)
            with suppress(InputError):
                plugin = Plugin.at(str(path.resolve()))
                # Version 0.1 left the files that a plug-in imports out of its hash.
                is_earlier = where.place is None and hash_of_code(str(plugin.text)) == part.plugin
                if plugin.digest == part.plugin or is_earlier:
                    return plugin
        path = where.own or (candidates or where.expected())[0]
        raise self._not_found(_fault_of_plugin(path, where.place))

    def working_folder(self, setting: Setting, params: CommandLine, hashes: Hashes | None) -> Path:
        """The folder from which a command finds its files. Format 1 has no `hashes`."""
        where = self._whereabouts(setting.key, setting.folder or str(Path.cwd()))
        folders = list(filter(Path.is_dir, where.candidates(shortest_end=0)))
        if hashes is None:
            folders.sort(key=lambda folder: -len(files_named(params, folder)))
            hashes = {w: None for w in possible_paths(params) if w.endswith(SCRIPT_SUFFIXES)}
        elif not hashes:  # Then nothing would confirm a guess.
            folders = [*filter(exists, where.expected()), Path.cwd()]
        for folder in folders:
            if not _fault_of_command(folder, hashes):
                return folder
        folders.insert(0, where.expected()[0])
        likeliest = where.own or max(folders, key=lambda folder: len(files_named(params, folder)))
        raise self._not_found(str(_fault_of_command(likeliest, hashes)))

    def _whereabouts(self, key: str, stored: str | None) -> Whereabouts:
        return Whereabouts(str(stored), self._places.get(key), self._directory)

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
