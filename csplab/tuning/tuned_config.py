"""Writes a config again, with the winners in place."""

import os
from collections.abc import Collection
from copy import deepcopy
from glob import escape, glob
from pathlib import Path
from typing import Any

from csplab.formats.yaml.document import block
from csplab.model.parameters import listed
from csplab.plan.instance_files import find_files
from csplab.system.folders import data_folder
from csplab.tuning.methods import Values

FILE_NAME = "tuned.yaml"


def tuned_config(
    written: dict[str, Any],
    winners: dict[str, Values],
    source: Path,
    directory: Path,
    training_files: Collection[str] = (),
) -> str:
    """The text of a config for `directory`. Paths that were relative to `source` are adjusted."""
    config = deepcopy(written)
    config = {"name": ""} | config | {"name": f"{config.get('name', source.stem)}-tuned"}
    for section in ("tune", "published"):
        config.pop(section, None)
    entries = [{"name": e} if isinstance(e, str) else e for e in config["algorithms"]]
    config["algorithms"] = [e | winners.get(e.get("label", e["name"]), {}) for e in entries]
    way_back = os.path.relpath(source.parent.resolve(), directory.resolve())
    if config.get("plugins"):
        config["plugins"] = _moved(config["plugins"], source.parent, way_back)
    for entry in config["algorithms"]:
        if entry["name"] == "recorded":
            entry["results"] = _moved(entry["results"], source.parent, way_back)
    for entry in config["instances"]:
        if "file" in entry:
            entry["file"] = _without(training_files, entry["file"], source)
        for key in ("file", "best_known"):
            if isinstance(entry.get(key), str | list):
                entry[key] = _moved(entry[key], source.parent, way_back)
        for label, values in (entry.get("with") or {}).items():
            for name in winners.get(label, {}):
                values.pop(name, None)
    config["instances"] = [entry for entry in config["instances"] if entry.get("file") != []]
    return "# Written by `csplab tune`.\n" + block(config)


def _without(left_out: Collection[str], written: str | list[str], source: Path) -> str | list[str]:
    """A glob that matches one of these files gives way to its other matches."""
    kept = []
    for pattern in listed(written):
        paths = find_files(pattern, source.parent, other_than=source)
        others = [path for path in paths if str(path.absolute()) not in left_out]
        kept += [pattern] if others == paths else [_named(path, pattern, source) for path in others]
    return written if kept == [written] else kept


def _named(path: Path, pattern: str, source: Path) -> str:
    """From the folder in which the glob has matched it."""
    folders = [] if Path(pattern).is_absolute() else [source.parent, data_folder()]
    folder = next((folder for folder in folders if path.is_relative_to(folder)), None)
    return (path.relative_to(folder) if folder else path.absolute()).as_posix()


def _moved(pattern: str | list[str], folder: Path, way_back: str) -> Any:
    """A path or a glob that matches in `folder` gets `way_back`, the path to there, in front."""
    if isinstance(pattern, list):
        return [_moved(one, folder, way_back) for one in pattern]
    if (folder / pattern).exists():
        return (Path(way_back) / pattern).as_posix()
    if glob(pattern, root_dir=folder, recursive=True):  # noqa: PTH207
        return (Path(escape(way_back)) / pattern).as_posix()
    return pattern
