"""A run's inputs: the files and programs that make it, beside its config and its instance.

Each has a name, such as "the file solver.py", and a fingerprint, such as a hash or a version.
"""

import os
import re
import shlex
from collections.abc import Iterator
from contextlib import AbstractContextManager, chdir, nullcontext, suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from csplab.algorithms.base import Algorithm, CommandLine
from csplab.formats.text import read_text
from csplab.model.parameters import Parameters
from csplab.plan.plugins.helper_files import imported_files
from csplab.plan.runs import InstanceClass, Setting
from csplab.system.errors import InputError
from csplab.system.fingerprints import fingerprint_of, stamp_of

Fingerprints = dict[str, str]
"""By the names of inputs."""

FILE = "the file "
"""The start of a file's name. Its path follows, from `folder_of` unless it is absolute."""
VERSION = "the solver's version"

# What a run reports in place of a file's fingerprint.
WRITTEN = "written"  # The run made the file, which is then no input.
TOUCHED = "touched"  # The file changed during the run, perhaps by the run's own doing.
EDITED = "edited"  # Someone else changed it after it was read.

SCRIPT_SUFFIXES = (".py", ".sh", ".pl", ".rb", ".jl", ".js", ".jar")
_LONGEST_SCRIPT = 10**6


def possible_paths(params: CommandLine) -> list[str]:
    """The words that might name a file, as in `solver.py` or `--model=solver.mzn`."""
    program, *arguments = params.command_line()
    return [*([program] if "/" in program else []), *_paths_among(arguments)]


def _paths_among(arguments: list[str]) -> list[str]:
    words = [*arguments, *(word.partition("=")[2] for word in arguments)]
    words += [part for word in arguments for part in re.split(r"""[\s=:,;@<>'"()]+""", word)]
    for module in (name.replace(".", "/") for flag, name in pairwise(arguments) if flag == "-m"):
        words += [f"{module}.py", f"{module}/__main__.py"]
    return [word for word in dict.fromkeys(words) if word]


def command_files(params: CommandLine) -> list[str]:
    """The files that it names from the working directory, and those that its scripts name."""
    found: dict[str, None] = {}
    waiting = possible_paths(params)
    while waiting:
        word = waiting.pop(0)
        if word not in found and (stamp := stamp_of(path := path_in(word, Path()))):
            found[word] = None
            if stamp.size <= _LONGEST_SCRIPT:
                with suppress(InputError, OSError, ValueError):
                    waiting += _named_in(path)
    return list(found)


def _named_in(script: Path) -> Iterator[str]:
    """What a Python script imports from its folder, or the words of a shell script."""
    with script.open("rb") as file:
        first_line = file.readline(200)
    if script.suffix == ".py" or re.match(rb"#!.*python", first_line):
        yield from (str(script.parent / name) for name in imported_files(script, read_text(script)))
    elif script.suffix == ".sh" or re.match(rb"#!.*sh\b", first_line):
        for word in _paths_among(shlex.split(read_text(script), comments=True)):
            # The second is for a path such as "$(dirname "$0")/solver".
            yield from (os.path.normpath(p) for p in (word, script.parent / word.lstrip("/")))


def is_code(word: str) -> bool:
    """Whether a command's file is a program, which the command would not write to."""
    return word.endswith(SCRIPT_SUFFIXES) or os.access(word, os.X_OK)


def working_folder(params: Parameters, beside: Path) -> str | None:
    """Where a command runs: where csplab does, unless its files are only beside its config."""
    if not isinstance(params, CommandLine):
        return None
    relative = [word for word in possible_paths(params) if not word.startswith(("/", "~/"))]

    def has_files(folder: Path) -> bool:
        return any(stamp_of(folder / word) for word in relative)

    return str(beside.absolute() if has_files(beside) and not has_files(Path()) else Path.cwd())


def working_in(folder: str | None) -> AbstractContextManager[None]:
    """A worker on another machine may lack the folder, and then stays where it is."""
    return chdir(folder) if folder and Path(folder).is_dir() else nullcontext()


def folder_of(part: InstanceClass | Setting) -> Path:
    """A command's working folder, or else that of a plug-in's file."""
    if isinstance(part, Setting) and part.folder:
        return Path(part.folder)
    return Path(part.plugin_origin or "").parent


def path_in(name: str, folder: Path) -> Path:
    """Of a file, by its name as an input or by a word of a command."""
    word = name.removeprefix(FILE)
    return Path.home() / word[2:] if word.startswith("~/") else folder / word


def declared_inputs(setting: Setting, algorithm: Algorithm[Any]) -> Fingerprints:
    """Those that are known ahead of any run, as they are now."""
    if not algorithm.installed:
        return {}
    params = algorithm.parameters.model_validate(setting.parameters)
    with working_in(setting.folder):
        words = command_files(params) if isinstance(params, CommandLine) else []
        files = {FILE + word: fingerprint_of(path_in(word, Path())) for word in words}
        return {str(name): str(v) for name, v in algorithm.installed(params).items()} | files


def present_fingerprint(name: str, part: InstanceClass | Setting, declared: Fingerprints) -> str:
    """It is empty for an input that only a run can tell."""
    if name.startswith(FILE):
        return fingerprint_of(path_in(name, folder_of(part)))
    return declared.get(name, "")


def own_files(inputs: Fingerprints) -> Fingerprints:
    """By their paths, without the installed programs, which each machine has for itself."""
    files = {name.removeprefix(FILE): own for name, own in inputs.items() if name.startswith(FILE)}
    return {
        path: own
        for path, own in files.items()
        if not (path[0] == "/" and os.access(path, os.X_OK)) or path.endswith(SCRIPT_SUFFIXES)
    }
