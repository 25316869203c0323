"""Everything that a config can name, built in or plugged in."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from csplab.algorithms import ALGORITHMS
from csplab.algorithms.base import Algorithm
from csplab.generators import GENERATORS
from csplab.generators.base import Generator
from csplab.plan.plugins.plugin import Plugin
from csplab.system.errors import InputError, look_up

_log = logging.getLogger(__name__)

ENTRY_POINTS = "csplab.plugins"

_RESERVED = {
    Algorithm: ("name", "label", "budget"),
    Generator: ("generator", "count", "with", "file", "best_known"),
}


@dataclass
class Catalog:
    """Everything that can be named, built in or not."""

    algorithms: dict[str, Algorithm[Any]] = field(default_factory=lambda: dict(ALGORITHMS))
    generators: dict[str, Generator[Any]] = field(default_factory=lambda: dict(GENERATORS))
    _plugins: dict[str, Plugin] = field(default_factory=dict)

    @classmethod
    def with_plugins(cls, files: Iterable[Path] = ()) -> "Catalog":
        catalog = cls()
        installed = metadata.entry_points(group=ENTRY_POINTS)
        for module in dict.fromkeys(point.module for point in installed):
            try:
                catalog.add(Plugin.at(module))
            except InputError as error:  # It need not stop experiments that do without it.
                _log.warning(f"An installed plug-in is left out: {error}")
        for path in files:
            catalog.add_file(path)
        return catalog

    def add_file(self, path: Path) -> None:
        self.add(Plugin.at(str(path.expanduser().resolve())))

    def add(self, plugin: Plugin) -> None:
        if plugin in self._plugins.values():
            return
        if not (contents := plugin.contents()):
            raise InputError(
                f"{plugin.origin}: it has no csplab.Algorithm or csplab.Generator at its top "
                "level. Give yours a name there, as in MINE = csplab.variant(...)."
            )
        for module in plugin.uncounted_imports():
            _log.warning(
                f"{plugin.origin} imports {module}, which is not found in its folder, "
                "so it does not travel to a cluster."
            )
        for entry in contents:
            if not self._claims(plugin, entry):
                continue
            is_algorithm = isinstance(entry, Algorithm)
            for name in _RESERVED[Algorithm if is_algorithm else Generator]:
                if name in entry.parameters.model_fields:
                    raise InputError(
                        f"{plugin.origin}: configs use the key '{name}', so no parameter of "
                        f"{entry.name} can have that name."
                    )
            registry: dict[str, Any] = self.algorithms if is_algorithm else self.generators
            registry[entry.name], self._plugins[entry.name] = entry, plugin

    def _claims(self, plugin: Plugin, entry: Algorithm[Any] | Generator[Any]) -> bool:
        """Whether the entry counts as this plug-in's. A name that is taken is an InputError.

        Several plug-ins may import one entry. It belongs to the one that defines it, or else to
        the first.
        """
        earlier = self.algorithms.get(entry.name) or self.generators.get(entry.name)
        if earlier is None:
            return True
        holder, home = self._plugins.get(entry.name), plugin.home_of(entry)
        if earlier is entry:
            return False
        # A config's own file wins over a built-in, which may be newer than the file.
        if not holder and Path(plugin.origin).is_absolute() and type(earlier) is type(entry):
            return True
        if holder and holder != plugin and holder.home_of(earlier) == home:
            return home == plugin.origin
        by = f"by {holder.home_of(earlier)}" if holder else "by one of csplab's own"
        raise InputError(f"{plugin.origin}: the name '{entry.name}' is taken, {by}.")

    def plugin_of(self, name: str) -> Plugin | None:
        return self._plugins.get(name)

    def plugins(self) -> dict[str, Plugin]:
        return {plugin.origin: plugin for plugin in self._plugins.values()}


def find_algorithm(name: str, files: Sequence[Path] = ()) -> Algorithm[Any]:
    """No installed plug-in can take a built-in name, so such a name spares the search for them."""
    if name in ALGORITHMS and not files:
        return ALGORITHMS[name]
    return look_up("algorithm", name, Catalog.with_plugins(files).algorithms)
