import inspect
import os
import re
import subprocess
import sys

import numpy as np
import pytest

import csplab
from tests.conftest import ROOT

CONFIG = {
    "runs": 2,
    "budget": {"moves": 300},
    "instances": [{"generator": "random", "n": np.arange(10, 12), "d": 5, "p1": 0.5, "p2": 0.6}],
    "algorithms": [{"name": "tabu", "label": "=1+1"}],
}


def explained_in(public):
    return re.findall(r"^    \**(\w+): \S", inspect.getdoc(public), re.M)


def test_every_exported_name_exists():
    assert all(getattr(csplab, name) for name in csplab.__all__)
    assert not hasattr(csplab, "solver")


@pytest.mark.parametrize("name", [name for name in csplab.__all__ if name.islower()])
def test_help_explains_every_argument_of_a_function_and_its_errors(name):
    function = getattr(csplab, name)
    error = "TypeError" if name in ("compiled", "variant") else "InputError"  # They take code.
    assert explained_in(function) == [*inspect.signature(function).parameters, error]


@pytest.mark.parametrize("record", [csplab.Budget, csplab.Outcome, csplab.Result])
def test_help_explains_every_field_of_a_record(record):
    assert explained_in(record) == list(inspect.signature(record).parameters)


def test_a_plug_in_loads_no_more_than_it_uses():
    code = "import runpy, sys; runpy.run_path('examples/walk.py'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "csplab.algorithms.base" in loaded
    assert {"csplab.config", "csplab.runner", "csplab.store", "numba"}.isdisjoint(loaded)


def test_a_problem_is_built_saved_loaded_and_solved(lab):
    problem = csplab.build({"variables": {"x": range(3), "y": [1, 2]}, "constraints": ["x > y"]})
    csplab.save(problem, "two.xml")
    result = csplab.solve(csplab.load("two.xml"), "tabu", {"tenure": 1}, moves=100)
    assert (result.status, result.cost, result.assignment) == ("optimal", 0, {"x": 2, "y": 1})


def test_a_frame_has_the_rows_of_export_and_they_repeat_alone(lab):
    frame = csplab.run(CONFIG, "out", jobs=1)
    rows = lab.rows()
    assert list(frame.columns) == list(rows[0])
    assert frame["cost"].tolist() == [int(row["cost"]) for row in rows]
    last = frame.iloc[-1]
    parameters = {name: last[name] for name in ("n", "d", "p1", "p2")}
    problem = csplab.generate("random", parameters, seed=last["instance_seed"])
    again = csplab.solve(problem, "tabu", seed=last["seed"], moves=300)
    assert (last["algorithm"], again.cost) == ("=1+1", last["cost"])


def test_a_script_needs_no_main_guard(lab):
    code = f"import csplab\nprint(len(csplab.run({str(lab.config())!r}, jobs=1)))"
    script = [sys.executable, lab.config(code, "script.py")]
    ran = subprocess.run(script, capture_output=True, env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert ran.stdout == b"12\n"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: csplab.run(CONFIG | {"algorithms": ["tabo"]}),
            "config['algorithms'][0]['name']: ",
        ),
        (
            lambda: csplab.build({"variables": {"x": [1]}, "constraints": ["z"]}),
            "['constraints'][0]",
        ),
        (lambda: csplab.build({"variables": {"x": b"12"}}), "a bytes cannot be written"),
        (lambda: csplab.solve(ROOT / "instances/pigeons.cnf", second=1), "Did you mean 'seconds'"),
        (lambda: csplab.generate("queens"), "'n' is missing"),
        (lambda: csplab.results("nowhere"), "no experiment is stored"),
    ],
)
def test_bad_input_names_its_place(call, message):
    with pytest.raises(csplab.InputError) as caught:
        call()
    assert message in str(caught.value)
