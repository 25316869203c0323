"""One plug-in: its code as it was when it was read, and what that code defines.

So `helper` is `csplab_plugin_<hash>.helper`. It hides no other module, and an edit makes another.
Only the `import` statements of the plug-in's own files know it by its short name.
"""

import builtins
import hashlib
import linecache
import multiprocessing
import sys
import traceback
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from functools import cache
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from csplab.algorithms import ALGORITHMS
from csplab.algorithms.base import Algorithm
from csplab.formats.text import read_text
from csplab.generators import GENERATORS
from csplab.generators.base import Generator
from csplab.jit.compiling import user_functions
from csplab.plan.plugins.helper_files import imported_files, is_library
from csplab.system.errors import InputError


class Importer(MetaPathFinder, Loader):
    """Loads a plug-in file and the files that it imports, from their texts."""

    def __init__(self, plugin: "Plugin") -> None:
        self._plugin = plugin
        origin, text, imported = Path(plugin.origin), plugin.text or "", dict(plugin.imported)
        identity = hashlib.sha256(ascii((origin, text, imported)).encode()).hexdigest()[:20]
        self.package = user_functions.PACKAGE_PREFIX + identity
        self._paths = {_module_name(file): origin.parent / file for file in imported}
        self._texts = {origin.parent / file: source for file, source in imported.items()}
        first_names = {name.partition(".")[0] for name in self._paths}
        self._short_names = {name for name in first_names if not is_library(name)}
        self._main = origin.stem if origin.name in imported else "__plugin__"
        self._paths[self._main], self._texts[origin] = origin, text
        self._builtins = vars(builtins) | {"__import__": self._import}
        self._homes: dict[int, tuple[object, str]] = {}
        self.is_outsider: dict[str, bool] = {}
        """By the other modules that its files have imported, whether each is the user's."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _installed, (self._plugin,)

    def install(self) -> None:
        """Also in any process that the plug-in starts, which could else unpickle nothing of it."""
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)
        # A new process unpickles these settings before its work. There is no public way to add one.
        getattr(multiprocessing.current_process(), "_config", {})[self.package] = self

    def load(self) -> ModuleType:
        """The plug-in's own module. Its code runs only once."""
        self.install()
        for path, text in self._texts.items():  # For tracebacks, whatever is on this disk by now.
            lines = [f"{line}\n" for line in text.split("\n")]
            linecache.cache[str(path)] = len(text), None, lines, str(path)
        return import_module(f"{self.package}.{self._main}")

    def has_file(self, path: str) -> bool:
        return Path(path) in self._texts

    def home_of(self, entry: object) -> str | None:
        """The file that first had an algorithm or a generator at its top level."""
        return self._homes.get(id(entry), (None, None))[1]

    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, name = fullname.partition(".")
        if package != self.package:
            return None
        if file := self._paths.get(name):
            is_package = file.name == "__init__.py" and name != self._main
            spec = ModuleSpec(fullname, self, origin=str(file), is_package=is_package)
            spec.has_location = True
            return spec
        if not name or any(other.startswith(f"{name}.") for other in self._paths):
            return ModuleSpec(fullname, self, is_package=True)  # A folder without __init__.py.
        return None

    def get_source(self, fullname: str) -> str:
        file = self._paths.get(fullname.partition(".")[2])
        return self._texts[file] if file else ""

    def exec_module(self, module: ModuleType) -> None:
        if file := getattr(module, "__file__", None):
            code = compile(self.get_source(module.__name__), file, "exec", dont_inherit=True)
            vars(module)["__builtins__"] = self._builtins
            exec(code, vars(module))
            self._note_homes(vars(module))

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        first = name.partition(".")[0]
        is_own = level > 0 or first in self._short_names
        if is_own and globals:
            self._note_homes(globals)  # The other file may import them back.
        if is_own and level == 0:
            module = builtins.__import__(f"{self.package}.{name}", fromlist=fromlist or ())
            return module if fromlist else sys.modules[f"{self.package}.{first}"]
        module = builtins.__import__(name, globals, locals, fromlist or (), level)
        if level == 0 and first not in self.is_outsider:
            self.is_outsider[first] = not is_library(first)
        user_functions.watch()
        return module

    def _note_homes(self, scope: Mapping[str, Any]) -> None:
        for value in list(scope.values()):
            if isinstance(value, Algorithm | Generator) and "__file__" in scope:
                # Holding the value keeps its id from being used again.
                self._homes.setdefault(id(value), (value, scope["__file__"]))


_importer_of = cache(Importer)


def _installed(plugin: "Plugin") -> Importer:
    importer = Importer(plugin)
    sys.meta_path.append(importer)  # Last, so that one which this process loads comes before it.
    return importer


def _module_name(file: str) -> str:
    return file.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


class Plugin(NamedTuple):
    """A module of the user's, with a hash of its code."""

    origin: str
    """A file's absolute path, or the name of an installed module."""
    digest: str
    text: str | None
    """A file's code, which travels to the workers."""
    imported: tuple[tuple[str, str], ...] = ()
    """Each file beside it that it imports: the path from its folder, and the code."""

    @classmethod
    def at(cls, origin: str) -> "Plugin":
        if (path := Path(origin)).is_absolute():
            text = read_text(path)
            imported = tuple(imported_files(path, text).items())
            helpers = chain.from_iterable(pair for pair in imported if pair[0] != path.name)
            return cls(origin, hash_of_code(text, *helpers), text, imported)
        try:
            spec = find_spec(origin.partition(".")[0])
        except (ImportError, ValueError):
            spec = None
        if spec is None:
            raise InputError(f"the plug-in module {origin} is not installed.")
        folders = map(Path, spec.submodule_search_locations or ())
        sources = [path for folder in folders for path in sorted(folder.rglob("*.py"))]
        return cls(origin, hash_of_code(*map(read_text, sources or [Path(str(spec.origin))])), None)

    def contents(self) -> list[Algorithm[Any] | Generator[Any]]:
        """Every algorithm and generator that its module holds, apart from csplab's own."""
        built_in = [*ALGORITHMS.values(), *GENERATORS.values()]
        found = {
            id(value): value
            for value in vars(_module_of(self)).values()
            if isinstance(value, Algorithm | Generator) and all(value is not b for b in built_in)
        }
        return list(found.values())

    def home_of(self, entry: Algorithm[Any] | Generator[Any]) -> str:
        """The file that one of its contents comes from: its own, or one that it imports."""
        home = _importer_of(self).home_of(entry)
        return str(Path(home).resolve()) if home else self.origin

    def uncounted_imports(self) -> list[str]:
        """The modules that it has imported so far, and that are neither beside it nor installed."""
        return sorted(name for name, is_so in _importer_of(self).is_outsider.items() if is_so)

    def hashes_of_imported(self) -> dict[str, str]:
        return {name: hash_of_code(text) for name, text in self.imported}


def hash_of_code(*texts: str) -> str:
    return hashlib.sha256("\0".join(text.rstrip() for text in texts).encode()).hexdigest()[:20]


def _module_of(plugin: Plugin) -> ModuleType:
    try:
        with redirect_stdout(sys.stderr):
            if plugin.text is None:
                return import_module(plugin.origin)
            return _importer_of(plugin).load()
    except SyntaxError as error:
        raise InputError(f"{error.filename}:{error.lineno}: {error.msg}.") from None
    except (Exception, SystemExit) as error:
        raise InputError(_explained(error, plugin)) from None


def _explained(error: BaseException, plugin: Plugin) -> str:
    """The error, with the last of the user's lines that it passed through."""
    cause = f"{type(error).__name__}: {error}"
    if plugin.text is None:
        return f"{plugin.origin}: {cause}"
    importer, folder = _importer_of(plugin), Path(plugin.origin).parent
    frames = traceback.extract_tb(error.__traceback__)
    places = [f"{f.filename}:{f.lineno}" for f in frames if importer.has_file(f.filename)]
    cause = cause.replace(f"{importer.package}.", "").replace(importer.package, str(folder))
    if isinstance(error, ImportError | AttributeError):
        cause += _hint(error, folder)
    return f"{places[-1] if places else plugin.origin}: {cause}"


def _hint(error: ImportError | AttributeError, folder: Path) -> str:
    """Explains an import that would work in a script, but fails in a plug-in."""
    if "beyond top-level package" in str(error):
        return f". A plug-in can import only what is in or below its own folder, {folder}."
    name = error.name if isinstance(error, ImportError) else getattr(error.obj, "__name__", None)
    if not (isinstance(name, str) and name.isidentifier() and (folder / f"{name}.py").is_file()):
        return ""
    if is_library(name):
        return f". Rename {name}.py, since `import {name}` gives the installed module."
    if isinstance(error, ModuleNotFoundError):
        return f". Only an `import` statement finds {name}.py."
    return ""
