import re
import subprocess
import sys
from graphlib import TopologicalSorter

import grimp

from tests.conftest import ROOT


def test_no_import_runs_in_a_circle():
    """Imports within functions and under TYPE_CHECKING count too."""
    graph = grimp.build_graph("csplab", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # A CycleError names the circle.
    assert order.index("csplab.api") < order.index("csplab")


def test_reading_a_config_does_not_load_numba():
    code = (
        "import pathlib, sys; from csplab.config.reader import load_config;"
        "load_config(pathlib.Path('configs/quickstart.yaml')); print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "False\n"


def test_only_jit_imports_numbas_internals():
    for path in (ROOT / "csplab").rglob("*.py"):
        if "jit" not in path.parts:
            assert not re.search(
                r"^ *from (numba|llvmlite)|^ *import llvmlite", path.read_text(), re.M
            ), path
