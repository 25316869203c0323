"""Looks after the functions that a user compiles with Numba: their time, and their cache."""

import os
import re
import sys
import tempfile
import threading
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from csplab.jit.compiling.cache import is_writable, remove_old
from csplab.system.clock import counted_as_compiling
from csplab.system.folders import cache_folder

PACKAGE_PREFIX = "csplab_plugin_"
"""With a hash of all a plug-in's code, it names the package that the plug-in's files run in."""

_PACKAGE = re.compile(PACKAGE_PREFIX + "[0-9a-f]{20}")


def watch() -> None:
    """Does nothing until something else has imported Numba, which is slow to load."""
    if sys.modules.get("numba"):
        _time_the_compiler()
        _take_over_caching()


@cache
def _time_the_compiler() -> None:
    from numba.core import event

    pauses: list[ExitStack] = []

    class Stopwatch(event.Listener):
        """Numba holds its lock while it compiles or loads a function, and takes it again within."""

        def on_start(self, _: object) -> None:
            if threading.current_thread() is threading.main_thread():
                pauses.append(ExitStack())
                pauses[-1].enter_context(counted_as_compiling())

        def on_end(self, _: object) -> None:
            if threading.current_thread() is threading.main_thread() and pauses:
                pauses.pop().close()

    event.register("numba:compiler_lock", Stopwatch())


@cache
def _take_over_caching() -> None:
    """Numba's own cache, beside the file, would not do for a plug-in.

    It names the module, which has another name under a plain `import`. It misses an edit of another
    file, and it needs the file, which a worker may lack.
    """
    from numba.core import caching

    class Locator(caching._CacheLocator):
        def __init__(self, function: FunctionType, file: str) -> None:
            self._py_file, self._line = file, function.__code__.co_firstlineno
            self._package, _, self._module = function.__globals__["__name__"].partition(".")

        def get_cache_path(self) -> str:
            return str(_folder_of(self._package, cache_folder()) / self._module)

        def get_source_stamp(self) -> str:
            return str(self._package)

        def get_disambiguator(self) -> str:
            return str(self._line)

        @classmethod
        def from_function(cls, function: Any, file: str) -> "Locator | None":
            module = getattr(function, "__globals__", {}).get("__name__", "")
            return cls(function, file) if _PACKAGE.match(module) else None

    caching.CacheImpl._locator_classes.insert(0, Locator)


@cache
def _folder_of(package: str, root: Path) -> Path:
    """Each edit leaves one behind, so this removes those that nothing has used for a month."""
    folder = root / "plugins" / package
    if not is_writable(folder):
        return Path(tempfile.mkdtemp())
    os.utime(folder)
    remove_old(folder.parent, _PACKAGE)
    return folder
