"""The keys of a config that name files, for a copy of it that lies in another folder."""

from collections.abc import Callable, Collection
from copy import deepcopy
from pathlib import Path
from typing import Any

from csplab.config.best_known import find_cost_file
from csplab.config.entries import names_a_file
from csplab.model.parameters import listed
from csplab.plan.instance_files import find_files


def with_new_paths(
    written: dict[str, Any],
    source: Path,
    kept: Collection[Path],
    name_of: Callable[[Path, str], str],
) -> dict[str, Any]:
    """A valid config from the file `source`, with only those instance files that are `kept`.

    `kept` has resolved paths. `name_of` takes a file and its key, and gives what to write there.
    """
    config, beside = deepcopy(written), source.parent

    def table(name: str, key: str) -> str:
        return name_of(find_cost_file(name, beside, "the config needs"), key)

    if config.get("plugins"):
        plugins = (beside / Path(name).expanduser() for name in listed(config["plugins"]))
        config["plugins"] = [name_of(path, "plugins") for path in plugins]
    for entry in (entry for entry in config["instances"] if "file" in entry):
        paths = (path for own in listed(entry["file"]) for path in find_files(own, beside, source))
        entry["file"] = [name_of(path, "file") for path in paths if path.resolve() in kept]
        if names_a_file(entry.get("best_known")):
            entry["best_known"] = table(entry["best_known"], "best_known")
    config["instances"] = [entry for entry in config["instances"] if entry.get("file") != []]
    for entry in config["algorithms"]:
        if isinstance(entry, dict) and entry.get("name") == "recorded":
            entry["results"] = [table(name, "results") for name in listed(entry["results"])]
    return config
