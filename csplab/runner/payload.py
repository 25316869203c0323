"""What a worker needs beside its runs, and gets only once: plug-ins, and perhaps instance files."""

import tempfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from csplab.formats.celar import files_in
from csplab.formats.uai import evidence_beside
from csplab.plan.plugins.plugin import Plugin
from csplab.plan.runs import InstanceClass
from csplab.runner.input_watch import watching
from csplab.system.clock import off_the_clock
from csplab.system.errors import InputError

Files = dict[str, bytes]
"""Compressed, by their paths below the instance's parent folder. The instance comes first."""


@dataclass
class WorkerPayload:
    """Plug-ins by their origins, and the contents of instance files by their paths."""

    plugins: dict[str, Plugin] = field(default_factory=dict)
    files: dict[str, Files] = field(default_factory=dict)

    installed: ClassVar["WorkerPayload | None"] = None
    """The payload of this process. Without one, files are read from their own paths."""

    @classmethod
    def with_files(
        cls, plugins: Mapping[str, Plugin], classes: Iterable[InstanceClass]
    ) -> "WorkerPayload":
        """For workers that share no file system with us."""
        paths = {drawn.file for drawn in classes if drawn.file}
        return cls(dict(plugins), {path: _compressed(Path(path)) for path in paths})

    def install(self) -> None:
        WorkerPayload.installed = self
        self._unpacked: dict[str, Path] = {}

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Installs it for a while, in a process that is no worker."""
        before = WorkerPayload.installed
        self.install()
        try:
            yield
        finally:
            WorkerPayload.installed = before

    def path_of(self, file: str) -> Path:
        if file not in self.files:
            return Path(file)
        if file not in self._unpacked:
            folder = Path(tempfile.mkdtemp())
            for name, content in self.files[file].items():
                (folder / name).parent.mkdir(exist_ok=True)
                (folder / name).write_bytes(zlib.decompress(content))
            self._unpacked[file] = folder / Path(next(iter(self.files[file]))).parts[0]
        return self._unpacked[file]


def _compressed(path: Path) -> Files:
    if path.is_dir():
        members = {"instance/" + member.name: member for member in files_in(path).values()}
    else:
        members = {member.name: member for member in (path, evidence_beside(path)) if member}
    return {name: zlib.compress(member.read_bytes(), 1) for name, member in members.items()}


def local_path(file: str) -> Path:
    return WorkerPayload.installed.path_of(file) if WorkerPayload.installed else Path(file)


def plugin_at(origin: str) -> Plugin:
    return WorkerPayload.installed.plugins[origin] if WorkerPayload.installed else Plugin.at(origin)


def plugged_in(name: str, origin: str) -> Any:
    """The algorithm or generator of that name."""
    payload, plugin = WorkerPayload.installed, plugin_at(origin)
    with off_the_clock(), watching(origin):
        if payload and plugin.text is None and plugin not in _confirmed:
            if Plugin.at(origin) != plugin:
                raise InputError(f"The worker has other code for {origin}. Install the same.")
            _confirmed.add(plugin)
        for entry in plugin.contents():
            if entry.name == name:
                return entry
    raise InputError(f"{origin}: it no longer has '{name}'.")


_confirmed: set[Plugin] = set()
