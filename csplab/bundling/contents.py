"""The user's files that an experiment needs, and its config with the paths that they get."""

import os
import re
from copy import deepcopy
from pathlib import Path, PurePosixPath
from typing import Any

from csplab.config.best_known import find_cost_file
from csplab.config.entries import names_a_file
from csplab.formats.celar import files_in
from csplab.formats.uai import evidence_beside
from csplab.model.parameters import listed
from csplab.plan.inputs import own_files, path_in
from csplab.plan.instance_files import find_files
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

        config = {"name": experiment.options.name} | deepcopy(experiment.config)
        for section in ("cluster", "tune"):  # These are about other machines, and other runs.
            config.pop(section, None)
        if config.get("plugins"):
            config["plugins"] = list(map(self._add_plugin, listed(config["plugins"])))
        self._add_instances(config)
        for entry in config["algorithms"]:
            if isinstance(entry, dict) and entry.get("name") == "recorded":
                entry["results"] = self._add_tables(entry["results"])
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

    def _add_plugin(self, written: str) -> str:
        path = self._config_path.parent / Path(written).expanduser()
        self.plugins.append(plugin := Plugin.at(str(path.resolve())))
        name = self._named[path.resolve()] = self._add(self._name_of(path), path)
        for file, _ in plugin.imported:
            self._add(str(PurePosixPath(name).parent / file), path.resolve().parent / file)
        return name

    def _add_tables(self, written: str | list[str]) -> str | list[str]:
        if isinstance(written, list):
            return [str(self._add_tables(own)) for own in written]
        path = find_cost_file(written, self._config_path.parent, "the config needs")
        return self._add(self._name_of(path), path)

    def _add_instances(self, config: dict[str, Any]) -> None:
        classes = [part for part in self.parts if isinstance(part, InstanceClass) and part.file]
        found = {own.key: self._store.files.instance(own)[0].resolve() for own in classes}
        for entry in (entry for entry in config["instances"] if "file" in entry):
            entry["file"] = [
                self._add_instance(path)
                for pattern in listed(entry["file"])
                for path in find_files(pattern, self._config_path.parent, self._config_path)
                if path.resolve() in found.values()
            ]
            if names_a_file(entry.get("best_known")):
                entry["best_known"] = self._add_tables(entry["best_known"])
        config["instances"] = [entry for entry in config["instances"] if entry.get("file") != []]
        for key, path in found.items():
            self.paths[key] = self._name_given_to(path)

    def _add_instance(self, path: Path) -> str:
        name = self._named.setdefault(path.resolve(), self._name_of(path))
        if path.is_dir():
            members = {f"{name}/{own.name}": own for own in files_in(path).values()}
        else:
            beside = filter(None, (path, evidence_beside(path)))
            members = {str(PurePosixPath(name).with_name(own.name)): own for own in beside}
        self.instances[name] = [self._add(*member) for member in members.items()]
        return name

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
