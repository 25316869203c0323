"""Finds the files beside a plug-in that it imports, directly or not, without running any."""

import ast
import site
import sys
from collections.abc import Iterator
from functools import cache, partial
from importlib.machinery import EXTENSION_SUFFIXES, PathFinder
from pathlib import Path

from csplab.formats.text import read_text
from csplab.system.errors import InputError

_NEVER_TRUE = ("__name__ == '__main__'", "TYPE_CHECKING", "typing.TYPE_CHECKING")


def imported_files(plugin: Path, text: str) -> dict[str, str]:
    """Their texts, by paths from its folder. The plug-in is among them if one imports it."""
    folder, found = plugin.parent, dict[str, str]()
    waiting = [(plugin.name, text)]
    is_own = cache(partial(_is_own, folder))
    while waiting:
        importer, source = waiting.pop()
        for module, is_relative in _imports(_parsed(folder / importer, source), importer):
            if not (is_relative or is_own(module[0])):
                continue
            for file in _files_of(folder, module):
                if file not in found:
                    found[file] = text if file == plugin.name else read_text(folder / file)
                    waiting.append((file, found[file]))
    return dict(sorted(found.items()))


def is_library(name: str) -> bool:
    """Whether `import name` means Python's own module or an installed one, whatever lies beside."""
    if name == "csplab" or name in sys.stdlib_module_names:
        return True
    # Not all of sys.path, which often starts with some folder of the user's.
    spec = PathFinder.find_spec(name, [*site.getsitepackages(), site.getusersitepackages()])
    return bool(spec and spec.origin)


def _is_own(folder: Path, name: str) -> bool:
    package = folder / name
    if not (package.is_dir() or (folder / f"{name}.py").is_file()) or is_library(name):
        return False
    # Machine code cannot travel as text, so a package that has any is left to Python.
    return not any(package.rglob(f"*{EXTENSION_SUFFIXES[0]}"))


def _files_of(folder: Path, module: list[str]) -> Iterator[str]:
    """Those that Python runs to import it: each package's, and then its own."""
    for length in range(1, len(module) + 1):
        path = "/".join(module[:length])
        if (folder / path / "__init__.py").is_file():
            yield f"{path}/__init__.py"
        elif (folder / f"{path}.py").is_file():
            yield f"{path}.py"
            return


def imported_packages(file: str, text: str) -> set[str]:
    """The first names of its absolute imports."""
    found = _imports(_parsed(Path(file), text), file)
    return {module[0] for module, is_relative in found if not is_relative}


def _parsed(path: Path, text: str) -> ast.Module:
    try:
        return ast.parse(text, str(path))
    except SyntaxError as error:
        raise InputError(f"{path}:{error.lineno or 1}: {error.msg}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}.") from None


def _imports(tree: ast.Module, importer: str) -> Iterator[tuple[list[str], bool]]:
    """The dotted names that may be modules, from the plug-in's folder, and if each was relative."""
    *package, file = importer.split("/")
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name.split("."), False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= len(package) + 1:
            start = package[: len(package) + 1 - node.level] if node.level else []
            module = start + (node.module.split(".") if node.module else [])
            yield from (([*module, alias.name], node.level > 0) for alias in node.names)
        elif file == "__init__.py" and isinstance(node, ast.Assign):
            yield from (([*package, name], True) for name in _exported(node))


def _exported(node: ast.Assign) -> list[str]:
    """The names, if it sets `__all__`. Those that are modules are loaded by `import *`."""
    if ast.unparse(node.targets[0]) != "__all__":
        return []
    names = [str(part.value) for part in ast.walk(node.value) if isinstance(part, ast.Constant)]
    return [name for name in names if name.isidentifier()]


def _statements(tree: ast.AST) -> Iterator[ast.AST]:
    """At any depth, but for those that run only in a script or for a type checker."""
    waiting = [tree]
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, ast.If) and ast.unparse(node.test) in _NEVER_TRUE:
            waiting += node.orelse
        else:
            waiting += (n for n in ast.iter_child_nodes(node) if not isinstance(n, ast.expr))
