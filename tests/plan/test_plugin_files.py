"""Plug-ins of several files, and those that use Numba themselves."""

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import csplab
from csplab.plan.plugins.catalog import Catalog
from csplab.plan.plugins.plugin import Plugin
from csplab.runner import executor_choice
from tests.conftest import ROOT

PROBE = """
import csplab
{top}

def solve(problem, params, budget, seed):
    tracker = csplab.Tracker(problem, budget)
    {inside}
    return tracker.outcome(seen={seen})

PROBE = csplab.Algorithm(name="{name}", solve=solve, other_counters=("seen",))
"""
QUEENS = csplab.generate("queens", {"n": 4})


def probe(top="", seen="0", inside="", name="probe"):
    return PROBE.format(top=top, seen=seen, inside=inside, name=name)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def config(*plugins, algorithms=("probe",)):
    instances = [{"generator": "queens", "n": 4}]
    lists = {"plugins": list(plugins), "algorithms": list(algorithms), "instances": instances}
    return {"runs": 2, "budget": {"moves": 1}, **lists}


def catalog(*files):
    return Catalog.with_plugins(map(Path, files))


def solved(file):
    return csplab.solve(QUEENS, catalog(file).algorithms["probe"], moves=1)


def digest(file):
    return Plugin.at(str(Path(file).resolve())).digest


TREE = {
    "p/main.py": probe(
        "import helper, tools.deep.leaf\nfrom tools import *\nfrom . import near",
        "helper.A + tools.deep.leaf.B + starred.C + D + near.E",
        "from loose.late import D",
    ),
    "p/helper.py": "from base import A",
    "p/base.py": "import main\nA = 1",
    "p/near.py": "E = 10000",
    "p/tools/__init__.py": "__all__ = ['starred']",
    "p/tools/starred.py": "C = 100",
    "p/tools/deep/leaf.py": "from ..ten import B",
    "p/tools/ten.py": "B = 10",
    "p/loose/late.py": "D = 1000",
}


def test_exactly_the_imported_files_count(lab):
    write(TREE)
    assert solved("p/main.py").counters["seen"] == 11111
    digests = [digest("p/main.py")]
    write({"p/other.py": "(", "p/tools/unused.py": "("})
    assert digest(shutil.copytree("p", "moved") + "/main.py") == digests[0]
    for name, text in TREE.items():
        write({name: text + "\n# edited"})
        digests.append(digest("p/main.py"))
    assert len(set(digests)) == len(TREE) + 1


def test_a_single_file_has_the_hash_of_its_text_and_hides_no_library(lab):
    top = "import random, numpy\nif __name__ == '__main__':\n    import plots"
    text = probe(top, "numpy.ones(3).sum() + random.randrange(1)")
    write({"p/numpy.py": text, "p/random.py": "1 / 0", "p/csplab.py": "1 / 0", "p/plots.py": ""})
    assert digest("p/numpy.py") == hashlib.sha256(text.rstrip().encode()).hexdigest()[:20]
    assert solved("p/numpy.py").counters["seen"] == 3


def test_each_folder_has_its_own_helper_and_an_edit_shows_only_in_the_next_run(lab, monkeypatch):
    for name, value in (("a", 1), ("b", 2)):
        main = probe("", "helper.X", "import helper", name)
        write({f"{name}/main.py": main, f"{name}/helper.py": f"X = {value}"})
    monkeypatch.syspath_prepend("a")
    opened = executor_choice.Pool
    edit = lambda *given: [write({"b/helper.py": "X = 3"}), opened(*given)][1]  # noqa: E731
    monkeypatch.setattr(executor_choice, "Pool", edit)
    both = config("a/main.py", "b/main.py", algorithms="ab")
    for expected in ([1, 1, 2, 2], [1, 1, 3, 3]):
        runs = csplab.run(both, "out", jobs=1)
        assert sorted(runs.seen) == expected
    assert "helper" not in sys.modules
    write({"b/helper.py": "X = 4"})
    replayed = lab("replay", "out", runs.run_id[runs.seen.idxmax()], code=2).stderr
    assert "b/helper.py has changed" in replayed


@pytest.mark.parametrize("order", [1, -1])
def test_what_one_plugin_imports_from_another_stays_the_others(lab, order):
    write({"a.py": probe(name="a"), "b.py": probe("from a import PROBE as A", name="b")})
    both = catalog(*["a.py", "b.py"][::order])
    assert [both.plugin_of(name).digest for name in "ab"] == [digest("a.py"), digest("b.py")]
    assert "a" in catalog("b.py").algorithms
    write({"c.py": probe("import a", name="a")})
    with pytest.raises(csplab.InputError, match="the name 'a' is taken, by"):
        catalog(*["a.py", "c.py"][::order])


@pytest.mark.parametrize(
    ("helper", "cause"),
    [
        ("\nx = (", r"helper.py:2: '\(' was never closed"),
        ("\n\nreturn", "helper.py:3: 'return' outside function"),
        ("def f():\n    1 / 0\nf()", "helper.py:2: ZeroDivisionError"),
        ("", "main.py:3: ImportError: cannot import name 'x' from 'helper'"),
        ("import nowhere", "helper.py:1: ModuleNotFoundError: No module named 'nowhere'"),
        ("from queue import x", "helper.py:1: .* Rename queue.py"),
        ("import importlib\nimportlib.import_module('helper')", "Only an `import` statement"),
    ],
    ids=range(7),
)
def test_a_fault_in_a_helper_is_named_with_its_line(lab, helper, cause):
    write({"p/main.py": probe("from helper import x"), "p/helper.py": helper, "p/queue.py": "x=1"})
    with pytest.raises(csplab.InputError, match=cause):
        catalog("p/main.py")


def test_dataclasses_pickle(lab):
    header = "from __future__ import annotations\nfrom dataclasses import dataclass\n"
    top = "import pickle\nfrom helper import *\n@dataclass\nclass Own:\n    move: Move"
    main = probe(top, "pickle.loads(pickle.dumps(Own(Move(7)))).move.to")
    write({"my-main.v2.py": main, "helper.py": header + "@dataclass\nclass Move:\n    to: int"})
    assert solved("my-main.v2.py").counters["seen"] == 7


def jitted(value):
    header = "import numba\n@numba.njit(cache=True)\n"
    top = f"from helper import inner\n{header}def outer(n):\n    return [inner()] * n"
    seen = "outer(1)[0] + 100 * sum(outer.stats.cache_hits.values())"
    return {"p/main.py": probe(top, seen), "p/helper.py": f"{header}def inner(): return {value}"}


def test_numbas_cache_follows_edits_needs_no_file_and_spares_plain_imports(lab, monkeypatch):
    monkeypatch.setenv("CSPLAB_CACHE", str(lab.folder / "cache"))
    write(jitted(1))
    assert solved("p/main.py").counters["seen"] == 1
    plain = [sys.executable, "-c", "import main; assert main.outer(1) == [1]"]
    subprocess.run(plain, cwd="p", env={"PYTHONPATH": str(ROOT)}, check=True)
    write(jitted(2))
    result = solved("p/main.py")
    assert result.counters["seen"] == 2

    opened = executor_choice.Pool
    hide = lambda *given: [shutil.rmtree("p"), opened(*given)][1]  # noqa: E731
    monkeypatch.setattr(executor_choice, "Pool", hide)
    assert list(csplab.run(config("p/main.py"), "out", jobs=1).seen) == [102, 102]


def test_compiling_is_no_part_of_the_search(lab):
    top = """
import time, numba

def slow(): ...

@numba.extending.overload(slow)
def _():
    time.sleep(0.3)
    return lambda: 1
"""
    write({"main.py": probe(top, "numba.njit(lambda: slow())()")})
    result = solved("main.py")
    assert result.seconds + result.setup_seconds < 0.25


def test_a_process_that_it_starts_can_call_its_functions(lab):
    top = "import helper, multiprocessing\nfrom concurrent.futures import ProcessPoolExecutor"
    pool = "ProcessPoolExecutor(1, multiprocessing.get_context('spawn'))"
    main = probe(top, "seen", f"with {pool} as pool: seen = pool.submit(helper.five).result()")
    write({"p/main.py": main, "p/helper.py": "def five(): return 5"})
    assert solved("p/main.py").counters["seen"] == 5


def test_a_failed_run_names_the_helpers_line(lab):
    write({"p/main.py": probe("import helper", "helper.f()"), "p/helper.py": "def f():\n    1 / 0"})
    runs = csplab.run(config("p/main.py"), "out", jobs=1)
    assert "helper.py:2: ZeroDivisionError" in runs.error[0].splitlines()[0]


def test_a_module_from_another_folder_gets_a_warning(lab, monkeypatch, caplog):
    write({"p/main.py": probe("import far_away, numpy, os"), "lib/far_away.py": ""})
    monkeypatch.syspath_prepend("lib")
    catalog("p/main.py")
    (message,) = caplog.messages
    assert "imports far_away, which is not found in its folder" in message
