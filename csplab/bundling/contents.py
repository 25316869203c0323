"""The user's files that an experiment needs, and its config with the paths that they get."""

import os
import re
from pathlib import Path, PurePosixPath
from typing import Any

from csplab.config.paths import with_new_paths
from csplab.plan.inputs import own_files, path_in
from csplab.plan.instance_files import files_of
from csplab.plan.plugins.plugin import Plugin
from csplab.plan.runs import InstanceClass, Setting
from csplab.store.database import Store
from csplab.system.errors import InputError
from csplab.system.fingerprints import MISSING, fingerprint_of
from csplab.system.folders import data_folder

OURS = ("README.md", "config.yaml", "requirements.txt", "results/runs.sqlite", "csplab")

_FOLDERS = re.compile(r"""(?<![\w.~/}-])(?:~|\.\.)?/(?:[^/\s"',:;=]+/)*(?=[^/\s])""")


class Contents:
    """Each file is confirmed by its hash. None of their code runs."""

    def __init__(self, store: Store) -> None:
        self._store, experiment = store, store.experiment()
        self._config_path = store.config_path()
        self.files: dict[str, Path] = {}
        """By their paths in the bundle, as all paths here are."""
        self.instances: dict[str, list[str]] = {}
        """Each one's files."""
        self.paths: dict[str, str] = {}
        """By the key of a class or a setting: its instance, its plug-in or its working folder."""
        self.plugins: list[Plugin] = []
        self.parts = list({p.key: p for a in experiment.arms for p in a[:2]}.values())
        self._named: dict[Path, str] = {}

        classes = [part for part in self.parts if isinstance(part, InstanceClass) and part.file]
        found = {own.key: store.files.instance(own)[0].resolve() for own in classes}
        config = {"name": experiment.options.name} | experiment.config
        for section in ("cluster", "tune"):  # These are about other machines, and other runs.
            config.pop(section, None)
        config = with_new_paths(config, self._config_path, set(found.values()), self._add_named)
        self.paths |= {key: self._name_given_to(path) for key, path in found.items()}
        for part in self.parts:
            self._add_inputs(part)
        self.config = self.without_folders(config)

    def without_folders(self, value: Any, even_if_gone: bool = False) -> Any:
        """In every text within it, a path that leads out of the project keeps only its end."""
        if isinstance(value, dict):
            return dict(self.without_folders(list(map(list, value.items())), even_if_gone))
        if isinstance(value, list):
            return [self.without_folders(item, even_if_gone) for item in value]
        if not isinstance(value, str):
            return value

        def shortened(found: re.Match[str]) -> str:
            if found[0].startswith("../"):
                return found[0].replace("../", "")
            is_local = even_if_gone or os.path.isdir(os.path.expanduser(found[0]))  # noqa: PTH111, PTH112
            return "" if is_local and found[0] not in ("/", "/dev/") else found[0]

        for folder in self.local_folders():  # Their names may have spaces.
            value = value.replace(f"{folder}/", "/" if folder == Path.home() else "")
        return _FOLDERS.sub(shortened, value)

    def local_folders(self) -> list[Path]:
        """Of this machine, the deepest first."""
        own = {self._config_path.parent, Path.cwd(), data_folder(), Path.home()}
        return sorted((f for f in own if f.name), key=lambda folder: -len(folder.parts))

    def _add(self, name: str, source: Path) -> str:
        name = PurePosixPath(os.path.normpath(name)).as_posix()
        if name.startswith(("/", "../")):
            raise InputError(f"{source} lies outside the project. Move it in, and run again.")
        is_taken = self.files.setdefault(name, source).resolve() != source.resolve()
        if is_taken or name in OURS or name.startswith("csplab/"):
            raise InputError(f"{source} would be {name} in the bundle, which is taken. Rename it.")
        return name

    def _name_of(self, path: Path) -> str:
        """As the config has it, less any way out of its folder."""
        for folder in (self._config_path.parent, data_folder()):
            if path.is_relative_to(folder):
                return "/".join(part for part in path.relative_to(folder).parts if part != "..")
        return path.name if path.parent == Path.home() else "/".join(path.parts[1:][-2:])

    def _add_named(self, path: Path, key: str) -> str:
        """A file that the config names under this key, with those that belong to it."""
        name = self._named.setdefault(path.resolve(), self._name_of(path))
        if key == "file":
            folder = PurePosixPath(name) if path.is_dir() else PurePosixPath(name).parent
            members = files_of(path)
            self.instances[name] = [self._add(str(folder / own.name), own) for own in members]
            return name
        if key == "plugins":
            self.plugins.append(plugin := Plugin.at(str(path.resolve())))
            for file, _ in plugin.imported:
                self._add(str(PurePosixPath(name).parent / file), path.resolve().parent / file)
        return self._add(name, path)

    def _name_given_to(self, path: Path) -> str:
        if path not in self._named:
            raise InputError(f"{path} is not where its config looks. Put it there.")
        return self._named[path]

    def _add_inputs(self, part: InstanceClass | Setting) -> None:
        """A plug-in's data files, or a command's scripts."""
        hashes = own_files(self._store.editions.used_by(part.key))
        home, folder = ".", Path()
        if isinstance(part, Setting) and part.folder:
            self.paths[part.key], folder = home, self._store.files.working_folder(part, hashes)
        if part.plugin_origin and (plugin := self._store.files.plugin(part)).text is not None:
            self.paths[part.key] = self._name_given_to(Path(plugin.origin))
            home = str(PurePosixPath(self.paths[part.key]).parent)
            folder = Path(plugin.origin).parent
        for word, stored in hashes.items():
            if stored != MISSING:
                if fingerprint_of(path := path_in(word, folder)) != stored:
                    raise InputError(f"{path} has changed since the runs were made. Run again.")
                # A command's words are rewritten, and a plug-in's code is not.
                name = str(Path(home, word)) if part.plugin else self.without_folders(word)
                self._add(name, path)
