"""Writes a config again, with the winners in place."""

import os
from pathlib import Path

from csplab.config.paths import with_new_paths
from csplab.config.reader import Experiment
from csplab.formats.yaml.document import block
from csplab.system.folders import data_folder
from csplab.tuning.methods import Values

FILE_NAME = "tuned.yaml"


def tuned_config(validation: Experiment, winners: dict[str, Values], directory: Path) -> str:
    """The text of a config for `directory`, with only the instance files of the `validation`."""
    beside = validation.path.parent
    way_back = os.path.relpath(beside.resolve(), directory.resolve())

    def from_directory(path: Path, key: str) -> str:
        if path.is_relative_to(data_folder()) and key != "plugins":  # Those are not sought there.
            return path.relative_to(data_folder()).as_posix()
        if path.is_relative_to(beside):
            return (way_back / path.relative_to(beside)).as_posix()
        return path.as_posix()

    kept = {Path(arm.instances.file).resolve() for arm in validation.arms if arm.instances.file}
    config = with_new_paths(validation.config, validation.path, kept, from_directory)
    config = {"name": ""} | config | {"name": f"{validation.options.name}-tuned"}
    for section in ("tune", "published"):
        config.pop(section, None)
    entries = [{"name": e} if isinstance(e, str) else e for e in config["algorithms"]]
    config["algorithms"] = [e | winners.get(e.get("label", e["name"]), {}) for e in entries]
    for entry in config["instances"]:
        for label, values in (entry.get("with") or {}).items():
            for name in winners.get(label, {}):
                values.pop(name, None)
    return "# Written by `csplab tune`.\n" + block(config)
