import importlib
import subprocess
import sys

import pytest

from csplab.algorithms.backtracking.tree import backtracking
from csplab.jit.compiling.sources import Sources, text_digest

FILES = {
    "main": """
import toy_steps
from toy_constants import LIMIT
from toy_engines import advance

def kernel(x):
    return advance(x) + toy_steps.double(x) + sum(LIMIT for _ in x)
""",
    "constants": "from toy_base import BASE\nLIMIT = BASE + 1\nUNUSED = 5",
    "base": "BASE = 10\nDEFAULT = 20\nNAMES = {'a', 'b', 'c'}",
    "steps": """
import numpy as np
from toy_base import DEFAULT, NAMES
from toy_intrinsics import identity
from toy_tuples import Pair

TABLE = np.arange(5000)

def double(x, extra=DEFAULT):
    return Pair(identity(x), TABLE[x] if x in NAMES else double(x - 1))
""",
    "tuples": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    a: int\n    b: int",
    "intrinsics": """
from numba.extending import intrinsic
from toy_emitter import emit

@intrinsic
def identity(_, x):
    return x(x), emit
""",
    "emitter": "def emit(context, builder, signature, args):\n    return args[0]",
    "engines": """
from csplab.jit.compiler import step_by_type
from toy_version import version
import toy_other

advance = step_by_type({tuple: version})
""",
    "version": "def version(x):\n    return 7",
    "other": "def unrelated():\n    return 1",
}


@pytest.fixture
def digest(tmp_path_factory, monkeypatch):
    """Of the toy kernel, in a fresh folder each time, with one piece of text replaced."""

    def of(file=None, old="", new=""):
        folder = tmp_path_factory.mktemp("toy")
        for name, text in FILES.items():
            assert name != file or old in text
            (folder / f"toy_{name}.py").write_text(text.replace(old, new) if name == file else text)
        monkeypatch.syspath_prepend(folder)
        text_digest.cache_clear()
        try:
            return Sources(importlib.import_module("toy_main").kernel).digest
        finally:
            for name in FILES:
                del sys.modules[f"toy_{name}"]

    return of


@pytest.mark.parametrize(
    "edit",
    [
        ("main", "+ toy", "- toy"),
        ("base", "10", "11"),
        ("base", "20", "21"),
        ("base", "'c'", "'d'"),
        ("steps", "x - 1", "x - 2"),
        ("tuples", "a: int\n    b: int", "b: int\n    a: int"),
        ("intrinsics", "x(x)", "x(x, x)"),
        ("emitter", "args[0]", "args[-1]"),
        ("version", "7", "8"),
    ],
)
def test_an_edit_to_what_a_kernel_uses_changes_its_digest(digest, edit):
    assert digest(*edit) != digest()


@pytest.mark.parametrize("edit", [(), ("other", "1", "2"), ("constants", "5", "6")])
def test_other_edits_and_the_folder_do_not(digest, edit):
    assert digest(*edit) == digest()


def test_backtracking_depends_on_its_steps_and_on_no_other_family():
    modules = backtracking.sources.modules
    assert {"csplab.engines.propagation.soft_arcs", "csplab.jit.vectors"} <= modules
    families = {name.split(".")[2] for name in modules if name.startswith("csplab.algorithms.")}
    assert families == {"backtracking"}


EVERY_DIGEST = """
import gc, importlib, pathlib, csplab
from csplab.jit.compiler import Kernel
root = pathlib.Path(csplab.__file__).parent
for file in root.rglob("*.py"):
    if "@Kernel" in file.read_text():
        importlib.import_module(".".join(file.relative_to(root.parent).with_suffix("").parts))
for kernel in [found for found in gc.get_objects() if type(found) is Kernel]:
    print(kernel.function.__module__, kernel.function.__name__, kernel.sources.digest)
"""


def test_every_kernel_has_the_same_digest_in_another_process():
    first, second = (
        set(subprocess.check_output([sys.executable, "-c", EVERY_DIGEST], text=True).splitlines())
        for _ in range(2)
    )
    assert len(first) > 20
    assert first == second
