"""What a worker needs beside its runs, and gets only once: plug-ins, and perhaps instance files."""

import tempfile
import zlib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from csplab.plan.instance_files import files_of
from csplab.plan.plugins.plugin import Plugin
from csplab.plan.runs import InstanceClass
from csplab.runner.input_watch import watching
from csplab.system.clock import off_the_clock
from csplab.system.errors import InputError

Files = dict[str, bytes]
"""Compressed, by their paths below the instance's parent folder. The instance comes first."""

_plugins: dict[str, Plugin] = {}
_instances: dict[str, Files] = {}


def install(plugins: Mapping[str, Plugin], instances: Mapping[str, Files]) -> None:
    """From now on, this process takes these in place of what is at their origins and paths."""
    _plugins.update(plugins)
    _instances.update(instances)


def packed_instances(classes: Iterable[InstanceClass]) -> dict[str, Files]:
    """For workers that share no file system with us."""
    paths = {drawn.file for drawn in classes if drawn.file}
    return {path: _compressed(Path(path)) for path in paths}


def _compressed(path: Path) -> Files:
    folder = "instance/" if path.is_dir() else ""
    return {folder + own.name: zlib.compress(own.read_bytes(), 1) for own in files_of(path)}


def local_path(file: str) -> Path:
    return _unpacked(file) if file in _instances else Path(file)


@cache
def _unpacked(file: str) -> Path:
    folder = Path(tempfile.mkdtemp())
    for name, content in _instances[file].items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(zlib.decompress(content))
    return folder / Path(next(iter(_instances[file]))).parts[0]


def plugin_at(origin: str) -> Plugin:
    return _plugins.get(origin) or Plugin.at(origin)


def plugged_in(name: str, origin: str) -> Any:
    """The algorithm or generator of that name."""
    plugin = plugin_at(origin)
    with off_the_clock(), watching(origin):
        if plugin.text is None:
            _require_installed(plugin)
        for entry in plugin.contents():
            if entry.name == name:
                return entry
    raise InputError(f"{origin}: it no longer has '{name}'.")


@cache
def _require_installed(module: Plugin) -> None:
    if Plugin.at(module.origin) != module:
        raise InputError(f"The worker has other code for {module.origin}. Install the same.")
